//! Loading and unloading by request.

use glam::DVec3;

use super::{BATCH, MAX_CHUNKS};
use crate::error::check_count;
use crate::{ChunkKey, Error, SampleBox, World};

impl World {
    /// Loads the chunks within `radius` of `center` before it returns. They stay until
    /// [`unload`](Self::unload).
    pub fn load_around(&mut self, center: impl Into<DVec3>, radius: f64) -> Result<(), Error> {
        let mut keys = Vec::new();
        self.ball(center.into(), radius)?
            .for_each_outside(None, self.layout(), |key| keys.push(key));
        self.pin(keys)
    }

    /// Loads the chunks that own any of `area` before it returns. They stay until
    /// [`unload`](Self::unload). `world.load(world.bounds())` loads all of a bounded world.
    ///
    /// A large load that is unlikely to fit in memory is refused with [`Error::OutOfMemory`].
    pub fn load(&mut self, area: impl Into<SampleBox>) -> Result<(), Error> {
        let Some(area) = area.into().intersection(self.bounds()) else { return Ok(()) };
        let span = self.layout().span(area);
        check_count("the box", span.count(), "chunks", MAX_CHUNKS)?;
        self.pin(span.points().map(ChunkKey::new).collect())
    }

    /// Unloads the chunks that own any of `area`, but for those that a viewer keeps. Their edits
    /// stay in memory, compressed, until they are saved.
    pub fn unload(&mut self, area: impl Into<SampleBox>) {
        let span = self.layout().span(area.into());
        let mut keys: Vec<ChunkKey> =
            self.loaded_chunks().filter(|key| span.contains(key.coords())).collect();
        keys.sort_unstable();
        self.streaming.requests += 1;
        for key in keys {
            self.chunks.entry(key).and_modify(|chunk| chunk.pinned = false);
            self.release(key);
        }
    }

    fn pin(&mut self, keys: Vec<ChunkKey>) -> Result<(), Error> {
        let (loaded, missing): (Vec<_>, Vec<_>) =
            keys.into_iter().partition(|&key| self.is_loaded(key));
        self.check_room(&missing)?;
        self.streaming.requests += 1;
        for key in loaded {
            self.chunks.entry(key).and_modify(|chunk| chunk.pinned = true);
        }
        missing.chunks(BATCH).try_for_each(|batch| self.load_now(batch, true))
    }
}
