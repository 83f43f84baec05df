//! The tables of a world file, and reading and writing them inside a transaction.

use std::collections::BTreeMap;
use std::path::Path;

use rusqlite::{Connection, MAIN_DB, OptionalExtension};
use rustc_hash::FxHashMap;
use twox_hash::XxHash3_64;

use crate::save::record::HEAD;
use crate::{ChunkKey, Error, StoreError};

/// "MCHW", in the file's header.
const APPLICATION_ID: u32 = 0x4D43_4857;
/// A file stays at the first version, which earlier releases open, until it is given a blob.
const FIRST_VERSION: u32 = 1;
const BLOBS_VERSION: u32 = 2;

const SCHEMA: &str = "
    CREATE TABLE world (header BLOB NOT NULL, header_hash INTEGER NOT NULL, keys_hash INTEGER NOT NULL);
    CREATE TABLE chunks (
        x INTEGER NOT NULL, y INTEGER NOT NULL, z INTEGER NOT NULL, data BLOB NOT NULL,
        PRIMARY KEY (x, y, z)
    );";
const BLOBS_SCHEMA: &str =
    "CREATE TABLE blobs (name TEXT NOT NULL PRIMARY KEY, data BLOB NOT NULL)";

/// The start of a record, whose checksum stands for the rest.
type Stamp = [u8; HEAD];

/// Enough about a file's contents to tell whether they have changed.
#[derive(Default, PartialEq)]
pub(super) struct Index {
    pub(super) header: Vec<u8>,
    pub(super) chunks: FxHashMap<ChunkKey, Stamp>,
    blobs: BTreeMap<String, Stamp>,
}

/// What one transaction writes.
#[derive(Default)]
pub(in crate::save) struct Changes {
    pub(in crate::save) header: Option<Vec<u8>>,
    pub(in crate::save) chunks: Vec<(ChunkKey, Vec<u8>)>,
    /// With `None` for each to remove.
    pub(in crate::save) blobs: Vec<(String, Option<Vec<u8>>)>,
}

fn hash(bytes: &[u8]) -> i64 {
    XxHash3_64::oneshot(bytes) as i64
}

/// One key's share of `keys_hash`, the xor over all rows, which shows if damage has hidden one.
fn hash_key(key: ChunkKey) -> i64 {
    hash(key.coords().to_array().map(i32::to_le_bytes).as_flattened())
}

fn hash_name(name: &str) -> i64 {
    XxHash3_64::oneshot_with_seed(1, name.as_bytes()) as i64
}

pub(super) fn pragma(file: &Connection, name: &str) -> rusqlite::Result<u32> {
    file.pragma_query_value(None, name, |row| row.get::<_, i32>(0)).map(|value| value as u32)
}

/// Makes a world with no chunks in an empty file.
pub(super) fn create(file: &Connection, header: &[u8]) -> rusqlite::Result<()> {
    file.execute_batch(&format!(
        "PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {FIRST_VERSION}; {SCHEMA}"
    ))?;
    file.execute("INSERT INTO world VALUES (?, ?, 0)", (header, hash(header))).map(drop)
}

pub(super) fn chunk(file: &Connection, key: ChunkKey) -> rusqlite::Result<Option<Vec<u8>>> {
    let mut query =
        file.prepare_cached("SELECT data FROM chunks WHERE x = ? AND y = ? AND z = ?")?;
    query.query_row(key.coords().to_array(), |row| row.get(0)).optional()
}

pub(super) fn blobs(file: &Connection, index: &Index) -> rusqlite::Result<Vec<(String, Vec<u8>)>> {
    let read = |name: &String| {
        let record =
            file.query_row("SELECT data FROM blobs WHERE name = ?", [name], |row| row.get(0));
        Ok((name.clone(), record?))
    };
    index.blobs.keys().map(read).collect()
}

/// Reads a page of a record at most. Damage to it is reported when the record is wanted.
fn stamp_in(file: &Connection, table: &str, row: i64) -> Stamp {
    let mut stamp = Stamp::default();
    let read = file
        .blob_open(MAIN_DB, table, "data", row, true)
        .and_then(|record| record.read_at(&mut stamp, 0));
    read.map_or_else(|_| Stamp::default(), |_| stamp)
}

impl Index {
    /// Reads and checks it. `name` is for errors.
    pub(super) fn read(file: &Connection, name: &Path) -> Result<Self, StoreError> {
        let version = pragma(file, "user_version")?;
        if pragma(file, "application_id")? != APPLICATION_ID || version < FIRST_VERSION {
            return Err("it is not a saved world".into());
        }
        if version > BLOBS_VERSION {
            let path = name.to_owned();
            return Err(
                Error::NewerFormat { path, found: version, supported: BLOBS_VERSION }.into()
            );
        }
        let (header, header_hash, keys_hash): (Vec<u8>, i64, i64) =
            file.query_row("SELECT header, header_hash, keys_hash FROM world", (), |row| {
                row.try_into()
            })?;
        if hash(&header) != header_hash {
            return Err("its header is damaged; restore it from a backup".into());
        }

        let mut index = Self { header, ..Self::default() };
        for row in file
            .prepare("SELECT rowid, x, y, z FROM chunks")?
            .query_map((), |row| row.try_into())?
        {
            let (row, x, y, z): (i64, i32, i32, i32) = row?;
            index.chunks.insert(ChunkKey::new([x, y, z]), stamp_in(file, "chunks", row));
        }
        if version >= BLOBS_VERSION {
            for row in file
                .prepare("SELECT rowid, name FROM blobs")?
                .query_map((), |row| row.try_into())?
            {
                let (row, name): (i64, String) = row?;
                index.blobs.insert(name, stamp_in(file, "blobs", row));
            }
        }
        let (keys, names) = (index.chunks.keys().copied(), index.blobs.keys());
        let shares = keys.map(hash_key).chain(names.map(|name| hash_name(name)));
        if shares.fold(0, |all, share| all ^ share) != keys_hash {
            return Err("its list of chunks and blobs is damaged; restore it from a backup".into());
        }
        Ok(index)
    }

    /// Takes in changes that have been committed.
    pub(super) fn update(&mut self, Changes { header, chunks, blobs }: Changes) {
        let stamp = |record: Vec<u8>| record.first_chunk().copied().unwrap_or_default();
        if let Some(header) = header {
            self.header = header;
        }
        self.chunks.extend(chunks.into_iter().map(|(key, record)| (key, stamp(record))));
        for (name, record) in blobs {
            match record {
                Some(record) => self.blobs.insert(name, stamp(record)),
                None => self.blobs.remove(&name),
            };
        }
    }
}

impl Changes {
    pub(super) fn is_empty(&self) -> bool {
        self.header.is_none() && self.chunks.is_empty() && self.blobs.is_empty()
    }

    pub(super) fn write(&self, file: &Connection) -> rusqlite::Result<()> {
        if let Some(header) = &self.header {
            file.execute("UPDATE world SET header = ?, header_hash = ?", (header, hash(header)))?;
        }
        let mut keys_hash: i64 =
            file.query_row("SELECT keys_hash FROM world", (), |row| row.get(0))?;
        let mut update =
            file.prepare_cached("UPDATE chunks SET data = ?4 WHERE x = ?1 AND y = ?2 AND z = ?3")?;
        let mut insert = file.prepare_cached("INSERT INTO chunks VALUES (?, ?, ?, ?)")?;
        for (key, record) in &self.chunks {
            let row = (key.coords().x, key.coords().y, key.coords().z, record);
            if update.execute(row)? == 0 {
                insert.execute(row)?;
                keys_hash ^= hash_key(*key);
            }
        }

        if !self.blobs.is_empty() && pragma(file, "user_version")? < BLOBS_VERSION {
            file.execute_batch(&format!("PRAGMA user_version = {BLOBS_VERSION}; {BLOBS_SCHEMA}"))?;
        }
        for (name, record) in &self.blobs {
            if file
                .prepare_cached("SELECT 1 FROM blobs WHERE name = ? AND data = ?")?
                .exists((name, record))?
            {
                continue;
            }
            let was_there = file.execute("DELETE FROM blobs WHERE name = ?", [name])? > 0;
            if let Some(record) = record {
                file.execute("INSERT INTO blobs VALUES (?, ?)", (name, record))?;
            }
            if was_there != record.is_some() {
                keys_hash ^= hash_name(name);
            }
        }
        file.execute("UPDATE world SET keys_hash = ?", [keys_hash]).map(drop)
    }
}
