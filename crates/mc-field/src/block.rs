//! The reusable buffer that a field fills.

use crate::error::sample_count;
use crate::floats::Floats;
use crate::{Error, Field, GridView, Region, perlin};

/// A buffer that a [`Field`] fills. Keep one and reuse it: once it has held a region, sampling
/// others of that size allocates nothing.
#[derive(Debug)]
pub struct Block {
    pub(crate) region: Region,
    pub(crate) values: Floats,
    pub(crate) materials: Vec<u8>,
    pub(crate) scratch: Scratch,
    skin: f32,
}

/// Working memory for the fields of this crate.
#[derive(Debug, Default)]
pub(crate) struct Scratch {
    pub(crate) noise: perlin::Workspace,
    spare: Vec<Floats>,
}

impl Scratch {
    /// Lends a buffer of `len` unspecified values.
    pub(crate) fn take(&mut self, len: usize) -> Floats {
        let mut buffer = self.spare.pop().unwrap_or_default();
        buffer.reshape(len);
        buffer
    }

    /// Takes buffers back. Listing them in the order they were lent gives each the same job on
    /// the next fill, so that none has to grow.
    pub(crate) fn give<const N: usize>(&mut self, buffers: [Floats; N]) {
        self.spare.extend(buffers.into_iter().rev());
    }
}

impl Default for Block {
    fn default() -> Self {
        Self::new()
    }
}

impl Block {
    /// A block of one sample, which grows as it is used.
    pub fn new() -> Self {
        let mut values = Floats::default();
        values.reshape(1);
        Self {
            region: Region::POINT,
            values,
            materials: Vec::new(),
            scratch: Scratch::default(),
            skin: 0.0,
        }
    }

    /// Samples `field` over `region`. The grid has materials if the field wrote any.
    pub fn sample(
        &mut self,
        field: &(impl Field + ?Sized),
        region: Region,
    ) -> Result<GridView<'_>, Error> {
        self.fill(field, region, 0.0)
    }

    /// [`sample`](Self::sample), for a coarse mesh. The values are the same, but the field is asked
    /// to give samples within two steps of its surface the surface's material. Without that, distant
    /// grass would take the colour of the rock under it.
    pub fn sample_coarse(
        &mut self,
        field: &(impl Field + ?Sized),
        region: Region,
    ) -> Result<GridView<'_>, Error> {
        self.fill(field, region, if region.step() > 1 { 2.0 * region.step() as f32 } else { 0.0 })
    }

    /// How many cells deep a field should write its surface's material. It is 0 except in
    /// [`sample_coarse`](Self::sample_coarse), and a field may ignore it.
    pub fn skin(&self) -> f32 {
        self.skin
    }

    fn fill(
        &mut self,
        field: &(impl Field + ?Sized),
        region: Region,
        skin: f32,
    ) -> Result<GridView<'_>, Error> {
        let len = sample_count(region.dims())?;
        self.values.try_reshape(len).ok_or(Error::OutOfMemory { dims: region.dims() })?;
        self.materials.clear();
        (self.region, self.skin) = (region, skin);
        field.fill(self)?;
        let grid = GridView::new(self.region.dims(), &self.values)?;
        if self.materials.is_empty() { Ok(grid) } else { grid.with_materials(&self.materials) }
    }

    /// Where the samples lie.
    pub fn region(&self) -> Region {
        self.region
    }

    /// One value for each of the region's [`points`](Region::points), for a field to overwrite.
    pub fn values_mut(&mut self) -> &mut [f32] {
        &mut self.values
    }

    /// The values, and one material id for each, which is 0 until a field writes it.
    pub fn values_and_materials_mut(&mut self) -> (&mut [f32], &mut [u8]) {
        self.materials.resize(self.values.len(), 0);
        (&mut self.values, &mut self.materials)
    }
}
