//! A world, everything that follows it, and the order in which a frame updates them.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use anyhow::Result;
use glam::DVec3;
use mc_chunks::{DetailKey, DetailMeshes, DetailSettings, MeshEvent, ViewerId, World};
use mc_nav::{NavGrid, Profile};
use mc_texnav::{LiveNavMesh, Rules};

use super::agents::Travellers;
use super::{Kind, Limits, Tool};

/// What each follower may take of a frame.
const BUDGET: Duration = Duration::from_millis(3);
/// How long a remeshed chunk is remembered, in seconds.
pub(super) const FLASH: f64 = 0.8;
/// How far around an agent the world stays loaded, in metres.
const AGENT_SIGHT: f64 = 8.0;

pub(crate) struct Sandbox {
    pub(crate) world: World,
    pub(crate) meshes: DetailMeshes,
    pub(super) grid: NavGrid,
    pub(super) live: LiveNavMesh,
    pub(super) limits: Limits,
    pub(crate) agents: Travellers,
    eyes: Vec<ViewerId>,

    viewer: ViewerId,
    /// In metres: how far the world is loaded at full detail, and how far it is drawn.
    pub(crate) near: f64,
    pub(crate) far: f64,
    /// A point of the ground to begin by looking at.
    pub(crate) home: DVec3,
    stroke: Option<DVec3>,
    /// The chunks that edits have remeshed, each with the seconds since.
    pub(super) flashes: BTreeMap<DetailKey, f64>,
    /// The last frame's time in generation, meshing and navigation.
    pub(crate) times: [Duration; 3],
}

impl Sandbox {
    pub(super) fn new(mut world: World) -> Result<Self> {
        let (bounds, cell) = (world.bounds(), world.cell_size());
        let middle = (bounds.min().as_dvec3() + bounds.max().as_dvec3()) / 2.0;
        let heights = world.terrain().map(mc_field::Terrain::surface_range).transpose()?;
        let [low, high] = heights.map_or([bounds.min().y, bounds.max().y], |range| {
            [*range.start() as i32 - 1, *range.end() as i32 + 1]
        });
        let column = [middle.as_ivec3().with_y(low), middle.as_ivec3().with_y(high)];
        world.load(column)?;
        let ground = world.ground_below(middle.with_y(high.into()) * cell, f64::INFINITY)?;
        let home =
            ground.map_or(middle.with_y(f64::from(low + high) / 2.0) * cell, |hit| hit.point);
        world.unload(column);

        let live = LiveNavMesh::new(&world, Rules::built_in(), Limits::default().settings())?;
        Ok(Self {
            viewer: world.add_viewer(home, 0.0)?,
            meshes: DetailMeshes::default(),
            grid: NavGrid::new(&world, Profile::new())?,
            agents: Travellers::new(live.navmesh())?,
            live,
            limits: Limits::default(),
            world,

            eyes: Vec::new(),

            near: 96.0 * cell,
            far: 2048.0 * cell,
            home,
            stroke: None,
            flashes: BTreeMap::new(),
            times: Default::default(),
        })
    }

    /// One frame, seen from `eye`. With `wait`, everything is brought up to date first. The chunks
    /// whose meshes have come, changed or gone are added to `changed`, even if it fails.
    pub(crate) fn step(
        &mut self,
        eye: DVec3,
        seconds: f64,
        wait: bool,
        changed: &mut Vec<DetailKey>,
    ) -> Result<()> {
        let mut last = Instant::now();
        let mut lap = || std::mem::replace(&mut last, Instant::now()).elapsed();
        self.world.move_viewer(self.viewer, eye, self.near)?;
        let streamed =
            if wait { self.world.stream_all(|_| {}) } else { self.world.stream(BUDGET).map(drop) };
        self.times[0] = lap();

        self.agents.mine(&mut self.world, &mut self.grid, seconds)?;
        let mining = lap();

        self.meshes.set_settings(DetailSettings::new().distance(self.far))?;
        self.flashes.values_mut().for_each(|age| *age += seconds);
        self.flashes.retain(|_, age| *age < FLASH);
        let mut meshed = Ok(());
        let note = |event| match event {
            MeshEvent::Added(chunk) => changed.push(chunk.key()),
            MeshEvent::Changed(chunk) => {
                changed.push(chunk.key());
                self.flashes.insert(chunk.key(), 0.0);
            }
            MeshEvent::Removed(key) => changed.push(key),
            MeshEvent::Failed(_, error) => meshed = Err(anyhow::Error::new(error.clone())),
            _ => {}
        };
        if wait {
            self.meshes.update(&self.world).for_each(note)
        } else {
            self.meshes.poll(&self.world, BUDGET).for_each(note)
        }
        self.times[1] = lap();

        self.grid.update(&self.world)?;
        if wait { self.live.update(&self.world) } else { self.live.poll(&self.world, BUDGET) }?;
        self.agents.update(&self.world, &self.grid, &self.live, seconds)?;
        for (agent, &eye) in self.agents.all.iter().zip(&self.eyes) {
            self.world.move_viewer(eye, agent.position, AGENT_SIGHT)?;
        }
        self.times[2] = mining + lap();
        meshed.and(Ok(streamed?))
    }

    pub(super) fn set_limits(&mut self, limits: Limits) -> Result<()> {
        self.live = LiveNavMesh::new(&self.world, Rules::built_in(), limits.settings())?;
        self.limits = limits;
        self.agents.move_to(self.live.navmesh())
    }

    /// Goes on with a stroke at `point`, or begins one.
    pub(crate) fn sculpt(
        &mut self,
        tool: &Tool,
        point: DVec3,
        adds: bool,
        seconds: f64,
    ) -> Result<()> {
        let brush = tool.brush(point, self.stroke, adds, seconds);
        if self.stroke.is_none() {
            self.world.begin_stroke();
            self.stroke = Some(point);
        }
        Ok(brush.map(|brush| self.world.apply(brush)).transpose().map(drop)?)
    }

    pub(crate) fn end_stroke(&mut self) {
        if self.stroke.take().is_some() {
            self.world.end_stroke();
        }
    }

    pub(crate) fn place(&mut self, kind: Kind, point: DVec3) -> Result<()> {
        self.agents.add(kind, point)?;
        self.eyes.push(self.world.add_viewer(point, AGENT_SIGHT)?);
        Ok(())
    }

    pub(crate) fn clear_agents(&mut self) -> Result<()> {
        self.agents.clear();
        Ok(self.eyes.drain(..).try_for_each(|eye| self.world.remove_viewer(eye))?)
    }
}
