#![doc = include_str!("../README.md")]
//!
//! ## Where to start
//!
//! A [`NavMesh`] is built from a [`Level`] and [`Rules`], or kept by a [`LiveNavMesh`]. A [`Filter`] says
//! what one kind of agent may enter, and a query gives a [`Path`]. An [`Explainer`] says why there is none.
//! A [`Search`] can be spread over frames, and a [`FlowField`] serves many agents with one goal.
//! A [`Crowd`] moves agents that keep out of each other's way.
//! One navmesh can serve several [`Size`]s of agent, and [find](FoundLink) jumps, drops and climbs for them.

// Each module uses only those above it, which `tests/layers.rs` checks.
mod error;

#[cfg(feature = "serde")]
mod versioned;

mod geometry;

mod rules;

mod level;

mod navmesh;

mod query;

mod builder;

mod crowd;

mod live;

pub use glam;
pub use mc_chunks;
pub use mc_field;
pub use mc_mesh;
pub use mc_nav::{self, AgentState, Status};

pub use crowd::{AgentId, Crowd, CrowdAgent, CrowdSettings, Event, EventKind, Mover};
pub use error::Error;
pub use level::{Faults, Level};
pub use live::{Agent, LiveNavMesh, Obstacle, PropId};
pub use navmesh::{
    Decomposer, Filter, FoundLink, Link, NavMesh, NavMeshSettings, OffMeshLink, OffMeshLinkId,
    Region, RegionId, Size, Tile, TileBuilder, TileKey,
};
pub use query::{
    Action, Explainer, Explanation, FlowField, Heading, Location, Path, Place, RayEnd, Reason,
    Search, SearchSettings,
};
pub use rules::{Boundary, Classification, Group, Rules, Texture};
