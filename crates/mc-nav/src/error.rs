//! The crate's error type and the checks that produce it.

use std::ops::RangeInclusive;

use glam::DVec3;

/// Why a call was refused. That there is no route is a [`Status`](crate::Status), not an error.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains its fields")]
pub enum Error {
    /// A setting or an argument is NaN or out of its range.
    #[error("{name} is {value:?}, but must be from {min:?} to {max:?}")]
    #[non_exhaustive]
    Setting { name: &'static str, value: f64, min: f64, max: f64 },
    /// More is loaded than one graph can hold.
    #[error("the graph needs more than {limit} {what}; load less of the world")]
    #[non_exhaustive]
    TooLarge { what: &'static str, limit: usize },
    /// The graph has changed since a flow field was made from it.
    #[error("the flow field is out of date; call its `update` after the graph's")]
    Stale,
    /// The world could not be read.
    #[error(transparent)]
    World(#[from] mc_chunks::Error),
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
        .try_for_each(|c| check_setting(name, c, -1e15..=1e15).map(drop))?;
    Ok(point)
}
