//! Costs within one cluster, from several nodes at once.
//!
//! It is Bellman and Ford's algorithm in alternating sweeps (Yen, 1970), with a SIMD lane for each
//! source. Open ground settles in two sweeps, and each later one visits only what the last changed.

use glam::{BVec4A, IVec3, Vec4};

use crate::graph::{Graph, Id, TILE, TILE_BITS, Tile};
use crate::overlay::Direction;

const COLUMNS: usize = (TILE * TILE) as usize;

#[derive(Clone, Copy, Debug)]
struct Step {
    to: u32,
    cost: f32,
}

/// A cluster's nodes, numbered column by column, with costs for `SETS` of four sources.
#[derive(Debug, Default)]
pub(crate) struct Block<const SETS: usize> {
    ids: Vec<Id>,
    /// Where each column's nodes start, and each node's steps.
    columns: Vec<u32>,
    firsts: Vec<u32>,
    steps: Vec<Step>,
    costs: Vec<[Vec4; SETS]>,
    /// Whether a node's costs have fallen since it last passed them on.
    is_due: Vec<bool>,
}

fn column(sample: IVec3) -> usize {
    ((sample.z & (TILE - 1)) << TILE_BITS | sample.x & (TILE - 1)) as usize
}

impl<const SETS: usize> Block<SETS> {
    pub(crate) fn load<'a>(
        &mut self,
        graph: &Graph,
        tiles: impl Iterator<Item = &'a Tile> + Clone,
        direction: Direction,
    ) {
        // A counting sort, which leaves each column's start where the one before had its own.
        let nodes = tiles.flat_map(|tile| &tile.nodes).map(|&id| (id, column(graph.sample(id))));
        self.columns.clear();
        self.columns.resize(COLUMNS + 2, 0);
        nodes.clone().for_each(|(_, column)| self.columns[column + 2] += 1);
        (2..COLUMNS + 2).for_each(|column| self.columns[column] += self.columns[column - 1]);
        self.ids.resize(self.columns[COLUMNS + 1] as usize, 0);
        for (id, column) in nodes {
            self.ids[self.columns[column + 1] as usize] = id;
            self.columns[column + 1] += 1;
        }

        let mut steps = std::mem::take(&mut self.steps);
        steps.clear();
        self.firsts.clear();
        self.firsts.push(0);
        for &id in &self.ids {
            let mut add = |other: Id, sample: IVec3, cost: u32| {
                let number = self.number(other, sample);
                if let Some(to) = number {
                    steps.push(Step { to: to as u32, cost: cost as f32 });
                }
            };
            if direction == Direction::Backwards && graph.is_lopsided(id) {
                graph.for_each_source(id, |other, cost| add(other, graph.sample(other), cost));
            } else {
                let sample = graph.sample(id);
                graph.for_each_move::<false>(
                    id,
                    #[inline(always)]
                    |step| add(step.to, sample + step.offset, step.cost),
                );
            }
            self.firsts.push(steps.len() as u32);
        }
        self.steps = steps;
    }

    /// A node's number, if it is in the cluster.
    #[inline(always)]
    fn number(&self, id: Id, sample: IVec3) -> Option<usize> {
        let column = column(sample);
        let first = self.columns[column] as usize;
        let ids = &self.ids[first..self.columns[column + 1] as usize];
        ids.iter().position(|&other| other == id).map(|index| first + index)
    }

    fn number_of_own(&self, graph: &Graph, id: Id) -> usize {
        self.number(id, graph.sample(id)).expect("the node is in the cluster")
    }

    /// Finds the costs for up to four times `SETS` of the cluster's nodes.
    pub(crate) fn spread(&mut self, graph: &Graph, sources: impl Iterator<Item = Id>) {
        self.costs.clear();
        self.costs.resize(self.ids.len(), [Vec4::INFINITY; SETS]);
        self.is_due.clear();
        self.is_due.resize(self.ids.len(), false);
        for (lane, id) in sources.enumerate() {
            let number = self.number_of_own(graph, id);
            (self.costs[number][lane / 4][lane % 4], self.is_due[number]) = (0.0, true);
        }
        let count = self.ids.len();
        while self.sweep(0..count) && self.sweep((0..count).rev()) {}
    }

    /// Says whether any node was due.
    #[inline(always)]
    fn sweep(&mut self, order: impl Iterator<Item = usize>) -> bool {
        let mut has_worked = false;
        for number in order {
            if !std::mem::take(&mut self.is_due[number]) {
                continue;
            }
            has_worked = true;
            let own = self.costs[number];
            for step in &self.steps[self.firsts[number] as usize..self.firsts[number + 1] as usize]
            {
                let (known, mut gains) = (&mut self.costs[step.to as usize], BVec4A::FALSE);
                for (known, own) in known.iter_mut().zip(own) {
                    let offered = own + step.cost;
                    gains |= offered.cmplt(*known);
                    *known = offered.min(*known);
                }
                self.is_due[step.to as usize] |= gains.any();
            }
        }
        has_worked
    }

    /// What one of the cluster's nodes costs for the source in `lane`.
    pub(crate) fn cost(&self, graph: &Graph, id: Id, lane: usize) -> f32 {
        self.costs[self.number_of_own(graph, id)][lane / 4][lane % 4]
    }
}
