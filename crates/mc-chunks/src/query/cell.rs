//! One cell's triangles, exactly as the mesher makes them.

use glam::{DVec3, IVec3};
use mc_mesh::internal::{cell_triangles, edge_crossing};

use super::Hit;
use crate::half;

/// How far outside a triangle, as a share of its size, a ray still hits it. Without this, rounding
/// could let a ray slip between two triangles.
const TOLERANCE: f64 = 1e-9;

/// A cell's corners, numbered `x + 2y + 4z`. Its methods measure in cells from the first.
pub(super) struct Cell([(i16, u8); 8]);

struct Triangle {
    points: [DVec3; 3],
    materials: [u8; 3],
}

fn offset(corner: usize) -> IVec3 {
    IVec3::new(corner as i32 & 1, corner as i32 >> 1 & 1, corner as i32 >> 2)
}

impl Cell {
    #[inline]
    pub(super) fn of(sample: impl Fn(IVec3) -> (i16, u8), corner: IVec3) -> Self {
        Self(std::array::from_fn(|number| sample(corner + offset(number))))
    }

    fn triangles(&self) -> impl Iterator<Item = Triangle> {
        let case = (0..8).map(|corner| u8::from(self.0[corner].0 < 0) << corner).sum();
        cell_triangles(case).map(|edges| {
            let edges = edges.map(|ends| ends.map(usize::from));
            Triangle {
                points: edges.map(|[low, high]| {
                    let t =
                        edge_crossing(half::decode(self.0[low].0), half::decode(self.0[high].0));
                    offset(low).as_dvec3() + offset(high - low).as_dvec3() * f64::from(t)
                }),
                materials: edges
                    .map(|[low, high]| self.0[if self.0[low].0 < 0 { low } else { high }].1),
            }
        })
    }

    /// The first hit of a ray with a unit `direction`, between two distances along it.
    pub(super) fn cast(
        &self,
        origin: DVec3,
        direction: DVec3,
        [near, far]: [f64; 2],
        front_only: bool,
    ) -> Option<Hit> {
        let hits = self.triangles().filter_map(|triangle| triangle.cast(origin, direction));
        let wanted = |hit: &Hit| {
            (near - TOLERANCE..=far + TOLERANCE).contains(&hit.distance)
                && !(front_only && hit.normal.dot(direction) > 0.0)
        };
        hits.filter(wanted).min_by(|a, b| a.distance.total_cmp(&b.distance))
    }

    pub(super) fn nearest(&self, point: DVec3) -> Option<Hit> {
        self.triangles()
            .map(|triangle| triangle.nearest(point))
            .min_by(|a, b| a.distance.total_cmp(&b.distance))
    }

    /// Whether a point of the cell is in the ground.
    pub(super) fn contains(&self, point: DVec3) -> bool {
        // It is on the same side as the first corner unless a triangle lies between them.
        let (direction, length) = (-point).normalize_and_length();
        self.cast(point, direction, [0.0, length], false)
            .map_or(self.0[0].0 < 0, |hit| hit.normal.dot(direction) > 0.0)
    }
}

impl Triangle {
    /// T. Möller and B. Trumbore, "Fast, Minimum Storage Ray-Triangle Intersection" (1997).
    fn cast(&self, origin: DVec3, direction: DVec3) -> Option<Hit> {
        let [a, b, c] = self.points;
        let (normal, swept) = ((b - a).cross(c - a), (origin - a).cross(direction));
        let facing = -normal.dot(direction);
        let (u, v) = ((c - a).dot(swept) / facing, -(b - a).dot(swept) / facing);
        // A ray in the triangle's plane gives infinities or NaN, which fail this test.
        let is_inside = u >= -TOLERANCE && v >= -TOLERANCE && u + v <= 1.0 + TOLERANCE;
        let distance = normal.dot(origin - a) / facing;
        is_inside.then(|| self.hit(origin + direction * distance, distance))
    }

    fn nearest(&self, point: DVec3) -> Hit {
        let [a, b, c] = self.points;
        let (sides, normal) = ([(a, b), (b, c), (c, a)], (b - a).cross(c - a));
        let nearest =
            if sides.iter().all(|&(from, to)| (to - from).cross(point - from).dot(normal) >= 0.0) {
                point - (point - a).project_onto(normal)
            } else {
                let on_side = |(from, to): (DVec3, DVec3)| {
                    from.lerp(
                        to,
                        ((point - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0),
                    )
                };
                sides.map(on_side).into_iter().fold(a, |best, next| {
                    if next.distance_squared(point) < best.distance_squared(point) {
                        next
                    } else {
                        best
                    }
                })
            };
        self.hit(nearest, nearest.distance(point))
    }

    fn hit(&self, point: DVec3, distance: f64) -> Hit {
        let [a, b, c] = self.points;
        let vertex =
            DVec3::from(self.points.map(|vertex| vertex.distance_squared(point))).min_position();
        Hit {
            point,
            normal: (b - a).cross(c - a).normalize(),
            distance,
            material: self.materials[vertex],
        }
    }
}
