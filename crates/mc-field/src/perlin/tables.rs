//! The per-seed tables that turn a lattice point into a gradient.

use std::array::from_fn;
use std::sync::{Arc, OnceLock};

use noise::permutationtable::{NoiseHasher, PermutationTable};

use super::{Basis, Noise};

/// Keeps the warp's seeds away from those of the octaves and of neighbouring seeds.
const WARP_SEED: u32 = 0x5741_5250;

/// One octave's tables. A point's key is `shuffle[x] ^ y` in 2D and `shuffle[shuffle[x] ^ y] ^ z`
/// in 3D; the other tables are indexed by that key.
#[repr(align(64))]
pub(super) struct Table {
    pub(super) shuffle: [u8; 256],
    /// Gradients, packed as a signed two-bit field per axis with x lowest.
    pub(super) gradients_2d: [u8; 256],
    pub(super) gradients_3d: [u8; 256],
    pub(super) lengths: Option<Box<[f32; 256]>>,
}

impl Table {
    fn new(seed: u32, basis: Basis) -> Self {
        let source = PermutationTable::new(seed);
        let shuffle: [u8; 256] = from_fn(|key| source.hash(&[key as isize]) as u8);
        let lengths = match basis {
            Basis::Exponential(ratio) => {
                // Repeated division, because `powi` may round differently on another platform.
                let mut by_hash = [1.0_f32; 256];
                for hash in 1..256 {
                    // The floor keeps products out of the slow subnormal range.
                    by_hash[hash] = (by_hash[hash - 1] / ratio).max(1e-12);
                }
                Some(Box::new(shuffle.map(|hash| by_hash[usize::from(hash)])))
            }
            Basis::Perlin | Basis::SixPlanes => None,
        };
        Self {
            shuffle,
            gradients_2d: shuffle.map(|hash| diagonal(hash & 3)),
            gradients_3d: shuffle.map(|hash| diagonal(fold_to_twelve(hash & 15))),
            lengths,
        }
    }
}

/// One of the twelve face diagonals of a cube: two bits of signs, then the pair xy, xz or yz.
fn diagonal(number: u8) -> u8 {
    let (first, second) = (number / 8, 1 + u8::from(number >= 4));
    let unit = |negative: bool| if negative { 0b11 } else { 0b01 };
    unit(number & 1 != 0) << (2 * first) | unit(number & 2 != 0) << (2 * second)
}

/// Perlin pads twelve gradients to sixteen by repeating four that form a tetrahedron.
fn fold_to_twelve(number: u8) -> u8 {
    match number {
        12 | 13 => number - 12,
        14 | 15 => 2 * number - 19,
        _ => number,
    }
}

/// A noise's tables, built on first use: one per octave, then one per warped axis.
#[derive(Clone, Default)]
pub(super) struct Cache(OnceLock<Arc<[Table]>>);

impl Cache {
    pub(super) fn of(noise: &Noise) -> (&[Table], &[Table]) {
        let tables = noise.tables.0.get_or_init(|| {
            let octaves =
                (0..noise.octaves).map(|k| Table::new(noise.seed.wrapping_add(k), noise.basis));
            let warps = (0..3)
                .map(|axis| Table::new((noise.seed ^ WARP_SEED).wrapping_add(axis), Basis::Perlin));
            octaves.chain(warps).collect()
        });
        tables.split_at(noise.octaves as usize)
    }
}

/// The tables follow from the settings, so they never tell two noises apart.
impl PartialEq for Cache {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl std::fmt::Debug for Cache {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("..")
    }
}
