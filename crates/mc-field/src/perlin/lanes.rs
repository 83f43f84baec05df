//! The arithmetic of Perlin noise, sixteen samples at a time.
//!
//! The noise is a weighted sum of `gradient · offset` over a cell's corners. Summing one axis at
//! a time leaves a function that is linear in the axes still to come, so a grid can reuse each
//! partial sum for many samples. Both kernels go through these functions in the same order, and
//! fuse a multiply with an add only where the product is exact, so they give the same bits as each other on every processor.

use fearless_simd::{f32x16, f64x8, prelude::*, u32x16};

use super::corners::{self, Gradients, Squares};

use crate::Region;

pub(super) const LANES: usize = 16;

/// Sixteen coordinates.
pub(super) type Positions<S> = [f64x8<S>; 2];

/// Scale factors that bring a single octave to ±1.
pub(super) const SCALE_2D: f32 = std::f32::consts::SQRT_2;
pub(super) const SCALE_3D: f32 = 1.154_700_5;

/// Adding 1.5 · 2⁵² leaves an integer's low bits in the mantissa, and unlike `as` it vectorises.
const SHIFT: f64 = (3_u64 << 51) as f64;

/// Along one axis, what the two ends of a cell weigh, and that times the offset from each.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Weights<T> {
    pub(super) end: [T; 2],
    pub(super) offset: [T; 2],
}

impl Weights<f32> {
    #[inline(always)]
    pub(super) fn splat<S: Simd>(&self, simd: S) -> Weights<f32x16<S>> {
        Weights {
            end: [f32x16::splat(simd, self.end[0]), f32x16::splat(simd, self.end[1])],
            offset: [f32x16::splat(simd, self.offset[0]), f32x16::splat(simd, self.offset[1])],
        }
    }
}

/// Sixteen positions along one axis.
#[derive(Clone, Copy)]
pub(super) struct Axis<S: Simd> {
    /// The lattice coordinate below each position, modulo 256, in the low byte.
    pub(super) cells: u32x16<S>,
    pub(super) weights: Weights<f32x16<S>>,
}

/// The lattice cell that holds each position, as in an [`Axis`], and how far into the cell it lies.
#[inline(always)]
pub(super) fn split<S: Simd>([low, high]: Positions<S>) -> (u32x16<S>, f32x16<S>) {
    let (simd, floors) = (low.simd, [low.floor(), high.floor()]);
    (
        simd.narrow_u64x8((floors[0] + SHIFT).to_bits(), (floors[1] + SHIFT).to_bits()),
        simd.narrow_f64x8(low - floors[0], high - floors[1]),
    )
}

/// Perlin's quintic, which is the weight of a cell's far end.
#[inline(always)]
pub(super) fn fade<S: Simd>(t: f32x16<S>) -> f32x16<S> {
    t * t * t * (t * (t * 6.0 - 15.0) + 10.0)
}

impl<S: Simd> Weights<f32x16<S>> {
    #[inline(always)]
    pub(super) fn new(t: f32x16<S>, fade: f32x16<S>, scale: f32) -> Self {
        let end = [(f32x16::splat(t.simd, 1.0) - fade) * scale, fade * scale];
        Self { end, offset: [end[0] * t, end[1] * (t - 1.0)] }
    }
}

impl<S: Simd> Axis<S> {
    #[inline(always)]
    pub(super) fn new(positions: Positions<S>, scale: f32) -> Self {
        let (cells, t) = split(positions);
        Self { cells, weights: Weights::new(t, fade(t), scale) }
    }

    /// One lane's cell and weights.
    #[inline(always)]
    pub(super) fn lane(&self, lane: usize) -> (u8, Weights<f32>) {
        let Weights { end, offset } = &self.weights;
        let offset = [offset[0][lane], offset[1][lane]];
        (self.cells[lane] as u8, Weights { end: [end[0][lane], end[1][lane]], offset })
    }
}

/// The coordinates along `axis` of sixteen of a region's samples, from the `first` on.
#[inline(always)]
pub(super) fn coordinates<S: Simd>(
    simd: S,
    region: Region,
    axis: usize,
    first: usize,
) -> Positions<S> {
    let (start, step) = (region.coordinate(axis, first) as f64, f64::from(region.step()));
    let lanes = f64x8::from_fn(simd, |lane| lane as f64);
    [lanes * step + start, (lanes + 8.0) * step + start]
}

/// Noise summed along x only: `value + dy · slope[0] + dz · slope[1]` near one lattice line.
#[derive(Clone, Copy)]
pub(super) struct Line<S: Simd> {
    pub(super) value: f32x16<S>,
    pub(super) slope: [f32x16<S>; 2],
}

/// Noise summed along all axes but the last: `value + offset · slope`.
#[derive(Clone, Copy)]
pub(super) struct Ramp<S: Simd> {
    pub(super) value: f32x16<S>,
    pub(super) slope: f32x16<S>,
}

impl<S: Simd> Line<S> {
    /// Sums along x the gradients of one `side` of each square, 0 or 1.
    #[inline(always)]
    pub(super) fn new(
        lengths: Option<&[f32; 256]>,
        gradients: &Gradients,
        hashes: Squares<S>,
        side: u32,
        x: &Weights<f32x16<S>>,
    ) -> Self {
        let (low, high) = (gradients.at(hashes, 2 * side), gradients.at(hashes, 2 * side + 1));
        let mut x = *x;
        if let Some(lengths) = lengths {
            for end in 0..2 {
                let length = corners::lengths(lengths, hashes, 2 * side + end as u32);
                x.end[end] *= length;
                x.offset[end] *= length;
            }
        }
        // A gradient's components are 0 and ±1.
        Self {
            value: low[0].mul_add(x.offset[0], high[0] * x.offset[1]),
            slope: [
                low[1].mul_add(x.end[0], high[1] * x.end[1]),
                low[2].mul_add(x.end[0], high[2] * x.end[1]),
            ],
        }
    }

    /// A line of 2D noise, which has only one axis left.
    #[inline(always)]
    pub(super) fn ramp(&self) -> Ramp<S> {
        Ramp { value: self.value, slope: self.slope[0] }
    }
}

/// Sums two lines along z.
#[inline(always)]
pub(super) fn across<S: Simd>(low: &Line<S>, high: &Line<S>, z: &Weights<f32x16<S>>) -> Ramp<S> {
    Ramp {
        value: blend(low.value, low.slope[1], z, 0) + blend(high.value, high.slope[1], z, 1),
        slope: low.slope[0] * z.end[0] + high.slope[0] * z.end[1],
    }
}

/// Sums two ramps along the last axis, which gives the octave's value.
#[inline(always)]
pub(super) fn finish<S: Simd>(
    low: &Ramp<S>,
    high: &Ramp<S>,
    last: &Weights<f32x16<S>>,
) -> f32x16<S> {
    let value = blend(low.value, low.slope, last, 0) + blend(high.value, high.slope, last, 1);
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = value.simd.level().as_avx512() {
        return clamp_avx512(avx512, *value).simd_into(value.simd);
    }
    value.max(-1.0).min(1.0)
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    /// The lesser of each value's magnitude and 1, with the value's sign.
    #[inline(always)]
    fn clamp_avx512(_avx512: Avx512, values: [f32; LANES]) -> [f32; LANES] {
        use std::arch::x86_64::*;

        bytemuck::cast(_mm512_range_ps::<0b0010>(bytemuck::cast(values), _mm512_set1_ps(1.0)))
    }
);

#[inline(always)]
fn blend<S: Simd>(
    value: f32x16<S>,
    slope: f32x16<S>,
    weights: &Weights<f32x16<S>>,
    end: usize,
) -> f32x16<S> {
    value * weights.end[end] + slope * weights.offset[end]
}

/// The first sixteen values, with zeros for those that are missing.
#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, values: &[f32]) -> f32x16<S> {
    if let Some(whole) = values.first_chunk() {
        return f32x16::load_array_ref(simd, whole);
    }
    let mut padded = [0.0; LANES];
    padded[..values.len()].copy_from_slice(values);
    padded.simd_into(simd)
}

/// Stores the first `out.len()` lanes, at most all sixteen.
#[inline(always)]
pub(super) fn store<S: Simd>(values: f32x16<S>, out: &mut [f32]) {
    match out.first_chunk_mut() {
        Some(whole) => values.store_array(whole),
        None => out.copy_from_slice(&values.as_slice()[..out.len()]),
    }
}
