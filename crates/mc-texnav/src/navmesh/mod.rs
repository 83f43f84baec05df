//! The navmesh: tiles of regions for each size of agent, and the links between them. It knows no level and no
//! world.

mod areas;
mod bounds;
mod bridge;
mod cells;
mod clusters;
mod coverage;
#[cfg(any(feature = "navmesh", feature = "json"))]
mod file;
mod filter;
mod found;
mod history;
mod links;
mod locate;
mod marks;
mod numbers;
mod off_mesh;
mod parts;
mod placing;
mod region;
mod settings;
mod sizes;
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
use crate::geometry::Grid;
use crate::rules::{Compiled, Rules};
pub(crate) use bounds::Bounds;
use bridge::Finding;
pub(crate) use bridge::{Bridge, Entrance, Via};
pub(crate) use cells::{CellTriangle, Packer, Square};
pub(crate) use clusters::{Clusters, Hierarchy};
pub(crate) use coverage::Coverage;
#[cfg(feature = "navmesh")]
pub(crate) use file::envelope::Envelope;
pub use filter::Filter;
pub use found::FoundLink;
use found::Sceneries;
pub(crate) use found::{Flight, Loaded, Rehearsal, Rehearsed, Scenery};
use history::History;
pub(crate) use locate::{Landing, Spot};
pub(crate) use marks::{MarkKind, Marks};
pub(crate) use off_mesh::Jump;
pub use off_mesh::{OffMeshLink, OffMeshLinkId};
pub(crate) use parts::Reached;
pub(crate) use region::{Corner, Portal, Slot};
pub use region::{Link, Region, RegionId};
pub(crate) use settings::TIE;
pub use settings::{Decomposer, NavMeshSettings};
pub use sizes::Size;
use slots::Slots;
pub(crate) use surface::{Surface, Triangle};
pub(crate) use tile::{Layer, Polygon, TILE_ADVICE, TileSpan, check_room, check_tile_count};
pub use tile::{Tile, TileBuilder, TileKey};
pub(crate) use watch::Watch;

/// A tile that is in a navmesh.
#[derive(Clone, Debug)]
pub(crate) struct Placed {
    pub(crate) regions: Box<[u32]>,
    /// The boxes of `regions`, in the same order.
    pub(crate) grid: Grid,
    pub(crate) surface: Arc<Surface>,
    /// Those that its regions have.
    pub(crate) groups: Box<[u8]>,
}

/// Convex regions over a level's walkable ground, each on one group of textures. Any number of
/// threads can query it at once.
///
/// With several [sizes](Size), a call that takes no filter answers for the first, and [`size`](Self::size) gives the others.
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
    sceneries: Sceneries,
    /// For each brink of a region, the tiles that its found links depend on.
    outlooks: FxHashMap<u32, Arc<[TileSpan]>>,
    /// Those of its sizes after the first.
    others: Vec<NavMesh>,
}

impl NavMesh {
    /// A navmesh with no tiles yet.
    pub fn new(rules: Rules, settings: NavMeshSettings) -> Result<Self, Error> {
        let settings = settings.checked()?;
        Ok(Self::of(TileBuilder {
            rules: Arc::new(Compiled::new(rules)?),
            settings,
            first_size: 0,
        }))
    }

    pub(crate) fn of(builder: TileBuilder) -> Self {
        let others = builder.each_size().into_iter().skip(1).map(Self::empty).collect();
        Self { others, ..Self::empty(builder) }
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
            sceneries: Sceneries::default(),
            outlooks: FxHashMap::default(),
            others: Vec::new(),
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

    /// The region of that name, whichever size it is of, unless its tile has been replaced or removed.
    #[inline]
    pub fn region(&self, id: RegionId) -> Option<Region<'_>> {
        let mesh = self.of_size(id.size)?;
        let slot = mesh.slots.get(id.index as usize)?;
        (slot.generation == id.generation && !slot.points.is_empty())
            .then_some(Region { mesh, index: id.index })
    }

    /// The point of a region's surface over `at`.
    #[inline]
    pub(crate) fn lift(&self, region: u32, at: DVec2) -> DVec3 {
        let slot = &self.slots[region as usize];
        let height = slot
            .plane
            .as_ref()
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
            match &slot.plane {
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
