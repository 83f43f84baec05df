//! The window's triangles.

use glam::{DVec3, IVec2, IVec3, Vec2};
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
    /// Its place in the whole window, before any cropping.
    pub(super) number: u32,
    pub(super) group: u8,
}

#[derive(Default)]
pub(super) struct Faces {
    pub(super) vertices: Vec<Vertex>,
    /// Each lies within one cell.
    pub(super) triangles: Vec<[u32; 3]>,
    /// What cropping has made of each vertex.
    numbers: Vec<Option<u32>>,
    buffer: ReadBuffer,
    mesher: Mesher,
    mesh: Mesh,
}

impl Faces {
    pub(super) fn gather(&mut self, terrain: &Terrain) -> Result<(), Error> {
        let (lattice, [corner, _]) = (&*terrain.lattices, terrain.samples());
        let settings = MeshSettings::new().normals(Normals::None).parallel(false);
        self.vertices.clear();
        self.triangles.clear();

        for slab in &terrain.slabs {
            let origin = (slab.area().min() - IVec3::new(corner.x, 0, corner.y)).as_dvec3();
            let grid = slab.read_near_surface(&mut self.buffer)?;
            self.mesher.mesh(grid, &settings, &mut self.mesh).map_err(mc_chunks::Error::from)?;
            let first = self.vertices.len() as u32;
            self.vertices.extend(
                self.mesh.positions().iter().zip(self.mesh.materials()).zip(first..).map(
                    |((&[x, y, z], &material), number)| Vertex {
                        number,
                        y: (origin.y + f64::from(y)) * lattice.cell_size,
                        plan: Vec2::new(origin.x as f32 + x, origin.z as f32 + z),
                        group: lattice.groups[usize::from(material)],
                    },
                ),
            );
            self.triangles.extend(
                self.mesh.triangles().iter().map(|&[a, b, c]| [first + a, first + b, first + c]),
            );
        }
        Ok(())
    }

    /// Makes it the part of `whole` that is `cells` across, from `inset` cells inside that one's corner.
    pub(super) fn crop(&mut self, whole: &Self, inset: i32, cells: IVec2) {
        let shifted = |&vertex: &Vertex| Vertex { plan: vertex.plan - inset as f32, ..vertex };
        let is_inside =
            |plan: Vec2| plan.cmpge(Vec2::ZERO).all() && plan.cmple(cells.as_vec2()).all();
        self.vertices.clear();
        self.triangles.clear();
        self.numbers.clear();
        for vertex in whole.vertices.iter().map(shifted) {
            self.numbers.push(is_inside(vertex.plan).then_some(self.vertices.len() as u32));
            self.vertices.extend(is_inside(vertex.plan).then_some(vertex));
        }
        let number = |vertex: u32| self.numbers[vertex as usize];
        self.triangles.extend(
            whole
                .triangles
                .iter()
                .filter_map(|&[a, b, c]| Some([number(a)?, number(b)?, number(c)?])),
        );
    }

    /// Its triangles in metres.
    pub(super) fn placed(&self, terrain: &Terrain) -> impl Iterator<Item = [DVec3; 3]> {
        let (corner, cell_size) = (terrain.samples()[0].as_dvec2(), terrain.lattices.cell_size);
        (0..self.triangles.len()).map(move |triangle| {
            self.corners(triangle).map(|vertex| {
                let at = (corner + vertex.plan.as_dvec2()) * cell_size;
                DVec3::new(at.x, vertex.y, at.y)
            })
        })
    }

    #[inline]
    pub(super) fn corners(&self, triangle: usize) -> [&Vertex; 3] {
        let [a, b, c] = self.triangles[triangle];
        [&self.vertices[a as usize], &self.vertices[b as usize], &self.vertices[c as usize]]
    }
}
