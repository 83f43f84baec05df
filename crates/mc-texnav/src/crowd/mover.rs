//! The settings of an agent, and of a crowd.

use std::sync::Arc;

use mc_nav::internal::Build;

use crate::error::Error;
use crate::navmesh::{Filter, NavMesh};

/// A kind of agent for a [`Crowd`](crate::Crowd), in metres and seconds. Agents that are added with one mover,
/// or with its clones, share its filter.
///
/// ```
/// # use mc_texnav::*;
/// # let mesh = NavMesh::new(Rules::built_in(), NavMeshSettings::new())?;
/// let villager = Mover::new(mesh.filter(["walk"])?).speed(1.3);
/// let guard = villager.clone().speed(2.0).priority(1).plays(["climb"]);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Mover {
    pub(super) filter: Arc<Filter>,
    /// That of the filter, which a step would otherwise have to fetch for every agent.
    pub(super) size: u8,
    pub(super) radius: Option<f64>,
    pub(super) height: Option<f64>,
    pub(super) speed: f64,
    pub(super) acceleration: Option<f64>,
    pub(super) priority: i8,
    pub(super) is_driven: bool,
    pub(super) is_partial: bool,
    pub(super) played: Vec<String>,
}

impl Mover {
    /// An agent of the filter's [size](Filter::size) that walks at 1.4 m/s where `filter` allows. Pass an `Arc<Filter>`
    /// to go on using the filter yourself.
    pub fn new(filter: impl Into<Arc<Filter>>) -> Self {
        let filter = filter.into();
        Self {
            size: filter.size,
            filter,
            radius: None,
            height: None,
            speed: 1.4,
            acceleration: None,
            priority: 0,
            is_driven: false,
            is_partial: false,
            played: Vec::new(),
        }
    }

    /// Sets the room that it takes among other agents: 0 to 100. It keeps from walls by its size's radius.
    pub fn radius(self, radius: f64) -> Self {
        Self { radius: Some(radius), ..self }
    }

    /// Sets its height: 0.05 to 1,000. It ignores agents that are wholly above or below it.
    pub fn height(self, height: f64) -> Self {
        Self { height: Some(height), ..self }
    }

    /// Sets its speed along the ground: 0 to 1,000.
    pub fn speed(self, speed: f64) -> Self {
        Self { speed, ..self }
    }

    /// Sets how quickly its own velocity changes: 0.01 to 10⁶. By default it reaches its speed in a sixth of a
    /// second. A wall or another agent can stop it sooner.
    pub fn acceleration(self, acceleration: f64) -> Self {
        Self { acceleration: Some(acceleration), ..self }
    }

    /// Sets its priority. Agents of a lower one give way to it while it has somewhere to go. Default 0.
    pub fn priority(self, priority: i8) -> Self {
        Self { priority, ..self }
    }

    /// Sets whether the game moves it, as with physics. The game then calls
    /// [`set_position`](crate::Crowd::set_position) before each update, reads the
    /// [`desired_velocity`](crate::CrowdAgent::desired_velocity) after it, and plays every off-mesh link.
    pub fn driven(self, driven: bool) -> Self {
        Self { is_driven: driven, ..self }
    }

    /// Sets whether it goes as near as it can to a goal that it cannot reach, and is blocked there. By default it waits where it is.
    pub fn partial(self, partial: bool) -> Self {
        Self { is_partial: partial, ..self }
    }

    /// Names the actions, of links and of boundaries, that the game plays. At one of them the agent waits for
    /// [`finish_action`](crate::Crowd::finish_action).
    pub fn plays(self, actions: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { played: actions.into_iter().map(Into::into).collect(), ..self }
    }

    pub(super) fn build(&self, mesh: &NavMesh) -> Result<Build, Error> {
        let settings = mesh.sized_for(&self.filter)?.settings();
        let (radius, height) =
            (self.radius.unwrap_or(settings.radius), self.height.unwrap_or(settings.height));
        Ok(Build::new(radius, height)?.moving(self.speed, self.acceleration, self.priority)?)
    }

    pub(super) fn is_played(&self, action: &str) -> bool {
        self.played.iter().any(|played| played == action)
    }
}

/// The settings of a [`Crowd`](crate::Crowd).
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct CrowdSettings {
    pub(super) budget: usize,
    pub(super) is_parallel: bool,
}

impl Default for CrowdSettings {
    fn default() -> Self {
        Self::new()
    }
}

impl CrowdSettings {
    /// A budget of 4,096 nodes, on the current rayon pool.
    pub const fn new() -> Self {
        Self { budget: 4096, is_parallel: true }
    }

    /// Sets how many nodes all searches together may expand in one update. An update always does some work.
    pub fn budget(self, nodes: usize) -> Self {
        Self { budget: nodes, ..self }
    }

    /// Sets whether a crowd of 2,048 or more is steered on the current rayon pool. It changes no result.
    pub fn parallel(self, parallel: bool) -> Self {
        Self { is_parallel: parallel, ..self }
    }
}
