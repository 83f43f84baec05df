//! Keeping edits and blobs: the store trait, and saving to it.

mod blobs;
#[cfg(feature = "sqlite")]
mod file;
pub(crate) mod record;
#[cfg(feature = "sqlite")]
mod sqlite;
mod store;
#[cfg(feature = "sqlite")]
mod stored;

use std::thread::JoinHandle;

use crate::chunk::Data;
use crate::reading::Sources;
use crate::{ChunkKey, Error, World, jobs};
use blobs::Blobs;
pub use store::{MemoryStore, Store, StoreError};

/// What a world knows about its saves, besides which chunks are in none.
#[derive(Default)]
pub(crate) struct Keeping {
    blobs: Blobs,
    /// The blobs as the store has them.
    saved_blobs: Blobs,
    background: Option<Background>,
    /// The store, if that is a file.
    #[cfg(feature = "sqlite")]
    file: Option<std::sync::Arc<sqlite::SqliteStore>>,
}

impl Keeping {
    pub(crate) fn of(store: &dyn Store) -> Result<Self, Error> {
        let blobs = Blobs::new(store.committed_blobs().map_err(Error::Store)?);
        Ok(Self { saved_blobs: blobs.clone(), blobs, ..Self::default() })
    }
}

/// The state of the world that a save holds.
struct Moment {
    revision: u64,
    blobs: Blobs,
}

/// All that one save writes, free of the world so that any thread can do it.
struct Save {
    sources: Sources,
    chunks: Vec<(ChunkKey, Data)>,
    blobs: Vec<(String, Option<Vec<u8>>)>,
    /// Whether the store is called even with nothing to write, to hear if its file has gone.
    is_to_file: bool,
}

impl Save {
    fn records(&self) -> Result<Vec<(ChunkKey, Vec<u8>)>, Error> {
        self.chunks.iter().map(|(key, data)| Ok((*key, self.sources.packed(*key, data)?))).collect()
    }

    fn commit(self) -> Result<(), Error> {
        let (records, store) = (self.records()?, &self.sources.store);
        let result = if !self.blobs.is_empty() {
            store.commit_with_blobs(records, self.blobs)
        } else if !records.is_empty() || self.is_to_file {
            store.commit(records)
        } else {
            Ok(())
        };
        result.map_err(Error::from_store)
    }
}

/// A save on a thread of its own.
struct Background {
    moment: Moment,
    thread: Joining,
}

struct Joining(Option<JoinHandle<Result<(), Error>>>);

impl Joining {
    fn join(&mut self) -> Result<(), Error> {
        let lost = || Err(Error::Panicked { message: "the save's thread stopped".into() });
        self.0.take().map_or_else(lost, |thread| thread.join().unwrap_or_else(|_| lost()))
    }
}

impl Drop for Joining {
    /// A save that has started is finished, even if the program is on its way out.
    fn drop(&mut self) {
        let _ = self.join();
    }
}

impl World {
    /// Whether some edit, or some change to the [blobs](Self::set_blob), is not in the store yet.
    pub fn has_unsaved_edits(&self) -> bool {
        self.chunks.values().any(|chunk| chunk.unsaved)
            || self.keeping.blobs != self.keeping.saved_blobs
    }

    /// Commits every unsaved edit and blob to the store, all or nothing, before it returns.
    ///
    /// Nothing else writes to the store, so it always holds the world as it was at some save.
    ///
    /// # Errors
    ///
    /// [`Error::Store`] if the store fails, and [`Error::Conflict`] if another world has saved to
    /// the same file. After any error the edits are still in memory.
    pub fn save(&mut self) -> Result<(), Error> {
        // If that one failed, this one covers its chunks too.
        let _ = self.finish_save();
        self.unsaved().commit()?;
        self.mark_saved(self.moment());
        Ok(())
    }

    /// Starts a [`save`](Self::save) of the world as it is now on a thread of its own, and says
    /// whether it did: it does not while an earlier one's result is still to be taken with
    /// [`poll_save`](Self::poll_save). Editing and streaming go on meanwhile.
    pub fn start_save(&mut self) -> Result<bool, Error> {
        if self.keeping.background.is_some() {
            return Ok(false);
        }
        let save = self.unsaved();
        let thread = std::thread::Builder::new()
            .name("mc-chunks save".into())
            .spawn(move || jobs::guarded(|| save.commit()))
            .map_err(|error| Error::Store(error.into()))?;
        self.keeping.background =
            Some(Background { moment: self.moment(), thread: Joining(Some(thread)) });
        Ok(true)
    }

    /// The result of the save that [`start_save`](Self::start_save) began, once, when it has ended.
    /// A later [`save`](Self::save) waits for that one and takes its place, so there is then no result.
    #[must_use = "a save that failed should be reported"]
    pub fn poll_save(&mut self) -> Option<Result<(), Error>> {
        let thread = self.keeping.background.as_ref()?.thread.0.as_ref()?;
        thread.is_finished().then(|| self.finish_save())
    }

    fn finish_save(&mut self) -> Result<(), Error> {
        if let Some(Background { moment, mut thread }) = self.keeping.background.take() {
            thread.join()?;
            self.mark_saved(moment);
        }
        Ok(())
    }

    fn moment(&self) -> Moment {
        Moment { revision: self.revision().count, blobs: self.keeping.blobs.clone() }
    }

    fn unsaved(&self) -> Save {
        let mut chunks: Vec<_> = self
            .chunks
            .iter()
            .filter(|(_, chunk)| chunk.unsaved)
            .map(|(&key, chunk)| (key, chunk.data.clone()))
            .collect();
        chunks.sort_unstable_by_key(|&(key, _)| key);
        Save {
            sources: self.sources.clone(),
            chunks,
            blobs: self.keeping.blobs.changes_since(&self.keeping.saved_blobs),
            #[cfg(feature = "sqlite")]
            is_to_file: self.keeping.file.is_some(),
            #[cfg(not(feature = "sqlite"))]
            is_to_file: false,
        }
    }

    /// Notes that the store has everything up to a moment.
    fn mark_saved(&mut self, Moment { revision, blobs }: Moment) {
        self.keeping.saved_blobs = blobs;
        for chunk in
            self.chunks.values_mut().filter(|chunk| chunk.unsaved && chunk.edited <= Some(revision))
        {
            chunk.unsaved = false;
            chunk.settle();
        }
    }
}
