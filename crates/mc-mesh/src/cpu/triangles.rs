//! Stage 4: the indices of each crossed cell.
//!
//! Vertex numbers are scattered into a ring with three slots per sample, running one plane ahead
//! of the cells. A cell's twelve edges are then in four short stretches of the ring, one for each
//! row of corners, and its case picks from them.

use std::ops::Range;

use fearless_simd::{dispatch, prelude::*};

use super::crossings::Crossings;
use super::layout::{Job, SEGMENT};
use super::share::share;
use crate::Error;
use crate::mesh::reshape;
use crate::table::{self, Case};

/// Slots loaded for a row: six for its two samples, and two more to fill a vector.
const ROW: usize = 8;
/// The slots that a segment's cells can read through one row.
const WINDOW: usize = 3 * SEGMENT + ROW;
/// What the rings of all threads may take together, unless an eighth of the input is more.
const RING_BUDGET: usize = 16 << 20;

/// The table with each edge replaced by its slot among a cell's four rows.
static SLOTS: [[u8; 16]; 256] = {
    let cases = table::derive_all();
    let (mut slots, mut entry) = ([[0; 16]; 256], 0);
    while entry < 256 * 15 {
        let Case { edges, len } = cases[entry / 15];
        let edge = edges[entry % 15];
        slots[entry / 15][entry % 15] = edge / 6 * ROW as u8 + edge % 6;
        slots[entry / 15][15] = len;
        entry += 1;
    }
    slots
};

/// Vertex numbers for a few consecutive segments. The first segment's slots are repeated after the
/// last's, so that a window never has to wrap. Slots of uncrossed edges are stale, and never used.
#[derive(Debug, Default)]
pub(super) struct Ring(Vec<u32>);

pub(super) fn write(
    job: &Job<'_>,
    input_bytes: usize,
    crossings: &Crossings,
    rings: &mut Vec<Ring>,
    out: &mut [u32],
) -> Result<(), Error> {
    if crossings.totals().indices == 0 {
        return Ok(());
    }
    let len = 3 * SEGMENT * (lookahead(job) + 1) + WINDOW;
    let workers = (RING_BUDGET.max(input_bytes / 8) / (4 * len)).clamp(1, job.threads);
    if rings.len() < workers {
        rings.resize_with(workers, Ring::default);
    }
    for Ring(slots) in rings[..workers].iter_mut().filter(|ring| ring.0.len() < len) {
        reshape(slots, len)?;
    }
    share(
        &mut rings[..workers],
        0..job.segments,
        out,
        &|segment| crossings.start(segment).indices,
        &|ring, segments, out| {
            dispatch!(job.level, simd => ring.write_run(simd, job, crossings, segments, out));
        },
    );
    Ok(())
}

/// How many segments past its own a cell's edges reach.
fn lookahead(job: &Job<'_>) -> usize {
    job.corner_offset(7).div_ceil(SEGMENT)
}

impl Ring {
    #[inline(always)]
    fn write_run<S: Simd>(
        &mut self,
        simd: S,
        job: &Job<'_>,
        crossings: &Crossings,
        segments: Range<usize>,
        mut out: &mut [u32],
    ) {
        let length = lookahead(job) + 1;
        let mut numbered = segments.start;
        for segment in segments {
            let (cells, cases) = crossings.cells(segment);
            if cells.is_empty() {
                continue;
            }
            let needed = job.segments.min(segment + length);
            for ahead in numbered.max(segment)..needed {
                self.scatter(crossings, ahead, ahead % length);
                if ahead % length == 0 {
                    self.scatter(crossings, ahead, length);
                }
            }
            numbered = needed;

            let window = |row: usize| {
                let start = (segment * SEGMENT + job.corner_offset(2 * row)) % (length * SEGMENT);
                &self.0[3 * start..][..WINDOW]
            };
            let windows = [window(0), window(1), window(2), window(3)];
            for (&cell, &case) in cells.iter().zip(cases) {
                let (at, slots) = (3 * (usize::from(cell) % SEGMENT), &SLOTS[usize::from(case)]);
                let len = usize::from(slots[15]);
                // Storing all sixteen is one instruction; the next cell overwrites the excess.
                if let Some(whole) = out.first_chunk_mut() {
                    let mut rows = [[0; ROW]; 4];
                    for (row, window) in rows.iter_mut().zip(windows) {
                        row.copy_from_slice(&window[at..at + ROW]);
                    }
                    *whole = pick(simd, rows, slots);
                } else {
                    for (index, &slot) in out.iter_mut().zip(&slots[..len]) {
                        *index = windows[usize::from(slot) / ROW][at + usize::from(slot) % ROW];
                    }
                }
                out = &mut out[len..];
            }
        }
    }

    /// Writes the numbers of `segment`'s vertices into the `place`th segment of the ring.
    #[inline(always)]
    fn scatter(&mut self, crossings: &Crossings, segment: usize, place: usize) {
        let slots = &mut self.0[3 * SEGMENT * place..][..3 * SEGMENT];
        let mut number = crossings.start(segment).vertices as u32;
        for (axis, edges) in crossings.edges(segment).into_iter().enumerate() {
            for &edge in edges {
                slots[3 * (usize::from(edge) % SEGMENT) + axis] = number;
                number += 1;
            }
        }
    }
}

/// The numbers in the given `slots` of `rows`.
#[inline(always)]
fn pick<S: Simd>(simd: S, rows: [[u32; ROW]; 4], slots: &[u8; 16]) -> [u32; 16] {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = simd.level().as_avx512() {
        return pick_avx512(avx512, rows, slots);
    } else if let Some(avx2) = simd.level().as_avx2() {
        return pick_avx2(avx2, rows, slots);
    }
    let _ = simd;
    let mut indices = [0; 16];
    for (index, &slot) in indices.iter_mut().zip(&slots[..15]) {
        *index = rows.as_flattened()[usize::from(slot) % (4 * ROW)];
    }
    indices
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn pick_avx512(_avx512: Avx512, rows: [[u32; ROW]; 4], slots: &[u8; 16]) -> [u32; 16] {
        use bytemuck::cast;
        use std::arch::x86_64::*;

        let join = |low: [u32; ROW], high: [u32; ROW]| {
            _mm512_inserti64x4::<1>(_mm512_castsi256_si512(cast(low)), cast(high))
        };
        cast(_mm512_permutex2var_epi32(
            join(rows[0], rows[1]),
            _mm512_cvtepu8_epi32(cast(*slots)),
            join(rows[2], rows[3]),
        ))
    }
);

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn pick_avx2(_avx2: Avx2, rows: [[u32; ROW]; 4], slots: &[u8; 16]) -> [u32; 16] {
        use bytemuck::cast;
        use std::arch::x86_64::*;

        let half = |slots: i64| {
            let slots = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(slots));
            let from = |row: usize| _mm256_permutevar8x32_ps(cast(rows[row]), slots);
            // Bits 3 and 4 of a slot choose its row.
            let (odd, far) =
                (cast(_mm256_slli_epi32::<28>(slots)), cast(_mm256_slli_epi32::<27>(slots)));
            _mm256_blendv_ps(
                _mm256_blendv_ps(from(0), from(1), odd),
                _mm256_blendv_ps(from(2), from(3), odd),
                far,
            )
        };
        let [low, high]: [i64; 2] = cast(*slots);
        cast([half(low), half(high)])
    }
);
