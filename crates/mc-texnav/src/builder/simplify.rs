//! Dropping corners from an outline, by Douglas and Peucker's splitting, but to one side only.

use glam::DVec2;

use crate::geometry::facing::TOUCH;
use crate::geometry::outline::{self, Contour, Point, Shape, UNIT, metres};
use crate::geometry::{Grid, distance_to_segment, edges, rect_around};

/// How far any edge may move either way, in metres: enough to undo rounding.
const ROUNDING: f64 = 2.0 * UNIT;

/// Corners that are all within this many metres of each other may be one blunted tip.
const BLUNT: f64 = 0.012;

#[derive(Clone, Copy)]
struct Corner {
    point: Point,
    is_free: bool,
}

/// The shapes without the corners that only rounding made.
pub(super) fn straighten(shapes: &[Shape]) -> Vec<Shape> {
    simplify(shapes, &[], 0.0)
}

/// Lets walls give up `tolerance` of ground. Edges along the contours of `extent` are ways onto other ground, and
/// stay where they are.
pub(super) fn simplify(shapes: &[Shape], extent: &[Contour], tolerance: f64) -> Vec<Shape> {
    let borders: Vec<[DVec2; 2]> = extent
        .iter()
        .flat_map(|contour| edges(contour))
        .map(|(a, b)| [metres(a), metres(b)])
        .collect();
    let grid = Grid::new(borders.iter().map(|&border| rect_around(border, TOUCH)));
    let is_border = |a: DVec2, b: DVec2| {
        let mut found = false;
        grid.for_each_near(rect_around([a, b], 0.0), |index| {
            let [c, d] = borders[index];
            let on_line =
                |point: DVec2| (d - c).perp_dot(point - c).abs() <= 2.0 * TOUCH * c.distance(d);
            found |= on_line(a) && on_line(b);
        });
        found
    };
    // Where two contours touch, dropping the point from one would open a way between them.
    let mut all: Vec<[i32; 2]> =
        outline::contours(shapes).flatten().map(|point| [point.x, point.y]).collect();
    all.sort_unstable();
    let touches: Vec<[i32; 2]> =
        all.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| pair[0]).collect();
    let is_touch = |point: Point| touches.binary_search(&[point.x, point.y]).is_ok();
    let simplified: Vec<Contour> = outline::contours(shapes)
        .map(|contour| {
            let points: Vec<DVec2> = contour.iter().copied().map(metres).collect();
            let count = points.len();
            let fixed: Vec<bool> = (0..count)
                .map(|index| is_border(points[index], points[(index + 1) % count]))
                .collect();
            let mut kept: Vec<bool> = (0..count)
                .map(|index| {
                    fixed[index] != fixed[(index + count - 1) % count] || is_touch(contour[index])
                })
                .collect();
            let by_place = || (0..count).map(|index| ((contour[index].x, contour[index].y), index));
            by_place()
                .min()
                .into_iter()
                .chain(by_place().max())
                .for_each(|(_, extreme)| kept[extreme] = true);

            let anchors: Vec<usize> = (0..count).filter(|&index| kept[index]).collect();
            for (first, last) in anchors
                .iter()
                .copied()
                .zip(anchors[1..].iter().copied().chain([anchors[0] + count]))
            {
                let allowed = if fixed[first] { ROUNDING } else { tolerance.max(ROUNDING) };
                choose(
                    |index| points[index % count],
                    [first, last],
                    [ROUNDING, allowed],
                    |index| kept[index % count] = true,
                );
            }
            let is_free = |index: usize| {
                !fixed[index] && !fixed[(index + count - 1) % count] && !is_touch(contour[index])
            };
            let corners = (0..count).filter(|&index| kept[index]);
            sharpen(
                corners
                    .map(|index| Corner { point: contour[index], is_free: is_free(index) })
                    .collect(),
            )
        })
        .collect();
    // Chords on the two sides of a narrow place may cross.
    outline::union(&simplified)
}

/// Gives back their tips to the obstacles that healing has blunted, which it does if no radius rounds
/// them. Each would otherwise be several corners for a search to turn at.
fn sharpen(mut corners: Vec<Corner>) -> Contour {
    let is_close = |a: &Corner, b: &Corner| metres(a.point).distance(metres(b.point)) < BLUNT;
    let first = edges(&corners).position(|(a, b)| !is_close(&a, &b)).map_or(0, |last| last + 1);
    corners.rotate_left(first);
    let (count, mut start, mut contour) = (corners.len(), 0, Contour::new());
    for run in corners.chunk_by(is_close) {
        let [before, from, to, after] =
            [start + count - 1, start, start + run.len() - 1, start + run.len()]
                .map(|index| metres(corners[index % count].point));
        let (into, out) = (from - before, after - to);
        let tip = from + into * ((to - from).perp_dot(out) / into.perp_dot(out));
        let is_blunted = run.len() > 1
            && into.perp_dot(out) < 0.0
            && into.length().min(out.length()) > 4.0 * BLUNT
            && run
                .iter()
                .all(|corner| corner.is_free && metres(corner.point).distance(tip) < BLUNT);
        if is_blunted {
            contour.push(outline::snap(tip));
        } else {
            contour.extend(run.iter().map(|corner| corner.point));
        }
        start += run.len();
    }
    contour
}

/// Calls `keep` for the points between two kept ones that the line cannot do without. A dropped
/// point is at most `allowed[0]` to the left of what remains, where it is an obstacle being cut
/// into, and at most `allowed[1]` to the right, where it is ground being given up.
fn choose(
    point: impl Fn(usize) -> DVec2,
    ends: [usize; 2],
    allowed: [f64; 2],
    mut keep: impl FnMut(usize),
) {
    let mut spans = vec![ends];
    while let Some([first, last]) = spans.pop() {
        let (a, b) = (point(first), point(last));
        let excess = |at: DVec2| {
            distance_to_segment(at, a, b) - allowed[usize::from((b - a).perp_dot(at - a) <= 0.0)]
        };
        let worst = (first + 1..last)
            .map(|index| (excess(point(index)), index))
            .max_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((_, worst)) = worst.filter(|&(excess, _)| excess > 0.0) {
            keep(worst);
            spans.extend([[first, worst], [worst, last]]);
        }
    }
}
