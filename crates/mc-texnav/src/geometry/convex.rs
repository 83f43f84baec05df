//! Convex polygons.

use arrayvec::ArrayVec;
use glam::{DVec2, DVec3, Vec3Swizzles};

use super::{Rect, Span, edges, nearest_on_segment};

/// A triangle after some cuts, each of which adds at most one corner.
pub(crate) type Piece = ArrayVec<DVec3, 16>;

/// Keeps the part of `piece` where `side`, a linear function, is not negative.
#[inline]
pub(crate) fn cut(piece: &mut Piece, side: impl Fn(DVec3) -> f64) {
    let mut sides = [0.0; 16];
    let (mut any_kept, mut any_lost) = (false, false);
    for (&point, value) in piece.iter().zip(&mut sides) {
        *value = side(point);
        (any_kept, any_lost) = (any_kept | (*value >= 0.0), any_lost | (*value < 0.0));
    }
    if !any_kept {
        piece.clear();
    } else if any_lost {
        split(piece, &sides);
    }
}

fn split(piece: &mut Piece, sides: &[f64; 16]) {
    let mut kept = Piece::new();
    for ((a, b), (from, to)) in edges(piece).zip(edges(&sides[..piece.len()])) {
        if from >= 0.0 {
            let _ = kept.try_push(a);
        }
        if from * to < 0.0 {
            // From the kept end, so that both triangles on an edge get the same point.
            let _ = kept.try_push(if from > 0.0 {
                a + (b - a) * (from / (from - to))
            } else {
                b + (a - b) * (to / (to - from))
            });
        }
    }
    piece.clear();
    kept.iter().for_each(|&point| piece.push(point));
}

/// The side of a line that a polygon is on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HalfPlane {
    /// A unit vector.
    pub(crate) inwards: DVec2,
    /// How far inside the origin is.
    pub(crate) offset: f64,
}

impl HalfPlane {
    /// The left of the line from `a` to `b`.
    #[inline]
    pub(crate) fn left_of(a: DVec2, b: DVec2) -> Self {
        let inwards = (b - a).perp().normalize_or_zero();
        Self { inwards, offset: -inwards.dot(a) }
    }

    /// The sides of a box.
    #[inline]
    pub(crate) fn around([low, high]: Rect) -> [Self; 4] {
        let side = |inwards: DVec2, offset: f64| Self { inwards, offset };
        [
            side(DVec2::Y, -low.y),
            side(DVec2::NEG_X, high.x),
            side(DVec2::NEG_Y, high.y),
            side(DVec2::X, -low.x),
        ]
    }

    /// How far inside it a box is.
    #[inline]
    pub(crate) fn depths(&self, [low, high]: Rect) -> Span {
        let middle = self.depth((low + high) * 0.5);
        Span::new(middle, middle).grown(self.inwards.abs().dot((high - low) * 0.5))
    }

    /// How far inside `point` is.
    #[inline]
    pub(crate) fn depth(&self, point: DVec2) -> f64 {
        point.dot(self.inwards) + self.offset
    }
}

/// Keeps the part of `piece` that is over a convex polygon with its sides moved out by `margin`.
#[inline]
pub(crate) fn cut_to(piece: &mut Piece, sides: &[HalfPlane], margin: f64) {
    for side in sides {
        if !piece.is_empty() {
            cut(piece, |point| side.depth(point.xz()) + margin);
        }
    }
}

#[inline]
pub(crate) fn contains(polygon: &[DVec2], point: DVec2) -> bool {
    edges(polygon).all(|(a, b)| (b - a).perp_dot(point - a) >= 0.0)
}

/// The point of a convex polygon, inside or on its edge, that is nearest to `point`.
#[inline]
pub(crate) fn nearest(polygon: &[DVec2], point: DVec2) -> DVec2 {
    if contains(polygon, point) {
        return point;
    }
    let on_edges = edges(polygon).map(|(a, b)| nearest_on_segment(point, a, b));
    on_edges.fold(polygon[0], |best, next| {
        if next.distance_squared(point) < best.distance_squared(point) { next } else { best }
    })
}
