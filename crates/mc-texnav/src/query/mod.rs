//! Queries. A path is found as a corridor of gates, which a funnel then pulls taut.

mod astar;
mod clearance;
mod cones;
mod corridor;
mod explain;
mod path;
mod places;
mod ray;
mod shortest;
mod unloaded;
mod ways;

use std::cell::RefCell;

use glam::DVec3;
use mc_field::internal::checked_setting;
use mc_nav::Status;

use crate::error::{Error, check_point};
use crate::navmesh::{Filter, NavMesh, Spot};
use corridor::Corridor;
pub use explain::{Explainer, Explanation, Place, Reason};
pub use path::{Action, Path};
pub use places::Location;
use places::Miss;
pub use ray::RayEnd;

/// The open list's keys count in 1/64 of the least that a metre can cost.
const KEYS_PER_METRE: f64 = 64.0;

/// The settings of a path query.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct SearchSettings {
    shortest: bool,
    snap_radius: Option<f64>,
    budget: usize,
    partial: bool,
}

impl Default for SearchSettings {
    fn default() -> Self {
        Self::new()
    }
}

impl SearchSettings {
    /// A quick, nearly optimal route or none, with a budget of a million steps.
    pub const fn new() -> Self {
        Self { shortest: false, snap_radius: None, budget: 1_000_000, partial: false }
    }

    /// Sets whether to find the exact shortest route in plan. That ignores the costs of groups and
    /// boundaries, and runs right along the edge of forbidden ground.
    pub fn shortest(self, shortest: bool) -> Self {
        Self { shortest, ..self }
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
    /// The least that a metre can cost, which scales the heuristic.
    cheapest: f64,
    budget: usize,
    partial: bool,
}

/// The working memory of a query. Once it and the [`Path`] are warm, a query allocates only the
/// names of its actions.
#[derive(Debug, Default)]
pub struct Search {
    astar: astar::AStar,
    shortest: shortest::Shortest,
    corridor: Corridor,
    clearance: clearance::Clearance,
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
        let (verdict, cheapest, cheapest_uniform) = filter.connected(mesh, |parts| {
            let verdict = match (from, to) {
                (Err(Miss::OffMesh), _) => Status::NoStart,
                (_, Err(Miss::OffMesh)) => Status::NoGoal,
                (Ok(from), Ok(to)) if parts.joins(from.region, to.region, &mut self.reached) => {
                    Status::Found
                }
                _ => Status::Unreachable,
            };
            (verdict, parts.cheapest, parts.cheapest_uniform)
        });
        let is_in_doubt = || {
            mesh.leads_to_unloaded(filter, goal, to) && mesh.leads_to_unloaded(filter, start, from)
        };
        let verdict =
            if verdict != Status::Found && is_in_doubt() { Status::NotLoaded } else { verdict };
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
            cheapest,
            budget: settings.budget,
            partial: settings.partial,
        };
        let is_exact = settings.shortest && verdict == Status::Found;
        let (mut arrived, mut expanded) = (false, 0);
        if is_exact {
            (arrived, expanded) = self
                .shortest
                .run(Request { cheapest: cheapest_uniform, ..request }, &mut self.corridor);
        }
        if !is_exact || !arrived && settings.partial {
            let (found, more) = self.astar.run(request, &mut self.corridor);
            (arrived, expanded) = (found && !is_exact, expanded + more);
        }
        path.reset(
            if verdict == Status::Found && !arrived { Status::OutOfBudget } else { verdict },
            expanded,
        );
        if arrived || settings.partial {
            if !(is_exact && arrived) {
                self.corridor.pull_taut();
                self.corridor.take_shortcuts(mesh, filter);
                self.clearance.keep_off_forbidden_ground(mesh, filter, &mut self.corridor);
            }
            path.follow(mesh, filter, &self.corridor);
        }
        Ok(path.status())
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
