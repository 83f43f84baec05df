//! The demo's world, and its agents' journey.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use clap::ValueEnum;
use glam::{DVec2, DVec3};
use mc_chunks::{World, WorldSettings};
use mc_field::{Dataset, Terrain};
use mc_nav::NavGrid;
use mc_texnav::NavMesh;

use super::landscape::{Journey, TRENCH_DEPTH, with_grounds};
use crate::input::{Options, relief::Relief};

const CELLS_ACROSS: i32 = 256;
/// The largest heightmap that the demo loads whole, in pixels.
const MAX_PIXELS: usize = 1 << 24;

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(super) enum Preset {
    Hills,
    Caves,
    Mountains,
    Islands,
}

/// A bounded world with nothing loaded, and its title.
pub(super) fn generated(preset: Preset, seed: u32) -> Result<(World, String)> {
    let terrain = match preset {
        Preset::Hills => Terrain::hills(seed),
        Preset::Caves => Terrain::caves(seed),
        Preset::Mountains => Terrain::mountains(seed),
        Preset::Islands => Terrain::islands(seed),
    };
    let surface = terrain.surface_range()?;
    let heights = [surface.start().floor() as i32, surface.end().ceil() as i32];
    Ok((bounded(terrain, [CELLS_ACROSS; 2], heights)?, format!("{preset:?}, seed {seed}")))
}

pub(super) fn from_heightmap(
    path: &Path,
    options: &Options,
    scale: f32,
    seed: u32,
) -> Result<(World, String)> {
    let name = path.display().to_string();
    let (Dataset::Heightmap(map), frame) = options.read(path, true)? else {
        bail!("{name}: it is a volume, not a heightmap")
    };
    let [columns, rows] = map.dims();
    ensure!(
        columns * rows <= MAX_PIXELS,
        "{name}: the demo takes up to 4096x4096 pixels, and this has {columns}x{rows}"
    );
    let Relief { terrain, layers: [bottom, top], .. } =
        Relief::new(map, frame.cell_sizes(), scale, options, path).context(name)?;
    let level = |share: f32| bottom as f32 + share * (top - bottom) as f32;
    // Snow only where there is enough relief to have a peak.
    let terrain =
        terrain.natural_materials(seed, bottom as f32 - 9.0, level(0.72).max(bottom as f32 + 36.0));
    let title = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    Ok((bounded(terrain, [columns as i32 - 1, rows as i32 - 1], [bottom, top])?, title))
}

fn bounded(terrain: Terrain, [x, z]: [i32; 2], [bottom, top]: [i32; 2]) -> Result<World> {
    let bounds = [[0, bottom - TRENCH_DEPTH as i32 - 3, 0], [x, top + 3, z]];
    Ok(World::with_settings(with_grounds(terrain), WorldSettings::new().bounds(bounds))?)
}

/// Two connected places in the open, as near to opposite corners as there are.
pub(super) fn journey(world: &World, nav: &NavGrid, mesh: &NavMesh) -> Result<Journey> {
    let size = world.bounds().max().as_dvec3();
    let mut places = Vec::new();
    for index in 0..16 * 16 {
        let share = (DVec2::new(f64::from(index % 16), f64::from(index / 16)) + 0.5) / 16.0;
        let sky = DVec3::new(share.x * size.x, size.y, share.y * size.z);
        if let Some(ground) = world.ground_below(sky, f64::INFINITY)? {
            places.extend(nav.nearest(ground.point, 2.0)?.map(|node| (share, node.point)));
        }
    }
    let mut pairs: Vec<_> =
        places.iter().flat_map(|a| places.iter().map(move |b| (a, b))).collect();
    let miss = |(a, b): &(&(DVec2, DVec3), &(DVec2, DVec3))| {
        a.0.distance(DVec2::new(0.1, 0.85)) + b.0.distance(DVec2::new(0.9, 0.15))
    };
    pairs.sort_by(|a, b| miss(a).total_cmp(&miss(b)));
    let (walker, mut on_the_grid_alone) = (mesh.filter(["walk"])?, None);
    for (&(_, start), &(_, goal)) in pairs {
        if nav.is_reachable(start, goal)? {
            if mesh.is_reachable(&walker, start, goal)? {
                return Ok(Journey { start, goal });
            }
            on_the_grid_alone.get_or_insert(Journey { start, goal });
        }
    }
    on_the_grid_alone.context("there is nowhere to stand on this terrain")
}
