//! What both file formats hold.

use std::collections::{BTreeMap, BTreeSet};

use glam::{DVec3, Vec3Swizzles};
use mc_field::internal::Version;
use rustc_hash::FxHashMap;

use crate::build::Polygon;
use crate::error::is_in_range;
use crate::geometry::{area, edges, overlaps, rect_around};

use crate::surface::Surface;
use crate::{NavMesh, NavMeshSettings, OffMeshLink, Rules, Tile, TileKey};

/// More than a convex region as wide as the largest tile can have.
const MAX_CORNERS: usize = 1 << 14;

#[derive(serde::Serialize, serde::Deserialize)]
pub(super) struct Stored {
    version: Version,
    settings: NavMeshSettings,
    rules: Rules,
    regions: Vec<StoredRegion>,
    tiles: Vec<StoredTile>,
    off_mesh_links: Vec<OffMeshLink>,
}

#[derive(serde::Serialize, serde::Deserialize)]
struct StoredRegion {
    group: String,
    /// Counter-clockwise seen from above. Their heights are for other programs to read.
    vertices: Vec<[f64; 3]>,
    tile: [i32; 2],
    sheet: u32,
}

/// The triangles that a tile's regions take their heights from.
#[derive(serde::Serialize, serde::Deserialize)]
struct StoredTile {
    tile: [i32; 2],
    vertices: Vec<[f64; 3]>,
    /// Three vertex numbers, counter-clockwise seen from above, then the sheet.
    triangles: Vec<[u32; 4]>,
}

impl Stored {
    pub(super) fn of(mesh: &NavMesh) -> Self {
        let regions = mesh.regions().map(|region| StoredRegion {
            group: region.group().name().to_owned(),
            vertices: region.vertices().map(DVec3::into).collect(),
            tile: region.tile().coords().into(),
            sheet: mesh.slots[region.index as usize].sheet,
        });
        let tiles = mesh.tiles().map(|key| {
            let (mut vertices, mut numbers) = (Vec::new(), FxHashMap::default());
            let mut number = |point: DVec3| {
                *numbers
                    .entry(point.to_array().map(f64::to_bits))
                    .or_insert_with(|| (vertices.push(point.into()), vertices.len() as u32 - 1).1)
            };
            let triangles = mesh.tiles[&key]
                .surface
                .triangles()
                .map(|([a, b, c], sheet)| [number(a), number(c), number(b), sheet])
                .collect();
            StoredTile { tile: key.coords().into(), vertices, triangles }
        });
        Self {
            version: Version,
            settings: mesh.settings().clone(),
            rules: mesh.rules().clone(),
            regions: regions.collect(),
            tiles: tiles.collect(),
            off_mesh_links: mesh.jumps.values().map(|jump| jump.link.clone()).collect(),
        }
    }

    /// Checks everything, since a JSON file may have been edited by hand.
    pub(super) fn restore(self) -> Result<NavMesh, String> {
        let mut mesh =
            NavMesh::new(self.rules, self.settings).map_err(|error| error.to_string())?;
        let (mut tiles, mut sheets) = (BTreeMap::new(), BTreeSet::new());
        for StoredTile { tile, vertices, triangles } in self.tiles {
            let (key, mut floors) = (TileKey::new(tile), Vec::new());
            for (number, [a, b, c, sheet]) in triangles.into_iter().enumerate() {
                let corner = |index: u32| {
                    vertices
                        .get(index as usize)
                        .map(|&corner| DVec3::from(corner))
                        .filter(|&corner| is_in_range(corner))
                };
                let corners = || Some([corner(a)?, corner(c)?, corner(b)?]);
                floors.push((
                    corners().ok_or_else(|| {
                        format!(
                            "tile {tile:?}, triangle {number}: a vertex is missing or out of range"
                        )
                    })?,
                    sheet,
                ));
                sheets.insert((key, sheet));
            }
            let surface = Surface::new(floors, mesh.builder.rect(key));
            tiles.insert(
                key,
                Tile { builder: mesh.builder.clone(), key, polygons: Vec::new(), surface },
            );
        }
        for (number, StoredRegion { group, vertices, tile, sheet }) in
            self.regions.into_iter().enumerate()
        {
            let (key, wrong) =
                (TileKey::new(tile), |reason: &str| format!("region {number}: {reason}"));
            let group =
                mesh.builder.rules.group_named(&group).map_err(|error| wrong(&error.to_string()))?
                    as u8;
            let points: Vec<_> =
                vertices.iter().rev().map(|&vertex| DVec3::from(vertex).xz()).collect();
            let rect = rect_around(mesh.builder.rect(key), 0.1);
            if !vertices.iter().all(|&vertex| {
                is_in_range(vertex.into()) && overlaps([DVec3::from(vertex).xz(); 2], rect)
            }) {
                return Err(wrong("a vertex is outside its tile"));
            }
            if points.len() > MAX_CORNERS {
                return Err(wrong(&format!("it has over {MAX_CORNERS} vertices")));
            }
            if area(&points) <= 0.0
                || edges(&points).any(|(a, b)| {
                    a == b || points.iter().any(|&point| (b - a).perp_dot(point - a) < -1e-9)
                })
            {
                return Err(wrong("it is not convex and counter-clockwise"));
            }
            let tile = tiles
                .get_mut(&key)
                .filter(|_| sheets.contains(&(key, sheet)))
                .ok_or_else(|| wrong("its tile has no triangles on its sheet"))?;
            tile.polygons.push(Polygon { points, sheet, group });
        }
        mesh.insert_tiles(tiles.into_values()).map_err(|error| error.to_string())?;
        for (number, link) in self.off_mesh_links.into_iter().enumerate() {
            mesh.add_off_mesh_link(link)
                .map_err(|error| format!("off-mesh link {number}: {error}"))?;
        }
        Ok(mesh)
    }
}
