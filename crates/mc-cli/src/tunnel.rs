//! `marchland tunnel`: a way through a saved world that may dig and build.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use glam::DVec3;
use mc_chunks::{SampleBox, World};
use mc_field::internal::files;
use mc_nav::{NavGrid, Plan, PlanSettings, Planner, Profile, Status, Step};
use mc_texnav::Rules;
use serde_json::{Value, json};

use crate::map::draw_plan;
use crate::output::{check_folder_of, grouped, is_same_file, say};
use crate::values::{cost, path_ending_in, point};

/// The default agent of a navmesh, in metres and degrees.
const RADIUS: f64 = 0.6;
const HEIGHT: f64 = 2.0;
const SLOPE: f64 = 45.0;
/// An axis of up to this many cells is loaded whole. Along a longer one, it is the ends and this many around them.
const WHOLE: usize = 1024;
const SURROUNDINGS: u16 = 160;
const MAX_SAMPLES: usize = 1 << 30;
/// Some seconds' worth.
const BUDGET: usize = 4_000_000;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A saved world, such as the demo's world.db. It is only read
    world: PathBuf,
    /// The start, which may be in rock or in the air
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true)]
    from: DVec3,
    /// The goal, likewise
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true)]
    to: DVec3,
    /// A copy of the world with the plan carried out (.db), or a picture of the plan (.png)
    #[arg(short, long, value_name = "OUT", value_parser = path_ending_in(&["db", "sqlite", "png"]))]
    output: Option<PathBuf>,
    /// The cost of digging a cubic metre, where walking a metre is 1; inf forbids it
    #[arg(long, value_name = "K", default_value_t = 1.0, value_parser = cost, allow_hyphen_values = true)]
    dig_cost: f64,
    /// The cost of building a cubic metre; inf forbids it
    #[arg(long, value_name = "K", default_value_t = 2.0, value_parser = cost, allow_hyphen_values = true)]
    build_cost: f64,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    if let Some(output) = &arguments.output {
        check_folder_of(output)?;
        ensure!(
            !is_same_file(output, &arguments.world),
            "{} is the world itself; name another file",
            output.display()
        );
    }
    let mut world = World::open_copy(&arguments.world, None)?;
    let plan =
        plan(&mut world, arguments).with_context(|| arguments.world.display().to_string())?;
    let (status, why) = describe(plan.status());
    if let Some(output) = arguments.output.as_ref().filter(|_| plan.is_found()) {
        write(&mut world, &plan, output)?;
    }
    let steps: Vec<String> = plan.steps().iter().map(step_json).collect();
    let [cost, length, dug, built] =
        [plan.cost(), plan.length(), plan.dug(), plan.built()].map(Value::from);
    say(format_args!(
        r#"{{"status":"{status}","cost":{cost},"length":{length},"dug":{dug},"built":{built},"steps":[{}]{}}}"#,
        steps.join(","),
        why.map_or(String::new(), |why| format!(r#","why":{}"#, json!({ "message": why })))
    ));
    if let Some((output, why)) = arguments.output.as_ref().zip(why) {
        eprintln!("warning: {} was not written. {why}", output.display());
    }
    Ok(())
}

fn plan(world: &mut World, arguments: &Arguments) -> Result<Plan> {
    let (profile, material) = walker(world)?;
    world.load(area(world, [arguments.from, arguments.to])?)?;
    let settings = PlanSettings::new()
        .dig_cost(arguments.dig_cost)
        .build_cost(arguments.build_cost)
        .build_material(material)
        .snap_radius(HEIGHT.clamp(world.cell_size(), 128.0 * world.cell_size()))
        .budget(BUDGET);
    let (nav, mut plan) = (NavGrid::new(world, profile)?, Plan::new());
    Planner::new().find(world, &nav, arguments.from, arguments.to, &settings, &mut plan)?;
    Ok(plan)
}

/// The agent, with the ground that the built-in rules open to `walk`, and the cheapest of that to build with.
fn walker(world: &World) -> Result<(Profile, u8)> {
    let (rules, mut cheapest) = (Rules::built_in(), (f64::INFINITY, 0));
    let mut profile = Profile::new().radius(RADIUS).height(HEIGHT).max_slope(SLOPE);
    for id in 0..=u8::MAX {
        let ground = rules.classify(world.material(id).map_or("", |material| material.name()))?;
        if ground.methods.iter().any(|method| method == "walk") {
            profile = profile.cost(id, ground.cost);
            cheapest = if ground.cost < cheapest.0 { (ground.cost, id) } else { cheapest };
        } else {
            profile = profile.forbid(id);
        }
    }
    Ok((profile, cheapest.1))
}

/// The samples to load.
fn area(world: &World, ends: [DVec3; 2]) -> Result<SampleBox> {
    let bounds = world.bounds();
    let [from, to] =
        ends.map(|end| (end / world.cell_size()).as_ivec3().clamp(bounds.min(), bounds.max()));
    let near = SampleBox::new(from, to).grown(SURROUNDINGS);
    let is_whole = glam::BVec3::from_array(bounds.dims().map(|side| side <= WHOLE));
    let area = SampleBox::new(
        glam::IVec3::select(is_whole, bounds.min(), near.min().max(bounds.min())),
        glam::IVec3::select(is_whole, bounds.max(), near.max().min(bounds.max())),
    );
    let [x, y, z] = area.dims();
    ensure!(
        x.saturating_mul(y).saturating_mul(z) <= MAX_SAMPLES,
        "the ends and their surroundings span {x}x{y}x{z} cells, and a plan covers at most {}; choose nearer ends",
        grouped(MAX_SAMPLES)
    );
    Ok(area)
}

/// A status's name, and what it means if there is no plan.
fn describe(status: Status) -> (&'static str, Option<&'static str>) {
    let (name, why) = match status {
        Status::Found => return ("found", None),
        Status::NoStart => ("off_mesh", "The start is outside the world."),
        Status::NoGoal => (
            "off_mesh",
            "The goal is outside the world, or too close over or under the start for both to keep a floor.",
        ),
        Status::NotLoaded => {
            ("not_loaded", "There is no way near the ends, and the world goes on beyond that.")
        }
        Status::OutOfBudget => {
            ("out_of_budget", "The search gave up; choose nearer ends, or costs that differ less.")
        }
        _ => (
            "unreachable",
            "There is no way, with the work that is allowed and the room that a tunnel needs.",
        ),
    };
    (name, Some(why))
}

fn step_json(step: &Step) -> String {
    let (cost, points) =
        (json!(step.cost()), Vec::from_iter(step.points().iter().map(DVec3::to_array)));
    let (kind, volume) = match step {
        Step::Dig { volume, .. } => ("dig", json!(volume)),
        Step::Build { volume, .. } => ("build", json!(volume)),
        _ => return format!(r#"{{"kind":"walk","cost":{cost},"points":{}}}"#, json!(points)),
    };
    let (from, brush) = (json!(points[0]), json!(step.brush()));
    format!(r#"{{"kind":"{kind}","cost":{cost},"volume":{volume},"from":{from},"brush":{brush}}}"#)
}

fn write(world: &mut World, plan: &Plan, output: &Path) -> Result<()> {
    if files::extension(output) == "png" {
        let picture = draw_plan(world, plan)?;
        return files::replace(output, |mut file| file.write_all(&picture))
            .with_context(|| format!("cannot write {}", output.display()));
    }
    world.set_undo_limit(0);
    plan.brushes().try_for_each(|brush| world.apply(brush.clone()).map(drop))?;
    Ok(world.save_as(output)?)
}
