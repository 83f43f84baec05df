//! A navmesh that follows a world.

mod actions;
mod agent;
mod backstage;
mod bedrock;
mod job;
mod marked;
mod props;
mod schedule;
#[cfg(feature = "navmesh")]
mod stored;
mod survey;

use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::{IVec2, Vec3Swizzles};
use mc_chunks::{Change, ChunkKey, Revision, World, WorldSettings};
use rayon::prelude::*;

use crate::builder::lattice::Lattices;
use crate::error::Error;
use crate::level::Level;
use crate::navmesh::{
    Coverage, NavMesh, NavMeshSettings, OffMeshLink, OffMeshLinkId, TileKey, TileSpan, check_room,
};
use crate::rules::Rules;
pub use agent::Agent;

pub use props::{Obstacle, PropId};
use props::{Original, Props};
use schedule::{Built, Schedule};

/// The navmesh of a world's loaded chunks, kept current by [`update`](Self::update) or
/// [`poll`](Self::poll). Its textures are the names of the world's materials.
///
/// ```
/// use mc_texnav::mc_chunks::{Brush, Terrain, World};
/// use mc_texnav::{LiveNavMesh, NavMeshSettings, Rules};
///
/// let mut world = World::new(Terrain::flat(0.5));
/// world.load_around([0.0, 0.0, 0.0], 48.0)?;
/// let mut live = LiveNavMesh::new(&world, Rules::built_in(), NavMeshSettings::new())?;
/// let walker = live.navmesh().filter(["walk"])?;
/// let path = live.navmesh().find_path(&walker, [-20.0, 0.5, 0.0], [20.0, 0.5, 0.0])?;
/// assert_eq!(path.length(), 40.0);
///
/// world.apply(Brush::sphere([0.0, 0.0, 0.0], 6.0).dig())?;
/// live.update(&world)?;
/// assert!(!path.is_valid(live.navmesh()));
/// # Ok::<(), mc_texnav::Error>(())
/// ```
#[derive(Debug)]
pub struct LiveNavMesh {
    mesh: NavMesh,
    lattices: Arc<Lattices>,
    layout: WorldSettings,
    props: Props,
    schedule: Schedule,
    seen: Revision,
}

impl LiveNavMesh {
    /// Builds the navmesh of what is loaded now.
    pub fn new(world: &World, rules: Rules, settings: NavMeshSettings) -> Result<Self, Error> {
        let mut builder = NavMesh::new(rules, settings)?.builder;
        let lattices = Arc::new(Lattices::new(world, &builder)?);
        builder.settings.tile_size = Some(f64::from(lattices.cells) * lattices.cell_size);
        builder.settings.check()?;
        let mut live = Self {
            mesh: NavMesh::of(builder),
            lattices,
            layout: world.settings().clone(),
            props: Props::default(),
            schedule: Schedule::default(),
            seen: Revision::default(),
        };
        live.update(world)?;
        Ok(live)
    }

    /// The navmesh, for queries. It changes only inside `update` and `poll`, and by whole edits.
    pub fn navmesh(&self) -> &NavMesh {
        &self.mesh
    }

    /// Whether it shows `world` and the props as they are now.
    pub fn is_current(&self, world: &World) -> bool {
        self.seen == world.revision() && self.schedule.is_idle()
    }

    /// Rebuilds every tile that is out of date before it returns. One that fails keeps its old
    /// regions and is tried again by the next call.
    pub fn update(&mut self, world: &World) -> Result<(), Error> {
        self.catch_up(world)?;
        let keys = self.schedule.take_all();
        let groups = self.group(keys);
        let build = |keys: &Vec<TileKey>| Built {
            keys: keys.clone(),
            tiles: self.survey(world, keys).and_then(|job| job.run()),
        };
        let tiles = groups.iter().map(Vec::len).sum();
        if let Err(error) =
            check_room(tiles, groups.len(), |job| build(&groups[job]).tiles.unwrap_or_default())
        {
            groups.into_iter().flatten().for_each(|key| self.schedule.mark_streamed(key));
            return Err(error);
        }
        let built = if self.is_parallel(world) && groups.len() > 1 {
            groups.par_iter().map(build).collect()
        } else {
            groups.iter().map(build).collect()
        };
        let (tiles, result) = self.schedule.unpack(built);
        self.mesh.update_tiles(tiles, self.is_parallel(world));
        self.note_landed();
        result
    }

    /// The per-frame form of [`update`](Self::update): starts tiles in the background and puts in
    /// those that have finished, for about `budget` at most. It never waits.
    ///
    /// Edited tiles go first, and those of one edit go in together.
    pub fn poll(&mut self, world: &World, budget: Duration) -> Result<(), Error> {
        let (start, parallel) = (Instant::now(), self.is_parallel(world));
        self.catch_up(world)?;
        loop {
            let mut keys = self.schedule.take_edited();
            if keys.is_empty() {
                // On this thread a block is one step of the budget, so it is kept small.
                let block = self.lattices.block().min(if parallel { i32::MAX } else { 2 });
                keys = self.schedule.take_streamed(block, parallel);
            }
            for group in self.group(keys.iter().copied()) {
                self.schedule.start(self.survey(world, &group), group, parallel);
            }
            let advanced = self.schedule.advance(&mut self.mesh, parallel);
            self.note_landed();
            let has_advanced = advanced?;
            if keys.is_empty() && !has_advanced || start.elapsed() >= budget {
                return Ok(());
            }
        }
    }

    /// Adds a level's triangles, such as a bridge or a house, from the next update on.
    pub fn add_level(&mut self, level: &Level) -> Result<PropId, Error> {
        self.add_prop(Original::Level(level.clone()))
    }

    /// Adds an obstacle, from the next update on.
    pub fn add_obstacle(&mut self, obstacle: &Obstacle) -> Result<PropId, Error> {
        self.add_prop(Original::Obstacle(obstacle.clone()))
    }

    fn add_prop(&mut self, original: Original) -> Result<PropId, Error> {
        let margin = self.margin();
        let id = self.props.add(original, &self.mesh.builder, margin)?;
        self.schedule.mark_edited(self.props.placed[&id].tiles.iter().copied());
        Ok(id)
    }

    /// Takes a level or an obstacle away, from the next update on. Says whether it was there.
    pub fn remove_prop(&mut self, id: PropId) -> bool {
        self.props.remove(id).map(|tiles| self.schedule.mark_edited(tiles)).is_some()
    }

    /// See [`NavMesh::add_off_mesh_link`].
    pub fn add_off_mesh_link(&mut self, link: OffMeshLink) -> Result<OffMeshLinkId, Error> {
        self.mesh.add_off_mesh_link(link)
    }

    /// See [`NavMesh::remove_off_mesh_link`].
    pub fn remove_off_mesh_link(&mut self, id: OffMeshLinkId) -> Option<OffMeshLink> {
        self.mesh.remove_off_mesh_link(id)
    }

    fn note_landed(&mut self) {
        let landed = self.schedule.take_landed();
        self.mesh.for_each_size(|mesh| {
            landed.iter().for_each(|key| mesh.coverage.set_behind(key.coords(), false))
        });
    }

    fn is_parallel(&self, world: &World) -> bool {
        world.is_parallel() && !self.mesh.settings().is_serial
    }

    fn margin(&self) -> f64 {
        f64::from(self.lattices.margin) * self.lattices.cell_size
    }

    /// Reads what the world has done since the last call.
    fn catch_up(&mut self, world: &World) -> Result<(), Error> {
        if let Some(changes) = world.changes_since(self.seen) {
            for change in changes {
                match change {
                    Change::Loaded(key) => self.stream(world, key, true),
                    Change::Unloaded(key) => self.stream(world, key, false),
                    // A sample is a corner of the cells on both sides of it.
                    Change::Crossings(area) => {
                        let margin = self.lattices.margin;
                        self.schedule.mark_edited(self.tiles_of_cells([
                            area.min().xz() - 1 - margin,
                            area.max().xz() + margin,
                        ]));
                    }
                    _ => {}
                }
            }
        } else {
            let lattices = Lattices::new(world, &self.mesh.builder);
            if *world.settings() != self.layout
                || lattices.is_ok_and(|lattices| lattices.groups != self.lattices.groups)
            {
                return Err(Error::Foreign { what: "world" });
            }
            let chunks = [world.bounds().min(), world.bounds().max()]
                .map(|sample| world.chunk_of(sample).coords());
            let mut coverage = Coverage::new(world.chunk_size(), world.cell_size(), chunks);
            coverage.tile_cells = self.lattices.cells;
            self.mesh.for_each_size(|mesh| mesh.coverage = coverage.clone());
            self.schedule.take_all();
            self.mesh.known_tiles().for_each(|key| self.schedule.mark_streamed(key));
            world.loaded_chunks().for_each(|key| self.stream(world, key, true));
        }
        self.seen = world.revision();
        Ok(())
    }

    fn stream(&mut self, world: &World, key: ChunkKey, is_loaded: bool) {
        self.mesh.for_each_size(|mesh| mesh.coverage.set(key.coords(), is_loaded));
        let chunk = world.chunk_box(key);
        for tile in self.tiles_of_cells([chunk.min().xz(), chunk.max().xz()]) {
            self.schedule.mark_streamed(tile);
            self.mesh.for_each_size(|mesh| mesh.coverage.set_behind(tile.coords(), true));
        }
    }

    fn tiles_of_cells(&self, corners: [IVec2; 2]) -> impl Iterator<Item = TileKey> + use<> {
        let [first, last] = corners.map(|cell| cell.div_euclid(IVec2::splat(self.lattices.cells)));
        TileSpan { first, last }.keys()
    }
}
