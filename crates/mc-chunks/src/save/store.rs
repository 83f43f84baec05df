//! Where saved chunks go.

use std::collections::BTreeMap;
use std::sync::Mutex;

use crate::ChunkKey;
use crate::jobs::lock;

/// Whatever a [`Store`] fails with.
pub type StoreError = Box<dyn std::error::Error + Send + Sync>;

/// A map from chunk keys to bytes that a world saves its edited chunks in.
///
/// The bytes are already compressed, versioned and checksummed. The methods are called from any
/// thread, and may be slow.
pub trait Store: Send + Sync {
    /// Every key that has been committed. The world asks once, when it is made.
    fn keys(&self) -> Result<Vec<ChunkKey>, StoreError>;

    /// The bytes last committed for `key`.
    fn load(&self, key: ChunkKey) -> Result<Option<Vec<u8>>, StoreError>;

    /// Adds or replaces all of `chunks`, or on an error none of them.
    fn commit(&self, chunks: Vec<(ChunkKey, Vec<u8>)>) -> Result<(), StoreError>;
}

/// The default store, which keeps the compressed chunks in memory.
#[derive(Debug, Default)]
pub struct MemoryStore(Mutex<BTreeMap<ChunkKey, Vec<u8>>>);

impl MemoryStore {
    /// An empty store.
    pub fn new() -> Self {
        Self::default()
    }
}

impl Store for MemoryStore {
    fn keys(&self) -> Result<Vec<ChunkKey>, StoreError> {
        Ok(lock(&self.0).keys().copied().collect())
    }

    fn load(&self, key: ChunkKey) -> Result<Option<Vec<u8>>, StoreError> {
        Ok(lock(&self.0).get(&key).cloned())
    }

    fn commit(&self, chunks: Vec<(ChunkKey, Vec<u8>)>) -> Result<(), StoreError> {
        lock(&self.0).extend(chunks);
        Ok(())
    }
}
