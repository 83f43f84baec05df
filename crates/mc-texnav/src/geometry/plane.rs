//! Planes that are not upright.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::convex::HalfPlane;
use super::{Rect, Span};

/// A gradient past this is upright. Heights from it could overflow.
const STEEPEST: f64 = 1e12;

/// A plane as a height over the plan.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plane {
    through: DVec3,
    pub(crate) gradient: DVec2,
}

impl Plane {
    /// The plane of a triangle. One that is upright gives a level plane through its first corner.
    pub(crate) fn of([a, b, c]: [DVec3; 3]) -> Self {
        let normal = (b - a).cross(c - a);
        Self {
            through: a,
            gradient: Some(-normal.xz() / normal.y)
                .filter(|gradient| gradient.length_squared() < STEEPEST * STEEPEST)
                .unwrap_or_default(),
        }
    }

    #[inline]
    pub(crate) fn height(&self, at: DVec2) -> f64 {
        self.through.y + (at - self.through.xz()).dot(self.gradient)
    }

    /// Its heights over a box.
    #[inline]
    pub(crate) fn over(&self, [low, high]: Rect) -> Span {
        let middle = self.height((low + high) * 0.5);
        Span::new(middle, middle).grown(self.gradient.abs().dot((high - low) * 0.5))
    }

    /// How far it is above another plane, over a box.
    #[inline]
    pub(crate) fn above(&self, other: &Self, rect: Rect) -> Span {
        self.less(other).over(rect)
    }

    /// Where it is at least `rise` above a plane that is not parallel to it.
    pub(crate) fn where_above(&self, other: &Self, rise: f64) -> HalfPlane {
        let difference = self.less(other);
        let scale = difference.gradient.length().max(1e-12).recip();
        HalfPlane {
            inwards: difference.gradient * scale,
            offset: (difference.height(DVec2::ZERO) - rise) * scale,
        }
    }

    #[inline]
    fn less(&self, other: &Self) -> Self {
        let through = self.through.with_y(self.through.y - other.height(self.through.xz()));
        Self { through, gradient: self.gradient - other.gradient }
    }
}
