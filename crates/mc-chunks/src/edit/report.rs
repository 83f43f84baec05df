//! What an edit did.

use std::collections::BTreeMap;

use crate::samples::Samples;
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
        let (mut samples, mut amounts) = (None, [[0; 2]; 256]);
        area.for_each_row(|row| {
            let (start, mut changed) = (before.area.index(row), None);
            for x in 0..area.dims()[0] {
                let [old, new] =
                    [before, after].map(|side| (side.values[start + x], side.materials[start + x]));
                if old != new {
                    changed.get_or_insert((x, x)).1 = x;
                    let is_same_ground = old.0 < 0 && new.0 < 0 && old.1 == new.1;
                    amounts[usize::from(old.1)][0] += u64::from(old.0 < 0 && !is_same_ground);
                    amounts[usize::from(new.1)][1] += u64::from(new.0 < 0 && !is_same_ground);
                }
            }
            if let Some((first, last)) = changed {
                SampleBox::extend(&mut samples, SampleBox::of_row(row, first, last));
            }
        });
        Self {
            samples,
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
