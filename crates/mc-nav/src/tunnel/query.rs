//! One query, taken through its phases a little at a time while the world may change.

use glam::DVec3;
use mc_chunks::{Change, Revision, SampleBox, World};

use super::flood::Flood;
use super::moves::Ends;
use super::piece::Stage;
use super::rehearsal::{Rehearsal, Verdict};
use super::route::Route;
use super::search::{Progress, Search};
use super::survey::{Notes, Survey, Terms};
use super::{Plan, PlanSettings};
use crate::grid::Version;
use crate::{Error, NavGrid, Status};

/// After edits have made a rehearsal start again this often, it is finished in one slice, or they might never let it end.
const RESTARTS: u32 = 2;

#[derive(Debug)]
pub(super) enum Task {
    /// Points are in metres.
    Search { start: DVec3, goal: DVec3, snaps_start: bool, is_guided: bool },
    /// Rehearse the rest of an earlier plan.
    Review(Vec<Stage>),
}

#[derive(Debug)]
enum Phase {
    Begin,
    Flood(Ends, Box<Flood>),
    Search(Box<Search>),
    Rehearse(Box<Rehearsal>, Fallback),
}

/// What to do if a rehearsal fails.
#[derive(Debug)]
enum Fallback {
    /// Rehearse the route as the search found it.
    Unstraightened(Box<Search>, Route),
    /// Search again, around the place that failed.
    Ban(Box<Search>, Route),
    GiveUp,
}

#[derive(Debug)]
pub(super) struct Query {
    task: Task,
    settings: PlanSettings,
    terms: Option<Terms>,
    notes: Notes,
    phase: Phase,
    /// The world and the graph of the last slice.
    seen: Revision,
    version: Version,
    /// Whether something that it has read has changed since it began, so that a failure proves nothing.
    is_stale: bool,
    restarts: u32,
}

/// The boxes in which samples have changed, come or gone since `seen`, if that is still known.
pub(super) fn changed_boxes(
    world: &World,
    seen: Revision,
) -> Option<impl Iterator<Item = SampleBox>> {
    Some(world.changes_since(seen)?.filter_map(|change| match change {
        Change::Samples(area) => Some(area),
        Change::Loaded(key) | Change::Unloaded(key) => Some(world.chunk_box(key)),
        _ => None,
    }))
}

impl Query {
    pub(super) fn new(task: Task, settings: PlanSettings) -> Self {
        Self {
            task,
            settings,
            terms: None,
            notes: Notes::default(),
            phase: Phase::Begin,
            seen: Revision::default(),
            version: Version::default(),
            is_stale: false,
            restarts: 0,
        }
    }

    /// Gives the plan once it is finished.
    pub(super) fn work(
        &mut self,
        world: &World,
        nav: &NavGrid,
        effort: usize,
    ) -> Result<Option<Plan>, Error> {
        let terms = self.catch_up(world, nav)?;
        let (limit, mut finished) = (self.notes.effort.saturating_add(effort.max(1)), None);
        while finished.is_none() && (self.notes.effort < limit || self.must_finish_rehearsal()) {
            finished = if self.notes.effort >= self.settings.budget {
                Some(Plan::failed(Status::OutOfBudget))
            } else {
                self.advance(world, nav, &terms, limit.min(self.settings.budget))?
            };
            self.notes.failure.take().map_or(Ok(()), Err)?;
        }
        self.terms = Some(terms);
        Ok(finished.map(|plan| Plan { effort: self.notes.effort, ..plan }))
    }

    fn must_finish_rehearsal(&self) -> bool {
        self.restarts >= RESTARTS && matches!(self.phase, Phase::Rehearse(..))
    }

    fn catch_up(&mut self, world: &World, nav: &NavGrid) -> Result<Terms, Error> {
        let is_same_grid =
            nav.touches_since(std::mem::replace(&mut self.version, nav.version)).is_some();
        let changes = changed_boxes(world, std::mem::replace(&mut self.seen, world.revision()));
        let Some((terms, changes)) = self.terms.take().filter(|_| is_same_grid).zip(changes) else {
            self.notes.effort = std::mem::take(&mut self.notes).effort;
            self.phase = Phase::Begin;
            return Terms::new(nav, &self.settings);
        };
        let mut is_rehearsal_touched = false;
        for area in changes {
            self.is_stale |= self.notes.forget(area, &terms.gauge);
            if let Phase::Rehearse(rehearsal, _) = &self.phase {
                is_rehearsal_touched |= rehearsal.depends_on(area);
            }
        }
        if let Phase::Rehearse(rehearsal, _) = &mut self.phase
            && is_rehearsal_touched
        {
            let survey = Survey::new(world, nav, &terms, &mut self.notes);
            self.restarts += 1;
            **rehearsal = Rehearsal::new(&survey, rehearsal.stages().to_vec());
        }
        Ok(terms)
    }

    /// Works on the present phase until it ends or the effort reaches `limit`.
    fn advance(
        &mut self,
        world: &World,
        nav: &NavGrid,
        terms: &Terms,
        limit: usize,
    ) -> Result<Option<Plan>, Error> {
        let survey = &mut Survey::new(world, nav, terms, &mut self.notes);
        let is_guided = matches!(self.task, Task::Search { is_guided: true, .. });
        let rehearse = |survey: &Survey<'_>, route: &Route| {
            Box::new(Rehearsal::new(survey, route.stages(&terms.gauge)))
        };
        let next = match std::mem::replace(&mut self.phase, Phase::Begin) {
            Phase::Begin => {
                self.is_stale = false;
                survey.notes.effort += 1;
                match self.task {
                    Task::Review(ref stages) => Ok(Phase::Rehearse(
                        Box::new(Rehearsal::new(survey, stages.clone())),
                        Fallback::GiveUp,
                    )),
                    Task::Search { start, goal, snaps_start, .. } => {
                        let radius = nav.snap_radius(self.settings.snap_radius)?;
                        let ends = survey.place_ends(
                            [start, goal],
                            [if snaps_start { radius } else { 0.0 }, radius],
                        );
                        ends.map(|ends| Phase::Flood(ends, Box::new(Flood::new(&ends))))
                    }
                }
            }
            Phase::Flood(ends, mut flood) => match flood.advance(survey, &ends) {
                None => Ok(Phase::Flood(ends, flood)),
                Some(Status::Found) => {
                    Ok(Phase::Search(Box::new(Search::new(survey, ends, is_guided))))
                }
                Some(status) => Err(status),
            },
            Phase::Search(mut search) => match search.run(survey, limit) {
                Progress::Searching => Ok(Phase::Search(search)),
                Progress::Exhausted if survey.notes.met_unloaded => Err(Status::NotLoaded),
                Progress::Exhausted => Err(Status::Unreachable),
                Progress::Arrived(route) => {
                    let straight = route.straightened(survey);
                    let is_same = straight.stops.len() == route.stops.len();
                    let fallback = if is_same {
                        Fallback::Ban(search, route)
                    } else {
                        Fallback::Unstraightened(search, route)
                    };
                    Ok(Phase::Rehearse(rehearse(survey, &straight), fallback))
                }
            },
            Phase::Rehearse(mut rehearsal, fallback) => {
                match (rehearsal.advance(world, nav, terms, survey.notes)?, fallback) {
                    (None, fallback) => Ok(Phase::Rehearse(rehearsal, fallback)),
                    (Some(Verdict::Passed(plan)), _) => return Ok(Some(plan)),
                    (Some(Verdict::Failed(_)), Fallback::GiveUp) => Err(Status::Unreachable),
                    (Some(Verdict::Failed(_)), _) if self.is_stale => Ok(Phase::Begin),
                    (Some(Verdict::Failed(_)), Fallback::Unstraightened(search, route)) => {
                        Ok(Phase::Rehearse(rehearse(survey, &route), Fallback::Ban(search, route)))
                    }
                    (Some(Verdict::Failed(point)), Fallback::Ban(mut search, route)) => {
                        search.avoid(survey, &route, point);
                        Ok(Phase::Search(search))
                    }
                }
            }
        };
        Ok(match next {
            Ok(phase) => {
                self.phase = phase;
                None
            }
            Err(_) if self.is_stale => None,
            Err(status) => Some(Plan::failed(status)),
        })
    }
}
