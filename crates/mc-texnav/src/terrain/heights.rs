//! Stage 7: the triangles that each sheet's regions lie on.

use glam::{DVec2, DVec3, Vec3, Vec3Swizzles};

use super::Lattice;
use super::faces::Faces;
use super::floors::Floors;
use super::sheets::{Sheets, corners};
use crate::geometry::convex::{self, Piece};
use crate::surface::Cells;

struct Collector<'a> {
    lattice: &'a Lattice,
    floors: &'a Floors,
    sheets: &'a Sheets,
    /// The tile's corner, at the height of some floor.
    origin: DVec3,
    found: Vec<(u32, ([Vec3; 3], u32))>,
}

pub(super) fn collect(
    lattice: &Lattice,
    corner: DVec2,
    faces: &Faces,
    floors: &Floors,
    sheets: &Sheets,
) -> Cells {
    let level = if sheets.count() == 0 { 0.0 } else { floors.all[sheets.squares(0)[0] as usize].y };
    let first = lattice.own()[0] as f64;
    let mut collector = Collector {
        lattice,
        floors,
        sheets,
        origin: DVec3::new(first, level, first),
        found: Vec::with_capacity(faces.all.len()),
    };
    let is_up = |[a, b, c]: &[DVec3; 3]| (c - a).xz().perp_dot((b - a).xz()) > 1e-9;
    let (terrain, props) = faces.all.split_at(faces.from_terrain);
    terrain
        .iter()
        .map(|face| face.corners)
        .filter(is_up)
        .for_each(|corners| collector.add(corners));
    props
        .iter()
        .map(|face| face.corners)
        .filter(is_up)
        .for_each(|corners| collector.add_in_pieces(corners));
    Cells::new(
        DVec3::new(corner.x, level, corner.y),
        lattice.cell_size,
        lattice.cells as usize,
        &collector.found,
    )
}

impl Collector<'_> {
    /// Gives a triangle that lies within one cell to each sheet with a square at its height there.
    #[inline]
    fn add(&mut self, triangle @ [a, b, c]: [DVec3; 3]) {
        let (lattice, [first, last]) = (self.lattice, self.lattice.own());
        let (low, high) = (a.min(b).min(c), a.max(b).max(c));
        let [from, to] = [low.xz() + 1e-6, high.xz() + (1.0 - 1e-6)]
            .map(|at| at.as_uvec2().to_array().map(|c| (c as usize).clamp(first, last)));
        let mut taken = arrayvec::ArrayVec::<u32, 4>::new();
        for square in (from[1]..to[1])
            .flat_map(|z| self.floors.over(from[0], z).start..self.floors.over(to[0], z).start)
        {
            let Some(sheet) = self.sheets.sheet_of(square).filter(|sheet| !taken.contains(sheet))
            else {
                continue;
            };
            // Another storey is a whole height away.
            let is_level = |corner: &u32| {
                (low.y - lattice.height / 2.0..=high.y + lattice.height / 2.0)
                    .contains(&self.floors.all[*corner as usize].y)
            };
            if (is_level(&square) || corners(self.floors, square).iter().any(is_level))
                && taken.try_push(sheet).is_ok()
            {
                let [x, z] = from.map(|c| (c - first) as u32 / lattice.split as u32);
                let scale = DVec3::new(lattice.spacing, 1.0, lattice.spacing);
                let [a, b, c] = triangle.map(|point| ((point - self.origin) * scale).as_vec3());
                self.found.push((x + z * lattice.cells as u32, ([a, c, b], sheet)));
            }
        }
    }

    /// A prop's triangle may be any size, and may pass over other floors of its own sheet.
    fn add_in_pieces(&mut self, triangle @ [a, b, c]: [DVec3; 3]) {
        let (split, [first, last]) = (self.lattice.split, self.lattice.own());
        let strips = |axis: usize| {
            let [from, to] = [a.min(b).min(c)[axis], a.max(b).max(c)[axis] + 1.0]
                .map(|c| (c as usize).clamp(first, last));
            (from / split * split..to).step_by(split)
        };
        let within = |mut piece: Piece, axis: usize, start: usize| {
            convex::cut(&mut piece, |point| point[axis] - start as f64);
            convex::cut(&mut piece, |point| (start + split) as f64 - point[axis]);
            piece
        };
        for z in strips(2) {
            let row = within(triangle.into_iter().collect(), 2, z);
            for piece in strips(0).map(|x| within(row.clone(), 0, x)) {
                let fan = piece.windows(2).skip(1).map(|pair| [piece[0], pair[0], pair[1]]);
                fan.filter(|[a, b, c]| (c - a).xz().perp_dot((b - a).xz()) > 1e-6)
                    .for_each(|corners| self.add(corners));
            }
        }
    }
}
