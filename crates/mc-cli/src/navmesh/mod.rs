//! `marchland navmesh`.

mod advice;
mod level;
mod picture;
mod summary;
mod world;

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use glam::DVec3;
use mc_field::internal::files;
use mc_texnav::{Classification, Decomposer, NavMesh, NavMeshSettings, Rules, Size};

use crate::classify;
use crate::output::{self, check_folder_of, printable};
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
    /// A size of agent, in place of --radius and --height; may be repeated. A step and a slope of its own may follow
    #[arg(long, value_name = "NAME:RADIUS,HEIGHT", value_parser = size, conflicts_with_all = ["radius", "height"])]
    size: Vec<Size>,
    /// The highest step, in metres
    #[arg(long, value_name = "S", default_value_t = 0.9, allow_negative_numbers = true)]
    step: f64,
    /// The steepest slope
    #[arg(long, value_name = "DEGREES", default_value_t = 45.0, allow_negative_numbers = true)]
    slope: f64,
    /// Gaps narrower than this many metres are floor [default: half the radius]
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    stride: Option<f64>,
    /// Find jumps across gaps of up to this many metres, between the floors' own edges
    #[arg(long, value_name = "GAP", allow_negative_numbers = true)]
    jump: Option<f64>,
    /// Find drops from ledges up to this many metres high
    #[arg(long, value_name = "DEPTH", allow_negative_numbers = true)]
    drop: Option<f64>,
    /// Find climbs onto ledges up to this many metres high
    #[arg(long, value_name = "HEIGHT", allow_negative_numbers = true)]
    climb: Option<f64>,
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
    /// A route to draw on a .png, for each size; may be repeated. METHOD may be several, as in walk,jump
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
        !crate::output::is_same_file(output, &arguments.level),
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
    if let Some(first) = mesh.sizes().next().filter(|_| kind == "glb" && mesh.sizes().len() > 1) {
        eprintln!("note: a .glb shows only the first size, {}", printable(first));
    }
    summary::print(&mesh, output);
    Ok(())
}

/// A round point near the middle, from which `f32` can measure the regions. Near zero it is zero.
fn origin_of(mesh: &NavMesh) -> DVec3 {
    let [low, high] = crate::map::extent_of(mesh);
    (low.midpoint(high) / 1024.0).trunc() * 1024.0 + 0.0
}

fn build(arguments: &Arguments) -> Result<NavMesh> {
    let rules = classify::rules(arguments.rules.as_deref())?;
    match NavMesh::new(Rules::built_in(), arguments.settings()) {
        Err(mc_texnav::Error::Setting(error)) => bail!("{error}{}", advice::option_of(&error)),
        Err(error) => bail!("{error}; give each as --size NAME:RADIUS,HEIGHT[,STEP[,SLOPE]]"),
        Ok(_) => {}
    }
    for (option, limit) in [("--drop", arguments.drop), ("--climb", arguments.climb)] {
        if let Some(limit) = limit
            .filter(|&limit| limit > 0.0 && limit <= arguments.step && arguments.size.is_empty())
        {
            eprintln!(
                "warning: {option} {limit} finds nothing, since the agent steps {} m",
                arguments.step
            );
        }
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
            .max_jump(self.jump.unwrap_or(0.0))
            .max_drop(self.drop.unwrap_or(0.0))
            .max_climb(self.climb.unwrap_or(0.0))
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
        self.size.iter().cloned().fold(settings, NavMeshSettings::add_size)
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

fn size(text: &str) -> Result<Size, String> {
    let parsed = text.rsplit_once(':').and_then(|(name, numbers)| {
        let numbers: Vec<f64> =
            numbers.split(',').map(|number| number.trim().parse().ok()).collect::<Option<_>>()?;
        let size = |radius, height| Size::new(name.trim(), radius, height);
        match numbers[..] {
            [radius, height] => Some(size(radius, height)),
            [radius, height, step] => Some(size(radius, height).max_step(step)),
            [radius, height, step, slope] => {
                Some(size(radius, height).max_step(step).max_slope(slope))
            }
            _ => None,
        }
    });
    parsed.ok_or_else(|| "expected a name, a radius and a height, as in ogre:1.2,3.5".into())
}

fn route(text: &str) -> Result<(String, [DVec3; 2]), String> {
    match text.split(':').collect::<Vec<_>>()[..] {
        [method, from, to] => Ok((method.into(), [point(from)?, point(to)?])),
        _ => Err("expected a method and two points, as in walk:0,0,0:10,0,5".into()),
    }
}
