//! Routes and agents on a voxel world, kept current as players dig.
//!
//! ```
//! use mc_nav::mc_chunks::{Brush, Terrain, World};
//! use mc_nav::{NavGrid, Profile, Status};
//!
//! let mut world = World::new(Terrain::flat(0.5));
//! world.load_around([0.0, 0.0, 0.0], 48.0)?;
//! let mut nav = NavGrid::new(&world, Profile::new())?;
//! let (start, goal) = ([-20.0, 0.5, 0.0], [20.0, 0.5, 0.0]);
//! assert_eq!(nav.find_path(start, goal)?.length(), 40.0);
//!
//! world.apply(Brush::sphere([0.0, 0.0, 0.0], 6.0).dig())?;
//! nav.update(&world)?;
//! let path = nav.find_path(start, goal)?;
//! assert!(path.status() == Status::Found && path.length() > 40.0);
//! # Ok::<(), mc_nav::Error>(())
//! ```
//!
//! It implements C. LaMar, S. Richie and S. Boelts, "A* Agent Traversal on Marching Cubes": a node
//! is a solid sample with room above it, linked to the nodes in the eight columns around.
//!
//! # Guarantees
//!
//! - After [`NavGrid::update`], the graph is the one that a rebuild would give.
//! - A route's cost is the least that the loaded graph allows, with or without landmarks, unless
//!   [`Heuristic::Weighted`] is chosen.
//! - A move has headroom all along its way and cuts no corner.
//! - A goal that cannot be reached is answered without a search, and every search has a budget.
//!
//! Points, lengths and costs are in metres.

mod agent;
mod connectivity;
mod error;
mod flow;
mod graph;
mod grid;
mod landmarks;
mod open_list;
mod path;
mod profile;
mod search;

pub use glam;
pub use mc_chunks;

pub use agent::{Agent, AgentState, Feet};
pub use error::Error;
pub use flow::FlowField;
pub use grid::{Edge, NavGrid, Node};
pub use open_list::OpenList;
pub use path::{Path, Status};
pub use profile::Profile;
pub use search::{Heuristic, Search, SearchSettings};
