//! `marchland export`: a saved world in, a mesh file out.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use glam::DVec3;
use mc_chunks::{DetailMeshes, DetailSettings, MeshEvent, SampleBox, World};
use mc_mesh::{Mesh, MeshSettings};

use crate::output::{self, grouped};

/// An axis longer than this is endless for the purpose of an export.
const MAX_SIDE: usize = 1 << 16;
/// How far around the edits an endless world is exported, in cells.
const SURROUNDINGS: u16 = 64;
/// The largest plan that is exported, in cells: about a gigabyte of mesh.
const MAX_PLAN: usize = 1 << 24;

/// With a focus, how many cells away full detail ends, and an endless world.
const FULL_DETAIL: f64 = 64.0;
const HORIZON: f64 = 2048.0;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A saved world, such as the demo's world.db
    world: PathBuf,
    /// The mesh to write: .glb, .obj, .ply or .stl
    #[arg(short, long, value_name = "OUT", value_parser = crate::values::mesh_path())]
    output: PathBuf,
    /// Cap the surface where solid meets the edge of the world
    #[arg(long)]
    closed: bool,
    /// Keep full detail for about 64 cells around this point, in metres, and less beyond
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = crate::values::point)]
    focus: Option<DVec3>,
    /// Also print whether the mesh is watertight, and its area and volume
    #[arg(long)]
    check: bool,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    output::check_folder_of(&arguments.output)?;
    let mut world = World::open_copy(&arguments.world, None)?;
    let meshed = match arguments.focus {
        Some(focus) => mesh_around(&mut world, focus, arguments.closed),
        None => mesh(&world, arguments.closed),
    };
    let (mesh, origin) = meshed.with_context(|| arguments.world.display().to_string())?;
    output::save(&mesh, world.palette(), origin, &arguments.output)?;
    output::describe(&arguments.output, &mesh, arguments.check);
    Ok(())
}

/// The mesh of `world`, and the point in metres that it is measured from.
pub(crate) fn mesh(world: &World, closed: bool) -> Result<(Mesh, DVec3)> {
    let area = extent(world, "exporting")?;
    let mesh = world.mesh_box(area, &MeshSettings::new().closed(closed))?;
    Ok((mesh, area.min().as_dvec3() * world.cell_size()))
}

/// The same with levels of detail: all of a bounded world, or an endless one as far as can be seen.
fn mesh_around(world: &mut World, focus: DVec3, closed: bool) -> Result<(Mesh, DVec3)> {
    let (cell, bounds) = (world.cell_size(), world.bounds());
    let is_endless = bounds.dims()[0].max(bounds.dims()[2]) > MAX_SIDE;
    ensure!(
        !(closed && is_endless),
        "it is endless, so it has no edge to close; leave out --closed or --focus"
    );
    if is_endless {
        eprintln!(
            "note: the world is endless; exporting {} cells around the focus",
            grouped(HORIZON as usize)
        );
    }
    world.add_viewer(focus, FULL_DETAIL * cell)?;
    let mut meshes = DetailMeshes::new(
        DetailSettings::new()
            .distance(if is_endless { HORIZON * cell } else { f64::INFINITY })
            .closed(closed),
    )?;
    if let Some(MeshEvent::Failed(_, error)) =
        meshes.update(world).find(|event| matches!(event, MeshEvent::Failed(..)))
    {
        bail!("{error}");
    }
    let origin = (focus / cell).as_ivec3().clamp(bounds.min(), bounds.max());
    Ok((meshes.to_mesh(origin)?, origin.as_dvec3() * cell))
}

/// The world's bounds; along an endless axis, its edits and what is around them. `doing` is
/// the verb for the note that says so.
pub(crate) fn extent(world: &World, doing: &str) -> Result<SampleBox> {
    let bounds = world.bounds();
    let edits = world.edited_chunks().map(|key| world.chunk_box(key)).reduce(SampleBox::union);
    let near = edits.unwrap_or(SampleBox::new([0; 3], [0; 3])).grown(SURROUNDINGS);
    let (mut min, mut max) = (bounds.min(), bounds.max());
    for axis in (0..3).filter(|&axis| bounds.dims()[axis] > MAX_SIDE) {
        (min[axis], max[axis]) = (near.min()[axis], near.max()[axis]);
        if let Some(terrain) = world.terrain().filter(|_| axis == 1) {
            let surface = terrain.surface_range()?;
            (min.y, max.y) = (
                min.y.min(surface.start().floor() as i32 - 1),
                max.y.max(surface.end().ceil() as i32 + 1),
            );
        }
    }
    let area = SampleBox::new(
        min.clamp(bounds.min(), bounds.max()),
        max.clamp(bounds.min(), bounds.max()),
    );
    let [x, _, z] = area.dims();
    ensure!(
        x.saturating_mul(z) <= MAX_PLAN,
        "it spans {x}x{z} cells, and an export covers at most {}",
        grouped(MAX_PLAN)
    );
    if area != bounds {
        eprintln!(
            "note: the world is endless; {doing} samples {} to {}, around its edits",
            area.min(),
            area.max()
        );
    }
    Ok(area)
}
