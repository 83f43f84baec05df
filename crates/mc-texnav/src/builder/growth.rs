//! Decomposition by growth.
//!
//! D. H. Hale, "A Growth-Based Approach to the Automatic Generation of Navigation Meshes" (2011).
//! A square grows from a seed, a side at a time. A side stops at a corner or a parallel edge. When
//! the square's own corner meets a slanted wall, that wall becomes a side and growth goes on along
//! it. The ground that is left gets new seeds.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::decompose::triangulate;
use crate::geometry::convex::{self, HalfPlane, Piece};
use crate::geometry::outline::{self, Contour, HEAL, Rule, Shape, UNIT, metres, snap};
use crate::geometry::{Rect, area, corners, edges, overlaps, rect_around};

/// After this many rounds of seeding, the scraps that remain are triangulated.
const ROUNDS: usize = 8;
/// The most slanted sides that a region takes on.
const MAX_SLANTS: usize = 8;
/// An edge this near to a region's side, in metres, only touches it.
const GRAZE: f64 = 1.5 * UNIT;

type Segment = [DVec2; 2];

pub(super) fn grow(patch: &Shape) -> Vec<Contour> {
    let (mut regions, mut free) = (Vec::new(), vec![patch.clone()]);
    for _ in 0..ROUNDS {
        free = free
            .iter()
            .flat_map(|shape| {
                let grown = seed_and_grow(shape);
                let rest = outline::heal(outline::boolean(shape, Rule::Difference, &grown));
                regions.extend(grown);
                rest
            })
            .collect();
    }
    regions.extend(free.iter().flat_map(triangulate));
    regions
}

/// Grows a region from the middle of each of the shape's triangles that is still free, largest first.
fn seed_and_grow(shape: &Shape) -> Vec<Contour> {
    let triangles = triangulate(shape);
    // A convex shape is already a region.
    if shape.len() == 1 && outline::hull(shape[0].clone()).len() == shape[0].len() {
        return shape.clone();
    }
    let mut seeds: Vec<(f64, DVec2)> = triangles
        .iter()
        .map(|triangle| {
            let points = [0, 1, 2].map(|index| metres(triangle[index]));
            (area(&points), points.iter().sum::<DVec2>() / 3.0)
        })
        .collect();
    seeds.sort_by(|a, b| b.0.total_cmp(&a.0));

    let mut obstacles: Vec<Segment> = shape
        .iter()
        .flat_map(|contour| edges(contour))
        .map(|(a, b)| [metres(a), metres(b)])
        .collect();
    let (mut regions, mut taken): (Vec<Contour>, Vec<Vec<DVec2>>) = (Vec::new(), Vec::new());
    for (_, seed) in seeds {
        let start = rect_around([seed], HEAL * UNIT);
        let is_free = !taken.iter().any(|region| convex::contains(region, seed))
            && obstacles.iter().all(|&edge| inside(edge, &HalfPlane::around(start), 0.0).is_none());
        let region = if is_free {
            outline::hull(
                grow_from(start, &obstacles).iter().map(|point| snap(point.xz())).collect(),
            )
        } else {
            continue;
        };
        let points: Vec<DVec2> = region.iter().copied().map(metres).collect();
        obstacles.extend(edges(&points).map(|(a, b)| [b, a]));
        taken.push(points);
        regions.push(region);
    }
    regions
}

/// The part of `edge` that is more than `depth` inside all of `sides`.
fn inside([a, b]: Segment, sides: &[HalfPlane], depth: f64) -> Option<Segment> {
    let (mut from, mut to) = (0.0_f64, 1.0_f64);
    for side in sides {
        match (side.depth(a) - depth, side.depth(b) - depth) {
            (..=0.0, ..=0.0) => return None,
            (start @ ..0.0, end) => from = from.max(start / (start - end)),
            (start, end @ ..0.0) => to = to.min(start / (start - end)),
            _ => {}
        }
    }
    (from < to).then(|| [a.lerp(b, from), a.lerp(b, to)])
}

fn polygon(rect: Rect, slants: &[HalfPlane]) -> Piece {
    let mut piece: Piece =
        corners(rect).into_iter().map(|corner| DVec3::new(corner.x, 0.0, corner.y)).collect();
    convex::cut_to(&mut piece, slants, 0.0);
    piece
}

fn grow_from(mut rect: Rect, obstacles: &[Segment]) -> Piece {
    let (mut slants, mut is_growing, mut stride) = (Vec::<HalfPlane>::new(), [true; 4], 0.125);
    while is_growing.contains(&true) && stride < 1e5 {
        for side in (0..4).filter(move |&side| is_growing[side]) {
            let (end, axis) = (side / 2, side % 2);
            let sign = if end == 1 { 1.0 } else { -1.0 };
            let mut wanted = rect;
            wanted[end][axis] += sign * stride;
            loop {
                let sides: Vec<HalfPlane> =
                    HalfPlane::around(wanted).into_iter().chain(slants.iter().copied()).collect();
                let nearby =
                    obstacles.iter().filter(|&&edge| overlaps(rect_around(edge, 0.0), wanted));
                let contacts = nearby.filter_map(|&edge| {
                    inside(edge, &sides, GRAZE)
                        .map(|[a, b]| (if sign * a[axis] < sign * b[axis] { a } else { b }, edge))
                });
                let Some((contact, [a, b])) =
                    contacts.min_by(|a, b| (sign * a.0[axis]).total_cmp(&(sign * b.0[axis])))
                else {
                    // Slanted sides that have met leave nothing more to gain this way.
                    is_growing[side] = polygon(wanted, &slants)
                        .iter()
                        .any(|point| sign * (point.xz()[axis] - wanted[end][axis]) > -GRAZE);
                    rect = wanted;
                    break;
                };
                let wall = HalfPlane::left_of(a, b);
                let at_corner = contact.distance(a).min(contact.distance(b)) > UNIT / 8.0
                    && wall.inwards[1 - axis].abs() > 1e-6;
                if at_corner
                    && slants.len() < MAX_SLANTS
                    && polygon(rect, &slants)
                        .iter()
                        .all(|point| wall.depth(point.xz()) > -2.0 * GRAZE)
                {
                    slants.push(wall);
                } else {
                    rect[end][axis] = sign * (sign * contact[axis]).max(sign * rect[end][axis]);
                    is_growing[side] = false;
                    break;
                }
            }
        }
        stride *= 1.5;
    }
    polygon(rect, &slants)
}
