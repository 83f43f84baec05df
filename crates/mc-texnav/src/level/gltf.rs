//! glTF and GLB: the triangles of the default scene, and the names of materials and their images.
//!
//! Only those parts are looked at, so a file that requires an extension for its images or physics
//! still loads. The `gltf` crate refuses such files, and panics on bad indices if told not to check.

use std::path::Path;

use base64::Engine;
use glam::{DAffine3, DMat4, DQuat, DVec3};
use serde::Deserialize;
use serde_json::Value;

use super::{Level, Texture, transformed};
use crate::error::read_file;

/// The most triangles that instancing may multiply a file into.
const MAX_TRIANGLES: usize = 1 << 23;

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Document {
    scene: usize,
    scenes: Vec<Value>,
    nodes: Vec<Node>,
    meshes: Vec<Mesh>,
    materials: Vec<Value>,
    textures: Vec<Value>,
    images: Vec<Value>,
    accessors: Vec<Accessor>,
    buffer_views: Vec<View>,
    buffers: Vec<Value>,
    extensions_required: Vec<String>,
}

#[derive(Deserialize)]
struct Node {
    #[serde(default)]
    children: Vec<usize>,
    mesh: Option<usize>,
    matrix: Option<[f64; 16]>,
    translation: Option<[f64; 3]>,
    rotation: Option<[f64; 4]>,
    scale: Option<[f64; 3]>,
}

#[derive(Deserialize)]
struct Mesh {
    primitives: Vec<Primitive>,
}

#[derive(Deserialize)]
struct Primitive {
    attributes: std::collections::HashMap<String, usize>,
    indices: Option<usize>,
    material: Option<usize>,
    mode: Option<u32>,
}

/// An accessor, or one of the two arrays of a sparse one.
#[derive(Clone, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Accessor {
    buffer_view: Option<usize>,
    byte_offset: usize,
    component_type: u32,
    normalized: bool,
    count: usize,
    sparse: Option<Box<Sparse>>,
}

#[derive(Clone, Deserialize)]
struct Sparse {
    count: usize,
    indices: Accessor,
    values: Accessor,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct View {
    buffer: usize,
    byte_offset: usize,
    byte_length: usize,
    byte_stride: Option<usize>,
}

fn item<'a, T>(items: &'a [T], what: &str, index: usize) -> Result<&'a T, String> {
    items.get(index).ok_or_else(|| format!("there is no {what} {index}; it has {}", items.len()))
}

pub(super) fn read(bytes: &[u8], path: &Path) -> Result<Level, String> {
    let (json, binary) = if bytes.starts_with(b"glTF") {
        split_glb(bytes).ok_or("it is cut short, or is not GLB version 2")?
    } else {
        (bytes, &[][..])
    };
    let document: Document = serde_json::from_str(&crate::text::decode(json))
        .map_err(|error| format!("it is not valid glTF: {error}"))?;
    if let Some(name) =
        document.extensions_required.iter().find(|name| name.ends_with("_compression"))
    {
        return Err(format!("its geometry is compressed with {name}; export it without that"));
    }
    // A buffer that is missing matters only if geometry is in it.
    let buffers: Vec<Result<Vec<u8>, String>> = document
        .buffers
        .iter()
        .map(|buffer| buffer["uri"].as_str().map_or(Ok(binary.to_vec()), |uri| load(uri, path)))
        .collect();

    let roots: Vec<usize> = match document.scenes.get(document.scene) {
        Some(scene) => serde_json::from_value(scene["nodes"].clone()).unwrap_or_default(),
        None => (0..document.nodes.len())
            .filter(|index| document.nodes.iter().all(|node| !node.children.contains(index)))
            .collect(),
    };
    let (mut level, mut is_seen) = (Level::new(), vec![false; document.nodes.len()]);
    let mut pending: Vec<(usize, DAffine3)> =
        roots.into_iter().rev().map(|root| (root, DAffine3::IDENTITY)).collect();
    while let Some((index, parent)) = pending.pop() {
        let node = item(&document.nodes, "node", index)?;
        if std::mem::replace(&mut is_seen[index], true) {
            return Err(format!("node {index} has two parents, or is its own ancestor"));
        }
        let transform = parent * node.transform();
        pending.extend(node.children.iter().rev().map(|&child| (child, transform)));
        let Some(mesh) = node.mesh else { continue };
        for (number, primitive) in
            item(&document.meshes, "mesh", mesh)?.primitives.iter().enumerate()
        {
            let triangles = document
                .triangles(primitive, &buffers, &transform)
                .map_err(|reason| format!("mesh {mesh}, primitive {number}: {reason}"))?;
            if level.triangles.len() + triangles.len() > MAX_TRIANGLES {
                return Err(format!("its scene has more than {MAX_TRIANGLES} triangles"));
            }
            level.extend(triangles, document.texture(primitive.material));
        }
    }
    if level.triangles.is_empty() { Err("its scene has no triangles".into()) } else { Ok(level) }
}

/// The JSON chunk, and the binary chunk if there is one.
fn split_glb(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let number = |at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    let chunk = |at: usize| bytes.get(at + 8..)?.get(..number(at)?);
    let json = chunk(12).filter(|_| number(4) == Some(2))?;
    Some((json, if bytes.len() > 20 + json.len() { chunk(20 + json.len())? } else { &[] }))
}

fn load(uri: &str, path: &Path) -> Result<Vec<u8>, String> {
    match uri.strip_prefix("data:").and_then(|rest| rest.split_once(',')) {
        Some((_, data)) => base64::engine::general_purpose::STANDARD
            .decode(data)
            .map_err(|error| format!("an embedded buffer is damaged: {error}")),
        None => read_file(&path.with_file_name(unescaped(uri).replace('\\', "/")))
            .map_err(|error| error.to_string()),
    }
}

/// A URI with its `%20`s and the like decoded.
fn unescaped(uri: &str) -> String {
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

impl Node {
    fn transform(&self) -> DAffine3 {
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
            .map_or_else(parts, |matrix| DAffine3::from_mat4(DMat4::from_cols_array(&matrix)))
    }
}

impl Document {
    fn texture(&self, material: Option<usize>) -> Texture {
        let Some(material) = material.and_then(|index| self.materials.get(index)) else {
            return Texture::default();
        };
        let image = || {
            let texture = self
                .textures
                .get(material["pbrMetallicRoughness"]["baseColorTexture"]["index"].as_u64()?
                    as usize)?;
            // WebP and KTX images are named inside an extension.
            let source = texture["source"].as_u64().or_else(|| {
                texture["extensions"]
                    .as_object()?
                    .values()
                    .find_map(|extension| extension["source"].as_u64())
            })?;
            let image = self.images.get(source as usize)?;
            image["uri"]
                .as_str()
                .filter(|uri| !uri.starts_with("data:"))
                .map(unescaped)
                .or_else(|| image["name"].as_str().map(str::to_owned))
        };
        Texture {
            material: material["name"].as_str().unwrap_or_default().to_owned(),
            image: image(),
        }
    }

    fn triangles(
        &self,
        primitive: &Primitive,
        buffers: &[Result<Vec<u8>, String>],
        transform: &DAffine3,
    ) -> Result<Vec<[DVec3; 3]>, String> {
        let (Some(&positions), mode @ 4..=6) =
            (primitive.attributes.get("POSITION"), primitive.mode.unwrap_or(4))
        else {
            return Ok(Vec::new());
        };
        let positions =
            self.numbers::<3>(item(&self.accessors, "accessor", positions)?, buffers)?;
        let indices: Vec<usize> = match primitive.indices {
            Some(indices) => self
                .numbers::<1>(item(&self.accessors, "accessor", indices)?, buffers)?
                .iter()
                .map(|&[index]| index as usize)
                .collect(),
            None => (0..positions.len()).collect(),
        };
        let corners = indices
            .iter()
            .map(|&index| item(&positions, "vertex", index).map(|&corner| DVec3::from(corner)))
            .collect::<Result<Vec<_>, _>>()?;
        let places = |number: usize| match mode {
            4 => [3 * number, 3 * number + 1, 3 * number + 2],
            5 => [number, number + 1 + number % 2, number + 2 - number % 2],
            _ => [0, number + 1, number + 2],
        };
        let count = if mode == 4 { corners.len() / 3 } else { corners.len().saturating_sub(2) };
        (0..count)
            .map(|number| {
                transformed(places(number).map(|place| corners[place]), transform)
                    .map_err(|error| format!("triangle {number}: {error}"))
            })
            .collect()
    }

    fn numbers<const N: usize>(
        &self,
        accessor: &Accessor,
        buffers: &[Result<Vec<u8>, String>],
    ) -> Result<Vec<[f64; N]>, String> {
        let mut all = match accessor.buffer_view {
            Some(_) => self.dense(accessor, buffers)?,
            None if accessor.count <= MAX_TRIANGLES => vec![[0.0; N]; accessor.count],
            None => {
                return Err(format!("an accessor with no data claims {} elements", accessor.count));
            }
        };
        if let Some(Sparse { count, indices, values }) = accessor.sparse.as_deref() {
            let places =
                self.dense::<1>(&Accessor { count: *count, ..indices.clone() }, buffers)?;
            let values = self.dense(
                &Accessor {
                    count: *count,
                    buffer_view: values.buffer_view,
                    byte_offset: values.byte_offset,
                    ..accessor.clone()
                },
                buffers,
            )?;
            for ([place], value) in places.into_iter().zip(values) {
                *all.get_mut(place as usize).ok_or("a sparse accessor writes past its end")? =
                    value;
            }
        }
        Ok(all)
    }

    fn dense<const N: usize>(
        &self,
        accessor: &Accessor,
        buffers: &[Result<Vec<u8>, String>],
    ) -> Result<Vec<[f64; N]>, String> {
        type Decode = fn(&[u8]) -> f64;
        let (size, largest, decode): (usize, f64, Decode) = match accessor.component_type {
            5120 => (1, 127.0, |bytes| (bytes[0] as i8).into()),
            5121 => (1, 255.0, |bytes| bytes[0].into()),
            5122 => (2, 32767.0, |bytes| i16::from_le_bytes([bytes[0], bytes[1]]).into()),
            5123 => (2, 65535.0, |bytes| u16::from_le_bytes([bytes[0], bytes[1]]).into()),
            5125 => (4, 1.0, |bytes| {
                u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).into()
            }),
            5126 => (4, 1.0, |bytes| {
                f32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).into()
            }),
            other => return Err(format!("{other} is not a component type")),
        };
        let view =
            item(&self.buffer_views, "buffer view", accessor.buffer_view.unwrap_or(usize::MAX))?;
        let buffer = item(buffers, "buffer", view.buffer)?.as_ref()?;
        let stride = view.byte_stride.unwrap_or(0).max(N * size);
        let bytes = buffer
            .get(view.byte_offset..)
            .and_then(|rest| rest.get(..view.byte_length)?.get(accessor.byte_offset..));
        let needed = accessor
            .count
            .checked_sub(1)
            .map_or(0, |last| last.saturating_mul(stride).saturating_add(N * size));
        let bytes = bytes.and_then(|bytes| bytes.get(..needed)).ok_or_else(|| {
            format!(
                "{} elements do not fit in buffer {}; it may be truncated",
                accessor.count, view.buffer
            )
        })?;
        let scale = if accessor.normalized { largest } else { 1.0 };
        Ok(bytes
            .chunks(stride)
            .map(|element| std::array::from_fn(|index| decode(&element[index * size..]) / scale))
            .collect())
    }
}
