//! How the GPU is used, and what it reports.

use std::time::Duration;

/// The settings of a [`GpuMesher`](super::GpuMesher). None of them changes the surface.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct GpuSettings {
    pub(super) workgroup_size: u32,
    pub(super) timestamps: bool,
}

impl Default for GpuSettings {
    fn default() -> Self {
        Self::new()
    }
}

impl GpuSettings {
    /// Workgroups of 64, and no timestamps.
    pub const fn new() -> Self {
        Self { workgroup_size: 64, timestamps: false }
    }

    /// Sets the invocations in a workgroup: from 1 to the device's limit, which is 256 by default.
    pub fn workgroup_size(self, workgroup_size: u32) -> Self {
        Self { workgroup_size, ..self }
    }

    /// Measures [`GpuStats::compute`] and the GPU's side of the copies, if the device has timestamp queries.
    pub fn timestamps(self, timestamps: bool) -> Self {
        Self { timestamps, ..self }
    }
}

/// What one batch, or one call of [`GpuMesher::mesh`](super::GpuMesher::mesh), took.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct GpuStats {
    /// How often the CPU needed a result from the GPU before it could go on.
    pub waits: u32,
    /// Buffers that had to be made or grown. Zero once warm.
    pub buffers_created: u32,
    /// The size of all buffers held.
    pub bytes_held: u64,
    /// Bytes sent to the GPU.
    pub bytes_uploaded: u64,
    /// Bytes read back.
    pub bytes_read: u64,
    /// The time spent checking and copying samples.
    pub upload: Duration,
    /// The time in shaders, if [timestamps](GpuSettings::timestamps) were read back with a mesh.
    pub compute: Option<Duration>,
    /// The time spent copying and unpacking meshes.
    pub read_back: Duration,
}
