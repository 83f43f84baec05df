//! How to search.

/// The settings of a path query.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct SearchSettings {
    pub(super) aim: Aim,
    pub(super) snap_radius: Option<f64>,
    pub(super) budget: usize,
    pub(super) partial: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Aim {
    #[default]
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
    /// boundaries, and runs right along the edge of forbidden ground. An off-mesh link counts as being as
    /// long as its cost.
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
