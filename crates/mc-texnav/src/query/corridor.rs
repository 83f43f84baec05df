//! The gates that a route passes, and the taut line through them, by the funnel algorithm (Lee and
//! Preparata, 1984).

use glam::DVec2;

use crate::geometry::facing::TOUCH;
use crate::geometry::{distance_to_segment, nearest_on_segment};
use crate::navmesh::{Entrance, Filter, NavMesh, Portal, Spot};

/// The most regions that a loop round a corner is thought to pass.
const FAN: usize = 64;

/// A stretch that the route passes through into a region. One with equal ends is a point that the
/// route must visit.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gate {
    pub(super) ends: [DVec2; 2],
    pub(super) to: u32,
    /// If a bridge leads to it from the gate before, its place among the entrances of the region.
    pub(super) jump: Option<u32>,
    /// Whether it is a point only because the route bends there, from one cost to another.
    pub(super) is_pinned: bool,
}

impl Gate {
    pub(super) fn through(portal: &Portal) -> Self {
        Self { ends: portal.ends, to: portal.to, jump: None, is_pinned: false }
    }

    pub(super) fn at(Spot { region, at }: Spot) -> Self {
        Self { ends: [at; 2], to: region, jump: None, is_pinned: false }
    }

    pub(super) fn pin(&mut self, at: DVec2) {
        (self.ends, self.is_pinned) = ([at; 2], true);
    }

    /// The end of the bridge that leads to it.
    pub(super) fn entrance<'a>(&self, mesh: &'a NavMesh) -> Option<&'a Entrance> {
        self.jump.map(|index| &mesh.slots[self.to as usize].entrances[index as usize])
    }

    /// Whether the route may not be moved off it.
    pub(super) fn is_fixed(&self) -> bool {
        self.is_point() && !self.is_pinned
    }

    pub(super) fn is_point(&self) -> bool {
        self.ends[0] == self.ends[1]
    }

    /// Where a route from `apex` turns, if the funnel says at `end`. Of a gate seen edge-on, rounding
    /// decides which end is to the left, and the route must not go out to the farther for that.
    fn turning_point(&self, apex: DVec2, end: DVec2) -> DVec2 {
        let other = self.ends[usize::from(self.ends[0] == end)];
        let is_passed = other.distance(apex) + TOUCH < end.distance(apex)
            && distance_to_segment(other, apex, end) <= TOUCH / 4.0;
        if is_passed { other } else { end }
    }

    /// Where the line from `from` to `to` crosses it.
    #[inline]
    pub(super) fn crossing(&self, from: DVec2, to: DVec2) -> DVec2 {
        let [left, right] = self.ends.map(|end| (to - from).perp_dot(end - from));
        let meeting =
            self.ends[0] + (self.ends[1] - self.ends[0]) * (left / (left - right)).clamp(0.0, 1.0);
        // Among slivers, it may cross from behind.
        if left > right || left < right && distance_to_segment(meeting, from, to) <= TOUCH {
            meeting
        } else {
            nearest_on_segment(from, self.ends[0], self.ends[1])
        }
    }
}

/// A point of a gate where the route turns, or might.
#[derive(Clone, Copy, Debug)]
pub(super) struct Turn {
    pub(super) gate: usize,
    pub(super) at: DVec2,
}

#[derive(Debug, Default)]
pub(super) struct Corridor {
    /// The first and the last are points: the start and the goal.
    pub(super) gates: Vec<Gate>,
    /// Where the taut line turns.
    pub(super) corners: Vec<Turn>,
    /// Where it crosses each gate.
    pub(super) points: Vec<DVec2>,
    pub(super) ray: Vec<Gate>,
    pub(super) rebuilt: Vec<Gate>,
}

impl Corridor {
    /// Fills `corners` and `points` with the shortest line through the gates, by narrowing a funnel
    /// from the last corner until one side crosses the other.
    pub(super) fn pull_taut(&mut self) {
        let Self { gates, corners, .. } = self;
        corners.clear();
        corners.push(Turn { gate: 0, at: gates[0].ends[0] });
        let (mut apex, mut sides, mut index) = (corners[0].at, [corners[0]; 2], 1);
        'gates: while let Some(gate) = gates.get(index) {
            // The gates that fan out from the apex constrain nothing, and have no sure direction from it.
            let is_at_apex = sides.iter().all(|side| side.at == apex)
                && distance_to_segment(apex, gate.ends[0], gate.ends[1]) <= TOUCH;
            for (side, sign) in
                [(0, 1.0), (1, -1.0)].into_iter().filter(|_| !is_at_apex && gate.jump.is_none())
            {
                let (end, own, other) =
                    (gate.ends[side] - apex, sides[side].at - apex, sides[1 - side].at - apex);
                if sign * own.perp_dot(end) <= 0.0 {
                    // Nearly in line is not across, or rounding would send the route back along a wall.
                    if own != DVec2::ZERO && sign * other.perp_dot(end) < -1e-9 {
                        let Turn { gate, at } = sides[1 - side];
                        apex = gates[gate].turning_point(apex, at);
                        (index, sides) = (gate + 1, [Turn { gate, at: apex }; 2]);
                        corners.push(sides[0]);
                        continue 'gates;
                    }
                    sides[side] = Turn { gate: index, at: gate.ends[side] };
                }
            }
            if gate.is_point() {
                (apex, sides) = (gate.ends[0], [Turn { gate: index, at: gate.ends[0] }; 2]);
                corners.push(sides[0]);
            }
            index += 1;
        }
        self.cross_gates();
    }

    /// Fills `points`. Among slivers a gate can face the wrong way, and the funnel then misses turns. So
    /// wherever a line passes a gate by, it is bent to it: a route is never cut short through a wall.
    fn cross_gates(&mut self) {
        let Self { gates, corners, points, .. } = self;
        points.clear();
        points.push(corners[0].at);
        let mut leg = 0;
        while let Some(&[Turn { gate: first, at: from }, Turn { gate: last, at: to }]) =
            corners.get(leg..leg + 2)
        {
            points.extend(gates[first + 1..last].iter().map(|gate| gate.crossing(from, to)));
            let (miss, mut worst) =
                (|at: DVec2| distance_to_segment(at, from, to), (2.0 * TOUCH, None));
            for (gate, at) in points.iter_mut().enumerate().skip(first + 1) {
                if miss(*at) > 2.0 * TOUCH {
                    // A gate that is seen edge-on may come nearer somewhere else.
                    let [left, right] = gates[gate].ends;
                    let others = [
                        left,
                        right,
                        nearest_on_segment(from, left, right),
                        nearest_on_segment(to, left, right),
                    ];
                    *at = others.into_iter().fold(*at, |best, other| {
                        if miss(other) < miss(best) { other } else { best }
                    });
                    if miss(*at) > worst.0 {
                        worst = (miss(*at), Some(Turn { gate, at: *at }));
                    }
                }
            }
            match worst.1 {
                Some(turn) => {
                    points.truncate(first + 1);
                    corners.insert(leg + 1, turn);
                }
                None => {
                    points.push(to);
                    leg += 1;
                }
            }
        }
    }

    /// Makes it the same taut line from its other end. It must take no off-mesh link.
    pub(super) fn reverse(&mut self) {
        let last = self.gates.len() - 1;
        self.gates.reverse();
        for index in 1..last {
            self.gates[index].ends.reverse();
            self.gates[index].to = self.gates[index + 1].to;
        }
        self.points.reverse();
        self.corners.reverse();
        self.corners.iter_mut().for_each(|corner| corner.gate = last - corner.gate);
    }

    pub(super) fn whole_cost(&self, mesh: &NavMesh, filter: &Filter) -> f64 {
        self.cost(mesh, filter, 0, self.gates.len() - 1)
    }

    pub(super) fn length(&self) -> f64 {
        self.corners.windows(2).map(|pair| pair[0].at.distance(pair[1].at)).sum()
    }

    /// Pins the line at a point of the leg that starts at corner `leg`.
    pub(super) fn pin_on_leg(&mut self, leg: usize, at: DVec2) {
        let [from, to] = [self.corners[leg], self.corners[leg + 1]];
        let is_passed = |&gate: &usize| self.points[gate].distance(from.at) <= at.distance(from.at);
        let before = (from.gate..to.gate).rfind(is_passed).unwrap_or(from.gate);
        let gate = Gate::at(Spot { region: self.gates[before].to, at });
        self.gates.insert(before + 1, Gate { is_pinned: true, ..gate });
        self.pull_taut();
    }

    /// Cuts out each stretch that leaves a region and comes back with no link or change of cost. It cannot
    /// be shorter than crossing the region, and the funnel cannot follow it.
    pub(super) fn cut_loops(&mut self) {
        let mut kept = 0_usize;
        for index in 0..self.gates.len() {
            let gate = self.gates[index];
            let is_free = |gate: &Gate| gate.jump.is_none() && !gate.is_pinned;
            let left = (kept.saturating_sub(FAN).max(1)..kept).rev();
            let mut left = left.take_while(|&out| is_free(&gate) && is_free(&self.gates[out]));
            match left.find(|&out| {
                self.gates[out - 1].to == gate.to && self.gates[kept - 1].to != gate.to
            }) {
                Some(out) => kept = out,
                None => (self.gates[kept], kept) = (gate, kept + 1),
            }
        }
        self.gates.truncate(kept);
    }

    /// Makes a point of each gate that the line turns at.
    pub(super) fn fix_corners(&mut self) {
        for corner in &self.corners {
            self.gates[corner.gate].ends = [corner.at; 2];
        }
    }

    /// What the line costs from gate `first` to gate `last`.
    pub(super) fn cost(&self, mesh: &NavMesh, filter: &Filter, first: usize, last: usize) -> f64 {
        cost_through(
            mesh,
            filter,
            self.gates[first].to,
            self.points[first],
            self.gates[first + 1..=last].iter().zip(self.points[first + 1..].iter().copied()),
        )
    }
}

/// The cost from a point of `region` through some gates, each crossed at the point given.
pub(super) fn cost_through<'a>(
    mesh: &NavMesh,
    filter: &Filter,
    region: u32,
    mut at: DVec2,
    gates: impl Iterator<Item = (&'a Gate, DVec2)>,
) -> f64 {
    let (mut group, mut cost) = (mesh.slots[region as usize].group, 0.0);
    for (gate, point) in gates {
        let next = mesh.slots[gate.to as usize].group;
        cost += gate.entrance(mesh).map_or_else(
            || at.distance(point) * filter.costs[usize::from(group)] + filter.crossing(group, next),
            |entrance| entrance.bridge.cost(entrance.lane_at(point)),
        );
        (group, at) = (next, point);
    }
    cost
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_route_does_not_go_out_to_the_far_end_of_a_gate_that_it_sees_edge_on() {
        let (start, corner, goal) = ([17.72729, 20.59082], [19.94122, 17.82353], [25.8, 21.6]);
        let ends =
            [[start; 2], [corner, [27.0, 9.0]], [[19.94116, 17.82349], [27.0, 11.0]], [goal; 2]];
        let gates = ends.map(|ends| Gate {
            ends: ends.map(DVec2::from),
            to: 0,
            jump: None,
            is_pinned: false,
        });
        let mut corridor = Corridor { gates: gates.into(), ..Corridor::default() };
        corridor.pull_taut();
        assert!(corridor.points[1..3].iter().all(|point| point.distance(corner.into()) < 1e-3));
    }
}
