//! How octaves are scaled and summed.

use fearless_simd::{f32x16, prelude::*};

use super::lanes::Positions;
use super::tables::{Cache, Table};
use super::{Basis, MAX_OCTAVES, Noise};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Fractal {
    Fbm,
    Ridged,
    Billow,
}

/// A noise without its warp, in the form that the kernels read.
pub(super) struct Octaves<'a> {
    pub(super) tables: &'a [Table],
    pub(super) planar: bool,
    pub(super) six_planes: bool,
    pub(super) fractal: Fractal,
    frequency: f64,
    offset: [f64; 3],
    scales: [f64; MAX_OCTAVES as usize],
    pub(super) amplitudes: [f32; MAX_OCTAVES as usize],
}

/// The running sum of sixteen samples, and the weight that a ridged octave hands to the next.
#[derive(Clone, Copy)]
pub(super) struct Sum<S: Simd> {
    pub(super) total: f32x16<S>,
    pub(super) weight: f32x16<S>,
}

impl<'a> Octaves<'a> {
    pub(super) fn of(noise: &'a Noise) -> Self {
        let count = noise.octaves as usize;
        let powers = |base: f64| {
            let mut power = 1.0;
            std::array::from_fn(|_| {
                let current = power;
                power *= base;
                current
            })
        };
        let amplitudes: [f64; MAX_OCTAVES as usize] = powers(noise.persistence);
        let full_scale = match noise.fractal {
            Fractal::Fbm | Fractal::Billow => amplitudes[..count].iter().sum(),
            Fractal::Ridged => ridged_full_scale(noise.persistence, count),
        };
        Self {
            tables: Cache::of(noise).0,
            planar: noise.planar,
            six_planes: noise.basis == Basis::SixPlanes,
            fractal: noise.fractal,
            frequency: noise.period.recip(),
            offset: noise.offset,
            scales: powers(noise.lacunarity),
            amplitudes: amplitudes.map(|amplitude| (amplitude / full_scale) as f32),
        }
    }

    /// The single octave that drives the warp along `axis`.
    pub(super) fn pusher(noise: &'a Noise, axis: usize, period: f64) -> Self {
        Self {
            tables: &Cache::of(noise).1[axis..=axis],
            planar: noise.planar,
            six_planes: false,
            fractal: Fractal::Fbm,
            frequency: period.recip(),
            // Apart, so that the three pushes do not vanish together on a shared lattice.
            offset: [0.25 * (axis + 1) as f64; 3],
            scales: [1.0; MAX_OCTAVES as usize],
            amplitudes: [1.0; MAX_OCTAVES as usize],
        }
    }

    /// Where coordinates in cells lie on the first octave's lattice.
    #[inline(always)]
    pub(super) fn locate<S: Simd>(&self, axis: usize, [low, high]: Positions<S>) -> Positions<S> {
        [low * self.frequency + self.offset[axis], high * self.frequency + self.offset[axis]]
    }

    /// Takes positions on the first octave's lattice to another's.
    #[inline(always)]
    pub(super) fn scale<S: Simd>(&self, octave: usize, [low, high]: Positions<S>) -> Positions<S> {
        [low * self.scales[octave], high * self.scales[octave]]
    }

    pub(super) fn highest(&self) -> f32 {
        let amplitudes = self.amplitudes[..self.tables.len()].iter();
        match self.fractal {
            Fractal::Fbm | Fractal::Billow => 1.0,
            // Each octave passes on at most half of its weight.
            Fractal::Ridged => {
                amplitudes.rev().fold(0.0, |rest, amplitude| amplitude + 0.5 * rest) - 1.0
            }
        }
    }
}

impl Fractal {
    #[inline(always)]
    pub(super) fn start<S: Simd>(self, simd: S) -> Sum<S> {
        let total = if self == Self::Ridged { -1.0 } else { 0.0 };
        Sum { total: f32x16::splat(simd, total), weight: f32x16::splat(simd, 1.0) }
    }

    #[inline(always)]
    pub(super) fn add<S: Simd>(self, sum: Sum<S>, value: f32x16<S>, amplitude: f32) -> Sum<S> {
        let (value, weight) = match self {
            Self::Fbm => (value, sum.weight),
            Self::Billow => (value.abs() * 2.0 - 1.0, sum.weight),
            Self::Ridged => {
                let crest = value.abs() - 1.0;
                let value = crest * crest * sum.weight;
                (value, value * 0.5)
            }
        };
        Sum { total: sum.total + value * amplitude, weight }
    }
}

/// The divisor that `noise::RidgedMulti` normalises by, at its default attenuation of 2.
fn ridged_full_scale(persistence: f64, octaves: usize) -> f64 {
    let (mut total, mut signal, mut amplitude, mut damping) = (1.0, 1.0_f64, 1.0, 1.0);
    for _ in 0..octaves {
        amplitude *= persistence;
        damping *= 0.5;
        signal = (signal * damping).min(1.0) * amplitude;
        total += signal;
    }
    total / 2.0
}
