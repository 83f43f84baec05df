//! Routes each query of a Moving AI scenario through a voxel world, and prints its length.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;
use mc_benches::{GridMap, Scenario};
use mc_nav::{NavGrid, SearchSettings};

#[derive(Parser)]
#[command(
    name = "cargo xtask scenarios",
    bin_name = "cargo xtask scenarios",
    about = "Prints each route's length, or `inf` where there is none"
)]
struct Arguments {
    /// A .map file
    map: PathBuf,
    /// Its .scen file
    scen: PathBuf,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let queries: Vec<_> =
        Scenario::read_all(&arguments.scen)?.iter().map(|scenario| scenario.ends).collect();
    let nav = NavGrid::new(&GridMap::read(&arguments.map)?.world()?, GridMap::walker())?;
    let mut out = std::io::stdout().lock();
    for path in
        nav.find_paths(&queries, &SearchSettings::new().snap_radius(0.25).budget(usize::MAX))?
    {
        writeln!(out, "{:.5}", if path.is_found() { path.length() } else { f64::INFINITY })?;
    }
    Ok(())
}
