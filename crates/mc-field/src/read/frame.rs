//! Where a file puts its samples.

use glam::{DMat3, DVec3, Vec3};

/// The spacing, the directions and the origin that a file gives its samples. Only NRRD gives any.
///
/// A point `p` of a mesh made with these cell sizes lies at `origin + directions * p` in the file's
/// own coordinates. A heightmap's columns are its x axis, its heights y and its rows z.
///
/// ```no_run
/// let (dataset, frame) = mc_field::Reader::new().open_with_frame("scan.nrrd")?;
/// let is_mirrored = frame.directions().determinant() < 0.0;
/// # Ok::<(), mc_field::ReadError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    pub(super) cell_sizes: Vec3,
    pub(super) directions: DMat3,
    pub(super) origin: DVec3,
}

impl Default for Frame {
    fn default() -> Self {
        Self { cell_sizes: Vec3::ONE, directions: DMat3::IDENTITY, origin: DVec3::ZERO }
    }
}

impl Frame {
    /// The distance between samples along each axis. A heightmap's is 1 along y.
    pub fn cell_sizes(&self) -> Vec3 {
        self.cell_sizes
    }

    /// The unit vector of each axis, as a column. They may be sheared or left-handed.
    pub fn directions(&self) -> DMat3 {
        self.directions
    }

    /// Where the first sample is, or for a heightmap its first pixel at height zero.
    pub fn origin(&self) -> DVec3 {
        self.origin
    }
}
