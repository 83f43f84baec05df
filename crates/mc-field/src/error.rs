//! The crate's error type and the checks that produce it.

use crate::Region;

/// The most samples along one axis of a grid, region or heightmap.
pub(crate) const MAX_SIDE: usize = 1 << 16;
/// The most samples that one grid holds.
pub(crate) const MAX_SAMPLES: u64 = 1 << 32;

/// What can be wrong with a grid, a region or a field's settings.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains its fields")]
pub enum Error {
    /// One of the dimensions is zero.
    #[error("a {} grid is empty; every side needs at least one sample", Dims(*dims))]
    #[non_exhaustive]
    Empty { dims: [usize; 3] },
    /// A side is over 65,536 samples, or the whole over 2³².
    #[error(
        "a {} grid is too large: the limits are 65,536 samples a side and 4,294,967,296 in all",
        Dims(*dims)
    )]
    #[non_exhaustive]
    TooLarge { dims: [usize; 3] },
    /// The allocator refused the grid.
    #[error("there is not enough memory for a {} grid", Dims(*dims))]
    #[non_exhaustive]
    OutOfMemory { dims: [usize; 3] },
    /// A slice does not have one element per sample.
    #[error(
        "a {} grid needs {} {what}, but {actual} were given; check the dimensions",
        Dims(*dims), dims.iter().product::<usize>()
    )]
    #[non_exhaustive]
    WrongLength { what: &'static str, dims: [usize; 3], actual: usize },
    /// A region reaches past [`Region::MAX_COORDINATE`].
    #[error("the region reaches coordinate {coordinate}; the limit is ±{}", Region::MAX_COORDINATE)]
    #[non_exhaustive]
    TooFar { coordinate: i64 },
    /// A height is NaN or infinite.
    #[error("the height in column {column}, row {row} is {value}; replace it with a finite one")]
    #[non_exhaustive]
    NotFinite { column: usize, row: usize, value: f32 },
    /// A setting is NaN or out of its range.
    #[error(transparent)]
    Setting(#[from] crate::SettingError),
    /// A shape has no direction where it needs one, or is built wrongly.
    #[error("the shape is invalid: {reason}")]
    #[non_exhaustive]
    Shape { reason: &'static str },
    /// A failure in a [`Field`](crate::Field) implemented outside this crate.
    #[error(transparent)]
    Custom(Box<dyn std::error::Error + Send + Sync>),
}

/// Displays dimensions as `4x5x6`.
pub(crate) struct Dims(pub(crate) [usize; 3]);

impl std::fmt::Display for Dims {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [x, y, z] = self.0;
        write!(f, "{x}x{y}x{z}")
    }
}

/// The number of samples in a grid of these dimensions, if such a grid is allowed.
pub(crate) fn sample_count(dims: [usize; 3]) -> Result<usize, Error> {
    check_sides(dims)?;
    let count: u64 = dims.iter().map(|&side| side as u64).product();
    usize::try_from(count).ok().filter(|_| count <= MAX_SAMPLES).ok_or(Error::TooLarge { dims })
}

pub(crate) fn check_sides(dims: [usize; 3]) -> Result<(), Error> {
    if dims.contains(&0) {
        return Err(Error::Empty { dims });
    }
    if dims.iter().any(|&side| side > MAX_SIDE) {
        return Err(Error::TooLarge { dims });
    }
    Ok(())
}

pub(crate) fn check_length(
    what: &'static str,
    dims: [usize; 3],
    actual: usize,
) -> Result<(), Error> {
    if sample_count(dims)? == actual {
        Ok(())
    } else {
        Err(Error::WrongLength { what, dims, actual })
    }
}

/// A zeroed buffer with one element per sample.
pub(crate) fn allocate<T: bytemuck::Zeroable>(dims: [usize; 3]) -> Result<Vec<T>, Error> {
    bytemuck::try_zeroed_vec(sample_count(dims)?).map_err(|()| Error::OutOfMemory { dims })
}
