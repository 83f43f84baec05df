//! Walls: convex shapes in plan that the agent keeps its radius from.
//!
//! Several become their convex hull wherever that changes what they erode by less than the tolerance.
//! So a long wall is one shape however it was divided, and a heap of small things is a few.

use glam::DVec2;

use super::body::{BESIDE, Body};
use super::heap::{Heap, one_line};
use crate::geometry::hull::SAME;
use crate::geometry::{Rect, Span, edges, nearest_on_segment, overlaps, rect_around};

pub(super) const MAX_CORNERS: usize = 8;
/// A floor within this many metres of a wall's height is its own.
pub(super) const LEVEL: f64 = 0.03;
/// The least that an obstacle erodes, in metres. A wall may have no thickness, and the floors on
/// its two sides must not count as touching.
const THINNEST: f64 = 1.0 / 128.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum WallKind {
    Obstacle,
    Drop,
    /// The path of a foot beside a drop.
    Fence,
}

#[derive(Clone, Copy)]
pub(super) struct Wall {
    /// With its inside on the left. One or two make a point or a line.
    corners: [DVec2; MAX_CORNERS],
    count: usize,
    pub(super) rect: Rect,
    /// Those of the floor that it bounds.
    pub(super) heights: Span,
    pub(super) kind: WallKind,
    /// The most that it erodes beyond what its parts would.
    pub(super) slack: f64,
}

impl WallKind {
    /// How far ground keeps from such a wall.
    #[inline]
    pub(super) fn radius(self, body: &Body) -> f64 {
        match self {
            Self::Obstacle => body.radius.max(THINNEST),
            Self::Drop => body.radius,
            Self::Fence => body.foot + BESIDE,
        }
    }
}

impl Wall {
    /// A wall with the corners of a convex polygon, of which there are at most [`MAX_CORNERS`].
    #[inline]
    pub(super) fn new(points: &[DVec2], heights: Span, kind: WallKind, slack: f64) -> Self {
        let mut corners = [DVec2::ZERO; MAX_CORNERS];
        corners.iter_mut().zip(points).for_each(|(own, &point)| *own = point);
        let rect = rect_around(points.iter().copied(), 0.0);
        Self { corners, count: points.len(), rect, heights, kind, slack }
    }

    #[inline]
    pub(super) fn corners(&self) -> &[DVec2] {
        &self.corners[..self.count]
    }

    /// Its point that is nearest to `at`.
    #[inline]
    pub(super) fn nearest(&self, at: DVec2) -> DVec2 {
        if self.count <= 2 {
            return nearest_on_segment(at, self.corners[0], self.corners[self.count - 1]);
        }
        let (mut nearest, mut least, mut a) = (at, f64::INFINITY, self.corners[self.count - 1]);
        for &b in self.corners() {
            if (b - a).perp_dot(at - a) < 0.0 {
                let point = nearest_on_segment(at, a, b);
                if point.distance_squared(at) < least {
                    (nearest, least) = (point, point.distance_squared(at));
                }
            }
            a = b;
        }
        nearest
    }

    /// Whether all of `points` are within `margin` of it.
    #[inline]
    pub(super) fn is_near_all(&self, points: &[DVec2], margin: f64) -> bool {
        for &point in points {
            if self.nearest(point).distance_squared(point) > margin * margin {
                return false;
            }
        }
        true
    }

    /// Whether it holds all of `points`, whose box is `rect`.
    #[inline]
    pub(super) fn holds(&self, points: &[DVec2], rect: Rect) -> bool {
        let margin = 4.0 * SAME;
        ((self.rect[0] - margin).cmple(rect[0]) & rect[1].cmple(self.rect[1] + margin)).all()
            && self.is_near_all(points, margin)
    }

    /// Whether it holds all that two boxes share.
    #[inline]
    pub(super) fn holds_box(&self, a: Rect, b: Rect) -> bool {
        let rect = [a[0].max(b[0]), a[1].min(b[1])];
        self.holds(&crate::geometry::corners(rect), rect)
    }

    /// Whether it is an obstacle, and `other` a drop at its foot.
    #[inline]
    pub(super) fn stands_for(&self, other: &Self) -> bool {
        let heights = self.heights.grown(LEVEL);
        self.kind == WallKind::Obstacle
            && other.kind == WallKind::Drop
            && heights.low <= other.heights.low
            && other.heights.high <= heights.high
            && self.holds(other.corners(), other.rect)
    }

    /// Becomes the hull of itself and `other`, if that erodes little more than the two do.
    #[inline]
    pub(super) fn absorb(&mut self, other: &Self, body: &Body, heap: &mut Heap) -> bool {
        // One wall stays near one height, so that it is plain which storey it belongs to.
        let heights = self.heights.union(other.heights);
        let is_absorbed = self.kind == other.kind
            && overlaps(rect_around(self.rect, body.widest_pocket), other.rect)
            && heights.length()
                <= (body.head / 4.0).max(self.heights.length()).max(other.heights.length())
            && self.widen(other, body, heap);
        if is_absorbed {
            self.heights = heights;
        }
        is_absorbed
    }

    fn widen(&mut self, other: &Self, body: &Body, heap: &mut Heap) -> bool {
        if let (&[a, b], &[c, d]) = (self.corners(), other.corners())
            && let Some(line) = one_line([a, b], [c, d])
        {
            *self = Self::new(&line, self.heights, self.kind, self.slack.max(other.slack));
            return true;
        }
        if self.holds(other.corners(), other.rect) {
            return true;
        }
        if other.holds(self.corners(), self.rect) {
            *self = *other;
            return true;
        }
        // Most pairs are told apart by a point between them that is far from both.
        let limit = body.widest_pocket / 2.0 + body.tolerance;
        let [own, others] = [&*self, other].map(|wall| (wall.rect[0] + wall.rect[1]) * 0.5);
        let farthest = |wall: &Self, from: DVec2| {
            let is_farther =
                |a: DVec2, b: DVec2| a.distance_squared(from) > b.distance_squared(from);
            wall.corners().iter().fold(from, |a, &b| if is_farther(a, b) { a } else { b })
        };
        let (from, to) = (farthest(self, others), farthest(other, own));
        if from.distance_squared(to) > 4.0 * limit * limit {
            let middle = [from.midpoint(to)];
            if !self.is_near_all(&middle, limit) && !other.is_near_all(&middle, limit) {
                return false;
            }
        }

        heap.join([self, other], body).map(|merged| *self = merged).is_some()
    }

    /// Whether some of a box that its own box is near may be within `reach` of it.
    #[inline]
    pub(super) fn may_reach(&self, [low, high]: Rect, reach: f64) -> bool {
        let (middle, half) = (low.midpoint(high), (high - low) / 2.0);
        edges(self.corners()).all(|(a, b)| {
            let depth = (b - a).perp_dot(middle - a) + (b - a).perp().abs().dot(half);
            depth >= 0.0 || depth * depth <= reach * reach * a.distance_squared(b)
        })
    }
}
