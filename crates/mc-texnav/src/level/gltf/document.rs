//! The parts of glTF's JSON that a level needs.

use std::collections::BTreeMap;

use glam::{DAffine3, DMat4, DQuat, DVec3};
use serde::Deserialize;
use serde_json::Value;

use crate::rules::Texture;

/// The most JSON objects. An empty one takes two bytes in the file, and a hundred times that here.
const MAX_OBJECTS: usize = 1 << 21;

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Document {
    scene: usize,
    scenes: Vec<Scene>,
    pub(super) nodes: Vec<Node>,
    pub(super) meshes: Vec<Mesh>,
    materials: Vec<Material>,
    textures: Vec<Sampled>,
    images: Vec<File>,
    pub(super) accessors: Vec<Accessor>,
    pub(super) buffer_views: Vec<View>,
    pub(super) buffers: Vec<File>,
    extensions_required: Vec<String>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Scene {
    nodes: Vec<usize>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Node {
    pub(super) children: Vec<usize>,
    pub(super) mesh: Option<usize>,
    matrix: Option<Box<[f64; 16]>>,
    translation: Option<[f64; 3]>,
    rotation: Option<[f64; 4]>,
    scale: Option<[f64; 3]>,
}

#[derive(Deserialize)]
pub(super) struct Mesh {
    pub(super) primitives: Vec<Primitive>,
}

#[derive(Deserialize)]
pub(super) struct Primitive {
    pub(super) attributes: Attributes,
    pub(super) indices: Option<usize>,
    pub(super) material: Option<usize>,
    pub(super) mode: Option<u32>,
}

#[derive(Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub(super) struct Attributes {
    pub(super) position: Option<usize>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Material {
    #[serde(default)]
    double_sided: bool,
    name: Option<String>,
    pbr_metallic_roughness: Option<Shading>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Shading {
    base_color_texture: Option<Reference>,
}

#[derive(Deserialize)]
struct Reference {
    index: Option<usize>,
}

/// What glTF calls a texture. WebP and KTX images are named inside an extension.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Sampled {
    source: Option<u64>,
    extensions: BTreeMap<String, Value>,
}

/// An image or a buffer.
#[derive(Deserialize)]
pub(super) struct File {
    pub(super) uri: Option<String>,
    name: Option<String>,
}

/// An accessor, or one of the two arrays of a sparse one.
#[derive(Clone, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Accessor {
    pub(super) buffer_view: Option<usize>,
    pub(super) byte_offset: usize,
    pub(super) component_type: u32,
    pub(super) normalized: bool,
    pub(super) count: usize,
    pub(super) sparse: Option<Box<Sparse>>,
}

#[derive(Clone, Deserialize)]
pub(super) struct Sparse {
    pub(super) count: usize,
    pub(super) indices: Accessor,
    pub(super) values: Accessor,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct View {
    pub(super) buffer: usize,
    pub(super) byte_offset: usize,
    pub(super) byte_length: usize,
    pub(super) byte_stride: Option<usize>,
}

pub(super) fn item<'a, T>(items: &'a [T], what: &str, index: usize) -> Result<&'a T, String> {
    items.get(index).ok_or_else(|| format!("there is no {what} {index}; it has {}", items.len()))
}

impl Document {
    pub(super) fn is_double_sided(&self, material: Option<usize>) -> bool {
        material
            .and_then(|index| self.materials.get(index))
            .is_some_and(|material| material.double_sided)
    }

    pub(super) fn parse(json: &str) -> Result<Self, String> {
        if json.bytes().filter(|&byte| byte == b'{').count() > MAX_OBJECTS {
            return Err(format!(
                "it has more than {MAX_OBJECTS} nodes, accessors and other objects"
            ));
        }
        let document: Self = serde_json::from_str(json)
            .map_err(|error| format!("it is not valid glTF 2.0: {error}"))?;
        match document.extensions_required.iter().find(|name| name.ends_with("_compression")) {
            Some(name) => {
                Err(format!("its geometry is compressed with {name}; export it without that"))
            }
            None => Ok(document),
        }
    }

    /// The default scene's nodes, or with no scene, every node that has no parent.
    pub(super) fn roots(&self) -> Vec<usize> {
        if let Some(scene) = self.scenes.get(self.scene) {
            return scene.nodes.clone();
        }
        let mut children: Vec<usize> =
            self.nodes.iter().flat_map(|node| &node.children).copied().collect();
        children.sort_unstable();
        (0..self.nodes.len()).filter(|index| children.binary_search(index).is_err()).collect()
    }

    pub(super) fn texture(&self, material: Option<usize>) -> Texture {
        let Some(material) = material.and_then(|index| self.materials.get(index)) else {
            return Texture::default();
        };
        let image = || {
            let index =
                material.pbr_metallic_roughness.as_ref()?.base_color_texture.as_ref()?.index?;
            let Sampled { source, extensions } = self.textures.get(index)?;
            let source = source.or_else(|| {
                extensions.values().find_map(|extension| extension["source"].as_u64())
            })?;
            let File { uri, name } = self.images.get(source as usize)?;
            uri.as_deref()
                .filter(|uri| !uri.starts_with("data:"))
                .map(unescaped)
                .or_else(|| name.clone())
        };
        Texture { material: material.name.clone().unwrap_or_default(), image: image() }
    }
}

impl Node {
    pub(super) fn transform(&self) -> DAffine3 {
        let rotation = self
            .rotation
            .map_or(DQuat::IDENTITY, |rotation| DQuat::from_array(rotation).normalize());
        let parts = || {
            DAffine3::from_scale_rotation_translation(
                self.scale.map_or(DVec3::ONE, DVec3::from),
                rotation,
                self.translation.unwrap_or_default().into(),
            )
        };
        self.matrix
            .as_deref()
            .map_or_else(parts, |matrix| DAffine3::from_mat4(DMat4::from_cols_array(matrix)))
    }
}

/// A URI with its `%20`s and the like decoded.
pub(super) fn unescaped(uri: &str) -> String {
    let mut parts = uri.split('%');
    let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
    for part in parts {
        match part
            .split_at_checked(2)
            .and_then(|(code, rest)| Some((u8::from_str_radix(code, 16).ok()?, rest)))
        {
            Some((byte, rest)) => bytes.extend([byte].iter().chain(rest.as_bytes())),
            None => bytes.extend(b"%".iter().chain(part.as_bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
