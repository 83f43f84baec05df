//! The hashes and the gradients at the corners of lattice cells, for sixteen cells at a time.

use fearless_simd::{f32x16, i32x16, prelude::*, u8x64, u32x16};

use super::lanes::LANES;
use super::tables::Table;

/// A byte for each corner of a square in each lane, in the order (0, 0), (1, 0), (0, 1), (1, 1).
pub(super) type Squares<S> = u32x16<S>;

/// The gradient for each value of a hash's low four bits, in two forms.
pub(super) struct Gradients {
    components: [[f32; 16]; 3],
    /// A signed two-bit field for each axis, with x lowest.
    packed: [u8; 16],
}

/// The four diagonals of a square, and the twelve face diagonals of a cube.
pub(super) static IN_2D: Gradients = Gradients::new(3);
pub(super) static IN_3D: Gradients = Gradients::new(15);

impl Gradients {
    const fn new(mask: usize) -> Self {
        let (mut all, mut hash) = (Self { components: [[0.0; 16]; 3], packed: [0; 16] }, 0);
        while hash < 16 {
            // Perlin pads twelve gradients to sixteen by repeating four that form a tetrahedron.
            let number = match hash & mask {
                number @ (12 | 13) => number - 12,
                number @ (14 | 15) => 2 * number - 19,
                number => number,
            };
            // Two bits of signs, then the pair xy, xz or yz.
            all.set(hash, number / 8, number & 1 != 0);
            all.set(hash, if number < 4 { 1 } else { 2 }, number & 2 != 0);
            hash += 1;
        }
        all
    }

    const fn set(&mut self, hash: usize, axis: usize, is_negative: bool) {
        self.components[axis][hash] = if is_negative { -1.0 } else { 1.0 };
        self.packed[hash] |= (if is_negative { 0b11 } else { 0b01 }) << (2 * axis);
    }

    /// The gradients at one corner of each square.
    #[inline(always)]
    pub(super) fn at<S: Simd>(&self, hashes: Squares<S>, corner: u32) -> [f32x16<S>; 3] {
        let simd = hashes.simd;
        #[cfg(target_arch = "x86_64")]
        if let Some(avx512) = simd.level().as_avx512() {
            let [x, y, z] = pick_avx512(avx512, &self.components, *(hashes >> (8 * corner)));
            return [x.simd_into(simd), y.simd_into(simd), z.simd_into(simd)];
        }
        let table = u8x64::block_splat(self.packed.simd_into(simd));
        let packed: i32x16<S> =
            table.swizzle_dyn_within_blocks((hashes & 0x0f0f_0f0f).bitcast::<u8x64<S>>()).bitcast();
        [field(packed, 8 * corner), field(packed, 8 * corner + 2), field(packed, 8 * corner + 4)]
    }
}

/// The signed two-bit field that starts at bit `first`.
#[inline(always)]
fn field<S: Simd>(packed: i32x16<S>, first: u32) -> f32x16<S> {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = packed.simd.level().as_avx2() {
        return field_avx2(avx2, *(packed >> first)).simd_into(packed.simd);
    }
    ((packed << (30 - first)) >> 30).to_float()
}

/// The lengths of the gradients at one corner of each square.
#[inline(always)]
pub(super) fn lengths<S: Simd>(lengths: &[f32; 256], hashes: Squares<S>, corner: u32) -> f32x16<S> {
    f32x16::from_fn(hashes.simd, |lane| lengths[usize::from((hashes[lane] >> (8 * corner)) as u8)])
}

/// Takes every byte through the table's shuffle.
#[inline(always)]
pub(super) fn shuffled<S: Simd>(table: &Table, keys: Squares<S>) -> Squares<S> {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = keys.simd.level().as_avx512() {
        return shuffled_avx512(avx512, &table.shuffle, *keys).simd_into(keys.simd);
    }
    let mut words = *keys;
    for word in &mut words {
        *word = shuffled_word(table, *word);
    }
    words.simd_into(keys.simd)
}

#[inline(always)]
fn shuffled_word(table: &Table, keys: u32) -> u32 {
    let byte = |shift: u32| u32::from(table.shuffle[usize::from((keys >> shift) as u8)]) << shift;
    byte(0) | byte(8) | byte(16) | byte(24)
}

/// A byte in all four places, and what makes it the x or the y of each corner.
pub(super) const EACH: u32 = 0x0101_0101;
const ALONG_X: u32 = 0x0100_0100;
const ALONG_Y: u32 = 0x0101_0000;

/// Each lane's low byte in all four places, plus the bytes of `steps`.
#[inline(always)]
fn spread<S: Simd>(cells: u32x16<S>, steps: u32) -> Squares<S> {
    let simd = cells.simd;
    let firsts =
        u8x64::block_splat([0, 0, 0, 0, 4, 4, 4, 4, 8, 8, 8, 8, 12, 12, 12, 12].simd_into(simd));
    let steps: u8x64<S> = u32x16::splat(simd, steps).bitcast();
    (cells.bitcast::<u8x64<S>>().swizzle_dyn_within_blocks(firsts) + steps).bitcast()
}

/// The hash of x alone, at the corners of the squares at `x`.
#[inline(always)]
pub(super) fn columns<S: Simd>(table: &Table, x: u32x16<S>) -> Squares<S> {
    shuffled(table, spread(x, ALONG_X))
}

/// The hashes of the squares at `x` and `y`.
#[inline(always)]
pub(super) fn squares<S: Simd>(table: &Table, x: u32x16<S>, y: u32x16<S>) -> Squares<S> {
    shuffled(table, columns(table, x) ^ spread(y, ALONG_Y))
}

/// The cells that one octave's lanes were last in, and their hashes. Few lanes change cell from one row to
/// the next, which is worth knowing where bytes must be looked up one by one.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(super) struct Memo {
    cells: [u32; LANES],
    faces: [[u32; LANES]; 2],
}

impl Memo {
    pub(super) const EMPTY: Self = Self { cells: [u32::MAX; LANES], faces: [[0; LANES]; 2] };

    /// The hashes of each cell's two faces across z.
    #[inline(always)]
    pub(super) fn cubes<S: Simd>(
        &mut self,
        table: &Table,
        [x, y, z]: [u32x16<S>; 3],
    ) -> [Squares<S>; 2] {
        let simd = x.simd;
        #[cfg(target_arch = "x86_64")]
        if simd.level().as_avx512().is_some() {
            let squares = squares(table, x, y);
            return [
                shuffled(table, squares ^ spread(z, 0)),
                shuffled(table, squares ^ spread(z, EACH)),
            ];
        }
        let cells = x & 0xff | (y & 0xff) << 8 | (z & 0xff) << 16;
        let mut moved = cells.simd_ne(u32x16::load_array_ref(simd, &self.cells)).to_bitmask();
        self.cells = *cells;
        while moved != 0 {
            let lane = moved.trailing_zeros() as usize % LANES;
            let [x, y, z, _] = self.cells[lane].to_le_bytes();
            let [near, far] = [x, x.wrapping_add(1)].map(|x| table.shuffle[usize::from(x)]);
            let next = y.wrapping_add(1);
            let square = shuffled_word(
                table,
                u32::from_le_bytes([near ^ y, far ^ y, near ^ next, far ^ next]),
            );
            for (face, z) in self.faces.iter_mut().zip([z, z.wrapping_add(1)]) {
                face[lane] = shuffled_word(table, square ^ (u32::from(z) * EACH));
            }
            moved &= moved - 1;
        }
        [self.faces[0].simd_into(simd), self.faces[1].simd_into(simd)]
    }
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn shuffled_avx512(_avx512: Avx512, table: &[u8; 256], keys: [u32; LANES]) -> [u32; LANES] {
        use bytemuck::cast;
        use std::arch::x86_64::*;

        let (quarters, keys): ([__m512i; 4], __m512i) = (cast(*table), cast(keys));
        let low = _mm512_permutex2var_epi8(quarters[0], keys, quarters[1]);
        let high = _mm512_permutex2var_epi8(quarters[2], keys, quarters[3]);
        cast(_mm512_mask_blend_epi8(_mm512_movepi8_mask(keys), low, high))
    }
);

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn pick_avx512(
        _avx512: Avx512,
        from: &[[f32; 16]; 3],
        hashes: [u32; LANES],
    ) -> [[f32; LANES]; 3] {
        use bytemuck::cast;
        use std::arch::x86_64::*;

        let pick = |axis: usize| cast(_mm512_permutexvar_ps(cast(hashes), cast(from[axis])));
        [pick(0), pick(1), pick(2)]
    }
);

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn field_avx2(_avx2: Avx2, fields: [i32; LANES]) -> [f32; LANES] {
        use bytemuck::cast;
        use std::arch::x86_64::*;

        let values: __m256 = cast([[0.0_f32, 1.0, -2.0, -1.0]; 2]);
        let [low, high]: [__m256i; 2] = cast(fields);
        cast([_mm256_permutevar_ps(values, low), _mm256_permutevar_ps(values, high)])
    }
);
