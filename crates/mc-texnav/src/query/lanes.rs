//! Choosing where a route crosses each wide link, by sliding it across until the legs on either side cost least.

use glam::DVec2;

use super::corridor::Corridor;
use crate::navmesh::{Entrance, NavMesh};

/// The most times that every link is slid. Each moves the corners that the next is judged by.
const SWEEPS: usize = 6;
/// Enough to place a crossing within a tenth of a millimetre, on a link that is 1 km wide.
const HALVINGS: usize = 24;

/// The far end of a straight leg to a link, and what a metre of it costs.
#[derive(Clone, Copy)]
pub(super) struct Leg {
    pub(super) at: DVec2,
    pub(super) rate: f64,
}

/// The cheapest lane between two legs, of which the first is at this end. The cost is convex, so its slope is bisected.
pub(super) fn best_lane(entrance: &Entrance, legs: [Leg; 2]) -> f64 {
    let bridge = &entrance.bridge;
    let slope = |lane: f64| {
        let ends = [entrance.end, 1 - entrance.end].into_iter().zip(legs);
        ends.fold(bridge.costs[1] - bridge.costs[0], |slope, (end, Leg { at, rate })| {
            let [first, last] = bridge.stretches[end];
            slope + rate * (bridge.spot(end, lane).at - at).normalize_or_zero().dot(last - first)
        })
    };
    let (mut low, mut high) = (0.0, 1.0);
    if !bridge.is_wide() || slope(low) > 0.0 {
        return low;
    }
    if slope(high) < 0.0 {
        return high;
    }
    for _ in 0..HALVINGS {
        let middle = f64::midpoint(low, high);
        *(if slope(middle) > 0.0 { &mut high } else { &mut low }) = middle;
    }
    low.midpoint(high)
}

impl Corridor {
    /// Moves its crossings of wide links for as long as that lowers its cost. `rate` is that of a region. It must be taut.
    pub(super) fn choose_lanes(&mut self, mesh: &NavMesh, rate: impl Fn(u32) -> f64) {
        if !self
            .gates
            .iter()
            .any(|gate| gate.entrance(mesh).is_some_and(|entrance| entrance.bridge.is_wide()))
        {
            return;
        }
        let mut cost = self.cost_at(mesh, &rate);
        for _ in 0..SWEEPS {
            self.rebuilt.clone_from(&self.gates);
            // Both ends of a link are corners, and neither is the first or the last.
            for exit in 2..self.corners.len() - 1 {
                let gate = self.corners[exit].gate;
                let Some(entrance) = self.gates[gate].entrance(mesh) else { continue };
                let leg = |corner: usize, gate: usize| Leg {
                    at: self.corners[corner].at,
                    rate: rate(self.gates[gate].to),
                };
                let lane = best_lane(entrance, [leg(exit + 1, gate), leg(exit - 2, gate - 1)]);
                for (back, spot) in
                    [entrance.near(lane), entrance.far(lane)].into_iter().enumerate()
                {
                    (self.gates[gate - back].ends, self.corners[exit - back].at) =
                        ([spot.at; 2], spot.at);
                }
            }
            self.pull_taut();
            // A wall may have come between.
            let gain = std::mem::replace(&mut cost, self.cost_at(mesh, &rate)) - cost;
            if gain < 0.0 {
                std::mem::swap(&mut self.gates, &mut self.rebuilt);
                self.pull_taut();
            }
            if gain < 1e-4 {
                return;
            }
        }
    }

    /// What its legs and its links cost, with no tolls.
    fn cost_at(&self, mesh: &NavMesh, rate: impl Fn(u32) -> f64) -> f64 {
        let legs = self.gates.windows(2).zip(self.points.windows(2));
        legs.map(|(gates, points)| match gates[1].entrance(mesh) {
            Some(entrance) => entrance.bridge.cost(entrance.lane_at(points[1])),
            None => points[0].distance(points[1]) * rate(gates[0].to),
        })
        .sum()
    }
}
