//! The window's triangles.

use glam::{IVec3, Vec2};
use mc_chunks::ReadBuffer;
use mc_mesh::{Mesh, MeshSettings, Mesher, Normals};

use super::Terrain;
use crate::error::Error;

/// A vertex of the terrain.
#[derive(Clone, Copy)]
pub(super) struct Vertex {
    pub(super) y: f64,
    /// In cells from the window's corner.
    pub(super) plan: Vec2,
    pub(super) group: u8,
}

#[derive(Default)]
pub(super) struct Faces {
    pub(super) vertices: Vec<Vertex>,
    /// Each lies within one cell.
    pub(super) triangles: Vec<[u32; 3]>,
    buffer: ReadBuffer,
    mesher: Mesher,
    mesh: Mesh,
}

impl Faces {
    pub(super) fn gather(&mut self, terrain: &Terrain) -> Result<(), Error> {
        let (lattice, [corner, _]) = (&*terrain.lattice, terrain.window.samples);
        let settings = MeshSettings::new().normals(Normals::None).parallel(false);
        self.vertices.clear();
        self.triangles.clear();

        for slab in &terrain.slabs {
            let origin = (slab.area().min() - IVec3::new(corner.x, 0, corner.y)).as_dvec3();
            let grid = slab.read_near_surface(&mut self.buffer)?;
            self.mesher.mesh(grid, &settings, &mut self.mesh).map_err(mc_chunks::Error::from)?;
            let first = self.vertices.len() as u32;
            self.vertices.extend(self.mesh.positions().iter().zip(self.mesh.materials()).map(
                |(&[x, y, z], &material)| Vertex {
                    y: (origin.y + f64::from(y)) * lattice.cell_size,
                    plan: Vec2::new(origin.x as f32 + x, origin.z as f32 + z),
                    group: lattice.groups[usize::from(material)],
                },
            ));
            self.triangles.extend(
                self.mesh.triangles().iter().map(|&[a, b, c]| [first + a, first + b, first + c]),
            );
        }
        Ok(())
    }

    #[inline]
    pub(super) fn corners(&self, triangle: usize) -> [&Vertex; 3] {
        let [a, b, c] = self.triangles[triangle];
        [&self.vertices[a as usize], &self.vertices[b as usize], &self.vertices[c as usize]]
    }
}
