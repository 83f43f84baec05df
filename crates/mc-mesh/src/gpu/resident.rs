//! Meshes that stay on the GPU.

use mc_field::AnyGrid;

use super::GpuStats;
use super::batch::prepare;
use super::page::DRAW_BYTES;
use super::plan::{Input, VERTEX_BYTES};
use super::run::Run;
use crate::{Error, MeshSettings};

/// Grids that are meshed together into vertex and index buffers, ready to draw. Only sixteen bytes a
/// chunk are read back, to size the buffers.
///
/// Submitting again reuses the buffers, so keep two batches to draw one while the other is made.
///
/// ```no_run
/// # fn draw(batch: &mc_mesh::ResidentBatch, pass: &mut mc_mesh::wgpu::RenderPass<'_>) {
/// for draw in batch.draws() {
///     // Set the transform of grid number `draw.grid` here.
///     draw.record(pass);
/// }
/// # }
/// ```
#[derive(Debug)]
pub struct ResidentBatch(pub(super) Run);

/// One indirect draw. A grid has one for each piece with a surface, and up to 64³ cells are one piece.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct GpuDraw<'a> {
    /// Which of the submitted grids it is part of.
    pub grid: usize,
    /// The vertex buffer, laid out as [`ResidentBatch::VERTEX_LAYOUT`]. Other draws may share it.
    pub vertices: wgpu::BufferSlice<'a>,
    /// The index buffer, of `u32`s.
    pub indices: wgpu::BufferSlice<'a>,
    /// The arguments for `draw_indexed_indirect`, which pick its part of both.
    pub arguments: wgpu::BufferSlice<'a>,
    /// How many triangles it draws.
    pub triangles: u32,
}

impl GpuDraw<'_> {
    /// Binds the vertices to slot 0 and the indices, and draws.
    pub fn record(&self, pass: &mut wgpu::RenderPass<'_>) {
        pass.set_vertex_buffer(0, self.vertices);
        pass.set_index_buffer(self.indices, wgpu::IndexFormat::Uint32);
        pass.draw_indexed_indirect(self.arguments.buffer(), self.arguments.offset());
    }
}

impl ResidentBatch {
    /// The position at location 0, the normal at 1 and the material id at 2. The last two are zero
    /// where the settings or the grid have none.
    pub const VERTEX_LAYOUT: wgpu::VertexBufferLayout<'static> = wgpu::VertexBufferLayout {
        array_stride: VERTEX_BYTES,
        step_mode: wgpu::VertexStepMode::Vertex,
        attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Uint8],
    };

    /// As [`GpuBatch::submit`](super::GpuBatch::submit).
    pub fn submit<'a, G: Into<AnyGrid<'a>>>(
        &mut self,
        grids: impl IntoIterator<Item = (G, &'a MeshSettings)>,
    ) -> Result<(), Error> {
        let inputs: Vec<_> =
            grids.into_iter().map(|(grid, settings)| Input::new(grid, settings)).collect();
        let pieces = prepare(&mut self.0, &inputs, true)?;
        Ok(self.0.start(&inputs, self.0.context.limits.pages(&pieces))?)
    }

    /// Moves the work along without waiting, and says whether the [`draws`](Self::draws) can be used.
    pub fn poll(&mut self) -> Result<bool, Error> {
        self.0.advance(false)?;
        Ok(!self.0.is_busy())
    }

    /// Blocks until the [`draws`](Self::draws) can be used.
    pub fn wait(&mut self) -> Result<(), Error> {
        Ok(self.0.advance(true)?)
    }

    /// The draws, in the order of their grids. None until the work has finished, or after an error.
    pub fn draws(&self) -> impl Iterator<Item = GpuDraw<'_>> {
        self.0.pages().iter().flat_map(|page| {
            let [middle, end] = page.output_bytes();
            let pieces = (0..).zip(page.pieces.iter().zip(&page.spans));
            pieces.filter(|(_, (_, span))| span.triangles > 0).map(move |(index, (piece, span))| {
                GpuDraw {
                    grid: piece.input,
                    vertices: page.output().slice(..middle),
                    indices: page.output().slice(..end),
                    arguments: page.draws().slice(index * DRAW_BYTES..(index + 1) * DRAW_BYTES),
                    triangles: span.triangles,
                }
            })
        })
    }

    /// What the batch has taken since it was last submitted.
    pub fn stats(&self) -> GpuStats {
        self.0.stats
    }
}
