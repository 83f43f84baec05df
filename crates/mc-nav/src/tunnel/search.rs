//! Weighted A* (I. Pohl, 1970) over the planner's moves, with the weight on the work alone.
//!
//! A state on the lattice includes its heading, since turns are limited and charged for. Whether a move would
//! undermine or bury its own route depends on all that came before, so each is checked against its ancestors.

use glam::{DVec3, IVec3};
use rustc_hash::FxHashSet;

use super::congestion::Congestion;
use super::gauge::MAX_LEVELS;
use super::guide::{Estimate, Guide, octile};
use super::moves::{Ends, Place, Site};
use super::price::Price;
use super::queue::Queue;
use super::route::Route;
use super::run::Run;
use super::survey::Survey;
use super::tree::{NONE, Tree, Wake};

/// How much more than its estimate the work still to do is taken to cost.
const WEIGHT: f64 = 1.4;
/// A run that turns costs this much more, so that of equal ways the straightest wins.
const TURN_COST: f64 = 1.08;
/// Favours the deeper of two states that would tie.
const TIE_BREAK: f64 = 1.0 + 1e-5;
/// A state whose estimate is not settled moves the guide's frontier on by this factor, in up to this many blocks.
const GUIDE_STRIDE: f64 = 1.02;
const GUIDE_BLOCKS: usize = 64;
/// Keys are multiplied by this, which is more than any cost, to put their states behind all others.
const LAST_RESORT: f64 = 1e40;
/// The effort of pricing the runs from one state.
const RUN_EFFORT: usize = 4;

/// Marks an entry of the queue that stands for the runs from a node that has been expanded, which are
/// dear to list and seldom needed.
const RUNS: u32 = 1 << 31;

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
    /// Places where works have failed in rehearsal, and whether one run from end to end has not.
    banned: FxHashSet<Place>,
    has_direct_run: bool,
    tree: Tree,
    open: Queue,
    congestion: Congestion,
    runs: Vec<(Site, Run)>,
    wake: Wake,
}

impl Search {
    pub(super) fn new(survey: &mut Survey<'_>, ends: Ends, is_guided: bool) -> Self {
        let mut search = Self {
            ends,
            guide: is_guided.then(|| Guide::new(survey, &ends)),
            expects_no_work: false,
            banned: FxHashSet::default(),
            has_direct_run: true,
            tree: Tree::new(ends, survey.gauge),
            open: Queue::default(),
            congestion: Congestion::new(),
            runs: Vec::new(),
            wake: Wake::default(),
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
        (self.tree, self.open) = (Tree::new(self.ends, survey.gauge), Queue::default());
        self.congestion = Congestion::new();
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
        let label = self.tree.labels[number as usize];
        if label.is_expanded && !is_for_runs {
            return Progress::Searching;
        }
        if !label.is_settled && !is_for_runs {
            self.consult_guide(survey, number);
            return Progress::Searching;
        }
        if let Place::Lattice(node) = label.place
            && self.guide.is_some()
            && key < LAST_RESORT
            && !self.congestion.admits(node, (label.ahead / self.tree.labels[0].ahead).into())
        {
            self.open.push(LAST_RESORT * (1.0 + key), number);
            return Progress::Searching;
        }
        let effort =
            if matches!(label.place, Place::Ground(_)) && !is_for_runs { 1 } else { RUN_EFFORT };
        survey.notes.effort += effort;
        self.tree.labels[number as usize].is_expanded = true;
        let Some(site) = survey.site(label.place, &self.ends) else { return Progress::Searching };
        match label.place {
            place if place == self.ends.goal.place => {
                return Progress::Arrived(self.tree.trace(survey, number));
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
        let before = self.tree.labels[number as usize].ahead;
        self.estimate(survey, number);
        let label = self.tree.labels[number as usize];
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
        let label = &self.tree.labels[number as usize];
        self.open.push(label.cost + f64::from(label.ahead), number);
    }

    fn estimate(&mut self, survey: &mut Survey<'_>, number: u32) {
        let (label, point) = (self.tree.labels[number as usize], self.tree.point(number));
        let Some(guide) = &mut self.guide else { return };
        let distance = match (label.place, self.ends.goal.place) {
            (Place::Ground(own), Place::Ground(goal)) => octile((own - goal).as_dvec3()),
            _ => point.distance(self.ends.goal.point),
        };
        let line = survey.tariff.least_walk * distance * TIE_BREAK;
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
            Estimate::Unknown => self
                .tree
                .labels
                .get(label.parent as usize)
                .map_or(0.0, |parent| parent.ahead.into()),
        };
        let label = &mut self.tree.labels[number as usize];
        (label.ahead, label.is_settled) =
            (ahead.max(line) as f32, !matches!(estimate, Estimate::AtLeast(_)));
    }

    fn relax(
        &mut self,
        survey: &mut Survey<'_>,
        parent: u32,
        to: &Site,
        run: Option<&Run>,
        cost: f64,
    ) {
        let number = self.tree.reach(parent, to, run, cost);
        self.estimate(survey, number);
        self.enqueue(number);
    }

    fn expand_walks(&mut self, survey: &mut Survey<'_>, number: u32, sample: IVec3) {
        self.tree.gather_runs(number, 2.0, &mut self.wake);
        let so_far = self.tree.labels[number as usize].cost;
        survey.for_each_walk(sample, |survey, to, cost| {
            if so_far + cost < self.tree.cost_to_beat(Place::Ground(to), None)
                && let Some(to) = survey.ground(to)
                && self.wake.spares(&to, survey.gauge)
            {
                self.relax(survey, number, &to, None, so_far + cost);
            }
        });
    }

    fn expand_runs(&mut self, survey: &mut Survey<'_>, number: u32, from: &Site) {
        let (gauge, arrival, mut runs) =
            (survey.gauge, self.tree.arrival(number), std::mem::take(&mut self.runs));
        survey.list_runs(from, arrival.as_ref(), &self.ends, &mut runs);
        let is_direct =
            |to: &Site| from.place == self.ends.start.place && to.place == self.ends.goal.place;
        runs.retain(|(to, _)| {
            !self.banned.contains(&to.place)
                && !self.banned.contains(&from.place)
                && (self.has_direct_run || !is_direct(to))
        });
        let reach = runs.iter().map(|(_, run)| run.from.distance(run.to)).fold(0.0, f64::max);
        self.tree.gather_runs(number, reach, &mut self.wake);
        self.tree.gather_points(number, reach, &mut self.wake);
        let (so_far, least) = (
            self.tree.labels[number as usize].cost,
            survey.tariff.least_walk + survey.tariff.least_work,
        );
        for (to, run) in &runs {
            let to_beat = self.tree.cost_to_beat(to.place, Some(run)) - so_far;
            let turns = arrival.is_some_and(|arrival| arrival.heading.dot(run.heading) < 0.9);
            if least * run.length < to_beat
                && let Some(price) = survey.cost_between(from, to, run)
                && let cost = price * if turns { TURN_COST } else { 1.0 }
                && cost < to_beat
                && self.wake.spares(to, gauge)
                && self.wake.is_spared_by(run, gauge)
            {
                self.relax(survey, number, to, Some(run), so_far + cost);
            }
        }
        self.runs = runs;
    }
}
