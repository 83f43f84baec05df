//! Small polygons with no holes, cut into convex ones with no general machinery. They are nearly all of terrain's.
//!
//! Ears are clipped (G. Meisters, 1975), diagonals are flipped until the triangles are Delaunay's (C. Lawson, 1977),
//! and those that convex corners allow are removed, longest first, as `decompose` does.

use arrayvec::ArrayVec;

use crate::geometry::edges;
use crate::geometry::outline::{Contour, Point, turn, units};

const MAX_CORNERS: usize = 32;
type Corners = ArrayVec<Point, MAX_CORNERS>;

/// A polygon that turns at every corner, has its inside on the left, and nowhere touches itself. It starts at its
/// least corner, so that its parts do not depend on where its outline was begun.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Simple(Corners);

impl Simple {
    pub(super) fn of(contour: &[Point]) -> Option<Self> {
        let (mut corners, count) = (Corners::new(), contour.len());
        for (index, &point) in contour.iter().enumerate() {
            let (before, after) = (
                contour[index.checked_sub(1).unwrap_or(count - 1)],
                contour[if index + 1 < count { index + 1 } else { 0 }],
            );
            if turn(before, point, after) != 0 {
                corners.try_push(point).ok()?;
            } else if (units(point) - units(before)).dot(units(after) - units(point)) <= 0.0 {
                return None;
            }
        }
        let least = (0..corners.len()).min_by_key(|&index| corners[index])?;
        corners.rotate_left(least);
        let area: i64 = edges(&corners).map(|(a, b)| turn(corners[0], a, b)).sum();
        let sides: ArrayVec<_, MAX_CORNERS> = edges(&corners).collect();
        let is_apart = |first: usize| {
            let later = &sides[first + 2..sides.len() - usize::from(first == 0)];
            later.iter().all(|&other| !meet(sides[first], other))
        };
        (area > 0 && (0..sides.len() - 2).all(is_apart)).then_some(Self(corners))
    }

    /// Its convex parts.
    pub(super) fn decompose(&self) -> Vec<Contour> {
        let mut parts = Parts {
            corners: &self.0,
            apexes: [[0; MAX_CORNERS]; MAX_CORNERS],
            diagonals: ArrayVec::new(),
        };
        parts.clip_ears();
        parts.flip();
        parts.merge()
    }
}

/// Whether two segments have a point in common.
#[inline]
fn meet((a, b): (Point, Point), (c, d): (Point, Point)) -> bool {
    let overlap = |a: i32, b: i32, c: i32, d: i32| (a.min(b) <= c.max(d)) & (c.min(d) <= a.max(b));
    overlap(a.x, b.x, c.x, d.x) & overlap(a.y, b.y, c.y, d.y)
        && turn(a, b, c).signum() * turn(a, b, d).signum() <= 0
        && turn(c, d, a).signum() * turn(c, d, b).signum() <= 0
}

struct Parts<'a> {
    corners: &'a [Point],
    /// For the edge from one corner to another, the corner that comes next in the part on its left.
    apexes: [[u8; MAX_CORNERS]; MAX_CORNERS],
    diagonals: ArrayVec<[usize; 2], MAX_CORNERS>,
}

impl Parts<'_> {
    fn apex(&self, from: usize, to: usize) -> usize {
        self.apexes[from][to].into()
    }

    fn turn(&self, [a, b, c]: [usize; 3]) -> i64 {
        turn(self.corners[a], self.corners[b], self.corners[c])
    }

    fn add_triangle(&mut self, [a, b, c]: [usize; 3]) {
        (self.apexes[a][b], self.apexes[b][c], self.apexes[c][a]) = (c as u8, a as u8, b as u8);
    }

    fn clip_ears(&mut self) {
        let (mut left, mut at): (ArrayVec<usize, MAX_CORNERS>, usize) =
            ((0..self.corners.len()).collect(), 0);
        while left.len() > 3 {
            let wrapped =
                |index: usize| if index < left.len() { index } else { index - left.len() };
            let ear @ [a, b, c] = [at, at + 1, at + 2].map(|index| left[wrapped(index)]);
            let is_inside = |&other: &usize| {
                !ear.contains(&other)
                    && [[a, b], [b, c], [c, a]].iter().all(|&[p, q]| self.turn([p, q, other]) >= 0)
            };
            let tip = wrapped(at + 1);
            if self.turn(ear) > 0 && !left.iter().any(is_inside) {
                self.add_triangle(ear);
                self.diagonals.push([a, c]);
                left.remove(tip);
            }
            at = if tip < left.len() { tip } else { 0 };
        }
        self.add_triangle([left[0], left[1], left[2]]);
    }

    fn flip(&mut self) {
        let (mut index, mut settled) = (0, 0);
        while settled < self.diagonals.len() {
            let [a, b] = self.diagonals[index];
            let (c, d) = (self.apex(a, b), self.apex(b, a));
            settled += 1;
            if is_in_circle([a, b, c].map(|corner| self.corners[corner]), self.corners[d]) {
                self.add_triangle([c, a, d]);
                self.add_triangle([d, b, c]);
                (self.diagonals[index], settled) = ([c, d], 1);
            }
            index = if index + 1 < self.diagonals.len() { index + 1 } else { 0 };
        }
    }

    fn merge(mut self) -> Vec<Contour> {
        let (corners, mut diagonals) = (self.corners, std::mem::take(&mut self.diagonals));
        let length = |[a, b]: [usize; 2]| units(corners[a]).distance_squared(units(corners[b]));
        diagonals.sort_unstable_by(|&a, &b| length(b).total_cmp(&length(a)).then(a.cmp(&b)));
        diagonals.retain(|&mut [a, b]| {
            let seams =
                [[self.before(a, b), a, self.apex(b, a)], [self.before(b, a), b, self.apex(a, b)]];
            let is_needed = seams.iter().any(|&seam| self.turn(seam) < 0);
            for [from, corner, to] in seams.into_iter().filter(|_| !is_needed) {
                self.apexes[from][corner] = to as u8;
            }
            is_needed
        });

        let sides = (0..corners.len())
            .map(|from| [from, if from + 1 < corners.len() { from + 1 } else { 0 }]);
        let (mut parts, mut done) = (Vec::with_capacity(diagonals.len() + 1), [0_u32; MAX_CORNERS]);
        for [mut from, mut to] in sides.chain(diagonals.iter().flat_map(|&[a, b]| [[a, b], [b, a]]))
        {
            let mut part = Corners::new();
            while done[from] >> to & 1 == 0 {
                done[from] |= 1 << to;
                part.push(corners[from]);
                (from, to) = (to, self.apex(from, to));
            }
            parts.extend((!part.is_empty()).then(|| part.to_vec()));
        }
        parts
    }

    /// The corner before `from` in the part on the left of an edge.
    fn before(&self, from: usize, to: usize) -> usize {
        let mut edge = [from, to];
        while edge[1] != from {
            edge = [edge[1], self.apex(edge[0], edge[1])];
        }
        edge[0]
    }
}

/// Whether a point is strictly inside the circle through a triangle that turns left.
fn is_in_circle([a, b, c]: [Point; 3], point: Point) -> bool {
    let lift = |corner: Point| {
        i128::from(i64::from(corner.x - point.x).pow(2) + i64::from(corner.y - point.y).pow(2))
    };
    let side = |from: Point, to: Point| i128::from(turn(point, from, to));
    lift(a) * side(b, c) + lift(b) * side(c, a) + lift(c) * side(a, b) > 0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::builder::decompose::decompose;
    use crate::geometry::outline::{self, Rule};
    use crate::navmesh::Decomposer;

    /// Corners on a coarse grid, so that many are in line or on one circle, and many outlines touch themselves.
    #[test]
    fn parts_are_convex_and_fill_exactly_the_polygons_that_are_simple() {
        let (mut state, mut counts) = (1_u64, [0; 4]);
        let mut below = |limit: u64| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            ((state >> 33) % limit) as i32
        };
        let area =
            |contour: &Contour| edges(contour).map(|(a, b)| turn(contour[0], a, b)).sum::<i64>();
        for round in 0..6000 {
            let (count, side) =
                (3 + below(if round % 2 == 0 { 5 } else { 29 }), [5, 12, 900][round % 3]);
            let mut contour: Contour =
                (0..count).map(|_| Point::new(below(side) << 10, below(side) << 10)).collect();
            if round % 2 == 1 {
                let angle = |&point: &Point| (units(point) - (side << 9) as f64).to_angle();
                contour.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
            }
            let Some(simple) = Simple::of(&contour) else {
                counts[0] += 1;
                continue;
            };
            let (parts, whole) = (simple.decompose(), outline::union([&contour]));
            contour.rotate_left(round % 3);
            assert_eq!(Simple::of(&contour).unwrap().decompose(), parts);
            assert!(
                whole.len() == 1 && whole[0].len() == 1 && area(&whole[0][0]) == area(&contour)
            );
            assert!(parts.iter().all(|part| {
                area(part) > 0
                    && edges(part).all(|(a, b)| part.iter().all(|&point| turn(a, b, point) >= 0))
            }));
            assert_eq!(parts.iter().map(area).sum::<i64>(), area(&contour));
            assert!(outline::boolean([&contour], Rule::Xor, &parts).is_empty());
            counts[1] += 1;
            counts[2] += parts.len();
            counts[3] += decompose(&whole[0], Decomposer::HertelMehlhorn).len();
        }
        let [refused, taken, ours, general] = counts;
        assert!(refused > 1000 && taken > 1000 && ours * 100 <= general * 101, "{counts:?}");
    }
}
