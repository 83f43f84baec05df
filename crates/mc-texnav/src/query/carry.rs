//! Carrying a route over from the navmesh that it was found on to the one that there is now, by searching
//! again across each stretch that has changed.

use glam::{DVec3, Vec3Swizzles};

use super::corridor::{Corridor, Gate};
use super::request::Request;
use super::router::Router;
use super::settings::Aim;
use crate::navmesh::{NavMesh, Region, Spot};

/// A search starts and ends this many regions clear of a change, so that it has room to turn.
const MARGIN: usize = 2;
/// The most nodes for all the stretches together.
const BUDGET: usize = 4096;
/// A route that gets dearer than this may no longer go the best way round.
const TOLERANCE: f64 = 1.03;

impl Router {
    /// Makes the corridor, which was found on `old`, a route for `request`. Says whether that worked, and
    /// how many nodes it took. `between` makes the request for a stretch.
    pub(super) fn carry_over<'a>(
        &mut self,
        old: &NavMesh,
        request @ Request { mesh, filter, .. }: Request<'a>,
        aim: Aim,
        between: impl Fn([Spot; 2]) -> Request<'a>,
    ) -> (bool, usize) {
        let Some(region) = request.goal_region else { return (false, 0) };
        let ends = [request.start, Spot { region, at: request.goal.xz() }];
        let is_stale = stale_gates(&self.corridor, old, mesh, ends);
        if !is_stale.contains(&true) {
            return (true, 0);
        }
        let mut route = std::mem::take(&mut self.corridor);
        let (cost, last) = (route.whole_cost(old, filter), route.gates.len() - 1);
        if aim == Aim::Shortest {
            // Its gates are windows of sight, which hold only from the corners that they were seen from.
            route.fix_corners();
        }
        let halfway = |index: usize| {
            let next = if route.gates[index + 1].jump.is_some() { index } else { index + 1 };
            Spot {
                region: route.gates[index].to,
                at: route.points[index].midpoint(route.points[next]),
            }
        };

        let (mut gates, mut spent, mut index) = (Vec::<Gate>::new(), 0, 0);
        while index <= last {
            if !is_stale[index] {
                gates.push(route.gates[index]);
                index += 1;
                continue;
            }
            let resume = (index..last).find(|&later| !is_stale[later]);
            let from = index.checked_sub(1).map_or(ends[0], halfway);
            let stretch = between([from, resume.map_or(ends[1], halfway)]);
            self.begin(stretch, aim, false);
            spent += self.run(stretch, BUDGET - spent).1;
            if !self.finish(stretch) {
                return (false, spent);
            }

            if aim == Aim::Shortest {
                self.corridor.fix_corners();
            }
            gates.extend(&self.corridor.gates);
            index = resume.unwrap_or(last) + 1;
        }
        self.corridor.gates = gates;
        self.corridor.pull_taut();
        if aim != Aim::Shortest {
            self.corridor.take_shortcuts(mesh, filter);
        }
        (self.corridor.whole_cost(mesh, filter) <= cost * TOLERANCE + 1e-6, spent)
    }
}

/// For each gate, whether it or one near it leads to something that is gone.
fn stale_gates(corridor: &Corridor, old: &NavMesh, mesh: &NavMesh, ends: [Spot; 2]) -> Vec<bool> {
    let last = corridor.gates.len() - 1;
    let mut is_stale = vec![false; last + 1];
    for (index, gate) in corridor.gates.iter().enumerate() {
        let is_there = |index: u32| {
            let [before, now] =
                [old, mesh].map(|mesh| mesh.slots[gate.to as usize].entrances.get(index as usize));
            before == now
        };
        let own = Spot { region: gate.to, at: corridor.points[index] };
        if mesh.region(Region { mesh: old, index: gate.to }.id()).is_none()
            || !gate.jump.is_none_or(is_there)
            || index == 0 && own != ends[0]
            || index == last && own != ends[1]
        {
            is_stale[index.saturating_sub(MARGIN)..=last.min(index + MARGIN)].fill(true);
        }
    }
    is_stale
}

/// Where a corridor that was found on `old` ends.
pub(super) fn end_of(corridor: &Corridor, old: &NavMesh) -> DVec3 {
    let last = corridor.gates.len() - 1;
    old.lift(corridor.gates[last].to, corridor.points[last])
}
