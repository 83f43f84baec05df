//! Filling a heightmap's missing pixels by inverse-distance weighting, from the nearest known pixel
//! in each of four directions. That keeps within the known heights, and is exact inside a plane.

use super::{ReadErrorKind, malformed};
use crate::error::allocate;

/// The weight that marks a pixel as known.
const KNOWN: f32 = f32::INFINITY;
/// Programs round the largest float in many ways when they print it. All past this are one marker.
const HUGE: f32 = 3e38;

fn is_missing(height: f32, marker: f32) -> bool {
    !height.is_finite() || height.clamp(-HUGE, HUGE) == marker.clamp(-HUGE, HUGE)
}

/// Replaces each height that is `marker`, NaN or infinite.
pub(super) fn fill(
    [columns, rows]: [usize; 2],
    heights: &mut [f32],
    marker: f32,
) -> Result<(), ReadErrorKind> {
    if heights.iter().all(|&height| is_missing(height, marker)) {
        return Err(malformed("every one of its pixels is missing"));
    }
    let mut weights: Vec<f32> = allocate([columns, rows, 1])?;
    for (height, weight) in heights.iter_mut().zip(&mut weights) {
        if is_missing(*height, marker) { *height = 0.0 } else { *weight = KNOWN }
    }
    // A pixel with nothing known in its row or its column waits for a second round.
    while weights.contains(&0.0) {
        let mut sweep = |line: &mut dyn Iterator<Item = usize>| spread(line, heights, &mut weights);
        for line in (0..rows).map(|row| row * columns..(row + 1) * columns) {
            sweep(&mut line.clone());
            sweep(&mut line.rev());
        }
        for line in (0..columns).map(|column| (column..rows * columns).step_by(columns)) {
            sweep(&mut line.clone());
            sweep(&mut line.rev());
        }
        weights.iter_mut().filter(|weight| **weight > 0.0).for_each(|weight| *weight = KNOWN);
    }
    Ok(())
}

/// Adds the last known height along `line` to the running mean of each missing pixel after it.
fn spread(line: impl Iterator<Item = usize>, heights: &mut [f32], weights: &mut [f32]) {
    let (mut known, mut distance) = (None, 0.0_f32);
    for pixel in line {
        distance += 1.0;
        if weights[pixel] == KNOWN {
            (known, distance) = (Some(f64::from(heights[pixel])), 0.0);
        } else if let Some(known) = known {
            weights[pixel] += distance.recip();
            let (mean, share) = (f64::from(heights[pixel]), distance.recip() / weights[pixel]);
            heights[pixel] = (mean + (known - mean) * f64::from(share)) as f32;
        }
    }
}
