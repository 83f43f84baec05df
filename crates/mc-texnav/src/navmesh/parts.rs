//! Which regions are connected for one filter, repaired around each change.
//!
//! Searches spread from all the changed regions at once and merge when they meet. One that runs dry
//! has found a whole part, and the rest stop as soon as no old part has two of them left
//! (S. Even and Y. Shiloach, 1981). So a cut costs its smaller side, and most edits cost a few steps.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Bounds, Filter, NavMesh, TileKey, Via};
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
    /// Pairs of parts with a one-way step or a link from the first to the second.
    jumps: Vec<[u32; 2]>,
    /// The labels that each tile's found links lead between, where those differ; and the tiles to look at again.
    found: FxHashMap<TileKey, Vec<[u32; 2]>>,
    stale: Vec<TileKey>,
    pub(crate) bounds: Bounds,
    /// The same if every metre on the ground cost 1.
    pub(crate) uniform_bounds: Bounds,
}

/// The working memory of [`Parts::joins`].
#[derive(Debug, Default)]
pub(crate) struct Reached {
    seen: FxHashSet<u32>,
    stack: Vec<u32>,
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
                if filter.has_moves() {
                    self.stale.extend(changes.clone().flat_map(|change| &change.tiles));
                }
                self.repair(mesh, filter, changes.flat_map(|change| &change.regions).copied())
            }
            None => self.rebuild(mesh, filter),
        }
        self.review_found_links(mesh, filter);
        self.find_jumps(mesh, filter);
        (self.version, self.jumps_version) = (mesh.history.version, mesh.jumps_version);
    }

    fn rebuild(&mut self, mesh: &NavMesh, filter: &Filter) {
        self.labels.fill(UNLABELLED);
        self.merged = Sets::default();
        self.found.clear();
        if filter.has_moves() {
            self.stale.extend(mesh.tiles.keys());
        }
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
            let entrances =
                mesh.slots[region as usize].entrances.iter().filter(|_| filter.has_moves());
            self.stale.extend(
                entrances.map(|entrance| mesh.slots[entrance.bridge.regions[0] as usize].tile),
            );
        }
    }

    fn review_found_links(&mut self, mesh: &NavMesh, filter: &Filter) {
        let mut stale = std::mem::take(&mut self.stale);
        stale.sort_unstable();
        stale.dedup();
        for key in stale {
            let entrances = mesh
                .regions_of(key)
                .iter()
                .flat_map(|&region| &mesh.slots[region as usize].entrances);
            let bridges =
                entrances.filter(|entrance| entrance.end == 0).map(|entrance| &entrance.bridge);
            let usable = bridges.filter(|bridge| {
                matches!(bridge.via, Via::Found(_)) && filter.may_cross(mesh, bridge)
            });
            let pairs = self.between_parts(
                usable.map(|bridge| bridge.regions.map(|region| self.part_of(region))),
            );
            if pairs.is_empty() {
                self.found.remove(&key);
            } else {
                self.found.insert(key, pairs);
            }
        }
    }

    /// The pairs that differ, in order, once each.
    fn between_parts(&self, labels: impl Iterator<Item = [u32; 2]>) -> Vec<[u32; 2]> {
        let parts = labels.map(|pair| pair.map(|label| self.merged.find(label)));
        let mut pairs: Vec<[u32; 2]> = parts.filter(|[from, to]| from != to).collect();
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }

    fn find_jumps(&mut self, mesh: &NavMesh, filter: &Filter) {
        let used = filter.costs.iter().zip(&mesh.group_sizes).filter(|(_, size)| **size > 0);
        let usable = mesh.jumps.values().filter(|jump| filter.may_take(mesh, jump));
        let least = used.map(|(&cost, _)| cost).fold(1e6, f64::min);
        self.bounds = Bounds::new(least.min(filter.move_rate), usable.clone());
        self.uniform_bounds = Bounds::new(filter.move_rate.min(1.0), usable.clone());

        let mut steps = Vec::new();
        for bridge in
            usable.flat_map(|jump| &jump.bridges).filter(|bridge| filter.may_cross(mesh, bridge))
        {
            let [from, to] = bridge.regions;
            steps.push([from, to]);
            steps.extend((!bridge.is_one_way).then_some([to, from]));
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
        let steps = steps.into_iter().map(|ends| ends.map(|region| self.part_of(region)));
        self.jumps = self.between_parts(steps.chain(self.found.values().flatten().copied()));
    }

    pub(crate) fn part_of(&self, region: u32) -> u32 {
        self.merged.find(self.labels[region as usize].part)
    }

    /// Whether there is a route between two regions that the filter allows.
    pub(crate) fn joins(&self, from: u32, to: u32, Reached { seen, stack }: &mut Reached) -> bool {
        let (mut part, goal) = (self.part_of(from), self.part_of(to));
        seen.clear();
        stack.clear();
        while part != goal {
            let later = &self.jumps[self.jumps.partition_point(|jump| jump[0] < part)..];
            let onwards = later.iter().take_while(|jump| jump[0] == part).map(|jump| jump[1]);
            stack.extend(onwards.filter(|&next| seen.insert(next)));
            match stack.pop() {
                _ if seen.contains(&goal) => break,
                Some(next) => part = next,
                None => return false,
            }
        }
        true
    }
}
