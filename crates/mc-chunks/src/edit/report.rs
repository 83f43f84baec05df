//! What an edit did.

use std::collections::BTreeMap;

use fearless_simd::{Level, dispatch, prelude::*};

use crate::samples::Samples;
use crate::spans::{Extent, each_lane, for_each_span};
use crate::{ChunkKey, SampleBox};

/// What an edit, an undo or a redo changed.
///
/// Amounts count solid samples, each of which stands for one cell's volume. A repainted sample is
/// removed as its old material and added as its new.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct EditReport {
    pub(super) samples: Option<SampleBox>,
    pub(super) chunks: Vec<ChunkKey>,
    /// For each material, how much was removed and how much added.
    amounts: BTreeMap<u8, [u64; 2]>,
}

impl EditReport {
    /// The smallest box around the samples that changed, if any did.
    pub fn samples(&self) -> Option<SampleBox> {
        self.samples
    }

    /// The chunks whose mesh changed, loaded or not, in key order.
    pub fn chunks(&self) -> &[ChunkKey] {
        &self.chunks
    }

    /// Each material that some was removed of, and how much, in id order.
    pub fn removed(&self) -> impl Iterator<Item = (u8, u64)> {
        self.column(0)
    }

    /// Each material that some was added of, and how much, in id order.
    pub fn added(&self) -> impl Iterator<Item = (u8, u64)> {
        self.column(1)
    }

    fn column(&self, column: usize) -> impl Iterator<Item = (u8, u64)> {
        self.amounts
            .iter()
            .map(move |(&material, amounts)| (material, amounts[column]))
            .filter(|&(_, amount)| amount > 0)
    }

    /// Compares `area` of two copies of the same box. The chunks are left for the caller.
    pub(super) fn compare(area: SampleBox, before: &Samples, after: &Samples) -> Self {
        let (mut samples, mut amounts) = (Extent::EMPTY, [[0; 2]; 256]);
        dispatch!(Level::new(), simd => for_each_span(before.area, area, #[inline(always)] |span| {
            let (old, new) = (before.values_at(simd, span.index), after.values_at(simd, span.index));
            let repainted = before.materials_at(simd, span.index).simd_ne(after.materials_at(simd, span.index)).to_bitmask();
            samples.add(span, old.simd_ne(new).to_bitmask() | repainted);
            let solid = [old.simd_lt(0).to_bitmask(), new.simd_lt(0).to_bitmask()];
            let counted = span.lanes & !(solid[0] & solid[1] & !repainted);
            for (column, side) in [before, after].into_iter().enumerate() {
                for lane in each_lane(solid[column] & counted) {
                    amounts[usize::from(side.materials[span.index + lane])][column] += 1;
                }
            }
        }));
        Self {
            samples: samples.into_box(),
            chunks: Vec::new(),
            amounts: (0..=255).zip(amounts).filter(|&(_, amounts)| amounts != [0; 2]).collect(),
        }
    }

    pub(super) fn absorb(&mut self, other: Self) {
        other.samples.into_iter().for_each(|more| SampleBox::extend(&mut self.samples, more));
        self.chunks.extend(other.chunks);
        self.chunks.sort_unstable();
        self.chunks.dedup();
        for (material, [removed, added]) in other.amounts {
            let total = self.amounts.entry(material).or_default();
            *total = [total[0] + removed, total[1] + added];
        }
    }
}
