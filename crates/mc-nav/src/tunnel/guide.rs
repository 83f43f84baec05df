//! The search's estimate: the cost to the goal over coarse blocks, with no headings.
//!
//! A straight line priced as a walk says nothing about rock, where a metre costs ten times that. So a search
//! over blocks runs back from the goal, and is resumed whenever a block that it has yet to settle is asked for:
//! Reverse Resumable A* (D. Silver, "Cooperative Pathfinding", 2005). A smaller probe spreads from the start
//! meanwhile, and tells it how much work getting out of there must take.

use glam::{DVec3, IVec3, Vec3Swizzles};

use super::moves::Ends;
use super::price::Price;
use super::survey::Survey;
use super::wave::Wave;

/// The probe's first round has this many blocks. It doubles whenever the main wave has outgrown it.
const FIRST_PROBE: usize = 256;
/// A block of ground counts as this many, since open ground is wide and adds nothing to the probe's bound.
const GROUND_BLOCKS: usize = 32;
/// The probe goes by work. This much of the walking breaks ties, so that it spreads evenly.
const PROBE_WALKING: f64 = 1e-4;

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
    wave: Wave,
    probe: Wave,
    /// How many blocks each has settled.
    settled: usize,
    probed: usize,
    /// The size at which the probe's present round ends, or its last one did.
    round: usize,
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

/// The least that a walk between two blocks costs.
fn least_walk(survey: &Survey<'_>) -> impl Fn(IVec3, IVec3) -> f64 + use<> {
    let cost = survey.tariff.least_walk * f64::from(survey.gauge.pitch);
    move |from, to| cost * octile((to - from).with_y(0).as_dvec3())
}

impl Guide {
    pub(super) fn new(survey: &mut Survey<'_>, ends: &Ends) -> Self {
        let [start, goal] = [ends.start, ends.goal].map(|end| survey.gauge.block_of(end.point));
        let (wave, probe) = (Wave::new(survey, goal, start), Wave::new(survey, start, goal));
        Self { wave, probe, settled: 0, probed: 0, round: FIRST_PROBE, start, goal }
    }

    /// Settles one more block.
    pub(super) fn advance(&mut self, survey: &mut Survey<'_>) {
        let (walk, is_probing) = (least_walk(survey), self.probed < self.round);
        if is_probing {
            let has_ground =
                self.probe.advance(survey, |_, cost| cost.work + PROBE_WALKING * cost.walk);
            self.probed = has_ground
                .map_or(usize::MAX, |has| self.probed + if has { GROUND_BLOCKS } else { 1 });
        }
        let key = |block, cost: Price| {
            cost.total() + walk(block, self.start) + self.probe.least_work(block)
        };
        if !is_probing {
            self.wave.advance(survey, key);
            self.settled += 1;
            if self.settled > self.round && !self.wave.is_settled(self.start) {
                self.round *= 2;
            }
        } else if self.probed >= self.round {
            self.wave.requeue(key);
        }
    }

    /// No plan through a block that is not settled costs less than this, as far as blocks can tell.
    pub(super) fn frontier(&self) -> f64 {
        self.wave.frontier()
    }

    pub(super) fn estimate(&mut self, survey: &mut Survey<'_>, block: IVec3) -> Estimate {
        let label = self.wave.label(survey, block);
        if label.is_settled {
            return Estimate::Settled(label.cost);
        }
        if !label.is_passable() || self.frontier().is_infinite() {
            return Estimate::Unknown;
        }
        let [behind, ahead] = [self.start, self.goal].map(|end| least_walk(survey)(block, end));
        let least = self.frontier() - behind - self.probe.least_work(block);
        Estimate::AtLeast(Price { walk: ahead, work: (least - ahead).max(0.0) })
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
