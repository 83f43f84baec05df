//! Choosing the parts of a world that tiles are built from.

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::{IVec2, IVec3};
use mc_chunks::internal::layers_with_surface;
use mc_chunks::{ChunkKey, Contents, SampleBox, World};

use super::LiveNavMesh;
use super::job::Job;
use crate::builder::lattice::Terrain;
use crate::error::Error;
use crate::navmesh::{Coverage, TileKey, TileSpan};

/// The most cells of height in a slab. Below 256, a vertex has the same bits wherever its slab starts.
const MAX_HEIGHT: i32 = 192;
const MAX_SAMPLES: i32 = 1 << 24;

impl LiveNavMesh {
    /// Sorts tiles into groups that can share a window. One with props has its own.
    pub(super) fn group(&self, keys: impl IntoIterator<Item = TileKey>) -> Vec<Vec<TileKey>> {
        let (mut left, mut groups, side) =
            (BTreeSet::from_iter(keys), Vec::new(), self.lattices.block());
        let is_bare = |key: &TileKey| self.props.near(*key).next().is_none();
        while let Some(first) = left.pop_first() {
            let block =
                TileSpan::block(first, side).keys().filter(|key| is_bare(&first) && is_bare(key));
            groups.push([first].into_iter().chain(block.filter(|key| left.remove(key))).collect());
        }
        groups
    }

    pub(super) fn survey(&self, world: &World, keys: &[TileKey]) -> Result<Job, Error> {
        let (coverage, key, window) = (&self.mesh.coverage, keys[0], self.lattices.samples(keys));
        let (own, size) = (
            [window[0] + self.lattices.margin, window[1] - self.lattices.margin - 1],
            coverage.chunk_size.y,
        );
        let (mut loaded, mut layers) = (Vec::<SampleBox>::new(), BTreeSet::new());
        for (column, layer) in coverage
            .columns_over(own)
            .flat_map(|column| coverage.layers(column).map(move |layer| (column, layer)))
        {
            layers.insert(layer);
            // A prop above or below the whole world belongs to the nearest chunk.
            let chunk = world.chunk_box(ChunkKey::new([column.x, layer, column.y]));
            let bottom = if layer == coverage.first.y { i32::MIN } else { chunk.min().y };
            let top = if layer == coverage.last.y { i32::MAX } else { chunk.max().y };
            let below = loaded.pop_if(|below| {
                below.max().with_y(below.max().y.saturating_add(1)) == chunk.max().with_y(bottom)
            });
            loaded.push(SampleBox::new(
                below.map_or(chunk.min().with_y(bottom), SampleBox::min),
                chunk.max().with_y(top),
            ));
        }

        let heights = self
            .props
            .triangles_near(key)
            .flatten()
            .map(|corner| corner.y / self.lattices.cell_size);
        let props = heights.fold([f64::MAX, f64::MIN], |[low, high], y| [low.min(y), high.max(y)]);
        let ([under, over], mut ranges) = (self.lattices.padding(), Vec::<[i32; 2]>::new());
        for layer in layers {
            let (bottom, top, contents) =
                (layer * size, (layer + 1) * size, contents_of(world, coverage, window, layer));
            let first = match contents {
                Some(_) if props[0] > f64::from(top) || props[1] < f64::from(bottom) => top - 1,
                _ => bottom,
            };
            if first == bottom
                || layer < coverage.last.y
                    && contents_of(world, coverage, window, layer + 1) != contents
            {
                let joined = ranges.pop_if(|range| range[1] >= first - under);
                ranges.push([joined.map_or(first - under, |range| range[0]), top + over]);
            }
        }

        let most = (MAX_SAMPLES / (window[1] - window[0] + 1).element_product()).min(MAX_HEIGHT);
        let slabs = ranges.into_iter().flat_map(|[low, high]| {
            (low..high).step_by(most as usize).map(move |y| [y, high.min(y + most)])
        });
        // A prop may be deep in rock, and only the samples there can tell.
        let is_bare = self.props.near(key).next().is_none();
        let areas = slabs.filter_map(|[low, high]| {
            let corner = |at: IVec2, y: i32| IVec3::new(at.x, y, at.y);
            SampleBox::new(corner(window[0], low), corner(window[1], high))
                .intersection(world.bounds())
                .and_then(
                    |area| if is_bare { layers_with_surface(world, area) } else { Some(area) },
                )
        });
        let terrain = Terrain {
            keys: keys.to_vec(),

            builder: self.mesh.builder.clone(),
            lattices: Arc::clone(&self.lattices),
            slabs: areas
                .filter(|area| !area.dims().contains(&1))
                .map(|area| world.snapshot(area))
                .collect::<Result<_, _>>()?,
            loaded,
        };
        Ok(Job { terrain, props: self.props.near(key).cloned().collect() })
    }
}

/// `Air` or `Solid`, if a whole layer of chunks under a window is known to be that.
fn contents_of(
    world: &World,
    coverage: &Coverage,
    window: [IVec2; 2],
    layer: i32,
) -> Option<Contents> {
    let mut layer_contents = coverage
        .columns_over(window)
        .map(|column| world.chunk_contents(ChunkKey::new([column.x, layer, column.y])));
    layer_contents.next()?.filter(|&first| {
        first != Contents::Mixed && layer_contents.all(|contents| contents == Some(first))
    })
}
