//! Plans that dig and build, carried out and then walked by a new grid and a new navmesh.
//!
//! The planner is `mc-nav`'s. Its tests are here because only this crate has the navmesh that judges them.

#[path = "../common/mod.rs"]
mod common;
mod landscapes;
mod scenes;
mod site;
