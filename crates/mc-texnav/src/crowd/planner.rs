//! Sharing one budget among the agents' searches: mends first, then new routes, then reviews, and within each
//! the longest wait first. A search that outlasts the budget goes on in the next update.

use std::cmp::Reverse;

use glam::DVec3;
use mc_nav::Status;
use mc_nav::internal::Disc;

use super::Event;
use super::follow::spacing;
use super::member::{Footing, Member, Need, Trip, Walker};
use super::mend::{Mender, SEARCH_COST, within};
use super::route::Stop;
use crate::navmesh::NavMesh;
use crate::query::{Ending, Search, SearchSettings};

/// The least seconds between an agent's search and a review of it, with a route and with none.
const REVIEW: f64 = 3.0;
const RETRY: f64 = 0.5;

/// A search that is under way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Job {
    pub(super) agent: u32,
    pub(super) start: DVec3,
    pub(super) goal: DVec3,
    pub(super) expanded: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Request {
    need: Reverse<Need>,
    /// The bits of a time, which is not negative.
    asked: u64,
    agent: u32,
}

#[derive(Debug, Default)]
pub(super) struct Planner {
    pub(super) job: Option<Job>,
    requests: Vec<Request>,
    search: Search,
    mender: Mender,
    stops: Vec<Stop>,
}

/// Whether a route to one goal will do for now for another.
pub(super) fn is_near_enough(position: DVec3, old: DVec3, new: DVec3) -> bool {
    old.distance(new) <= 1.0 + position.distance(new) / 4.0
}

impl Planner {
    pub(super) fn clear_requests(&mut self, agents: usize) {
        self.requests.clear();
        self.requests.reserve(agents);
    }

    /// Lists an agent for this update, if it needs anything.
    #[inline]
    pub(super) fn hear(&mut self, walker: &mut Walker, clock: f64) {
        // More of the world may be loaded with no change to the navmesh.
        if clock >= walker.next_review
            && (walker.may_gain || walker.trip == Trip::Blocked(Status::NotLoaded))
        {
            walker.ask(Need::Review, clock);
        }
        if walker.need != Need::Nothing && walker.footing == Footing::Standing {
            let (need, asked) = (Reverse(walker.need), walker.asked.to_bits());
            self.requests.push(Request { need, asked, agent: walker.id.index });
        }
    }

    /// Drops an agent's search, if one is under way.
    pub(super) fn forget(&mut self, agent: u32) {
        if self.job.take_if(|job| job.agent == agent).is_some() {
            self.search.cancel();
        }
    }

    /// Serves the requests until `budget` nodes are spent.
    pub(super) fn run(
        &mut self,
        mesh: &NavMesh,
        (members, discs): (&mut [Member], &mut [Disc]),
        budget: usize,
        clock: f64,
        events: &mut Vec<Event>,
    ) {
        self.requests.sort_unstable();
        let mends = self.requests.partition_point(|request| request.need.0 == Need::Mend);
        // Mends leave half of the budget to any searches, and always get somewhere.
        let is_shared = self.job.is_some() || mends < self.requests.len();
        let (share, mut spent) = ((if is_shared { budget / 2 } else { budget }).max(1), 0);
        for &Request { agent, .. } in &self.requests[..mends] {
            if let Some(walker) = members[agent as usize].walker_mut().filter(|_| spent < share) {
                spent += self.mender.mend(
                    walker.own(mesh),
                    walker,
                    &discs[agent as usize],
                    share - spent,
                );
            }
        }

        let (mut left, mut next) = (budget.saturating_sub(spent).max(1), mends);
        while left > 0 {
            let Some(agent) = self.job.map(|job| job.agent).or_else(|| {
                next += 1;
                self.requests.get(next - 1).map(|request| request.agent)
            }) else {
                return;
            };
            let (Some(walker), disc) =
                (members[agent as usize].walker_mut(), &mut discs[agent as usize])
            else {
                return;
            };
            let mesh = walker.own(mesh);
            if self.job.is_none() {
                let Some(goal) =
                    walker.goal.filter(|_| matches!(walker.need, Need::Search | Need::Review))
                else {
                    continue;
                };
                let start = within(mesh, walker.spot(disc));
                self.begin(Job { agent, start, goal, expanded: 0 }, walker);
                walker.may_gain = false;

                left = left.saturating_sub(SEARCH_COST);
            }
            let Some(mut job) = self.job.take() else { return };
            let Some(ending) = self.search.resume(mesh, walker.filter(), left) else {
                job.expanded += left.max(1);
                self.job = Some(job);
                return;
            };
            left = left.saturating_sub(ending.expanded.saturating_sub(job.expanded));
            self.deliver(mesh, job, ending, (walker, disc), clock, events);
            left = left.saturating_sub(walker.route.len());
        }
    }

    fn begin(&mut self, job: Job, walker: &Walker) {
        let settings = SearchSettings::new().partial(walker.mover.is_partial).budget(usize::MAX);
        self.job = self.search.start(job.start, job.goal, &settings).is_ok().then_some(job);
    }

    /// Takes up a saved job, by doing again as much of it as had been done.
    #[cfg(feature = "navmesh")]
    pub(super) fn restore(&mut self, mesh: &NavMesh, job: Job, walker: &Walker) {
        self.begin(job, walker);
        if self.search.resume(walker.own(mesh), walker.filter(), job.expanded).is_some() {
            self.begin(Job { expanded: 0, ..job }, walker);
        }
    }

    fn deliver(
        &mut self,
        mesh: &NavMesh,
        job: Job,
        ending: Ending,
        (walker, disc): (&mut Walker, &mut Disc),
        clock: f64,
        events: &mut Vec<Event>,
    ) {
        walker.next_review = clock + if ending.has_route { REVIEW } else { RETRY };
        if walker.footing != Footing::Standing || matches!(walker.trip, Trip::Settled { .. }) {
            // It has gone on meanwhile, and the route is from where it was.
            walker.may_gain = !matches!(walker.trip, Trip::Settled { .. });
            return;
        }
        // A goal that moves all the time must not keep it at the head of the queue.
        let is_current = walker.goal == Some(job.goal);
        (walker.need, walker.asked) =
            (if is_current { Need::Nothing } else { Need::Search }, clock);
        if !ending.has_route {
            return if is_current {
                walker.block(ending.status, events)
            };
        }
        let before = (!walker.route.is_empty()).then(|| walker.route.length_from(disc.position));
        self.stops.clear();
        let add = |waypoint| self.stops.push(Stop::new(waypoint));
        let cost = self.search.for_each_waypoint(mesh, walker.filter(), spacing(mesh), add);
        walker.route.replace(0..walker.route.len(), self.stops.iter().copied());
        let length = walker.route.length_from(job.start);
        (walker.route.status, walker.route.rate) = (ending.status, cost as f32 / length.max(1e-3));
        if ending.status != Status::Found && length <= disc.build.radius.max(0.01) {
            return if is_current {
                walker.block(ending.status, events)
            };
        }
        if let Trip::Blocked(_) = walker.trip {
            walker.trip = Trip::Going;
        }
        // One that follows a moving goal gets new routes all the time, and its progress carries over.
        let now = walker.route.length_from(disc.position);
        disc.standing.best = before.map_or(now, |before| disc.standing.best + now - before);
        (walker.has_strayed, walker.next_look) = (job.expanded > 0, clock);
    }
}
