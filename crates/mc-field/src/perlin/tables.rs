//! The per-seed tables that turn a lattice point into a hash.

use std::array::from_fn;
use std::sync::{Arc, OnceLock};

use noise::permutationtable::{NoiseHasher, PermutationTable};

use super::{Basis, Noise};

/// Keeps the warp's seeds away from those of the octaves and of neighbouring seeds.
const WARP_SEED: u32 = 0x5741_5250;

/// One octave's tables. A point's hash is `shuffle[shuffle[x] ^ y]` in 2D, and that taken through
/// `shuffle` once more with z in 3D.
#[repr(align(64))]
pub(super) struct Table {
    pub(super) shuffle: [u8; 256],
    /// Each hash's gradient's length, if they are not all 1.
    pub(super) lengths: Option<Box<[f32; 256]>>,
}

impl Table {
    fn new(seed: u32, basis: Basis) -> Self {
        let source = PermutationTable::new(seed);
        let lengths = match basis {
            Basis::Exponential(ratio) => {
                // Repeated division, because `powi` may round differently on another platform.
                let mut lengths = Box::new([1.0_f32; 256]);
                for hash in 1..256 {
                    // The floor keeps products out of the slow subnormal range.
                    lengths[hash] = (lengths[hash - 1] / ratio).max(1e-12);
                }
                Some(lengths)
            }
            Basis::Perlin | Basis::SixPlanes => None,
        };
        Self { shuffle: from_fn(|key| source.hash(&[key as isize]) as u8), lengths }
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
