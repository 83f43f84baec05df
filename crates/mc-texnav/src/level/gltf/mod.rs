//! glTF and GLB: the triangles of the default scene at rest, and the names of materials and their images.
//!
//! Only those parts are looked at, so a file that requires an extension for its images or physics
//! still loads. The `gltf` crate refuses such files, and panics on bad indices if told not to check.

mod arrays;
mod buffers;
mod document;
mod extensions;
mod meshopt;
mod names;
mod primitive;
mod scene;
mod skin;

use mc_field::internal::text;
use rustc_hash::FxHashMap;

use super::file::Neighbours;
use super::{Level, Triangle};
use arrays::Arrays;
use buffers::Buffers;
use document::{Document, Whole, item};
use primitive::Part;
use scene::{Instances, Layout};
use skin::Rig;

/// The most triangles, each counted once for every morph target that moves it.
const MAX_MORPHED: usize = 1 << 26;

pub(super) fn read(bytes: &[u8], files: &mut Neighbours<'_>) -> Result<Level, String> {
    let (json, binary) = if bytes.starts_with(b"glTF") {
        split_glb(bytes).ok_or("it is cut short, or is not GLB version 2")?
    } else {
        (bytes, &[][..])
    };
    let document = &Document::parse(&text::decode(json))?;
    let arrays = &Arrays::new(&document.accessors, Buffers::load(document, binary, files));
    let mut reader =
        Reader { document, arrays, layout: &Layout::of(document)?, shapes: FxHashMap::default() };

    // Counted first, since instancing can multiply a small file into any number of triangles.
    let (count, mut level) = (reader.count()?, Level::new());
    if count == 0 {
        return Err("its scene has no visible triangles".into());
    }
    level.reserve(count).map_err(|error| error.to_string())?;
    reader.layout.shown.iter().try_for_each(|&node| reader.add_node(node, &mut level))?;
    Ok(level)
}

/// The JSON chunk, and the binary chunk if there is one.
fn split_glb(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let number = |at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    let chunk = |at: usize| bytes.get(at + 8..)?.get(..number(at)?);
    let json = chunk(12).filter(|_| number(4) == Some(2))?;
    Some((json, if bytes.len() >= 28 + json.len() { chunk(20 + json.len())? } else { &[] }))
}

struct Reader<'a> {
    document: &'a Document,
    arrays: &'a Arrays<'a>,
    layout: &'a Layout,
    /// Those that the scene shows, by their mesh's number.
    shapes: FxHashMap<usize, Shape<'a>>,
}

/// What is the same in every use of a mesh.
struct Shape<'a> {
    parts: Vec<Part<'a>>,
    triangles: usize,
    default_weights: Vec<(usize, f64)>,
}

/// The morph targets that count, each by its number.
fn nonzero(weights: &[f64]) -> Vec<(usize, f64)> {
    weights.iter().copied().enumerate().filter(|&(_, weight)| weight != 0.0).collect()
}

impl<'a> Reader<'a> {
    fn shape(&self, index: Whole) -> Result<Shape<'a>, String> {
        let (mesh, mut parts) = (item(&self.document.meshes, "mesh", index)?, Vec::new());
        for (number, primitive) in mesh.primitives.iter().enumerate() {
            let part = Part::of(number, primitive, self.arrays);
            parts.extend(
                part.map_err(|reason| format!("mesh {}, primitive {number}: {reason}", index.0))?,
            );
        }
        let triangles = parts.iter().map(|part| part.count).fold(0, usize::saturating_add);
        Ok(Shape { parts, triangles, default_weights: nonzero(&mesh.weights) })
    }

    /// Finds the scene's shapes, and counts its triangles.
    fn count(&mut self) -> Result<usize, String> {
        let (mut total, mut morphed) = (0_usize, 0_usize);
        for &index in &self.layout.shown {
            let node = &self.document.nodes[index];
            let Some(mesh) = node.mesh else { continue };
            if !self.shapes.contains_key(&mesh.0) {
                self.shapes.insert(mesh.0, self.shape(mesh)?);
            }
            let shape = &self.shapes[&mesh.0];
            let copies = Instances::of(node, self.arrays)
                .map_err(|reason| format!("node {index}: {reason}"))?;
            let triangles = shape.triangles.saturating_mul(copies.count);
            let targets = node
                .weights
                .as_deref()
                .map_or(shape.default_weights.len(), |own| nonzero(own).len());
            total = total.saturating_add(triangles);
            morphed = morphed.saturating_add(triangles.saturating_mul(targets));
        }
        if morphed > MAX_MORPHED {
            return Err(format!(
                "its morph targets move {morphed} triangles, and the limit is {MAX_MORPHED}"
            ));
        }
        Ok(total)
    }

    fn add_node(&self, index: usize, level: &mut Level) -> Result<(), String> {
        let (node, Self { document, arrays, layout, .. }) = (&self.document.nodes[index], self);
        let Some(Whole(mesh)) = node.mesh else { return Ok(()) };
        let (shape, copies) = (&self.shapes[&mesh], Instances::of(node, arrays)?);
        let own_weights = node.weights.as_deref().map(nonzero);
        let weights = own_weights.as_ref().unwrap_or(&shape.default_weights);
        let skin = node.skin.map(|skin| item(&document.skins, "skin", skin)).transpose()?;

        let mut add = |part: &Part<'_>| {
            let rig = skin.map(|skin| Rig::of(skin, part.primitive, &layout.transforms, arrays));
            let posed = part.pose(weights, rig.transpose()?, arrays)?;
            let material =
                part.primitive.material.and_then(|index| document.materials.get(index.0));
            let texture = level
                .number_of(material.map(|material| document.texture(material)).unwrap_or_default());
            let is_double_sided = material.is_some_and(|material| material.double_sided);
            for copy in 0..copies.count {
                let transform = layout.transforms[index] * copies.transform(copy)?;
                for number in 0..part.count {
                    let corners = posed.triangle(number, &transform);
                    let corners =
                        corners.map_err(|reason| format!("triangle {number}: {reason}"))?;
                    level.triangles.push(Triangle { corners, texture, is_double_sided });
                }
            }
            Ok(())
        };
        shape.parts.iter().take_while(|_| copies.count > 0).try_for_each(|part| {
            add(part).map_err(|reason: String| {
                format!("mesh {mesh}, primitive {}: {reason}", part.number)
            })
        })
    }
}
