//! The trait for anything that can be sampled.

use std::ops::RangeInclusive;
use std::sync::Arc;

use glam::DVec3;

use crate::{Block, Error, Region};

/// A value at every lattice point: negative in solid ground, zero or positive in air.
///
/// Any closure from a [`DVec3`] to an `f32` is a field. Implement the trait to write materials,
/// to share work between samples or to give bounds:
///
/// ```
/// use std::ops::RangeInclusive;
/// use mc_field::{Block, Error, Field, Region};
///
/// /// Flat ground, with material 1 below y = -4.
/// struct Plain;
///
/// impl Field for Plain {
///     fn fill(&self, block: &mut Block) -> Result<(), Error> {
///         let points = block.region().points();
///         let (values, materials) = block.values_and_materials_mut();
///         for (index, point) in points.enumerate() {
///             values[index] = point.y as f32 - 0.5;
///             materials[index] = u8::from(point.y < -4);
///         }
///         Ok(())
///     }
///
///     fn bounds(&self, region: Region) -> RangeInclusive<f32> {
///         region.origin().y as f32 - 0.5..=region.last().y as f32 - 0.5
///     }
/// }
/// ```
pub trait Field: Send + Sync {
    /// Writes the value, and optionally the material, of every point in the block's region.
    ///
    /// A point's result must not depend on the region it is asked for in, or chunks will not
    /// meet. Callers reach this through [`Block::sample`].
    fn fill(&self, block: &mut Block) -> Result<(), Error>;

    /// A range that holds every value that `fill` would write for `region`.
    ///
    /// It may be loose. Where it excludes the surface, callers skip sampling. The default is
    /// unbounded.
    fn bounds(&self, region: Region) -> RangeInclusive<f32> {
        let _ = region;
        UNBOUNDED
    }
}

pub(crate) const UNBOUNDED: RangeInclusive<f32> = f32::NEG_INFINITY..=f32::INFINITY;

/// `low..=high` with room for the rounding errors of the `f32` sums that it bounds.
pub(crate) fn widened(low: f32, high: f32) -> RangeInclusive<f32> {
    let slack = |value: f32| 1e-4 + value.abs() * 1e-5;
    low - slack(low)..=high + slack(high)
}

impl<F: Fn(DVec3) -> f32 + Send + Sync> Field for F {
    fn fill(&self, block: &mut Block) -> Result<(), Error> {
        let values = &mut *block.values;
        block
            .region
            .points()
            .enumerate()
            .for_each(|(index, point)| values[index] = self(point.as_dvec3()));
        Ok(())
    }
}

impl<F: Field + ?Sized> Field for Arc<F> {
    fn fill(&self, block: &mut Block) -> Result<(), Error> {
        (**self).fill(block)
    }

    fn bounds(&self, region: Region) -> RangeInclusive<f32> {
        (**self).bounds(region)
    }
}

/// Which side of an iso level is solid. A sample equal to the level is air either way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Solid {
    /// Lower values are solid, as in a signed distance field.
    #[default]
    Below,
    /// Higher values are solid, as in a density scan.
    Above,
}

impl Solid {
    /// The factor, 1 or −1, that makes `value − iso` negative in solid ground.
    pub fn sign(self) -> f32 {
        match self {
            Self::Below => 1.0,
            Self::Above => -1.0,
        }
    }
}
