//! Fewer corners, within a tolerance, with no border crossing another.
//!
//! A wall only ever moves into the ground: where it bulges, two corners are replaced by the meeting
//! of the edges beside them, as in P. Sander et al., "Silhouette Clipping" (2000).

use glam::DVec2;

use super::outlines::{Border, CUT, WALL};
use crate::geometry::nearest_on_segment;
use crate::geometry::outline::{Point, turn, units};

/// Shares of the tolerance for each pass, so that the least noticeable corners go first.
const PASSES: [f64; 4] = [0.125, 0.4, 1.0, 1.0];
/// How far, in units, even a wall may move either way: enough to undo rounding.
const ROUNDING: f64 = 2.0;
/// The top bit of each quarter of a packed box, and a box that touches no other.
const GUARDS: u64 = 0x8000_8000_8000_8000;
const NOWHERE: u64 = !GUARDS;

#[derive(Default)]
pub(super) struct Simplifier {
    /// The points of all borders, as they were and as they are. One that goes keeps its place.
    traced: Vec<Point>,
    points: Vec<Point>,
    /// The point after each, and the [`packed`] box of the edge to it.
    next: Vec<usize>,
    boxes: Vec<u64>,
}

impl Simplifier {
    pub(super) fn simplify(&mut self, borders: &mut [Border], tolerance: f64) {
        if borders.iter().all(|border| border.sides[1] == CUT) {
            return;
        }
        self.traced.clear();
        let mut spans = Vec::new();
        for border in &*borders {
            spans.push([self.traced.len(), self.traced.len() + border.points.len() - 1]);
            self.traced.extend(&border.points);
        }
        self.points.clone_from(&self.traced);
        self.next.clear();
        self.next.resize(self.points.len(), 0);
        self.boxes.clear();
        self.boxes.resize(self.points.len(), NOWHERE);
        spans
            .iter()
            .flat_map(|&[first, last]| first..last)
            .for_each(|point| self.join(point, point + 1));

        for share in PASSES {
            for (border, &[first, last]) in
                borders.iter().zip(&spans).filter(|(border, _)| border.sides[1] != CUT)
            {
                let (is_wall, tolerance, mut a) =
                    (border.sides[1] == WALL, (tolerance * share).max(ROUNDING), first);
                while a != last && self.next[a] != last {
                    let _ = self.drop_corner(a, is_wall, tolerance)
                        || is_wall
                            && self.next[self.next[a]] != last
                            && self.merge_corners(a, tolerance);
                    a = self.next[a];
                }
            }
        }
        for (border, &[first, last]) in borders.iter_mut().zip(&spans) {
            border.points.clear();
            border.points.extend(
                std::iter::successors(Some(first), |&point| {
                    (point != last).then(|| self.next[point])
                })
                .map(|point| self.points[point]),
            );
        }
    }

    fn join(&mut self, from: usize, to: usize) {
        let (a, b) = (self.points[from], self.points[to]);
        (self.next[from], self.boxes[from]) =
            (to, packed([a.x.min(b.x), a.y.min(b.y)], [a.x.max(b.x), a.y.max(b.y)]));
    }

    /// Removes the point after `a`, if it may go.
    fn drop_corner(&mut self, a: usize, is_wall: bool, tolerance: f64) -> bool {
        let (b, c) = (self.next[a], self.next[self.next[a]]);
        let triangle @ [from, corner, to] = [a, b, c].map(|point| self.points[point]);
        let allowed = if is_wall && turn(from, corner, to) < 0 { ROUNDING } else { tolerance };
        let is_near = |&point: &Point| gap_squared(units(point), from, to) <= allowed * allowed;
        let is_anchor = |point: Point| point == from || point == to;
        let is_in_the_way = |p: Point, q: Point| {
            is_anchor(p) && is_anchor(q)
                || [p, q].into_iter().any(|end| !is_anchor(end) && encloses(triangle, end))
        };
        let can = from != to
            && is_near(&corner)
            && self.traced[a + 1..c].iter().all(is_near)
            && !self.meets(triangle, a..c, is_in_the_way);
        if can {
            self.boxes[b] = NOWHERE;
            self.join(a, c);
        }
        can
    }

    /// Replaces the two points after `a`, if both bulge into the ground, with one.
    fn merge_corners(&mut self, a: usize, tolerance: f64) -> bool {
        let (b, c, d) = (self.next[a], self.next[self.next[a]], self.next[self.next[self.next[a]]]);
        let [from, first, second, to] = [a, b, c, d].map(|point| self.points[point]);
        let (along, back) = (units(first) - units(from), units(second) - units(to));
        let reach = (units(second) - units(first)).perp_dot(back) / along.perp_dot(back);
        if turn(from, first, second) >= 0
            || turn(first, second, to) >= 0
            || !(reach > 0.0 && reach.is_finite())
        {
            return false;
        }
        let tip = units(first) + along * reach;
        if !self.traced[a..=d]
            .windows(2)
            .any(|pair| gap_squared(tip, pair[0], pair[1]) <= tolerance * tolerance)
        {
            return false;
        }
        let tip = Point::new((tip.x + 0.5) as i32, (tip.y + 0.5) as i32);
        let triangle = [first, tip, second];
        let is_in_the_way = |p, q| {
            encloses(triangle, p)
                || encloses(triangle, q)
                || crosses([p, q], [first, tip])
                || crosses([p, q], [tip, second])
        };
        let can = tip.x > 0 && tip.y > 0 && !self.meets(triangle, a..d, is_in_the_way);
        if can {
            (self.points[b], self.boxes[c]) = (tip, NOWHERE);
            self.join(a, b);
            self.join(b, d);
        }
        can
    }

    /// Whether any edge near a triangle, but for those that start in `own`, is in its way.
    fn meets(
        &self,
        [a, b, c]: [Point; 3],
        own: std::ops::Range<usize>,
        is_in_the_way: impl Fn(Point, Point) -> bool,
    ) -> bool {
        let limits = GUARDS
            | packed(
                [a.x.max(b.x).max(c.x), a.y.max(b.y).max(c.y)],
                [a.x.min(b.x).min(c.x), a.y.min(b.y).min(c.y)],
            );
        let is_near = |bounds: u64| (limits - bounds) & GUARDS == GUARDS;
        [0..own.start, own.end..self.boxes.len()].into_iter().any(|edges| {
            (edges.start..).zip(&self.boxes[edges]).any(|(edge, &bounds)| {
                is_near(bounds) && is_in_the_way(self.points[edge], self.points[self.next[edge]])
            })
        })
    }
}

/// Two corners in one word, the second counted from the far side, so that one subtraction compares
/// all four sides of two boxes.
fn packed(first: [i32; 2], second: [i32; 2]) -> u64 {
    let coarse = |value: i32| (value as u64 >> 6).min(0x3fff);
    coarse(first[0])
        | coarse(first[1]) << 16
        | (0x3fff - coarse(second[0])) << 32
        | (0x3fff - coarse(second[1])) << 48
}

fn gap_squared(point: DVec2, a: Point, b: Point) -> f64 {
    nearest_on_segment(point, units(a), units(b)).distance_squared(point)
}

/// Whether a point is in a triangle or on its edge. The triangle may have no area.
fn encloses([a, b, c]: [Point; 3], point: Point) -> bool {
    let turns = [turn(a, b, point), turn(b, c, point), turn(c, a, point)];
    let is_between =
        |value: i32, [a, b, c]: [i32; 3]| a.min(b).min(c) <= value && value <= a.max(b).max(c);
    (turns.iter().all(|&turn| turn >= 0) || turns.iter().all(|&turn| turn <= 0))
        && is_between(point.x, [a.x, b.x, c.x])
        && is_between(point.y, [a.y, b.y, c.y])
}

fn crosses([a, b]: [Point; 2], [c, d]: [Point; 2]) -> bool {
    turn(a, b, c).signum() != turn(a, b, d).signum()
        && turn(c, d, a).signum() != turn(c, d, b).signum()
}
