//! The inputs that several rows share.

use anyhow::Result;
use mc_chunks::{World, WorldSettings};
use mc_field::{Block, Grid, Noise, Region, Terrain};

/// Takes the noise's lattice off the samples.
pub(crate) const OFFSET: f64 = 0.137;
pub(crate) const SEED: u32 = 0;

/// Four octaves of Perlin fBm, with lacunarity 2 and persistence 0.5.
pub(crate) fn fbm(period: f64) -> Noise {
    Noise::fbm(SEED).period(period).offset([OFFSET; 3])
}

/// The same noise from the `noise` crate, to be sampled at `point / period + OFFSET`.
pub(crate) fn peer_fbm() -> noise::Fbm<noise::Perlin> {
    use noise::MultiFractal;
    noise::Fbm::new(SEED).set_octaves(4).set_lacunarity(2.0).set_persistence(0.5)
}

/// `y − side / 2 − amplitude · fbm(p / period + OFFSET)`.
pub fn terrain(side: usize, amplitude: f32, period: f64) -> Terrain {
    Terrain::flat(side as f32 / 2.0).add_overhangs(fbm(period), amplitude)
}

/// An 8×8 patch of neighbouring 34³ chunks.
pub fn chunks() -> Result<Vec<Grid>> {
    let (field, mut block) = (terrain(34, 24.0, 32.0), Block::new());
    (0..64)
        .map(|index| {
            Ok(block
                .sample(&field, Region::new([32 * (index % 8), 0, 32 * (index / 8)], [34; 3])?)?
                .to_grid())
        })
        .collect()
}

/// Terrain with the relief of the 256³ one, over a plan of any size.
pub(crate) fn large_terrain(dims: [usize; 3]) -> Result<Grid> {
    Ok(Block::new().sample(&terrain(dims[1], 96.0, 64.0), Region::new([0; 3], dims)?)?.to_grid())
}

pub(crate) fn gyroid(side: usize) -> Result<Grid> {
    let waves: Vec<(f32, f32)> =
        (0..side).map(|c| (c as f32 * std::f32::consts::TAU / 31.3).sin_cos()).collect();
    Ok(Grid::from_fn([side; 3], |[x, y, z]| {
        waves[x].0 * waves[y].1 + waves[y].0 * waves[z].1 + waves[z].0 * waves[x].1
    })?)
}

/// The chunks' terrain in a bounded world of 32³ chunks, four high, on one thread. Nothing is loaded.
pub(crate) fn chunk_world([x, z]: [i32; 2]) -> Result<World> {
    bounded(terrain(128, 24.0, 32.0), [[0; 3], [32 * x - 1, 127, 32 * z - 1]])
}

/// The caves preset, 64 cells high, on one thread. Nothing is loaded.
pub(crate) fn cave_world([x, z]: [i32; 2]) -> Result<World> {
    bounded(Terrain::caves(1), [[0, -40, 0], [x - 1, 23, z - 1]])
}

fn bounded(terrain: Terrain, bounds: [[i32; 3]; 2]) -> Result<World> {
    let mut world = World::with_settings(terrain, WorldSettings::new().bounds(bounds))?;
    world.set_parallel(false);
    Ok(world)
}

pub(crate) fn loaded(mut world: World) -> Result<World> {
    world.load(world.bounds())?;
    Ok(world)
}

/// A seeded stream of pseudo-random numbers.
#[derive(Default)]
pub(crate) struct Random(u64);

impl Random {
    pub(crate) fn below(&mut self, limit: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % limit
    }

    pub(crate) fn between(&mut self, from: f64, to: f64) -> f64 {
        const STEPS: usize = 1 << 30;
        from + (to - from) * self.below(STEPS) as f64 / STEPS as f64
    }
}
