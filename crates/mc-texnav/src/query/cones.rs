//! Polyanya: following every cone of sight that could lead to the goal.
//!
//! M. Cui, D. Harabor and A. Grastien, "Compromise-free Pathfinding on a Navigation Mesh" (2017).
//! A node is a root, where the route last turned, and a window: a stretch of a portal that is all
//! in view from there.

use glam::{DVec2, Vec3Swizzles};
use mc_nav::internal::{OpenList, Outcome};
use rustc_hash::FxHashMap;

use super::KEYS_PER_METRE;
use super::astar::best_crossing;
use super::corridor::{Corridor, Gate};
use super::either_end::OneEnd;
use super::lanes::{Leg, best_lane};
use super::link_bound::LinkBound;
use super::request::Request;
use super::ways::{Passage, Way, lane_to};
use crate::geometry::distance_to_segment;
use crate::geometry::facing::TOUCH;
use crate::navmesh::{Corner, Entrance, Portal, Spot};

const NO_PARENT: u32 = u32::MAX;
/// A root this near to a portal's line, in metres, is on it.
const ON_LINE: f64 = 1e-6;
/// A search with this many nodes for each region starts to check its cones for repeats.
const PATIENCE: usize = 4;
const EPSILON: f64 = 1e-9;
/// The most metres between the lanes that are tried of a wide link.
const LANE: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
struct Node {
    root: DVec2,
    cost: f64,
    /// The root's place in `least`.
    record: u32,
    /// Both ends are the root itself if the whole region is in view.
    window: [DVec2; 2],
    /// Whether the route may turn at each end of the window.
    turns: [bool; 2],
    region: u32,
    /// The node before, and which of its region's ways out this is.
    parent: u32,
    way: u32,
}

/// A route to the goal.
#[derive(Clone, Copy, Debug)]
struct Route {
    cost: f64,
    last_node: u32,
}

#[derive(Debug, Default)]
pub(super) struct Cones {
    nodes: Vec<Node>,
    queue: OpenList<u32>,
    /// The place in `least` of each corner, by its position, its storey and the group that it is
    /// reached on; and of each region that has been seen whole from a point.
    roots: FxHashMap<[u64; 3], u32>,
    /// The least cost so far of each.
    least: Vec<f64>,
    /// The shares of each portal that a root's cones have passed, and at what cost.
    seen: FxHashMap<[u32; 4], [f64; 3]>,
    link_bound: LinkBound,
    best: Option<Route>,
    /// The node that was next when it paused.
    held: Option<u32>,
    bound: u64,
}

impl OneEnd for Cones {
    const TRIAL: usize = 32;

    /// Every route must be one both ways.
    fn can_reverse(Request { mesh, filter, .. }: Request<'_>) -> bool {
        mesh.jumps.is_empty() && !filter.has_moves() && !filter.has_one_way_boundary
    }

    fn begin(&mut self, request @ Request { start, .. }: Request<'_>) {
        self.link_bound.find(request);
        (self.best, self.held, self.bound) = (None, None, 0);
        self.nodes.clear();
        self.queue.clear();
        self.roots.clear();
        self.least.clear();
        self.seen.clear();
        self.open(Node {
            root: start.at,
            cost: 0.0,
            record: 0,
            window: [start.at; 2],
            turns: [false; 2],
            region: start.region,
            parent: NO_PARENT,
            way: 0,
        });
        self.queue.push(0, 0);
    }

    fn run(&mut self, request: Request<'_>, allowed: usize) -> (Outcome, usize) {
        let (goal, mut expanded) = (request.goal.xz(), 0);
        while let Some(mut index) = self.held.take().or_else(|| self.pop()) {
            let mut node = self.nodes[index as usize];
            while node.cost <= self.least[node.record as usize] + ON_LINE {
                if expanded == allowed {
                    self.held = Some(index);
                    return (Outcome::Paused, expanded);
                }
                expanded += 1;
                if Some(node.region) == request.goal_region {
                    self.best = self
                        .best
                        .filter(|best| best.cost <= node.cost_to(goal))
                        .or(Some(Route { cost: node.cost_to(goal), last_node: index }));
                }
                let first = self.nodes.len();
                self.expand(request, node, index);
                match self.nodes[first..] {
                    // A node with one way on need not wait in the queue.
                    [only] => (node, index) = (only, first as u32),
                    _ => {
                        self.enqueue(request, first);
                        break;
                    }
                }
            }
        }
        (self.best.map_or(Outcome::Exhausted, |_| Outcome::Arrived), expanded)
    }

    fn bound(&self) -> u64 {
        self.bound
    }

    fn trace(&self, request: Request<'_>, corridor: &mut Corridor) {
        let (gates, mut index) =
            (&mut corridor.gates, self.best.expect("it has arrived").last_node);
        gates.clear();
        gates.push(Gate::at(Spot {
            region: self.nodes[index as usize].region,
            at: request.goal.xz(),
        }));
        while let Some(parent) = self.nodes.get(self.nodes[index as usize].parent as usize) {
            let node = self.nodes[index as usize];
            let first = gates.len();
            request.mesh.push_reversed(parent.region, node.way, lane_to(node.root), gates);
            // Only its window is sure to face the root. The funnel must not be offered the rest.
            if let [gate] = &mut gates[first..] {
                gate.ends = node.window;
            }
            index = node.parent;
        }
        gates.push(Gate::at(request.start));
        gates.reverse();
        corridor.cut_loops();
        corridor.pull_taut();
        corridor.choose_lanes(request.mesh, |_| 1.0);
    }
}

impl Cones {
    /// The next node that may lead to a shorter route.
    #[inline]
    fn pop(&mut self) -> Option<u32> {
        let (key, index) = self.queue.pop()?;
        self.bound = key;
        // Keys are rounded, so those equal to the best must be looked at too.
        self.best.is_none_or(|best| key as f64 <= best.cost * KEYS_PER_METRE).then_some(index)
    }

    fn expand(&mut self, request: Request<'_>, node: Node, index: u32) {
        let Request { mesh, filter, .. } = request;
        let back = self
            .nodes
            .get(node.parent as usize)
            .filter(|_| node.window[0] != node.window[1])
            .map(|parent| parent.region);
        let rays = node.window.map(|end| end - node.root);
        // The node as it is after turning at each end, worked out only if something is round there.
        let mut turned: [Option<Option<Node>>; 2] = [None; 2];

        for Way { number: way, passage, .. } in mesh.ways_out(filter, node.region) {
            let portal = match passage {
                Passage::Portal(portal) if Some(portal.to) == back => continue,
                Passage::Portal(portal) => portal,
                Passage::Bridge(entrance) => {
                    self.cross(request, Node { parent: index, way, ..node }, entrance);
                    continue;
                }
            };
            let [left, right] = portal.ends;
            let past_left = portal.ends.map(|end| rays[0].perp_dot(end - node.root));
            let past_right = portal.ends.map(|end| (end - node.root).perp_dot(rays[1]));
            // The share of the way from its left end at which the portal comes into view, and leaves it.
            let (enters, leaves) =
                (hidden_share(past_left), 1.0 - hidden_share([past_right[1], past_right[0]]));

            // Edge-on, rounding may turn it away from the root while an end is in plain view.
            let in_view =
                [0, 1].map(|end| (past_left[end] < -EPSILON) & (past_right[end] < -EPSILON));
            let is_wanted = (enters < leaves)
                | in_view[0]
                | in_view[1]
                | (0.0 < enters) & node.turns[0]
                | (leaves < 1.0) & node.turns[1];
            let is_dead_end = || {
                mesh.slots[portal.to as usize].is_dead_end()
                    && Some(portal.to) != request.goal_region
            };
            if !is_wanted || is_dead_end() {
                continue;
            }

            let at = |share: f64| if share == 1.0 { right } else { left + (right - left) * share };
            let part = |from: Node, first: f64, last: f64| Node {
                window: [at(first), at(last)],
                turns: [
                    first == 0.0 && is_corner(request, portal, 0),
                    last == 1.0 && is_corner(request, portal, 1),
                ],
                region: portal.to,
                parent: index,
                way,
                ..from
            };

            if enters < leaves
                && let Some([first, last]) = self.unseen(request, node, way, [enters, leaves])
            {
                self.enter(request, part(node, first, last));
            }
            if enters >= leaves && in_view[0] | in_view[1] {
                let end = f64::from(u8::from(in_view[1]));
                self.enter(request, part(node, end, end));
            }
            for (side, first, last) in [(0, 0.0, enters), (1, leaves, 1.0)] {
                if first < last
                    && node.turns[side]
                    && let Some(from) =
                        *turned[side].get_or_insert_with(|| self.turn(request, node, side))
                    && let Some([first, last]) = self.unseen(request, from, way, [first, last])
                {
                    self.enter(request, part(from, first, last));
                }
            }
        }
    }

    /// Starts afresh beyond a bridge, in evenly spaced lanes, and in the best if the goal is just beyond. `node` has
    /// the view that leads to it.
    #[cold]
    fn cross(&mut self, request: Request<'_>, node: Node, entrance: &Entrance) {
        let gaps = (entrance.width() / LANE).ceil();
        let even = (0..=gaps as u32).map(|lane| f64::from(lane) / gaps.max(1.0));
        let direct =
            best_lane(entrance, [node.root, request.goal.xz()].map(|at| Leg { at, rate: 1.0 }));
        let is_last = Some(entrance.far_region()) == request.goal_region;
        for lane in even.chain(is_last.then_some(direct)) {
            let Spot { region, at: root } = entrance.far(lane);
            let cost = node.cost_to(entrance.near(lane).at) + entrance.bridge.cost(lane);
            self.open(Node { root, cost, region, ..node });
        }
    }

    /// `node` with its root moved to one end of its window, unless that corner has a cheaper route.
    fn turn(&mut self, request: Request<'_>, node: Node, side: usize) -> Option<Node> {
        let (mesh, root) = (request.mesh, node.window[side]);
        let cost = node.cost + node.root.distance(root);
        // Two floors are at least the agent's height apart.
        let storey =
            (2.0 * mesh.lift(node.region, root).y / mesh.builder.settings.height).floor() as i64;
        let key = [
            root.x.to_bits(),
            root.y.to_bits(),
            (storey << 9 | i64::from(mesh.slots[node.region as usize].group)) as u64,
        ];
        let (record, least) = self.record(key);
        *least = least.min(cost);
        (cost <= *least + ON_LINE).then_some(Node { root, cost, record, ..node })
    }

    /// What a root has yet to look through of part of a portal. Where regions overlap by rounding, a
    /// cone could otherwise go round them for ever, or double at each.
    #[inline]
    fn unseen(
        &mut self,
        request: Request<'_>,
        node: Node,
        way: u32,
        [mut first, mut last]: [f64; 2],
    ) -> Option<[f64; 2]> {
        if self.nodes.len() < PATIENCE * request.mesh.region_count {
            return Some([first, last]);
        }
        let mut key = [node.record, node.region, way, 0];
        while let Some(&[from, to, cost]) = self.seen.get(&key) {
            if cost <= node.cost + ON_LINE {
                match (from <= first + EPSILON, last <= to + EPSILON) {
                    (true, true) => return None,
                    (true, false) => first = first.max(to),
                    (false, true) => last = last.min(from),
                    (false, false) => {}
                }
            }
            key[3] += 1;
        }
        self.seen.insert(key, [first, last, node.cost]);
        Some([first, last])
    }

    fn record(&mut self, key: [u64; 3]) -> (u32, &mut f64) {
        let record = *self.roots.entry(key).or_insert_with(|| {
            self.least.push(f64::INFINITY);
            self.least.len() as u32 - 1
        });
        (record, &mut self.least[record as usize])
    }

    /// Adds a node whose window is on a portal. A root on that portal's line has no cone, and the
    /// rays of one that touches it are too short to trust.
    #[inline]
    fn enter(&mut self, request: Request<'_>, node: Node) {
        let [left, right] = node.window;
        let twice_area = (left - right).perp_dot(node.root - right);
        let is_in_front = |by: f64| {
            twice_area > 0.0 && twice_area * twice_area > by * by * left.distance_squared(right)
        };
        if is_in_front(TOUCH) {
            return self.nodes.push(node);
        }
        let side =
            usize::from(right.distance_squared(node.root) < left.distance_squared(node.root));
        if distance_to_segment(node.root, left, right) <= TOUCH {
            self.open(node);
        } else if is_in_front(ON_LINE) {
            self.nodes.push(node);
        } else if let Some(node) = self.turn(request, node, side) {
            self.open(node);
        }
    }

    /// Adds a node that sees the whole of its region, unless one has from there at no more cost.
    fn open(&mut self, node: Node) {
        let (record, least) = self.record([
            node.root.x.to_bits(),
            node.root.y.to_bits(),
            u64::from(node.region) << 9 | 1 << 8,
        ]);
        if node.cost < *least - ON_LINE {
            *least = node.cost;
            self.nodes.push(Node { record, window: [node.root; 2], turns: [false; 2], ..node });
        }
    }

    /// Queues the nodes from number `first` on.
    #[inline]
    fn enqueue(&mut self, request: Request<'_>, first: usize) {
        for (index, node) in (first as u32..).zip(&self.nodes[first..]) {
            let goal = request.goal.xz();
            let promise =
                self.link_bound.least_cost(goal, |point| node.cost_to(point)).unwrap_or_else(
                    || node.cost + request.bounds.least_cost(node.cost_to(goal) - node.cost),
                );
            self.queue.push((promise * KEYS_PER_METRE) as u64, index);
        }
    }
}

/// How much of a portal is outside a ray, given how far past it the end on that side is, and the
/// other end. One that starts on the ray and faces away is all hidden.
#[inline]
fn hidden_share([near, far]: [f64; 2]) -> f64 {
    if far > EPSILON || near > EPSILON && far >= -EPSILON {
        1.0
    } else if near <= EPSILON {
        0.0
    } else {
        near / (near - far)
    }
}

#[inline]
fn is_corner(request: Request<'_>, portal: &Portal, end: usize) -> bool {
    portal.corners[end]
        >= if request.filter.is_restricted { Corner::AtBorder } else { Corner::Always }
}

impl Node {
    /// The least that a route through the window to `point` costs: exactly that, within its region.
    #[inline]
    fn cost_to(&self, point: DVec2) -> f64 {
        let crossing = best_crossing(self.root, self.window, point);
        self.cost + self.root.distance(crossing) + crossing.distance(point)
    }
}
