//! Writing a grid into the world.

use glam::IVec3;
use mc_field::{AnyGrid, GridView};

use crate::samples::Samples;
use crate::{Error, SampleBox, half};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Mode {
    Replace,
    Add,
    Remove,
}

/// A grid in the world's own precision, and where it goes.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Paste {
    pub(super) mode: Mode,
    pub(super) area: SampleBox,
    pub(super) values: Vec<i16>,
    pub(super) materials: Option<Vec<u8>>,
}

impl Paste {
    pub(super) fn new(origin: IVec3, grid: AnyGrid<'_>, mode: Mode) -> Result<Self, Error> {
        let area = SampleBox::new(origin, mc_field::Region::new(origin, grid.dims())?.last())
            .check_size("the grid")?;
        let mut samples = Samples::default();
        samples.encode(area, grid.to_f32().view())?;
        Ok(Self {
            mode,
            area,
            values: samples.values,
            materials: grid.materials().map(|_| samples.materials),
        })
    }

    /// The samples that it may change. One that was deserialised has not been checked before.
    pub(super) fn area(&self) -> Result<SampleBox, Error> {
        let grid = GridView::new(self.area.check_size("the grid")?.dims(), &self.values)?;
        self.materials.as_ref().map(|materials| grid.with_materials(materials)).transpose()?;
        Ok(self.area)
    }

    pub(super) fn apply(&self, area: SampleBox, samples: &mut Samples) -> Result<(), Error> {
        area.points().for_each(|at| {
            let (from, to) = (self.area.index(at), samples.area.index(at));
            let (new, old) = (half::decode(self.values[from]), half::decode(samples.values[to]));
            let (value, takes_material) = match self.mode {
                Mode::Replace => (new, true),
                Mode::Add => (old.min(new), new < 0.0),
                Mode::Remove => (if new < 0.0 { old.max(-new) } else { old }, false),
            };
            samples.values[to] = half::encode(value);
            if let Some(materials) = self.materials.as_ref().filter(|_| takes_material) {
                samples.materials[to] = materials[from];
            }
        });
        Ok(())
    }
}
