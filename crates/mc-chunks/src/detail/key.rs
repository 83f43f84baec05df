//! Chunks of every level, and the octree that they make.

use glam::IVec3;

use crate::SampleBox;

/// Names a chunk of one level of detail. At level 0 its coordinates are those of a
/// [`ChunkKey`](crate::ChunkKey). Each level has as many cells to a chunk, twice as large.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DetailKey {
    level: u8,
    coords: [i32; 3],
}

impl DetailKey {
    pub(super) fn new(level: u8, coords: IVec3) -> Self {
        Self { level, coords: coords.into() }
    }

    /// Its level: its cells are 2 to this power times the world's.
    pub fn level(self) -> u8 {
        self.level
    }

    /// Its coordinates, counted in chunks of its level.
    pub fn coords(self) -> IVec3 {
        self.coords.into()
    }

    pub(super) fn step(self) -> i32 {
        1 << self.level
    }

    pub(super) fn beside(self, direction: IVec3) -> Self {
        Self::new(self.level, self.coords() + direction)
    }

    pub(super) fn parent(self) -> Self {
        Self::new(self.level + 1, self.coords() >> 1)
    }

    pub(super) fn children(self) -> impl Iterator<Item = Self> {
        SampleBox::new(2 * self.coords(), 2 * self.coords() + 1)
            .points()
            .map(move |coords| Self::new(self.level - 1, coords))
    }

    /// The world's samples at its first and last corner.
    pub(super) fn corners(self, chunk_size: IVec3) -> SampleBox {
        let size = chunk_size << self.level;
        SampleBox::new(self.coords() * size, (self.coords() + 1) * size)
    }

    /// The chunks of a level that hold any of the cells that start in `area`.
    pub(super) fn over(
        area: SampleBox,
        level: u8,
        chunk_size: IVec3,
    ) -> impl Iterator<Item = Self> {
        let size = chunk_size << level;
        SampleBox::new(area.min().div_euclid(size), area.max().div_euclid(size))
            .points()
            .map(move |coords| Self::new(level, coords))
    }
}

/// The directions to a chunk's 26 neighbours, and zero.
pub(super) fn directions() -> impl Iterator<Item = IVec3> {
    SampleBox::cube(1).points()
}

/// A direction's bit in a set of them.
pub(super) fn bit(direction: IVec3) -> u32 {
    1 << (direction + 1).dot(IVec3::new(1, 3, 9))
}
