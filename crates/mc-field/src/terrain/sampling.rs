//! Evaluating a terrain's layers over a region, and bounding them.

use std::ops::RangeInclusive;

use fearless_simd::{Level, dispatch};

use super::Terrain;
use super::layers::Scaled;
use super::materials::Site;
use crate::block::Scratch;
use crate::field::widened;
use crate::floats::Floats;
use crate::grid::range_of;
use crate::{Block, Region};

/// The largest plan, in samples, whose heights are worth computing to get tight bounds.
const MAX_BOUNDED_PLAN: usize = 1 << 16;

pub(super) fn fill(terrain: &Terrain, block: &mut Block) {
    // The layers are plain loops, inlined here so that they vectorise at the processor's width.
    dispatch!(Level::new(), _ => fill_layers(terrain, block));
}

#[inline(always)]
fn fill_layers(terrain: &Terrain, block: &mut Block) {
    let skin = block.skin();
    let Block { region, values, materials, scratch, .. } = block;
    let region = *region;
    let painted = !terrain.rules.is_empty();
    let mut depths = scratch.take(values.len());
    let mut steepness = scratch.take(if painted { values.len() } else { 0 });

    lay_ground(terrain, region, scratch, &mut depths, &mut steepness);
    for (value, depth) in values.iter_mut().zip(depths.iter()) {
        *value = -depth;
    }
    float_islands(terrain, region, scratch, values, &mut depths, &mut steepness);
    fold_overhangs(terrain, region, scratch, values, &mut depths);
    dig_caves(terrain, region, scratch, values, &depths);

    if terrain.iso != 0.0 {
        values.iter_mut().for_each(|value| *value -= terrain.iso);
    }

    if painted {
        materials.clear();
        materials.resize(values.len(), 0);
        let site = Site { region, skin, depths: &depths, steepness: &steepness };
        for rule in &terrain.rules {
            rule.paint(&site, scratch, materials);
        }
    }
    scratch.give([depths, steepness]);
}

/// For each row of samples: where it starts, where its row of the plan starts, and its height.
fn rows(region: Region) -> impl Iterator<Item = (usize, usize, f32)> {
    let [nx, ny, nz] = region.dims();
    (0..nz).flat_map(move |z| {
        (0..ny).map(move |y| ((z * ny + y) * nx, z * nx, region.coordinate(1, y) as f32))
    })
}

/// The ground's height over `plan`, in a buffer from `scratch`.
fn heights(terrain: &Terrain, plan: Region, scratch: &mut Scratch) -> Floats {
    let mut heights = scratch.take(plan.len());
    heights.fill(terrain.base);
    if let Some((map, scale)) = &terrain.heightmap {
        for (z, row) in heights.chunks_exact_mut(plan.dims()[0]).enumerate() {
            for (x, height) in row.iter_mut().enumerate() {
                *height += map.at(plan.coordinate(0, x), plan.coordinate(2, z)) * scale;
            }
        }
    }
    let mut noise = scratch.take(plan.len());
    for layer in &terrain.heights {
        layer.noise.write(plan, scratch, &mut noise);
        heights
            .iter_mut()
            .zip(noise.iter())
            .for_each(|(height, noise)| *height += noise * layer.amplitude);
    }
    scratch.give([noise]);
    heights
}

#[inline(always)]
fn lay_ground(
    terrain: &Terrain,
    region: Region,
    scratch: &mut Scratch,
    depths: &mut [f32],
    steepness: &mut [f32],
) {
    let nx = region.dims()[0];
    let here = heights(terrain, region.footprint([0, 0]), scratch);
    for (row, plan, y) in rows(region) {
        depths[row..row + nx]
            .iter_mut()
            .zip(&here[plan..])
            .for_each(|(depth, height)| *depth = height - y);
    }
    if !steepness.is_empty() {
        // One cell apart at any step, so that a coarse block picks the same materials.
        let [mut east, south] =
            [[1, 0], [0, 1]].map(|shift| heights(terrain, region.footprint(shift), scratch));
        for ((east, south), here) in east.iter_mut().zip(south.iter()).zip(here.iter()) {
            *east = (*east - here) * (*east - here) + (south - here) * (south - here);
        }
        for (row, plan, _) in rows(region) {
            steepness[row..row + nx].copy_from_slice(&east[plan..plan + nx]);
        }
        scratch.give([east, south]);
    }
    scratch.give([here]);
}

#[inline(always)]
fn float_islands(
    terrain: &Terrain,
    region: Region,
    scratch: &mut Scratch,
    values: &mut [f32],
    depths: &mut [f32],
    steepness: &mut [f32],
) {
    let (nx, footprint) = (region.dims()[0], region.footprint([0, 0]));
    for islands in &terrain.islands {
        let mut noise = scratch.take(footprint.len());
        islands.noise.write(footprint, scratch, &mut noise);
        for (row, plan, y) in rows(region) {
            for (index, &noise) in (row..).zip(&noise[plan..plan + nx]) {
                let (keel, top) = islands.span(noise);
                let value = (y - top).max(keel - y);
                if value < values[index] {
                    (values[index], depths[index]) = (value, top - y);
                    if let Some(steepness) = steepness.get_mut(index) {
                        *steepness = 0.0;
                    }
                }
            }
        }
        scratch.give([noise]);
    }
}

#[inline(always)]
fn fold_overhangs(
    terrain: &Terrain,
    region: Region,
    scratch: &mut Scratch,
    values: &mut [f32],
    depths: &mut [f32],
) {
    for layer in &terrain.overhangs {
        let mut noise = scratch.take(values.len());
        layer.noise.write(region, scratch, &mut noise);
        for ((value, depth), noise) in values.iter_mut().zip(&mut *depths).zip(noise.iter()) {
            *value -= noise * layer.amplitude;
            *depth += noise * layer.amplitude;
        }
        scratch.give([noise]);
    }
}

#[inline(always)]
fn dig_caves(
    terrain: &Terrain,
    region: Region,
    scratch: &mut Scratch,
    values: &mut [f32],
    depths: &[f32],
) {
    for caves in &terrain.caves {
        let [a, b] = caves.noises.each_ref().map(|noise| {
            let mut buffer = scratch.take(values.len());
            noise.write(region, scratch, &mut buffer);
            buffer
        });
        for ((value, &depth), (&a, &b)) in values.iter_mut().zip(depths).zip(a.iter().zip(b.iter()))
        {
            *value = caves.dig(*value, depth, a, b);
        }
        scratch.give([a, b]);
    }
}

/// The lowest and highest that the ground's height is anywhere.
fn height_extremes(terrain: &Terrain) -> (f32, f32) {
    let (a, b) = terrain.heightmap.as_ref().map_or((0.0, 0.0), |(map, scale)| {
        (map.range().start() * scale, map.range().end() * scale)
    });
    let (low, high) = Scaled::extremes(&terrain.heights);
    (terrain.base + a.min(b) + low, terrain.base + a.max(b) + high)
}

pub(super) fn bounds(terrain: &Terrain, region: Region) -> RangeInclusive<f32> {
    let (bottom, top) = (region.origin().y as f32, region.last().y as f32);
    let (sag, rise) = Scaled::extremes(&terrain.overhangs);
    let within = |(lowest, highest): (f32, f32)| {
        // The sums that `fill` makes round at the size of the heights, not of their difference.
        let rounding = 1e-5 * (lowest.abs().max(highest.abs()) + rise - sag);
        let (mut low, mut high) = (bottom - highest - rise, top - lowest - sag);
        let (mut shallowest, mut deepest) = (-high, -low);
        for islands in &terrain.islands {
            let (keel, summit) = islands.span(islands.noise.extremes().1);
            let value = (bottom - summit).max(keel - top) - rise;
            // Islands can only matter where they are nearer than the ground.
            if value < high {
                (shallowest, deepest) = (f32::NEG_INFINITY, f32::INFINITY);
            }
            low = low.min(value - 1e-5 * keel.abs().max(summit.abs()));
        }
        for caves in &terrain.caves {
            high = super::Caves::blend(high, caves.widest(shallowest, deepest));
        }
        widened(low - rounding - terrain.iso, high + rounding - terrain.iso)
    };

    let loose = within(height_extremes(terrain));
    let footprint = region.footprint([0, 0]);
    if !loose.contains(&0.0) || footprint.dims()[0] > MAX_BOUNDED_PLAN / footprint.dims()[2] {
        return loose;
    }
    within(
        range_of(heights(terrain, footprint, &mut Scratch::default()).iter().copied()).into_inner(),
    )
}

pub(super) fn surface_range(terrain: &Terrain) -> RangeInclusive<f32> {
    let (mut low, mut high) = height_extremes(terrain);
    for islands in &terrain.islands {
        let (keel, summit) = islands.span(islands.noise.extremes().1);
        (low, high) = (low.min(keel), high.max(summit));
    }
    let (sag, rise) = Scaled::extremes(&terrain.overhangs);
    let caves = terrain.caves.iter().map(super::Caves::floor).fold(0.0, f32::max);
    // A cave's floor tapers at half a cell a cell, so a lower iso level deepens it twice as much.
    low + sag - caves + 2.0 * terrain.iso.min(0.0)..=high + rise + terrain.iso.max(0.0)
}
