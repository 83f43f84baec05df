//! Keeping a route the agent's radius from ground that it may not enter.
//!
//! Regions are not eroded at texture borders, since what is forbidden depends on the agent. So the
//! taut line is pushed out afterwards, wherever it comes near a corner of forbidden ground.

use glam::DVec2;
use rustc_hash::FxHashSet;

use super::corridor::{Corridor, Gate, Turn};
use crate::geometry::facing::TOUCH;
use crate::geometry::{distance_to_segment, nearest_on_segment, overlaps, rect_around};
use crate::navmesh::{Filter, NavMesh, Spot};

/// A pushed point goes this many radii out, so that the lines between such points clear the radius.
const OVERSHOOT: f64 = 1.09;
/// The most points that are added for any one corner.
const MAX_PUSHES: u8 = 7;
/// Beside dearer ground, the route keeps its line until it is this many clearances from the corner, or as
/// much farther as it takes to be clear there itself.
const APPROACH: f64 = 2.5;

/// A corner of forbidden ground.
#[derive(Clone, Copy, Debug)]
struct Post {
    at: DVec2,
    /// The sum of the normals of the borders that meet there, pointing to the allowed side.
    away: DVec2,
    /// How far the route is to keep from it, which is less than the radius where there is no room.
    clearance: f64,
    pushes: u8,
}

#[derive(Debug, Default)]
pub(super) struct Clearance {
    seen: FxHashSet<u32>,
    stack: Vec<u32>,
    borders: Vec<[DVec2; 2]>,
    posts: Vec<Post>,
    /// The gates as they were before a push.
    unpushed: Vec<Gate>,
}

impl Clearance {
    pub(super) fn keep_off_forbidden_ground(
        &mut self,
        mesh: &NavMesh,
        filter: &Filter,
        corridor: &mut Corridor,
    ) {
        let radius = mesh.builder.settings.radius;
        let mut groups = filter.costs.iter().zip(&mesh.group_sizes);
        if radius == 0.0 || groups.all(|(cost, &size)| cost.is_finite() || size == 0) {
            return;
        }
        self.find_posts(mesh, filter, corridor, radius);
        let mut leg = 0;
        while let Some(&[Turn { gate: first, at: from }, Turn { gate: last, at: to }]) =
            corridor.corners.get(leg..leg + 2)
        {
            let reach = rect_around([from, to], radius);
            let near = self
                .posts
                .iter()
                .enumerate()
                .filter(|(_, post)| post.pushes < MAX_PUSHES && overlaps([post.at; 2], reach));
            let intrusions = near.map(|(index, post)| {
                (0.99 * post.clearance - distance_to_segment(post.at, from, to), index)
            });
            match intrusions
                .filter(|&(depth, _)| depth > 0.0 && corridor.gates[last].jump.is_none())
                .max_by(|a, b| a.0.total_cmp(&b.0))
            {
                None => leg += 1,
                Some((_, index)) if self.push(mesh, filter, corridor, leg, index) => {
                    self.posts[index].pushes += 1;
                    leg = corridor
                        .corners
                        .partition_point(|corner| corner.gate <= first)
                        .saturating_sub(2);
                }
                Some((_, index)) => {
                    let post = &mut self.posts[index];
                    post.clearance =
                        if post.clearance > radius / 8.0 { post.clearance * 0.8 } else { 0.0 };
                }
            }
        }
    }

    /// Finds the borders with forbidden ground in the regions that the route comes near.
    fn find_posts(&mut self, mesh: &NavMesh, filter: &Filter, corridor: &Corridor, radius: f64) {
        self.borders.clear();
        self.posts.clear();
        for (index, pair) in corridor.points.windows(2).enumerate() {
            let near = mesh.builder.span(rect_around([pair[0], pair[1]], 3.0 * radius + TOUCH));
            let is_allowed = |key| {
                mesh.tiles
                    .get(&key)
                    .is_none_or(|tile| tile.groups.iter().all(|&group| filter.allows(group)))
            };
            if near.count() <= 9.0 && near.keys().all(is_allowed) {
                continue;
            }
            self.seen.clear();
            self.seen.insert(corridor.gates[index].to);
            self.stack.push(corridor.gates[index].to);
            while let Some(region) = self.stack.pop() {
                let slot = &mesh.slots[region as usize];
                for portal in &slot.portals {
                    let [left, right] = portal.ends;
                    let gap = [
                        (left, pair[0], pair[1]),
                        (right, pair[0], pair[1]),
                        (pair[0], left, right),
                        (pair[1], left, right),
                    ];
                    if gap
                        .iter()
                        .all(|&(point, a, b)| distance_to_segment(point, a, b) > 3.0 * radius)
                    {
                        continue;
                    }
                    if filter.allows(portal.group) {
                        self.stack.extend(self.seen.insert(portal.to).then_some(portal.to));
                    } else if !self.borders.contains(&portal.ends) {
                        self.borders.push(portal.ends);
                    }
                }
            }
        }
        let fixed = corridor.gates.iter().filter(|gate| gate.is_fixed()).map(|gate| gate.ends[0]);
        for &[left, right] in &self.borders {
            let away = (left - right).perp().normalize_or_zero();
            for at in [left, right] {
                // The start and the goal cannot be moved, so no more is asked than they have.
                let clearance =
                    fixed.clone().map(|point| point.distance(at)).fold(radius, f64::min);
                match self.posts.iter_mut().find(|post| post.at.distance(at) <= TOUCH) {
                    Some(post) => post.away += away,
                    None => self.posts.push(Post { at, away, clearance, pushes: 0 }),
                }
            }
        }
    }

    /// Bends a leg of the route away from a post, if there is room.
    fn push(
        &mut self,
        mesh: &NavMesh,
        filter: &Filter,
        corridor: &mut Corridor,
        mut leg: usize,
        post: usize,
    ) -> bool {
        let Post { at, away, clearance, .. } = self.posts[post];
        let nearest =
            nearest_on_segment(at, corridor.corners[leg].at, corridor.corners[leg + 1].at);
        let point = at
            + if nearest.distance(at) > TOUCH { nearest - at } else { away }.normalize_or_zero()
                * clearance
                * OVERSHOOT;
        let is_clear = |point| {
            self.borders.iter().all(|&[a, b]| distance_to_segment(point, a, b) >= 0.99 * clearance)
        };
        if !is_clear(point) {
            return false;
        }
        // A corner that is on the post itself, or pinned too near it, is replaced, and not kept.
        let is_on_post = |corner: usize| {
            let Turn { gate, at: own } = corridor.corners[corner];
            let gate = corridor.gates[gate];
            own.distance(at) <= if gate.is_pinned { clearance } else { TOUCH } && !gate.is_fixed()
        };
        let mut next = leg + 1;
        while is_on_post(leg) {
            leg -= 1;
        }
        while is_on_post(next) {
            next += 1;
        }
        let (Turn { gate: first, at: from }, last) =
            (corridor.corners[leg], corridor.corners[next].gate);
        corridor.ray.clear();
        let (region, arrived) =
            mesh.walk(filter, Spot { region: corridor.gates[first].to, at: from }, point, |gate| {
                corridor.ray.push(gate)
            });
        corridor.ray.push(Gate::at(Spot { region, at: point }));
        let Some(resume) = arrived
            .then(|| corridor.join(mesh, filter, Spot { region, at: point }, last))
            .flatten()
            .filter(|&resume| resume > first)
        else {
            return false;
        };
        let rates = corridor.gates[first..last].iter().map(|gate| filter.rate(mesh, gate.to));
        let rate = rates.fold(0.0, f64::max);
        let surcharge =
            |corridor: &Corridor| corridor.whole_cost(mesh, filter) - rate * corridor.length();
        let before = surcharge(corridor);
        self.unpushed.clone_from(&corridor.gates);
        let approach = |corner: usize, inner: usize| {
            let (outer, inner) = (corridor.corners[corner].at, corridor.corners[inner].at);
            let nearest = nearest_on_segment(at, outer, inner);
            let gaps = std::iter::successors(Some(APPROACH * clearance), |gap| {
                Some(1.1 * gap + clearance)
            });
            let points = gaps.take_while(|gap| gap + clearance < nearest.distance(outer));
            points.map(|gap| nearest.move_towards(outer, gap)).find(|&point| is_clear(point))
        };
        let anchors = [(next - 1, approach(next, next - 1)), (leg, approach(leg, leg + 1))];
        corridor.gates.splice(first + 1..resume, corridor.ray.iter().copied());
        corridor.pull_taut();
        // Swinging a long leg aside may put all of it on dearer ground. Then only its end is to bend.
        if surcharge(corridor) > before + rate * clearance
            && anchors.iter().any(|(_, at)| at.is_some())
        {
            std::mem::swap(&mut corridor.gates, &mut self.unpushed);
            corridor.pull_taut();
            for (leg, at) in anchors {
                at.inspect(|&at| corridor.pin_on_leg(leg, at));
            }
        }
        true
    }
}
