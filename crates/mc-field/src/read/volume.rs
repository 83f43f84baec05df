//! A volume as a file held it.

use glam::Vec3;

use crate::{AnyGrid, Grid};

/// A grid read from a file, in the file's own sample type.
#[derive(Clone, Debug)]
pub struct Volume {
    pub(super) samples: Samples,
    pub(super) spacing: Vec3,
}

#[derive(Clone, Debug)]
#[cfg_attr(
    not(any(feature = "raw", feature = "npy", feature = "nrrd")),
    allow(dead_code, reason = "a PNG is never a volume")
)]
pub(super) enum Samples {
    F32(Grid<f32>),
    I16(Grid<i16>),
    U16(Grid<u16>),
    U8(Grid<u8>),
}

impl Volume {
    /// The samples.
    pub fn grid(&self) -> AnyGrid<'_> {
        match &self.samples {
            Samples::F32(grid) => grid.into(),
            Samples::I16(grid) => grid.into(),
            Samples::U16(grid) => grid.into(),
            Samples::U8(grid) => grid.into(),
        }
    }

    /// The distance between samples along each axis: 1 unless the file gives it.
    pub fn cell_sizes(&self) -> Vec3 {
        self.spacing
    }
}
