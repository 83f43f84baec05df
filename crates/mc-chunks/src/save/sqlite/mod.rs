//! The SQLite file: its tables, and reading and writing them.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use rusqlite::{Connection, OpenFlags, OptionalExtension, TransactionBehavior};
use twox_hash::XxHash3_64;

use crate::jobs::lock;
use crate::{ChunkKey, Error, Store, StoreError};

/// "MCHW", in the file's header.
const APPLICATION_ID: u32 = 0x4D43_4857;
const VERSION: u32 = 1;

const SCHEMA: &str = "
    CREATE TABLE world (header BLOB NOT NULL, header_hash INTEGER NOT NULL, keys_hash INTEGER NOT NULL);
    CREATE TABLE chunks (
        x INTEGER NOT NULL, y INTEGER NOT NULL, z INTEGER NOT NULL, data BLOB NOT NULL,
        PRIMARY KEY (x, y, z)
    );";

pub(super) struct SqliteStore {
    path: PathBuf,
    connection: Mutex<Connection>,
}

fn hash(bytes: &[u8]) -> i64 {
    XxHash3_64::oneshot(bytes) as i64
}

/// One key's share of `keys_hash`, the xor over all chunks, which shows if damage has hidden a row.
fn hash_key(key: ChunkKey) -> i64 {
    hash(key.coords().to_array().map(i32::to_le_bytes).as_flattened())
}

pub(super) fn file_error(path: &Path, reason: impl ToString) -> Error {
    Error::File { path: path.to_owned(), reason: reason.to_string() }
}

impl SqliteStore {
    /// Makes a world with no chunks in the empty file at `path`.
    pub(super) fn create(path: &Path, header: &[u8]) -> Result<Self, StoreError> {
        let store = Self::connect(path)?;
        let connection = lock(&store.connection);
        connection.execute_batch(&format!("BEGIN; PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {VERSION}; {SCHEMA}"))?;
        connection.execute("INSERT INTO world VALUES (?, ?, 0)", (header, hash(header)))?;
        connection.execute_batch("COMMIT")?;
        drop(connection);
        Ok(store)
    }

    /// Opens a world, and gives its header.
    pub(super) fn open(path: &Path) -> Result<(Self, Vec<u8>), Error> {
        let unreadable =
            |error| file_error(path, format!("it is not a saved world, or is damaged ({error})"));
        if !std::fs::metadata(path).map_err(|error| file_error(path, error))?.is_file() {
            return Err(file_error(path, "it is not a regular file"));
        }
        let store = Self::connect(path).map_err(unreadable)?;
        let connection = lock(&store.connection);
        let pragma = |name| {
            connection
                .pragma_query_value(None, name, |row| row.get::<_, i32>(0))
                .map(|value| value as u32)
                .map_err(unreadable)
        };
        match (pragma("application_id")?, pragma("user_version")?) {
            (APPLICATION_ID, VERSION) => {}
            (APPLICATION_ID, found) if found > VERSION => {
                return Err(Error::NewerFormat {
                    path: path.to_owned(),
                    found,
                    supported: VERSION,
                });
            }
            _ => return Err(file_error(path, "it is not a saved world")),
        }
        let row =
            connection.query_row("SELECT header, header_hash FROM world", (), |row| row.try_into());
        let (header, expected): (Vec<u8>, i64) = row.map_err(unreadable)?;
        if hash(&header) != expected {
            return Err(file_error(path, "its header is damaged; restore it from a backup"));
        }
        drop(connection);
        Ok((store, header))
    }

    fn connect(path: &Path) -> rusqlite::Result<Self> {
        // Absolute, or SQLite would give names such as `:memory:` and `file:…` another meaning.
        let absolute =
            std::path::absolute(path).map_err(|_| rusqlite::Error::InvalidPath(path.to_owned()))?;
        let connection = Connection::open_with_flags(
            absolute,
            OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX,
        )?;
        connection.execute_batch(
            "PRAGMA synchronous = FULL; PRAGMA cell_size_check = ON; PRAGMA trusted_schema = OFF",
        )?;
        Ok(Self { path: path.to_owned(), connection: Mutex::new(connection) })
    }

    /// Runs `job` on the connection, and names the file in its error.
    fn with<T>(
        &self,
        job: impl FnOnce(&mut Connection) -> Result<T, StoreError>,
    ) -> Result<T, StoreError> {
        job(&mut lock(&self.connection)).map_err(|error| file_error(&self.path, error).into())
    }
}

impl Store for SqliteStore {
    fn keys(&self) -> Result<Vec<ChunkKey>, StoreError> {
        self.with(|connection| {
            let snapshot = connection.transaction()?;
            let mut query = snapshot.prepare("SELECT x, y, z FROM chunks")?;
            let rows =
                query.query_map((), |row| <(i32, i32, i32)>::try_from(row).map(ChunkKey::new))?;
            let keys = rows.collect::<Result<Vec<_>, _>>()?;
            let expected: i64 =
                snapshot.query_row("SELECT keys_hash FROM world", (), |row| row.get(0))?;
            if keys.iter().fold(0, |all, &key| all ^ hash_key(key)) != expected {
                return Err("its list of chunks is damaged; restore it from a backup".into());
            }
            Ok(keys)
        })
    }

    fn load(&self, key: ChunkKey) -> Result<Option<Vec<u8>>, StoreError> {
        self.with(|connection| {
            let mut query = connection
                .prepare_cached("SELECT data FROM chunks WHERE x = ? AND y = ? AND z = ?")?;
            Ok(query.query_row(key.coords().to_array(), |row| row.get(0)).optional()?)
        })
    }

    fn commit(&self, chunks: Vec<(ChunkKey, Vec<u8>)>) -> Result<(), StoreError> {
        self.with(|connection| {
            let transaction =
                connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
            let mut keys_hash: i64 =
                transaction.query_row("SELECT keys_hash FROM world", (), |row| row.get(0))?;
            for (key, bytes) in &chunks {
                let row = (key.coords().x, key.coords().y, key.coords().z, bytes);
                if transaction
                    .prepare_cached(
                        "UPDATE chunks SET data = ?4 WHERE x = ?1 AND y = ?2 AND z = ?3",
                    )?
                    .execute(row)?
                    == 0
                {
                    transaction
                        .prepare_cached("INSERT INTO chunks VALUES (?, ?, ?, ?)")?
                        .execute(row)?;
                    keys_hash ^= hash_key(*key);
                }
            }
            transaction.execute("UPDATE world SET keys_hash = ?", [keys_hash])?;
            Ok(transaction.commit()?)
        })
    }
}
