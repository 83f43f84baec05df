//! What no route can cost less than, which guides the searches.

use glam::DVec2;

use super::{Filter, Jump, NavMesh, Placed, Spot};
use crate::geometry::{Rect, distance_to_segment, rect_around};

/// The ground is looked at for this many times a route's straight length around its goal.
const REACH: f64 = 1.5;
/// A change calls for a new search only if it might save more than this share of the route.
const WORTHWHILE: f64 = 0.01;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Bounds {
    /// The least that a metre in plan can cost, links included.
    pub(crate) rate: f64,
    /// The same on the ground, and the most that all links together save on that.
    pub(crate) ground_rate: f64,
    pub(crate) savings: f64,
    /// The least that a metre can cost within `reach` of the goal, so that a road or a cheap link
    /// farther off does not weaken the bound.
    pub(crate) near_rate: f64,
    pub(crate) reach: f64,
}

impl Bounds {
    /// Whether a way between two ends through `area` might cost enough less than `cost` to be worth a search.
    pub(crate) fn may_gain(self, [low, high]: Rect, [from, to]: [DVec2; 2], cost: f64) -> bool {
        let gap = |point: DVec2| point.distance(point.max(low).min(high));
        self.least_cost((gap(from) + gap(to)).max(from.distance(to))) < cost * (1.0 - WORTHWHILE)
    }

    /// For ground and found links that cost at least `rate`, and these off-mesh links.
    pub(crate) fn new<'a>(rate: f64, jumps: impl Iterator<Item = &'a Jump>) -> Self {
        let mut bounds =
            Self { rate, ground_rate: rate, savings: 0.0, near_rate: rate, reach: f64::MAX };
        for jump in jumps.filter(|jump| jump.cost < rate * jump.length()) {
            bounds.rate = bounds.rate.min(jump.cost / jump.length());
            bounds.savings += rate * jump.length() - jump.cost;
            bounds.reach = 0.0;
        }
        bounds
    }

    /// Tightens it for routes to `goal`. `rates` says what a metre of each group costs.
    pub(crate) fn around(
        self,
        mesh: &NavMesh,
        filter: &Filter,
        [start, goal]: [Spot; 2],
        rates: impl Fn(u8) -> f64,
    ) -> Self {
        let mut near_rate = rates(mesh.slots[goal.region as usize].group).min(filter.move_rate);
        if near_rate == self.rate {
            return self;
        }
        let mut reach = REACH * start.at.distance(goal.at) + 1.0;
        let span = mesh.builder.span(rect_around([goal.at], reach));
        let mut lower = |tile: &Placed| {
            near_rate = tile.groups.iter().map(|&group| rates(group)).fold(near_rate, f64::min);
            near_rate > self.ground_rate
        };
        if span.count() < mesh.tiles.len() as f64 / 4.0 {
            span.keys().filter_map(|key| mesh.tiles.get(&key)).all(lower);
        } else {
            mesh.tiles.iter().filter(|(key, _)| span.contains(**key)).all(|(_, tile)| lower(tile));
        }
        for jump in mesh.jumps.values() {
            let stretches = jump.bridges.iter().flat_map(|bridge| bridge.stretches);
            let gap = stretches
                .map(|[first, last]| distance_to_segment(goal.at, first, last))
                .fold(reach, f64::min);
            if gap < reach && jump.cost < near_rate * jump.length() && filter.may_take(mesh, jump) {
                reach = gap;
            }
        }
        Self { near_rate, reach, ..self }
    }

    /// The least that a route can cost that ends at the goal, this far away in plan.
    #[inline(always)]
    pub(crate) fn least_cost(&self, length: f64) -> f64 {
        // Plain comparisons, since `max` and `min` spend instructions on NaN.
        let most = |a: f64, b: f64| if a > b { a } else { b };
        let near = if length < self.reach { length } else { self.reach };
        most(
            most(length * self.rate, length * self.ground_rate - self.savings),
            near * self.near_rate,
        )
    }

    /// The rate that holds all the way from `start` to `goal`, with no link to undercut it.
    pub(crate) fn rate_between(&self, start: DVec2, goal: DVec2) -> f64 {
        if start.distance(goal) < self.reach { self.near_rate } else { self.rate }
    }
}
