//! Meshing chunks on the GPU, many to a submission.

use std::sync::{Arc, Mutex, OnceLock};

use mc_mesh::{GpuBatch, GpuError, GpuMesher, MeshSettings};

use super::ChunkMeshes;
use super::making::{Made, placed, read};
use crate::ChunkKey;
use crate::jobs::{self, lock};
use crate::reading::{Source, Sources, with_buffer};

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
        self.maker.gpu = gpu.map(|mesher| {
            Arc::new(Gpu { mesher, spare: Mutex::default(), error: OnceLock::new() })
        });
    }

    /// Why the CPU has taken over from the GPU, if it has.
    pub fn gpu_error(&self) -> Option<&GpuError> {
        self.maker.gpu.as_ref()?.error.get()
    }
}

impl Gpu {
    pub(super) fn works(&self) -> bool {
        self.error.get().is_none()
    }

    /// The chunks' meshes, or `None` if the CPU must make them.
    pub(super) fn make<'a>(
        &self,
        sources: &Sources,
        find: &(impl Fn(ChunkKey) -> Source<'a> + Sync),
        keys: &[ChunkKey],
        parallel: bool,
        settings: &MeshSettings,
    ) -> Option<Vec<Made>> {
        if !self.works() {
            return None;
        }
        let mut made = Vec::with_capacity(keys.len());
        for keys in keys.chunks(CHUNKS_AT_ONCE) {
            let grids = jobs::map_all(parallel, keys, |&key| {
                jobs::guarded(|| {
                    with_buffer(|buffer| {
                        read(sources, find, key, buffer)?
                            .then(|| Ok(buffer.grid()?.to_grid()))
                            .transpose()
                    })
                })
            });
            let mut batch = lock(&self.spare).pop().unwrap_or_else(|| self.mesher.batch());
            let submitted =
                batch.submit(grids.iter().flatten().flatten().map(|grid| (grid, settings)));
            let mut meshes = match submitted.and_then(|()| batch.wait()) {
                Ok(meshes) => meshes.iter(),
                Err(mc_mesh::Error::Gpu(error)) => {
                    self.error.get_or_init(|| error);
                    return None;
                }
                // The CPU will say which chunk it is about.
                Err(_) => return None,
            };
            for (&key, grid) in keys.iter().zip(grids) {
                made.push((
                    key,
                    grid.map(|grid| placed(sources, key, grid.and_then(|_| meshes.next())?)),
                ));
            }
            lock(&self.spare).push(batch);
        }
        Some(made)
    }
}
