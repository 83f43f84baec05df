//! Where a vertical ray through each lattice point meets the faces.

use glam::{DVec2, Vec2, Vec4};

use super::faces::Faces;
use super::{Lattice, Pass, Window};

/// Rays fall this many steps from their points, so that each is inside one cell. It is well within
/// the distance that vertices keep from samples.
const NUDGE: Vec2 = Vec2::new(1.37e-4, 3.11e-4);
/// Forgives rounding in a slope that is just at the limit.
const LENIENCE: f64 = 1.0 + 1e-4;

/// Where a ray meets a face, in a list that runs downwards.
#[derive(Clone, Copy, Default)]
pub(super) struct Hit {
    pub(super) y: f64,
    next: u32,
    pub(super) group: u8,
    pub(super) is_up: bool,
    pub(super) is_steep: bool,
}

#[derive(Default)]
pub(super) struct Rays {
    window: Window,
    /// Each point's highest hit. Number 0 is below all others, and ends every list.
    tops: Vec<u32>,
    hits: Vec<Hit>,
    /// A terrain triangle, and a lattice point that it covers.
    covers: Vec<(u32, [u16; 2])>,
    /// The terrain triangles that face upwards, each with its cell.
    pub(super) upward: Vec<(u32, [u16; 2])>,
}

impl Rays {
    #[inline(never)]
    pub(super) fn cast(&mut self, pass: &Pass<'_>, faces: &Faces) {
        let lattice = pass.lattice;
        self.window = pass.window;
        self.tops.clear();
        self.tops.resize(self.window.width * self.window.depth, 0);
        self.hits.clear();
        self.hits.push(Hit { y: f64::NEG_INFINITY, ..Hit::default() });
        self.find_covers(lattice, faces);
        self.hit_terrain(lattice, faces);
    }

    /// The hits at a lattice point, from the top down.
    #[inline]
    pub(super) fn at(&self, point: usize) -> impl Iterator<Item = &Hit> {
        let mut next = self.tops[point];
        std::iter::from_fn(move || {
            (next != 0).then(|| &self.hits[next as usize]).inspect(|hit| next = hit.next)
        })
    }

    /// Tests four of a cell's points at a time. Which are covered cannot be predicted, so nothing
    /// here branches on it.
    fn find_covers(&mut self, lattice: &Lattice, faces: &Faces) {
        let (split, count) = (lattice.split as u16, faces.triangles.len());
        let (mut covers, mut upward) = (0, 0);
        self.upward.resize(count + 1, Default::default());
        for first in (0..split * split).step_by(4) {
            // Those past the last point fall outside the cell.
            let points = [0, 1, 2, 3].map(|lane| [(first + lane) % split, (first + lane) / split]);
            let [xs, zs] = [0, 1].map(|axis| {
                Vec4::from(
                    points.map(|point| (f32::from(point[axis]) + NUDGE[axis]) / f32::from(split)),
                )
            });
            self.covers.resize(self.covers.len().max(covers + 4 * count + 1), Default::default());
            upward = 0;
            for triangle in 0..count {
                let [a, b, c] = faces.corners(triangle);
                let cell = ((a.plan + b.plan + c.plan) * (1.0 / 3.0)).as_ivec2();
                let from_point =
                    |plan: Vec2| (plan.x - cell.x as f32 - xs, plan.y - cell.y as f32 - zs);
                let (p, q, r) = (from_point(a.plan), from_point(b.plan), from_point(c.plan));
                // Exactly opposite for the two triangles on an edge, so no ray slips between them.
                let side = |(ax, az): (Vec4, Vec4), (bx, bz): (Vec4, Vec4)| ax * bz - az * bx;
                let (u, v, w) = (side(p, q), side(q, r), side(r, p));
                let (is_left, is_right) = (
                    u.cmpge(Vec4::ZERO) & v.cmpge(Vec4::ZERO) & w.cmpge(Vec4::ZERO),
                    u.cmple(Vec4::ZERO) & v.cmple(Vec4::ZERO) & w.cmple(Vec4::ZERO),
                );
                let (inside, cell) =
                    ((is_left ^ is_right).bitmask(), [cell.x as u16, cell.y as u16]);
                for (lane, [x, z]) in points.into_iter().enumerate() {
                    self.covers[covers] =
                        (triangle as u32, [cell[0] * split + x, cell[1] * split + z]);
                    covers += (inside >> lane & 1) as usize;
                }
                self.upward[upward] = (triangle as u32, cell);
                upward += usize::from((c.plan - a.plan).perp_dot(b.plan - a.plan) > 0.0);
            }
        }
        self.covers.truncate(covers);
        self.upward.truncate(upward);
    }

    fn hit_terrain(&mut self, lattice: &Lattice, faces: &Faces) {
        let split = lattice.split as f64;
        let steepest = (lattice.incline * split).powi(2) * LENIENCE;
        for index in 0..self.covers.len() {
            let (triangle, [x, z]) = self.covers[index];
            let [a, b, c] = faces.corners(triangle as usize);
            let (ab, ac) = ((b.plan - a.plan).as_dvec2(), (c.plan - a.plan).as_dvec2());
            let area = ac.perp_dot(ab);
            let (to_b, to_c) = (ac.perp() * area.recip(), -ab.perp() * area.recip());
            // The first difference is exact, so the height is the same in any window.
            let offset = (DVec2::new(x.into(), z.into()) - a.plan.as_dvec2() * split
                + NUDGE.as_dvec2())
                * split.recip();
            let (of_b, of_c, gradient) =
                (offset.dot(to_b), offset.dot(to_c), to_b * (b.y - a.y) + to_c * (c.y - a.y));
            let of_a = 1.0 - of_b - of_c;
            let (most, group) = if of_b > of_a { (of_b, b.group) } else { (of_a, a.group) };
            let hit = Hit {
                y: a.y + offset.dot(gradient),
                next: 0,
                group: if of_c > most { c.group } else { group },
                is_up: area > 0.0,
                is_steep: gradient.length_squared() > steepest,
            };
            if area != 0.0
                && usize::from(x) < self.window.width
                && usize::from(z) < self.window.depth
            {
                self.insert(usize::from(x) + self.window.width * usize::from(z), hit);
            }
        }
    }

    /// The mesher works upwards, so a hit nearly always goes on top.
    #[inline]
    fn insert(&mut self, point: usize, hit: Hit) {
        let (number, mut above, mut next) = (self.hits.len() as u32, 0, self.tops[point]);
        while self.hits[next as usize].y > hit.y {
            (above, next) = (next, self.hits[next as usize].next);
        }
        *(if above == 0 { &mut self.tops[point] } else { &mut self.hits[above as usize].next }) =
            number;
        self.hits.push(Hit { next, ..hit });
    }
}
