//! The kernel for points that share no lattice lines, such as warped ones.

use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use super::fractal::Octaves;
use super::lanes::{self, Axis, LANES, Line, SCALE_2D, SCALE_3D};
use super::tables::Table;
use crate::Region;
use crate::floats::Floats;

/// Sixteen points, an axis at a time.
type Points = [[f64; LANES]; 3];

/// Samples `region` with each point moved by `pushes`. An empty push leaves its axis alone.
#[inline(always)]
pub(super) fn write<S: Simd>(
    simd: S,
    octaves: &Octaves<'_>,
    region: Region,
    pushes: &[Floats; 3],
    out: &mut [f32],
) {
    let [nx, ny, _] = region.dims();
    for (row, out) in out.chunks_exact_mut(nx).enumerate() {
        let (y, z) = (region.coordinate(1, row % ny) as f64, region.coordinate(2, row / ny) as f64);
        for left in (0..nx).step_by(LANES) {
            let mut points = [[region.coordinate(0, left) as f64; LANES], [y; LANES], [z; LANES]];
            for (lane, x) in points[0].iter_mut().enumerate() {
                *x += lane as f64 * f64::from(region.step());
            }
            for (coordinates, pushes) in points.iter_mut().zip(pushes) {
                for (coordinate, &push) in
                    coordinates.iter_mut().zip(pushes.get(row * nx + left..).unwrap_or(&[]))
                {
                    *coordinate += f64::from(push);
                }
            }
            lanes::store(sum(simd, octaves, points), &mut out[left..]);
        }
    }
}

pub(super) fn value(octaves: &Octaves<'_>, point: [f64; 3]) -> f32 {
    let points = point.map(|coordinate| [coordinate; LANES]);
    dispatch!(Level::new(), simd => sum(simd, octaves, points)[0])
}

#[inline(always)]
fn sum<S: Simd>(simd: S, octaves: &Octaves<'_>, mut points: Points) -> f32x16<S> {
    if octaves.planar {
        points[1] = [0.0; LANES];
    }
    let mut sum = [octaves.start(simd)];
    for (octave, table) in octaves.tables.iter().enumerate() {
        let mut at = points;
        for (axis, coordinates) in at.iter_mut().enumerate() {
            for coordinate in coordinates {
                *coordinate = octaves.locate(octave, axis, *coordinate);
            }
        }
        let value = if octaves.six_planes {
            six_planes(simd, table, &at)
        } else if octaves.planar {
            perlin_2d(
                simd,
                table,
                &Axis::new(simd, &at[0], SCALE_2D),
                &Axis::new(simd, &at[2], 1.0),
            )
        } else {
            perlin_3d(simd, table, &at)
        };
        octaves.add(octave, &mut sum, [value]);
    }
    sum[0].total
}

#[inline(always)]
fn perlin_2d<S: Simd>(simd: S, table: &Table, u: &Axis<S>, v: &Axis<S>) -> f32x16<S> {
    let columns = lanes::look_up(simd, &table.shuffle, &u.cells);
    let low =
        Line::new(simd, table, &table.gradients_2d, &lanes::mix(&columns, &v.cells[0]), &u.weights);
    let high =
        Line::new(simd, table, &table.gradients_2d, &lanes::mix(&columns, &v.cells[1]), &u.weights);
    lanes::finish(&low.ramp(), &high.ramp(), &v.weights)
}

#[inline(always)]
fn perlin_3d<S: Simd>(simd: S, table: &Table, at: &Points) -> f32x16<S> {
    let x = Axis::new(simd, &at[0], SCALE_3D);
    let y = Axis::new(simd, &at[1], 1.0);
    let z = Axis::new(simd, &at[2], 1.0);
    let columns = lanes::look_up(simd, &table.shuffle, &x.cells);
    let zero = f32x16::splat(simd, 0.0);
    let mut ramps = [lanes::Ramp { value: zero, slope: zero }; 2];
    for (ramp, cells) in ramps.iter_mut().zip(&y.cells) {
        let hashes = lanes::look_up(simd, &table.shuffle, &lanes::mix(&columns, cells));
        let low = Line::new(
            simd,
            table,
            &table.gradients_3d,
            &lanes::mix(&hashes, &z.cells[0]),
            &x.weights,
        );
        let high = Line::new(
            simd,
            table,
            &table.gradients_3d,
            &lanes::mix(&hashes, &z.cells[1]),
            &x.weights,
        );
        *ramp = lanes::across(&low, &high, &z.weights);
    }
    lanes::finish(&ramps[0], &ramps[1], &y.weights)
}

#[inline(always)]
fn six_planes<S: Simd>(simd: S, table: &Table, at: &Points) -> f32x16<S> {
    // A 2D sample multiplies two axes' weights, so each carries the root of the scale.
    let scale = SCALE_2D.sqrt();
    let axes = [
        Axis::new(simd, &at[0], scale),
        Axis::new(simd, &at[1], scale),
        Axis::new(simd, &at[2], scale),
    ];
    let mut total = f32x16::splat(simd, 0.0);
    for pair in 0..6 {
        let first = pair / 2;
        total += perlin_2d(simd, table, &axes[first], &axes[(first + 1 + pair % 2) % 3]);
    }
    total / 6.0
}
