//! The crate's error type and the checks that produce it.

use std::path::PathBuf;

use glam::{DVec3, IVec3};
use mc_field::internal::checked_point;

use crate::{ChunkKey, StoreError};

/// Why the world refused a call.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains its fields")]
pub enum Error {
    /// A setting or an argument is NaN or out of its range.
    #[error(transparent)]
    Setting(#[from] mc_field::SettingError),
    /// A box, a brush or a view distance covers more than one call may.
    #[error("{what} covers {count:.3e} {unit}, and the limit is {limit}; use a smaller one")]
    #[non_exhaustive]
    TooLarge { what: &'static str, count: f64, unit: &'static str, limit: usize },
    /// A sample that was named outright lies outside the world's bounds.
    #[error("sample {at} is outside the world, which spans {min} to {max}")]
    #[non_exhaustive]
    OutOfBounds { at: IVec3, min: IVec3, max: IVec3 },
    /// The generator, or a grid being written, has a NaN or infinite sample.
    #[error("the sample at {at} is {value}; only finite values can be stored")]
    #[non_exhaustive]
    NotFinite { at: IVec3, value: f32 },
    /// The viewer has been removed, or belongs to another world.
    #[error("there is no such viewer in this world")]
    UnknownViewer,
    /// The generator or the store panicked in a background job.
    #[error("a background job panicked: {message}")]
    #[non_exhaustive]
    Panicked { message: String },
    /// The store could not read or write. Unsaved edits are still in memory.
    #[error("the store failed: {0}")]
    Store(StoreError),
    /// A stored chunk is missing, fails its checksum or has a newer format.
    #[error("the stored chunk {} cannot be read: {reason}", key.coords())]
    #[non_exhaustive]
    DamagedChunk { key: ChunkKey, reason: String },
    /// A world file cannot be opened or made.
    #[error("{}: {reason}", path.display())]
    #[non_exhaustive]
    File { path: PathBuf, reason: String },
    /// A world file is from a later release.
    #[error("{} has format version {found}, and this release reads up to {supported}; upgrade to open it", path.display())]
    #[non_exhaustive]
    NewerFormat { path: PathBuf, found: u32, supported: u32 },
    /// A world file holds edits to the output of some other generator.
    #[error("{} was made with {stored}, not {given}; open it with the generator that made it", path.display())]
    #[non_exhaustive]
    OtherGenerator { path: PathBuf, stored: String, given: String },
    /// The generator or a brush's shape is invalid.
    #[error(transparent)]
    Field(#[from] mc_field::Error),
    /// A mesh could not be made.
    #[error(transparent)]
    Mesh(#[from] mc_mesh::Error),
    /// A stored blob fails its checksum or has a newer format.
    #[error("the stored blob {name:?} cannot be read: {reason}")]
    #[non_exhaustive]
    DamagedBlob { name: String, reason: String },
    /// The world's file is no longer as this world left it, so nothing was saved.
    #[error(
        "{}: {reason} since this world opened or saved it, so nothing was saved; the edits are still in memory, and `save_as` keeps them under another name",
        path.display()
    )]
    #[non_exhaustive]
    Conflict { path: PathBuf, reason: &'static str },
    /// The chunks that were asked for would not fit in memory, so none was loaded.
    #[error("there is not enough memory for {chunks} chunks, which need about {} MB; load fewer", bytes / 1_000_000)]
    #[non_exhaustive]
    OutOfMemory { chunks: usize, bytes: u64 },
}

pub(crate) fn check_point(name: &'static str, point: DVec3) -> Result<(), Error> {
    checked_point(name, point, 1e15)?;
    Ok(())
}

pub(crate) fn check_count(
    what: &'static str,
    count: f64,
    unit: &'static str,
    limit: usize,
) -> Result<(), Error> {
    if count <= limit as f64 { Ok(()) } else { Err(Error::TooLarge { what, count, unit, limit }) }
}

impl Error {
    /// A store's failure to commit, unless it is a [`Conflict`](Self::Conflict).
    pub(crate) fn from_store(error: StoreError) -> Self {
        match error.downcast_ref() {
            Some(&Self::Conflict { ref path, reason }) => {
                Self::Conflict { path: path.clone(), reason }
            }
            _ => Self::Store(error),
        }
    }

    /// One of this crate's own errors, if it has passed through a field or a mesher.
    pub(crate) fn unwrapped(self) -> Self {
        match self {
            Self::Field(mc_field::Error::Custom(cause))
            | Self::Mesh(mc_mesh::Error::Field(mc_field::Error::Custom(cause))) => cause
                .downcast()
                .map_or_else(|cause| Self::Field(mc_field::Error::Custom(cause)), |ours| *ours),
            other => other,
        }
    }
}
