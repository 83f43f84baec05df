//! What a navmesh that finds links adds to its file.

use glam::{DVec3, Vec3};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::error::is_in_range;
use crate::navmesh::{Loaded, NavMesh, Scenery, TileKey};

/// All the triangles over a tile.
#[derive(Serialize, Deserialize)]
pub(super) struct StoredScenery {
    tile: [i32; 2],
    origin: [f64; 3],
    /// Measured from the origin.
    vertices: Vec<[f32; 3]>,
    triangles: Vec<[u32; 3]>,
    loaded: Option<StoredLoaded>,
}

#[derive(Serialize, Deserialize)]
struct StoredLoaded {
    cell_size: f64,
    boxes: Vec<[[f64; 3]; 2]>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct StoredFoundLink {
    size: Option<String>,
    action: String,
    /// The two ends of the stretch that it starts on, and of that which it ends on.
    from: [[f64; 3]; 2],
    to: [[f64; 3]; 2],
}

impl StoredScenery {
    pub(super) fn of(key: TileKey, scenery: &Scenery) -> Self {
        let (mut vertices, mut numbers) = (Vec::new(), FxHashMap::default());
        let mut number = |point: Vec3| {
            *numbers.entry(point.to_array().map(f32::to_bits)).or_insert_with(|| {
                vertices.push(point.into());
                vertices.len() as u32 - 1
            })
        };
        let triangles = scenery.triangles.iter().map(|corners| corners.map(&mut number)).collect();
        let loaded = scenery.loaded.as_ref().map(|Loaded { cell_size, boxes }| StoredLoaded {
            cell_size: *cell_size,
            boxes: boxes.iter().map(|corners| corners.map(Into::into)).collect(),
        });
        Self {
            tile: key.coords().into(),
            origin: scenery.origin.into(),
            vertices,
            triangles,
            loaded,
        }
    }

    pub(super) fn restore(self) -> Result<(TileKey, Scenery), String> {
        let Self { tile, origin, vertices, triangles, loaded } = self;
        let (origin, wrong) =
            (DVec3::from(origin), |fault: &str| format!("the scenery of tile {tile:?}: {fault}"));
        let corner = |index: u32| {
            Some(Vec3::from(*vertices.get(index as usize)?))
                .filter(|corner| is_in_range((origin + corner.as_dvec3()) / 2.0))
        };
        let triangles: Option<Vec<_>> = triangles
            .into_iter()
            .map(|[a, b, c]| Some([corner(a)?, corner(b)?, corner(c)?]))
            .collect();
        let triangles = triangles.ok_or_else(|| wrong("a vertex is missing or out of range"))?;
        if loaded.as_ref().is_some_and(|loaded| !(1e-3..=1e3).contains(&loaded.cell_size)) {
            return Err(wrong("the size of its cells is out of range"));
        }
        let loaded = loaded.map(|StoredLoaded { cell_size, boxes }| Loaded {
            cell_size,
            boxes: boxes.into_iter().map(|corners| corners.map(Into::into)).collect(),
        });
        Ok((TileKey::new(tile), Scenery::of_sorted(origin, triangles, loaded)))
    }
}

impl StoredFoundLink {
    /// Those of a navmesh's first size.
    pub(super) fn all_of(mesh: &NavMesh) -> impl Iterator<Item = Self> {
        mesh.found_links().map(|link| {
            let [first, last] = [0.0, 1.0].map(|across| link.ends(across).map(Into::into));
            Self {
                size: mesh.sizes().next().map(Into::into),
                action: link.action().into(),
                from: [first[0], last[0]],
                to: [first[1], last[1]],
            }
        })
    }
}
