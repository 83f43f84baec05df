//! The stored form of a noise.

use serde::{Deserialize, Serialize};

use super::tables::Cache;
use crate::internal::{Version, stored_forms};

stored_forms!(Noise, Basis);

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Noise {
    version: Version,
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
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Warp {
    distance: f32,
    period: f64,
}

impl Noise {
    fn of(noise: &super::Noise) -> Self {
        Self {
            version: Version,
            seed: noise.seed,
            fractal: Fractal::of(&noise.fractal),
            basis: Basis::of(&noise.basis),
            planar: noise.planar,
            period: noise.period,
            offset: noise.offset,
            octaves: noise.octaves,
            lacunarity: noise.lacunarity,
            persistence: noise.persistence,
            warp: noise.warp.map(|super::Warp { distance, period }| Warp { distance, period }),
        }
    }

    fn load(self) -> super::Noise {
        super::Noise {
            seed: self.seed,
            fractal: self.fractal.load(),
            basis: self.basis.load(),
            planar: self.planar,
            period: self.period,
            offset: self.offset,
            octaves: self.octaves,
            lacunarity: self.lacunarity,
            persistence: self.persistence,
            warp: self.warp.map(|Warp { distance, period }| super::Warp { distance, period }),
            tables: Cache::default(),
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Fractal {
    Fbm,
    Ridged,
    Billow,
}

impl Fractal {
    fn of(fractal: &super::Fractal) -> Self {
        match *fractal {
            super::Fractal::Fbm => Self::Fbm,
            super::Fractal::Ridged => Self::Ridged,
            super::Fractal::Billow => Self::Billow,
        }
    }

    fn load(self) -> super::Fractal {
        match self {
            Self::Fbm => super::Fractal::Fbm,
            Self::Ridged => super::Fractal::Ridged,
            Self::Billow => super::Fractal::Billow,
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Basis {
    Perlin,
    SixPlanes,
    Exponential(f32),
}

impl Basis {
    fn of(basis: &super::Basis) -> Self {
        match *basis {
            super::Basis::Perlin => Self::Perlin,
            super::Basis::SixPlanes => Self::SixPlanes,
            super::Basis::Exponential(ratio) => Self::Exponential(ratio),
        }
    }

    fn load(self) -> super::Basis {
        match self {
            Self::Perlin => super::Basis::Perlin,
            Self::SixPlanes => super::Basis::SixPlanes,
            Self::Exponential(ratio) => super::Basis::Exponential(ratio),
        }
    }
}
