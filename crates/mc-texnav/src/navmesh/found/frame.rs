//! Coordinates that look out from an edge: x runs along it, y is up, and z points away from its ground.

use glam::{DVec2, DVec3, Vec3Swizzles};

use crate::geometry::{Rect, Span, corners, rect_around};

#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    origin: DVec2,
    along: DVec2,
    out: DVec2,
}

/// A box in a frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct Zone {
    pub(super) along: Span,
    pub(super) heights: Span,
    pub(super) out: Span,
}

impl Frame {
    /// `out` is a unit vector. An edge that has its ground on the left runs along the frame.
    pub(super) fn new(origin: DVec2, out: DVec2) -> Self {
        Self { origin, along: out.perp(), out }
    }

    /// The same, for points that are measured from `base`.
    pub(super) fn based_on(self, base: DVec2) -> Self {
        Self { origin: self.origin - base, ..self }
    }

    #[inline]
    pub(super) fn local(&self, at: DVec2) -> DVec2 {
        DVec2::new(self.along.dot(at - self.origin), self.out.dot(at - self.origin))
    }

    #[inline]
    pub(super) fn local_point(&self, point: DVec3) -> DVec3 {
        self.local(point.xz()).extend(point.y).xzy()
    }

    #[inline]
    pub(super) fn place(&self, along: f64, out: f64) -> DVec2 {
        self.origin + self.along * along + self.out * out
    }

    /// The box in plan round one of its own.
    pub(super) fn rect(&self, along: Span, out: Span) -> Rect {
        let own = [DVec2::new(along.low, out.low), DVec2::new(along.high, out.high)];
        rect_around(corners(own).map(|at| self.place(at.x, at.y)), 1e-3)
    }

    /// Whether a box of the world may touch a zone.
    #[inline]
    pub(super) fn may_touch(&self, zone: &Zone, low: DVec3, high: DVec3) -> bool {
        let (middle, half) = (self.local(low.xz().midpoint(high.xz())), (high - low).xz() / 2.0);
        (zone.heights.gap(Span::new(low.y, high.y)) <= 0.0)
            & (zone.along.gap(Span::new(middle.x, middle.x)) <= self.along.abs().dot(half))
            & (zone.out.gap(Span::new(middle.y, middle.y)) <= self.out.abs().dot(half))
    }
}

impl Zone {
    #[inline]
    pub(super) fn around([a, b, c]: [DVec3; 3]) -> Self {
        Self {
            along: Span::of([a.x, b.x, c.x]),
            heights: Span::of([a.y, b.y, c.y]),
            out: Span::of([a.z, b.z, c.z]),
        }
    }

    #[inline]
    pub(super) fn touches(&self, other: &Self) -> bool {
        (self.along.gap(other.along) <= 0.0)
            & (self.heights.gap(other.heights) <= 0.0)
            & (self.out.gap(other.out) <= 0.0)
    }
}
