//! Many grids in one submission, read back as meshes.

use std::time::Instant;

use mc_field::AnyGrid;

use super::assemble::Assembler;
use super::plan::{Input, Piece};
use super::run::Run;
use super::{GpuStats, upload};
use crate::{Error, Mesh, MeshSettings};

/// Grids that are meshed together and read back. Keep it, and its buffers are reused.
///
/// Any number of batches can be under way at once, from any threads.
///
/// ```no_run
/// # use mc_mesh::{GpuMesher, Grid, MeshSettings};
/// # let (chunks, settings): (Vec<Grid>, _) = (vec![], MeshSettings::new());
/// let mut batch = GpuMesher::new()?.batch();
/// batch.submit(chunks.iter().map(|chunk| (chunk, &settings)))?;
/// while !batch.poll()? {
///     // Draw a frame.
/// }
/// assert_eq!(batch.meshes().len(), chunks.len());
/// # Ok::<(), mc_mesh::Error>(())
/// ```
#[derive(Debug)]
pub struct GpuBatch {
    pub(super) run: Run,
    pub(super) assembler: Assembler,
    meshes: Vec<Mesh>,
    /// How many of `meshes` are being made, and how many are ready.
    coming: usize,
    ready: usize,
}

impl GpuBatch {
    pub(super) fn new(run: Run) -> Self {
        Self { run, assembler: Assembler::default(), meshes: Vec::new(), coming: 0, ready: 0 }
    }

    /// Copies the grids and starts meshing them, each with its settings. It does not wait, and it
    /// replaces whatever the batch held or was doing. One bad grid fails the batch.
    pub fn submit<'a, G: Into<AnyGrid<'a>>>(
        &mut self,
        grids: impl IntoIterator<Item = (G, &'a MeshSettings)>,
    ) -> Result<(), Error> {
        let inputs: Vec<_> =
            grids.into_iter().map(|(grid, settings)| Input::new(grid, settings)).collect();
        self.submit_inputs(&inputs)
    }

    pub(super) fn submit_inputs(&mut self, inputs: &[Input<'_>]) -> Result<(), Error> {
        (self.coming, self.ready) = (0, 0);
        let pieces = prepare(&mut self.run, inputs, false)?;
        self.run.start(inputs, self.run.context.limits.pages(&pieces))?;
        self.coming = inputs.len();
        self.meshes.resize_with(self.coming.max(self.meshes.len()), Mesh::new);
        Ok(())
    }

    /// Moves the work along without waiting, and says whether it has finished. Call it every frame.
    pub fn poll(&mut self) -> Result<bool, Error> {
        self.advance(false)
    }

    /// Blocks until the [`meshes`](Self::meshes) are ready.
    pub fn wait(&mut self) -> Result<&[Mesh], Error> {
        self.advance(true).map(|_| self.meshes())
    }

    fn advance(&mut self, block: bool) -> Result<bool, Error> {
        self.run.advance(block).inspect_err(|_| self.coming = 0)?;
        if !self.run.is_busy() && self.coming > 0 {
            let count = std::mem::take(&mut self.coming);
            self.assembler.collect(&mut self.run, &mut self.meshes)?;
            self.ready = count;
        }
        Ok(!self.run.is_busy())
    }

    /// A mesh for each grid, in order. Empty until the work has finished, and after an error.
    pub fn meshes(&self) -> &[Mesh] {
        &self.meshes[..self.ready]
    }

    /// What the batch has taken since it was last submitted.
    pub fn stats(&self) -> GpuStats {
        self.run.stats
    }
}

/// Readies `run` for `inputs`, checks them, and cuts them into pieces.
pub(super) fn prepare(
    run: &mut Run,
    inputs: &[Input<'_>],
    resident: bool,
) -> Result<Vec<Piece>, Error> {
    run.clear();
    let start = Instant::now();
    inputs.iter().copied().try_for_each(upload::check)?;
    let limits = run.context.limits;
    let pieces = inputs
        .iter()
        .enumerate()
        .flat_map(|(index, &input)| limits.cut(index, input, resident))
        .collect();
    run.stats.upload = start.elapsed();
    Ok(pieces)
}
