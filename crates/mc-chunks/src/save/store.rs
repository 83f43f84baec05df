//! Where saved chunks go.

use std::collections::BTreeMap;
use std::sync::Mutex;

use crate::ChunkKey;
use crate::jobs::lock;

/// Whatever a [`Store`] fails with.
pub type StoreError = Box<dyn std::error::Error + Send + Sync>;

/// A map from chunk keys to bytes that a world saves its edited chunks in.
///
/// The bytes are already versioned and checksummed, and a chunk's are compressed. The methods are
/// called from any thread, and may be slow. A store that is to keep a game's [blobs](crate::World::set_blob)
/// has the last two methods as well.
pub trait Store: Send + Sync {
    /// Every key that has been committed. The world asks once, when it is made.
    fn keys(&self) -> Result<Vec<ChunkKey>, StoreError>;

    /// The bytes last committed for `key`.
    fn load(&self, key: ChunkKey) -> Result<Option<Vec<u8>>, StoreError>;

    /// Adds or replaces all of `chunks`, or on an error none of them.
    fn commit(&self, chunks: Vec<(ChunkKey, Vec<u8>)>) -> Result<(), StoreError>;

    /// Every blob that has been committed, with its name. The world asks once, when it is made.
    fn committed_blobs(&self) -> Result<Vec<(String, Vec<u8>)>, StoreError> {
        Ok(Vec::new())
    }

    /// A [`commit`](Self::commit) that also adds or replaces `blobs`, and removes those that are
    /// `None`: all of it, or on an error none. It is called in place of `commit` when a blob has
    /// been set or removed, and by default it refuses.
    fn commit_with_blobs(
        &self,
        chunks: Vec<(ChunkKey, Vec<u8>)>,
        blobs: Vec<(String, Option<Vec<u8>>)>,
    ) -> Result<(), StoreError> {
        let _ = (chunks, blobs);
        Err("it keeps no blobs; implement `Store::committed_blobs` and `Store::commit_with_blobs`, or remove the world's blobs".into())
    }
}

/// The default store, which keeps the compressed chunks in memory.
#[derive(Debug, Default)]
pub struct MemoryStore(Mutex<Records>);

#[derive(Debug, Default)]
struct Records {
    chunks: BTreeMap<ChunkKey, Vec<u8>>,
    blobs: BTreeMap<String, Vec<u8>>,
}

impl MemoryStore {
    /// An empty store.
    pub fn new() -> Self {
        Self::default()
    }
}

impl Store for MemoryStore {
    fn keys(&self) -> Result<Vec<ChunkKey>, StoreError> {
        Ok(lock(&self.0).chunks.keys().copied().collect())
    }

    fn load(&self, key: ChunkKey) -> Result<Option<Vec<u8>>, StoreError> {
        Ok(lock(&self.0).chunks.get(&key).cloned())
    }

    fn commit(&self, chunks: Vec<(ChunkKey, Vec<u8>)>) -> Result<(), StoreError> {
        self.commit_with_blobs(chunks, Vec::new())
    }

    fn committed_blobs(&self) -> Result<Vec<(String, Vec<u8>)>, StoreError> {
        Ok(lock(&self.0).blobs.clone().into_iter().collect())
    }

    fn commit_with_blobs(
        &self,
        chunks: Vec<(ChunkKey, Vec<u8>)>,
        blobs: Vec<(String, Option<Vec<u8>>)>,
    ) -> Result<(), StoreError> {
        let mut records = lock(&self.0);
        records.chunks.extend(chunks);
        for (name, record) in blobs {
            match record {
                Some(record) => records.blobs.insert(name, record),
                None => records.blobs.remove(&name),
            };
        }
        Ok(())
    }
}
