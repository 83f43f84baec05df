//! The cost to one goal from points along every way into a region: Dijkstra's algorithm over Steiner
//! points (Lanthier, Maheshwari and Sack, 2001), mended as by Ramalingam and Reps (1996).
//!
//! Every step adds something, so the costs have one solution, and mending gives the bits that a new
//! search would.

use glam::{DVec2, Vec2};
use mc_nav::internal::OpenList;

use crate::geometry::nearest_on_segment;
use crate::navmesh::{Filter, NavMesh, Portal, Spot, TileKey};
use crate::query::request::Direction;
use crate::query::ways::{Passage, Way};

/// The metres between a portal's points, and the fewest and the most gaps between them.
const SPACING: f64 = 2.0;
const GAPS: [f64; 2] = [2.0, 32.0];
/// The open list's keys count in this share of a metre of the goal's ground.
const GRAIN: f64 = 1.0 / 8.0;

/// A point of a way into a region, and the cost to the goal of an agent that has just come in there.
#[derive(Clone, Copy, Debug)]
struct Point {
    /// From the region's first corner.
    at: Vec2,
    way: u32,
    cost: f32,
}

/// A region's points, once the search has come to it.
#[derive(Clone, Debug, Default)]
struct Cell {
    fingerprint: Option<u64>,
    points: Box<[Point]>,
}

#[derive(Clone, Copy, Debug)]
struct Label {
    region: u32,
    point: u32,
    cost: f32,
}

/// Somewhere in a region to make for, and the cost from there.
#[derive(Clone, Copy)]
struct Target {
    at: Vec2,
    toll: f32,
    onward: f32,
}

/// The best way on from a place.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) cost: f32,
    /// There is none if it leads straight to the goal.
    pub(super) exit: Option<Exit>,
}

/// A point of a way out of a region.
#[derive(Clone, Copy)]
pub(super) struct Exit {
    pub(super) way: u32,
    /// Where it leads, and the cost from there.
    pub(super) beyond: Spot,
    pub(super) cost: f32,
}

/// What the costs are for.
#[derive(Clone, Copy)]
pub(super) struct Ground<'a> {
    pub(super) mesh: &'a NavMesh,
    pub(super) filter: &'a Filter,
    pub(super) goal: Spot,
    pub(super) limit: f32,
}

#[derive(Debug, Default)]
pub(super) struct Costs {
    cells: Vec<Cell>,
    queue: OpenList<Label>,
    /// How many points the last search gave a cost.
    pub(super) settled: usize,
}

impl Target {
    #[inline(always)]
    fn cost_from(&self, at: Vec2, rate: f32) -> f32 {
        let cost = self.onward + (self.toll + at.distance(self.at) * rate);
        if cost > self.onward { cost } else { self.onward.next_up() }
    }
}

impl Ground<'_> {
    fn origin(&self, region: u32) -> DVec2 {
        self.mesh.slots[region as usize].points[0]
    }

    fn within(&self, Spot { region, at }: Spot) -> Vec2 {
        (at - self.origin(region)).as_vec2()
    }

    fn rate(&self, region: u32) -> f32 {
        self.filter.rate(self.mesh, region) as f32
    }

    fn goal_target(&self) -> Target {
        Target { at: self.within(self.goal), toll: 0.0, onward: 0.0 }
    }

    /// The region that a point's way comes from, and the point as a target there.
    #[inline]
    fn source(&self, region: u32, point: Point) -> (u32, Target) {
        let slot = &self.mesh.slots[region as usize];
        let way = self.mesh.way(self.filter, slot, point.way as usize, Direction::Backwards);
        let Way { toll, passage, .. } = way.expect("only a way in has points");
        let at = slot.points[0] + point.at.as_dvec2();
        let (spot, toll) = match passage {
            Passage::Portal(portal) => (Spot { region: portal.to, at }, toll),
            Passage::Bridge(entrance) => {
                let lane = entrance.lane_at(at);
                (entrance.far(lane), entrance.bridge.cost(lane))
            }
        };
        (spot.region, Target { at: self.within(spot), toll: toll as f32, onward: point.cost })
    }

    fn lay(&self, region: u32) -> Cell {
        let mut points = Vec::new();
        for way in self.mesh.ways(self.filter, region, Direction::Backwards) {
            let point = |at: DVec2| Point {
                at: self.within(Spot { region, at }),
                way: way.number,
                cost: f32::INFINITY,
            };
            let [left, right] = match way.passage {
                Passage::Portal(portal) => portal.ends,
                Passage::Bridge(entrance) => entrance.bridge.stretches[entrance.end],
            };
            let gaps = (left.distance(right) / SPACING).ceil().clamp(GAPS[0], GAPS[1]);
            let last = if left == right { 0 } else { gaps as u32 };
            points.extend((0..=last).map(|index| point(left.lerp(right, f64::from(index) / gaps))));
        }
        Cell { fingerprint: Some(self.mesh.fingerprint(region)), points: points.into() }
    }
}

impl Costs {
    pub(super) fn clear(&mut self) {
        self.cells.clear();
    }

    pub(super) fn find(&mut self, ground: Ground<'_>) {
        self.clear();
        self.settle(ground, &[ground.goal.region]);
    }

    /// Catches up with changes within `tiles`. The goal must be where it was.
    pub(super) fn mend(
        &mut self,
        ground @ Ground { mesh, filter, .. }: Ground<'_>,
        tiles: &[TileKey],
    ) {
        self.cells.resize(mesh.slots.len().max(self.cells.len()), Cell::default());
        let regions = tiles.iter().flat_map(|&tile| mesh.regions_of(tile)).copied();
        let (mut doubtful, mut stale) = (Vec::new(), Vec::new());
        for region in regions.filter(|&region| filter.allows(mesh.slots[region as usize].group)) {
            let cell = &mut self.cells[region as usize];
            if cell.fingerprint != Some(mesh.fingerprint(region)) {
                stale.extend(std::mem::take(cell).fingerprint.map(|_| region));
                doubtful.push(region);
            }
        }
        // Any point of a neighbour may have rested on a stale region's.
        let mut lost = Vec::new();
        for way in
            stale.into_iter().flat_map(|region| mesh.ways(filter, region, Direction::Backwards))
        {
            self.forget(way.to(), |_| true, &mut lost);
        }
        while let Some((region, point)) = lost.pop() {
            doubtful.push(region);
            let (source, target) = ground.source(region, point);
            let rate = ground.rate(source);
            self.forget(source, |other| other.cost == target.cost_from(other.at, rate), &mut lost);
        }
        doubtful.sort_unstable();
        doubtful.dedup();
        self.settle(ground, &doubtful);
    }

    /// Takes their costs from some of a region's points, and lists them as they were.
    fn forget(
        &mut self,
        region: u32,
        is_lost: impl Fn(&Point) -> bool,
        lost: &mut Vec<(u32, Point)>,
    ) {
        for point in &mut self.cells[region as usize].points {
            if point.cost < f32::INFINITY && is_lost(point) {
                lost.push((region, *point));
                point.cost = f32::INFINITY;
            }
        }
    }

    /// Lowers the costs in the doubtful regions, and of all that leads to them.
    fn settle(&mut self, ground: Ground<'_>, doubtful: &[u32]) {
        self.cells.resize(ground.mesh.slots.len().max(self.cells.len()), Cell::default());
        self.queue.clear();
        let mut targets = Vec::new();
        for &region in doubtful {
            self.for_each_target(ground, region, |target, _| targets.push(target));
            targets.drain(..).for_each(|target| self.offer(ground, region, target));
        }
        while let Some((_, Label { region, point, cost })) = self.queue.pop() {
            let point = self.cells[region as usize].points[point as usize];
            if point.cost == cost {
                self.settled += 1;
                let (source, target) = ground.source(region, point);
                self.offer(ground, source, target);
            }
        }
    }

    /// Lowers the costs of a region's points by way of a target in it.
    #[inline]
    fn offer(&mut self, ground: Ground<'_>, region: u32, target: Target) {
        let (cell, rate) = (&mut self.cells[region as usize], ground.rate(region));
        if cell.fingerprint.is_none() {
            *cell = ground.lay(region);
        }
        let keys_per_cost = (ground.rate(ground.goal.region) * GRAIN as f32).recip();
        for (index, point) in (0..).zip(&mut cell.points) {
            let cost = target.cost_from(point.at, rate);
            if cost < point.cost && cost <= ground.limit {
                point.cost = cost;
                self.queue
                    .push((cost * keys_per_cost) as u64, Label { region, point: index, cost });
            }
        }
    }

    /// Visits everything that can be made for in a region: the goal, and the points of its ways out.
    fn for_each_target(
        &self,
        ground: Ground<'_>,
        region: u32,
        mut visit: impl FnMut(Target, Option<Exit>),
    ) {
        let Ground { mesh, filter, .. } = ground;
        if region == ground.goal.region {
            visit(ground.goal_target(), None);
        }
        for way in mesh.ways_out(filter, region) {
            let (to, back) = (way.to(), mesh.way_back(region, way));
            let points = self.cells[to as usize].points.iter();
            for &point in
                points.filter(|point| Some(point.way) == back && point.cost < f32::INFINITY)
            {
                let beyond = Spot { region: to, at: ground.origin(to) + point.at.as_dvec2() };
                visit(
                    ground.source(to, point).1,
                    Some(Exit { way: way.number, beyond, cost: point.cost }),
                );
            }
        }
    }

    /// The best way on from where an agent is. It may also step straight onto cheaper ground beside it, or
    /// one that walks along a border would turn back to a point of it whenever it was found on the dear side.
    pub(super) fn first_step(&self, ground: Ground<'_>, spot: Spot) -> Option<Step> {
        let (mut best, rate) = (self.step(ground, spot, f32::INFINITY)?, ground.rate(spot.region));
        for way in ground.mesh.ways_out(ground.filter, spot.region) {
            let Passage::Portal(&Portal { ends: [left, right], to, .. }) = way.passage else {
                continue;
            };
            let beyond = Spot { region: to, at: nearest_on_segment(spot.at, left, right) };
            let gap = beyond.at.distance(spot.at);
            if gap < SPACING.max(left.distance(right) / GAPS[1])
                && ground.rate(to) < rate
                && let Some(onward) = self.step(ground, beyond, f32::INFINITY)
                && let cost = onward.cost + way.toll as f32 + gap as f32 * rate
                && cost < best.cost
            {
                best =
                    Step { cost, exit: Some(Exit { way: way.number, beyond, cost: onward.cost }) };
            }
        }
        // At the goal itself, a step has still added something.
        Some(Step { cost: if best.cost.is_normal() { best.cost } else { 0.0 }, ..best })
    }

    /// The best way on from a spot, of those that lead to a cost under `ceiling`. With a falling ceiling, a
    /// chain of steps ends whatever the rounding.
    pub(super) fn step(&self, ground: Ground<'_>, spot: Spot, ceiling: f32) -> Option<Step> {
        let (at, rate, mut best) = (ground.within(spot), ground.rate(spot.region), None::<Step>);
        self.for_each_target(ground, spot.region, |target, exit| {
            let cost = target.cost_from(at, rate);
            if target.onward < ceiling && best.is_none_or(|best| cost < best.cost) {
                best = Some(Step { cost, exit });
            }
        });
        best
    }
}
