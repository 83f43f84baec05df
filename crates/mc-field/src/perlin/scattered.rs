//! The kernel for points that share no lattice lines, such as warped ones.
//!
//! An octave of one vector is a chain of a hundred cycles, too long for a processor to overlap with the next.
//! So points are taken in batches, and each link of the chain is a loop of its own.

use fearless_simd::{Level, dispatch, f32x16, f64x8, prelude::*, u32x16};

use super::MAX_OCTAVES;
use super::corners::{self, IN_2D, IN_3D, Memo, Squares};
use super::fractal::{Octaves, Sum};
use super::lanes::{self, Axis, LANES, Line, Positions, SCALE_2D, SCALE_3D, Weights};
use super::tables::Table;
use crate::Region;
use crate::floats::Floats;

/// Vectors in a batch.
const BATCH: usize = 16;

/// Sixteen points, an axis at a time.
type Points<S> = [Positions<S>; 3];

/// One vector of a batch.
#[derive(Clone, Copy)]
struct Entry<S: Simd> {
    /// On the first octave's lattice.
    points: Points<S>,
    sum: Sum<S>,
    /// The rest is of the octave at hand.
    cells: [u32x16<S>; 3],
    fractions: [f32x16<S>; 3],
    fades: [f32x16<S>; 3],
    faces: [Squares<S>; 2],
}

/// Samples `region` with each point moved by `distance` times `pushes`. An empty push leaves its axis alone.
#[inline(always)]
pub(super) fn write<S: Simd>(
    simd: S,
    octaves: &Octaves<'_>,
    region: Region,
    (pushes, distance): (&[Floats; 3], f32),
    out: &mut [f32],
) {
    let ([nx, ny, nz], mut memos) = (region.dims(), [Memo::EMPTY; MAX_OCTAVES as usize]);
    let mut batch = [Entry::new(simd); BATCH];
    for left in (0..nx).step_by(LANES) {
        let (xs, [mut y, mut z]) = (lanes::coordinates(simd, region, 0, left), [0; 2]);
        for first in (0..ny * nz).step_by(BATCH) {
            let batch = &mut batch[..BATCH.min(ny * nz - first)];
            for (row, entry) in (first..).zip(&mut *batch) {
                let ys = [f64x8::splat(simd, region.coordinate(1, y) as f64); 2];
                let mut points = [xs, ys, [f64x8::splat(simd, region.coordinate(2, z) as f64); 2]];
                for (point, pushes) in points.iter_mut().zip(pushes) {
                    if !pushes.is_empty() {
                        let push = lanes::load(simd, &pushes[row * nx + left..]) * distance;
                        let (low, high) = simd.widen_f32x16(push);
                        *point = [point[0] + low, point[1] + high];
                    }
                }
                entry.start(simd, octaves, points);
                [y, z] = if y + 1 == ny { [0, z + 1] } else { [y + 1, z] };
            }
            sum(simd, octaves, batch, &mut memos);
            for (row, entry) in (first..).zip(&*batch) {
                lanes::store(entry.sum.total, &mut out[row * nx..][left..nx]);
            }
        }
    }
}

pub(super) fn value(octaves: &Octaves<'_>, [x, y, z]: [f64; 3]) -> f32 {
    dispatch!(Level::new(), simd => {
        let (mut batch, points) = ([Entry::new(simd)], [f64x8::splat(simd, x), f64x8::splat(simd, y), f64x8::splat(simd, z)]);
        batch[0].start(simd, octaves, [[points[0]; 2], [points[1]; 2], [points[2]; 2]]);
        sum(simd, octaves, &mut batch, &mut [Memo::EMPTY; MAX_OCTAVES as usize]);
        batch[0].sum.total[0]
    })
}

impl<S: Simd> Entry<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        let (zero, none) = (f32x16::splat(simd, 0.0), u32x16::splat(simd, 0));
        Self {
            points: [[f64x8::splat(simd, 0.0); 2]; 3],
            sum: Sum { total: zero, weight: zero },
            cells: [none; 3],
            fractions: [zero; 3],
            fades: [zero; 3],
            faces: [none; 2],
        }
    }

    #[inline(always)]
    fn start(&mut self, simd: S, octaves: &Octaves<'_>, [x, y, z]: Points<S>) {
        let y = if octaves.planar { [f64x8::splat(simd, 0.0); 2] } else { y };
        self.points = [octaves.locate(0, x), octaves.locate(1, y), octaves.locate(2, z)];
        self.sum = octaves.fractal.start(simd);
    }

    #[inline(always)]
    fn weights(&self, axis: usize, scale: f32) -> Weights<f32x16<S>> {
        Weights::new(self.fractions[axis], self.fades[axis], scale)
    }

    #[inline(always)]
    fn perlin_3d(&self, lengths: Option<&[f32; 256]>) -> f32x16<S> {
        let ([near, far], x, z) = (self.faces, self.weights(0, SCALE_3D), self.weights(2, 1.0));
        let low = lanes::across(
            &Line::new(lengths, &IN_3D, near, 0, &x),
            &Line::new(lengths, &IN_3D, far, 0, &x),
            &z,
        );
        let high = lanes::across(
            &Line::new(lengths, &IN_3D, near, 1, &x),
            &Line::new(lengths, &IN_3D, far, 1, &x),
            &z,
        );
        lanes::finish(&low, &high, &self.weights(1, 1.0))
    }
}

#[inline(always)]
fn sum<S: Simd>(simd: S, octaves: &Octaves<'_>, batch: &mut [Entry<S>], memos: &mut [Memo]) {
    for (octave, (table, memo)) in octaves.tables.iter().zip(memos).enumerate() {
        let (fractal, amplitude) = (octaves.fractal, octaves.amplitudes[octave]);
        if octaves.six_planes || octaves.planar {
            for Entry { points: [x, y, z], sum, .. } in &mut *batch {
                let (x, z) = (octaves.scale(octave, *x), octaves.scale(octave, *z));
                let value = if octaves.six_planes {
                    six_planes(simd, table, [x, octaves.scale(octave, *y), z])
                } else {
                    perlin_2d(table, &Axis::new(x, SCALE_2D), &Axis::new(z, 1.0))
                };
                *sum = fractal.add(*sum, value, amplitude);
            }
            continue;
        }
        for entry in &mut *batch {
            for axis in 0..3 {
                (entry.cells[axis], entry.fractions[axis]) =
                    lanes::split(octaves.scale(octave, entry.points[axis]));
            }
        }
        for entry in &mut *batch {
            entry.faces = memo.cubes(table, entry.cells);
            for axis in 0..3 {
                entry.fades[axis] = lanes::fade(entry.fractions[axis]);
            }
        }
        // Apart, so that the usual loop has no lengths to look for.
        if let Some(lengths) = table.lengths.as_deref() {
            for entry in &mut *batch {
                entry.sum = fractal.add(entry.sum, entry.perlin_3d(Some(lengths)), amplitude);
            }
        } else {
            for entry in &mut *batch {
                entry.sum = fractal.add(entry.sum, entry.perlin_3d(None), amplitude);
            }
        }
    }
}

#[inline(always)]
fn perlin_2d<S: Simd>(table: &Table, u: &Axis<S>, v: &Axis<S>) -> f32x16<S> {
    let hashes = corners::squares(table, u.cells, v.cells);
    let low = Line::new(table.lengths.as_deref(), &IN_2D, hashes, 0, &u.weights);
    let high = Line::new(table.lengths.as_deref(), &IN_2D, hashes, 1, &u.weights);
    lanes::finish(&low.ramp(), &high.ramp(), &v.weights)
}

#[inline(always)]
fn six_planes<S: Simd>(simd: S, table: &Table, at: Points<S>) -> f32x16<S> {
    // A 2D sample multiplies two axes' weights, so each carries the root of the scale.
    let scale = SCALE_2D.sqrt();
    let axes = [Axis::new(at[0], scale), Axis::new(at[1], scale), Axis::new(at[2], scale)];
    let mut total = f32x16::splat(simd, 0.0);
    for pair in 0..6 {
        let first = pair / 2;
        total += perlin_2d(table, &axes[first], &axes[(first + 1 + pair % 2) % 3]);
    }
    total / 6.0
}
