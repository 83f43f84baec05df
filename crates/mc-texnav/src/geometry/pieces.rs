//! Part of the plan as convex pieces, from which convex shapes are taken away a side at a time.

use std::ops::Range;

use glam::DVec2;

use super::convex::HalfPlane;

/// What is thinner than this many metres is rounding, and is not split off.
const SLIVER: f64 = 1e-4;

#[derive(Default)]
pub(crate) struct Pieces {
    /// The corners of the pieces, among those of earlier ones.
    points: Vec<DVec2>,
    pieces: Vec<Range<usize>>,
    before: Vec<Range<usize>>,
}

impl Pieces {
    /// Starts again from the part of a convex polygon that is inside `sides`.
    pub(crate) fn reset(&mut self, polygon: &[DVec2], sides: &[HalfPlane]) {
        self.points.clear();
        self.points.extend_from_slice(polygon);
        self.pieces.clear();
        let piece = self.carve(0..polygon.len(), sides, false);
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
            let (kept, written) = (self.pieces.len(), self.points.len());
            let taken = may_overlap(&self.points[piece.clone()], sides)
                .then(|| self.carve(piece.clone(), sides, true));
            match taken.flatten() {
                Some(taken) => visit(&self.points[taken]),
                None => {
                    self.pieces.truncate(kept);
                    self.points.truncate(written);
                    self.pieces.push(piece);
                }
            }
        }
    }

    /// The part of `piece` inside `sides`. The parts outside become pieces if they are `kept`.
    fn carve(
        &mut self,
        mut piece: Range<usize>,
        sides: &[HalfPlane],
        is_kept: bool,
    ) -> Option<Range<usize>> {
        for side in sides {
            let depths =
                super::Span::of(self.points[piece.clone()].iter().map(|&point| side.depth(point)));
            if depths.high <= SLIVER {
                return None;
            }
            if depths.low < -SLIVER {
                if is_kept {
                    let outside = self.cut(piece.clone(), side, -1.0);
                    self.pieces.push(outside);
                }
                piece = self.cut(piece, side, 1.0);
            }
        }
        Some(piece)
    }

    /// Sutherland and Hodgman's clipping, to one side of a line.
    fn cut(&mut self, piece: Range<usize>, side: &HalfPlane, sign: f64) -> Range<usize> {
        let (start, mut a) = (self.points.len(), self.points[piece.end - 1]);
        let mut from = sign * side.depth(a);
        for index in piece {
            let b = self.points[index];
            let to = sign * side.depth(b);
            if from * to < 0.0 {
                self.points.push(a + (b - a) * (from / (from - to)));
            }
            if to >= 0.0 {
                self.points.push(b);
            }
            (a, from) = (b, to);
        }
        start..self.points.len()
    }
}

/// Whether no one of `sides` has all of a polygon outside it.
#[inline]
pub(crate) fn may_overlap(polygon: &[DVec2], sides: &[HalfPlane]) -> bool {
    sides.iter().all(|side| polygon.iter().any(|&point| side.depth(point) > SLIVER))
}
