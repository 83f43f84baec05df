//! The arithmetic of Perlin noise, sixteen samples at a time.
//!
//! The noise is a weighted sum of `gradient · offset` over a cell's corners. Summing one axis at
//! a time leaves a function that is linear in the axes still to come, so a grid can reuse each
//! partial sum for many samples. Both kernels go through these functions in the same order, with
//! no fused multiply-add, so they give the same bits as each other on every processor.

use fearless_simd::{f32x16, i32x16, prelude::*};

use super::tables::Table;

pub(super) const LANES: usize = 16;

/// A byte per lane: lattice coordinates modulo 256, or hashes of them.
pub(super) type Keys = [u8; LANES];

/// Scale factors that bring a single octave to ±1.
pub(super) const SCALE_2D: f32 = std::f32::consts::SQRT_2;
pub(super) const SCALE_3D: f32 = 1.154_700_5;

/// The lattice cell that holds `position`, modulo 256, and how far into the cell it lies.
#[inline(always)]
pub(super) fn split(position: f64) -> (u8, f32) {
    // Adding 1.5 · 2⁵² leaves an integer's low bits in the mantissa, and unlike `as` it vectorises.
    const SHIFT: f64 = (3_u64 << 51) as f64;
    let cell = position.floor();
    ((cell + SHIFT).to_bits() as u8, (position - cell) as f32)
}

/// Along one axis, what the two ends of a cell weigh, and that times the offset from each.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Weights<T> {
    pub(super) end: [T; 2],
    pub(super) offset: [T; 2],
}

impl Weights<f32> {
    #[inline(always)]
    pub(super) fn new(t: f32, scale: f32) -> Self {
        let fade = t * t * t * (t * (t * 6.0 - 15.0) + 10.0);
        let end = [(1.0 - fade) * scale, fade * scale];
        Self { end, offset: [end[0] * t, end[1] * (t - 1.0)] }
    }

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
    /// The lattice coordinates below and above each position.
    pub(super) cells: [Keys; 2],
    pub(super) weights: Weights<f32x16<S>>,
}

impl<S: Simd> Axis<S> {
    #[inline(always)]
    pub(super) fn new(simd: S, positions: &[f64; LANES], scale: f32) -> Self {
        let mut cells = [[0; LANES]; 2];
        let mut parts = [[0.0; LANES]; 4];
        for lane in 0..LANES {
            let (cell, t) = split(positions[lane]);
            let Weights { end, offset } = Weights::new(t, scale);
            (cells[0][lane], cells[1][lane]) = (cell, cell.wrapping_add(1));
            (parts[0][lane], parts[1][lane]) = (end[0], end[1]);
            (parts[2][lane], parts[3][lane]) = (offset[0], offset[1]);
        }
        let end = [parts[0].simd_into(simd), parts[1].simd_into(simd)];
        let offset = [parts[2].simd_into(simd), parts[3].simd_into(simd)];
        Self { cells, weights: Weights { end, offset } }
    }
}

/// Looks both ends of each lane's cell up in `table`.
#[inline(always)]
pub(super) fn look_up<S: Simd>(simd: S, table: &[u8; 256], keys: &[Keys; 2]) -> [Keys; 2] {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = simd.level().as_avx512() {
        return look_up_avx512(avx512, table, keys);
    }
    let _ = simd;
    let mut found = *keys;
    for key in found.as_flattened_mut() {
        *key = table[usize::from(*key)];
    }
    found
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn look_up_avx512(avx512: Avx512, table: &[u8; 256], keys: &[Keys; 2]) -> [Keys; 2] {
        use fearless_simd::u8x64;
        use std::arch::x86_64::*;

        let quarter = |index: usize| u8x64::from_slice(avx512, &table[64 * index..][..64]).into();
        let keys = _mm512_zextsi256_si512(bytemuck::cast(*keys));
        let low = _mm512_permutex2var_epi8(quarter(0), keys, quarter(1));
        let high = _mm512_permutex2var_epi8(quarter(2), keys, quarter(3));
        let found = _mm512_mask_blend_epi8(_mm512_movepi8_mask(keys), low, high);
        bytemuck::cast(_mm512_castsi512_si256(found))
    }
);

/// Folds the next axis's lattice coordinates into hashes of the axes before.
#[inline(always)]
pub(super) fn mix(hashes: &[Keys; 2], cells: &Keys) -> [Keys; 2] {
    let mut keys = *hashes;
    for end in &mut keys {
        for lane in 0..LANES {
            end[lane] ^= cells[lane];
        }
    }
    keys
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
    /// Sums the gradients that `keys` pick out of `gradients` along x.
    #[inline(always)]
    pub(super) fn new(
        simd: S,
        table: &Table,
        gradients: &[u8; 256],
        keys: &[Keys; 2],
        x: &Weights<f32x16<S>>,
    ) -> Self {
        let packed = look_up(simd, gradients, keys);
        let (low, high) = (unpack(simd, &packed[0]), unpack(simd, &packed[1]));
        let mut x = *x;
        if let Some(lengths) = &table.lengths {
            for (end, keys) in keys.iter().enumerate() {
                let length = f32x16::from_fn(simd, |lane| lengths[usize::from(keys[lane])]);
                x.end[end] *= length;
                x.offset[end] *= length;
            }
        }
        Self {
            value: low[0] * x.offset[0] + high[0] * x.offset[1],
            slope: [low[1] * x.end[0] + high[1] * x.end[1], low[2] * x.end[0] + high[2] * x.end[1]],
        }
    }

    /// A line of 2D noise, which has only one axis left.
    #[inline(always)]
    pub(super) fn ramp(&self) -> Ramp<S> {
        Ramp { value: self.value, slope: self.slope[0] }
    }
}

#[inline(always)]
fn unpack<S: Simd>(simd: S, packed: &Keys) -> [f32x16<S>; 3] {
    let wide = i32x16::from_fn(simd, |lane| packed[lane].into());
    [
        ((wide << 30) >> 30).to_float(),
        ((wide << 28) >> 30).to_float(),
        ((wide << 26) >> 30).to_float(),
    ]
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
    (blend(low.value, low.slope, last, 0) + blend(high.value, high.slope, last, 1))
        .max(-1.0)
        .min(1.0)
}

#[inline(always)]
fn blend<S: Simd>(
    value: f32x16<S>,
    slope: f32x16<S>,
    weights: &Weights<f32x16<S>>,
    end: usize,
) -> f32x16<S> {
    value * weights.end[end] + slope * weights.offset[end]
}

/// Stores the first `out.len()` lanes, at most all sixteen.
#[inline(always)]
pub(super) fn store<S: Simd>(values: f32x16<S>, out: &mut [f32]) {
    match out.first_chunk_mut() {
        Some(whole) => values.store_array(whole),
        None => out.copy_from_slice(&values.as_slice()[..out.len()]),
    }
}
