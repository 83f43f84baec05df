//! Walls: convex shapes in plan that the agent keeps its radius from.
//!
//! Two become their convex hull wherever that changes what they erode by less than the tolerance.
//! So a long wall is one shape however it was divided, and a heap of small things is a few.

use arrayvec::ArrayVec;
use glam::{DVec2, DVec3, Vec3Swizzles};

use super::body::{BESIDE, Body};
use crate::geometry::octagon::Extent;
use crate::geometry::{Rect, Span, edges, nearest_on_segment, overlaps, rect_around};
use crate::navmesh::MarkKind;

const MAX_CORNERS: usize = 8;
/// Points this many metres apart, or so near to a line, are not told apart.
const SAME: f64 = 2e-5;
/// The least that an obstacle erodes, in metres. A wall may have no thickness, and the floors on
/// its two sides must not count as touching.
const THINNEST: f64 = 1.0 / 128.0;
/// A new wall is compared with so many of the latest in its cell.
const RECENT: usize = 16;

#[derive(Clone)]
pub(super) struct Wall {
    /// With its inside on the left, each at the height of the floor there. One or two make a point or a line.
    corners: ArrayVec<DVec3, MAX_CORNERS>,
    pub(super) rect: Rect,
    pub(super) kind: MarkKind,
    /// Whether it is the path of a foot beside a drop, and not the drop itself.
    pub(super) is_fence: bool,
    /// The most that it erodes beyond what its parts would.
    slack: f64,
    /// A floor that it bounds.
    pub(super) floor: u32,
}

/// A corner of one of two walls.
#[derive(Clone, Copy)]
struct Corner {
    point: DVec3,
    wall: usize,
}

type Corners = ArrayVec<Corner, { 2 * MAX_CORNERS + 2 }>;

impl Wall {
    /// The hull of at most sixteen points.
    pub(super) fn around(points: &[DVec3], kind: MarkKind) -> Self {
        let rect @ [low, high] = rect_around(points.iter().map(|point| point.xz()), 0.0);
        let mut wall =
            Self { corners: ArrayVec::new(), rect, kind, is_fence: false, slack: 0.0, floor: 0 };
        // Most are upright faces, which are lines.
        let axis = if high.x - low.x > high.y - low.y { 0 } else { 2 };
        let [first, last] = points.iter().fold([points[0]; 2], |[first, last], &point| {
            [
                if point[axis] < first[axis] { point } else { first },
                if point[axis] > last[axis] { point } else { last },
            ]
        });
        let along = (last - first).xz();
        let is_on_line = |point: &DVec3| {
            along.perp_dot((point - first).xz()).abs() <= SAME * along.abs().max_element()
        };
        if points.iter().all(is_on_line) {
            wall.corners.push(first);
            wall.corners.extend((along.abs().max_element() > SAME).then_some(last));
        } else {
            wall.set(hull(points.iter().map(|&point| Corner { point, wall: 0 }).collect()));
        }
        wall
    }

    pub(super) fn fence(ends: [DVec3; 2]) -> Self {
        Self { is_fence: true, ..Self::around(&ends, MarkKind::Drop) }
    }

    pub(super) fn corners(&self) -> &[DVec3] {
        &self.corners
    }

    pub(super) fn extent(&self) -> Extent {
        Extent::of(
            &self.corners.iter().map(|corner| corner.xz()).collect::<ArrayVec<_, MAX_CORNERS>>(),
        )
    }

    pub(super) fn heights(&self) -> Span {
        Span::of(self.corners.iter().map(|corner| corner.y))
    }

    /// How far ground keeps from it.
    pub(super) fn radius(&self, body: &Body) -> f64 {
        match self.kind {
            _ if self.is_fence => body.foot + BESIDE,
            MarkKind::Drop => body.radius.max(BESIDE),
            _ => body.radius.max(THINNEST),
        }
    }

    /// Its point that is nearest to `at`.
    #[inline]
    pub(super) fn nearest(&self, at: DVec2) -> DVec2 {
        let mut nearest = self.corners[0].xz();
        match self.corners[..] {
            [_] => nearest,
            [a, b] => nearest_on_segment(at, a.xz(), b.xz()),
            _ => {
                let mut is_inside = true;
                for (a, b) in
                    edges(&self.corners).filter(|&(a, b)| (b - a).xz().perp_dot(at - a.xz()) < 0.0)
                {
                    let point = nearest_on_segment(at, a.xz(), b.xz());
                    is_inside = false;
                    if point.distance_squared(at) < nearest.distance_squared(at) {
                        nearest = point;
                    }
                }
                if is_inside { at } else { nearest }
            }
        }
    }

    /// Whether all of `other` is within `margin` of it.
    #[inline]
    pub(super) fn holds(&self, other: &Self, margin: f64) -> bool {
        let [low, high] = self.rect;
        (low - margin).cmple(other.rect[0]).all() & other.rect[1].cmple(high + margin).all()
            && other.corners.iter().all(|corner| {
                self.nearest(corner.xz()).distance_squared(corner.xz()) <= margin * margin
            })
    }

    /// Whether `other` adds nothing to it.
    #[inline]
    pub(super) fn hides(&self, other: &Self) -> bool {
        self.is_fence == other.is_fence
            && (self.kind == other.kind || self.kind == MarkKind::Obstacle)
            && self.holds(other, 4.0 * SAME)
    }

    /// Becomes the hull of itself and `other`, if that erodes little more than the two do.
    pub(super) fn absorb(&mut self, other: &Self, body: &Body) -> bool {
        let radius = self.radius(body);
        // Across a wider gap than this, the hull is sure to erode too much.
        let widest = (8.0 * radius * body.tolerance).sqrt().min(2.0 * radius);
        if self.kind != other.kind
            || self.is_fence != other.is_fence
            || !overlaps(rect_around(self.rect, widest), other.rect)
        {
            return false;
        }
        let walls = [&*self, other];
        let corners =
            |wall: usize| walls[wall].corners.iter().map(move |&point| Corner { point, wall });
        let hull = hull(corners(0).chain(corners(1)).collect());
        let (slack, mut excess) = (self.slack.max(other.slack), 0.0_f64);
        for (a, b) in edges(&hull).filter(|(a, b)| a.wall != b.wall) {
            excess = excess.max(bridge_excess(
                [a, b].map(|end| end.point.xz()),
                [walls[a.wall], walls[b.wall]],
                radius,
            ));
            if slack + excess > body.tolerance {
                return false;
            }
        }
        let mut merged = Self { slack: slack + excess, corners: ArrayVec::new(), ..*self };
        merged.set(hull);
        let is_near = merged.slack <= body.tolerance;
        if is_near {
            *self = merged;
        }
        is_near
    }

    /// Takes these corners. If they are too many, edges give way to the meeting of their neighbours.
    fn set(&mut self, mut hull: Corners) {
        while hull.len() > MAX_CORNERS {
            let tip = |edge: usize| {
                let [a, b, c, d] =
                    [0, 1, 2, 3].map(|ahead| hull[(edge + ahead) % hull.len()].point.xz());
                let (into, along, out) = (b - a, c - b, d - c);
                let tip = b + into * (along.perp_dot(out) / into.perp_dot(out));
                let height = along.perp_dot(b - tip) / along.length();
                (if into.perp_dot(out) > 0.0 { height } else { f64::INFINITY }, edge, tip)
            };
            let least = (0..hull.len()).map(tip).min_by(|a, b| a.0.total_cmp(&b.0));
            let Some((height, edge, tip)) = least else { break };
            let [moved, gone] = [1, 2].map(|ahead| (edge + ahead) % hull.len());
            if height.is_finite() {
                hull[moved].point = DVec3::new(tip.x, hull[moved].point.y, tip.y);
            }
            hull.remove(gone);
            self.slack += height;
        }
        self.corners = hull.iter().map(|corner| corner.point).collect();
        self.rect = rect_around(self.corners.iter().map(|corner| corner.xz()), 0.0);
    }

    /// Whether some of a box may be within `reach` of it.
    #[inline]
    pub(super) fn may_reach(&self, [low, high]: Rect, reach: f64) -> bool {
        let (middle, half) = (low.midpoint(high), (high - low) / 2.0);
        edges(&self.corners).all(|(a, b)| {
            let along = (b - a).xz();
            let depth = along.perp_dot(middle - a.xz()) + along.perp().abs().dot(half);
            depth >= 0.0 || depth * depth <= reach * reach * along.length_squared()
        })
    }
}

/// How much more a hull's edge erodes than the two walls that it bridges. From each wall, the corner
/// is chosen that keeps the way from one end to the other nearest to the bridge.
fn bridge_excess([from, to]: [DVec2; 2], [first, second]: [&Wall; 2], radius: f64) -> f64 {
    let direction = (to - from).normalize_or_zero();
    let place = |corner: &DVec3| {
        DVec2::new(direction.dot(corner.xz() - from), direction.perp_dot(corner.xz() - from).abs())
    };
    let mut least = f64::INFINITY;
    for a in first.corners.iter().map(place) {
        for b in second.corners.iter().map(place) {
            let (depth, half_gap) = (a.y.max(b.y), (b.x - a.x).max(0.0) / 2.0);
            if depth < least && half_gap < radius {
                // The sagitta of the arcs that meet over the gap, or a little more.
                least = least.min(depth + half_gap * half_gap / (2.0 * radius - half_gap));
            }
        }
    }
    least
}

/// The convex hull in plan, by Andrew's monotone chain, without the corners that hardly turn.
fn hull(mut points: Corners) -> Corners {
    points.sort_unstable_by(|a, b| {
        a.point.x.total_cmp(&b.point.x).then(a.point.z.total_cmp(&b.point.z))
    });
    let mut hull = Corners::new();
    let turn = |a: &Corner, b: &Corner, c: &Corner| {
        (b.point - a.point).xz().perp_dot((c.point - a.point).xz())
    };
    for _ in 0..2 {
        let floor = hull.len();
        for point in &points {
            while hull.len() >= floor + 2
                && turn(&hull[hull.len() - 2], &hull[hull.len() - 1], point) <= 0.0
            {
                hull.pop();
            }
            let _ = hull.try_push(*point);
        }
        hull.pop();
        points.reverse();
    }
    let mut index = 0;
    while index < hull.len() && hull.len() > 1 {
        let [a, b, c] =
            [hull.len() - 1, 0, 1].map(|ahead| hull[(index + ahead) % hull.len()].point.xz());
        if nearest_on_segment(b, a, c).distance_squared(b) <= SAME * SAME {
            hull.remove(index);
        } else {
            index += 1;
        }
    }
    hull
}

/// The walls of one floor, merged as they come.
pub(super) struct WallSet {
    walls: Vec<Wall>,
    body: Body,
}

impl WallSet {
    pub(super) fn new(body: &Body) -> Self {
        Self { walls: Vec::new(), body: *body }
    }

    pub(super) fn take(&mut self) -> Self {
        Self { walls: std::mem::take(&mut self.walls), body: self.body }
    }

    /// Whether `wall` would add nothing.
    pub(super) fn has(&self, wall: &Wall) -> bool {
        self.walls.iter().rev().take(RECENT).any(|other| other.hides(wall))
    }

    pub(super) fn add(&mut self, mut wall: Wall) {
        if self.has(&wall) {
            return;
        }
        for index in (self.walls.len().saturating_sub(RECENT)..self.walls.len()).rev() {
            if wall.hides(&self.walls[index]) || wall.absorb(&self.walls[index], &self.body) {
                self.walls.remove(index);
            }
        }
        self.walls.push(wall);
    }

    pub(super) fn drain_into(&mut self, walls: &mut Vec<Wall>, floor: u32) {
        walls.extend(self.walls.drain(..).map(|wall| Wall { floor, ..wall }));
    }
}
