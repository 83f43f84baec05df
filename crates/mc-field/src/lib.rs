#![doc = include_str!("../README.md")]
//!
//! ## Where to start
//!
//! A [`Field`] fills a [`Block`] for a [`Region`]. [`Terrain`], [`Noise`] and [`Shape`] are fields, as is
//! any closure, and a [`Grid`] holds samples of your own.

mod adapters;
mod any_grid;
mod block;
mod error;
mod field;
mod floats;
mod grid;
mod heightmap;
#[doc(hidden)]
pub mod internal;
mod perlin;
#[cfg(any(feature = "raw", feature = "npy", feature = "nrrd", feature = "png"))]
mod read;
mod region;
mod sample;
mod setting;
mod shape;
mod terrain;

pub use glam;
pub use noise;

pub use adapters::{GridField, NoiseField};
pub use any_grid::AnyGrid;
pub use block::Block;
pub use error::Error;
pub use field::{Field, Solid};
pub use grid::{Grid, GridView};
pub use heightmap::Heightmap;
pub use perlin::{Basis, Noise};
#[cfg(any(feature = "raw", feature = "npy", feature = "nrrd", feature = "png"))]
pub use read::{Dataset, Frame, ReadError, ReadErrorKind, Reader, Volume};
pub use region::Region;
pub use sample::{Sample, SampleType};
pub use setting::SettingError;
pub use shape::Shape;
pub use terrain::{Caves, Islands, Material, MaterialRule, Terrain};
