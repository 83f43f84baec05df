//! A window on a Marchland world, and the model of how a game uses the crates.
//!
//! `game` knows nothing of drawing, `render` knows nothing of the game, and `stage` joins the two.

mod camera;
mod game;
mod picture;
mod render;
mod screenshot;
mod stage;
mod ui;
mod window;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;

use game::{Import, Preset, Recipe, Scene};

#[derive(Parser)]
#[command(version, about = "Fly over a world, dig it, and watch the agents adapt")]
struct Arguments {
    /// A saved world (.db), a heightmap, a volume, or a level (.obj, .gltf, .glb)
    file: Option<PathBuf>,
    /// The seed of the generated terrain
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u32,
    /// The kind of terrain to generate
    #[arg(long, default_value = "hills")]
    preset: Preset,
    /// Draw a finished scene to this PNG file, with no window
    #[arg(long, value_name = "FILE")]
    screenshot: Option<PathBuf>,
    #[command(flatten)]
    import: Import,
}

fn run(Arguments { file, seed, preset, screenshot, import }: Arguments) -> Result<()> {
    let recipe = Recipe { seed, preset, ..Recipe::default() };
    let scene = file
        .as_ref()
        .map_or_else(|| Scene::generate(&recipe), |path| Scene::open(path, &import))?;
    match screenshot {
        Some(path) => screenshot::save(scene, &path),
        None => window::run(scene, ui::Panels::new(recipe, import, file.as_deref())),
    }
}

fn main() -> ExitCode {
    run(Arguments::parse()).map_or_else(
        |error| {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
