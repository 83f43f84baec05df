//! What the builder found in the way, kept so that a navmesh can say why ground is missing.

use glam::{DVec3, Vec3};

/// What a mark's polygon is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MarkKind {
    /// The plan of something in the agent's way, at the height of the floor that it blocks.
    Obstacle,
    /// The edge of a floor.
    Drop,
    /// A face that is too steep.
    Steep,
    /// A floor that takes the headroom of one beneath it.
    Cover,
    /// A floor that one of those is over.
    Covered,
    /// A face that looks down on a floor from less than the agent's height.
    Ceiling,
    /// Ground inside a closed solid.
    Buried,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Entry {
    kind: MarkKind,
    /// Where its corners end.
    end: u32,
}

/// Convex polygons, which may be only a line or a point. There are many, so they are kept small.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Marks {
    /// What the corners are measured from.
    origin: DVec3,
    entries: Vec<Entry>,
    corners: Vec<Vec3>,
}

impl Marks {
    /// No marks yet, for a place near `origin`.
    pub(crate) fn near(origin: DVec3) -> Self {
        Self { origin, ..Self::default() }
    }

    pub(crate) fn origin(&self) -> DVec3 {
        self.origin
    }

    /// Adds a polygon with its inside on the left in plan, measured from the origin.
    pub(crate) fn add(&mut self, kind: MarkKind, corners: impl IntoIterator<Item = Vec3>) {
        self.corners.extend(corners);
        self.entries.push(Entry { kind, end: self.corners.len() as u32 });
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Each polygon, measured from the origin.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (MarkKind, &[Vec3])> {
        self.entries.iter().scan(0, |start, &Entry { kind, end }| {
            Some((kind, &self.corners[std::mem::replace(start, end) as usize..end as usize]))
        })
    }
}
