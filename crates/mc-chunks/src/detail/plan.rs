//! Choosing which chunks to show.
//!
//! A chunk is split into eight when a viewer is near enough, and its neighbours are then made to
//! exist too. So chunks that touch, even at a corner, are at most one level apart.

use glam::{DVec3, IVec3};
use rustc_hash::{FxHashMap, FxHashSet};

use super::key::{bit, directions};
use super::{DetailKey, DetailSettings};
use crate::{SampleBox, World};

pub(super) const MAX_LEVEL: u8 = 15;
/// A split or shown chunk stays so until a viewer is this much farther than made it so.
const HYSTERESIS: f64 = 1.25;
/// The most chunks of the top level from a viewer to the horizon.
const TOP_REACH: f64 = 2.0;
/// Full detail is limited to this many chunks from a viewer, as streaming is.
const MAX_REACH: f64 = 64.0;

/// What a plan depends on.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Outlook {
    /// Each one's position and full-detail distance, in cells.
    viewers: Vec<(DVec3, f64)>,
    requests: u64,
}

impl Outlook {
    pub(super) fn of(world: &World) -> Self {
        Self { viewers: world.streaming.viewers().collect(), requests: world.streaming.requests }
    }

    /// Whether `world` is still the same, but for viewers that have moved by at most `slack` cells.
    pub(super) fn is_near(&self, world: &World, slack: f64) -> bool {
        let is_near = |(old, new): (&(DVec3, f64), (DVec3, f64))| {
            old.1 == new.1 && old.0.distance(new.0) <= slack
        };
        self.requests == world.streaming.requests
            && self.viewers.len() == world.streaming.viewers().count()
            && self.viewers.iter().zip(world.streaming.viewers()).all(is_near)
    }
}

#[derive(Debug, Default)]
pub(super) struct Plan {
    pub(super) outlook: Outlook,
    split: FxHashSet<DetailKey>,
    /// The chunks to show, each with the directions in which its neighbours are finer.
    pub(super) leaves: FxHashMap<DetailKey, u32>,
}

/// The first corners of the cells that are meshed, if there are any.
pub(super) fn cells_of(bounds: SampleBox, closed: bool) -> Option<SampleBox> {
    SampleBox::between(bounds.min() - i32::from(closed), bounds.max() - i32::from(!closed))
}

struct Planner<'a> {
    chunk_size: IVec3,
    cells: SampleBox,
    top: u8,
    before: &'a Plan,
    plan: Plan,
}

impl Plan {
    /// The plan that follows this one.
    pub(super) fn next(&self, world: &World, settings: &DetailSettings) -> Self {
        let (plan, chunk_size) =
            (Self { outlook: Outlook::of(world), ..Self::default() }, world.layout().chunk_size);
        let Some(cells) = cells_of(world.bounds(), settings.closed) else { return plan };
        let widest = f64::from(chunk_size.max_element());
        let far = (settings.distance / world.cell_size())
            .min(TOP_REACH * widest * f64::from(1 << MAX_LEVEL));
        let top = (0..MAX_LEVEL)
            .find(|&level| TOP_REACH * widest * f64::from(1 << level) >= far)
            .unwrap_or(MAX_LEVEL);
        let mut planner = Planner { chunk_size, cells, top, before: self, plan };

        let held = world
            .chunks
            .iter()
            .filter(|(_, chunk)| chunk.pinned)
            .map(|(key, _)| DetailKey::new(0, key.coords()));
        let held: FxHashSet<DetailKey> = held.filter(|&key| planner.exists(key)).collect();
        held.iter().filter(|_| top > 0).for_each(|key| planner.split(key.parent()));
        let mut roots: FxHashSet<DetailKey> =
            held.iter().map(|key| DetailKey::new(top, key.coords() >> top)).collect();
        let views: Vec<(DVec3, f64, f64)> = planner
            .plan
            .outlook
            .viewers
            .iter()
            .map(|&(center, near)| {
                (center, near.min(MAX_REACH * widest), far.max(near.min(MAX_REACH * widest)))
            })
            .collect();
        for &(center, near, far) in &views {
            let area =
                SampleBox::within(center - HYSTERESIS * far - 1.0, center + HYSTERESIS * far + 1.0)
                    .and_then(|area| area.intersection(cells));
            for root in area.into_iter().flat_map(|area| DetailKey::over(area, top, chunk_size)) {
                planner.refine(root, center, near, far);
                roots.insert(root);
            }
        }

        let mut stack = Vec::from_iter(roots);
        while let Some(key) = stack.pop() {
            let reach = if self.leaves.contains_key(&key) { HYSTERESIS } else { 1.0 };
            if planner.plan.split.contains(&key) {
                stack.extend(key.children().filter(|&child| planner.exists(child)));
            } else if held.contains(&key)
                || views.iter().any(|&(center, _, far)| planner.gap(key, center) <= far * reach)
            {
                let is_finer = |direction: &IVec3| {
                    key.level() > 0
                        && direction.length_squared() < 3
                        && planner.plan.split.contains(&key.beside(*direction))
                };
                let finer = directions().filter(is_finer).map(bit).sum();
                planner.plan.leaves.insert(key, finer);
            }
        }
        planner.plan
    }
}

impl Planner<'_> {
    fn exists(&self, key: DetailKey) -> bool {
        let corners = key.corners(self.chunk_size);
        corners.min().cmple(self.cells.max()).all() && corners.max().cmpgt(self.cells.min()).all()
    }

    fn gap(&self, key: DetailKey, point: DVec3) -> f64 {
        let corners = key.corners(self.chunk_size);
        point.distance(point.clamp(corners.min().as_dvec3(), corners.max().as_dvec3()))
    }

    /// Each level reaches twice as far as the one before, and none past `far`.
    fn refine(&mut self, key: DetailKey, center: DVec3, near: f64, far: f64) {
        let reach = (near * f64::from(key.step()) / 2.0).min(far)
            * if self.before.split.contains(&key) { HYSTERESIS } else { 1.0 };
        if key.level() > 0 && self.exists(key) && self.gap(key, center) <= reach {
            self.split(key);
            key.children().for_each(|child| self.refine(child, center, near, far));
        }
    }

    fn split(&mut self, key: DetailKey) {
        if self.plan.split.insert(key) && key.level() < self.top {
            // The parents of its 26 neighbours.
            let parents = SampleBox::new((key.coords() - 1) >> 1, (key.coords() + 1) >> 1);
            for parent in parents.points().map(|coords| DetailKey::new(key.level() + 1, coords)) {
                if self.exists(parent) {
                    self.split(parent);
                }
            }
        }
    }
}
