//! World files beside other worlds, other programs and crashes.

mod blobs;
#[path = "../common/mod.rs"]
mod common;
mod killing;
mod replacing;
mod sharing;

use std::path::{Path, PathBuf};

use mc_chunks::{Brush, Terrain, World};
use tempfile::TempDir;

/// The places that can be dug, each in chunks of its own.
const SITES: i32 = 6;

fn dig(world: &mut World, site: i32) {
    world.apply(Brush::sphere([f64::from(site) * 40.0, 0.0, 0.0], 2.0).dig()).unwrap();
}

fn holes(world: &World) -> Vec<i32> {
    (0..SITES).filter(|site| !common::is_solid(world, [site * 40, 0, 0])).collect()
}

fn holes_in(path: &Path) -> Vec<i32> {
    holes(&World::open(path).unwrap())
}

fn dug(site: i32) -> World {
    let mut world = World::with_settings(Terrain::flat(0.5), common::small_chunks()).unwrap();
    dig(&mut world, site);
    world
}

/// A folder with a world that has site 0 dug.
fn saved() -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("world.db");
    dug(0).save_as(&path).unwrap();
    (folder, path)
}

fn names(folder: &TempDir) -> Vec<String> {
    let entries = std::fs::read_dir(folder).unwrap();
    let mut names: Vec<_> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}
