//! An agent that carries plans out over time.

use glam::DVec3;
use mc_chunks::{Brush, EditReport, Revision, SampleBox, World};
use mc_field::internal::{check_setting, checked_setting};

use super::gauge::Gauge;
use super::piece::Stage;
use super::query::{Task, changed_boxes};
use super::{Plan, PlanSettings, Planner, Step};
use crate::error::check_point;
use crate::{Agent, AgentState, Error, NavGrid, SearchSettings, Status};

/// A new plan replaces one that still works if it costs less than this share of what is left.
const MUCH_CHEAPER: f64 = 0.8;
/// The least time between two searches that nothing has forced, in seconds.
const PATIENCE: f64 = 1.0;
/// After a search it also waits this many times as long as that took, so that edits all round cannot keep it planning.
const REST: f64 = 10.0;
/// How far from where a step has it stand, in cells, one that cannot walk may still do the work.
const SLACK: f64 = 2.5;
/// The effort that it spends on planning in one update.
const SLICE: usize = 2000;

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
    /// In the air, on its way down.
    Falling,
    /// Standing at its goal.
    Arrived,
    /// Waiting for the world to change, because it has no plan for this reason.
    Blocked(Status),
}

/// What it asks of the planner.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Request {
    /// Any plan, since it has none.
    Search,
    /// Whether the rest of its plan still works, after an edit that has touched it.
    Review,
    /// Whether there is a plan that costs less than this, for which it does not stop work.
    Chance(f64),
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
            self.forget_plan();
        }
        Ok(())
    }

    /// Gives it a goal, at any moment, which may be in rock or in the air. The next updates plan the way.
    pub fn set_goal(&mut self, goal: impl Into<DVec3>) -> Result<(), Error> {
        let goal = Some(check_point("the goal", goal.into())?);
        if goal != self.goal {
            self.goal = goal;
            self.forget_plan();
        }
        Ok(())
    }

    /// Takes its goal away, so that it stops where it is.
    pub fn stop(&mut self) {
        (self.goal, self.labour) = (None, 0.0);
        self.forget_plan();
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

    fn forget_plan(&mut self) {
        (self.plan, self.next, self.planner, self.asked) = Default::default();
        self.due = self.goal.map(|_| Request::Search);
    }

    fn act(
        &mut self,
        world: &mut World,
        nav: &mut NavGrid,
        seconds: f64,
    ) -> Result<MinerState, Error> {
        if self.has_chance && self.wait <= 0.0 && self.due.or(self.asked).is_none() {
            let chance = Request::Chance(MUCH_CHEAPER * self.cost_ahead());
            self.due = Some(if self.plan.is_found() { chance } else { Request::Search });
        }
        let request = self.due.or(self.asked);
        let is_planning = matches!(request, Some(Request::Search | Request::Review));
        let step = self.steps().first().or(self.plan.steps.last()).filter(|_| !is_planning);
        let target = step.and_then(|step| step.points().last().copied());
        match target {
            Some(target) => self.agent.set_goal(target)?,
            None => self.agent.stop(),
        }
        let footing = self.agent.update(world, nav, seconds)?;
        let is_at_hand =
            |target: DVec3| target.distance(self.position()) <= SLACK * world.cell_size();
        let has_work = self.steps().first().is_some_and(|step| step.brush().is_some());
        let state = match (footing, target) {
            (AgentState::Falling, _) => return Ok(MinerState::Falling),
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
                if self.steps().is_empty() { MinerState::Arrived } else { MinerState::Walking }
            }
            // It has been buried, or has fallen out of its way.
            _ => {
                if self.age >= PATIENCE {
                    self.forget_plan();
                }
                MinerState::Planning
            }
        };
        if request.is_some() {
            self.think(world, nav, footing, seconds)?;
        }
        Ok(state)
    }

    fn think(
        &mut self,
        world: &World,
        nav: &NavGrid,
        footing: AgentState,
        seconds: f64,
    ) -> Result<(), Error> {
        if let (Some(request), Some(goal)) = (self.due.take(), self.goal) {
            let task = if request == Request::Review {
                Task::Review(self.stages_ahead().to_vec())
            } else {
                self.searches += 1;
                (self.wait, self.age, self.has_chance) = (PATIENCE, 0.0, false);
                // One that cannot walk must work its way out, however near the ground is.
                let is_stuck = matches!(footing, AgentState::Buried | AgentState::Stranded);
                Task::Search {
                    start: self.position(),
                    goal,
                    snaps_start: !is_stuck,
                    is_guided: true,
                }
            };
            self.planner.take_on(task, &self.settings);
            self.asked = Some(request);
        }
        let mut plan = Plan::new();
        if self.asked != Some(Request::Review) {
            self.wait += (1.0 + REST) * seconds;
        }
        if self.planner.step(world, nav, SLICE, &mut plan)? {
            match self.asked.take() {
                // It has moved on since it asked, so that plan starts in the wrong place.
                Some(Request::Chance(cost)) if plan.is_found() && plan.cost() < cost => {
                    self.forget_plan()
                }
                Some(Request::Chance(_)) | None => {}
                Some(Request::Review) if !plan.is_found() => self.forget_plan(),
                Some(Request::Search | Request::Review) => (self.plan, self.next) = (plan, 0),
            }
        }
        Ok(())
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
            nav.update(world)?;
        }
        Ok(state)
    }

    fn stages_ahead(&self) -> &[Stage] {
        self.plan.first_stages.get(self.next).map_or(&[], |&first| &self.plan.stages[first..])
    }

    /// That of the steps ahead, with the present walk counted by the points that are left of it.
    fn cost_ahead(&self) -> f64 {
        let walked = match self.steps().first() {
            Some(Step::Walk { points, cost }) => {
                let distance = |number: &usize| points[*number].distance(self.position());
                let nearest = (0..points.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
                cost * nearest.unwrap_or(0) as f64 / points.len() as f64
            }
            _ => 0.0,
        };
        self.steps().iter().map(Step::cost).sum::<f64>() - walked
    }

    fn notice_changes(&mut self, world: &World, nav: &NavGrid) -> Result<(), Error> {
        let seen = std::mem::replace(&mut self.seen, world.revision());
        let Some(goal) = self.goal.filter(|_| seen != self.seen) else { return Ok(()) };
        let changes: Vec<SampleBox> =
            changed_boxes(world, seen).map_or(vec![world.bounds()], Vec::from_iter);
        if self.steps().is_empty() {
            self.has_chance |= !self.plan.is_found() && self.asked.is_none();
            return Ok(());
        }
        let gauge = Gauge::new(nav, &self.settings)?;
        let is_touched =
            |extent: SampleBox| changes.iter().any(|area| area.intersection(extent).is_some());
        // A review that is under way sees the change for itself.
        if self.asked != Some(Request::Review)
            && self.stages_ahead().iter().any(|stage| is_touched(stage.extent(&gauge)))
        {
            self.has_chance |= self.asked.is_some();
            self.due = Some(Request::Review);
        }
        // A way through a changed box costs at least the walk there and the walk on.
        let gap = |area: &SampleBox, point: DVec3| {
            let [low, high] =
                [area.min(), area.max()].map(|corner| corner.as_dvec3() * gauge.cell_size);
            point.distance(point.clamp(low, high))
        };
        let farthest = MUCH_CHEAPER * self.cost_ahead() / nav.graph.rules.least_cost();
        self.has_chance |=
            changes.iter().any(|area| gap(area, self.position()) + gap(area, goal) < farthest);
        Ok(())
    }
}
