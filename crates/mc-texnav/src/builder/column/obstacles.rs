//! What is in the body's way over a floor: each face, cut to the heights and the plan where it is.
//!
//! Most are in the way of the whole floor. Only what those do not hide is judged terrace by terrace.

use std::ops::Range;

use glam::DVec2;

use super::Column;
use super::slab::{Cutter, Slab};
use super::terraces::{NO_FLOOR, Terrace};
use crate::builder::body::{BESIDE, Body};
use crate::builder::cells::{Contents, Limits};
use crate::builder::faces::Kind;
use crate::builder::heap::Heap;
use crate::builder::wall::{Wall, WallKind};
use crate::geometry::clipper::Clipper;
use crate::geometry::convex::HalfPlane;
use crate::geometry::octagon::{self, Extent};
use crate::geometry::{Rect, Span, edges, overlaps, rect_around};

/// How high over a floor, in metres, a cliff starts to be in the way.
const ANKLE: f64 = 0.02;

/// A clearing, grown by the foot and the lip to the floor that it stands for.
struct Ground {
    extent: Extent,
    sides: Range<usize>,
}

/// A face that may be in the way.
#[derive(Clone, Copy)]
struct Suspect {
    face: u32,
    /// If it is footing, its terrace.
    terrace: Option<u32>,
    rect: Rect,
    heights: Span,
    /// How high over a floor it starts to count.
    least: f64,
}

#[derive(Default)]
pub(super) struct Scratch {
    suspects: Vec<Suspect>,
    cutter: Cutter,
    /// What is in the way of the terrace in hand, before it is cut to that terrace's shape.
    heap: Heap,
    found: Vec<Wall>,
    /// That terrace's exposed parts, once they have been needed. With none, all of it is exposed.
    grounds: Vec<Ground>,
    sides: Vec<HalfPlane>,
    exposure: Exposure,
    clipper: Clipper<DVec2>,
    /// The floor's walls so far.
    walls: Vec<Wall>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Exposure {
    #[default]
    Unknown,
    Whole,
    Grounds,
}

/// Where faces are looked for, and what they are then cut to.
struct Sweep<'a> {
    slab: Slab,
    /// The terrace whose faces they must be over, or within `margin` of.
    base: &'a Terrace,
    margin: f64,
}

impl Column<'_> {
    pub(super) fn find_obstacles(&mut self, cell: Contents<'_>, whole: &Terrace) {
        let mut scratch = self.obstacles.take().unwrap_or_default();
        let floor = whole.floor;
        let rect = self.rect_of(whole);
        self.list_suspects(cell, whole, rect, &mut scratch.suspects);
        if !scratch.suspects.is_empty() {
            if self.terraces_of(floor).nth(1).is_some() {
                self.survey_all(whole, rect, &mut scratch);
            }
            for number in 0..self.terraces.len() {
                if self.terraces[number].floor == floor && !scratch.suspects.is_empty() {
                    self.survey(number, &mut scratch);
                }
            }
            if scratch.walls.len() > 1 {
                for wall in scratch.walls.drain(..) {
                    scratch.heap.add(wall.corners(), wall.heights, wall.slack);
                }
                scratch.heap.drain(WallKind::Obstacle, self.body, &mut self.floors.walls);
            }
            self.floors.walls.append(&mut scratch.walls);
        }
        self.obstacles = Some(scratch);
    }

    /// The box in which something may be in the way of a terrace. The foot stops short of a ledge, so
    /// that may be outside the cell.
    fn rect_of(&self, terrace: &Terrace) -> Rect {
        let &Body { foot, lip, step, head, .. } = self.body;
        let ledges = Span::new(terrace.heights.low + step, terrace.heights.high + head);
        let has_ledge = || self.terraces.iter().any(|other| other.heights.gap(ledges) < 0.0);
        let [mut low, mut high] = rect_around(terrace.extent.rect(), foot);
        if let Some(open) = terrace.open {
            let [least, most] = rect_around(open, foot + lip);
            (low, high) = (low.max(least), high.min(most));
        }
        if terrace.open.is_none() || !has_ledge() {
            (low, high) = (low.max(self.rect[0]), high.min(self.rect[1]));
        }
        [low, high]
    }

    /// Lists the faces whose boxes reach into `rect` at heights where they might be in a floor's way.
    fn list_suspects(
        &mut self,
        cell: Contents<'_>,
        floor: &Terrace,
        rect: Rect,
        all: &mut Vec<Suspect>,
    ) {
        let (halo, step) = (self.body.halo(), self.body.step);
        let wanted = Span::new(floor.heights.low + step, floor.heights.high + self.body.head);
        all.clear();
        for other in self.ranked.iter().filter(|other| other.heights.gap(wanted) < 0.0) {
            let own = self.faces.footings[other.face as usize].extent.rect();
            if overlaps(own, rect) {
                let (face, terrace, heights) = (other.face, Some(other.terrace), other.heights);
                all.push(Suspect { face, terrace, rect: own, heights, least: step });
            }
        }
        let limits = Limits::of(rect, halo);
        let storeys = self.storeys.mask(Span::new(floor.heights.low, wanted.high));
        for item in cell.others.iter().filter(|item| item.is_within(limits, storeys)) {
            let face = &self.faces.all[item.index as usize];
            let least = if face.kind == Kind::Cliff { ANKLE.min(step) } else { step };
            if face.heights.high > floor.heights.low + least && face.heights.low < wanted.high {
                let (rect, heights) = (rect_around(face.plan(), 0.0), face.heights);
                self.floors.is_cover[item.index as usize] = true;
                all.push(Suspect { face: item.index, terrace: None, rect, heights, least });
            }
        }
    }

    /// Adds what is in the way of every terrace of a floor, and drops the suspects that this hides.
    fn survey_all(&mut self, whole: &Terrace, rect: Rect, scratch: &mut Scratch) {
        let (head, Terrace { plane, relief, heights, .. }) = (self.body.head, whole.clone());
        let inner = Slab {
            rect,
            plane,
            heights: Span::new(heights.low, heights.low + head),
            band: Span::new(relief.high, relief.low + head),
        };
        scratch.exposure = Exposure::Unknown;
        let sweep = Sweep { slab: inner, base: whole, margin: self.body.foot };
        self.sweep(&sweep, whole, None, scratch);
        let Scratch { suspects, cutter, found, .. } = scratch;
        if !found.is_empty() {
            suspects.retain(|suspect| {
                let outer = Slab {
                    heights: Span::new(heights.low + suspect.least, heights.high + head),
                    band: Span::new(relief.low + suspect.least, relief.high + head),
                    ..inner
                };
                if found.iter().any(|wall| wall.holds_box(suspect.rect, rect)) {
                    return false;
                }
                let plan = cutter.cut(&self.faces.all[suspect.face as usize], &outer);
                let bounds = rect_around(plan.iter().copied(), 0.0);
                !plan.is_empty() && !found.iter().any(|wall| wall.holds(plan, bounds))
            });
        }
    }

    /// Adds the obstacles of one terrace.
    fn survey(&mut self, number: usize, scratch: &mut Scratch) {
        let &Body { step, head, foot, .. } = self.body;
        let (terrace, own) = (&self.terraces[number].clone(), Some(number as u32));
        let rect = self.rect_of(terrace);
        let slab_over = |base: &Terrace, rect: Rect, heights: Span| {
            let band = Span::new(base.relief.high, base.relief.low + head);
            Slab { rect, heights, plane: base.plane, band }
        };
        scratch.exposure = Exposure::Unknown;

        // What leaves headroom over lower footing counts only right over this, and not where the foot
        // overhangs it, unless it comes up through a gap.
        let Span { low, high } = terrace.heights;
        let beneath = self.terraces.iter().filter(|other| other.heights.high > low - head);
        let lowest = beneath.fold(low, |lowest, other| lowest.min(other.heights.low));
        let common = if low > lowest {
            Span::new(high + step + ANKLE, high + head).clamp(lowest + head)
        } else {
            high + head
        };
        let slab = slab_over(terrace, rect, Span::new(low, common));
        self.sweep(&Sweep { slab, base: terrace, margin: foot }, terrace, own, scratch);
        if scratch.suspects.iter().all(|suspect| suspect.heights.high <= common.min(low + head)) {
            return;
        }
        if common < high + head {
            let slab = slab_over(terrace, rect, Span::new(common, high + head));
            self.sweep(&Sweep { slab, base: terrace, margin: BESIDE }, terrace, own, scratch);
        }
        // A step with no headroom is a wall to the floor below it.
        for other in (0..self.terraces.len()).filter(|&other| other != number) {
            let (other, [least, most]) = (&self.terraces[other], rect);
            let [low, high] = other.extent.rect();
            let is_step = terrace.open.is_some()
                && other.floor == NO_FLOOR
                && other.heights.high > terrace.heights.low
                && other.heights.low <= terrace.heights.high + step
                && overlaps([low, high], rect)
                && Some(self.rise(other, terrace))
                    .is_some_and(|rise| rise.high > 0.0 && rise.low <= step);
            if is_step {
                let heights = Span::new(terrace.heights.low + head, other.heights.high + head);
                let slab = slab_over(other, [least.max(low), most.min(high)], heights);
                let sweep = Sweep { slab, base: &other.clone(), margin: BESIDE };
                self.sweep(&sweep, terrace, own, scratch);
            }
        }
    }

    /// Adds what is in a slab, and over the ground of `terrace`, whose number is `own`.
    fn sweep(
        &mut self,
        sweep: &Sweep<'_>,
        terrace: &Terrace,
        own: Option<u32>,
        scratch: &mut Scratch,
    ) {
        let Sweep { slab, base, margin } = *sweep;
        let Scratch { suspects, cutter, heap, found, .. } = scratch;
        for suspect in suspects.iter() {
            let mut least = suspect.least;
            if !(overlaps(suspect.rect, slab.rect)
                & (suspect.heights.high > base.heights.low + least)
                & (suspect.heights.gap(slab.heights) < 0.0))
            {
                continue;
            }
            if let Some(home) = suspect.terrace {
                if suspect.terrace == own {
                    continue;
                }
                // Where the floor only slopes up, the foot rises before it gets there.
                let home = &self.terraces[home as usize];
                if home.floor == terrace.floor {
                    let gradients = home.plane.gradient.length() + terrace.plane.gradient.length();
                    least += gradients * self.body.halo() * octagon::CORNER;
                }
            }
            let heights = slab.heights.intersection(Span::new(base.heights.low + least, f64::MAX));
            let slab =
                Slab { heights, band: Span::new(slab.band.low + least, slab.band.high), ..slab };
            let plan = cutter.cut(&self.faces.all[suspect.face as usize], &slab);
            if !plan.is_empty() {
                heap.add(plan, terrace.heights, 0.0);
            }
        }
        found.clear();
        heap.drain(WallKind::Obstacle, self.body, found);

        for index in 0..scratch.found.len() {
            let mut wall = scratch.found[index];
            if scratch.walls.iter().any(|other| other.holds(wall.corners(), wall.rect)) {
                continue;
            }
            wall.heights = terrace.heights_over(wall.rect);
            if base.is_whole && margin > BESIDE {
                self.add_on_ground(&wall, terrace, scratch);
                continue;
            }
            let extent = Extent::of(wall.corners());
            for member in base.members.clone() {
                let footing = &self.faces.footings[self.ranked[member].face as usize];
                if footing.extent.is_near(&extent, margin) {
                    match clip(&wall, &footing.sides(margin), &mut scratch.clipper) {
                        Clipped::Whole => {
                            self.add_on_ground(&wall, terrace, scratch);
                            break;
                        }
                        Clipped::Part => {
                            let part = scratch.heap.part(&wall, scratch.clipper.points());
                            self.add_on_ground(&part, terrace, scratch);
                        }
                        Clipped::Nothing => {}
                    }
                }
            }
        }
    }

    /// Adds the parts of a wall that are over the exposed parts of a terrace.
    fn add_on_ground(&mut self, wall: &Wall, terrace: &Terrace, scratch: &mut Scratch) {
        let Scratch { grounds, sides, clipper, exposure, walls, heap, .. } = scratch;
        let margin = self.body.foot + self.body.lip;
        if *exposure == Exposure::Unknown {
            let is_covered = terrace.open.is_some() && self.cover(terrace);
            *exposure = if is_covered { Exposure::Grounds } else { Exposure::Whole };
            grounds.clear();
            sides.clear();
            for corners in self.pieces.iter().filter(|_| is_covered) {
                let (first, extent) = (sides.len(), Extent::of(corners));
                let long = edges(corners).filter(|(a, b)| a.distance_squared(*b) > 1e-12);
                let askew = long
                    .map(|(a, b)| HalfPlane::left_of(a, b))
                    .filter(|side| octagon::reach(side.inwards) > 1.0 + 1e-9);
                sides.extend(askew.map(|side| octagon::grown(side, margin)));
                sides.extend(extent.sides(margin));
                grounds.push(Ground { extent, sides: first..sides.len() });
            }
        }
        if *exposure == Exposure::Whole {
            return walls.push(*wall);
        }
        let (extent, before) = (Extent::of(wall.corners()), walls.len());
        for ground in grounds.iter().filter(|ground| ground.extent.is_near(&extent, margin)) {
            match clip(wall, &sides[ground.sides.clone()], clipper) {
                Clipped::Whole => {
                    walls.truncate(before);
                    return walls.push(*wall);
                }
                Clipped::Part => walls.push(heap.part(wall, clipper.points())),
                Clipped::Nothing => {}
            }
        }
    }
}

enum Clipped {
    Whole,
    /// The clipper has what is left.
    Part,
    Nothing,
}

#[inline]
fn clip(wall: &Wall, sides: &[HalfPlane], piece: &mut Clipper<DVec2>) -> Clipped {
    let mut clipped = Clipped::Whole;
    piece.reset(wall.corners());
    for side in sides {
        let depths = Span::of(piece.points().iter().map(|&corner| side.depth(corner)));
        if depths.high < 0.0 {
            return Clipped::Nothing;
        }
        if depths.low < 0.0 {
            piece.cut(|corner| side.depth(corner));
            clipped = Clipped::Part;
        }
    }
    clipped
}
