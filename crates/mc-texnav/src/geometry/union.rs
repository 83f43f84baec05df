//! The outline of a union of convex polygons that overlap heavily.
//!
//! A general boolean pays for every crossing, and nearly all of those are hidden. Here each edge is
//! cut by the polygons near it until none is left (Cyrus and Beck, 1978), and what survives is joined
//! by naming the two edges that meet at each end. The polygons must be in general position.

use std::ops::Range;

use glam::DVec2;
use rustc_hash::FxHashMap;

use super::outline::{Contour, snap};
use super::{Grid, Rect, overlaps, rect_around};

/// Convex polygons, each with its inside on the left. An edge has the number of its first corner.
#[derive(Default)]
pub(crate) struct Polygons {
    corners: Vec<DVec2>,
    /// From each corner to the next.
    edges: Vec<DVec2>,
    ranges: Vec<Range<usize>>,
}

/// A place on an edge where another edge meets it.
#[derive(Clone, Copy)]
struct Stop {
    share: f64,
    edge: u32,
}

/// A stretch of an edge that is inside no polygon.
#[derive(Clone, Copy)]
struct Stretch {
    edge: u32,
    from: Stop,
    to: Stop,
}

impl Polygons {
    pub(crate) fn add(&mut self, corners: &[DVec2]) {
        self.ranges.push(self.corners.len()..self.corners.len() + corners.len());
        self.corners.extend_from_slice(corners);
        self.edges.extend(super::edges(corners).map(|(a, b)| b - a));
    }

    /// Contours that wind round just what the polygons cover.
    pub(crate) fn outline(&self) -> Vec<Contour> {
        let as_given =
            |range: &Range<usize>| self.corners[range.clone()].iter().copied().map(snap).collect();
        // If rounding has two edges disagree on whether they meet, the caller's boolean does it all.
        self.join(&self.stretches()).unwrap_or_else(|| self.ranges.iter().map(as_given).collect())
    }

    fn stretches(&self) -> Vec<Stretch> {
        let rects: Vec<Rect> = self
            .ranges
            .iter()
            .map(|range| rect_around(self.corners[range.clone()].iter().copied(), 0.0))
            .collect();
        let grid = Grid::new(rects.iter().copied());
        let (mut stretches, mut near, mut open) = (Vec::new(), Vec::new(), Vec::new());
        for (own, range) in self.ranges.iter().enumerate() {
            near.clear();
            grid.for_each_near(rects[own], |other| near.extend((other != own).then_some(other)));
            for edge in range.clone() {
                let before = if edge == range.start { range.end - 1 } else { edge - 1 };
                let after = if edge + 1 == range.end { range.start } else { edge + 1 };
                let (from, to) = (
                    Stop { share: 0.0, edge: before as u32 },
                    Stop { share: 1.0, edge: after as u32 },
                );
                let bounds = rect_around([self.corners[edge], self.corners[after]], 0.0);
                open.clear();
                open.push(Stretch { edge: edge as u32, from, to });
                for place in 0..near.len() {
                    if overlaps(bounds, rects[near[place]]) {
                        self.hide(edge, near[place], &mut open);
                        if open.is_empty() {
                            // What hides one edge is likely to hide the next.
                            near[..=place].rotate_right(1);
                            break;
                        }
                    }
                }
                stretches.extend_from_slice(&open);
            }
        }
        stretches
    }

    /// Takes what is inside a polygon from the `open` stretches of an edge, which are in order.
    #[inline]
    fn hide(&self, edge: usize, polygon: usize, open: &mut Vec<Stretch>) {
        let (start, along) = (self.corners[edge], self.edges[edge]);
        let (first, last) = (open[0].from.share, open[open.len() - 1].to.share);
        let (mut enters, mut leaves) =
            (Stop { share: -1.0, edge: 0 }, Stop { share: 2.0, edge: 0 });
        for side in self.ranges[polygon].clone() {
            let (depth, rate) = (
                self.edges[side].perp_dot(start - self.corners[side]),
                self.edges[side].perp_dot(along),
            );
            let stop = || Stop { share: -depth / rate, edge: side as u32 };
            match (depth + rate * first > 0.0, depth + rate * last > 0.0) {
                (true, true) => {}
                (false, false) => return,
                (false, true) => {
                    enters = Some(stop()).filter(|stop| stop.share > enters.share).unwrap_or(enters)
                }
                (true, false) => {
                    leaves = Some(stop()).filter(|stop| stop.share < leaves.share).unwrap_or(leaves)
                }
            }
        }
        if enters.share >= leaves.share {
            return;
        }
        for index in (0..open.len()).rev() {
            let stretch = open[index];
            if leaves.share > stretch.from.share && enters.share < stretch.to.share {
                match (enters.share > stretch.from.share, leaves.share < stretch.to.share) {
                    (false, false) => drop(open.remove(index)),
                    (true, false) => open[index].to = enters,
                    (false, true) => open[index].from = leaves,
                    (true, true) => {
                        open[index].to = enters;
                        open.insert(index + 1, Stretch { from: leaves, ..stretch });
                    }
                }
            }
        }
    }

    fn join(&self, stretches: &[Stretch]) -> Option<Vec<Contour>> {
        let mut starts: FxHashMap<[u32; 2], &Stretch> =
            stretches.iter().map(|stretch| ([stretch.from.edge, stretch.edge], stretch)).collect();
        let mut contours = Vec::new();
        for first in stretches {
            let (start, mut contour) = ([first.from.edge, first.edge], Contour::new());
            let mut next = starts.remove(&start);
            while let Some(&Stretch { edge, from, to }) = next {
                contour.push(snap(
                    self.corners[edge as usize] + self.edges[edge as usize] * from.share,
                ));
                next = if [edge, to.edge] == start {
                    None
                } else {
                    Some(starts.remove(&[edge, to.edge])?)
                };
            }
            contours.extend((contour.len() > 2).then_some(contour));
        }
        Some(contours)
    }
}
