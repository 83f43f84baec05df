//! How a world is laid out.

use glam::IVec3;
use mc_field::internal::check_setting;

use crate::{ChunkKey, Error, SampleBox};

/// The bounds of an endless world.
const EVERYWHERE: SampleBox = SampleBox::cube(1_000_000_000);

/// The layout of a [`World`](crate::World), fixed for its life.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct WorldSettings {
    pub(crate) chunk_size: [usize; 3],
    pub(crate) cell_size: f64,
    pub(crate) bounds: Option<SampleBox>,
}

impl Default for WorldSettings {
    fn default() -> Self {
        Self::new()
    }
}

impl WorldSettings {
    /// An endless world of 32³ chunks and one-metre cells.
    pub const fn new() -> Self {
        Self { chunk_size: [32; 3], cell_size: 1.0, bounds: None }
    }

    /// Sets a chunk's samples along x, y and z: 4 to 128 each.
    pub fn chunk_size(self, chunk_size: [usize; 3]) -> Self {
        Self { chunk_size, ..self }
    }

    /// Sets the distance between samples, in metres: 0.001 to 1,000. The generator works in cells,
    /// so its terrain shrinks or grows with them.
    pub fn cell_size(self, cell_size: f64) -> Self {
        Self { cell_size, ..self }
    }

    /// Limits the world to these samples. No world reaches past ±10⁹, so `i32::MIN` and
    /// `i32::MAX` leave an axis endless.
    pub fn bounds(self, bounds: impl Into<SampleBox>) -> Self {
        Self { bounds: Some(bounds.into()), ..self }
    }

    pub(crate) fn layout(&self) -> Result<Layout, Error> {
        self.chunk_size
            .iter()
            .try_for_each(|&side| check_setting("the chunk size", side as f64, 4.0..=128.0))?;
        check_setting("the cell size", self.cell_size, 1e-3..=1e3)?;
        let asked = self.bounds.unwrap_or(EVERYWHERE);
        let outside =
            Error::OutOfBounds { at: asked.min(), min: EVERYWHERE.min(), max: EVERYWHERE.max() };
        let bounds = asked.intersection(EVERYWHERE).ok_or(outside)?;
        Ok(Layout {
            chunk_size: self.chunk_size.map(|side| side as i32).into(),
            cell_size: self.cell_size,
            bounds,
        })
    }
}

/// Checked settings, and the arithmetic between samples and chunks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Layout {
    pub(crate) chunk_size: IVec3,
    pub(crate) cell_size: f64,
    pub(crate) bounds: SampleBox,
}

impl Layout {
    pub(crate) const DEFAULT: Self =
        Self { chunk_size: IVec3::splat(32), cell_size: 1.0, bounds: EVERYWHERE };

    #[inline]
    pub(crate) fn key_of(&self, sample: IVec3) -> ChunkKey {
        ChunkKey::new(sample.div_euclid(self.chunk_size))
    }

    /// The samples that a chunk owns, within the bounds or not.
    #[inline]
    pub(crate) fn samples_of(&self, key: ChunkKey) -> SampleBox {
        let min = key.coords().saturating_mul(self.chunk_size);
        SampleBox::new(min, min.saturating_add(self.chunk_size - 1))
    }

    /// The corners of a chunk's cells that lie within the bounds, if it has any.
    pub(crate) fn corners_of(&self, key: ChunkKey) -> Option<SampleBox> {
        let own = self.samples_of(key);
        with_cells(SampleBox::new(own.min(), own.max() + 1).intersection(self.bounds)?)
    }

    /// The coordinates of the chunks that own any of `area`.
    pub(crate) fn span(&self, area: SampleBox) -> SampleBox {
        SampleBox::new(self.key_of(area.min()).coords(), self.key_of(area.max()).coords())
    }

    /// Each chunk that owns some of `area`, with that part.
    pub(crate) fn parts(&self, area: SampleBox) -> impl Iterator<Item = (ChunkKey, SampleBox)> {
        self.span(area)
            .points()
            .map(ChunkKey::new)
            .filter_map(move |key| Some((key, self.samples_of(key).intersection(area)?)))
    }

    pub(crate) fn check_inside(&self, area: SampleBox) -> Result<SampleBox, Error> {
        match [area.min(), area.max()].into_iter().find(|&corner| !self.bounds.contains(corner)) {
            Some(at) => {
                Err(Error::OutOfBounds { at, min: self.bounds.min(), max: self.bounds.max() })
            }
            None => Ok(area),
        }
    }
}

/// `corners`, if it is thick enough along every axis to hold a cell.
pub(crate) fn with_cells(corners: SampleBox) -> Option<SampleBox> {
    corners.min().cmplt(corners.max()).all().then_some(corners)
}
