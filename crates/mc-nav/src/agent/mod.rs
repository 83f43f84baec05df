//! An agent that walks routes on the meshed surface and notices when the world changes.

mod company;
mod footing;
mod route;
mod stance;

use glam::DVec3;
use mc_chunks::{Revision, World};
use mc_field::internal::{check_setting, checked_setting};

use crate::error::check_point;
use crate::grid::Version;
use crate::{Error, NavGrid, SearchSettings, Status};
pub use company::Avoidance;
use company::Bearing;
pub use footing::Feet;
use route::Route;

/// What an agent is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AgentState {
    /// Standing, with no goal.
    #[default]
    Idle,
    /// Walking its route.
    Moving,
    /// Standing at its goal.
    Arrived,
    /// In the air, on its way down.
    Falling,
    /// Inside the ground, or squeezed by it, until someone digs it out.
    Buried,
    /// On ground that its profile cannot walk on, with no node that it can get to; or fallen out
    /// of the world.
    Stranded,
    /// Waiting for the world to change, because it has no route for this reason.
    Blocked(Status),
    /// In a crowd: standing until its route is ready, its turn comes at a link, or it is no longer held.
    Waiting,
    /// In a crowd: in an action or on a link that the game is playing.
    Acting,
}

/// A walker on a [`NavGrid`]. Call [`update`](Self::update) each frame, after the grid's, or let an
/// [`Avoidance`] update many so that they keep out of each other's way.
///
/// ```
/// # use mc_nav::{*, mc_chunks::{Terrain, World}};
/// # let mut world = World::new(Terrain::flat(0.5));
/// # world.load_around([0.0; 3], 40.0)?;
/// # let nav = NavGrid::new(&world, Profile::new())?;
/// let mut agent = Agent::new([0.0, 3.0, 0.0], 4.0)?;
/// agent.set_goal([12.0, 0.5, 5.0])?;
/// while agent.update(&world, &nav, 1.0 / 60.0)? != AgentState::Arrived {}
/// assert_eq!(agent.position(), glam::DVec3::new(12.0, 0.5, 5.0));
/// # Ok::<(), Error>(())
/// ```
///
/// After an edit it searches again only if its route is broken or dearer, or if a move has opened
/// near enough that a cheaper route might use it.
#[derive(Clone, Debug)]
pub struct Agent {
    feet: Feet,
    speed: f64,
    state: AgentState,
    goal: Option<DVec3>,
    settings: SearchSettings,
    route: Route,
    must_plan: bool,
    /// The world in which it last found its feet, and the graph that its route was checked on.
    stood: Revision,
    checked: Version,
    searches: u64,
    bearing: Bearing,
}

impl Agent {
    /// An agent with its feet at `position` that walks at `speed` metres a second. If that is in
    /// the air, it falls.
    pub fn new(position: impl Into<DVec3>, speed: f64) -> Result<Self, Error> {
        let mut agent = Self {
            feet: Feet::new(check_point("the agent's position", position.into())?),
            speed: 0.0,
            state: AgentState::Idle,
            goal: None,
            settings: SearchSettings::new(),
            route: Route::default(),
            must_plan: false,
            stood: Revision::default(),
            checked: Version::default(),
            searches: 0,
            bearing: Bearing::default(),
        };
        agent.set_speed(speed)?;
        Ok(agent)
    }

    /// Sets its speed along the ground, in metres a second.
    pub fn set_speed(&mut self, speed: f64) -> Result<(), Error> {
        self.speed = checked_setting("the agent's speed", speed, 0.0..=1e9)?;
        Ok(())
    }

    /// Sets how it searches from now on. With partial routes, it goes as near as it can and is
    /// then [`Blocked`](AgentState::Blocked).
    pub fn set_search_settings(&mut self, settings: SearchSettings) {
        (self.settings, self.must_plan) = (settings, true);
    }

    /// Gives it a goal, at any moment. The next update plans the route.
    pub fn set_goal(&mut self, goal: impl Into<DVec3>) -> Result<(), Error> {
        let goal = Some(check_point("the goal", goal.into())?);
        self.must_plan |= goal != self.goal;
        self.goal = goal;
        Ok(())
    }

    /// Takes its goal away, so that it stops where it is.
    pub fn stop(&mut self) {
        (self.goal, self.must_plan) = (None, true);
    }

    /// Where its feet are, in metres.
    pub fn position(&self) -> DVec3 {
        self.feet.position
    }

    /// Its goal.
    pub fn goal(&self) -> Option<DVec3> {
        self.goal
    }

    /// What the last update found.
    pub fn state(&self) -> AgentState {
        self.state
    }

    /// The points of its route that it has yet to reach.
    pub fn waypoints(&self) -> &[DVec3] {
        self.route.ahead()
    }

    /// How many times it has asked for a route.
    pub fn searches(&self) -> u64 {
        self.searches
    }

    /// Lets `seconds` pass: it finds its feet, checks its route, and walks.
    pub fn update(
        &mut self,
        world: &World,
        nav: &NavGrid,
        seconds: f64,
    ) -> Result<AgentState, Error> {
        check_setting("the time step", seconds, 0.0..=1e9)?;
        self.must_plan |= self.route.is_astray && !self.route.ahead().is_empty();
        self.state = match self.find_feet(world, nav, seconds)? {
            Some(state) => state,
            None => self.walk(world, nav, seconds)?,
        };
        Ok(self.state)
    }

    /// Deals with the ground having moved, and gives the state if the agent is not standing.
    fn find_feet(
        &mut self,
        world: &World,
        nav: &NavGrid,
        seconds: f64,
    ) -> Result<Option<AgentState>, Error> {
        // A move that still exists has its ground, though there may be a crack right underfoot.
        if self.stood == world.revision()
            || !self.feet.is_falling() && self.route.own_move(nav, self.feet.position).is_some()
        {
            return Ok(None);
        }
        let rules = &nav.graph.rules;
        let state = self.feet.settle(
            world,
            f64::from(rules.climb.max(1)) * rules.cell_size,
            None,
            seconds,
        )?;
        if state.is_none() {
            self.stood = world.revision();
        }
        Ok(state)
    }

    fn walk(&mut self, world: &World, nav: &NavGrid, seconds: f64) -> Result<AgentState, Error> {
        if let Some(state) = self.check_route(world, nav)? {
            return Ok(state);
        }
        self.feet.position =
            self.route.advance(world, nav, self.feet.position, self.speed, seconds)?;
        Ok(self.route.state())
    }

    /// Plans again if it has to. Gives the state if the agent has no goal.
    fn check_route(&mut self, world: &World, nav: &NavGrid) -> Result<Option<AgentState>, Error> {
        let radius = nav.snap_radius(self.settings.snap_radius)?;
        let Some(goal) = self.goal else {
            self.route.clear();
            let is_stranded = nav.graph.nearest(self.feet.position, radius).is_none();
            return Ok(Some(if is_stranded { AgentState::Stranded } else { AgentState::Idle }));
        };
        let is_outdated = self.checked != nav.version
            && !self.route.still_serves(nav, self.checked, goal, radius);
        if self.must_plan || is_outdated || !self.route.passes(self.feet.position, nav) {
            self.route.plan(world, nav, self.feet.position, goal, &self.settings)?;
            (self.searches, self.must_plan) = (self.searches + 1, false);
        }
        self.checked = nav.version;
        Ok(None)
    }
}
