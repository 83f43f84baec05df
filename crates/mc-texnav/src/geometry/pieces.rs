//! Part of the plan as convex pieces, from which convex shapes are taken away a side at a time.

use std::ops::Range;

use glam::DVec2;

use super::Span;
use super::convex::HalfPlane;

/// What is thinner than this many metres is rounding, and is not split off.
const SLIVER: f64 = 1e-4;

#[derive(Default)]
pub(crate) struct Pieces {
    /// The corners of the pieces, among those of earlier ones; then spare room.
    points: Vec<DVec2>,
    written: usize,
    pieces: Vec<Range<usize>>,
    before: Vec<Range<usize>>,
}

impl Pieces {
    /// Starts again from the part of a convex polygon that is inside `sides`.
    pub(crate) fn reset(&mut self, polygon: &[DVec2], sides: &[HalfPlane]) {
        self.written = 0;
        self.make_room(polygon.len());
        self.points[..polygon.len()].copy_from_slice(polygon);
        self.written = polygon.len();
        self.pieces.clear();
        let piece = self.carve(0..polygon.len(), sides);
        self.pieces.clear();
        self.pieces.extend(piece);
    }

    pub(crate) fn len(&self) -> usize {
        self.pieces.len()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[DVec2]> + Clone {
        self.pieces.iter().map(|piece| &self.points[piece.clone()])
    }

    /// Takes away what is inside all of `sides`, and shows `visit` each part that goes.
    #[inline]
    pub(crate) fn subtract(&mut self, sides: &[HalfPlane], mut visit: impl FnMut(&[DVec2])) {
        std::mem::swap(&mut self.pieces, &mut self.before);
        self.pieces.clear();
        for index in 0..self.before.len() {
            let piece = self.before[index].clone();
            let (kept, written) = (self.pieces.len(), self.written);
            let is_touched = sides.len() < 2 || may_overlap(&self.points[piece.clone()], sides);
            match is_touched.then(|| self.carve(piece.clone(), sides)).flatten() {
                Some(taken) => visit(&self.points[taken]),
                None => {
                    self.pieces.truncate(kept);
                    self.pieces.push(piece);
                    self.written = written;
                }
            }
        }
    }

    /// The part of `piece` that is inside `sides`. The parts outside become pieces.
    #[inline]
    fn carve(&mut self, mut piece: Range<usize>, sides: &[HalfPlane]) -> Option<Range<usize>> {
        for side in sides {
            let depths =
                Span::of(self.points[piece.clone()].iter().map(|&point| side.depth(point)));
            if depths.high <= SLIVER {
                return None;
            }
            if depths.low < -SLIVER {
                piece = self.split(piece, side);
            }
        }
        Some(piece)
    }

    /// Sutherland and Hodgman's clipping, to both sides of a line at once. Gives the inside.
    fn split(&mut self, piece: Range<usize>, side: &HalfPlane) -> Range<usize> {
        // Rounding may let the line cross more than twice.
        let (start, room) = (self.written, 2 * piece.len());
        self.make_room(2 * room);
        let (earlier, spare) = self.points.split_at_mut(start);
        let ((inside, outside), corners) = (spare.split_at_mut(room), &earlier[piece]);
        let (mut a, mut ins, mut outs) = (corners[corners.len() - 1], 0, 0);
        let mut from = side.depth(a);
        for &b in corners {
            let to = side.depth(b);
            if from * to < 0.0 {
                let crossing = a + (b - a) * (from / (from - to));
                (inside[ins], outside[outs], ins, outs) = (crossing, crossing, ins + 1, outs + 1);
            }
            (inside[ins], outside[outs]) = (b, b);
            (ins, outs) = (ins + usize::from(to >= 0.0), outs + usize::from(to <= 0.0));
            (a, from) = (b, to);
        }
        self.written = start + room + outs;
        self.pieces.push(start + room..self.written);
        start..start + ins
    }

    #[inline]
    fn make_room(&mut self, more: usize) {
        if self.points.len() < self.written + more {
            self.points.resize(2 * (self.written + more), DVec2::ZERO);
        }
    }
}

/// Whether no one of `sides` has all of a polygon outside it.
#[inline]
pub(crate) fn may_overlap(polygon: &[DVec2], sides: &[HalfPlane]) -> bool {
    for side in sides {
        if Span::of(polygon.iter().map(|&point| side.depth(point))).high <= SLIVER {
            return false;
        }
    }
    true
}
