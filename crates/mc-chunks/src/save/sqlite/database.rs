//! A connection to a file that others may lock, replace or leave a journal beside.
//!
//! SQLite finds a file's journal by its name, and plays back one that seems abandoned. So a new file
//! must never meet the old one's journal, nor a connection to the old file the new one's.

use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{fs, io};

use mc_field::internal::files;
use rusqlite::{Connection, ErrorCode, MAIN_DB, OpenFlags, Transaction, TransactionBehavior, ffi};

use crate::{Error, StoreError};

/// How long another's lock is waited for.
const PATIENCE: Duration = Duration::from_secs(5);
const JOURNAL: &str = "-journal";
const LOG: &str = "-wal";
const LOG_INDEX: &str = "-shm";

pub(super) struct Database {
    /// As the user gave it, for messages.
    name: PathBuf,
    /// Absolute, with no symbolic links.
    path: PathBuf,
    inode: Option<Inode>,
    connection: Connection,
    /// Whether it has lost its name, and holds a lock so that SQLite looks for no journal again.
    is_pinned: Cell<bool>,
}

/// Tells one file from the next that has its name. Windows lets no open file be replaced.
#[derive(Clone, Copy, Default, PartialEq)]
struct Inode {
    device: u64,
    number: u64,
}

impl Inode {
    fn of(path: &Path) -> Option<Self> {
        #[cfg(unix)]
        use std::os::unix::fs::MetadataExt;
        match fs::metadata(path) {
            #[cfg(unix)]
            Ok(file) => Some(Self { device: file.dev(), number: file.ino() }),
            found => found.ok().map(|_| Self::default()),
        }
    }
}

impl Database {
    pub(super) fn connect(name: &Path) -> Result<Self, StoreError> {
        patiently(|| Self::try_connect(name))
    }

    fn try_connect(name: &Path) -> Result<Self, StoreError> {
        if !fs::metadata(name)?.is_file() {
            return Err(files::irregular().into());
        }
        let path = fs::canonicalize(name)?;
        let inode = Inode::of(&path);
        // Absolute, or SQLite would give names such as `:memory:` and `file:…` another meaning.
        let connection = Connection::open_with_flags(
            std::path::absolute(name)?,
            OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX,
        )?;
        let database =
            Self { name: name.to_owned(), path, inode, connection, is_pinned: false.into() };
        if database.is_displaced() {
            return Err(busy());
        }
        // SQLite's own waiting would not notice the file being replaced meanwhile.
        database.connection.busy_timeout(Duration::ZERO)?;
        // A save ends by removing its journal, and EXTRA syncs the folder after that.
        database.connection.execute_batch(
            "PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON; PRAGMA cell_size_check = ON; PRAGMA trusted_schema = OFF",
        )?;
        Ok(database)
    }

    /// For a draft, which is synced once and counts for nothing until it is whole.
    pub(super) fn skip_safeguards(&self) -> rusqlite::Result<()> {
        self.connection.execute_batch("PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF")
    }

    /// Gives it another name in messages.
    pub(super) fn called(self, name: &Path) -> Self {
        Self { name: name.to_owned(), ..self }
    }

    pub(super) fn name(&self) -> &Path {
        &self.name
    }

    /// Whether `name` leads to a file in the place where this one was opened.
    pub(super) fn is_named(&self, name: &Path) -> bool {
        fs::canonicalize(name).is_ok_and(|path| path == self.path)
    }

    fn is_displaced(&self) -> bool {
        Inode::of(&self.path) != self.inode
    }

    /// Whether another file has its name. A connection in WAL mode has its own log open, and looks for none.
    fn may_meet_anothers_journal(&self) -> rusqlite::Result<bool> {
        if Inode::of(&self.path).is_none_or(|there| Some(there) == self.inode) {
            return Ok(false);
        }
        self.connection
            .pragma_query_value(None, "journal_mode", |row| Ok(row.get::<_, String>(0)? != "wal"))
    }

    /// A file that was read-only may be so no longer. Says whether this is now another connection.
    pub(super) fn reconnect_if_read_only(&mut self) -> Result<bool, StoreError> {
        if !self.connection.is_readonly(MAIN_DB)? {
            return Ok(false);
        }
        let again = Self::connect(&self.path);
        self.check_in_place()?;
        *self = again?.called(&self.name);
        Ok(true)
    }

    pub(super) fn conflict(&self, reason: &'static str) -> StoreError {
        Error::Conflict { path: self.name.clone(), reason }.into()
    }

    pub(super) fn check_in_place(&self) -> Result<(), StoreError> {
        if self.is_displaced() {
            return Err(self.conflict("it has been replaced, moved or removed"));
        }
        Ok(())
    }

    /// Runs `job` on one state of the file, even if the file has lost its name.
    pub(super) fn read<T>(
        &self,
        job: impl Fn(&Connection) -> Result<T, StoreError>,
    ) -> Result<T, StoreError> {
        patiently(|| {
            let must_pin = !self.is_pinned.get() && self.may_meet_anothers_journal()?;
            if must_pin {
                if [JOURNAL, LOG].into_iter().any(|suffix| has_bytes(&beside(&self.path, suffix))) {
                    return Err(busy());
                }
                self.connection.execute_batch("PRAGMA locking_mode = EXCLUSIVE")?;
            }
            let snapshot = self.connection.unchecked_transaction()?;
            job(&snapshot).inspect(|_| self.is_pinned.update(|is_pinned| is_pinned || must_pin))
        })
    }

    /// Runs `job` and commits what it did, unless the file has lost its name.
    pub(super) fn write<T>(
        &self,
        job: impl FnOnce(&Connection) -> Result<T, StoreError>,
    ) -> Result<T, StoreError> {
        let transaction = patiently(|| {
            self.check_in_place()?;
            Ok(Transaction::new_unchecked(&self.connection, TransactionBehavior::Immediate)?)
        })?;
        // Whoever replaces the file takes this lock first, so from here on SQLite can do the waiting.
        self.check_in_place()?;
        self.connection.busy_timeout(PATIENCE)?;
        let result = job(&transaction).and_then(|done| Ok(transaction.commit().map(|()| done)?));
        self.connection.busy_timeout(Duration::ZERO)?;
        // In WAL mode, so that a copy of the file alone has this save. The save is safe without it.
        let _ = self.empty_log();
        result
    }

    fn empty_log(&self) -> rusqlite::Result<()> {
        self.connection.query_row("PRAGMA wal_checkpoint(TRUNCATE)", (), |_| Ok(()))
    }

    /// Makes the file whole without its journal or its log, and keeps other writers out until it is dropped.
    fn try_seize(path: &Path) -> Result<Self, StoreError> {
        let database = Self::try_connect(path)?;
        database.empty_log()?;
        database.connection.execute_batch("BEGIN IMMEDIATE")?;
        if database.is_displaced() || has_bytes(&beside(path, LOG)) {
            Err(busy())
        } else {
            Ok(database)
        }
    }
}

/// Readies whatever is at `path` to be renamed over, and gives a lock to hold until then. If that
/// rename never happens, the old file is whole.
pub(in crate::save) fn make_way(path: &Path) -> io::Result<impl Sized + use<>> {
    let lock = match patiently(|| Database::try_seize(path)) {
        Err(error) if is_busy(&error) => return Err(io::Error::other(explain(&error))),
        // What is missing, is no database or cannot be written to has no writer to keep out.
        // Windows refuses the rename while anyone has the file open, this connection included.
        seized => seized.ok().filter(|_| !cfg!(windows)),
    };
    for suffix in [JOURNAL, LOG, LOG_INDEX] {
        match fs::remove_file(beside(path, suffix)) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
            _ => {}
        }
    }
    Ok(lock)
}

fn beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

fn has_bytes(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|file| file.len() > 0)
}

/// Tries again for as long as the file is locked, within reason.
fn patiently<T>(attempt: impl Fn() -> Result<T, StoreError>) -> Result<T, StoreError> {
    let start = Instant::now();
    loop {
        match attempt() {
            Err(error) if is_busy(&error) && start.elapsed() < PATIENCE => {
                std::thread::sleep(Duration::from_millis(1))
            }
            result => return result,
        }
    }
}

fn busy() -> StoreError {
    rusqlite::Error::SqliteFailure(ffi::Error::new(ffi::SQLITE_BUSY), None).into()
}

fn is_busy(error: &StoreError) -> bool {
    error.downcast_ref().and_then(rusqlite::Error::sqlite_error_code)
        == Some(ErrorCode::DatabaseBusy)
}

/// What is wrong with a file, in words. Only what points to damage is called that.
pub(super) fn explain(error: &StoreError) -> String {
    let Some(error) = error.downcast_ref::<rusqlite::Error>() else { return error.to_string() };
    match error.sqlite_error_code() {
        Some(ErrorCode::DatabaseBusy) => format!(
            "it is locked by another program, and stayed so for {} seconds; try again when that has finished",
            PATIENCE.as_secs()
        ),
        Some(ErrorCode::ReadOnly) => "it or its folder is read-only".into(),
        Some(ErrorCode::CannotOpen | ErrorCode::PermissionDenied) => {
            "it cannot be opened; check its permissions and its folder's".into()
        }
        Some(
            ErrorCode::DiskFull
            | ErrorCode::SystemIoFailure
            | ErrorCode::OutOfMemory
            | ErrorCode::FileLockingProtocolFailed,
        ) => error.to_string(),
        _ => format!("it is not a saved world, or is damaged ({error})"),
    }
}
