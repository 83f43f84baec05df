//! How to search.

use mc_field::internal::check_setting;

use mc_field::SettingError;

/// A search's estimate of the cost still to come.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Heuristic {
    /// The shortest eight-direction route in plan, made into an even ramp to the goal's height,
    /// or the landmarks' bound where that is greater. Routes are optimal.
    #[default]
    Octile,
    /// The straight-line distance, with no landmarks. Routes are optimal, and take longer to find.
    Euclidean,
    /// [`Octile`](Self::Octile) times a weight from 1 to 100. It expands fewer nodes, and a route
    /// costs at most that many times the optimum.
    Weighted(f64),
}

/// The settings of a query.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct SearchSettings {
    pub(crate) heuristic: Heuristic,
    pub(crate) snap_radius: Option<f64>,
    pub(crate) budget: usize,
    pub(crate) partial: bool,
    pub(crate) smooth: bool,
    pub(crate) optimal: bool,
}

impl Default for SearchSettings {
    fn default() -> Self {
        Self::new()
    }
}

impl SearchSettings {
    /// An unsmoothed route or none, with a budget of a million nodes. It is optimal unless the grid has
    /// a [hierarchy](crate::NavGrid::build_hierarchy).
    pub const fn new() -> Self {
        Self {
            heuristic: Heuristic::Octile,
            snap_radius: None,
            budget: 1_000_000,
            partial: false,
            smooth: false,
            optimal: false,
        }
    }

    /// Sets the estimate that guides the search.
    pub fn heuristic(self, heuristic: Heuristic) -> Self {
        Self { heuristic, ..self }
    }

    /// Sets how far from the start and the goal their nodes may be, in metres. Default two cells,
    /// at most 128.
    pub fn snap_radius(self, radius: f64) -> Self {
        Self { snap_radius: Some(radius), ..self }
    }

    /// Sets the most nodes that the search may expand.
    pub fn budget(self, nodes: usize) -> Self {
        Self { budget: nodes, ..self }
    }

    /// Sets whether a query that fails gives the route to the node nearest the goal that it
    /// reached. An unreachable goal then takes a search, as long as the budget allows.
    pub fn partial(self, partial: bool) -> Self {
        Self { partial, ..self }
    }

    /// Sets whether the route is pulled straight wherever a straight line stays on traversable
    /// ground and costs no more.
    pub fn smooth(self, smooth: bool) -> Self {
        Self { smooth, ..self }
    }

    /// Sets whether to do without the grid's [hierarchy](crate::NavGrid::build_hierarchy), so that
    /// even a long route is as good as the heuristic promises.
    pub fn optimal(self, optimal: bool) -> Self {
        Self { optimal, ..self }
    }

    pub(crate) fn check(&self) -> Result<(), SettingError> {
        match self.heuristic {
            Heuristic::Weighted(weight) => {
                check_setting("the heuristic's weight", weight, 1.0..=100.0)
            }
            _ => Ok(()),
        }
    }
}
