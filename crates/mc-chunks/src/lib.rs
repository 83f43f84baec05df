#![doc = include_str!("../README.md")]
//!
//! ## Where to start
//!
//! A [`World`] takes [`Brush`]es and other [`Edit`]s. [`ChunkMeshes`] follows it at full detail, and
//! [`DetailMeshes`] out to the horizon.

mod census;
mod changes;
mod chunk;
mod coords;
mod detail;
mod edit;
mod error;
mod export;
mod forms;
mod generator;
mod half;
mod jobs;
mod meshes;
mod nearness;
mod query;
mod reading;
mod samples;
mod save;
mod settings;
mod snapshot;
mod spans;
mod sparse;
#[cfg(feature = "serde")]
mod stored;
mod stream;
mod world;

pub use glam;
pub use mc_field::{self, Material, Shape, Terrain};
pub use mc_mesh::{self, Mesh, MeshSettings, Normals};

pub use changes::{Change, Revision};
pub use chunk::Contents;
pub use coords::{ChunkKey, SampleBox};
pub use detail::{DetailKey, DetailMeshes, DetailSettings};
pub use edit::{Brush, Edit, EditReport, Piece};
pub use error::Error;
pub use generator::Generator;
pub use meshes::{ChunkMesh, ChunkMeshes, MeshEvent};
pub use query::Hit;
pub use reading::ReadBuffer;
pub use save::{MemoryStore, Store, StoreError};
pub use settings::WorldSettings;
pub use snapshot::Snapshot;
pub use stream::{Progress, ViewerId};
pub use world::World;

/// What this crate shares with `mc-nav` and `mc-texnav`. It is not API, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::jobs::Jobs;
    pub use crate::world::{excerpt, layers_with_surface};
}
