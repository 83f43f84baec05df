//! The mesher's output.

use glam::Vec3;
use rustc_hash::FxHashMap;

use crate::{Error, MeshReport};

/// The most vertices, and the most indices, that a mesh holds.
pub(crate) const MAX_COUNT: usize = u32::MAX as usize;

/// An indexed triangle mesh, with finite positions and valid indices.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh(pub(crate) MeshParts);

/// The buffers of a [`Mesh`], for moving into an engine or building a mesh by hand.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MeshParts {
    /// One position per vertex.
    pub positions: Vec<[f32; 3]>,
    /// One unit normal per vertex, or none at all.
    pub normals: Vec<[f32; 3]>,
    /// One material id per vertex, or none at all.
    pub materials: Vec<u8>,
    /// Three vertex numbers per triangle.
    pub indices: Vec<u32>,
}

impl MeshParts {
    /// Parts with no normals and no materials.
    pub fn new(positions: Vec<[f32; 3]>, indices: Vec<u32>) -> Self {
        Self { positions, indices, ..Self::default() }
    }
}

impl Mesh {
    /// An empty mesh.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes buffers from elsewhere, if they fit together.
    pub fn from_parts(parts: MeshParts) -> Result<Self, Error> {
        let MeshParts { positions, normals, materials, indices } = &parts;
        let invalid = |reason| Err(Error::Invalid { reason });
        let vertices = positions.len();
        check_counts(vertices, indices.len(), MAX_COUNT)?;
        for (what, count) in [("normals", normals.len()), ("materials", materials.len())] {
            if count != 0 && count != vertices {
                return invalid(format!("it has {vertices} vertices but {count} {what}"));
            }
        }
        if indices.len() % 3 != 0 {
            return invalid(format!(
                "it has {} indices, which is not a multiple of 3",
                indices.len()
            ));
        }
        if let Some(at) = indices.iter().position(|&index| index as usize >= vertices) {
            return invalid(format!(
                "triangle {} uses vertex {} of {vertices}",
                at / 3,
                indices[at]
            ));
        }
        if let Some(at) = positions.iter().position(|&position| !Vec3::from(position).is_finite()) {
            return invalid(format!("vertex {at} is at {:?}", positions[at]));
        }
        if let Some(at) = normals.iter().position(|&normal| !Vec3::from(normal).is_normalized()) {
            return invalid(format!(
                "the normal of vertex {at} is {:?}, which is not of unit length",
                normals[at]
            ));
        }
        Ok(Self(parts))
    }

    /// Gives up the buffers.
    pub fn into_parts(self) -> MeshParts {
        self.0
    }

    /// One position per vertex.
    pub fn positions(&self) -> &[[f32; 3]] {
        &self.0.positions
    }

    /// One unit normal per vertex, pointing into the air. Empty if none were asked for.
    pub fn normals(&self) -> &[[f32; 3]] {
        &self.0.normals
    }

    /// One material id per vertex, from the solid end of its edge. Empty if the grid had none.
    pub fn materials(&self) -> &[u8] {
        &self.0.materials
    }

    /// Three vertex numbers per triangle, counter-clockwise seen from the air.
    pub fn indices(&self) -> &[u32] {
        &self.0.indices
    }

    /// The [`indices`](Self::indices), a triangle at a time.
    pub fn triangles(&self) -> &[[u32; 3]] {
        self.0.indices.as_chunks().0
    }

    /// Whether there are no triangles.
    pub fn is_empty(&self) -> bool {
        self.0.indices.is_empty()
    }

    /// Empties the mesh and keeps its memory.
    pub fn clear(&mut self) {
        let MeshParts { positions, normals, materials, indices } = &mut self.0;
        positions.clear();
        normals.clear();
        materials.clear();
        indices.clear();
    }

    /// Measures the mesh and checks its topology.
    pub fn check(&self) -> MeshReport {
        MeshReport::of(self)
    }

    /// Adds `other`, moved by `offset`. If only one of the two has materials, the other's are 0;
    /// if only one has normals, that is an error.
    pub fn append(&mut self, other: &Self, offset: impl Into<Vec3>) -> Result<(), Error> {
        let (ours, theirs, offset) = (&mut self.0, &other.0, offset.into());
        let first = ours.positions.len();
        if theirs.positions.is_empty() {
            return Ok(());
        }
        check_counts(
            first.saturating_add(theirs.positions.len()),
            ours.indices.len().saturating_add(theirs.indices.len()),
            MAX_COUNT,
        )?;
        if first > 0 && ours.normals.is_empty() != theirs.normals.is_empty() {
            return Err(Error::Invalid {
                reason: "only one of two meshes being joined has normals".into(),
            });
        }
        let moved = theirs.positions.iter().map(|&position| Vec3::from(position) + offset);
        if !moved.clone().all(Vec3::is_finite) {
            return Err(Error::Invalid {
                reason: format!("the offset {offset} gives positions that are not finite"),
            });
        }
        let has_materials = !ours.materials.is_empty() || !theirs.materials.is_empty();
        let materials =
            if has_materials { first + theirs.positions.len() - ours.materials.len() } else { 0 };
        reserve(&mut ours.positions, theirs.positions.len())?;
        reserve(&mut ours.normals, theirs.normals.len())?;
        reserve(&mut ours.materials, materials)?;
        reserve(&mut ours.indices, theirs.indices.len())?;
        ours.positions.extend(moved.map(<[f32; 3]>::from));
        ours.normals.extend(&theirs.normals);
        ours.indices.extend(theirs.indices.iter().map(|index| index + first as u32));
        if has_materials {
            ours.materials.resize(first, 0);
            ours.materials.extend(&theirs.materials);
            ours.materials.resize(ours.positions.len(), 0);
        }
        Ok(())
    }

    /// Merges vertices that are equal in position, normal and material, such as those on the
    /// borders of [appended](Self::append) chunks.
    pub fn weld(&mut self) -> Result<(), Error> {
        let MeshParts { positions, normals, materials, indices } = &mut self.0;
        let (mut seen, mut numbers) = (FxHashMap::default(), Vec::new());
        // An entry of the table has 36 bytes.
        seen.try_reserve(positions.len())
            .map_err(|_| Error::OutOfMemory { bytes: 36 * positions.len() as u64 })?;
        reserve(&mut numbers, positions.len())?;
        for vertex in 0..positions.len() {
            let key = (
                key_of(positions[vertex]),
                normals.get(vertex).copied().map(key_of),
                materials.get(vertex).copied(),
            );
            let next = seen.len();
            numbers.push(*seen.entry(key).or_insert_with(|| {
                positions[next] = positions[vertex];
                if !normals.is_empty() {
                    normals[next] = normals[vertex];
                }
                if !materials.is_empty() {
                    materials[next] = materials[vertex];
                }
                next as u32
            }));
        }
        positions.truncate(seen.len());
        normals.truncate(seen.len());
        materials.truncate(seen.len());
        indices.iter_mut().for_each(|index| *index = numbers[*index as usize]);
        Ok(())
    }

    /// A copy in which each triangle has its own vertices and its own normal, as [`Normals::Flat`](crate::Normals::Flat) gives.
    pub fn to_flat(&self) -> Result<Self, Error> {
        let mut flat = Self::new();
        flat.set_to_flat(self).map(|()| flat)
    }

    /// The corners of a triangle, widened so that products of them are near exact.
    pub(crate) fn corners(&self, triangle: [u32; 3]) -> [glam::DVec3; 3] {
        triangle.map(|index| Vec3::from(self.0.positions[index as usize]).as_dvec3())
    }

    /// A triangle's unit normal, or +y if it has no area.
    pub(crate) fn face_normal(&self, triangle: [u32; 3]) -> [f32; 3] {
        let [a, b, c] = self.corners(triangle);
        (b - a).cross(c - a).normalize_or(glam::DVec3::Y).as_vec3().into()
    }

    /// Sets the buffers' lengths for a caller that overwrites them. Growing takes exactly what is
    /// needed, so a large mesh never holds twice its size.
    pub(crate) fn reshape(
        &mut self,
        vertices: usize,
        indices: usize,
        normals: bool,
        materials: bool,
    ) -> Result<(), Error> {
        reshape(&mut self.0.positions, vertices)?;
        reshape(&mut self.0.normals, if normals { vertices } else { 0 })?;
        reshape(&mut self.0.materials, if materials { vertices } else { 0 })?;
        reshape(&mut self.0.indices, indices)
    }

    /// Becomes `source` with three vertices of its own, and its own normal, for each triangle.
    pub(crate) fn set_to_flat(&mut self, source: &Self) -> Result<(), Error> {
        let count = source.indices().len();
        self.reshape(count, count, true, !source.materials().is_empty())?;
        for (corner, &vertex) in source.indices().iter().enumerate() {
            self.0.positions[corner] = source.positions()[vertex as usize];
            self.0.indices[corner] = corner as u32;
        }
        for (material, &vertex) in self.0.materials.iter_mut().zip(source.indices()) {
            *material = source.materials()[vertex as usize];
        }
        for (normals, &triangle) in self.0.normals.chunks_exact_mut(3).zip(source.triangles()) {
            normals.fill(source.face_normal(triangle));
        }
        Ok(())
    }
}

/// Makes `buffer` hold `len` unspecified elements.
pub(crate) fn reshape<T: bytemuck::Pod>(buffer: &mut Vec<T>, len: usize) -> Result<(), Error> {
    if len > buffer.capacity() {
        *buffer = Vec::new();
        // Zeroed pages come from the system untouched, so the threads that fill them fault them in.
        *buffer = bytemuck::try_zeroed_vec(len)
            .map_err(|()| Error::OutOfMemory { bytes: len as u64 * size_of::<T>() as u64 })?;
    }
    buffer.resize(len, T::zeroed());
    Ok(())
}

/// Makes room for `more` elements.
#[inline]
pub(crate) fn reserve<T>(buffer: &mut Vec<T>, more: usize) -> Result<(), Error> {
    buffer.try_reserve(more).map_err(|_| Error::OutOfMemory {
        bytes: (buffer.len() + more) as u64 * size_of::<T>() as u64,
    })
}

pub(crate) fn check_counts(vertices: usize, indices: usize, limit: usize) -> Result<(), Error> {
    if vertices.max(indices) > limit { Err(Error::TooLarge { limit }) } else { Ok(()) }
}

/// A hashable form of a vector, in which −0 equals 0.
pub(crate) fn key_of(vector: [f32; 3]) -> [u32; 3] {
    vector.map(|component| (component + 0.0).to_bits())
}
