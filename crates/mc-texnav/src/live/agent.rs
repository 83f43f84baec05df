//! An agent that walks navmesh paths and notices when the world changes.

use glam::{DVec3, Vec3Swizzles};
use mc_chunks::{Revision, World};
use mc_field::internal::{check_setting, checked_setting};
use mc_nav::internal::Feet;
use mc_nav::{AgentState, Status};

use super::LiveNavMesh;
use super::actions::Actions;
use super::bedrock::Terrain;
use crate::crowd::Bedrock;
use crate::error::{Error, check_point};

use crate::geometry::rect_around;
use crate::navmesh::{Filter, NavMesh};
use crate::query::{Action, Path, SearchSettings, with_search};

/// The mean time in seconds between searches that are not urgent.
const PATIENCE: f64 = 1.0;

/// Feet within this many metres of a region are on it.
const ON_THE_NAVMESH: f64 = 0.01;

/// The versions of the world and the navmesh in which an agent last found its feet.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Stood {
    world: Revision,
    navmesh: u64,
}

/// The versions of the navmesh and the filter that its path was checked with.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Checked {
    navmesh: u64,
    filter: u64,
    jumps: u64,
    /// The number of the last off-mesh link that there was.
    last_jump: u32,
}

/// A walker on a [`LiveNavMesh`], with the methods and the states of [`mc_nav::Agent`]. Call
/// [`update`](Self::update) each frame, after the navmesh's.
///
/// ```
/// # use mc_texnav::{*, mc_chunks::{Terrain, World}};
/// # let mut world = World::new(Terrain::flat(0.5));
/// # world.load_around([0.0; 3], 40.0)?;
/// # let live = LiveNavMesh::new(&world, Rules::built_in(), NavMeshSettings::new())?;
/// let driver = live.navmesh().filter(["drive"])?;
/// let mut car = Agent::new([0.0, 3.0, 0.0], 12.0)?;
/// car.set_goal([12.0, 0.5, 5.0])?;
/// while car.update(&world, &live, &driver, 1.0 / 60.0)? != AgentState::Arrived {}
/// assert_eq!(car.position(), glam::DVec3::new(12.0, 0.5, 5.0));
/// # Ok::<(), Error>(())
/// ```
///
/// After an edit it searches again only if a tile ahead of it has changed, or one near enough that
/// a cheaper route might pass through it. While edits keep coming it does so about once a second,
/// or at once if it is about to reach one.
#[derive(Clone, Debug)]
pub struct Agent {
    feet: Feet,
    speed: f64,
    state: AgentState,
    goal: Option<DVec3>,
    settings: SearchSettings,
    path: Path,
    /// The point being walked towards, where the agent is on the line to it, and how far it has come.
    next: usize,
    at: DVec3,
    walked: f64,
    must_plan: bool,
    /// Whether a change calls for a search, and the seconds until it will make one.
    is_in_doubt: bool,
    wait: f64,
    stood: Stood,
    checked: Checked,
    searches: u64,
    actions: Actions,
}

impl Agent {
    /// An agent with its feet at `position` that moves at `speed` metres a second. If that is in
    /// the air, it falls.
    pub fn new(position: impl Into<DVec3>, speed: f64) -> Result<Self, Error> {
        let at = check_point("the agent's position", position.into())?;
        Ok(Self {
            feet: Feet::new(at),
            speed: check_speed(speed)?,
            state: AgentState::Idle,
            goal: None,
            settings: SearchSettings::new(),
            path: Path::new(),
            next: 0,
            at,
            walked: 0.0,
            must_plan: false,
            is_in_doubt: false,
            wait: 0.0,
            stood: Default::default(),
            checked: Checked::default(),
            searches: 0,
            actions: Actions::default(),
        })
    }

    /// Sets its speed along the ground, in metres a second.
    pub fn set_speed(&mut self, speed: f64) -> Result<(), Error> {
        check_speed(speed).map(|speed| self.speed = speed)
    }

    /// Sets how it searches from now on.
    pub fn set_search_settings(&mut self, settings: SearchSettings) {
        (self.settings, self.must_plan) = (settings, true);
    }

    /// Gives it a goal, at any moment. The next update plans the route.
    pub fn set_goal(&mut self, goal: impl Into<DVec3>) -> Result<(), Error> {
        let goal = check_point("the goal", goal.into())?;
        self.must_plan |= self.goal.replace(goal) != Some(goal);
        Ok(())
    }

    /// Takes its goal away, so that it stops where it is.
    pub fn stop(&mut self) {
        self.goal = None;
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
        &self.path.points()[self.next..]
    }

    /// The boundary action or off-mesh link at the last point that it reached, if there is one. If an update
    /// passes several, each is given after one update, in turn.
    pub fn action(&self) -> Option<&Action> {
        let current = || self.path.actions().iter().rfind(|action| action.index + 1 == self.next);
        self.actions.unshown.front().or_else(current)
    }

    /// The boundary actions and off-mesh links that it reached in the last update, in order. Each is given once.
    pub fn actions_reached(&self) -> &[Action] {
        &self.actions.reached
    }

    /// How many times it has asked for a route.
    pub fn searches(&self) -> u64 {
        self.searches
    }

    /// Lets `seconds` pass: it finds its feet, checks its route, and moves as `filter` allows.
    pub fn update(
        &mut self,
        world: &World,
        live: &LiveNavMesh,
        filter: &Filter,
        seconds: f64,
    ) -> Result<AgentState, Error> {
        check_setting("the time step", seconds, 0.0..=1e9)?;
        let mesh = live.mesh.sized_for(filter)?;
        let terrain = Terrain { world, live };
        self.wait -= seconds;
        self.actions.begin_update();
        self.state = match self.find_feet(terrain, mesh, seconds)? {
            Some(state) => state,
            None => self.walk(terrain, mesh, filter, seconds)?,
        };

        Ok(self.state)
    }

    fn is_on_a_link(&self) -> bool {
        self.path.jumps.iter().any(|leap| leap.point + 1 == self.next)
    }

    /// Deals with the ground having moved, and gives the state if the agent is not standing.
    fn find_feet(
        &mut self,
        terrain: Terrain<'_>,
        mesh: &NavMesh,
        seconds: f64,
    ) -> Result<Option<AgentState>, Error> {
        let now = Stood { world: terrain.world.revision(), navmesh: mesh.history.version };
        if self.stood == now || self.is_on_a_link() {
            return Ok(None);
        }
        let at = self.feet.position;
        // A navmesh that is current has room for an agent, whatever a ray along a thin lip would say.
        let is_sure = !self.feet.is_falling()
            && !terrain.is_ahead_at(at)
            && mesh.locate(at, ON_THE_NAVMESH, |_| true).is_some();
        let state = if is_sure {
            None
        } else {
            terrain.settle(mesh.settings(), &mut self.feet, seconds)?
        };
        self.stood = if state.is_none() { now } else { Default::default() };
        self.must_plan |= state.is_some();
        Ok(state)
    }

    fn walk(
        &mut self,
        terrain: Terrain<'_>,
        mesh: &NavMesh,
        filter: &Filter,
        seconds: f64,
    ) -> Result<AgentState, Error> {
        let now = Checked {
            navmesh: mesh.history.version,
            filter: filter.id,
            jumps: mesh.jumps_version,
            last_jump: mesh.jumps_added,
        };
        // A link is finished once it is begun.
        if !self.is_on_a_link() {
            let Some(goal) = self.goal else {
                self.abandon(Status::Unreachable);
                let is_near =
                    mesh.locate(self.feet.position, mesh.default_snap_radius(), |_| true).is_some();
                return Ok(if is_near { AgentState::Idle } else { AgentState::Stranded });
            };
            self.is_in_doubt =
                self.is_in_doubt || self.checked != now && !self.still_serves(mesh, filter, goal);
            let is_urgent = self.must_plan || self.checked.filter != filter.id;
            if is_urgent
                || self.is_in_doubt
                    && (self.wait <= 0.0 || !self.can_go_on(mesh, self.wait.max(seconds)))
            {
                // By where it stands, so that a crowd does not search all in one frame.
                let stagger = (self.feet.position.element_sum() * 61.803).rem_euclid(1.0);
                self.wait = if is_urgent { self.wait } else { PATIENCE * (0.5 + stagger) };
                self.is_in_doubt = false;
                self.plan(terrain, mesh, filter, goal)?;
            }
            self.checked = now;
        }
        if !self.waypoints().is_empty() {
            let is_joining = self.next == 0;
            self.advance(mesh, self.speed * seconds);
            self.actions.reach(&self.path, self.next);
            // Off the navmesh, or on one that lags behind the world, a step may end anywhere.
            if is_joining || !terrain.live.is_current(terrain.world) {
                self.stood = Default::default();
                if let Some(state) = self
                    .find_feet(terrain, mesh, 0.0)?
                    .filter(|&state| !is_joining || state == AgentState::Buried)
                {
                    return Ok(state);
                }
            }
        }
        Ok(match self.path.status() {
            _ if !self.waypoints().is_empty() => AgentState::Moving,
            Status::Found => AgentState::Arrived,
            Status::NoStart => AgentState::Stranded,
            status => AgentState::Blocked(status),
        })
    }

    fn abandon(&mut self, status: Status) {
        self.path.reset(status, 0);
        self.next = 0;
    }

    fn plan(
        &mut self,
        terrain: Terrain<'_>,
        mesh: &NavMesh,
        filter: &Filter,
        goal: DVec3,
    ) -> Result<(), Error> {
        let position = self.feet.position;
        (self.next, self.at, self.walked, self.must_plan, self.searches) =
            (0, position, 0.0, false, self.searches + 1);
        with_search(|search| {
            search.find(mesh, filter, position, goal, &self.settings, &mut self.path)
        })
        .inspect_err(|_| self.abandon(Status::Unreachable))?;
        self.actions.start(&self.path, position);
        let settings = &mesh.builder.settings;
        match self.path.points().first() {
            Some(first)
                if first.xz().distance(position.xz()) < 1e-3
                    && (first.y - position.y).abs() <= settings.step + 1e-3 =>
            {
                self.next = 1
            }
            // It is in the margin beside a wall or a drop, and must be able to walk straight out.
            Some(&first)
                if !settings.can_climb(first - position)
                    || !terrain.is_clear(settings, position, first)? =>
            {
                self.abandon(Status::NoStart)
            }
            _ => {}
        }
        Ok(())
    }

    /// The first of the path's regions that the agent may not have left.
    fn first_region(&self) -> usize {
        self.path.entries.partition_point(|entry| entry.point + 1 < self.next).saturating_sub(1)
    }

    /// Whether as much of the path as it covers in `seconds` is still there.
    fn can_go_on(&self, mesh: &NavMesh, seconds: f64) -> bool {
        let (mut left, mut at) = (self.speed * seconds, self.at);
        let reached = self.waypoints().iter().take_while(|&&point| {
            left -= std::mem::replace(&mut at, point).distance(point);
            left >= 0.0
        });
        let last = self.next + reached.count();
        self.path.is_valid_over(
            mesh,
            self.first_region()..self.path.entries.partition_point(|entry| entry.point <= last),
        )
    }

    /// Whether no change since the path was last checked calls for a new search.
    fn still_serves(&self, mesh: &NavMesh, filter: &Filter, goal: DVec3) -> bool {
        let (Some(changes), first) =
            (mesh.history.since(self.checked.navmesh), self.first_region())
        else {
            return false;
        };
        let added =
            mesh.jumps.range(self.checked.last_jump.saturating_add(1)..).map(|(_, jump)| jump);
        let ends = added
            .filter(|jump| filter.may_take(mesh, jump))
            .flat_map(|jump| jump.bridges.iter().flat_map(|bridge| bridge.stretches));
        let tiles = changes.flat_map(|change| &change.tiles).map(|&key| mesh.builder.rect(key));
        let mut areas = tiles.chain(ends.map(|stretch| rect_around(stretch, 0.0)));
        if self.path.status() != Status::Found {
            return false;
        }
        self.path.is_valid_over(mesh, first..self.path.entries.len())
            && filter.connected(mesh, |parts| {
                let left = self.path.cost()
                    - self.path.entries[first].spent.max(parts.bounds.least_cost(self.walked));
                !areas.any(|area| parts.bounds.may_gain(area, [self.at.xz(), goal.xz()], left))
            })
    }

    fn advance(&mut self, mesh: &NavMesh, mut distance: f64) {
        while let Some(&point) = self.waypoints().first() {
            let (gap, from) = (self.at.distance(point), self.at);
            self.at = if gap > distance { from.lerp(point, distance / gap) } else { point };
            self.walked += if self.next > 0 { from.xz().distance(self.at.xz()) } else { 0.0 };
            if gap > distance {
                break;
            }
            (self.next, distance) = (self.next + 1, distance - gap);
        }
        let leap = self.path.jumps.iter().find(|leap| leap.point + 1 == self.next);
        if let Some((point, flight)) = leap.and_then(|leap| Some((leap.point, leap.flight?))) {
            let ends @ [from, to] = [point, point + 1].map(|point| self.path.points()[point]);
            self.feet.position = flight.along(ends, from.distance(self.at) / from.distance(to));
            return;
        }
        // The path is only within 4 cm of the ground.
        let ground =
            mesh.locate(self.at, 0.1, |_| true).filter(|_| self.next > 0 && !self.is_on_a_link());
        self.feet.position = self.at.with_y(ground.map_or(self.at.y, |ground| ground.point.y));
    }
}

fn check_speed(speed: f64) -> Result<f64, Error> {
    Ok(checked_setting("the agent's speed", speed, 0.0..=1e9)?)
}
