//! Ways between places that the ground does not join: ladders, jumps, lifts.

use std::sync::Arc;

use glam::{DVec2, DVec3, Vec3Swizzles};
use mc_field::internal::checked_setting;

use super::history::next_version;
use super::{Bridge, Landing, NavMesh, Spot, Via};
use crate::error::{Error, check_point};
use crate::geometry::{Rect, overlaps, rect_around};

/// The most metres between the lanes of a wide link that are tried against the regions.
const LANE: f64 = 0.25;

/// A way between two points of a navmesh. By default it is two-way, open to every method, and
/// costs its length.
///
/// ```
/// let ladder = mc_texnav::OffMeshLink::new([2.0, 0.0, 0.0], [3.0, 6.0, 0.0], "climb").methods(["walk"]);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(into = "super::stored::StoredLink", from = "super::stored::StoredLink")
)]
#[must_use]
pub struct OffMeshLink {
    pub(crate) ends: [DVec3; 2],
    pub(crate) action: String,
    pub(crate) methods: Option<Vec<String>>,
    pub(super) cost: Option<f64>,
    pub(crate) one_way: bool,
    pub(crate) width: f64,
}

impl OffMeshLink {
    /// A link that paths report as `action`. Each end joins the nearest region within the agent's
    /// height of it, whenever there is one.
    pub fn new(from: impl Into<DVec3>, to: impl Into<DVec3>, action: impl Into<String>) -> Self {
        let ends = [from.into(), to.into()];
        Self { ends, action: action.into(), methods: None, cost: None, one_way: false, width: 0.0 }
    }

    /// Opens it only to these methods, and to those that imply them.
    pub fn methods(self, methods: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { methods: Some(methods.into_iter().map(Into::into).collect()), ..self }
    }

    /// Sets what taking it costs.
    pub fn cost(self, cost: f64) -> Self {
        Self { cost: Some(cost), ..self }
    }

    /// Lets it be taken only from its first point to its second.
    pub fn one_way(self) -> Self {
        Self { one_way: true, ..self }
    }

    /// Widens it, by half of `width` (0 to 1,024) to each side, square to its direction in plan. A route crosses
    /// it wherever is best, for the same cost. Parts that have no ground at both ends are left out.
    pub fn width(self, width: f64) -> Self {
        Self { width, ..self }
    }

    /// A level unit vector across it.
    fn sideways(&self) -> DVec2 {
        (self.ends[1] - self.ends[0]).xz().perp().normalize_or_zero()
    }
}

/// Names an off-mesh link of one navmesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OffMeshLinkId(u32);

impl OffMeshLinkId {
    /// A number to keep in a saved game. It names the same link once a live navmesh's props are
    /// restored. A navmesh that is opened from a file numbers its links anew.
    #[must_use]
    pub fn to_bits(self) -> u64 {
        self.0.into()
    }

    /// The name that gave these bits.
    #[must_use]
    pub fn from_bits(bits: u64) -> Self {
        // No link has the number 0.
        Self(bits.try_into().unwrap_or(0))
    }
}

/// An off-mesh link, and where it meets the regions.
#[derive(Clone, Debug)]
pub(crate) struct Jump {
    pub(crate) link: OffMeshLink,
    pub(crate) cost: f64,
    /// Those of its own two points.
    pub(crate) landings: [Option<Spot>; 2],
    pub(crate) bridges: Vec<Bridge>,
}

impl Jump {
    /// The farthest that it goes in plan.
    pub(crate) fn length(&self) -> f64 {
        self.bridges.iter().map(Bridge::length).fold(0.0, f64::max)
    }
}

impl NavMesh {
    /// Adds an off-mesh link. It stays through changes of tiles, and serves every size.
    pub fn add_off_mesh_link(&mut self, link: OffMeshLink) -> Result<OffMeshLinkId, Error> {
        let jump = self.jump_of(link)?;
        self.jumps_added += 1;
        self.insert_jump(self.jumps_added, &jump);
        Ok(OffMeshLinkId(self.jumps_added))
    }

    /// Checks a link, and gives it with no landings yet.
    pub(crate) fn jump_of(&self, link: OffMeshLink) -> Result<Jump, Error> {
        let [from, to] = [
            check_point("the link's start", link.ends[0])?,
            check_point("the link's end", link.ends[1])?,
        ];
        let cost =
            checked_setting("the link's cost", link.cost.unwrap_or(from.distance(to)), 0.0..=1e12)?;
        link.methods
            .iter()
            .flatten()
            .try_for_each(|method| self.builder.rules.check_method(method))?;
        if checked_setting("the link's width", link.width, 0.0..=1024.0)? > 0.0 {
            let run = from.xz().distance(to.xz());
            checked_setting(
                "a wide link's length in plan, which gives its direction,",
                run,
                1e-3..=1e10,
            )?;
        }
        Ok(Jump { link, cost, landings: [None; 2], bridges: Vec::new() })
    }

    pub(crate) fn insert_jump(&mut self, id: u32, jump: &Jump) {
        self.for_each_size(|mesh| {
            Arc::make_mut(&mut mesh.jumps).insert(id, jump.clone());
            mesh.attach_jump(id);
            mesh.jumps_added = mesh.jumps_added.max(id);
            mesh.jumps_version = next_version();
        });
    }

    /// Takes an off-mesh link out, if it is there.
    pub fn remove_off_mesh_link(&mut self, id: OffMeshLinkId) -> Option<OffMeshLink> {
        let mut removed = None;
        self.for_each_size(|mesh| {
            mesh.detach_jump(id.0);
            mesh.jumps_version = next_version();
            removed = Arc::make_mut(&mut mesh.jumps).remove(&id.0);
        });
        removed.map(|jump| jump.link)
    }

    /// Every off-mesh link, with the points of the surface that it joins, if it joins two. Those of a
    /// wide one are in the middle of its widest part.
    pub fn off_mesh_links(
        &self,
    ) -> impl Iterator<Item = (OffMeshLinkId, &OffMeshLink, Option<[DVec3; 2]>)> {
        self.jumps.iter().map(|(&id, jump)| {
            let width = |bridge: &&Bridge| {
                bridge.stretches[0][0].distance(bridge.stretches[0][1]).to_bits()
            };
            let widest = jump.bridges.iter().max_by_key(width);
            let ends =
                widest.map(|bridge| [0, 1].map(|end| self.land(bridge.spot(end, 0.5)).point));
            (OffMeshLinkId(id), &jump.link, ends)
        })
    }

    /// Joins the links that end near `areas` to the regions as they are now.
    pub(crate) fn attach_jumps(&mut self, areas: &[Rect]) {
        let is_near = |link: &OffMeshLink| {
            link.ends.iter().any(|end| {
                let reach =
                    rect_around([end.xz()], self.builder.settings.height + link.width / 2.0);
                areas.iter().any(|&area| overlaps(area, reach))
            })
        };
        let near = self.jumps.iter().filter(|(_, jump)| is_near(&jump.link));
        for id in near.map(|(&id, _)| id).collect::<Vec<_>>() {
            self.detach_jump(id);
            self.attach_jump(id);
        }
    }

    fn detach_jump(&mut self, id: u32) {
        for bridge in self.jumps.get(&id).map(|jump| jump.bridges.clone()).unwrap_or_default() {
            self.remove_bridge(&bridge);
        }
    }

    fn attach_jump(&mut self, id: u32) {
        let Jump { link, cost, .. } = &self.jumps[&id];
        let (sideways, gaps) = (link.sideways(), 2.0 * (link.width / LANE / 2.0).ceil());
        let land = |end: DVec3| {
            self.locate(end, self.builder.settings.height, |_| true).map(Landing::spot)
        };
        let (landings, mut bridges, mut is_open) =
            (link.ends.map(land), Vec::<Bridge>::new(), false);
        for lane in (0..=gaps as u32).map(f64::from) {
            let offset = sideways * link.width * (lane / gaps.max(1.0) - 0.5);
            // Ground that is off to one side belongs to another lane.
            let spots = link.ends.map(|end| {
                let is_abreast = |spot: &Spot| {
                    gaps == 0.0 || sideways.dot(spot.at - end.xz() - offset).abs() <= LANE
                };
                land(end + offset.extend(0.0).xzy()).filter(is_abreast)
            });
            let [Some(from), Some(to)] = spots else {
                is_open = false;
                continue;
            };
            let regions = [from.region, to.region];
            match bridges.last_mut().filter(|last| is_open && last.regions == regions) {
                Some(last) => (last.stretches[0][1], last.stretches[1][1]) = (from.at, to.at),
                None => bridges.push(Bridge {
                    via: Via::Placed(id),
                    is_one_way: link.one_way,
                    regions,
                    stretches: [[from.at; 2], [to.at; 2]],
                    costs: [*cost; 2],
                    finding: None,
                }),
            }
            is_open = true;
        }
        bridges.dedup();
        bridges.iter().for_each(|&bridge| self.add_bridge(bridge));
        Arc::make_mut(&mut self.jumps)
            .entry(id)
            .and_modify(|jump| (jump.landings, jump.bridges) = (landings, bridges));
    }
}
