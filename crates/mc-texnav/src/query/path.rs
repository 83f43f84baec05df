//! The answer to a path query.

use glam::{DVec2, DVec3, Vec3Swizzles};
use mc_nav::Status;

use super::corridor::Corridor;
use super::profile::Profile;
use crate::geometry::Span;
use crate::geometry::outline::UNIT;
use crate::navmesh::{Entrance, Filter, Flight, NavMesh, Region, RegionId, Slot, Via};

/// A found link whose end has moved by more than this many metres is another.
const DRIFT: f64 = 0.05;

/// Something that an agent must do on its way.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Action {
    /// The name from the boundary's rule or the off-mesh link; or `jump`, `drop` or `climb`.
    pub name: String,
    /// Which of the path's [`points`](Path::points) it happens at. A link leads on to the next.
    pub index: usize,
    /// Where a link ends, which is that next point. A boundary has none.
    pub to: Option<DVec3>,
}

/// A link that a path takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Leap {
    via: Via,
    pub(crate) flight: Option<Flight>,
    /// The path's point that it leaves from.
    pub(crate) point: usize,
}

/// Where a path enters a region.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Entry {
    /// The path's last point at or before that place.
    pub(crate) point: usize,
    /// The cost so far.
    pub(crate) spent: f64,
}

/// A route, or the reason that there is none.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Path {
    status: Status,
    points: Vec<DVec3>,
    actions: Vec<Action>,
    regions: Vec<RegionId>,
    pub(crate) jumps: Vec<Leap>,
    /// One for each region.
    pub(crate) entries: Vec<Entry>,
    cost: f64,
    expanded: usize,
}

impl Path {
    /// An empty path, for a [`Search`](crate::Search) to fill.
    pub fn new() -> Self {
        Self::default()
    }

    /// How the query ended. An end on ground that the filter forbids is `Unreachable`.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Whether the route reaches the goal.
    pub fn is_found(&self) -> bool {
        self.status == Status::Found
    }

    /// Points on the surface: one at each turn and action, and more wherever the ground rises or
    /// dips by 4 cm between them. Empty if there is no route and no partial one was asked for.
    pub fn points(&self) -> &[DVec3] {
        &self.points
    }

    /// The boundary actions and off-mesh links, in order.
    pub fn actions(&self) -> &[Action] {
        &self.actions
    }

    /// The regions that it passes through, in order.
    pub fn regions(&self) -> &[RegionId] {
        &self.regions
    }

    /// The distance along its points, in metres.
    pub fn length(&self) -> f64 {
        self.points.windows(2).fold(0.0, |length, pair| length + pair[0].distance(pair[1]))
    }

    /// Its length seen from above, which is what costs and the shortest route go by.
    pub fn plan_length(&self) -> f64 {
        self.points
            .windows(2)
            .fold(0.0, |length, pair| length + pair[0].xz().distance(pair[1].xz()))
    }

    /// Each metre in plan times its group's cost, plus the costs of its actions. A line along a
    /// border that is free to cross pays the cheaper side.
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// How many nodes the search expanded: 0 if the answer needed no search.
    pub fn expanded(&self) -> usize {
        self.expanded
    }

    /// Whether every region and off-mesh link that it uses is still in `mesh`, and so whether it
    /// can still be followed. It takes one look-up for each.
    pub fn is_valid(&self, mesh: &NavMesh) -> bool {
        self.is_valid_over(mesh, 0..self.regions.len())
    }

    /// [`is_valid`](Self::is_valid), for some of its regions.
    pub(crate) fn is_valid_over(&self, mesh: &NavMesh, regions: std::ops::Range<usize>) -> bool {
        let Some(mesh) = self.regions.first().map_or(Some(mesh), |first| mesh.of_size(first.size))
        else {
            return false;
        };
        let is_there = |&Leap { via, point, .. }: &Leap| match via {
            Via::Placed(jump) => mesh.jumps.contains_key(&jump),
            Via::Found(_) => {
                let is_wanted = regions
                    .contains(&(self.entries.partition_point(|entry| entry.point <= point) - 1));
                !is_wanted
                    || mesh
                        .crossing(via, [self.points[point], self.points[point + 1]], DRIFT)
                        .is_some()
            }
        };
        self.regions[regions.clone()].iter().all(|&id| mesh.region(id).is_some())
            && self.jumps.iter().all(is_there)
    }

    pub(crate) fn reset(&mut self, status: Status, expanded: usize) {
        self.points.clear();
        self.actions.clear();
        self.regions.clear();
        self.jumps.clear();
        self.entries.clear();
        (self.status, self.cost, self.expanded) = (status, 0.0, expanded);
    }

    /// Lays the corridor's taut line on the ground.
    pub(super) fn follow(
        &mut self,
        mesh: &NavMesh,
        filter: &Filter,
        corridor: &Corridor,
        profile: &mut Profile,
    ) {
        let Corridor { gates, corners, points, .. } = corridor;

        self.points.push(mesh.lift(gates[0].to, points[0]));
        self.enter(Region { mesh, index: gates[0].to });

        let mut corners = corners[1..].iter().peekable();
        for index in 1..gates.len() {
            let (region, gate, [from, to]) =
                (gates[index - 1].to, gates[index], [points[index - 1], points[index]]);
            let is_corner = corners.next_if(|corner| corner.gate == index).is_some();
            if let Some(Entrance { bridge, .. }) = gate.entrance(mesh) {
                let (index, exit) = (self.points.len() - 1, mesh.lift(gate.to, to));
                self.jumps.push(Leap { via: bridge.via, flight: bridge.flight(), point: index });
                self.cost += mesh.fare(bridge.via, [self.points[index], exit]);
                self.enter(Region { mesh, index: gate.to });
                self.actions.push(Action {
                    name: mesh.action_of(bridge.via).into(),
                    index,
                    to: Some(exit),
                });
                self.points.push(exit);
                continue;
            }
            let slot = &mesh.slots[region as usize];
            profile.cross(mesh, region, [from, to], &mut self.points);
            let action = filter.action(slot.group, mesh.slots[gate.to as usize].group);
            if is_corner || action.is_some() {
                profile.finish(&mut self.points);
            }
            self.actions.extend(action.map(|name| Action {
                name: name.to_owned(),
                index: self.points.len() - 1,
                to: None,
            }));
            self.cost += leg_cost(filter, slot, [from, to])
                + filter.crossing(slot.group, mesh.slots[gate.to as usize].group);
            self.enter(Region { mesh, index: gate.to });
        }
    }

    fn enter(&mut self, region: Region<'_>) {
        if self.regions.last() != Some(&region.id()) {
            self.regions.push(region.id());
            self.entries.push(Entry { point: self.points.len() - 1, spent: self.cost });
        }
    }
}
/// What a straight line within a region costs.
#[inline]
fn leg_cost(filter: &Filter, slot: &Slot, ends: [DVec2; 2]) -> f64 {
    let rate = filter.costs[usize::from(slot.group)];
    let mut cost = ends[0].distance(ends[1]) * rate;
    for portal in slot.portals.iter().filter(|portal| portal.group != slot.group) {
        let saving = rate - filter.costs[usize::from(portal.group)];
        if saving > 0.0
            && filter.crossing(slot.group, portal.group) + filter.crossing(portal.group, slot.group)
                == 0.0
        {
            let (direction, length) = (portal.ends[1] - portal.ends[0]).normalize_and_length();
            let offsets = ends.map(|end| end - portal.ends[0]);
            if offsets.iter().all(|&offset| direction.perp_dot(offset).abs() <= UNIT) {
                cost -= saving
                    * Span::of(offsets.map(|offset| direction.dot(offset)))
                        .clamped_to(Span::new(0.0, length))
                        .length();
            }
        }
    }
    cost
}
