//! Levels for the navmesh rows.

use anyhow::Result;
use glam::{DAffine3, DVec3, Vec2, Vec3Swizzles};
use mc_texnav::Level;

use crate::Inputs;
use crate::workloads::Random;

/// What a row's notes end with when its levels are stand-ins.
pub(crate) fn caveat(inputs: &Inputs) -> &'static str {
    if inputs.data.is_some() { "" } else { "; generated levels, since there is no --data" }
}

/// A level of the data folder in metres, or without one a floor with holes.
pub(crate) fn open(inputs: &Inputs, file: &str, scale: f64) -> Result<Level> {
    let mut level = Level::new();
    match &inputs.data {
        Some(data) => level
            .add_level(&Level::open(data.join(file))?, DAffine3::from_scale(DVec3::splat(scale)))?,
        None => {
            let mut random = Random::default();
            // Holes only at odd cells, so that none touch and every floor can be reached.
            for (x, z) in (0..41)
                .flat_map(|x| (0..41).map(move |z| (x, z)))
                .filter(|(x, z)| x & z & 1 == 0 || random.below(2) == 0)
            {
                level.add_polygon(
                    &[[0, 0], [0, 1], [1, 1], [1, 0]].map(|[right, down]| {
                        [3.0 * f64::from(x + right), 0.0, 3.0 * f64::from(z + down)]
                    }),
                    "floor",
                )?;
            }
        }
    }
    Ok(level)
}

/// A level's triangles in plan with their vertices shared, anticlockwise as (x, z).
pub(crate) fn welded(level: &Level) -> (Vec<Vec2>, Vec<[usize; 3]>) {
    let (mut vertices, mut numbers) = (Vec::new(), std::collections::HashMap::new());
    let mut number = |corner: DVec3| {
        let point = corner.xz().as_vec2() + 0.0;
        *numbers.entry(point.to_array().map(f32::to_bits)).or_insert_with(|| {
            vertices.push(point);
            vertices.len() - 1
        })
    };
    let triangles = level.triangles().map(|([a, b, c], _)| [a, c, b].map(&mut number)).collect();
    (vertices, triangles)
}
