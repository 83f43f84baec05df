//! Terraces: footing that is nearly one plane within a cell, and the floors that steps make of them.

use std::ops::Range;

use glam::DVec2;

use super::Column;

use crate::builder::cells::Contents;
use crate::builder::faces::Kind;
use crate::geometry::octagon::Extent;
use crate::geometry::stencil::Mask;
use crate::geometry::{Plane, Rect, Span};

/// How far, in metres, a terrace's faces may be from its plane where there are obstacles to judge.
pub(super) const FLAT: f64 = 0.008;
/// How many of the latest terraces a face is compared with.
const RECENT: usize = 4;
/// The most storeys in a plain cell.
const MAX_STOREYS: usize = 8;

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
    /// The sample points where it bears a foot.
    pub(super) mask: Mask,
}

/// Footing that is nearly one plane.
#[derive(Clone)]
pub(super) struct Terrace {
    pub(super) plane: Plane,
    /// How far its faces are above that plane, and their heights.
    pub(super) relief: Span,
    pub(super) heights: Span,
    pub(super) extent: Extent,
    pub(super) members: Range<usize>,
    pub(super) mask: Mask,
    /// The box round its parts that a foot can rest on, or `None` if nothing is over it.
    pub(super) open: Option<Rect>,
    /// Whether one of its faces alone bears every foot in the cell.
    pub(super) is_whole: bool,
    /// Which of the cell's floors it is part of, if any.
    pub(super) floor: u32,
}

impl Terrace {
    /// Bounds on its heights over a box.
    #[inline]
    pub(super) fn heights_over(&self, rect: Rect) -> Span {
        let plane = self.plane.over(rect);
        Span::new(plane.low + self.relief.low, plane.high + self.relief.high)
            .clamped_to(self.heights)
    }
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
        Ranked { face, terrace: 0, heights, is_tread: false, sides: None, mask: 0 }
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
                mask: 0,
                open: None,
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

    /// Numbers the floors that the terraces with treads make, and gives their count. None is let
    /// grow taller than `tallest`.
    pub(super) fn join_terraces(&mut self, tallest: f64) -> u32 {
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
                    && (tallest == f64::INFINITY || self.height_of([own, other], number) <= tallest)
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

    /// How tall some floors are together with a terrace, counting only those that come before it.
    fn height_of(&self, floors: [u32; 2], terrace: usize) -> f64 {
        let members =
            self.terraces[..terrace].iter().filter(|earlier| floors.contains(&earlier.floor));
        members
            .fold(self.terraces[terrace].heights, |all, member| all.union(member.heights))
            .length()
    }

    /// A terrace that stands for all of a floor's, on the plane of the broadest that is not steep.
    pub(super) fn as_one_terrace(&self, floor: u32) -> Terrace {
        let breadth = |terrace: &&Terrace| {
            let is_gentle = terrace.plane.gradient.length_squared() <= self.body.gradient.powi(2);
            (is_gentle, terrace.mask.count_ones(), terrace.is_whole)
        };
        let broadest = self.terraces_of(floor).max_by_key(breadth).expect("a floor has terraces");
        let (mut whole, open) = (broadest.clone(), |open: Option<Rect>| open.unwrap_or(self.rect));
        for terrace in self.terraces_of(floor).filter(|&other| !std::ptr::eq(other, broadest)) {
            let ([low, high], [least, most]) = (open(whole.open), open(terrace.open));
            whole.open = whole.open.or(terrace.open).map(|_| [low.min(least), high.max(most)]);
            for member in &self.ranked[terrace.members.clone()] {
                whole.relief =
                    whole.relief.union(self.faces.relief(member.face, &whole.plane, self.zone));
            }
            whole.heights = whole.heights.union(terrace.heights);
            whole.extent = whole.extent.union(&terrace.extent);
            let first = whole.members.start.min(terrace.members.start);
            (whole.members, whole.is_whole) = (first..first, true);
        }
        whole
    }
}
