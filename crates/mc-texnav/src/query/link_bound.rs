//! A bound for the exact search that knows where the cheap off-mesh links are: the least length to the goal
//! over open ground, by way of any of them. One that knew only what they save would flood the navmesh.

use glam::{DVec2, Vec3Swizzles};

use super::request::Request;

/// With more ways into cheap links than this, trying each would cost more than it saves.
const MOST: usize = 128;

/// A way into a link.
#[derive(Clone, Copy, Debug)]
struct WayIn {
    entry: DVec2,
    exit: DVec2,
    toll: f64,
    /// The least that reaching the goal by it can cost.
    onward: f64,
}

#[derive(Debug, Default)]
pub(super) struct LinkBound {
    /// Those that bring the goal nearer than it is.
    useful: Vec<WayIn>,
    is_known: bool,
}

impl LinkBound {
    pub(super) fn find(&mut self, Request { mesh, filter, goal, .. }: Request<'_>) {
        let (all, goal) = (&mut self.useful, goal.xz());
        all.clear();
        // Neither a found link that is cheaper than its length nor a wide one has one way in.
        let mut are_points = filter.move_rate >= 1.0;
        for jump in mesh
            .jumps
            .values()
            .filter(|jump| jump.cost < jump.length() && filter.may_take(mesh, jump))
        {
            for bridge in &jump.bridges {
                let [from, to] = bridge.stretches.map(|[first, _]| first);
                let ways = [[from, to], [to, from]].into_iter().take(if bridge.is_one_way {
                    1
                } else {
                    2
                });
                all.extend(ways.map(|[entry, exit]| WayIn {
                    entry,
                    exit,
                    toll: jump.cost,
                    onward: jump.cost + exit.distance(goal),
                }));
                are_points &= !bridge.is_wide();
            }
        }
        self.is_known = are_points && all.len() <= MOST;
        if !self.is_known {
            return;
        }
        // Dijkstra's algorithm, backwards from the goal.
        for settled in 0..all.len() {
            let least =
                (settled..all.len()).min_by(|&a, &b| all[a].onward.total_cmp(&all[b].onward));
            all.swap(settled, least.unwrap_or(settled));
            let next = all[settled];
            for own in &mut all[settled + 1..] {
                own.onward = own.onward.min(own.toll + own.exit.distance(next.entry) + next.onward);
            }
        }
        all.retain(|own| own.onward < own.entry.distance(goal));
    }

    /// The least that a route can cost, given the least to any point by the ground alone.
    #[inline]
    pub(super) fn least_cost(&self, goal: DVec2, cost_to: impl Fn(DVec2) -> f64) -> Option<f64> {
        let by_links = self.useful.iter().map(|own| cost_to(own.entry) + own.onward);
        self.is_known.then(|| by_links.fold(cost_to(goal), f64::min))
    }
}
