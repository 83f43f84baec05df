//! `marchland demo`: the whole job once, with the time of each step.

mod scene;

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result};
use mc_chunks::{ChunkMeshes, MeshEvent, World};
use mc_nav::{NavGrid, Path as Route, Profile, Search, SearchSettings};

use crate::export;
use crate::map::{self, Line};
use crate::output::{self, grouped, say};
use scene::Preset;

const FILES: [&str; 3] = ["terrain.glb", "map.png", "world.db"];

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The seed of the generated terrain
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u32,
    /// The kind of terrain to generate
    #[arg(long, default_value = "hills", conflicts_with = "heightmap")]
    preset: Preset,
    /// Use this heightmap (.png, .npy, .r16) as the ground
    #[arg(long, value_name = "FILE")]
    heightmap: Option<PathBuf>,
    /// Cells of height for each unit of the heightmap's values [default: 1]
    #[arg(long, value_name = "K", requires = "heightmap", allow_hyphen_values = true, value_parser = output::finite)]
    height_scale: Option<f32>,
    /// The folder for terrain.glb, map.png and world.db
    #[arg(long, value_name = "DIR", default_value = "out")]
    out: PathBuf,
}

/// Runs one step, and prints its name, its time and what it says about itself.
fn step<T>(name: &str, job: impl FnOnce() -> Result<(T, String)>) -> Result<T> {
    let start = Instant::now();
    let (result, summary) = job()?;
    say(format_args!("{name:<10}{:>9.2} ms  {summary}", start.elapsed().as_secs_f64() * 1e3));
    Ok(result)
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let (mut world, title) = match &arguments.heightmap {
        Some(path) => {
            scene::from_heightmap(path, arguments.height_scale.unwrap_or(1.0), arguments.seed)?
        }
        None => scene::generated(arguments.preset, arguments.seed)?,
    };
    let mut meshes = ChunkMeshes::new();

    step("generate", || {
        world.load(world.bounds())?;
        let [x, y, z] = world.bounds().dims();
        Ok((
            (),
            format!("{x}x{y}x{z} samples in {} chunks", grouped(world.loaded_chunks().count())),
        ))
    })?;
    step("mesh", || remesh(&mut meshes, &world))?;
    let mut nav = step("graph", || {
        let nav = NavGrid::new(&world, Profile::new())?;
        let summary = format!("{} places to stand", grouped(nav.node_count()));
        Ok((nav, summary))
    })?;
    let (start, goal) = scene::journey(&world, &nav)?;
    let mut search = Search::new();
    let mut route = |nav: &NavGrid| {
        let mut route = Route::new();
        search.find(
            nav,
            start,
            goal,
            &SearchSettings::new().smooth(true).partial(true).budget(usize::MAX),
            &mut route,
        )?;
        let summary = format!("{}, {} nodes expanded", describe(&route), grouped(route.expanded()));
        Ok((route, summary))
    };
    let before = step("route", || route(&nav))?;

    step("dig", || {
        let report = world.apply(scene::trench_across(&world, &before)?)?;
        let removed: u64 = report.removed().map(|(_, amount)| amount).sum();
        Ok((
            (),
            format!("a trench across the route, {} cells of ground", grouped(removed as usize)),
        ))
    })?;
    step("remesh", || remesh(&mut meshes, &world))?;
    step("regraph", || {
        Ok((nav.update(&world)?, format!("{} places to stand", grouped(nav.node_count()))))
    })?;
    let after = step("reroute", || route(&nav))?;

    step("write", || {
        let lines = [
            Line {
                label: format!("Before the dig: {}", describe(&before)),
                points: before.points(),
                color: [255, 255, 255],
                dashed: true,
            },
            Line {
                label: format!("After the dig: {}", describe(&after)),
                points: after.points(),
                color: [232, 62, 40],
                dashed: false,
            },
        ];
        let picture = map::draw(&world, &meshes, &title, &lines)?;
        write_all(&arguments.out, &mut world, &picture)
            .with_context(|| format!("cannot write to {}", arguments.out.display()))?;
        Ok(((), FILES.map(|name| arguments.out.join(name).display().to_string()).join(", ")))
    })
}

fn remesh(meshes: &mut ChunkMeshes, world: &World) -> Result<((), String)> {
    let (mut chunks, mut triangles) = (0, 0);
    for event in meshes.update(world) {
        match event {
            MeshEvent::Added(chunk) | MeshEvent::Changed(chunk) => {
                (chunks, triangles) = (chunks + 1, triangles + chunk.mesh().triangles().len())
            }
            MeshEvent::Failed(_, error) => anyhow::bail!("{error}"),
            _ => {}
        }
    }
    Ok(((), format!("{} chunks, {} triangles", grouped(chunks), grouped(triangles))))
}

fn describe(route: &Route) -> String {
    format!(
        "{:.1} cells{}",
        route.length(),
        if route.is_found() { "" } else { ", cut off from the goal" }
    )
}

/// Writes the files in a scratch folder first, so that a failure leaves none half made.
fn write_all(folder: &Path, world: &mut World, picture: &[u8]) -> Result<()> {
    std::fs::create_dir_all(folder)?;
    let scratch = tempfile::tempdir_in(folder)?;
    let [terrain, map, save] = FILES;
    export::write(world, false, &scratch.path().join(terrain))?;
    std::fs::write(scratch.path().join(map), picture)?;
    world.save_as(folder.join(save))?;
    [terrain, map]
        .into_iter()
        .try_for_each(|name| Ok(std::fs::rename(scratch.path().join(name), folder.join(name))?))
}
