//! Why the GPU could not mesh.

/// Why the GPU could not mesh. The CPU mesher may still succeed on the same input.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains its fields")]
pub enum GpuError {
    /// The system has no adapter, or it gave no device.
    #[error(
        "no GPU adapter is available ({reason}); install the graphics card's driver, or for a software adapter on Debian, mesa-vulkan-drivers"
    )]
    #[non_exhaustive]
    NoAdapter { reason: String },
    /// The device is too limited for the shaders, or for the workgroup size.
    #[error("the GPU mesher needs {limit} of at least {needed}, but the device has {allowed}")]
    #[non_exhaustive]
    Limit { limit: &'static str, needed: u64, allowed: u64 },
    /// The device was reset, unplugged or destroyed. Nothing made from it works any more.
    #[error("the GPU device was lost; make a new mesher")]
    DeviceLost,
    /// A buffer could not be allocated.
    #[error("the GPU is out of memory; mesh fewer or smaller grids at a time")]
    OutOfMemory,
    /// wgpu or the driver refused the work.
    #[error("the GPU refused the work: {reason}")]
    #[non_exhaustive]
    Refused { reason: String },
}

impl GpuError {
    pub(super) fn of(error: wgpu::Error) -> Self {
        match error {
            wgpu::Error::OutOfMemory { .. } => Self::OutOfMemory,
            other => Self::Refused { reason: other.to_string() },
        }
    }
}
