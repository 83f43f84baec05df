//! A* over the gates. The open list holds clusters, each under its best gate, so that the rest of the
//! work is SIMD over a row of the matrix.

use glam::{DVec2, IVec2, Vec4};

use super::{Entry, Gate, GateIndex, NO_GATE, NONE, Overlay};
use crate::open_list::OpenList;

/// Why a search stopped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outcome {
    /// It has the route.
    Arrived,
    /// There is none.
    Exhausted,
    /// It has done as much as it was allowed to.
    Paused,
}

/// An end of a route: its cluster, and the costs between it and each of that cluster's gates.
#[derive(Debug, Default)]
pub struct Terminus {
    /// The cluster's key.
    pub cluster: IVec2,
    /// To the gates for a start, and from them for a goal.
    pub costs: Vec<f32>,
}

/// What is known of four gates, as ways out.
#[derive(Clone, Copy, Debug)]
struct Set {
    /// Of getting to each.
    costs: Vec4,
    /// The least that the rest of a route can cost.
    estimates: Vec4,
    /// The sum of the two, or infinity for a gate that has been expanded at that cost.
    promises: Vec4,
    /// The bits of a number in the trail.
    parents: Vec4,
}

/// What is known of a cluster.
#[derive(Clone, Copy, Debug)]
struct Visit {
    /// Where its sets are, once it has been entered.
    first: u32,
    /// The least of its promises, which it is queued under.
    promise: f32,
}

const UNVISITED: Visit = Visit { first: NONE, promise: f32::INFINITY };

/// A gate that has been expanded, and the number of the one before it.
#[derive(Clone, Copy, Debug)]
struct Step {
    exit: GateIndex,
    parent: u32,
}

/// A* over an [`Overlay`]. A node is a gate as a way out.
#[derive(Debug, Default)]
pub struct GateSearch {
    /// The start, which is filled in before [`begin`](Self::begin).
    pub start: Terminus,
    /// The goal, likewise.
    pub goal: Terminus,
    visits: Vec<Visit>,
    sets: Vec<Set>,
    trail: Vec<Step>,
    queue: OpenList<(u32, f32)>,
    keys_per_cost: f32,
    /// The cheapest route so far, and its last step.
    best: f32,
    last: u32,
    explored: [IVec2; 2],
}

impl GateSearch {
    /// Starts again. Costs that differ by less than `grain` may be taken in either order. `estimate` gives
    /// the least that the rest of the route can cost from a point.
    pub fn begin<P>(&mut self, overlay: &Overlay<P>, grain: f32, estimate: impl Fn(DVec2) -> f32) {
        self.visits.clear();
        self.visits.resize(overlay.entries.len(), UNVISITED);
        self.sets.clear();
        self.trail.clear();
        self.queue.clear();
        (self.keys_per_cost, self.best, self.last) = (grain.recip(), f32::INFINITY, NONE);
        self.explored = [self.goal.cluster; 2];
        if let Some(&cluster) = overlay.numbers.get(&self.start.cluster) {
            let first = self.visit(cluster, &overlay.entries[cluster as usize], estimate);
            for (set, costs) in
                self.sets[first..].iter_mut().zip(super::in_fours(&self.start.costs))
            {
                (set.costs, set.promises) = (costs, costs + set.estimates);
            }
            self.requeue(cluster, self.sets.len() - first);
        }
    }

    /// Expands up to `allowed` gates, and says how many it did.
    pub fn run<P>(
        &mut self,
        overlay: &Overlay<P>,
        allowed: usize,
        estimate: impl Fn(DVec2) -> f32,
    ) -> (Outcome, usize) {
        self.visits.resize(overlay.entries.len().max(self.visits.len()), UNVISITED);
        let mut expanded = 0;
        while expanded < allowed {
            let may_improve = |(key, _): &(u64, _)| *key as f32 <= self.best * self.keys_per_cost;
            let Some((_, (cluster, promise))) = self.queue.pop().filter(may_improve) else {
                return (
                    if self.last == NONE { Outcome::Exhausted } else { Outcome::Arrived },
                    expanded,
                );
            };
            if promise == self.visits[cluster as usize].promise {
                expanded += 1;
                self.expand(overlay, cluster, &estimate);
            }
        }
        (Outcome::Paused, expanded)
    }

    /// Goes out by a cluster's most promising gate, and offers a cost to each gate of the cluster beyond.
    #[inline]
    fn expand<P>(&mut self, overlay: &Overlay<P>, cluster: u32, estimate: impl Fn(DVec2) -> f32) {
        let (own, Visit { first, promise }) =
            (&overlay.entries[cluster as usize], self.visits[cluster as usize]);
        let sets = &mut self.sets[first as usize..][..own.width()];
        let matches = sets.iter().map(|set| set.promises.cmpeq(Vec4::splat(promise)).bitmask());
        let (index, mask) = matches
            .enumerate()
            .find(|&(_, mask)| mask != 0)
            .expect("a cluster's promise is a gate's");
        let (set, lane) = (&mut sets[index], mask.trailing_zeros() as usize);
        let (exit, step) =
            (GateIndex { cluster, gate: (4 * index + lane) as u32 }, self.trail.len() as u32);
        let super::Exit { entrance, toll } = own.exits[exit.gate as usize];
        let cost = set.costs[lane] + toll;
        self.trail.push(Step { exit, parent: set.parents[lane].to_bits() });
        set.promises = without(set.promises, lane);
        self.visits[cluster as usize].promise = f32::INFINITY;
        self.requeue(cluster, own.width());
        if entrance == NO_GATE {
            return;
        }

        let (far, gate) = (&overlay.entries[entrance.cluster as usize], entrance.gate as usize);
        if far.key == self.goal.cluster && cost + self.goal.costs[gate] < self.best {
            (self.best, self.last) = (cost + self.goal.costs[gate], step);
        }
        let first = self.visit(entrance.cluster, far, estimate);
        let (sets, parent) =
            (&mut self.sets[first..][..far.width()], Vec4::splat(f32::from_bits(step)));
        // Going straight back out gains nothing.
        let back = &mut sets[gate / 4];
        if cost < back.costs[gate % 4] {
            (back.costs[gate % 4], back.promises) = (cost, without(back.promises, gate % 4));
        }
        for (set, &legs) in sets.iter_mut().zip(&far.costs[gate * far.width()..]) {
            let offered = legs + cost;
            let gains = offered.cmplt(set.costs);
            set.costs = offered.min(set.costs);
            set.promises = Vec4::select(gains, offered + set.estimates, set.promises);
            set.parents = Vec4::select(gains, parent, set.parents);
        }
        self.requeue(entrance.cluster, far.width());
    }

    /// Queues a cluster under its least promise, if that has changed.
    #[inline(always)]
    fn requeue(&mut self, cluster: u32, width: usize) {
        let visit = &mut self.visits[cluster as usize];
        let sets = &self.sets[visit.first as usize..][..width];
        let promise =
            sets.iter().fold(Vec4::INFINITY, |least, set| least.min(set.promises)).min_element();
        if std::mem::replace(&mut visit.promise, promise) != promise && promise < self.best {
            self.queue.push((promise * self.keys_per_cost) as u64, (cluster, promise));
        }
    }

    /// Where a cluster's sets are.
    #[inline(always)]
    fn visit<P>(
        &mut self,
        number: u32,
        entry: &Entry<P>,
        estimate: impl Fn(DVec2) -> f32,
    ) -> usize {
        let visit = &mut self.visits[number as usize];
        if visit.first == NONE {
            visit.first = self.sets.len() as u32;
            self.sets.extend(entry.gates.chunks(4).map(|gates| {
                let of = |lane: usize| {
                    gates.get(lane).map_or(f32::INFINITY, |gate| gate.toll + estimate(gate.beyond))
                };
                let (costs, parents) = (Vec4::INFINITY, Vec4::splat(f32::from_bits(NONE)));
                Set { costs, estimates: std::array::from_fn(of).into(), promises: costs, parents }
            }));
            self.explored = [self.explored[0].min(entry.key), self.explored[1].max(entry.key)];
        }
        visit.first as usize
    }

    /// The gates that the route leaves its clusters by, last first.
    pub fn route<'a, P>(&'a self, overlay: &'a Overlay<P>) -> impl Iterator<Item = &'a Gate<P>> {
        let step = |number: u32| self.trail.get(number as usize);
        std::iter::successors(step(self.last), move |last| step(last.parent)).map(
            |Step { exit, .. }| &overlay.entries[exit.cluster as usize].gates[exit.gate as usize],
        )
    }

    /// The least and the greatest key of the clusters that it has read.
    pub fn explored(&self) -> [IVec2; 2] {
        self.explored
    }
}

/// With infinity in one lane. Writing to the lane itself would stall the next load of all four.
#[inline(always)]
fn without(promises: Vec4, lane: usize) -> Vec4 {
    Vec4::select(
        Vec4::new(0.0, 1.0, 2.0, 3.0).cmpeq(Vec4::splat(lane as f32)),
        Vec4::INFINITY,
        promises,
    )
}
