//! Ground of convex patches with known costs, and its cheapest routes by Dijkstra's algorithm over
//! densely sampled borders. It knows nothing of the navmesh.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use mc_texnav::glam::{DVec2, DVec3, Vec3Swizzles};
use mc_texnav::{Boundary, Group, Level, NavMesh, NavMeshSettings, OffMeshLink, Rules};

use crate::common::random;

/// Metres between the samples of a border.
const SPACING: f64 = 0.3;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Layout {
    /// Squares of 10 m.
    Squares,
    /// The same with their corners moved.
    Jittered,
    /// Rows and columns from 1.5 m to 50 m wide.
    Strips,
}

/// A kind of ground, and its share of the patches. An infinite cost forbids it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ground {
    pub(crate) cost: f64,
    pub(crate) share: f64,
}

struct Patch {
    corners: [DVec2; 4],
    ground: usize,
    nodes: Vec<usize>,
}

/// A point of a patch, and the nodes that it leads to at a fixed cost.
struct Node {
    patch: usize,
    at: DVec2,
    leads: Vec<(usize, f64)>,
}

pub(crate) struct Patchwork {
    grounds: Vec<Ground>,
    /// What crossing between two kinds of ground costs.
    toll: f64,
    patches: Vec<Patch>,
    nodes: Vec<Node>,
    links: Vec<OffMeshLink>,
}

impl Patchwork {
    pub(crate) fn new(seed: u64, layout: Layout, grounds: &[Ground], toll: f64) -> Self {
        let mut dice = random(seed);
        let side = if matches!(layout, Layout::Strips) { 9 } else { 16 };
        let mut lines = || {
            let widths = (0..side).map(|_| match layout {
                Layout::Strips => 1.5 * (50.0_f64 / 1.5).powf(dice()),
                _ => 10.0,
            });
            widths.fold(vec![0.0], |mut lines, width| {
                lines.push(lines[lines.len() - 1] + width);
                lines
            })
        };
        let (xs, zs) = (lines(), lines());
        let turn = DVec2::from_angle(if seed.is_multiple_of(3) { 0.0 } else { 7.0 * dice() });
        let (shift, jitter) = (
            DVec2::new(dice(), dice()) * 500.0,
            f64::from(u8::from(matches!(layout, Layout::Jittered))),
        );
        let mut place = |x: f64, z: f64| {
            shift + turn.rotate(DVec2::new(x, z) + DVec2::new(dice(), dice()) * 4.5 * jitter)
        };
        let grid: Vec<Vec<DVec2>> =
            xs.iter().map(|&x| zs.iter().map(|&z| place(x, z)).collect()).collect();

        let mut work = Self {
            grounds: grounds.to_vec(),
            toll,
            patches: Vec::new(),
            nodes: Vec::new(),
            links: Vec::new(),
        };
        for (x, z) in (0..side).flat_map(|x| (0..side).map(move |z| (x, z))) {
            let mut left = dice();
            let ground = grounds.iter().position(|ground| {
                left -= ground.share;
                left < 0.0
            });
            let corners = [grid[x][z], grid[x + 1][z], grid[x + 1][z + 1], grid[x][z + 1]];
            work.patches.push(Patch { corners, ground: ground.unwrap_or(0), nodes: Vec::new() });
            let own = work.patches.len() - 1;
            if x > 0 {
                work.join([own, own - side], [corners[0], corners[3]]);
            }
            if z > 0 {
                work.join([own, own - 1], [corners[0], corners[1]]);
            }
        }
        work
    }

    pub(crate) fn is_toll_free(&self) -> bool {
        self.toll == 0.0
    }

    fn rate(&self, patch: usize) -> f64 {
        self.grounds[self.patches[patch].ground].cost
    }

    fn add_node(&mut self, patch: usize, at: DVec2) -> usize {
        self.nodes.push(Node { patch, at, leads: Vec::new() });
        self.patches[patch].nodes.push(self.nodes.len() - 1);
        self.nodes.len() - 1
    }

    fn join(&mut self, pair: [usize; 2], [from, to]: [DVec2; 2]) {
        if pair.iter().all(|&patch| self.rate(patch).is_finite()) {
            let is_free = self.patches[pair[0]].ground == self.patches[pair[1]].ground;
            let (count, toll) =
                ((from.distance(to) / SPACING).ceil(), if is_free { 0.0 } else { self.toll });
            for sample in (0..=count as u32).map(f64::from) {
                let [a, b] = pair.map(|patch| self.add_node(patch, from.lerp(to, sample / count)));
                self.nodes[a].leads.push((b, toll));
                self.nodes[b].leads.push((a, toll));
            }
        }
    }

    /// Adds a node at a random point of allowed ground.
    pub(crate) fn add_point(&mut self, dice: &mut impl FnMut() -> f64) -> usize {
        let patch = std::iter::repeat_with(|| (dice() * self.patches.len() as f64) as usize)
            .find(|&patch| self.rate(patch).is_finite())
            .unwrap();
        let ([a, b, c, d], across, along) =
            (self.patches[patch].corners, 0.01 + 0.98 * dice(), 0.01 + 0.98 * dice());
        self.add_node(patch, a.lerp(b, across).lerp(d.lerp(c, across), along))
    }

    pub(crate) fn point(&self, node: usize) -> DVec3 {
        self.nodes[node].at.extend(0.0).xzy()
    }

    pub(crate) fn add_link(&mut self, dice: &mut impl FnMut() -> f64) {
        let [from, to] = [(); 2].map(|()| self.add_point(dice));
        let cost = 1.5 * dice() * self.point(from).distance(self.point(to));
        let link = OffMeshLink::new(self.point(from), self.point(to), "lift").cost(cost);
        self.nodes[from].leads.push((to, cost));
        let is_two_way = dice() < 0.5;
        self.nodes[to].leads.extend(is_two_way.then_some((from, cost)));
        self.links.push(if is_two_way { link } else { link.one_way() });
    }

    pub(crate) fn navmesh(&self, settings: NavMeshSettings) -> NavMesh {
        let (mut level, mut rules, name) =
            (Level::new(), Rules::new(), |ground: usize| format!("ground{ground}"));
        for Patch { corners, ground, .. } in &self.patches {
            level
                .add_polygon(
                    &[3, 2, 1, 0].map(|corner| [corners[corner].x, 0.0, corners[corner].y]),
                    &name(*ground)[..],
                )
                .unwrap();
        }
        for (number, &Ground { cost, .. }) in self.grounds.iter().enumerate() {
            let group = Group::new(name(number)).textures([name(number)]);
            rules = rules.add_group(if cost.is_finite() {
                group.methods(["walk"]).cost(cost)
            } else {
                group
            });
            for other in (0..number).filter(|_| self.toll > 0.0) {
                rules = rules
                    .add_boundary(Boundary::between(name(number), name(other)).cost(self.toll));
            }
        }
        let mut mesh = NavMesh::build(&level, rules, settings.radius(0.0)).unwrap();
        self.links.iter().for_each(|link| _ = mesh.add_off_mesh_link(link.clone()).unwrap());
        mesh
    }

    /// The least cost from one node to each.
    pub(crate) fn costs_from(&self, start: usize) -> Vec<f64> {
        let mut costs = vec![f64::INFINITY; self.nodes.len()];
        let mut queue = BinaryHeap::from([(Reverse(0), start, true)]);
        costs[start] = 0.0;
        while let Some((Reverse(bits), index, has_entered)) = queue.pop() {
            let (Node { patch, at, leads }, cost) = (&self.nodes[index], f64::from_bits(bits));
            // A patch is convex, so one straight line crosses it.
            let across = self.patches[*patch].nodes.iter().filter(|_| has_entered);
            let across = across
                .map(|&next| (next, at.distance(self.nodes[next].at) * self.rate(*patch), false));
            for (next, step, enters) in across
                .chain(leads.iter().map(|&(next, toll)| (next, toll, true)))
                .take_while(|_| cost == costs[index])
                .collect::<Vec<_>>()
            {
                if cost + step < costs[next] {
                    costs[next] = cost + step;
                    queue.push((Reverse(costs[next].to_bits()), next, enters));
                }
            }
        }
        costs
    }

    /// What a straight line costs, if ground within `slack` of a border may count as either side.
    pub(crate) fn price(&self, [from, to]: [DVec3; 2], slack: f64) -> f64 {
        let (from, to) = (from.xz(), to.xz());
        let stretch = |(number, patch): (usize, &Patch)| {
            let (mut low, mut high) = (0.0_f64, 1.0_f64);
            for (a, b) in (0..4).map(|side| (patch.corners[side], patch.corners[(side + 1) % 4])) {
                let [first, last] =
                    [from, to].map(|end| (b - a).normalize().perp_dot(end - a) + slack);
                match (first < 0.0, last < 0.0) {
                    (true, true) => return None,
                    (true, false) => low = low.max(first / (first - last)),
                    (false, true) => high = high.min(first / (first - last)),
                    (false, false) => {}
                }
            }
            (low < high).then(|| (low..high, self.rate(number)))
        };
        let stretches: Vec<_> = self.patches.iter().enumerate().filter_map(stretch).collect();
        let mut cuts: Vec<f64> = stretches
            .iter()
            .flat_map(|(range, _)| [range.start, range.end])
            .chain([0.0, 1.0])
            .collect();
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        let rate = |share: f64| {
            stretches
                .iter()
                .filter(|(range, _)| range.contains(&share))
                .map(|&(_, rate)| rate)
                .fold(f64::INFINITY, f64::min)
        };
        cuts.windows(2).map(|pair| (pair[1] - pair[0]) * rate(pair[0])).sum::<f64>()
            * from.distance(to)
    }
}
