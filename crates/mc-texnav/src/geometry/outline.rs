//! Polygons with holes on an integer lattice, where boolean operations are exact.

use std::cell::Cell;

use glam::DVec2;
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::{Overlay, ShapeType};
pub(crate) use i_overlay::core::overlay_rule::OverlayRule as Rule;
use i_overlay::core::solver::Solver;
use i_overlay::i_float::int::point::IntPoint;

use super::{Grid, Rect, distance_to_segment, edges, rect_around};

/// The lattice's spacing, in metres.
pub(crate) const UNIT: f64 = 1.0 / 4096.0;
/// Cracks and slivers narrower than this many units are closed.
pub(crate) const HEAL: f64 = 12.0;

pub(crate) type Point = IntPoint<i32>;
pub(crate) type Contour = Vec<Point>;
/// An outer contour, then its holes.
pub(crate) type Shape = Vec<Contour>;

/// The lattice point nearest to a point in metres from the tile's corner. Tiles are at most 2¹⁴ m
/// wide, far inside the range of the lattice's arithmetic.
#[inline]
pub(crate) fn snap(point: DVec2) -> Point {
    let at = (point / UNIT + 0.5).floor().as_ivec2();
    Point::new(at.x, at.y)
}

#[inline]
pub(crate) fn units(point: Point) -> DVec2 {
    DVec2::new(point.x.into(), point.y.into())
}

#[inline]
pub(crate) fn metres(point: Point) -> DVec2 {
    units(point) * UNIT
}

/// Twice the area of a triangle: positive if it turns left.
#[inline]
pub(crate) fn turn(a: Point, b: Point, c: Point) -> i64 {
    i64::from(b.x - a.x) * i64::from(c.y - a.y) - i64::from(b.y - a.y) * i64::from(c.x - a.x)
}

/// Whether a point is inside some shape, by counting the edges that pass to one side of it.
pub(crate) fn contains(shapes: &[Shape], point: Point) -> bool {
    let crossed = contours(shapes).flat_map(|contour| edges(contour)).filter(|&(a, b)| {
        (a.y > point.y) != (b.y > point.y) && (turn(a, b, point) > 0) == (b.y > a.y)
    });
    crossed.count() % 2 == 1
}

pub(crate) fn contours(shapes: &[Shape]) -> impl Iterator<Item = &Contour> + Clone {
    shapes.iter().flatten()
}

pub(crate) fn boolean<'a>(
    subject: impl IntoIterator<Item = &'a Contour>,
    rule: Rule,
    clip: impl IntoIterator<Item = &'a Contour>,
) -> Vec<Shape> {
    thread_local! {
        /// Kept for its buffers, since a tile takes hundreds of small booleans.
        static SPARE: Cell<Option<Overlay<i32>>> = const { Cell::new(None) };
    }
    let (mut overlay, mut count) = (SPARE.take().unwrap_or_else(|| Overlay::new(64)), 0);
    let subject = subject.into_iter().map(|contour| (contour, ShapeType::Subject));
    for (contour, side) in subject.chain(clip.into_iter().map(|contour| (contour, ShapeType::Clip)))
    {
        overlay.add_contour(contour, side);
        count += contour.len();
    }
    // Between these two the library would use a tree, which is slower than either on levels.
    overlay.solver = if count < 400 { Solver::LIST } else { Solver::FRAG };
    let shapes = overlay.overlay(rule, FillRule::Positive);
    overlay.clear();
    SPARE.set(Some(overlay));
    shapes
}

pub(crate) fn union<'a>(subject: impl IntoIterator<Item = &'a Contour>) -> Vec<Shape> {
    boolean(subject, Rule::Subject, [])
}

/// The outlines of boxes that do not overlap, whose corners are on the lattice.
pub(crate) fn around_boxes(boxes: impl IntoIterator<Item = Rect>) -> Vec<Contour> {
    // The sides that boxes share cancel, and so do all but the true corners: what is left at each
    // point is the sum of +1 for a lowest or highest corner and −1 for any other.
    let mut corners: Vec<(u64, i32)> = Vec::new();
    for [low, high] in boxes.into_iter().map(|rect| rect.map(snap)) {
        let others = [Point::new(high.x, low.y), Point::new(low.x, high.y)];
        corners.extend([(key(low), 1), (key(high), 1), (key(others[0]), -1), (key(others[1]), -1)]);
    }
    corners.sort_unstable_by_key(|&(key, _)| key);
    let sum = |same: &[(u64, i32)]| (same[0].0, same.iter().map(|&(_, sign)| sign).sum::<i32>());
    let mut corners: Vec<(u64, i32)> =
        corners.chunk_by(|a, b| a.0 == b.0).map(sum).filter(|&(_, sign)| sign != 0).collect();

    let mut rim = Vec::new();
    // Along lines of one x, and then along lines of one y.
    for forwards in [-1, 1] {
        let mut winding = 0;
        for pair in corners.windows(2) {
            winding += pair[0].1;
            let (from, to) = (pair[0].0, pair[1].0);
            rim.extend((winding != 0).then_some(if winding == forwards {
                [from, to]
            } else {
                [to, from]
            }));
        }
        corners.sort_unstable_by_key(|&(key, _)| key.rotate_left(32));
    }
    chain(rim)
}

/// A point as a number that sorts by x and then by y.
fn key(point: Point) -> u64 {
    (u64::from(point.x as u32) << 32 | u64::from(point.y as u32)) ^ SIGNS
}

const SIGNS: u64 = 1 << 63 | 1 << 31;

/// Contours that wind round every point as often as `pieces` do, without the edges that two of
/// them share. On a welded surface that is nearly all, and the boolean gets only the rim.
pub(crate) fn dissolve<'a>(pieces: impl IntoIterator<Item = &'a Contour>) -> Vec<Contour> {
    let mut all: Vec<(u64, u64, i32)> = Vec::new();
    for (a, b) in pieces.into_iter().flat_map(|piece| edges(piece)).map(|(a, b)| (key(a), key(b))) {
        all.push((a.min(b), a.max(b), a.cmp(&b) as i32));
    }
    all.sort_unstable();
    let mut rim = Vec::new();
    for same in all.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        let (low, high, net) = (same[0].0, same[0].1, same.iter().map(|edge| edge.2).sum::<i32>());
        rim.extend(std::iter::repeat_n(
            if net < 0 { [low, high] } else { [high, low] },
            net.unsigned_abs() as usize,
        ));
    }
    chain(rim)
}

/// Joins edges, each from one [`key`] to another, into contours.
fn chain(mut rim: Vec<[u64; 2]>) -> Vec<Contour> {
    rim.sort_unstable();

    // As many edges leave each point as arrive, so any walk comes back to its start.
    let (mut used, mut contours) = (vec![false; rim.len()], Vec::new());
    for first in 0..rim.len() {
        let (mut contour, mut next) = (Contour::new(), Some(first).filter(|&first| !used[first]));
        while let Some(index) = next {
            let [from, to] = rim[index];
            used[index] = true;
            contour.push(Point::new(((from ^ SIGNS) >> 32) as i32, (from ^ SIGNS) as i32));
            next = (rim.partition_point(|edge| edge[0] < to)..rim.len())
                .take_while(|&other| rim[other][0] == to)
                .find(|&other| !used[other]);
        }
        contours.extend((contour.len() > 2).then_some(contour));
    }
    contours
}

/// Closes cracks and drops slivers: points within [`HEAL`] of each other become one, and an edge
/// that passes as near to a point is bent through it. What then lies back to back cancels.
pub(crate) fn heal(shapes: Vec<Shape>) -> Vec<Shape> {
    let points: Vec<Point> = contours(&shapes).flatten().copied().collect();
    let grid = Grid::new(points.iter().map(|&point| [units(point); 2]));
    let mut welded = points.clone();
    for (index, &point) in points.iter().enumerate() {
        let mut first = index;
        grid.for_each_near(rect_around([units(point)], HEAL), |other| {
            if other < first
                && welded[other] == points[other]
                && units(points[other]).distance(units(point)) <= HEAL
            {
                first = other;
            }
        });
        welded[index] = points[first];
    }

    let (mut changed, mut rest, mut passed) = (welded != points, &welded[..], Vec::new());
    let mut healed = Vec::new();
    for contour in contours(&shapes) {
        let mut bent = Contour::new();
        for (a, b) in
            edges(rest.split_off(..contour.len()).unwrap_or_default()).filter(|(a, b)| a != b)
        {
            let (from, to) = (units(a), units(b));
            grid.for_each_near(rect_around([from, to], HEAL), |other| {
                let (point, along) = (points[other], (units(points[other]) - from).dot(to - from));
                if welded[other] == point
                    && 0.0 < along
                    && along < from.distance_squared(to)
                    && distance_to_segment(units(point), from, to) < HEAL
                {
                    passed.push((along, point));
                }
            });
            passed.sort_by(|a, b| a.0.total_cmp(&b.0));
            changed |= passed.iter().any(|&(_, point)| turn(a, b, point) != 0);
            bent.push(a);
            bent.extend(passed.drain(..).map(|(_, point)| point));
        }
        healed.push(bent);
    }
    if changed { union(&healed) } else { shapes }
}

/// The convex hull, by Andrew's monotone chain. It has fewer than three points if they are in line.
pub(crate) fn hull(mut points: Contour) -> Contour {
    points.sort_unstable_by_key(|point| (point.x, point.y));
    points.dedup();
    if points.len() < 3 {
        return points;
    }
    let mut hull = Contour::with_capacity(points.len() + 1);
    for _ in 0..2 {
        let floor = hull.len();
        for &point in &points {
            while hull.len() >= floor + 2
                && turn(hull[hull.len() - 2], hull[hull.len() - 1], point) <= 0
            {
                hull.pop();
            }
            hull.push(point);
        }
        hull.pop();
        points.reverse();
    }
    hull
}
