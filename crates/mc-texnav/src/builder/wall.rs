//! Walls: convex shapes in plan that the agent keeps its radius from.
//!
//! Two become their convex hull wherever that changes what they erode by less than the tolerance.
//! So a long wall is one shape however it was divided, and a heap of small things is a few.

use arrayvec::ArrayVec;
use glam::DVec2;

use super::body::{BESIDE, Body};
use crate::geometry::hull::{self, SAME};
use crate::geometry::{Rect, Span, edges, nearest_on_segment, overlaps, rect_around};

const MAX_CORNERS: usize = 8;
/// The least that an obstacle erodes, in metres. A wall may have no thickness, and the floors on
/// its two sides must not count as touching.
const THINNEST: f64 = 1.0 / 128.0;
/// A new wall is compared with so many of the latest in its cell.
const RECENT: usize = 12;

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
    slack: f64,
}

type Corners = ArrayVec<DVec2, { hull::MAX_POINTS + 1 }>;

impl Wall {
    /// The hull of the corners of a convex polygon, which may run either way round.
    #[inline]
    pub(super) fn around(points: &[DVec2], heights: Span, kind: WallKind) -> Self {
        let rect @ [low, high] = rect_around(points.iter().copied(), 0.0);
        // Most are upright faces, which are lines.
        let axis = usize::from(high.y - low.y > high.x - low.x);
        let (mut first, mut last) = (points[0], points[0]);
        for &point in points {
            first = if point[axis] < first[axis] { point } else { first };
            last = if point[axis] > last[axis] { point } else { last };
        }
        let (along, mut corners) = (last - first, [first; MAX_CORNERS]);
        corners[1] = last;
        let count = if along[axis] > SAME { 2 } else { 1 };
        let mut wall = Self { corners, count, rect, heights, kind, slack: 0.0 };
        let strays = Span::of(points.iter().map(|&point| along.perp_dot(point - first)));
        if strays.length() > SAME * along[axis] {
            let mut corners: Corners = points.iter().copied().take(hull::MAX_POINTS).collect();
            if crate::geometry::area(points) < 0.0 {
                corners.reverse();
            }
            hull::drop_straight_corners(&mut corners);
            wall.set(&mut corners);
        }
        wall
    }

    /// The part of it that has these corners.
    pub(super) fn part(&self, corners: &[DVec2]) -> Self {
        let part = Self::around(corners, self.heights, self.kind);
        Self { slack: self.slack + part.slack, ..part }
    }

    #[inline]
    pub(super) fn corners(&self) -> &[DVec2] {
        &self.corners[..self.count]
    }

    /// How far ground keeps from it.
    #[inline]
    pub(super) fn radius(&self, body: &Body) -> f64 {
        match self.kind {
            WallKind::Obstacle => body.radius.max(THINNEST),
            WallKind::Drop => body.radius,
            WallKind::Fence => body.foot + BESIDE,
        }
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
    fn holds(&self, points: &[DVec2], rect: Rect) -> bool {
        let margin = 4.0 * SAME;
        ((self.rect[0] - margin).cmple(rect[0]) & rect[1].cmple(self.rect[1] + margin)).all()
            && self.is_near_all(points, margin)
    }

    /// Whether `other` adds nothing to it.
    #[inline]
    pub(super) fn hides(&self, other: &Self) -> bool {
        (self.kind == other.kind || self.kind == WallKind::Obstacle && other.kind == WallKind::Drop)
            && self.holds(other.corners(), other.rect)
    }

    /// Becomes the hull of itself and `other`, if that erodes little more than the two do.
    #[inline]
    pub(super) fn absorb(&mut self, other: &Self, body: &Body) -> bool {
        // One wall stays near one height, so that it is plain which storey it belongs to.
        let heights = self.heights.union(other.heights);
        let is_absorbed = self.kind == other.kind
            && overlaps(rect_around(self.rect, body.widest_pocket), other.rect)
            && heights.length()
                <= (body.head / 4.0).max(self.heights.length()).max(other.heights.length())
            && self.widen(other, body);
        if is_absorbed {
            self.heights = heights;
        }
        is_absorbed
    }

    /// Takes in a line that goes on from its own, if it is one.
    #[inline]
    fn lengthen(&mut self, other: &Self) -> bool {
        let ([a, b], [c, d]) =
            ([self.corners[0], self.corners[1]], [other.corners[0], other.corners[1]]);
        let (along, length_squared) = (b - a, a.distance_squared(b));
        let is_on_line =
            |point: DVec2| along.perp_dot(point - a).powi(2) <= SAME * SAME * length_squared;
        let (c, d) = if along.dot(d - c) < 0.0 { (d, c) } else { (c, d) };
        let (from, to) = (along.dot(c - a), along.dot(d - a));
        let is_joined = is_on_line(c) && is_on_line(d) && from <= length_squared && to >= 0.0;
        if is_joined {
            self.corners[..2].copy_from_slice(&[
                if from < 0.0 { c } else { a },
                if to > length_squared { d } else { b },
            ]);
            self.rect = [self.rect[0].min(other.rect[0]), self.rect[1].max(other.rect[1])];
            self.slack = self.slack.max(other.slack);
        }
        is_joined
    }

    fn widen(&mut self, other: &Self, body: &Body) -> bool {
        if self.count == 2 && other.count == 2 && self.lengthen(other) {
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
        let (from, to) = (self.nearest(own), other.nearest(others));
        if from.distance_squared(to) > 4.0 * limit * limit {
            let middle = [from.midpoint(to)];
            if !self.is_near_all(&middle, limit) && !other.is_near_all(&middle, limit) {
                return false;
            }
        }

        let mut corners = Corners::new();
        hull::of([self.corners(), other.corners()], &mut corners);
        let (slack, radius, mut excess) = (self.slack.max(other.slack), self.radius(body), 0.0_f64);
        let owner = |corner: DVec2| if self.corners().contains(&corner) { &*self } else { other };
        for (a, b) in edges(&corners) {
            let walls = [owner(a), owner(b)];
            if !std::ptr::eq(walls[0], walls[1]) {
                excess = excess.max(bridge_excess([a, b], walls, radius));
                if slack + excess > body.tolerance {
                    return false;
                }
            }
        }
        let mut merged = Self { slack: slack + excess, ..*self };
        merged.set(&mut corners);
        let is_near = merged.slack <= body.tolerance;
        if is_near {
            *self = merged;
        }
        is_near
    }

    fn set(&mut self, corners: &mut Corners) {
        while corners.len() > MAX_CORNERS {
            self.slack += hull::drop_an_edge(corners);
        }
        self.count = corners.len();
        self.corners.iter_mut().zip(&*corners).for_each(|(own, &corner)| *own = corner);
        self.rect = rect_around(corners.iter().copied(), 0.0);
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

/// How much more a hull's edge erodes than the two walls that it bridges. From each wall, the corner
/// is chosen that keeps the way from one end to the other nearest to the bridge.
fn bridge_excess([from, to]: [DVec2; 2], [first, second]: [&Wall; 2], radius: f64) -> f64 {
    let direction = (to - from).normalize_or_zero();
    let place = |&corner: &DVec2| {
        DVec2::new(direction.dot(corner - from), direction.perp_dot(corner - from).abs())
    };
    let mut least = f64::INFINITY;
    for a in first.corners().iter().map(place) {
        for b in second.corners().iter().map(place) {
            let (depth, half_gap) = (if a.y > b.y { a.y } else { b.y }, (b.x - a.x) / 2.0);
            if depth < least && half_gap <= SAME {
                least = depth;
            } else if depth < least && half_gap < radius {
                // The sagitta of the arcs that meet over the gap, or a little more.
                least = least.min(depth + half_gap * half_gap / (2.0 * radius - half_gap));
            }
        }
    }
    least
}

/// Walls that are merged as they come.
#[derive(Default)]
pub(super) struct WallSet(Vec<Wall>);

impl WallSet {
    /// Whether a wall would add nothing.
    pub(super) fn has(&self, wall: &Wall) -> bool {
        self.0.iter().rev().take(RECENT).any(|other| other.hides(wall))
    }

    /// Adds the hull of the corners of a convex polygon.
    #[inline]
    pub(super) fn add_around(
        &mut self,
        points: &[DVec2],
        heights: Span,
        kind: WallKind,
        body: &Body,
    ) {
        let rect = rect_around(points.iter().copied(), 0.0);
        let hides = |wall: &&mut Wall| {
            (wall.kind == kind || wall.kind == WallKind::Obstacle && kind == WallKind::Drop)
                && wall.holds(points, rect)
        };
        match self.0.iter_mut().rev().take(RECENT).find(hides) {
            Some(wall) => wall.heights = wall.heights.union(heights),
            None => self.add(Wall::around(points, heights, kind), body),
        }
    }

    pub(super) fn add(&mut self, mut wall: Wall, body: &Body) {
        for index in (self.0.len().saturating_sub(RECENT)..self.0.len()).rev() {
            if wall.absorb(&self.0[index], body) {
                self.0.swap_remove(index);
            }
        }
        self.0.push(wall);
    }

    /// Whether the latest wall holds all of a box.
    #[inline]
    pub(super) fn fills(&self, rect: Rect) -> bool {
        self.0.last().is_some_and(|wall| wall.holds(&crate::geometry::corners(rect), rect))
    }

    pub(super) fn drain(&mut self) -> impl Iterator<Item = Wall> {
        self.0.drain(..)
    }
}
