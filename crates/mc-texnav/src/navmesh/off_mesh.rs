//! Ways between places that the ground does not join: ladders, jumps, lifts.

use std::sync::Arc;

use glam::{DVec3, Vec3Swizzles};
use mc_field::internal::checked_setting;

use super::history::next_version;
use super::{Entrance, Landing, NavMesh, Spot};
use crate::error::{Error, check_point};
use crate::geometry::{Rect, overlaps, rect_around};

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
}

impl OffMeshLink {
    /// A link that paths report as `action`. Each end joins the nearest region within the agent's
    /// height of it, whenever there is one.
    pub fn new(from: impl Into<DVec3>, to: impl Into<DVec3>, action: impl Into<String>) -> Self {
        let ends = [from.into(), to.into()];
        Self { ends, action: action.into(), methods: None, cost: None, one_way: false }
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
    pub(crate) landings: [Option<Spot>; 2],
}

impl Jump {
    /// Its landings, if it has both.
    pub(crate) fn ends(&self) -> Option<[Spot; 2]> {
        Some([self.landings[0]?, self.landings[1]?])
    }

    /// How far it goes in plan, if it has both.
    pub(crate) fn length(&self) -> f64 {
        self.ends().map_or(0.0, |[from, to]| from.at.distance(to.at))
    }
}

impl NavMesh {
    /// Adds an off-mesh link. It stays through changes of tiles.
    pub fn add_off_mesh_link(&mut self, link: OffMeshLink) -> Result<OffMeshLinkId, Error> {
        let jump = self.jump_of(link)?;
        self.jumps_added += 1;
        self.insert_jump(self.jumps_added, jump);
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
        Ok(Jump { link, cost, landings: [None; 2] })
    }

    pub(crate) fn insert_jump(&mut self, id: u32, jump: Jump) {
        Arc::make_mut(&mut self.jumps).insert(id, jump);
        self.attach_jump(id);
        self.jumps_version = next_version();
    }

    /// Takes an off-mesh link out, if it is there.
    pub fn remove_off_mesh_link(&mut self, id: OffMeshLinkId) -> Option<OffMeshLink> {
        self.detach_jump(id.0);
        self.jumps_version = next_version();
        Arc::make_mut(&mut self.jumps).remove(&id.0).map(|jump| jump.link)
    }

    /// Every off-mesh link, with the points of the surface that it joins, if it joins two.
    pub fn off_mesh_links(
        &self,
    ) -> impl Iterator<Item = (OffMeshLinkId, &OffMeshLink, Option<[DVec3; 2]>)> {
        self.jumps.iter().map(|(&id, jump)| {
            (
                OffMeshLinkId(id),
                &jump.link,
                jump.ends().map(|ends| ends.map(|end| self.land(end).point)),
            )
        })
    }

    /// Joins the links that end near `areas` to the regions as they are now.
    pub(crate) fn attach_jumps(&mut self, areas: &[Rect]) {
        let is_near = |end: &DVec3| {
            let reach = rect_around([end.xz()], self.builder.settings.height);
            areas.iter().any(|&area| overlaps(area, reach))
        };
        let near = self.jumps.iter().filter(|(_, jump)| jump.link.ends.iter().any(is_near));
        for id in near.map(|(&id, _)| id).collect::<Vec<_>>() {
            self.detach_jump(id);
            self.attach_jump(id);
        }
    }

    fn detach_jump(&mut self, id: u32) {
        for Spot { region, .. } in self.jumps.get(&id).and_then(Jump::ends).into_iter().flatten() {
            self.slots[region as usize].jumps.retain(|entrance| entrance.jump != id);
        }
    }

    fn attach_jump(&mut self, id: u32) {
        let link = &self.jumps[&id].link;
        let landings @ [from, to] = link
            .ends
            .map(|end| self.locate(end, self.builder.settings.height, |_| true).map(Landing::spot));
        for (end, Spot { region, .. }) in
            from.zip(to).map(<[_; 2]>::from).into_iter().flatten().enumerate()
        {
            // In order, so that a search meets them alike after any history.
            let jumps = &mut self.slots[region as usize].jumps;
            jumps.insert(
                jumps.partition_point(|entrance| entrance.jump <= id),
                Entrance { jump: id, end },
            );
        }
        Arc::make_mut(&mut self.jumps).entry(id).and_modify(|jump| jump.landings = landings);
    }
}
