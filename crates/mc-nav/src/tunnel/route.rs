//! A route that the search has found, and pulling its runs straight.

use glam::DVec3;

use super::gauge::Gauge;
use super::moves::{Place, Site};
use super::run::Run;
use super::survey::Survey;

/// A straight run may cost this much more than those that it replaces.
const STRAIGHTNESS: f64 = 1.03;
/// How many stops in a row may be out of line before a run is ended.
const PATIENCE: usize = 6;
const PASSES: usize = 3;
/// The distance between the points at which a run is checked against others.
const SPACING: f64 = 2.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Stop {
    pub(super) site: Site,
    /// How it is reached from the stop before, and at what cost.
    pub(super) is_by_run: bool,
    pub(super) cost: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Route {
    pub(super) stops: Vec<Stop>,
}

impl Route {
    /// The run that ends at a stop, if one does.
    pub(super) fn run_into(&self, stop: usize) -> Option<Run> {
        let to = self.stops.get(stop).filter(|stop| stop.is_by_run)?;
        Some(Run::new(self.stops[stop - 1].site.point, to.site.point))
    }

    /// The place nearest to `point` at which works begin, bend or end, but for the route's own ends.
    pub(super) fn works_nearest(&self, point: DVec3) -> Option<Place> {
        let inner = (1..self.stops.len().saturating_sub(1))
            .filter(|&stop| self.stops[stop].is_by_run || self.stops[stop + 1].is_by_run);
        let distance = |site: &Site| site.point.distance(point);
        let sites = inner.map(|stop| self.stops[stop].site);
        sites.min_by(|a, b| distance(a).total_cmp(&distance(b))).map(|site| site.place)
    }

    /// Replaces chains of runs by single ones at any angle, greedily, wherever that is allowed and about as cheap.
    pub(super) fn straightened(&self, survey: &mut Survey<'_>) -> Self {
        let mut route = self.clone();
        for _ in 0..PASSES {
            let mut first = 0;
            while first < route.stops.len() {
                if let Some((last, cost)) = route.farthest_in_line(survey, first) {
                    route.stops[last].cost = cost;
                    route.stops.drain(first + 1..last);
                }
                first += 1;
            }
        }
        route
    }

    fn farthest_in_line(&self, survey: &mut Survey<'_>, first: usize) -> Option<(usize, f64)> {
        let (mut best, mut chain) = (None, 0.0);
        for last in (first + 1..self.stops.len()).take_while(|&last| self.stops[last].is_by_run) {
            chain += self.stops[last].cost;
            if last > best.map_or(first + 1, |(last, _)| last) + PATIENCE {
                break;
            }
            let cost = (last > first + 1).then(|| self.shortcut(survey, first, last)).flatten();
            best =
                cost.filter(|&cost| cost <= STRAIGHTNESS * chain).map(|cost| (last, cost)).or(best);
        }
        best
    }

    /// The cost of one run from stop `first` to stop `last`, if it is allowed.
    fn shortcut(&self, survey: &mut Survey<'_>, first: usize, last: usize) -> Option<f64> {
        let (gauge, [from, to]) = (survey.gauge, [first, last].map(|stop| &self.stops[stop].site));
        let run = from.run_to(to, gauge)?;
        let fits = self.run_into(first).is_none_or(|before| before.leads_into(&run, gauge))
            && self.run_into(last + 1).is_none_or(|after| run.leads_into(&after, gauge))
            && (0..=first)
                .chain(last + 1..self.stops.len())
                .all(|stop| self.is_clear_of(stop, &run, gauge));
        survey.notes.effort += last - first;
        fits.then(|| survey.cost_between(from, to, &run))?
    }

    /// Whether `run` and the move into a stop leave each other alone.
    fn is_clear_of(&self, stop: usize, run: &Run, gauge: &Gauge) -> bool {
        let spares = |run: &Run, other: &Run| {
            let parts = (other.length / SPACING).ceil().max(1.0);
            let mut points =
                (0..=parts as u32).map(|part| other.from.lerp(other.to, f64::from(part) / parts));
            !points.any(|point| run.disturbs(point, gauge.half_width, gauge))
        };
        let Site { point, place, .. } = self.stops[stop].site;
        match self.run_into(stop) {
            Some(other) => spares(run, &other),
            None => !run.disturbs(point, place.radius(gauge), gauge),
        }
    }
}
