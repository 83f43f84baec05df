//! What to mesh, and how.

use glam::Vec3;
use mc_field::Solid;
use mc_field::internal::check_setting;

use crate::Error;

/// Which normals a mesh gets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Normals {
    /// The field's gradient at each vertex, for smooth shading.
    #[default]
    Gradient,
    /// Each triangle's own normal. Triangles then share no vertices.
    Flat,
    /// No normals, which is fastest.
    None,
}

/// Where a vertex lies on the edge that the surface crosses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Placement {
    /// Where the line between the two samples meets the iso level, to 2⁻¹⁶ of a cell, and at
    /// least 2⁻¹⁰ of a cell from either sample.
    #[default]
    Interpolated,
    /// In the middle, for a chiselled look.
    Midpoint,
}

/// The settings of a [`Mesher`](crate::Mesher) call.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct MeshSettings {
    pub(crate) iso: f32,
    pub(crate) solid: Solid,
    pub(crate) normals: Normals,
    pub(crate) placement: Placement,
    pub(crate) cell_size: Vec3,
    pub(crate) padding: usize,
    /// For the low and the high side, whether each axis is capped.
    pub(crate) caps: [[bool; 3]; 2],
    pub(crate) require_surface: bool,
    pub(crate) parallel: bool,
}

impl Default for MeshSettings {
    fn default() -> Self {
        Self::new()
    }
}

impl MeshSettings {
    /// Solid below zero, interpolated vertices, gradient normals, no padding and no caps.
    pub const fn new() -> Self {
        Self {
            iso: 0.0,
            solid: Solid::Below,
            normals: Normals::Gradient,
            placement: Placement::Interpolated,
            cell_size: Vec3::ONE,
            padding: 0,
            caps: [[false; 3]; 2],
            require_surface: false,
            parallel: true,
        }
    }

    /// Sets the value at which the surface lies.
    pub fn iso(self, iso: f32) -> Self {
        Self { iso, ..self }
    }

    /// Sets which side of the iso level is solid.
    pub fn solid(self, solid: Solid) -> Self {
        Self { solid, ..self }
    }

    /// Sets which normals the mesh gets.
    pub fn normals(self, normals: Normals) -> Self {
        Self { normals, ..self }
    }

    /// Sets where vertices lie on their edges.
    pub fn placement(self, placement: Placement) -> Self {
        Self { placement, ..self }
    }

    /// Sets the distance between samples: 10⁻⁹ to 10⁹. Default 1.
    pub fn cell_size(self, cell_size: f32) -> Self {
        self.cell_sizes([cell_size; 3])
    }

    /// Sets a [`cell_size`](Self::cell_size) for each axis, as scans have.
    pub fn cell_sizes(self, cell_sizes: impl Into<Vec3>) -> Self {
        Self { cell_size: cell_sizes.into(), ..self }
    }

    /// Leaves this many layers of samples on every side unmeshed, and puts the origin at the first
    /// sample inside them. One layer makes normals agree between [chunks](crate#chunks).
    pub fn padding(self, padding: usize) -> Self {
        Self { padding, ..self }
    }

    /// Caps the surface where solid meets the edge of the grid, so that the mesh is always closed.
    pub fn closed(self, closed: bool) -> Self {
        self.closed_sides([closed; 3], [closed; 3])
    }

    /// Caps only some sides: those where x, y or z is lowest, and those where it is highest.
    pub fn closed_sides(self, low: impl Into<[bool; 3]>, high: impl Into<[bool; 3]>) -> Self {
        Self { caps: [low.into(), high.into()], ..self }
    }

    /// Makes it an error, which gives the samples' range, when none of them is on the other side
    /// of the iso level. By default that gives an empty mesh, or only caps.
    pub fn require_surface(self, require_surface: bool) -> Self {
        Self { require_surface, ..self }
    }

    /// Sets whether grids of over half a million samples are spread over the current rayon pool.
    /// Default `true`; with `false` everything runs on the calling thread.
    pub fn parallel(self, parallel: bool) -> Self {
        Self { parallel, ..self }
    }

    pub(crate) fn check(&self, dims: [usize; 3]) -> Result<(), Error> {
        check_setting("the iso level", self.iso, f32::MIN.into()..=f32::MAX.into())?;
        // Compared as `f32` first, in which 10⁻⁹ is a little less than in `f64`.
        for size in
            self.cell_size.to_array().into_iter().filter(|size| !(1e-9..=1e9).contains(size))
        {
            check_setting("the cell size", size, 1e-9..=1e9)?;
        }
        let needed = self.padding.saturating_add(1).saturating_mul(2);
        if dims.iter().any(|&side| side < needed) {
            return Err(Error::NoCells { dims, needed });
        }
        Ok(())
    }

    /// Whether a sample is solid.
    #[inline(always)]
    pub(crate) fn is_solid(&self, sample: f32) -> bool {
        sample * self.solid.sign() < self.iso * self.solid.sign()
    }
}
