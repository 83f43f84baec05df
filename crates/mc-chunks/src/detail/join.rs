//! All levels as one mesh.

use glam::{IVec3, Vec3};
use mc_mesh::Mesh;

use super::DetailMeshes;
use crate::Error;

impl DetailMeshes {
    /// Every mesh welded into one, in metres from the sample `origin`. That should be near the full
    /// detail, where `f32` positions need their precision.
    pub fn to_mesh(&self, origin: impl Into<IVec3>) -> Result<Mesh, Error> {
        let (origin, mut joined, mut chunks) =
            (origin.into().as_dvec3(), Mesh::new(), Vec::from_iter(self.iter()));
        chunks.sort_unstable_by_key(|chunk| chunk.key);
        for chunk in chunks {
            // Vertices on seams are at multiples of this many cells, so rounding to it undoes the
            // scaling by the cell size, which rounded differently on the two sides.
            let (mut parts, grain) =
                (chunk.mesh.clone().into_parts(), f64::from(chunk.key.step()) / f64::from(1 << 18));
            for position in &mut parts.positions {
                let cells =
                    (Vec3::from(*position).as_dvec3() / f64::from(chunk.cell_size as f32) / grain)
                        .round()
                        * grain;
                *position =
                    ((chunk.origin.as_dvec3() - origin + cells) * chunk.cell_size).as_vec3().into();
            }
            joined.append(&Mesh::from_parts(parts)?, Vec3::ZERO)?;
        }
        joined.weld()?;
        Ok(joined)
    }
}
