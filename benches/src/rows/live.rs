//! A stroke with everything following it, and the navmesh of a whole world.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use glam::{DVec3, IVec3};
use mc_chunks::{Brush, ChunkKey, ChunkMeshes, SampleBox, World, WorldSettings};
use mc_field::Terrain;
use mc_nav::{NavGrid, Profile};
use mc_texnav::{Agent, AgentState, Filter, Group, LiveNavMesh, NavMesh, NavMeshSettings, Rules};

use super::edits::Follower;
use super::mesh::{Nets, Peer};
use super::recast;
use crate::workloads::{Random, chunk_world, loaded};
use crate::{Contest, HEAP, Row, held_heap, megabytes, timed};

/// Voxels of 0.3 by 0.2 m, the Recast demo's own.
const VOXELS: [f32; 2] = [2.0, 3.0];
const AGENTS: usize = 100;
const STROKES: u32 = 32;
/// Strokes and agents keep to a square this wide, whatever the world's size.
const SIDE: f64 = 432.0;

pub(super) fn rows() -> Vec<Row> {
    vec![
        Row::new("live/stroke", "fast-surface-nets + rerecast", |_| {
            Ok(Box::new(Stroking {
                game: Game::new([16, 16], 0)?,
                nets: Nets::default(),
                tiles: Vec::new(),
            }))
        })
        .at_least(8.0),
        Row::new("live/tenfold", "ours in the 16×4×16 world", |_| {
            Ok(Box::new(Tenfold([Game::new([64, 40], 0)?, Game::new([16, 16], 0)?], false)))
        })
        .at_least(1.0 / 1.2)
        .untracked(),
        Row::new("live/agents", "the stroke itself", |_| {
            Ok(Box::new(Replanning(Game::new([16, 16], AGENTS)?, Duration::ZERO)))
        }),
        Row::new("live/tenfold-agents", "ours in the 16×4×16 world", |_| {
            Ok(Box::new(Tenfold(
                [Game::new([64, 40], AGENTS)?, Game::new([16, 16], AGENTS)?],
                true,
            )))
        })
        .untracked(),
        Row::new("live/hills", "rerecast", |_| Whole::of(hills()?)),
        Row::new("live/rough", "rerecast", |_| Whole::of(chunk_world([6, 6])?)).untracked(),
        Row::new("live/soak", "its first strokes", |_| Ok(Box::new(Soak::run()?))).untracked(),
    ]
}

fn hills() -> Result<World> {
    let mut world = World::with_settings(
        Terrain::hills(1),
        WorldSettings::new().bounds([[0, -64, 0], [191, 63, 191]]),
    )?;
    world.set_parallel(false);
    Ok(world)
}

/// With every material in one group.
fn follow(world: &World) -> Result<LiveNavMesh> {
    let rules = Rules::new().group(Group::new("ground").methods(["walk"])).default_group("ground");
    Ok(LiveNavMesh::new(world, rules, NavMeshSettings::new())?)
}

/// A world, all that follows it, and how long each stage of each stroke has taken.
struct Game {
    world: World,
    meshes: ChunkMeshes,
    grid: NavGrid,
    live: LiveNavMesh,
    filter: Filter,
    agents: Vec<Agent>,
    random: Random,
    side: f64,
    stages: Vec<[Duration; 5]>,
}

impl Game {
    fn new(plan: [i32; 2], agents: usize) -> Result<Self> {
        Self::of(chunk_world(plan)?, SIDE, agents)
    }

    fn of(world: World, side: f64, agents: usize) -> Result<Self> {
        let (world, mut meshes) = (loaded(world)?, ChunkMeshes::new());
        meshes.follow(&world)?;
        let (grid, live) = (NavGrid::new(&world, Profile::new())?, follow(&world)?);
        let filter = live.mesh().filter(["walk"])?;
        let mut game = Self {
            world,
            meshes,
            grid,
            live,
            filter,
            agents: Vec::new(),
            random: Random::default(),
            side,
            stages: Vec::new(),
        };
        game.agents = (0..agents).map(|_| game.traveller()).collect::<Result<_>>()?;
        Ok(game)
    }

    fn ground(&mut self) -> Result<DVec3> {
        loop {
            let [x, z] =
                [(); 2].map(|()| 40.0 + self.random.below(100 * self.side as usize) as f64 / 100.0);
            if let Some(hit) = self
                .world
                .ground_below([x, self.world.bounds().max().y.into(), z], f64::INFINITY)?
            {
                return Ok(hit.point);
            }
        }
    }

    /// An agent with a goal that it can reach.
    fn traveller(&mut self) -> Result<Agent> {
        for _ in 0..100_000 {
            let (from, to) = (self.ground()?, self.ground()?);
            if self.live.mesh().is_reachable(&self.filter, from, to)? {
                let mut agent = Agent::new(from, 4.0)?;
                agent.set_goal(to)?;
                agent.update(&self.world, &self.live, &self.filter, 0.0)?;
                return Ok(agent);
            }
        }
        anyhow::bail!("no two places are connected")
    }

    /// One frame. Gives the chunks dirtied, and the time until all was current.
    fn stroke(&mut self, brush: Brush) -> Result<(Vec<ChunkKey>, Duration)> {
        let mut last = Instant::now();
        let mut lap = || {
            let now = Instant::now();
            now - std::mem::replace(&mut last, now)
        };
        let (report, edit) = (self.world.apply(brush)?, lap());
        let mesh = self.meshes.follow(&self.world).map(|()| lap())?;
        let graph = self.grid.update(&self.world).map(|()| lap())?;
        let navmesh = self.live.update(&self.world).map(|()| lap())?;
        for agent in &mut self.agents {
            agent.update(&self.world, &self.live, &self.filter, 1.0 / 60.0)?;
        }
        self.stages.push([edit, mesh, graph, navmesh, lap()]);
        Ok((report.chunks().to_vec(), edit + mesh + graph + navmesh))
    }

    fn digs(
        &mut self,
        mut observe: impl FnMut(&World, &[ChunkKey]) -> Result<()>,
    ) -> Result<Duration> {
        let mut total = Duration::ZERO;
        for _ in 0..STROKES {
            let brush = Brush::sphere(self.ground()?, 4.0).dig();
            let (chunks, time) = self.stroke(brush)?;
            observe(&self.world, &chunks)?;
            total += time;
        }
        Ok(total / STROKES)
    }

    /// The mean time of some digs, and of the agents' updates after each.
    fn digs_with_agents(&mut self) -> Result<[Duration; 2]> {
        let stroke = self.digs(|_, _| Ok(()))?;
        Ok([
            stroke,
            self.stages.iter().rev().take(STROKES as usize).map(|times| times[4]).sum::<Duration>()
                / STROKES,
        ])
    }

    fn verify(&mut self) -> Result<String> {
        let corners = |mesh: &NavMesh| {
            mesh.regions().flat_map(|region| region.vertices()).collect::<Vec<_>>()
        };
        ensure!(
            corners(self.live.mesh()) == corners(follow(&self.world)?.mesh()),
            "the navmesh is stale"
        );
        self.meshes.verify(&self.world)?;
        let has_agents = !self.agents.is_empty();
        let describe = |(stage, name): (usize, &str)| {
            self.stages.sort_by_key(|times| times[stage]);
            let [median, worst] = [50, 99]
                .map(|percent| self.stages[self.stages.len() * percent / 100][stage].as_micros());
            format!("{name} {median}/{worst}")
        };
        let stages: Vec<String> = ["edit", "mesh", "graph", "navmesh", "100 agents"]
            .into_iter()
            .enumerate()
            .take(if has_agents { 5 } else { 4 })
            .map(describe)
            .collect();
        Ok(format!("median/99th percentile in µs: {}", stages.join(", ")))
    }
}

struct Stroking {
    game: Game,
    nets: Nets,
    /// For each column of chunks that the last digs dirtied, those chunks as they were after the dig.
    tiles: Vec<Vec<(IVec3, mc_field::Grid)>>,
}

impl Contest for Stroking {
    fn ours(&mut self) -> Result<Duration> {
        self.tiles.clear();
        self.game.digs(|world, chunks| {
            let mut columns = BTreeMap::<_, Vec<_>>::new();
            for &key in chunks {
                let own = world.chunk_box(key);
                columns
                    .entry([own.min().x, own.min().z])
                    .or_default()
                    .push((own.min(), world.copy(SampleBox::new(own.min(), own.max() + 2))?));
            }
            self.tiles.extend(columns.into_values());
            Ok(())
        })
    }

    fn peer(&mut self) -> Result<Duration> {
        let (mut total, mut polygons) = (Duration::ZERO, 0);
        for chunks in &self.tiles {
            let (mut positions, mut indices) = (Vec::new(), Vec::new());
            for (origin, grid) in chunks {
                total += self.nets.run(grid)?;
                let (first, made) = (positions.len() as u32, &self.nets.0);
                indices.extend(
                    made.indices
                        .as_chunks()
                        .0
                        .iter()
                        .map(|triangle: &[u32; 3]| triangle.map(|index| first + index)),
                );
                positions.extend(
                    made.positions
                        .iter()
                        .map(|&point| (origin.as_vec3() + glam::Vec3::from(point)).to_array()),
                );
            }
            if !indices.is_empty() {
                let (time, built) =
                    recast::Input::new(positions.into_iter(), indices.into_iter(), VOXELS)?
                        .build()?;
                (total, polygons) = (total + time, polygons + built.polygons);
            }
        }
        ensure!(polygons > self.tiles.len(), "the peer found next to no ground");
        Ok(total / STROKES)
    }

    fn verify(&mut self) -> Result<String> {
        self.game.verify()
    }
}

/// A hundred agents with a dig in every frame.
struct Replanning(Game, Duration);

impl Contest for Replanning {
    fn ours(&mut self) -> Result<Duration> {
        let [stroke, agents] = self.0.digs_with_agents()?;
        self.1 = stroke;
        Ok(agents)
    }

    fn peer(&mut self) -> Result<Duration> {
        Ok(self.1)
    }

    fn verify(&mut self) -> Result<String> {
        self.0.verify()
    }
}

/// Two worlds, and whether it is the agents that are timed.
struct Tenfold([Game; 2], bool);

impl Contest for Tenfold {
    fn ours(&mut self) -> Result<Duration> {
        Ok(self.0[0].digs_with_agents()?[usize::from(self.1)])
    }

    fn peer(&mut self) -> Result<Duration> {
        Ok(self.0[1].digs_with_agents()?[usize::from(self.1)])
    }

    fn verify(&mut self) -> Result<String> {
        self.0[1].verify().and(self.0[0].verify())
    }
}

/// The navmesh of a whole world, which the peer builds as one tile for the fewest polygons.
struct Whole {
    world: World,
    input: recast::Input,
    theirs: recast::Output,
}

impl Whole {
    fn of(world: World) -> Result<Box<dyn Contest>> {
        let world = loaded(world)?;
        let mesh = world.mesh_box(world.bounds(), &Default::default())?;
        let input = recast::Input::new(
            mesh.positions().iter().copied(),
            mesh.triangles().iter().copied(),
            VOXELS,
        )?;
        Ok(Box::new(Self { world, input, theirs: recast::Output::default() }))
    }
}

impl Contest for Whole {
    fn ours(&mut self) -> Result<Duration> {
        timed(|| follow(&self.world))
    }

    fn peer(&mut self) -> Result<Duration> {
        let (time, built) = self.input.build()?;
        self.theirs = built;
        Ok(time)
    }

    fn verify(&mut self) -> Result<String> {
        let (live, bytes) = held_heap(|| follow(&self.world))?;
        let (count, area) = (
            live.mesh().regions().count(),
            live.mesh().regions().map(|region| region.area()).sum::<f64>(),
        );
        let recast::Output { polygons, area: covered } = self.theirs;
        ensure!(
            (0.75..1.35).contains(&(area / covered)),
            "we cover {area:.0} m² and the peer {covered:.0}"
        );
        Ok(format!(
            "{count} regions over {area:.0} m² against {polygons} over {covered:.0}: {:.2}× as many; {}",
            count as f64 / polygons as f64,
            megabytes(bytes)
        ))
    }
}

/// 10,000 strokes in a small world, undone after every 250, with the agents checked after each.
struct Soak {
    game: Game,
    /// The heap after each thousand strokes.
    heaps: Vec<usize>,
    burials: u64,
}

impl Soak {
    fn run() -> Result<Self> {
        let mut soak =
            Self { game: Game::of(hills()?, 112.0, AGENTS)?, heaps: Vec::new(), burials: 0 };
        let game = &mut soak.game;
        game.world.set_undo_limit(1 << 26);
        game.stages.reserve_exact(10_000);
        for stroke in 1..=10_000 {
            // Otherwise the surface grows without end, and all that follows it must too.
            if stroke % 250 == 1 {
                while game.world.undo()?.is_some() {}
            }
            let (at, radius) = (game.ground()?, 2.0 + game.random.below(30) as f64 / 10.0);
            let brush = Brush::sphere(at, radius);
            // Flattening keeps the ground from becoming all cliffs.
            game.stroke(
                [
                    brush.clone().dig(),
                    brush.fill(1),
                    Brush::sphere(at, 2.0 * radius).flatten(at, DVec3::Y),
                ][stroke % 3]
                    .clone(),
            )?;
            for agent in &game.agents {
                let is_in_rock = game.world.is_solid_at(agent.position() + DVec3::Y * 0.3)?;
                ensure!(
                    !is_in_rock || agent.state() == AgentState::Buried,
                    "after stroke {stroke} an agent is in rock: {agent:?}"
                );
                soak.burials += u64::from(is_in_rock);
            }
            if game.agents[stroke % AGENTS].state() != AgentState::Moving {
                game.agents[stroke % AGENTS] = game.traveller()?;
            }
            soak.heaps.extend((stroke % 1000 == 0).then(|| HEAP.current_usage()));
        }
        Ok(soak)
    }

    fn mean(&self, strokes: std::ops::Range<usize>) -> Duration {
        self.game.stages[strokes].iter().flatten().sum::<Duration>() / 1000
    }
}

impl Contest for Soak {
    fn ours(&mut self) -> Result<Duration> {
        Ok(self.mean(9000..10_000))
    }

    fn peer(&mut self) -> Result<Duration> {
        Ok(self.mean(0..1000))
    }

    fn verify(&mut self) -> Result<String> {
        self.game.verify()?;
        ensure!(
            self.heaps[9] < self.heaps[4] + self.heaps[4] / 20,
            "the heap keeps growing: {:?}",
            self.heaps
        );
        let [early, middle, late] = [1, 4, 9]
            .map(|index| self.heaps.get(index).copied().map(megabytes).context("it stopped short"));
        Ok(format!(
            "heap {}, {} and {} after 2,000, 5,000 and 10,000 strokes; every one of {} agent-frames in rock was reported",
            early?, middle?, late?, self.burials
        ))
    }
}
