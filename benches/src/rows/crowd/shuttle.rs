//! Agents that go to and fro between random points of a level.

use std::time::Duration;

use anyhow::{Context, Result};
use glam::{DVec3, Vec3Swizzles};
use mc_texnav::{
    AgentId, Crowd, CrowdSettings, Event, Level, Mover, NavMesh, NavMeshSettings, Path, Rules,
    Search, SearchSettings, Status,
};

use crate::timed;
use crate::workloads::Random;

pub(super) const RADIUS: f64 = 0.25;
pub(super) const SPEED: f64 = 1.34;
/// The steps in a second, and in a run.
pub(super) const RATE: f64 = 30.0;
pub(super) const STEPS: u32 = 30;
/// Runs that are not timed, in which the agents get their routes.
pub(super) const WARM_RUNS: usize = 10;
/// The square metres of a square for each agent.
const ROOM: f64 = 4.0;

/// What the timed runs came to.
#[derive(Default)]
pub(super) struct Tally {
    runs: f64,
    arrivals: f64,
    distance: f64,
}

impl Tally {
    pub(super) fn add(&mut self, arrivals: f64, distance: f64) {
        *self = Self {
            runs: self.runs + 1.0,
            arrivals: self.arrivals + arrivals,
            distance: self.distance + distance,
        };
    }

    fn seconds(&self) -> f64 {
        self.runs * f64::from(STEPS) / RATE
    }

    pub(super) fn arrivals_a_second(&self) -> f64 {
        self.arrivals / self.seconds()
    }

    pub(super) fn speed(&self, agents: usize) -> f64 {
        self.distance / self.seconds() / agents as f64
    }
}

pub(super) struct Shuttle {
    pub(super) level: Level,
    /// Where each agent started, and its first goal.
    pub(super) trips: Vec<[DVec3; 2]>,
    pub(super) tally: Tally,
    mesh: NavMesh,
    crowd: Crowd,
    /// Each agent with the ends of its present trip.
    agents: Vec<(AgentId, [DVec3; 2])>,
    events: Vec<Event>,
}

impl Shuttle {
    pub(super) fn on_a_square(count: usize) -> Result<Self> {
        let (side, mut level) = ((ROOM * count as f64).sqrt(), Level::new());
        level.add_polygon(
            &[[0.0, 0.0, 0.0], [0.0, 0.0, side], [side, 0.0, side], [side, 0.0, 0.0]],
            "floor",
        )?;
        Self::new(level, count)
    }

    pub(super) fn new(level: Level, count: usize) -> Result<Self> {
        let mesh =
            NavMesh::build(&level, Rules::built_in(), NavMeshSettings::new().radius(RADIUS))?;
        let (filter, mut random) = (mesh.filter(["fly"])?, Random::default());
        let mut point = || -> Result<DVec3> {
            let found = mesh.random_point(&filter, || random.between(0.0, 1.0))?;
            Ok(found.context("the navmesh is empty")?.point)
        };
        let (mut trips, mut search, mut path) = (Vec::new(), Search::new(), Path::new());
        while trips.len() < count {
            let trip = [point()?, point()?];
            search.find(&mesh, &filter, trip[0], trip[1], &SearchSettings::new(), &mut path)?;
            trips.extend((path.status() == Status::Found && path.length() > 10.0).then_some(trip));
        }

        let (mover, mut crowd, mut agents) =
            (Mover::new(filter).speed(SPEED), Crowd::new(), Vec::new());
        crowd.set_settings(CrowdSettings::new().parallel(false));
        for &trip in &trips {
            let id = crowd.add(&mesh, trip[0], &mover)?;
            crowd.set_goal(id, trip[1])?;
            agents.push((id, trip));
        }
        let mut shuttle =
            Self { level, trips, tally: Tally::default(), mesh, crowd, agents, events: Vec::new() };
        (0..WARM_RUNS).try_for_each(|_| shuttle.run().map(drop))?;
        Ok(Self { tally: Tally::default(), ..shuttle })
    }

    /// Gives the mean time of a step. An agent turns back within a diameter of its goal.
    pub(super) fn run(&mut self) -> Result<Duration> {
        let (mut time, mut arrivals, mut distance) = (Duration::ZERO, 0.0, 0.0);
        for _ in 0..STEPS {
            time += timed(|| Ok(self.crowd.update(&self.mesh, 1.0 / RATE, &mut self.events)?))?;
            for (id, trip) in &mut self.agents {
                let agent = self.crowd.agent(*id).context("an agent is lost")?;
                let offset = agent.position() - trip[1];
                distance += agent.velocity().length() / RATE;
                if offset.xz().length() < 2.0 * RADIUS && offset.y.abs() < 2.0 {
                    trip.reverse();
                    self.crowd.set_goal(*id, trip[1])?;
                    arrivals += 1.0;
                }
            }
        }
        self.tally.add(arrivals, distance);
        Ok(time / STEPS)
    }
}
