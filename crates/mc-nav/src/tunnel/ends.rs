//! Placing a query's ends: on sound ground if that is near, and otherwise just where they are.

use glam::{DVec3, Vec3Swizzles};

use super::gauge::Gauge;
use super::moves::{Ends, Place, Site};
use super::survey::Survey;
use crate::Status;

/// Whether two points are too near for each to keep its floor and its headroom, and too steep to join.
fn clash(a: &Site, b: &Site, gauge: &Gauge) -> bool {
    let (offset, room) = (a.point - b.point, a.place.radius(gauge) + b.place.radius(gauge));
    (a.is_loose_end() || b.is_loose_end())
        && offset.xz().length() < room + gauge.overlap
        && offset.y.abs() < gauge.height + gauge.thickness
        && offset.y.abs() > gauge.grade * offset.xz().length().max(0.5)
}

impl Survey<'_> {
    /// The points, and how far each may be snapped, are in metres.
    pub(super) fn place_ends(
        &mut self,
        points: [DVec3; 2],
        radii: [f64; 2],
    ) -> Result<Ends, Status> {
        let start = self.place_end(points[0], radii[0], Place::Start).ok_or(Status::NoStart)?;
        let goal = self.place_end(points[1], radii[1], Place::Goal).ok_or(Status::NoGoal)?;
        let gauge = self.gauge;
        if !clash(&start, &goal, gauge) {
            return Ok(Ends { start, goal });
        }
        // The ground where it stands is to be dug away or built over, so it begins to one side.
        let Place::Ground(sample) = start.place else { return Err(Status::NoGoal) };
        let reach = 4.0 * gauge.half_width + gauge.overlap;
        let aside = self.walk_until(sample, start.point, reach, |site| !clash(site, &goal, gauge));
        aside.map(|start| Ends { start, goal }).ok_or(Status::NoGoal)
    }

    fn place_end(&mut self, point: DVec3, radius: f64, place: Place) -> Option<Site> {
        self.nearest_ground(point, radius).or_else(|| {
            let (point, bounds) = (point / self.gauge.cell_size, self.graph.bounds);
            if point.cmplt(bounds.min().as_dvec3()).any()
                || point.cmpgt(bounds.max().as_dvec3()).any()
            {
                return None;
            }
            // One that is on water or just inside bedrock can have its floor a little higher.
            let mut lifted = (0..=(radius / self.gauge.cell_size) as u32)
                .map(|up| point + DVec3::Y * f64::from(up));
            let point = lifted.find(|&point| self.rate_at(point).is_some()).unwrap_or(point);
            Some(Site { place, point, gradient: None })
        })
    }

    /// Ties go to the lowest sample, as the grid's do.
    fn nearest_ground(&mut self, point: DVec3, radius: f64) -> Option<Site> {
        let (graph, mut nodes) = (self.graph, Vec::new());
        graph.for_each_in(graph.around(point, radius)?, |id, sample| {
            nodes.push((graph.point(id).distance_squared(point), sample.to_array()));
        });
        nodes.retain(|&(distance, _)| distance <= radius * radius);
        nodes.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        nodes.into_iter().find_map(|(_, sample)| self.ground(sample.into()))
    }
}
