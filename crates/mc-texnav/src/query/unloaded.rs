//! Telling "no route" from "no route in what is loaded".

use glam::DVec3;
use rustc_hash::FxHashSet;

use super::places::Miss;
use crate::navmesh::{Filter, Landing, NavMesh, Region};

impl NavMesh {
    /// Whether the ground from one end of a query, which snapped to `found`, leads to something
    /// that is not loaded.
    pub(super) fn leads_to_unloaded(
        &self,
        filter: &Filter,
        point: DVec3,
        found: Result<Landing, Miss>,
    ) -> bool {
        if self.coverage.is_complete() {
            return false;
        }
        let start = match found {
            Ok(landing) => landing.region,
            Err(miss) => return miss == Miss::OffMesh && self.coverage.is_missing(point),
        };
        let (mut seen, mut stack) = (FxHashSet::from_iter([start]), vec![start]);
        while let Some(index) = stack.pop() {
            let mut vertices = Region { mesh: self, index }.vertices();
            if !self.slots[index as usize].jumps.is_empty()
                || vertices.any(|vertex| self.coverage.is_missing(vertex))
            {
                return true;
            }
            let onwards = self.ways_out(filter, index).map(|way| way.to());
            stack.extend(onwards.filter(|&next| seen.insert(next)));
        }
        false
    }
}
