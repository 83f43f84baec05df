//! The layers that shape a terrain: their settings and their formulas.

use std::ops::RangeInclusive;

use crate::setting::check_setting;
use crate::{Noise, SettingError};

/// Heights and amplitudes, in cells, that an `f32` still resolves to an eighth of a cell.
pub(super) const HEIGHTS: RangeInclusive<f64> = -1e6..=1e6;

/// A noise times an amplitude.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Scaled {
    pub(super) noise: Noise,
    pub(super) amplitude: f32,
}

impl Scaled {
    pub(super) fn check(&self) -> Result<(), SettingError> {
        check_setting("a layer's amplitude", self.amplitude, HEIGHTS)?;
        self.noise.check()
    }

    /// The lowest and highest sum of `layers`.
    pub(super) fn extremes(layers: &[Self]) -> (f32, f32) {
        layers.iter().fold((0.0, 0.0), |(low, high), layer| {
            let (a, b) = layer.noise.extremes();
            let (a, b) = (a * layer.amplitude, b * layer.amplitude);
            (low + a.min(b), high + a.max(b))
        })
    }
}

/// Winding tunnels, dug where two noises are both near zero.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Caves {
    pub(super) noises: [Noise; 2],
    pub(super) radius: f32,
    pub(super) depth: [f32; 2],
}

impl Caves {
    /// The radius that a tunnel loses per cell outside its depth range.
    const TAPER: f32 = 0.5;
    /// Where a tunnel meets other air, the lip is rounded over this many cells. A knife edge would
    /// be thinner than a cell, and mesh as teeth.
    const LIP: f32 = 4.0;

    /// Tunnels of radius 3, about 64 cells apart, from the surface to 48 cells below it.
    pub fn new(seed: u32) -> Self {
        // Offset from each other, or both would vanish on their lattice and put a cave there.
        let noises =
            [(seed, 0.13), (seed.wrapping_add(0x4341_5645), 0.61)].map(|(seed, offset)| {
                Noise::fbm(seed).octaves(2).persistence(0.35).offset([offset; 3])
            });
        Self { noises, radius: 3.0, depth: [0.0, 48.0] }.period(64.0)
    }

    /// Sets the rough distance between tunnels, in cells.
    pub fn period(self, period: f64) -> Self {
        Self { noises: self.noises.map(|noise| noise.period(period)), ..self }
    }

    /// Sets the rough radius of a tunnel, in cells.
    pub fn radius(self, radius: f32) -> Self {
        Self { radius, ..self }
    }

    /// Sets how far below the surface tunnels have their full width, in cells. They taper
    /// outside that range; a start deeper than two radii plus eight cells leaves the surface whole.
    pub fn depth(self, depth: RangeInclusive<f32>) -> Self {
        Self { depth: depth.into_inner().into(), ..self }
    }

    pub(super) fn check(&self) -> Result<(), SettingError> {
        check_setting("the caves' radius", self.radius, 0.0..=1e6)?;
        check_setting("the caves' least depth", self.depth[0], HEIGHTS)?;
        check_setting("the caves' greatest depth", self.depth[1], self.depth[0].into()..=1e6)?;
        self.noises.iter().try_for_each(Noise::check)
    }

    /// `value` with the tunnels dug, at a point of this depth where the noises are `a` and `b`.
    #[inline]
    pub(super) fn dig(&self, value: f32, depth: f32, a: f32, b: f32) -> f32 {
        let hollow =
            self.widest(depth, depth) - (a * a + b * b).sqrt() * self.noises[0].period_in_cells();
        Self::blend(value, hollow)
    }

    /// The quadratic smooth maximum, which never falls as either argument rises.
    #[inline]
    pub(super) fn blend(value: f32, hollow: f32) -> f32 {
        let overlap = (Self::LIP - (value - hollow).abs()).max(0.0);
        value.max(hollow) + overlap * overlap * (0.25 / Self::LIP)
    }

    /// The greatest radius between two depths.
    #[inline]
    pub(super) fn widest(&self, shallowest: f32, deepest: f32) -> f32 {
        self.radius
            - Self::TAPER * (shallowest - self.depth[1]).max(self.depth[0] - deepest).max(0.0)
    }

    /// The depth at which the last tunnel closes.
    pub(super) fn floor(&self) -> f32 {
        (self.depth[1] + (self.radius + Self::LIP / 4.0) / Self::TAPER).max(Self::LIP)
    }
}

/// Floating islands, with gently domed tops and deep keels.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Islands {
    pub(super) noise: Noise,
    pub(super) altitude: f32,
    pub(super) thickness: f32,
    pub(super) threshold: f32,
}

impl Islands {
    /// The share of the thickness that lies above the rim.
    const DOME: f32 = 0.2;
    /// How far above the threshold the noise is under a typical island's middle.
    const TYPICAL_PEAK: f32 = 0.3;

    /// Islands about 24 cells thick and 80 apart, with their rims at `altitude`.
    pub fn new(seed: u32, altitude: f32) -> Self {
        let noise =
            Noise::fbm(seed).planar().octaves(3).persistence(0.4).period(80.0).offset([0.37; 3]);
        Self { noise, altitude, thickness: 24.0, threshold: 0.22 }
    }

    /// Sets the rough distance between islands, in cells.
    pub fn period(self, period: f64) -> Self {
        Self { noise: self.noise.period(period), ..self }
    }

    /// Sets a typical island's thickness, in cells.
    pub fn thickness(self, thickness: f32) -> Self {
        Self { thickness, ..self }
    }

    /// Sets the noise level, −1 to 1, above which there is land. At 0 it covers half the sky;
    /// the default of 0.22 covers about a quarter.
    pub fn threshold(self, threshold: f32) -> Self {
        Self { threshold, ..self }
    }

    pub(super) fn check(&self) -> Result<(), SettingError> {
        check_setting("the islands' altitude", self.altitude, HEIGHTS)?;
        check_setting("the islands' thickness", self.thickness, 0.0..=1e6)?;
        check_setting("the islands' threshold", self.threshold, -1.0..=1.0)?;
        self.noise.check()
    }

    /// The heights of the keel and the top where the noise has this value. Between islands the
    /// keel is above the top.
    #[inline]
    pub(super) fn span(&self, noise: f32) -> (f32, f32) {
        let thickness = (noise - self.threshold) * (self.thickness / Self::TYPICAL_PEAK);
        (self.altitude - thickness * (1.0 - Self::DOME), self.altitude + thickness * Self::DOME)
    }
}
