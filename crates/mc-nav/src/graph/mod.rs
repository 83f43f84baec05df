//! The graph's storage: nodes with stable numbers, and a spatial index of them.
//!
//! A node keeps a link for each of the four axis directions. A diagonal is a flag on a link: its
//! far end is one more link away, and it exists only where both ways round the square do.

mod link;
mod merge;
mod scan;

use glam::{DVec3, IVec3};
use mc_chunks::SampleBox;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::profile::Rules;
pub(crate) use link::Linker;
pub(crate) use merge::extend_to;
pub(crate) use scan::Found;

/// A node's number, which it keeps for as long as it exists.
pub(crate) type Id = u32;

/// The index is a lattice of cubic tiles of this side, whatever the world's chunks are.
pub(crate) const TILE_BITS: u32 = 5;
pub(crate) const TILE: i32 = 1 << TILE_BITS;
const LOCAL_BITS: u32 = 3 * TILE_BITS;
const DEAD: u32 = u32::MAX;

/// The four axis directions. Each is a quarter turn from the one before.
pub(crate) const STEPS: [IVec3; 4] = [IVec3::X, IVec3::Z, IVec3::NEG_X, IVec3::NEG_Z];

/// A way out of a node: 25 bits of target, the diagonal flag, and the rise plus 32. Zero is none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Link(u32);

impl Link {
    const DIAGONAL: u32 = 1 << 6;

    fn new(target: Id, rise: i32) -> Self {
        Self(target << 7 | (rise + 32) as u32)
    }

    #[inline(always)]
    pub(crate) fn exists(self) -> bool {
        self.0 != 0
    }

    #[inline(always)]
    pub(crate) fn target(self) -> Id {
        self.0 >> 7
    }

    #[inline(always)]
    pub(crate) fn rise(self) -> i32 {
        (self.0 & 63) as i32 - 32
    }

    /// Whether there is a diagonal move between this direction and the next.
    #[inline(always)]
    pub(crate) fn turns(self) -> bool {
        self.0 & Self::DIAGONAL != 0
    }
}

/// What the samples say about a node.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Ground {
    pub(crate) material: u8,
    /// How far above its sample the surface is, in 256ths of a cell.
    pub(crate) lift: u8,
    /// Six bits of headroom in samples, then the two flags.
    state: u8,
}

impl Ground {
    const HEADROOM: u8 = 63;
    /// A move to or from it might exist if more of the world were loaded.
    const FRONTIER: u8 = 1 << 6;
    /// Some move to or from it may be one-way.
    const LOPSIDED: u8 = 1 << 7;

    fn headroom(self) -> i32 {
        (self.state & Self::HEADROOM).into()
    }

    pub(crate) fn is_frontier(self) -> bool {
        self.state & Self::FRONTIER != 0
    }
}

/// One move out of a node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Move {
    pub(crate) to: Id,
    pub(crate) offset: IVec3,
    pub(crate) cost: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Tile {
    pub(crate) origin: IVec3,
    /// In the order of their `local` positions. An unused tile has none.
    pub(crate) nodes: Vec<Id>,
    /// That of the cheapest of their materials.
    pub(crate) least_weight: u32,
}

#[derive(Debug)]
pub(crate) struct Graph {
    pub(crate) rules: Rules,
    pub(crate) links: Vec<[Link; 4]>,
    pub(crate) grounds: Vec<Ground>,
    /// Each node's tile number, above its position within the tile.
    places: Vec<u32>,
    free_nodes: Vec<Id>,
    pub(crate) tiles: Vec<Tile>,
    free_tiles: Vec<u32>,
    tile_numbers: FxHashMap<IVec3, u32>,
    /// The world's layout and its loaded chunks, as of the last update.
    pub(crate) chunk_size: IVec3,
    pub(crate) bounds: SampleBox,
    pub(crate) loaded: FxHashSet<IVec3>,
}

/// A sample's position within its tile, ordered by z, then x, then y.
fn local(sample: IVec3) -> u32 {
    let at = (sample & (TILE - 1)).as_uvec3();
    (at.z << TILE_BITS | at.x) << TILE_BITS | at.y
}

fn from_local(local: u32) -> IVec3 {
    IVec3::new((local >> TILE_BITS) as i32, local as i32, (local >> (2 * TILE_BITS)) as i32)
        & (TILE - 1)
}

/// Each box of a lattice of `size` that meets `area`, by its coordinates, with the part they share.
pub(crate) fn split(area: SampleBox, size: IVec3) -> impl Iterator<Item = (IVec3, SampleBox)> {
    let span = SampleBox::new(area.min().div_euclid(size), area.max().div_euclid(size));
    span.points().map(move |at| {
        (at, SampleBox::new(area.min().max(at * size), area.max().min(at * size + size - 1)))
    })
}

pub(crate) fn split_by_tile(area: SampleBox) -> impl Iterator<Item = (IVec3, SampleBox)> {
    split(area, IVec3::splat(TILE))
}

/// `area` with more samples on each side: `across` in plan, and `below` and `above`.
pub(crate) fn widened(area: SampleBox, across: i32, below: i32, above: i32) -> SampleBox {
    SampleBox::new(
        area.min() - IVec3::new(across, below, across),
        area.max() + IVec3::new(across, above, across),
    )
}

impl Graph {
    pub(crate) fn new(rules: Rules, chunk_size: IVec3, bounds: SampleBox) -> Self {
        Self {
            rules,
            links: Vec::new(),
            grounds: Vec::new(),
            places: Vec::new(),
            free_nodes: Vec::new(),
            tiles: Vec::new(),
            free_tiles: Vec::new(),
            tile_numbers: FxHashMap::default(),
            chunk_size,
            bounds,
            loaded: FxHashSet::default(),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.places.len() - self.free_nodes.len()
    }

    /// One more than the highest number that a node has had.
    pub(crate) fn id_limit(&self) -> usize {
        self.places.len()
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = Id> {
        self.tiles.iter().flat_map(|tile| tile.nodes.iter().copied())
    }

    #[inline]
    pub(crate) fn tile_of(&self, id: Id) -> usize {
        (self.places[id as usize] >> LOCAL_BITS) as usize
    }

    pub(crate) fn tile_number(&self, coords: IVec3) -> Option<usize> {
        self.tile_numbers.get(&coords).map(|&number| number as usize)
    }

    #[inline]
    fn local_of(&self, id: Id) -> u32 {
        self.places[id as usize] & ((1 << LOCAL_BITS) - 1)
    }

    #[inline]
    pub(crate) fn sample(&self, id: Id) -> IVec3 {
        self.tiles[self.tile_of(id)].origin + from_local(self.local_of(id))
    }

    /// Where an agent stands at a node, in metres.
    #[inline]
    pub(crate) fn point(&self, id: Id) -> DVec3 {
        (self.sample(id).as_dvec3()
            + DVec3::Y * (f64::from(self.grounds[id as usize].lift) / 256.0))
            * self.rules.cell_size
    }

    pub(crate) fn find(&self, sample: IVec3) -> Option<Id> {
        let nodes = &self.tiles[self.tile_number(sample >> TILE_BITS)?].nodes;
        nodes
            .binary_search_by_key(&local(sample), |&id| self.local_of(id))
            .ok()
            .map(|index| nodes[index])
    }

    /// Visits each node in `area`, with its sample.
    pub(crate) fn for_each_in(&self, area: SampleBox, mut visit: impl FnMut(Id, IVec3)) {
        for (coords, part) in split_by_tile(area) {
            let Some(Tile { origin, nodes, .. }) =
                self.tile_number(coords).map(|number| &self.tiles[number])
            else {
                continue;
            };
            let mut rest = &nodes[..];
            for z in part.min().z..=part.max().z {
                let (first, last) = (local(part.min().with_z(z)), local(part.max().with_z(z)));
                rest = &rest[rest.partition_point(|&id| self.local_of(id) < first)..];
                for &id in rest.iter().take_while(|&&id| self.local_of(id) <= last) {
                    let sample = origin + from_local(self.local_of(id));
                    if (part.min().y..=part.max().y).contains(&sample.y) {
                        visit(id, sample);
                    }
                }
            }
        }
    }

    /// The samples whose nodes could stand within `radius` of `point`.
    pub(crate) fn around(&self, point: DVec3, radius: f64) -> Option<SampleBox> {
        let (center, reach) = (point / self.rules.cell_size, radius / self.rules.cell_size);
        SampleBox::new(
            (center - reach - DVec3::Y).floor().as_ivec3(),
            (center + reach).floor().as_ivec3(),
        )
        .intersection(self.bounds)
    }

    /// The node that stands nearest to `point`, within `radius`. Ties go to the lowest sample.
    pub(crate) fn nearest(&self, point: DVec3, radius: f64) -> Option<Id> {
        let mut best = None;
        self.for_each_in(self.around(point, radius)?, |id, sample| {
            let rank = (self.point(id).distance_squared(point), sample.to_array());
            if rank.0 <= radius * radius && best.is_none_or(|(least, _)| rank < least) {
                best = Some((rank, id));
            }
        });
        best.map(|(_, id)| id)
    }

    /// Whether some of `area` is within the bounds and not loaded.
    pub(crate) fn reaches_unloaded(&self, area: SampleBox) -> bool {
        area.intersection(self.bounds).is_some_and(|area| {
            split(area, self.chunk_size).any(|(coords, _)| !self.loaded.contains(&coords))
        })
    }

    /// Visits each move out of a node. `UNIFORM` may be set only if the rules are.
    #[inline(always)]
    pub(crate) fn for_each_move<const UNIFORM: bool>(&self, from: Id, mut visit: impl FnMut(Move)) {
        let links = self.links[from as usize];
        for (direction, link) in links.into_iter().enumerate() {
            if link.exists() {
                let offset = STEPS[direction].with_y(link.rise());
                visit(Move {
                    to: link.target(),
                    offset,
                    cost: self.cost::<UNIFORM>(from, link.target(), false, offset.y),
                });
                if link.turns() {
                    let onward = self.links[link.target() as usize][(direction + 1) % 4];
                    let offset = offset + STEPS[(direction + 1) % 4].with_y(onward.rise());
                    visit(Move {
                        to: onward.target(),
                        offset,
                        cost: self.cost::<UNIFORM>(from, onward.target(), true, offset.y),
                    });
                }
            }
        }
    }

    #[inline(always)]
    fn cost<const UNIFORM: bool>(&self, from: Id, to: Id, is_diagonal: bool, rise: i32) -> u32 {
        let length = self.rules.length(is_diagonal, rise);
        if UNIFORM { length } else { Rules::weigh(length, self.weight_between(from, to)) }
    }

    pub(crate) fn weight(&self, id: Id) -> u32 {
        self.rules.weights[usize::from(self.grounds[id as usize].material)]
    }

    #[inline(always)]
    pub(crate) fn weight_between(&self, from: Id, to: Id) -> u32 {
        self.rules.weight_between(
            self.grounds[from as usize].material,
            self.grounds[to as usize].material,
        )
    }

    /// The move out of a node to the column at this offset in plan, if there is one.
    pub(crate) fn move_towards(&self, from: Id, offset: IVec3) -> Option<Move> {
        let mut found = None;
        self.for_each_move::<false>(from, |step| {
            found = found.or(Some(step).filter(|step| step.offset.with_y(0) == offset.with_y(0)))
        });
        found
    }

    /// Whether the moves into a node may differ from those out of it.
    #[inline(always)]
    pub(crate) fn is_lopsided(&self, id: Id) -> bool {
        self.grounds[id as usize].state & Ground::LOPSIDED != 0
    }

    /// Visits each node that has a move into `to`, with that move's cost.
    #[inline(always)]
    pub(crate) fn for_each_source(&self, to: Id, mut visit: impl FnMut(Id, u32)) {
        if !self.is_lopsided(to) {
            return self.for_each_move::<false>(to, |step| visit(step.to, step.cost));
        }
        let sample = self.sample(to);
        self.for_each_in(
            widened(SampleBox::new(sample, sample), 1, self.rules.climb, self.rules.drop),
            |from, at| {
                if let Some(step) =
                    self.move_towards(from, sample - at).filter(|step| step.to == to)
                {
                    visit(from, step.cost);
                }
            },
        );
    }
}
