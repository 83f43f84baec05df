//! Finding the surface under an agent.

use glam::DVec3;
use mc_chunks::World;

use crate::Error;
use crate::profile::Rules;

/// A gap under the feet smaller than this, in cells, is not a fall.
const SLACK: f64 = 0.02;
/// How far above the feet, in cells, is surely out of the ground that they stand on.
const ANKLE: f64 = 0.25;

pub(super) enum Footing {
    /// Standing on ground at this height, which may have risen by a step.
    On(f64),
    /// In the air, free to fall at least to this height.
    Above(f64),
    Buried,
    NotLoaded,
    BelowTheWorld,
}

/// What is under `feet`, looking `reach` metres down.
pub(super) fn find(
    world: &World,
    rules: &Rules,
    feet: DVec3,
    reach: f64,
) -> Result<Footing, Error> {
    let (cell, bounds) = (rules.cell_size, world.bounds());
    let below = ((feet / cell) - DVec3::Y * SLACK / 2.0).floor().as_ivec3();
    if below.y < bounds.min().y {
        return Ok(Footing::BelowTheWorld);
    }
    // It never falls into a chunk that is not loaded, and only just out of the world.
    let lowest = (feet.y - reach - SLACK * cell).max(f64::from(bounds.min().y - 1) * cell);
    let (mut sample, mut limit) = (below.clamp(bounds.min(), bounds.max()), f64::INFINITY);
    while limit > lowest && world.chunk_fill(world.chunk_of(sample)).is_some() {
        sample.y = world.chunk_box(world.chunk_of(sample)).min().y - 1;
        limit = if sample.y < bounds.min().y {
            lowest
        } else {
            lowest.max(f64::from(sample.y + 1) * cell)
        };
    }
    if limit == f64::INFINITY {
        return Ok(Footing::NotLoaded);
    }
    for lift in [ANKLE, ANKLE + f64::from(rules.climb.max(1))] {
        let probe = feet + DVec3::Y * lift * cell;
        if world.is_solid_at(probe)? {
            continue;
        }
        return Ok(match world.ground_below(probe, (probe.y - limit).max(0.0))? {
            Some(hit) if hit.point.y >= feet.y - SLACK * cell => Footing::On(hit.point.y),
            Some(hit) => Footing::Above(hit.point.y),
            None => Footing::Above(limit),
        });
    }
    Ok(Footing::Buried)
}

/// The height of the surface at `point`, part of the way through a move between two samples with
/// these heights.
///
/// The ray starts in the headroom that the move is known to have, and not in the sky, so it finds
/// the floor of a cave and not the hill above. A thin crust can have a crack between two nodes; the
/// agent strides across that at the height of `point`.
pub(super) fn surface(
    world: &World,
    rules: &Rules,
    point: DVec3,
    heights: [i32; 2],
) -> Result<f64, Error> {
    let (low, high) = (heights[0].min(heights[1]), heights[0].max(heights[1]));
    // The other two corners of a diagonal move's square may be a step higher or lower.
    let (bottom, step) = (f64::from(low - rules.two_way()), rules.two_way());
    for top in [high + 1, high + 1 + step].map(f64::from) {
        let origin = point.with_y(top * rules.cell_size);
        if let Some(hit) = world.ground_below(origin, (top - bottom) * rules.cell_size)? {
            return Ok(hit.point.y);
        }
    }
    Ok(point.y)
}
