//! What a search is asked.

use glam::{DVec3, IVec2};
pub(super) use mc_nav::internal::Direction;
use rustc_hash::FxHashSet;

use super::ways::Way;
use crate::navmesh::{Bounds, Clusters, Filter, NavMesh, Spot};

/// The clusters that a search may not leave.
#[derive(Debug, Default)]
pub(super) struct Fence {
    clusters: Clusters,
    keys: FxHashSet<IVec2>,
}

#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub(super) mesh: &'a NavMesh,
    pub(super) filter: &'a Filter,
    pub(super) start: Spot,
    /// The goal's region, if it can be reached.
    pub(super) goal_region: Option<u32>,
    pub(super) goal: DVec3,
    pub(super) bounds: Bounds,
    pub(super) fence: Option<&'a Fence>,
    pub(super) direction: Direction,
}

impl Fence {
    pub(super) fn set(&mut self, clusters: Clusters, keys: impl IntoIterator<Item = IVec2>) {
        self.clusters = clusters;
        self.keys.clear();
        self.keys.extend(keys);
    }

    pub(super) fn keys(&self) -> impl Iterator<Item = IVec2> {
        self.keys.iter().copied()
    }

    #[inline]
    pub(super) fn contains(&self, mesh: &NavMesh, region: u32) -> bool {
        self.keys.contains(&self.clusters.key_of_region(mesh, region))
    }
}

impl<'a> Request<'a> {
    /// For the costs between `start` and everywhere within a fence.
    pub(super) fn survey(
        mesh: &'a NavMesh,
        filter: &'a Filter,
        start: Spot,
        fence: &'a Fence,
        direction: Direction,
    ) -> Self {
        let (goal, bounds) = (DVec3::new(start.at.x, 0.0, start.at.y), Bounds::default());
        Self { mesh, filter, start, goal_region: None, goal, bounds, fence: Some(fence), direction }
    }

    /// What a metre of a region costs.
    #[inline]
    pub(super) fn rate(&self, region: u32) -> f64 {
        self.filter.rate(self.mesh, region)
    }

    #[inline]
    pub(super) fn ways(&self, region: u32) -> impl Iterator<Item = Way<'a>> + use<'a> {
        self.mesh.ways(self.filter, region, self.direction)
    }

    #[inline]
    pub(super) fn may_enter(&self, region: u32) -> bool {
        self.fence.is_none_or(|fence| fence.contains(self.mesh, region))
    }
}
