//! `marchland path`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use glam::DVec3;
use mc_texnav::{Action, Explainer, NavMesh, Path, Place, Search, SearchSettings, Status};
use serde_json::json;

use crate::output::say;
use crate::values::point;
use crate::{queries, why};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The navmesh: .navmesh or .json
    navmesh: PathBuf,
    /// The start
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true, requires = "to", required_unless_present = "queries")]
    from: Option<DVec3>,
    /// The goal
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true, requires = "from")]
    to: Option<DVec3>,
    /// A CSV file whose header has from_x,from_y,from_z,to_x,to_y,to_z
    #[arg(long, value_name = "FILE", conflicts_with_all = ["from", "to"])]
    queries: Option<PathBuf>,
    /// The ways in which the agent can move
    #[arg(long, value_name = "A,B", value_delimiter = ',', default_value = "walk")]
    methods: Vec<String>,
    /// The size of agent, if the navmesh has several [default: its first]
    #[arg(long, value_name = "NAME")]
    size: Option<String>,
    /// Find the exact shortest route, ignoring costs
    #[arg(long)]
    shortest: bool,
    /// Take longer, to find a route within 1% of the least cost
    #[arg(long, conflicts_with = "shortest")]
    cheapest: bool,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let mesh = NavMesh::open(&arguments.navmesh)?;
    let filter = mesh.filter(arguments.methods.iter().map(|method| method.trim()))?;
    let filter = arguments.size.iter().try_fold(filter, |filter, size| filter.size(size))?;
    let queries = match &arguments.queries {
        Some(file) => queries::read(file).with_context(|| file.display().to_string())?,
        None => arguments.from.zip(arguments.to).map(Into::into).into_iter().collect(),
    };
    let settings = SearchSettings::new()
        .shortest(arguments.shortest)
        .cheapest(arguments.cheapest)
        .budget(usize::MAX);
    let (mut search, mut path) = (Search::new(), Path::new());
    let mut explainer = Explainer::new(&mesh, &filter)?;
    for [from, to] in queries {
        let (status, why) = match search.find(&mesh, &filter, from, to, &settings, &mut path) {
            Ok(Status::Found) => ("found", None),
            // The only error left is a point beyond the range that any navmesh can cover.
            Err(error) => ("off_mesh", Some(why::out_of_range(&error))),
            Ok(status) => {
                let explanation = explainer.route(from, to)?;
                let place = explanation.as_ref().map(|explanation| explanation.place);
                let is_off_mesh = match status {
                    Status::NotLoaded => !matches!(place, Some(Place::Between { .. })),
                    _ => matches!(status, Status::NoStart | Status::NoGoal),
                };
                (
                    if is_off_mesh { "off_mesh" } else { "unreachable" },
                    explanation.as_ref().map(why::to_json),
                )
            }
        };
        let why = why.map(|why| format!(r#","why":{why}"#)).unwrap_or_default();
        let (none, path) = (Path::new(), &path);
        let path = if status == "found" { path } else { &none };
        let points: Vec<[f64; 3]> = path.points().iter().map(DVec3::to_array).collect();
        let action = |action: &Action| {
            let mut json =
                json!({ "action": action.name, "index": action.index, "at": points[action.index] });
            action.to.inspect(|to| json["to"] = json!(to.to_array()));
            json
        };
        let actions: Vec<_> = path.actions().iter().map(action).collect();
        say(format_args!(
            r#"{{"status":"{status}","length":{},"cost":{},"points":{},"actions":{}{why}}}"#,
            json!(path.plan_length()),
            json!(path.cost()),
            json!(points),
            json!(actions)
        ));
    }
    Ok(())
}
