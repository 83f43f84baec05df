//! The surface's outline in a transition cell: a cube with more samples where it touches finer cells.
//!
//! An edge that a finer cell touches has a sample in its middle, and a face against finer cells is
//! their four squares. The main table's face rule is applied to each face as it then is, so the cells
//! on its two sides agree whatever their sizes, and the segments chain into loops as they do there.

use crate::table::{face_corners, run_after};

/// A point of the cell, with coordinates from 0 to 2.
pub(super) type Point = [u8; 3];

/// A corner of a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Corner {
    /// On the edge between two samples, the lower first.
    Crossing(Point, Point),
    /// Inside the face across `axis`, beside the middle of an edge that is crossed in both halves. A
    /// straight segment would lie in that edge, where four faces would all use it.
    Bend { middle: Point, axis: usize },
}

/// The samples of a cell: whether each is solid, or `None` where it has none.
pub(super) type Signs = [Option<bool>; 27];

pub(super) fn index([x, y, z]: Point) -> usize {
    usize::from(x + 3 * y + 9 * z)
}

fn middle(a: Point, b: Point) -> Point {
    [0, 1, 2].map(|axis| (a[axis] + b[axis]) / 2)
}

/// A directed segment on the cell's surface, with the solid on its right from outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Segment {
    pub(super) from: Corner,
    pub(super) bend: Option<Corner>,
    pub(super) to: Corner,
}

/// Adds the segments on the low or high `side` of `axis`.
pub(super) fn face_segments(signs: &Signs, axis: usize, side: usize, segments: &mut Vec<Segment>) {
    let corners =
        face_corners(axis, side).map(|corner| [0, 1, 2].map(|axis| 2 * (corner >> axis & 1)));
    let (middles, center) = (
        [0, 1, 2, 3].map(|edge| middle(corners[edge], corners[(edge + 1) % 4])),
        middle(corners[0], corners[2]),
    );
    let mut add = |points: &[Point]| {
        let (mut ring, mut solid, mut len) = ([center; 8], [false; 8], 0);
        for (&point, sign) in points.iter().filter_map(|point| Some((point, signs[index(*point)]?)))
        {
            (ring[len], solid[len], len) = (point, sign, len + 1);
        }
        for (air, last) in (0..len).filter_map(|air| Some((air, run_after(&solid[..len], air)?))) {
            let [[a, b], [c, d]] =
                [air, last].map(|first| [ring[first % len], ring[(first + 1) % len]]);
            let shared = [(b, [a, d], b == c), (a, [b, c], a == d)].into_iter().find(
                |&(point, [p, q], is_shared)| {
                    is_shared
                        && middles.contains(&point)
                        && corners.contains(&p)
                        && corners.contains(&q)
                },
            );
            let bend = shared.map(|(middle, ..)| Corner::Bend { middle, axis });
            segments.push(Segment {
                from: Corner::Crossing(a.min(b), a.max(b)),
                bend,
                to: Corner::Crossing(c.min(d), c.max(d)),
            });
        }
    };
    if signs[index(center)].is_some() {
        (0..4).for_each(|corner| {
            add(&[corners[corner], middles[corner], center, middles[(corner + 3) % 4]])
        });
    } else {
        add([0, 1, 2, 3].map(|edge| [corners[edge], middles[edge]]).as_flattened());
    }
}

/// Working memory for finding loops.
#[derive(Debug, Default)]
pub(super) struct Loops {
    segments: Vec<Segment>,
    ring: Vec<Corner>,
}

impl Loops {
    /// Visits each loop, counter-clockwise seen from the air.
    pub(super) fn for_each(&mut self, signs: &Signs, mut visit: impl FnMut(&[Corner])) {
        (0..6).for_each(|face| face_segments(signs, face / 2, face % 2, &mut self.segments));
        while let Some(mut segment) = self.segments.pop() {
            self.ring.clear();
            loop {
                self.ring.push(segment.from);
                self.ring.extend(segment.bend);
                match self.segments.iter().position(|next| next.from == segment.to) {
                    Some(next) => segment = self.segments.swap_remove(next),
                    None => break visit(&self.ring),
                }
            }
        }
    }
}
