//! Regions and their links: as the navmesh keeps them, and as users see them.

use std::sync::Arc;

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::{Entrance, NavMesh, Surface, TileKey};
use crate::geometry::{Plane, area, convex};
use crate::rules::Group;

/// Names a region. Once its tile is replaced or removed, the name finds nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RegionId {
    pub(crate) index: u32,
    pub(crate) generation: u32,
    pub(crate) size: u8,
}

/// A region in the navmesh's array. A free slot has no points.
#[derive(Clone, Debug)]
pub(crate) struct Slot {
    pub(crate) portals: Vec<Portal>,
    /// The bridges that have an end here.
    pub(crate) entrances: Vec<Entrance>,
    pub(crate) points: Box<[DVec2]>,
    /// Its surface, if that is a single plane.
    pub(crate) plane: Option<Box<Plane>>,
    /// That of its tile.
    pub(super) surface: Option<Arc<Surface>>,
    pub(crate) tile: TileKey,
    pub(crate) sheet: u32,
    pub(crate) generation: u32,
    pub(crate) group: u8,
}

impl Default for Slot {
    fn default() -> Self {
        Self {
            portals: Vec::new(),
            entrances: Vec::new(),
            points: Box::default(),
            plane: None,
            surface: None,
            tile: TileKey::new([0, 0]),
            sheet: 0,
            generation: 0,
            group: 0,
        }
    }
}

impl Slot {
    /// Whether its only way out is the way in.
    #[inline]
    pub(crate) fn is_dead_end(&self) -> bool {
        self.portals.len() == 1 && self.entrances.is_empty()
    }

    pub(crate) fn surface(&self) -> &Surface {
        self.surface.as_ref().expect("only a free slot has no surface")
    }
}

/// A stretch of a region's edge that leads to another region.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Portal {
    /// Its left and right end, for an agent on its way out.
    pub(crate) ends: [DVec2; 2],
    pub(crate) to: u32,
    /// The group of the region that it leads to.
    pub(crate) group: u8,
    pub(crate) corners: [Corner; 2],
}

/// Whether a shortest path might turn at a portal's end.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) enum Corner {
    Never,
    /// Only if some group or boundary is forbidden.
    AtBorder,
    /// It is an outside corner of a wall, or the regions there only nearly meet.
    Always,
}

/// A convex piece of ground of one group.
#[derive(Clone, Copy)]
pub struct Region<'a> {
    pub(crate) mesh: &'a NavMesh,
    pub(crate) index: u32,
}

/// A way from one region into the next.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// The region that it leads to, which has a link back.
    pub to: RegionId,
    /// The ends of the stretch that the two share, at the height of this one.
    pub ends: [DVec3; 2],
    /// Whether it is a *boundary*, between two groups, and not a *gateway* within one.
    pub is_boundary: bool,
}

impl<'a> Region<'a> {
    fn slot(self) -> &'a Slot {
        &self.mesh.slots[self.index as usize]
    }

    /// Its name.
    pub fn id(self) -> RegionId {
        RegionId {
            index: self.index,
            generation: self.slot().generation,
            size: self.mesh.builder.first_size,
        }
    }

    /// The tile that it belongs to.
    pub fn tile(self) -> TileKey {
        self.slot().tile
    }

    /// The kind of ground that it lies on.
    pub fn group(self) -> &'a Group {
        &self.mesh.builder.rules.groups[usize::from(self.slot().group)]
    }

    /// Its corners on the surface, counter-clockwise seen from above. The surface between them
    /// need not be flat.
    pub fn vertices(self) -> impl ExactSizeIterator<Item = DVec3> + use<'a> {
        self.slot().points.iter().rev().map(move |&point| self.mesh.lift(self.index, point))
    }

    /// Its area in plan.
    pub fn area(self) -> f64 {
        area(&self.slot().points)
    }

    /// The height of its surface under `point`, or at its nearest edge if it is not under it.
    pub fn height(self, point: impl Into<DVec3>) -> f64 {
        self.mesh.lift(self.index, convex::nearest(&self.slot().points, point.into().xz())).y
    }

    /// The ways out of it.
    pub fn links(self) -> impl Iterator<Item = Link> + use<'a> {
        self.slot().portals.iter().map(move |portal| Link {
            to: Self { index: portal.to, ..self }.id(),
            ends: portal.ends.map(|end| self.mesh.lift(self.index, end)),
            is_boundary: portal.group != self.slot().group,
        })
    }
}

impl std::fmt::Debug for Region<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Region")
            .field("id", &self.id())
            .field("group", &self.group().name())
            .field("plan", &self.slot().points)
            .finish()
    }
}
