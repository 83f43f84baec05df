//! Keeping agents on the navmesh when it changes under them, or the game moves them.

use glam::{DVec3, Vec2, Vec3Swizzles};
use mc_nav::AgentState;
use mc_nav::internal::{Disc, Feet};

use super::follow::Tick;
use super::member::{Footing, Passage, Trip, Walker};
use super::surface::slide;
use super::{Event, EventKind};
use crate::error::Error;
use crate::geometry::convex;
use crate::navmesh::{Landing, NavMesh, NavMeshSettings, Spot};

/// An agent that is within this many metres of a region in plan is in it.
const HAIR: f64 = 1e-3;
/// What the game moves faster than this, in metres a second, it has put somewhere else.
const TELEPORT: f64 = 100.0;

/// The solid ground under a navmesh that follows it. `size` has the settings of the agent that asks.
pub(crate) trait Bedrock {
    /// Whether the navmesh may not yet show the ground at `point` as it is.
    fn is_ahead_at(&self, point: DVec3) -> bool;

    /// Lets `seconds` pass, and says why the feet are not standing if they are not.
    fn settle(
        &self,
        size: &NavMeshSettings,
        feet: &mut Feet,
        seconds: f64,
    ) -> Result<Option<AgentState>, Error>;

    /// Whether nothing solid is in the way of a straight walk.
    fn is_clear(&self, size: &NavMeshSettings, from: DVec3, to: DVec3) -> Result<bool, Error>;
}

/// The velocity of what the game has moved.
pub(super) fn velocity_of(from: DVec3, to: DVec3, seconds: f64) -> Vec2 {
    let velocity = (to - from).xz() / seconds;
    if velocity.length() <= TELEPORT { velocity.as_vec2() } else { Vec2::ZERO }
}

impl Walker {
    /// Takes up the position that the game has given, if it has.
    #[inline]
    pub(super) fn take_placing(
        &mut self,
        tick: Tick<'_>,
        disc: &mut Disc,
        events: &mut Vec<Event>,
    ) {
        let before = disc.position;
        if std::mem::take(&mut self.is_newly_placed) {
            if let Footing::Played { .. } = self.footing {
                disc.position = self.placed;
            } else if !(self.mover.is_driven && self.track(tick.mesh, disc, events)) {
                self.teleport(tick, disc);
            }
        }
        if self.mover.is_driven && tick.seconds > 0.0 {
            disc.velocity = velocity_of(before, disc.position, tick.seconds);
        }
    }

    /// Follows a driven agent over the surface, and says whether that led to where it is.
    fn track(&mut self, mesh: &NavMesh, disc: &mut Disc, events: &mut Vec<Event>) -> bool {
        if self.footing != Footing::Standing || mesh.region(self.region).is_none() {
            return false;
        }
        let (settings, spot, target) = (mesh.settings(), self.spot(disc), self.placed.xz());
        let margin = settings.radius + f64::from(disc.build.radius) + settings.height / 16.0;
        // A boundary that is not on its route counts only once the agent is well over it.
        let stride = [false, true].into_iter().map(|crosses_any| {
            slide(mesh, self.filter(), spot, target, |_, portal| {
                crosses_any || self.is_bound_for(portal)
            })
        });
        let Some(stride) = { stride }.find(|stride| {
            let off = stride.landing.point - self.placed;
            off.xz().length() <= margin && off.y.abs() <= settings.height
        }) else {
            return false;
        };
        self.stand(mesh, disc, stride.landing);
        self.has_strayed = true;
        stride.crossed.into_iter().for_each(|groups| self.cross(groups, self.placed, events));
        true
    }

    fn teleport(&mut self, Tick { mesh, clock, .. }: Tick<'_>, disc: &mut Disc) {
        let found = mesh.snap(self.filter(), self.placed, mesh.default_snap_radius()).ok();
        let is_far = self.placed.distance(disc.position) > mesh.default_snap_radius();
        if is_far || matches!(self.passage, Passage::Taking { .. }) {
            (self.passage, disc.gait) = (Passage::None, Vec2::ZERO);
            disc.standing.start_afresh();
            if let Trip::Settled { .. } | Trip::Returning = self.trip {
                self.trip = Trip::Going;
            }
            self.lose_route(clock);
        }
        (disc.position, self.fall, self.has_strayed) = (self.placed, None, true);
        match found {
            Some(landing) => self.stand(mesh, disc, landing),
            None if self.mover.is_driven && matches!(self.footing, Footing::Off(_)) => {}
            None => self.footing = Footing::Lost,
        }
    }

    /// Finds what it stands on, if that may have changed. `is_shaken` says whether anything has, anywhere.
    #[inline]
    pub(super) fn keep_footing(
        &mut self,
        tick: Tick<'_>,
        disc: &mut Disc,
        bedrock: Option<&dyn Bedrock>,
        is_shaken: bool,
        events: &mut Vec<Event>,
    ) -> Result<(), Error> {
        if !is_shaken && !matches!(self.footing, Footing::Lost | Footing::Off(AgentState::Falling))
        {
            return Ok(());
        }
        let bedrock = bedrock.filter(|_| !self.mover.is_driven);
        let lags = bedrock.is_some_and(|bedrock| bedrock.is_ahead_at(disc.position));
        match (self.footing, self.passage) {
            (Footing::Played { .. }, _) | (_, Passage::Taking { .. }) => Ok(()),
            (Footing::Standing, _) if !lags && tick.mesh.region(self.region).is_some() => Ok(()),
            _ => self.find_footing(tick, disc, bedrock, lags, events),
        }
    }

    fn find_footing(
        &mut self,
        Tick { mesh, clock, seconds }: Tick<'_>,
        disc: &mut Disc,
        bedrock: Option<&dyn Bedrock>,
        lags: bool,
        events: &mut Vec<Event>,
    ) -> Result<(), Error> {
        let mut feet = self.feet(disc);
        // A navmesh that is current has room for an agent, whatever a ray along a thin lip would say.
        let is_sure =
            !lags && self.fall.is_none() && self.find_ground(mesh, feet.position, HAIR).is_some();
        let mut state = match bedrock.filter(|_| !is_sure) {
            Some(bedrock) => bedrock.settle(mesh.settings(), &mut feet, seconds)?,
            None => None,
        };
        (disc.position, self.fall) = (feet.position, feet.fall);
        let was_standing = self.footing == Footing::Standing;
        if state.is_none() {
            if let Some(landing) =
                self.find_ground(mesh, feet.position, mesh.settings().step.max(HAIR))
            {
                self.stand(mesh, disc, landing);
                self.has_strayed |= !was_standing;
                return Ok(());
            }
            if let Some(landing) = self.way_back(mesh, feet.position, bedrock)? {
                if self.mover.is_driven {
                    self.stand(mesh, disc, landing);
                } else {
                    let waited = if let Footing::Carried { waited, .. } = self.footing {
                        waited
                    } else {
                        0.0
                    };
                    self.footing = Footing::Carried { to: landing.point, waited };
                }
                self.has_strayed = true;
                return Ok(());
            }
            state = Some(if lags { AgentState::Waiting } else { AgentState::Stranded });
        }
        let Some(state) = state.filter(|&state| self.footing != Footing::Off(state)) else {
            return Ok(());
        };
        (self.footing, disc.gait) = (Footing::Off(state), Vec2::ZERO);
        self.lose_route(clock);
        match state {
            AgentState::Falling => self.report(EventKind::Fell, events),
            AgentState::Buried => self.report(EventKind::Buried, events),
            AgentState::Stranded => self.report(EventKind::Stranded, events),
            AgentState::Blocked(status) => self.report(EventKind::Blocked(status), events),
            _ => {}
        }
        Ok(())
    }

    /// The region under `point` and within `rise` of it. On a border, that is the one on its own side.
    pub(super) fn find_ground(&self, mesh: &NavMesh, point: DVec3, rise: f64) -> Option<Landing> {
        let own = mesh.region(self.region).map(|region| {
            let at = convex::nearest(&mesh.slots[region.index as usize].points, point.xz());
            mesh.land(Spot { region: region.index, at })
        });
        let fits = |landing: &Landing| {
            self.filter().allows(mesh.slots[landing.region as usize].group)
                && landing.point.xz().distance(point.xz()) <= HAIR
                && (landing.point.y - point.y).abs() <= rise
        };
        own.filter(fits).or_else(|| {
            let order = |landing: &Landing| {
                (
                    mesh.slots[landing.region as usize].group != self.group,
                    landing.point.distance(point),
                )
            };
            let mut best: Option<Landing> = None;
            mesh.for_each_near(
                point,
                HAIR,
                |_| true,
                |found| {
                    if fits(&found) && best.is_none_or(|best| order(&found) < order(&best)) {
                        best = Some(found);
                    }
                },
            );
            best
        })
    }

    /// The nearest point of the navmesh, if it can walk straight there.
    fn way_back(
        &self,
        mesh: &NavMesh,
        from: DVec3,
        bedrock: Option<&dyn Bedrock>,
    ) -> Result<Option<Landing>, Error> {
        let found =
            mesh.locate(from, mesh.default_snap_radius(), |group| self.filter().allows(group));
        let Some(landing) = found.filter(|landing| mesh.settings().can_climb(landing.point - from))
        else {
            return Ok(None);
        };
        Ok(bedrock
            .map_or(Ok(true), |bedrock| bedrock.is_clear(mesh.settings(), from, landing.point))?
            .then_some(landing))
    }
}
