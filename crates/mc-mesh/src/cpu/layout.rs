//! What every stage needs to know about the grid.

use fearless_simd::Level;
use glam::Vec3;

use crate::MeshSettings;

/// Samples in a segment. Positions within one fit a `u16`.
pub(super) const SEGMENT: usize = 8192;
/// Words of sign bits in a segment.
pub(super) const WORDS: usize = SEGMENT / 64;

/// The least distance from a vertex to a sample, in cells.
pub(super) const CLEARANCE: f32 = 1.0 / 1024.0;

/// Where a grid lies in the output, in cells.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    /// The position of the first sample inside the padding.
    pub(crate) origin: Vec3,
    /// The largest coordinate along each axis, here or in any grid that this one must meet.
    pub(crate) reach: Vec3,
}

impl Frame {
    pub(crate) fn of_grid(dims: [usize; 3]) -> Self {
        Self { origin: Vec3::ZERO, reach: dims.map(|side| side as f32).into() }
    }

    /// How far vertices keep from the samples: enough that `f32` never rounds two together, which
    /// would leave a triangle with no area.
    pub(crate) fn clearance(self, axis: usize) -> f32 {
        CLEARANCE.max((self.reach[axis] as u32).next_power_of_two() as f32 / (1 << 22) as f32)
    }
}

/// One call of the mesher.
pub(super) struct Job<'a> {
    pub(super) dims: [usize; 3],
    pub(super) strides: [usize; 3],
    pub(super) frame: Frame,
    pub(super) settings: &'a MeshSettings,
    pub(super) level: Level,
    pub(super) threads: usize,
    pub(super) segments: usize,
}

impl<'a> Job<'a> {
    pub(super) fn new(
        dims: [usize; 3],
        frame: Frame,
        settings: &'a MeshSettings,
        level: Level,
        threads: usize,
    ) -> Self {
        let strides = [1, dims[0], dims[0] * dims[1]];
        Self {
            dims,
            strides,
            frame,
            settings,
            level,
            threads,
            segments: (strides[2] * dims[2]).div_ceil(SEGMENT),
        }
    }

    /// How many pieces a stage is cut into: more than threads, so that one slow thread holds up little.
    pub(super) fn pieces(&self) -> usize {
        if self.threads > 1 { 4 * self.threads } else { 1 }
    }

    /// How far a cell's corner is from its first, in the flat array.
    #[inline(always)]
    pub(super) fn corner_offset(&self, corner: usize) -> usize {
        (corner & 1) + (corner >> 1 & 1) * self.strides[1] + (corner >> 2) * self.strides[2]
    }

    /// The last coordinate along `axis` that is inside the padding.
    pub(super) fn last(&self, axis: usize) -> usize {
        self.dims[axis] - 1 - self.settings.padding
    }

    pub(super) fn coordinates(&self, index: usize) -> [usize; 3] {
        [index % self.dims[0], index / self.dims[0] % self.dims[1], index / self.strides[2]]
    }

    /// What to add to a sample's coordinates to get its place in the output, in cells.
    pub(super) fn shift(&self) -> Vec3 {
        self.frame.origin - self.settings.padding as f32
    }
}
