//! Stage 7: a sheet's cells, less all that is within the agent's radius of a wall.
//!
//! It is a Minkowski sum and one polygon boolean. Only whole cells are added and only generous shapes
//! are taken away, so rounding can open no crack.

use std::f64::consts::FRAC_PI_4;

use glam::{DVec2, Vec3Swizzles};

use super::body::{Body, OVERSHOOT};
use super::cells::Cells;
use super::floors::Floors;
use super::graph::Erosion;
use super::sheets::{NO_SHEET, Sheets};
use super::wall::Wall;
use crate::geometry::convex::HalfPlane;
use crate::geometry::outline::{self, Contour, snap};
use crate::geometry::pieces::Pieces;
use crate::geometry::{Grid, rect_around};

/// For each sheet, the shapes that its walls take from it.
pub(super) fn margins(
    cells: &Cells,
    floors: &Floors,
    erosion: &Erosion,
    sheets: &Sheets,
    body: &Body,
) -> Vec<Vec<Contour>> {
    let sheet_of = |floor: &u32| sheets.of_floor[*floor as usize];
    let has_effect =
        |&wall: &u32| erosion.eroded.of(wall).iter().any(|floor| sheet_of(floor) != NO_SHEET);
    let used: Vec<u32> = (0..erosion.walls.len() as u32).filter(has_effect).collect();
    let wall_at = |place: usize| &erosion.walls[used[place] as usize];
    let grid = Grid::new((0..used.len()).map(|place| wall_at(place).rect));

    let mut margins = vec![Vec::new(); sheets.all.len()];
    let (mut polygon, mut touched, mut pieces) = (Vec::new(), Vec::new(), Pieces::default());
    for &number in &used {
        let wall = &erosion.walls[number as usize];
        let radius = wall.radius(body);
        // The way to each wall that a corner's overshoot might close the passage to.
        let narrows = |corner: DVec2, normals: &mut Vec<DVec2>| {
            grid.for_each_near(rect_around([corner], 2.0 * radius * OVERSHOOT), |place| {
                let (direction, gap) =
                    (wall_at(place).nearest(corner) - corner).normalize_and_length();
                if (2.0 * radius..2.0 * radius * OVERSHOOT).contains(&gap)
                    && wall_at(place).heights().gap(wall.heights()) < body.head
                {
                    normals.push(direction);
                }
            });
        };
        grow(wall, radius, narrows, &mut polygon);

        let eroded = erosion.eroded.of(number);
        touched.clear();
        touched.extend(eroded.iter().map(sheet_of).filter(|&sheet| sheet != NO_SHEET));
        touched.sort_unstable();
        touched.dedup();
        for &sheet in &touched {
            let margins = &mut margins[sheet as usize];
            if erosion.spared.of(number).iter().all(|floor| sheet_of(floor) != sheet) {
                margins.push(polygon.iter().copied().map(snap).collect());
                continue;
            }
            // The sheet passes over or under this wall too, so each cell gets its own part.
            for &floor in eroded.iter().filter(|floor| sheet_of(floor) == sheet) {
                let rect = cells.leaves[floors.all[floor as usize].leaf as usize].rect;
                pieces.reset(&polygon, &HalfPlane::around(rect_around(rect, outline::UNIT)));
                margins
                    .extend(pieces.iter().map(|piece| piece.iter().copied().map(snap).collect()));
            }
        }
    }
    margins
}

/// Makes `polygon` one that is round all within `radius` of a wall. Round each corner its sides turn
/// by at most 45°, and one is square to each direction that `narrows` gives.
fn grow(
    wall: &Wall,
    radius: f64,
    narrows: impl Fn(DVec2, &mut Vec<DVec2>),
    polygon: &mut Vec<DVec2>,
) {
    let corners = wall.corners();
    let outwards = |edge: usize| {
        let [a, b] = [edge, edge + 1].map(|index| corners[index % corners.len()].xz());
        (a - b).perp().normalize_or(DVec2::X)
    };
    let mut normals = Vec::new();
    polygon.clear();
    for (index, corner) in corners.iter().map(|corner| corner.xz()).enumerate() {
        let (first, last) = (outwards(index + corners.len() - 1), outwards(index));
        let turn_to = |normal: DVec2| {
            first.perp_dot(normal).atan2(first.dot(normal)).rem_euclid(std::f64::consts::TAU)
        };
        let whole = match corners.len() {
            1 => std::f64::consts::TAU,
            2 => std::f64::consts::PI,
            _ => first.perp_dot(last).abs().atan2(first.dot(last)),
        };
        normals.clear();
        if whole > 0.1 {
            narrows(corner, &mut normals);
        }
        let mut stops: Vec<f64> = normals
            .iter()
            .map(|&normal| turn_to(normal))
            .filter(|&turn| 0.02 < turn && turn < whole - 0.02)
            .collect();
        stops.sort_by(f64::total_cmp);
        stops.dedup_by(|next, stop| *next - *stop < 0.02);
        let mut reached = 0.0;
        for stop in stops.into_iter().chain([whole]) {
            let sides = ((stop - reached) / FRAC_PI_4 - 1e-3).ceil().max(1.0);
            let half = (stop - reached) / sides / 2.0;
            let tip = |side: u32| {
                DVec2::from_angle(reached + half * f64::from(2 * side + 1)).rotate(first)
            };
            polygon
                .extend((0..sides as u32).map(|side| corner + tip(side) * (radius / half.cos())));
            reached = stop;
        }
    }
}
