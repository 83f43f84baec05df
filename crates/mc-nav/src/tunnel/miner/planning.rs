//! When a miner plans, and what it does with the answers.

use glam::DVec3;
use mc_chunks::{SampleBox, World};

use super::{Miner, PATIENCE};
use crate::tunnel::gauge::Gauge;
use crate::tunnel::piece::Stage;
use crate::tunnel::query::{Task, changed_boxes};
use crate::{AgentState, Error, NavGrid, Plan, Status, Step};

/// A new plan replaces one that still works if it costs less than this share of what is left.
const MUCH_CHEAPER: f64 = 0.8;
/// After a search it also waits this many times as long as that took, so that edits all round cannot keep it planning.
const REST: f64 = 10.0;
/// A goal may move by this share of its distance before the plan is made again.
const DRIFT: f64 = 0.1;
/// How many tunnels' widths it goes aside from a goal that is just over or under it, and in how many directions it tries.
const DETOUR: f64 = 3.0;
const DETOURS: u32 = 4;
/// The effort that it spends on planning in one update.
const SLICE: usize = 2000;

/// What it asks of the planner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Request {
    /// Any plan, since it has none.
    Search,
    /// Whether the rest of its plan still works, after an edit that has touched it.
    Review,
    /// Whether there is a plan that costs less than this, for which it does not stop work.
    Chance(f64),
}

impl Miner {
    pub(super) fn start_afresh(&mut self) {
        (self.detours, self.is_on_detour, self.backoff) = Default::default();
        self.aim = self.goal.unwrap_or_default();
        self.forget_plan();
    }

    pub(super) fn forget_plan(&mut self) {
        (self.plan, self.next, self.planner, self.asked) = Default::default();
        self.due = self.goal.map(|_| Request::Search);
    }

    pub(super) fn notice_changes(&mut self, world: &World, nav: &NavGrid) -> Result<(), Error> {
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

    /// Decides whether to ask for a plan, and says whether it must stand still for one.
    pub(super) fn needs_plan(&mut self) -> bool {
        self.follow_goal();
        self.has_chance &=
            !self.is_on_detour && (!self.plan.is_found() || !self.steps().is_empty());
        if self.has_chance && self.wait <= 0.0 && self.due.or(self.asked).is_none() {
            let chance = Request::Chance(MUCH_CHEAPER * self.cost_ahead());
            self.due = Some(if self.plan.is_found() { chance } else { Request::Search });
        }
        matches!(self.due.or(self.asked), Some(Request::Search | Request::Review))
    }

    pub(super) fn think(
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
                if request == Request::Search {
                    self.aim = goal;
                }
                let goal = if self.is_on_detour { self.detour(nav)? } else { goal };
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
                Some(Request::Review) => self.take_review(plan),
                Some(Request::Search) => self.take_plan(plan, world),
            }
        }
        Ok(())
    }

    fn follow_goal(&mut self) {
        let Some(goal) = self.goal.filter(|&goal| goal != self.aim) else { return };
        let has_arrived = self.plan.is_found() && self.steps().is_empty();
        if has_arrived || goal.distance(self.aim) > DRIFT * goal.distance(self.position()) {
            self.start_afresh();
        } else {
            self.has_chance |= !self.plan.is_found();
        }
    }

    fn take_plan(&mut self, plan: Plan, world: &World) {
        let is_clash = plan.status == Status::NoGoal
            && world.bounds().contains((self.aim / world.cell_size()).round().as_ivec3());
        let must_go_aside = is_clash || self.is_on_detour && !plan.is_found();
        if must_go_aside && self.detours < DETOURS {
            (self.detours, self.is_on_detour) = (self.detours + 1, true);
            return self.forget_plan();
        }
        self.is_on_detour &= plan.is_found();
        if plan.is_found() && !self.is_on_detour {
            self.detours = 0;
        }
        (self.plan, self.next) =
            (if must_go_aside { Plan::failed(Status::NoGoal) } else { plan }, 0);
    }

    /// A place on its own level from which a goal that is just over or under it can be reached.
    fn detour(&self, nav: &NavGrid) -> Result<DVec3, Error> {
        let gauge = Gauge::new(nav, &self.settings)?;
        let way = [DVec3::X, DVec3::NEG_X, DVec3::Z, DVec3::NEG_Z][self.detours as usize % 4];
        Ok(self.position() + way * DETOUR * 2.0 * gauge.half_width * gauge.cell_size)
    }

    fn take_review(&mut self, plan: Plan) {
        let brushes_ahead = self.steps().iter().filter_map(Step::brush).count();
        let is_setback = !plan.is_found() || plan.brushes().count() > brushes_ahead;
        if is_setback && self.backoff.set_back(self.position()) || !plan.is_found() {
            self.forget_plan();
        } else {
            (self.plan, self.next) = (plan, 0);
        }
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
}
