#![doc = include_str!("../README.md")]
//!
//! ## Where to start
//!
//! A [`Mesher`] turns a [`Grid`] or a [`GridView`] into a [`Mesh`], as [`MeshSettings`] say.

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
mod transform;
#[cfg(any(feature = "glb", feature = "obj", feature = "ply", feature = "stl"))]
mod write;

pub use glam;
pub use mc_field::{self, Grid, GridView, Solid};
#[cfg(feature = "gpu")]
pub use wgpu;

pub use check::MeshReport;
pub use cpu::Mesher;
pub use error::Error;
#[cfg(feature = "gpu")]
pub use gpu::{
    AutoMesher, Backend, GpuBatch, GpuDraw, GpuError, GpuMesher, GpuSettings, GpuStats,
    ResidentBatch,
};
pub use mesh::{Mesh, MeshParts};
pub use settings::{MeshSettings, Normals, Placement};
pub use stitch::Stitcher;

#[cfg(any(feature = "glb", feature = "obj", feature = "ply", feature = "stl"))]
pub use write::{Export, Format, WriteError};

/// What the crates built on this one share with it. It is not API, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::cpu::edge_crossing;
    pub use crate::cpu::patch::{Footprint, footprint_of, patch};
    pub use crate::cpu::prefetch::prefetch;
    pub use crate::table::cell_triangles;
}
