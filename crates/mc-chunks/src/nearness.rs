//! Which samples are near the surface: within two, along every axis, of one with the other sign.
//!
//! Each row becomes a word of sign bits, and the words are dilated an axis at a time. Rows that are too
//! long for a word are taken in overlapping windows.

use fearless_simd::{Level, dispatch, i16x32, prelude::*};
use glam::IVec3;

use crate::samples::Samples;
use crate::{SampleBox, half};

/// How far from a change of sign a sample can still affect a mesh: it is an end of a crossed edge,
/// or beside one and used for its normal.
pub(crate) const INFLUENCE: u16 = 2;
const RIM: usize = INFLUENCE as usize;
/// The samples of a window that are not in its overlap with another.
const CORE: usize = 64 - 2 * RIM;

/// Working memory: a word for each row, with `RIM` empty rows and planes all round.
#[derive(Debug, Default)]
pub(crate) struct Nearness {
    solid: Vec<u64>,
    air: Vec<u64>,
    wanted: Vec<u64>,
    spread: Vec<u64>,
}

/// Which of the samples near the surface are asked for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Wanted {
    All,
    Unknown,
}

impl Nearness {
    /// Visits the samples of `part` that are near a surface in `part`, as a first sample and a bit for it and for
    /// each that follows along x.
    pub(crate) fn for_each(
        &mut self,
        samples: &Samples,
        part: SampleBox,
        wanted: Wanted,
        mut visit: impl FnMut(IVec3, u64),
    ) {
        let [width, height, depth] = part.dims();
        let pitch = height + 2 * RIM;
        let mut left = 0;
        while left < width {
            let start = left.saturating_sub(RIM);
            let len = (width - start).min(64);
            let end = if start + len == width { width } else { left + CORE };
            let core = u64::MAX << (left - start) & u64::MAX >> (64 - (end - start));
            for words in [&mut self.solid, &mut self.air, &mut self.wanted, &mut self.spread] {
                words.clear();
                words.resize(pitch * (depth + 2 * RIM), 0);
            }
            let first = part.min() + IVec3::X * start as i32;
            let any = dispatch!(Level::new(), simd => {
                self.mark(simd, samples, first, [len, height, depth], wanted) & core != 0 && self.dilate(pitch) & core != 0
            });
            for z in (0..depth).take_while(|_| any) {
                let rows = &self.wanted[(z + RIM) * pitch + RIM..][..height];
                for (y, &bits) in (0..).zip(rows).filter(|(_, bits)| **bits & core != 0) {
                    visit(first + IVec3::new(0, y, z as i32), bits & core);
                }
            }
            left = end;
        }
    }

    /// Fills the words of a window, and gives the union of `wanted`.
    #[inline(always)]
    fn mark<S: Simd>(
        &mut self,
        simd: S,
        samples: &Samples,
        first: IVec3,
        [len, height, depth]: [usize; 3],
        wanted: Wanted,
    ) -> u64 {
        let (all, pitch, mut any) = (u64::MAX >> (64 - len), height + 2 * RIM, 0);
        let [row_len, rows, _] = samples.area.dims();
        let (origin, mut padded) = (samples.area.index(first), [0; 64]);
        for z in 0..depth {
            let at = (z + RIM) * pitch + RIM..(z + RIM) * pitch + RIM + height;
            let signs = self.solid[at.clone()].iter_mut().zip(&mut self.air[at.clone()]);
            for (y, ((solid, air), want)) in signs.zip(&mut self.wanted[at]).enumerate() {
                let row = &samples.values[origin + (z * rows + y) * row_len..];
                let row: &[i16; 64] = match row.first_chunk() {
                    Some(row) => row,
                    None => {
                        padded[..row.len()].copy_from_slice(row);
                        &padded
                    }
                };
                let (mut negative, mut unknown) = (0, 0);
                for (half, values) in row.as_chunks().0[..len.div_ceil(32)].iter().enumerate() {
                    let values = i16x32::load_array_ref(simd, values);
                    negative |= values.simd_lt(0).to_bitmask() << (32 * half);
                    unknown |= (values & i16::MAX).simd_eq(half::AIR).to_bitmask() << (32 * half);
                }
                (*solid, *air) = (negative & all, !negative & all);
                *want = if wanted == Wanted::All { all } else { unknown & all };
                any |= *want;
            }
        }
        any
    }

    /// Keeps in `wanted` those that have both signs near them, and gives their union.
    #[inline(always)]
    fn dilate(&mut self, pitch: usize) -> u64 {
        let inner = RIM * pitch..self.wanted.len() - RIM * pitch;
        for signs in [&self.solid, &self.air] {
            for (word, &[a, b, c, d, e]) in self.spread[RIM..].iter_mut().zip(signs.array_windows())
            {
                let bits = a | b | c | d | e;
                *word = bits | bits << 1 | bits << 2 | bits >> 1 | bits >> 2;
            }
            let plane = |step: usize| &self.spread[step * pitch..][..inner.len()];
            let [a, b, c, d, e] = [plane(0), plane(1), plane(2), plane(3), plane(4)];
            for (row, word) in self.wanted[inner.clone()].iter_mut().enumerate() {
                *word &= a[row] | b[row] | c[row] | d[row] | e[row];
            }
        }
        self.wanted.iter().fold(0, |any, word| any | word)
    }
}
