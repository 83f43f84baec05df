//! The stored forms of a terrain, its layers and its materials.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::materials;
use crate::internal::{Version, stored_forms};
use crate::{Heightmap, Noise};

stored_forms!(Terrain, Caves, Islands, Material, MaterialRule);

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Terrain<'a> {
    version: Version,
    base: f32,
    heightmap: Option<(Heightmap, f32)>,
    heights: Vec<Scaled>,
    overhangs: Vec<Scaled>,
    islands: Vec<Islands>,
    caves: Vec<Caves>,
    palette: Vec<Material<'a>>,
    rules: Vec<MaterialRule>,
    #[serde(default)]
    iso: f32,
}

impl<'a> Terrain<'a> {
    fn of(terrain: &'a super::Terrain) -> Self {
        Self {
            version: Version,
            base: terrain.base,
            // Clones share their heights.
            heightmap: terrain.heightmap.clone(),
            heights: terrain.heights.iter().map(Scaled::of).collect(),
            overhangs: terrain.overhangs.iter().map(Scaled::of).collect(),
            islands: terrain.islands.iter().map(Islands::of).collect(),
            caves: terrain.caves.iter().map(Caves::of).collect(),
            palette: terrain.palette.iter().map(Material::of).collect(),
            rules: terrain.rules.iter().map(MaterialRule::of).collect(),
            iso: terrain.iso,
        }
    }

    fn load(self) -> super::Terrain {
        super::Terrain {
            base: self.base,
            heightmap: self.heightmap,
            heights: self.heights.into_iter().map(Scaled::load).collect(),
            overhangs: self.overhangs.into_iter().map(Scaled::load).collect(),
            islands: self.islands.into_iter().map(Islands::load).collect(),
            caves: self.caves.into_iter().map(Caves::load).collect(),
            palette: self.palette.into_iter().map(Material::load).collect(),
            rules: self.rules.into_iter().map(MaterialRule::load).collect(),
            iso: self.iso,
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Scaled {
    noise: Noise,
    amplitude: f32,
}

impl Scaled {
    fn of(layer: &super::Scaled) -> Self {
        Self { noise: layer.noise.clone(), amplitude: layer.amplitude }
    }

    fn load(self) -> super::Scaled {
        super::Scaled { noise: self.noise, amplitude: self.amplitude }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Islands {
    noise: Noise,
    altitude: f32,
    thickness: f32,
    threshold: f32,
}

impl Islands {
    fn of(islands: &super::Islands) -> Self {
        let super::Islands { noise, altitude, thickness, threshold } = islands.clone();
        Self { noise, altitude, thickness, threshold }
    }

    fn load(self) -> super::Islands {
        let Self { noise, altitude, thickness, threshold } = self;
        super::Islands { noise, altitude, thickness, threshold }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Caves {
    noises: [Noise; 2],
    radius: f32,
    depth: [f32; 2],
}

impl Caves {
    fn of(caves: &super::Caves) -> Self {
        Self { noises: caves.noises.clone(), radius: caves.radius, depth: caves.depth }
    }

    fn load(self) -> super::Caves {
        super::Caves { noises: self.noises, radius: self.radius, depth: self.depth }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Material<'a> {
    name: Cow<'a, str>,
    color: [u8; 3],
}

impl<'a> Material<'a> {
    fn of(material: &'a super::Material) -> Self {
        Self { name: material.name().into(), color: material.color() }
    }

    fn load(self) -> super::Material {
        super::Material::new(self.name, self.color)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct MaterialRule {
    material: u8,
    height: Limits,
    slope: Limits,
    depth: Limits,
    veins: Option<(Noise, f32)>,
    jitter: Option<(Noise, f32)>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Limits {
    min: Option<f32>,
    max: Option<f32>,
}

impl MaterialRule {
    fn of(rule: &super::MaterialRule) -> Self {
        let [height, slope, depth] = [rule.height, rule.slope, rule.depth]
            .map(|materials::Limits { min, max }| Limits { min, max });
        let (veins, jitter) = (rule.veins.clone(), rule.jitter.clone());
        Self { material: rule.material, height, slope, depth, veins, jitter }
    }

    fn load(self) -> super::MaterialRule {
        let Self { material, height, slope, depth, veins, jitter } = self;
        let [height, slope, depth] =
            [height, slope, depth].map(|Limits { min, max }| materials::Limits { min, max });
        super::MaterialRule { material, height, slope, depth, veins, jitter }
    }
}
