//! A lower bound that knows how cheap the ground near the goal is, so that a road elsewhere, or a
//! cheap material that is nowhere, does not weaken it.

use glam::IVec3;
use mc_chunks::SampleBox;

use crate::graph::{Graph, TILE_BITS};
use crate::profile::{DIAGONAL, Rules, STRAIGHT, UNIT_WEIGHT, octile, octile_run, unrolled};

/// The ground is looked at for this many times the route's straight length around the goal.
const REACH: f64 = 1.5;

/// The octile distance at the least weight near the goal, up to what getting beyond that costs.
/// Each of its terms is consistent, and so is the whole.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Estimate {
    scale: f64,
    /// What level moves cost, rounded as the graph rounds them, so that equal routes tie.
    straight: u64,
    diagonal: u64,
    cap: u64,
}

impl Estimate {
    /// For a search that meets no weight under this.
    pub(super) fn at_weight(weight: u32) -> Self {
        let [straight, diagonal] =
            [STRAIGHT, DIAGONAL].map(|length| Rules::weigh(length, 2 * weight).into());
        Self {
            scale: f64::from(weight) / f64::from(UNIT_WEIGHT),
            straight,
            diagonal,
            cap: u64::MAX,
        }
    }

    /// Also gives the samples whose weights it relies on.
    pub(super) fn around(graph: &Graph, start: IVec3, target: IVec3) -> (Self, Option<SampleBox>) {
        if graph.rules.is_uniform {
            return (Self::at_weight(UNIT_WEIGHT), None);
        }
        let reach = (REACH * octile(start - target) as f64 / f64::from(STRAIGHT)).min(1e8).ceil();
        let margin = reach as i32 + graph.rules.span() + 1;
        let area = SampleBox::new(target - margin, target + margin);
        let span = SampleBox::new(area.min() >> TILE_BITS, area.max() >> TILE_BITS);
        let count: f64 = span.dims().into_iter().map(|side| side as f64).product();
        let least = if count < graph.tiles.len() as f64 / 8.0 {
            let numbers = span.points().filter_map(|coords| graph.tile_number(coords));
            numbers.map(|number| graph.tiles[number].least_weight).min()
        } else {
            let is_near = |origin: IVec3| span.contains(origin >> TILE_BITS);
            let tiles = graph.tiles.iter().filter(|tile| !tile.nodes.is_empty());
            tiles.filter(|tile| is_near(tile.origin)).map(|tile| tile.least_weight).min()
        };
        let own = Self::at_weight(least.unwrap_or(UNIT_WEIGHT));
        let cap = (own.scale * reach * f64::from(STRAIGHT)) as u64;
        (Self { cap, ..own }, (own.scale > 1.0).then_some(area))
    }

    /// The least that a route over this offset to the goal costs.
    #[inline(always)]
    pub(super) fn of(&self, offset: IVec3) -> u64 {
        if self.scale == 1.0 {
            return octile(offset);
        }
        let (x, z) = (u64::from(offset.x.unsigned_abs()), u64::from(offset.z.unsigned_abs()));
        let level = self.straight * x.max(z) + (self.diagonal - self.straight) * x.min(z);
        let length = unrolled(octile_run(offset) as i64 as f64, offset.y);
        level.max((length * self.scale) as i64 as u64).min(self.cap).max(length as i64 as u64)
    }
}
