//! Choosing between the CPU and the GPU.

use mc_field::AnyGrid;

use super::{GpuError, GpuMesher};
use crate::{Error, Mesh, MeshSettings, Mesher};

/// Where a mesh was made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// By [`Mesher`].
    Cpu,
    /// By [`GpuMesher`].
    Gpu,
}

/// Meshes large grids on a graphics card if there is one, and everything else on the CPU.
///
/// If the GPU fails, that grid and all later ones are meshed on the CPU.
#[derive(Debug)]
pub struct AutoMesher {
    cpu: Mesher,
    /// Absent until a grid is large enough to look for an adapter.
    gpu: Option<Result<GpuMesher, GpuError>>,
    gpu_from: usize,
    software: bool,
}

impl Default for AutoMesher {
    fn default() -> Self {
        Self::new()
    }
}

impl AutoMesher {
    /// A mesher that makes a device of its own when it first has a use for one.
    pub fn new() -> Self {
        Self { cpu: Mesher::new(), gpu: None, gpu_from: 1 << 24, software: false }
    }

    /// A mesher that uses `gpu` for large grids.
    pub fn with_gpu(gpu: GpuMesher) -> Self {
        Self { gpu: Some(Ok(gpu)), ..Self::new() }
    }

    /// Sets how many samples make a grid large. Default 256³.
    #[must_use]
    pub fn gpu_from(self, samples: usize) -> Self {
        Self { gpu_from: samples, ..self }
    }

    /// Sets whether a software adapter counts as a graphics card. Default `false`: it is slower
    /// than the CPU mesher at every size.
    #[must_use]
    pub fn allow_software(self, software: bool) -> Self {
        Self { software, ..self }
    }

    /// As [`Mesher::mesh`], and says where it was done.
    pub fn mesh<'a>(
        &mut self,
        grid: impl Into<AnyGrid<'a>>,
        settings: &MeshSettings,
        out: &mut Mesh,
    ) -> Result<Backend, Error> {
        let grid = grid.into();
        if grid.dims().iter().product::<usize>() >= self.gpu_from {
            let slot = self.gpu.get_or_insert_with(|| {
                GpuMesher::new().map_err(|error| match error {
                    Error::Gpu(error) => error,
                    other => GpuError::Refused { reason: other.to_string() },
                })
            });
            if let Ok(gpu) = slot
                && (self.software
                    || gpu.device().adapter_info().device_type != wgpu::DeviceType::Cpu)
            {
                match gpu.mesh(grid, settings, out) {
                    Err(Error::Gpu(error)) => *slot = Err(error),
                    result => return result.map(|()| Backend::Gpu),
                }
            }
        }
        self.cpu.mesh(grid, settings, out).map(|()| Backend::Cpu)
    }

    /// Why the GPU was given up, if it was.
    pub fn gpu_error(&self) -> Option<&GpuError> {
        self.gpu.as_ref()?.as_ref().err()
    }
}
