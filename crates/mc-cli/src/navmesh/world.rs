//! The navmesh of a saved world, which is only read.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use mc_chunks::World;
use mc_field::internal::files;
use mc_texnav::{LiveNavMesh, NavMesh, Rules};

use super::{Arguments, Up, note_doubt};
use crate::export;
use crate::map::each_size;

const SIGNATURE: &[u8; 16] = b"SQLite format 3\0";

/// Whether a file is meant as a world. One may have any name, and a damaged one has no signature.
pub(super) fn is_world(path: &Path) -> bool {
    let mut start = [0; SIGNATURE.len()];
    files::extension(path) == "db"
        || path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && start == *SIGNATURE
}

pub(super) fn build(arguments: &Arguments, rules: Rules) -> Result<NavMesh> {
    let mut world = World::open_copy(&arguments.level, None)?;
    follow(&mut world, arguments, rules).with_context(|| arguments.level.display().to_string())
}

fn follow(world: &mut World, arguments: &Arguments, rules: Rules) -> Result<NavMesh> {
    ensure!(
        matches!(arguments.up, Up::Y) && arguments.scale == 1.0,
        "a world is always Y up and in metres; leave out --up and --scale"
    );
    ensure!(
        arguments.ignore.is_empty(),
        "a world's materials are solid, so --ignore cannot leave one out; to keep agents off it, give its group no methods in --rules"
    );
    if arguments.floors_in_solids {
        eprintln!("warning: --floors-in-solids changes nothing on a world");
    }
    for material in world.palette() {
        note_doubt(&rules.classify(material.name())?);
    }
    // With nothing loaded yet, wrong settings are refused at once.
    let mut live = LiveNavMesh::new(world, rules, arguments.settings())?;
    let blobs: Vec<&str> = world.blob_names().collect();
    if let Some(name) = &arguments.props {
        let bytes = world
            .blob(name)?
            .with_context(|| format!("it has no blob {name:?}; its blobs are {blobs:?}"))?;
        live.restore_props(bytes)?;
    } else if !blobs.is_empty() {
        eprintln!(
            "note: if one of the blobs {blobs:?} holds props and links, name it with --props"
        );
    }
    world.load(export::extent(world, "covering")?)?;
    let mesh = live.marked_navmesh(world)?;
    ensure!(
        each_size(&mesh).any(|(_, mesh)| mesh.regions().next().is_some()),
        "nothing is walkable; check --radius, --height and --slope against its cells of {} m",
        world.cell_size()
    );
    Ok(mesh)
}
