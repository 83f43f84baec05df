//! The navmesh as a picture, with the routes that were asked for.

use anyhow::Result;
use glam::DVec3;
use mc_texnav::{Explainer, NavMesh, Path, Place};

use tiny_skia::Pixmap;

use super::Arguments;
use crate::map::{Failure, Line, draw_panel, each_size, stack};
use crate::output::printable;

const ROUTE_COLORS: [[u8; 3]; 6] = [
    [255, 214, 64],
    [255, 110, 84],
    [255, 255, 255],
    [226, 128, 255],
    [96, 240, 220],
    [170, 255, 110],
];

struct Answer<'a> {
    method: &'a str,
    path: Path,
    failure: Option<Failure>,
}

/// The bytes of a PNG file, with a panel for each size.
pub(super) fn draw(whole: &NavMesh, arguments: &Arguments) -> Result<Vec<u8>> {
    let file = arguments.level.file_name().unwrap_or_default().to_string_lossy();
    let panels = each_size(whole).map(|(size, mesh)| {
        let title = size.map_or(file.to_string(), |size| format!("{}: {file}", printable(size)));
        panel(whole, (size, mesh), &title.chars().take(24).collect::<String>(), arguments)
    });
    stack(&panels.collect::<Result<Vec<_>>>()?)
}

fn panel(
    whole: &NavMesh,
    (size, mesh): (Option<&str>, &NavMesh),
    title: &str,
    arguments: &Arguments,
) -> Result<Pixmap> {
    let answers = arguments.route.iter().map(|(method, ends)| answer(mesh, size, method, *ends));
    let answers = answers.collect::<Result<Vec<_>>>()?;
    let lines = answers.iter().zip(ROUTE_COLORS.into_iter().cycle()).map(
        |(Answer { method, path, failure }, color)| Line {
            label: if path.is_found() {
                format!("{method}: {:.0} m", mc_field::internal::Figure(path.plan_length()))
            } else {
                format!("{method}: no route")
            },
            points: path.points(),
            color,
            dashed: !path.is_found(),
            failure: failure.as_ref(),
        },
    );
    draw_panel(whole, mesh, title, &lines.collect::<Vec<_>>())
}

fn answer<'a>(
    mesh: &NavMesh,
    size: Option<&str>,
    method: &'a str,
    [start, goal]: [DVec3; 2],
) -> Result<Answer<'a>> {
    let filter = mesh.filter([method]).or_else(|_| mesh.filter(method.split(',')))?;
    let failure = Explainer::new(mesh, &filter)?.route(start, goal)?.map(|why| {
        let size = size.map_or(String::new(), |size| format!(", at the size {}", printable(size)));
        eprintln!("note: no route for {}{size}. {why}", printable(method));
        let (near, far) = match why.place {
            Place::Between { near, far, .. } => (near, far),
            Place::Goal(_) => (goal, goal),
            _ => (start, start),
        };
        Failure { start, goal, near, far, reason: why.to_string() }
    });
    Ok(Answer { method, path: mesh.find_path(&filter, start, goal)?, failure })
}
