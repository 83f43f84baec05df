//! The quick search: A* (Hart, Nilsson and Raphael, 1968) over regions. Unlike the textbook search
//! between portals' midpoints, it carries a window of sight from the last turn, so costs follow straight lines.

use glam::{DVec2, Vec3Swizzles};
use mc_nav::internal::{OpenList, Outcome};

use super::KEYS_PER_METRE;
use super::corridor::{Corridor, Gate};
use super::either_end::OneEnd;
use super::lanes::{Leg, best_lane};
use super::request::Request;
use super::ways::{Passage, Way, lane_to};
use crate::geometry::convex;
use crate::navmesh::Spot;

#[derive(Clone, Copy, Debug, Default)]
struct State {
    stamp: u32,
    is_closed: bool,
    /// The region before, and the number of its way out that leads here.
    parent: u32,
    way: u32,
    /// The last point where the route turned, what it cost to get there, and the stretch of the
    /// way in that can be seen from there.
    anchor: DVec2,
    cost: f64,
    window: [DVec2; 2],
    /// The least that a route to the goal through that window can cost.
    promise: f64,
}

#[derive(Debug, Default)]
pub(super) struct AStar {
    states: Vec<State>,
    stamp: u32,
    queue: OpenList<u32>,
    /// The regions in the queue that are not closed.
    open: usize,
    bound: u64,
    /// Whether it goes on over any ground, for the point nearest the goal.
    is_partial: bool,
    /// Where its route ends so far, and how far from the goal that is.
    end: Option<Spot>,
    gap: f64,
}

/// The point of `window` that the shortest line from `anchor` to `goal` by way of it passes.
#[inline]
pub(super) fn best_crossing(anchor: DVec2, [left, right]: [DVec2; 2], goal: DVec2) -> DVec2 {
    let along = left - right;
    let (near, far) = (along.perp_dot(anchor - right).abs(), along.perp_dot(goal - right).abs());
    // Taking both heights as positive mirrors a goal that is on the anchor's side.
    let share = (along.dot(anchor - right) * far + along.dot(goal - right) * near)
        / ((near + far) * along.length_squared());
    // `max` and `min` rather than `clamp`, since they also turn a NaN into 0.
    right + along * 0.0_f64.max(share).min(1.0)
}

impl AStar {
    /// Starts on a route over any ground to the point nearest the goal.
    pub(super) fn begin_partial(&mut self, request: Request<'_>) {
        self.begin(request);
        self.is_partial = true;
    }
}

impl OneEnd for AStar {
    const TRIAL: usize = 16;

    fn can_reverse(_: Request<'_>) -> bool {
        true
    }

    fn begin(&mut self, Request { mesh, start, .. }: Request<'_>) {
        if self.stamp == u32::MAX {
            (self.stamp, self.states) = (0, Vec::new());
        }
        self.stamp += 1;
        self.states.resize(self.states.len().max(mesh.slots.len()), State::default());
        self.states[start.region as usize] = State {
            stamp: self.stamp,
            anchor: start.at,
            window: [start.at; 2],
            ..State::default()
        };
        self.queue.clear();
        self.queue.push(0, start.region);
        self.open = 1;
        (self.is_partial, self.end, self.gap) = (false, None, f64::INFINITY);
    }

    /// Unless a partial route is wanted, it gives up at a toll, a link or a change of cost, which one state
    /// for a region cannot weigh.
    fn run(&mut self, request: Request<'_>, allowed: usize) -> (Outcome, usize) {
        let (Request { mesh, filter, bounds, .. }, goal) = (request, request.goal.xz());
        let (states, queue, stamp) = (&mut self.states[..], &mut self.queue, self.stamp);
        let keys_per_cost = KEYS_PER_METRE / bounds.near_rate;
        let mut expanded = 0;
        while expanded < allowed {
            let Some((key, region)) = queue.pop() else { return (Outcome::Exhausted, expanded) };
            if std::mem::replace(&mut states[region as usize].is_closed, true) {
                continue;
            }
            (expanded, self.bound, self.open) = (expanded + 1, key, self.open - 1);
            let (slot, state) = (&mesh.slots[region as usize], states[region as usize]);
            if Some(region) == request.goal_region {
                self.end = Some(Spot { region, at: goal });
                return (Outcome::Arrived, expanded);
            }
            if self.is_partial {
                let point = convex::nearest(&slot.points, goal);
                let gap = mesh.lift(region, point).distance(request.goal);
                if gap < self.gap {
                    (self.end, self.gap) = (Some(Spot { region, at: point }), gap);
                }
            }

            let rate = filter.costs[usize::from(slot.group)];
            for way @ Way { toll, .. } in request.ways(region) {
                let to = way.to();
                if !request.may_enter(to) {
                    continue;
                }
                if !self.is_partial && !way.is_plain(filter, rate) {
                    return (Outcome::Exhausted, expanded);
                }
                let known = &states[to as usize];
                let is_spent = known.stamp == stamp && known.is_closed
                    || !self.is_partial
                        && mesh.slots[to as usize].is_dead_end()
                        && Some(to) != request.goal_region;
                let onwards = State { stamp, parent: region, way: way.number, ..State::default() };
                let next = match way.passage {
                    Passage::Portal(_) if is_spent => continue,
                    Passage::Portal(portal) => {
                        let (mut anchor, mut cost, mut window) =
                            state.look_through(portal.ends, goal, rate);
                        let crossing = best_crossing(anchor, window, goal);
                        let so_far = cost + anchor.distance(crossing) * rate + toll;
                        let next_rate = filter.costs[usize::from(portal.group)];
                        // A straight line is only the cheapest while the ground costs the same.
                        if toll > 0.0 || next_rate != rate {
                            (anchor, cost, window) = (crossing, so_far, [crossing; 2]);
                        }
                        let left = crossing.distance(goal);
                        let is_last = Some(to) == request.goal_region;
                        let promise = so_far
                            + if is_last { left * next_rate } else { bounds.least_cost(left) };
                        State { anchor, cost, window, promise, ..onwards }
                    }
                    Passage::Bridge(entrance) => {
                        let lane =
                            best_lane(entrance, [state.anchor, goal].map(|at| Leg { at, rate }));
                        let (entry, exit, toll) =
                            (entrance.near(lane), entrance.far(lane), entrance.bridge.cost(lane));
                        let crossing = best_crossing(state.anchor, state.window, entry.at);
                        let walked = state.anchor.distance(crossing) + crossing.distance(entry.at);
                        let cost = state.cost + walked * rate + toll;
                        let promise = cost + bounds.least_cost(exit.at.distance(goal));
                        State { anchor: exit.at, cost, window: [exit.at; 2], promise, ..onwards }
                    }
                };
                let known = &mut states[to as usize];
                if known.stamp != stamp || !known.is_closed && next.promise < known.promise {
                    self.open += usize::from(known.stamp != stamp);
                    *known = next;
                    queue.push((next.promise * keys_per_cost) as u64, to);
                }
            }
        }

        (
            if self.is_partial && self.open == 0 { Outcome::Exhausted } else { Outcome::Paused },
            expanded,
        )
    }

    fn bound(&self) -> u64 {
        self.bound
    }

    fn trace(&self, Request { mesh, start, .. }: Request<'_>, corridor: &mut Corridor) {
        let (gates, end) = (&mut corridor.gates, self.end.unwrap_or(start));
        gates.clear();
        gates.push(Gate::at(end));
        let mut region = end.region;
        while region != start.region {
            let State { parent, way, anchor, .. } = self.states[region as usize];
            mesh.push_reversed(parent, way, lane_to(anchor), gates);
            region = parent;
        }
        gates.push(Gate::at(start));
        gates.reverse();
        corridor.pull_taut();
    }
}

impl State {
    /// The anchor, its cost and the window for going on through `portal`. Of the parts of it that
    /// are in view and round either side, this takes the one that the way to `goal` would use.
    #[inline]
    fn look_through(
        &self,
        portal @ [left, right]: [DVec2; 2],
        goal: DVec2,
        rate: f64,
    ) -> (DVec2, f64, [DVec2; 2]) {
        let rays = self.window.map(|end| end - self.anchor);
        // How far each end of the portal is outside the left ray, and outside the right one.
        let past_left = portal.map(|end| rays[0].perp_dot(end - self.anchor));
        let past_right = portal.map(|end| (end - self.anchor).perp_dot(rays[1]));
        let turn =
            |side: usize| (self.window[side], self.cost + rays[side].length() * rate, portal);
        if rays[0] == DVec2::ZERO || rays[1] == DVec2::ZERO {
            return (self.anchor, self.cost, portal);
        }
        let wanted = best_crossing(self.anchor, portal, goal) - self.anchor;
        if past_left[1] > 0.0
            || past_left[0] > 0.0 && (past_left[1] == 0.0 || rays[0].perp_dot(wanted) > 0.0)
        {
            return turn(0);
        }
        if past_right[0] > 0.0
            || past_right[1] > 0.0 && (past_right[0] == 0.0 || wanted.perp_dot(rays[1]) > 0.0)
        {
            return turn(1);
        }
        let cut = |past: [f64; 2]| left.lerp(right, past[0] / (past[0] - past[1]));
        (
            self.anchor,
            self.cost,
            [
                if past_left[0] > 0.0 { cut(past_left) } else { left },
                if past_right[1] > 0.0 { cut(past_right) } else { right },
            ],
        )
    }
}
