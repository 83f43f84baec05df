//! The demo's world, its agent's journey, and the trench that gets in the way.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use glam::{DVec2, DVec3, Vec3Swizzles};
use mc_chunks::{Brush, Shape, World, WorldSettings};
use mc_field::{Reader, Terrain};
use mc_nav::{NavGrid, Path as Route};

use crate::mesh::heightmap_terrain;

const CELLS_ACROSS: i32 = 256;
/// The largest heightmap that the demo loads whole, in pixels.
const MAX_PIXELS: usize = 1 << 24;
const TRENCH_DEPTH: f64 = 9.0;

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

pub(super) fn from_heightmap(path: &Path, scale: f32, seed: u32) -> Result<(World, String)> {
    let (map, name) = (Reader::new().heightmap(path)?, path.display().to_string());
    let [columns, rows] = map.dims();
    ensure!(
        columns * rows <= MAX_PIXELS,
        "{name}: the demo takes up to 4096x4096 pixels, and this has {columns}x{rows}"
    );
    let (terrain, [bottom, top]) = heightmap_terrain(map, scale).context(name)?;
    let level = |share: f32| bottom as f32 + share * (top - bottom) as f32;
    // Snow only where there is enough relief to have a peak.
    let terrain =
        terrain.natural_materials(seed, bottom as f32 - 9.0, level(0.72).max(bottom as f32 + 36.0));
    let title = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    Ok((bounded(terrain, [columns as i32 - 1, rows as i32 - 1], [bottom, top])?, title))
}

fn bounded(terrain: Terrain, [x, z]: [i32; 2], [bottom, top]: [i32; 2]) -> Result<World> {
    let bounds = [[0, bottom - TRENCH_DEPTH as i32 - 3, 0], [x, top + 3, z]];
    Ok(World::with_settings(terrain, WorldSettings::new().bounds(bounds))?)
}

/// Two connected places in the open, as near to opposite corners as there are.
pub(super) fn journey(world: &World, nav: &NavGrid) -> Result<(DVec3, DVec3)> {
    let size = world.bounds().max().as_dvec3();
    let mut places = Vec::new();
    for index in 0..16 * 16 {
        let share = (DVec2::new(f64::from(index % 16), f64::from(index / 16)) + 0.5) / 16.0;
        let sky = DVec3::new(share.x * size.x, size.y, share.y * size.z);
        if let Some(ground) = world.ground_below(sky, f64::INFINITY)? {
            places.extend(nav.nearest_node(ground.point, 2.0)?.map(|node| (share, node.point)));
        }
    }
    let mut pairs: Vec<_> =
        places.iter().flat_map(|a| places.iter().map(move |b| (a, b))).collect();
    let miss = |(a, b): &(&(DVec2, DVec3), &(DVec2, DVec3))| {
        a.0.distance(DVec2::new(0.1, 0.85)) + b.0.distance(DVec2::new(0.9, 0.15))
    };
    pairs.sort_by(|a, b| miss(a).total_cmp(&miss(b)));
    // With no budget, "out of budget" is how a query says that a route exists.
    let probe = mc_nav::SearchSettings::new().budget(0);
    for (a, b) in pairs {
        if nav.find_paths(&[(a.1, b.1)], &probe)?[0].status() == mc_nav::Status::OutOfBudget {
            return Ok((a.1, b.1));
        }
    }
    anyhow::bail!("there is nowhere to stand on this terrain")
}

/// A steep-sided trench that follows the ground, square across the middle of `route`.
pub(super) fn trench_across(world: &World, route: &Route) -> Result<Brush> {
    let (points, size) = (route.points(), world.bounds().max().as_dvec3());
    let middle = points[points.len() / 2];
    let heading = (points[points.len() - 1] - points[0]).xz().normalize_or(DVec2::X);
    let reach = (size.xz().min_element() / 6.0).min(56.0);
    let radius = (reach / 10.0).clamp(1.0, 4.0);
    let post = |at: DVec3| {
        Shape::capsule(at - DVec3::Y * (TRENCH_DEPTH - radius), at + DVec3::Y * 6.0, radius)
    };
    let mut trench = post(middle);
    for side in [-1.0, 1.0] {
        let mut at = middle;
        for _ in 0..16 {
            // From just above the last post, so that it stays under a floating island.
            at += DVec3::new(-heading.y, 0.0, heading.x) * (side * reach / 16.0);
            at = world.ground_below(at + DVec3::Y * 8.0, 16.0)?.map_or(at, |hit| hit.point);
            trench = trench.smooth_union(post(at), 1.5);
        }
    }
    Ok(Brush::new(trench).dig())
}
