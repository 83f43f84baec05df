//! The triangles that each sheet's regions lie on.

use glam::{Vec2, Vec3};

use super::faces::Faces;
use super::rays::Rays;
use super::sheets::Sheets;
use super::storeys::Storeys;
use super::{Lattice, Pass};
use crate::navmesh::{CellTriangle, TileKey};

#[derive(Default)]
pub(super) struct Heights {
    /// For each tile of the window, its upward triangles and their cells in it.
    by_tile: Vec<Vec<[u32; 2]>>,
    across: usize,
}

/// Where one tile's triangles go.
struct Collector<'a> {
    lattice: &'a Lattice,
    storeys: &'a Storeys,
    /// What heights are measured from.
    level: f64,
    found: Vec<CellTriangle>,
}

impl Heights {
    pub(super) fn prepare(&mut self, pass: &Pass<'_>, rays: &Rays) {
        let (side, margin) = (pass.lattice.cells as usize, pass.lattice.margin as usize);
        let [across, down] = [pass.window.width, pass.window.depth]
            .map(|steps| (steps / pass.lattice.split - 2 * margin) / side);
        let places: Vec<[usize; 2]> =
            (0..across.max(down) * side).map(|cell| [cell / side, cell % side]).collect();
        self.across = across;
        self.by_tile.resize(self.by_tile.len().max(across * down), Vec::new());
        self.by_tile.iter_mut().for_each(Vec::clear);
        for &(triangle, [x, z]) in &rays.upward {
            let (x, z) = (usize::from(x).wrapping_sub(margin), usize::from(z).wrapping_sub(margin));
            if (x < across * side) & (z < down * side) {
                let ([column, x], [row, z]) = (places[x], places[z]);
                self.by_tile[column + across * row].push([triangle, (x + side * z) as u32]);
            }
        }
    }

    /// Their heights are measured from `level`.
    pub(super) fn collect(
        &self,
        pass: &Pass<'_>,
        key: TileKey,
        faces: &Faces,
        sheets: &Sheets,
        level: f64,
    ) -> Vec<CellTriangle> {
        let (lattice, first) = (pass.lattice, pass.first_point(key));
        let [column, row] =
            first.map(|step| (step - lattice.margin as usize * lattice.split) / lattice.steps());
        let origin = Vec2::from(first.map(|step| (step / lattice.split) as f32));
        let upward = &self.by_tile[column + self.across * row];
        let mut collector = Collector {
            lattice,
            storeys: &sheets.storeys,
            level,
            found: Vec::with_capacity(upward.len()),
        };
        for &[triangle, cell] in upward {
            let [a, b, c] = faces.corners(triangle as usize);
            // In `f64`, since a pair of `f32` is multiplied in four lanes, and Intel processors stall
            // if the spare two happen to hold subnormals.
            let metres = |plan: Vec2| ((plan - origin).as_dvec2() * lattice.cell_size).as_vec2();
            collector.add(
                cell as usize,
                [metres(a.plan), metres(b.plan), metres(c.plan)],
                [a.y, b.y, c.y],
            );
        }
        collector.found
    }
}

impl Collector<'_> {
    /// Gives a triangle to each sheet that is at its height in its cell.
    #[inline]
    fn add(&mut self, cell: usize, plan: [Vec2; 3], heights @ [a, b, c]: [f64; 3]) {
        for storey in self.storeys.in_cell(cell) {
            let [low, high] = storey.span(self.lattice);
            if ((a >= low) | (b >= low) | (c >= low)) & ((a <= high) | (b <= high) | (c <= high)) {
                let corner = |number: usize| {
                    Vec3::new(plan[number].x, (heights[number] - self.level) as f32, plan[number].y)
                };
                let corners = [corner(0), corner(2), corner(1)];
                self.found.push(CellTriangle { corners, sheet: storey.sheet, cell: cell as u32 });
            }
        }
    }
}
