//! The gates that a route passes, and the taut line through them, by the funnel algorithm (Lee and
//! Preparata, 1984).

use glam::DVec2;

use crate::geometry::facing::TOUCH;
use crate::geometry::{distance_to_segment, nearest_on_segment};
use crate::navmesh::{Filter, NavMesh, Portal, Spot};

/// Shortcuts open up new ones, but seldom for more rounds than this.
const SHORTCUT_ROUNDS: usize = 4;

/// A stretch that the route passes through into a region. One with equal ends is a point that the
/// route must visit.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gate {
    pub(super) ends: [DVec2; 2],
    pub(super) to: u32,
    /// The off-mesh link by which it is reached from the gate before.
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
        if left > right {
            self.ends[0] + (self.ends[1] - self.ends[0]) * (left / (left - right)).clamp(0.0, 1.0)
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
    rebuilt: Vec<Gate>,
}

impl Corridor {
    /// Fills `corners` and `points` with the shortest line through the gates, by narrowing a funnel
    /// from the last corner until one side crosses the other.
    pub(super) fn pull_taut(&mut self) {
        let Self { gates, corners, points, .. } = self;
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
        points.clear();
        points.push(corners[0].at);
        for pair in corners.windows(2) {
            let [Turn { gate: first, at: from }, Turn { gate: last, at: to }] = [pair[0], pair[1]];
            points.extend(
                gates[first + 1..last].iter().map(|gate| gate.crossing(from, to)).chain([to]),
            );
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

    /// Puts in `ray` the gates of a straight line from a spot to the point where the route crosses
    /// gate `last`, if that line is open and meets the route there. Gives the gate to go on from.
    pub(super) fn join(
        &mut self,
        mesh: &NavMesh,
        filter: &Filter,
        from: Spot,
        last: usize,
    ) -> Option<usize> {
        let target = self.points[last];
        let (region, arrived) = mesh.walk(filter, from, target, |gate| self.ray.push(gate));
        // Several regions meet at a corner, and the line may end in any that the route passes there.
        let is_there = |&index: &usize| {
            self.points[index].distance_squared(target) < 1e-6 && self.gates[index].jump.is_none()
        };
        let onwards = (last..self.gates.len()).take_while(|index| {
            is_there(index) && (*index == last || !self.gates[index - 1].is_point())
        });
        let before =
            (1..last).rev().take_while(|index| is_there(index) && !self.gates[*index].is_point());
        let after_last = onwards
            .clone()
            .last()
            .filter(|&index| !self.gates[index].is_point())
            .map(|index| index + 1);
        onwards
            .chain(before)
            .chain(after_last)
            .find(|&index| arrived && self.gates[index - 1].to == region)
    }

    /// Replaces stretches of the route with straight lines wherever those cost less. The search
    /// knows only one point of each portal, so its corridor can bend where the ground does not.
    pub(super) fn take_shortcuts(&mut self, mesh: &NavMesh, filter: &Filter) {
        for _ in 0..SHORTCUT_ROUNDS {
            let (mut corner, mut copied) = (0, 0);
            self.rebuilt.clear();
            while corner + 2 < self.corners.len() {
                let Turn { gate: first, at: from } = self.corners[corner];
                let is_pinned = self.gates[self.corners[corner + 1].gate].is_pinned;
                // The goal is tried from the start, so that open ground always gives one line.
                let reaches = [self.corners.len() - 1]
                    .into_iter()
                    .filter(|_| corner == 0)
                    .chain([corner + 3, corner + 2].into_iter().filter(|_| !is_pinned));
                let mut taken = None;
                for reach in reaches
                    .filter(|&reach| reach < self.corners.len() && first >= copied)
                    .collect::<arrayvec::ArrayVec<_, 3>>()
                {
                    let Turn { gate: last, at: to } = self.corners[reach];
                    self.ray.clear();
                    let Some(resume) = self
                        .join(mesh, filter, Spot { region: self.gates[first].to, at: from }, last)
                        .filter(|&resume| resume > first)
                    else {
                        continue;
                    };
                    let crossings = self
                        .ray
                        .iter()
                        .map(|gate| (gate, gate.crossing(from, to)))
                        .chain([(&self.gates[resume], to)]);
                    if cost_through(mesh, filter, self.gates[first].to, from, crossings)
                        < self.cost(mesh, filter, first, resume) - 1e-6
                    {
                        taken = Some((reach, resume));
                        break;
                    }
                }
                let Some((reach, resume)) = taken else {
                    corner += 1;
                    continue;
                };
                self.rebuilt.extend(self.gates[copied..=first].iter().chain(&self.ray));
                (corner, copied) = (reach, resume);
            }
            if copied == 0 {
                break;
            }
            self.rebuilt.extend(&self.gates[copied..]);
            self.gates.clear();
            for &gate in &self.rebuilt {
                // Out through a portal and straight back in is no move at all.
                match self.gates[..] {
                    [.., before, out]
                        if before.to == gate.to
                            && !gate.is_point()
                            && out.ends == [gate.ends[1], gate.ends[0]] =>
                    {
                        self.gates.pop();
                    }
                    _ => self.gates.push(gate),
                }
            }
            self.pull_taut();
        }
    }
}

/// The cost from a point of `region` through some gates, each crossed at the point given.
fn cost_through<'a>(
    mesh: &NavMesh,
    filter: &Filter,
    region: u32,
    mut at: DVec2,
    gates: impl Iterator<Item = (&'a Gate, DVec2)>,
) -> f64 {
    let (mut group, mut cost) = (mesh.slots[region as usize].group, 0.0);
    for (gate, point) in gates {
        let next = mesh.slots[gate.to as usize].group;
        cost += gate.jump.map_or_else(
            || at.distance(point) * filter.costs[usize::from(group)] + filter.crossing(group, next),
            |jump| mesh.jumps[&jump].cost,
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
