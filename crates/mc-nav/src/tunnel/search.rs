//! Weighted A* (I. Pohl, 1970) over the planner's moves, with the weight on the work alone.
//!
//! A state on the lattice includes its heading, since turns are limited and charged for. Whether a move would
//! undermine or bury its own route depends on all that came before, so each is checked against its ancestors.

use glam::{DVec3, IVec3};
use rustc_hash::{FxHashMap, FxHashSet};

use super::gauge::MAX_LEVELS;
use super::guide::{Estimate, Guide, octile};
use super::moves::{Ends, Place, Site};
use super::queue::Queue;
use super::route::{Route, Stop};
use super::run::Run;
use super::survey::{Price, Survey};

/// How much more than its estimate the work still to do is taken to cost.
const WEIGHT: f64 = 1.25;
/// A run that turns costs this much more, so that of equal ways the straightest wins.
const TURN_COST: f64 = 1.08;
/// Favours the deeper of two states that would tie.
const TIE_BREAK: f64 = 1.0 + 1e-7;
/// A state whose estimate is not settled moves the guide's frontier on by this factor, in up to this many blocks.
const GUIDE_STRIDE: f64 = 1.02;
const GUIDE_BLOCKS: usize = 64;
/// About how many cells of route one leap over ancestors passes.
const LEAP: f32 = 12.0;

const NONE: u32 = u32::MAX;
/// Marks an entry of the queue that stands for the runs from a node that has been expanded, which are
/// dear to list and seldom needed.
const RUNS: u32 = 1 << 31;

#[derive(Clone, Copy, Debug)]
struct Label {
    place: Place,
    /// On the ground, how far above its sample the floor is.
    lift: f32,
    cost: f64,
    /// Its estimate, or the one that it has inherited.
    ahead: f32,
    parent: u32,
    /// The nearest of itself and its ancestors that was reached by a run.
    last_run: u32,
    /// An ancestor some way back, and the length of the route between them.
    leap: u32,
    leap_length: f32,
    is_settled: bool,
    is_expanded: bool,
}

pub(super) enum Progress {
    Searching,
    Arrived(Route),
    Exhausted,
}

#[derive(Debug)]
pub(super) struct Search {
    ends: Ends,
    /// With none, this is Dijkstra's search.
    guide: Option<Guide>,
    /// Whether the guide's way takes no work. Walks then have the grid's own estimate, and are optimal.
    expects_no_work: bool,
    /// Places where works have failed in rehearsal.
    banned: FxHashSet<Place>,
    has_direct_run: bool,
    labels: Vec<Label>,
    numbers: FxHashMap<(Place, u8), u32>,
    open: Queue,
    runs: Vec<(Site, Run)>,
    /// What the moves of one expansion must leave alone: runs, and points with the radii of their floors.
    earlier_runs: Vec<Run>,
    earlier_points: Vec<(DVec3, f64)>,
}

/// Which of eight ways a run heads, and whether it is too steep to turn freely.
fn bearing(run: &Run, twist: f64) -> u8 {
    let [x, z] =
        run.heading.to_array().map(|part| u8::from(part > 0.383) + 2 * u8::from(part < -0.383));
    x + 3 * z + 9 * u8::from(run.grade.abs() > 1.2 * twist)
}

impl Search {
    pub(super) fn new(survey: &mut Survey<'_>, ends: Ends, is_guided: bool) -> Self {
        let mut search = Self {
            ends,
            guide: is_guided.then(|| Guide::new(survey, &ends)),
            expects_no_work: false,
            banned: FxHashSet::default(),
            has_direct_run: true,
            labels: Vec::new(),
            numbers: FxHashMap::default(),
            open: Queue::default(),
            runs: Vec::new(),
            earlier_runs: Vec::new(),
            earlier_points: Vec::new(),
        };
        search.restart(survey);
        search
    }

    /// Starts again, with no works at the place of `route` that is nearest to `point`.
    pub(super) fn avoid(&mut self, survey: &mut Survey<'_>, route: &Route, point: DVec3) {
        // With one run from end to end, there is no other place to blame.
        let place = route.works_nearest(point);
        self.has_direct_run &= place.is_some();
        self.banned.extend(place);
        self.restart(survey);
    }

    fn restart(&mut self, survey: &mut Survey<'_>) {
        (self.labels, self.numbers, self.open) = Default::default();
        let start = self.ends.start;
        self.relax(survey, NONE, &start, None, 0.0);
    }

    /// Goes on until it ends, or the survey's effort reaches `limit`.
    pub(super) fn run(&mut self, survey: &mut Survey<'_>, limit: usize) -> Progress {
        while survey.notes.effort < limit {
            match self.advance(survey) {
                Progress::Searching => {}
                ended => return ended,
            }
        }
        Progress::Searching
    }

    /// Takes one entry off the queue.
    fn advance(&mut self, survey: &mut Survey<'_>) -> Progress {
        let Some((key, entry)) = self.open.pop() else { return Progress::Exhausted };
        let (number, is_for_runs) = (entry & !RUNS, entry & RUNS != 0);
        let label = self.labels[number as usize];
        if label.is_expanded && !is_for_runs {
            return Progress::Searching;
        }
        if !label.is_settled && !is_for_runs {
            self.consult_guide(survey, number);
            return Progress::Searching;
        }
        survey.notes.effort += 1;
        self.labels[number as usize].is_expanded = true;
        let Some(site) = survey.site(label.place, &self.ends) else { return Progress::Searching };
        match label.place {
            place if place == self.ends.goal.place => {
                return Progress::Arrived(self.trace(survey, number));
            }
            Place::Ground(sample) if !is_for_runs => {
                self.expand_walks(survey, number, sample);
                let least = survey.tariff.least_work * f64::from(survey.gauge.pitch) / 2.0;
                if least.is_finite() && survey.is_junction(&site, &self.ends) {
                    // Works that the estimate counts on may begin here.
                    self.open
                        .push(if self.expects_no_work { key + least } else { key }, number | RUNS);
                }
            }
            _ => self.expand_runs(survey, number, &site),
        }
        Progress::Searching
    }

    /// Takes the guide on until it has settled a label's estimate or raised it, and queues the label again.
    fn consult_guide(&mut self, survey: &mut Survey<'_>, number: u32) {
        let before = self.labels[number as usize].ahead;
        self.estimate(survey, number);
        let label = self.labels[number as usize];
        if let Some(guide) =
            self.guide.as_mut().filter(|_| !label.is_settled && label.ahead <= before)
        {
            let enough = guide.frontier() * GUIDE_STRIDE;
            for _ in 0..GUIDE_BLOCKS {
                guide.advance(survey);
                if guide.frontier() > enough {
                    break;
                }
            }
            self.estimate(survey, number);
        }
        self.enqueue(number);
    }

    fn enqueue(&mut self, number: u32) {
        let label = &self.labels[number as usize];
        self.open.push(label.cost + f64::from(label.ahead), number);
    }

    fn estimate(&mut self, survey: &mut Survey<'_>, number: u32) {
        let (label, point) = (self.labels[number as usize], self.point(survey, number));
        let Some(guide) = &mut self.guide else { return };
        let line = survey.tariff.least_walk
            * TIE_BREAK
            * match (label.place, self.ends.goal.place) {
                (Place::Ground(own), Place::Ground(goal)) => octile((own - goal).as_dvec3()),
                _ => point.distance(self.ends.goal.point),
            };
        let estimate = match label.place {
            place if place == self.ends.goal.place => Estimate::Settled(Price::default()),
            Place::Ground(_) if self.expects_no_work => Estimate::Settled(Price::default()),
            Place::Lattice(node) => {
                // A node on an odd level is between two blocks.
                let [below, above] = [0, MAX_LEVELS - 1].map(|up| {
                    guide.estimate(survey, node.with_y((node.y + up).div_euclid(MAX_LEVELS)))
                });
                below.mean(above)
            }
            _ => guide.estimate(survey, survey.gauge.block_of(point)),
        };
        let ahead = match estimate {
            Estimate::Settled(price) if label.parent == NONE && price.work == 0.0 => {
                self.expects_no_work = true;
                line
            }
            Estimate::Settled(price) | Estimate::AtLeast(price) => price.walk + WEIGHT * price.work,
            Estimate::Unknown => {
                self.labels.get(label.parent as usize).map_or(0.0, |parent| parent.ahead.into())
            }
        };
        let label = &mut self.labels[number as usize];
        (label.ahead, label.is_settled) =
            (ahead.max(line) as f32, !matches!(estimate, Estimate::AtLeast(_)));
    }

    fn point(&self, survey: &Survey<'_>, number: u32) -> DVec3 {
        let label = &self.labels[number as usize];
        match label.place {
            Place::Ground(sample) => sample.as_dvec3() + DVec3::Y * f64::from(label.lift),
            Place::Lattice(node) => survey.gauge.lattice_point(node),
            Place::Start => self.ends.start.point,
            Place::Goal => self.ends.goal.point,
        }
    }

    /// The run by which a label was reached, if it was by one.
    fn arrival(&self, survey: &Survey<'_>, number: u32) -> Option<Run> {
        let label = &self.labels[number as usize];
        (label.last_run == number)
            .then(|| Run::new(self.point(survey, label.parent), self.point(survey, number)))
    }

    fn state(survey: &Survey<'_>, place: Place, run: Option<&Run>) -> (Place, u8) {
        let run = run.filter(|_| matches!(place, Place::Lattice(_)));
        (place, run.map_or(0, |run| bearing(run, survey.gauge.twist)))
    }

    /// What a way to a state must cost less than, to be of use.
    #[inline]
    fn cost_to_beat(&self, state: (Place, u8)) -> f64 {
        self.numbers.get(&state).map_or(f64::INFINITY, |&number| {
            let label = &self.labels[number as usize];
            if label.is_expanded { 0.0 } else { label.cost }
        })
    }

    /// Records a way to `to` that is cheaper than any before it.
    fn relax(
        &mut self,
        survey: &mut Survey<'_>,
        parent: u32,
        to: &Site,
        run: Option<&Run>,
        cost: f64,
    ) {
        let number = *self
            .numbers
            .entry(Self::state(survey, to.place, run))
            .or_insert(self.labels.len() as u32);
        let mut label = Label {
            place: to.place,
            lift: if let Place::Ground(sample) = to.place {
                (to.point.y - f64::from(sample.y)) as f32
            } else {
                0.0
            },
            cost,
            ahead: 0.0,
            parent,
            last_run: NONE,
            leap: parent,
            leap_length: 0.0,
            is_settled: true,
            is_expanded: false,
        };
        if let Some(before) = self.labels.get(parent as usize) {
            label.last_run = if run.is_some() { number } else { before.last_run };
            label.leap_length = self.point(survey, parent).distance(to.point) as f32;
            if before.leap != NONE && before.leap_length < LEAP {
                (label.leap, label.leap_length) =
                    (before.leap, before.leap_length + label.leap_length);
            }
        }
        match self.labels.get_mut(number as usize) {
            Some(old) => *old = label,
            None => self.labels.push(label),
        }
        self.estimate(survey, number);
        self.enqueue(number);
    }

    /// Finds the earlier runs that a move of up to `reach` from a label could come near.
    fn gather_runs(&mut self, survey: &Survey<'_>, number: u32, reach: f64) {
        let (gauge, point) = (survey.gauge, self.point(survey, number));
        let near = reach + 2.0 * gauge.half_width + gauge.height + gauge.thickness;
        self.earlier_runs.clear();
        let mut next = self.labels[number as usize].last_run;
        while let Some(label) = self.labels.get(next as usize) {
            if self.point(survey, next).distance_squared(point)
                < (near + f64::from(gauge.pitch)).powi(2)
            {
                self.earlier_runs.extend(self.arrival(survey, next));
            }
            next = self.labels[label.parent as usize].last_run;
        }
    }

    /// Finds the earlier points that a run of up to `reach` from a label could disturb.
    fn gather_points(&mut self, survey: &Survey<'_>, number: u32, reach: f64) {
        let (gauge, point) = (survey.gauge, self.point(survey, number));
        let near = reach + (2.0 * gauge.half_width).hypot(gauge.height + gauge.thickness);
        self.earlier_points.clear();
        let mut next = self.labels[number as usize].parent;
        while let Some(label) = self.labels.get(next as usize) {
            let other = self.point(survey, next);
            let distance = other.distance(point);
            if distance < near {
                self.earlier_points.push((other, label.place.radius(gauge)));
            }
            next = if distance - f64::from(label.leap_length) > near {
                label.leap
            } else {
                label.parent
            };
        }
    }

    fn is_undisturbed(&self, survey: &Survey<'_>, site: &Site) -> bool {
        let radius = site.place.radius(survey.gauge);
        !self.earlier_runs.iter().any(|run| run.disturbs(site.point, radius, survey.gauge))
    }

    fn expand_walks(&mut self, survey: &mut Survey<'_>, number: u32, sample: IVec3) {
        self.gather_runs(survey, number, 2.0);
        let so_far = self.labels[number as usize].cost;
        survey.for_each_walk(sample, |survey, to, cost| {
            if so_far + cost < self.cost_to_beat((Place::Ground(to), 0))
                && let Some(to) = survey.ground(to)
                && self.is_undisturbed(survey, &to)
            {
                self.relax(survey, number, &to, None, so_far + cost);
            }
        });
    }

    fn expand_runs(&mut self, survey: &mut Survey<'_>, number: u32, from: &Site) {
        let (gauge, arrival, mut runs) =
            (survey.gauge, self.arrival(survey, number), std::mem::take(&mut self.runs));
        survey.list_runs(from, arrival.as_ref(), &self.ends, &mut runs);
        let is_direct =
            |to: &Site| from.place == self.ends.start.place && to.place == self.ends.goal.place;
        runs.retain(|(to, _)| {
            !self.banned.contains(&to.place)
                && !self.banned.contains(&from.place)
                && (self.has_direct_run || !is_direct(to))
        });
        let reach = runs.iter().map(|(_, run)| run.from.distance(run.to)).fold(0.0, f64::max);
        self.gather_runs(survey, number, reach);
        self.gather_points(survey, number, reach);
        let (so_far, least) = (
            self.labels[number as usize].cost,
            survey.tariff.least_walk + survey.tariff.least_work,
        );
        for (to, run) in &runs {
            let to_beat = self.cost_to_beat(Self::state(survey, to.place, Some(run))) - so_far;
            let turns = arrival.is_some_and(|arrival| arrival.heading.dot(run.heading) < 0.9);
            if least * run.length < to_beat
                && let Some(price) = survey.price_between(from, to, run)
                && let cost = price.total() * if turns { TURN_COST } else { 1.0 }
                && cost < to_beat
                && self.is_undisturbed(survey, to)
                && !self
                    .earlier_points
                    .iter()
                    .any(|&(point, radius)| run.disturbs(point, radius, gauge))
            {
                self.relax(survey, number, to, Some(run), so_far + cost);
            }
        }
        self.runs = runs;
    }

    fn trace(&self, survey: &mut Survey<'_>, mut number: u32) -> Route {
        let mut stops = Vec::new();
        while let Some(label) = self.labels.get(number as usize) {
            let gradient = survey.site(label.place, &self.ends).and_then(|site| site.gradient);
            let site = Site { place: label.place, point: self.point(survey, number), gradient };
            let cost = label.cost
                - self.labels.get(label.parent as usize).map_or(0.0, |parent| parent.cost);
            stops.push(Stop { site, is_by_run: label.last_run == number, cost });
            number = label.parent;
        }
        stops.reverse();
        Route { stops }
    }
}
