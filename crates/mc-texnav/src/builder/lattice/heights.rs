//! The triangles that each sheet's regions lie on.

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::faces::Faces;
use super::rays::Rays;
use super::sheets::Sheets;
use super::storeys::Storeys;
use super::{Lattice, Terrain};
use crate::navmesh::{CellTriangle, Cells, TileKey};

#[derive(Default)]
pub(super) struct Heights {
    /// For each tile of the window, its upward triangles and their cells in it.
    by_tile: Vec<Vec<[u32; 2]>>,
    across: usize,
    found: Vec<(u32, CellTriangle)>,
}

/// Where one tile's triangles go.
struct Collector<'a> {
    lattice: &'a Lattice,
    storeys: &'a Storeys,
    /// What heights are measured from.
    level: f64,
    found: &'a mut Vec<(u32, CellTriangle)>,
}

impl Heights {
    pub(super) fn prepare(&mut self, terrain: &Terrain, rays: &Rays) {
        let (side, margin) = (terrain.lattice.cells as usize, terrain.lattice.margin as usize);
        let [across, down] = [terrain.window.width, terrain.window.depth]
            .map(|steps| (steps / terrain.lattice.split - 2 * margin) / side);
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

    pub(super) fn collect(
        &mut self,
        terrain: &Terrain,
        key: TileKey,
        faces: &Faces,
        sheets: &Sheets,
    ) -> Cells {
        let (lattice, first, level) =
            (&*terrain.lattice, terrain.first_point(key), sheets.storeys.level());
        let [column, row] =
            first.map(|step| (step - lattice.margin as usize * lattice.split) / lattice.steps());
        let origin = Vec2::from(first.map(|step| (step / lattice.split) as f32));
        self.found.clear();
        let mut collector =
            Collector { lattice, storeys: &sheets.storeys, level, found: &mut self.found };
        for &[triangle, cell] in &self.by_tile[column + self.across * row] {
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
        Cells::new(
            terrain.builder.rect(key)[0].extend(level).xzy(),
            lattice.cell_size,
            lattice.cells as usize,
            &self.found,
        )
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
                self.found.push((
                    cell as u32,
                    CellTriangle {
                        corners: [corner(0), corner(2), corner(1)],
                        sheet: storey.sheet,
                    },
                ));
            }
        }
    }
}
