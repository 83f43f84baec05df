//! Finding the regions near a point.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::{NavMesh, Placed};
use crate::geometry::facing::TOUCH;
use crate::geometry::{convex, rect_around};

/// A region, and a point of it in plan.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Spot {
    pub(crate) region: u32,
    pub(crate) at: DVec2,
}

/// A region, and a point of its surface.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Landing {
    pub(crate) region: u32,
    pub(crate) point: DVec3,
}

impl Landing {
    pub(crate) fn spot(self) -> Spot {
        Spot { region: self.region, at: self.point.xz() }
    }
}

impl NavMesh {
    pub(crate) fn land(&self, Spot { region, at }: Spot) -> Landing {
        Landing { region, point: self.lift(region, at) }
    }

    /// A point of a region, moved up to `distance` towards its middle.
    pub(crate) fn inward(&self, region: u32, at: DVec2, distance: f64) -> DVec2 {
        let points = &self.slots[region as usize].points;
        at.move_towards(points.iter().sum::<DVec2>() / points.len() as f64, distance)
    }

    /// The nearest point within `radius` of a region of a wanted group.
    pub(crate) fn locate(
        &self,
        point: DVec3,
        radius: f64,
        is_wanted: impl Fn(u8) -> bool,
    ) -> Option<Landing> {
        let within = |reach: f64, mut best: Option<Landing>| {
            self.for_each_near(point, reach, &is_wanted, |found| {
                let gap = found.point.distance_squared(point);
                if gap <= radius * radius
                    && best.is_none_or(|best| gap < best.point.distance_squared(point))
                {
                    best = Some(found);
                }
            });
            best
        };
        // Most points are right on a floor, and then nothing farther away need be looked at.
        let above = within(0.0, None);
        match above.map_or(radius, |found| found.point.distance(point)) {
            0.0 => above,
            reach => within(reach, above),
        }
    }

    /// Visits the nearest point of each wanted region that is within `reach` of `point` in plan.
    pub(crate) fn for_each_near(
        &self,
        point: DVec3,
        reach: f64,
        is_wanted: impl Fn(u8) -> bool,
        mut visit: impl FnMut(Landing),
    ) {
        let (at, rect) = (point.xz(), rect_around([point.xz()], reach));
        let search = |tile: &Placed| {
            tile.grid.for_each_near(rect, |index| {
                let region = tile.regions[index];
                let slot = &self.slots[region as usize];
                let nearest = convex::nearest(&slot.points, at);
                if is_wanted(slot.group) && nearest.distance_squared(at) <= reach * reach {
                    visit(self.land(Spot { region, at: nearest }));
                }
            });
        };
        let span = self.builder.span(rect_around(rect, TOUCH));
        if span.count() > (self.tiles.len() + 9) as f64 {
            self.tiles().map(|key| &self.tiles[&key]).for_each(search);
        } else {
            span.keys().filter_map(|key| self.tiles.get(&key)).for_each(search);
        }
    }
}
