//! An endless, editable voxel world in chunks, with meshes that follow every edit.
//!
//! ```
//! use mc_chunks::{Brush, ChunkMeshes, MeshEvent, Terrain, World};
//!
//! let mut world = World::new(Terrain::hills(42));
//! world.load_around([0.0, 0.0, 0.0], 64.0)?;
//! let mut meshes = ChunkMeshes::new();
//! assert!(meshes.update(&world).count() > 0);
//!
//! let ground = world.ground_below([10.0, 60.0, 10.0], 120.0)?.expect("there is ground");
//! let report = world.apply(Brush::sphere(ground.point, 4.0).dig())?;
//! for event in meshes.update(&world) {
//!     if let MeshEvent::Changed(chunk) = event {
//!         assert!(report.chunks().contains(&chunk.key()));
//!     }
//! }
//! world.undo()?;
//! # Ok::<(), mc_chunks::Error>(())
//! ```
//!
//! # Guarantees
//!
//! - A world is its generator plus its edits. Which chunks are loaded changes what is kept in
//!   memory, never what a sample, an edit or a mesh is.
//! - An edit that fails leaves the world as it was. One that succeeds is kept through any unload,
//!   and through any save that fails.
//! - An edit dirties exactly the chunks whose mesh it changes, and chunk meshes meet bit for bit.
//! - The same generator and edits give the same bits at any thread count and SIMD level.
//!
//! Points and lengths are in metres. Samples have integer coordinates, and sample `s` is at
//! `s × cell_size`. Values are kept to 11 significant bits, which places a vertex to 1/2000 of a
//! cell at any scale; their sign is exact.
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `gpu` | `ChunkMeshes::set_gpu`, which meshes chunks in compute shaders |
//! | `serde` | `Serialize` and `Deserialize` for [`Edit`], [`Brush`] and [`WorldSettings`] |
//! | `sqlite` | `World::save_as` and `World::open`, which keep a world in one file |

mod changes;
mod chunk;
mod coords;
mod detail;
mod edit;
mod error;
mod export;
mod generator;
mod half;
mod jobs;
mod meshes;
mod query;
mod reading;
mod samples;
mod save;
mod settings;
mod snapshot;
mod stream;
mod world;

pub use glam;
pub use mc_field::{self, Shape, Terrain};
pub use mc_mesh;

pub use changes::{Change, Revision};
pub use chunk::Fill;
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
