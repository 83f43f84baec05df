//! A region's ways out, or in, of every kind.

use super::corridor::Gate;
use super::request::Direction;
use crate::navmesh::{Entrance, Filter, NavMesh, Portal, Slot, Spot};

/// A way out of a region that a filter allows. For a search that runs backwards it is a way in, reversed.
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
        self.ways(filter, region, Direction::Forwards)
    }

    #[inline(always)]
    pub(super) fn ways<'a>(
        &'a self,
        filter: &'a Filter,
        region: u32,
        direction: Direction,
    ) -> impl Iterator<Item = Way<'a>> {
        let slot = &self.slots[region as usize];
        let mut numbers = 0..slot.portals.len() + slot.jumps.len();
        // By hand, since `filter_map` leaves a call in the searches' inner loops.
        std::iter::from_fn(
            #[inline(always)]
            move || loop {
                if let way @ Some(_) = self.way(filter, slot, numbers.next()?, direction) {
                    return way;
                }
            },
        )
    }

    /// A region's `number`th way, if the filter allows it.
    #[inline(always)]
    pub(super) fn way<'a>(
        &'a self,
        filter: &Filter,
        slot: &'a Slot,
        number: usize,
        direction: Direction,
    ) -> Option<Way<'a>> {
        let Some(portal) = slot.portals.get(number) else {
            return self.jump(filter, slot.jumps[number - slot.portals.len()], number, direction);
        };
        let toll = match direction {
            Direction::Forwards => filter.crossing(slot.group, portal.group),
            Direction::Backwards if filter.allows(portal.group) => {
                filter.crossing(portal.group, slot.group)
            }
            Direction::Backwards => return None,
        };
        (toll < f64::INFINITY).then_some(Way {
            number: number as u32,
            toll,
            passage: Passage::Portal(portal),
        })
    }

    #[cold]
    fn jump(
        &self,
        filter: &Filter,
        entrance: Entrance,
        number: usize,
        direction: Direction,
    ) -> Option<Way<'_>> {
        let jump = &self.jumps[&entrance.jump];
        let is_against_it =
            jump.link.one_way && (entrance.end == 1) == (direction == Direction::Forwards);
        let ends = jump.ends().filter(|_| !is_against_it && filter.may_take(self, jump))?;
        let passage = Passage::Jump { entry: ends[entrance.end], exit: ends[1 - entrance.end] };
        Some(Way { number: number as u32, toll: jump.cost, passage })
    }

    /// The number that a way out of `region` has in the region that it leads to.
    pub(super) fn way_back(&self, region: u32, way: Way<'_>) -> Option<u32> {
        let [own, far] = [region, way.to()].map(|region| &self.slots[region as usize]);
        let number = match way.passage {
            Passage::Portal(&Portal { ends: [left, right], .. }) => {
                far.portals.iter().position(|back| back.to == region && back.ends == [right, left])
            }
            Passage::Jump { .. } => {
                let Entrance { jump, end } = own.jumps[way.number as usize - own.portals.len()];
                let found = far.jumps.iter().position(|back| back.jump == jump && back.end != end);
                found.map(|index| far.portals.len() + index)
            }
        };
        number.map(|number| number as u32)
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
