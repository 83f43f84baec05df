//! Marching cubes: a grid of samples in, an indexed triangle mesh out.
//!
//! ```
//! use mc_mesh::{Grid, Mesh, MeshSettings, Mesher};
//!
//! let ball = Grid::from_fn([24, 24, 24], |at| {
//!     at.iter().map(|&c| (c as f32 - 11.5).powi(2)).sum::<f32>().sqrt() - 9.0
//! })?;
//!
//! // Keep both between calls, and meshing allocates nothing.
//! let (mut mesher, mut mesh) = (Mesher::new(), Mesh::new());
//! mesher.mesh(&ball, &MeshSettings::new(), &mut mesh)?;
//!
//! assert_eq!(mesh.positions().len(), mesh.normals().len());
//! assert!(mesh.check().is_watertight());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Guarantees
//!
//! - A sample below the iso level is solid, and one equal to it is air. Triangles are
//!   counter-clockwise seen from the air.
//! - Wherever the surface does not leave the grid, the mesh is closed, manifold and oriented,
//!   with no zero-area triangle and no two vertices in one place, whatever the samples.
//! - Normals are finite and of unit length. A NaN or infinite sample is an error.
//! - The output has the same bits, in the same order, at any SIMD level and thread count.
//!
//! # Chunks
//!
//! Neighbouring blocks share one layer of samples. With [`MeshSettings::padding`] each also
//! carries a layer on every side, read only for normals, and the two meshes agree bit for bit
//! along their border:
//!
//! ```text
//! block A   p 0 1 2 3 4 p
//! block B           p 0 1 2 3 4 p
//! ```
//!
//! A [`Stitcher`] joins a chunk to neighbours whose cells are half the size.
//!
//! # Features
//!
//! `gpu` adds `GpuMesher`, which makes the same mesh in compute shaders, and `AutoMesher`.
//! `glb`, `obj`, `ply` and `stl` each add that format to `Export`.

mod check;
mod cpu;
mod error;
mod field;
#[cfg(feature = "gpu")]
mod gpu;
mod mesh;
mod settings;
mod stitch;
mod table;
#[cfg(any(feature = "glb", feature = "obj", feature = "ply", feature = "stl"))]
mod write;

pub use glam;
pub use mc_field::{self, Grid, GridView, Solid};
#[cfg(feature = "gpu")]
pub use wgpu;

pub use check::MeshReport;
pub use cpu::{Mesher, edge_crossing};
pub use error::Error;
#[cfg(feature = "gpu")]
pub use gpu::{
    AutoMesher, Backend, GpuBatch, GpuDraw, GpuError, GpuMesher, GpuSettings, GpuStats,
    ResidentBatch,
};
pub use mesh::{Mesh, MeshParts};
pub use settings::{MeshSettings, Normals, Placement};
pub use stitch::Stitcher;
pub use table::cell_triangles;
#[cfg(any(feature = "glb", feature = "obj", feature = "ply", feature = "stl"))]
pub use write::{Export, Format, WriteError};
