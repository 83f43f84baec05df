//! The triangles of a part, and which of them enclose solids.

use std::ops::Range;

use mc_texnav::glam::{DVec2, DVec3};

pub(crate) type Triangle = [DVec3; 3];

pub(crate) fn normal([a, b, c]: Triangle) -> DVec3 {
    (b - a).cross(c - a).normalize()
}

/// A rectangle's corners, in the order that faces up.
pub(crate) fn rectangle(x: Range<f64>, y: f64, z: Range<f64>) -> [DVec3; 4] {
    [[x.start, z.start], [x.start, z.end], [x.end, z.end], [x.end, z.start]]
        .map(|[x, z]| DVec3::new(x, y, z))
}

#[derive(Default)]
pub(crate) struct Shape {
    pub(crate) triangles: Vec<Triangle>,
    /// The triangles of each closed, outward-facing, single-sided solid. All are convex.
    solids: Vec<Range<usize>>,
}

impl Shape {
    /// Adds a convex face.
    pub(crate) fn face(&mut self, corners: &[DVec3]) {
        self.triangles.extend(corners[1..].windows(2).map(|pair| [corners[0], pair[0], pair[1]]));
    }

    pub(crate) fn floor(&mut self, x: Range<f64>, y: f64, z: Range<f64>) {
        self.face(&rectangle(x, y, z));
    }

    /// Sweeps a line of (x, y) points along z. Where x grows, it faces up.
    pub(crate) fn sheet(&mut self, profile: &[[f64; 2]], z: Range<f64>) {
        for pair in profile.windows(2).filter(|pair| pair[0] != pair[1]) {
            let (from, to) = (DVec2::from(pair[0]), DVec2::from(pair[1]));
            self.face(&[
                from.extend(z.start),
                from.extend(z.end),
                to.extend(z.end),
                to.extend(z.start),
            ]);
        }
    }

    /// Adds a convex solid through rings of four corners, from the bottom up.
    pub(crate) fn solid(&mut self, rings: &[[DVec3; 4]]) {
        let first = self.triangles.len();
        let [a, b, c, d] = rings[0];
        self.face(&[d, c, b, a]);
        for pair in rings.windows(2) {
            for side in 0..4 {
                let next = (side + 1) % 4;
                self.face(&[pair[0][side], pair[0][next], pair[1][next], pair[1][side]]);
            }
        }
        self.face(&rings[rings.len() - 1]);
        self.solids.push(first..self.triangles.len());
    }

    pub(crate) fn block(&mut self, x: Range<f64>, y: Range<f64>, z: Range<f64>) {
        self.solid(&[y.start, y.end].map(|y| rectangle(x.clone(), y, z.clone())));
    }

    /// Gives every face so far a back, so that none of them encloses a solid.
    pub(crate) fn make_double_sided(&mut self) {
        let backs: Vec<Triangle> = self.triangles.iter().map(|&[a, b, c]| [c, b, a]).collect();
        self.triangles.extend(backs);
        self.solids.clear();
    }

    pub(crate) fn is_in_solid(&self, point: DVec3) -> bool {
        let is_behind = |&[a, b, c]: &Triangle| (b - a).cross(c - a).dot(point - a) < 0.0;
        self.solids.iter().any(|solid| self.triangles[solid.clone()].iter().all(is_behind))
    }
}
