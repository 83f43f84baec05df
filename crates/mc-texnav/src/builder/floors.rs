//! What the cells hold: floors, and the walls that bound them.

use std::ops::Range;

use super::wall::Wall;

use crate::geometry::{Plane, Rect, Span};

/// Footing in one cell that is joined by steps, and nowhere over itself.
pub(super) struct Floor {
    pub(super) leaf: u32,
    pub(super) heights: Span,
    /// A plane that it is near, and how far above that it is.
    pub(super) plane: Plane,
    pub(super) relief: Span,
    /// The part of the cell that it may bear a foot in.
    pub(super) bounds: Rect,
    /// In [`Floors::listed`]: the faces that a foot may rest on, in order, and then others that are
    /// within a step of those.
    pub(super) treads: Range<usize>,
    pub(super) faces_end: usize,
    pub(super) walls: Range<usize>,
}

#[derive(Default)]
pub(super) struct Floors {
    pub(super) all: Vec<Floor>,
    pub(super) listed: Vec<u32>,
    pub(super) walls: Vec<Wall>,
    /// For each face, whether it may take a floor's headroom; and for each footing, whether another
    /// takes its own.
    pub(super) is_cover: Vec<bool>,
    pub(super) is_covered: Vec<bool>,
}

impl Floor {
    /// Bounds on its heights over a part of its cell.
    #[inline]
    pub(super) fn heights_over(&self, rect: Rect) -> Span {
        let plane = self.plane.over(rect);
        Span::new(plane.low + self.relief.low, plane.high + self.relief.high)
            .clamped_to(self.heights)
    }
}

impl Floors {
    pub(super) fn treads(&self, floor: u32) -> &[u32] {
        &self.listed[self.all[floor as usize].treads.clone()]
    }

    pub(super) fn faces(&self, floor: u32) -> &[u32] {
        let floor = &self.all[floor as usize];
        &self.listed[floor.treads.start..floor.faces_end]
    }

    /// Whether a foot can pass between the floors of two cells that touch: whether they share a tread.
    pub(super) fn are_joined(&self, a: u32, b: u32) -> bool {
        let (mut a, mut b) = (self.treads(a), self.treads(b));
        while let ([first, rest @ ..], [other, others @ ..]) = (a, b) {
            match first.cmp(other) {
                std::cmp::Ordering::Less => a = rest,
                std::cmp::Ordering::Equal => return true,
                std::cmp::Ordering::Greater => b = others,
            }
        }
        false
    }
}
