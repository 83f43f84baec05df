//! What the commands print, and the checks that they share.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use glam::DVec3;
use mc_mesh::{Format, Mesh};

/// Prints a line of results. A reader that has gone away, as `head` does, is no reason to stop.
pub(crate) fn say(line: std::fmt::Arguments<'_>) {
    let _ = writeln!(std::io::stdout(), "{line}");
}

/// A number as `1,234,567`.
pub(crate) fn grouped(number: usize) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), number % 1000),
    }
}

/// Parses the name of a mesh to write, so that a wrong one is refused before any work is done.
pub(crate) fn mesh_path(text: &str) -> Result<PathBuf, String> {
    Format::from_path(text).map(|_| text.into()).map_err(|error| error.to_string())
}

pub(crate) fn finite(text: &str) -> Result<f32, String> {
    text.parse()
        .ok()
        .filter(|number: &f32| number.is_finite())
        .ok_or_else(|| "expected a finite number".into())
}

pub(crate) fn point(text: &str) -> Result<DVec3, String> {
    let numbers = text
        .split(',')
        .map(|part| part.trim().parse().ok().filter(|number: &f64| number.is_finite()));
    numbers
        .collect::<Option<Vec<f64>>>()
        .filter(|numbers| numbers.len() == 3)
        .map(|numbers| DVec3::from_slice(&numbers))
        .ok_or_else(|| "expected three numbers, as in 1.5,0,-2".into())
}

pub(crate) fn check_folder_of(path: &Path) -> Result<()> {
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    ensure!(
        folder.is_dir(),
        "cannot write {}: the folder {} does not exist",
        path.display(),
        folder.display()
    );
    Ok(())
}

/// Says what was written, and with `check` how it measures up.
pub(crate) fn describe(path: &Path, mesh: &Mesh, check: bool) {
    let (vertices, triangles) = (grouped(mesh.positions().len()), grouped(mesh.triangles().len()));
    say(format_args!("{}: {vertices} vertices, {triangles} triangles", path.display()));
    if check {
        let report = mesh.check();
        let answer = |holds| if holds { "yes" } else { "no" };
        say(format_args!(
            "closed: {}\nmanifold: {}",
            answer(report.is_closed()),
            answer(report.is_manifold())
        ));
        say(format_args!(
            "oriented: {}\ndegenerate triangles: {}",
            answer(report.is_oriented()),
            report.degenerate_triangles
        ));
        say(format_args!("area: {:.2}", report.area));
        if report.is_closed() {
            say(format_args!("volume: {:.2}", report.volume));
        }
    }
}
