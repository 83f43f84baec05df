//! Scalar fields for voxel terrain: grids, noise, shapes, a layered terrain generator, and
//! readers for volumes and heightmaps.
//!
//! ```
//! use mc_field::{Block, Field, Region, Terrain};
//!
//! let terrain = Terrain::hills(42);
//! let mut block = Block::new();
//! let grid = block.sample(&terrain, Region::new([0, -64, 0], [32, 128, 32])?)?;
//! assert!(grid.get([0, 0, 0]) < Some(0.0)); // rock
//! assert!(grid.get([0, 127, 0]) > Some(0.0)); // air
//!
//! // The sky is known to be air without sampling it.
//! assert!(*terrain.bounds(Region::new([0, 200, 0], [32; 3])?).start() > 0.0);
//! # Ok::<(), mc_field::Error>(())
//! ```
//!
//! # Conventions and guarantees
//!
//! - Y is up. A value below zero is solid; zero and above is air. Lengths are in cells.
//! - Grids are stored x-fastest, then y, then z.
//! - A field of this crate gives a point the same bits in whichever block it is sampled, at
//!   every SIMD level, and is as precise 10⁹ cells out as at the origin.
//! - Setters never fail. A setting out of range is an [`Error`] when the field is sampled.
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `serde` | `Serialize` and `Deserialize` for [`Terrain`], [`Noise`], [`Shape`] and [`Heightmap`] |
//! | `raw`, `npy`, `nrrd`, `png` | `Reader`, for files of that format |

mod adapters;
mod any_grid;
mod block;
mod error;
mod field;
mod floats;
mod grid;
mod heightmap;
mod noise;
#[cfg(any(feature = "raw", feature = "npy", feature = "nrrd", feature = "png"))]
mod read;
mod region;
mod sample;
mod shape;
mod terrain;
mod version;

pub use glam;

pub use self::noise::{Basis, Noise};
pub use adapters::{GridField, NoiseField};
pub use any_grid::AnyGrid;
pub use block::Block;
pub use error::Error;
pub use field::{Field, Solid};
pub use grid::{Grid, GridView};
pub use heightmap::Heightmap;
#[cfg(any(feature = "raw", feature = "npy", feature = "nrrd", feature = "png"))]
pub use read::{Dataset, ReadError, ReadErrorKind, Reader, Volume};
pub use region::Region;
pub use sample::{Sample, SampleType};
pub use shape::Shape;
pub use terrain::{Caves, Islands, Material, MaterialRule, Terrain};
