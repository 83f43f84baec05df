//! A square as 8 × 8 sample points, and shapes as the bits of the points inside them: the coverage
//! masks of Carpenter's A-buffer (1984). The outer points lie on the square's sides.

use std::f64::consts::SQRT_2;

use glam::{DVec2, Vec4};

use super::Rect;
use super::convex::HalfPlane;
use super::octagon::Extent;

/// Bit `x + 8 * z` is the point in column `x` and row `z`.
pub(crate) type Mask = u64;

/// For each of the octagon's axes, the points that are at least so many steps along it.
const FROM: [[Mask; 16]; 4] = {
    let (mut masks, mut bit) = ([[0; 16]; 4], 0);
    while bit < 64 {
        let (x, z, mut axis) = (bit % 8, bit / 8, 0);
        while axis < 4 {
            let mut steps = 0;
            while steps <= [x, x + z, z, 7 + z - x][axis] {
                masks[axis][steps] |= 1 << bit;
                steps += 1;
            }
            axis += 1;
        }
        bit += 1;
    }
    masks
};

#[derive(Clone, Copy, Default)]
pub(crate) struct Stencil {
    corner: DVec2,
    /// Metres between points.
    pub(crate) spacing: f64,
    /// Along each axis, where its first point is, and how many steps make a metre.
    starts: [f64; 4],
    rates: [f64; 4],
}

impl Stencil {
    pub(crate) fn over([low, high]: Rect) -> Self {
        let spacing = (high - low).max_element() / 7.0;
        let starts =
            [low.x, (low.x + low.y) / SQRT_2, low.y, (low.y - low.x - 7.0 * spacing) / SQRT_2];
        let rates = [1.0, SQRT_2, 1.0, SQRT_2].map(|rate| rate / spacing);
        Self { corner: low, spacing, starts, rates }
    }

    /// The points within `margin` of an extent.
    #[inline]
    pub(crate) fn within(&self, extent: &Extent, margin: f64) -> Mask {
        let mut mask = Mask::MAX;
        for (axis, span) in extent.spans().iter().enumerate() {
            // The first point past a place.
            let past = |place: f64| {
                let steps = (place - self.starts[axis]) * self.rates[axis] + 1.0;
                FROM[axis][super::Span::new(0.0, 15.0).clamp(steps) as usize & 15]
            };
            mask &= past(span.low - margin) & !past(span.high + margin);
        }
        mask
    }

    /// The points inside a side.
    #[inline]
    pub(crate) fn inside(&self, side: HalfPlane) -> Mask {
        let (first, rate) = (side.depth(self.corner), side.inwards * self.spacing);
        if first + 7.0 * rate.min(DVec2::ZERO).element_sum() >= 0.0 {
            return Mask::MAX;
        }
        let (first, rate) = (first as f32, rate.as_vec2());
        let near = Vec4::new(0.0, 1.0, 2.0, 3.0) * rate.x + first;
        let (mut halves, mut mask) = ([near, near + 4.0 * rate.x], 0);
        for row in 0..8 {
            let [near, far] = [halves[0], halves[1]].map(|half| half.cmpge(Vec4::ZERO).bitmask());
            mask |= Mask::from(near | far << 4) << (8 * row);
            halves = [halves[0] + rate.y, halves[1] + rate.y];
        }
        mask
    }

    /// The box round some points, of which there must be one.
    #[inline]
    pub(crate) fn rect(&self, mask: Mask) -> Rect {
        let columns = mask.to_le_bytes().into_iter().fold(0, |all, row| all | row);
        let at = |x: u32, z: u32| self.corner + DVec2::new(x.into(), z.into()) * self.spacing;
        [
            at(columns.trailing_zeros(), mask.trailing_zeros() / 8),
            at(7 - columns.leading_zeros(), 7 - mask.leading_zeros() / 8),
        ]
    }
}
