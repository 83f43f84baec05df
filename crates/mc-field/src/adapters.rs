//! Fields made from things that are not fields.

use std::ops::RangeInclusive;

use glam::IVec3;
use noise::NoiseFn;

use crate::field::{UNBOUNDED, widened};
use crate::perlin::PERIODS;
use crate::setting::check_setting;
use crate::{Block, Error, Field, Grid, Region, Sample, SettingError, Solid};

/// Any generator of the `noise` crate as a field, sampled a point at a time.
///
/// [`Noise`](crate::Noise) gives the same values much faster for Perlin noise and its fractals.
///
/// ```
/// let field = mc_field::NoiseField::new(mc_field::noise::OpenSimplex::new(7), 32.0);
/// ```
#[derive(Clone, Debug)]
pub struct NoiseField<N> {
    source: N,
    period: f64,
}

impl<N: NoiseFn<f64, 3> + Send + Sync> NoiseField<N> {
    /// Stretches one unit of `source` over `period` cells.
    pub fn new(source: N, period: f64) -> Self {
        Self { source, period }
    }
}

impl<N: NoiseFn<f64, 3> + Send + Sync> Field for NoiseField<N> {
    fn fill(&self, block: &mut Block) -> Result<(), Error> {
        check_setting("the noise's period", self.period, PERIODS)?;
        (|point: glam::DVec3| self.source.get((point / self.period).to_array()) as f32).fill(block)
    }
}

/// A grid as a field, with its first sample at the origin and air all around it.
#[derive(Clone, Debug)]
pub struct GridField<T = f32> {
    grid: Grid<T>,
    range: RangeInclusive<f32>,
    iso: f32,
    solid: Solid,
}

impl<T: Sample> GridField<T> {
    /// Takes `grid` as solid below zero.
    pub fn new(grid: Grid<T>) -> Self {
        Self { range: grid.view().range(), grid, iso: 0.0, solid: Solid::Below }
    }

    /// Sets the value at which the surface lies. Default 0.
    #[must_use]
    pub fn iso(self, iso: f32) -> Self {
        Self { iso, ..self }
    }

    /// Sets which side of the iso level is solid. Default [`Solid::Below`].
    #[must_use]
    pub fn solid(self, solid: Solid) -> Self {
        Self { solid, ..self }
    }

    fn signed(&self, sample: f32) -> f32 {
        (sample - self.iso) * self.solid.sign()
    }

    /// The lowest and highest value inside the grid.
    fn extremes(&self) -> (f32, f32) {
        let (a, b) = (self.signed(*self.range.start()), self.signed(*self.range.end()));
        (a.min(b), a.max(b))
    }

    /// The value outside the grid: as far from the surface as any sample inside.
    fn air(&self) -> f32 {
        let (low, high) = self.extremes();
        high.max(-low).max(f32::MIN_POSITIVE)
    }

    fn check(&self) -> Result<(), SettingError> {
        check_setting("the iso level", self.iso, f32::MIN.into()..=f32::MAX.into())
    }
}

impl<T: Sample> Field for GridField<T> {
    fn fill(&self, block: &mut Block) -> Result<(), Error> {
        self.check()?;
        let (grid, air, region) = (self.grid.view(), self.air(), block.region);
        // Negative coordinates wrap to huge ones, which are outside too.
        let indices =
            || region.points().map(|point| grid.index_of(point.to_array().map(|c| c as usize)));
        for (value, index) in block.values.iter_mut().zip(indices()) {
            *value = index.map_or(air, |index| self.signed(grid.samples()[index].into()));
        }
        if let Some(source) = grid.materials() {
            for (material, index) in block.values_and_materials_mut().1.iter_mut().zip(indices()) {
                *material = index.map_or(0, |index| source[index]);
            }
        }
        Ok(())
    }

    fn bounds(&self, region: Region) -> RangeInclusive<f32> {
        let dims = IVec3::from(self.grid.dims().map(|side| side as i32));
        if self.check().is_err() {
            UNBOUNDED
        } else if region.last().min_element() < 0 || region.origin().cmpge(dims).any() {
            self.air()..=self.air()
        } else {
            widened(self.extremes().0, self.air())
        }
    }
}
