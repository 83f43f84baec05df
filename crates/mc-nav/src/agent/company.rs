//! Agents on a graph that keep out of each other's way.

use glam::{DVec2, DVec3, IVec3, Vec2, Vec3Swizzles};
use mc_chunks::World;
use mc_field::internal::check_setting;

use super::stance::{Stance, two_way};
use super::{Agent, AgentState, footing};
use crate::avoidance::{Build, Disc, Errand, Ground, Role, Solver, steps_of};
use crate::graph::Graph;
use crate::{Error, NavGrid};

/// An agent makes for the last point of its route that it can see within about this many cells.
const SIGHT: f64 = 3.0;

/// What avoidance keeps of an agent from one frame to the next.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Bearing {
    disc: Disc,
    /// That of its node.
    sample: Option<IVec3>,
    /// The length of its route after the next point, and the search and the number of points that that is for.
    beyond: f32,
    measured: (u64, usize),
    /// Whether it is making a move that nobody may push it off, such as a drop.
    is_committed: bool,
    /// The goal that it has come to rest at, and how far from it. If it is moved away, it goes back when it can.
    settled: Option<(DVec3, f32)>,
}

/// Updates [`Agent`]s together, so that they walk round each other, take turns in tunnels, and settle around a
/// goal that they share.
///
/// ```
/// # use mc_nav::{*, mc_chunks::{Terrain, World}};
/// # let mut world = World::new(Terrain::flat(0.5));
/// # world.load_around([0.0; 3], 40.0)?;
/// # let nav = NavGrid::new(&world, Profile::new())?;
/// let mut agents = [Agent::new([-8.0, 0.5, 0.0], 2.0)?, Agent::new([8.0, 0.5, 0.0], 2.0)?];
/// agents[0].set_goal([8.0, 0.5, 0.0])?;
/// agents[1].set_goal([-8.0, 0.5, 0.0])?;
///
/// let mut avoidance = Avoidance::new(0.4)?;
/// while agents.iter().any(|agent| agent.state() != AgentState::Arrived) {
///     avoidance.update(&mut agents, &world, &nav, 1.0 / 30.0)?;
///     assert!(agents[0].position().distance(agents[1].position()) > 0.7);
/// }
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug)]
pub struct Avoidance {
    radius: f64,
    solver: Solver,
    discs: Vec<Disc>,
    /// For each agent that is free to be pushed.
    stances: Vec<Option<Stance>>,
}

impl Avoidance {
    /// For agents that keep twice `radius` apart: 0 to 100 metres. How far they keep from walls is a matter for
    /// the graph's profile.
    pub fn new(radius: f64) -> Result<Self, Error> {
        Build::new(radius, 1.0)?;
        Ok(Self { radius, solver: Solver::default(), discs: Vec::new(), stances: Vec::new() })
    }

    /// Call it each frame, in place of each agent's own [`update`](Agent::update). Agents may be added to the
    /// list and taken from it between frames. A frame of over 10 s counts as 10 s.
    ///
    /// # Errors
    ///
    /// [`Error::Setting`] if `seconds` is NaN or negative. Otherwise the first error of any agent, such as a speed
    /// of over 1,000 m/s; that agent waits, and the others have moved.
    pub fn update(
        &mut self,
        agents: &mut [Agent],
        world: &World,
        nav: &NavGrid,
        seconds: f64,
    ) -> Result<(), Error> {
        check_setting("the time step", seconds, 0.0..=1e9)?;
        let (graph, mut result) = (&nav.graph, Ok(()));
        let build = Build::new(
            self.radius,
            (f64::from(graph.rules.height) * graph.rules.cell_size).clamp(0.05, 1e3),
        )?;
        if steps_of(seconds).next().is_none() {
            // They still find their routes.
            return agents
                .iter_mut()
                .map(|agent| agent.prepare(build, world, nav, 0.0).map(drop))
                .fold(result, Result::and);
        }
        for seconds in steps_of(seconds) {
            self.discs.clear();
            self.stances.clear();
            for agent in &mut *agents {
                let stance = agent.prepare(build, world, nav, seconds).unwrap_or_else(|error| {
                    agent.bearing.disc.role = Role::Absent;
                    result = std::mem::replace(&mut result, Ok(())).and(Err(error));
                    None
                });
                self.stances.push(stance);
                self.discs.push(agent.bearing.disc);
            }
            let mut floor = Floor { graph, agents, stances: &mut self.stances, tried: None };
            self.solver.step(&mut self.discs, &mut floor, seconds, true);
            for ((agent, disc), stance) in agents.iter_mut().zip(&self.discs).zip(&self.stances) {
                result = result.and(agent.take_step(*disc, *stance, world, graph, seconds));
            }
        }
        result
    }
}

impl Agent {
    /// Finds its feet and its route, and sets its disc. One that cannot be pushed walks as it would alone.
    fn prepare(
        &mut self,
        build: Build,
        world: &World,
        nav: &NavGrid,
        seconds: f64,
    ) -> Result<Option<Stance>, Error> {
        let (graph, before) = (&nav.graph, self.feet.position);
        self.bearing.disc.build = build.moving(self.speed, None, 0)?;
        self.bearing.is_committed &=
            self.route.samples_ahead().len() == self.bearing.measured.1 && !self.must_plan;
        let stance =
            self.stance(graph).filter(|_| !self.bearing.is_committed && !self.feet.is_falling());
        self.bearing.sample = stance.map(|stance| graph.sample(stance.node));
        let Some(stance) = stance else {
            let state = self.update(world, nav, seconds)?;
            let disc = &mut self.bearing.disc;
            disc.role =
                if matches!(state, AgentState::Buried) { Role::Absent } else { Role::Fixed };
            (disc.position, disc.errand) = (self.feet.position, Errand::default());
            disc.velocity = ((disc.position - before).xz() / seconds.max(1e-6)).as_vec2();
            disc.gait = disc.velocity;
            return Ok(None);
        };

        self.route.stray(before, graph.sample(stance.node).y);
        let Bearing { settled, disc, .. } = &mut self.bearing;
        *settled = settled.filter(|&(goal, _)| Some(goal) == self.goal);
        self.must_plan |= self.route.ahead().is_empty()
            && settled.is_some_and(|(_, gap)| disc.has_been_displaced(gap));
        let searches = self.searches;
        self.state = match self.check_route(world, nav)?.unwrap_or_else(|| self.route.state()) {
            AgentState::Moving if self.bearing.settled.is_some() => AgentState::Arrived,
            state => state,
        };
        if self.searches != searches {
            self.bearing.disc.standing.start_afresh();
        }
        let errand = self.errand(graph, stance, self.speed * seconds);
        let disc = &mut self.bearing.disc;
        (disc.role, disc.position, disc.errand) = (Role::Free, stance.position, errand);
        Ok(Some(stance))
    }

    fn stance(&self, graph: &Graph) -> Option<Stance> {
        let position = self.feet.position;
        let own =
            self.bearing.sample.and_then(|sample| Stance::of(graph, graph.find(sample)?, position));
        own.or_else(|| {
            Stance::of(graph, graph.nearest(position, 1.5 * graph.rules.cell_size)?, position)
        })
    }

    /// Passes the points that it can see beyond, and makes for the next.
    fn errand(&mut self, graph: &Graph, stance: Stance, stride: f64) -> Errand {
        let cell = graph.rules.cell_size;
        let node = |sample: Option<&IVec3>| graph.find(*sample?);
        while let Some(first) = node(self.route.samples_ahead().first()) {
            let gap = graph.point(first).xz().distance(stance.position.xz());
            let Some(second) =
                node(self.route.samples_ahead().get(1)).filter(|_| gap < SIGHT * cell)
            else {
                break;
            };
            if two_way(graph, first, graph.sample(second) - graph.sample(first)) != Some(second) {
                if first == stance.node && gap <= stride {
                    self.route.pass(1);
                    (self.route.is_astray, self.bearing.is_committed) = (false, true);
                }
                break;
            }
            if (first != stance.node || gap > stride) && !stance.sees(graph, second) {
                break;
            }
            self.route.pass(1);
        }

        let (ahead, bearing) = (self.route.samples_ahead(), &mut self.bearing);
        if std::mem::replace(&mut bearing.measured, (self.searches, ahead.len()))
            != bearing.measured
        {
            let legs = ahead.windows(2).map(|pair| (pair[1] - pair[0]).xz().as_vec2().length());
            bearing.beyond = legs.sum::<f32>() * cell as f32;
        }
        let Some(next) = node(ahead.first()).filter(|_| self.speed > 0.0) else {
            return Errand {
                goal: self.goal.filter(|_| self.state == AgentState::Arrived),
                ..Errand::default()
            };
        };
        let is_beside = || {
            two_way(graph, stance.node, graph.sample(next) - graph.sample(stance.node))
                == Some(next)
        };
        self.must_plan |= bearing.disc.was_deflected
            && !bearing.is_committed
            && !is_beside()
            && !stance.sees(graph, next);
        let insists = bearing.settled.is_none();
        Errand {
            goal: self.goal,
            insists,
            ..Errand::towards(stance.position, graph.point(next), bearing.beyond)
        }
    }

    /// Takes up what avoidance did to its disc.
    fn take_step(
        &mut self,
        disc: Disc,
        stance: Option<Stance>,
        world: &World,
        graph: &Graph,
        seconds: f64,
    ) -> Result<(), Error> {
        self.bearing.disc = disc;
        let Some(stance) = stance else { return Ok(()) };
        if disc.has_arrived {
            self.route.pass(self.route.ahead().len());
            self.state = self.route.state();
            let gap = |goal: DVec3| (goal, goal.xz().distance(disc.position.xz()) as f32);
            self.bearing.settled = self.goal.filter(|_| self.state == AgentState::Arrived).map(gap);
        }
        if disc.velocity != Vec2::ZERO || self.stood != world.revision() {
            let height = footing::surface(world, &graph.rules, stance.position, stance.levels)?;
            let old = self.feet.position.y;
            let most = footing::most_rise(height - old, self.speed.max(1.0), seconds);
            self.feet.position = stance.position.with_y(height.clamp(old - most, old + most));
            self.stood =
                if self.feet.position.y == height { world.revision() } else { Default::default() };
        }
        self.bearing.sample = Some(graph.sample(stance.node));
        self.route.stray(self.feet.position, graph.sample(stance.node).y);
        self.route.is_astray = !self.bearing.is_committed;
        Ok(())
    }
}

/// The graph, as avoidance sees it.
struct Floor<'a> {
    graph: &'a Graph,
    agents: &'a [Agent],
    stances: &'a mut [Option<Stance>],
    tried: Option<Stance>,
}

impl Ground for Floor<'_> {
    fn clearance(&self, index: usize, _: &Disc, direction: DVec2, limit: f64) -> f64 {
        self.stances[index].map_or(limit, |stance| stance.walk(self.graph, direction * limit).1)
    }

    fn waypoint(&self, index: usize, number: usize) -> Option<DVec3> {
        self.agents[index].route.ahead().get(number).copied()
    }

    fn try_step(&mut self, index: usize, disc: &Disc, step: DVec2) -> DVec3 {
        self.tried = self.stances[index].map(|stance| stance.slide(self.graph, step));
        self.tried.map_or(disc.position, |stance| stance.position)
    }

    fn take_step(&mut self, index: usize) {
        self.stances[index] = self.tried;
    }
}
