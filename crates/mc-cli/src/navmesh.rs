//! `marchland navmesh`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use glam::DVec3;
use mc_field::internal::files;
use mc_texnav::{Decomposer, Error, Level, NavMesh, NavMeshSettings};

use crate::classify;
use crate::map::{Line, draw_navmesh};
use crate::output::{check_folder_of, grouped, printable, say};
use crate::values::{path_ending_in, point, positive};

const ROUTE_COLORS: [[u8; 3]; 6] = [
    [255, 214, 64],
    [255, 110, 84],
    [255, 255, 255],
    [226, 128, 255],
    [96, 240, 220],
    [170, 255, 110],
];

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The level: .obj, .gltf or .glb
    level: PathBuf,
    /// The file to write: .navmesh, .json, .glb or .png
    #[arg(short, long, value_name = "OUT", value_parser = path_ending_in(&["navmesh", "json", "glb", "png"]))]
    output: PathBuf,
    /// The rules, as TOML [default: the built-in ones]
    #[arg(long, value_name = "FILE")]
    rules: Option<PathBuf>,
    /// The agent's radius, in metres
    #[arg(long, value_name = "R", default_value_t = 0.6, allow_negative_numbers = true)]
    radius: f64,
    /// The agent's height, in metres
    #[arg(long, value_name = "H", default_value_t = 2.0, allow_negative_numbers = true)]
    height: f64,
    /// The highest step, in metres
    #[arg(long, value_name = "S", default_value_t = 0.9, allow_negative_numbers = true)]
    step: f64,
    /// The steepest slope
    #[arg(long, value_name = "DEGREES", default_value_t = 45.0, allow_negative_numbers = true)]
    slope: f64,
    /// The level's up axis. The navmesh is always Y up: with z, (x, y, z) becomes (x, z, -y)
    #[arg(long, value_enum, default_value = "y")]
    up: Up,
    /// Metres for each of the level's units
    #[arg(long, value_name = "K", default_value_t = 1.0, value_parser = positive, allow_negative_numbers = true)]
    scale: f64,
    /// How ground is cut into convex regions
    #[arg(long, value_enum, default_value = "hertel-mehlhorn")]
    decomposer: Cutter,
    /// A route to draw on a .png; may be repeated
    #[arg(long, value_name = "METHOD:X,Y,Z:X,Y,Z", value_parser = route)]
    route: Vec<(String, [DVec3; 2])>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Up {
    Y,
    Z,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Cutter {
    Delaunay,
    HertelMehlhorn,
    Growth,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let (output, kind) = (&arguments.output, files::extension(&arguments.output));
    check_folder_of(output)?;
    ensure!(
        arguments.route.is_empty() || kind == "png",
        "--route draws on a .png; `marchland path` prints routes"
    );
    ensure!(
        !output.exists() || output.canonicalize().ok() != arguments.level.canonicalize().ok(),
        "cannot write {}: it is the level itself",
        output.display()
    );
    let mesh = build(arguments)?;
    match &kind[..] {
        "png" => {
            let picture = picture(&mesh, arguments)?;
            files::replace(output, |mut file| file.write_all(&picture))
                .with_context(|| format!("cannot write {}", output.display()))?
        }
        "glb" => mc_mesh::Export::new(&mesh.to_mesh(DVec3::ZERO)?)
            .with_palette(&mesh.palette())
            .save(output)?,
        _ => mesh.save(output)?,
    }
    say(format_args!("{}: {} regions", output.display(), grouped(mesh.regions().count())));
    for group in mesh.rules().groups() {
        let areas: Vec<f64> = mesh
            .regions()
            .filter(|region| region.group().name() == group.name())
            .map(|region| region.area())
            .collect();
        if !areas.is_empty() {
            say(format_args!(
                "  {}: {}, covering {:.1} m²",
                printable(group.name()),
                grouped(areas.len()),
                areas.iter().sum::<f64>()
            ));
        }
    }
    Ok(())
}

fn build(arguments: &Arguments) -> Result<NavMesh> {
    let rules = classify::rules(arguments.rules.as_deref())?;
    let name = arguments.level.display();
    let level =
        Level::open(&arguments.level)?.scaled(arguments.scale).with_context(|| name.to_string())?;
    let level = if matches!(arguments.up, Up::Z) { level.z_up_to_y_up() } else { level };
    for file in level.missing_files() {
        eprintln!(
            "warning: {name} names {file:?}, which cannot be read; its textures are known only by their materials' names"
        );
    }
    for class in rules.classify_level(&level)? {
        if let Some(doubt) = classify::doubt(&class) {
            eprintln!(
                "note: texture {} is taken as {}",
                class.texture,
                printable(&(class.group + &doubt))
            );
        }
    }
    let settings = NavMeshSettings::new()
        .radius(arguments.radius)
        .height(arguments.height)
        .max_step(arguments.step)
        .max_slope(arguments.slope)
        .decomposer(match arguments.decomposer {
            Cutter::Delaunay => Decomposer::Delaunay,
            Cutter::HertelMehlhorn => Decomposer::HertelMehlhorn,
            Cutter::Growth => Decomposer::Growth,
        });
    NavMesh::build(&level, rules, settings).map_err(|error| match error {
        Error::NothingWalkable { .. } | Error::TooLarge { .. } => {
            anyhow!("{name}: {error}\nhint: --up z suits a level whose Z is up, and --scale 0.01 one in centimetres")
        }
        other => other.into(),
    })
}

fn picture(mesh: &NavMesh, arguments: &Arguments) -> Result<Vec<u8>> {
    let mut paths = Vec::new();
    for (method, [from, to]) in &arguments.route {
        paths.push((method, mesh.find_path(&mesh.filter([method])?, *from, *to)?));
    }
    let lines =
        paths.iter().zip(ROUTE_COLORS.into_iter().cycle()).map(|((method, path), color)| Line {
            label: if path.is_found() {
                format!("{method}: {:.0} m", path.plan_length())
            } else {
                format!("{method}: no route")
            },
            points: path.points(),
            color,
            dashed: false,
        });
    let title: String = arguments
        .level
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .chars()
        .take(24)
        .collect();
    draw_navmesh(mesh, &title, &lines.collect::<Vec<_>>())
}

fn route(text: &str) -> Result<(String, [DVec3; 2]), String> {
    match text.split(':').collect::<Vec<_>>()[..] {
        [method, from, to] => Ok((method.into(), [point(from)?, point(to)?])),
        _ => Err("expected a method and two points, as in walk:0,0,0:10,0,5".into()),
    }
}
