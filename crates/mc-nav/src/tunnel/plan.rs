//! The answer to a query of the planner.

use glam::DVec3;
use mc_chunks::Brush;

use super::piece::Stage;
use crate::Status;

/// One step of a [`Plan`]. Points are in metres, and volumes in cubic metres.
///
/// A volume is what the brush's [`EditReport`](mc_chunks::EditReport) will count, if the steps before it
/// have been taken and nobody else has edited there. One that only evens a floor has none.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Step {
    /// Walk along these points of the floor.
    #[non_exhaustive]
    Walk {
        /// The first is where the agent stands already.
        points: Vec<DVec3>,
        /// Its length times the cost of the ground.
        cost: f64,
    },
    /// Apply a brush that digs.
    #[non_exhaustive]
    Dig {
        /// An ordinary edit, for [`World::apply`](mc_chunks::World::apply).
        brush: Brush,
        /// Where the agent stands meanwhile.
        from: DVec3,
        /// What it takes away.
        volume: f64,
        /// That volume, with each material counted by its [hardness](crate::PlanSettings::hardness).
        labour: f64,
        /// The labour times the cost of digging.
        cost: f64,
    },
    /// Apply a brush that fills.
    #[non_exhaustive]
    Build {
        /// An ordinary edit, for [`World::apply`](mc_chunks::World::apply).
        brush: Brush,
        /// Where the agent stands meanwhile.
        from: DVec3,
        /// What it adds.
        volume: f64,
        /// That volume times the cost of building.
        cost: f64,
    },
}

impl Step {
    /// Its brush, unless it is a walk.
    pub fn brush(&self) -> Option<&Brush> {
        match self {
            Self::Walk { .. } => None,
            Self::Dig { brush, .. } | Self::Build { brush, .. } => Some(brush),
        }
    }

    /// Its share of the plan's cost.
    pub fn cost(&self) -> f64 {
        let (Self::Walk { cost, .. } | Self::Dig { cost, .. } | Self::Build { cost, .. }) = self;
        *cost
    }

    /// Where the agent is during it: the points of a walk, or the one that it works from.
    pub fn points(&self) -> &[DVec3] {
        match self {
            Self::Walk { points, .. } => points,
            Self::Dig { from, .. } | Self::Build { from, .. } => std::slice::from_ref(from),
        }
    }
}

/// A way that walks, digs and builds, or the reason that there is none. A [`Planner`](crate::Planner) makes
/// one, and a [`Miner`](crate::Miner) carries its own out.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plan {
    pub(super) status: Status,
    pub(super) steps: Vec<Step>,
    pub(super) effort: usize,
    /// What the steps were made from, and for each step the first stage that it needs.
    pub(super) stages: Vec<Stage>,
    pub(super) first_stages: Vec<usize>,
}

impl Plan {
    /// An empty plan, for a [`Planner`](crate::Planner) to fill.
    pub fn new() -> Self {
        Self::default()
    }

    /// How the query ended.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Whether it reaches the goal.
    pub fn is_found(&self) -> bool {
        self.status == Status::Found
    }

    /// What to do, in order. Empty if there is no way.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The steps' brushes, in order. Applying them all carries the plan out at once.
    pub fn brushes(&self) -> impl Iterator<Item = &Brush> {
        self.steps.iter().filter_map(Step::brush)
    }

    /// The line along the finished floor, from the start to the goal.
    pub fn points(&self) -> impl Iterator<Item = DVec3> {
        let mut last = None;
        let points = self.steps.iter().flat_map(Step::points).copied();
        points.filter(move |&point| {
            last.replace(point).is_none_or(|last| last.distance(point) > 1e-6)
        })
    }

    /// The distance along its points, in metres.
    pub fn length(&self) -> f64 {
        self.points().zip(self.points().skip(1)).fold(0.0, |length, (a, b)| length + a.distance(b))
    }

    /// The sum of its steps' costs.
    pub fn cost(&self) -> f64 {
        self.steps.iter().fold(0.0, |cost, step| cost + step.cost())
    }

    /// How much it digs, in cubic metres.
    pub fn dug(&self) -> f64 {
        self.steps.iter().fold(0.0, |sum, step| {
            if let Step::Dig { volume, .. } = step { sum + volume } else { sum }
        })
    }

    /// How much it builds, in cubic metres.
    pub fn built(&self) -> f64 {
        self.steps.iter().fold(0.0, |sum, step| {
            if let Step::Build { volume, .. } = step { sum + volume } else { sum }
        })
    }

    /// How much of the budget it took. Expanding a node of the grid is 1, which takes a few microseconds,
    /// and other work is counted in proportion.
    pub fn effort(&self) -> usize {
        self.effort
    }

    pub(super) fn failed(status: Status) -> Self {
        Self { status, ..Self::default() }
    }

    pub(super) fn push(&mut self, step: Step, first_stage: usize) {
        self.steps.push(step);
        self.first_stages.push(first_stage);
    }
}
