//! `marchland demo`: the whole job once, with the time of each step.

mod crowd;
mod landscape;
mod scene;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result};
use mc_chunks::{ChunkMeshes, MeshEvent, World};
use mc_field::internal::files::Draft;
use mc_mesh::{Export, Format};
use mc_nav::{NavGrid, Path as Route, Profile, Search, SearchSettings};
use mc_texnav::{LiveNavMesh, NavMesh, NavMeshSettings};

use crate::map::{self, Line};
use crate::output::{grouped, say};
use crate::{export, input};
use landscape::{GROUNDS, Journey, MUD, MUD_COST, WATER};
use scene::Preset;

const FILES: [&str; 4] = ["terrain.glb", "map.png", "world.db", "navmesh.json"];

/// Each traveller's name and method, and the colour of its routes.
const TRAVELLERS: [(&str, &str, [u8; 3]); 2] =
    [("Walker", "walk", [232, 62, 40]), ("Car", "drive", [255, 208, 50])];

#[derive(clap::Args)]
#[command(mut_group("Options", |options| options.requires("heightmap")))]
pub(crate) struct Arguments {
    /// The seed of the generated terrain
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u32,
    /// The kind of terrain to generate
    #[arg(long, default_value = "hills", conflicts_with = "heightmap")]
    preset: Preset,
    /// Use this heightmap (.png, .npy, .nrrd, .raw, .r8, .r16, .r32) as the ground
    #[arg(long, value_name = "FILE")]
    heightmap: Option<PathBuf>,
    /// Cells of height for each unit of the heightmap's values [default: 1]
    #[arg(long, value_name = "K", requires = "heightmap", allow_hyphen_values = true, value_parser = crate::values::finite)]
    height_scale: Option<f32>,
    #[command(flatten)]
    options: input::Options,
    /// The folder for terrain.glb, map.png, world.db and navmesh.json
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
        Some(path) => scene::from_heightmap(
            path,
            &arguments.options,
            arguments.height_scale.unwrap_or(1.0),
            arguments.seed,
        )?,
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
        let nav = NavGrid::new(&world, Profile::new().forbid(WATER).cost(MUD, MUD_COST))?;
        let summary = format!("{} places to stand", grouped(nav.node_count()));
        Ok((nav, summary))
    })?;
    let mut live = step("navmesh", || {
        let live = LiveNavMesh::new(&world, landscape::rules(), NavMeshSettings::new())?;
        let summary = count_regions(live.navmesh());
        Ok((live, summary))
    })?;
    let journey = scene::journey(&world, &nav, live.navmesh())?;
    step("paint", || {
        journey.paint(&mut world, live.navmesh())?;
        remesh(&mut meshes, &world)?;
        nav.update(&world)?;
        live.update(&world)?;
        Ok(((), "a river, mud and two roads, with all of the above brought up to date".into()))
    })?;
    step("route", || route(&nav, journey))?;
    let before = travel(live.navmesh(), journey)?;

    step("dig", || {
        let report = world.apply(journey.trench(&world)?)?;
        let removed: u64 = report.removed().map(|(_, amount)| amount).sum();
        Ok((
            (),
            format!("a trench across the routes, {} cells of ground", grouped(removed as usize)),
        ))
    })?;
    step("remesh", || remesh(&mut meshes, &world))?;
    step("regraph", || {
        Ok((nav.update(&world)?, format!("{} places to stand", grouped(nav.node_count()))))
    })?;
    step("retile", || Ok((live.update(&world)?, count_regions(live.navmesh()))))?;
    step("reroute", || route(&nav, journey))?;
    let after = travel(live.navmesh(), journey)?;

    step("crowd", || Ok(((), crowd::cross(&world, &live, &after[0])?)))?;

    step("write", || {
        let mut lines = Vec::new();
        for (index, (name, _, color)) in TRAVELLERS.into_iter().enumerate() {
            for (when, path, dashed) in
                [("before", &before[index], true), ("after", &after[index], false)]
            {
                let label =
                    format!("{name} {when} the dig: {}", describe(path.length(), path.is_found()));
                lines.push(Line {
                    label,
                    points: path.points(),
                    color: if dashed { color.map(|channel| channel / 3 + 170) } else { color },
                    dashed,
                    failure: None,
                });
            }
        }
        let picture = map::draw(&world, &meshes, &title, &GROUNDS, &lines)?;
        write_all(&arguments.out, &mut world, live.navmesh(), &picture)
            .with_context(|| format!("cannot write to {}", arguments.out.display()))?;
        Ok(((), FILES.map(|name| arguments.out.join(name).display().to_string()).join(", ")))
    })
}

fn count_regions(mesh: &NavMesh) -> String {
    format!("{} regions", grouped(mesh.regions().count()))
}

/// The walker's route on the graph.
fn route(nav: &NavGrid, Journey { start, goal }: Journey) -> Result<((), String)> {
    let (mut route, settings) =
        (Route::new(), SearchSettings::new().smooth(true).partial(true).budget(usize::MAX));
    Search::new().find(nav, start, goal, &settings, &mut route)?;
    Ok((
        (),
        format!(
            "{} on the graph, {} nodes expanded",
            describe(route.length(), route.is_found()),
            grouped(route.expanded())
        ),
    ))
}

/// Each traveller's route on the navmesh.
fn travel(mesh: &NavMesh, Journey { start, goal }: Journey) -> Result<Vec<mc_texnav::Path>> {
    let find = |(_, method, _)| {
        step(method, || {
            let (mut path, settings) =
                (mc_texnav::Path::new(), mc_texnav::SearchSettings::new().partial(true));
            mc_texnav::Search::new().find(
                mesh,
                &mesh.filter([method])?,
                start,
                goal,
                &settings,
                &mut path,
            )?;
            let summary = format!("{} on the navmesh", describe(path.length(), path.is_found()));
            Ok((path, summary))
        })
    };
    TRAVELLERS.into_iter().map(find).collect()
}

fn remesh(meshes: &mut ChunkMeshes, world: &World) -> Result<((), String)> {
    let (mut chunks, mut triangles) = (0, 0);
    for event in meshes.update(world) {
        match event {
            MeshEvent::Added(chunk) | MeshEvent::Changed(chunk) => {
                (chunks, triangles) = (chunks + 1, triangles + chunk.mesh().triangles().len())
            }
            MeshEvent::Failed(_, error) => return Err(error.clone().into()),
            _ => {}
        }
    }
    Ok(((), format!("{} chunks, {} triangles", grouped(chunks), grouped(triangles))))
}

fn describe(length: f64, is_found: bool) -> String {
    format!("{length:.1} cells{}", if is_found { "" } else { ", cut off from the goal" })
}

/// Drafts every file before it replaces any, so that a failure leaves the old ones.
fn write_all(folder: &Path, world: &mut World, navmesh: &NavMesh, picture: &[u8]) -> Result<()> {
    std::fs::create_dir_all(folder)?;
    let [terrain, map, save, regions] = FILES.map(|name| folder.join(name));
    let ((mesh, origin), mut glb) = (export::mesh(world, false)?, Vec::new());
    Export::new(&mesh).with_palette(world.palette()).origin(origin).write(Format::Glb, &mut glb)?;
    let mut drafts = Vec::new();
    for (path, bytes) in
        [(&terrain, &glb[..]), (&map, picture), (&regions, &navmesh.to_bytes(&regions)?)]
    {
        let (draft, mut file) = Draft::create(path)?;
        file.write_all(bytes)?;
        drafts.push(draft);
    }
    world.save_as(save)?;
    Ok(drafts.into_iter().try_for_each(Draft::finish)?)
}
