//! Meshing chunks on the GPU, many to a submission.

use std::sync::{Arc, Mutex, OnceLock};

use mc_mesh::{GpuBatch, GpuError, GpuMesher, Grid, Mesh, MeshSettings};

use super::making::Maker;
use crate::jobs::lock;
use crate::{ChunkMeshes, DetailMeshes};

pub(super) const CHUNKS_AT_ONCE: usize = 64;

#[derive(Debug)]
pub(super) struct Gpu {
    mesher: GpuMesher,
    spare: Mutex<Vec<GpuBatch>>,
    error: OnceLock<GpuError>,
}

impl ChunkMeshes {
    /// Makes meshes on `gpu` from now on, or with `None` on the CPU. Those already made stay, and
    /// meet the new ones as [`GpuMesher`] describes.
    ///
    /// If the GPU fails, the CPU takes over and no chunk is lost.
    pub fn set_gpu(&mut self, gpu: Option<GpuMesher>) {
        self.maker.set_gpu(gpu);
    }

    /// Why the CPU has taken over from the GPU, if it has.
    pub fn gpu_error(&self) -> Option<&GpuError> {
        self.maker.gpu.as_ref()?.error.get()
    }
}

impl DetailMeshes {
    /// As [`ChunkMeshes::set_gpu`]. Seams are closed on the CPU.
    pub fn set_gpu(&mut self, gpu: Option<GpuMesher>) {
        self.maker.set_gpu(gpu);
    }

    /// Why the CPU has taken over from the GPU, if it has.
    pub fn gpu_error(&self) -> Option<&GpuError> {
        self.maker.gpu.as_ref()?.error.get()
    }
}

impl Maker {
    fn set_gpu(&mut self, gpu: Option<GpuMesher>) {
        self.gpu = gpu.map(|mesher| {
            Arc::new(Gpu { mesher, spare: Mutex::default(), error: OnceLock::new() })
        });
    }
}

impl Gpu {
    pub(super) fn works(&self) -> bool {
        self.error.get().is_none()
    }

    /// The grids' meshes, or `None` if the CPU must make them. It can also say which grid is bad.
    pub(super) fn mesh<'a>(
        &self,
        grids: impl Iterator<Item = (&'a Grid, &'a MeshSettings)>,
    ) -> Option<Vec<Mesh>> {
        let mut batch =
            self.works().then(|| lock(&self.spare).pop().unwrap_or_else(|| self.mesher.batch()))?;
        let meshes = batch.submit(grids).and_then(|()| batch.wait().map(<[Mesh]>::to_vec));
        match &meshes {
            Err(mc_mesh::Error::Gpu(error)) => _ = self.error.set(error.clone()),
            _ => lock(&self.spare).push(batch),
        }
        meshes.ok()
    }
}
