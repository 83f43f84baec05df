//! Telling "no route" from "no route in what is loaded".

use glam::DVec3;
use rustc_hash::FxHashSet;

use super::places::Miss;
use crate::navmesh::{Entrance, Filter, Landing, NavMesh, Region};

/// One end of a query, and where it snapped to.
#[derive(Clone, Copy)]
pub(super) struct End {
    pub(super) point: DVec3,
    pub(super) found: Result<Landing, Miss>,
    pub(super) is_goal: bool,
}

impl NavMesh {
    /// Whether a route might pass through something that is not loaded.
    pub(super) fn is_in_doubt(&self, filter: &Filter, [start, goal]: [End; 2]) -> bool {
        self.leads_to_unloaded(filter, goal) && self.leads_to_unloaded(filter, start)
    }

    /// Whether something that is not loaded can be reached from a start, or can reach a goal.
    pub(super) fn leads_to_unloaded(&self, filter: &Filter, end: End) -> bool {
        if self.coverage.is_complete() {
            return false;
        }
        let first = match end.found {
            Ok(landing) => landing.region,
            Err(miss) => return miss == Miss::OffMesh && self.coverage.is_missing(end.point),
        };
        let (mut seen, mut stack) = (FxHashSet::from_iter([first]), vec![first]);
        while let Some(index) = stack.pop() {
            let slot = &self.slots[index as usize];
            // Most tiles are far from anything missing, which saves finding their corners' heights.
            let is_near =
                slot.surface().extent().is_none_or(|extent| self.coverage.is_missing_in(extent));
            let mut vertices = Region { mesh: self, index }.vertices();
            if is_near && vertices.any(|vertex| self.coverage.is_missing(vertex)) {
                return true;
            }
            let is_open = |other: u8| {
                let (from, to) =
                    if end.is_goal { (other, slot.group) } else { (slot.group, other) };
                filter.allows(other) && filter.crossing(from, to).is_finite()
            };
            let onwards = slot.portals.iter().filter(|portal| is_open(portal.group));
            let bridges = slot.entrances.iter().filter(|entrance| {
                (if end.is_goal { entrance.leads_in() } else { entrance.leads_out() })
                    && filter.may_cross(self, &entrance.bridge)
            });
            let onwards = onwards.map(|portal| portal.to).chain(bridges.map(Entrance::far_region));
            stack.extend(onwards.filter(|&next| seen.insert(next)));
        }
        // Regions do not list the links whose other end has no ground.
        self.jumps.values().filter(|jump| filter.has_method_for(&jump.link)).any(|jump| {
            let mut sides = [0, 1]
                .into_iter()
                .filter(|&near| !jump.link.one_way || near == usize::from(end.is_goal));
            sides.any(|near| {
                jump.landings[near].is_some_and(|spot| seen.contains(&spot.region))
                    && jump.landings[1 - near].is_none()
                    && self.coverage.is_missing(jump.link.ends[1 - near])
            })
        })
    }
}
