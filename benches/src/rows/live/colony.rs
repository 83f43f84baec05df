//! Whole frames of a small colony game: a crowd, steady digging and a moving viewer, with only budgeted calls.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use glam::DVec3;
use mc_chunks::{Brush, ChunkMeshes, MeshEvent, ViewerId, World};
use mc_field::Terrain;
use mc_nav::{NavGrid, Profile};
use mc_texnav::{
    AgentId, AgentState, Crowd, CrowdSettings, Event, EventKind, Filter, LiveNavMesh, Mover,
    NavMeshSettings, Rules,
};

use crate::Contest;
use crate::rows::edits::Follower;
use crate::workloads::Random;

const AGENTS: usize = 200;
const FRAMES: u32 = 1800;
const FRAME: Duration = Duration::from_micros(16_667);
/// The frames from one dig to the next.
const PAUSE: u32 = 6;
/// In metres: the colony's half width, the radius of the viewer's round, and how far it sees.
const COLONY: f64 = 64.0;
const ROUND: f64 = 120.0;
const VIEW: f64 = 128.0;
/// The viewer's, in metres a second.
const SPEED: f64 = 12.0;
/// What the four budgeted calls share, with a pool to do the work and with none.
const BUDGET: Duration = Duration::from_micros(500);
const SERIAL_BUDGET: Duration = Duration::from_millis(2);
const STAGES: [&str; 6] = ["edit", "stream", "mesh", "graph", "navmesh", "crowd"];

struct Colony {
    world: World,
    viewer: ViewerId,
    meshes: ChunkMeshes,
    grid: NavGrid,
    live: LiveNavMesh,
    filter: Filter,
    mover: Mover,
    crowd: Crowd,
    agents: Vec<AgentId>,
    events: Vec<Event>,
    random: Random,
}

fn viewer_at(frame: u32) -> DVec3 {
    let (z, x) = (f64::from(frame) * FRAME.as_secs_f64() * SPEED / ROUND).sin_cos();
    DVec3::new(x * ROUND, 20.0, z * ROUND)
}

impl Colony {
    fn new(parallel: bool) -> Result<Self> {
        let (mut world, mut meshes, mut crowd) =
            (World::new(Terrain::hills(1)), ChunkMeshes::new(), Crowd::new());
        world.set_parallel(parallel);
        crowd.set_settings(CrowdSettings::new().parallel(parallel));
        world.load_around([0.0; 3], 1.5 * COLONY)?;
        let viewer = world.add_viewer(viewer_at(0), VIEW)?;
        world.stream_all(|_| ())?;
        meshes.follow(&world)?;
        let grid = NavGrid::new(&world, Profile::new())?;
        let live = LiveNavMesh::new(&world, Rules::built_in(), NavMeshSettings::new())?;
        let filter = live.navmesh().filter(["walk"])?;
        let mover = Mover::new(live.navmesh().filter(["walk"])?).speed(3.0);
        let (agents, events, random) = Default::default();
        Ok(Self { world, viewer, meshes, grid, live, filter, mover, crowd, agents, events, random })
    }

    fn ground(&mut self) -> Result<DVec3> {
        let [x, z] = [(); 2].map(|()| self.random.between(-COLONY, COLONY));
        Ok(self.world.ground_below([x, 60.0, z], 120.0)?.context("there is no ground")?.point)
    }

    /// The game's own part, which is not timed: replacing those who are stuck, and finding the idle new errands.
    fn manage(&mut self) -> Result<()> {
        let crowd = &mut self.crowd;
        self.agents.retain(|&id| {
            let state = crowd.agent(id).map(|agent| agent.state());
            !(matches!(state, Some(AgentState::Buried | AgentState::Stranded)) && crowd.remove(id))
        });
        while self.agents.len() < AGENTS {
            let start = self.ground()?;
            if self.live.navmesh().is_reachable(&self.filter, start, start)? {
                self.agents.push(self.crowd.add(self.live.navmesh(), start, &self.mover)?);
            }
        }
        for id in self.agents.clone() {
            let state = self.crowd.agent(id).context("an agent is lost")?.state();
            if matches!(state, AgentState::Idle | AgentState::Arrived | AgentState::Blocked(_)) {
                let goal = self.ground()?;
                self.crowd.set_goal(id, goal)?;
            }
        }
        Ok(())
    }

    fn frame(&mut self, frame: u32) -> Result<[Duration; STAGES.len()]> {
        let dig = frame.is_multiple_of(PAUSE).then(|| self.ground()).transpose()?;
        let Self { world, meshes, grid, live, crowd, events, .. } = self;
        let budget = if world.is_parallel() { BUDGET } else { SERIAL_BUDGET };
        let mut last = Instant::now();
        let deadline = last + budget;
        let left = || deadline.saturating_duration_since(Instant::now());
        let mut lap = || {
            let now = Instant::now();
            now - std::mem::replace(&mut last, now)
        };
        dig.map(|at| world.apply(Brush::sphere(at, 2.0).dig())).transpose()?;
        let edit = lap();
        world.move_viewer(self.viewer, viewer_at(frame), VIEW)?;
        let stream = world.stream(left()).map(|_| lap())?;
        ensure!(
            meshes.poll(world, left()).all(|event| !matches!(event, MeshEvent::Failed(..))),
            "a mesh failed"
        );
        Ok([
            edit,
            stream,
            lap(),
            grid.poll(world, left()).map(|()| lap())?,
            live.poll(world, left()).map(|()| lap())?,
            crowd.update_live(world, live, FRAME.as_secs_f64(), events).map(|()| lap())?,
        ])
    }

    fn is_current(&self) -> bool {
        let world = &self.world;
        self.meshes.is_current(world) && self.grid.is_current(world) && self.live.is_current(world)
    }
}

#[derive(Default)]
pub(super) struct Frames {
    times: Vec<[Duration; STAGES.len()]>,
    arrivals: usize,
    /// The most frames in a row that ended with some follower behind the world.
    longest_lag: u32,
}

impl Frames {
    /// Plays with a pool that leaves a core to the game's own thread, as an engine's does.
    pub(super) fn with_pool() -> Result<Self> {
        let play = || {
            let _pool = rayon::ThreadPoolBuilder::new().use_current_thread().build()?;
            Self::play(rayon::current_num_threads() > 1)
        };
        std::thread::spawn(play).join().map_err(|_| anyhow!("the game panicked"))?
    }

    /// Plays in real time, so that the pool has what a game's frames would leave it.
    pub(super) fn play(parallel: bool) -> Result<Self> {
        let (mut colony, mut frames, mut lag) = (Colony::new(parallel)?, Self::default(), 0);
        for frame in 0..FRAMES {
            let start = Instant::now();
            colony.manage()?;
            frames.times.push(colony.frame(frame)?);
            frames.arrivals +=
                colony.events.iter().filter(|event| event.kind == EventKind::Arrived).count();
            lag = if colony.is_current() { 0 } else { lag + 1 };
            frames.longest_lag = frames.longest_lag.max(lag);
            // As a game would draw. Asleep, the core would start each frame slowly.
            while start.elapsed() < FRAME {
                std::hint::spin_loop();
            }
        }
        colony.meshes.follow(&colony.world)?;
        colony.meshes.verify(&colony.world)?;
        Ok(frames)
    }

    fn percentile(
        &self,
        rank: usize,
        time: impl Fn(&[Duration; STAGES.len()]) -> Duration,
    ) -> Duration {
        let mut times: Vec<_> = self.times.iter().map(time).collect();
        *times.select_nth_unstable((self.times.len() - 1) * rank / 100).1
    }
}

impl Contest for Frames {
    fn ours(&mut self) -> Result<Duration> {
        Ok(self.percentile(99, |frame| frame.iter().sum()))
    }

    fn peer(&mut self) -> Result<Duration> {
        Ok(self.percentile(50, |frame| frame.iter().sum()))
    }

    fn verify(&mut self) -> Result<String> {
        ensure!(self.arrivals > AGENTS / 2, "only {} agents arrived", self.arrivals);
        // A budget that is kept by falling ever further behind is not kept.
        ensure!(
            self.longest_lag < FRAMES / 10,
            "a follower lagged for {} frames",
            self.longest_lag
        );
        let figures = |name: &str, time: &dyn Fn(&[Duration; STAGES.len()]) -> Duration| {
            let [median, high, worst] =
                [50, 99, 100].map(|rank| self.percentile(rank, time).as_micros());
            format!("{name} {median}/{high}/{worst}")
        };
        let stages =
            STAGES.iter().enumerate().map(|(stage, name)| figures(name, &|frame| frame[stage]));
        let all: Vec<String> =
            [figures("frame", &|frame| frame.iter().sum())].into_iter().chain(stages).collect();
        Ok(format!(
            "median/99th percentile/worst in µs: {}; {} arrivals; behind for at most {} frames",
            all.join(", "),
            self.arrivals,
            self.longest_lag
        ))
    }
}
