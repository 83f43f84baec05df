//! One chunk's mesh, and where it goes.

use glam::{DVec3, IVec3};
use mc_mesh::Mesh;

use crate::ChunkKey;

/// One chunk's surface. [`DetailMeshes`](crate::DetailMeshes) names its chunks by another key.
#[derive(Clone, Debug, PartialEq)]
pub struct ChunkMesh<K = ChunkKey> {
    pub(crate) key: K,
    pub(crate) origin: IVec3,
    pub(crate) cell_size: f64,
    pub(crate) mesh: Mesh,
}

impl<K: Copy> ChunkMesh<K> {
    /// The chunk.
    pub fn key(&self) -> K {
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
