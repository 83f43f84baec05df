//! What the world knows about one chunk.

use std::sync::Arc;

use crate::census::Census;
use crate::samples::Samples;
use crate::save::record;
use crate::sparse::Sparse;

/// What a chunk's own samples are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Contents {
    /// All air.
    Air,
    /// All solid.
    Solid,
    /// Some of each.
    Mixed,
}

impl Contents {
    pub(crate) fn of(solid: usize, total: usize) -> Self {
        match solid {
            0 => Self::Air,
            _ if solid == total => Self::Solid,
            _ => Self::Mixed,
        }
    }
}

/// Where a chunk's samples are.
#[derive(Clone, Debug, Default)]
pub(crate) enum Data {
    /// Nowhere: the generator makes them when they are asked for.
    #[default]
    Generated,
    /// In the store.
    Stored,
    /// In memory, in the store's format.
    Packed(Arc<[u8]>),
    /// In memory, as they are.
    Dense(Arc<Samples>, Census),
    /// In memory where they are near the surface or edited, and otherwise left to the generator.
    Sparse(Arc<Sparse>, Census),
}

impl Data {
    /// The memory that its samples hold.
    pub(crate) fn bytes(&self) -> usize {
        match self {
            Self::Generated | Self::Stored => 0,
            Self::Packed(bytes) => bytes.len(),
            Self::Dense(samples, _) => size_of_val(&*samples.values) + samples.materials.len(),
            Self::Sparse(sparse, _) => sparse.bytes(),
        }
    }
}

/// A chunk that is loaded, edited or both. The world has no record of any other.
#[derive(Clone, Debug, Default)]
pub(crate) struct Chunk {
    pub(crate) data: Data,
    /// Known exactly while the chunk is loaded, and `None` while it is not.
    pub(crate) contents: Option<Contents>,
    /// Whether it was loaded by request, and so stays when no viewer is near.
    pub(crate) pinned: bool,
    /// The revision of its last edit, or 0 if that was before the world was opened.
    pub(crate) edited: Option<u64>,
    pub(crate) unsaved: bool,
}

impl Chunk {
    pub(crate) fn dense(samples: Samples) -> (Data, Contents) {
        let census = Census::of(&samples);
        let contents = Contents::of(census.solid, samples.values.len());
        (Data::Dense(Arc::new(samples), census), contents)
    }

    /// Puts the samples in the smallest form that the chunk's state allows.
    pub(crate) fn settle(&mut self) {
        self.data = match &self.data {
            _ if self.contents == Some(Contents::Mixed) => return,
            _ if self.edited.is_none() => Data::Generated,
            // A loaded chunk never waits for the store.
            _ if self.contents.is_none() && !self.unsaved => Data::Stored,
            Data::Dense(samples, _) => Data::Packed(record::pack(samples).into()),
            _ => return,
        };
    }
}
