//! A chunk as a parry collider. Rapier takes the same shape, in `ColliderBuilder::new`.

use mc_chunks::ChunkMesh;
use parry3d::math::{Pose, Vector};
use parry3d::shape::{SharedShape, TriMeshBuilderError, TriMeshFlags};

/// The chunk's shape, and where it goes.
pub fn to_parry<K: Copy>(chunk: &ChunkMesh<K>) -> Result<(SharedShape, Pose), TriMeshBuilderError> {
    let vertices = chunk.mesh().positions().iter().copied().map(Vector::from).collect();
    // Without the flag, sliding bodies catch on the edges between triangles.
    let flags = TriMeshFlags::FIX_INTERNAL_EDGES;
    let shape =
        SharedShape::trimesh_with_flags(vertices, chunk.mesh().triangles().to_vec(), flags)?;
    Ok((shape, Pose::from_translation(chunk.translation().as_vec3().to_array().into())))
}
