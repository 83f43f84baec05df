//! Making a scene from a preset or a file.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::ValueEnum;
use glam::IVec3;
use mc_chunks::{Generator, World, WorldSettings};
use mc_field::{Dataset, GridField, Material, Reader, SampleType, Solid, Terrain};
use mc_texnav::{Level, Rules};

use super::{LevelScene, Sandbox, Scene};

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub(crate) enum Preset {
    Hills,
    Caves,
    Mountains,
    Islands,
}

/// A generated world.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Recipe {
    pub(crate) preset: Preset,
    pub(crate) seed: u32,
    pub(crate) iso: f32,
    pub(crate) noise_scale: f64,
    pub(crate) noise_offset: [f64; 3],
    /// Cells across, or 0 for no end.
    pub(crate) size: i32,
}

impl Default for Recipe {
    fn default() -> Self {
        Self {
            preset: Preset::Hills,
            seed: 1,
            iso: 0.0,
            noise_scale: 1.0,
            noise_offset: [0.0; 3],
            size: 0,
        }
    }
}

/// How to read a file.
#[derive(Clone, clap::Args)]
pub(crate) struct Import {
    /// Cells of height for each unit of a heightmap's values [default: a relief of a fifth of its width]
    #[arg(long, value_name = "K")]
    height_scale: Option<f32>,
    /// The value at which a volume's surface lies [default: 0, or half way if its values have one sign]
    #[arg(long, value_name = "V", allow_hyphen_values = true)]
    iso: Option<f32>,
    /// Which side of the iso level is solid [default: above for densities, else below]
    #[arg(long, value_parser = ["below", "above"])]
    solid: Option<String>,
    /// The size of a .raw volume, or COLUMNSxROWS of a headerless heightmap
    #[arg(long, value_name = "XxYxZ", value_delimiter = 'x')]
    dims: Vec<usize>,
    /// The number type of a .raw volume
    #[arg(long = "type", value_name = "TYPE", value_parser = ["u8", "i16", "u16", "f32"])]
    number: Option<String>,
    /// A level's upward axis
    #[arg(long, default_value = "y", value_parser = ["y", "z"])]
    up: String,
    /// Metres for each unit of a level
    #[arg(long, value_name = "K", default_value_t = 1.0)]
    scale: f64,
    /// A level's rules [default: the built-in ones]
    #[arg(long, value_name = "FILE")]
    rules: Option<PathBuf>,
}

/// Adds the materials that only brushes make.
fn with_paints(terrain: Terrain) -> Terrain {
    let paints = [("road", [66, 66, 74]), ("water", [58, 124, 196]), ("mud", [96, 68, 44])]
        .map(|(name, color)| Material::new(name, color));
    let palette: Vec<Material> = terrain.palette().iter().cloned().chain(paints).collect();
    terrain.with_palette(palette)
}

impl Scene {
    pub(crate) fn generate(recipe: &Recipe) -> Result<Self> {
        let make = match recipe.preset {
            Preset::Hills => Terrain::hills,
            Preset::Caves => Terrain::caves,
            Preset::Mountains => Terrain::mountains,
            Preset::Islands => Terrain::islands,
        };
        let terrain = make(recipe.seed)
            .iso(recipe.iso)
            .scale_noise(recipe.noise_scale)
            .offset_noise(recipe.noise_offset);
        let half = if recipe.size > 0 { (recipe.size / 2).max(1) } else { i32::MAX };
        let settings =
            WorldSettings::new().bounds([[-half, i32::MIN, -half], [half, i32::MAX, half]]);
        Self::of(World::with_settings(with_paints(terrain), settings)?)
    }

    fn of(world: World) -> Result<Self> {
        Ok(Self::World(Box::new(Sandbox::new(world)?)))
    }

    pub(crate) fn open(path: &Path, import: &Import) -> Result<Self> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("db") => Self::of(World::open(path)?),
            Some("obj" | "gltf" | "glb") => {
                let level = Level::open(path)?.scaled(import.scale)?;
                let level = if import.up == "z" { level.z_up_to_y_up() } else { level };
                let rules = import.rules.as_ref().map_or(Ok(Rules::built_in()), Rules::open)?;
                let scene = LevelScene::new(level, rules)
                    .with_context(|| format!("{} (see --up and --scale)", path.display()))?;
                Ok(Self::Level(Box::new(scene)))
            }
            _ => Self::of(import.world(path)?),
        }
    }
}

impl Import {
    fn world(&self, path: &Path) -> Result<World> {
        let mut reader = match self.dims[..] {
            [] => Reader::new().flatten(mc_field::internal::files::extension(path) != "raw"),
            [x, y] => Reader::new().dims([x, y, 1]).flatten(true),
            [x, y, z] => Reader::new().dims([x, y, z]),
            _ => bail!("--dims takes two or three numbers, as in 256x256x128"),
        };
        let types = [
            ("u8", SampleType::U8),
            ("i16", SampleType::I16),
            ("u16", SampleType::U16),
            ("f32", SampleType::F32),
        ];
        if let Some((_, number)) =
            types.into_iter().find(|(name, _)| self.number.as_deref() == Some(name))
        {
            reader = reader.sample_type(number);
        }
        let (generator, bounds): (Generator, _) = match reader.open(path)? {
            Dataset::Heightmap(map) => {
                let ([columns, rows], (low, high)) = (map.dims(), map.range().into_inner());
                let scale = self
                    .height_scale
                    .unwrap_or(columns.max(rows) as f32 / 5.0 / (high - low).max(1e-9));
                let terrain = Terrain::from_heightmap(map, scale);
                let (bottom, top) = terrain.surface_range()?.into_inner();
                let terrain = terrain.natural_materials(
                    1,
                    bottom - 9.0,
                    bottom + (0.72 * (top - bottom)).max(36.0),
                );
                (
                    with_paints(terrain).into(),
                    [
                        IVec3::new(0, i32::MIN, 0),
                        IVec3::new(columns as i32 - 1, i32::MAX, rows as i32 - 1),
                    ],
                )
            }
            Dataset::Volume(volume) => {
                let (grid, (low, high)) =
                    (volume.grid().to_f32(), volume.grid().range().into_inner());
                let iso = self.iso.unwrap_or(if low < 0.0 && high > 0.0 {
                    0.0
                } else {
                    low.midpoint(high)
                });
                ensure!(
                    low < iso && iso <= high,
                    "{}: there is no surface at --iso {iso}; the samples range from {low} to {high}",
                    path.display()
                );
                let is_above = self
                    .solid
                    .as_ref()
                    .map_or(low >= 0.0 && grid.samples()[0] < iso, |side| side == "above");
                let last = IVec3::from(grid.dims().map(|side| side as i32 - 1));
                let field = GridField::new(grid).iso(iso).solid(if is_above {
                    Solid::Above
                } else {
                    Solid::Below
                });
                let palette = with_paints(Terrain::default().natural_materials(1, 0.0, 0.0))
                    .palette()
                    .to_vec();
                (Generator::new(field).with_palette(palette), [IVec3::ZERO, last])
            }
            _ => bail!("{}: it is neither a volume nor a heightmap", path.display()),
        };
        Ok(World::with_settings(generator, WorldSettings::new().bounds(bounds))?)
    }
}
