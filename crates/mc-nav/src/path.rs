//! The answer to a query.

use glam::{DVec3, IVec3};

use crate::NavGrid;
use crate::graph::{Graph, Id};

/// How a query ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// There is a route.
    Found,
    /// There is no route, however much more of the world is loaded.
    #[default]
    Unreachable,
    /// There is nowhere to stand near the start.
    NoStart,
    /// There is nowhere to stand near the goal.
    NoGoal,
    /// There is no route through what is loaded, but loading more may give one.
    NotLoaded,
    /// The search used up its budget first.
    OutOfBudget,
}

/// A route, or the reason that there is none.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Path {
    pub(crate) status: Status,
    pub(crate) points: Vec<DVec3>,
    pub(crate) samples: Vec<IVec3>,
    pub(crate) cost: f64,
    pub(crate) expanded: usize,
}

impl Path {
    /// An empty path, for a [`Search`](crate::Search) to fill.
    pub fn new() -> Self {
        Self::default()
    }

    /// How the query ended.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Whether the route reaches the goal.
    pub fn is_found(&self) -> bool {
        self.status == Status::Found
    }

    /// Points on the surface, about a cell apart, from the start's node to the goal's. Empty if
    /// there is no route and no partial one was asked for.
    pub fn points(&self) -> &[DVec3] {
        &self.points
    }

    /// The [`points`](Self::points) at which the route starts, turns in plan, and ends.
    pub fn corners(&self) -> impl Iterator<Item = DVec3> {
        let heading = |index: usize| {
            (self.points[index + 1] - self.points[index]).with_y(0.0).normalize_or_zero()
        };
        let is_corner = move |&index: &usize| {
            index == 0
                || index + 1 == self.points.len()
                || !heading(index - 1).abs_diff_eq(heading(index), 1e-5)
        };
        (0..self.points.len()).filter(is_corner).map(|index| self.points[index])
    }

    /// The sample of the node under each point. Each has a [`Link`](crate::Link) to the next.
    pub fn samples(&self) -> &[IVec3] {
        &self.samples
    }

    /// The distance along its points, in metres.
    pub fn length(&self) -> f64 {
        self.points.windows(2).fold(0.0, |length, pair| length + pair[0].distance(pair[1]))
    }

    /// The sum of its links' costs, less what smoothing saved.
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// How many nodes the search expanded: 0 if the answer needed no search.
    pub fn expanded(&self) -> usize {
        self.expanded
    }

    /// Whether every node and link that it uses is still in `nav`, and so whether it can still be followed.
    pub fn is_valid(&self, nav: &NavGrid) -> bool {
        self.samples.first().is_none_or(|&first| nav.node(first).is_some())
            && self
                .samples
                .windows(2)
                .all(|pair| nav.links(pair[0]).any(|link| link.to.sample == pair[1]))
    }

    pub(crate) fn reset(&mut self, status: Status, expanded: usize) {
        self.points.clear();
        self.samples.clear();
        (self.status, self.cost, self.expanded) = (status, 0.0, expanded);
    }

    pub(crate) fn push(&mut self, graph: &Graph, id: Id) {
        self.points.push(graph.point(id));
        self.samples.push(graph.sample(id));
    }
}
