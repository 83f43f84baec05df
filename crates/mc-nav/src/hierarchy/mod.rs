//! The graph's [`Overlay`]: its clusters are columns of the graph's tiles, and each is made afresh
//! when a move in it changes. So it depends on the graph alone, and not on the edits that led there.

mod block;
mod seam;

use glam::{IVec2, IVec3, Vec3Swizzles};
use mc_chunks::SampleBox;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::graph::{Graph, Id, TILE_BITS, Tile, split_by_tile, widened};
use crate::overlay::{Cluster, Direction, Overlay};
pub(crate) use block::Block;

/// From this many clusters on, they are made in parallel.
const PARALLEL_FROM: usize = 16;
/// How many sets of four gates have their costs found at once.
const SETS: usize = 4;

#[derive(Debug, Default)]
pub(crate) struct Hierarchy {
    pub(crate) overlay: Overlay<Id>,
    /// The heights of each cluster's tiles, in order.
    layers: FxHashMap<IVec2, Vec<i32>>,
    block: Block<SETS>,
}

/// The cluster that a sample is in.
pub(crate) fn cluster_of(sample: IVec3) -> IVec2 {
    sample.xz() >> TILE_BITS
}

impl Hierarchy {
    pub(crate) fn new(graph: &Graph, parallel: bool) -> Self {
        let tiles = graph.tiles.iter().filter(|tile| !tile.nodes.is_empty());
        let mut hierarchy = Self::default();
        hierarchy.remake(graph, tiles.map(|tile| tile.origin >> TILE_BITS), parallel);
        hierarchy
    }

    /// Catches up with a change to the moves of the nodes in `areas`.
    pub(crate) fn mend(
        &mut self,
        graph: &Graph,
        areas: impl Iterator<Item = SampleBox>,
        parallel: bool,
    ) {
        // A gate depends on the nodes on both its sides.
        let tiles = areas.flat_map(|area| split_by_tile(widened(area, 1, 0, 0)));
        self.remake(graph, tiles.map(|(coords, _)| coords), parallel);
    }

    fn remake(&mut self, graph: &Graph, tiles: impl Iterator<Item = IVec3>, parallel: bool) {
        let mut keys = Vec::new();
        for coords in tiles {
            let layers = self.layers.entry(coords.xz()).or_default();
            match (layers.binary_search(&coords.y), graph.tile_number(coords)) {
                (Err(index), Some(_)) => layers.insert(index, coords.y),
                (Ok(index), None) => _ = layers.remove(index),
                _ => {}
            }
            if layers.is_empty() {
                self.layers.remove(&coords.xz());
            }
            keys.push(coords.xz());
        }
        keys.sort_unstable_by_key(|key| [key.y, key.x]);
        keys.dedup();

        let mut block = std::mem::take(&mut self.block);
        let make = |block: &mut Block<SETS>, &key: &IVec2| self.cluster(graph, key, block);
        let clusters: Vec<_> = if parallel && keys.len() >= PARALLEL_FROM {
            keys.par_iter().map_init(Block::default, make).collect()
        } else {
            keys.iter().map(|key| make(&mut block, key)).collect()
        };
        self.block = block;
        self.overlay.replace(clusters);
    }

    /// A cluster's tiles, lowest first.
    pub(crate) fn tiles<'a>(
        &'a self,
        graph: &'a Graph,
        key: IVec2,
    ) -> impl Iterator<Item = &'a Tile> + Clone {
        let layers = self.layers.get(&key).into_iter().flatten();
        layers
            .filter_map(move |&y| graph.tile_number(IVec3::new(key.x, y, key.y)))
            .map(|number| &graph.tiles[number])
    }

    fn cluster(&self, graph: &Graph, key: IVec2, block: &mut Block<SETS>) -> Cluster<Id> {
        let gates = self.gates(graph, key);
        let mut costs = Vec::with_capacity(gates.len().pow(2));
        block.load(graph, self.tiles(graph, key), Direction::Forwards);
        for sources in gates.chunks(4 * SETS) {
            block.spread(graph, sources.iter().map(|gate| gate.place));
            for lane in 0..sources.len() {
                costs.extend(gates.iter().map(|gate| block.cost(graph, gate.place, lane)));
            }
        }
        let least = self.tiles(graph, key).map(|tile| tile.least_weight).min();
        Cluster { key, gates, costs, least_rate: least.unwrap_or_default().into() }
    }
}
