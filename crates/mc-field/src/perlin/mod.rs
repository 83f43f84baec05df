//! Gradient noise: its settings, and the choice of kernel.
//!
//! K. Perlin, "Improving Noise" (2002). The hash, the gradients and the fractal sums agree with
//! the `noise` crate, which is the tests' reference.

mod corners;
mod fractal;
mod lanes;
mod lattice;
mod scattered;
#[cfg(feature = "serde")]
mod stored;
mod tables;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;

use fearless_simd::{Level, dispatch};
use glam::DVec3;

use crate::block::Scratch;
use crate::field::{UNBOUNDED, widened};
use crate::setting::check_setting;
use crate::{Block, Error, Field, Region, SettingError};
use fractal::{Fractal, Octaves};
pub(crate) use lattice::Workspace;

pub(crate) const PERIODS: RangeInclusive<f64> = 1e-3..=1e12;
const MAX_OCTAVES: u32 = 16;
/// How many samples are warped at a time, so that their pushes stay in the cache.
const SLAB: usize = 1 << 15;

/// Perlin noise and its fractals, with values from about −1 to 1.
///
/// ```
/// use mc_field::{Block, Noise, Region};
///
/// let noise = Noise::fbm(7).period(48.0).octaves(5).warp(10.0, 64.0);
/// let mut block = Block::new();
/// let grid = block.sample(&noise, Region::new([0, 0, 0], [32; 3])?)?;
/// assert_eq!(grid.get([1, 2, 3]), Some(noise.value_at([1.0, 2.0, 3.0])?));
/// # Ok::<(), mc_field::Error>(())
/// ```
///
/// With the same settings, the values are within 10⁻⁵ of the `noise` crate's `Perlin`, `Fbm`,
/// `Billow` and `RidgedMulti` at `point / period + offset`. Like them, an octave is zero on its
/// lattice and repeats after 256 periods.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Noise {
    seed: u32,
    fractal: Fractal,
    basis: Basis,
    planar: bool,
    period: f64,
    offset: [f64; 3],
    octaves: u32,
    lacunarity: f64,
    persistence: f64,
    warp: Option<Warp>,
    tables: tables::Cache,
}

/// The function that each octave of a [`Noise`] samples.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Basis {
    /// Perlin's gradient noise.
    #[default]
    Perlin,
    /// The mean of six 2D Perlin samples, one for each ordered pair of axes, as in LaMar, Richie
    /// and Boelts, "A* Agent Traversal on Marching Cubes". Planar noise takes y as 0.
    SixPlanes,
    /// Perlin noise whose gradients have exponentially distributed lengths, which gives plains
    /// with a few steep hills (I. Parberry, "Modeling Real-World Terrain with Exponentially
    /// Distributed Noise", 2015).
    ///
    /// Each of the 256 lengths is this many times shorter than the one before: from 1, which is
    /// plain Perlin noise, to 2. Try 1.02.
    Exponential(f32),
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Warp {
    distance: f32,
    period: f64,
}

impl Noise {
    /// One octave of Perlin noise.
    pub fn perlin(seed: u32) -> Self {
        Self::fbm(seed).octaves(1)
    }

    /// Fractional Brownian motion: a plain sum of four octaves.
    pub fn fbm(seed: u32) -> Self {
        Self {
            seed,
            fractal: Fractal::Fbm,
            basis: Basis::Perlin,
            planar: false,
            period: 32.0,
            offset: [0.0; 3],
            octaves: 4,
            lacunarity: 2.0,
            persistence: 0.5,
            warp: None,
            tables: tables::Cache::default(),
        }
    }

    /// Four octaves folded into sharp crests, with the detail gathered on them.
    pub fn ridged(seed: u32) -> Self {
        Self { fractal: Fractal::Ridged, ..Self::fbm(seed) }
    }

    /// Four octaves folded into rounded lumps with sharp creases between.
    pub fn billow(seed: u32) -> Self {
        Self { fractal: Fractal::Billow, ..Self::fbm(seed) }
    }

    /// Sets the lattice spacing of the first octave, in cells: 10⁻³ to 10¹². Default 32.
    pub fn period(self, period: f64) -> Self {
        Self { period, ..self }
    }

    /// Moves the noise by this many periods, up to 10⁹. A fraction takes the lattice, where the
    /// noise is zero, off the samples.
    pub fn offset(self, offset: impl Into<DVec3>) -> Self {
        Self { offset: offset.into().to_array(), ..self }
    }

    pub(crate) fn widen(&mut self, factor: f64) {
        self.period *= factor;
        self.warp.iter_mut().for_each(|warp| {
            (warp.distance, warp.period) = (warp.distance * factor as f32, warp.period * factor)
        });
    }

    pub(crate) fn slide(&mut self, cells: DVec3) {
        self.offset = (DVec3::from(self.offset) + cells / self.period).into();
    }

    /// Sets the number of octaves: 1 to 16. Octave `k` uses the seed plus `k`, wrapping.
    pub fn octaves(self, octaves: u32) -> Self {
        Self { octaves, tables: tables::Cache::default(), ..self }
    }

    /// Sets each octave's frequency over that of the one before: 1 to 16. Default 2.
    pub fn lacunarity(self, lacunarity: f64) -> Self {
        Self { lacunarity, ..self }
    }

    /// Sets each octave's amplitude over that of the one before: 0.001 to 4. Default 0.5.
    pub fn persistence(self, persistence: f64) -> Self {
        Self { persistence, ..self }
    }

    /// Sets the function that each octave samples.
    pub fn basis(self, basis: Basis) -> Self {
        Self { basis, tables: tables::Cache::default(), ..self }
    }

    /// Makes it 2D noise over x and z, the same at every y.
    pub fn planar(self) -> Self {
        Self { planar: true, ..self }
    }

    /// Warps the domain: each coordinate is pushed by up to `distance` cells (0 to 10⁶) by its
    /// own Perlin noise of the given `period`.
    pub fn warp(self, distance: f32, period: f64) -> Self {
        Self { warp: Some(Warp { distance, period }), ..self }
    }

    /// The value at any point within 10¹² cells of the origin. Sampling a [`Block`] gives the
    /// same bits, and is far faster per point.
    pub fn value_at(&self, point: impl Into<DVec3>) -> Result<f32, Error> {
        self.check()?;
        let point = point.into().to_array();
        point.iter().try_for_each(|&c| check_setting("a coordinate", c, -1e12..=1e12))?;
        let mut moved = point;
        for (axis, distance, pusher) in self.pushers() {
            moved[axis] += f64::from(scattered::value(&pusher, point) * distance);
        }
        Ok(scattered::value(&Octaves::of(self), moved))
    }

    pub(crate) fn check(&self) -> Result<(), SettingError> {
        check_setting("the noise's period", self.period, PERIODS)?;
        check_setting("the number of octaves", self.octaves, 1.0..=MAX_OCTAVES.into())?;
        check_setting("the lacunarity", self.lacunarity, 1.0..=16.0)?;
        check_setting("the persistence", self.persistence, 1e-3..=4.0)?;
        self.offset.iter().try_for_each(|&c| check_setting("the noise's offset", c, -1e9..=1e9))?;
        if let Basis::Exponential(ratio) = self.basis {
            check_setting("the exponential noise's ratio", ratio, 1.0..=2.0)?;
        }
        if let Some(warp) = self.warp {
            check_setting("the warp's distance", warp.distance, 0.0..=1e6)?;
            check_setting("the warp's period", warp.period, PERIODS)?;
        }
        Ok(())
    }

    /// The lowest and highest value that checked settings can give.
    pub(crate) fn extremes(&self) -> (f32, f32) {
        (-1.0, Octaves::of(self).highest())
    }

    pub(crate) fn period_in_cells(&self) -> f32 {
        self.period as f32
    }

    /// The axes that the warp moves, each with its reach and the noise that drives it.
    fn pushers(&self) -> impl Iterator<Item = (usize, f32, Octaves<'_>)> {
        let axes = (0..3).filter(|&axis| !(self.planar && axis == 1));
        axes.filter_map(|axis| {
            self.warp.map(|warp| (axis, warp.distance, Octaves::pusher(self, axis, warp.period)))
        })
    }

    /// Writes a value for each point of `region`. The settings must have been checked.
    pub(crate) fn write(&self, region: Region, scratch: &mut Scratch, out: &mut [f32]) {
        self.write_at_level(Level::new(), region, scratch, out);
    }

    fn write_at_level(&self, level: Level, region: Region, scratch: &mut Scratch, out: &mut [f32]) {
        let [nx, ny, _] = region.dims();
        if self.planar && ny > 1 {
            let footprint = region.footprint([0, 0]);
            let mut plan = scratch.take(footprint.len());
            self.write_at_level(level, footprint, scratch, &mut plan);
            for (slab, row) in out.chunks_exact_mut(nx * ny).zip(plan.chunks_exact(nx)) {
                slab.chunks_exact_mut(nx).for_each(|target| target.copy_from_slice(row));
            }
            return scratch.give([plan]);
        }
        if self.warp.is_none() && self.basis != Basis::SixPlanes {
            return write_lattice(level, &Octaves::of(self), region, scratch, out);
        }
        let mut pushes = [(); 3].map(|()| scratch.take(0));
        let (octaves, distance) = (Octaves::of(self), self.warp.map_or(0.0, |warp| warp.distance));
        let slices = (SLAB / (nx * ny)).max(1);
        for (first, out) in (0..).step_by(slices).zip(out.chunks_mut(slices * nx * ny)) {
            let slab = region.slab(first, out.len() / (nx * ny));
            for (axis, _, pusher) in self.pushers() {
                pushes[axis].reshape(out.len());
                write_lattice(level, &pusher, slab, scratch, &mut pushes[axis]);
            }
            dispatch!(level, simd => scattered::write(simd, &octaves, slab, (&pushes, distance), out));
        }
        scratch.give(pushes);
    }
}

fn write_lattice(
    level: Level,
    octaves: &Octaves<'_>,
    region: Region,
    scratch: &mut Scratch,
    out: &mut [f32],
) {
    dispatch!(level, simd => lattice::write(simd, octaves, region, &mut scratch.noise, out));
}

impl Field for Noise {
    fn fill(&self, block: &mut Block) -> Result<(), Error> {
        self.check()?;
        self.write(block.region, &mut block.scratch, &mut block.values);
        Ok(())
    }

    fn bounds(&self, _: Region) -> RangeInclusive<f32> {
        self.check().map_or(UNBOUNDED, |()| {
            let (low, high) = self.extremes();
            widened(low, high)
        })
    }
}
