//! The search loop.
//!
//! P. Hart, N. Nilsson and B. Raphael, "A Formal Basis for the Heuristic Determination of Minimum
//! Cost Paths" (1968).

use fearless_simd::{Level, dispatch};
use glam::IVec3;
use mc_chunks::SampleBox;

use super::estimate::Estimate;
use crate::graph::{Graph, Id, TILE};
use crate::grid::Touch;
use crate::landmarks::Potentials;
use crate::open_list::OpenList;
use crate::overlay::Outcome;
use crate::profile::{STRAIGHT, octile};
use crate::{Heuristic, NavGrid, SearchSettings};

const NO_NODE: Id = Id::MAX;

#[derive(Debug, Default)]
pub(super) struct AStar {
    /// For each node, the search's stamp above the cost of reaching it plus one, or above zero once
    /// it is expanded. Stamps count down, so one comparison rejects dearer routes and expanded
    /// nodes and accepts whatever an earlier search left, and nothing is ever cleared.
    states: Vec<u64>,
    parents: Vec<Id>,
    stamp: u64,
    /// Nodes, each with its offset from the target, which spares looking its position up.
    queue: OpenList<(Id, IVec3)>,
    goal: Id,
    target: IVec3,
    is_guided: bool,
    is_partial: bool,
    pub(super) estimate: Estimate,
    /// The samples whose weights the estimate relies on.
    surveyed: Option<SampleBox>,
    /// The box around the expanded nodes, as offsets from the target.
    explored: [IVec3; 2],
    /// The node to trace back from, and its squared distance from the target.
    best: (Id, i64),
}

impl AStar {
    /// Starts towards `target`, which is `goal`'s sample if a goal can be reached.
    pub(super) fn begin(
        &mut self,
        nav: &NavGrid,
        start: Id,
        goal: Option<Id>,
        target: IVec3,
        settings: &SearchSettings,
    ) {
        self.reset(&nav.graph, start, goal, target);
        self.is_guided =
            goal.is_some() && nav.landmarks.is_some() && settings.heuristic != Heuristic::Euclidean;
        self.is_partial = settings.partial;
        (self.estimate, self.surveyed) =
            Estimate::around(&nav.graph, nav.graph.sample(start), target);
    }

    /// Starts towards a node of the same cluster, in which no weight is under `weight`.
    pub(super) fn begin_in_cluster(&mut self, graph: &Graph, start: Id, goal: Id, weight: u32) {
        self.reset(graph, start, Some(goal), graph.sample(goal));
        (self.is_partial, self.estimate) = (false, Estimate::at_weight(weight));
    }

    /// Starts from the first node of a route to its last, among the nodes within `radius` straight moves of it.
    pub(super) fn begin_in_tube(&mut self, graph: &Graph, route: &mut Vec<Id>, radius: usize) {
        let (start, goal) = (route[0], route[route.len() - 1]);
        self.reset(graph, start, Some(goal), graph.sample(goal));
        // Such a node has the search's stamp, and a cost that any route betters.
        let (mark, states, count) =
            (self.stamp | u64::from(u32::MAX), &mut self.states[..], route.len());
        route.iter().for_each(|&id| states[id as usize] = states[id as usize].min(mark));
        let mut ring = 0..count;
        for _ in 0..radius {
            for index in ring.clone() {
                for link in
                    graph.links[route[index] as usize].into_iter().filter(|link| link.exists())
                {
                    if states[link.target() as usize] > mark {
                        states[link.target() as usize] = mark;
                        route.push(link.target());
                    }
                }
            }
            ring = ring.end..route.len();
        }
        route.truncate(count);
    }

    fn reset(&mut self, graph: &Graph, start: Id, goal: Option<Id>, target: IVec3) {
        if self.stamp == 0 {
            self.states.fill(u64::MAX);
            self.stamp = u64::from(u32::MAX) << 32;
        }
        self.stamp -= 1 << 32;
        self.fit(graph);
        let offset = graph.sample(start) - target;
        (self.states[start as usize], self.parents[start as usize]) = (self.stamp | 1, NO_NODE);
        self.queue.clear();
        self.queue.push(0, (start, offset));
        (self.goal, self.target, self.explored, self.best) =
            (goal.unwrap_or(NO_NODE), target, [offset; 2], (start, i64::MAX));
    }

    fn fit(&mut self, graph: &Graph) {
        if self.states.len() < graph.id_limit() {
            self.states.resize(graph.id_limit(), u64::MAX);
            self.parents.resize(graph.id_limit(), NO_NODE);
        }
    }

    /// Whether the work so far still holds after a change to the graph.
    pub(super) fn survives(&self, (area, opened): Touch) -> bool {
        // A new move anywhere may lower the landmarks' bounds that are in the queue.
        let explored =
            SampleBox::new(self.target + self.explored[0], self.target + self.explored[1]);
        let may_lower_estimates =
            self.is_guided || self.surveyed.is_some_and(|near| near.intersection(area).is_some());
        !(opened && may_lower_estimates) && explored.intersection(area).is_none()
    }

    /// Expands up to `allowed` nodes, and says how many it did.
    pub(super) fn run(
        &mut self,
        nav: &NavGrid,
        settings: &SearchSettings,
        allowed: usize,
    ) -> (Outcome, usize) {
        let graph = &nav.graph;
        self.fit(graph);
        let guide = nav
            .landmarks
            .as_ref()
            .filter(|_| self.is_guided)
            .map(|landmarks| &landmarks.potentials[..]);
        let guide = guide.map(|potentials| (potentials, potentials[self.goal as usize]));
        let guided = |(potentials, goal): &(&[Potentials], Potentials), id: Id| {
            u64::from(potentials[id as usize].bound(goal))
        };
        let estimate = self.estimate;
        let is_plain = graph.rules.is_uniform && !settings.partial;
        // The two common cases get loops of their own, with nothing in them that they do not need.
        match (settings.heuristic, guide) {
            (Heuristic::Octile, None) if is_plain => {
                dispatch!(Level::new(), _ => self.expand::<true, false>(graph, allowed, |_, offset| Some(octile(offset))))
            }
            (Heuristic::Octile, Some(guide)) if is_plain => {
                dispatch!(Level::new(), _ => self.expand::<true, false>(graph, allowed, |id, offset| Some(octile(offset).max(guided(&guide, id)))))
            }
            (heuristic, guide) => {
                dispatch!(Level::new(), _ => self.expand::<false, false>(graph, allowed, #[inline(always)] |id, offset| {
                    if heuristic == Heuristic::Euclidean {
                        return Some((offset.as_dvec3() * f64::from(STRAIGHT)).length() as u64);
                    }
                    let best = estimate.of(offset).max(guide.as_ref().map_or(0, |guide| guided(guide, id)));
                    Some(match heuristic {
                        Heuristic::Weighted(weight) => (best as f64 * weight) as u64,
                        _ => best,
                    })
                }))
            }
        }
    }

    /// The same for a search that may not leave its goal's cluster. Its route is only a draft, so its estimate
    /// is weighted.
    pub(super) fn run_in_cluster(&mut self, graph: &Graph, allowed: usize) -> (Outcome, usize) {
        let (estimate, within) = (self.estimate, self.target & (TILE - 1));
        let is_inside =
            |offset: IVec3| ((within.x + offset.x) | (within.z + offset.z)) & -TILE == 0;
        dispatch!(Level::new(), _ => self.expand::<false, false>(graph, allowed, #[inline(always)] |_, offset| {
            is_inside(offset).then(|| estimate.of(offset) * 5 / 4)
        }))
    }

    /// The same for a search in a tube, which is too narrow for an estimate to spare it anything.
    pub(super) fn run_in_tube(&mut self, graph: &Graph, allowed: usize) -> (Outcome, usize) {
        dispatch!(Level::new(), _ => self.expand::<false, true>(graph, allowed, |_, _| Some(0)))
    }

    /// `PLAIN` says that all materials cost the same and that no partial route is wanted. A node with no
    /// estimate is out of bounds, and with `TUBE` so is one that this search has not marked.
    #[inline(always)]
    fn expand<const PLAIN: bool, const TUBE: bool>(
        &mut self,
        graph: &Graph,
        allowed: usize,
        estimate: impl Fn(Id, IVec3) -> Option<u64>,
    ) -> (Outcome, usize) {
        let Self { states, parents, queue, .. } = self;
        let (states, parents, stamp, goal) =
            (&mut states[..], &mut parents[..], self.stamp, self.goal);
        let ([mut low, mut high], mut expanded) = (self.explored, 0);
        let outcome = loop {
            if expanded == allowed {
                break Outcome::Paused;
            }
            let Some((_, (id, offset))) = queue.pop() else { break Outcome::Exhausted };
            let state = std::mem::replace(&mut states[id as usize], stamp);
            if state == stamp {
                continue;
            }
            expanded += 1;
            (low, high) = (low.min(offset), high.max(offset));
            if id == goal {
                self.best = (id, 0);
                break Outcome::Arrived;
            }
            if !PLAIN && self.is_partial {
                let distance = offset
                    .to_array()
                    .into_iter()
                    .fold(0_i64, |sum, c| sum.saturating_add(i64::from(c).pow(2)));
                self.best = if distance < self.best.1 { (id, distance) } else { self.best };
            }
            // A cost past 32 bits would carry into the stamp, so that move is not taken.
            graph.for_each_move::<PLAIN>(
                id,
                #[inline(always)]
                |step| {
                    let offered = state + u64::from(step.cost);
                    let known = states[step.to as usize];
                    if offered < known
                        && if TUBE { known } else { offered } - stamp <= u64::from(u32::MAX)
                    {
                        (states[step.to as usize], parents[step.to as usize]) = (offered, id);
                        let offset = offset + step.offset;
                        if let Some(estimate) = estimate(step.to, offset) {
                            queue.push(offered - stamp + estimate, (step.to, offset));
                        }
                    }
                },
            );
        };
        self.explored = [low, high];
        (outcome, expanded)
    }

    /// Adds the nodes from the start to the goal, or to the nearest that was reached.
    pub(super) fn trace(&self, route: &mut Vec<Id>) {
        let first = route.len();
        route.extend(std::iter::successors(Some(self.best.0), |&id| {
            Some(self.parents[id as usize]).filter(|&parent| parent != NO_NODE)
        }));
        route[first..].reverse();
    }
}
