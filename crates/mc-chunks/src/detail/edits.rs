//! Finding the edited chunks that a coarse chunk shows.

use std::collections::BTreeSet;

use glam::IVec3;
use rustc_hash::FxHashMap;

use super::DetailKey;
use crate::{ChunkKey, SampleBox};

/// The edited chunks within each chunk of one middling level, so that a coarse chunk need not look
/// at all of them, and there is only one entry for each.
#[derive(Debug, Default)]
pub(super) struct EditIndex(FxHashMap<IVec3, BTreeSet<ChunkKey>>);

const LEVEL: u8 = 3;

impl EditIndex {
    pub(super) fn add(&mut self, key: ChunkKey) {
        self.0.entry(key.coords() >> LEVEL).or_default().insert(key);
    }

    /// Those under a chunk or its padding, in order.
    pub(super) fn near(&self, key: DetailKey, chunk_size: IVec3) -> Vec<ChunkKey> {
        // A seam's cells and their padding reach one step out, and materials come from a step above.
        let (corners, margin) = (key.corners(chunk_size), 2 * key.step());
        let span = SampleBox::new(
            (corners.min() - margin).div_euclid(chunk_size),
            (corners.max() + margin).div_euclid(chunk_size),
        );
        let groups = SampleBox::new(span.min() >> LEVEL, span.max() >> LEVEL);
        let sets: Vec<_> = if groups.count() < self.0.len() as f64 {
            groups.points().filter_map(|group| self.0.get(&group)).collect()
        } else {
            self.0
                .iter()
                .filter(|(group, _)| groups.contains(**group))
                .map(|(_, set)| set)
                .collect()
        };
        let mut keys: Vec<ChunkKey> =
            sets.into_iter().flatten().copied().filter(|key| span.contains(key.coords())).collect();
        keys.sort_unstable();
        keys
    }
}
