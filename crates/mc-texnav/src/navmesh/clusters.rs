//! Squares of tiles, and the gates between them that a filter's hierarchy is made of.
//!
//! The portals on a seam form runs, in which each begins where the last ends and costs the same. A run
//! gets a gate for every half of a cluster's side, and so does a link between clusters.

use std::sync::Arc;

use glam::{DVec2, IVec2};
use mc_nav::internal::{Gate, Overlay, runs};
use rustc_hash::FxHashMap;

use super::{Filter, NavMesh, Spot, TIE, TileKey, TileSpan, Watch};
use crate::geometry::facing::TOUCH;

/// A cluster is about this many metres across, but from one tile to eight.
const SIDE: f64 = 32.0;
const GATES_PER_SIDE: f64 = 2.0;

/// A filter's graph of gates, for one version of a navmesh.
#[derive(Debug, Default)]
pub(crate) struct Hierarchy {
    pub(crate) watch: Watch,
    /// Of the regions of each cluster that has any.
    pub(crate) fingerprints: FxHashMap<IVec2, u64>,
    /// A search that spans frames shares it.
    pub(crate) overlay: Arc<Overlay<Spot>>,
}

/// A portal on a seam, with the lesser cluster's region first.
#[derive(Clone, Copy)]
struct Crossing {
    regions: [u32; 2],
    /// In order along the seam, and their heights.
    ends: [DVec2; 2],
    heights: [f64; 2],
    /// What a metre of each region costs, and what leaving it for the other does.
    rates: [f64; 2],
    tolls: [f64; 2],
}

impl Crossing {
    fn length(&self) -> f64 {
        self.ends[0].distance(self.ends[1])
    }
}

/// How a navmesh's tiles are gathered into clusters.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Clusters {
    /// A cluster's side is two to this power, in tiles.
    bits: u32,
    /// Its side in metres.
    pub(crate) side: f64,
}

impl Clusters {
    pub(crate) fn of(mesh: &NavMesh) -> Self {
        let side = |bits: u32| mesh.builder.size() * f64::from(1 << bits);
        let bits = (0..3).find(|&bits| side(bits) >= 0.75 * SIDE).unwrap_or(3);
        Self { bits, side: side(bits) }
    }

    #[inline]
    pub(crate) fn key(self, tile: TileKey) -> IVec2 {
        tile.coords() >> self.bits
    }

    #[inline]
    pub(crate) fn key_of_region(self, mesh: &NavMesh, region: u32) -> IVec2 {
        self.key(mesh.slots[region as usize].tile)
    }

    fn tiles(self, key: IVec2) -> TileSpan {
        TileSpan::block(TileKey::new(key << self.bits), 1 << self.bits)
    }

    pub(crate) fn regions(self, mesh: &NavMesh, key: IVec2) -> impl Iterator<Item = u32> {
        self.tiles(key).keys().flat_map(|tile| mesh.regions_of(tile)).copied()
    }

    pub(crate) fn gates(self, mesh: &NavMesh, filter: &Filter, key: IVec2) -> Vec<Gate<Spot>> {
        let mut gates = Vec::new();
        let mut add = |place: Spot, far_place: Spot, toll: f64| {
            let far_cluster = self.key_of_region(mesh, far_place.region);
            if far_cluster != key {
                gates.push(Gate {
                    place,
                    far_place,
                    far_cluster,
                    beyond: far_place.at,
                    toll: toll as f32,
                });
            }
        };
        for (own, axis) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            for run in self.runs(mesh, filter, key - IVec2::AXES[axis] * own as i32, axis) {
                let length: f64 = run.iter().map(Crossing::length).sum();
                let gap = length / (length * GATES_PER_SIDE / self.side - 1e-6).ceil().max(1.0);
                let mut ahead = gap / 2.0;
                for crossing @ Crossing { regions, ends, tolls, .. } in &run {
                    while ahead < crossing.length() {
                        let at = ends[0].lerp(ends[1], ahead / crossing.length());
                        let spots = regions.map(|region| Spot { region, at });
                        add(spots[own], spots[1 - own], tolls[own]);
                        ahead += gap;
                    }
                    ahead -= crossing.length();
                }
            }
        }
        let entrances =
            self.regions(mesh, key).flat_map(|region| &mesh.slots[region as usize].entrances);
        for entrance in entrances.filter(|entrance| filter.may_cross(mesh, &entrance.bridge)) {
            let count = (entrance.width() * GATES_PER_SIDE / self.side).ceil().max(1.0);
            for lane in (0..count as u32).map(|gate| (f64::from(gate) + 0.5) / count) {
                let toll =
                    if entrance.leads_out() { entrance.bridge.cost(lane) } else { f64::INFINITY };
                add(entrance.near(lane), entrance.far(lane), toll);
            }
        }
        gates
    }

    /// The runs between a cluster and the next along x, if `axis` is 0, or z.
    fn runs(self, mesh: &NavMesh, filter: &Filter, key: IVec2, axis: usize) -> Vec<Vec<Crossing>> {
        runs(self.crossings(mesh, filter, key, axis), |last, next| {
            last.ends[1].distance(next.ends[0]) <= TOUCH
                && (last.heights[1] - next.heights[0]).abs() <= mesh.builder.settings.step + TIE
                && (last.rates, last.tolls) == (next.rates, next.tolls)
        })
    }

    /// Those that can be crossed in either direction, in order along the seam.
    fn crossings(self, mesh: &NavMesh, filter: &Filter, key: IVec2, axis: usize) -> Vec<Crossing> {
        let (mut edge, mut found) = (self.tiles(key), Vec::new());
        edge.first[axis] = edge.last[axis];
        for &region in edge.keys().flat_map(|tile| mesh.regions_of(tile)) {
            let slot = &mesh.slots[region as usize];
            for portal in &slot.portals {
                let tolls = [
                    filter.crossing(slot.group, portal.group),
                    filter.crossing(portal.group, slot.group),
                ];
                if self.key_of_region(mesh, portal.to) == key + IVec2::AXES[axis]
                    && filter.allows(slot.group)
                    && filter.allows(portal.group)
                    && tolls.iter().any(|toll| toll.is_finite())
                {
                    let (regions, mut ends) = ([region, portal.to], portal.ends);
                    ends.sort_by(|a, b| a[1 - axis].total_cmp(&b[1 - axis]));
                    found.push(Crossing {
                        regions,
                        ends,
                        heights: ends.map(|end| mesh.lift(region, end).y),
                        rates: regions.map(|region| filter.rate(mesh, region)),
                        tolls,
                    });
                }
            }
        }
        found.sort_by(|a, b| a.ends[0][1 - axis].total_cmp(&b.ends[0][1 - axis]));
        found
    }
}
