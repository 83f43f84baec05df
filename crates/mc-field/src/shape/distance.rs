//! Evaluating a checked shape, a batch of points at a time so that each step's loop vectorises.

use fearless_simd::{Level, dispatch};
use glam::{DQuat, DVec3};

use super::{MAX_NESTING, Step};
use crate::Region;

const BATCH: usize = 64;

pub(super) fn at(steps: &[Step], point: DVec3) -> f64 {
    let mut stack = [[0.0]; MAX_NESTING];
    evaluate(steps, &point.to_array().map(|c| [c]), &mut stack);
    stack[0][0]
}

pub(super) fn write(steps: &[Step], region: Region, out: &mut [f32]) {
    let (mut stack, mut points) = ([[0.0; BATCH]; MAX_NESTING], [[0.0; BATCH]; 3]);
    let ([nx, ny, _], mut next) = (region.dims(), [0; 3]);
    dispatch!(Level::new(), _ => {
        for out in out.chunks_mut(BATCH) {
            let mut lane = 0;
            while lane < out.len() {
                let ([x, y, z], len) = (next, (nx - next[0]).min(BATCH - lane));
                let [xs, ys, zs] = points.each_mut().map(|coordinates| &mut coordinates[lane..lane + len]);
                let first = region.coordinate(0, x) as f64;
                (0..).zip(xs).for_each(|(index, x)| *x = first + f64::from(index) * f64::from(region.step()));
                ys.fill(region.coordinate(1, y) as f64);
                zs.fill(region.coordinate(2, z) as f64);
                next = match (x + len < nx, y + 1 < ny) {
                    (true, _) => [x + len, y, z],
                    (false, true) => [0, y + 1, z],
                    (false, false) => [0, 0, z + 1],
                };
                lane += len;
            }
            evaluate(steps, &points, &mut stack);
            out.iter_mut().zip(&stack[0]).for_each(|(value, &distance)| *value = distance as f32);
        }
    });
}

/// Leaves the distances in `stack[0]`.
#[inline(always)]
fn evaluate<const N: usize>(
    steps: &[Step],
    points: &[[f64; N]; 3],
    stack: &mut [[f64; N]; MAX_NESTING],
) {
    let mut depth = 0;
    for step in steps {
        let (operands, free) = stack.split_at_mut(depth);
        depth = match *step {
            Step::Union { blend } => combine(operands, [1.0, 1.0], blend),
            Step::Subtract { blend } => combine(operands, [-1.0, 1.0], blend),
            Step::Intersect { blend } => combine(operands, [-1.0, -1.0], blend),
            _ => {
                primitive(step, points, &mut free[0]);
                depth + 1
            }
        };
    }
}

#[inline(always)]
fn primitive<const N: usize>(step: &Step, points: &[[f64; N]; 3], out: &mut [f64; N]) {
    #[inline(always)]
    fn each<const N: usize>(
        points: &[[f64; N]; 3],
        from: [f64; 3],
        out: &mut [f64; N],
        distance: impl Fn(DVec3) -> f64,
    ) {
        for (lane, out) in out.iter_mut().enumerate() {
            *out = distance(
                DVec3::new(points[0][lane], points[1][lane], points[2][lane]) - DVec3::from(from),
            );
        }
    }
    let axis_of = |[start, end]: [[f64; 3]; 2]| DVec3::from(end) - DVec3::from(start);
    match *step {
        Step::Capsule { ends, radius } => {
            let (direction, length) = axis_of(ends).normalize_and_length();
            each(
                points,
                ends[0],
                out,
                #[inline(always)]
                |offset| {
                    (offset - direction * offset.dot(direction).max(0.0).min(length)).length()
                        - radius
                },
            );
        }
        Step::Cylinder { ends, radius } => {
            let (direction, length) = axis_of(ends).normalize_and_length();
            each(
                points,
                ends[0],
                out,
                #[inline(always)]
                |offset| {
                    let along = offset.dot(direction);
                    let sideways = (offset - direction * along).length() - radius;
                    corner(DVec3::new(sideways, (-along).max(along - length), f64::MIN))
                },
            );
        }
        Step::Cuboid { center, half_size, rotation } => {
            let [x, y, z] = DVec3::AXES.map(|axis| DQuat::from_array(rotation) * axis);
            each(
                points,
                center,
                out,
                #[inline(always)]
                |offset| {
                    corner(
                        DVec3::new(offset.dot(x), offset.dot(y), offset.dot(z)).abs()
                            - DVec3::from(half_size),
                    )
                },
            );
        }
        Step::Plane { point, normal } => {
            let normal = DVec3::from(normal).normalize();
            each(
                points,
                point,
                out,
                #[inline(always)]
                |offset| offset.dot(normal),
            );
        }
        Step::Union { .. } | Step::Subtract { .. } | Step::Intersect { .. } => {}
    }
}

/// The distance to where perpendicular half-spaces overlap, given how far past each a point is.
#[inline(always)]
fn corner(past: DVec3) -> f64 {
    past.max(DVec3::ZERO).length() + past.max_element().min(0.0)
}

/// Replaces the top two operands with the quadratic smooth minimum of their signed values, which
/// is at most `blend / 4` below the true one, signed again as the first. Gives the new depth.
#[inline(always)]
fn combine<const N: usize>(operands: &mut [[f64; N]], signs: [f64; 2], blend: f64) -> usize {
    if let [.., first, second] = operands {
        let softness = 0.25 / blend.max(1e-100);
        for (first, second) in first.iter_mut().zip(second) {
            let (a, b) = (*first * signs[0], *second * signs[1]);
            let overlap = (blend - (a - b).abs()).max(0.0);
            *first = (a.min(b) - overlap * overlap * softness) * signs[0];
        }
    }
    operands.len() - 1
}
