//! A copy of a live navmesh that can explain itself.

use std::collections::BTreeSet;

use glam::Vec3Swizzles;
use mc_chunks::World;
use rayon::prelude::*;

use super::LiveNavMesh;
use crate::error::Error;
use crate::navmesh::{NavMesh, Tile, TileKey};

impl LiveNavMesh {
    /// Brings it [up to date](Self::update), and builds a copy with the marks that an
    /// [`Explainer`](crate::Explainer) needs. Its filters work on the copy.
    ///
    /// Every loaded tile is built as a level's is. That takes far longer than a live build, and the
    /// outlines differ a little, so a passage that only just fits may be open in one and not the other.
    ///
    /// ```
    /// use mc_texnav::mc_chunks::{Brush, Terrain, World};
    /// use mc_texnav::{Explainer, LiveNavMesh, NavMeshSettings, Reason, Rules};
    ///
    /// let mut world = World::new(Terrain::flat(0.5));
    /// world.load_around([0.0, 0.0, 0.0], 16.0)?;
    /// world.apply(Brush::sphere([0.0, 0.0, 0.0], 6.0).dig())?;
    /// let mut live = LiveNavMesh::new(&world, Rules::built_in(), NavMeshSettings::new())?;
    /// let walker = live.navmesh().filter(["walk"])?;
    ///
    /// let marked = live.marked_navmesh(&world)?;
    /// let why = Explainer::new(&marked, &walker)?.point([5.2, -3.0, 0.3])?;
    /// assert!(matches!(why.map(|why| why.reason), Some(Reason::TooSteep { .. })));
    /// # Ok::<(), mc_texnav::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `world` cannot be read, or is unlike the one followed.
    pub fn marked_navmesh(&mut self, world: &World) -> Result<NavMesh, Error> {
        self.update(world)?;
        let chunks = world.loaded_chunks().map(|key| world.chunk_box(key));
        let keys: BTreeSet<TileKey> = chunks
            .flat_map(|chunk| self.tiles_of_cells([chunk.min().xz(), chunk.max().xz()]))
            .collect();
        let build = |&key: &TileKey| self.survey(world, &[key])?.run_exactly();
        let tiles: Result<Vec<Tile>, Error> = if self.is_parallel(world) {
            keys.par_iter().map(build).collect()
        } else {
            keys.iter().map(build).collect()
        };
        let mut mesh = self.mesh.clone();
        mesh.place(tiles?, self.is_parallel(world));
        Ok(mesh)
    }
}
