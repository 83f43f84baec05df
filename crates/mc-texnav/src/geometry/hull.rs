//! Convex hulls, by Quickhull (Eddy, 1977; Bykat, 1978).

use std::ops::Range;

use glam::DVec2;

use super::nearest_on_segment;

/// Points this many metres apart, or so near to a line, are not told apart.
pub(crate) const SAME: f64 = 2e-5;

/// A hull, and the memory for finding one after another.
#[derive(Default)]
pub(crate) struct Hull {
    /// The points, then those outside each edge that is being moved out, then spare room.
    stack: Vec<DVec2>,
    count: usize,
    corners: Vec<DVec2>,
}

impl Hull {
    /// Adds points for the next hull.
    #[inline]
    pub(crate) fn add(&mut self, points: &[DVec2]) {
        self.make_room(self.count + points.len());
        self.stack[self.count..].iter_mut().zip(points).for_each(|(own, &point)| *own = point);
        self.count += points.len();
    }

    /// Finds the hull of the points that have been added, which must be one or more.
    pub(crate) fn finish(&mut self) {
        let count = std::mem::take(&mut self.count);
        let points = &self.stack[..count];
        let [low, high] = super::rect_around(points.iter().copied(), 0.0);
        let axis = usize::from(high.y - low.y > high.x - low.x);
        let at = |end: DVec2| *points.iter().find(|point| point[axis] == end[axis]).unwrap_or(&end);
        let (first, last) = (at(low), at(high));
        self.corners.clear();
        self.corners.push(first);
        if last[axis] - first[axis] > SAME {
            self.move_out(first, last, 0..count, count);
            self.corners.push(last);
            self.move_out(last, first, 0..count, count);
            self.drop_straight_corners();
        }
    }

    /// With the inside on the left. One or two make a point or a line.
    #[inline]
    pub(crate) fn corners(&self) -> &[DVec2] {
        &self.corners
    }

    #[inline]
    fn make_room(&mut self, length: usize) {
        if self.stack.len() < length {
            self.stack.resize(2 * length, DVec2::ZERO);
        }
    }

    /// Adds the corners between two others, which are among `points`. The stack is free from `top`.
    fn move_out(&mut self, from: DVec2, to: DVec2, points: Range<usize>, top: usize) {
        self.make_room(top + points.len() + 1);
        let (earlier, spare) = self.stack.split_at_mut(top);
        let along = to - from;
        let least = SAME * along.abs().max_element();
        let (mut count, mut most, mut farthest) = (0, least, 0);
        for &point in &earlier[points] {
            let stray = (point - from).perp_dot(along);
            farthest = std::hint::select_unpredictable(stray > most, count, farthest);
            most = if stray > most { stray } else { most };
            spare[count] = point;
            count += usize::from(stray > least);
        }
        if count == 0 {
            return;
        }
        let corner = spare[farthest];
        if count == 1 {
            return self.corners.push(corner);
        }
        self.move_out(from, corner, top..top + count, top + count);
        self.corners.push(corner);
        self.move_out(corner, to, top..top + count, top + count);
    }

    /// Of points that are equally far out, any may have been chosen.
    fn drop_straight_corners(&mut self) {
        let (corners, mut index) = (&mut self.corners, 0);
        while index < corners.len() && corners.len() > 2 {
            let a = corners[if index == 0 { corners.len() - 1 } else { index - 1 }];
            let (b, c) =
                (corners[index], corners[if index + 1 == corners.len() { 0 } else { index + 1 }]);
            let turn = (b - a).perp_dot(c - a);
            if (turn <= 0.0 || turn * turn <= SAME * SAME * a.distance_squared(c))
                && nearest_on_segment(b, a, c).distance_squared(b) <= 4.0 * SAME * SAME
            {
                corners.remove(index);
            } else {
                index += 1;
            }
        }
    }

    /// Lets edges give way to the meeting of their neighbours until there are at most `most`, which
    /// must be five or more. Gives about how far that moves the outline.
    pub(crate) fn coarsen(&mut self, most: usize) -> f64 {
        let mut moved = 0.0_f64;
        while self.corners.len() > most {
            moved = moved.max(self.drop_an_edge());
        }
        // The last to go may have stood for others that went before it.
        1.5 * moved
    }

    /// Drops the edge that is nearest to the meeting of its neighbours, and gives that distance.
    fn drop_an_edge(&mut self) -> f64 {
        let (count, corners) = (self.corners.len(), &mut self.corners);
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
}
