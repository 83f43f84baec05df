//! Finding points of the navmesh.

use glam::DVec3;
use mc_field::internal::checked_setting;

use crate::error::{Error, check_point};
use crate::geometry::area;
use crate::geometry::facing::TOUCH;
use crate::navmesh::{Filter, Landing, NavMesh, Region, RegionId, Spot};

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
        let mesh = filter.map_or(Ok(self), |filter| self.sized_for(filter))?;
        let (point, radius) = (
            check_point("the point", point.into())?,
            checked_setting("the radius", radius, 0.0..=1e9)?,
        );
        Ok(mesh
            .locate(point, radius, |group| filter.is_none_or(|filter| filter.allows(group)))
            .map(|found| mesh.location(found)))
    }

    /// The height of the floor straight above or below `point` that is nearest to it.
    pub fn height(&self, point: impl Into<DVec3>) -> Result<Option<f64>, Error> {
        let (point, mut best) = (check_point("the point", point.into())?, None::<f64>);
        self.for_each_near(
            point,
            TOUCH,
            |_| true,
            |Landing { point: found, .. }| {
                best = best
                    .filter(|best| (best - point.y).abs() <= (found.y - point.y).abs())
                    .or(Some(found.y));
            },
        );
        Ok(best)
    }

    /// A point chosen evenly over all the ground that `filter` allows, or `None` if there is none.
    /// `random` gives numbers from 0 up to 1. A filter's first call measures the ground, and later ones
    /// take microseconds.
    pub fn random_point(
        &self,
        filter: &Filter,
        mut random: impl FnMut() -> f64,
    ) -> Result<Option<Location>, Error> {
        let mesh = self.sized_for(filter)?;
        let mut draw = || checked_setting("a random number", random(), 0.0..=1.0);
        let share = draw()?;
        let Some((region, mut left)) = filter.measured(mesh, |areas| areas.find(mesh, share))
        else {
            return Ok(None);
        };
        let points = &mesh.slots[region as usize].points;
        let triangles = points.windows(2).skip(1).map(|pair| [points[0], pair[0], pair[1]]);
        let reached = triangles.take_while(|corners| {
            let is_reached = left >= 0.0;
            left -= area(corners);
            is_reached
        });
        let Some([a, b, c]) = reached.last() else { return Ok(None) };
        let (across, along) = (draw()?.sqrt(), draw()?);
        Ok(Some(mesh.location(mesh.land(Spot { region, at: a.lerp(b.lerp(c, along), across) }))))
    }

    pub(super) fn location(&self, Landing { region: index, point }: Landing) -> Location {
        Location { point, region: Region { mesh: self, index }.id() }
    }

    pub(crate) fn default_snap_radius(&self) -> f64 {
        self.builder.settings.height.max(2.0 * self.builder.settings.radius)
    }

    /// Where a query that names `point` starts or ends. An agent that stands on forbidden ground is
    /// moved by at most its radius, so that a goal in a lake is not taken for the shore.
    pub(crate) fn snap(&self, filter: &Filter, point: DVec3, radius: f64) -> Result<Landing, Miss> {
        let found = self.locate(point, radius, |_| true).ok_or(Miss::OffMesh)?;
        if filter.allows(self.slots[found.region as usize].group) {
            return Ok(found);
        }
        self.locate(found.point, self.builder.settings.radius + TOUCH, |group| filter.allows(group))
            .ok_or(Miss::Forbidden)
    }
}
