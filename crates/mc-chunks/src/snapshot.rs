//! Part of a world as it was at one moment, for reading on another thread.

use mc_field::GridView;
use rustc_hash::FxHashMap;

use crate::chunk::Data;
use crate::reading::{Source, Sources};
use crate::{ChunkKey, Contents, Error, ReadBuffer, SampleBox, World, jobs};

/// The samples of a box as they were when [`World::snapshot`] was called. It shares the world's
/// memory, and an edit copies a chunk only while a snapshot holds it.
///
/// The exception is an edited chunk that is not loaded, which is read from the store as it is then.
#[derive(Clone)]
pub struct Snapshot {
    pub(crate) sources: Sources,
    area: SampleBox,
    pub(crate) chunks: FxHashMap<ChunkKey, (Data, Option<Contents>)>,
}

impl World {
    /// A view of `area`, loaded or not, that outlives later edits and can go to another thread.
    /// At most 2²⁵ samples.
    pub fn snapshot(&self, area: impl Into<SampleBox>) -> Result<Snapshot, Error> {
        let area = self.check_readable(area.into())?;
        Ok(Snapshot {
            area,
            ..self.snapshot_of(self.layout().span(area).points().map(ChunkKey::new))
        })
    }

    pub(crate) fn snapshot_of(&self, keys: impl Iterator<Item = ChunkKey>) -> Snapshot {
        let known = keys.filter_map(|key| {
            self.chunks.get(&key).map(|chunk| (key, (chunk.data.clone(), chunk.contents)))
        });
        Snapshot { sources: self.sources.clone(), area: self.bounds(), chunks: known.collect() }
    }
}

impl Snapshot {
    /// The box that it holds.
    pub fn area(&self) -> SampleBox {
        self.area
    }

    /// The whole box, as [`World::read_near_surface`] gives it. A panic in the generator or the
    /// store is an error.
    pub fn read_near_surface<'a>(&self, buffer: &'a mut ReadBuffer) -> Result<GridView<'a>, Error> {
        jobs::guarded(|| {
            self.sources.read_near_surface(&|key| self.source(key), self.area, buffer)
        })?;
        buffer.grid()
    }

    pub(crate) fn source(&self, key: ChunkKey) -> Source<'_> {
        self.chunks
            .get(&key)
            .map_or(Source::UNTOUCHED, |(data, contents)| Source { data, contents: *contents })
    }
}

impl std::fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Snapshot").field("area", &self.area).finish_non_exhaustive()
    }
}
