//! `marchland crowd`.

mod walk;

use std::io::{BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use mc_field::internal::files;
use mc_texnav::NavMesh;
use serde_json::json;

use crate::map::{Tracks, animate_tracks, draw_tracks};
use crate::output::{check_folder_of, say};
use crate::queries;
use crate::values::{path_ending_in, positive};
use walk::Walk;

/// The most steps that are taken.
const MAX_STEPS: f64 = 1e7;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The navmesh: .navmesh or .json
    navmesh: PathBuf,
    /// A CSV file whose header has from_x,from_y,from_z,to_x,to_y,to_z, and may have speed, methods and size
    #[arg(long, value_name = "FILE")]
    agents: PathBuf,
    /// The tracks: .csv, .png or .gif
    #[arg(short, long, value_name = "OUT", value_parser = path_ending_in(&["csv", "png", "gif"]))]
    output: PathBuf,
    /// Metres a second, for agents that have no speed of their own
    #[arg(long, value_name = "V", default_value_t = 1.34, value_parser = positive, allow_hyphen_values = true)]
    speed: f64,
    /// Stop after this long [default: when nobody moves any more, or 600]
    #[arg(long, value_name = "S", value_parser = positive, allow_hyphen_values = true)]
    seconds: Option<f64>,
    /// Steps a second
    #[arg(long, value_name = "HZ", default_value_t = 30.0, value_parser = positive, allow_hyphen_values = true)]
    rate: f64,
    /// Keep agents that have arrived, in the way of the others
    #[arg(long)]
    stay: bool,
}

impl Arguments {
    fn steps(&self) -> f64 {
        (self.seconds.unwrap_or(600.0) * self.rate - 1e-9).ceil()
    }
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { output, agents, .. } = arguments;
    ensure!((0.1..=1000.0).contains(&arguments.rate), "--rate must be from 0.1 to 1,000");
    ensure!(arguments.speed <= 1000.0, "--speed must be at most 1,000");
    ensure!(arguments.steps() <= MAX_STEPS, "--seconds and --rate come to over ten million steps");
    check_folder_of(output)?;
    let is_input = crate::output::is_same_file(output, agents);
    ensure!(!is_input, "{} is the file of agents; write the tracks to another", output.display());
    let mesh = NavMesh::open(&arguments.navmesh)?;
    let mut walk = queries::read_agents(agents)
        .and_then(|rows| Walk::new(&mesh, &rows, arguments))
        .with_context(|| agents.display().to_string())?;

    let extension = files::extension(output);
    if extension == "csv" {
        files::replace(output, |file| write_rows(&mut walk, file).map_err(std::io::Error::other))
    } else {
        let mut tracks = Tracks::new(walk.trips().collect(), arguments.rate, walk.radii());
        walk.run(|step, places| {
            tracks.record(step, places);
            Ok(())
        })?;
        let name = arguments.navmesh.file_name().unwrap_or_default().to_string_lossy();
        let title: String = name.chars().take(24).collect();
        let bytes = if extension == "png" {
            draw_tracks(&mesh, &title, &tracks)
        } else {
            animate_tracks(&mesh, &title, &tracks)
        }?;
        files::replace(output, |mut file| file.write_all(&bytes))
    }
    .with_context(|| format!("cannot write {}", output.display()))?;

    walk.warn_of_stragglers();
    let seconds = json!((walk.seconds() * 1e3).round() / 1e3);
    say(format_args!(
        r#"{{"agents": {}, "arrived": {}, "seconds": {seconds}}}"#,
        walk.trips().count(),
        walk.arrived()
    ));
    Ok(())
}

fn write_rows(walk: &mut Walk<'_>, file: impl Write) -> Result<()> {
    let (mut file, rate) = (BufWriter::new(file), walk.rate());
    writeln!(file, "time,agent,x,y,z")?;
    walk.run(|step, places| {
        for (agent, at) in places.iter().enumerate().filter_map(|(agent, at)| Some((agent, (*at)?)))
        {
            writeln!(
                file,
                "{:.6},{agent},{:.5},{:.5},{:.5}",
                step as f64 / rate,
                at.x,
                at.y,
                at.z
            )?;
        }
        Ok(())
    })?;
    Ok(file.flush()?)
}
