//! `marchland path`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use glam::DVec3;
use mc_texnav::{NavMesh, Path, Search, SearchSettings, Status};
use serde_json::json;

use crate::output::{point, say};

const COLUMNS: [&str; 6] = ["from_x", "from_y", "from_z", "to_x", "to_y", "to_z"];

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
    /// A CSV file whose header starts from_x,from_y,from_z,to_x,to_y,to_z
    #[arg(long, value_name = "FILE", conflicts_with_all = ["from", "to"])]
    queries: Option<PathBuf>,
    /// The ways in which the agent can move
    #[arg(long, value_name = "A,B", value_delimiter = ',', default_value = "walk")]
    methods: Vec<String>,
    /// Find the exact shortest route, ignoring costs
    #[arg(long)]
    shortest: bool,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let mesh = NavMesh::open(&arguments.navmesh)?;
    let filter = mesh.filter(arguments.methods.iter().map(|method| method.trim()))?;
    let queries = match &arguments.queries {
        Some(file) => read_queries(file).with_context(|| file.display().to_string())?,
        None => arguments.from.zip(arguments.to).into_iter().collect(),
    };
    let settings = SearchSettings::new().shortest(arguments.shortest).budget(usize::MAX);
    let (mut search, mut path) = (Search::new(), Path::new());
    for (from, to) in queries {
        let status = match search.find(&mesh, &filter, from, to, &settings, &mut path) {
            Ok(Status::Found) => "found",
            // The only error left is a point beyond the range that any navmesh can cover.
            Ok(Status::OffMesh) | Err(_) => "off_mesh",
            Ok(_) => "unreachable",
        };
        let (none, path) = (Path::new(), &path);
        let path = if status == "found" { path } else { &none };
        let points: Vec<[f64; 3]> = path.points().iter().map(DVec3::to_array).collect();
        let actions: Vec<_> = path.actions().iter().map(|action| json!({ "action": action.name, "index": action.index, "at": points[action.index] })).collect();
        say(format_args!(
            r#"{{"status":"{status}","length":{},"cost":{},"points":{},"actions":{}}}"#,
            json!(path.length()),
            json!(path.cost()),
            json!(points),
            json!(actions)
        ));
    }
    Ok(())
}

fn read_queries(file: &std::path::Path) -> Result<Vec<(DVec3, DVec3)>> {
    let bytes = std::fs::read(file)?;
    // A byte-order mark is obeyed. Only ASCII matters here, so other encodings need no more.
    let text = encoding_rs::UTF_8.decode(&bytes).0;
    // Spreadsheets in lands with a decimal comma separate with semicolons.
    let delimiter = text.bytes().find(|byte| b",;\t".contains(byte)).unwrap_or(b',');
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes());
    let header = reader.headers()?;
    ensure!(
        header.len() >= 6
            && header.iter().zip(COLUMNS).all(|(found, wanted)| found.eq_ignore_ascii_case(wanted)),
        "the header must start {}",
        COLUMNS.join(",")
    );
    let mut queries = Vec::new();
    for record in reader.records() {
        let record = record?;
        if record.iter().all(str::is_empty) {
            continue;
        }
        let mut numbers = [0.0; 6];
        for (index, number) in numbers.iter_mut().enumerate() {
            let field = record.get(index).unwrap_or_default();
            let parsed =
                if delimiter == b',' { field.parse() } else { field.replace(',', ".").parse() };
            *number = parsed.ok().filter(|number: &f64| number.is_finite()).with_context(|| {
                format!(
                    "line {}: {} is {field:?}, not a finite number",
                    record.position().map_or(0, csv::Position::line),
                    COLUMNS[index]
                )
            })?;
        }
        queries.push((DVec3::from_slice(&numbers), DVec3::from_slice(&numbers[3..])));
    }
    Ok(queries)
}
