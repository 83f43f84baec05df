//! Jumps, drops and climbs that are found, and wide links that are placed.

#[path = "../common/mod.rs"]
mod common;
#[path = "../worlds/mod.rs"]
mod worlds;

mod crowds;
mod digging;
mod gaps;
mod ledges;
mod routes;
mod sweep;
mod yard;
