//! The navmesh: tiles of regions, and putting them in and taking them out. It knows no level and no
//! world.

mod areas;
mod bounds;
mod clusters;
mod coverage;
#[cfg(any(feature = "navmesh", feature = "json"))]
mod file;
mod filter;
mod history;
mod links;
mod locate;
mod marks;
mod off_mesh;
mod parts;
mod region;
mod settings;
mod slots;
#[cfg(feature = "serde")]
mod stored;
mod surface;
mod tile;
mod watch;

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DVec2, DVec3};
use mc_field::Material;
use mc_mesh::{Mesh, MeshParts};
use rustc_hash::FxHashMap;

use crate::error::Error;
use crate::geometry::{Grid, Rect, rect_around};
use crate::rules::{Compiled, Rules};
pub(crate) use bounds::Bounds;
pub(crate) use clusters::{Clusters, Hierarchy};
pub(crate) use coverage::Coverage;
#[cfg(feature = "navmesh")]
pub(crate) use file::envelope::Envelope;
pub use filter::Filter;
use history::History;
pub(crate) use locate::{Landing, Spot};
pub(crate) use marks::{MarkKind, Marks};
pub(crate) use off_mesh::Jump;
pub use off_mesh::{OffMeshLink, OffMeshLinkId};
pub(crate) use region::{Corner, Entrance, Portal, Slot};
pub use region::{Link, Region, RegionId};
pub(crate) use settings::TIE;
pub use settings::{Decomposer, NavMeshSettings};
use slots::Slots;
pub(crate) use surface::{CellTriangle, Cells, Surface, Triangle};
pub(crate) use tile::{Polygon, TILE_ADVICE, TileSpan, check_tile_count};
pub use tile::{Tile, TileBuilder, TileKey};
pub(crate) use watch::Watch;

/// A tile that is in a navmesh.
#[derive(Clone, Debug)]
pub(crate) struct Placed {
    pub(crate) regions: Vec<u32>,
    /// The boxes of `regions`, in the same order.
    pub(crate) grid: Grid,
    pub(crate) surface: Arc<Surface>,
    /// Those that its regions have.
    pub(crate) groups: Vec<u8>,
}

/// Convex regions over a level's walkable ground, each on one group of textures. Any number of
/// threads can query it at once.
#[derive(Clone, Debug)]
pub struct NavMesh {
    pub(crate) builder: TileBuilder,
    pub(crate) tiles: FxHashMap<TileKey, Placed>,
    pub(crate) slots: Slots,
    free: Vec<u32>,
    pub(crate) region_count: usize,
    pub(crate) jumps: Arc<BTreeMap<u32, Jump>>,
    pub(crate) jumps_added: u32,
    /// Differs from that of any other set of off-mesh links.
    pub(crate) jumps_version: u64,
    /// How many regions each group has.
    pub(crate) group_sizes: Vec<u32>,
    pub(crate) history: History,
    /// Tiles with no regions may have marks too.
    pub(crate) marks: BTreeMap<TileKey, Marks>,
    pub(crate) coverage: Coverage,
}

impl NavMesh {
    /// A navmesh with no tiles yet.
    pub fn new(rules: Rules, settings: NavMeshSettings) -> Result<Self, Error> {
        settings.check()?;
        let builder = TileBuilder { rules: Arc::new(Compiled::new(rules)?), settings };
        Ok(Self::empty(builder))
    }

    fn empty(builder: TileBuilder) -> Self {
        Self {
            group_sizes: vec![0; builder.rules.groups.len()],
            builder,
            tiles: FxHashMap::default(),
            slots: Slots::default(),
            free: Vec::new(),
            region_count: 0,
            jumps: Arc::default(),
            jumps_added: 0,
            jumps_version: 0,
            history: History::new(),
            marks: BTreeMap::new(),
            coverage: Coverage::default(),
        }
    }

    /// Its regions and links as they are now, sharing their memory. That is enough to search, but it has no
    /// tiles to find a point in.
    pub(crate) fn frozen(&self) -> Self {
        let mut frozen = Self {
            slots: self.slots.clone(),
            region_count: self.region_count,
            jumps: self.jumps.clone(),
            jumps_version: self.jumps_version,
            ..Self::empty(self.builder.clone())
        };
        frozen.history.version = self.history.version;
        frozen
    }

    pub(crate) fn is_same_version(&self, other: &Self) -> bool {
        (self.history.version, self.jumps_version) == (other.history.version, other.jumps_version)
    }

    /// What builds this navmesh's tiles.
    pub fn tile_builder(&self) -> &TileBuilder {
        &self.builder
    }

    /// Puts tiles in, in place of any with the same keys, and links them to their neighbours.
    pub fn insert_tiles(&mut self, tiles: impl IntoIterator<Item = Tile>) -> Result<(), Error> {
        let tiles: Vec<Tile> = tiles.into_iter().collect();
        if tiles.iter().any(|tile| !Arc::ptr_eq(&tile.builder.rules, &self.builder.rules)) {
            return Err(Error::Foreign { what: "tile" });
        }
        let keys: Vec<TileKey> = tiles.iter().map(|tile| tile.key).collect();
        keys.iter().for_each(|&key| self.take_out(key));
        for tile in tiles {
            self.take_out(tile.key);
            self.put_in(tile);
        }
        self.settle(&keys);
        Ok(())
    }

    /// Takes a tile out, if it is there.
    pub fn remove_tile(&mut self, key: TileKey) {
        self.take_out(key);
        self.settle(&[key]);
    }

    fn take_out(&mut self, key: TileKey) {
        self.marks.remove(&key);
        for index in self.tiles.remove(&key).into_iter().flat_map(|tile| tile.regions).rev() {
            for portal in std::mem::take(&mut self.slots[index as usize].portals) {
                self.slots[portal.to as usize].portals.retain(|back| back.to != index);
                self.history.note(portal.to);
            }
            let slot = &mut self.slots[index as usize];
            self.group_sizes[usize::from(slot.group)] -= 1;
            *slot = Slot { generation: slot.generation.wrapping_add(1), ..Slot::default() };
            self.region_count -= 1;
            self.free.push(index);
        }
    }

    fn put_in(&mut self, Tile { key, polygons, surface, marks, .. }: Tile) {
        if !marks.is_empty() {
            self.marks.insert(key, marks);
        }
        if polygons.is_empty() {
            return;
        }
        let grid = Grid::new(
            polygons.iter().map(|polygon| rect_around(polygon.points.iter().copied(), 0.0)),
        );
        let mut groups: Vec<u8> = polygons.iter().map(|polygon| polygon.group).collect();
        groups.sort_unstable();
        groups.dedup();
        let (surface, mut regions) = (Arc::new(surface), Vec::with_capacity(polygons.len()));
        self.region_count += polygons.len();
        for Polygon { points, sheet, group } in polygons {
            let index = self.free.pop().unwrap_or_else(|| self.slots.add());
            let slot = &mut self.slots[index as usize];
            (slot.plane, slot.surface) =
                (surface.plane_under(sheet, &points), Some(surface.clone()));
            (slot.points, slot.tile, slot.sheet, slot.group) = (points, key, sheet, group);
            self.group_sizes[usize::from(group)] += 1;
            self.history.note(index);
            regions.push(index);
        }
        self.tiles.insert(key, Placed { regions, grid, surface, groups });
        self.link_tile(key);
    }

    /// Brings everything that spans tiles up to date after these have changed.
    fn settle(&mut self, keys: &[TileKey]) {
        self.find_corners(keys);
        let areas: Vec<Rect> = keys.iter().map(|&key| self.builder.rect(key)).collect();
        self.attach_jumps(&areas);
        self.history.commit(keys.to_vec());
    }

    /// Whether it already holds exactly the regions of this tile.
    pub(crate) fn holds(&self, tile: &Tile) -> bool {
        let Some(placed) = self.tiles.get(&tile.key) else { return tile.polygons.is_empty() };
        let regions = placed.regions.iter().map(|&index| &self.slots[index as usize]);
        let shapes = regions.map(|slot| (&slot.points, slot.sheet, slot.group));
        shapes
            .eq(tile.polygons.iter().map(|polygon| (&polygon.points, polygon.sheet, polygon.group)))
            && placed.surface.triangles().eq(tile.surface.triangles())
    }

    /// The rules that it was made with.
    pub fn rules(&self) -> &Rules {
        &self.builder.rules.source
    }

    /// Every traverse method that its rules name, in alphabetical order.
    pub fn methods(&self) -> impl Iterator<Item = &str> {
        self.builder.rules.methods.iter().map(String::as_str)
    }

    /// The settings that it was made with.
    pub fn settings(&self) -> &NavMeshSettings {
        &self.builder.settings
    }

    /// The tiles that have regions, in order.
    pub fn tiles(&self) -> impl Iterator<Item = TileKey> + use<> {
        let mut keys: Vec<TileKey> = self.tiles.keys().copied().collect();
        keys.sort_unstable();
        keys.into_iter()
    }

    /// Every region, tile by tile.
    pub fn regions(&self) -> impl Iterator<Item = Region<'_>> {
        self.tiles()
            .flat_map(|key| &self.tiles[&key].regions)
            .map(|&index| Region { mesh: self, index })
    }

    /// The region of that name, unless its tile has been replaced or removed.
    pub fn region(&self, id: RegionId) -> Option<Region<'_>> {
        let slot = self.slots.get(id.index as usize)?;
        (slot.generation == id.generation && !slot.points.is_empty())
            .then_some(Region { mesh: self, index: id.index })
    }

    /// The point of a region's surface over `at`.
    #[inline]
    pub(crate) fn lift(&self, region: u32, at: DVec2) -> DVec3 {
        let slot = &self.slots[region as usize];
        let height = slot
            .plane
            .map(|plane| plane.height(at))
            .or_else(|| slot.surface().height(slot.sheet, at));
        let height = height.unwrap_or_else(|| slot.surface().nearest_height(slot.sheet, at));
        DVec3::new(at.x, height, at.y)
    }

    /// The regions as triangles that follow the surface, measured from `origin`, for drawing. A
    /// vertex's material is its group's place in the [`palette`](Self::palette).
    pub fn to_mesh(&self, origin: impl Into<DVec3>) -> Result<Mesh, Error> {
        let (origin, mut parts) = (origin.into(), MeshParts::default());
        for region in self.regions() {
            let slot = &self.slots[region.index as usize];
            let mut add = |points: &mut dyn Iterator<Item = DVec3>| {
                let first = parts.positions.len() as u32;
                parts.positions.extend(points.map(|point| (point - origin).as_vec3().to_array()));
                parts.materials.resize(parts.positions.len(), slot.group);
                parts.indices.extend(
                    (first + 2..parts.positions.len() as u32)
                        .flat_map(|last| [first, last - 1, last]),
                );
            };
            match slot.plane {
                Some(_) => add(&mut region.vertices()),
                None => slot.surface().for_each_piece(slot.sheet, &slot.points, |piece| {
                    add(&mut piece.iter().rev().copied())
                }),
            }
        }
        Mesh::from_parts(parts).map_err(|error| Error::Geometry { reason: error.to_string() })
    }

    /// Each group's name and colour.
    pub fn palette(&self) -> Vec<Material> {
        let groups = self.builder.rules.groups.iter().enumerate();
        groups
            .map(|(index, group)| Material::new(group.name(), group.color_or_default(index)))
            .collect()
    }
}
