//! Tiles: the squares of the plan that a navmesh is built and replaced in.

use std::sync::Arc;

use glam::{DVec2, IVec2};
use mc_field::internal::memory;

use super::{Marks, NavMeshSettings, Placed, Portal, Scenery, Slot, Surface};
use crate::error::{Error, check_count};
use crate::geometry::Rect;
use crate::rules::Compiled;

/// The most tiles that one call covers.
const MAX_TILES: usize = 1 << 18;
pub(crate) const TILE_ADVICE: &str =
    "check its scale, leave out any sky box or backdrop, or use larger tiles";

/// Names a tile: a square of the plan, at every height. Tile `[1, -1]` starts at x = one tile's
/// size and ends at z = 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TileKey {
    z: i32,
    x: i32,
}

impl TileKey {
    /// The tile at these x and z coordinates, counted in tiles.
    pub fn new(coords: impl Into<IVec2>) -> Self {
        let IVec2 { x, y: z } = coords.into();
        Self { z, x }
    }

    /// Its x and z coordinates, counted in tiles.
    pub fn coords(self) -> IVec2 {
        IVec2::new(self.x, self.z)
    }
}

/// A box of tiles, which includes its last.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TileSpan {
    pub(crate) first: IVec2,
    pub(crate) last: IVec2,
}

impl TileSpan {
    /// The square of `side` tiles that starts at `first`.
    pub(crate) fn block(first: TileKey, side: i32) -> Self {
        Self { first: first.coords(), last: first.coords() + side - 1 }
    }

    pub(crate) fn keys(self) -> impl Iterator<Item = TileKey> {
        let Self { first, last } = self;
        (first.y..=last.y).flat_map(move |z| (first.x..=last.x).map(move |x| TileKey { z, x }))
    }

    pub(crate) fn count(self) -> f64 {
        (self.last.as_dvec2() - self.first.as_dvec2() + 1.0).element_product()
    }

    pub(crate) fn contains(self, key: TileKey) -> bool {
        key.coords().cmpge(self.first).all() && key.coords().cmple(self.last).all()
    }
}

pub(crate) fn check_tile_count(tiles: f64) -> Result<(), Error> {
    check_count("tiles", tiles, MAX_TILES, TILE_ADVICE)
}

/// Refuses `tiles` that are unlikely to fit in memory. They are built in `jobs`, of which `build` runs one.
pub(crate) fn check_room(
    tiles: usize,
    jobs: usize,
    build: impl Fn(usize) -> Vec<Tile>,
) -> Result<(), Error> {
    // With fewer, trying some would add over a twentieth to the build.
    if jobs < 20 * memory::LEAST_TRIED {
        return Ok(());
    }
    let bytes_of = |job| build(job).iter().map(Tile::bytes).sum();
    memory::shortfall(jobs, bytes_of).map_or(Ok(()), |bytes| Err(Error::NoRoom { tiles, bytes }))
}

/// A convex polygon on one sheet and one group.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Polygon {
    pub(crate) points: Box<[DVec2]>,
    pub(crate) sheet: u32,
    pub(crate) group: u8,
}

/// What one size has of a tile.
#[derive(Clone, Debug)]
pub(crate) struct Layer {
    pub(crate) polygons: Vec<Polygon>,
    pub(crate) surface: Surface,
    pub(crate) marks: Marks,
}

/// The regions of one tile for every size, ready for [`NavMesh::insert_tiles`](crate::NavMesh::insert_tiles).
#[derive(Clone, Debug)]
pub struct Tile {
    pub(crate) builder: TileBuilder,
    pub(crate) key: TileKey,
    /// One for each size.
    pub(crate) layers: Vec<Layer>,
    /// It is kept only where links are to be found.
    pub(crate) scenery: Option<Scenery>,
}

impl Tile {
    /// Which tile it is.
    pub fn key(&self) -> TileKey {
        self.key
    }

    /// About the memory that it takes in a navmesh, without its found links.
    fn bytes(&self) -> usize {
        let region = |polygon: &Polygon| {
            size_of::<(Slot, Rect)>() + polygon.points.len() * size_of::<(DVec2, Portal)>()
        };
        let layers = self.layers.iter().filter(|layer| !layer.polygons.is_empty());
        // Sizes share their triangles.
        let triangles = layers.clone().map(|layer| layer.surface.bytes()).max().unwrap_or(0);
        let own = |layer: &Layer| {
            size_of::<(Placed, Surface)>() + layer.polygons.iter().map(region).sum::<usize>()
        };
        triangles + layers.map(own).sum::<usize>()
    }
}

/// Builds the tiles of one [`NavMesh`](crate::NavMesh). It is cheap to clone and holds no borrow,
/// so tiles can be built on other threads while the navmesh answers queries.
#[derive(Clone, Debug)]
pub struct TileBuilder {
    pub(crate) rules: Arc<Compiled>,
    pub(crate) settings: NavMeshSettings,
    /// The number of the settings' first size, which is not 0 for the navmesh of a later size.
    pub(crate) first_size: u8,
}

impl TileBuilder {
    pub(crate) fn size(&self) -> f64 {
        self.settings.tile_size.unwrap_or(64.0)
    }

    pub(crate) fn rect(&self, key: TileKey) -> Rect {
        [0.0, 1.0].map(|far| (key.coords().as_dvec2() + far) * self.size())
    }

    /// The tile that `point` is in.
    pub(crate) fn key_at(&self, point: DVec2) -> TileKey {
        TileKey::new((point / self.size()).floor().as_ivec2())
    }

    /// The tiles that a box touches.
    pub(crate) fn span(&self, [low, high]: Rect) -> TileSpan {
        TileSpan { first: self.key_at(low).coords(), last: self.key_at(high).coords() }
    }
}
