//! Many agents on one navmesh. An agent's route turns into an errand (`follow`), avoidance turns errands into
//! steps over the `surface`, and a `planner` shares one budget among the searches. It needs only a navmesh.

mod changes;
mod event;
mod follow;
mod footing;
mod lanes;
mod links;
mod member;
mod mend;
mod mover;
mod planner;
mod queues;
mod route;
#[cfg(feature = "navmesh")]
mod stored;
mod surface;
mod update;
mod view;

use glam::{DVec3, Vec2};
use mc_chunks::Revision;
use mc_nav::internal::{Build, Disc, Role, Solver};

use crate::error::{Error, check_point};
use crate::navmesh::NavMesh;
use crate::query::Miss;
use changes::Changes;
pub use event::{AgentId, Event, EventKind};
pub(crate) use footing::Bedrock;

use member::{Footing, Member, NOWHERE, Need, Trip, Walker};
pub use mover::{CrowdSettings, Mover};
use planner::{Planner, is_near_enough};
use queues::Queues;
pub use view::CrowdAgent;

/// Agents that find their routes on a navmesh, keep out of each other's way, and take turns in doors and
/// tunnels.
///
/// ```
/// # use mc_texnav::*;
/// # let mut level = Level::new();
/// # level.add_polygon(&[[0.0, 0.0, 0.0], [0.0, 0.0, 20.0], [20.0, 0.0, 20.0], [20.0, 0.0, 0.0]], "grass")?;
/// let mesh = NavMesh::build(&level, Rules::built_in(), NavMeshSettings::new().radius(0.25))?;
/// let walker = Mover::new(mesh.filter(["walk"])?);
/// let (mut crowd, mut events) = (Crowd::new(), Vec::new());
/// for (from, to) in [(2.0, 18.0), (18.0, 2.0)] {
///     let agent = crowd.add(&mesh, [from, 0.0, 10.0], &walker)?;
///     crowd.set_goal(agent, [to, 0.0, 10.0])?;
/// }
///
/// while !crowd.is_empty() {
///     crowd.update(&mesh, 1.0 / 30.0, &mut events)?;
///     for event in &events {
///         if event.kind == EventKind::Arrived {
///             crowd.remove(event.agent);
///         }
///     }
/// }
/// # Ok::<(), Error>(())
/// ```
///
/// The same calls give the same bits, on any number of threads.
#[derive(Debug, Default)]
pub struct Crowd {
    settings: CrowdSettings,
    /// A member and its disc have the same index.
    members: Vec<Member>,
    discs: Vec<Disc>,
    vacant: Vec<u32>,
    solver: Solver,
    planner: Planner,
    queues: Queues,
    /// By the number of the size.
    changes: Vec<Changes>,
    /// The world that the agents last found their feet in, unless the navmesh lagged behind it.
    revision: Option<Revision>,
    crossings: Vec<(usize, [u8; 2])>,
}

impl Crowd {
    /// An empty crowd with the default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Changes its settings, from the next update on.
    pub fn set_settings(&mut self, settings: CrowdSettings) {
        self.settings = settings;
    }

    /// Adds an agent with no goal, at the point of the navmesh nearest to `position`.
    ///
    /// # Errors
    ///
    /// [`Error::OffMesh`] if no ground that it may stand on is within its size's height of `position`,
    /// [`Error::Setting`] if a number is NaN or out of range, and [`Error::Foreign`] if its filter or the other
    /// agents belong to another navmesh.
    pub fn add(
        &mut self,
        mesh: &NavMesh,
        position: impl Into<DVec3>,
        mover: &Mover,
    ) -> Result<AgentId, Error> {
        let (position, build) =
            (check_point("the agent's position", position.into())?, mover.build(mesh)?);
        self.check(mesh)?;
        let mesh = mesh.sized_for(&mover.filter)?;
        let reach = mesh.default_snap_radius();
        let landing = mesh.snap(&mover.filter, position, reach).map_err(|miss| Error::OffMesh {
            point: position,
            reason: match miss {
                Miss::OffMesh => format!("no region is within {reach} m of it"),
                Miss::Forbidden => "the ground there is closed to the agent's methods".into(),
            },
        })?;
        let id = self.make_room();
        let (mut walker, mut disc) =
            (Walker::new(id, mover.clone(), position), Disc { build, ..Disc::default() });
        walker.stand(mesh, &mut disc, landing);
        (self.members[id.index as usize], self.discs[id.index as usize]) =
            (Member::Walker(walker), disc);
        Ok(id)
    }

    /// Adds an upright cylinder, such as a player or a vehicle, that agents avoid and cannot push. They make way
    /// for it as the game moves it with [`set_position`](Self::set_position). It need not be on the navmesh.
    ///
    /// # Errors
    ///
    /// [`Error::Setting`] if a number is NaN or out of the range that it has for a [`Mover`].
    pub fn add_body(
        &mut self,
        position: impl Into<DVec3>,
        radius: f64,
        height: f64,
    ) -> Result<AgentId, Error> {
        let (position, build) =
            (check_point("the body's position", position.into())?, Build::new(radius, height)?);
        let id = self.make_room();
        self.members[id.index as usize] = Member::Body { generation: id.generation, position };
        self.discs[id.index as usize] =
            Disc { position, build, role: Role::Fixed, ..Disc::default() };
        Ok(id)
    }

    /// Takes an agent or a body out, and says whether it was there.
    pub fn remove(&mut self, id: AgentId) -> bool {
        let is_there = self.agent(id).is_some();
        if is_there {
            self.members[id.index as usize] =
                Member::Vacant { generation: id.generation.wrapping_add(1) };
            self.discs[id.index as usize] = Disc::default();
            self.vacant.push(id.index);
            self.planner.forget(id.index);
        }
        is_there
    }

    /// How many agents and bodies it has.
    pub fn len(&self) -> usize {
        self.members.len() - self.vacant.len()
    }

    /// Whether it has none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The agent or body of that name, unless it has been removed.
    pub fn agent(&self, id: AgentId) -> Option<CrowdAgent<'_>> {
        let member = self.members.get(id.index as usize)?;
        let disc = &self.discs[id.index as usize];
        (member.generation() == Some(id.generation)).then_some(CrowdAgent { id, member, disc })
    }

    /// Every agent and body.
    pub fn agents(&self) -> impl Iterator<Item = CrowdAgent<'_>> {
        (0..).zip(&self.members).zip(&self.discs).filter_map(|((index, member), disc)| {
            Some(CrowdAgent {
                id: AgentId { index, generation: member.generation()? },
                member,
                disc,
            })
        })
    }

    /// Sends an agent to the point of the navmesh nearest to `goal`, which must be within the navmesh's height of it. Call it as often as you like: while a goal
    /// moves a little, the agent keeps to its route until the next is ready. One that has arrived stays until
    /// the goal has moved by its radius.
    ///
    /// # Errors
    ///
    /// [`Error::NoAgent`], or [`Error::Setting`] if the goal is NaN or out of range.
    pub fn set_goal(&mut self, id: AgentId, goal: impl Into<DVec3>) -> Result<(), Error> {
        let (goal, clock) = (check_point("the goal", goal.into())?, self.solver.clock);
        let (walker, disc) = self.walker(id)?;
        let has_settled = matches!(walker.trip, Trip::Settled { .. } | Trip::Returning);
        let slack = if has_settled { disc.build.radius.into() } else { 0.0 };
        if walker.goal.is_some_and(|old| old.distance(goal) <= slack) {
            return Ok(());
        }
        let is_alike =
            walker.goal.replace(goal).is_some_and(|old| is_near_enough(disc.position, old, goal));
        if has_settled || !is_alike {
            walker.trip = Trip::Going;
        }
        walker.ask(Need::Search, clock);
        if !is_alike {
            walker.route.clear();
            disc.standing.start_afresh();
            self.planner.forget(id.index);
        }
        Ok(())
    }

    /// Takes an agent's goal away. It finishes any link that it is on.
    ///
    /// # Errors
    ///
    /// [`Error::NoAgent`].
    pub fn stop(&mut self, id: AgentId) -> Result<(), Error> {
        let (walker, _) = self.walker(id)?;
        walker.route.clear();
        (walker.goal, walker.trip, walker.need, walker.may_gain) =
            (None, Trip::Going, Need::Nothing, false);
        self.planner.forget(id.index);
        Ok(())
    }

    /// Sets whether an agent stands its ground. It then neither walks nor makes way, and keeps its goal.
    ///
    /// # Errors
    ///
    /// [`Error::NoAgent`].
    pub fn hold(&mut self, id: AgentId, hold: bool) -> Result<(), Error> {
        self.walker(id).map(|(walker, _)| walker.is_held = hold)
    }

    /// Says where a body, a [driven](Mover::driven) agent or one in an action that the game plays now is. Any
    /// other agent is put at the nearest point of the navmesh by the next update, or reported if there is none.
    ///
    /// # Errors
    ///
    /// [`Error::NoAgent`], or [`Error::Setting`] if the position is NaN or out of range.
    pub fn set_position(&mut self, id: AgentId, position: impl Into<DVec3>) -> Result<(), Error> {
        let new = check_point("the position", position.into())?;
        if self.agent(id).is_some()
            && let Member::Body { position, .. } = &mut self.members[id.index as usize]
        {
            *position = new;
            return Ok(());
        }
        self.walker(id).map(|(walker, _)| (walker.placed, walker.is_newly_placed) = (new, true))
    }

    /// Changes an agent's size, speed, filter or any other setting. Another filter makes it search again.
    ///
    /// # Errors
    ///
    /// [`Error::NoAgent`], and the last two of [`add`](Self::add).
    pub fn set_mover(&mut self, mesh: &NavMesh, id: AgentId, mover: &Mover) -> Result<(), Error> {
        let (build, clock) = (mover.build(mesh)?, self.solver.clock);
        self.check(mesh)?;
        let (walker, disc) = self.walker(id)?;
        let old = std::mem::replace(&mut walker.mover, mover.clone());
        (disc.build, disc.gait) = (build, disc.gait.clamp_length_max(build.speed));
        if !old.is_driven && !walker.is_newly_placed {
            walker.placed = disc.position;
        }
        if old.size != mover.size {
            walker.region = NOWHERE;
        }
        if (old.filter.id, old.is_partial) != (mover.filter.id, mover.is_partial) {
            walker.lose_route(clock);
            if let Footing::Standing | Footing::Off(_) = walker.footing {
                walker.footing = Footing::Lost;
            }
            self.planner.forget(id.index);
        }
        Ok(())
    }

    /// Says that the game has played an agent's action, and whether it was in one. After a link, an agent that
    /// is not driven goes on from the link's end.
    ///
    /// # Errors
    ///
    /// [`Error::NoAgent`].
    pub fn finish_action(&mut self, id: AgentId) -> Result<bool, Error> {
        let (walker, disc) = self.walker(id)?;
        let Footing::Played { to } = walker.footing else { return Ok(false) };
        let placed = Some(walker.placed).filter(|_| std::mem::take(&mut walker.is_newly_placed));
        disc.position = to.filter(|_| !walker.mover.is_driven).or(placed).unwrap_or(disc.position);
        (disc.gait, disc.velocity) = (Vec2::ZERO, Vec2::ZERO);
        walker.alight(disc.position);
        Ok(true)
    }

    fn walker(&mut self, id: AgentId) -> Result<(&mut Walker, &mut Disc), Error> {
        let index = id.index as usize;
        match self
            .members
            .get_mut(index)
            .filter(|member| member.generation() == Some(id.generation))
        {
            Some(Member::Walker(walker)) => Ok((walker, &mut self.discs[index])),
            Some(_) => Err(Error::NoAgent { reason: "it is a body, which only has a position" }),
            None => Err(Error::NoAgent { reason: "it has been removed, or is of another crowd" }),
        }
    }

    /// The handle for a new member, whose place is vacant.
    fn make_room(&mut self) -> AgentId {
        let index = self.vacant.pop().unwrap_or_else(|| {
            self.members.push(Member::Vacant { generation: 0 });
            self.discs.push(Disc::default());
            self.members.len() as u32 - 1
        });
        let Member::Vacant { generation } = self.members[index as usize] else {
            unreachable!("only vacant places are listed")
        };
        AgentId { index, generation }
    }

    /// All agents are on one navmesh, so the first speaks for them.
    fn check(&self, mesh: &NavMesh) -> Result<(), Error> {
        let first = self.members.iter().find_map(Member::walker);
        first
            .map_or(Ok(()), |walker| mesh.sized_for(walker.filter()).map(drop))
            .map_err(|_| Error::Foreign { what: "crowd" })
    }

    /// The navmesh of one size does not do for agents of another.
    fn check_all(&self, mesh: &NavMesh) -> Result<(), Error> {
        let has_size = |walker: &Walker| mesh.of_size(walker.mover.size).is_some();
        if mesh.builder.first_size > 0
            && !self.members.iter().filter_map(Member::walker).all(has_size)
        {
            return Err(Error::Foreign { what: "crowd" });
        }
        self.check(mesh)
    }
}
