//! Terraces, and how much of each a foot can rest on: the painter's algorithm, from the top down.

use std::ops::Range;

use arrayvec::ArrayVec;
use glam::DVec2;

use super::Column;
use crate::builder::body::BESIDE;
use crate::builder::cells::Contents;
use crate::builder::faces::Kind;
use crate::geometry::convex::HalfPlane;
use crate::geometry::octagon::{self, Extent};
use crate::geometry::pieces::may_overlap;
use crate::geometry::{Plane, Span, corners};

/// How far, in metres, a terrace's faces may be from its plane where there are obstacles to judge.
const FLAT: f64 = 0.008;
/// How many of the latest terraces a face is compared with.
const RECENT: usize = 4;
/// The most storeys in a plain cell.
const MAX_STOREYS: usize = 8;
/// A terrace that is left in more pieces than this is covered no further, and what is over it is an
/// obstacle instead. That bounds the work among foliage.
const MAX_CLEARINGS: usize = 48;

pub(super) const NO_FLOOR: u32 = u32::MAX;

#[derive(Clone)]
pub(super) struct Ranked {
    pub(super) face: u32,
    pub(super) terrace: u32,
    /// Its heights near the cell.
    pub(super) heights: Span,
    /// Whether a foot in the cell may rest on it.
    pub(super) is_tread: bool,
    /// Its sides among the column's, unless it bears no foot in the cell.
    pub(super) sides: Option<Range<usize>>,
}

/// Footing that is nearly one plane.
pub(super) struct Terrace {
    pub(super) plane: Plane,
    /// How far its faces are above that plane, and their heights.
    pub(super) relief: Span,
    pub(super) heights: Span,
    pub(super) extent: Extent,
    pub(super) members: Range<usize>,
    /// Its parts that a foot can rest on, or `None` if nothing is over it.
    pub(super) clearings: Option<Range<usize>>,
    /// Whether one of its faces alone bears every foot in the cell.
    pub(super) is_whole: bool,
    /// Which of the cell's floors it is part of, if any.
    pub(super) floor: u32,
}

impl Column<'_> {
    /// Makes one terrace of each storey, if each is smooth and has nothing else near it. Open ground
    /// and bare floors need no more, however finely they are divided.
    pub(super) fn gather_plain(&mut self, cell: Contents<'_>) -> bool {
        let (step, head) = (self.body.step, self.body.head);
        self.ranked.clear();
        self.terraces.clear();
        for item in cell.footings {
            let mut home = None;
            for (number, terrace) in self.terraces.iter().enumerate() {
                let relief = self.faces.relief(item.index, &terrace.plane, self.zone);
                if relief.union(terrace.relief).length() <= step {
                    home = Some((number, relief));
                } else if relief.gap(terrace.relief) < head {
                    return false;
                }
            }
            if home.is_none() && self.terraces.len() == MAX_STOREYS {
                return false;
            }
            let ranked = self.rank(item.index);
            self.ranked.push(ranked);
            self.enrol(self.ranked.len() - 1, home);
        }
        let is_in_the_way = |index: u32, terrace: &Terrace| {
            let face = &self.faces.all[index as usize];
            let above = face.above(&terrace.plane);
            let least = if face.kind == Kind::Cliff { 0.0 } else { step };
            above.high > terrace.relief.low + least && above.low < terrace.relief.high + head
        };
        let is_clear = |(number, terrace): (usize, &Terrace)| {
            cell.others.iter().all(|item| !is_in_the_way(item.index, terrace))
                && self.terraces[..number].iter().all(|other| self.gap(terrace, other) >= head)
        };
        let is_plain = self.terraces.iter().enumerate().all(is_clear);
        if is_plain {
            self.sort_members();
        }
        is_plain
    }

    /// Makes a terrace of each plane.
    pub(super) fn gather_exact(&mut self, cell: Contents<'_>) {
        self.ranked.clear();
        self.terraces.clear();
        for item in cell.footings {
            let ranked = self.rank(item.index);
            self.ranked.push(ranked);
        }
        self.ranked.sort_unstable_by(|a, b| {
            b.heights.high.total_cmp(&a.heights.high).then(a.face.cmp(&b.face))
        });
        let flat = FLAT.min(self.body.step / 2.0);
        for place in 0..self.ranked.len() {
            let Ranked { face, heights, .. } = self.ranked[place];
            let mut recent = self.terraces.iter().enumerate().rev().take(RECENT);
            let home = recent.find_map(|(number, terrace)| {
                let relief = (heights.gap(terrace.heights) <= flat
                    || terrace.plane.gradient != DVec2::ZERO)
                    .then(|| self.faces.relief(face, &terrace.plane, self.zone))?;
                (-flat <= relief.low && relief.high <= flat).then_some((number, relief))
            });
            self.enrol(place, home);
        }
        self.sort_members();
    }

    #[inline]
    fn rank(&self, face: u32) -> Ranked {
        let heights = self.faces.footings[face as usize].plane.over(self.zone);
        let heights = heights.clamped_to(self.faces.all[face as usize].heights);
        Ranked { face, terrace: 0, heights, is_tread: false, sides: None }
    }

    /// Puts a footing in the terrace that is its `home`, with its relief there, or else in a new one.
    #[inline]
    fn enrol(&mut self, place: usize, home: Option<(usize, Span)>) {
        let Ranked { face, heights, .. } = self.ranked[place];
        let footing = &self.faces.footings[face as usize];
        let (number, relief) = home.unwrap_or_else(|| {
            self.terraces.push(Terrace {
                plane: footing.plane,
                relief: Span::EMPTY,
                heights: Span::EMPTY,
                extent: Extent::EMPTY,
                members: 0..0,
                clearings: None,
                is_whole: false,
                floor: NO_FLOOR,
            });
            (self.terraces.len() - 1, Span::new(0.0, 0.0))
        });
        let terrace = &mut self.terraces[number];
        terrace.relief = terrace.relief.union(relief);
        terrace.heights = terrace.heights.union(heights);
        terrace.extent = terrace.extent.union(&footing.extent);
        terrace.members.end += 1;
        self.ranked[place].terrace = number as u32;
    }

    fn sort_members(&mut self) {
        if !self.ranked.is_sorted_by_key(|ranked| ranked.terrace) {
            self.ranked.sort_by_key(|ranked| ranked.terrace);
        }
        let mut start = 0;
        for terrace in &mut self.terraces {
            terrace.members = start..start + terrace.members.len();
            start = terrace.members.end;
        }
    }

    /// Bounds on how far one terrace is above another.
    pub(super) fn rise(&self, terrace: &Terrace, base: &Terrace) -> Span {
        let between = |own: Span, base: Span| Span::new(own.low - base.high, own.high - base.low);
        let (planes, reliefs) =
            (terrace.plane.above(&base.plane, self.zone), between(terrace.relief, base.relief));
        Span::new(planes.low + reliefs.low, planes.high + reliefs.high)
            .clamped_to(between(terrace.heights, base.heights))
    }

    /// The least that two terraces may differ in height.
    pub(super) fn gap(&self, a: &Terrace, b: &Terrace) -> f64 {
        self.rise(a, b).gap(Span::new(0.0, 0.0))
    }

    /// Whether some terraces are joined by steps, and differ by more than one.
    pub(super) fn has_chain(&self) -> bool {
        let step = self.body.step;
        let is_split = |rise: Span| {
            rise.gap(Span::new(0.0, 0.0)) <= step && rise.low.abs().max(rise.high.abs()) > step
        };
        let pairs = self.terraces.windows(2).any(|pair| is_split(self.rise(&pair[0], &pair[1])));
        pairs
            || self.terraces.windows(3).any(|run| {
                self.gap(&run[0], &run[1]) <= step
                    && self.gap(&run[1], &run[2]) <= step
                    && self.gap(&run[0], &run[2]) > step
            })
    }

    /// Finds the clearings and the treads of every terrace.
    pub(super) fn expose(&mut self, is_plain: bool) {
        self.clearings.clear();
        self.clearing_corners.clear();
        self.find_sides();
        for number in 0..self.terraces.len() {
            let members = self.terraces[number].members.clone();
            if self.ranked[members.clone()].iter().all(|member| member.sides.is_none()) {
                continue;
            }
            let is_covered = !is_plain && self.cover(number);
            if is_covered && self.pieces.is_empty() {
                continue;
            }
            let terrace = &mut self.terraces[number];
            if is_covered {
                let first = self.clearings.len();
                for piece in self.pieces.iter() {
                    let start = self.clearing_corners.len();
                    self.clearing_corners.extend_from_slice(piece);
                    self.clearings.push(start..self.clearing_corners.len());
                }
                terrace.clearings = Some(first..self.clearings.len());
            }
            for member in &mut self.ranked[members] {
                let Some(sides) = member.sides.clone().map(|sides| &self.sides[sides]) else {
                    continue;
                };
                member.is_tread =
                    !is_covered || self.pieces.iter().any(|piece| may_overlap(piece, sides));
                terrace.is_whole |= sides.is_empty();
                terrace.floor = if member.is_tread { 0 } else { terrace.floor };
            }
        }
    }

    /// Of the eleven sides of what a footing bears, one or two cut a small cell.
    fn find_sides(&mut self) {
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
    fn cover(&mut self, number: usize) -> bool {
        let (terrace, body) = (&self.terraces[number], self.body);
        let (least, mut is_begun, mut is_covered) = (terrace.relief.high + FLAT, false, false);
        // The nearest above first, and then any that start lower and slope up past it.
        let higher = self.ranked[..terrace.members.start].iter().rev();
        let lower = self.ranked[terrace.members.end..].iter().take_while(|other| {
            self.terraces[other.terrace as usize].heights.high > terrace.heights.low + FLAT
        });
        for other in higher.chain(lower) {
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
                match &self.ranked[terrace.members.clone()] {
                    [Ranked { sides: Some(own), .. }] => {
                        self.pieces.reset(&corners(self.rect), &self.sides[own.clone()])
                    }
                    _ => self.pieces.reset(&corners(self.rect), &terrace.extent.sides(body.foot)),
                }
                is_covered = self.pieces.is_empty();
            }
            let is_cover = &mut self.floors.is_cover[other.face as usize];
            let note = |_: &[DVec2]| {
                is_covered = true;
                *is_cover |= relief.high > body.step;
            };
            if relief.low >= least && relief.high <= body.head {
                self.pieces.subtract(sides, note);
            } else {
                let mut all = ArrayVec::<HalfPlane, 13>::new();
                all.extend(
                    (relief.low < least).then(|| footing.plane.where_above(&terrace.plane, least)),
                );
                all.extend(
                    (relief.high > body.head)
                        .then(|| terrace.plane.where_above(&footing.plane, -body.head)),
                );
                all.extend(sides.iter().copied());
                self.pieces.subtract(&all, note);
            }
            if self.pieces.is_empty() || self.pieces.len() > MAX_CLEARINGS {
                break;
            }
        }
        is_covered
    }

    /// Numbers the floors that the terraces with treads make, and gives their count.
    pub(super) fn join_terraces(&mut self) -> u32 {
        let mut count = 0;
        for number in 0..self.terraces.len() {
            if self.terraces[number].floor == NO_FLOOR {
                continue;
            }
            let mut own = count;
            for earlier in 0..number {
                let other = self.terraces[earlier].floor;
                if other != NO_FLOOR
                    && other != own
                    && self.gap(&self.terraces[number], &self.terraces[earlier]) <= self.body.step
                {
                    let (kept, gone) = (own.min(other), own.max(other));
                    for terrace in self.terraces[..number]
                        .iter_mut()
                        .filter(|terrace| terrace.floor != NO_FLOOR)
                    {
                        terrace.floor = if terrace.floor == gone {
                            kept
                        } else {
                            terrace.floor - u32::from(terrace.floor > gone)
                        };
                    }
                    (own, count) = (kept, count - u32::from(gone < count));
                }
            }
            (self.terraces[number].floor, count) = (own, count.max(own + 1));
        }
        count
    }

    /// The plane of a floor's first terrace, and how far above it the floor is.
    pub(super) fn relief_of(&self, floor: u32) -> (Plane, Span) {
        let mut terraces = self.terraces_of(floor);
        let first = terraces.next().expect("a floor is made of terraces");
        (
            first.plane,
            terraces.fold(first.relief, |all, terrace| all.union(self.rise(terrace, first))),
        )
    }
}
