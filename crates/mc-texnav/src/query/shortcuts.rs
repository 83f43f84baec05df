//! Straightening a corridor's line by casting rays between its corners.

use super::corridor::{Corridor, Gate, Turn, cost_through};
use crate::geometry::distance_to_segment;
use crate::geometry::facing::TOUCH;
use crate::navmesh::{Filter, NavMesh, Spot};

/// Shortcuts open up new ones, but seldom for more rounds than this.
const SHORTCUT_ROUNDS: usize = 4;

impl Corridor {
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
        let found = onwards
            .chain(before)
            .chain(after_last)
            .find(|&index| self.gates[index - 1].to == region);
        if found.is_some() || !arrived || self.gates[last].jump.is_some() {
            return found.filter(|_| arrived);
        }
        // Where the route runs along a border, the line may end on its other side.
        let (slot, to) = (&mesh.slots[region as usize], self.gates[last - 1].to);
        slot.portals.iter().find(|portal| {
            portal.to == to
                && filter.crossing(slot.group, portal.group) == 0.0
                && distance_to_segment(target, portal.ends[0], portal.ends[1]) <= TOUCH / 8.0
        })?;
        self.ray.push(Gate { is_pinned: true, ..Gate::at(Spot { region: to, at: target }) });
        Some(last)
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
