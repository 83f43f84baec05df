//! Why a mesh could not be made.

/// Why a mesh could not be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains its fields")]
pub enum Error {
    /// The grid is too thin to hold a cell inside its padding.
    #[error(
        "a {}x{}x{} grid has no cells; every side needs at least {needed} samples",
        dims[0], dims[1], dims[2]
    )]
    #[non_exhaustive]
    NoCells { dims: [usize; 3], needed: usize },
    /// A sample is NaN or infinite.
    #[error(
        "the sample at x = {}, y = {}, z = {} is {value}; replace it with a finite number",
        at[0], at[1], at[2]
    )]
    #[non_exhaustive]
    NotFinite { at: [i64; 3], value: f32 },
    /// All samples are on one side of the iso level, and
    /// [`require_surface`](crate::MeshSettings::require_surface) is set.
    #[error(
        "there is no surface at iso level {iso}: the samples range from {min} to {max}; choose a level between them"
    )]
    #[non_exhaustive]
    NoSurface { iso: f32, min: f32, max: f32 },
    /// The mesh has more vertices or indices than a `u32` counts.
    #[error(
        "the mesh needs more than {limit} vertices or indices, too many for u32; mesh the volume in parts"
    )]
    #[non_exhaustive]
    TooLarge { limit: usize },
    /// The allocator refused the output.
    #[error("there is not enough memory for {bytes} bytes of mesh; mesh the volume in parts")]
    #[non_exhaustive]
    OutOfMemory { bytes: u64 },
    /// A setting is NaN or out of its range.
    #[error(transparent)]
    Setting(#[from] mc_field::SettingError),
    /// The parts given for a [`Mesh`](crate::Mesh) do not fit together.
    #[error("the mesh is invalid: {reason}")]
    #[non_exhaustive]
    Invalid { reason: String },
    /// The GPU failed.
    #[cfg(feature = "gpu")]
    #[error(transparent)]
    Gpu(#[from] crate::GpuError),
    /// A field could not be sampled.
    #[error(transparent)]
    Field(#[from] mc_field::Error),
}
