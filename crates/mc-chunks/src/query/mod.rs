//! Questions about the meshed surface, answered from the samples with no mesh kept.

mod cell;
mod ray;

use glam::{DVec3, IVec3};
use mc_field::internal::check_setting;

use crate::reading::with_buffer;
use crate::settings::with_cells;
use crate::{Error, SampleBox, World};
use cell::Cell;
use ray::Ray;

/// A point on a triangle of the chunk meshes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// Where it is, in metres.
    pub point: DVec3,
    /// The triangle's unit normal, which points into the air.
    pub normal: DVec3,
    /// How far it is from the query's point, in metres.
    pub distance: f64,
    /// The material of the triangle's nearest vertex.
    pub material: u8,
}

impl World {
    /// The first triangle of a loaded chunk along a ray, up to `max_distance`, which may be infinite.
    ///
    /// A ray from inside the ground hits where it comes out, and the normal then points along it.
    /// A ray with no direction hits nothing.
    pub fn raycast(
        &self,
        origin: impl Into<DVec3>,
        direction: impl Into<DVec3>,
        max_distance: f64,
    ) -> Result<Option<Hit>, Error> {
        self.cast(origin.into(), direction.into(), max_distance, false)
    }

    /// The first floor of a loaded chunk straight below `point`, up to `max_distance` down. In a
    /// cave that is the cave's floor.
    pub fn ground_below(
        &self,
        point: impl Into<DVec3>,
        max_distance: f64,
    ) -> Result<Option<Hit>, Error> {
        self.cast(point.into(), DVec3::NEG_Y, max_distance, true)
    }

    /// Whether `point` is on the solid side of the surface. Outside the bounds is air.
    pub fn is_solid_at(&self, point: impl Into<DVec3>) -> Result<bool, Error> {
        let point = self.to_cells("the point", point.into())?;
        let Some(bounds) = with_cells(self.bounds()) else { return Ok(false) };
        if point.clamp(bounds.min().as_dvec3(), bounds.max().as_dvec3()) != point {
            return Ok(false);
        }
        let corner = point.floor().as_ivec3().min(bounds.max() - 1);
        Ok(self.cell(corner)?.contains(point - corner.as_dvec3()))
    }

    /// The point of the surface nearest to `center`, loaded or not, if it is within `radius`.
    pub fn nearest_surface(
        &self,
        center: impl Into<DVec3>,
        radius: f64,
    ) -> Result<Option<Hit>, Error> {
        check_setting("the radius", radius, 0.0..=f64::INFINITY)?;
        let (center, mut reach) =
            (self.to_cells("the centre", center.into())?, radius / self.cell_size());
        let area = SampleBox::within(center - reach - 1.0, center + reach + 1.0)
            .and_then(|area| with_cells(area.intersection(self.bounds())?));
        let Some(area) = area else { return Ok(None) };
        area.check_size("the sphere")?;
        with_buffer(|buffer| {
            self.sources.read_near_surface(&|key| self.source(key), area, buffer)?;
            let mut nearest = None;
            SampleBox::new(area.min(), area.max() - 1).points().for_each(|corner| {
                let local = center - corner.as_dvec3();
                if local.distance(local.clamp(DVec3::ZERO, DVec3::ONE)) <= reach
                    && let Some(hit) = Cell::of(|at| buffer.samples.get(at), corner)
                        .nearest(local)
                        .filter(|hit| hit.distance <= reach)
                {
                    (reach, nearest) = (hit.distance, Some(self.in_metres(corner, hit)));
                }
            });
            Ok(nearest)
        })
    }

    /// Whether any ground, loaded or not, lies within `radius` of `center`.
    pub fn overlaps_sphere(&self, center: impl Into<DVec3>, radius: f64) -> Result<bool, Error> {
        let center = center.into();
        Ok(self.nearest_surface(center, radius)?.is_some() || self.is_solid_at(center)?)
    }

    fn cast(
        &self,
        origin: DVec3,
        direction: DVec3,
        max_distance: f64,
        front_only: bool,
    ) -> Result<Option<Hit>, Error> {
        let origin = self.to_cells("the ray's origin", origin)?;
        direction
            .to_array()
            .into_iter()
            .try_for_each(|c| check_setting("the ray's direction", c, f64::MIN..=f64::MAX))?;
        check_setting("the ray's length", max_distance, 0.0..=f64::INFINITY)?;
        let Some(direction) = (direction / direction.abs().max_element()).try_normalize() else {
            return Ok(None);
        };
        Ray { origin, direction, length: max_distance / self.cell_size(), front_only }.cast(self)
    }

    /// The cell with this lowest corner.
    fn cell(&self, corner: IVec3) -> Result<Cell, Error> {
        with_buffer(|buffer| {
            self.sources.read_near_surface(
                &|key| self.source(key),
                SampleBox::new(corner, corner + 1),
                buffer,
            )?;
            Ok(Cell::of(|at| buffer.samples.get(at), corner))
        })
    }

    /// Converts a hit measured in cells from `corner`.
    fn in_metres(&self, corner: IVec3, hit: Hit) -> Hit {
        Hit {
            point: (corner.as_dvec3() + hit.point) * self.cell_size(),
            distance: hit.distance * self.cell_size(),
            ..hit
        }
    }
}
