//! The states that a search has reached, each with the way back to the start.

use glam::{DVec3, IVec3};

use super::bricks::Numbers;
use super::gauge::Gauge;
use super::moves::{Ends, Place, Site};
use super::route::{Route, Stop};
use super::run::Run;
use super::survey::Survey;

pub(super) const NONE: u32 = u32::MAX;
/// About how many cells of route one leap over ancestors passes.
const LEAP: f32 = 12.0;
const BEARINGS: i32 = 16;

#[derive(Clone, Copy, Debug)]
pub(super) struct Label {
    pub(super) place: Place,
    /// On the ground, how far above its sample the floor is.
    lift: f32,
    pub(super) cost: f64,
    /// The estimate of the cost to come, and whether that is final.
    pub(super) ahead: f32,
    pub(super) is_settled: bool,
    pub(super) is_expanded: bool,
    pub(super) parent: u32,
    /// The nearest of itself and its ancestors that was reached by a run.
    last_run: u32,
    /// An ancestor some way back, and the length of the route between them.
    leap: u32,
    leap_length: f32,
}

#[derive(Debug)]
pub(super) struct Tree {
    ends: Ends,
    gauge: Gauge,
    pub(super) labels: Vec<Label>,
    /// One more than the number of each state's label: on the ground, on the lattice, and at a loose end.
    numbers: [Numbers; 3],
}

/// The earlier parts of a route that the moves from its last state could come near.
#[derive(Debug, Default)]
pub(super) struct Wake {
    runs: Vec<Run>,
    /// Each with the radius of its floor.
    points: Vec<(DVec3, f64)>,
}

/// Which of eight ways a run heads, and whether it is too steep to turn freely.
fn bearing(run: &Run, gauge: &Gauge) -> i32 {
    let [x, z] =
        run.heading.to_array().map(|part| i32::from(part > 0.383) + 2 * i32::from(part < -0.383));
    (x + 3 * z).max(1) - 1 + 8 * i32::from(run.grade.abs() > 1.2 * gauge.twist)
}

impl Wake {
    /// Whether the earlier runs leave a site its floor and its headroom.
    pub(super) fn spares(&self, site: &Site, gauge: &Gauge) -> bool {
        !self.runs.iter().any(|run| run.disturbs(site.point, site.place.radius(gauge), gauge))
    }

    /// Whether a run leaves the earlier points theirs.
    pub(super) fn is_spared_by(&self, run: &Run, gauge: &Gauge) -> bool {
        !self.points.iter().any(|&(point, radius)| run.disturbs(point, radius, gauge))
    }
}

impl Tree {
    pub(super) fn new(ends: Ends, gauge: &Gauge) -> Self {
        Self { ends, gauge: gauge.clone(), labels: Vec::new(), numbers: Default::default() }
    }

    pub(super) fn point(&self, number: u32) -> DVec3 {
        let label = &self.labels[number as usize];
        match label.place {
            Place::Ground(sample) => sample.as_dvec3() + DVec3::Y * f64::from(label.lift),
            Place::Lattice(node) => self.gauge.lattice_point(node),
            Place::Start => self.ends.start.point,
            Place::Goal => self.ends.goal.point,
        }
    }

    /// The run by which a label was reached, if it was by one.
    pub(super) fn arrival(&self, number: u32) -> Option<Run> {
        let label = &self.labels[number as usize];
        (label.last_run == number).then(|| Run::new(self.point(label.parent), self.point(number)))
    }

    /// That of the state in which `run` leaves a route at `place`.
    #[inline]
    fn slot(&mut self, place: Place, run: Option<&Run>) -> &mut u32 {
        match place {
            Place::Ground(sample) => self.numbers[0].at(sample),
            Place::Lattice(node) => {
                let bearing = run.map_or(0, |run| bearing(run, &self.gauge));
                self.numbers[1].at(node.with_y(node.y.wrapping_mul(BEARINGS).wrapping_add(bearing)))
            }
            Place::Start => self.numbers[2].at(IVec3::ZERO),
            Place::Goal => self.numbers[2].at(IVec3::ONE),
        }
    }

    /// What a way to a state must cost less than, to be of use.
    #[inline]
    pub(super) fn cost_to_beat(&mut self, place: Place, run: Option<&Run>) -> f64 {
        self.slot(place, run).checked_sub(1).map_or(f64::INFINITY, |number| {
            let label = &self.labels[number as usize];
            if label.is_expanded { 0.0 } else { label.cost }
        })
    }

    /// Records a way to `to` that is cheaper than any before it, and gives its label's number.
    pub(super) fn reach(&mut self, parent: u32, to: &Site, run: Option<&Run>, cost: f64) -> u32 {
        let fresh = self.labels.len() as u32;
        let slot = self.slot(to.place, run);
        let number = slot.checked_sub(1).unwrap_or(fresh);
        *slot = number + 1;
        let level = if let Place::Ground(sample) = to.place { sample.y.into() } else { to.point.y };
        let mut label = Label {
            place: to.place,
            lift: (to.point.y - level) as f32,
            cost,
            ahead: 0.0,
            is_settled: true,
            is_expanded: false,
            parent,
            last_run: NONE,
            leap: parent,
            leap_length: 0.0,
        };
        if let Some(before) = self.labels.get(parent as usize) {
            label.last_run = if run.is_some() { number } else { before.last_run };
            label.leap_length = self.point(parent).distance(to.point) as f32;
            if before.leap != NONE && before.leap_length < LEAP {
                label.leap = before.leap;
                label.leap_length += before.leap_length;
            }
        }
        match self.labels.get_mut(number as usize) {
            Some(old) => *old = label,
            None => self.labels.push(label),
        }
        number
    }

    /// How near to a move of up to `reach` anything that it disturbs is.
    fn nearness(&self, reach: f64) -> f64 {
        reach + (2.0 * self.gauge.half_width).hypot(self.gauge.height + self.gauge.thickness)
    }

    /// Finds the runs that a move of up to `reach` from a label could come near.
    pub(super) fn gather_runs(&self, number: u32, reach: f64, wake: &mut Wake) {
        let (point, near) =
            (self.point(number), self.nearness(reach) + 2.5 * f64::from(self.gauge.pitch));
        wake.runs.clear();
        let mut next = self.labels[number as usize].last_run;
        while let Some(label) = self.labels.get(next as usize) {
            if self.point(next).distance_squared(point) < near * near {
                wake.runs.extend(self.arrival(next));
            }
            next = self.labels[label.parent as usize].last_run;
        }
    }

    /// Finds the points that a run of up to `reach` from a label could come near.
    pub(super) fn gather_points(&self, number: u32, reach: f64, wake: &mut Wake) {
        let (point, near) = (self.point(number), self.nearness(reach));
        wake.points.clear();
        let mut next = self.labels[number as usize].parent;
        while let Some(label) = self.labels.get(next as usize) {
            let distance = self.point(next).distance(point);
            if distance < near {
                wake.points.push((self.point(next), label.place.radius(&self.gauge)));
            }
            next = if distance - f64::from(label.leap_length) > near {
                label.leap
            } else {
                label.parent
            };
        }
    }

    pub(super) fn trace(&self, survey: &mut Survey<'_>, mut number: u32) -> Route {
        let mut stops = Vec::new();
        while let Some(label) = self.labels.get(number as usize) {
            let gradient = survey.site(label.place, &self.ends).and_then(|site| site.gradient);
            let site = Site { place: label.place, point: self.point(number), gradient };
            let cost = label.cost
                - self.labels.get(label.parent as usize).map_or(0.0, |parent| parent.cost);
            stops.push(Stop { site, is_by_run: label.last_run == number, cost });
            number = label.parent;
        }
        stops.reverse();
        Route { stops }
    }
}
