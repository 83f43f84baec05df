//! Binary STL.

use std::io::{self, Write};

use super::{Export, write_floats};

pub(super) fn write(export: &Export<'_>, out: &mut impl Write) -> io::Result<()> {
    let mesh = export.mesh;
    write!(out, "{:80}", "mc-mesh")?;
    out.write_all(&(mesh.triangles().len() as u32).to_le_bytes())?;
    for &triangle in mesh.triangles() {
        write_floats(&mesh.face_normal(triangle), out)?;
        for vertex in triangle {
            write_floats(&export.moved(vertex as usize).as_vec3().to_array(), out)?;
        }
        out.write_all(&[0; 2])?;
    }
    Ok(())
}
