//! Which of the extensions that a file requires it can be read with.

/// Those that change geometry or names, and are read.
const READ: [&str; 6] = [
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "KHR_meshopt_compression",
    "KHR_mesh_quantization",
    "KHR_node_visibility",
    // The node in the scene is the finest.
    "MSFT_lod",
];

/// How the names start, after the vendor's prefix, of those that leave the triangles at rest as they are.
const HARMLESS: [&str; 21] = [
    // How things look and sound.
    "materials_",
    "texture_",
    "image_",
    "packing_",
    "techniques_",
    "lights",
    "audio",
    "primitive_outline",
    // How they move and behave once a game runs.
    "animation_",
    "interactivity",
    "node_selectability",
    "node_hoverability",
    "physics_",
    "implicit_shapes",
    "collider",
    // Data about them.
    "xmp",
    "structural_metadata",
    "mesh_features",
    "instance_features",
    "mesh_manifold",
    "single_root",
];

/// Refuses an extension unless it is read or known to be harmless.
pub(super) fn check_required(name: &str) -> Result<(), String> {
    let topic = name.split_once('_').map_or("", |(_, topic)| topic);
    let is_harmless =
        HARMLESS.iter().any(|start| topic.starts_with(start)) && !topic.contains("displacement");
    if READ.contains(&name) || is_harmless { Ok(()) } else { Err(refusal(name)) }
}

pub(super) fn refusal(name: &str) -> String {
    let name = mc_field::internal::text::excerpt(name).escape_debug();
    format!(
        "it needs the extension {name}, which may change its geometry and is not read; export it without that"
    )
}
