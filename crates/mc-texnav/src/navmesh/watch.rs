//! Finding the regions that have changed, for what is worked out from their ways and must be mended.

use std::hash::{Hash, Hasher};

use glam::{DVec2, IVec2};
use rustc_hash::FxHasher;

use super::{Entrance, NavMesh, Region, RegionId, TileKey};

/// A bridge of an off-mesh link as it was last seen.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Sighting {
    jump: u32,
    stretches: [[DVec2; 2]; 2],
    regions: [RegionId; 2],
    tiles: [TileKey; 2],
}

/// How far a follower has followed a navmesh.
#[derive(Clone, Debug, Default)]
pub(crate) struct Watch {
    version: u64,
    jumps_version: u64,
    /// In the order of their numbers.
    jumps: Vec<Sighting>,
}

impl Watch {
    pub(crate) fn is_current(&self, mesh: &NavMesh) -> bool {
        self.version == mesh.history.version && self.jumps_version == mesh.jumps_version
    }

    /// The tiles where a region or its ways may have changed since the last call, in order. `None` if
    /// that is not remembered. [`NavMesh::fingerprint`] says which regions did.
    pub(crate) fn catch_up(&mut self, mesh: &NavMesh) -> Option<Vec<TileKey>> {
        let attached = mesh.jumps.iter().flat_map(|(&jump, link)| {
            link.bridges.iter().map(move |bridge| {
                let regions = bridge.regions.map(|index| Region { mesh, index });
                Sighting {
                    jump,
                    stretches: bridge.stretches,
                    regions: regions.map(Region::id),
                    tiles: regions.map(Region::tile),
                }
            })
        });
        let now = Self {
            version: mesh.history.version,
            jumps_version: mesh.jumps_version,
            jumps: attached.collect(),
        };
        let before = std::mem::replace(self, now);

        let mut tiles = Vec::new();
        for key in mesh.history.since(before.version)?.flat_map(|change| &change.tiles) {
            let steps = [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y];
            tiles.extend(steps.map(|step| TileKey::new(key.coords().saturating_add(step))));
        }
        for [own, other] in [[&before.jumps, &self.jumps], [&self.jumps, &before.jumps]] {
            let is_in_other = |seen: &Sighting| {
                let later = &other[other.partition_point(|other| other.jump < seen.jump)..];
                later.iter().take_while(|other| other.jump == seen.jump).any(|other| other == seen)
            };
            tiles.extend(own.iter().filter(|seen| !is_in_other(seen)).flat_map(|seen| seen.tiles));
        }
        tiles.sort_unstable();
        tiles.dedup();
        Some(tiles)
    }
}

impl NavMesh {
    /// A tile's regions.
    pub(crate) fn regions_of(&self, key: TileKey) -> &[u32] {
        self.tiles.get(&key).map_or(&[], |tile| &tile.regions)
    }

    /// A hash of a region and its ways, which changes when any of them, or what one leads to, is replaced.
    pub(crate) fn fingerprint(&self, region: u32) -> u64 {
        let (slot, mut hasher) = (&self.slots[region as usize], FxHasher::default());
        let id = |index: u32| Region { mesh: self, index }.id();
        let bits = |at: DVec2| at.to_array().map(f64::to_bits);
        (id(region), slot.group).hash(&mut hasher);
        for portal in &slot.portals {
            (id(portal.to), portal.ends.map(bits)).hash(&mut hasher);
        }
        for Entrance { bridge, .. } in &slot.entrances {
            let ends = (bridge.regions.map(id), bridge.stretches.map(|stretch| stretch.map(bits)));
            (bridge.via, bridge.costs.map(f64::to_bits), ends).hash(&mut hasher);
        }
        hasher.finish()
    }
}
