//! An agent as the game sees it.

use glam::{DVec3, Vec2, Vec3Swizzles};
use mc_nav::AgentState;
use mc_nav::internal::Disc;

use super::AgentId;
use super::member::{Footing, Member};

/// The seconds in which a driven agent is drawn back onto the navmesh.
const RECALL: f64 = 0.25;

/// An agent or a body of a [`Crowd`](crate::Crowd), as the last update left it.
#[derive(Clone, Copy, Debug)]
pub struct CrowdAgent<'a> {
    pub(super) id: AgentId,
    pub(super) member: &'a Member,
    pub(super) disc: &'a Disc,
}

fn level(velocity: Vec2) -> DVec3 {
    velocity.as_dvec2().extend(0.0).xzy()
}

impl<'a> CrowdAgent<'a> {
    /// Its handle.
    pub fn id(self) -> AgentId {
        self.id
    }

    /// Where its feet are.
    pub fn position(self) -> DVec3 {
        match self.member {
            Member::Body { position, .. } => *position,
            Member::Walker(walker) if walker.mover.is_driven || walker.is_newly_placed => {
                walker.placed
            }
            _ => self.disc.position,
        }
    }

    /// Its radius.
    pub fn radius(self) -> f64 {
        self.disc.build.radius.into()
    }

    /// How it moved in plan, in metres a second. Exactly zero at rest.
    pub fn velocity(self) -> DVec3 {
        let is_ours = self.member.walker().is_some_and(|walker| !walker.mover.is_driven);
        level(if is_ours { self.disc.advice } else { self.disc.velocity })
    }

    /// The level velocity to give a [driven](crate::Mover::driven) agent. For any other it is the
    /// [`velocity`](Self::velocity).
    pub fn desired_velocity(self) -> DVec3 {
        match self.member.walker().filter(|walker| walker.mover.is_driven) {
            Some(walker) if walker.footing == Footing::Standing && !walker.is_held => {
                let recall = (self.disc.position - walker.placed).with_y(0.0) / RECALL;
                let recall = if self.disc.advice == Vec2::ZERO { DVec3::ZERO } else { recall };
                (level(self.disc.advice) + recall).clamp_length_max(walker.mover.speed)
            }
            Some(_) => DVec3::ZERO,
            None => self.velocity(),
        }
    }

    /// What it is doing. A body is always idle.
    pub fn state(self) -> AgentState {
        self.member.walker().map_or(AgentState::Idle, |walker| walker.state())
    }

    /// Its goal, which it keeps after it arrives.
    pub fn goal(self) -> Option<DVec3> {
        self.member.walker()?.goal
    }

    /// The points of its route that it has yet to pass. The ground between them need not be flat.
    pub fn waypoints(self) -> impl Iterator<Item = DVec3> + use<'a> {
        let stops = self.member.walker().into_iter().flat_map(|walker| walker.route.ahead());
        stops.map(|stop| stop.waypoint.point)
    }
}
