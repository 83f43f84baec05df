//! A region's ways out, of every kind.

use super::corridor::Gate;
use crate::navmesh::{Entrance, Filter, NavMesh, Portal, Spot};

/// A way out of a region that a filter allows.
#[derive(Clone, Copy)]
pub(super) struct Way<'a> {
    /// Its place among the region's portals and then its off-mesh links, allowed or not.
    pub(super) number: u32,
    /// What taking it costs, apart from the ground on either side.
    pub(super) toll: f64,
    pub(super) passage: Passage<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Passage<'a> {
    Portal(&'a Portal),
    Jump { entry: Spot, exit: Spot },
}

impl Way<'_> {
    /// Whether it is a free portal onto more ground that costs `rate`.
    #[inline]
    pub(super) fn is_plain(&self, filter: &Filter, rate: f64) -> bool {
        matches!(self.passage, Passage::Portal(portal) if self.toll == 0.0 && filter.costs[usize::from(portal.group)] == rate)
    }

    /// The region that it leads to.
    pub(super) fn to(&self) -> u32 {
        match self.passage {
            Passage::Portal(portal) => portal.to,
            Passage::Jump { exit, .. } => exit.region,
        }
    }
}

impl NavMesh {
    #[inline]
    pub(super) fn ways_out<'a>(
        &'a self,
        filter: &'a Filter,
        region: u32,
    ) -> impl Iterator<Item = Way<'a>> {
        let slot = &self.slots[region as usize];
        let mut number = 0;
        std::iter::from_fn(move || {
            loop {
                let way = match slot.portals.get(number) {
                    Some(portal) => Some(Way {
                        number: number as u32,
                        toll: filter.crossing(slot.group, portal.group),
                        passage: Passage::Portal(portal),
                    }),
                    None => {
                        self.jump_out(filter, *slot.jumps.get(number - slot.portals.len())?, number)
                    }
                };
                number += 1;
                if let Some(way) = way.filter(|way| way.toll.is_finite()) {
                    return Some(way);
                }
            }
        })
    }

    #[cold]
    fn jump_out(&self, filter: &Filter, entrance: Entrance, number: usize) -> Option<Way<'_>> {
        let jump = &self.jumps[&entrance.jump];
        let is_against_it = jump.link.one_way && entrance.end == 1;
        let ends = jump.ends().filter(|_| !is_against_it && filter.may_take(self, jump))?;
        let passage = Passage::Jump { entry: ends[entrance.end], exit: ends[1 - entrance.end] };
        Some(Way { number: number as u32, toll: jump.cost, passage })
    }

    /// Adds the gates of a region's `number`th way out, last first.
    pub(super) fn push_reversed(&self, region: u32, number: u32, gates: &mut Vec<Gate>) {
        let slot = &self.slots[region as usize];
        if let Some(portal) = slot.portals.get(number as usize) {
            return gates.push(Gate::through(portal));
        }
        let Entrance { jump, end } = slot.jumps[number as usize - slot.portals.len()];
        gates.extend(self.jumps[&jump].ends().into_iter().flat_map(|ends| {
            [Gate { jump: Some(jump), ..Gate::at(ends[1 - end]) }, Gate::at(ends[end])]
        }));
    }
}
