//! Queries. A path is found as a corridor of gates, which a funnel then pulls taut.

mod astar;
mod carry;
mod clearance;
mod cones;
mod corridor;
mod either_end;
mod explain;
mod flow;
mod front;
mod hierarchy;
mod lanes;
mod link_bound;
mod path;
mod places;
mod profile;
mod ray;
mod refraction;
mod request;
mod router;
mod search;
mod settings;
mod shortcuts;
mod unloaded;
mod verdict;
mod waypoints;
mod ways;

pub use explain::{Explainer, Explanation, Place, Reason};
pub use flow::{FlowField, Heading};
pub use path::{Action, Path};
pub use places::Location;
pub(crate) use places::Miss;
pub use ray::RayEnd;
pub use search::Search;
pub(crate) use search::{Ending, with_search};
pub use settings::SearchSettings;
pub(crate) use waypoints::{Purpose, Waypoint};

/// The open list's keys count in 1/64 of the least that a metre can cost.
const KEYS_PER_METRE: f64 = 64.0;
