//! A path query from start to finish: at once, or in slices between which the navmesh may change.

use std::cell::RefCell;

use glam::{DVec3, Vec3Swizzles};
use mc_field::internal::checked_setting;
use mc_nav::Status;
use mc_nav::internal::Outcome;

use super::carry::end_of;
use super::clearance::Clearance;
use super::profile::Profile;
use super::request::{Direction, Request};
use super::router::Router;
use super::settings::Aim;
use super::verdict::Verdict;
use super::{Path, SearchSettings, Waypoint};
use crate::error::{Error, check_point};
use crate::navmesh::{Bounds, Filter, Landing, NavMesh, Reached, Spot};

/// The working memory of a query. Once it and the [`Path`] are warm, [`find`](Self::find) allocates only
/// the names of its actions.
///
/// To spread a search over frames, call [`start`](Self::start), then [`step`](Self::step) each frame:
///
/// ```
/// # use mc_texnav::{*, mc_chunks::{Terrain, World}};
/// # let mut world = World::new(Terrain::flat(0.5));
/// # world.load_around([0.0; 3], 40.0)?;
/// # let live = LiveNavMesh::new(&world, Rules::built_in(), NavMeshSettings::new())?;
/// # let walker = live.navmesh().filter(["walk"])?;
/// let (mut search, mut path) = (Search::new(), Path::new());
/// search.start([-20.0, 0.5, 0.0], [30.0, 0.5, 9.0], &SearchSettings::new())?;
/// while !search.step(live.navmesh(), &walker, 200, &mut path)? {
///     // The rest of the frame, which may edit the world and update `live`.
/// }
/// assert!(path.is_found());
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Search {
    query: Option<Query>,
    attempt: Option<Attempt>,
    /// The navmesh that the attempt began on, once it has had to pause.
    frozen: Option<NavMesh>,
    pub(super) router: Router,
    clearance: Clearance,
    profile: Profile,
    reached: Reached,
}

#[derive(Debug)]
struct Query {
    ends: [DVec3; 2],
    settings: SearchSettings,
    expanded: usize,
}

/// A search on one version of the navmesh, with one filter.
#[derive(Clone, Copy, Debug)]
struct Attempt {
    filter: u64,
    status: Status,
    start: Spot,
    goal_region: Option<u32>,
    goal: DVec3,
    bounds: Bounds,
    /// Those of the whole navmesh, for a route to the nearest point.
    wide_bounds: Bounds,
    /// How many nodes the query will have expanded when the budget ends.
    limit: usize,
}

/// How a query ended.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ending {
    pub(crate) status: Status,
    pub(crate) expanded: usize,
    /// Whether the corridor holds a route, if only a partial one.
    pub(crate) has_route: bool,
}

impl Search {
    /// A search that grows as it is used.
    pub fn new() -> Self {
        Self::default()
    }

    /// Finds a route between the points of the navmesh nearest to `start` and `goal`.
    ///
    /// # Errors
    ///
    /// Those of [`start`](Self::start) and [`step`](Self::step). That there is no route is a [`Status`].
    pub fn find(
        &mut self,
        mesh: &NavMesh,
        filter: &Filter,
        start: impl Into<DVec3>,
        goal: impl Into<DVec3>,
        settings: &SearchSettings,
        path: &mut Path,
    ) -> Result<Status, Error> {
        mesh.sized_for(filter)?;
        self.start(start, goal, settings)?;
        self.step(mesh, filter, usize::MAX, path)?;
        Ok(path.status())
    }

    /// Takes on a query, in place of any that is under way, for [`step`](Self::step) to work on.
    ///
    /// # Errors
    ///
    /// [`Error::Setting`] if a point or the snap radius is NaN or out of range.
    pub fn start(
        &mut self,
        start: impl Into<DVec3>,
        goal: impl Into<DVec3>,
        settings: &SearchSettings,
    ) -> Result<(), Error> {
        self.cancel();
        let ends = [check_point("the start", start.into())?, check_point("the goal", goal.into())?];
        checked_setting("the snap radius", settings.snap_radius.unwrap_or_default(), 0.0..=1e4)?;
        self.query = Some(Query { ends, settings: settings.clone(), expanded: 0 });
        Ok(())
    }

    /// Expands up to `nodes` more nodes, but at least one, and says whether the query is over, as it is if
    /// none was started. `path` is written only by the call that ends it. On a navmesh that does not change,
    /// it is the path that [`find`](Self::find) gives.
    ///
    /// Edits do not hold it up: it goes on with the navmesh as it was in the first call. The last call
    /// then searches again across whatever has changed along the route, with up to 4,096 nodes more, so
    /// that the result holds for `mesh` as it is then. If that fails, or makes the route 3% dearer, or
    /// `filter` is another, it starts again, out of the same budget.
    ///
    /// # Errors
    ///
    /// [`Error::Foreign`] if the filter was made for another navmesh. The query is kept.
    pub fn step(
        &mut self,
        mesh: &NavMesh,
        filter: &Filter,
        nodes: usize,
        path: &mut Path,
    ) -> Result<bool, Error> {
        let mesh = mesh.sized_for(filter)?;
        let Some(aim) = self.query.as_ref().map(|query| query.settings.aim) else {
            return Ok(true);
        };
        let Some(ending) = self.resume(mesh, filter, nodes) else { return Ok(false) };
        path.reset(ending.status, ending.expanded);
        if ending.has_route {
            self.lay(mesh, filter, aim == Aim::Quick || ending.status != Status::Found, path);
        }
        Ok(true)
    }

    /// Drops the query that is under way, and the navmesh that it holds on to.
    pub(crate) fn cancel(&mut self) {
        (self.query, self.attempt, self.frozen) = (None, None, None);
    }

    /// [`step`](Self::step), short of laying the path. `None` until the query is over.
    pub(crate) fn resume(
        &mut self,
        mesh: &NavMesh,
        filter: &Filter,
        nodes: usize,
    ) -> Option<Ending> {
        let mut query = self.query.take()?;
        let pause = query.expanded.saturating_add(nodes.max(1));
        loop {
            let under_way = self.attempt.take().filter(|attempt| attempt.filter == filter.id);
            let mut attempt = match under_way.map_or_else(|| self.begin(mesh, filter, &query), Ok) {
                Ok(attempt) => attempt,
                Err(status) => {
                    return Some(Ending { status, expanded: query.expanded, has_route: false });
                }
            };
            let Some(mut has_route) = self.advance(mesh, filter, &mut query, &mut attempt, pause)
            else {
                (self.query, self.attempt) = (Some(query), Some(attempt));
                return None;
            };
            if let Some(old) = self.frozen.take().filter(|old| !old.is_same_version(mesh)) {
                has_route = has_route && self.carry_over(&old, mesh, filter, &mut query, attempt);
                if !has_route {
                    continue;
                }
            }
            return Some(Ending { status: attempt.status, expanded: query.expanded, has_route });
        }
    }

    /// Visits the waypoints of the route that it has found, and gives that route's cost.
    pub(crate) fn for_each_waypoint(
        &mut self,
        mesh: &NavMesh,
        filter: &Filter,
        spacing: f64,
        visit: impl FnMut(Waypoint),
    ) -> f64 {
        let corridor = &mut self.router.corridor;
        self.clearance.keep_off_forbidden_ground(mesh, filter, corridor);
        corridor.for_each_waypoint(mesh, filter, spacing, visit);
        corridor.whole_cost(mesh, filter)
    }

    fn judge(&mut self, mesh: &NavMesh, filter: &Filter, query: &Query) -> Verdict {
        let radius = query.settings.snap_radius.unwrap_or(mesh.default_snap_radius());
        mesh.judge(filter, query.ends, radius, &mut self.reached)
    }

    /// Starts an attempt, or gives the answer if it needs none.
    fn begin(&mut self, mesh: &NavMesh, filter: &Filter, query: &Query) -> Result<Attempt, Status> {
        self.frozen = None;
        let (Verdict { status, start, goal }, settings) =
            (self.judge(mesh, filter, query), &query.settings);
        let start =
            start.filter(|_| status == Status::Found || settings.partial).ok_or(status)?.spot();
        let wide_bounds = filter.connected(mesh, |parts| parts.bounds);
        let reached = goal.filter(|_| status == Status::Found).map(Landing::spot);
        let attempt = Attempt {
            filter: filter.id,
            status,
            start,
            goal_region: reached.map(|goal| goal.region),
            goal: goal.map_or(query.ends[1], |goal| goal.point),
            bounds: reached
                .map_or(wide_bounds, |goal| bounds(mesh, filter, [start, goal], settings.aim)),
            wide_bounds,
            limit: settings.budget,
        };
        if status == Status::Found {
            self.router.begin(attempt.request(mesh, filter), settings.aim, true);
        } else {
            self.router.begin_nearest(attempt.request(mesh, filter));
        }

        Ok(attempt)
    }

    /// Searches until the query has expanded `pause` nodes. If it ends first, says whether it has a route.
    fn advance(
        &mut self,
        mesh: &NavMesh,
        filter: &Filter,
        query: &mut Query,
        attempt: &mut Attempt,
        pause: usize,
    ) -> Option<bool> {
        loop {
            let request = attempt.request(self.frozen.as_ref().unwrap_or(mesh), filter);
            let allowed = pause.min(attempt.limit).saturating_sub(query.expanded);
            let (outcome, expanded) = self.router.run(request, allowed);
            query.expanded += expanded;
            if outcome == Outcome::Paused && query.expanded < attempt.limit {
                if self.frozen.is_none() {
                    self.router.hold_hierarchy(request);
                    self.frozen = Some(mesh.frozen());
                }
                return None;
            }
            if self.router.finish(request) {
                return Some(true);
            }
            attempt.status = Status::OutOfBudget;
            if !query.settings.partial {
                return Some(false);
            }
            // The route to the nearest point has a budget of its own, but only once.
            let budget = query.settings.budget;
            attempt.limit = query.expanded.min(budget).saturating_add(budget);
            attempt.bounds = attempt.wide_bounds;
            self.router.begin_nearest(Request { bounds: attempt.bounds, ..request });
        }
    }

    /// Makes the route that was found on `old` one for `mesh`, and says whether it could.
    fn carry_over(
        &mut self,
        old: &NavMesh,
        mesh: &NavMesh,
        filter: &Filter,
        query: &mut Query,
        attempt: Attempt,
    ) -> bool {
        let (now, aim) = (self.judge(mesh, filter, query), query.settings.aim);
        let end = match attempt.status {
            Status::Found => now.goal,
            _ => mesh
                .snap(filter, end_of(&self.router.corridor, old), mesh.default_snap_radius())
                .ok(),
        };
        let expected =
            if attempt.status == Status::OutOfBudget { Status::Found } else { attempt.status };
        let Some((start, end)) = now.start.zip(end).filter(|_| now.status == expected) else {
            return false;
        };
        let between = |ends @ [start, goal]: [Spot; 2]| {
            let (goal_region, bounds) = (Some(goal.region), bounds(mesh, filter, ends, aim));
            let goal = goal.at.extend(0.0).xzy();
            Attempt { start, goal_region, goal, bounds, ..attempt }.request(mesh, filter)
        };
        let (has_route, expanded) =
            self.router.carry_over(old, between([start.spot(), end.spot()]), aim, between);
        query.expanded += expanded;
        has_route
    }

    /// Writes the corridor's route, after moving it clear of forbidden ground if that is asked for.
    pub(super) fn lay(
        &mut self,
        mesh: &NavMesh,
        filter: &Filter,
        keeps_clear: bool,
        path: &mut Path,
    ) {
        if keeps_clear {
            self.clearance.keep_off_forbidden_ground(mesh, filter, &mut self.router.corridor);
        }
        path.follow(mesh, filter, &self.router.corridor, &mut self.profile);
    }
}

impl Attempt {
    fn request<'a>(&self, mesh: &'a NavMesh, filter: &'a Filter) -> Request<'a> {
        let Self { start, goal_region, goal, bounds, .. } = *self;
        let direction = Direction::Forwards;
        Request { mesh, filter, start, goal_region, goal, bounds, fence: None, direction }
    }
}

fn bounds(mesh: &NavMesh, filter: &Filter, ends: [Spot; 2], aim: Aim) -> Bounds {
    if aim == Aim::Shortest {
        filter.connected(mesh, |parts| parts.uniform_bounds).around(mesh, filter, ends, |_| 1.0)
    } else {
        let rates = |group: u8| filter.costs[usize::from(group)];
        filter.connected(mesh, |parts| parts.bounds).around(mesh, filter, ends, rates)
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
}
