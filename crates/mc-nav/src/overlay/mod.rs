//! A small graph over a large one, for long routes: HPA* (Botea, Müller and Schaeffer, 2004).
//!
//! The plan is cut into square clusters, and a few of the ways from each into the next are its gates. A
//! cluster keeps the cost between every two of its gates as a matrix, as in Customizable Route Planning
//! (Delling, Goldberg, Pajor and Werneck, 2011). `P` names a place in the large graph.

mod search;

use std::sync::Arc;

use glam::{DVec2, IVec2, Vec4};
use rustc_hash::FxHashMap;

pub use search::{GateSearch, Outcome, Terminus};

const NONE: u32 = u32::MAX;

/// Which way a search follows the ways that it meets.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    /// The ways out of each place, and costs from the source.
    Forwards,
    /// The ways into each place, and costs to the source.
    Backwards,
}

/// Gathers the crossings of a seam, in order along it, into runs that can share gates. Each joins the
/// latest run whose last crossing it `follows`, so storeys make runs of their own.
pub fn runs<C>(crossings: Vec<C>, follows: impl Fn(&C, &C) -> bool) -> Vec<Vec<C>> {
    let mut runs: Vec<Vec<C>> = Vec::new();
    for next in crossings {
        match runs.iter_mut().rev().find(|run| follows(&run[run.len() - 1], &next)) {
            Some(run) => run.push(next),
            None => runs.push(vec![next]),
        }
    }
    runs
}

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

/// What a search needs of a gate at once.
#[derive(Clone, Copy, Debug)]
struct Exit {
    /// Its other side.
    entrance: GateIndex,
    toll: f32,
}

/// A [`Cluster`] as it is kept.
#[derive(Clone, Debug)]
struct Entry<P> {
    key: IVec2,
    gates: Arc<[Gate<P>]>,
    exits: Arc<[Exit]>,
    /// Each row is a whole number of sets of four.
    costs: Arc<[Vec4]>,
    least_rate: f64,
}

impl<P> Entry<P> {
    /// The sets in a row.
    fn width(&self) -> usize {
        self.gates.len().div_ceil(4)
    }
}

/// Fills the last set up with infinity.
fn in_fours(costs: &[f32]) -> impl Iterator<Item = Vec4> {
    costs
        .chunks(4)
        .map(|set| std::array::from_fn(|lane| *set.get(lane).unwrap_or(&f32::INFINITY)).into())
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
        self.numbers.get(&key).map_or(&[], |&number| &self.entries[number as usize].gates)
    }

    /// That of the cheapest ground in a cluster that has gates.
    pub fn least_rate(&self, key: IVec2) -> f64 {
        self.entries[self.numbers[&key] as usize].least_rate
    }

    /// Puts clusters in place of those with the same keys. Both sides of a gate must come or go together.
    pub fn replace(&mut self, clusters: impl IntoIterator<Item = Cluster<P>>) {
        let mut affected = Vec::new();
        for Cluster { key, gates, costs, least_rate } in clusters {
            affected.extend(gates.iter().map(|gate| gate.far_cluster).chain([key]));
            self.free.extend(self.numbers.remove(&key));
            if !gates.is_empty() {
                let costs = costs.chunks(gates.len()).flat_map(in_fours).collect();
                let entry =
                    Entry { key, gates: gates.into(), exits: Arc::default(), costs, least_rate };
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
                let exit =
                    |gate: &Gate<P>| Exit { entrance: self.other_side(gate), toll: gate.toll };
                self.entries[number as usize].exits = self.gates(key).iter().map(exit).collect();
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
