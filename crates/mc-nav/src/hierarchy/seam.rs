//! Choosing the gates between two clusters.
//!
//! The straight moves over a seam form runs, in which each is beside the last, on ground of the same
//! costs, and can be walked to from it on both sides. A run gets a gate for every few moves.

use glam::{IVec2, IVec3, Vec3Swizzles};
use mc_chunks::SampleBox;

use super::Hierarchy;
use crate::graph::{Graph, Id, STEPS, TILE};
use crate::overlay::{Gate, runs};

/// The most moves of a run that share a gate.
const SPACING: usize = 11;

/// Two nodes that face each other over a seam, the lesser cluster's first.
#[derive(Clone, Copy)]
struct Crossing {
    nodes: [Id; 2],
    /// The cost of the move from each to the other, if there is one.
    costs: [Option<u32>; 2],
}

impl Hierarchy {
    pub(super) fn gates(&self, graph: &Graph, key: IVec2) -> Vec<Gate<Id>> {
        let mut gates = Vec::new();
        for (direction, step) in STEPS.into_iter().enumerate() {
            let (far_cluster, own) = (key + step.xz(), direction / 2);
            for run in self.runs(graph, key.min(far_cluster), direction % 2) {
                let count = run.len().div_ceil(SPACING);
                gates.extend((0..count).map(|index| {
                    let Crossing { nodes, costs } = run[(2 * index + 1) * run.len() / (2 * count)];
                    Gate {
                        place: nodes[own],
                        far_place: nodes[1 - own],
                        far_cluster,
                        beyond: graph.sample(nodes[1 - own]).xz().as_dvec2(),
                        toll: costs[own].map_or(f32::INFINITY, |cost| cost as f32),
                    }
                }));
            }
        }
        gates
    }

    /// The runs between a cluster and the next along x, if `axis` is 0, or z.
    fn runs(&self, graph: &Graph, key: IVec2, axis: usize) -> Vec<Vec<Crossing>> {
        let along = STEPS[1 - axis];
        let is_beside = |last: Id, next: Id| {
            let step = graph.move_towards(last, along);
            step.is_some_and(|step| step.to == next && step.offset.y.abs() <= graph.rules.two_way())
                && graph.weight(last) == graph.weight(next)
        };
        runs(self.crossings(graph, key, axis), |last, next| {
            (0..2).all(|side| {
                is_beside(last.nodes[side], next.nodes[side])
                    && last.costs[side].is_some() == next.costs[side].is_some()
            })
        })
    }

    /// In order along the seam, and then of height.
    fn crossings(&self, graph: &Graph, key: IVec2, axis: usize) -> Vec<Crossing> {
        let (across, mut found) = (STEPS[axis], Vec::new());
        let cost = |from: Id, to: Id, step: IVec3| {
            graph.move_towards(from, step).filter(|step| step.to == to).map(|step| step.cost)
        };
        for tile in self.tiles(graph, key) {
            let edge = SampleBox::new(tile.origin + across * (TILE - 1), tile.origin + TILE - 1);
            graph.for_each_in(edge, |id, _| {
                found.extend(graph.move_towards(id, across).map(|step| Crossing {
                    nodes: [id, step.to],
                    costs: [Some(step.cost), cost(step.to, id, -across)],
                }));
            });
        }
        for tile in self.tiles(graph, key + across.xz()) {
            let edge = SampleBox::new(tile.origin, tile.origin + (1 - across) * (TILE - 1));
            graph.for_each_in(edge, |id, _| {
                let back = graph.move_towards(id, -across);
                let one_way = back.filter(|step| cost(step.to, id, across).is_none());
                found.extend(
                    one_way.map(|step| Crossing {
                        nodes: [step.to, id],
                        costs: [None, Some(step.cost)],
                    }),
                );
            });
        }
        found.sort_by_cached_key(|crossing| {
            crossing.nodes.map(|id| graph.sample(id).xzy().to_array())
        });
        found
    }
}
