//! The crate's error type and the checks that produce it.

use std::path::PathBuf;

use glam::DVec3;
use mc_field::internal::{Figure, checked_point};

/// The farthest from the origin that anything may be, in metres.
pub(crate) const MAX_COORDINATE: f64 = 1e9;

/// Why a call was refused. That there is no route is a [`Status`](crate::Status), not an error.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains its fields")]
pub enum Error {
    /// A setting or an argument is NaN or out of its range.
    #[error(transparent)]
    Setting(#[from] mc_field::SettingError),
    /// Triangles that were given are not valid.
    #[error("{reason}")]
    #[non_exhaustive]
    Geometry { reason: String },
    /// The rules contradict themselves.
    #[error("{reason}")]
    #[non_exhaustive]
    Rules { reason: String },
    /// A method or a group is not in the rules.
    #[error("there is no {what} {name:?}; the rules have {}", known.join(", "))]
    #[non_exhaustive]
    Unknown { what: &'static str, name: String, known: Vec<String> },
    /// A size of agent is not valid, or the navmesh has none of that name.
    #[error("size {name:?}: {reason}")]
    #[non_exhaustive]
    Size { name: String, reason: String },

    /// The level has no ground with room for the agent.
    #[error(
        "nothing is walkable: {floors} of {triangles} triangles are level enough and face up, in a level of \
         {:.3} x {:.3} x {:.3} m; check its up axis and its scale", Figure(size.x), Figure(size.y), Figure(size.z)
    )]
    #[non_exhaustive]
    NothingWalkable { triangles: usize, floors: usize, size: DVec3 },
    /// The level is past one of the limits on its size.
    #[error("the level has {count:.0} {what}, and the limit is {limit}; {advice}")]
    #[non_exhaustive]
    TooLarge { what: &'static str, count: f64, limit: usize, advice: &'static str },
    /// The allocator refused a level's triangles.
    #[error("there is not enough memory for {triangles} triangles")]
    #[non_exhaustive]
    OutOfMemory { triangles: usize },
    /// A tile or a filter was made for another navmesh, or a world is unlike the one followed.
    #[error("this {what} belongs to another navmesh")]
    #[non_exhaustive]
    Foreign { what: &'static str },
    /// The world could not be read.
    #[error(transparent)]
    World(#[from] mc_chunks::Error),
    /// A file cannot be read or written. The reason names the place in it.
    #[error("{}: {reason}", path.display())]
    #[non_exhaustive]
    File { path: PathBuf, reason: String },
    /// The navmesh has changed since a flow field was made from it, or the filter is another.
    #[error("the flow field is out of date; call its `update` with this navmesh and filter")]
    Stale,
    /// An agent cannot be put at a point.
    #[error("({:.2}, {:.2}, {:.2}) is off the navmesh: {reason}", point.x, point.y, point.z)]
    #[non_exhaustive]
    OffMesh { point: DVec3, reason: String },
    /// A handle names no agent of this crowd.
    #[error("the handle names no agent: {reason}")]
    #[non_exhaustive]
    NoAgent { reason: &'static str },
    /// Bytes are not those of a saved crowd, or not of one for this navmesh's rules.
    #[error("the saved crowd cannot be read: {reason}")]
    #[non_exhaustive]
    SavedCrowd { reason: String },
    /// Bytes are not those of saved props, or not of ones for this navmesh's rules.
    #[error("the saved props cannot be read: {reason}")]
    #[non_exhaustive]
    SavedProps { reason: String },
    /// The tiles of a level or of a world would not fit in memory, so none was put in.
    #[error("there is not enough memory for {tiles} tiles of navmesh, which need about {} MB; cover less ground", bytes / 1_000_000)]
    #[non_exhaustive]
    NoRoom { tiles: usize, bytes: u64 },
}

#[cfg(any(
    feature = "obj",
    feature = "gltf",
    feature = "toml",
    feature = "navmesh",
    feature = "json"
))]
impl Error {
    pub(crate) fn file(path: &std::path::Path, reason: impl ToString) -> Self {
        Self::File { path: path.to_owned(), reason: reason.to_string() }
    }
}

pub(crate) fn check_count(
    what: &'static str,
    count: f64,
    limit: usize,
    advice: &'static str,
) -> Result<(), Error> {
    if count <= limit as f64 { Ok(()) } else { Err(Error::TooLarge { what, count, limit, advice }) }
}

pub(crate) fn check_point(name: &'static str, point: DVec3) -> Result<DVec3, Error> {
    Ok(checked_point(name, point, MAX_COORDINATE)?)
}

pub(crate) fn is_in_range(point: DVec3) -> bool {
    point.abs().cmple(DVec3::splat(MAX_COORDINATE)).all()
}
