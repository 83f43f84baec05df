//! Following a route: where an agent makes for before a step, and what the step has brought it to.

use glam::{DVec3, Vec2, Vec3Swizzles};
use mc_nav::Status;
use mc_nav::internal::{Disc, Errand, Role};

use super::member::{Footing, Need, Trip, Walker};
use super::surface::sees;
use super::{Event, EventKind};
use crate::navmesh::NavMesh;
use crate::query::Purpose;

/// The least time between two checks that an agent can see its waypoint, in seconds.
const LOOK: f64 = 0.25;
/// The seconds without progress after which an agent is reported as held up.
const HELD_UP: f32 = 5.0;
/// An agent stops insisting on its place at this return to it, or two could displace each other for ever.
const RETURNS: u8 = 4;

/// One step of the crowd.
#[derive(Clone, Copy)]
pub(super) struct Tick<'a> {
    pub(super) mesh: &'a NavMesh,
    pub(super) clock: f64,
    pub(super) seconds: f64,
}

impl Tick<'_> {
    /// With the navmesh of an agent's size, which is the one that all its methods take.
    #[inline]
    pub(super) fn of(self, walker: &Walker) -> Self {
        Self { mesh: walker.own(self.mesh), ..self }
    }
}

/// The longest leg of a route, which bounds the cost of looking along one.
pub(super) fn spacing(mesh: &NavMesh) -> f64 {
    4.0 * mesh.default_snap_radius()
}

impl Walker {
    /// Tells avoidance what it is and where it is going.
    #[inline]
    pub(super) fn aim(&mut self, tick: Tick<'_>, disc: &mut Disc) {
        disc.errand = Errand::default();
        disc.role = match self.footing {
            Footing::Standing if self.is_held => Role::Fixed,
            Footing::Standing if self.mover.is_driven => Role::Advised,
            Footing::Standing => Role::Free,
            Footing::Carried { .. } | Footing::Played { .. } => Role::Fixed,
            Footing::Off(mc_nav::AgentState::Stranded) => Role::Fixed,
            Footing::Lost | Footing::Off(_) => Role::Absent,
        };
        if !matches!(disc.role, Role::Free | Role::Advised) {
            if !matches!(self.footing, Footing::Carried { .. }) {
                disc.advice = Vec2::ZERO;
                disc.velocity = if self.mover.is_driven { disc.velocity } else { Vec2::ZERO };
            }
            return;
        }
        if let Trip::Settled { gap } = self.trip {
            disc.errand.goal = self.goal;
            if disc.has_been_displaced(gap) {
                (self.trip, self.returns) = (Trip::Returning, self.returns.saturating_sub(1));
                self.ask(Need::Search, tick.clock);
            }
            return;
        }
        self.pass_waypoints(tick, disc);
        let Some(stop) = self.route.get(0).filter(|_| disc.build.speed > 0.0) else { return };
        if stop.is_doubtful && self.need == Need::Search {
            return;
        }
        let mut errand = Errand::towards(disc.position, stop.waypoint.point, stop.beyond);
        if let Purpose::Boundary { beyond } = stop.waypoint.purpose
            && errand.leg < reach(tick, disc)
        {
            let over = stop.waypoint.point + beyond.as_dvec2().extend(0.0).xzy();
            errand = Errand::towards(disc.position, over, stop.beyond);
        }
        let goal = self.goal.filter(|_| self.route.next_link().is_none());
        disc.errand =
            Errand { goal, insists: self.trip != Trip::Returning || self.returns > 0, ..errand };
    }

    /// Drops the waypoints that it no longer needs, and asks for a mend if it has lost sight of the next.
    #[inline]
    fn pass_waypoints(&mut self, tick: Tick<'_>, disc: &Disc) {
        let (mesh, spot) = (tick.mesh, self.spot(disc));
        let looks = self.has_strayed && tick.clock >= self.next_look;
        let mut is_in_sight = !looks;
        while let Some((stop, next)) = self.route.get(0).zip(self.route.get(1)) {
            let offset = stop.waypoint.point.xz() - spot.at;
            let is_within = |distance: f64| offset.length_squared() < distance * distance;
            let is_near = is_within(reach(tick, disc).into());
            let filter = &*self.mover.filter;
            let is_passed = match stop.waypoint.purpose {
                Purpose::Link(_) => false,
                Purpose::Boundary { .. } => is_near && stop.waypoint.group == self.group,
                _ if is_near && sees(mesh, filter, spot, &next.waypoint, f64::MAX) => true,
                // A line along a wall can be hidden by rounding from everywhere but its very start.
                _ if is_within(1e-3 + 0.6 * f64::from(disc.gait.length()) * tick.seconds) => true,
                Purpose::Marker
                    if is_within(spacing(mesh) / 2.0) && tick.clock >= self.next_look =>
                {
                    self.next_look = tick.clock + LOOK;
                    sees(
                        mesh,
                        self.filter(),
                        spot,
                        &next.waypoint,
                        self.rate_near(stop.waypoint.group),
                    )
                }
                _ => {
                    looks
                        && is_within(spacing(mesh))
                        && sees(mesh, filter, spot, &next.waypoint, self.rate_near(self.group))
                }
            };

            if !is_passed {
                break;
            }
            is_in_sight = true;
            self.route.pass();
        }
        if looks {
            (self.has_strayed, self.next_look) = (false, tick.clock + LOOK);
        }
        if !is_in_sight
            && self
                .route
                .get(0)
                .is_some_and(|stop| !sees(mesh, self.filter(), spot, &stop.waypoint, f64::MAX))
        {
            self.route.set_doubtful(0, true);
            self.ask(Need::Mend, tick.clock);
        }
    }

    /// The dearer of what a metre costs where it is and on `group`.
    pub(super) fn rate_near(&self, group: u8) -> f64 {
        let costs = &self.filter().costs;
        costs[usize::from(self.group)].max(costs[usize::from(group)])
    }

    /// Takes note of what avoidance did.
    #[inline]
    pub(super) fn review_step(&mut self, disc: &mut Disc, events: &mut Vec<Event>) {
        self.has_strayed |= std::mem::take(&mut disc.was_deflected);
        let is_held_up = disc.standing.stalled >= HELD_UP;
        if is_held_up && !self.is_held_up {
            self.report(EventKind::HeldUp, events);
        }
        self.is_held_up = is_held_up;
        let Some(goal) = self.goal.filter(|_| disc.has_arrived) else { return };
        self.route.clear();
        if self.need == Need::Search {
            // The route was to an earlier goal.
            return;
        }
        self.need = Need::Nothing;
        if self.route.status != Status::Found {
            return self.block(self.route.status, events);
        }
        let gap = goal.xz().distance(disc.position.xz()) as f32;
        if self.trip != Trip::Returning {
            self.report(EventKind::Arrived, events);
            self.returns = if gap <= disc.build.radius { RETURNS } else { 0 };
        }
        self.trip = Trip::Settled { gap };
    }

    /// Reports the action of a gated boundary that it has crossed, if that has one.
    pub(super) fn cross(&mut self, [from, to]: [u8; 2], at: DVec3, events: &mut Vec<Event>) {
        if self.way_into(to).is_some() {
            self.route.pass();
        }
        (self.has_strayed, self.next_look) = (true, 0.0);
        if let Some(name) = self.mover.filter.action(from, to) {
            let is_played = self.mover.is_played(name);
            self.report(
                EventKind::Action { name: name.into(), from: at, to: None, is_played },
                events,
            );
            self.footing = if is_played { Footing::Played { to: None } } else { self.footing };
        }
    }
}

/// How near an agent must be to a waypoint to count as at it.
#[inline]
pub(super) fn reach(tick: Tick<'_>, disc: &Disc) -> f32 {
    disc.build.radius / 2.0 + 1.5 * disc.build.speed * tick.seconds as f32
}
