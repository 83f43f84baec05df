//! What is in the body's way over a floor: each face, cut to the heights and the plan where it is.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::Column;
use super::terraces::Terrace;
use crate::builder::body::{BESIDE, Body};
use crate::builder::cells::{Contents, Limits};
use crate::builder::faces::{Face, Kind};
use crate::builder::wall::{Wall, WallKind, WallSet};
use crate::geometry::clipper::Clipper;
use crate::geometry::convex::HalfPlane;
use crate::geometry::octagon::{self, Extent};
use crate::geometry::{Rect, Span, edges, overlaps, rect_around};

/// How high over a floor, in metres, a cliff starts to be in the way.
pub(super) const ANKLE: f64 = 0.02;

/// A clearing, grown by the foot and the lip to the floor that it stands for.
struct Ground {
    extent: Extent,
    sides: std::ops::Range<usize>,
}

#[derive(Default)]
pub(super) struct Scratch {
    grounds: Vec<Ground>,
    sides: Vec<HalfPlane>,
    /// The faces whose boxes are over the terrace in hand, each with how much more than a step it may rise.
    near: Vec<(u32, f64)>,
    solid: Clipper<DVec3>,
    flat: Clipper<DVec2>,
    /// What is in the way, before it is cut to the terrace's own shape.
    found: WallSet,
}

/// The space in which faces are looked for.
struct Slab<'a> {
    rect: Rect,
    /// Whose plane `band` is measured from, and whose faces the result is cut to.
    base: &'a Terrace,
    band: Span,
    heights: Span,
    /// How far beside those faces it reaches.
    margin: f64,
}

impl Column<'_> {
    pub(super) fn find_obstacles(&mut self, cell: Contents<'_>, floor: u32) {
        let (mut scratch, mut walls) =
            (self.obstacles.take().unwrap_or_default(), std::mem::take(&mut self.walls));
        let lowest = self.heights_of(floor).low;
        for terrace in self.terraces_of(floor) {
            self.survey(cell, terrace, lowest, &mut scratch, &mut walls);
        }
        (self.obstacles, self.walls) = (Some(scratch), walls);
    }

    /// Adds the obstacles of one terrace of a floor that goes down to `lowest`.
    fn survey(
        &self,
        cell: Contents<'_>,
        terrace: &Terrace,
        lowest: f64,
        scratch: &mut Scratch,
        walls: &mut WallSet,
    ) {
        let &Body { step, head, foot, lip, .. } = self.body;
        let clearings = terrace.clearings.clone().map(|range| &self.clearings[range]);
        let open = clearings.map_or(self.rect, |clearings| {
            rect_around(
                self.clearing_corners[clearings[0].start..clearings[clearings.len() - 1].end]
                    .iter()
                    .copied(),
                foot + lip,
            )
        });
        let borne = rect_around(terrace.extent.rect(), foot);
        let rect = [open[0].max(borne[0]), open[1].min(borne[1])];
        // A step with no headroom is a wall to the floor below it.
        let is_step = |other: &&Terrace| {
            clearings.is_some()
                && other.heights.high > terrace.heights.low
                && other.heights.low <= terrace.heights.high + step
                && !std::ptr::eq(*other, terrace)
                && overlaps(other.extent.rect(), rect)
                && Some(self.rise(other, terrace))
                    .is_some_and(|rise| rise.high > 0.0 && rise.low <= step)
        };
        let highest = self
            .terraces
            .iter()
            .filter(is_step)
            .fold(terrace.heights.high, |top, other| top.max(other.heights.high));
        self.list_near(cell, terrace, rect, highest + head, &mut scratch.near);
        if scratch.near.is_empty() {
            return;
        }
        scratch.grounds.clear();

        let own = Span::new(terrace.heights.low, terrace.heights.high + head);
        let band = Span::new(terrace.relief.high, terrace.relief.low + head);
        // What leaves headroom over a lower part of the floor counts only right over this part.
        let common =
            own.high.min(if terrace.heights.low > lowest { lowest + head } else { f64::INFINITY });
        let slab =
            Slab { rect, base: terrace, band, heights: Span::new(own.low, common), margin: foot };
        self.sweep(&slab, terrace, scratch, walls);
        if common < own.high {
            self.sweep(
                &Slab { heights: Span::new(common, own.high), margin: BESIDE, ..slab },
                terrace,
                scratch,
                walls,
            );
        }
        let is_overhead = |&(face, _): &(u32, f64)| {
            self.faces.all[face as usize].heights.high > terrace.heights.low + head
        };
        scratch.near.retain(is_overhead);
        for other in self
            .terraces
            .iter()
            .filter(|_| highest > terrace.heights.high && !scratch.near.is_empty())
            .filter(is_step)
            .collect::<Vec<_>>()
        {
            let ([low, high], heights) = (
                other.extent.rect(),
                Span::new(terrace.heights.low + head, other.heights.high + head),
            );
            let band = Span::new(other.relief.high, other.relief.low + head);
            let slab = Slab {
                rect: [rect[0].max(low), rect[1].min(high)],
                base: other,
                band,
                heights,
                margin: BESIDE,
            };
            self.sweep(&slab, terrace, scratch, walls);
        }
    }

    /// Lists the faces whose boxes reach into `rect`, from where they would be in the way up to `top`.
    fn list_near(
        &self,
        cell: Contents<'_>,
        terrace: &Terrace,
        rect: Rect,
        top: f64,
        near: &mut Vec<(u32, f64)>,
    ) {
        let (limits, step) = (Limits::of(rect, self.body.halo()), self.body.step);
        let wanted = Span::new(terrace.heights.low + step, top);
        near.clear();
        // Footing goes first, since it is broad and hides the faces around it.
        for other in self.ranked.iter().filter(|other| other.heights.gap(wanted) < 0.0) {
            let (footing, home) =
                (&self.faces.footings[other.face as usize], &self.terraces[other.terrace as usize]);
            if overlaps(footing.extent.rect(), rect) && !std::ptr::eq(home, terrace) {
                // Where the floor only slopes up, the foot rises before it gets there.
                let gradients = footing.plane.gradient.length() + terrace.plane.gradient.length();
                let run = if home.floor == terrace.floor {
                    self.body.halo() * octagon::CORNER
                } else {
                    0.0
                };
                near.push((other.face, gradients * run));
            }
        }
        let storeys = self.storeys.mask(Span::new(terrace.heights.low, top));
        for item in cell.others.iter().filter(|item| item.is_within(limits, storeys)) {
            let face = &self.faces.all[item.index as usize];
            let allowance = if face.kind == Kind::Cliff { ANKLE.min(step) - step } else { 0.0 };
            if face.heights.high > wanted.low + allowance && face.heights.low < top {
                near.push((item.index, allowance));
            }
        }
    }

    /// Adds what is in a slab, and over the ground of `terrace`.
    fn sweep(
        &self,
        slab: &Slab<'_>,
        terrace: &Terrace,
        scratch: &mut Scratch,
        walls: &mut WallSet,
    ) {
        let heights_over = |rect: Rect| terrace.plane.over(rect).clamped_to(terrace.heights);
        let heights = heights_over(slab.rect);
        for &(face, allowance) in &scratch.near {
            let face = &self.faces.all[face as usize];
            if !slab.cut(face, self.body.step + allowance, &mut scratch.solid) {
                continue;
            }
            let mut plan = [DVec2::ZERO; 16];
            plan.iter_mut()
                .zip(scratch.solid.points())
                .for_each(|(flat, point)| *flat = point.xz());
            scratch.found.add_around(
                &plan[..scratch.solid.points().len()],
                heights,
                WallKind::Obstacle,
                self.body,
            );
            if scratch.found.fills(slab.rect) {
                break;
            }
        }

        let mut found = std::mem::take(&mut scratch.found);
        for mut wall in found.drain() {
            if walls.has(&wall) {
                continue;
            }
            wall.heights = heights_over(wall.rect);
            if slab.base.is_whole && slab.margin > BESIDE {
                self.add_on_ground(&wall, terrace, scratch, walls);
                continue;
            }
            let extent = Extent::of(wall.corners());
            for member in &self.ranked[slab.base.members.clone()] {
                let footing = &self.faces.footings[member.face as usize];
                if footing.extent.is_near(&extent, slab.margin) {
                    match clip(&wall, &footing.sides(slab.margin), &mut scratch.flat) {
                        Clipped::Whole => {
                            self.add_on_ground(&wall, terrace, scratch, walls);
                            break;
                        }
                        Clipped::Part => self.add_on_ground(
                            &wall.part(scratch.flat.points()),
                            terrace,
                            scratch,
                            walls,
                        ),
                        Clipped::Nothing => {}
                    }
                }
            }
        }
        scratch.found = found;
    }

    /// Adds the parts of a wall that are over a terrace's clearings.
    fn add_on_ground(
        &self,
        wall: &Wall,
        terrace: &Terrace,
        scratch: &mut Scratch,
        walls: &mut WallSet,
    ) {
        let Some(clearings) = terrace.clearings.clone() else { return walls.add(*wall, self.body) };
        let (Scratch { grounds, sides, flat, .. }, margin) =
            (scratch, self.body.foot + self.body.lip);
        if grounds.is_empty() {
            sides.clear();
            for clearing in &self.clearings[clearings] {
                let (corners, first) = (&self.clearing_corners[clearing.clone()], sides.len());
                let long = edges(corners).filter(|(a, b)| a.distance_squared(*b) > 1e-12);
                let askew = long
                    .map(|(a, b)| HalfPlane::left_of(a, b))
                    .filter(|side| octagon::reach(side.inwards) > 1.0 + 1e-9);
                sides.extend(askew.map(|side| octagon::grown(side, margin)));
                let extent = Extent::of(corners);
                sides.extend(extent.sides(margin));
                grounds.push(Ground { extent, sides: first..sides.len() });
            }
        }
        let extent = Extent::of(wall.corners());
        for ground in grounds.iter().filter(|ground| ground.extent.is_near(&extent, margin)) {
            match clip(wall, &sides[ground.sides.clone()], flat) {
                Clipped::Whole => return walls.add(*wall, self.body),
                Clipped::Part => walls.add(wall.part(flat.points()), self.body),
                Clipped::Nothing => {}
            }
        }
    }
}

impl Slab<'_> {
    /// Leaves in `piece` the part of a face that is in it and at least `least` over its base, and
    /// says whether there is any.
    #[inline]
    fn cut(&self, face: &Face, least: f64, piece: &mut Clipper<DVec3>) -> bool {
        let (plane, [low, high], [a, b, c]) = (&self.base.plane, self.rect, face.corners);
        let mut heights =
            self.heights.intersection(Span::new(self.base.heights.low + least, f64::INFINITY));
        let band = Span::new(self.band.low + least, self.band.high);
        let is_level = plane.gradient == DVec2::ZERO;
        if is_level {
            let level = plane.height(low);
            heights = heights.intersection(Span::new(level + band.low, level + band.high));
        }
        if face.heights.gap(heights) >= 0.0 || !face.may_touch(self.rect) {
            return false;
        }
        piece.reset(&face.corners);
        if face.heights.low < heights.low {
            piece.cut(|point| point.y - heights.low);
        }
        if face.heights.high > heights.high {
            piece.cut(|point| heights.high - point.y);
        }
        if !is_level {
            let above = |point: DVec3| point.y - plane.height(point.xz());
            piece.cut(|point| above(point) - band.low);
            piece.cut(|point| band.high - above(point));
        }
        let (least, most) = (a.xz().min(b.xz()).min(c.xz()), a.xz().max(b.xz()).max(c.xz()));
        if least.x < low.x {
            piece.cut(|point| point.x - low.x);
        }
        if most.x > high.x {
            piece.cut(|point| high.x - point.x);
        }
        if least.y < low.y {
            piece.cut(|point| point.z - low.y);
        }
        if most.y > high.y {
            piece.cut(|point| high.y - point.z);
        }
        !piece.points().is_empty()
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
