//! A long route by the hierarchy: its gates first, then A* from each to the next, and last a search of the
//! ground along that draft, which frees it from the gates.

use glam::{DVec2, IVec3, Vec3Swizzles};
use mc_chunks::SampleBox;

use super::astar::AStar;
use super::estimate::Estimate;
use crate::graph::{Graph, Id, TILE, TILE_BITS};
use crate::hierarchy::{Block, Hierarchy, cluster_of};
use crate::overlay::{Direction, GateSearch, Outcome};
use crate::profile::STRAIGHT;

/// Ends that are this many cells apart go straight to the hierarchy.
const FAR: i32 = 8 * TILE;
/// Nearer ones do after this many nodes.
const PATIENCE: usize = 1 << 16;
/// How many moves from the draft the route may be.
const TUBE: usize = 4;
/// Over this many moves the errors even out, and the tube is one narrower.
const LONG: usize = 600;

/// A route's way through one cluster.
#[derive(Clone, Copy, Debug)]
struct Hop {
    from: Id,
    to: Id,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Stage {
    #[default]
    Gates,
    Hops,
    Tube,
}

#[derive(Debug, Default)]
pub(super) struct Far {
    stage: Stage,
    gates: GateSearch,
    block: Block<1>,
    ends: [Id; 2],
    estimate: Estimate,
    /// Those that are still to be found, last first.
    hops: Vec<Hop>,
    /// The nodes of the hops that have been found.
    pub(super) route: Vec<Id>,
}

/// How many nodes a plain search between two samples gets before the hierarchy takes over.
pub(super) fn patience(start: IVec3, goal: IVec3) -> usize {
    match (start - goal).xz().abs().max_element() {
        FAR.. => 0,
        _ if cluster_of(start) == cluster_of(goal) => usize::MAX,
        _ => PATIENCE,
    }
}

impl Far {
    pub(super) fn begin(
        &mut self,
        graph: &Graph,
        hierarchy: &Hierarchy,
        ends @ [start, goal]: [Id; 2],
        estimate: Estimate,
    ) {
        for (id, terminus, direction) in [
            (start, &mut self.gates.start, Direction::Forwards),
            (goal, &mut self.gates.goal, Direction::Backwards),
        ] {
            terminus.cluster = cluster_of(graph.sample(id));
            self.block.load(graph, hierarchy.tiles(graph, terminus.cluster), direction);
            self.block.spread(graph, [id].into_iter());
            let gates = hierarchy.overlay.gates(terminus.cluster).iter();
            terminus.costs.clear();
            terminus.costs.extend(gates.map(|gate| self.block.cost(graph, gate.place, 0)));
        }
        (self.stage, self.ends, self.estimate) = (Stage::Gates, ends, estimate);
        self.hops.clear();
        self.route.clear();
        let estimate = self.in_plan(graph);
        self.gates.begin(&hierarchy.overlay, STRAIGHT as f32, estimate);
    }

    fn in_plan(&self, graph: &Graph) -> impl Fn(DVec2) -> f32 + use<> {
        let (estimate, goal) = (self.estimate, graph.sample(self.ends[1]).xz());
        move |at| estimate.of((at.as_ivec2() - goal).extend(0).xzy()) as f32
    }

    /// Expands up to `allowed` gates and nodes, and says how many it did.
    pub(super) fn run(
        &mut self,
        graph: &Graph,
        hierarchy: &Hierarchy,
        astar: &mut AStar,
        allowed: usize,
    ) -> (Outcome, usize) {
        let begin = |astar: &mut AStar, Hop { from, to }: Hop| {
            let weight = hierarchy.overlay.least_rate(cluster_of(graph.sample(to)));
            astar.begin_in_cluster(graph, from, to, weight as u32);
        };
        let mut expanded = 0;
        if self.stage == Stage::Gates {
            let (outcome, count) = self.gates.run(&hierarchy.overlay, allowed, self.in_plan(graph));
            if outcome != Outcome::Arrived {
                return (outcome, count);
            }
            let mut to = self.ends[1];
            for gate in self.gates.route(&hierarchy.overlay) {
                self.hops.push(Hop { from: gate.far_place, to });
                to = gate.place;
            }
            self.hops.push(Hop { from: self.ends[0], to });
            begin(astar, Hop { from: self.ends[0], to });
            (self.stage, expanded) = (Stage::Hops, count);
        }
        while self.stage == Stage::Hops {
            let (outcome, count) = astar.run_in_cluster(graph, allowed - expanded);
            expanded += count;
            if outcome != Outcome::Arrived {
                return (outcome, expanded);
            }
            astar.trace(&mut self.route);
            self.hops.pop();
            match self.hops.last() {
                Some(&hop) => begin(astar, hop),
                None => {
                    let radius = TUBE - usize::from(self.route.len() > LONG);
                    astar.begin_in_tube(graph, &mut self.route, radius);
                    self.stage = Stage::Tube;
                }
            }
        }
        let (outcome, count) = astar.run_in_tube(graph, allowed - expanded);
        if outcome == Outcome::Arrived {
            self.route.clear();
            astar.trace(&mut self.route);
        }
        (outcome, expanded + count)
    }

    /// Whether a change to the nodes in `area` leaves what it has read as it was.
    pub(super) fn survives(&self, area: SampleBox) -> bool {
        // The tube reaches a little way into the clusters beside, and a change there may move a gate.
        let ([low, high], margin) = (self.gates.explored(), TUBE as i32 + 1);
        let [first, last] =
            [area.min().xz() - margin, area.max().xz() + margin].map(|at| at >> TILE_BITS);
        last.cmplt(low).any() || first.cmpgt(high).any()
    }
}
