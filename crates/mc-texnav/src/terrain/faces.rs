//! Stage 1: the window's triangles, from the terrain and from props.

use glam::{DVec3, IVec3, Vec2, Vec3, Vec3Swizzles};
use mc_chunks::ReadBuffer;
use mc_mesh::{Grid, Mesh, MeshSettings, Mesher, Normals};

use super::Job;
use crate::Error;
use crate::live::Prop;

/// A triangle of a prop, counter-clockwise seen from the air, with its group.
pub(super) type Face = ([DVec3; 3], u8);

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
    /// In the order that they were added.
    pub(super) props: Vec<Face>,
    /// The samples, with the first one's place, kept only if there are props to bury.
    slabs: Vec<(DVec3, Grid)>,
    scale: DVec3,
    buffer: ReadBuffer,
    mesher: Mesher,
    mesh: Mesh,
}

impl Faces {
    pub(super) fn gather(&mut self, job: &Job) -> Result<(), Error> {
        let (lattice, [corner, _]) = (&*job.lattice, job.window.samples);
        let settings = MeshSettings::new().normals(Normals::None).parallel(false);
        self.scale = DVec3::new(lattice.split as f64, lattice.cell_size, lattice.split as f64);
        self.vertices.clear();
        self.triangles.clear();
        self.props.clear();
        self.slabs.clear();
        for slab in &job.slabs {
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
            if job.props.iter().any(|prop| matches!(**prop, Prop::Triangles(_))) {
                self.slabs.push((origin, grid.to_grid()));
            }
        }
        for prop in &job.props {
            if let Prop::Triangles(triangles) = &**prop {
                let place = |point: DVec3| job.steps(point.xz()).extend(point.y).xzy();
                self.props
                    .extend(triangles.iter().map(|&(corners, group)| (corners.map(place), group)));
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn corners(&self, triangle: usize) -> [&Vertex; 3] {
        let [a, b, c] = self.triangles[triangle];
        [&self.vertices[a as usize], &self.vertices[b as usize], &self.vertices[c as usize]]
    }

    /// Whether a point well clear of the terrain's surface is inside it.
    pub(super) fn is_buried(&self, point: DVec3) -> bool {
        self.slabs.iter().any(|(origin, grid)| {
            let (at, last) = (
                (point / self.scale - origin).as_vec3(),
                Vec3::from(grid.dims().map(|side| (side - 1) as f32)),
            );
            at.cmpge(Vec3::ZERO).all() && at.cmple(last).all() && grid.view().interpolate(at) < 0.0
        })
    }
}
