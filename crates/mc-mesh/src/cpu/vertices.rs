//! Stage 3: a position, a normal and a material for each crossed edge.
//!
//! Edges are taken in batches along one axis. Plain loads copy the samples around each into
//! columns, and the arithmetic then runs on sixteen edges at a time.

use std::ops::Range;

use fearless_simd::{dispatch, f32x4, f32x16, prelude::*};
use mc_field::{GridView, Sample};

use super::crossings::Crossings;
use super::layout::{CLEARANCE, Job, SEGMENT};
use super::prefetch::{CACHED_BYTES, prefetch};
use super::share::share;
use super::signs::widen;
use crate::Placement;

const LANES: usize = 16;
const BATCH: usize = 128;

/// The columns of a batch. The edge runs from `LOW` to `HIGH`; `BEFORE` and `AFTER` continue its
/// line. From `SIDES` on, for each other axis, come the two neighbours of each end.
const LOW: usize = 0;
const HIGH: usize = 1;
const BEFORE: usize = 2;
const AFTER: usize = 3;
const SIDES: usize = 4;
const COLUMNS: usize = 12;

/// Samples are scaled by this before any subtraction, so that none overflows.
const HEADROOM: f32 = 0.125;

/// Adding this and taking it away rounds a fraction to 2⁻¹⁶. Adding a coordinate below 256 is then
/// exact, so a surface has the same shape wherever it lies in a block.
const ROUNDER: f32 = 128.0;

type Out<'a> = (&'a mut [[f32; 3]], &'a mut [[f32; 3]], &'a mut [u8]);

#[repr(align(64))]
struct Batch {
    columns: [[f32; BATCH]; COLUMNS],
    /// Where each edge is within its segment.
    places: [u16; BATCH],
    /// By component: first the edge's own axis, then the two that follow it.
    positions: [[f32; BATCH]; 3],
    normals: [[f32; BATCH]; 3],
}

pub(super) fn write<T: Sample>(
    job: &Job<'_>,
    grid: GridView<'_, T>,
    crossings: &Crossings,
    out: Out<'_>,
) {
    // A vector of nothing takes no memory.
    let workers = &mut vec![(); job.pieces()];
    share(
        workers,
        0..job.segments,
        out,
        &|segment| crossings.start(segment).vertices,
        &|(), segments, out| {
            dispatch!(job.level, simd => write_run(simd, job, grid, crossings, segments, out));
        },
    );
}

#[inline(always)]
fn write_run<S: Simd, T: Sample>(
    simd: S,
    job: &Job<'_>,
    grid: GridView<'_, T>,
    crossings: &Crossings,
    segments: Range<usize>,
    (positions, normals, materials): Out<'_>,
) {
    let mut batch = Batch {
        columns: [[0.0; BATCH]; COLUMNS],
        places: [0; BATCH],
        positions: [[0.0; BATCH]; 3],
        normals: [[0.0; BATCH]; 3],
    };
    let mut done = 0;
    let is_large = size_of_val(grid.samples()) > CACHED_BYTES;
    let mut busy = segments
        .filter(|&segment| {
            crossings.start(segment + 1).vertices > crossings.start(segment).vertices
        })
        .peekable();
    while let Some(segment) = busy.next() {
        if let Some(&next) = busy.peek().filter(|_| is_large) {
            prefetch_around(job, grid.samples(), next * SEGMENT, crossings.edges(next));
        }
        for (axis, edges) in crossings.edges(segment).into_iter().enumerate() {
            for edges in edges.chunks(BATCH) {
                let (start, span) = (segment * SEGMENT, done..done + edges.len());
                batch.places[..edges.len()].copy_from_slice(edges);
                let offsets = column_offsets(job, axis);
                if normals.is_empty() {
                    batch.gather(
                        simd,
                        grid.samples(),
                        start,
                        edges.len(),
                        [offsets[LOW], offsets[HIGH]],
                    );
                } else {
                    batch.gather(simd, grid.samples(), start, edges.len(), offsets);
                }
                batch.compute(simd, job, start, axis, edges.len(), !normals.is_empty());

                interleave(&batch.positions, axis, &mut positions[span.clone()]);
                if !normals.is_empty() {
                    interleave(&batch.normals, axis, &mut normals[span.clone()]);
                }
                if let Some(source) = grid.materials() {
                    for (material, &edge) in materials[span].iter_mut().zip(edges) {
                        let low = start + usize::from(edge);
                        let is_air = !job.settings.is_solid(grid.samples()[low].into());
                        *material = source[low + usize::from(is_air) * job.strides[axis]];
                    }
                }
                done += edges.len();
            }
        }
    }
}

/// Asks for the samples that a segment's edges read and that the plane before did not.
#[inline(always)]
fn prefetch_around<T>(job: &Job<'_>, samples: &[T], start: usize, edges: [&[u16]; 3]) {
    let [_, row, plane] = job.strides;
    // Edges along x lie among the others, and add few cache lines of their own.
    let along_y = [plane, plane + row, row.wrapping_neg(), 2 * row];
    let along_z = [2 * plane, plane + row, plane - row, plane.wrapping_neg()];
    for (edges, offsets) in [(edges[1], along_y), (edges[2], along_z)] {
        for &edge in edges {
            for offset in offsets {
                prefetch(samples, (start + usize::from(edge)).wrapping_add(offset));
            }
        }
    }
}

/// How far each column's sample is from the edge's low end, in the flat array.
#[inline(always)]
fn column_offsets(job: &Job<'_>, axis: usize) -> [isize; COLUMNS] {
    let stride = |turn: usize| job.strides[(axis + turn) % 3] as isize;
    let (a, u, v) = (stride(0), stride(1), stride(2));
    [0, a, -a, 2 * a, -u, u, a - u, a + u, -v, v, a - v, a + v]
}

/// Turns three columns that start at `axis` into x, y, z triples.
#[inline(always)]
fn interleave(columns: &[[f32; BATCH]; 3], axis: usize, out: &mut [[f32; 3]]) {
    let [x, y, z] = [&columns[(3 - axis) % 3], &columns[(4 - axis) % 3], &columns[(5 - axis) % 3]];
    for (index, triple) in out.iter_mut().take(BATCH).enumerate() {
        *triple = [x[index], y[index], z[index]];
    }
}

impl Batch {
    /// Fills the first `N` columns for `count` edges. A neighbour beyond the grid's edge gets some
    /// other sample, which `compute` ignores.
    #[inline(always)]
    fn gather<S: Simd, T: Sample, const N: usize>(
        &mut self,
        simd: S,
        samples: &[T],
        start: usize,
        count: usize,
        offsets: [isize; N],
    ) {
        let behind = offsets.iter().fold(0, |most, &offset| most.max(-offset)) as usize;
        let ahead = offsets.iter().fold(0, |most, &offset| most.max(offset)) as usize;
        // Views of equal length, so that one comparison bounds all the loads of an edge.
        let len = samples.len().saturating_sub(behind + ahead);
        let mut views = [&samples[..len]; N];
        for (view, offset) in views.iter_mut().zip(offsets) {
            *view = &samples[behind.wrapping_add_signed(offset).min(samples.len())..][..len];
        }
        for group in 0..count.min(BATCH).div_ceil(4) {
            let rows = 4 * group..4 * group + 4;
            let inner = |lane: usize| {
                (start + usize::from(self.places[rows.start + lane])).wrapping_sub(behind)
            };
            let [a, b, c, d] = [inner(0), inner(1), inner(2), inner(3)];
            if a < len && b < len && c < len && d < len {
                for (column, view) in self.columns.iter_mut().zip(views) {
                    let four = [view[a].into(), view[b].into(), view[c].into(), view[d].into()];
                    (f32x4::simd_from(simd, four) * HEADROOM)
                        .store_slice(&mut column[rows.clone()]);
                }
            } else {
                self.gather_near_ends(samples, start, rows, &offsets);
            }
        }
    }

    #[inline(never)]
    fn gather_near_ends<T: Sample>(
        &mut self,
        samples: &[T],
        start: usize,
        rows: Range<usize>,
        offsets: &[isize],
    ) {
        for (column, &offset) in self.columns.iter_mut().zip(offsets) {
            for row in rows.clone() {
                let index = (start + usize::from(self.places[row])).wrapping_add_signed(offset);
                column[row] = samples.get(index).map_or(0.0, |&sample| sample.into() * HEADROOM);
            }
        }
    }

    #[inline(always)]
    fn load<S: Simd>(&self, simd: S, column: usize, group: usize) -> f32x16<S> {
        f32x16::load_array_ref(simd, &self.columns[column].as_chunks().0[group])
    }

    #[inline(always)]
    fn compute<S: Simd>(
        &mut self,
        simd: S,
        job: &Job<'_>,
        start: usize,
        axis: usize,
        count: usize,
        with_normals: bool,
    ) {
        let settings = job.settings;
        let turned =
            |values: [f32; 3]| [values[axis], values[(axis + 1) % 3], values[(axis + 2) % 3]];
        let (shift, size) = (turned(job.shift().into()), turned(settings.cell_size.into()));
        let last = turned(job.dims.map(|side| (side - 1) as f32));
        // Gradients are per cell. These make them per unit of length, and point them to the air.
        let to_normal =
            size.map(|size| settings.cell_size.min_element() / size * settings.solid.sign());
        let clearance = match settings.placement {
            Placement::Interpolated => job.frame.clearance(axis),
            Placement::Midpoint => 0.5,
        };
        let first = job.coordinates(start).map(|coordinate| coordinate as f32);

        for group in 0..count.min(BATCH).div_ceil(LANES) {
            let (rows, x) = divide(
                widen(simd, &self.places.as_chunks().0[group]) + first[0],
                job.dims[0] as f32,
            );
            let (planes, y) = divide(rows + first[1], job.dims[1] as f32);
            let z = planes + first[2];
            let at = match axis {
                0 => [x, y, z],
                1 => [y, z, x],
                _ => [z, x, y],
            };
            let (low, high) = (self.load(simd, LOW, group), self.load(simd, HIGH, group));
            // From the lower corner, so that both chunks at a border compute the same bits.
            let t = (low - settings.iso * HEADROOM) / (low - high);
            // `select` and not `max`, because subnormal samples can make `t` NaN.
            let t =
                t.simd_gt(clearance).select(t, f32x16::splat(simd, clearance)).min(1.0 - clearance);
            let t = (t + ROUNDER) - ROUNDER;

            let lanes = group * LANES..(group + 1) * LANES;
            ((at[0] + shift[0] + t) * size[0]).store_slice(&mut self.positions[0][lanes.clone()]);
            for side in 1..3 {
                ((at[side] + shift[side]) * size[side])
                    .store_slice(&mut self.positions[side][lanes.clone()]);
            }
            if !with_normals {
                continue;
            }

            let (before, after) = (self.load(simd, BEFORE, group), self.load(simd, AFTER, group));
            let from = difference([before, low, high], at[0], last[0]);
            let to = difference([low, high, after], at[0] + 1.0, last[0]);
            let mut normal = [(from + (to - from) * t) * to_normal[0]; 3];
            for side in 1..3 {
                let mut ends = [low, high];
                for (end, middle) in ends.iter_mut().enumerate() {
                    let column = SIDES + 4 * (side - 1) + 2 * end;
                    let (below, above) =
                        (self.load(simd, column, group), self.load(simd, column + 1, group));
                    *middle = difference([below, *middle, above], at[side], last[side]);
                }
                normal[side] = (ends[0] + (ends[1] - ends[0]) * t) * to_normal[side];
            }

            // Central differences cancel or point the wrong way at steps and thin sheets. The
            // edge's own difference never does, so it stands in, and no normal is ever zero.
            let own = (high - low) * (2.0 * to_normal[0]);
            let outwards = f32x16::splat(simd, 1.0).copysign(own);
            let own = own.abs().max(f32::MIN_POSITIVE) * outwards;
            normal[0] = (normal[0] * outwards).simd_gt(0.0).select(normal[0], own);

            for (component, column) in normalize(normal).into_iter().zip(&mut self.normals) {
                component.store_slice(&mut column[lanes.clone()]);
            }
        }
    }
}

/// How far along its edge, from 0 to 1, the mesher puts the vertex between two samples on either
/// side of zero. With [`cell_triangles`](crate::internal::cell_triangles) it gives one cell's exact triangles.
///
/// It holds for the default settings, in grids of up to 4,096 samples a side.
#[inline]
pub fn edge_crossing(low: f32, high: f32) -> f32 {
    let (low, high) = (low * HEADROOM, high * HEADROOM);
    let t = low / (low - high);
    let t = if t > CLEARANCE { t.min(1.0 - CLEARANCE) } else { CLEARANCE };
    (t + ROUNDER) - ROUNDER
}

/// The quotient and remainder of whole numbers below 2²².
#[inline(always)]
fn divide<S: Simd>(dividend: f32x16<S>, divisor: f32) -> (f32x16<S>, f32x16<S>) {
    let quotient = ((dividend + 0.5) * divisor.recip()).floor();
    (quotient, dividend - quotient * divisor)
}

/// Twice the slope at the middle of three samples, one-sided where `at` is 0 or `last`.
#[inline(always)]
fn difference<S: Simd>(
    [below, middle, above]: [f32x16<S>; 3],
    at: f32x16<S>,
    last: f32,
) -> f32x16<S> {
    let (is_first, is_last) = (at.simd_eq(0.0), at.simd_eq(last));
    let difference = is_last.select(middle, above) - is_first.select(middle, below);
    (is_first | is_last).select(difference + difference, difference)
}

/// Scales non-zero vectors of any magnitude to unit length.
#[inline(always)]
fn normalize<S: Simd>([x, y, z]: [f32x16<S>; 3]) -> [f32x16<S>; 3] {
    // The power of two that brings the largest component near 1, where squaring is safe.
    let exponent = x.abs().max(y.abs()).max(z.abs()).to_bits() & 0x7f80_0000;
    let scale: f32x16<S> = ((exponent ^ 0x7f80_0000).min(0x7f00_0000)).bitcast();
    let (x, y, z) = (x * scale, y * scale, z * scale);
    let inverse = f32x16::splat(x.simd, 1.0) / (x * x + y * y + z * z).sqrt();
    [x * inverse, y * inverse, z * inverse]
}
