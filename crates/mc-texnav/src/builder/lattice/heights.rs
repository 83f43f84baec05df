//! The triangles that each sheet's regions lie on.

use super::Pass;
use super::faces::Faces;
use super::rays::Rays;
use super::sheets::Sheets;
use crate::navmesh::{CellTriangle, TileKey};

#[derive(Default)]
pub(super) struct Heights {
    /// For each tile of the window, its upward triangles and their cells in it.
    by_tile: Vec<Vec<[u32; 2]>>,
    across: usize,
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

    /// Gives each triangle to every sheet that is at its height in its cell.
    pub(super) fn collect(
        &self,
        pass: &Pass<'_>,
        key: TileKey,
        faces: &Faces,
        sheets: &Sheets,
    ) -> Vec<CellTriangle> {
        let (lattice, first) = (pass.lattice, pass.first_point(key));
        let [column, row] =
            first.map(|step| (step - lattice.margin as usize * lattice.split) / lattice.steps());
        let upward = &self.by_tile[column + self.across * row];
        let mut found = Vec::with_capacity(upward.len());
        for &[triangle, cell] in upward {
            let [a, b, c] = faces.corners(triangle as usize);
            for storey in sheets.storeys.in_cell(cell as usize) {
                let [low, high] = storey.span(lattice);
                if ((a.y >= low) | (b.y >= low) | (c.y >= low))
                    & ((a.y <= high) | (b.y <= high) | (c.y <= high))
                {
                    found.push(CellTriangle {
                        corners: [a.number, c.number, b.number],
                        sheet: storey.sheet,
                        cell,
                    });
                }
            }
        }
        found
    }
}
