//! The plan of what takes a floor's headroom away.
//!
//! Polygon booleans cost by the crossing, and a level's walls are many triangles in few planes. So
//! those in one plane are joined into runs before they are given a thickness.

use glam::{DVec2, DVec3, Vec3Swizzles};

use crate::geometry::convex::Piece;
use crate::geometry::outline::{self, Contour, Point, UNIT, snap};
use crate::geometry::{Grid, edges, rect_around};

/// How many units an obstacle is grown by. A wall has no area in plan, and it must come out
/// thick enough that the floors on its two sides do not count as touching.
const WALL: i32 = 32;

/// Past this many polygons, uniting neighbours first is quicker than crossing all at once.
const MANY: usize = 12;

/// A stretch of an upright wall.
#[derive(Clone, Copy)]
struct Run {
    /// Its line's direction and offset, rounded.
    line: [i32; 3],
    /// Each end, and how far along the line it is.
    ends: [(f64, DVec2); 2],
}

#[derive(Default)]
pub(super) struct Blockers {
    runs: Vec<Run>,
    areas: Vec<Contour>,
}

impl Blockers {
    /// Adds `piece`, which is part of `triangle`.
    pub(super) fn add(&mut self, piece: &Piece, triangle: [DVec3; 3]) {
        let [a, b, c] = triangle.map(DVec3::xz);
        let longer = |one: DVec2, other: DVec2| {
            if other.length_squared() > one.length_squared() { other } else { one }
        };
        let (direction, length) = longer(longer(b - a, c - a), c - b).normalize_and_length();
        let width = (b - a).perp_dot(c - a).abs() / length;
        if width < UNIT {
            let direction =
                if direction.dot(DVec2::new(1.0, 0.3)) < 0.0 { -direction } else { direction };
            let stops = piece.iter().map(|point| (direction.dot(point.xz()), point.xz()));
            let line = [direction.x * 1e4, direction.y * 1e4, direction.perp_dot(a) / (4.0 * UNIT)]
                .map(|value| value.round() as i32);
            let ends = stops
                .clone()
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .zip(stops.max_by(|a, b| a.0.total_cmp(&b.0)));
            self.runs.extend(ends.map(|ends| Run { line, ends: ends.into() }));
        } else {
            self.areas.push(thickened(outline::hull(
                piece.iter().map(|point| snap(point.xz())).collect(),
            )));
        }
    }

    pub(super) fn append(&mut self, other: &Self) {
        self.runs.extend(&other.runs);
        self.areas.extend_from_slice(&other.areas);
    }

    pub(super) fn into_contours(mut self) -> Vec<Contour> {
        self.runs
            .sort_unstable_by(|a, b| a.line.cmp(&b.line).then(a.ends[0].0.total_cmp(&b.ends[0].0)));
        self.runs.dedup_by(|next, run| {
            let joins =
                next.line == run.line && next.ends[0].0 <= run.ends[1].0 + f64::from(WALL) * UNIT;
            if joins && next.ends[1].0 > run.ends[1].0 {
                run.ends[1] = next.ends[1];
            }
            joins
        });

        let walls = self.runs.iter().map(|&Run { line, ends: [(_, from), (_, to)] }| {
            let along =
                DVec2::new(line[0].into(), line[1].into()).normalize() * f64::from(WALL) * UNIT;
            [
                from - along - along.perp(),
                to + along - along.perp(),
                to + along + along.perp(),
                from - along + along.perp(),
            ]
            .map(snap)
            .into()
        });
        let mut areas = without_hidden(self.areas);
        if areas.len() > MANY {
            areas.sort_by_cached_key(|area| interleaved(area[0]));
            areas = outline::thinned(&areas.iter().collect::<Vec<_>>());
        }
        walls.chain(areas).collect()
    }
}

/// Convex polygons, less those that lie inside another.
fn without_hidden(mut areas: Vec<Contour>) -> Vec<Contour> {
    areas.sort_by_cached_key(|area| {
        -edges(area).map(|(a, b)| outline::turn(area[0], a, b)).sum::<i64>()
    });
    let grid = Grid::new(
        areas.iter().map(|area| rect_around(area.iter().copied().map(outline::units), 0.0)),
    );
    let mut is_hidden = vec![false; areas.len()];
    for (index, area) in areas.iter().enumerate() {
        grid.for_each_near([outline::units(area[0]); 2], |other| {
            is_hidden[index] = is_hidden[index]
                || other < index && !is_hidden[other] && outline::encloses(&areas[other], area);
        });
    }
    areas
        .into_iter()
        .zip(is_hidden)
        .filter_map(|(area, is_hidden)| (!is_hidden).then_some(area))
        .collect()
}

/// A point's place on a Z-order curve, on which neighbours mostly follow each other.
fn interleaved(point: Point) -> u64 {
    let [x, y] = [point.x, point.y].map(|value| (value >> 8) as u64);
    (0..20)
        .fold(0, |code, bit| code | (x >> bit & 1) << (2 * bit) | (y >> bit & 1) << (2 * bit + 1))
}

fn thickened(plan: Contour) -> Contour {
    let square = |point: Point| {
        [[-1, -1], [1, -1], [1, 1], [-1, 1]]
            .map(|[x, y]| Point::new(point.x + x * WALL, point.y + y * WALL))
    };
    outline::hull(plan.into_iter().flat_map(square).collect())
}
