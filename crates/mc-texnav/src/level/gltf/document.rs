//! The parts of glTF's JSON that a level needs.

use std::collections::BTreeMap;

use serde::de::{Error as _, IgnoredAny};
use serde::{Deserialize, Deserializer};
use serde_json::{Number, Value};

use super::extensions;

/// The most JSON objects. An empty one takes two bytes in the file, and a hundred times that here.
const MAX_OBJECTS: usize = 1 << 21;

/// An index, a count or a code. The specification lets `4` be written as `4.0`.
#[derive(Clone, Copy, Default)]
pub(super) struct Whole(pub(super) usize);

impl<'de> Deserialize<'de> for Whole {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let number = Number::deserialize(from)?;
        let whole = number.as_f64().filter(|value| *value >= 0.0 && value.fract() == 0.0);
        whole
            .map(|value| Self(value as usize))
            .ok_or_else(|| D::Error::custom(format!("{number} is not an index or a count")))
    }
}

/// Some exporters write `null` for what they have not set.
fn or_default<'de, T: Deserialize<'de> + Default, D: Deserializer<'de>>(
    from: D,
) -> Result<T, D::Error> {
    Option::deserialize(from).map(Option::unwrap_or_default)
}

/// The fields of a document that say whether the rest can be read.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Needs {
    asset: Asset,
    extensions_required: Vec<String>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Asset {
    version: Value,
    min_version: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Document {
    asset: Asset,
    extensions_required: Vec<String>,
    pub(super) scene: Whole,
    pub(super) scenes: Vec<Scene>,
    pub(super) nodes: Vec<Node>,
    pub(super) meshes: Vec<Mesh>,
    #[serde(deserialize_with = "or_default")]
    pub(super) skins: Vec<Skin>,
    pub(super) materials: Vec<Material>,
    pub(super) textures: Vec<Sampled>,
    pub(super) images: Vec<File>,
    pub(super) accessors: Vec<Accessor>,
    pub(super) buffer_views: Vec<View>,
    pub(super) buffers: Vec<File>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Scene {
    pub(super) nodes: Vec<Whole>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Node {
    pub(super) children: Vec<Whole>,
    pub(super) mesh: Option<Whole>,
    pub(super) skin: Option<Whole>,
    pub(super) weights: Option<Box<[f64]>>,
    pub(super) matrix: Option<Box<[f64; 16]>>,
    pub(super) translation: Option<[f64; 3]>,
    pub(super) rotation: Option<[f64; 4]>,
    pub(super) scale: Option<[f64; 3]>,
    #[serde(deserialize_with = "or_default")]
    pub(super) extensions: NodeExtensions,
}

#[derive(Default, Deserialize)]
pub(super) struct NodeExtensions {
    #[serde(rename = "EXT_mesh_gpu_instancing")]
    pub(super) instancing: Option<Box<Instancing>>,
    #[serde(rename = "KHR_node_visibility")]
    pub(super) visibility: Option<Visibility>,
}

#[derive(Deserialize)]
pub(super) struct Instancing {
    /// Accessors, by names such as `TRANSLATION`.
    #[serde(default)]
    pub(super) attributes: BTreeMap<String, Whole>,
}

#[derive(Clone, Copy, Deserialize)]
pub(super) struct Visibility {
    pub(super) visible: Option<bool>,
}

#[derive(Deserialize)]
pub(super) struct Mesh {
    pub(super) primitives: Vec<Primitive>,
    #[serde(default, deserialize_with = "or_default")]
    pub(super) weights: Vec<f64>,
}

#[derive(Deserialize)]
pub(super) struct Primitive {
    pub(super) attributes: VertexAttributes,
    pub(super) indices: Option<Whole>,
    pub(super) material: Option<Whole>,
    pub(super) mode: Option<Whole>,
    #[serde(default, deserialize_with = "or_default")]
    pub(super) targets: Vec<Target>,
    #[serde(default, deserialize_with = "or_default")]
    pub(super) extensions: PrimitiveExtensions,
}

/// Exporters write up to sixteen joints for a vertex, in sets of four.
#[derive(Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub(super) struct VertexAttributes {
    pub(super) position: Option<Whole>,
    joints_0: Option<Whole>,
    joints_1: Option<Whole>,
    joints_2: Option<Whole>,
    joints_3: Option<Whole>,
    weights_0: Option<Whole>,
    weights_1: Option<Whole>,
    weights_2: Option<Whole>,
    weights_3: Option<Whole>,
}

impl VertexAttributes {
    /// The accessors of each set's joints and weights.
    pub(super) fn joint_sets(&self) -> impl Iterator<Item = (Whole, Whole)> {
        let joints = [self.joints_0, self.joints_1, self.joints_2, self.joints_3];
        let weights = [self.weights_0, self.weights_1, self.weights_2, self.weights_3];
        joints.into_iter().zip(weights).filter_map(|(joints, weights)| joints.zip(weights))
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub(super) struct Target {
    pub(super) position: Option<Whole>,
}

#[derive(Default, Deserialize)]
pub(super) struct PrimitiveExtensions {
    #[serde(rename = "KHR_draco_mesh_compression")]
    pub(super) draco: Option<IgnoredAny>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Skin {
    pub(super) joints: Vec<Whole>,
    pub(super) inverse_bind_matrices: Option<Whole>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Material {
    pub(super) double_sided: bool,
    pub(super) name: Option<String>,
    pub(super) pbr_metallic_roughness: Option<Shading>,
    #[serde(deserialize_with = "or_default")]
    pub(super) extensions: MaterialExtensions,
}

#[derive(Default, Deserialize)]
pub(super) struct MaterialExtensions {
    #[serde(rename = "KHR_materials_pbrSpecularGlossiness")]
    pub(super) specular_glossiness: Option<Shading>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Shading {
    #[serde(alias = "diffuseTexture")]
    pub(super) base_color_texture: Option<Reference>,
}

#[derive(Deserialize)]
pub(super) struct Reference {
    /// Some exporters write −1 for none.
    pub(super) index: Option<f64>,
}

/// What glTF calls a texture. WebP and KTX images are named inside an extension.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Sampled {
    pub(super) source: Option<f64>,
    pub(super) name: Option<String>,
    pub(super) extensions: BTreeMap<String, Value>,
}

/// An image or a buffer.
#[derive(Deserialize)]
pub(super) struct File {
    pub(super) uri: Option<String>,
    pub(super) name: Option<String>,
}

/// An accessor, or one of the two arrays of a sparse one.
#[derive(Clone, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Accessor {
    pub(super) buffer_view: Option<Whole>,
    pub(super) byte_offset: Whole,
    pub(super) component_type: Whole,
    pub(super) normalized: bool,
    pub(super) count: Whole,
    pub(super) sparse: Option<Box<Sparse>>,
}

#[derive(Clone, Deserialize)]
pub(super) struct Sparse {
    pub(super) count: Whole,
    pub(super) indices: Accessor,
    pub(super) values: Accessor,
}

/// A buffer view, or with its last three fields, the compressed form of one.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct View {
    pub(super) buffer: Whole,
    pub(super) byte_offset: Whole,
    pub(super) byte_length: Whole,
    #[serde(deserialize_with = "or_default")]
    pub(super) byte_stride: Whole,
    #[serde(deserialize_with = "or_default")]
    pub(super) extensions: ViewExtensions,
    pub(super) count: Whole,
    pub(super) mode: String,
    pub(super) filter: Option<String>,
}

#[derive(Default, Deserialize)]
pub(super) struct ViewExtensions {
    #[serde(rename = "KHR_meshopt_compression", alias = "EXT_meshopt_compression")]
    pub(super) meshopt: Option<Box<View>>,
}

pub(super) fn item<'a, T>(
    items: &'a [T],
    what: &str,
    Whole(index): Whole,
) -> Result<&'a T, String> {
    items.get(index).ok_or_else(|| format!("there is no {what} {index}; it has {}", items.len()))
}

impl Document {
    pub(super) fn parse(json: &str) -> Result<Self, String> {
        if json.bytes().filter(|&byte| byte == b'{').count() > MAX_OBJECTS {
            return Err(format!(
                "it has more than {MAX_OBJECTS} nodes, accessors and other objects"
            ));
        }
        let document: Self = match serde_json::from_str(json) {
            Ok(document) => document,
            Err(error) => {
                // Another version or an extension may be why it does not parse.
                let Needs { asset, extensions_required } =
                    serde_json::from_str(json).unwrap_or_default();
                check_needs(&asset, &extensions_required)?;
                return Err(format!("it is not valid glTF 2.0: {error}"));
            }
        };
        check_needs(&document.asset, &document.extensions_required).map(|()| document)
    }
}

fn check_needs(asset: &Asset, required: &[String]) -> Result<(), String> {
    asset.check()?;
    required.iter().try_for_each(|name| extensions::check_required(name))
}

impl Asset {
    fn check(&self) -> Result<(), String> {
        let version = self.version.as_str().filter(|version| !version.starts_with('2'));
        match version.or(self.min_version.as_deref().filter(|least| *least != "2.0")) {
            Some(version) => Err(format!(
                "it needs glTF {}; export it as glTF 2.0",
                mc_field::internal::text::excerpt(version).escape_debug()
            )),
            None => Ok(()),
        }
    }
}
