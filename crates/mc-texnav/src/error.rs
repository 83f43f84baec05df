//! The crate's error type and the checks that produce it.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use glam::DVec3;

/// The farthest from the origin that anything may be, in metres.
pub(crate) const MAX_COORDINATE: f64 = 1e9;

/// Why a call was refused. That there is no route is a [`Status`](crate::Status), not an error.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains its fields")]
pub enum Error {
    /// A setting or an argument is NaN or out of its range.
    #[error("{name} is {value:?}, but must be from {min:?} to {max:?}")]
    #[non_exhaustive]
    Setting { name: &'static str, value: f64, min: f64, max: f64 },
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
    /// The level has no ground with room for the agent.
    #[error(
        "nothing is walkable: {floors} of {triangles} triangles are level enough and face up, in a level of \
         {:.3} x {:.3} x {:.3} m; check its up axis and its scale", size.x, size.y, size.z
    )]
    #[non_exhaustive]
    NothingWalkable { triangles: usize, floors: usize, size: DVec3 },
    /// The level covers more tiles than one call builds.
    #[error(
        "the level covers about {tiles:.3e} tiles, and the limit is {limit}; check its scale, or use larger tiles"
    )]
    #[non_exhaustive]
    TooLarge { tiles: f64, limit: usize },
    /// A tile or a filter was made for another navmesh, or a world is unlike the one followed.
    #[error("this {what} belongs to another navmesh")]
    #[non_exhaustive]
    Foreign { what: &'static str },
    /// The world's samples could not be read, or an agent could not find its feet in them.
    #[error(transparent)]
    World(#[from] mc_nav::Error),
    /// A file cannot be read or written. The reason names the place in it.
    #[error("{}: {reason}", path.display())]
    #[non_exhaustive]
    File { path: PathBuf, reason: String },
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

/// The bytes of a regular file. Anything else, such as a device that a level names, may never end.
#[cfg(any(
    feature = "obj",
    feature = "gltf",
    feature = "toml",
    feature = "navmesh",
    feature = "json"
))]
pub(crate) fn read_file(path: &std::path::Path) -> Result<Vec<u8>, Error> {
    match std::fs::metadata(path) {
        Ok(metadata) if !metadata.is_file() => Err(Error::file(path, "it is not a regular file")),
        _ => std::fs::read(path).map_err(|error| Error::file(path, error)),
    }
}

impl From<mc_chunks::Error> for Error {
    fn from(error: mc_chunks::Error) -> Self {
        Self::World(error.into())
    }
}

pub(crate) fn check_setting(
    name: &'static str,
    value: f64,
    range: RangeInclusive<f64>,
) -> Result<f64, Error> {
    if range.contains(&value) {
        Ok(value)
    } else {
        Err(Error::Setting { name, value, min: *range.start(), max: *range.end() })
    }
}

pub(crate) fn check_point(name: &'static str, point: DVec3) -> Result<DVec3, Error> {
    point
        .to_array()
        .into_iter()
        .try_for_each(|c| check_setting(name, c, -MAX_COORDINATE..=MAX_COORDINATE).map(drop))?;
    Ok(point)
}

pub(crate) fn is_in_range(point: DVec3) -> bool {
    point.abs().cmple(DVec3::splat(MAX_COORDINATE)).all()
}
