//! One search for all the agents that share a goal, and the routes that follow from its costs.

mod costs;

use glam::DVec3;
use mc_field::internal::checked_setting;
use mc_nav::Status;

use super::corridor::{Corridor, Gate};
use super::ways::lane_to;
use super::{Path, with_search};
use crate::error::{Error, check_point};
use crate::geometry::{convex, nearest_on_segment};
use crate::navmesh::{Filter, NavMesh, Reached, Region, RegionId, Spot, Watch};
use costs::{Costs, Ground};

/// A heading looks ahead over this many gates, and on until they have led this many metres away.
const LOOKAHEAD: usize = 8;
const LEAD: f64 = 0.5;
/// An agent within this many metres of a turn has made it.
const REACHED: f64 = 1e-3;

/// The way to one goal from everywhere, for one kind of agent. Asking it takes no search.
///
/// ```
/// # use mc_texnav::{*, mc_chunks::{Brush, Terrain, World}};
/// # let mut world = World::new(Terrain::flat(0.5));
/// # world.load_around([0.0; 3], 40.0)?;
/// # let mut live = LiveNavMesh::new(&world, Rules::built_in(), NavMeshSettings::new())?;
/// let walker = live.navmesh().filter(["walk"])?;
/// let mut field = FlowField::new(live.navmesh(), &walker, [0.0, 0.5, 0.0], 100.0)?;
///
/// world.apply(Brush::sphere([12.0, 0.0, 0.0], 4.0).dig())?;
/// live.update(&world)?;
/// field.update(live.navmesh(), &walker)?;
/// let heading = field.next(live.navmesh(), &walker, [20.0, 0.5, 0.5])?.expect("it is within reach");
/// assert!(heading.point.z > 1.0, "round the pit");
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug)]
pub struct FlowField {
    goal: DVec3,
    max_cost: f64,
    filter: u64,
    watch: Watch,
    /// Where the goal is on the navmesh.
    root: Option<(Spot, RegionId)>,
    costs: Costs,
}

/// Where to go next on the way to a [`FlowField`]'s goal.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Heading {
    /// A point of the surface that can be walked to in a straight line in plan.
    pub point: DVec3,
    /// If an off-mesh link is to be taken at that point, where it lands.
    pub landing: Option<DVec3>,
    /// About what the whole way to the goal costs. The route itself costs a little less.
    pub cost: f64,
}

impl FlowField {
    /// Finds the routes to the navmesh's nearest point to `goal` that cost at most `max_cost`, which may
    /// be infinite. If no ground that `filter` allows is near, nothing has a route.
    ///
    /// # Errors
    ///
    /// [`Error::Setting`] if the goal or the cost is NaN or out of range, and [`Error::Foreign`] if the
    /// filter was made for another navmesh.
    pub fn new(
        mesh: &NavMesh,
        filter: &Filter,
        goal: impl Into<DVec3>,
        max_cost: f64,
    ) -> Result<Self, Error> {
        let mut field = Self {
            goal: check_point("the goal", goal.into())?,
            max_cost: checked_setting("the greatest cost", max_cost, 0.0..=f64::INFINITY)?,
            filter: filter.id,
            watch: Watch::default(),
            root: None,
            costs: Costs::default(),
        };
        field.update(mesh, filter)?;
        Ok(field)
    }

    /// Catches up with the navmesh. It visits the regions that have changed and those whose routes led
    /// through them or now do, and leaves the field just as a new one would be.
    ///
    /// # Errors
    ///
    /// [`Error::Foreign`] if the filter was made for another navmesh.
    pub fn update(&mut self, mesh: &NavMesh, filter: &Filter) -> Result<(), Error> {
        let mesh = mesh.sized_for(filter)?;
        self.costs.settled = 0;
        if self.is_current(mesh, filter) {
            return Ok(());
        }
        let found = mesh.snap(filter, self.goal, mesh.default_snap_radius()).ok();
        let root = found.map(|goal| (goal.spot(), Region { mesh, index: goal.region }.id()));
        let is_same_job = (self.root, self.filter) == (root, filter.id);
        (self.root, self.filter) = (root, filter.id);
        let tiles = self.watch.catch_up(mesh);
        match self.ground(mesh, filter) {
            Some(ground) if is_same_job => {
                self.costs.mend(ground, &tiles.unwrap_or_else(|| mesh.tiles().collect()))
            }
            Some(ground) => self.costs.find(ground),
            None => self.costs.clear(),
        }
        Ok(())
    }

    /// How many points' costs the last [`update`](Self::update), or [`new`](Self::new), had to find. It is
    /// for tests, and is not API.
    #[doc(hidden)]
    pub fn settled(&self) -> usize {
        self.costs.settled
    }

    /// Where to head for from the navmesh's nearest point to `from`. At the goal that is the goal itself.
    /// `None` if there is no route within the field's cost, or no navmesh within the default
    /// [snap radius](crate::SearchSettings::snap_radius).
    ///
    /// # Errors
    ///
    /// [`Error::Stale`] if the navmesh or the filter is not that of the last update, and
    /// [`Error::Setting`] if the point is NaN or out of range.
    pub fn next(
        &self,
        mesh: &NavMesh,
        filter: &Filter,
        from: impl Into<DVec3>,
    ) -> Result<Option<Heading>, Error> {
        let (mesh, from) = (self.check(mesh, filter)?, check_point("the point", from.into())?);
        Ok(with_search(|search| {
            let corridor = &mut search.router.corridor;
            let cost = self.trace(mesh, filter, from, LOOKAHEAD, corridor)?;
            corridor.pull_taut();
            corridor.choose_lanes(mesh, |region| filter.rate(mesh, region));
            let Corridor { gates, corners, points, .. } = &*corridor;
            let jump_after = |gate: usize| gates.get(gate + 1).filter(|next| next.jump.is_some());
            let is_ahead = |&gate: &usize| {
                points[gate].distance(points[0]) > REACHED || jump_after(gate).is_some()
            };
            let gate = corners[1..]
                .iter()
                .map(|corner| corner.gate)
                .find(is_ahead)
                .unwrap_or(gates.len() - 1);
            Some(Heading {
                point: mesh.lift(gates[gate].to, points[gate]),
                landing: jump_after(gate).map(|exit| mesh.lift(exit.to, exit.ends[0])),
                cost,
            })
        }))
    }

    /// Writes the whole route from the navmesh's nearest point to `from`, with its actions. The status is
    /// that of a search, or `OutOfBudget` for a route that costs more than the field's limit.
    ///
    /// # Errors
    ///
    /// Those of [`next`](Self::next).
    pub fn path(
        &self,
        mesh: &NavMesh,
        filter: &Filter,
        from: impl Into<DVec3>,
        path: &mut Path,
    ) -> Result<Status, Error> {
        let (mesh, from) = (self.check(mesh, filter)?, check_point("the point", from.into())?);
        with_search(|search| {
            if self.trace(mesh, filter, from, usize::MAX, &mut search.router.corridor).is_some() {
                search.router.corridor.polish(mesh, filter, 2);
                path.reset(Status::Found, 0);
                search.lay(mesh, filter, true, path);
            } else {
                let verdict = mesh.judge(
                    filter,
                    [from, self.goal],
                    mesh.default_snap_radius(),
                    &mut Reached::default(),
                );
                path.reset(
                    if verdict.status == Status::Found {
                        Status::OutOfBudget
                    } else {
                        verdict.status
                    },
                    0,
                );
            }
        });
        Ok(path.status())
    }

    fn is_current(&self, mesh: &NavMesh, filter: &Filter) -> bool {
        self.filter == filter.id && self.watch.is_current(mesh)
    }

    /// The navmesh of the filter's size, if the field is that of both.
    fn check<'a>(&self, mesh: &'a NavMesh, filter: &Filter) -> Result<&'a NavMesh, Error> {
        mesh.sized_for(filter).ok().filter(|mesh| self.is_current(mesh, filter)).ok_or(Error::Stale)
    }

    fn ground<'a>(&self, mesh: &'a NavMesh, filter: &'a Filter) -> Option<Ground<'a>> {
        self.root.map(|(goal, _)| Ground { mesh, filter, goal, limit: self.max_cost as f32 })
    }

    /// Writes about the first `count` gates of the route, pinned at each change of cost, and gives its cost.
    fn trace(
        &self,
        mesh: &NavMesh,
        filter: &Filter,
        from: DVec3,
        count: usize,
        corridor: &mut Corridor,
    ) -> Option<f64> {
        let (ground, gates) = (self.ground(mesh, filter)?, &mut corridor.gates);
        let start = mesh.snap(filter, from, mesh.default_snap_radius()).ok()?.spot();
        let mut step =
            self.costs.first_step(ground, start).filter(|step| step.cost <= ground.limit)?;
        let (cost, mut here, mut end) = (step.cost.into(), start, ground.goal);
        gates.clear();
        gates.push(Gate::at(start));
        while let Some(exit) = step.exit {
            let first = gates.len();
            mesh.push_reversed(here.region, exit.way, lane_to(exit.beyond.at), gates);
            gates[first..].reverse();
            if let [gate] = &mut gates[first..]
                && filter.rate(mesh, here.region) != filter.rate(mesh, gate.to)
            {
                gate.pin(nearest_on_segment(exit.beyond.at, gate.ends[0], gate.ends[1]));
            }
            here = exit.beyond;
            if gates.len() > count && here.at.distance(start.at) > LEAD {
                end = Spot {
                    at: convex::nearest(&mesh.slots[here.region as usize].points, here.at),
                    ..here
                };
                break;
            }
            step = self.costs.step(ground, here, exit.cost)?;
        }
        gates.push(Gate::at(end));
        corridor.cut_loops();
        Some(cost)
    }
}
