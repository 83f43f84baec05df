//! Which regions are connected for one filter, repaired around each change.
//!
//! Searches spread from all the changed regions at once and merge when they meet. One that runs dry
//! has found a whole part, and the rest stop as soon as no old part has two of them left
//! (S. Even and Y. Shiloach, 1981). So a cut costs its smaller side, and most edits cost a few steps.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::{Bounds, Filter, NavMesh};
use crate::geometry::Sets;

const NONE: u32 = u32::MAX;

/// The regions' connected parts, for one version of a navmesh.
#[derive(Debug, Default)]
pub(crate) struct Parts {
    pub(super) version: u64,
    pub(super) jumps_version: u64,
    labels: Vec<Label>,
    /// Labels that have turned out to be one part.
    merged: Sets,
    /// Pairs of parts with a one-way step or an off-mesh link from the first to the second.
    jumps: Vec<[u32; 2]>,
    pub(crate) bounds: Bounds,
    /// The same if every metre on the ground cost 1.
    pub(crate) uniform_bounds: Bounds,
}

/// A slot's part, and the generation of the slot that it was given to.
#[derive(Clone, Copy, Debug)]
struct Label {
    part: u32,
    generation: u32,
}

const UNLABELLED: Label = Label { part: NONE, generation: 0 };

/// The regions that can be reached from one, and left again for it.
fn neighbours<'a>(
    mesh: &'a NavMesh,
    filter: &'a Filter,
    region: u32,
) -> impl Iterator<Item = u32> + 'a {
    let slot = &mesh.slots[region as usize];
    let is_open = |group| {
        (filter.crossing(slot.group, group) + filter.crossing(group, slot.group)).is_finite()
    };
    slot.portals.iter().filter(move |portal| is_open(portal.group)).map(|portal| portal.to)
}

fn is_usable(mesh: &NavMesh, filter: &Filter, region: u32) -> bool {
    let slot = &mesh.slots[region as usize];
    !slot.points.is_empty() && filter.allows(slot.group)
}

impl Parts {
    pub(crate) fn update(&mut self, mesh: &NavMesh, filter: &Filter) {
        self.labels.resize(mesh.slots.len(), UNLABELLED);
        match mesh
            .history
            .since(self.version)
            .filter(|_| self.merged.len() < 2 * mesh.slots.len() + 64)
        {
            Some(changes) => {
                self.repair(mesh, filter, changes.flat_map(|change| &change.regions).copied())
            }
            None => self.rebuild(mesh, filter),
        }
        self.find_jumps(mesh, filter);
        (self.version, self.jumps_version) = (mesh.history.version, mesh.jumps_version);
    }

    fn rebuild(&mut self, mesh: &NavMesh, filter: &Filter) {
        self.labels.fill(UNLABELLED);
        self.merged = Sets::default();
        let mut stack = Vec::new();
        for seed in (0..mesh.slots.len() as u32).filter(|&seed| is_usable(mesh, filter, seed)) {
            if self.labels[seed as usize].part == NONE {
                let label = self.merged.add();
                stack.push(seed);
                while let Some(region) = stack.pop() {
                    if self.labels[region as usize].part == NONE {
                        self.labels[region as usize] = Label {
                            part: label,
                            generation: mesh.slots[region as usize].generation,
                        };
                        stack.extend(neighbours(mesh, filter, region));
                    }
                }
            }
        }
    }

    fn repair(&mut self, mesh: &NavMesh, filter: &Filter, changed: impl Iterator<Item = u32>) {
        let changed = changed.filter(|&region| is_usable(mesh, filter, region));
        // For each region reached, its search; and for each search, how many of its regions are queued.
        let (mut owners, mut searches, mut queued) =
            (FxHashMap::default(), Sets::default(), Vec::new());
        let (mut queue, mut old_parts) = (VecDeque::new(), Vec::new());
        for seed in changed.flat_map(|region| neighbours(mesh, filter, region).chain([region])) {
            owners.entry(seed).or_insert_with(|| {
                let (search, Label { part: label, generation }) =
                    (searches.add(), self.labels[seed as usize]);
                if label != NONE && generation == mesh.slots[seed as usize].generation {
                    old_parts.push([self.merged.find(label), search]);
                }
                queue.push_back(seed);
                queued.push(1);
                search
            });
        }
        while !queue.is_empty() {
            for _ in 0..queue.len() {
                let region = queue.pop_front().unwrap_or_default();
                let own = owners[&region];
                for next in neighbours(mesh, filter, region) {
                    let other = *owners.entry(next).or_insert_with(|| {
                        queue.push_back(next);
                        queued[searches.find(own) as usize] += 1;
                        own
                    });
                    let [kept, gone] = searches.join(own, other);
                    queued[kept] += std::mem::take(&mut queued[gone]);
                }
                queued[searches.find(own) as usize] -= 1;
            }
            old_parts.iter_mut().for_each(|[_, search]| *search = searches.find(*search));
            old_parts.retain(|&[_, search]| queued[search as usize] > 0);
            old_parts.sort_unstable();
            old_parts.dedup();
            if old_parts.windows(2).all(|pair| pair[0][0] != pair[1][0]) {
                break;
            }
        }
        let mut labels = vec![NONE; queued.len()];
        for [part, search] in old_parts {
            let label = &mut labels[search as usize];
            *label = self.merged.join(part, if *label == NONE { part } else { *label })[0] as u32;
        }
        for (region, search) in owners {
            let label = &mut labels[searches.find(search) as usize];
            if *label == NONE {
                *label = self.merged.add();
            }
            self.labels[region as usize] =
                Label { part: *label, generation: mesh.slots[region as usize].generation };
        }
    }

    fn find_jumps(&mut self, mesh: &NavMesh, filter: &Filter) {
        let used = filter.costs.iter().zip(&mesh.group_sizes).filter(|(_, size)| **size > 0);
        let usable = mesh.jumps.values().filter(|jump| filter.may_take(mesh, jump));
        self.bounds = Bounds::new(used.map(|(&cost, _)| cost).fold(1e6, f64::min), usable.clone());
        self.uniform_bounds = Bounds::new(1.0, usable.clone());
        let mut steps = Vec::new();
        for jump in usable {
            let Some([from, to]) = jump.ends() else { continue };
            steps.push([from.region, to.region]);
            steps.extend((!jump.link.one_way).then_some([to.region, from.region]));
        }

        let is_one_way = |from: u8, to: u8| {
            filter.allows(from)
                && filter.crossing(from, to).is_finite()
                && filter.crossing(to, from).is_infinite()
        };
        if filter.has_one_way_boundary {
            for (region, slot) in (0..).zip(mesh.slots.iter()) {
                steps.extend(
                    slot.portals
                        .iter()
                        .filter(|portal| is_one_way(slot.group, portal.group))
                        .map(|portal| [region, portal.to]),
                );
            }
        }
        self.jumps = steps
            .into_iter()
            .map(|ends| ends.map(|region| self.part_of(region)))
            .filter(|[from, to]| from != to)
            .collect();
        self.jumps.sort_unstable();
        self.jumps.dedup();
    }

    pub(crate) fn part_of(&self, region: u32) -> u32 {
        self.merged.find(self.labels[region as usize].part)
    }

    /// Whether there is a route between two regions that the filter allows. `reached` is scratch.
    pub(crate) fn joins(&self, from: u32, to: u32, reached: &mut Vec<u32>) -> bool {
        let (goal, mut next) = (self.part_of(to), 0);
        reached.clear();
        reached.push(self.part_of(from));
        while let Some(&part) = reached.get(next).filter(|&&part| part != goal) {
            next += 1;
            for jump in self.jumps[self.jumps.partition_point(|jump| jump[0] < part)..]
                .iter()
                .take_while(|jump| jump[0] == part)
            {
                if !reached.contains(&jump[1]) {
                    reached.push(jump[1]);
                }
            }
        }
        next < reached.len()
    }
}
