//! A sheet's cells, less all that is within the agent's radius of a wall.
//!
//! It is a Minkowski sum and one polygon boolean. Only whole cells are added and only generous shapes
//! are taken away, so rounding can open no crack.

use std::f64::consts::FRAC_1_SQRT_2;

use glam::DVec2;

use super::body::{Body, OVERSHOOT};
use super::cells::Cells;
use super::floors::Floors;
use super::reach::Reach;
use super::sheets::{NO_SHEET, Sheets};
use super::wall::Wall;
use crate::geometry::convex::HalfPlane;
use crate::geometry::outline::UNIT;
use crate::geometry::pieces::Pieces;
use crate::geometry::union::Polygons;
use crate::geometry::{Grid, rect_around};

/// For each sheet, the shapes that its walls take from it.
pub(super) fn margins(
    cells: &Cells,
    floors: &Floors,
    reach: &Reach,
    sheets: &Sheets,
    body: &Body,
) -> Vec<Polygons> {
    let sheet_of = |floor: &u32| sheets.of_floor[*floor as usize];
    let has_effect =
        |&wall: &u32| reach.eroded.of(wall).iter().any(|floor| sheet_of(floor) != NO_SHEET);
    let used: Vec<u32> = (0..reach.walls.len() as u32).filter(has_effect).collect();
    let wall_at = |place: usize| &reach.walls[used[place] as usize];
    let grid = Grid::new((0..used.len()).map(|place| wall_at(place).rect));

    let mut margins: Vec<Polygons> = sheets.all.iter().map(|_| Polygons::default()).collect();
    let (mut rounder, mut touched, mut pieces) =
        (Rounder::default(), Vec::new(), Pieces::default());
    for (place, &number) in used.iter().enumerate() {
        let (wall, eroded) = (wall_at(place), reach.eroded.of(number));
        let radius = wall.kind.radius(body);
        // The way to each wall that a corner's overshoot might close the passage to.
        rounder.narrows.clear();
        grid.for_each_near(rect_around(wall.rect, 2.0 * radius * OVERSHOOT), |other| {
            if wall_at(other).heights.gap(wall.heights) < body.head {
                rounder.narrows.extend(narrows(wall, wall_at(other), radius));
            }
        });

        touched.clear();
        for sheet in eroded.iter().map(sheet_of) {
            if sheet == NO_SHEET || touched.contains(&sheet) {
                continue;
            }
            touched.push(sheet);
            if reach.spared.of(number).iter().all(|floor| sheet_of(floor) != sheet) {
                margins[sheet as usize].add(rounder.grow(wall, radius + nudge(number)));
                continue;
            }
            // The sheet passes over or under this wall too, so each cell gets its own part.
            for &floor in eroded.iter().filter(|floor| sheet_of(floor) == sheet) {
                let rect = cells.leaves[floors.all[floor as usize].leaf as usize].rect;
                let nudge = nudge(number.wrapping_mul(7919).wrapping_add(floor));
                let polygon = rounder.grow(wall, radius + nudge);
                pieces.reset(polygon, &HalfPlane::around(rect_around(rect, UNIT / 2.0 + nudge)));
                pieces.iter().for_each(|piece| margins[sheet as usize].add(piece));
            }
        }
    }
    margins
}

/// Some micrometres, different for each number. It keeps the sides of any two shapes out of line,
/// and is lost again when outlines are rounded.
fn nudge(number: u32) -> f64 {
    2e-6 + 3e-5 * f64::from(number.wrapping_mul(0x9e37_79b9)) / f64::from(u32::MAX)
}

/// The direction from `wall` to `other`, if the agent only just fits between them.
fn narrows(wall: &Wall, other: &Wall, radius: f64) -> Option<DVec2> {
    let gaps = (other.rect[0] - wall.rect[1]).max(wall.rect[0] - other.rect[1]).max(DVec2::ZERO);
    let widest = (2.0 * radius * OVERSHOOT).powi(2);
    if gaps.length_squared() > widest {
        return None;
    }
    let mut way = DVec2::MAX;
    for &corner in wall.corners() {
        let next = other.nearest(corner) - corner;
        if next.length_squared() < 4.0 * radius * radius {
            return None;
        }
        way = if next.length_squared() < way.length_squared() { next } else { way };
    }
    (way.length_squared() < widest).then(|| way.normalize_or_zero())
}

#[derive(Default)]
struct Rounder {
    /// Directions that a side of the polygon must be square to.
    narrows: Vec<DVec2>,
    polygon: Vec<DVec2>,
}

impl Rounder {
    /// A polygon round all within `radius` of a wall, whose sides turn by at most 45°.
    fn grow(&mut self, wall: &Wall, radius: f64) -> &[DVec2] {
        let corners = wall.corners();
        let outwards = |a: DVec2, b: DVec2| (a - b).perp().normalize_or(DVec2::X);
        let mut first = outwards(corners[corners.len() - 1], corners[0]);
        self.polygon.clear();
        for (a, b) in crate::geometry::edges(corners) {
            let last = outwards(a, b);
            if corners.len() == 1 {
                self.round(a, radius, first, -first);
                first = -first;
            }
            self.round(a, radius, first, last);
            first = last;
        }
        &self.polygon
    }

    /// Adds the corners between two sides, whose normals are at most half a turn apart.
    fn round(&mut self, corner: DVec2, radius: f64, first: DVec2, last: DVec2) {
        let cosine = first.dot(last);
        let is_between = |way: &&DVec2| first.perp_dot(**way) > 0.03 && way.perp_dot(last) > 0.03;
        let middle = match self.narrows.iter().find(is_between) {
            Some(&way) => way,
            None if cosine >= FRAC_1_SQRT_2 - 1e-3 => {
                return self.polygon.push(corner + (first + last) * (radius / (1.0 + cosine)));
            }
            None if cosine < -0.5 => (first - last).perp().normalize(),
            None => (first + last).normalize(),
        };
        self.round(corner, radius, first, middle);
        self.round(corner, radius, middle, last);
    }
}
