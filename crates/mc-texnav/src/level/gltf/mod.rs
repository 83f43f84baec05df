//! glTF and GLB: the triangles of the default scene, and the names of materials and their images.
//!
//! Only those parts are looked at, so a file that requires an extension for its images or physics
//! still loads. The `gltf` crate refuses such files, and panics on bad indices if told not to check.

mod arrays;
mod document;

use glam::{DAffine3, DVec3};
use mc_field::internal::text;

use super::file::Neighbours;
use super::{Level, Triangle, check_moved, transformed};
use arrays::{Array, Buffers};
use document::{Document, Primitive, item};

const TRIANGLES: u32 = 4;
const STRIP: u32 = 5;
const FAN: u32 = 6;

pub(super) fn read(bytes: &[u8], files: &mut Neighbours<'_>) -> Result<Level, String> {
    let (json, binary) = if bytes.starts_with(b"glTF") {
        split_glb(bytes).ok_or("it is cut short, or is not GLB version 2")?
    } else {
        (bytes, &[][..])
    };
    let document = Document::parse(&text::decode(json))?;
    let (placements, buffers) = (placements(&document)?, Buffers::load(&document, binary, files));

    // Counted first, since instancing can multiply a small file into any number of triangles.
    let (mut meshes, mut total) = (Vec::new(), 0_usize);
    for copies in placements.chunk_by(|a, b| a.0 == b.0) {
        let (mesh, mut parts) = (copies[0].0, Vec::new());
        for (number, primitive) in
            item(&document.meshes, "mesh", mesh)?.primitives.iter().enumerate()
        {
            let place = format!("mesh {mesh}, primitive {number}");
            if let Some(part) =
                Part::of(primitive, &buffers).map_err(|reason| format!("{place}: {reason}"))?
            {
                total = total.saturating_add(part.count.saturating_mul(copies.len()));
                parts.push((place, part, primitive.material));
            }
        }
        meshes.push((copies, parts));
    }
    if total == 0 {
        return Err("its scene has no triangles".into());
    }
    let mut level = Level::new();
    level.reserve(total).map_err(|error| error.to_string())?;

    // In the scene's order, which decides between surfaces in one place.
    let mut ordered: Vec<_> = meshes
        .iter()
        .flat_map(|(copies, parts)| copies.iter().map(move |copy| (copy, parts)))
        .collect();
    ordered.sort_unstable_by_key(|((_, order, _), _)| *order);
    for ((_, _, transform), parts) in ordered {
        for (place, part, material) in parts {
            let texture = level.number_of(document.texture(*material));
            let is_double_sided = document.is_double_sided(*material);
            for number in 0..part.count {
                let moved = |corners| {
                    check_moved(transformed(corners, transform)).map_err(|error| error.to_string())
                };
                let corners = part.triangle(number).and_then(moved);
                let corners =
                    corners.map_err(|reason| format!("{place}: triangle {number}: {reason}"))?;
                level.triangles.push(Triangle { corners, texture, is_double_sided });
            }
        }
    }
    Ok(level)
}

/// The JSON chunk, and the binary chunk if there is one.
fn split_glb(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let number = |at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    let chunk = |at: usize| bytes.get(at + 8..)?.get(..number(at)?);
    let json = chunk(12).filter(|_| number(4) == Some(2))?;
    Some((json, if bytes.len() > 20 + json.len() { chunk(20 + json.len())? } else { &[] }))
}

/// Each use of a mesh in the scene, by mesh: its number, its place in the scene's order, and its transform.
fn placements(document: &Document) -> Result<Vec<(usize, usize, DAffine3)>, String> {
    let (mut found, mut is_seen) = (Vec::new(), vec![false; document.nodes.len()]);
    let mut see = |index: usize| {
        item(&document.nodes, "node", index)?;
        match std::mem::replace(&mut is_seen[index], true) {
            true => Err(format!("node {index} has two parents, or is its own ancestor")),
            false => Ok(index),
        }
    };
    let roots = document.roots().into_iter().rev().map(|root| Ok((see(root)?, DAffine3::IDENTITY)));
    let mut pending = roots.collect::<Result<Vec<_>, String>>()?;
    while let Some((index, parent)) = pending.pop() {
        let node = &document.nodes[index];
        let transform = parent * node.transform();
        for &child in node.children.iter().rev() {
            pending.push((see(child)?, transform));
        }
        found.extend(node.mesh.map(|mesh| (mesh, found.len(), transform)));
    }
    found.sort_by_key(|&(mesh, ..)| mesh);
    Ok(found)
}

/// A primitive that has triangles.
struct Part<'a> {
    positions: Array<'a, 3>,
    indices: Option<Array<'a, 1>>,
    mode: u32,
    count: usize,
}

impl<'a> Part<'a> {
    fn of(primitive: &Primitive, buffers: &'a Buffers<'_>) -> Result<Option<Self>, String> {
        let (Some(positions), mode @ TRIANGLES..=FAN) =
            (primitive.attributes.position, primitive.mode.unwrap_or(TRIANGLES))
        else {
            return Ok(None);
        };
        let positions = buffers.array(positions)?;
        let indices = primitive.indices.map(|indices| buffers.array(indices)).transpose()?;
        let corners = indices.as_ref().map_or(positions.len(), Array::len);
        let count = if mode == TRIANGLES { corners / 3 } else { corners.saturating_sub(2) };
        Ok((count > 0).then_some(Self { positions, indices, mode, count }))
    }

    fn triangle(&self, number: usize) -> Result<[DVec3; 3], String> {
        let places = match self.mode {
            TRIANGLES => [3 * number, 3 * number + 1, 3 * number + 2],
            STRIP => [number, number + 1 + number % 2, number + 2 - number % 2],
            _ => [0, number + 1, number + 2],
        };
        let [a, b, c] = places.map(|place| {
            let index = self
                .indices
                .as_ref()
                .and_then(|indices| indices.get(place))
                .map_or(place, |[index]| index as usize);
            self.positions.get(index).ok_or_else(|| {
                format!("there is no vertex {index}; it has {}", self.positions.len())
            })
        });
        Ok([a?, b?, c?].map(DVec3::from))
    }
}
