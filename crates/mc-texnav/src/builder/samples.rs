//! Whether a patch of ground is floor. Walls part floor from all else, so one column of
//! faces speaks for the whole patch.

use glam::{DVec2, DVec3};

use super::body::Body;
use super::cells::Cells;
use super::faces::Faces;
use super::floors::Floors;
use super::sheets::Sheets;
use crate::geometry::edges;
use crate::geometry::outline::{self, Contour, Rule, Shape, UNIT, metres};
use crate::geometry::union::Polygons;

/// A connected piece of a sheet, and a point of its footing.
pub(super) struct Island {
    pub(super) sheet: u32,
    pub(super) shape: Shape,
    pub(super) footing: DVec3,
}

pub(super) struct Sampler<'a> {
    pub(super) faces: &'a Faces,
    pub(super) cells: &'a Cells,
    pub(super) floors: &'a Floors,
    pub(super) sheets: &'a Sheets,
    pub(super) body: &'a Body,
}

impl Sampler<'_> {
    /// The pieces that are floor, of what each sheet's margins leave of its extent.
    pub(super) fn islands(&self, extents: &[Vec<Contour>], margins: &[Polygons]) -> Vec<Island> {
        let mut islands = Vec::new();
        for (sheet, (extent, margins)) in (0..).zip(extents.iter().zip(margins)) {
            let shapes = outline::boolean(extent, Rule::Difference, &margins.outline()).into_iter();
            islands.extend(shapes.filter_map(|shape| {
                Some(Island { sheet, footing: self.footing(sheet, &shape)?, shape })
            }));
        }
        islands
    }

    /// A point of the sheet's footing in a shape, if there is any and it has headroom.
    fn footing(&self, sheet: u32, shape: &Shape) -> Option<DVec3> {
        let length = |&(a, b): &(DVec2, DVec2)| a.distance_squared(b);
        let sides = edges(&shape[0]).map(|(a, b)| (metres(a), metres(b)));
        let (a, b) = sides.max_by(|one, other| length(one).total_cmp(&length(other)))?;
        // At no round number, so as to be on no edge.
        let at = a.lerp(b, 0.471_397) + (b - a).perp().normalize_or_zero() * 0.37 * UNIT;
        let leaf = self.cells.leaf_at(at)?;
        let floor =
            leaf.floors.clone().find(|&floor| self.sheets.of_floor[floor as usize] == sheet)?;
        let &Body { step, head, foot, radius, .. } = self.body;
        let tread =
            self.heights(self.floors.treads(floor), at, foot + 2.0 * UNIT).reduce(f64::max)?;
        let mut column = self.heights(self.cells.footings_of(leaf), at, foot.min(radius * 0.9));
        let top = column.clone().filter(|&y| y <= tread + step).fold(tread, f64::max);
        column.all(|y| y <= tread + step || y >= top + head).then_some(DVec3::new(at.x, top, at.y))
    }

    /// The heights of those of some footings that are within `margin` of a point.
    fn heights(&self, faces: &[u32], at: DVec2, margin: f64) -> impl Iterator<Item = f64> + Clone {
        let is_under = move |face: &&u32| {
            self.faces.footings[**face as usize]
                .sides(margin)
                .iter()
                .all(|side| side.depth(at) >= 0.0)
        };
        faces.iter().filter(is_under).map(move |&face| self.faces.foot_height(face, at))
    }
}
