//! The `marchland` program. It parses arguments and draws pictures; the libraries do the work.

mod classify;
mod crowd;
mod demo;
mod export;
mod input;
mod map;
mod mesh;
mod navmesh;
mod output;
mod path;
mod queries;
mod tunnel;
mod values;
mod why;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

#[derive(Parser)]
#[command(
    name = "marchland",
    version,
    about = "Voxel terrain that players can dig and agents can still cross"
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Build a world, route an agent, dig across its route and route it again
    Demo(demo::Arguments),
    /// Mesh a volume or a heightmap
    Mesh(mesh::Arguments),
    /// Mesh a saved world
    Export(export::Arguments),
    /// Build the navmesh of a level or a saved world
    Navmesh(navmesh::Arguments),
    /// Find routes on a saved navmesh, and print each as a line of JSON
    Path(path::Arguments),
    /// Walk many agents over a saved navmesh at once, and write their tracks
    Crowd(crowd::Arguments),
    /// Plan a way through a saved world that may dig and build
    Tunnel(tunnel::Arguments),
    /// Show which group each texture name falls in
    Classify(classify::Arguments),
}

fn main() -> ExitCode {
    let result = match Arguments::parse().command {
        Command::Demo(arguments) => demo::run(&arguments),
        Command::Mesh(arguments) => mesh::run(&arguments),
        Command::Export(arguments) => export::run(&arguments),
        Command::Navmesh(arguments) => navmesh::run(&arguments),
        Command::Path(arguments) => path::run(&arguments),
        Command::Crowd(arguments) => crowd::run(&arguments),
        Command::Tunnel(arguments) => tunnel::run(&arguments),
        Command::Classify(arguments) => classify::run(&arguments),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
