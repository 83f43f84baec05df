//! Stage 8: whether a patch of ground is floor. Walls part floor from all else, so one column of
//! faces speaks for the whole patch.

use glam::{DVec2, DVec3};

use super::Scene;
use super::body::Body;
use super::cells::Cells;
use super::faces::{Face, Faces};
use super::floors::Floors;
use super::sheets::Sheets;
use crate::geometry::edges;
use crate::geometry::outline::{Shape, UNIT, metres};
use crate::level::Shell;

pub(super) enum Sample {
    Floor,
    /// There is no footing, or no headroom.
    Nothing,
    /// Footing at this height, inside a solid.
    Buried(f64),
}

pub(super) struct Sampler<'a, S> {
    pub(super) scene: &'a S,
    /// Where the tile's corner is.
    pub(super) origin: DVec3,
    pub(super) faces: &'a Faces,
    pub(super) cells: &'a Cells,
    pub(super) floors: &'a Floors,
    pub(super) sheets: &'a Sheets,
    pub(super) body: &'a Body,
    pub(super) has_floors_in_solids: bool,
}

impl<S: Scene> Sampler<'_, S> {
    pub(super) fn sample(&self, sheet: u32, shape: &Shape) -> Sample {
        let Some((at, footing)) = self.footing(sheet, shape) else { return Sample::Nothing };
        let chest = DVec3::new(at.x, footing + self.body.step.midpoint(self.body.head), at.y);
        if self.scene.is_in_terrain(self.origin + chest)
            || !self.has_floors_in_solids && self.is_in_a_solid(chest)
        {
            Sample::Buried(footing)
        } else {
            Sample::Floor
        }
    }

    /// A point of a shape, and the height of the sheet's footing there if that has headroom.
    fn footing(&self, sheet: u32, shape: &Shape) -> Option<(DVec2, f64)> {
        let sides = edges(&shape[0]).map(|(a, b)| (metres(a), metres(b)));
        let (a, b) = sides.max_by(|one, other| {
            one.0.distance_squared(one.1).total_cmp(&other.0.distance_squared(other.1))
        })?;
        // At no round number, so as to be on no edge.
        let at = a.lerp(b, 0.471_397) + (b - a).perp().normalize_or_zero() * 0.37 * UNIT;
        let leaf = self.cells.leaf_at(at)?;
        let floor =
            leaf.floors.clone().find(|&floor| self.sheets.of_floor[floor as usize] == sheet)?;
        let heights = |faces: &'_ [u32], margin: f64| {
            let is_under = |face: &&u32| {
                self.faces.footings[**face as usize]
                    .sides(margin)
                    .iter()
                    .all(|side| side.depth(at) >= 0.0)
            };
            faces
                .iter()
                .filter(is_under)
                .map(|&face| self.faces.foot_height(face, at))
                .collect::<Vec<_>>()
        };
        let &Body { step, head, foot, radius, .. } = self.body;
        let tread =
            heights(self.floors.treads(floor), foot + 2.0 * UNIT).into_iter().reduce(f64::max)?;
        let column = heights(self.cells.footings_of(leaf), foot.min(radius * 0.9));
        let top = column.iter().copied().filter(|&y| y <= tread + step).fold(tread, f64::max);
        column.iter().all(|&y| y <= tread + step || y >= top + head).then_some((at, top))
    }

    /// Whether the smallest closed surface around a point faces outwards. A ray goes straight up, and
    /// a surface is around the point if the ray leaves it more often than it enters, or less.
    fn is_in_a_solid(&self, point: DVec3) -> bool {
        let at = DVec2::new(point.x, point.z);
        let faces = self.cells.leaf_at(at).map_or(&[][..], |leaf| self.cells.faces_of(leaf));
        let hit = |&index: &u32| {
            let face = &self.faces.all[index as usize];
            Some((face.height(at).filter(|&y| y > point.y)?, face))
        };
        let mut hits: Vec<(f64, &Face)> = faces.iter().filter_map(hit).collect();
        hits.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.is_up.cmp(&b.1.is_up)));
        let sign = |face: &Face| if face.is_up { 1 } else { -1 };
        // Finding the solids takes all of a level, so it waits until a ray leaves one that it has not entered.
        let mut winding = 0;
        if hits.iter().all(|(_, face)| {
            winding += sign(face);
            winding <= 0
        }) {
            return false;
        }
        let mut crossings: Vec<(Shell, i32)> = hits
            .iter()
            .filter_map(|(_, face)| Some((self.scene.shell(face.number)?, sign(face))))
            .collect();
        crossings.sort_by_key(|(shell, _)| (shell.level, shell.number));
        let around = crossings
            .chunk_by(|a, b| a.0 == b.0)
            .filter(|same| same.iter().map(|(_, sign)| sign).sum::<i32>() != 0);
        around
            .map(|same| same[0].0.volume)
            .min_by(|a, b| a.abs().total_cmp(&b.abs()))
            .is_some_and(|volume| volume > 0.0)
    }
}
