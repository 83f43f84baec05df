//! Crowds. Every step of every scene is held to the promises on overlap, speed and ground.

#[path = "../common/mod.rs"]
mod common;
#[path = "../worlds/mod.rs"]
mod worlds;

mod bottlenecks;
mod company;
mod control;
mod digging;
mod links;
#[cfg(feature = "navmesh")]
mod saving;
mod trial;
