#![doc = include_str!("../README.md")]
//!
//! ## Where to start
//!
//! A [`NavMesh`] is built from a [`Level`] and [`Rules`], or kept by a [`LiveNavMesh`]. A [`Filter`] says
//! what one kind of agent may enter, and a query gives a [`Path`].

mod build;
mod error;
#[cfg(any(feature = "navmesh", feature = "json"))]
mod file;
mod filter;
mod geometry;
mod history;
mod level;
mod links;
mod live;
mod mesh;
mod off_mesh;
mod parts;
mod query;
mod region;
mod rules;
mod settings;
mod surface;
mod terrain;

pub use glam;
pub use mc_chunks;
pub use mc_field;
pub use mc_mesh;
pub use mc_nav::{self, AgentState, Status};

pub use build::{Tile, TileBuilder, TileKey};
pub use error::Error;
pub use filter::Filter;
pub use level::{Level, Texture};
pub use live::{Agent, LiveNavMesh, Obstacle, PropId};
pub use mesh::NavMesh;
pub use off_mesh::{OffMeshLink, OffMeshLinkId};
pub use query::{Action, Location, Path, RayEnd, Search, SearchSettings};
pub use region::{Link, Region, RegionId};
pub use rules::{Boundary, Classification, Group, Rules};
pub use settings::{Decomposer, NavMeshSettings};
