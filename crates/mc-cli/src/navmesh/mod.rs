//! `marchland navmesh`.

mod advice;
mod level;
mod picture;
mod world;

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use glam::DVec3;
use mc_field::internal::{Figure, files};
use mc_texnav::{Classification, Decomposer, NavMesh, NavMeshSettings, Rules};

use crate::classify;
use crate::output::{self, check_folder_of, grouped, printable, say};
use crate::values::{path_ending_in, point, positive};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The level: .obj, .gltf or .glb; or a saved world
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
    /// Gaps narrower than this many metres are floor [default: half the radius]
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    stride: Option<f64>,
    /// The side of a tile, in metres [default: 64 on a level, and about 8 cells on a world]
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    tile_size: Option<f64>,
    /// Leave out the triangles of a material or an image, such as a sky box; may be repeated
    #[arg(long, value_name = "TEXTURE")]
    ignore: Vec<String>,
    /// With a saved world, add the props and links that are in its blob of this name
    #[arg(long, value_name = "BLOB")]
    props: Option<String>,
    /// Keep ground that is inside a closed solid, as in a level that is wrapped in a box
    #[arg(long)]
    floors_in_solids: bool,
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
            let picture = picture::draw(&mesh, arguments)?;
            files::replace(output, |mut file| file.write_all(&picture))
                .with_context(|| format!("cannot write {}", output.display()))?
        }
        "glb" => {
            let origin = origin_of(&mesh);
            output::save(&mesh.to_mesh(origin)?, &mesh.palette(), origin, output)?
        }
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
                Figure(areas.iter().sum())
            ));
        }
    }
    Ok(())
}

/// A round point near the middle, from which `f32` can measure the regions. Near zero it is zero.
fn origin_of(mesh: &NavMesh) -> DVec3 {
    let [low, high] = crate::map::extent_of(mesh);
    (low.midpoint(high) / 1024.0).trunc() * 1024.0 + 0.0
}

fn build(arguments: &Arguments) -> Result<NavMesh> {
    let rules = classify::rules(arguments.rules.as_deref())?;
    if let Err(mc_texnav::Error::Setting(error)) =
        NavMesh::new(Rules::built_in(), arguments.settings())
    {
        bail!("{error}{}", advice::option_of(&error));
    }
    if world::is_world(&arguments.level) {
        world::build(arguments, rules)
    } else {
        level::build(arguments, rules)
    }
}

impl Arguments {
    fn settings(&self) -> NavMeshSettings {
        let mut settings = NavMeshSettings::new()
            .radius(self.radius)
            .height(self.height)
            .max_step(self.step)
            .max_slope(self.slope)
            .floors_in_solids(self.floors_in_solids)
            .decomposer(match self.decomposer {
                Cutter::Delaunay => Decomposer::Delaunay,
                Cutter::HertelMehlhorn => Decomposer::HertelMehlhorn,
                Cutter::Growth => Decomposer::Growth,
            });
        if let Some(stride) = self.stride {
            settings = settings.stride(stride);
        }
        if let Some(size) = self.tile_size {
            settings = settings.tile_size(size);
        }
        settings
    }
}

/// Reports a texture unless exactly one group matched it.
fn note_doubt(class: &Classification) {
    if let Some(doubt) = classify::doubt(class) {
        eprintln!(
            "note: texture {} is taken as {}{}",
            class.texture,
            printable(&class.group),
            printable(&doubt)
        );
    }
}

fn route(text: &str) -> Result<(String, [DVec3; 2]), String> {
    match text.split(':').collect::<Vec<_>>()[..] {
        [method, from, to] => Ok((method.into(), [point(from)?, point(to)?])),
        _ => Err("expected a method and two points, as in walk:0,0,0:10,0,5".into()),
    }
}
