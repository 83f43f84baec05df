//! Stage 1: the window's triangles, from the terrain and from props.

use glam::{DVec3, IVec3, Vec3, Vec3Swizzles};
use mc_chunks::ReadBuffer;
use mc_mesh::{Grid, Mesh, MeshSettings, Mesher, Normals};

use super::Job;
use crate::Error;
use crate::live::Prop;

#[derive(Clone, Copy)]
pub(super) struct Face {
    /// Counter-clockwise seen from the air.
    pub(super) corners: [DVec3; 3],
    /// Each corner's group. A point takes that of the nearest.
    pub(super) groups: [u8; 3],
}

#[derive(Default)]
pub(super) struct Faces {
    /// The terrain's, and then the props' in the order that they were added.
    pub(super) all: Vec<Face>,
    pub(super) from_terrain: usize,
    /// The terrain's vertices.
    pub(super) points: Vec<DVec3>,
    /// The samples, with the first one's place, kept only if there are props to bury.
    slabs: Vec<(DVec3, Grid)>,
    scale: DVec3,
    buffer: ReadBuffer,
    mesher: Mesher,
    mesh: Mesh,
}

impl Faces {
    pub(super) fn gather(&mut self, job: &Job) -> Result<(), Error> {
        let (lattice, [corner, _]) = (&*job.lattice, job.lattice.window(job.key));
        let settings = MeshSettings::new().normals(Normals::None).parallel(false);
        self.scale = DVec3::new(lattice.split as f64, lattice.cell_size, lattice.split as f64);
        self.all.clear();
        self.points.clear();
        self.slabs.clear();
        for slab in &job.slabs {
            let origin = (slab.area().min() - IVec3::new(corner.x, 0, corner.y)).as_dvec3();
            let grid = slab.read_near_surface(&mut self.buffer)?;
            self.mesher.mesh(grid, &settings, &mut self.mesh).map_err(mc_chunks::Error::from)?;
            let (first, materials) = (self.points.len(), self.mesh.materials());
            self.points.extend(
                self.mesh
                    .positions()
                    .iter()
                    .map(|&point| (origin + Vec3::from(point).as_dvec3()) * self.scale),
            );
            let points = &self.points[first..];
            self.all.extend(self.mesh.triangles().iter().map(|&[a, b, c]| {
                let group = |index: u32| lattice.groups[usize::from(materials[index as usize])];
                Face {
                    corners: [points[a as usize], points[b as usize], points[c as usize]],
                    groups: [group(a), group(b), group(c)],
                }
            }));
            if job.props.iter().any(|prop| matches!(**prop, Prop::Triangles(_))) {
                self.slabs.push((origin, grid.to_grid()));
            }
        }
        self.from_terrain = self.all.len();
        for prop in &job.props {
            if let Prop::Triangles(triangles) = &**prop {
                let place = |point: DVec3| job.steps(point.xz()).extend(point.y).xzy();
                self.all.extend(triangles.iter().map(|&(corners, group)| Face {
                    corners: corners.map(place),
                    groups: [group; 3],
                }));
            }
        }
        Ok(())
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
