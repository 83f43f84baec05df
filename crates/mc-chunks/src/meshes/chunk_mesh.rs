//! One chunk's mesh, and where it goes.

use glam::{DVec3, IVec3};
use mc_mesh::Mesh;

use crate::ChunkKey;

/// One chunk's surface.
#[derive(Clone, Debug, PartialEq)]
pub struct ChunkMesh {
    pub(super) key: ChunkKey,
    pub(super) origin: IVec3,
    pub(super) cell_size: f64,
    pub(super) mesh: Mesh,
}

impl ChunkMesh {
    /// The chunk.
    pub fn key(&self) -> ChunkKey {
        self.key
    }

    /// The sample that the mesh's positions are measured from.
    pub fn origin(&self) -> IVec3 {
        self.origin
    }

    /// Where to put the mesh: its [`origin`](Self::origin) in metres.
    pub fn translation(&self) -> DVec3 {
        self.origin.as_dvec3() * self.cell_size
    }

    /// The triangles, in metres from the origin, with a material for each vertex. Never empty.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }
}
