//! A game's own data, which is saved in the same transaction as the chunks.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::record;
use crate::error::check_count;
use crate::{Error, World};

/// With its record, this fits in a row of SQLite's.
const MAX_BYTES: usize = 1 << 29;
const MAX_NAME: usize = 255;

/// The record of each blob at one moment. Clones share the records.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Blobs(BTreeMap<String, Arc<Vec<u8>>>);

impl Blobs {
    pub(crate) fn new(records: Vec<(String, Vec<u8>)>) -> Self {
        Self(records.into_iter().map(|(name, record)| (name, record.into())).collect())
    }

    /// Each record that has been set since `earlier`, and `None` for each that has gone. One that was
    /// set to the same bytes counts, since another world may have saved different ones.
    pub(super) fn changes_since(&self, earlier: &Self) -> Vec<(String, Option<Vec<u8>>)> {
        let is_kept =
            |name: &String, record| earlier.0.get(name).is_some_and(|old| Arc::ptr_eq(old, record));
        let set = self.0.iter().filter(|(name, record)| !is_kept(name, record));
        let gone = earlier.0.keys().filter(|name| !self.0.contains_key(*name));
        let set = set.map(|(name, record)| (name.clone(), Some(record.to_vec())));
        set.chain(gone.map(|name| (name.clone(), None))).collect()
    }
}

impl World {
    /// Keeps some of your own bytes under a name, in place of any that had it. The next save commits
    /// them together with the chunks, so what is opened again is all from one moment of the game.
    ///
    /// ```
    /// # use std::sync::Arc;
    /// # use mc_chunks::*;
    /// # let store = Arc::new(MemoryStore::new());
    /// # let open = || World::with_store(Terrain::flat(0.5), WorldSettings::new(), store.clone());
    /// let mut world = open()?;
    /// world.apply(Brush::sphere([0.0, 0.0, 0.0], 3.0).dig())?;
    /// world.set_blob("ore", 57_u32.to_le_bytes())?;
    /// world.save()?;
    /// assert_eq!(open()?.blob("ore")?, Some(&[57, 0, 0, 0][..]));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`] if the name has over 255 bytes, or the blob over 512 MiB.
    pub fn set_blob(&mut self, name: &str, bytes: impl AsRef<[u8]>) -> Result<(), Error> {
        let bytes = bytes.as_ref();
        check_count("the blob's name", name.len() as f64, "bytes", MAX_NAME)?;
        check_count("the blob", bytes.len() as f64, "bytes", MAX_BYTES)?;
        self.keeping.blobs.0.insert(name.to_owned(), record::seal(name.as_bytes(), bytes).into());
        Ok(())
    }

    /// The bytes that were last [set](Self::set_blob) under this name, saved or not.
    ///
    /// # Errors
    ///
    /// [`Error::DamagedBlob`] if what the store gave fails its checksum.
    pub fn blob(&self, name: &str) -> Result<Option<&[u8]>, Error> {
        let opened =
            self.keeping.blobs.0.get(name).map(|bytes| record::open(name.as_bytes(), bytes));
        opened.transpose().map_err(|reason| Error::DamagedBlob { name: name.to_owned(), reason })
    }

    /// Removes a blob, from the store too at the next save. Says whether it was there.
    pub fn remove_blob(&mut self, name: &str) -> bool {
        self.keeping.blobs.0.remove(name).is_some()
    }

    /// The names of the blobs, in order.
    pub fn blob_names(&self) -> impl Iterator<Item = &str> {
        self.keeping.blobs.0.keys().map(String::as_str)
    }
}
