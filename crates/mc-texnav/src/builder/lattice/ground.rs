//! Terrain as loose triangles, for tiles that go through every stage.

use glam::{DVec3, Vec3};
use mc_chunks::ReadBuffer;
use mc_mesh::{Grid, Mesh, MeshSettings, Mesher, Normals};

use super::Terrain;
use crate::builder::Source;
use crate::error::Error;

pub(crate) struct Ground {
    pub(crate) triangles: Vec<Source>,
    slabs: Vec<Slab>,
    cell_size: f64,
}

struct Slab {
    /// The first sample's place, in cells.
    origin: DVec3,
    samples: Grid,
}

impl Terrain {
    pub(crate) fn ground(&self) -> Result<Ground, Error> {
        let cell_size = self.lattices.cell_size;
        let settings = MeshSettings::new().normals(Normals::None).parallel(false);
        let (mut buffer, mut mesher, mut mesh) =
            (ReadBuffer::default(), Mesher::default(), Mesh::default());
        let mut ground = Ground { triangles: Vec::new(), slabs: Vec::new(), cell_size };
        for slab in &self.slabs {
            let (origin, grid) =
                (slab.area().min().as_dvec3(), slab.read_near_surface(&mut buffer)?);
            mesher.mesh(grid, &settings, &mut mesh).map_err(mc_chunks::Error::from)?;
            for vertices in
                mesh.triangles().iter().map(|vertices| vertices.map(|vertex| vertex as usize))
            {
                let place = |vertex: usize| {
                    (origin + Vec3::from(mesh.positions()[vertex]).as_dvec3()) * cell_size
                };
                let group =
                    |vertex: usize| self.lattices.groups[usize::from(mesh.materials()[vertex])];
                ground.add(vertices.map(place), vertices.map(group));
            }
            ground.slabs.push(Slab { origin, samples: grid.to_grid() });
        }
        Ok(ground)
    }
}

impl Ground {
    /// Each vertex has a group, and gives it to the part of the triangle that is nearest to it.
    fn add(&mut self, corners: [DVec3; 3], groups: [u8; 3]) {
        if groups == [groups[0]; 3] {
            return self.triangles.push(Source { corners, group: groups[0], number: 0 });
        }
        let middle = corners.iter().sum::<DVec3>() / 3.0;
        for (index, group) in groups.into_iter().enumerate() {
            let [own, next, last] = [0, 1, 2].map(|ahead| corners[(index + ahead) % 3]);
            let halves = [[own, own.midpoint(next), middle], [own, middle, own.midpoint(last)]];
            self.triangles.extend(halves.map(|corners| Source { corners, group, number: 0 }));
        }
    }

    /// Whether a point well clear of the surface is inside the terrain.
    pub(crate) fn is_solid(&self, point: DVec3) -> bool {
        self.slabs.iter().any(|Slab { origin, samples }| {
            let at = (point / self.cell_size - origin).as_vec3();
            let last = Vec3::from(samples.dims().map(|side| (side - 1) as f32));
            at.cmpge(Vec3::ZERO).all()
                && at.cmple(last).all()
                && samples.view().interpolate(at) < 0.0
        })
    }
}
