//! Stage 1: one bit per sample, set where it is solid.

use fearless_simd::{dispatch, f32x16, prelude::*};
use mc_field::Sample;
use rayon::prelude::*;

use super::layout::{Job, WORDS};
use super::prefetch::prefetch;
use crate::Error;
use crate::mesh::reshape;

const PAGE: usize = 4096;

/// Fills `signs`, with spare words at the end so that any corner of any segment can be read.
pub(super) fn extract<T: Sample>(
    job: &Job<'_>,
    samples: &[T],
    signs: &mut Vec<u64>,
) -> Result<(), Error> {
    reshape(signs, job.segments * WORDS + job.corner_offset(7) / 64 + 2)?;
    let (used, spare) = signs.split_at_mut(samples.len().div_ceil(64));
    spare.fill(0);

    let (sign, iso) = (job.settings.solid.sign(), job.settings.iso);
    let pack = |(samples, words): (&[T], &mut [u64])| dispatch!(job.level, simd => pack(simd, samples, sign, iso, words));
    let finite = if job.threads > 1 {
        let words = used.len().div_ceil(job.pieces());
        samples.par_chunks(64 * words).zip(used.par_chunks_mut(words)).all(pack)
    } else {
        pack((samples, used))
    };
    if finite {
        return Ok(());
    }
    let mut values = samples.iter().map(|&sample| sample.into()).enumerate();
    values.find(|(_, value): &(usize, f32)| !value.is_finite()).map_or(Ok(()), |(index, value)| {
        Err(Error::NotFinite { at: job.coordinates(index).map(|c| c as i64), value })
    })
}

/// Packs 64 samples to a word, and says whether all were finite.
#[inline(always)]
fn pack<S: Simd, T: Sample>(
    simd: S,
    samples: &[T],
    sign: f32,
    iso: f32,
    words: &mut [u64],
) -> bool {
    // A finite number times zero is zero, and any other is NaN, which survives the sum.
    let mut poison = f32x16::splat(simd, 0.0);
    let (whole, rest) = samples.as_chunks::<64>();
    let mut last = [T::zeroed(); 64];
    last[..rest.len()].copy_from_slice(rest);
    let (words, last_word) = words.split_at_mut(whole.len());
    for (samples, words) in [(whole, words), (std::slice::from_ref(&last), last_word)] {
        for (samples, word) in samples.iter().zip(words) {
            let mut bits = 0;
            let mut zeros = [poison; 4];
            for (quarter, samples) in samples.as_chunks::<16>().0.iter().enumerate() {
                // The processor's own prefetcher stops at the end of each page.
                prefetch(samples, PAGE / size_of::<T>());
                let values = widen(simd, samples);
                zeros[quarter] = values * 0.0;
                bits |= (values * sign).simd_lt(iso * sign).to_bitmask() << (16 * quarter);
            }
            poison += (zeros[0] + zeros[1]) + (zeros[2] + zeros[3]);
            *word = bits;
        }
    }
    poison.simd_eq(0.0).all_true()
}

/// Sixteen samples as floats.
#[inline(always)]
pub(super) fn widen<S: Simd, T: Into<f32> + Copy>(simd: S, samples: &[T; 16]) -> f32x16<S> {
    let mut values = [0.0; 16];
    for (value, &sample) in values.iter_mut().zip(samples) {
        *value = sample.into();
    }
    values.simd_into(simd)
}

#[inline(always)]
pub(super) fn is_set(signs: &[u64], index: usize) -> bool {
    signs[index / 64] >> (index % 64) & 1 == 1
}

/// The 64 bits from bit `first` on.
#[inline(always)]
pub(super) fn bits_at(words: &[u64], first: usize) -> u64 {
    let both = u128::from(words[first / 64]) | u128::from(words[first / 64 + 1]) << 64;
    (both >> (first % 64)) as u64
}
