//! What both file formats hold.

use std::collections::{BTreeMap, BTreeSet};

use glam::{DVec3, IVec3, Vec3, Vec3Swizzles};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::scenery::{StoredFoundLink, StoredScenery};
use crate::error::is_in_range;
use crate::geometry::{area, edges, overlaps, rect_around};
use crate::navmesh::stored::{StoredLink, StoredSettings};
use crate::navmesh::{
    Coverage, Layer, MarkKind, Marks, NavMesh, Polygon, Surface, Tile, TileBuilder, TileKey,
    Triangle,
};
use crate::rules::StoredRules;
use crate::versioned::up_to;

/// Version 2 added `notes`, and version 3 `more`. A navmesh with one size and no limits for links is version 2.
pub(super) const VERSION: u32 = 3;
/// More than a convex region as wide as the largest tile can have.
const MAX_CORNERS: usize = 1 << 14;

#[derive(Serialize, Deserialize)]
pub(super) struct Stored {
    #[serde(deserialize_with = "up_to::<VERSION, _>")]
    pub(super) version: u32,
    settings: StoredSettings,
    rules: StoredRules,
    regions: Vec<StoredRegion>,
    tiles: Vec<StoredTile>,
    off_mesh_links: Vec<StoredLink>,
    #[serde(default)]
    notes: StoredNotes,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    more: Option<StoredMore>,
}

#[derive(Default, Serialize, Deserialize)]
struct StoredMore {
    /// The sizes after the first, in the settings' order.
    sizes: Vec<StoredLayer>,
    scenery: Vec<StoredScenery>,
    /// For other programs to read.
    found_links: Vec<StoredFoundLink>,
}

/// What one size has.
#[derive(Serialize, Deserialize)]
struct StoredLayer {
    regions: Vec<StoredRegion>,
    tiles: Vec<StoredTile>,
    marks: Vec<StoredMarks>,
}

/// What one size has of a tile.
#[derive(Default)]
struct Draft {
    polygons: Vec<Polygon>,
    triangles: Vec<Triangle>,
    marks: Marks,
}

#[derive(Serialize, Deserialize)]
struct StoredRegion {
    group: String,
    /// Counter-clockwise seen from above. Their heights are for other programs to read.
    vertices: Vec<[f64; 3]>,
    tile: [i32; 2],
    sheet: u32,
}

/// The triangles that a tile's regions take their heights from.
#[derive(Serialize, Deserialize)]
struct StoredTile {
    tile: [i32; 2],
    vertices: Vec<[f64; 3]>,
    /// Three vertex numbers, counter-clockwise seen from above, then the sheet.
    triangles: Vec<[u32; 4]>,
}

/// What is known of the space that has no regions.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct StoredNotes {
    marks: Vec<StoredMarks>,
    chunks: Option<StoredChunks>,
}

#[derive(Serialize, Deserialize)]
struct StoredMarks {
    tile: [i32; 2],
    origin: [f64; 3],
    polygons: Vec<StoredMark>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum StoredMark {
    Obstacle(Vec<[f32; 3]>),
    Drop(Vec<[f32; 3]>),
    Steep(Vec<[f32; 3]>),
    Cover(Vec<[f32; 3]>),
    Covered(Vec<[f32; 3]>),
    Ceiling(Vec<[f32; 3]>),
    Buried(Vec<[f32; 3]>),
}

/// The chunks of a world that was not all loaded.
#[derive(Serialize, Deserialize)]
struct StoredChunks {
    size: [i32; 3],
    cell_size: f64,
    first: [i32; 3],
    last: [i32; 3],
    loaded: Vec<[i32; 3]>,
}

impl Stored {
    pub(super) fn of(mesh: &NavMesh) -> Self {
        let StoredLayer { regions, tiles, marks } = StoredLayer::of(mesh);
        let more = (!mesh.others.is_empty() || mesh.settings().finds_links()).then(|| StoredMore {
            sizes: mesh.others.iter().map(StoredLayer::of).collect(),
            scenery: mesh
                .known_tiles()
                .filter_map(|key| Some(StoredScenery::of(key, mesh.sceneries.get(key)?)))
                .collect(),
            found_links: mesh.each_size().flat_map(StoredFoundLink::all_of).collect(),
        });
        Self {
            version: if more.is_some() { VERSION } else { 2 },
            settings: mesh.settings().clone().into(),
            rules: mesh.rules().clone().into(),
            regions,
            tiles,
            off_mesh_links: mesh.jumps.values().map(|jump| jump.link.clone().into()).collect(),
            notes: StoredNotes { marks, chunks: StoredChunks::of(&mesh.coverage) },
            more,
        }
    }

    /// Checks everything, since a JSON file may have been edited by hand.
    pub(super) fn restore(self) -> Result<NavMesh, String> {
        let mut mesh = NavMesh::new(self.rules.into(), self.settings.into())
            .map_err(|error| error.to_string())?;
        let (builder, StoredMore { sizes, scenery, .. }) =
            (&mesh.builder, self.more.unwrap_or_default());
        if sizes.len() != mesh.others.len() {
            return Err(format!(
                "its settings have {} sizes, but it has the regions of {}",
                mesh.others.len() + 1,
                sizes.len() + 1
            ));
        }
        let first =
            StoredLayer { regions: self.regions, tiles: self.tiles, marks: self.notes.marks };
        let mut layers = vec![first.restore(builder)?];
        for (stored, name) in sizes.into_iter().zip(mesh.sizes().skip(1)) {
            layers.push(
                stored.restore(builder).map_err(|reason| format!("size {name:?}: {reason}"))?,
            );
        }
        let mut sceneries = scenery
            .into_iter()
            .map(StoredScenery::restore)
            .collect::<Result<BTreeMap<_, _>, _>>()?;

        let keys: BTreeSet<TileKey> =
            layers.iter().flat_map(BTreeMap::keys).chain(sceneries.keys()).copied().collect();
        let tile = |key: TileKey| {
            let mut drafts: Vec<Draft> =
                layers.iter_mut().map(|layer| layer.remove(&key).unwrap_or_default()).collect();
            let triangles: Vec<_> =
                drafts.iter_mut().map(|draft| std::mem::take(&mut draft.triangles)).collect();
            let layers = drafts.into_iter().zip(Surface::loose(&triangles, builder, key));
            let layers = layers.map(|(Draft { polygons, marks, .. }, surface)| Layer {
                polygons,
                surface,
                marks,
            });
            Tile {
                builder: builder.clone(),
                key,
                layers: layers.collect(),
                scenery: sceneries.remove(&key),
            }
        };
        let tiles = keys.into_iter().map(tile).collect();
        mesh.place(tiles, false);

        for (number, link) in self.off_mesh_links.into_iter().enumerate() {
            mesh.add_off_mesh_link(link.into())
                .map_err(|error| format!("off-mesh link {number}: {error}"))?;
        }
        let coverage =
            self.notes.chunks.map(StoredChunks::restore).transpose()?.unwrap_or_default();
        mesh.for_each_size(|mesh| mesh.coverage = coverage.clone());
        Ok(mesh)
    }
}

impl StoredLayer {
    fn of(mesh: &NavMesh) -> Self {
        let regions = mesh.regions().map(|region| StoredRegion {
            group: region.group().name().to_owned(),
            vertices: region.vertices().map(DVec3::into).collect(),
            tile: region.tile().coords().into(),
            sheet: mesh.slots[region.index as usize].sheet,
        });
        Self {
            regions: regions.collect(),
            tiles: mesh.tiles().map(|key| StoredTile::of(key, &mesh.tiles[&key].surface)).collect(),
            marks: mesh.marks.iter().map(|(&key, marks)| StoredMarks::of(key, marks)).collect(),
        }
    }

    fn restore(self, builder: &TileBuilder) -> Result<BTreeMap<TileKey, Draft>, String> {
        let (mut drafts, mut sheets) = (BTreeMap::<TileKey, Draft>::new(), BTreeSet::new());
        for stored in self.tiles {
            let (key, triangles) = (TileKey::new(stored.tile), stored.restore()?);
            sheets.extend(triangles.iter().map(|triangle| (key, triangle.sheet)));
            drafts.entry(key).or_default().triangles = triangles;
        }
        for (number, stored) in self.regions.into_iter().enumerate() {
            let (key, wrong) =
                (TileKey::new(stored.tile), |reason: &str| format!("region {number}: {reason}"));
            let polygon = stored.restore(builder).map_err(|reason| wrong(&reason))?;
            if !sheets.contains(&(key, polygon.sheet)) {
                return Err(wrong("its tile has no triangles on its sheet"));
            }
            drafts.entry(key).or_default().polygons.push(polygon);
        }
        for stored in self.marks {
            let key = TileKey::new(stored.tile);
            drafts.entry(key).or_default().marks = stored.restore()?;
        }
        Ok(drafts)
    }
}

impl StoredRegion {
    fn restore(self, builder: &TileBuilder) -> Result<Polygon, String> {
        let group =
            builder.rules.group_named(&self.group).map_err(|error| error.to_string())? as u8;
        let vertices = self.vertices.into_iter().rev().map(DVec3::from);
        let rect = rect_around(builder.rect(TileKey::new(self.tile)), 0.1);
        if !vertices.clone().all(|vertex| is_in_range(vertex) && overlaps([vertex.xz(); 2], rect)) {
            return Err("a vertex is outside its tile".into());
        }
        let points: Vec<_> = vertices.map(DVec3::xz).collect();
        if points.len() > MAX_CORNERS {
            return Err(format!("it has over {MAX_CORNERS} vertices"));
        }
        if area(&points) <= 0.0
            || edges(&points).any(|(a, b)| {
                a == b || points.iter().any(|&point| (b - a).perp_dot(point - a) < -1e-9)
            })
        {
            return Err("it is not convex and counter-clockwise".into());
        }
        Ok(Polygon { points: points.into(), sheet: self.sheet, group })
    }
}

impl StoredTile {
    fn of(key: TileKey, surface: &Surface) -> Self {
        let (mut vertices, mut numbers) = (Vec::new(), FxHashMap::default());
        let mut number = |point: DVec3| {
            *numbers.entry(point.to_array().map(f64::to_bits)).or_insert_with(|| {
                vertices.push(point.into());
                vertices.len() as u32 - 1
            })
        };
        let triangles = surface
            .triangles()
            .map(|Triangle { corners: [a, b, c], sheet }| [number(a), number(c), number(b), sheet])
            .collect();
        Self { tile: key.coords().into(), vertices, triangles }
    }

    fn restore(self) -> Result<Vec<Triangle>, String> {
        let Self { tile, vertices, triangles } = self;
        let corner = |index: u32| {
            Some(DVec3::from(*vertices.get(index as usize)?)).filter(|&corner| is_in_range(corner))
        };
        let triangles = triangles.into_iter().enumerate().map(|(number, [a, b, c, sheet])| {
            let corners = || Some([corner(a)?, corner(c)?, corner(b)?]);
            corners().map(|corners| Triangle { corners, sheet }).ok_or_else(|| {
                format!("tile {tile:?}, triangle {number}: a vertex is missing or out of range")
            })
        });
        triangles.collect()
    }
}

impl StoredMarks {
    fn of(key: TileKey, marks: &Marks) -> Self {
        let polygons = marks.iter().map(|(kind, corners)| {
            let stored = match kind {
                MarkKind::Obstacle => StoredMark::Obstacle,
                MarkKind::Drop => StoredMark::Drop,
                MarkKind::Steep => StoredMark::Steep,
                MarkKind::Cover => StoredMark::Cover,
                MarkKind::Covered => StoredMark::Covered,
                MarkKind::Ceiling => StoredMark::Ceiling,
                MarkKind::Buried => StoredMark::Buried,
            };
            stored(corners.iter().map(Vec3::to_array).collect())
        });
        Self {
            tile: key.coords().into(),
            origin: marks.origin().into(),
            polygons: polygons.collect(),
        }
    }

    fn restore(self) -> Result<Marks, String> {
        let mut marks = Marks::near(self.origin.into());
        for (number, polygon) in self.polygons.into_iter().enumerate() {
            let (kind, corners) = match polygon {
                StoredMark::Obstacle(corners) => (MarkKind::Obstacle, corners),
                StoredMark::Drop(corners) => (MarkKind::Drop, corners),
                StoredMark::Steep(corners) => (MarkKind::Steep, corners),
                StoredMark::Cover(corners) => (MarkKind::Cover, corners),
                StoredMark::Covered(corners) => (MarkKind::Covered, corners),
                StoredMark::Ceiling(corners) => (MarkKind::Ceiling, corners),
                StoredMark::Buried(corners) => (MarkKind::Buried, corners),
            };
            let corners = corners.into_iter().map(Vec3::from);
            let is_sound = |corner: Vec3| (marks.origin() + corner.as_dvec3()).length() < 1e12;
            if corners.len() == 0 || !corners.clone().all(is_sound) {
                return Err(format!(
                    "tile {:?}, mark {number}: it is empty or out of range",
                    self.tile
                ));
            }
            marks.add(kind, corners);
        }
        Ok(marks)
    }
}

impl StoredChunks {
    fn of(coverage: &Coverage) -> Option<Self> {
        (!coverage.is_complete()).then(|| {
            let mut loaded: Vec<[i32; 3]> = coverage.loaded().map(Into::into).collect();
            loaded.sort_unstable();
            Self {
                size: coverage.chunk_size.into(),
                cell_size: coverage.cell_size,
                first: coverage.first.into(),
                last: coverage.last.into(),
                loaded,
            }
        })
    }

    fn restore(self) -> Result<Coverage, String> {
        let size = IVec3::from(self.size);
        if size.min_element() < 1 || !(1e-3..=1e3).contains(&self.cell_size) {
            return Err("the size of its chunks or of their cells is out of range".into());
        }
        let mut coverage =
            Coverage::new(size, self.cell_size, [self.first.into(), self.last.into()]);
        self.loaded.into_iter().for_each(|chunk| coverage.set(chunk.into(), true));
        Ok(coverage)
    }
}
