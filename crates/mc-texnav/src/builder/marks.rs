//! What a tile keeps of the things that took its ground, to explain that later.

use glam::DVec3;

use super::decompose::decompose;
use super::faces::{Faces, Kind};
use super::floors::Floors;
use super::wall::{Wall, WallKind};
use crate::geometry::outline::{Shape, metres};
use crate::geometry::{Rect, overlaps, rect_around};
use crate::navmesh::{Decomposer, MarkKind, Marks};

/// The marks that touch the tile `own`, whose corner is at `origin`.
pub(super) fn collect(
    origin: DVec3,
    own: Rect,
    faces: &Faces,
    floors: &Floors,
    walls: &[Wall],
) -> Marks {
    let level = faces.all.first().map_or(0.0, |face| face.heights.low);
    let mut marks = Marks::near(origin.with_y(level));
    let relative = |corner: DVec3| corner.with_y(corner.y - level).as_vec3();
    for wall in walls.iter().filter(|wall| overlaps(wall.rect, own)) {
        let kind = match wall.kind {
            WallKind::Obstacle => MarkKind::Obstacle,
            WallKind::Drop => MarkKind::Drop,
            WallKind::Fence => continue,
        };
        let y = wall.heights.low.midpoint(wall.heights.high);
        marks.add(kind, wall.corners().iter().map(|at| relative(DVec3::new(at.x, y, at.y))));
    }
    for (index, face) in faces.all.iter().enumerate() {
        let mut add = |kind: MarkKind| {
            if overlaps(rect_around(face.plan(), 0.0), own) {
                marks.add(kind, face.corners.into_iter().map(relative));
            }
        };
        match face.kind {
            Kind::Footing => {
                if floors.is_cover[index] {
                    add(MarkKind::Cover);
                }
                if floors.is_covered[index] {
                    add(MarkKind::Covered);
                }
            }
            Kind::Cliff => add(MarkKind::Steep),
            Kind::Other if face.is_upright => {}
            Kind::Other if face.is_up && is_wide(face.corners) => add(MarkKind::Steep),
            Kind::Other if floors.is_cover.get(index) == Some(&true) && is_wide(face.corners) => {
                add(MarkKind::Ceiling)
            }
            Kind::Other => {}
        }
    }
    marks
}

/// Whether a face slopes enough for a point on it to be told from one beside it.
fn is_wide([a, b, c]: [DVec3; 3]) -> bool {
    let normal = (b - a).cross(c - a);
    normal.y * normal.y > 0.01 * normal.length_squared()
}

pub(super) fn add_buried(marks: &mut Marks, shape: &Shape, height: f64) {
    let y = height - marks.origin().y;
    for region in decompose(shape, Decomposer::HertelMehlhorn) {
        marks.add(
            MarkKind::Buried,
            region.into_iter().map(metres).map(|at| DVec3::new(at.x, y, at.y).as_vec3()),
        );
    }
}
