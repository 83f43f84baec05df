#![doc = include_str!("../README.md")]
//!
//! ## Where to start
//!
//! A [`NavGrid`] follows a world for one [`Profile`]. It gives a [`Path`], or a [`Search`] does with other
//! settings, and an [`Agent`] walks it. An [`Avoidance`] keeps agents apart.
//!
//! Where there is no way yet, a [`Planner`] finds one that digs and builds, and a [`Miner`] makes it.

mod agent;
mod avoidance;
mod connectivity;
mod error;
mod flow;
mod graph;
mod grid;
mod hierarchy;
mod landmarks;
mod open_list;
mod overlay;
mod path;
mod profile;
mod search;
mod tunnel;

pub use glam;
pub use mc_chunks::{self, mc_mesh};
pub use mc_field;

pub use agent::{Agent, AgentState, Avoidance};
pub use error::Error;
pub use flow::FlowField;
pub use grid::{Link, NavGrid, Node};

pub use path::{Path, Status};
pub use profile::Profile;
pub use search::{Heuristic, Search, SearchSettings};
pub use tunnel::{Miner, MinerState, Plan, PlanSettings, Planner, Step};

/// What this crate shares with `mc-texnav` and the benchmarks. It is not API, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::agent::Feet;
    pub use crate::avoidance::{
        Build, Claim, Disc, Errand, Ground, Role, Solver, Standing, steps_of,
    };
    pub use crate::open_list::OpenList;
    pub use crate::overlay::{
        Cluster, Direction, Gate, GateSearch, Outcome, Overlay, Terminus, runs,
    };
    pub use crate::tunnel::plan_by_dijkstra;
}
