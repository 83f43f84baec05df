//! An agent that carries plans out over time.

mod backoff;
mod planning;

use glam::DVec3;
use mc_chunks::{Brush, EditReport, Revision, World};
use mc_field::internal::{check_setting, checked_setting};

use super::{Plan, PlanSettings, Planner, Step};
use crate::error::check_point;
use crate::{Agent, AgentState, Error, NavGrid, SearchSettings, Status};
use backoff::Backoff;
use planning::Request;

/// The least time between two searches that nothing has forced, in seconds.
const PATIENCE: f64 = 1.0;
/// How far from where a step has it stand, in cells, one that cannot walk may still do the work.
const SLACK: f64 = 2.5;

/// What a [`Miner`] is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MinerState {
    /// Standing, with no goal.
    #[default]
    Idle,
    /// Standing while it makes or checks a plan.
    Planning,
    /// On its way to the next piece of work, or to its goal.
    Walking,
    /// Working towards a brush that digs.
    Digging,
    /// Working towards a brush that fills.
    Building,
    /// Standing back for a while, because someone else keeps undoing its work.
    Waiting,
    /// In the air, on its way down.
    Falling,
    /// Standing at its goal.
    Arrived,
    /// Waiting for the world to change, because it has no plan for this reason.
    Blocked(Status),
}

/// An agent that makes its own way to a goal: it plans, walks, and digs and builds at a given speed.
///
/// ```
/// # use mc_nav::{*, mc_chunks::{Terrain, World}};
/// # let mut world = World::new(Terrain::flat(0.5));
/// # world.load_around([0.0; 3], 64.0)?;
/// # let mut nav = NavGrid::new(&world, Profile::new())?;
/// let mut miner = Miner::new([0.0, 0.5, 0.0], 3.0, 20.0)?;
/// miner.set_goal([25.0, -6.0, 10.0])?;
/// let mut samples_dug = 0;
/// while miner.update(&mut world, &mut nav, 1.0 / 30.0)? != MinerState::Arrived {
///     for (_brush, report) in miner.edits() {
///         samples_dug += report.removed().map(|(_material, count)| count).sum::<u64>();
///     }
/// }
/// assert!(miner.position().y < -5.0 && samples_dug > 50);
/// # Ok::<(), Error>(())
/// ```
///
/// When someone else's edit touches the rest of its plan, it checks the plan, and searches again only if that
/// is spoilt. When an edit is near enough to offer a way that is a fifth cheaper, it looks for one as it works, at most once a second and in a tenth of its updates.
#[derive(Debug)]
pub struct Miner {
    agent: Agent,
    work_speed: f64,
    goal: Option<DVec3>,
    /// The goal as it was when the plan was asked for.
    aim: DVec3,
    /// How many detours it has tried, and whether its plan is for one.
    detours: u32,
    is_on_detour: bool,
    backoff: Backoff,
    settings: PlanSettings,
    state: MinerState,
    plan: Plan,
    next: usize,
    /// The labour that it has put in since its last brush.
    labour: f64,
    edits: Vec<(Brush, EditReport)>,
    planner: Planner,
    /// What it has yet to ask the planner, and what the planner is working on.
    due: Option<Request>,
    asked: Option<Request>,
    /// Whether an edit may have opened a way, and the seconds until it may next look for one.
    has_chance: bool,
    wait: f64,
    /// The seconds since its last search began.
    age: f64,
    searches: u64,
    seen: Revision,
}

impl Miner {
    /// A miner with its feet at `position`, which may be in rock. It walks at `speed` metres a second, and digs
    /// or builds `work_speed` cubic metres a second, or less of what is [hard](PlanSettings::hardness).
    ///
    /// # Errors
    ///
    /// If a number is NaN, negative or out of range.
    pub fn new(position: impl Into<DVec3>, speed: f64, work_speed: f64) -> Result<Self, Error> {
        let mut agent = Agent::new(position, speed)?;
        agent.set_search_settings(SearchSettings::new().smooth(true));
        let mut miner = Self {
            agent,
            work_speed: 0.0,
            goal: None,
            aim: DVec3::ZERO,
            detours: 0,
            is_on_detour: false,
            backoff: Backoff::default(),
            settings: PlanSettings::new(),
            state: MinerState::Idle,
            plan: Plan::new(),
            next: 0,
            labour: 0.0,
            edits: Vec::new(),
            planner: Planner::new(),
            due: None,
            asked: None,
            has_chance: false,
            wait: 0.0,
            age: 0.0,
            searches: 0,
            seen: Revision::default(),
        };
        miner.set_work_speed(work_speed)?;
        Ok(miner)
    }

    /// Sets its speed along the ground, in metres a second.
    pub fn set_speed(&mut self, speed: f64) -> Result<(), Error> {
        self.agent.set_speed(speed)
    }

    /// Sets how many cubic metres it digs or builds in a second.
    pub fn set_work_speed(&mut self, speed: f64) -> Result<(), Error> {
        self.work_speed = checked_setting("the miner's work speed", speed, 0.0..=1e9)?;
        Ok(())
    }

    /// Sets its prices and limits, and has it plan again if they differ.
    pub fn set_plan_settings(&mut self, settings: PlanSettings) -> Result<(), Error> {
        settings.check()?;
        if settings != self.settings {
            self.settings = settings;
            self.start_afresh();
        }
        Ok(())
    }

    /// Gives it a goal, at any moment, which may be in rock or in the air. The next updates plan the way.
    ///
    /// A goal may keep moving. The miner keeps to its plan until the goal has moved by a tenth of its distance.
    pub fn set_goal(&mut self, goal: impl Into<DVec3>) -> Result<(), Error> {
        let goal = check_point("the goal", goal.into())?;
        if self.goal.replace(goal).is_none() {
            self.start_afresh();
        }
        Ok(())
    }

    /// Takes its goal away, so that it stops where it is.
    pub fn stop(&mut self) {
        (self.goal, self.labour) = (None, 0.0);
        self.start_afresh();
    }

    /// Where its feet are, in metres.
    pub fn position(&self) -> DVec3 {
        self.agent.position()
    }

    /// Its goal.
    pub fn goal(&self) -> Option<DVec3> {
        self.goal
    }

    /// What the last update found.
    pub fn state(&self) -> MinerState {
        self.state
    }

    /// The steps of its plan that it has yet to finish.
    pub fn steps(&self) -> &[Step] {
        &self.plan.steps[self.next..]
    }

    /// The points of its way that it has yet to reach, through what is not yet dug or built too.
    pub fn waypoints(&self) -> impl Iterator<Item = DVec3> {
        let later = self.steps().iter().skip(1).flat_map(Step::points);
        self.agent.waypoints().iter().chain(later).copied()
    }

    /// The brushes that the last update applied, each with its report: to send to other copies of the world,
    /// or to count the ore in.
    pub fn edits(&self) -> &[(Brush, EditReport)] {
        &self.edits
    }

    /// How many times it has asked for a plan.
    pub fn searches(&self) -> u64 {
        self.searches
    }

    /// Lets `seconds` pass: it finds its feet, plans for a few milliseconds if it must, and walks or works.
    /// It keeps `nav` current, so that many miners can share one.
    ///
    /// # Errors
    ///
    /// Those of [`Planner::step`], or of [`World::apply`]. It keeps its goal, and tries again in the next update.
    pub fn update(
        &mut self,
        world: &mut World,
        nav: &mut NavGrid,
        seconds: f64,
    ) -> Result<MinerState, Error> {
        check_setting("the time step", seconds, 0.0..=1e9)?;
        self.edits.clear();
        (self.wait, self.age) = (self.wait - seconds, self.age + seconds);
        if !nav.is_current(world) {
            nav.update(world)?;
        }
        let state = self.notice_changes(world, nav).and_then(|()| self.act(world, nav, seconds));
        self.state = state.inspect_err(|_| self.forget_plan())?;
        Ok(self.state)
    }

    fn act(
        &mut self,
        world: &mut World,
        nav: &mut NavGrid,
        seconds: f64,
    ) -> Result<MinerState, Error> {
        let is_planning = self.needs_plan();
        let step = self.steps().first().or(self.plan.steps.last()).filter(|_| !is_planning);
        let target = step.and_then(|step| step.points().last().copied());
        match target {
            Some(target) => self.agent.set_goal(target)?,
            None => self.agent.stop(),
        }
        let footing = self.agent.update(world, nav, seconds)?;
        let position = self.position();
        let is_at_hand = |target: DVec3| target.distance(position) <= SLACK * world.cell_size();
        let has_work = self.steps().first().is_some_and(|step| step.brush().is_some());
        let state = match (footing, target) {
            (AgentState::Falling, _) => return Ok(MinerState::Falling),
            _ if self.backoff.is_waiting(seconds) => return Ok(MinerState::Waiting),
            _ if is_planning => MinerState::Planning,
            (_, None) => {
                self.goal.map_or(MinerState::Idle, |_| MinerState::Blocked(self.plan.status))
            }
            (AgentState::Moving, _) => MinerState::Walking,
            (_, Some(target)) if has_work && is_at_hand(target) => {
                self.work(world, nav, seconds)?
            }
            (AgentState::Arrived, _) if !has_work => {
                self.next = self.plan.steps.len().min(self.next + 1);
                if self.steps().is_empty() && std::mem::take(&mut self.is_on_detour) {
                    self.forget_plan();
                }
                let is_done =
                    self.plan.is_found() && self.steps().is_empty() && self.goal == Some(self.aim);
                if is_done { MinerState::Arrived } else { MinerState::Walking }
            }
            // It has been buried, or has fallen out of its way.
            _ => {
                if self.age >= PATIENCE {
                    self.backoff.set_back(self.position());
                    self.forget_plan();
                }
                MinerState::Planning
            }
        };
        if self.due.or(self.asked).is_some() {
            self.think(world, nav, footing, seconds)?;
        }
        Ok(state)
    }

    fn work(
        &mut self,
        world: &mut World,
        nav: &mut NavGrid,
        seconds: f64,
    ) -> Result<MinerState, Error> {
        let (brush, labour, state) = match &self.plan.steps[self.next] {
            Step::Dig { brush, labour, .. } => (brush, *labour, MinerState::Digging),
            Step::Build { brush, volume, .. } => (brush, *volume, MinerState::Building),
            Step::Walk { .. } => return Ok(MinerState::Walking),
        };
        if self.labour < labour {
            self.labour += self.work_speed * seconds;
        }
        if self.labour >= labour {
            self.edits.push((brush.clone(), world.apply(brush.clone())?));
            (self.labour, self.next, self.seen) =
                (self.labour - labour, self.next + 1, world.revision());
            self.backoff.count_brush();
            nav.update(world)?;
        }
        Ok(state)
    }
}
