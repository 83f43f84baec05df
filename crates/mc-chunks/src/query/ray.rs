//! Walking a ray through chunks, then through the cells of those that may hold a surface.
//!
//! J. Amanatides and A. Woo, "A Fast Voxel Traversal Algorithm for Ray Tracing" (1987).

use glam::{DVec3, IVec3};

use super::Hit;
use super::cell::Cell;
use crate::chunk::Data;
use crate::meshes::is_plainly_empty;
use crate::{ChunkKey, Error, SampleBox, World};

/// A ray in cells, with a unit direction.
pub(super) struct Ray {
    pub(super) origin: DVec3,
    pub(super) direction: DVec3,
    pub(super) length: f64,
    pub(super) front_only: bool,
}

impl Ray {
    pub(super) fn cast(&self, world: &World) -> Result<Option<Hit>, Error> {
        let layout = world.layout();
        let Some([near, far]) = self.clip(layout.bounds) else { return Ok(None) };
        let size = layout.chunk_size.as_dvec3();
        let hit_in = |key| self.cast_in_chunk(world, key).transpose();

        // A very long ray passes more chunks than the world has, so it is quicker to ask each of those.
        if (far - near) * (self.direction.abs() / size).element_sum()
            > (world.chunks.len() + 64) as f64
        {
            let entered = world
                .loaded_chunks()
                .filter_map(|key| Some((self.clip(layout.corners_of(key)?)?[0], key)));
            let mut entered: Vec<(f64, ChunkKey)> = entered.collect();
            entered.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            return entered.into_iter().find_map(|(_, key)| hit_in(key)).transpose();
        }
        let span = layout.span(SampleBox::new(layout.bounds.min(), layout.bounds.max() - 1));
        self.walk(span, size, [near, far]).map(ChunkKey::new).find_map(hit_in).transpose()
    }

    fn cast_in_chunk(&self, world: &World, key: ChunkKey) -> Result<Option<Hit>, Error> {
        let source = world.source(key);
        if source.contents.is_none() || is_plainly_empty(&|key| world.source(key), key) {
            return Ok(None);
        }
        let Some(corners) = world.layout().corners_of(key) else { return Ok(None) };
        let Some(stretch) = self.clip(corners) else { return Ok(None) };
        let own = world.chunk_box(key);
        for corner in
            self.walk(SampleBox::new(corners.min(), corners.max() - 1), DVec3::ONE, stretch)
        {
            let cell = match (own.contains(corner + 1), source.data) {
                (true, Data::Dense(samples, _)) => Cell::of(|at| samples.get(at), corner),
                (true, Data::Sparse(sparse, _)) => Cell::of(|at| sparse.get(at), corner),
                // Any other loaded chunk has no surface inside it.
                (true, _) => continue,
                (false, _) => world.cell(corner)?,
            };
            // From near the cell, so that a distant origin costs no precision.
            let start = self.origin - corner.as_dvec3() + self.direction * stretch[0];
            if let Some(hit) = cell.cast(
                start,
                self.direction,
                [-stretch[0], self.length - stretch[0]],
                self.front_only,
            ) {
                let distance = (hit.distance + stretch[0]).clamp(0.0, self.length);
                return Ok(Some(world.in_metres(corner, Hit { distance, ..hit })));
            }
        }
        Ok(None)
    }

    /// The distances at which the ray enters and leaves the space between `corners`.
    fn clip(&self, corners: SampleBox) -> Option<[f64; 2]> {
        let (mut near, mut far) = (0.0, self.length);
        for axis in 0..3 {
            let [low, high] = [corners.min(), corners.max()]
                .map(|corner| f64::from(corner[axis]) - self.origin[axis]);
            if self.direction[axis] != 0.0 {
                let (a, b) = (low / self.direction[axis], high / self.direction[axis]);
                (near, far) = (a.min(b).max(near), a.max(b).min(far));
            } else if low > 0.0 || high < 0.0 {
                return None;
            }
        }
        (near <= far).then_some([near, far])
    }

    /// The boxes of `size` that the ray passes between two distances, among those numbered `within`.
    fn walk(
        &self,
        within: SampleBox,
        size: DVec3,
        [near, far]: [f64; 2],
    ) -> impl Iterator<Item = IVec3> {
        let start = ((self.origin + self.direction * near) / size)
            .floor()
            .as_ivec3()
            .clamp(within.min(), within.max());
        let ahead = self.direction.cmpgt(DVec3::ZERO);
        std::iter::successors(Some(start), move |&at| {
            let walls = (at + IVec3::from(ahead)).as_dvec3() * size;
            let exits = DVec3::select(
                self.direction.cmpeq(DVec3::ZERO),
                DVec3::INFINITY,
                (walls - self.origin) / self.direction,
            );
            let axis = exits.min_position();
            let next = at + IVec3::AXES[axis] * if ahead.test(axis) { 1 } else { -1 };
            (exits[axis] <= far && within.contains(next)).then_some(next)
        })
    }
}
