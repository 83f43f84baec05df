//! The GPU mesher: classify, scan, emit.
//!
//! The first submission counts each word's vertices and triangles and sums them, which numbers
//! every vertex before any is made. The CPU reads the totals and sizes the output, and the second
//! submission fills it. No atomic operation is involved, so the order is the same on every run.

mod assemble;
mod auto;
mod batch;
mod buffer;
mod context;
mod error;
mod page;
mod plan;
mod resident;
mod run;
mod settings;
#[cfg(test)]
mod tests;
mod timer;
mod upload;

use std::sync::Arc;

use mc_field::{AnyGrid, Field, Region};

use crate::field::{self, Tile};
use crate::{Error, Mesh, MeshSettings};
pub use auto::{AutoMesher, Backend};
pub use batch::GpuBatch;
use context::Context;
pub use error::GpuError;
use plan::Input;
pub use resident::{GpuDraw, ResidentBatch};
use run::Run;
pub use settings::{GpuSettings, GpuStats};

/// How many pages of one large grid are on the GPU at once: about 16 million samples.
const PAGES_AT_ONCE: usize = 12;
const TILES_AT_ONCE: usize = 32;

/// Meshes grids in compute shaders, with the same result as [`Mesher`](crate::Mesher).
///
/// The vertices, triangles and materials are the CPU's, in another order that is the same on every
/// run. A clone shares the device and the pipelines, and has buffers of its own.
///
/// ```no_run
/// use mc_mesh::{GpuMesher, Grid, Mesh, MeshSettings};
///
/// let slope = Grid::from_fn([200; 3], |[x, y, _]| y as f32 - 0.3 * x as f32 - 20.0)?;
/// let mut mesh = Mesh::new();
/// GpuMesher::new()?.mesh(&slope, &MeshSettings::new(), &mut mesh)?;
/// # Ok::<(), mc_mesh::Error>(())
/// ```
#[derive(Debug)]
pub struct GpuMesher(GpuBatch);

impl Clone for GpuMesher {
    fn clone(&self) -> Self {
        Self(self.batch())
    }
}

impl GpuMesher {
    /// A mesher with a device of its own, on the system's fastest adapter. wgpu's environment
    /// variables, such as `WGPU_BACKEND`, are honoured.
    pub fn new() -> Result<Self, Error> {
        Self::with_settings(&GpuSettings::new())
    }

    /// [`new`](Self::new), with other settings.
    pub fn with_settings(settings: &GpuSettings) -> Result<Self, Error> {
        let (device, queue) = context::own_device(settings)?;
        Self::with_device(&device, &queue, settings)
    }

    /// A mesher on the game's device and its queue. It needs no optional feature, keeps to the
    /// device's limits, and leaves its error and loss handlers alone.
    pub fn with_device(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        settings: &GpuSettings,
    ) -> Result<Self, Error> {
        Ok(Self(GpuBatch::new(Run::new(Arc::new(Context::new(device, queue, settings)?), false))))
    }

    /// The device. Its `adapter_info` names the adapter.
    pub fn device(&self) -> &wgpu::Device {
        &self.0.run.context.device
    }

    /// An empty batch whose meshes are read back.
    pub fn batch(&self) -> GpuBatch {
        GpuBatch::new(Run::new(Arc::clone(&self.0.run.context), false))
    }

    /// An empty batch whose meshes stay on the GPU.
    pub fn resident_batch(&self) -> ResidentBatch {
        ResidentBatch(Run::new(Arc::clone(&self.0.run.context), true))
    }

    /// As [`Mesher::mesh`](crate::Mesher::mesh), blocking until it is done. A large grid goes
    /// through the GPU a part at a time, so it need not fit there.
    pub fn mesh<'a>(
        &mut self,
        grid: impl Into<AnyGrid<'a>>,
        settings: &MeshSettings,
        out: &mut Mesh,
    ) -> Result<(), Error> {
        let (inputs, GpuBatch { run, assembler, .. }) =
            ([Input::new(grid.into(), settings)], &mut self.0);
        let result = batch::prepare(run, &inputs, false).and_then(|pieces| {
            let mut pages = run.context.limits.pages(&pieces).peekable();
            while pages.peek().is_some() {
                run.start(&inputs, pages.by_ref().take(PAGES_AT_ONCE))?;
                run.advance(true)?;
                assembler.collect(run, std::slice::from_mut(out))?;
            }
            Ok(())
        });
        result.inspect_err(|_| out.clear())
    }

    /// As [`Mesher::mesh_field`](crate::Mesher::mesh_field). The field is sampled on the CPU.
    pub fn mesh_field(
        &mut self,
        field: &(impl Field + ?Sized),
        region: Region,
        settings: &MeshSettings,
        out: &mut Mesh,
    ) -> Result<(), Error> {
        field::mesh(field, region, settings, TILES_AT_ONCE, out, |tiles, joined| {
            let input = |tile: &'_ Tile| -> Result<(), Error> {
                upload::check(Input::new(tile.grid, &tile.settings))
                    .map_err(|error| tile.locate(error))
            };
            let inputs: Vec<_> = tiles
                .iter()
                .map(|tile| Input { grid: tile.grid, settings: &tile.settings, frame: tile.frame })
                .collect();
            // Only a check of each tile by itself tells which one a bad sample is in.
            self.0
                .submit_inputs(&inputs)
                .or_else(|error| tiles.iter().try_for_each(input).and(Err(error)))?;
            self.0.wait()?.iter().try_for_each(|mesh| joined.append(mesh, [0.0; 3]))
        })
    }

    /// What the last call of [`mesh`](Self::mesh) took.
    pub fn stats(&self) -> GpuStats {
        self.0.stats()
    }
}
