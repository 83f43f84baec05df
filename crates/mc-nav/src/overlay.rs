//! A small graph over a large one, for long routes: HPA* (Botea, Müller and Schaeffer, 2004).
//!
//! The plan is cut into square clusters, and a few of the ways from each into the next are its gates. A
//! cluster keeps the cost between every two of its gates as a matrix, as in Customizable Route Planning
//! (Delling, Goldberg, Pajor and Werneck, 2011). `P` names a place in the large graph.

use std::sync::Arc;

use glam::{DVec2, IVec2};
use rustc_hash::FxHashMap;

use crate::open_list::OpenList;

const NONE: u32 = u32::MAX;

/// One side of a way between two clusters. The other cluster has the other side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gate<P> {
    /// Where it is in its own cluster.
    pub place: P,
    /// Where it leads.
    pub far_place: P,
    /// The cluster that it leads to.
    pub far_cluster: IVec2,
    /// Where `far_place` is in plan.
    pub beyond: DVec2,
    /// What going out by it costs: infinite if it only leads in.
    pub toll: f32,
}

/// A square of the plan, at every height.
#[derive(Debug)]
pub struct Cluster<P> {
    /// Its coordinates, counted in clusters.
    pub key: IVec2,
    /// In an order that depends only on the ground, so that equal graphs give equal routes.
    pub gates: Vec<Gate<P>>,
    /// A row for each gate, of the costs from it to each gate within the cluster.
    pub costs: Vec<f32>,
    /// That of its cheapest ground.
    pub least_rate: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct GateIndex {
    cluster: u32,
    gate: u32,
}

const NO_GATE: GateIndex = GateIndex { cluster: NONE, gate: NONE };

#[derive(Clone, Debug)]
struct Entry<P> {
    cluster: Arc<Cluster<P>>,
    /// The other side of each gate.
    others: Arc<[GateIndex]>,
}

/// The clusters that have gates. A clone shares them.
#[derive(Clone, Debug)]
pub struct Overlay<P> {
    entries: Vec<Entry<P>>,
    numbers: FxHashMap<IVec2, u32>,
    free: Vec<u32>,
}

impl<P> Default for Overlay<P> {
    fn default() -> Self {
        Self { entries: Vec::new(), numbers: FxHashMap::default(), free: Vec::new() }
    }
}

impl<P: PartialEq> Overlay<P> {
    /// The gates of a cluster.
    pub fn gates(&self, key: IVec2) -> &[Gate<P>] {
        self.numbers.get(&key).map_or(&[], |&number| &self.entries[number as usize].cluster.gates)
    }

    /// That of the cheapest ground in a cluster that has gates.
    pub fn least_rate(&self, key: IVec2) -> f64 {
        self.entries[self.numbers[&key] as usize].cluster.least_rate
    }

    /// Puts clusters in place of those with the same keys. Both sides of a gate must come or go together.
    pub fn replace(&mut self, clusters: impl IntoIterator<Item = Cluster<P>>) {
        let mut affected = Vec::new();
        for cluster in clusters {
            let (key, is_empty) = (cluster.key, cluster.gates.is_empty());
            affected.extend(cluster.gates.iter().map(|gate| gate.far_cluster).chain([key]));
            self.free.extend(self.numbers.remove(&key));
            if !is_empty {
                let entry = Entry { cluster: Arc::new(cluster), others: Arc::default() };
                let number = self.free.pop().unwrap_or(self.entries.len() as u32);
                match self.entries.get_mut(number as usize) {
                    Some(old) => *old = entry,
                    None => self.entries.push(entry),
                }
                self.numbers.insert(key, number);
            }
        }
        affected.sort_unstable_by_key(IVec2::to_array);
        affected.dedup();
        for key in affected {
            if let Some(&number) = self.numbers.get(&key) {
                let others = self.gates(key).iter().map(|gate| self.other_side(gate)).collect();
                self.entries[number as usize].others = others;
            }
        }
    }

    fn other_side(&self, gate: &Gate<P>) -> GateIndex {
        let is_it =
            |other: &Gate<P>| other.place == gate.far_place && other.far_place == gate.place;
        let found = self.gates(gate.far_cluster).iter().position(is_it);
        debug_assert!(found.is_some(), "a gate has only one side");
        found.map_or(NO_GATE, |found| GateIndex {
            cluster: self.numbers[&gate.far_cluster],
            gate: found as u32,
        })
    }
}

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

/// A* over an [`Overlay`]. A node is a gate as a way out.
#[derive(Debug, Default)]
pub struct GateSearch {
    /// The start, which is filled in before [`begin`](Self::begin).
    pub start: Terminus,
    /// The goal, likewise.
    pub goal: Terminus,
    /// Where each cluster's gates are in `costs` and `parents`, once it has been entered.
    firsts: Vec<u32>,
    costs: Vec<f32>,
    /// The way out of the cluster before.
    parents: Vec<GateIndex>,
    queue: OpenList<(GateIndex, f32)>,
    keys_per_cost: f32,
    /// The cheapest route so far, and its last gate.
    best: f32,
    last: Option<GateIndex>,
    /// The least and the greatest key of the clusters that it has read.
    explored: [IVec2; 2],
}

impl GateSearch {
    /// Starts again. Costs that differ by less than `grain` may be taken in either order.
    pub fn begin<P>(&mut self, overlay: &Overlay<P>, grain: f32, estimate: impl Fn(DVec2) -> f32) {
        self.firsts.clear();
        self.costs.clear();
        self.parents.clear();
        self.queue.clear();
        (self.keys_per_cost, self.best, self.last) = (grain.recip(), f32::INFINITY, None);
        self.explored = [self.goal.cluster; 2];
        if let Some(&cluster) = overlay.numbers.get(&self.start.cluster) {
            let row = std::mem::take(&mut self.start.costs);
            let entrance = GateIndex { cluster, gate: NONE };
            self.enter(overlay, Arrival { by: NO_GATE, entrance, cost: 0.0 }, &row, &estimate);
            self.start.costs = row;
        }
    }

    /// Expands up to `allowed` gates, and says how many it did. `estimate` gives the least that the
    /// rest of the route can cost from a point.
    pub fn run<P>(
        &mut self,
        overlay: &Overlay<P>,
        allowed: usize,
        estimate: impl Fn(DVec2) -> f32,
    ) -> (Outcome, usize) {
        let mut expanded = 0;
        while expanded < allowed {
            let may_improve = |(key, _): &(u64, _)| *key as f32 <= self.best * self.keys_per_cost;
            let Some((_, (exit, cost))) = self.queue.pop().filter(may_improve) else {
                let outcome = self.last.map_or(Outcome::Exhausted, |_| Outcome::Arrived);
                return (outcome, expanded);
            };
            if cost > self.costs[self.state(exit)] {
                continue;
            }
            expanded += 1;
            let own = &overlay.entries[exit.cluster as usize];
            let entrance = own.others[exit.gate as usize];
            let Some(Entry { cluster, .. }) = overlay.entries.get(entrance.cluster as usize) else {
                continue;
            };
            let (cost, gate) =
                (cost + own.cluster.gates[exit.gate as usize].toll, entrance.gate as usize);
            if cluster.key == self.goal.cluster && cost + self.goal.costs[gate] < self.best {
                (self.best, self.last) = (cost + self.goal.costs[gate], Some(exit));
            }
            let row = &cluster.costs[gate * cluster.gates.len()..][..cluster.gates.len()];
            self.enter(overlay, Arrival { by: exit, entrance, cost }, row, &estimate);
        }
        (Outcome::Paused, expanded)
    }

    fn state(&self, index: GateIndex) -> usize {
        (self.firsts[index.cluster as usize] + index.gate) as usize
    }

    /// Offers each of a cluster's gates the arrival's cost plus its own in `row`.
    #[inline]
    fn enter<P>(
        &mut self,
        overlay: &Overlay<P>,
        Arrival { by, entrance, cost }: Arrival,
        row: &[f32],
        estimate: &impl Fn(DVec2) -> f32,
    ) {
        let (number, cluster) =
            (entrance.cluster as usize, &overlay.entries[entrance.cluster as usize].cluster);
        if self.firsts.get(number).is_none_or(|&first| first == NONE) {
            self.firsts.resize(self.firsts.len().max(number + 1), NONE);
            self.firsts[number] = self.costs.len() as u32;
            self.costs.resize(self.costs.len() + row.len(), f32::INFINITY);
            self.parents.resize(self.costs.len(), NO_GATE);
            self.explored = [self.explored[0].min(cluster.key), self.explored[1].max(cluster.key)];
        }
        let first = self.firsts[number] as usize;
        for (start, row) in (0..).step_by(32).zip(row.chunks(32)) {
            // Most offers are refused, which is found for all at once.
            let known = &mut self.costs[first + start..][..row.len()];
            let pairs = row.iter().zip(&*known).enumerate();
            let mut gains = pairs.fold(0_u32, |gains, (index, (leg, known))| {
                gains | u32::from(cost + leg < *known) << index
            });
            while gains != 0 {
                let index = gains.trailing_zeros() as usize;
                gains &= gains - 1;
                let exit = GateIndex { gate: (start + index) as u32, ..entrance };
                (known[index], self.parents[first + start + index]) = (cost + row[index], by);
                let gate = &cluster.gates[start + index];
                let promise = known[index] + gate.toll + estimate(gate.beyond);
                // Going straight back out gains nothing.
                if promise < self.best && exit != entrance {
                    self.queue.push((promise * self.keys_per_cost) as u64, (exit, known[index]));
                }
            }
        }
    }

    /// The gates that the route leaves its clusters by, last first.
    pub fn route<'a, P>(&'a self, overlay: &'a Overlay<P>) -> impl Iterator<Item = &'a Gate<P>> {
        let before = |&exit: &GateIndex| {
            Some(self.parents[self.state(exit)]).filter(|&parent| parent != NO_GATE)
        };
        std::iter::successors(self.last, before)
            .map(|exit| &overlay.entries[exit.cluster as usize].cluster.gates[exit.gate as usize])
    }

    /// The least and the greatest key of the clusters that it has read.
    pub fn explored(&self) -> [IVec2; 2] {
        self.explored
    }
}

/// A way into a cluster, and what it cost.
#[derive(Clone, Copy)]
struct Arrival {
    by: GateIndex,
    entrance: GateIndex,
    cost: f32,
}
