//! A chunk as a Bevy mesh.

use bevy_mesh::{Indices, Mesh, PrimitiveTopology};
use mc_chunks::ChunkMesh;
use mc_chunks::mc_field::Material;

/// The chunk's mesh with its materials as vertex colours, and the translation for its `Transform`.
pub fn to_bevy<K: Copy>(chunk: &ChunkMesh<K>, palette: &[Material]) -> (Mesh, [f32; 3]) {
    // Bevy's vertex colours are linear, and a palette's are sRGB.
    let color = |&id: &u8| {
        let [r, g, b] = palette.get(usize::from(id)).map_or([128; 3], Material::color);
        [r, g, b, 255].map(|channel| (f32::from(channel) / 255.0).powf(2.2))
    };
    let ours = chunk.mesh();
    let colors: Vec<[f32; 4]> = ours.materials().iter().map(color).collect();
    let mesh = Mesh::new(PrimitiveTopology::TriangleList, Default::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, ours.positions().to_vec())
        .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, ours.normals().to_vec())
        .with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, colors)
        .with_inserted_indices(Indices::U32(ours.indices().to_vec()));
    (mesh, chunk.translation().as_vec3().to_array())
}
