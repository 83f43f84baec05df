//! Which of the floors near a wall are of its storey.
//!
//! Height tells, except where stairs climb from one storey to another within the agent's radius. There
//! a foot is walked from each floor straight to the wall, to see at what height it arrives.

use std::collections::VecDeque;

use glam::DVec2;

use super::body::{BESIDE, Body, OVERSHOOT};
use super::cells::Cells;
use super::faces::Faces;
use super::floors::Floors;
use super::graph::Graph;
use super::wall::{LEVEL, Wall, WallKind};
use crate::geometry::{Span, corners, overlaps, rect_around};

/// The most paces in one walk to a wall.
const MAX_PACES: f64 = 16.0;

/// What a floor is to the wall in hand.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Claim {
    Far,
    /// At another height, and not clearly of another storey.
    Open,
    /// Open, and more than a step over an obstacle's floor.
    Above,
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
    queue: VecDeque<u32>,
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
        Self {
            faces,
            cells,
            floors,
            graph,
            body,
            of_floor,
            near: Vec::new(),
            queue: VecDeque::new(),
        }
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
                self.of_floor[number as usize] = if gap <= LEVEL {
                    Claim::Own
                } else if apart >= body.head
                    && (gap > body.head + radius * body.gradient || is_at_wall())
                {
                    Claim::Other
                } else if wall.kind == WallKind::Obstacle
                    && heights.low > wall.heights.high + body.step
                {
                    Claim::Above
                } else {
                    Claim::Open
                };
                self.near.push(number);
            }
        });
    }

    /// Settles the claims that are open: by walking if need be, and then by spreading along links.
    fn contest(&mut self, wall: &Wall) {
        let claim_of = |floor: &u32| self.of_floor[*floor as usize];
        let is_open = |floor: &u32| matches!(claim_of(floor), Claim::Open | Claim::Above);
        let others = self.near.iter().filter(|floor| claim_of(floor) == Claim::Other);
        let mut beside_others = others.flat_map(|&floor| self.graph.links.of(floor));
        let is_climbed = beside_others.any(|floor| is_open(floor) || claim_of(floor) == Claim::Own);
        if !is_climbed && self.near.iter().all(|floor| claim_of(floor) != Claim::Above) {
            return;
        }
        if is_climbed {
            for &floor in &self.near {
                if self.is_in_doubt(floor, wall)
                    && let Some(claim) = self.walk_from(floor, wall)
                {
                    self.of_floor[floor as usize] = claim;
                }
            }
        }
        for claim in [Claim::Other, Claim::Own] {
            self.queue
                .extend(self.near.iter().filter(|&&floor| self.of_floor[floor as usize] == claim));
        }
        while let Some(floor) = self.queue.pop_front() {
            for &next in self.graph.links.of(floor) {
                if matches!(self.of_floor[next as usize], Claim::Open | Claim::Above) {
                    self.of_floor[next as usize] = self.of_floor[floor as usize];
                    self.queue.push_back(next);
                }
            }
        }
    }

    /// Whether a floor is at about a wall's height, and has or leads to a way up or down from it.
    fn is_in_doubt(&self, floor: u32, wall: &Wall) -> bool {
        let heights = |floor: u32| self.floors.all[floor as usize].heights;
        let level = wall.heights.grown(self.body.step);
        let leaves_it =
            |&floor: &u32| heights(floor).low < level.low || heights(floor).high > level.high;
        self.of_floor[floor as usize] != Claim::Other
            && heights(floor).gap(level) <= 0.0
            && (leaves_it(&floor) || self.graph.links.of(floor).iter().any(leaves_it))
    }

    /// A floor is a wall's own if a walk from any of its points arrives there. `None` if none is near.
    fn walk_from(&self, floor: u32, wall: &Wall) -> Option<Claim> {
        let reach = wall.kind.radius(self.body) * OVERSHOOT;
        let ([low, high], [least, most]) =
            (self.floors.all[floor as usize].bounds, rect_around(wall.rect, reach));
        let [low, high] = [low.max(least) + BESIDE, high.min(most) - BESIDE];
        let nearest = wall.nearest(low.midpoint(high)).max(low).min(high);
        let mut claim = None;
        for start in [nearest, low.midpoint(high)].into_iter().chain(corners([low, high])) {
            let end = wall.nearest(start);
            if start.distance_squared(end) <= reach * reach
                && let Some(y) =
                    self.highest(self.floors.faces(floor), start, Span::new(f64::MIN, f64::MAX))
            {
                if wall.heights.gap(Span::of([self.walk(floor, start, y, end)])) <= self.body.step {
                    return Some(Claim::Own);
                }
                claim = Some(Claim::Other);
            }
        }
        claim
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
                is_near
                    .then(|| Some((next, self.highest(self.floors.faces(next), at, heights)?)))?
            });
            let (next, y) = found.unwrap_or((floor, y));
            floor = next;
            y
        })
    }

    /// The highest of some faces that is over `at` and within `heights` there.
    fn highest(&self, faces: &[u32], at: DVec2, heights: Span) -> Option<f64> {
        let faces = faces.iter().map(|&face| &self.faces.all[face as usize]);
        faces
            .filter(|face| face.heights.gap(heights) <= 0.0)
            .filter_map(|face| face.height(at))
            .filter(|y| (heights.low..=heights.high).contains(y))
            .reduce(f64::max)
    }
}
