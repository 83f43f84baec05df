//! Hints at a volume's iso level and at its solid side.

use mc_field::{AnyGrid, Solid};

/// The samples at its eight corners.
fn corners(grid: AnyGrid<'_>) -> impl Iterator<Item = f32> {
    let corner =
        move |bits: usize| [0, 1, 2].map(|axis| (bits >> axis & 1) * (grid.dims()[axis] - 1));
    (0..8).filter_map(move |bits| grid.get(corner(bits)))
}

/// For a volume whose samples, from `min` to `max`, are all on one side of the level.
pub(super) fn hint(grid: AnyGrid<'_>, [min, max]: [f32; 2], solid: Option<Solid>) -> String {
    if min == max {
        return "no level gives a surface".into();
    }
    let iso = min.midpoint(max);
    // Zero is empty in masks and densities. In anything else, the corners are.
    let is_above = min == 0.0 || corners(grid).filter(|&value| value < iso).count() > 4;
    let side = if is_above && solid.is_none() { " --solid above" } else { "" };
    format!("try --iso {iso:?}{side}")
}

/// Whether the default side makes the space around the object solid.
pub(super) fn is_inside_out(grid: AnyGrid<'_>, iso: f32) -> bool {
    let [nx, ny, nz] = grid.dims();
    let is_solid = |at| grid.get(at).is_some_and(|value| value < iso);
    (0..nz).flat_map(|z| (0..ny).map(move |y| [y, z])).all(|[y, z]| {
        let is_on_face = y == 0 || z == 0 || y == ny - 1 || z == nz - 1;
        (0..nx).step_by(if is_on_face { 1 } else { nx - 1 }).all(|x| is_solid([x, y, z]))
    })
}
