//! Carrying a route out on a copy of the chunks around it, and walking the result.
//!
//! The search prices runs by their geometry. Only the real brushes on the real samples tell which of them are
//! needed, just how much each moves, and whether the floors that they leave join up.

use glam::{DVec3, IVec3, Vec3Swizzles};
use mc_chunks::{Brush, ReadBuffer, SampleBox, World};

use super::moves::{Place, Site};
use super::piece::{Part, Piece, Stage};
use super::plan::{Plan, Step};
use super::survey::{Notes, Survey, Terms};
use crate::{Error, NavGrid, Status};

/// The effort of making one piece, and of finding the nodes around one.
const PIECE_EFFORT: usize = 100;
const SCAN_EFFORT: usize = 20;
/// A brush moves the surface up to this many cells outside its shape.
const BRUSH_MARGIN: i32 = 2;
/// How far the finished floor may be from a point of the route, in plan and in height.
const NEARNESS: f64 = 1.45;
const EVENNESS: f64 = 0.4;
/// How far from the route the way between two of its points may stray.
const DETOUR: f64 = 3.0;

pub(super) enum Verdict {
    Passed(Plan),
    /// The route cannot be made or walked at this point.
    Failed(DVec3),
}

#[derive(Debug)]
pub(super) struct Rehearsal {
    /// The steps so far, and all the stages.
    plan: Plan,
    /// For each piece, the nodes that it may change.
    sites: Vec<SampleBox>,
    /// How far around them the samples decide those nodes and their neighbours.
    support: u16,
    copy: World,
    next: usize,
    /// The stage from which the walk so far would be planned again.
    walk_from: usize,
    walk: Vec<DVec3>,
    walk_cost: f64,
    buffer: ReadBuffer,
}

impl Rehearsal {
    pub(super) fn new(survey: &Survey<'_>, stages: Vec<Stage>) -> Self {
        let margin = (survey.gauge.clearance + BRUSH_MARGIN) as u16;
        let pieces = stages.iter().filter(|stage| matches!(stage, Stage::Piece(_)));
        let sites: Vec<SampleBox> =
            pieces.map(|piece| piece.extent(survey.gauge).grown(margin)).collect();

        let support =
            survey.gauge.agent_height as u16 + 2 * margin + survey.graph.rules.span() as u16;
        let copy = mc_chunks::internal::excerpt(
            survey.world,
            sites.iter().map(|site| site.grown(support)),
        );
        let plan = Plan { status: Status::Found, stages, ..Plan::default() };
        Self {
            plan,
            sites,
            support,
            copy,
            next: 0,
            walk_from: 0,
            walk: Vec::new(),
            walk_cost: 0.0,
            buffer: ReadBuffer::new(),
        }
    }

    pub(super) fn stages(&self) -> &[Stage] {
        &self.plan.stages
    }

    /// Whether a change within `area` could make its copy differ from the world where that matters.
    pub(super) fn depends_on(&self, area: SampleBox) -> bool {
        self.sites.iter().any(|site| site.grown(self.support).intersection(area).is_some())
    }

    /// Carries out one stage, or after the last walks them all.
    pub(super) fn advance(
        &mut self,
        world: &World,
        nav: &NavGrid,
        terms: &Terms,
        notes: &mut Notes,
    ) -> Result<Option<Verdict>, Error> {
        let survey = &mut Survey::new(world, nav, terms, notes);
        match self.plan.stages.get(self.next).copied() {
            Some(Stage::Node { point, cost, .. }) => self.walk_to(survey, point, cost),
            Some(Stage::Piece(piece)) => {
                survey.notes.effort += PIECE_EFFORT;
                if !self.make(survey, &piece)? {
                    return Ok(Some(Verdict::Failed(piece.ends()[1])));
                }
            }
            None => {
                self.end_walk(true);
                survey.notes.effort += SCAN_EFFORT * self.sites.len();
                let grid = NavGrid::within(
                    &self.copy,
                    nav.profile().clone(),
                    self.sites.iter().map(|site| site.grown(2)),
                )?;
                let mut notes = Notes::default();
                let stuck = self
                    .first_obstacle(survey, &mut Survey::new(&self.copy, &grid, terms, &mut notes));
                notes.failure.map_or(Ok(()), Err)?;
                return Ok(Some(stuck.map_or_else(
                    || Verdict::Passed(std::mem::take(&mut self.plan)),
                    Verdict::Failed,
                )));
            }
        }
        self.next += 1;
        Ok(None)
    }

    fn walk_to(&mut self, survey: &Survey<'_>, point: DVec3, cost: f64) {
        let point = point * survey.gauge.cell_size;
        if self.walk.last().is_none_or(|last| last.distance(point) > 1e-6) {
            self.walk.push(point);
        }
        self.walk_cost += cost;
    }

    /// A walk that goes nowhere is a step only if it says where the plan begins or ends.
    fn end_walk(&mut self, is_last: bool) {
        let is_on_ground = matches!(self.plan.stages.first(), Some(Stage::Node { .. }));
        let (points, cost) = (std::mem::take(&mut self.walk), std::mem::take(&mut self.walk_cost));
        if points.len() > 1 || is_last || is_on_ground && self.plan.steps.is_empty() {
            self.plan.push(Step::Walk { points, cost }, self.walk_from);
        }
        self.walk_from = self.next;
    }

    /// Applies the brushes that a piece needs, and says whether that was allowed.
    fn make(&mut self, survey: &mut Survey<'_>, piece: &Piece) -> Result<bool, Error> {
        let (gauge, settings, [stand, onward]) = (survey.gauge, survey.settings, piece.ends());
        let (from, unit) = (stand * gauge.cell_size, gauge.cell_size.powi(3));
        self.walk_to(survey, stand, 0.0);
        // In the copy, the last piece has left its own floor here, which on a turn is a little askew.
        if settings.build_cost.is_finite()
            && piece.needs(Part::Slab, survey.world, gauge, &mut self.buffer)?
        {
            let brush = Brush::new(piece.shape(Part::Slab, gauge)).fill(settings.build_material);
            let report = self.copy.apply(brush.clone())?;
            let volume = unit * report.added().map(|(_, count)| count).sum::<u64>() as f64;
            if !report.chunks().is_empty() {
                self.end_walk(false);
                self.plan.push(
                    Step::Build { brush, from, volume, cost: volume * settings.build_cost },
                    self.next,
                );
            }
        }
        if settings.dig_cost.is_finite()
            && piece.needs(Part::Bore, &self.copy, gauge, &mut self.buffer)?
        {
            let brush = Brush::new(piece.shape(Part::Bore, gauge)).dig();
            let (mut volume, mut cost, mut labour) = (0.0, 0.0, 0.0);
            for (material, count) in self.copy.apply(brush.clone())?.removed() {
                let own = unit * count as f64;
                volume += own;
                cost += own * settings.dig_cost_of(material);
                labour += own * settings.hardness_of(material);
            }
            if cost.is_infinite() {
                return Ok(false);
            }
            self.end_walk(false);
            self.plan.push(Step::Dig { brush, from, volume, labour, cost }, self.next);
        }
        let rate = survey.rate_at(stand.midpoint(onward));
        self.walk_to(survey, stand, 0.0);
        self.walk_to(
            survey,
            onward,
            stand.distance(onward) * rate.map_or(survey.tariff.least_walk, |rate| rate.walk),
        );
        Ok(true)
    }

    /// The first point of the route that cannot be walked to from those before it. Near the works that is
    /// judged in the `finished` copy, and elsewhere in the `present` world.
    fn first_obstacle(&self, present: &mut Survey<'_>, finished: &mut Survey<'_>) -> Option<DVec3> {
        let is_near_works = |sample: IVec3| self.sites.iter().any(|site| site.contains(sample));
        let mut at = None;
        for stage in &self.plan.stages {
            match *stage {
                Stage::Node { sample, point, .. } if !is_near_works(sample) => {
                    let is_it = |site: &Site| site.place == Place::Ground(sample);
                    let is_reached = match at {
                        None => present.ground(sample).is_some(),
                        Some(from) if is_near_works(from) => {
                            go(finished, from, point, is_it).is_some()
                        }
                        Some(from) => go(present, from, point, is_it).is_some(),
                    };
                    at = Some(sample);
                    if !is_reached {
                        return Some(point);
                    }
                }
                Stage::Node { point, .. } => match approach(finished, at, point) {
                    None => return Some(point),
                    reached => at = reached,
                },
                Stage::Piece(piece) => {
                    for point in piece.ends() {
                        at = approach(finished, at, point);
                        if at.is_none() {
                            return Some(point);
                        }
                    }
                }
            }
        }
        None
    }
}

/// A node beside `point`, on a floor at its height, that can be walked to from the node on `from`.
fn approach(survey: &mut Survey<'_>, from: Option<IVec3>, point: DVec3) -> Option<IVec3> {
    let from = from.or_else(|| {
        let area = SampleBox::new(point.as_ivec3(), point.as_ivec3()).grown(2);
        let nodes = area
            .points()
            .filter_map(|sample| Some((sample, survey.ground(sample)?.point.distance(point))));
        nodes.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(sample, _)| sample)
    })?;
    go(survey, from, point, |site| {
        let offset = point - site.point;
        let rise = site.gradient.unwrap_or_default().dot(offset.xz());
        offset.xz().length() <= NEARNESS && (offset.y - rise).abs() <= EVENNESS
    })
}

/// A node that is `wanted`, and can be walked to from the one on `from` without going much farther from `point`.
fn go(
    survey: &mut Survey<'_>,
    from: IVec3,
    point: DVec3,
    wanted: impl Fn(&Site) -> bool,
) -> Option<IVec3> {
    match survey.walk_until(from, point, from.as_dvec3().distance(point) + DETOUR, wanted)?.place {
        Place::Ground(sample) => Some(sample),
        _ => None,
    }
}
