//! Helpers that the test files share.
#![allow(dead_code, unreachable_pub, reason = "each test file uses a part")]

pub mod textbook;

use mc_mesh::glam::Vec3;
use mc_mesh::mc_field::AnyGrid;
use mc_mesh::{Grid, Mesh, MeshSettings, Mesher};

pub fn mesh<'a>(grid: impl Into<AnyGrid<'a>>, settings: &MeshSettings) -> Mesh {
    let mut mesh = Mesh::new();
    Mesher::new().mesh(grid, settings, &mut mesh).unwrap();
    mesh
}

pub fn grid(dims: [usize; 3], function: impl Fn(Vec3) -> f32) -> Grid {
    Grid::from_fn(dims, |at| function(at.map(|c| c as f32).into())).unwrap()
}

#[track_caller]
pub fn assert_sound(mesh: &Mesh) {
    let report = mesh.check();
    assert!(report.is_watertight() && report.coincident_vertices == 0, "{report:?}");
    assert!(mesh.is_empty() || report.volume > 0.0, "{report:?}");
    assert!(mesh.normals().iter().all(|&normal| (Vec3::from(normal).length() - 1.0).abs() < 1e-5));
}

/// Each triangle's positions, normals and materials as bits, in an order that ignores numbering.
pub fn soup(mesh: &Mesh) -> Vec<[impl Ord + use<>; 3]> {
    let vertex = |index: u32| {
        let bits = |vectors: &[[f32; 3]]| {
            vectors.get(index as usize).map_or([0; 3], |vector| vector.map(f32::to_bits))
        };
        (
            bits(mesh.positions()),
            bits(mesh.normals()),
            mesh.materials().get(index as usize).copied().unwrap_or(0),
        )
    };
    let mut triangles: Vec<_> =
        mesh.triangles().iter().map(|triangle| triangle.map(vertex)).collect();
    triangles.sort_unstable();
    triangles
}
