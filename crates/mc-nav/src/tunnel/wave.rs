//! A best-first search over the lattice's blocks, which walks where the ground does and prices the rest by samples.

use glam::IVec3;

use super::bricks::Numbers;
use super::price::Price;
use super::queue::Queue;
use super::run::Run;
use super::survey::Survey;

#[derive(Clone, Copy, Debug)]
pub(super) struct Label {
    block: IVec3,
    /// From the source.
    pub(super) cost: Price,
    /// That of one cell of a run through the block, or infinite.
    rate: Price,
    /// That of walking one cell on its ground, or infinite.
    walk: f32,
    /// Whether a run to it may meet something that its rate has missed, such as a thin wall.
    has_limits: bool,
    is_end: bool,
    pub(super) is_settled: bool,
}

#[derive(Debug, Default)]
pub(super) struct Wave {
    labels: Vec<Label>,
    /// One more than the number of each block's label.
    numbers: Numbers,
    open: Queue,
    frontier: f64,
}

const NEVER: Price = Price { walk: f64::INFINITY, work: 0.0 };

impl Label {
    pub(super) fn is_passable(&self) -> bool {
        self.walk.is_finite() || self.rate != NEVER
    }
}

impl Wave {
    pub(super) fn new(survey: &mut Survey<'_>, source: IVec3, target: IVec3) -> Self {
        let mut wave = Self::default();
        let numbers = [source, target].map(|end| wave.number(survey, end));
        // An end can be left or reached whatever the middle of its block holds.
        for number in numbers {
            wave.labels[number].is_end = true;
            if wave.labels[number].rate == NEVER && survey.tariff.least_work.is_finite() {
                wave.labels[number].rate =
                    Price { walk: survey.tariff.least_walk, work: survey.tariff.least_work };
            }
        }
        wave.labels[numbers[0]].cost = Price::default();
        wave.open.push(0.0, numbers[0] as u32);
        wave
    }

    /// The highest key so far, or infinity once there are no more.
    pub(super) fn frontier(&self) -> f64 {
        self.frontier
    }

    pub(super) fn label(&mut self, survey: &mut Survey<'_>, block: IVec3) -> Label {
        let number = self.number(survey, block);
        self.labels[number]
    }

    fn settled(&mut self, block: IVec3) -> Option<&Label> {
        let number = self.numbers.at(block).checked_sub(1)?;
        Some(&self.labels[number as usize]).filter(|label| label.is_settled)
    }

    pub(super) fn is_settled(&mut self, block: IVec3) -> bool {
        self.settled(block).is_some()
    }

    /// The least work that a block can be reached with, if the keys have been the work.
    pub(super) fn least_work(&mut self, block: IVec3) -> f64 {
        let beyond = if self.frontier.is_finite() { self.frontier } else { 0.0 };
        self.settled(block).map_or(beyond, |label| label.cost.work)
    }

    #[inline]
    fn number(&mut self, survey: &mut Survey<'_>, block: IVec3) -> usize {
        match *self.numbers.at(block) {
            0 => self.add(survey, block),
            number => number as usize - 1,
        }
    }

    #[inline(never)]
    fn add(&mut self, survey: &mut Survey<'_>, block: IVec3) -> usize {
        let walk = survey.walk_cost_in(block).unwrap_or(f64::INFINITY) as f32;
        let rate = survey.rate_at(survey.gauge.block_point(block)).unwrap_or(NEVER);
        let has_limits = survey.has_limits(block);
        self.labels.push(Label {
            block,
            cost: NEVER,
            rate,
            walk,
            has_limits,
            is_end: false,
            is_settled: false,
        });
        *self.numbers.at(block) = self.labels.len() as u32;
        self.labels.len() - 1
    }

    /// Gives every open block a new key.
    pub(super) fn requeue(&mut self, mut key: impl FnMut(IVec3, Price) -> f64) {
        self.open = Queue::default();
        for (number, label) in (0..).zip(&self.labels) {
            if !label.is_settled && label.cost != NEVER {
                self.open.push(key(label.block, label.cost), number);
            }
        }
    }

    /// Settles one more block, if there is one, and says whether that has ground.
    pub(super) fn advance(
        &mut self,
        survey: &mut Survey<'_>,
        mut key: impl FnMut(IVec3, Price) -> f64,
    ) -> Option<bool> {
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
        let has_ground = own.walk.is_finite();
        survey.notes.effort += 1 + usize::from(has_ground);
        let ways = if has_ground { survey.ways_out(own.block) } else { 0 };
        let gauge = survey.gauge;
        let (pitch, height) = (f64::from(gauge.pitch), gauge.block_height());
        let plans = [0.0, pitch, pitch * std::f64::consts::SQRT_2];
        let ramps = plans.map(|plan| (plan * plan + height * height).sqrt());
        for way in 0..27 {
            let offset = IVec3::new(way % 3, way / 3 % 3, way / 9) - 1;
            let (number, axes) = (
                self.number(survey, own.block + offset),
                (offset.x.abs() + offset.z.abs()) as usize,
            );
            let (other, plan) = (&mut self.labels[number], plans[axes]);
            let length = if offset.y == 0 { plan } else { ramps[axes] };
            let is_walk = ways >> way & 1 == 1;
            let step = if is_walk {
                // Ground has a block above or below it wherever it slopes, so that height is partly not walked.
                Price { walk: (plan + length) * f64::from(own.walk + other.walk) / 4.0, work: 0.0 }
            } else if axes > 0 {
                Price {
                    walk: length * (own.rate.walk + other.rate.walk) / 2.0,
                    work: plan * (own.rate.work + other.rate.work) / 2.0,
                }
            } else {
                continue;
            };
            let cost = Price { walk: own.cost.walk + step.walk, work: own.cost.work + step.work };
            let is_doubtful =
                !is_walk && (own.has_limits || other.has_limits) && !own.is_end && !other.is_end;
            let run = || Run::new(gauge.block_point(own.block), gauge.block_point(other.block));
            if cost.total() < other.cost.total()
                && !other.is_settled
                && (!is_doubtful || survey.is_clear(&run()))
            {
                other.cost = cost;
                self.open.push(key(other.block, cost), number as u32);
            }
        }
        Some(has_ground)
    }
}
