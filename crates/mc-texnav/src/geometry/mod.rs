//! Plane geometry. The plan is (x, z), and its polygons have their inside on the left, which seen
//! from above is clockwise.

pub(crate) mod clipper;
pub(crate) mod convex;
pub(crate) mod facing;
mod grid;
pub(crate) mod hull;
pub(crate) mod octagon;
pub(crate) mod outline;
pub(crate) mod pieces;
mod plane;
mod sets;
mod span;
pub(crate) mod stencil;
pub(crate) mod union;

use glam::DVec2;

pub(crate) use grid::Grid;
pub(crate) use plane::Plane;
pub(crate) use sets::Sets;
pub(crate) use span::Span;

/// A box in plan, as its lowest and highest corner.
pub(crate) type Rect = [DVec2; 2];

#[inline]
pub(crate) fn rect_around(points: impl IntoIterator<Item = DVec2>, margin: f64) -> Rect {
    let [low, high] = points
        .into_iter()
        .fold([DVec2::MAX, DVec2::MIN], |[low, high], point| [low.min(point), high.max(point)]);
    [low - margin, high + margin]
}

#[inline]
pub(crate) fn overlaps(a: Rect, b: Rect) -> bool {
    (a[0].x <= b[1].x) & (b[0].x <= a[1].x) & (a[0].y <= b[1].y) & (b[0].y <= a[1].y)
}

/// The corners of a box, as a polygon.
#[inline]
pub(crate) fn corners([low, high]: Rect) -> [DVec2; 4] {
    [low, low.with_x(high.x), high, low.with_y(high.y)]
}

/// Each point of a closed polygon with the one after it.
#[inline]
pub(crate) fn edges<T: Copy>(points: &[T]) -> impl Iterator<Item = (T, T)> + Clone {
    (0..points.len())
        .map(|index| (points[index], points[if index + 1 == points.len() { 0 } else { index + 1 }]))
}

#[inline]
pub(crate) fn nearest_on_segment(point: DVec2, a: DVec2, b: DVec2) -> DVec2 {
    let along = (point - a).dot(b - a) / (a.distance_squared(b) + f64::MIN_POSITIVE);
    a + (b - a) * Span::new(0.0, 1.0).clamp(along)
}

#[inline]
pub(crate) fn distance_to_segment(point: DVec2, a: DVec2, b: DVec2) -> f64 {
    point.distance(nearest_on_segment(point, a, b))
}

pub(crate) fn area(points: &[DVec2]) -> f64 {
    edges(points).map(|(a, b)| (a - points[0]).perp_dot(b - points[0])).sum::<f64>() / 2.0
}
