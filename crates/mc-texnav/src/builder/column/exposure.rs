//! How much of each terrace a foot can rest on: the painter's algorithm, from the top down.
//!
//! In the smallest cells, samples decide which terraces are exposed, and the exact shape is worked out
//! only for one that an obstacle has to be cut to. A larger cell has few faces, and is exact at once.

use arrayvec::ArrayVec;
use glam::DVec2;

use super::Column;
use super::terraces::{FLAT, Terrace};
use crate::builder::body::BESIDE;
use crate::builder::floors::Floors;
use crate::geometry::convex::HalfPlane;
use crate::geometry::octagon::{self, Extent};
use crate::geometry::pieces::may_overlap;
use crate::geometry::stencil::{Mask, Stencil};
use crate::geometry::{corners, rect_around};

/// A terrace that is left in more pieces than this is covered no further, and what is over it is an
/// obstacle instead. That bounds the work among foliage.
const MAX_CLEARINGS: usize = 48;

impl Column<'_> {
    /// Marks as treads the footings that are exposed at some sample point of a square cell.
    pub(super) fn expose_samples(&mut self) {
        let (stencil, foot, head) = (Stencil::over(self.rect), self.body.foot, self.body.head);
        for member in &mut self.ranked {
            let footing = &self.faces.footings[member.face as usize];
            let [low, high] = footing.extent.rect();
            member.mask = stencil.within(&footing.extent, foot);
            if member.mask != 0 && (high - low).max_element() > stencil.spacing / 2.0 {
                for edge in footing.edges {
                    member.mask &= stencil.inside(octagon::grown(edge, foot));
                }
            }
            let terrace = &mut self.terraces[member.terrace as usize];
            terrace.mask |= member.mask;
            terrace.is_whole |= member.mask == Mask::MAX;
        }
        for number in 0..self.terraces.len() {
            let terrace = &self.terraces[number];
            let (mut open, mut cramped, heights) = (terrace.mask, 0, terrace.heights);
            let lower = self.terraces[number + 1..].iter();
            let lower = lower.take_while(|other| other.heights.high > heights.low + FLAT);
            for other in self.terraces[..number].iter().rev().chain(lower) {
                if open == 0 {
                    break;
                }
                if other.mask & open == 0 || other.heights.low >= heights.high + head {
                    continue;
                }
                let mut over = other.mask;
                if other.heights.low <= heights.high || other.heights.high > heights.low + head {
                    let rise = self.rise(other, terrace);
                    if rise.high <= FLAT || rise.low >= head {
                        continue;
                    }
                    if rise.low < FLAT {
                        over &= stencil.inside(other.plane.where_above(&terrace.plane, FLAT));
                    }
                    if rise.high > head {
                        over &= stencil.inside(terrace.plane.where_above(&other.plane, -head));
                    }
                }
                if other.heights.high > heights.low + self.body.step {
                    cramped |= over & open;
                    for member in &self.ranked[other.members.clone()] {
                        self.floors.is_cover[member.face as usize] |=
                            member.mask & over & open != 0;
                    }
                }
                open &= !over;
            }
            let terrace = &mut self.terraces[number];
            for member in &self.ranked[terrace.members.clone()] {
                self.floors.is_covered[member.face as usize] |= member.mask & cramped != 0;
            }
            if open != 0 {
                terrace.floor = 0;
                let rect = rect_around(stencil.rect(open), stencil.spacing);
                terrace.open = (open != terrace.mask)
                    .then(|| [rect[0].max(self.rect[0]), rect[1].min(self.rect[1])]);
                for member in &mut self.ranked[terrace.members.clone()] {
                    member.is_tread = member.mask & open != 0;
                }
            }
        }
    }

    /// Marks as treads the footings that are exposed anywhere. In a plain cell, none is covered.
    pub(super) fn expose_exactly(&mut self, is_plain: bool) {
        self.find_sides();
        for number in 0..self.terraces.len() {
            let mut terrace = self.terraces[number].clone();
            if self.ranked[terrace.members.clone()].iter().all(|member| member.sides.is_none()) {
                continue;
            }
            let is_covered = !is_plain && self.cover(&terrace);
            if is_covered && self.pieces.is_empty() {
                continue;
            }
            terrace.open =
                is_covered.then(|| rect_around(self.pieces.iter().flatten().copied(), 0.0));
            for member in &mut self.ranked[terrace.members.clone()] {
                let Some(sides) = member.sides.clone().map(|sides| &self.sides[sides]) else {
                    continue;
                };
                member.is_tread =
                    !is_covered || self.pieces.iter().any(|piece| may_overlap(piece, sides));
                terrace.is_whole |= sides.is_empty();
                terrace.floor = if member.is_tread { 0 } else { terrace.floor };
            }
            self.terraces[number] = terrace;
        }
    }

    /// Of the eleven sides of what a footing bears, one or two cut a small cell.
    fn find_sides(&mut self) {
        if std::mem::replace(&mut self.has_sides, true) {
            return;
        }
        let (cell, foot) = (Extent::of(&corners(self.rect)), self.body.foot);
        self.sides.clear();
        for member in &mut self.ranked {
            let (footing, first) = (&self.faces.footings[member.face as usize], self.sides.len());

            if !footing.extent.is_near(&cell, foot - BESIDE) {
                continue;
            }
            let mut is_near = true;
            for edge in footing.edges {
                let side = octagon::grown(edge, foot);
                let depths = side.depths(self.rect);
                is_near &= depths.high > BESIDE;
                // The extent has those that are square to its axes.
                if depths.low < 0.0 && octagon::reach(side.inwards) > 1.0 + 1e-12 {
                    self.sides.push(side);
                }
            }
            if is_near {
                footing.extent.add_sides_across(&cell, foot, &mut self.sides);
                member.sides = Some(first..self.sides.len());
            }
        }
    }

    /// Leaves in `pieces` what no higher footing bears of a terrace's extent, if any of it is so borne.
    pub(super) fn cover(&mut self, terrace: &Terrace) -> bool {
        self.find_sides();
        let body = self.body;
        let (least, mut is_begun, mut is_covered) = (terrace.relief.high + FLAT, false, false);
        // The nearest above first, and then any that start lower and slope up past it.
        let higher = self.ranked[..terrace.members.start].iter().rev();
        let lower = self.ranked[terrace.members.end..].iter().take_while(|other| {
            self.terraces[other.terrace as usize].heights.high > terrace.heights.low + FLAT
        });
        let mut borne: Mask = 0;
        for other in higher.chain(lower) {
            // In a crowd, one that is hidden itself is passed over unless it bears a new sample.
            if self.is_sampled
                && self.terraces.len() > 8
                && !other.is_tread
                && other.mask & !borne == 0
            {
                continue;
            }
            let footing = &self.faces.footings[other.face as usize];
            let Some(sides) = other.sides.clone().map(|sides| &self.sides[sides]) else { continue };
            if other.heights.low >= terrace.heights.high + body.head
                || !footing.extent.is_near(&terrace.extent, 2.0 * body.foot)
            {
                continue;
            }
            let relief = self.faces.relief(other.face, &terrace.plane, self.zone);
            if relief.high <= least || relief.low >= body.head {
                continue;
            }
            if !std::mem::replace(&mut is_begun, true) {
                let plan = corners(self.rect);
                match &self.ranked[terrace.members.clone()] {
                    [only] if let Some(own) = only.sides.clone() => {
                        self.pieces.reset(&plan, &self.sides[own])
                    }
                    _ => self.pieces.reset(&plan, &terrace.extent.sides(body.foot)),
                }
                is_covered = self.pieces.is_empty();
            }
            let Floors { is_cover, is_covered: are_covered, .. } = &mut self.floors;
            let note = |_: &[DVec2]| {
                is_covered = true;
                if relief.high > body.step {
                    is_cover[other.face as usize] = true;
                    for member in &self.ranked[terrace.members.clone()] {
                        are_covered[member.face as usize] = true;
                    }
                }
            };
            if relief.low >= least && relief.high <= body.head {
                self.pieces.subtract(sides, note);
                borne |= other.mask;
            } else {
                let (own, others) = (&terrace.plane, &footing.plane);
                let mut all = ArrayVec::<HalfPlane, 13>::new();
                all.extend((relief.low < least).then(|| others.where_above(own, least)));
                all.extend((relief.high > body.head).then(|| own.where_above(others, -body.head)));
                all.extend(sides.iter().copied());
                self.pieces.subtract(&all, note);
            }
            if self.pieces.is_empty() || self.pieces.len() > MAX_CLEARINGS {
                break;
            }
        }
        is_covered
    }
}
