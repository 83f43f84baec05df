//! Queries: snapping, answering what needs no search, and running the rest in slices.

mod astar;
mod estimate;
mod far;
mod settings;
mod smooth;

use std::cell::RefCell;

use glam::{DVec3, IVec3};
use rayon::prelude::*;

use crate::connectivity::Marks;
use crate::error::check_point;
use crate::graph::Id;
use crate::grid::{Touch, Version};
use crate::overlay::Outcome;
use crate::{Error, NavGrid, Path, Status};
use astar::AStar;
use far::Far;
pub use settings::{Heuristic, SearchSettings};

/// The working memory of a query: twelve bytes for each node of the largest grid it has searched.
/// Once it and the [`Path`] are warm, a query allocates nothing.
///
/// [`find`](Self::find) answers at once. To spread a search over frames, call
/// [`start`](Self::start), then [`step`](Self::step) each frame:
///
/// ```
/// # use mc_nav::{*, mc_chunks::{Terrain, World}};
/// # let mut world = World::new(Terrain::flat(0.5));
/// # world.load_around([0.0; 3], 40.0)?;
/// # let nav = NavGrid::new(&world, Profile::new())?;
/// let (mut search, mut path) = (Search::new(), Path::new());
/// search.start([0.0, 0.5, 0.0], [30.0, 0.5, 9.0], &SearchSettings::new())?;
/// while !search.step(&nav, 10, &mut path)? {
///     // The rest of the frame, which may edit the world and update `nav`.
/// }
/// assert!(path.is_found());
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Search {
    query: Option<Query>,
    astar: AStar,
    far: Far,
    stage: Stage,
    marks: Marks,
    route: Vec<Id>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Stage {
    /// A* to the end.
    #[default]
    Plain,
    /// A* for this many more nodes.
    Trial(usize),
    Hierarchy,
}

#[derive(Debug)]
struct Query {
    ends: [DVec3; 2],
    settings: SearchSettings,
    /// The graph that the search so far holds for.
    version: Version,
    /// The nodes that the ends snapped to, and what the connectivity said.
    plan: Option<Plan>,
    expanded: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Plan {
    nodes: [Option<Id>; 2],
    verdict: Status,
    /// The goal's sample, or the nearest to it.
    target: IVec3,
}

impl Search {
    /// A search that grows as it is used.
    pub fn new() -> Self {
        Self::default()
    }

    /// Finds the cheapest route from the node nearest `start` to the node nearest `goal`.
    pub fn find(
        &mut self,
        nav: &NavGrid,
        start: impl Into<DVec3>,
        goal: impl Into<DVec3>,
        settings: &SearchSettings,
        path: &mut Path,
    ) -> Result<Status, Error> {
        self.start(start, goal, settings)?;
        self.step(nav, usize::MAX, path)?;
        Ok(path.status)
    }

    /// Takes on a query, in place of any that is under way, for [`step`](Self::step) to work on.
    pub fn start(
        &mut self,
        start: impl Into<DVec3>,
        goal: impl Into<DVec3>,
        settings: &SearchSettings,
    ) -> Result<(), Error> {
        self.query = None;
        settings.check()?;
        let ends = [check_point("the start", start.into())?, check_point("the goal", goal.into())?];
        self.query = Some(Query {
            ends,
            settings: settings.clone(),
            version: Version::default(),
            plan: None,
            expanded: 0,
        });
        Ok(())
    }

    /// Expands up to `nodes` more nodes, and says whether the query is over; `path` is written
    /// only by the call that ends it.
    ///
    /// The result always holds for `nav` as it is in that last call. If an update has touched what
    /// was searched, the search starts again, out of the same budget.
    pub fn step(&mut self, nav: &NavGrid, nodes: usize, path: &mut Path) -> Result<bool, Error> {
        let Some(mut query) = self.query.take() else { return Ok(true) };
        let plan = match query.plan {
            Some(plan) if query.version == nav.version => plan,
            _ => self.replan(nav, &mut query)?,
        };
        if plan.nodes[0].is_none() || plan.verdict != Status::Found && !query.settings.partial {
            path.reset(plan.verdict, query.expanded);
            return Ok(true);
        }
        let allowed = nodes.max(1).min(query.settings.budget - query.expanded);
        let (outcome, expanded) = self.run(nav, plan, &query.settings, allowed);
        query.expanded += expanded;
        let status = match outcome {
            Outcome::Paused if query.expanded < query.settings.budget => {
                self.query = Some(query);
                return Ok(false);
            }
            Outcome::Arrived => Status::Found,
            _ if plan.verdict == Status::Found => Status::OutOfBudget,
            _ => plan.verdict,
        };
        path.reset(status, query.expanded);
        if status == Status::Found || query.settings.partial {
            self.route.clear();
            match self.stage {
                Stage::Hierarchy if self.far.route.is_empty() => self.route.extend(plan.nodes[0]),
                Stage::Hierarchy => self.route.extend(&self.far.route),
                _ => self.astar.trace(&mut self.route),
            }
            smooth::write(&nav.graph, &self.route, query.settings.smooth, path);
        }
        Ok(true)
    }

    fn run(
        &mut self,
        nav: &NavGrid,
        plan: Plan,
        settings: &SearchSettings,
        allowed: usize,
    ) -> (Outcome, usize) {
        let (Some(hierarchy), [Some(start), Some(goal)], Stage::Trial(_) | Stage::Hierarchy) =
            (&nav.hierarchy, plan.nodes, self.stage)
        else {
            return self.astar.run(nav, settings, allowed);
        };
        let mut spent = 0;
        if let Stage::Trial(left) = self.stage {
            let (outcome, expanded) = self.astar.run(nav, settings, allowed.min(left));
            if outcome != Outcome::Paused || expanded < left {
                self.stage = Stage::Trial(left - expanded);
                return (outcome, expanded);
            }
            self.far.begin(&nav.graph, hierarchy, [start, goal], self.astar.estimate);
            (self.stage, spent) = (Stage::Hierarchy, expanded);
        }
        let (outcome, expanded) =
            self.far.run(&nav.graph, hierarchy, &mut self.astar, allowed - spent);
        (outcome, spent + expanded)
    }

    /// Snaps the ends, asks the connectivity, and starts the search afresh unless it still holds.
    fn replan(&mut self, nav: &NavGrid, query: &mut Query) -> Result<Plan, Error> {
        let (graph, radius) = (&nav.graph, nav.snap_radius(query.settings.snap_radius)?);
        let nodes = query.ends.map(|end| graph.nearest(end, radius));
        let is_unloaded = |end: usize| {
            graph.around(query.ends[end], radius).is_some_and(|area| graph.reaches_unloaded(area))
        };
        let verdict = match nodes {
            [None, _] if is_unloaded(0) => Status::NotLoaded,
            [None, _] => Status::NoStart,
            [Some(start), None] if is_unloaded(1) => {
                let can_leave =
                    nav.connected(|parts| parts.can_leave(graph, start, &mut self.marks));
                if can_leave { Status::NotLoaded } else { Status::Unreachable }
            }
            [Some(_), None] => Status::NoGoal,
            [Some(start), Some(goal)] => {
                nav.connected(|parts| parts.verdict(graph, start, goal, &mut self.marks))
            }
        };
        let target = nodes[1].map_or_else(
            || {
                (query.ends[1] / graph.rules.cell_size)
                    .round()
                    .as_ivec3()
                    .clamp(graph.bounds.min(), graph.bounds.max())
            },
            |goal| graph.sample(goal),
        );
        let plan = Plan { nodes, verdict, target };

        let survives = |touch: Touch| match self.stage {
            Stage::Hierarchy => self.far.survives(touch.0),
            _ => self.astar.survives(touch),
        };
        let still_holds = query.plan == Some(plan)
            && nav.touches_since(query.version).is_some_and(|mut touches| touches.all(survives));
        if let Some(start) = nodes[0].filter(|_| !still_holds) {
            let goal = nodes[1].filter(|_| verdict == Status::Found);
            self.astar.begin(nav, start, goal, target, &query.settings);
            self.stage = if goal.is_some() && nav.hierarchy.is_some() && !query.settings.optimal {
                Stage::Trial(far::patience(graph.sample(start), target))
            } else {
                Stage::Plain
            };
        }
        (query.plan, query.version) = (Some(plan), nav.version);
        Ok(plan)
    }
}

/// Lends this thread's search.
pub(crate) fn with_search<T>(job: impl FnOnce(&mut Search) -> T) -> T {
    thread_local! {
        static SEARCH: RefCell<Search> = RefCell::default();
    }
    SEARCH.with_borrow_mut(job)
}

impl NavGrid {
    /// The cheapest route between two points, with the default [`SearchSettings`]. A [`Search`]
    /// takes other settings and reuses its path.
    pub fn find_path(
        &self,
        start: impl Into<DVec3>,
        goal: impl Into<DVec3>,
    ) -> Result<Path, Error> {
        self.find_with(start.into(), goal.into(), &SearchSettings::new())
    }

    /// Whether there is a route between two points through what is loaded. It takes no search.
    pub fn is_reachable(
        &self,
        start: impl Into<DVec3>,
        goal: impl Into<DVec3>,
    ) -> Result<bool, Error> {
        let ends = [check_point("the start", start.into())?, check_point("the goal", goal.into())?];
        let radius = self.snap_radius(None)?;
        let [Some(start), Some(goal)] = ends.map(|end| self.graph.nearest(end, radius)) else {
            return Ok(false);
        };
        Ok(self.connected(|parts| parts.verdict(&self.graph, start, goal, &mut Marks::default()))
            == Status::Found)
    }

    /// A path for each pair of a start and a goal, in order. They are found in parallel unless the
    /// world is [not](mc_chunks::World::set_parallel).
    pub fn find_paths<P: Into<DVec3> + Copy + Sync>(
        &self,
        queries: &[(P, P)],
        settings: &SearchSettings,
    ) -> Result<Vec<Path>, Error> {
        let find = |&(start, goal): &(P, P)| self.find_with(start.into(), goal.into(), settings);
        if self.parallel {
            queries.par_iter().map(find).collect()
        } else {
            queries.iter().map(find).collect()
        }
    }

    fn find_with(
        &self,
        start: DVec3,
        goal: DVec3,
        settings: &SearchSettings,
    ) -> Result<Path, Error> {
        let mut path = Path::new();
        with_search(|search| search.find(self, start, goal, settings, &mut path))?;
        Ok(path)
    }
}
