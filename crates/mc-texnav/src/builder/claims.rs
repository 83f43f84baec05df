//! Which of the floors near a wall are of its storey.
//!
//! Height tells, except where stairs or a ramp climb more than a step near it. There
//! a foot is walked from each floor straight to the wall, to see at what height it arrives.

use glam::DVec2;

use super::body::{BESIDE, Body, OVERSHOOT};
use super::cells::Cells;
use super::faces::Faces;
use super::floors::Floors;
use super::graph::Graph;
use super::wall::{LEVEL, Wall};
use crate::geometry::{Span, corners, overlaps, rect_around};

/// The most paces in one walk to a wall.
const MAX_PACES: f64 = 16.0;
/// A smooth floor with more faces than this is taken for its plane.
const MANY: usize = 64;

/// What a floor is to the wall in hand.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Claim {
    Far,
    /// More than a step higher or lower, and not clearly of another storey. It may pass over the wall or
    /// under it, and has walls of its own.
    Apart,
    Own,
    Other,
}

/// The working memory for one wall after another.
pub(super) struct Claims<'a> {
    faces: &'a Faces,
    cells: &'a Cells,
    floors: &'a Floors,
    graph: &'a Graph,
    body: &'a Body,
    of_floor: Vec<Claim>,
    /// The floors that are not far.
    near: Vec<u32>,
    stack: Vec<u32>,
}

impl<'a> Claims<'a> {
    pub(super) fn new(
        faces: &'a Faces,
        cells: &'a Cells,
        floors: &'a Floors,
        graph: &'a Graph,
        body: &'a Body,
    ) -> Self {
        let of_floor = vec![Claim::Far; floors.all.len()];
        Self { faces, cells, floors, graph, body, of_floor, near: Vec::new(), stack: Vec::new() }
    }

    /// Each floor that is near a wall, with its claim. They must all be taken.
    pub(super) fn of(&mut self, wall: &Wall) -> impl Iterator<Item = (u32, Claim)> {
        self.stake(wall);
        self.contest(wall);
        let Self { near, of_floor, .. } = self;
        near.drain(..)
            .map(|floor| (floor, std::mem::replace(&mut of_floor[floor as usize], Claim::Far)))
    }

    /// Gives each floor near a wall the claim that its height suggests.
    fn stake(&mut self, wall: &Wall) {
        let Self { cells, floors, body, .. } = *self;
        let radius = wall.kind.radius(body);
        let (reach, touch) = (radius * OVERSHOOT + 0.001, 0.01);
        cells.for_each_leaf(rect_around(wall.rect, reach), |leaf| {
            let leaf = &cells.leaves[leaf as usize];
            if !wall.may_reach(leaf.rect, reach) {
                return;
            }
            let is_at_wall = || {
                overlaps(rect_around(wall.rect, touch), leaf.rect)
                    && wall.may_reach(leaf.rect, touch)
            };
            let nearest = wall.rect.map(|corner| corner.clamp(leaf.rect[0], leaf.rect[1]));
            for number in leaf.floors.clone() {
                let heights = floors.all[number as usize].heights_over(nearest);
                let (gap, apart) =
                    (heights.gap(wall.heights), heights.union(wall.heights).length());
                let is_other = || {
                    apart >= body.head && (gap > body.head + radius * body.gradient || is_at_wall())
                };
                self.of_floor[number as usize] = if gap > LEVEL && is_other() {
                    Claim::Other
                } else if gap > body.step {
                    Claim::Apart
                } else {
                    Claim::Own
                };
                self.near.push(number);
            }
        });
    }

    /// Walks from the floors whose heights leave a doubt.
    fn contest(&mut self, wall: &Wall) {
        let level = wall.heights.grown(self.body.step);
        let leaves_level = |floor: &u32| {
            let heights = self.floors.all[*floor as usize].heights;
            heights.low < level.low || heights.high > level.high
        };
        let has =
            |claim: Claim| self.near.iter().any(|&floor| self.of_floor[floor as usize] == claim);
        let (has_others, has_any_apart) = (has(Claim::Other), has(Claim::Apart));
        for &floor in &self.near {
            if self.of_floor[floor as usize] == Claim::Own {
                // The ground before steep stairs is as high as the ground behind them.
                let is_in_doubt = leaves_level(&floor)
                    || has_others && self.graph.links.of(floor).iter().any(leaves_level);
                if is_in_doubt && self.walks_past(floor, wall) {
                    self.of_floor[floor as usize] = Claim::Other;
                } else if has_any_apart {
                    self.stack.push(floor);
                }
            }
        }
        while let Some(floor) = self.stack.pop() {
            for &next in self.graph.links.of(floor) {
                if self.of_floor[next as usize] == Claim::Apart {
                    let is_own = !self.walks_past(next, wall);
                    self.of_floor[next as usize] = if is_own { Claim::Own } else { Claim::Other };
                    self.stack.extend(is_own.then_some(next));
                }
            }
        }
    }

    /// Whether some of a floor's points are near a wall, and no walk from them arrives at its height.
    fn walks_past(&self, floor: u32, wall: &Wall) -> bool {
        let reach = wall.kind.radius(self.body) * OVERSHOOT;
        let ([low, high], [least, most]) =
            (self.floors.all[floor as usize].bounds, rect_around(wall.rect, reach));
        let [low, high] = [low.max(least) + BESIDE, high.min(most) - BESIDE];
        let nearest = wall.nearest(low.midpoint(high)).max(low).min(high);
        let mut is_past = false;
        for start in [nearest, low.midpoint(high)].into_iter().chain(corners([low, high])) {
            let end = wall.nearest(start);
            if start.distance_squared(end) <= reach * reach
                && let Some(y) = self.highest(
                    floor,
                    self.floors.treads(floor),
                    start,
                    Span::new(f64::MIN, f64::MAX),
                )
            {
                if wall.heights.gap(Span::of([self.walk(floor, start, y, end)])) <= self.body.step {
                    return false;
                }
                is_past = true;
            }
        }
        is_past
    }

    /// The height at which a foot arrives at `end`, if it is on `floor` at height `y` over `start`.
    fn walk(&self, mut floor: u32, start: DVec2, y: f64, end: DVec2) -> f64 {
        let paces = (start.distance(end) / self.body.foot).ceil().min(MAX_PACES);
        // The last stops short, so as not to step onto what the wall is the side of.
        let end = end.move_towards(start, 2.0 * BESIDE);
        (1..=paces as u32).fold(y, |y, pace| {
            let at = start.lerp(end, f64::from(pace) / paces);
            let heights = Span::of([y]).grown(self.body.step);
            let mut onward = std::iter::once(&floor).chain(self.graph.links.of(floor));
            let found = onward.find_map(|&next| {
                let own = &self.floors.all[next as usize];
                let is_near = overlaps(own.bounds, [at; 2]) && own.heights.gap(heights) <= 0.0;
                is_near.then(|| {
                    Some((next, self.highest(next, self.floors.faces(next), at, heights)?))
                })?
            });
            let (next, y) = found.unwrap_or((floor, y));
            floor = next;
            y
        })
    }

    /// The highest of some of a floor's faces that is over `at` and within `heights` there.
    fn highest(&self, floor: u32, faces: &[u32], at: DVec2, heights: Span) -> Option<f64> {
        let floor = &self.floors.all[floor as usize];
        if faces.len() > MANY && floor.relief.length() <= self.body.step {
            return Some(floor.heights_over([at; 2]).high)
                .filter(|y| (heights.low..=heights.high).contains(y));
        }
        let faces = faces.iter().map(|&face| &self.faces.all[face as usize]);
        faces
            .filter(|face| face.heights.gap(heights) <= 0.0)
            .filter_map(|face| face.height(at))
            .filter(|y| (heights.low..=heights.high).contains(y))
            .reduce(f64::max)
    }
}
