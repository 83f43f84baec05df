//! One search for all the agents that share a goal.

use glam::DVec3;
use mc_field::internal::checked_setting;

use crate::error::check_point;
use crate::graph::Id;
use crate::grid::Version;
use crate::open_list::OpenList;
use crate::{Error, NavGrid, Node};

const UNREACHED: u32 = u32::MAX;

/// The cheapest next move towards one goal from every node, found by one search outwards from it.
///
/// ```
/// # use mc_nav::{*, mc_chunks::{Terrain, World}};
/// # let mut world = World::new(Terrain::flat(0.5));
/// # world.load_around([0.0; 3], 40.0)?;
/// # let nav = NavGrid::new(&world, Profile::new())?;
/// let field = FlowField::new(&nav, [0.0, 0.5, 0.0], 100.0)?;
/// let (next, cost) = field.next(&nav, [7.2, 0.5, 0.0])?.expect("it is within reach");
/// assert_eq!((next.point.x, cost.round()), (6.0, 7.0));
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug)]
pub struct FlowField {
    goal: DVec3,
    max_cost: f64,
    version: Version,
    /// For each node, its cost to the goal and the node to go to.
    entries: Vec<(u32, Id)>,
    queue: OpenList<Id>,
}

impl FlowField {
    /// Finds the routes to the node within two cells of `goal` that cost at most `max_cost`, which
    /// may be infinite. If there is no such node, nothing has a route.
    pub fn new(nav: &NavGrid, goal: impl Into<DVec3>, max_cost: f64) -> Result<Self, Error> {
        let (goal, max_cost) = (
            check_point("the goal", goal.into())?,
            checked_setting("the greatest cost", max_cost, 0.0..=f64::INFINITY)?,
        );
        let mut field = Self {
            goal,
            max_cost,
            version: Version::default(),
            entries: Vec::new(),
            queue: OpenList::default(),
        };
        field.update(nav)?;
        Ok(field)
    }

    /// Searches again if the graph has changed.
    pub fn update(&mut self, nav: &NavGrid) -> Result<(), Error> {
        if self.version == nav.version {
            return Ok(());
        }
        let (graph, Self { entries, queue, goal, max_cost, .. }) = (&nav.graph, &mut *self);
        entries.clear();
        entries.resize(graph.id_limit(), (UNREACHED, 0));
        queue.clear();
        if let Some(goal) = graph.nearest(*goal, nav.snap_radius(None)?) {
            entries[goal as usize] = (0, goal);
            queue.push(0, goal);
        }
        let limit = (*max_cost / graph.rules.metres_per_unit + 1e-6) as u64;
        while let Some((cost, id)) = queue.pop() {
            if cost == u64::from(entries[id as usize].0) {
                graph.for_each_source(id, |source, step| {
                    let offered = cost + u64::from(step);
                    if offered < u64::from(entries[source as usize].0) && offered <= limit {
                        entries[source as usize] = (offered as u32, id);
                        queue.push(offered, source);
                    }
                });
            }
        }
        self.version = nav.version;
        Ok(())
    }

    /// The node to head for from the one nearest `point`, and that one's whole cost to the
    /// goal. At the goal that is the goal itself, at no cost. `None` if there is no route, or no
    /// node within two cells.
    pub fn next(
        &self,
        nav: &NavGrid,
        point: impl Into<DVec3>,
    ) -> Result<Option<(Node, f64)>, Error> {
        if self.version != nav.version {
            return Err(Error::Stale);
        }
        let here =
            nav.graph.nearest(check_point("the point", point.into())?, nav.snap_radius(None)?);
        let entry = here.map(|id| self.entries[id as usize]).filter(|&(cost, _)| cost != UNREACHED);
        Ok(entry.map(|(cost, next)| {
            (nav.describe(next), f64::from(cost) * nav.graph.rules.metres_per_unit)
        }))
    }
}
