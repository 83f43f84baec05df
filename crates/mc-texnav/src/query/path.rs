//! The answer to a path query.

use glam::{DVec2, DVec3, Vec3Swizzles};
use mc_nav::Status;

use super::corridor::Corridor;
use crate::navmesh::{Filter, NavMesh, Region, RegionId};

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

/// An off-mesh link that a path takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Leap {
    jump: u32,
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

    /// Each metre in plan times its group's cost, plus the costs of its actions.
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
        self.regions[regions].iter().all(|&id| mesh.region(id).is_some())
            && self.jumps.iter().all(|leap| mesh.jumps.contains_key(&leap.jump))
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
    pub(super) fn follow(&mut self, mesh: &NavMesh, filter: &Filter, corridor: &Corridor) {
        let Corridor { gates, corners, points, .. } = corridor;
        self.cost = corridor.cost(mesh, filter, 0, gates.len() - 1);
        self.points.push(mesh.lift(gates[0].to, points[0]));
        self.enter(Region { mesh, index: gates[0].to }, 0.0);
        let mut spent = 0.0;

        let (mut line, mut corners) = (Line::new(), corners[1..].iter().peekable());
        for index in 1..gates.len() {
            let (region, gate, [from, to]) =
                (gates[index - 1].to, gates[index], [points[index - 1], points[index]]);
            let is_corner = corners.next_if(|corner| corner.gate == index).is_some();
            if let Some(jump) = gate.jump {
                self.jumps.push(Leap { jump, point: self.points.len() - 1 });
                spent += mesh.jumps[&jump].cost;
                self.enter(Region { mesh, index: gate.to }, spent);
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
                let grain = mesh.tiles[&slot.tile].surface.grain();
                let spacing = grain.map_or(SAMPLING, |grain| SAMPLING.min(grain * 0.4));
                (from.distance(to) / spacing).ceil().max(1.0) as usize
            };
            let (mut last, mut rise) = (mesh.lift(region, from), 0.0);
            line.extend(last, &mut self.points);
            for sample in 1..=samples {
                let point = mesh.lift(
                    region,
                    if sample == samples {
                        to
                    } else {
                        from.lerp(to, sample as f64 / samples as f64)
                    },
                );
                if slot.plane.is_none() && (point.y - last.y - rise).abs() > 2.0 * HEIGHT_TOLERANCE
                {
                    for_each_bend(&|at| mesh.lift(region, at), [last, point], &mut |bend| {
                        line.extend(bend, &mut self.points)
                    });
                }
                line.extend(point, &mut self.points);
                (last, rise) = (point, point.y - last.y);
            }
            let action = filter.action(slot.group, mesh.slots[gate.to as usize].group);
            if is_corner || action.is_some() {
                line.finish(&mut self.points);
            }
            self.actions.extend(
                action.map(|name| Action { name: name.to_owned(), index: self.points.len() - 1 }),
            );
            spent += from.distance(to) * filter.costs[usize::from(slot.group)];
            self.enter(Region { mesh, index: gate.to }, spent);
        }
    }

    fn enter(&mut self, region: Region<'_>, spent: f64) {
        if self.regions.last() != Some(&region.id()) {
            self.regions.push(region.id());
            self.entries.push(Entry { point: self.points.len() - 1, spent });
        }
    }
}

/// Visits points of the ground between two others, in order, wherever it is not straight.
fn for_each_bend(
    lift: &impl Fn(DVec2) -> DVec3,
    [from, to]: [DVec3; 2],
    visit: &mut impl FnMut(DVec3),
) {
    let middle = lift(from.xz().midpoint(to.xz()));
    if (middle.y - from.y.midpoint(to.y)).abs() > HEIGHT_TOLERANCE / 2.0
        && from.xz().distance(to.xz()) > SAMPLING / 20.0
    {
        for_each_bend(lift, [from, middle], visit);
        visit(middle);
        for_each_bend(lift, [middle, to], visit);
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
