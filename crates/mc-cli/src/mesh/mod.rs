//! `marchland mesh`: a volume or a heightmap in, a mesh file out.

mod surface;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::ValueEnum;
use glam::{DMat3, DVec3};
use mc_field::internal::files;
use mc_field::{Dataset, Frame, Heightmap, Region, Solid, Volume};
use mc_mesh::{Mesh, MeshSettings, Mesher, Normals};

use crate::input::{self, relief::Relief};
use crate::output;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A volume (.raw, .npy, .nrrd, .nhdr) or a heightmap (.png, .npy, .nrrd, .raw, .r8, .r16, .r32)
    input: PathBuf,
    /// The mesh to write: .glb, .obj, .ply or .stl
    #[arg(short, long, value_name = "OUT", value_parser = crate::values::mesh_path())]
    output: PathBuf,
    /// The value at which a volume's surface lies [default: 0]
    #[arg(long, value_name = "V", allow_hyphen_values = true, value_parser = crate::values::finite)]
    iso: Option<f32>,
    /// Which side of the iso level is solid [default: below]
    #[arg(long)]
    solid: Option<Side>,
    /// Cap the surface where solid meets the edge of the data
    #[arg(long)]
    closed: bool,
    /// Give each triangle its own normal
    #[arg(long)]
    flat: bool,
    #[command(flatten)]
    options: input::Options,
    /// Apply a NRRD file's origin and directions
    #[arg(long)]
    world_space: bool,
    /// The height of each unit of a heightmap's values [default: 1]
    #[arg(long, value_name = "K", allow_hyphen_values = true, value_parser = crate::values::finite)]
    height_scale: Option<f32>,
    /// Where to mesh
    #[arg(long, default_value = "cpu")]
    backend: Backend,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Also print whether the mesh is watertight, and its area and volume
    #[arg(long)]
    check: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Side {
    Below,
    Above,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Backend {
    Cpu,
    Gpu,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    ensure!(
        cfg!(feature = "gpu") || arguments.backend == Backend::Cpu,
        "this build has no GPU mesher; build it with --features gpu, or use --backend cpu"
    );
    output::check_folder_of(&arguments.output)?;
    if let Some(threads) = arguments.threads {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads.get().min(1024))
            .build_global()
            .context("cannot start the threads")?;
    }
    let normals = if arguments.flat { Normals::Flat } else { Normals::Gradient };
    let settings = MeshSettings::new().closed(arguments.closed).normals(normals);
    let (dataset, frame) = arguments.options.read(&arguments.input, false)?;
    let mesh = match dataset {
        Dataset::Volume(volume) => mesh_volume(&volume, settings, arguments),
        Dataset::Heightmap(map) => mesh_heightmap(map, &frame, settings, arguments),
        _ => Err(anyhow!("it is neither a volume nor a heightmap")),
    };
    let placed = mesh.and_then(|mut mesh| Ok((place(&mut mesh, &frame, arguments)?, mesh)));
    let (origin, mesh) = placed.with_context(|| arguments.input.display().to_string())?;
    output::save(&mesh, &[], origin, &arguments.output)?;
    output::describe(&arguments.output, &mesh, arguments.check);
    Ok(())
}

/// Turns the mesh to the file's own axes if that is asked for, and gives its origin.
fn place(mesh: &mut Mesh, frame: &Frame, arguments: &Arguments) -> Result<DVec3> {
    let directions = frame.directions();
    if arguments.world_space {
        if *frame == Frame::default() {
            eprintln!(
                "warning: the file gives no origin or directions, so --world-space changes nothing"
            );
        }
        mesh.transform(directions)
            .context("its space directions cannot be applied; leave out --world-space")?;
        return Ok(frame.origin());
    }
    let is_square = (directions.transpose() * directions).abs_diff_eq(DMat3::IDENTITY, 1e-3);
    let fault = match directions.determinant() {
        ..0.0 => "left-handed, so the mesh is a mirror image",
        0.0 => return Ok(DVec3::ZERO),
        _ if !is_square => "sheared, so the mesh is out of shape",
        _ => return Ok(DVec3::ZERO),
    };
    eprintln!(
        "warning: the axes of {} are {fault}; add --world-space to apply them",
        arguments.input.display()
    );
    Ok(DVec3::ZERO)
}

fn mesh_volume(volume: &Volume, settings: MeshSettings, arguments: &Arguments) -> Result<Mesh> {
    if arguments.height_scale.is_some() {
        eprintln!("warning: --height-scale is ignored for a volume");
    }
    let (grid, iso) = (volume.grid(), arguments.iso.unwrap_or(0.0));
    if let [channels @ (3 | 4), columns, rows] = grid.dims()
        && columns.min(rows) >= 16
    {
        eprintln!(
            "warning: it is only {channels} samples along x; if those are a picture's colours, save one of them as a 2D heightmap"
        );
    }
    let solid = arguments.solid.map(|side| match side {
        Side::Below => Solid::Below,
        Side::Above => Solid::Above,
    });
    let settings = settings
        .iso(iso)
        .solid(solid.unwrap_or(Solid::Below))
        .cell_sizes(volume.cell_sizes())
        .require_surface(true);
    let mut mesh = Mesh::new();
    let result = match arguments.backend {
        #[cfg(feature = "gpu")]
        Backend::Gpu => gpu()?.mesh(grid, &settings, &mut mesh),
        _ => Mesher::new().mesh(grid, &settings, &mut mesh),
    };
    match (result, grid.dims()) {
        (Err(mc_mesh::Error::NoSurface { min, max, .. }), _) => bail!(
            "there is no surface at iso level {iso}: the samples range from {min} to {max}; {}",
            surface::hint(grid, [min, max], solid)
        ),
        (Err(error), [columns, rows, 1] | [columns, 1, rows] | [1, columns, rows])
            if columns.min(rows) > 1 =>
        {
            bail!("{error}; if it is a heightmap, give --dims {columns}x{rows}")
        }
        (Err(mc_mesh::Error::NotFinite { at: [x, y, z], value, .. }), _)
            if files::extension(&arguments.input) == "raw" =>
        {
            bail!(
                "the sample at x = {x}, y = {y}, z = {z} is {value}; check --type and --big-endian, or replace it with a finite number"
            )
        }
        (result, _) => result?,
    }
    if solid.is_none() && !arguments.closed && surface::is_inside_out(grid, iso) {
        eprintln!(
            "warning: the volume's whole border is solid, so the mesh faces inwards; unless it is a cave, add --solid above"
        );
    }
    Ok(mesh)
}

fn mesh_heightmap(
    map: Heightmap,
    frame: &Frame,
    settings: MeshSettings,
    arguments: &Arguments,
) -> Result<Mesh> {
    if arguments.iso.is_some() || arguments.solid.is_some() {
        eprintln!("warning: --iso and --solid are ignored for a heightmap");
    }
    let [columns, rows] = map.dims();
    let scale = arguments.height_scale.unwrap_or(1.0);
    let Relief { terrain, layers: [bottom, top], cell_sizes } =
        Relief::new(map, frame.cell_sizes(), scale, &arguments.options, &arguments.input)?;
    let settings = &settings.cell_sizes(cell_sizes);
    let (region, mut mesh) =
        (Region::new([0, bottom, 0], [columns, (top - bottom + 1) as usize, rows])?, Mesh::new());
    match arguments.backend {
        #[cfg(feature = "gpu")]
        Backend::Gpu => gpu()?.mesh_field(&terrain, region, settings, &mut mesh)?,
        _ => Mesher::new().mesh_field(&terrain, region, settings, &mut mesh)?,
    }
    Ok(mesh)
}

#[cfg(feature = "gpu")]
fn gpu() -> Result<mc_mesh::GpuMesher> {
    let mesher = mc_mesh::GpuMesher::new()?;
    eprintln!("meshing on {}", mesher.device().adapter_info().name);
    Ok(mesher)
}
