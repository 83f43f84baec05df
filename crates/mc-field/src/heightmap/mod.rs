//! A height for each point of a plan.

#[cfg(feature = "serde")]
mod stored;

use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::Error;
use crate::error::check_length;
use crate::grid::range_of;

/// A rectangle of finite heights. Column `c` and row `r` lie at x = `c`, z = `r`.
///
/// Clones share their heights. [`Terrain::from_heightmap`](crate::Terrain::from_heightmap) makes
/// it a field.
#[derive(Clone, PartialEq)]
pub struct Heightmap {
    dims: [usize; 2],
    heights: Arc<Vec<f32>>,
    range: RangeInclusive<f32>,
}

impl Heightmap {
    /// Takes `heights`, row after row, as a map of `[columns, rows]`.
    pub fn new(dims: [usize; 2], heights: impl Into<Vec<f32>>) -> Result<Self, Error> {
        let ([columns, rows], heights) = (dims, heights.into());
        check_length("heights", [columns, 1, rows], heights.len())?;
        if let Some(index) = heights.iter().position(|height| !height.is_finite()) {
            return Err(Error::NotFinite {
                column: index % columns,
                row: index / columns,
                value: heights[index],
            });
        }
        Ok(Self { dims, range: range_of(heights.iter().copied()), heights: Arc::new(heights) })
    }

    /// The number of columns and of rows.
    pub fn dims(&self) -> [usize; 2] {
        self.dims
    }

    /// All heights, row after row.
    pub fn heights(&self) -> &[f32] {
        &self.heights
    }

    /// The lowest and highest height.
    pub fn range(&self) -> RangeInclusive<f32> {
        self.range.clone()
    }

    /// The height at a point of the plan. The map's rim extends outwards for ever.
    pub(crate) fn at(&self, x: i64, z: i64) -> f32 {
        let [columns, rows] = self.dims();
        let clamp = |coordinate: i64, side: usize| coordinate.clamp(0, side as i64 - 1) as usize;
        self.heights()[clamp(x, columns) + columns * clamp(z, rows)]
    }
}

impl std::fmt::Debug for Heightmap {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Heightmap").field("dims", &self.dims()).field("range", &self.range).finish()
    }
}
