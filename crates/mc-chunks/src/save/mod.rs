//! Keeping edits: the store trait, and saving to it.

pub(crate) mod blob;
#[cfg(feature = "sqlite")]
mod file;
#[cfg(feature = "sqlite")]
mod sqlite;
mod store;
#[cfg(feature = "sqlite")]
mod stored;

use std::thread::JoinHandle;

use crate::chunk::Data;
use crate::reading::Sources;
use crate::{ChunkKey, Error, World, jobs};
pub use store::{MemoryStore, Store, StoreError};

/// A save in the background, and the revision that it holds.
pub(crate) struct Saving {
    revision: u64,
    thread: Option<JoinHandle<Result<(), Error>>>,
}

impl Saving {
    fn join(&mut self) -> Result<(), Error> {
        let lost = || Err(Error::Panicked { message: "the save's thread stopped".into() });
        self.thread.take().map_or_else(lost, |thread| thread.join().unwrap_or_else(|_| lost()))
    }
}

impl Drop for Saving {
    /// A save that has started is finished, even if the program is on its way out.
    fn drop(&mut self) {
        let _ = self.join();
    }
}

impl World {
    /// Whether some edit is not in the store yet.
    pub fn has_unsaved_edits(&self) -> bool {
        self.chunks.values().any(|chunk| chunk.unsaved)
    }

    /// Commits every unsaved edit to the store, all or nothing, before it returns.
    ///
    /// Nothing else writes to the store, so it always holds the world as it was at some save.
    /// After an error the edits are still in memory, and saving can be tried again.
    pub fn save(&mut self) -> Result<(), Error> {
        // If that one failed, this one covers its chunks too.
        let _ = self.finish_save();
        commit(&self.sources, &self.unsaved())?;
        self.mark_saved(self.revision().count);
        Ok(())
    }

    /// Starts a [`save`](Self::save) of the world as it is now on a thread of its own, and says
    /// whether it did: it does not while an earlier one's result is still to be taken with
    /// [`poll_save`](Self::poll_save). Editing and streaming go on meanwhile.
    pub fn start_save(&mut self) -> Result<bool, Error> {
        if self.saving.is_some() {
            return Ok(false);
        }
        let (sources, chunks) = (self.sources.clone(), self.unsaved());
        let thread = std::thread::Builder::new()
            .name("mc-chunks save".into())
            .spawn(move || jobs::guarded(|| commit(&sources, &chunks)));
        self.saving = Some(Saving {
            revision: self.revision().count,
            thread: Some(thread.map_err(|error| Error::Store(error.into()))?),
        });
        Ok(true)
    }

    /// The result of the save that [`start_save`](Self::start_save) began, once, when it has ended.
    #[must_use = "a save that failed should be reported"]
    pub fn poll_save(&mut self) -> Option<Result<(), Error>> {
        self.saving.as_ref()?.thread.as_ref()?.is_finished().then(|| self.finish_save())
    }

    fn finish_save(&mut self) -> Result<(), Error> {
        let Some(mut saving) = self.saving.take() else { return Ok(()) };
        saving.join()?;
        self.mark_saved(saving.revision);
        Ok(())
    }

    fn unsaved(&self) -> Vec<(ChunkKey, Data)> {
        let mut chunks: Vec<_> = self
            .chunks
            .iter()
            .filter(|(_, chunk)| chunk.unsaved)
            .map(|(&key, chunk)| (key, chunk.data.clone()))
            .collect();
        chunks.sort_unstable_by_key(|&(key, _)| key);
        chunks
    }

    /// Notes that the store has every edit up to `revision`.
    fn mark_saved(&mut self, revision: u64) {
        for chunk in
            self.chunks.values_mut().filter(|chunk| chunk.unsaved && chunk.edited <= Some(revision))
        {
            chunk.unsaved = false;
            chunk.settle();
        }
    }
}

fn commit(sources: &Sources, chunks: &[(ChunkKey, Data)]) -> Result<(), Error> {
    let packed = chunks
        .iter()
        .map(|(key, data)| Ok((*key, sources.packed(*key, data)?)))
        .collect::<Result<Vec<_>, Error>>()?;
    if packed.is_empty() { Ok(()) } else { sources.store.commit(packed).map_err(Error::Store) }
}
