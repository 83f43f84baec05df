//! The finer samples on a block's sides, and the vertices that its neighbours have there.

use glam::{IVec3, Vec3};
use mc_field::{Block, Field, Region};
use rustc_hash::FxHashMap;

use crate::{Error, Mesh, MeshParts, MeshSettings, Mesher};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Vertex {
    /// In the block's cells.
    pub(super) position: Vec3,
    pub(super) normal: Vec3,
    pub(super) material: u8,
}

impl Vertex {
    pub(super) fn of(parts: &MeshParts, number: usize, position: Vec3) -> Self {
        let normal = parts.normals.get(number).map_or(Vec3::ZERO, |&normal| normal.into());
        Self { position, normal, material: parts.materials.get(number).copied().unwrap_or(0) }
    }
}

/// The lower end and the axis of the edge that a vertex is on, given its position in cells.
pub(super) fn edge_of(position: Vec3) -> (IVec3, usize) {
    let nearest = (position + 0.5).as_ivec3();
    let (off, mut low) = (position - nearest.as_vec3(), nearest);
    let axis = off.abs().max_position();
    low[axis] -= i32::from(off[axis] < 0.0);
    (low, axis)
}

/// Points are in half cells from the block's first corner.
#[derive(Debug, Default)]
pub(super) struct Seams {
    last: IVec3,
    /// For each side of the block, whether each of its points is solid, if a finer cell touches it.
    sides: [Vec<Option<bool>>; 6],
    /// By the lower end and the axis of their edges.
    pub(super) vertices: FxHashMap<(IVec3, usize), Vertex>,
    block: Block,
    mesher: Mesher,
    mesh: Mesh,
}

/// The first and last point of the side or the edge that faces `direction`, in a box from 0 to `last`.
fn facing(direction: IVec3, last: IVec3) -> [IVec3; 2] {
    [last * direction.max(IVec3::ZERO), last * (direction + 1).min(IVec3::ONE)]
}

pub(super) fn points([first, last]: [IVec3; 2]) -> impl Iterator<Item = IVec3> {
    (first.z..=last.z).flat_map(move |z| {
        (first.y..=last.y).flat_map(move |y| (first.x..=last.x).map(move |x| IVec3::new(x, y, z)))
    })
}

impl Seams {
    pub(super) fn clear(&mut self, cells: IVec3) {
        self.last = 2 * cells;
        self.sides.iter_mut().for_each(Vec::clear);
        self.vertices.clear();
    }

    /// Where a point is kept on each side that it lies on.
    #[inline]
    fn slots(&self, point: IVec3) -> impl Iterator<Item = (usize, usize)> + use<> {
        let last = self.last;
        (0..3).filter(move |&axis| point[axis] == 0 || point[axis] == last[axis]).map(move |axis| {
            let [u, v] = [(axis + 1) % 3, (axis + 2) % 3];
            (
                2 * axis + usize::from(point[axis] > 0),
                (point[u] + (last[u] + 1) * point[v]) as usize,
            )
        })
    }

    pub(super) fn sign(&self, point: IVec3) -> Option<bool> {
        self.slots(point).find_map(|(side, slot)| *self.sides[side].get(slot)?)
    }

    /// Samples the side or the edge that faces `direction`.
    ///
    /// It meshes a layer of the neighbour's own cells, so its vertices have the neighbour's bits.
    pub(super) fn add(
        &mut self,
        field: &(impl Field + ?Sized),
        corner: IVec3,
        half_step: u32,
        direction: IVec3,
        settings: &MeshSettings,
    ) -> Result<(), Error> {
        let seam @ [first, last] = facing(direction, self.last);
        let (low, dims) = (
            first + direction.min(IVec3::ZERO),
            (last - first + direction.abs() + 3).to_array().map(|side| side as usize),
        );
        let region =
            Region::new(corner + (low - 1) * half_step as i32, dims)?.with_step(half_step)?;
        let (least, most) = field.bounds(region).into_inner();
        if least <= most && settings.is_solid(least) == settings.is_solid(most) {
            let is_solid = settings.is_solid(least);
            points(seam).for_each(|point| self.set(point, is_solid));
            return Ok(());
        }

        let mut block = std::mem::take(&mut self.block);
        let grid = block.sample_coarse(field, region)?;
        for point in points(seam) {
            self.set(
                point,
                grid.get((point - low + 1).to_array().map(|c| c as usize))
                    .is_some_and(|sample| settings.is_solid(sample)),
            );
        }
        // With the cells' shape, which normals depend on.
        self.mesher.mesh(grid, settings, &mut self.mesh)?;
        self.block = block;
        for (number, &position) in self.mesh.positions().iter().enumerate() {
            // Vertices are on multiples of 2⁻¹⁶ of a cell, so rounding undoes the scaling.
            let position =
                ((Vec3::from(position).as_dvec3() / settings.cell_size.as_dvec3() * 65536.0 + 0.5)
                    .as_ivec3()
                    .as_dvec3()
                    / 65536.0)
                    .as_vec3();
            let ((at, axis), position) = (edge_of(position), (position + low.as_vec3()) / 2.0);
            if direction[axis] == 0 && (at + low).clamp(first, last) == at + low {
                self.vertices.insert((at + low, axis), Vertex::of(&self.mesh.0, number, position));
            }
        }
        Ok(())
    }

    fn set(&mut self, point: IVec3, is_solid: bool) {
        for (side, slot) in self.slots(point) {
            if self.sides[side].is_empty() {
                self.sides[side].resize(
                    ((self.last + 1).element_product() / (self.last[side / 2] + 1)) as usize,
                    None,
                );
            }
            self.sides[side][slot] = Some(is_solid);
        }
    }
}
