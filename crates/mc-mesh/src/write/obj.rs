//! Wavefront OBJ.

use std::io::{self, Write};

use glam::DVec3;

use super::Export;

pub(super) fn write(export: &Export<'_>, out: &mut impl Write) -> io::Result<()> {
    let mesh = export.mesh;
    let colors = export.colors().map(|colors| {
        colors.map(|color| {
            color.map(|channel| format!(" {:.4}", f32::from(channel) / 255.0)).concat()
        })
    });
    writeln!(out, "# mc-mesh")?;
    for (vertex, [x, y, z]) in mesh.positions().iter().enumerate() {
        let color =
            colors.as_ref().map_or("", |colors| &colors[usize::from(mesh.materials()[vertex])]);
        // The shortest digits that read back exactly, which are fewer for an `f32`.
        if export.origin == DVec3::ZERO {
            writeln!(out, "v {x} {y} {z}{color}")?;
        } else {
            let DVec3 { x, y, z } = export.moved(vertex);
            writeln!(out, "v {x} {y} {z}{color}")?;
        }
    }
    for [x, y, z] in mesh.normals() {
        writeln!(out, "vn {x} {y} {z}")?;
    }
    for triangle in mesh.triangles() {
        let [a, b, c] = triangle.map(|index| index + 1);
        if mesh.normals().is_empty() {
            writeln!(out, "f {a} {b} {c}")?;
        } else {
            writeln!(out, "f {a}//{a} {b}//{b} {c}//{c}")?;
        }
    }
    Ok(())
}
