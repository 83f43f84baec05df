//! Which floors each wall erodes.
//!
//! A wall erodes every floor near it but those of another storey, which lie over or under it. On
//! stairs, height alone does not say which those are. So its own floor and any other at the wall spread
//! along links together, and each floor goes with whichever gets there first.

use std::collections::VecDeque;

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::Prism;
use super::body::{Body, OVERSHOOT};
use super::cells::Cells;
use super::floors::Floors;
use super::graph::{Graph, Lists};
use super::wall::{LEVEL, Wall, WallKind};
use crate::geometry::{Span, corners, overlaps, rect_around};

pub(super) struct Reach {
    pub(super) walls: Vec<Wall>,
    /// For each wall, the floors that it erodes; and those as near in plan that it does not.
    pub(super) eroded: Lists,
    pub(super) spared: Lists,
    /// For each wall, the eroded floors that are on top of it. An obstacle goes a lip's width past
    /// the edge of a ledge, which its top must not lose.
    pub(super) tops: Lists,
    /// For each floor, whether one wall takes all of it.
    pub(super) is_gone: Vec<bool>,
}

/// What a floor is to the wall in hand.
#[derive(Clone, Copy, PartialEq)]
enum Claim {
    Far,
    Open,
    /// Open, and more than a step over an obstacle's floor.
    Above,
    Own,
    Other,
}

/// The working memory for one wall after another.
struct Claims<'a> {
    cells: &'a Cells,
    floors: &'a Floors,
    graph: &'a Graph,
    body: &'a Body,
    of_floor: Vec<Claim>,
    /// The floors that are not far.
    near: Vec<u32>,
    queue: VecDeque<u32>,
}

impl Claims<'_> {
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

    /// Settles the claims that are open.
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
            // The ground before steep stairs is as high as the ground behind them, and as near its walls.
            let before = self
                .near
                .iter()
                .filter(|&floor| claim_of(floor) == Claim::Own && self.leads_past(*floor, wall));
            for floor in before.copied().collect::<Vec<_>>() {
                self.of_floor[floor as usize] = Claim::Other;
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

    /// Whether the straight way from a floor to a wall comes onto another storey.
    fn leads_past(&self, mut floor: u32, wall: &Wall) -> bool {
        let rect_of =
            |floor: u32| self.cells.leaves[self.floors.all[floor as usize].leaf as usize].rect;
        let start = rect_of(floor)[0].midpoint(rect_of(floor)[1]);
        let way = wall.nearest(start) - start;
        let rates = DVec2::select(way.cmpeq(DVec2::ZERO), DVec2::splat(1e300), way.recip());
        // The shares of the way that are in a floor's cell.
        let shares = |floor: u32| {
            let [near, far] =
                rect_around(rect_of(floor), 1e-6).map(|corner| (corner - start) * rates);
            Span::new(near.min(far).max_element(), near.max(far).min_element())
        };
        while self.of_floor[floor as usize] != Claim::Other {
            let reached = shares(floor).high;
            let goes_on =
                |&&next: &&u32| shares(next).low <= reached && reached < shares(next).high;
            match self.graph.links.of(floor).iter().find(goes_on) {
                Some(&next) if reached < 1.0 => floor = next,
                _ => return false,
            }
        }
        true
    }
}

impl Reach {
    pub(super) fn of(
        walls: Vec<Wall>,
        cells: &Cells,
        floors: &Floors,
        graph: &Graph,
        body: &Body,
    ) -> Self {
        let [mut eroded, mut spared, mut tops] = <[Lists; 3]>::default();
        let mut is_gone = vec![false; floors.all.len()];
        let of_floor = vec![Claim::Far; floors.all.len()];
        let mut claims = Claims {
            cells,
            floors,
            graph,
            body,
            of_floor,
            near: Vec::new(),
            queue: VecDeque::new(),
        };
        for wall in &walls {
            claims.stake(wall);
            claims.contest(wall);
            let radius = wall.kind.radius(body);
            let around = rect_around(wall.rect, radius);
            for floor in claims.near.drain(..) {
                match std::mem::replace(&mut claims.of_floor[floor as usize], Claim::Far) {
                    Claim::Other => spared.push(floor),
                    Claim::Above => {
                        eroded.push(floor);
                        tops.push(floor);
                    }
                    _ => {
                        eroded.push(floor);
                        let bounds = floors.all[floor as usize].bounds;
                        is_gone[floor as usize] = is_gone[floor as usize]
                            || (around[0].cmple(bounds[0]) & bounds[1].cmple(around[1])).all()
                                && wall.is_near_all(&corners(bounds), radius);
                    }
                }
            }
            [&mut eroded, &mut spared, &mut tops].into_iter().for_each(Lists::finish);
        }
        Self { walls, eroded, spared, tops, is_gone }
    }

    /// Adds the walls of prisms, whose plans are measured from where `origin` is.
    pub(super) fn add_prisms(
        &mut self,
        prisms: &[Prism],
        origin: DVec3,
        cells: &Cells,
        floors: &Floors,
        body: &Body,
    ) {
        for Prism { plan, heights } in prisms {
            let corners: Vec<DVec2> = plan.iter().map(|&at| at - origin.xz()).collect();
            let blocked = Span::new(heights.low - body.head, heights.high + body.step);
            // In halves, since a wall has few corners.
            let (first, second) = corners.split_at(corners.len() / 2);
            for half in [[first, &second[..1]].concat(), [second, &first[..1]].concat()] {
                let wall = Wall::new(&half, Span::of([heights.low]), WallKind::Obstacle, 0.0);
                cells.for_each_leaf(
                    rect_around(wall.rect, wall.kind.radius(body) * OVERSHOOT),
                    |leaf| {
                        for floor in cells.leaves[leaf as usize].floors.clone() {
                            let is_blocked = floors.all[floor as usize].heights.gap(blocked) < 0.0;
                            if is_blocked {
                                self.eroded.push(floor)
                            } else {
                                self.spared.push(floor)
                            }
                        }
                    },
                );
                self.eroded.finish();
                self.spared.finish();
                self.tops.finish();
                self.walls.push(wall);
            }
        }
    }
}
