//! A crowd's update, stage by stage.

use mc_chunks::Revision;
use mc_field::internal::check_setting;
use mc_nav::internal::steps_of;

use super::changes::Changes;
use super::follow::Tick;
use super::footing::{Bedrock, velocity_of};
use super::member::{Footing, Member, Passage, walkers};
use super::surface::Surface;
use super::{Crowd, Event};
use crate::error::Error;
use crate::navmesh::NavMesh;

impl Crowd {
    /// Lets `seconds` pass, and fills `events` with what happened. On a [`LiveNavMesh`](crate::LiveNavMesh),
    /// [`update_live`](Self::update_live) also lets agents fall and be buried.
    ///
    /// A long frame is cut into steps of about 1/20 s, and one of over 10 s counts as 10 s.
    ///
    /// # Errors
    ///
    /// [`Error::Setting`] if `seconds` is NaN or negative, and [`Error::Foreign`] if the agents were added on
    /// another navmesh. Nobody has moved.
    pub fn update(
        &mut self,
        mesh: &NavMesh,
        seconds: f64,
        events: &mut Vec<Event>,
    ) -> Result<(), Error> {
        self.update_on(mesh, None, seconds, events)
    }

    /// `bedrock` comes with the world's revision, or with none while the navmesh lags behind it.
    pub(crate) fn update_on(
        &mut self,
        mesh: &NavMesh,
        bedrock: Option<(&dyn Bedrock, Option<Revision>)>,
        seconds: f64,
        events: &mut Vec<Event>,
    ) -> Result<(), Error> {
        events.clear();
        check_setting("the time step", seconds, 0.0..=1e9)?;
        self.check_all(mesh)?;
        let tick = Tick { mesh, clock: self.solver.clock, seconds };
        let result = self.prepare(tick, bedrock, events);
        let agents = (&mut self.members[..], &mut self.discs[..]);
        self.planner.run(mesh, agents, self.settings.budget, tick.clock, events);
        for seconds in steps_of(seconds) {
            self.step(Tick { mesh, clock: self.solver.clock, seconds }, events);
        }
        result
    }

    /// Says whether the navmesh has changed. Its sizes all change together.
    pub(super) fn catch_up(&mut self, mesh: &NavMesh) -> bool {
        let sizes = usize::from(mesh.builder.first_size) + mesh.each_size().count();
        self.changes.resize_with(sizes, Changes::default);
        mesh.each_size().fold(false, |any, mesh| {
            any | self.changes[usize::from(mesh.builder.first_size)].catch_up(mesh)
        })
    }

    /// Takes in what the game, the navmesh and the world have done. An error holds up only its own agent.
    fn prepare(
        &mut self,
        tick: Tick<'_>,
        bedrock: Option<(&dyn Bedrock, Option<Revision>)>,
        events: &mut Vec<Event>,
    ) -> Result<(), Error> {
        let has_changed = self.catch_up(tick.mesh);
        let has_moved = bedrock.is_some_and(|(_, now)| {
            std::mem::replace(&mut self.revision, now) != now || now.is_none()
        });
        let (bedrock, mut result) = (bedrock.map(|(bedrock, _)| bedrock), Ok(()));
        self.planner.clear_requests(self.members.len());
        for (member, disc) in self.members.iter_mut().zip(&mut self.discs) {
            match member {
                Member::Walker(walker) => {
                    let tick = tick.of(walker);
                    walker.take_placing(tick, disc, events);
                    if let Err(error) =
                        walker.keep_footing(tick, disc, bedrock, has_changed || has_moved, events)
                    {
                        walker.footing = Footing::Lost;
                        result = result.and(Err(error));
                    }
                    if has_changed {
                        self.changes[usize::from(walker.mover.size)]
                            .apply(tick.mesh, walker, disc, tick.clock);
                    }
                    self.planner.hear(walker, tick.clock);
                }
                Member::Body { position, .. } if tick.seconds > 0.0 => {
                    disc.velocity = velocity_of(disc.position, *position, tick.seconds);
                    disc.position = *position;
                }
                _ => {}
            }
        }
        result
    }

    fn step(&mut self, tick: Tick<'_>, events: &mut Vec<Event>) {
        let Self { members, discs, solver, crossings, .. } = self;
        let mut has_links = false;
        for (walker, disc) in walkers(members, discs) {
            walker.aim(tick.of(walker), disc);
            has_links |= walker.route.next_link().is_some() || walker.passage != Passage::None;
        }
        if has_links {
            self.queues.direct(tick, members, discs, events);
        }

        let mut surface = Surface { mesh: tick.mesh, members, crossings, tried: None };
        solver.step(discs, &mut surface, tick.seconds, self.settings.is_parallel);

        for (index, groups) in crossings.drain(..) {
            members[index]
                .walker_mut()
                .into_iter()
                .for_each(|walker| walker.cross(groups, discs[index].position, events));
        }
        for (index, member) in members.iter_mut().enumerate() {
            let Some(walker) = member.walker_mut() else { continue };
            walker.review_step(&mut discs[index], events);
            if walker.carry(tick, solver, discs) {
                walker.land(walker.own(tick.mesh), &mut discs[index]);
            }
        }
        discs.truncate(members.len());
    }
}
