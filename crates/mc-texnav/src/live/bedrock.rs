//! The world and the props under a live navmesh, for agents that fall and are buried.

use glam::{DVec3, Vec3Swizzles};
use mc_chunks::{Change, SampleBox, World};
use mc_nav::AgentState;
use mc_nav::internal::Feet;

use super::LiveNavMesh;
use crate::crowd::{Bedrock, Crowd, Event};
use crate::error::Error;
use crate::navmesh::NavMeshSettings;

#[derive(Clone, Copy)]
pub(super) struct Terrain<'a> {
    pub(super) world: &'a World,
    pub(super) live: &'a LiveNavMesh,
}

impl Bedrock for Terrain<'_> {
    fn is_ahead_at(&self, point: DVec3) -> bool {
        let Self { world, live } = self;
        let (key, margin) = (live.mesh.builder.key_at(point.xz()), live.lattices.margin + 1);
        let cell = (point / world.cell_size()).floor().as_ivec3().xz();
        let is_near = |area: SampleBox| {
            (area.min().xz() - margin).cmple(cell).all()
                && (area.max().xz() + margin).cmpge(cell).all()
        };
        let touches = |change| match change {
            Change::Crossings(area) => is_near(area),
            Change::Loaded(chunk) | Change::Unloaded(chunk) => is_near(world.chunk_box(chunk)),
            _ => false,
        };
        live.schedule.is_pending(key)
            || world.changes_since(live.seen).is_none_or(|changes| changes.into_iter().any(touches))
    }

    fn settle(
        &self,
        settings: &NavMeshSettings,
        feet: &mut Feet,
        seconds: f64,
    ) -> Result<Option<AgentState>, Error> {
        let Self { world, live } = self;

        let floor = live
            .props
            .floor_under(&live.mesh.builder, feet.position + DVec3::Y * (settings.step + 1e-3));
        let state = feet.settle(world, settings.step, floor, seconds)?;
        let ankle = feet.position + DVec3::Y * 0.01 * world.cell_size();
        let is_squeezed = matches!(state, None | Some(AgentState::Falling))
            && world
                .raycast(ankle, DVec3::Y, settings.height / 2.0)?
                .is_some_and(|hit| hit.normal.y < 0.0);
        Ok(if is_squeezed { Some(AgentState::Buried) } else { state })
    }

    fn is_clear(&self, settings: &NavMeshSettings, from: DVec3, to: DVec3) -> Result<bool, Error> {
        for lift in
            [settings.step.max(settings.height / 4.0), settings.step.midpoint(settings.height)]
        {
            if from != to
                && self
                    .world
                    .raycast(from + DVec3::Y * lift, to - from, from.distance(to))?
                    .is_some()
            {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Crowd {
    /// [`update`](Self::update) for a navmesh that follows a world. Call it after the navmesh's own update.
    /// Agents fall where the ground is dug away, are buried where it is filled in, and walk back onto the
    /// navmesh when they can.
    ///
    /// # Errors
    ///
    /// Those of [`update`](Self::update). [`Error::World`] if the ground under an agent cannot be read; that
    /// agent waits, and the others have moved.
    pub fn update_live(
        &mut self,
        world: &World,
        live: &LiveNavMesh,
        seconds: f64,
        events: &mut Vec<Event>,
    ) -> Result<(), Error> {
        let revision = live.is_current(world).then(|| world.revision());
        self.update_on(&live.mesh, Some((&Terrain { world, live }, revision)), seconds, events)
    }
}
