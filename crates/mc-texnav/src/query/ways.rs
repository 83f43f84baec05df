//! A region's ways out, or in, of every kind.

use glam::DVec2;

use super::corridor::Gate;
use super::request::Direction;
use crate::navmesh::{Entrance, Filter, NavMesh, Portal, Slot};

/// A way out of a region that a filter allows. For a search that runs backwards it is a way in, reversed.
#[derive(Clone, Copy)]
pub(super) struct Way<'a> {
    /// Its place among the region's portals and then its bridges, allowed or not.
    pub(super) number: u32,
    /// What taking it costs, apart from the ground on either side. That of a bridge is for its first lane.
    pub(super) toll: f64,
    pub(super) passage: Passage<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Passage<'a> {
    Portal(&'a Portal),
    Bridge(&'a Entrance),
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
            Passage::Bridge(entrance) => entrance.far_region(),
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
        let mut numbers = 0..slot.portals.len() + slot.entrances.len();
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
            return self.bridge(
                filter,
                &slot.entrances[number - slot.portals.len()],
                number,
                direction,
            );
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
    fn bridge<'a>(
        &self,
        filter: &Filter,
        entrance: &'a Entrance,
        number: usize,
        direction: Direction,
    ) -> Option<Way<'a>> {
        let is_its_way = if direction == Direction::Forwards {
            entrance.leads_out()
        } else {
            entrance.leads_in()
        };
        let way = Way {
            number: number as u32,
            toll: entrance.bridge.costs[0],
            passage: Passage::Bridge(entrance),
        };
        (is_its_way && filter.may_cross(self, &entrance.bridge)).then_some(way)
    }

    /// The number that a way out of `region` has in the region that it leads to.
    pub(super) fn way_back(&self, region: u32, way: Way<'_>) -> Option<u32> {
        let far = &self.slots[way.to() as usize];
        let number = match way.passage {
            Passage::Portal(&Portal { ends: [left, right], .. }) => {
                far.portals.iter().position(|back| back.to == region && back.ends == [right, left])
            }
            Passage::Bridge(entrance) => {
                self.far_entrance(entrance).map(|index| far.portals.len() + index)
            }
        };
        number.map(|number| number as u32)
    }

    /// The place of a bridge's other end among the entrances of its region.
    fn far_entrance(&self, entrance: &Entrance) -> Option<usize> {
        let opposite = entrance.opposite();
        self.slots[entrance.far_region() as usize].entrances.iter().position(|far| *far == opposite)
    }

    /// Adds the gates of a region's `number`th way out, last first. `lane` chooses where a bridge is crossed.
    pub(super) fn push_reversed(
        &self,
        region: u32,
        number: u32,
        lane: impl FnOnce(&Entrance) -> f64,
        gates: &mut Vec<Gate>,
    ) {
        let slot = &self.slots[region as usize];
        if let Some(portal) = slot.portals.get(number as usize) {
            return gates.push(Gate::through(portal));
        }
        let entrance = &slot.entrances[number as usize - slot.portals.len()];
        let (jump, lane) = (self.far_entrance(entrance).map(|index| index as u32), lane(entrance));
        debug_assert!(jump.is_some(), "a bridge has only one end");
        gates
            .extend([Gate { jump, ..Gate::at(entrance.far(lane)) }, Gate::at(entrance.near(lane))]);
    }
}

/// The lane that is nearest to a point at a bridge's far end.
pub(super) fn lane_to(at: DVec2) -> impl FnOnce(&Entrance) -> f64 {
    move |entrance| entrance.opposite().lane_at(at)
}
