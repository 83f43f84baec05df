//! Queries. A path is found as a corridor of gates, which a funnel then pulls taut.

mod astar;
mod clearance;
mod cones;
mod corridor;
mod explain;
mod front;
mod path;
mod places;
mod profile;
mod ray;
mod refraction;
mod shortest;
mod unloaded;
mod ways;

use std::cell::RefCell;

use glam::DVec3;
use mc_field::internal::checked_setting;
use mc_nav::Status;

use crate::error::{Error, check_point};
use crate::navmesh::{Bounds, Filter, NavMesh, Spot};
use corridor::Corridor;
pub use explain::{Explainer, Explanation, Place, Reason};
use front::Effort;
pub use path::{Action, Path};
pub use places::Location;
use places::Miss;
pub use ray::RayEnd;
use unloaded::End;

/// The open list's keys count in 1/64 of the least that a metre can cost.
const KEYS_PER_METRE: f64 = 64.0;

/// The settings of a path query.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct SearchSettings {
    aim: Aim,
    snap_radius: Option<f64>,
    budget: usize,
    partial: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Aim {
    Quick,
    Cheapest,
    Shortest,
}

impl Default for SearchSettings {
    fn default() -> Self {
        Self::new()
    }
}

impl SearchSettings {
    /// A quick, nearly optimal route or none, with a budget of a million steps.
    pub const fn new() -> Self {
        Self { aim: Aim::Quick, snap_radius: None, budget: 1_000_000, partial: false }
    }

    /// Sets whether to find the exact shortest route in plan. That ignores the costs of groups and
    /// boundaries, and runs right along the edge of forbidden ground.
    pub fn shortest(self, shortest: bool) -> Self {
        self.aim(Aim::Shortest, shortest)
    }

    /// Sets whether to spend several times as long on a route that is within 1% of the least cost, and
    /// 0.1% on average. It runs right along the edge of forbidden ground. Of this and
    /// [`shortest`](Self::shortest), the last to be turned on counts.
    pub fn cheapest(self, cheapest: bool) -> Self {
        self.aim(Aim::Cheapest, cheapest)
    }

    fn aim(self, aim: Aim, is_on: bool) -> Self {
        let otherwise = if self.aim == aim { Aim::Quick } else { self.aim };
        Self { aim: if is_on { aim } else { otherwise }, ..self }
    }

    /// Sets how far from the navmesh the start and the goal may be. Default the agent's height, or
    /// twice its radius if that is more.
    pub fn snap_radius(self, radius: f64) -> Self {
        Self { snap_radius: Some(radius), ..self }
    }

    /// Sets the most nodes that the search may expand.
    pub fn budget(self, nodes: usize) -> Self {
        Self { budget: nodes, ..self }
    }

    /// Sets whether a query that fails gives the route to the point nearest the goal that it
    /// reached. An unreachable goal then takes a search, as long as the budget allows.
    pub fn partial(self, partial: bool) -> Self {
        Self { partial, ..self }
    }
}

/// What a search is asked.
#[derive(Clone, Copy)]
struct Request<'a> {
    mesh: &'a NavMesh,
    filter: &'a Filter,
    start: Spot,
    /// The goal's region, if it can be reached.
    goal_region: Option<u32>,
    goal: DVec3,
    bounds: Bounds,
    budget: usize,
    partial: bool,
}

impl Request<'_> {
    /// What a metre of a region costs.
    #[inline]
    fn rate(&self, region: u32) -> f64 {
        self.filter.costs[usize::from(self.mesh.slots[region as usize].group)]
    }
}

/// The working memory of a query. Once it and the [`Path`] are warm, a query allocates only the
/// names of its actions.
#[derive(Debug, Default)]
pub struct Search {
    astar: astar::AStar,
    front: front::Front,
    shortest: shortest::Shortest,
    corridor: Corridor,
    clearance: clearance::Clearance,
    profile: profile::Profile,
    reached: Vec<u32>,
}

impl Search {
    /// A search that grows as it is used.
    pub fn new() -> Self {
        Self::default()
    }

    /// Finds a route between the points of the navmesh nearest to `start` and `goal`.
    pub fn find(
        &mut self,
        mesh: &NavMesh,
        filter: &Filter,
        start: impl Into<DVec3>,
        goal: impl Into<DVec3>,
        settings: &SearchSettings,
        path: &mut Path,
    ) -> Result<Status, Error> {
        filter.check(mesh)?;
        let (start, goal) =
            (check_point("the start", start.into())?, check_point("the goal", goal.into())?);
        let radius = checked_setting(
            "the snap radius",
            settings.snap_radius.unwrap_or(mesh.default_snap_radius()),
            0.0..=1e4,
        )?;
        let (from, to) = (mesh.snap(filter, start, radius), mesh.snap(filter, goal, radius));
        let (verdict, bounds) = filter.connected(mesh, |parts| {
            let verdict = match (from, to) {
                (Err(Miss::OffMesh), _) => Status::NoStart,
                (_, Err(Miss::OffMesh)) => Status::NoGoal,
                (Ok(from), Ok(to)) if parts.joins(from.region, to.region, &mut self.reached) => {
                    Status::Found
                }
                _ => Status::Unreachable,
            };
            (
                verdict,
                if settings.aim == Aim::Shortest && verdict == Status::Found {
                    parts.uniform_bounds
                } else {
                    parts.bounds
                },
            )
        });
        let ends = [
            End { point: start, found: from, is_goal: false },
            End { point: goal, found: to, is_goal: true },
        ];
        let is_in_doubt = verdict != Status::Found && mesh.is_in_doubt(filter, ends);
        let verdict = if is_in_doubt { Status::NotLoaded } else { verdict };
        path.reset(verdict, 0);
        let Some(from) = from.ok().filter(|_| verdict == Status::Found || settings.partial) else {
            return Ok(verdict);
        };

        let request = Request {
            mesh,
            filter,
            start: from.spot(),
            goal_region: to.ok().filter(|_| verdict == Status::Found).map(|to| to.region),
            goal: to.map_or(goal, |to| to.point),
            bounds,
            budget: settings.budget,
            partial: settings.partial,
        };
        let (mut arrived, mut expanded) = (false, 0);
        if verdict == Status::Found {
            (arrived, expanded) = self.search(Request { partial: false, ..request }, settings.aim);
        }
        if !arrived && settings.partial {
            let bounds = filter.connected(mesh, |parts| parts.bounds);
            expanded += self.astar.run(Request { bounds, ..request }, &mut self.corridor).1;
            self.straighten(request);
        }
        path.reset(
            if verdict == Status::Found && !arrived { Status::OutOfBudget } else { verdict },
            expanded,
        );
        if arrived || settings.partial {
            path.follow(mesh, filter, &self.corridor, &mut self.profile);
        }
        Ok(path.status())
    }

    /// Leaves the whole route in the corridor, if the budget allows. Says whether it did, and how many
    /// nodes it expanded.
    fn search(&mut self, request: Request<'_>, aim: Aim) -> (bool, usize) {
        let Request { mesh, filter, budget, .. } = request;
        let (mut efforts, mut spent) = (Effort::THOROUGH, 0);
        match aim {
            Aim::Shortest => return self.shortest.run(request, &mut self.corridor),
            Aim::Cheapest => {}
            Aim::Quick => {
                efforts = Effort::QUICK;
                // Where nothing is cheaper than the ground at hand, a simpler search may do.
                if request.rate(request.start.region) <= request.bounds.rate {
                    let (arrived, expanded) = self.astar.run(request, &mut self.corridor);
                    if arrived {
                        self.straighten(request);
                        return (true, expanded);
                    }
                    spent = expanded;
                }
            }
        }
        let mut arrived = false;
        for effort in efforts {
            let (promise, expanded) = self.front.run(
                Request { budget: budget - spent, ..request },
                effort,
                &mut self.corridor,
            );
            spent += expanded;
            let Some(promise) = promise else { break };
            arrived = true;
            self.corridor.polish(request, effort.polishes);
            if self.corridor.cost(mesh, filter, 0, self.corridor.gates.len() - 1)
                <= promise * (1.0 + effort.letdown)
            {
                break;
            }
        }
        if arrived && aim == Aim::Quick {
            self.clearance.keep_off_forbidden_ground(mesh, filter, &mut self.corridor);
        }
        (arrived, spent)
    }

    /// Makes a route of the corridor that A* found.
    fn straighten(&mut self, Request { mesh, filter, .. }: Request<'_>) {
        self.corridor.pull_taut();
        self.corridor.take_shortcuts(mesh, filter);
        self.clearance.keep_off_forbidden_ground(mesh, filter, &mut self.corridor);
    }
}

/// Lends this thread's search.
pub(crate) fn with_search<T>(job: impl FnOnce(&mut Search) -> T) -> T {
    thread_local! {
        static SEARCH: RefCell<Search> = RefCell::default();
    }
    SEARCH.with_borrow_mut(job)
}

impl NavMesh {
    /// A route between two points, with the default [`SearchSettings`]. A [`Search`] takes other
    /// settings and reuses its path.
    pub fn find_path(
        &self,
        filter: &Filter,
        start: impl Into<DVec3>,
        goal: impl Into<DVec3>,
    ) -> Result<Path, Error> {
        let (start, goal, mut path) = (start.into(), goal.into(), Path::new());
        with_search(|search| {
            search.find(self, filter, start, goal, &SearchSettings::new(), &mut path)
        })?;
        Ok(path)
    }

    /// Whether there is a route between two points. It takes no search.
    pub fn is_reachable(
        &self,
        filter: &Filter,
        start: impl Into<DVec3>,
        goal: impl Into<DVec3>,
    ) -> Result<bool, Error> {
        filter.check(self)?;
        let ends = [check_point("the start", start.into())?, check_point("the goal", goal.into())?];
        let [Ok(from), Ok(to)] = ends.map(|end| self.snap(filter, end, self.default_snap_radius()))
        else {
            return Ok(false);
        };
        Ok(filter.connected(self, |parts| parts.joins(from.region, to.region, &mut Vec::new())))
    }
}
