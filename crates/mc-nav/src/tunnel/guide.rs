//! The search's estimate: the cost to the goal over coarse blocks, with no headings.
//!
//! A straight line priced as a walk says nothing about rock, where a metre costs ten times that. So a search
//! over blocks runs back from the goal, and is resumed whenever a block that it has yet to settle is asked for:
//! Reverse Resumable A* (D. Silver, "Cooperative Pathfinding", 2005). Its own estimate has a term from a short
//! probe around the start, which finds the work that getting out of there must take.

use glam::{DVec3, IVec3, Vec3Swizzles};
use mc_chunks::SampleBox;

use super::bricks::Bricks;
use super::moves::Ends;
use super::queue::Queue;
use super::survey::{Price, Survey};

/// The probe ends once it has this many blocks of ground, which is taken for the open, or this many in all.
const OPEN_GROUND: usize = 96;
const PROBE_BLOCKS: usize = 12_000;
/// The probe goes by work. This much of the walking breaks ties, so that it spreads evenly.
const PROBE_WALKING: f64 = 1e-3;
const PAGE_BITS: i32 = 3;

#[derive(Clone, Copy, Debug)]
struct Label {
    block: IVec3,
    /// From the source.
    cost: Price,
    /// That of a run through the block, if there can be one.
    rate: Option<Price>,
    /// The cost of walking a cell, if the block has a portal.
    walk: Option<f64>,
    is_settled: bool,
}

/// A best-first search over blocks.
#[derive(Debug, Default)]
struct Wave {
    labels: Vec<Label>,
    /// One more than the number of each block's label.
    pages: Bricks<Vec<u32>>,
    open: Queue,
    /// The last key, or infinity once there are no more.
    frontier: f64,
}

/// What the guide says of a place.
#[derive(Clone, Copy, Debug)]
pub(super) enum Estimate {
    Settled(Price),
    /// The least that the cost can be. It will rise as the guide goes on.
    AtLeast(Price),
    /// No run fits through the middle of its block, or none leads from there to the goal.
    Unknown,
}

#[derive(Debug)]
pub(super) struct Guide {
    probe: Wave,
    is_probing: bool,
    /// How many blocks the probe has settled, and how many of them have ground.
    probed: usize,
    probed_ground: usize,
    wave: Wave,
    start: IVec3,
    goal: IVec3,
}

/// The length of the shortest eight-direction route, made into an even ramp.
#[inline]
pub(super) fn octile(offset: DVec3) -> f64 {
    let plan = offset.xz().abs();
    let run = plan.max_element() + (std::f64::consts::SQRT_2 - 1.0) * plan.min_element();
    (run * run + offset.y * offset.y).sqrt()
}

fn slot_of(block: IVec3) -> usize {
    let at = block & ((1 << PAGE_BITS) - 1);
    ((at.z << PAGE_BITS | at.x) << PAGE_BITS | at.y) as usize
}

impl Wave {
    fn slot(&mut self, block: IVec3) -> &mut u32 {
        &mut self.pages.get(block >> PAGE_BITS, || vec![0; 1 << (3 * PAGE_BITS)])[slot_of(block)]
    }

    /// A block's label, which is made if need be.
    #[inline]
    fn number(&mut self, survey: &mut Survey<'_>, block: IVec3) -> usize {
        if *self.slot(block) == 0 {
            let walk = survey
                .portal(block)
                .and_then(|portal| survey.graph.find(portal.sample))
                .map(|id| {
                    survey.tariff.walk[usize::from(survey.graph.grounds[id as usize].material)]
                });
            let rate = survey.rate_at(survey.gauge.block_point(block));
            let cost = Price { walk: f64::INFINITY, work: 0.0 };
            self.labels.push(Label { block, cost, rate, walk, is_settled: false });
            *self.slot(block) = self.labels.len() as u32;
        }
        *self.slot(block) as usize - 1
    }

    /// An end is passable whatever the middle of its block holds.
    fn add_end(&mut self, survey: &mut Survey<'_>, block: IVec3) -> usize {
        let number = self.number(survey, block);
        let least = Price { walk: survey.tariff.least_walk, work: survey.tariff.least_work };
        self.labels[number].rate.get_or_insert(least);
        number
    }

    fn new(survey: &mut Survey<'_>, source: IVec3, target: IVec3) -> Self {
        let mut wave = Self::default();
        wave.add_end(survey, target);
        let number = wave.add_end(survey, source);
        wave.labels[number].cost = Price::default();
        wave.open.push(0.0, number as u32);
        wave
    }

    /// Settles one more block, if there is one.
    fn advance(
        &mut self,
        survey: &mut Survey<'_>,
        mut key: impl FnMut(IVec3, Price) -> f64,
    ) -> Option<Label> {
        let own = loop {
            let Some((key, number)) = self.open.pop() else {
                self.frontier = f64::INFINITY;
                return None;
            };
            if !std::mem::replace(&mut self.labels[number as usize].is_settled, true) {
                self.frontier = self.frontier.max(key);
                break self.labels[number as usize];
            }
        };
        survey.notes.effort += 1;
        let (pitch, height) = (f64::from(survey.gauge.pitch), survey.gauge.block_height());
        let plans = [0.0, pitch, pitch * std::f64::consts::SQRT_2];
        let lengths = plans.map(|plan| [plan, (plan * plan + height * height).sqrt()]);
        for offset in SampleBox::new([-1; 3], [1; 3]).points() {
            let (number, axes) =
                (self.number(survey, own.block + offset), offset.xz().length_squared() as usize);
            let (other, length) =
                (&mut self.labels[number], lengths[axes][usize::from(offset.y != 0)]);
            let step = match (own.walk.zip(other.walk), own.rate.zip(other.rate)) {
                _ if other.is_settled => continue,
                // Ground has a block above or below it wherever it slopes, so that height is mostly not walked.
                (Some((a, b)), _) => {
                    Price { walk: plans[axes].midpoint(length) * a.midpoint(b), work: 0.0 }
                }
                (_, Some((a, b))) if axes > 0 => Price {
                    walk: length * a.walk.midpoint(b.walk),
                    work: plans[axes] * a.work.midpoint(b.work),
                },
                _ => continue,
            };
            let cost = Price { walk: own.cost.walk + step.walk, work: own.cost.work + step.work };
            if cost.total() < other.cost.total() {
                other.cost = cost;
                self.open.push(key(other.block, cost), number as u32);
            }
        }
        Some(own)
    }

    /// The least work that the probe's source can reach a block with.
    fn least_work(&mut self, block: IVec3) -> f64 {
        let label = self.slot(block).checked_sub(1).map(|number| self.labels[number as usize]);
        let beyond = if self.frontier.is_finite() { self.frontier } else { 0.0 };
        label.filter(|label| label.is_settled).map_or(beyond, |label| label.cost.work)
    }
}

impl Guide {
    pub(super) fn new(survey: &mut Survey<'_>, ends: &Ends) -> Self {
        let [start, goal] = [ends.start, ends.goal].map(|end| survey.gauge.block_of(end.point));
        Self {
            probe: Wave::new(survey, start, goal),
            is_probing: true,
            probed: 0,
            probed_ground: 0,
            wave: Wave::new(survey, goal, start),
            start,
            goal,
        }
    }

    /// Settles one more block.
    pub(super) fn advance(&mut self, survey: &mut Survey<'_>) {
        if self.is_probing {
            let label = self.probe.advance(survey, |_, cost| cost.work + PROBE_WALKING * cost.walk);
            self.probed += 1;
            self.probed_ground += usize::from(label.is_some_and(|label| label.walk.is_some()));
            self.is_probing = label.is_some_and(|label| label.block != self.goal)
                && self.probed < PROBE_BLOCKS
                && self.probed_ground < OPEN_GROUND;
        } else {
            let (gauge, least_walk) = (survey.gauge, survey.tariff.least_walk);
            self.wave.advance(survey, |block, cost| {
                let line = octile(
                    gauge.block_point(block).with_y(0.0)
                        - gauge.block_point(self.start).with_y(0.0),
                );
                cost.total() + least_walk * line + self.probe.least_work(block)
            });
        }
    }

    /// No plan through a block that is not settled costs less than this, as far as blocks can tell.
    pub(super) fn frontier(&self) -> f64 {
        self.wave.frontier
    }

    pub(super) fn estimate(&mut self, survey: &mut Survey<'_>, block: IVec3) -> Estimate {
        let number = self.wave.number(survey, block);
        let Label { cost, rate, walk, is_settled, .. } = self.wave.labels[number];
        if is_settled {
            return Estimate::Settled(cost);
        }
        if rate.is_none() && walk.is_none() || self.wave.frontier.is_infinite() {
            return Estimate::Unknown;
        }
        let line = |to: IVec3| {
            let offset = survey.gauge.block_point(block) - survey.gauge.block_point(to);
            survey.tariff.least_walk * octile(offset.with_y(0.0))
        };
        let least = self.wave.frontier - line(self.start) - self.probe.least_work(block);
        Estimate::AtLeast(Price { walk: line(self.goal), work: (least - line(self.goal)).max(0.0) })
    }
}

impl Estimate {
    pub(super) fn mean(self, other: Self) -> Self {
        let mean = |a: Price, b: Price| Price {
            walk: a.walk.midpoint(b.walk),
            work: a.work.midpoint(b.work),
        };
        match (self, other) {
            (Self::Unknown, known) | (known, Self::Unknown) => known,
            (Self::Settled(a), Self::Settled(b)) => Self::Settled(mean(a, b)),
            (Self::Settled(a) | Self::AtLeast(a), Self::Settled(b) | Self::AtLeast(b)) => {
                Self::AtLeast(mean(a, b))
            }
        }
    }
}
