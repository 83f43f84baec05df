//! The store that is an SQLite file.
//!
//! It uses optimistic concurrency: any number of worlds may have a file open, no lock is held between
//! calls, and a commit is refused if the contents are no longer those that this store last saw.

mod database;
mod tables;

use std::path::Path;
use std::sync::Mutex;

use crate::jobs::lock;
use crate::{ChunkKey, Error, MemoryStore, Store, StoreError};
use database::Database;
pub(super) use database::make_way;
pub(super) use tables::Changes;
use tables::Index;

pub(super) struct SqliteStore(Mutex<Open>);

struct Open {
    database: Database,
    seen: Index,
    /// The connection's count of others' writes when `seen` was last known to be true, if it ever was.
    data_version: Option<u32>,
    /// Read at the same moment as the keys, and kept until the world asks.
    blobs: Vec<(String, Vec<u8>)>,
}

pub(super) fn file_error(path: &Path, reason: impl ToString) -> Error {
    Error::File { path: path.to_owned(), reason: reason.to_string() }
}

/// Names the file in an error, unless it is one of this crate's, which do.
fn about(path: &Path, error: StoreError) -> Error {
    error.downcast().map_or_else(|error| file_error(path, database::explain(&error)), |ours| *ours)
}

impl SqliteStore {
    /// Makes a world with no chunks in the empty file at `draft`. Errors name `target`.
    pub(super) fn create(draft: &Path, header: &[u8], target: &Path) -> Result<Self, Error> {
        let create = || {
            let database = Database::connect(draft)?.called(target);
            database.skip_safeguards()?;
            database.write(|file| Ok(tables::create(file, header)?))?;
            Self::over(database)
        };
        create().map_err(|error| about(target, error))
    }

    pub(super) fn open(path: &Path) -> Result<Self, Error> {
        Database::connect(path).and_then(Self::over).map_err(|error| about(path, error))
    }

    fn over(database: Database) -> Result<Self, StoreError> {
        let (blobs, data_version, seen) = database.read(|file| {
            let index = Index::read(file, database.name())?;
            Ok((tables::blobs(file, &index)?, tables::pragma(file, "data_version")?, index))
        })?;
        Ok(Self(Mutex::new(Open { database, seen, data_version: Some(data_version), blobs })))
    }

    pub(super) fn header(&self) -> Vec<u8> {
        lock(&self.0).seen.header.clone()
    }

    pub(super) fn is_named(&self, path: &Path) -> bool {
        lock(&self.0).database.is_named(path)
    }

    /// Closes a draft, and opens it as `path` once `rename` has put it there.
    pub(super) fn reopen_as(
        self,
        path: &Path,
        rename: impl FnOnce() -> std::io::Result<()>,
    ) -> Result<Self, Error> {
        let seen = std::mem::take(&mut lock(&self.0).seen);
        drop(self);
        rename().map_err(|error| file_error(path, error))?;
        let database = Database::connect(path).map_err(|error| about(path, error))?;
        // If another world has saved in that instant, the next commit compares and finds out.
        Ok(Self(Mutex::new(Open { database, seen, data_version: None, blobs: Vec::new() })))
    }

    pub(super) fn write(&self, changes: Changes) -> Result<(), Error> {
        let mut open = lock(&self.0);
        open.write(changes).map_err(|error| about(open.database.name(), error))
    }
}

impl Open {
    fn write(&mut self, changes: Changes) -> Result<(), StoreError> {
        let Self { database, seen, data_version, .. } = self;
        if changes.is_empty() {
            return database.check_in_place();
        }
        if database.reconnect_if_read_only()? {
            *data_version = None;
        }
        *data_version = database.write(|file| {
            // A tool that has only tidied the file, or added a table of its own, is no conflict.
            let now = Some(tables::pragma(file, "data_version")?);
            if now != *data_version && Index::read(file, database.name())? != *seen {
                return Err(database.conflict("another world has saved to it"));
            }
            changes.write(file)?;
            Ok(now)
        })?;
        seen.update(changes);
        Ok(())
    }
}

/// The header of the file at `path` and all of its records, from one save.
pub(super) fn read_whole(path: &Path) -> Result<(Vec<u8>, MemoryStore), Error> {
    let read = |file: &rusqlite::Connection| {
        let (index, store) = (Index::read(file, path)?, MemoryStore::new());
        let record = |&key: &ChunkKey| Ok((key, tables::chunk(file, key)?.unwrap_or_default()));
        let chunks = index.chunks.keys().map(record).collect::<rusqlite::Result<_>>()?;
        let blobs =
            tables::blobs(file, &index)?.into_iter().map(|(name, record)| (name, Some(record)));
        store.commit_with_blobs(chunks, blobs.collect())?;
        Ok((index.header, store))
    };
    Database::connect(path)
        .and_then(|database| database.read(read))
        .map_err(|error| about(path, error))
}

impl Store for SqliteStore {
    fn keys(&self) -> Result<Vec<ChunkKey>, StoreError> {
        Ok(lock(&self.0).seen.chunks.keys().copied().collect())
    }

    fn load(&self, key: ChunkKey) -> Result<Option<Vec<u8>>, StoreError> {
        let database = &lock(&self.0).database;
        let record = database.read(|file| Ok(tables::chunk(file, key)?));
        Ok(record.map_err(|error| about(database.name(), error))?)
    }

    fn commit(&self, chunks: Vec<(ChunkKey, Vec<u8>)>) -> Result<(), StoreError> {
        self.commit_with_blobs(chunks, Vec::new())
    }

    fn committed_blobs(&self) -> Result<Vec<(String, Vec<u8>)>, StoreError> {
        Ok(std::mem::take(&mut lock(&self.0).blobs))
    }

    fn commit_with_blobs(
        &self,
        chunks: Vec<(ChunkKey, Vec<u8>)>,
        blobs: Vec<(String, Option<Vec<u8>>)>,
    ) -> Result<(), StoreError> {
        Ok(self.write(Changes { header: None, chunks, blobs })?)
    }
}
