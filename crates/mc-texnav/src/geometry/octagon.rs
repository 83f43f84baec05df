//! Growing convex shapes by a regular octagon, which stands in for a disc.
//!
//! A Minkowski sum with one fixed polygon is the same however a surface is cut into triangles, and
//! its sides are those of the shape and eight more (a discrete oriented polytope: Klosowski et al., 1998).

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use glam::DVec2;

use super::convex::HalfPlane;
use super::{Rect, Span};

/// How far its corners are from its middle, if its sides are 1 from it.
pub(crate) const CORNER: f64 = 1.082_392_200_292_394;

/// The normals of four of its sides, each an eighth of a turn left of the last.
pub(crate) const AXES: [DVec2; 4] = [
    DVec2::X,
    DVec2::new(FRAC_1_SQRT_2, FRAC_1_SQRT_2),
    DVec2::Y,
    DVec2::new(-FRAC_1_SQRT_2, FRAC_1_SQRT_2),
];

/// How far it reaches along a unit vector, if its sides are 1 from its middle.
#[inline]
pub(crate) fn reach(direction: DVec2) -> f64 {
    let size = direction.abs();
    size.max_element() + (SQRT_2 - 1.0) * size.min_element()
}

/// The extent of a shape along each of the [`AXES`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent([Span; 4]);

impl Extent {
    pub(crate) const EMPTY: Self = Self([Span::EMPTY; 4]);

    #[inline]
    pub(crate) fn of(points: &[DVec2]) -> Self {
        let [straight, askew] = [
            super::rect_around(points.iter().copied(), 0.0),
            super::rect_around(
                points.iter().map(|at| DVec2::new(at.x + at.y, at.y - at.x) * FRAC_1_SQRT_2),
                0.0,
            ),
        ];
        let along = |[low, high]: Rect, axis: usize| Span::new(low[axis], high[axis]);
        Self([along(straight, 0), along(askew, 0), along(straight, 1), along(askew, 1)])
    }

    #[inline]
    pub(crate) fn union(&self, other: &Self) -> Self {
        Self(std::array::from_fn(|axis| self.0[axis].union(other.0[axis])))
    }

    #[inline]
    pub(crate) fn spans(&self) -> &[Span; 4] {
        &self.0
    }

    /// Whether the two are no more than `margin` apart along every axis.
    #[inline]
    pub(crate) fn is_near(&self, other: &Self, margin: f64) -> bool {
        self.0
            .iter()
            .zip(&other.0)
            .fold(true, |all, (own, &other)| all & (own.gap(other) <= margin))
    }

    /// Adds those of its sides, moved out by `margin`, that some of `other` is outside.
    #[inline]
    pub(crate) fn add_sides_across(&self, other: &Self, margin: f64, sides: &mut Vec<HalfPlane>) {
        for axis in [0, 2, 1, 3] {
            let (own, other) = (self.0[axis].grown(margin), other.0[axis]);
            if own.low > other.low {
                sides.push(HalfPlane { inwards: AXES[axis], offset: -own.low });
            }
            if own.high < other.high {
                sides.push(HalfPlane { inwards: -AXES[axis], offset: own.high });
            }
        }
    }

    #[inline]
    pub(crate) fn rect(&self) -> Rect {
        let [x, _, z, _] = self.0;
        [DVec2::new(x.low, z.low), DVec2::new(x.high, z.high)]
    }

    /// Its sides, moved out by `margin`.
    #[inline]
    pub(crate) fn sides(&self, margin: f64) -> [HalfPlane; 8] {
        // Those along x and z come first: they cut the most from a cell.
        let low =
            |axis: usize| HalfPlane { inwards: AXES[axis], offset: margin - self.0[axis].low };
        let high =
            |axis: usize| HalfPlane { inwards: -AXES[axis], offset: margin + self.0[axis].high };
        [low(0), high(0), low(2), high(2), low(1), high(1), low(3), high(3)]
    }
}

/// The side of a shape, once that has grown by an octagon whose sides are `margin` from its middle.
#[inline]
pub(crate) fn grown(side: HalfPlane, margin: f64) -> HalfPlane {
    HalfPlane { offset: side.offset + margin * reach(side.inwards), ..side }
}

/// Its corner that is farthest along a direction, if its sides are 1 from its middle.
pub(crate) fn corner_towards(direction: DVec2) -> DVec2 {
    let (size, short) = (direction.abs(), SQRT_2 - 1.0);
    direction.signum()
        * if size.x > size.y { DVec2::new(1.0, short) } else { DVec2::new(short, 1.0) }
}
