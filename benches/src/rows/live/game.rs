//! The game that the live rows play: strokes on a world, and all that follows it.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use glam::DVec3;
use mc_chunks::{Brush, ChunkMeshes, Revision, World};
use mc_nav::{NavGrid, Profile};
use mc_texnav::{Agent, Filter, Group, LiveNavMesh, NavMesh, NavMeshSettings, Rules};

use crate::rows::edits::Follower;
use crate::workloads::{Random, chunk_world, loaded};

pub(super) const STROKES: u32 = 32;
/// Strokes and agents keep to a square this wide, whatever the world's size.
const SIDE: f64 = 432.0;

/// With every material in one group.
pub(super) fn follow(world: &World, settings: NavMeshSettings) -> Result<LiveNavMesh> {
    let rules =
        Rules::new().add_group(Group::new("ground").methods(["walk"])).default_group("ground");
    Ok(LiveNavMesh::new(world, rules, settings)?)
}

/// A world, all that follows it, and how long each stage of each stroke has taken.
pub(super) struct Game {
    pub(super) world: World,
    pub(super) meshes: ChunkMeshes,
    pub(super) grid: NavGrid,
    pub(super) live: LiveNavMesh,
    pub(super) filter: Filter,
    pub(super) agents: Vec<Agent>,
    pub(super) random: Random,
    side: f64,
    pub(super) stages: Vec<[Duration; 5]>,
}

impl Game {
    pub(super) fn new(plan: [i32; 2], agents: usize) -> Result<Self> {
        Self::of(chunk_world(plan)?, SIDE, agents)
    }

    /// With these settings for its navmesh, and no agents.
    pub(super) fn with(plan: [i32; 2], settings: NavMeshSettings) -> Result<Self> {
        let game = Self::new(plan, 0)?;
        let live = follow(&game.world, settings)?;
        Ok(Self { filter: live.navmesh().filter(["walk"])?, live, ..game })
    }

    pub(super) fn of(world: World, side: f64, agents: usize) -> Result<Self> {
        let (world, mut meshes) = (loaded(world)?, ChunkMeshes::new());
        meshes.follow(&world)?;
        let (grid, live) =
            (NavGrid::new(&world, Profile::new())?, follow(&world, NavMeshSettings::new())?);
        let filter = live.navmesh().filter(["walk"])?;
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

    pub(super) fn ground(&mut self) -> Result<DVec3> {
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
    pub(super) fn traveller(&mut self) -> Result<Agent> {
        for _ in 0..100_000 {
            let (from, to) = (self.ground()?, self.ground()?);
            if self.live.navmesh().is_reachable(&self.filter, from, to)? {
                let mut agent = Agent::new(from, 4.0)?;
                agent.set_goal(to)?;
                agent.update(&self.world, &self.live, &self.filter, 0.0)?;
                return Ok(agent);
            }
        }
        anyhow::bail!("no two places are connected")
    }

    /// One frame. Gives the time until all was current.
    pub(super) fn stroke(&mut self, brush: Brush) -> Result<Duration> {
        let mut last = Instant::now();
        let mut lap = || {
            let now = Instant::now();
            now - std::mem::replace(&mut last, now)
        };
        let edit = self.world.apply(brush).map(|_| lap())?;
        let mesh = self.meshes.follow(&self.world).map(|()| lap())?;
        let graph = self.grid.update(&self.world).map(|()| lap())?;
        let navmesh = self.live.update(&self.world).map(|()| lap())?;
        for agent in &mut self.agents {
            agent.update(&self.world, &self.live, &self.filter, 1.0 / 60.0)?;
        }
        self.stages.push([edit, mesh, graph, navmesh, lap()]);
        Ok(edit + mesh + graph + navmesh)
    }

    /// The mean time of some digs. `observe` is given the world after each, and its revision before.
    pub(super) fn digs(
        &mut self,
        mut observe: impl FnMut(&World, Revision) -> Result<()>,
    ) -> Result<Duration> {
        let mut total = Duration::ZERO;
        for _ in 0..STROKES {
            let brush = Brush::sphere(self.ground()?, 4.0).dig();
            let before = self.world.revision();
            total += self.stroke(brush)?;
            observe(&self.world, before)?;
        }
        Ok(total / STROKES)
    }

    /// The mean time of some digs, and of the agents' updates after each.
    pub(super) fn digs_with_agents(&mut self) -> Result<[Duration; 2]> {
        let stroke = self.digs(|_, _| Ok(()))?;
        Ok([
            stroke,
            self.stages.iter().rev().take(STROKES as usize).map(|times| times[4]).sum::<Duration>()
                / STROKES,
        ])
    }

    pub(super) fn verify(&mut self) -> Result<String> {
        let corners = |mesh: &NavMesh| {
            let links = mesh.found_links().flat_map(|link| link.ends(0.5));
            mesh.regions().flat_map(|region| region.vertices()).chain(links).collect::<Vec<_>>()
        };
        ensure!(
            corners(self.live.navmesh())
                == corners(follow(&self.world, self.live.navmesh().settings().clone())?.navmesh()),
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
