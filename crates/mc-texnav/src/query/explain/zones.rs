//! The navmesh as zones, within which an agent moves freely or may not be at all, and the doors
//! between them. Unlike a filter's parts, these know what is on the other side of a rule.

use std::cell::OnceCell;
use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Reason;
use super::explanation::group_name;
use super::tree::Tree;
use crate::navmesh::{Entrance, Filter, NavMesh, Spot, Via};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ZoneIndex(u32);

#[derive(Debug, Default)]
struct Zone {
    regions: Vec<u32>,
    exits: Vec<Door>,
    /// The zones that have an open door into it.
    sources: Vec<ZoneIndex>,
    tree: OnceCell<Tree>,
}

/// A portal or a link, in one direction.
#[derive(Clone, Copy, Debug)]
struct Door {
    from: Spot,
    to: Spot,
    bar: Option<Bar>,
}

#[derive(Clone, Copy, Debug)]
enum Bar {
    Group,
    Boundary,
    ForbiddenLink(Via),
    OneWayLink(Via),
}

#[derive(Debug)]
pub(super) struct Zones<'a> {
    pub(super) mesh: &'a NavMesh,
    of_region: Vec<Option<ZoneIndex>>,
    all: Vec<Zone>,
}

/// The zones that can be reached from a start, and those from which a goal can be.
pub(super) struct Sides {
    pub(super) near: Vec<ZoneIndex>,
    pub(super) far: Vec<ZoneIndex>,
}

/// A way from one side to the other that only the rules close.
pub(super) struct BarredWay {
    pub(super) reason: Reason,
    pub(super) near: DVec3,
    pub(super) far: DVec3,
    /// How far it is from its first door to its last.
    pub(super) length: f64,
}

impl<'a> Zones<'a> {
    pub(super) fn new(mesh: &'a NavMesh, filter: &Filter) -> Self {
        let mut zones = Self { mesh, of_region: vec![None; mesh.slots.len()], all: Vec::new() };
        for region in mesh.regions() {
            if zones.of_region[region.index as usize].is_none() {
                zones.flood(filter, region.index);
            }
        }
        for region in mesh.regions().map(|region| region.index) {
            let slot = &mesh.slots[region as usize];
            for portal in &slot.portals {
                let at = portal.ends[0].midpoint(portal.ends[1]);
                let bar = if filter.allows(slot.group) && filter.allows(portal.group) {
                    filter.crossing(slot.group, portal.group).is_infinite().then_some(Bar::Boundary)
                } else {
                    Some(Bar::Group)
                };
                zones.add(Door {
                    from: Spot { region, at },
                    to: Spot { region: portal.to, at },
                    bar,
                });
            }
        }
        let entrances =
            mesh.regions().flat_map(|region| &mesh.slots[region.index as usize].entrances);
        for entrance @ Entrance { bridge, .. } in entrances {
            let (from, to) = (entrance.near(0.5), entrance.far(0.5));
            let bar = if !filter.allows(mesh.slots[to.region as usize].group) {
                Some(Bar::Group)
            } else if !entrance.leads_out() {
                Some(Bar::OneWayLink(bridge.via))
            } else {
                (!filter.may_cross(mesh, bridge)).then_some(Bar::ForbiddenLink(bridge.via))
            };
            // A found link that goes the other way says less than the ledge that it crosses.
            if entrance.leads_out() || matches!(bridge.via, Via::Placed(_)) {
                zones.add(Door { from, to, bar });
            }
        }
        zones
    }

    fn flood(&mut self, filter: &Filter, seed: u32) {
        let index = Some(ZoneIndex(self.all.len() as u32));
        let (mut regions, mut next) = (vec![seed], 0);
        self.of_region[seed as usize] = index;
        while let Some(&region) = regions.get(next) {
            next += 1;
            let slot = &self.mesh.slots[region as usize];
            for portal in &slot.portals {
                let tolls = filter.crossing(slot.group, portal.group)
                    + filter.crossing(portal.group, slot.group);
                let label = &mut self.of_region[portal.to as usize];
                if label.is_none() && (slot.group == portal.group || tolls.is_finite()) {
                    *label = index;
                    regions.push(portal.to);
                }
            }
        }
        self.all.push(Zone { regions, ..Zone::default() });
    }

    fn add(&mut self, door: Door) {
        let [from, to] = [door.from, door.to].map(|end| self.of(end.region));
        if from != to {
            self.all[from.0 as usize].exits.push(door);
            if door.bar.is_none() {
                self.all[to.0 as usize].sources.push(from);
            }
        }
    }

    pub(super) fn of(&self, region: u32) -> ZoneIndex {
        self.of_region[region as usize].expect("every region was flooded")
    }

    fn zone(&self, index: ZoneIndex) -> &Zone {
        &self.all[index.0 as usize]
    }

    pub(super) fn regions(&self, index: ZoneIndex) -> &[u32] {
        &self.zone(index).regions
    }

    pub(super) fn tree(&self, index: ZoneIndex) -> &Tree {
        self.zone(index).tree.get_or_init(|| Tree::new(self.mesh, self.regions(index)))
    }

    pub(super) fn sides(&self, [start, goal]: [ZoneIndex; 2]) -> Sides {
        let onwards = |zone: ZoneIndex| {
            let open = self.zone(zone).exits.iter().filter(|door| door.bar.is_none());
            open.map(|door| self.of(door.to.region))
        };
        let backwards = |zone: ZoneIndex| self.zone(zone).sources.iter().copied();
        Sides { near: spread(start, onwards), far: spread(goal, backwards) }
    }

    /// The way through the fewest doors, if the ground and the links join the sides at all.
    pub(super) fn barred_way(&self, sides: &Sides) -> Option<BarredWay> {
        // For each zone reached, the door by which the way to it left the near side.
        let mut firsts: FxHashMap<ZoneIndex, Option<Door>> =
            sides.near.iter().map(|&zone| (zone, None)).collect();
        let goals: FxHashSet<ZoneIndex> = sides.far.iter().copied().collect();
        let mut queue = VecDeque::from(sides.near.clone());
        while let Some(zone) = queue.pop_front() {
            for &door in &self.zone(zone).exits {
                let (first, next) = (firsts[&zone].unwrap_or(door), self.of(door.to.region));
                if goals.contains(&next) {
                    return self.way(first, door, firsts[&zone].is_none());
                }
                if let Entry::Vacant(entry) = firsts.entry(next) {
                    entry.insert(Some(first));
                    queue.push_back(next);
                }
            }
        }
        None
    }

    fn way(&self, first: Door, last: Door, is_one_door: bool) -> Option<BarredWay> {
        let mesh = self.mesh;
        let action = |via: Via| mesh.action_of(via).to_owned();
        let reason = match first.bar? {
            Bar::Group => Reason::forbidden_at(mesh, first.to.region),
            Bar::Boundary => Reason::ForbiddenBoundary {
                from: group_name(mesh, first.from.region),
                to: group_name(mesh, first.to.region),
            },
            Bar::ForbiddenLink(via) => Reason::ForbiddenLink { action: action(via) },
            Bar::OneWayLink(via) => Reason::OneWayLink { action: action(via) },
        };
        let [near, far] = [first.from, last.to].map(|end| mesh.land(end).point);
        // A link that joins the very sides is the answer, however long it is.
        let length = if is_one_door { 0.0 } else { near.distance(far) };
        Some(BarredWay { reason, near, far, length })
    }
}

/// `seed`, and all that `next` leads to from it.
fn spread<I: Iterator<Item = ZoneIndex>>(
    seed: ZoneIndex,
    next: impl Fn(ZoneIndex) -> I,
) -> Vec<ZoneIndex> {
    let (mut found, mut seen, mut done) = (vec![seed], FxHashSet::from_iter([seed]), 0);
    while let Some(&zone) = found.get(done) {
        done += 1;
        found.extend(next(zone).filter(|&other| seen.insert(other)));
    }
    found
}
