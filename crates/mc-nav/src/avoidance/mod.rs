//! Discs that get past each other, on any ground.
//!
//! In a step each disc looks at its neighbours as they were, settles who has the right of way, and chooses a
//! velocity. That can run on any number of threads. Then the discs move one by one, each as far as the others
//! leave room for, so no choice can make them overlap.

#![allow(missing_docs, reason = "only the sibling crate sees these")]

mod arrival;
mod contact;
mod disc;
mod giving_way;
mod manoeuvres;
mod proximity;
mod right_of_way;
mod standing;
mod steering;

use glam::{DVec3, Vec2};
use rayon::prelude::*;

use arrival::Gatherings;
pub use disc::{Build, Disc, Errand, Ground, Role};
use proximity::{MAX_SEEN, Neighbour, Proximity};
pub use standing::{Claim, Standing};

/// How far ahead a disc looks, in seconds.
const HORIZON: f32 = 1.2;
/// Pushed or not, a disc moves at no more than this many times its speed.
const TOP_SPEED: f32 = 1.15;
/// The longest step, and the longest frame that counts in full, in seconds.
const MAX_STEP: f64 = 0.051;
const MAX_FRAME: f64 = 10.0;
/// How many discs one thread plans at a time, and the fewest that are worth sharing among threads.
const BATCH: usize = 256;
const MANY: usize = 2048;

/// The equal steps that a frame is cut into, as their lengths in seconds.
pub fn steps_of(seconds: f64) -> impl Iterator<Item = f64> {
    let count = (seconds.min(MAX_FRAME) / MAX_STEP).ceil();
    // A step of under a microsecond would move nobody, and dividing by it could overflow.
    std::iter::repeat_n(
        seconds.min(MAX_FRAME) / count,
        if seconds < 1e-6 { 0 } else { count as usize },
    )
}

/// The working memory of avoidance, and its clock.
#[derive(Debug, Default)]
pub struct Solver {
    /// The seconds that it has run for.
    pub clock: f64,
    proximity: Proximity,
    gatherings: Gatherings,
    batches: Vec<Batch>,
}

#[derive(Debug, Default)]
struct Batch {
    plans: Vec<Plan>,
    /// For each disc in turn, those that it could touch within the step.
    contacts: Vec<u32>,
    seen: Vec<Neighbour>,
}

/// What a disc has decided.
#[derive(Clone, Copy, Debug, Default)]
struct Plan {
    standing: Standing,
    gait: Vec2,
    /// The velocity that overlaps add.
    push: Vec2,
    has_arrived: bool,
    /// Where its contacts end.
    contacts: u32,
}

/// What one disc decides by.
#[derive(Clone, Copy)]
struct Scene<'a> {
    index: usize,
    disc: &'a Disc,
    seen: &'a [Neighbour],
    discs: &'a [Disc],
    ground: &'a dyn Ground,
    clock: f64,
    seconds: f32,
}

impl<'a> Scene<'a> {
    #[inline]
    fn neighbours(self) -> impl Iterator<Item = (&'a Neighbour, &'a Disc)> + Clone {
        self.seen.iter().map(|seen| (seen, &self.discs[seen.index as usize]))
    }

    fn clearance(&self, direction: Vec2, limit: f32) -> f32 {
        self.ground.clearance(self.index, self.disc, direction.as_dvec2(), limit.into()) as f32
    }

    fn plan(self, gatherings: &Gatherings) -> Plan {
        let has_arrived = arrival::has_arrived(self, gatherings);
        let mut standing = right_of_way::negotiate(self);
        manoeuvres::turn(self, &mut standing);
        let (room, is_idle) = (2.0 * self.disc.build.radius, standing.heading == Vec2::ZERO);
        if let Some(drift) = gatherings
            .drift(self.disc)
            .filter(|&drift| is_idle && self.clearance(drift, room) >= room)
        {
            (standing.heading, standing.course) = (drift, drift);
        }
        let gait = if has_arrived { Vec2::ZERO } else { steering::steer(self, &mut standing) };
        Plan { standing, gait, push: contact::push(self, &standing), has_arrived, contacts: 0 }
    }
}

impl Solver {
    /// Moves the free discs by one of [`steps_of`] a frame.
    pub fn step(
        &mut self,
        discs: &mut [Disc],
        ground: &mut dyn Ground,
        seconds: f64,
        parallel: bool,
    ) {
        self.clock += seconds;
        let seconds = seconds as f32;
        self.proximity.sort(discs, seconds);
        self.gatherings.count(discs);
        self.plan(discs, ground, seconds, parallel);
        for index in 0..discs.len() {
            let plan = &self.batches[index / BATCH].plans[index % BATCH];
            let disc = &mut discs[index];
            (disc.standing, disc.gait, disc.has_arrived) =
                (plan.standing, plan.gait, plan.has_arrived);
            if disc.is_steered() {
                contact::advance(discs, index, plan.push, self.contacts(index), ground, seconds);
            }
        }
    }

    /// Whether the owner of a fixed disc can move it to `position`, a step away, and run into nobody.
    pub fn has_room(&self, discs: &[Disc], index: usize, position: DVec3) -> bool {
        contact::has_room(discs, index, self.contacts(index), position)
    }

    #[inline]
    fn contacts(&self, index: usize) -> &[u32] {
        let (batch, place) = (&self.batches[index / BATCH], index % BATCH);
        let start = place.checked_sub(1).map_or(0, |before| batch.plans[before].contacts);
        &batch.contacts[start as usize..batch.plans[place].contacts as usize]
    }

    fn plan(&mut self, discs: &[Disc], ground: &dyn Ground, seconds: f32, parallel: bool) {
        let Self { clock, proximity, gatherings, batches } = self;
        let new_batch = || Batch {
            plans: Vec::with_capacity(BATCH),
            contacts: Vec::with_capacity(16 * BATCH),
            seen: Vec::with_capacity(MAX_SEEN),
        };
        batches.resize_with(batches.len().max(discs.len().div_ceil(BATCH)), new_batch);
        let plan_batch = |(number, Batch { plans, contacts, seen }): (usize, &mut Batch)| {
            plans.clear();
            contacts.clear();
            for (index, disc) in discs.iter().enumerate().skip(number * BATCH).take(BATCH) {
                let mut plan = Plan::default();
                if disc.role != Role::Absent {
                    proximity.look(discs, index, seconds, seen);
                    let scene = Scene { index, disc, seen, discs, ground, clock: *clock, seconds };
                    contacts.extend(contact::within_reach(scene));
                    if disc.is_steered() {
                        plan = scene.plan(gatherings);
                    } else {
                        plan.standing = Standing::of_fixed(disc);
                    }
                }
                plans.push(Plan { contacts: contacts.len() as u32, ..plan });
            }
        };
        if parallel && discs.len() >= MANY && rayon::current_num_threads() > 1 {
            batches.par_iter_mut().enumerate().for_each(plan_batch);
        } else {
            batches.iter_mut().enumerate().for_each(plan_batch);
        }
    }
}
