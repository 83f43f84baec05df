//! The answer to a path query.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::corridor::Corridor;
use crate::{Filter, NavMesh, Region, RegionId, Status};

/// How far apart, in metres, heights are read along ground that is not flat.
const SAMPLING: f64 = 0.2;
/// How far above or below the line between a path's points the ground may be.
const HEIGHT_TOLERANCE: f64 = 0.04;

/// Something that an agent must do on its way.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Action {
    /// The name from the boundary's rule or the off-mesh link.
    pub name: String,
    /// Which of the path's [`points`](Path::points) it happens at. A link leads on to the next.
    pub index: usize,
}

/// A route, or the reason that there is none.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Path {
    status: Status,
    points: Vec<DVec3>,
    actions: Vec<Action>,
    regions: Vec<RegionId>,
    cost: f64,
    expanded: usize,
}

impl Path {
    /// An empty path, for a [`Search`](crate::Search) to fill.
    pub fn new() -> Self {
        Self::default()
    }

    /// How the query ended: `Found`, `Unreachable`, `OffMesh` or `OutOfBudget`.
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

    /// Its length in plan, in metres.
    pub fn length(&self) -> f64 {
        self.points
            .windows(2)
            .fold(0.0, |length, pair| length + pair[0].xz().distance(pair[1].xz()))
    }

    /// Each metre in plan times its group's cost, plus the costs of its actions.
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// How many nodes the search expanded: 0 if the answer needed no search.
    pub fn expanded(&self) -> usize {
        self.expanded
    }

    pub(super) fn reset(&mut self, status: Status, expanded: usize) {
        self.points.clear();
        self.actions.clear();
        self.regions.clear();
        (self.status, self.cost, self.expanded) = (status, 0.0, expanded);
    }

    /// Lays the corridor's taut line on the ground.
    pub(super) fn follow(&mut self, mesh: &NavMesh, filter: &Filter, corridor: &Corridor) {
        let Corridor { gates, corners, points, .. } = corridor;
        self.cost = corridor.cost(mesh, filter, 0, gates.len() - 1);
        self.regions.extend(gates.iter().map(|gate| Region { mesh, index: gate.to }.id()));
        self.regions.dedup();
        self.points.push(mesh.lift(gates[0].to, points[0]));

        let (mut line, mut corners) = (Line::new(), corners[1..].iter().peekable());
        for index in 1..gates.len() {
            let (region, gate, [from, to]) =
                (gates[index - 1].to, gates[index], [points[index - 1], points[index]]);
            let is_corner = corners.next_if(|corner| corner.0 == index).is_some();
            if let Some(jump) = gate.jump {
                self.actions.push(Action {
                    name: mesh.jumps[&jump].link.action.clone(),
                    index: self.points.len() - 1,
                });
                self.points.push(mesh.lift(gate.to, to));
                continue;
            }
            let slot = &mesh.slots[region as usize];
            let samples = if slot.plane.is_some() {
                1
            } else {
                (from.distance(to) / SAMPLING).ceil().max(1.0) as usize
            };
            for sample in 0..=samples {
                let at: DVec2 = if sample == samples {
                    to
                } else {
                    from.lerp(to, sample as f64 / samples as f64)
                };
                line.extend(mesh.lift(region, at), &mut self.points);
            }
            let action = filter.action(slot.group, mesh.slots[gate.to as usize].group);
            if is_corner || action.is_some() {
                line.finish(&mut self.points);
            }
            self.actions.extend(
                action.map(|name| Action { name: name.to_owned(), index: self.points.len() - 1 }),
            );
        }
    }
}

/// A straight run in plan from a path's last point, and the gradients that would pass near enough
/// to every height seen along it so far.
struct Line {
    tip: Option<DVec3>,
    gradients: [f64; 2],
}

impl Line {
    fn new() -> Self {
        Self { tip: None, gradients: [f64::NEG_INFINITY, f64::INFINITY] }
    }

    fn extend(&mut self, point: DVec3, points: &mut Vec<DVec3>) {
        let step = |points: &[DVec3]| {
            let offset = point - points[points.len() - 1];
            (offset.y, offset.xz().length().max(1e-9))
        };
        let (rise, run) = step(points);
        if !(self.gradients[0]..=self.gradients[1]).contains(&(rise / run)) {
            self.finish(points);
        }
        let (rise, run) = step(points);
        self.gradients = [
            self.gradients[0].max((rise - HEIGHT_TOLERANCE) / run),
            self.gradients[1].min((rise + HEIGHT_TOLERANCE) / run),
        ];
        self.tip = Some(point);
    }

    fn finish(&mut self, points: &mut Vec<DVec3>) {
        points.extend(
            std::mem::replace(self, Self::new())
                .tip
                .filter(|tip| tip.distance_squared(points[points.len() - 1]) > 1e-12),
        );
    }
}
