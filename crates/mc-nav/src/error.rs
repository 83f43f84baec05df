//! The crate's error type and the checks that produce it.

use glam::DVec3;
use mc_field::internal::checked_point;

/// Why a call was refused. That there is no route is a [`Status`](crate::Status), not an error.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains its fields")]
pub enum Error {
    /// A setting or an argument is NaN or out of its range.
    #[error(transparent)]
    Setting(#[from] mc_field::SettingError),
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
    /// The world has changed since the graph's last update.
    #[error("the graph is behind the world; call its `update` first")]
    Behind,
    /// A plan would build with what its agent may not walk on.
    #[error(
        "the profile forbids material {material}; choose another to build with, or make building's cost infinite"
    )]
    #[non_exhaustive]
    ForbiddenMaterial { material: u8 },
}

pub(crate) fn check_point(name: &'static str, point: DVec3) -> Result<DVec3, Error> {
    Ok(checked_point(name, point, 1e15)?)
}
