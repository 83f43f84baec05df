//! Landmarks: a heuristic that knows about walls, and is repaired after edits.
//!
//! A. Goldberg and C. Harrelson, "Computing the Shortest Path: A* Search Meets Graph Theory"
//! (2005). Each node has a *potential* for each landmark, which starts as its distance from it with
//! one-way moves taken both ways. All that a search needs is that no move changes a potential by
//! more than its cost. Removing a move cannot break that. Adding one can, and lowering the higher
//! end, then whatever that leaves too high, restores it.

use std::cmp::Reverse;

use crate::graph::{Graph, Id, extend_to};
use crate::open_list::OpenList;

const COUNT: usize = 16;
const CANDIDATES: usize = 40;
const TRIAL_ROUTES: u64 = 1024;
/// The potential of a node that no landmark reaches.
const FAR: i32 = 1 << 30;
/// Each of the largest connected parts gets its own landmarks, with potentials that start this
/// much above those of the next larger. When two are joined, only the smaller is rewritten.
const TIER: i32 = 1 << 27;

/// A node's potentials, in one cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Potentials([i32; COUNT]);

impl Potentials {
    const UNREACHED: Self = Self([FAR; COUNT]);

    /// The least that a route between the two nodes costs.
    #[inline(always)]
    pub(crate) fn bound(&self, other: &Self) -> u32 {
        let mut most = 0;
        for (a, b) in self.0.iter().zip(&other.0) {
            most = most.max((a - b).abs());
        }
        most as u32
    }

    /// Lowers each potential to at most `cost` above the source's.
    #[inline(always)]
    fn relax(&mut self, source: &Self, cost: u32) {
        for (own, source) in self.0.iter_mut().zip(&source.0) {
            *own = (source + cost as i32).min(*own);
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Landmarks {
    pub(crate) potentials: Vec<Potentials>,
    queue: OpenList<Id>,
}

/// Visits each node that has a move to or from `id`, perhaps twice.
#[inline(always)]
fn for_each_neighbour(graph: &Graph, id: Id, mut visit: impl FnMut(Id, u32)) {
    if graph.rules.is_uniform {
        graph.for_each_move::<true>(id, |step| visit(step.to, step.cost));
    } else {
        graph.for_each_move::<false>(id, |step| visit(step.to, step.cost));
    }
    if graph.is_lopsided(id) {
        graph.for_each_source(id, visit);
    }
}

impl Landmarks {
    /// Tries candidates that are each the node farthest from those before, and keeps the ones that
    /// best bound a sample of routes. The farthest nodes alone are often the ends of caves that
    /// open in the middle of the map, which make poor landmarks.
    pub(crate) fn new(graph: &Graph) -> Self {
        let mut landmarks = Self::default();
        extend_to(&mut landmarks.potentials, graph.id_limit(), Potentials::UNREACHED);
        let mut distances = vec![FAR; graph.id_limit()];
        for (base, members) in (0..FAR).step_by(TIER as usize).zip(connected_parts(graph)) {
            // Breadth-first order ends far from where it began.
            let mut next = members[members.len() - 1];
            let mut nearest = vec![FAR; members.len()];
            let mut trial = Trial::new(&members);
            for _ in 0..CANDIDATES {
                members.iter().for_each(|&id| distances[id as usize] = FAR);
                distances[next as usize] = base;
                landmarks.queue.clear();
                landmarks.queue.push(base as u64, next);
                lower(graph, &mut landmarks.queue, &mut distances[..], |distances, id| {
                    &mut distances[id as usize]
                });
                if let Some(slot) = trial.admit(&distances) {
                    members.iter().for_each(|&id| {
                        landmarks.potentials[id as usize].0[slot] = distances[id as usize]
                    });
                }
                let mut farthest = -1;
                for (&id, nearest) in members.iter().zip(&mut nearest) {
                    *nearest = distances[id as usize].min(*nearest);
                    (farthest, next) =
                        if *nearest > farthest { (*nearest, id) } else { (farthest, next) };
                }
            }
        }
        landmarks
    }

    /// Restores the potentials' promise after `born` were added and `relinked` got new moves or costs.
    pub(crate) fn repair(
        &mut self,
        graph: &Graph,
        born: &[Id],
        relinked: impl Iterator<Item = Id>,
    ) {
        let potentials = &mut self.potentials;
        extend_to(potentials, graph.id_limit(), Potentials::UNREACHED);
        born.iter().for_each(|&id| potentials[id as usize] = Potentials::UNREACHED);

        // Both ends of every new move were relinked, so each need only look to its own potentials.
        let mut lowered = Vec::new();
        for id in relinked {
            let mut own = potentials[id as usize];
            for_each_neighbour(graph, id, |other, cost| {
                own.relax(&potentials[other as usize], cost)
            });
            let before = std::mem::replace(&mut potentials[id as usize], own);
            lowered.extend(
                (0..COUNT).filter(|&slot| own.0[slot] < before.0[slot]).map(|slot| (slot, id)),
            );
        }
        lowered.sort_unstable();
        for seeds in lowered.chunk_by(|a, b| a.0 == b.0) {
            let slot = seeds[0].0 % COUNT;
            self.queue.clear();
            seeds
                .iter()
                .for_each(|&(_, id)| self.queue.push(potentials[id as usize].0[slot] as u64, id));
            lower(graph, &mut self.queue, &mut potentials[..], |potentials, id| {
                &mut potentials[id as usize].0[slot]
            });
        }
    }
}

/// A fixed sample of routes, and the bound that each landmark so far gives for each.
struct Trial {
    routes: Vec<[Id; 2]>,
    bounds: Vec<Vec<u32>>,
}

impl Trial {
    fn new(members: &[Id]) -> Self {
        // Multiples of two irrational fractions, which cover the pairs evenly.
        let pick = |index: u64, fraction: u64| {
            members[(((index.wrapping_mul(fraction) >> 32) * members.len() as u64) >> 32) as usize]
        };
        let routes = (1..=TRIAL_ROUTES).map(|index| {
            [0xC13F_A9A9_02A6_328F, 0x91E1_0DA5_C79E_7B1C].map(|fraction| pick(index, fraction))
        });
        Self { routes: routes.collect(), bounds: Vec::new() }
    }

    /// The slot for a landmark with these distances, unless it is the one that would be missed least.
    fn admit(&mut self, distances: &[i32]) -> Option<usize> {
        self.bounds.push(
            self.routes
                .iter()
                .map(|&[a, b]| distances[a as usize].abs_diff(distances[b as usize]))
                .collect(),
        );
        if self.bounds.len() <= COUNT {
            return Some(self.bounds.len() - 1);
        }
        let mut worth = [0; COUNT + 1];
        for route in 0..self.routes.len() {
            let mut ranking: [(u32, usize); COUNT + 1] =
                std::array::from_fn(|slot| (self.bounds[slot][route], slot));
            ranking.sort_unstable();
            worth[ranking[COUNT].1] += u64::from(ranking[COUNT].0 - ranking[COUNT - 1].0);
        }
        let weakest = (0..=COUNT).rev().min_by_key(|&slot| worth[slot])?;
        self.bounds.swap_remove(weakest);
        (weakest < COUNT).then_some(weakest)
    }
}

/// Dijkstra's algorithm from the queued nodes, which stops wherever it lowers nothing.
fn lower<T: ?Sized>(
    graph: &Graph,
    queue: &mut OpenList<Id>,
    values: &mut T,
    at: impl Fn(&mut T, Id) -> &mut i32,
) {
    while let Some((key, id)) = queue.pop() {
        if key == *at(values, id) as u64 {
            for_each_neighbour(graph, id, |other, cost| {
                let offered = key as i32 + cost as i32;
                if offered < *at(values, other) {
                    *at(values, other) = offered;
                    queue.push(offered as u64, other);
                }
            });
        }
    }
}

/// The sets of nodes that moves in either direction connect, largest first, each breadth-first.
fn connected_parts(graph: &Graph) -> Vec<Vec<Id>> {
    let (mut seen, mut parts) = (vec![false; graph.id_limit()], Vec::new());
    for seed in graph.ids() {
        if !std::mem::replace(&mut seen[seed as usize], true) {
            let (mut members, mut next) = (vec![seed], 0);
            while let Some(&id) = members.get(next) {
                next += 1;
                for_each_neighbour(graph, id, |other, _| {
                    if !std::mem::replace(&mut seen[other as usize], true) {
                        members.push(other);
                    }
                });
            }
            parts.push(members);
        }
    }
    parts.sort_by_key(|members| Reverse(members.len()));
    parts
}
