//! What the commands print, and how they write meshes.

use std::io::Write;
use std::path::Path;

use anyhow::{Result, ensure};
use glam::DVec3;
use mc_field::Material;
use mc_field::internal::{Figure, Grouped, files, is_far_out};
use mc_mesh::{Export, Mesh};

/// Prints a line of results. A reader that has gone away, as `head` does, is no reason to stop.
pub(crate) fn say(line: std::fmt::Arguments<'_>) {
    let _ = writeln!(std::io::stdout(), "{line}");
}

/// A number as `1,234,567`.
pub(crate) fn grouped(number: usize) -> String {
    Grouped(number as u64).to_string()
}

/// A name from a file, with any line breaks and the like spelt out so that it stays on its line.
pub(crate) fn printable(name: &str) -> String {
    name.chars()
        .map(
            |letter| {
                if letter.is_control() {
                    letter.escape_default().to_string()
                } else {
                    letter.into()
                }
            },
        )
        .collect()
}

pub(crate) fn check_folder_of(path: &Path) -> Result<()> {
    let folder = files::folder_of(path);
    ensure!(
        folder.is_dir(),
        "cannot write {}: the folder {} does not exist",
        path.display(),
        folder.display()
    );
    Ok(())
}

/// Whether two paths lead to one file that exists.
pub(crate) fn is_same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

/// Writes a mesh whose positions are measured from `origin`.
pub(crate) fn save(mesh: &Mesh, palette: &[Material], origin: DVec3, path: &Path) -> Result<()> {
    Export::new(mesh).with_palette(palette).origin(origin).save(path)?;
    if files::extension(path) == "stl" && is_far_out(origin, mesh.positions()) {
        let distance = origin.abs().max_element() as f32;
        eprintln!(
            "warning: STL has only 32-bit floats, which this far out are {:.2} apart; .glb, .obj and .ply keep the precision",
            Figure((distance.next_up() - distance).into())
        );
    }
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
        say(format_args!("area: {:.2}", Figure(report.area)));
        if report.is_closed() {
            say(format_args!("volume: {:.2}", Figure(report.volume)));
        }
    }
}
