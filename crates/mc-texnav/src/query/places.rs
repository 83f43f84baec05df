//! Finding points of the navmesh.

use glam::{DVec3, Vec3Swizzles};
use mc_field::internal::checked_setting;

use crate::build::{count, keys};
use crate::error::check_point;
use crate::geometry::facing::TOUCH;
use crate::geometry::{area, convex, rect_around};
use crate::mesh::Placed;
use crate::{Error, Filter, NavMesh, Region, RegionId};

/// A point of the navmesh.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Location {
    /// Where it is, on the surface.
    pub point: DVec3,
    /// The region that it is in.
    pub region: RegionId,
}

/// Why a query cannot start or end at a point.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Miss {
    OffMesh,
    Forbidden,
}

impl NavMesh {
    /// The nearest point within `radius` of `point`, on ground that `filter` allows if there is
    /// one. Distance counts height too, so it is on the nearest floor.
    pub fn nearest(
        &self,
        filter: Option<&Filter>,
        point: impl Into<DVec3>,
        radius: f64,
    ) -> Result<Option<Location>, Error> {
        filter.map_or(Ok(()), |filter| filter.check(self))?;
        let (point, radius) = (
            check_point("the point", point.into())?,
            checked_setting("the radius", radius, 0.0..=1e9)?,
        );
        Ok(self
            .locate(point, radius, |group| filter.is_none_or(|filter| filter.allows(group)))
            .map(|found| self.location(found)))
    }

    /// The height of the floor straight above or below `point` that is nearest to it.
    pub fn height(&self, point: impl Into<DVec3>) -> Result<Option<f64>, Error> {
        let (point, mut best) = (check_point("the point", point.into())?, None::<f64>);
        self.for_each_near(
            point,
            TOUCH,
            |_| true,
            |_, found| {
                best = best
                    .filter(|best| (best - point.y).abs() <= (found.y - point.y).abs())
                    .or(Some(found.y));
            },
        );
        Ok(best)
    }

    /// A point chosen evenly over all the ground that `filter` allows, or `None` if there is none.
    /// `random` gives numbers from 0 up to 1.
    pub fn random_point(
        &self,
        filter: &Filter,
        mut random: impl FnMut() -> f64,
    ) -> Result<Option<Location>, Error> {
        filter.check(self)?;
        let mut draw = || checked_setting("a random number", random(), 0.0..=1.0);
        let allowed = self.slots.iter().enumerate().filter(|(_, slot)| filter.allows(slot.group));
        let triangles = allowed.flat_map(|(index, slot)| {
            slot.points
                .windows(2)
                .skip(1)
                .map(move |pair| (index as u32, [slot.points[0], pair[0], pair[1]]))
        });
        let mut left = draw()? * triangles.clone().map(|(_, corners)| area(&corners)).sum::<f64>();
        let reached = triangles.take_while(|(_, corners)| {
            let is_reached = left >= 0.0;
            left -= area(corners);
            is_reached
        });
        let Some((region, [a, b, c])) = reached.last() else { return Ok(None) };
        let (across, along) = (draw()?.sqrt(), draw()?);
        Ok(Some(self.location((region, self.lift(region, a.lerp(b.lerp(c, along), across))))))
    }

    pub(super) fn location(&self, (index, point): (u32, DVec3)) -> Location {
        Location { point, region: Region { mesh: self, index }.id() }
    }

    pub(crate) fn default_snap_radius(&self) -> f64 {
        self.builder.settings.height.max(2.0 * self.builder.settings.radius)
    }

    /// Where a query that names `point` starts or ends. An agent that stands on forbidden ground is
    /// moved by at most its radius, so that a goal in a lake is not taken for the shore.
    pub(super) fn snap(
        &self,
        filter: &Filter,
        point: DVec3,
        radius: f64,
    ) -> Result<(u32, DVec3), Miss> {
        let found = self.locate(point, radius, |_| true).ok_or(Miss::OffMesh)?;
        if filter.allows(self.slots[found.0 as usize].group) {
            return Ok(found);
        }
        self.locate(found.1, self.builder.settings.radius + TOUCH, |group| filter.allows(group))
            .ok_or(Miss::Forbidden)
    }

    /// The nearest region of a wanted group within `radius`, and its nearest point.
    pub(crate) fn locate(
        &self,
        point: DVec3,
        radius: f64,
        is_wanted: impl Fn(u8) -> bool,
    ) -> Option<(u32, DVec3)> {
        let within = |reach: f64, mut best: Option<(u32, DVec3)>| {
            self.for_each_near(point, reach, &is_wanted, |region, found| {
                let gap = found.distance_squared(point);
                if gap <= radius * radius
                    && best.is_none_or(|(_, best)| gap < best.distance_squared(point))
                {
                    best = Some((region, found));
                }
            });
            best
        };
        // Most points are right on a floor, and then nothing farther away need be looked at.
        let above = within(0.0, None);
        match above.map_or(radius, |(_, found)| found.distance(point)) {
            0.0 => above,
            reach => within(reach, above),
        }
    }

    /// Visits each wanted region within `reach` of `point` in plan, with its nearest point.
    fn for_each_near(
        &self,
        point: DVec3,
        reach: f64,
        is_wanted: impl Fn(u8) -> bool,
        mut visit: impl FnMut(u32, DVec3),
    ) {
        let (at, rect) = (point.xz(), rect_around([point.xz()], reach));
        let search = |tile: &Placed| {
            tile.grid.for_each_near(rect, |index| {
                let (region, slot) =
                    (tile.regions[index], &self.slots[tile.regions[index] as usize]);
                let nearest = convex::nearest(&slot.points, at);
                if is_wanted(slot.group) && nearest.distance_squared(at) <= reach * reach {
                    visit(region, self.lift(region, nearest));
                }
            });
        };
        let span = self.builder.span(rect_around(rect, TOUCH));
        if count(span) > (self.tiles.len() + 9) as f64 {
            self.tiles().map(|key| &self.tiles[&key]).for_each(search);
        } else {
            keys(span).filter_map(|key| self.tiles.get(&key)).for_each(search);
        }
    }
}
