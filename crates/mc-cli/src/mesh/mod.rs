//! `marchland mesh`: a volume or a heightmap in, a mesh file out.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::ValueEnum;
use mc_field::{
    Dataset, Heightmap, ReadError, ReadErrorKind, Reader, Region, SampleType, Solid, Terrain,
    Volume,
};
use mc_mesh::{Export, Mesh, MeshSettings, Mesher, Normals};

use crate::output;

/// The most cells from a heightmap's lowest point to its highest, for each cell across it. Past
/// this the scale is surely wrong, and the mesh would be walls of billions of triangles.
const MAX_RELIEF: f32 = 16.0;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A volume (.raw, .npy, .nrrd, .nhdr) or a heightmap (.png, .npy, .r16)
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
    /// The size of a .raw volume, or COLUMNSxROWS of an .r16 that is not square
    #[arg(long, value_name = "XxYxZ", value_parser = dims)]
    dims: Option<[usize; 3]>,
    /// The number type of a .raw volume
    #[arg(long = "type", value_name = "TYPE")]
    number: Option<Number>,
    /// Read a .raw or .r16 file as big-endian
    #[arg(long)]
    big_endian: bool,
    /// Cells of height for each unit of a heightmap's values [default: 1]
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

#[derive(Clone, Copy, ValueEnum)]
enum Number {
    U8,
    I16,
    U16,
    F32,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Backend {
    Cpu,
    Gpu,
}

fn dims(text: &str) -> Result<[usize; 3], String> {
    let sides: Option<Vec<usize>> =
        text.split(['x', 'X']).map(|side| side.trim().parse().ok()).collect();
    match sides.as_deref() {
        Some(&[x, y, z]) => Ok([x, y, z]),
        Some(&[columns, rows]) => Ok([columns, rows, 1]),
        _ => Err("expected whole numbers, as in 256x256x128".into()),
    }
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
    let mesh = match read(arguments)? {
        Dataset::Volume(volume) => mesh_volume(&volume, settings, arguments),
        Dataset::Heightmap(map) => mesh_heightmap(map, &settings, arguments),
        _ => Err(anyhow!("it is neither a volume nor a heightmap")),
    };
    let mesh = mesh.with_context(|| arguments.input.display().to_string())?;
    Export::new(&mesh).save(&arguments.output)?;
    output::describe(&arguments.output, &mesh, arguments.check);
    Ok(())
}

fn read(arguments: &Arguments) -> Result<Dataset> {
    let is = |extension: &str| {
        arguments.input.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
    };
    let mut reader = Reader::new().big_endian(arguments.big_endian);
    if let Some(dims) = arguments.dims {
        reader = reader.dims(dims);
    }
    if let Some(number) = arguments.number {
        reader = reader.sample_type(match number {
            Number::U8 => SampleType::U8,
            Number::I16 => SampleType::I16,
            Number::U16 => SampleType::U16,
            Number::F32 => SampleType::F32,
        });
    }
    let dataset = reader.open(&arguments.input).map_err(|error: ReadError| match error.kind() {
        ReadErrorKind::NeedsLayout { .. } if is("r16") => {
            anyhow!("{error}; it is not square, so add --dims COLUMNSxROWS")
        }
        ReadErrorKind::NeedsLayout { .. } => anyhow!("{error}; add --dims XxYxZ and --type"),
        ReadErrorKind::WrongSize { .. } if is("raw") || is("r16") => {
            anyhow!("{error}; check --dims and --type")
        }
        ReadErrorKind::WrongSize { .. } => anyhow!("{error}; it may be truncated"),
        _ => error.into(),
    })?;
    if !is("raw")
        && !is("r16")
        && (arguments.dims.is_some() || arguments.number.is_some() || arguments.big_endian)
    {
        eprintln!(
            "warning: the file gives its own layout, so --dims, --type and --big-endian are ignored"
        );
    }
    Ok(dataset)
}

fn mesh_volume(volume: &Volume, settings: MeshSettings, arguments: &Arguments) -> Result<Mesh> {
    if arguments.height_scale.is_some() {
        eprintln!("warning: --height-scale is ignored for a volume");
    }
    let solid =
        if matches!(arguments.solid, Some(Side::Above)) { Solid::Above } else { Solid::Below };
    let settings = settings
        .iso(arguments.iso.unwrap_or(0.0))
        .solid(solid)
        .cell_sizes(volume.cell_sizes())
        .require_surface(true);
    let mut mesh = Mesh::new();
    let result = match arguments.backend {
        #[cfg(feature = "gpu")]
        Backend::Gpu => gpu()?.mesh(volume.grid(), &settings, &mut mesh),
        _ => Mesher::new().mesh(volume.grid(), &settings, &mut mesh),
    };
    match result {
        Err(error @ mc_mesh::Error::NoSurface { .. }) => bail!("{error} with --iso"),
        result => Ok(result.map(|()| mesh)?),
    }
}

/// A heightmap as terrain, and the lowest and highest sample that its surface needs.
pub(crate) fn heightmap_terrain(map: Heightmap, scale: f32) -> Result<(Terrain, [i32; 2])> {
    let ([columns, rows], range) = (map.dims(), map.range());
    ensure!(
        columns > 1 && rows > 1,
        "a {columns}x{rows} heightmap has no cells; it needs at least 2x2 pixels"
    );
    let (relief, across) = ((range.end() - range.start()) * scale.abs(), columns.max(rows) as f32);
    ensure!(
        relief <= (MAX_RELIEF * across).clamp(4096.0, 65_000.0),
        "its heights run from {} to {}, which at --height-scale {scale} is {relief} cells of relief on a {columns}x{rows} map; try --height-scale {:.6}",
        range.start(),
        range.end(),
        across / 4.0 / (range.end() - range.start()),
    );
    let terrain = Terrain::from_heightmap(map, scale);
    let surface = terrain.surface_range()?;
    Ok((terrain, [surface.start().floor() as i32 - 1, surface.end().ceil() as i32 + 1]))
}

fn mesh_heightmap(map: Heightmap, settings: &MeshSettings, arguments: &Arguments) -> Result<Mesh> {
    if arguments.iso.is_some() || arguments.solid.is_some() {
        eprintln!("warning: --iso and --solid are ignored for a heightmap");
    }
    let [columns, rows] = map.dims();
    let (terrain, [bottom, top]) = heightmap_terrain(map, arguments.height_scale.unwrap_or(1.0))?;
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
