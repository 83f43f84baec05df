//! Replacing the nodes in a box, keeping the numbers of those that stay.

use glam::IVec3;
use mc_chunks::SampleBox;

use super::{DEAD, Found, Graph, Ground, Id, LOCAL_BITS, Link, TILE_BITS, from_local, local};
use crate::Error;
use crate::profile::UNIT_WEIGHT;

const MAX_NODES: usize = 1 << 25;
const MAX_TILES: usize = (1 << (32 - LOCAL_BITS)) - 1;

/// What a merge changed.
#[derive(Debug, Default)]
pub(crate) struct Merged {
    /// The box around the nodes that came, went or differ.
    pub(crate) changed: Option<SampleBox>,
    /// Whether a node came, or became cheaper.
    pub(crate) opened: bool,
}

impl Graph {
    /// Makes `found` the nodes of `area`, which is within one tile, and lists the new ones in
    /// `born`. Links to and from what changed are left for the [`Linker`](super::Linker).
    pub(crate) fn merge(
        &mut self,
        area: SampleBox,
        found: &[Found],
        born: &mut Vec<Id>,
    ) -> Result<Merged, Error> {
        let (coords, mut merged) = (area.min() >> TILE_BITS, Merged::default());
        if self.len() + found.len() > MAX_NODES {
            return Err(Error::TooLarge { what: "nodes", limit: MAX_NODES });
        }
        let tile = match self.tile_number(coords) {
            Some(tile) => tile,
            None if found.is_empty() => return Ok(merged),
            None => self.add_tile(coords)?,
        };
        let mut note = |sample: IVec3, opened: bool| {
            let point = SampleBox::new(sample, sample);
            merged = Merged {
                changed: Some(merged.changed.map_or(point, |area| area.union(point))),
                opened: merged.opened | opened,
            };
        };

        let mut nodes = std::mem::take(&mut self.tiles[tile].nodes);
        let start = nodes.partition_point(|&id| self.local_of(id) < local(area.min()));
        let end = nodes.partition_point(|&id| self.local_of(id) <= local(area.max()));
        let (mut old, mut found) =
            (nodes[start..end].iter().copied().peekable(), found.iter().peekable());
        let mut kept = Vec::with_capacity(old.len() + found.len());
        loop {
            let (id, next_new) =
                (old.peek().copied(), found.peek().map_or(DEAD, |new| local(new.0)));
            let next_old = id.map_or(DEAD, |id| self.local_of(id));
            let new = found.next_if(|_| next_new <= next_old);
            match (old.next_if(|_| next_old <= next_new), new) {
                (None, None) => break,
                (None, Some(&(sample, ground))) => {
                    let id = self.add_node((tile as u32) << LOCAL_BITS | next_new, ground);
                    born.push(id);
                    kept.push(id);
                    note(sample, true);
                }
                (Some(id), Some(&(sample, ground))) => {
                    let before = &mut self.grounds[id as usize];
                    if (before.material, before.lift, before.headroom())
                        != (ground.material, ground.lift, ground.headroom())
                    {
                        let [was, is] = [before.material, ground.material]
                            .map(|material| self.rules.weights[usize::from(material)]);
                        *before = ground;
                        note(sample, is < was);
                    }
                    kept.push(id);
                }
                (Some(id), None) => match (coords << TILE_BITS) + from_local(next_old) {
                    sample if area.contains(sample) => {
                        (self.places[id as usize], self.links[id as usize]) =
                            (DEAD, [Link::default(); 4]);
                        self.free_nodes.push(id);
                        note(sample, false);
                    }
                    _ => kept.push(id),
                },
            }
        }
        nodes.reserve_exact(kept.len().saturating_sub(end - start));
        nodes.splice(start..end, kept);
        if nodes.is_empty() {
            self.tile_numbers.remove(&coords);
            self.free_tiles.push(tile as u32);
        } else {
            let least = if self.rules.is_uniform {
                None
            } else {
                nodes.iter().map(|&id| self.weight(id)).min()
            };
            self.tiles[tile].least_weight = least.unwrap_or(UNIT_WEIGHT);
            self.tiles[tile].nodes = nodes;
        }
        Ok(merged)
    }

    fn add_tile(&mut self, coords: IVec3) -> Result<usize, Error> {
        let tile = self.free_tiles.pop().map_or(self.tiles.len(), |tile| tile as usize);
        if tile == MAX_TILES {
            return Err(Error::TooLarge {
                what: "blocks of 32³ samples with nodes in them",
                limit: MAX_TILES,
            });
        }
        self.tiles.resize_with(self.tiles.len().max(tile + 1), Default::default);
        self.tiles[tile].origin = coords << TILE_BITS;
        self.tile_numbers.insert(coords, tile as u32);
        Ok(tile)
    }

    fn add_node(&mut self, place: u32, ground: Ground) -> Id {
        let id = self.free_nodes.pop().map_or(self.places.len(), |id| id as usize);
        put(&mut self.places, id, place);
        put(&mut self.links, id, [Link::default(); 4]);
        put(&mut self.grounds, id, ground);
        id as Id
    }
}

fn put<T: Clone>(array: &mut Vec<T>, index: usize, value: T) {
    extend_to(array, index + 1, value.clone());
    array[index] = value;
}

/// Lengthens a per-node array to at least `len`. It grows by a small share, since doubling would
/// waste as much memory as the graph takes.
pub(crate) fn extend_to<T: Clone>(array: &mut Vec<T>, len: usize, value: T) {
    if len > array.capacity() {
        array.reserve_exact(len - array.len() + len / 24);
    }
    array.resize(len.max(array.len()), value);
}
