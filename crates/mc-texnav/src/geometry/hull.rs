//! Convex hulls of a few points.

use arrayvec::ArrayVec;
use glam::DVec2;

use super::nearest_on_segment;

pub(crate) const MAX_POINTS: usize = 16;
/// Points this many metres apart, or so near to a line, are not told apart.
pub(crate) const SAME: f64 = 2e-5;

type Corners = ArrayVec<DVec2, { MAX_POINTS + 1 }>;

/// Puts in `hull` the hull of two sets of points, by Andrew's monotone chain.
pub(crate) fn of(sets: [&[DVec2]; 2], hull: &mut Corners) {
    let (mut sorted, mut count) = ([DVec2::ZERO; MAX_POINTS], 0);
    for &point in sets.into_iter().flatten() {
        let mut place = count;
        while place > 0
            && (point.x < sorted[place - 1].x
                || point.x == sorted[place - 1].x && point.y < sorted[place - 1].y)
        {
            sorted[place] = sorted[place - 1];
            place -= 1;
        }
        (sorted[place], count) = (point, count + 1);
    }
    for _ in 0..2 {
        let floor = hull.len();
        for &point in &sorted[..count] {
            while let [.., a, b] = hull[floor..]
                && (b - a).perp_dot(point - a) <= 0.0
            {
                hull.pop();
            }
            // Only rounding could make it overflow.
            let _ = hull.try_push(point);
        }
        hull.pop();
        sorted[..count].reverse();
    }
    drop_straight_corners(hull);
}

/// Drops the corners of a convex polygon that hardly turn, or that repeat.
pub(crate) fn drop_straight_corners(corners: &mut Corners) {
    let mut index = 0;
    while index < corners.len() && corners.len() > 1 {
        let a = corners[if index == 0 { corners.len() - 1 } else { index - 1 }];
        let (b, c) =
            (corners[index], corners[if index + 1 == corners.len() { 0 } else { index + 1 }]);
        let turn = (b - a).perp_dot(c - a);
        if turn * turn <= SAME * SAME * a.distance_squared(c)
            && nearest_on_segment(b, a, c).distance_squared(b) <= SAME * SAME
        {
            corners.remove(index);
        } else {
            index += 1;
        }
    }
}

/// Lets one edge of a convex polygon of many corners give way to the meeting of its neighbours.
/// Gives how far that is from the edge, which is as little as can be.
pub(crate) fn drop_an_edge(corners: &mut Corners) -> f64 {
    let count = corners.len();
    let (mut least, mut edge, mut tip) = (f64::INFINITY, 0, corners[count - 1]);
    let (mut a, mut b, mut c) = (corners[count - 2], corners[count - 1], corners[0]);
    for index in 0..count {
        let d = corners[if index + 1 == count { 0 } else { index + 1 }];
        let (into, along, out) = (b - a, c - b, d - c);
        let meeting = b + into * (along.perp_dot(out) / into.perp_dot(out));
        let height_squared = along.perp_dot(b - meeting).powi(2) / along.length_squared();
        if into.perp_dot(out) > 0.0 && height_squared < least {
            (least, edge, tip) = (height_squared, index, meeting);
        }
        (a, b, c) = (b, c, d);
    }
    corners[(edge + count - 1) % count] = tip;
    corners.remove(edge);
    least.sqrt()
}
