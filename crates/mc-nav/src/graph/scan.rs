//! Finding the nodes in a box of samples.
//!
//! Each column of samples becomes one integer of solid bits, so every test of headroom or
//! clearance runs on a whole column at once.

use glam::{IVec3, Vec3};
use mc_chunks::mc_mesh::internal::edge_crossing;
use mc_chunks::{ReadBuffer, SampleBox, World};

use super::{Ground, widened};
use crate::Error;
use crate::profile::{MAX_RISE, Rules};

/// A node's sample and its ground.
pub(crate) type Found = (IVec3, Ground);

impl Rules {
    /// How far from a node, in plan, below and above, a sample can still affect it.
    pub(crate) fn influence(&self) -> (i32, i32, i32) {
        let (reach, has_slope) = (self.radius as i32, i32::from(self.min_normal_y.is_some()));
        let (down, up) = self.give(reach);
        (reach.max(has_slope), down.max(has_slope), (self.height + self.span().max(up)).max(2))
    }

    /// How far below and above a node's own room the room may start in a column `distance` away,
    /// and still count as the same ground sloping.
    fn give(&self, distance: i32) -> (i32, i32) {
        let rise = (distance * self.climb.max(1)).min(MAX_RISE);
        (rise.min(self.height - 1), rise)
    }

    /// The nodes in `area`, which is within one tile, in the order of their `local` positions.
    pub(crate) fn scan(
        &self,
        world: &World,
        area: SampleBox,
        buffer: &mut ReadBuffer,
    ) -> Result<Vec<Found>, Error> {
        let (across, below, above) = self.influence();
        let Some(seen) = widened(area, across, below, above).intersection(world.bounds()) else {
            return Ok(Vec::new());
        };
        let [nx, ny, nz] = seen.dims();
        let mut grid = world.read_near_surface(seen, buffer)?;
        // Ground that the world's top cuts off is stood on too, and may be far from any surface.
        let is_cut = |slab: &[f32]| slab[nx * (ny - 1)..].iter().any(|&value| value < 0.0);
        if area.max().y == world.bounds().max().y
            && grid.samples().chunks_exact(nx * ny).any(is_cut)
        {
            grid = world.read(seen, buffer)?;
        }

        // Bit y of a column is that sample. Above and beside the world is air.
        let mut solid = vec![0_u128; nx * nz];
        let mut word = vec![0_u32; nx];
        for (columns, slab) in solid.chunks_exact_mut(nx).zip(grid.samples().chunks_exact(nx * ny))
        {
            for (first, rows) in (0..).step_by(32).zip(slab.chunks(32 * nx)) {
                word.fill(0);
                for (y, row) in rows.chunks_exact(nx).enumerate() {
                    word.iter_mut()
                        .zip(row)
                        .for_each(|(word, &value)| *word |= u32::from(value < 0.0) << y);
                }
                columns
                    .iter_mut()
                    .zip(&word)
                    .for_each(|(column, &word)| *column |= u128::from(word) << first);
            }
        }
        // Bit y says that the samples above y have room for the agent.
        let room: Vec<u128> = solid
            .iter()
            .map(|solid| (1..=self.height).fold(!0, |room, up| room & !(solid >> up)))
            .collect();

        let [first, last] = [area.min(), area.max()]
            .map(|corner| (corner - seen.min()).to_array().map(|c| c as usize));
        let wanted = (u128::MAX << first[1]) & (u128::MAX >> (127 - last[1]));
        let mut found = Vec::new();
        for (x, z) in (first[2]..=last[2]).flat_map(|z| (first[0]..=last[0]).map(move |x| (x, z))) {
            let column = x + nx * z;
            let mut floors = solid[column] & room[column] & wanted;
            if floors != 0 && self.radius >= 1.0 {
                floors &= self.clearance(&room, [nx, nz], [x, z]);
            }
            while floors != 0 {
                let y = floors.trailing_zeros() as usize;
                floors &= floors - 1;
                let material = grid.material([x, y, z]).unwrap_or(0);
                let lift = grid
                    .get([x, y, z])
                    .zip(grid.get([x, y + 1, z]))
                    .map_or(0.0, |(low, high)| edge_crossing(low, high));
                let is_level = self.min_normal_y.is_none_or(|least| {
                    grid.gradient(Vec3::new(x as f32, y as f32 + lift, z as f32))
                        .normalize_or(Vec3::Y)
                        .y
                        >= least
                });
                if is_level && self.weights[usize::from(material)] != 0 {
                    let headroom = (solid[column] >> (y + 1))
                        .trailing_zeros()
                        .min((self.height + self.span()) as u32);
                    let ground = Ground {
                        material,
                        lift: (lift * 256.0 + 0.5) as u8,
                        state: headroom as u8,
                    };
                    found.push((seen.min() + IVec3::new(x as i32, y as i32, z as i32), ground));
                }
            }
        }
        Ok(found)
    }

    /// The heights in column `[x, z]` at which every column within the radius has room nearby.
    fn clearance(&self, room: &[u128], [nx, nz]: [usize; 2], [x, z]: [usize; 2]) -> u128 {
        let (reach, mut clear) = (self.radius as usize, u128::MAX);
        for other_z in z.saturating_sub(reach)..nz.min(z + reach + 1) {
            for other_x in x.saturating_sub(reach)..nx.min(x + reach + 1) {
                let (dx, dz) = (x.abs_diff(other_x) as i32, z.abs_diff(other_z) as i32);
                if f64::from(dx * dx + dz * dz) <= self.radius * self.radius {
                    let ((down, up), room) = (self.give(dx.max(dz)), room[other_x + nx * other_z]);
                    clear &= (0..=down).fold(0, |near, by| near | room << by)
                        | (1..=up).fold(0, |near, by| near | room >> by);
                }
            }
        }
        clear
    }
}
