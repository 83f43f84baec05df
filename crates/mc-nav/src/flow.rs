//! One search for all the agents that share a goal: Dijkstra's algorithm backwards from it, mended after
//! edits as by Ramalingam and Reps (1996).

use glam::{DVec3, IVec3};
use mc_field::internal::checked_setting;

use crate::error::check_point;
use crate::graph::{Graph, Id, Move};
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
    /// The goal's node and its sample.
    root: Option<(Id, IVec3)>,
    /// For each node, its cost to the goal.
    costs: Vec<u32>,
    queue: OpenList<Id>,
    /// The nodes whose costs must be found again.
    doubtful: Vec<Id>,
    settled: usize,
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
            root: None,
            costs: Vec::new(),
            queue: OpenList::default(),
            doubtful: Vec::new(),
            settled: 0,
        };
        field.update(nav)?;
        Ok(field)
    }

    /// Catches up with the graph. It visits the nodes near each change and those whose costs differ, and
    /// leaves the field just as a new one would be.
    pub fn update(&mut self, nav: &NavGrid) -> Result<(), Error> {
        self.settled = 0;
        if self.version == nav.version {
            return Ok(());
        }
        let graph = &nav.graph;
        let root =
            graph.nearest(self.goal, nav.snap_radius(None)?).map(|id| (id, graph.sample(id)));
        self.doubtful.clear();
        match nav.touches_since(self.version).filter(|_| root == self.root) {
            Some(touches) => touches
                .for_each(|(area, _)| graph.for_each_in(area, |id, _| self.doubtful.push(id))),
            None => self.costs.clear(),
        }
        self.costs.resize(graph.id_limit(), UNREACHED);
        self.queue.clear();
        if let Some((goal, _)) = root {
            self.forget_what_has_lost_its_route(graph, goal);
            self.settle(graph, goal, (self.max_cost / graph.rules.metres_per_unit + 1e-6) as u64);
        }
        (self.version, self.root) = (nav.version, root);
        Ok(())
    }

    /// How many nodes' costs the last [`update`](Self::update), or [`new`](Self::new), had to find. It is
    /// for tests, and is not API.
    #[doc(hidden)]
    pub fn settled(&self) -> usize {
        self.settled
    }

    /// The best move from a node, and the cost to the goal by it. Of equals, it takes the longest.
    fn best_move(&self, graph: &Graph, id: Id) -> Option<(Move, u64)> {
        let mut best: Option<(Move, u64)> = None;
        graph.for_each_move::<false>(id, |step| {
            let onward = self.costs[step.to as usize];
            let cost = u64::from(onward) + u64::from(step.cost);
            let is_better = |(other, least): (Move, u64)| (cost, other.cost) < (least, step.cost);
            if onward != UNREACHED && best.is_none_or(is_better) {
                best = Some((step, cost));
            }
        });
        best
    }

    /// Goes through the doubtful nodes cheapest first, so that what each might rest on is decided.
    fn forget_what_has_lost_its_route(&mut self, graph: &Graph, goal: Id) {
        for &id in self.doubtful.iter().filter(|&&id| self.costs[id as usize] != UNREACHED) {
            self.queue.push(self.costs[id as usize].into(), id);
        }
        while let Some((cost, id)) = self.queue.pop() {
            if id == goal
                || self.costs[id as usize] == UNREACHED
                || self.best_move(graph, id).is_some_and(|(_, least)| least <= cost)
            {
                continue;
            }
            self.costs[id as usize] = UNREACHED;
            self.doubtful.push(id);
            graph.for_each_source(id, |source, step| {
                let theirs = self.costs[source as usize];
                if theirs != UNREACHED && u64::from(theirs) >= cost + u64::from(step) {
                    self.queue.push(theirs.into(), source);
                }
            });
        }
    }

    /// Lowers the costs of the goal and the doubtful nodes, and of all that leads to them.
    fn settle(&mut self, graph: &Graph, goal: Id, limit: u64) {
        self.queue.clear();
        self.offer(goal, 0, limit);
        while let Some(id) = self.doubtful.pop() {
            if let Some((_, cost)) = self.best_move(graph, id) {
                self.offer(id, cost, limit);
            }
        }
        while let Some((cost, id)) = self.queue.pop() {
            if cost == u64::from(self.costs[id as usize]) {
                self.settled += 1;
                graph.for_each_source(id, |source, step| {
                    self.offer(source, cost + u64::from(step), limit)
                });
            }
        }
    }

    #[inline(always)]
    fn offer(&mut self, id: Id, cost: u64, limit: u64) {
        if cost < u64::from(self.costs[id as usize]) && cost <= limit {
            self.costs[id as usize] = cost as u32;
            self.queue.push(cost, id);
        }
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
        Ok(here.filter(|&id| self.costs[id as usize] != UNREACHED).map(|id| {
            let cost = self.costs[id as usize];
            let step = self.best_move(&nav.graph, id).filter(|_| cost > 0);
            let next = step.map_or(id, |(step, _)| step.to);
            (nav.describe(next), f64::from(cost) * nav.graph.rules.metres_per_unit)
        }))
    }
}
