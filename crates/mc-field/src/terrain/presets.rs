//! Ready-made terrains. Saved worlds depend on these numbers, so they never change.

use super::{Caves, Islands, Material, MaterialRule, Terrain};
use crate::Noise;

const DIRT: u8 = 1;
const GRASS: u8 = 2;
const SAND: u8 = 3;
const SNOW: u8 = 4;
const ORE: u8 = 5;

/// Takes a noise's lattice, where it is zero, off the samples and off the origin.
const OFF_LATTICE: [f64; 3] = [0.31, 0.43, 0.59];

/// The seed of a preset's `layer`th noise. Octaves count up from it, so layers are spread out.
fn layer_seed(seed: u32, layer: u32) -> u32 {
    seed.wrapping_mul(0x9E37_79B1).wrapping_add(layer << 8)
}

fn fbm(seed: u32, layer: u32, period: f64, octaves: u32) -> Noise {
    Noise::fbm(layer_seed(seed, layer)).period(period).octaves(octaves).offset(OFF_LATTICE)
}

impl Terrain {
    /// Rolling grassy hills, within 40 cells of y = 0, with a few caves.
    pub fn hills(seed: u32) -> Self {
        Self::flat(0.0)
            .add_height(fbm(seed, 0, 140.0, 5).persistence(0.44).warp(10.0, 120.0), 38.0)
            .add_overhangs(fbm(seed, 1, 22.0, 2), 1.5)
            .add_caves(Caves::new(layer_seed(seed, 2)).period(72.0).radius(3.5).depth(6.0..=28.0))
            .natural_materials(seed, -17.0, 60.0)
    }

    /// Craggy ground within 40 cells of y = 0, over tunnels and caverns to 100 cells deep.
    pub fn caves(seed: u32) -> Self {
        Self::flat(0.0)
            .add_height(fbm(seed, 0, 120.0, 4), 26.0)
            .add_overhangs(fbm(seed, 1, 26.0, 3), 11.0)
            .add_caves(Caves::new(layer_seed(seed, 2)).period(48.0).radius(4.5).depth(0.0..=80.0))
            .add_caves(Caves::new(layer_seed(seed, 3)).period(96.0).radius(11.0).depth(26.0..=78.0))
            .natural_materials(seed, -13.0, 60.0)
    }

    /// Sharp snowy ridges that rise to about y = 100 from green valleys near y = 10.
    pub fn mountains(seed: u32) -> Self {
        let ridges = Noise::ridged(layer_seed(seed, 0)).period(280.0).octaves(6).persistence(0.9);
        Self::flat(46.0)
            .add_height(ridges.offset(OFF_LATTICE).warp(9.0, 50.0), 40.0)
            .add_height(fbm(seed, 1, 260.0, 7).persistence(0.55), 42.0)
            .add_overhangs(fbm(seed, 2, 16.0, 3), 3.0)
            .natural_materials(seed, -4.0, 58.0)
    }

    /// Two tiers of floating islands, at y = 48 and y = 92, over sandy lowland near y = 0.
    pub fn islands(seed: u32) -> Self {
        Self::flat(0.0)
            .add_height(fbm(seed, 0, 130.0, 4), 12.0)
            .add_overhangs(fbm(seed, 1, 14.0, 3), 2.0)
            .add_islands(Islands::new(layer_seed(seed, 2), 48.0).period(90.0).threshold(0.28))
            .add_islands(
                Islands::new(layer_seed(seed, 3), 92.0).period(60.0).threshold(0.4).thickness(20.0),
            )
            .natural_materials(seed, 2.0, 200.0)
    }

    /// Replaces the palette and the rules with those of the presets: rock (id 0) under dirt (1)
    /// and grass (2), sand (3) below the height `shore`, snow (4) above `snow_line`, bare rock on
    /// steep slopes, and veins of ore (5) underground.
    pub fn natural_materials(self, seed: u32, shore: f32, snow_line: f32) -> Self {
        let ragged =
            |rule: MaterialRule, cells: f32| rule.jitter(fbm(seed, 8, 18.0, 3).planar(), cells);
        let palette = vec![
            Material::new("rock", [128, 122, 116]),
            Material::new("dirt", [128, 108, 80]),
            Material::new("grass", [106, 142, 76]),
            Material::new("sand", [212, 194, 142]),
            Material::new("snow", [240, 243, 248]),
            Material::new("ore", [196, 128, 58]),
        ];
        let rules = vec![
            MaterialRule::new(ORE).depth(6.0..).veins(fbm(seed, 9, 11.0, 1), 0.5),
            ragged(
                MaterialRule::new(DIRT).depth(..=4.5).slope(..=46.0).height(..=snow_line - 8.0),
                8.0,
            ),
            ragged(
                MaterialRule::new(GRASS).depth(..=2.0).slope(..=42.0).height(..=snow_line - 14.0),
                10.0,
            ),
            ragged(MaterialRule::new(SAND).depth(..=3.0).slope(..=30.0).height(..=shore), 3.0),
            ragged(MaterialRule::new(SNOW).depth(..=2.5).slope(..=56.0).height(snow_line..), 8.0),
        ];
        Self { palette, rules, ..self }
    }
}
