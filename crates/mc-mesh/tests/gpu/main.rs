//! The GPU mesher against the CPU's. These fail if there is no adapter; `cargo xtask test` sees to one.

#[path = "../common/mod.rs"]
mod common;

mod on_an_adapter;
