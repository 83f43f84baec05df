//! Binary little-endian PLY.

use std::io::{self, Write};

use mc_field::internal::is_far_out;

use super::{Export, write_floats};

pub(super) fn write(export: &Export<'_>, out: &mut impl Write) -> io::Result<()> {
    let (mesh, colors) = (export.mesh, export.colors());
    let has_doubles = is_far_out(export.origin, mesh.positions());
    let properties: [(bool, &str, &[&str]); 4] = [
        (true, if has_doubles { "double" } else { "float" }, &["x", "y", "z"]),
        (!mesh.normals().is_empty(), "float", &["nx", "ny", "nz"]),
        (colors.is_some(), "uchar", &["red", "green", "blue"]),
        (!mesh.materials().is_empty(), "uchar", &["material"]),
    ];
    writeln!(out, "ply\nformat binary_little_endian 1.0\ncomment mc-mesh")?;
    writeln!(out, "element vertex {}", mesh.positions().len())?;
    for (_, kind, names) in properties.into_iter().filter(|property| property.0) {
        names.iter().try_for_each(|name| writeln!(out, "property {kind} {name}"))?;
    }
    writeln!(out, "element face {}", mesh.triangles().len())?;
    writeln!(out, "property list uchar uint vertex_indices\nend_header")?;

    for vertex in 0..mesh.positions().len() {
        let position = export.moved(vertex);
        if has_doubles {
            out.write_all(position.to_array().map(f64::to_le_bytes).as_flattened())?;
        } else {
            write_floats(&position.as_vec3().to_array(), out)?;
        }
        if let Some(normal) = mesh.normals().get(vertex) {
            write_floats(normal, out)?;
        }
        if let Some(&id) = mesh.materials().get(vertex) {
            if let Some(colors) = &colors {
                out.write_all(&colors[usize::from(id)])?;
            }
            out.write_all(&[id])?;
        }
    }
    for triangle in mesh.triangles() {
        out.write_all(&[3])?;
        out.write_all(triangle.map(u32::to_le_bytes).as_flattened())?;
    }
    Ok(())
}
