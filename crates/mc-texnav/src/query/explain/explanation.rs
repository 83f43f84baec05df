//! The answers.

use glam::DVec3;

use crate::navmesh::{NavMesh, NavMeshSettings, Region};

/// What an [`Explainer`](crate::Explainer) found. It prints as a sentence with the numbers and the
/// setting to change, whose words may differ between releases.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Explanation {
    /// What is wrong.
    pub reason: Reason,
    /// Where that is.
    pub place: Place,
    pub(super) settings: NavMeshSettings,
}

/// What an [`Explanation`] is about.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Place {
    /// The point that was asked about.
    Point(DVec3),
    /// A route's start, which is not on ground that the agent may use.
    Start(DVec3),
    /// A route's goal, likewise.
    Goal(DVec3),
    /// The way between a route's ends.
    #[non_exhaustive]
    Between {
        /// A point that can be reached from the start.
        near: DVec3,
        /// A point from which the goal can be reached.
        far: DVec3,
    },
}

/// What keeps an agent off a point, or parts two places. Lengths are in metres.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Reason {
    /// The ground is steeper than the agent's slope.
    #[non_exhaustive]
    TooSteep {
        /// How steep it is.
        degrees: f64,
    },
    /// Something is lower over the ground than the agent's height.
    #[non_exhaustive]
    NoHeadroom {
        /// How far over the ground it is, in metres.
        headroom: f64,
    },
    /// The point is within the agent's radius of a wall.
    #[non_exhaustive]
    NearWall {
        /// How far away that is, in plan.
        distance: f64,
    },
    /// The point is within the agent's radius of a floor's edge.
    #[non_exhaustive]
    NearDrop {
        /// How far away that is, in plan.
        distance: f64,
    },
    /// The point is inside a closed solid.
    InSolid,
    /// There is no ground at the point.
    NoGround,
    /// The ground is of a group that the agent's methods may not enter.
    #[non_exhaustive]
    ForbiddenGroup {
        /// Its name.
        group: String,
    },
    /// The agent may be on two groups, but may not cross from one to the other.
    #[non_exhaustive]
    ForbiddenBoundary {
        /// The group on the start's side.
        from: String,
        /// The group beyond.
        to: String,
    },
    /// An off-mesh link is not open to the agent's methods.
    #[non_exhaustive]
    ForbiddenLink {
        /// The link's action.
        action: String,
    },
    /// An off-mesh link goes only the other way.
    #[non_exhaustive]
    OneWayLink {
        /// The link's action.
        action: String,
    },
    /// A wall is in the way.
    Wall,
    /// A passage or a ledge is too narrow for the agent's radius.
    #[non_exhaustive]
    TooNarrow {
        /// Its width where that is least.
        width: f64,
    },
    /// A step up or down is higher than the agent's.
    #[non_exhaustive]
    HighStep {
        /// How high it is, which is positive either way.
        height: f64,
    },
    /// The floor is broken by a gap wider than the agent's stride.
    #[non_exhaustive]
    Gap {
        /// The distance in plan between the floors' own edges.
        width: f64,
    },
    /// The answer depends on chunks that are not loaded.
    NotLoaded,
    /// The navmesh has no marks there that tell. A version 1 file has none, and a live navmesh's
    /// terrain has them only [on demand](crate::LiveNavMesh::marked_navmesh).
    Unknown,
}

impl Reason {
    pub(super) fn forbidden_at(mesh: &NavMesh, region: u32) -> Self {
        Self::ForbiddenGroup { group: group_name(mesh, region) }
    }
}

pub(super) fn group_name(mesh: &NavMesh, index: u32) -> String {
    Region { mesh, index }.group().name().to_owned()
}
