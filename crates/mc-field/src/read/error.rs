//! Why a file could not be read.

use std::path::{Path, PathBuf};

use crate::error::Dims;
use crate::internal::Grouped;

/// A file that could not be read, and why.
#[derive(Debug, thiserror::Error)]
#[error("{}: {kind}", path.display())]
pub struct ReadError {
    path: PathBuf,
    kind: ReadErrorKind,
}

impl ReadError {
    pub(super) fn new(path: &Path, kind: ReadErrorKind) -> Self {
        Self { path: path.to_owned(), kind }
    }

    /// The file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What is wrong with it.
    pub fn kind(&self) -> &ReadErrorKind {
        &self.kind
    }
}

/// The cause of a [`ReadError`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains its fields")]
pub enum ReadErrorKind {
    /// The operating system could not read it.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// It does not follow its format, or is cut short.
    #[error("{reason}")]
    #[non_exhaustive]
    Malformed { reason: String },
    /// It may be valid, but is not something that this reader takes.
    #[error("{reason}")]
    #[non_exhaustive]
    Unsupported { reason: String },
    /// It has no header, and the reader was not told its dimensions or its sample type.
    #[error("it has {} bytes and no header, so its dimensions and sample type must be given", Grouped(*bytes))]
    #[non_exhaustive]
    NeedsLayout { bytes: u64 },
    /// Its data is longer or shorter than its dimensions say.
    #[error(
        "it has {} bytes of data, but {} {number} samples need {}",
        Grouped(*actual), Dims(*dims), Grouped(*expected)
    )]
    #[non_exhaustive]
    WrongSize { dims: [usize; 3], number: String, expected: u64, actual: u64 },
    /// It is larger than [`Reader::max_bytes`](crate::Reader::max_bytes).
    #[error("its samples need {} bytes, and the limit is {}", Grouped(*bytes), Grouped(*limit))]
    #[non_exhaustive]
    OverLimit { bytes: u64, limit: u64 },
    /// Its samples do not make a valid grid or heightmap.
    #[error(transparent)]
    Grid(#[from] crate::Error),
}
