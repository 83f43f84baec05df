//! A navmesh's last few changes of tiles, so that what depends on it can be repaired and not rebuilt.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering};

use super::TileKey;

/// The most changes that are remembered, and the most regions in one.
const CAPACITY: usize = 64;
const MAX_REGIONS: usize = 4096;

#[derive(Clone, Debug)]
pub(crate) struct History {
    /// Differs from that of any other navmesh, or of this one before any change.
    pub(crate) version: u64,
    recent: VecDeque<Change>,
    noted: Vec<u32>,
    relinked: Vec<TileKey>,
}

#[derive(Clone, Debug)]
pub(crate) struct Change {
    before: u64,
    /// The slots that were filled, and those that lost a link.
    pub(crate) regions: Vec<u32>,
    /// The tiles that came or went, and those whose found links changed.
    pub(crate) tiles: Vec<TileKey>,
}

pub(crate) fn next_version() -> u64 {
    static VERSIONS: AtomicU64 = AtomicU64::new(1);
    VERSIONS.fetch_add(1, Ordering::Relaxed)
}

impl History {
    pub(crate) fn new() -> Self {
        Self {
            version: next_version(),
            recent: VecDeque::new(),
            noted: Vec::new(),
            relinked: Vec::new(),
        }
    }

    /// Adds a slot to the change under way.
    pub(crate) fn note(&mut self, region: u32) {
        self.noted.push(region);
    }

    /// Adds a tile that has gained or lost a found link.
    pub(crate) fn note_link(&mut self, tile: TileKey) {
        if self.relinked.last() != Some(&tile) {
            self.relinked.push(tile);
        }
    }

    pub(crate) fn commit(&mut self, mut tiles: Vec<TileKey>) {
        tiles.extend(std::mem::take(&mut self.relinked));
        tiles.sort_unstable();
        tiles.dedup();
        let (before, regions) =
            (std::mem::replace(&mut self.version, next_version()), std::mem::take(&mut self.noted));
        if regions.len() > MAX_REGIONS {
            return self.recent.clear();
        }
        if self.recent.len() == CAPACITY {
            self.recent.pop_front();
        }
        self.recent.push_back(Change { before, regions, tiles });
    }

    /// What has changed since `version`, if that is remembered.
    pub(crate) fn since(&self, version: u64) -> Option<impl Iterator<Item = &Change> + Clone> {
        let first = self.recent.iter().rposition(|change| change.before == version);
        Some(self.recent.range(first.or((version == self.version).then_some(self.recent.len()))?..))
    }
}
