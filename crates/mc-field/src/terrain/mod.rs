//! A terrain generator built from layers.

mod layers;
mod materials;
mod presets;
mod sampling;
#[cfg(feature = "serde")]
mod stored;

use std::ops::RangeInclusive;

use crate::field::UNBOUNDED;
use crate::setting::check_setting;
use crate::{Block, Error, Field, Heightmap, Noise, Region, SettingError};
pub use layers::{Caves, Islands};
use layers::{HEIGHTS, Scaled};
pub use materials::{Material, MaterialRule};

/// Endless terrain: a ground height, then overhangs, floating islands, caves and materials.
///
/// It is plain data. Start from a preset ([`hills`](Self::hills), [`caves`](Self::caves),
/// [`mountains`](Self::mountains), [`islands`](Self::islands)), a heightmap, or flat ground:
///
/// ```
/// use mc_field::{Caves, Material, MaterialRule, Noise, Terrain};
///
/// let terrain = Terrain::flat(0.0)
///     .add_height(Noise::ridged(1).period(200.0), 40.0)
///     .add_overhangs(Noise::fbm(2).period(24.0), 6.0)
///     .add_caves(Caves::new(3).radius(4.0))
///     .with_palette([Material::new("rock", [120, 116, 110]), Material::new("grass", [90, 140, 60])])
///     .add_rule(MaterialRule::new(1).depth(..=2.0).slope(..=35.0));
/// ```
///
/// Away from caves and islands, its value is the height above the ground in cells.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Terrain {
    base: f32,
    heightmap: Option<(Heightmap, f32)>,
    heights: Vec<Scaled>,
    overhangs: Vec<Scaled>,
    islands: Vec<Islands>,
    caves: Vec<Caves>,
    palette: Vec<Material>,
    rules: Vec<MaterialRule>,
    iso: f32,
}

impl Default for Terrain {
    fn default() -> Self {
        Self::flat(0.0)
    }
}

impl Terrain {
    /// Level ground `height` cells up, with no materials.
    pub fn flat(height: f32) -> Self {
        Self {
            base: height,
            heightmap: None,
            heights: Vec::new(),
            overhangs: Vec::new(),
            islands: Vec::new(),
            caves: Vec::new(),
            palette: Vec::new(),
            rules: Vec::new(),
            iso: 0.0,
        }
    }

    /// Ground that passes through `(column, height × scale, row)` for each point of `map`, and
    /// keeps the rim's height beyond it.
    pub fn from_heightmap(map: Heightmap, scale: f32) -> Self {
        Self { heightmap: Some((map, scale)), ..Self::flat(0.0) }
    }

    /// Adds `noise`, made [planar](Noise::planar), times `amplitude` to the ground's height.
    pub fn add_height(mut self, noise: Noise, amplitude: f32) -> Self {
        self.heights.push(Scaled { noise: noise.planar(), amplitude });
        self
    }

    /// Raises the ground and the islands by 3D `noise` times `amplitude`. They fold over where
    /// the amplitude nears half the noise's period.
    pub fn add_overhangs(mut self, noise: Noise, amplitude: f32) -> Self {
        self.overhangs.push(Scaled { noise, amplitude });
        self
    }

    /// Adds a layer of floating islands.
    pub fn add_islands(mut self, islands: Islands) -> Self {
        self.islands.push(islands);
        self
    }

    /// Adds a network of tunnels.
    pub fn add_caves(mut self, caves: Caves) -> Self {
        self.caves.push(caves);
        self
    }

    /// Names the materials: a material's id is its position here. At most 256.
    pub fn with_palette(self, materials: impl IntoIterator<Item = Material>) -> Self {
        Self { palette: materials.into_iter().collect(), ..self }
    }

    /// Adds a rule that paints over those before it. What no rule paints is material 0.
    pub fn add_rule(mut self, rule: MaterialRule) -> Self {
        self.rules.push(rule);
        self
    }

    /// Puts the surface where the layers' value is `iso`, up to ±1,000. Above 0 the ground swells by
    /// about that many cells and caves narrow.
    pub fn iso(self, iso: f32) -> Self {
        Self { iso, ..self }
    }

    /// Makes the noise of every layer so far `factor` times as wide. Heights stay as they are.
    pub fn scale_noise(mut self, factor: f64) -> Self {
        self.noises().for_each(|noise| noise.widen(factor));
        self
    }

    /// Samples the noise of every layer so far this many cells further on.
    pub fn offset_noise(mut self, cells: impl Into<glam::DVec3>) -> Self {
        let cells = cells.into();
        self.noises().for_each(|noise| noise.slide(cells));
        self
    }

    fn noises(&mut self) -> impl Iterator<Item = &mut Noise> {
        let scaled =
            self.heights.iter_mut().chain(&mut self.overhangs).map(|layer| &mut layer.noise);
        scaled
            .chain(self.islands.iter_mut().map(|islands| &mut islands.noise))
            .chain(self.caves.iter_mut().flat_map(|caves| &mut caves.noises))
    }

    /// What each material id stands for.
    pub fn palette(&self) -> &[Material] {
        &self.palette
    }

    /// The heights between which all of the surface lies, caves and islands included.
    pub fn surface_range(&self) -> Result<RangeInclusive<f32>, Error> {
        self.check()?;
        Ok(sampling::surface_range(self))
    }

    fn check(&self) -> Result<(), SettingError> {
        check_setting("the terrain's height", self.base, HEIGHTS)?;
        if let Some((map, scale)) = &self.heightmap {
            check_setting("the height scale", *scale, HEIGHTS)?;
            for height in <[f32; 2]>::from(map.range().into_inner()) {
                check_setting("a scaled height of the heightmap", height * scale, HEIGHTS)?;
            }
        }
        check_setting("the iso level", self.iso, -1e3..=1e3)?;
        check_setting("the number of materials", self.palette.len() as f64, 0.0..=256.0)?;
        self.heights.iter().chain(&self.overhangs).try_for_each(Scaled::check)?;
        self.islands.iter().try_for_each(Islands::check)?;
        self.caves.iter().try_for_each(Caves::check)?;
        self.rules.iter().try_for_each(MaterialRule::check)
    }
}

impl Field for Terrain {
    fn fill(&self, block: &mut Block) -> Result<(), Error> {
        self.check()?;
        sampling::fill(self, block);
        Ok(())
    }

    fn bounds(&self, region: Region) -> RangeInclusive<f32> {
        self.check().map_or(UNBOUNDED, |()| sampling::bounds(self, region))
    }
}
