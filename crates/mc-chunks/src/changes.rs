//! The bounded history that followers read.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::{ChunkKey, SampleBox};

const CAPACITY: usize = 1 << 14;

/// A moment in one world's history. The default is earlier than anything that any world remembers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Revision {
    pub(crate) world: u64,
    pub(crate) count: u64,
}

/// One thing that happened to a world.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Change {
    /// A chunk was loaded.
    Loaded(ChunkKey),
    /// A chunk was unloaded.
    Unloaded(ChunkKey),
    /// An edit changed samples within this box, loaded or not.
    Samples(SampleBox),
    /// Of those samples, only the ones within this box moved or repainted the surface.
    Crossings(SampleBox),
    /// An edit changed this chunk's mesh, loaded or not.
    Surface(ChunkKey),
}

#[derive(Debug)]
pub(crate) struct Log {
    now: Revision,
    recent: VecDeque<Change>,
}

impl Log {
    pub(crate) fn new() -> Self {
        static WORLDS: AtomicU64 = AtomicU64::new(1);
        Self {
            now: Revision { world: WORLDS.fetch_add(1, Ordering::Relaxed), count: 0 },
            recent: VecDeque::new(),
        }
    }

    pub(crate) fn now(&self) -> Revision {
        self.now
    }

    pub(crate) fn push(&mut self, change: Change) {
        if self.recent.len() == CAPACITY {
            self.recent.pop_front();
        }
        self.recent.push_back(change);
        self.now.count += 1;
    }

    pub(crate) fn since(&self, seen: Revision) -> Option<impl Iterator<Item = Change> + Clone> {
        let missed = usize::try_from(self.now.count.checked_sub(seen.count)?).ok()?;
        let first =
            self.recent.len().checked_sub(missed).filter(|_| seen.world == self.now.world)?;
        Some(self.recent.range(first..).copied())
    }
}
