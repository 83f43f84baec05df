//! What is in the body's way over a floor: each face, cut to the heights and the plan where it is.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::Column;
use super::terraces::Terrace;
use crate::builder::body::{BESIDE, Body};
use crate::builder::cells::Contents;
use crate::builder::faces::{Face, Faces, Kind};
use crate::builder::wall::{Wall, WallSet};
use crate::geometry::convex::{HalfPlane, Piece, cut, cut_to};
use crate::geometry::octagon::{self, Extent};
use crate::geometry::{Rect, Span, edges};
use crate::navmesh::MarkKind;

/// How high over a floor, in metres, a cliff starts to be in the way.
const ANKLE: f64 = 0.02;

/// A clearing, grown by the foot and the lip to the floor that it stands for.
struct Ground {
    extent: Extent,
    sides: std::ops::Range<usize>,
}

/// One terrace, as what is over it sees it.
struct Site<'a> {
    column: &'a Column<'a>,
    terrace: &'a Terrace,
    grounds: Vec<Ground>,
    sides: Vec<HalfPlane>,
}

impl Column<'_> {
    pub(super) fn find_obstacles(&mut self, cell: Contents<'_>, floor: u32) {
        let mut walls = self.walls.take();
        let (Faces { all, footings }, body) = (self.faces, self.body);
        let lowest = self.heights_of(floor).low;
        for terrace in self.terraces_of(floor) {
            let site = Site::new(self, terrace);
            let has_lower = terrace.heights.low > lowest;
            let steps: Vec<&Terrace> = self
                .terraces
                .iter()
                .filter(|other| {
                    let rise = self.rise(other, terrace);
                    terrace.clearings.is_some()
                        && !std::ptr::eq(*other, terrace)
                        && rise.high > 0.0
                        && rise.low <= body.step
                })
                .collect();
            let highest =
                steps.iter().fold(terrace.heights.high, |top, step| top.max(step.heights.high));
            let heights =
                Span::new(terrace.heights.low + ANKLE.min(body.step), highest + body.head);

            let others = cell.others.iter().map(|item| (&all[item.index as usize], 0.0));
            let higher = self.ranked.iter().filter(|other| {
                other.heights.high > terrace.heights.low + body.step
                    && !std::ptr::eq(&self.terraces[other.terrace as usize], terrace)
            });
            // Where the floor only slopes up, the foot rises before it gets there.
            let higher = higher.map(|other| {
                let gradients = footings[other.face as usize].plane.gradient.length()
                    + terrace.plane.gradient.length();
                let is_joined = self.terraces[other.terrace as usize].floor == floor;
                (
                    &all[other.face as usize],
                    if is_joined { gradients * body.halo() * octagon::CORNER } else { 0.0 },
                )
            });
            for (face, allowance) in
                others.chain(higher).filter(|(face, _)| face.heights.gap(heights) < 0.0)
            {
                site.add_in_the_way(face, allowance, has_lower.then_some(lowest), &mut walls);
                // A step with no headroom is a wall to the floor below it.
                if face.heights.high > terrace.heights.low + body.head {
                    steps.iter().for_each(|step| site.add_over_step(face, step, &mut walls));
                }
            }
        }
        self.walls = walls;
    }
}

impl<'a> Site<'a> {
    fn new(column: &'a Column<'a>, terrace: &'a Terrace) -> Self {
        let (mut grounds, mut sides) = (Vec::new(), Vec::new());
        let margin = column.body.foot + column.body.lip;
        for clearing in &column.clearings[terrace.clearings.clone().unwrap_or_default()] {
            let (corners, first) = (&column.clearing_corners[clearing.clone()], sides.len());
            let extent = Extent::of(corners);
            sides.extend(extent.sides(margin));
            let long = edges(corners).filter(|(a, b)| a.distance_squared(*b) > 1e-12);
            let askew = long
                .map(|(a, b)| HalfPlane::left_of(a, b))
                .filter(|side| octagon::reach(side.inwards) > 1.0 + 1e-9);
            sides.extend(askew.map(|side| octagon::grown(side, margin)));
            grounds.push(Ground { extent, sides: first..sides.len() });
        }
        Self { column, terrace, grounds, sides }
    }

    /// Adds what is between a step and the head's height. If the floor goes down to `lower` nearby,
    /// then what is high enough over that counts only right over the terrace's faces.
    fn add_in_the_way(&self, face: &Face, allowance: f64, lower: Option<f64>, walls: &mut WallSet) {
        let (terrace, &Body { step, head, foot, .. }) = (self.terrace, self.column.body);
        let least = if face.kind == Kind::Cliff { ANKLE.min(step) } else { step + allowance };
        let band = Span::new(terrace.relief.high + least, terrace.relief.low + head);
        let Some(mut piece) = self.within(face, terrace, band) else { return };
        if terrace.plane.gradient != DVec2::ZERO {
            // The plane goes on where the terrace does not.
            cut(&mut piece, |point| point.y - terrace.heights.low - least);
            cut(&mut piece, |point| terrace.heights.high + head - point.y);
        }
        if let Some(lower) = lower.filter(|lower| piece.iter().any(|point| point.y > lower + head))
        {
            self.add_over(&piece, terrace, BESIDE, walls);
            cut(&mut piece, |point| lower + head - point.y);
        }
        self.add_over(&piece, terrace, foot, walls);
    }

    fn add_over_step(&self, face: &Face, step: &Terrace, walls: &mut WallSet) {
        let body = self.column.body;
        if face.heights.low < step.heights.high + body.head
            && let Some(mut piece) =
                self.within(face, step, Span::new(body.step, step.relief.low + body.head))
        {
            cut(&mut piece, |point| point.y - self.terrace.plane.height(point.xz()) - body.head);
            cut(&mut piece, |point| step.heights.high + body.head - point.y);
            self.add_over(&piece, step, BESIDE, walls);
        }
    }

    /// The part of a face that is near the cell, and within `band` above a terrace's plane.
    #[inline]
    fn within(&self, face: &Face, terrace: &Terrace, band: Span) -> Option<Piece> {
        let above = |point: DVec3| point.y - terrace.plane.height(point.xz());
        if Span::of(face.corners.map(above)).gap(band) >= 0.0 {
            return None;
        }
        let [low, high]: Rect =
            if self.terrace.clearings.is_some() { self.column.zone } else { self.column.rect };
        let mut piece: Piece = face.corners.into_iter().collect();
        cut(&mut piece, |point| above(point) - band.low);
        cut(&mut piece, |point| band.high - above(point));
        cut(&mut piece, |point| point.x - low.x);
        cut(&mut piece, |point| high.x - point.x);
        cut(&mut piece, |point| point.z - low.y);
        cut(&mut piece, |point| high.y - point.z);
        (!piece.is_empty()).then_some(piece)
    }

    /// Adds the parts of `piece` that are over the site's ground, and within `margin` of `base`.
    fn add_over(&self, piece: &Piece, base: &Terrace, margin: f64, walls: &mut WallSet) {
        if piece.is_empty() {
            return;
        }
        let on_floor = piece.iter().map(|point| {
            point.with_y(self.terrace.heights.clamp(self.terrace.plane.height(point.xz())))
        });
        let wall = Wall::around(&on_floor.collect::<Piece>(), MarkKind::Obstacle);
        if walls.has(&wall) {
            return;
        }
        let extent = wall.extent();
        if base.is_whole && margin > BESIDE {
            return self.add_on_ground(wall, &extent, walls);
        }
        for member in &self.column.ranked[base.members.clone()] {
            let footing = &self.column.faces.footings[member.face as usize];
            if footing.extent.is_near(&extent, margin) {
                match clipped(&wall, &footing.sides(margin)) {
                    Clipped::Whole => return self.add_on_ground(wall, &extent, walls),
                    Clipped::Part(part) => self.add_on_ground(part, &extent, walls),
                    Clipped::Nothing => {}
                }
            }
        }
    }

    fn add_on_ground(&self, wall: Wall, extent: &Extent, walls: &mut WallSet) {
        if self.terrace.clearings.is_none() {
            return walls.add(wall);
        }
        let margin = self.column.body.foot + self.column.body.lip;
        for ground in self.grounds.iter().filter(|ground| ground.extent.is_near(extent, margin)) {
            match clipped(&wall, &self.sides[ground.sides.clone()]) {
                Clipped::Whole => return walls.add(wall),
                Clipped::Part(part) => walls.add(part),
                Clipped::Nothing => {}
            }
        }
    }
}

#[expect(clippy::large_enum_variant, reason = "it is only ever returned")]
enum Clipped {
    Whole,
    Part(Wall),
    Nothing,
}

fn clipped(wall: &Wall, sides: &[HalfPlane]) -> Clipped {
    let mut is_whole = true;
    for side in sides {
        let depths = Span::of(wall.corners().iter().map(|corner| side.depth(corner.xz())));
        if depths.high < 0.0 {
            return Clipped::Nothing;
        }
        is_whole &= depths.low >= 0.0;
    }
    if is_whole {
        return Clipped::Whole;
    }
    let mut piece: Piece = wall.corners().iter().copied().collect();
    cut_to(&mut piece, sides, 0.0);
    if piece.is_empty() {
        Clipped::Nothing
    } else {
        Clipped::Part(Wall::around(&piece, MarkKind::Obstacle))
    }
}
