//! Integer coordinates: boxes of samples, and the keys of chunks.

use glam::{DVec3, IVec3};
use mc_field::Region;

use crate::Error;
use crate::error::check_count;

/// The most samples that one read or edit covers.
pub(crate) const MAX_BOX: usize = 1 << 25;

/// Names a chunk. With a chunk size of 32, chunk `[1, 0, -1]` owns the samples from `[32, 0, -32]`
/// to `[63, 31, -1]`, and the cells that have those as their lowest corner.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ChunkKey {
    z: i32,
    y: i32,
    x: i32,
}

impl ChunkKey {
    /// The chunk at these coordinates, counted in chunks.
    pub fn new(coords: impl Into<IVec3>) -> Self {
        let IVec3 { x, y, z } = coords.into();
        Self { x, y, z }
    }

    /// Its coordinates, counted in chunks.
    pub fn coords(self) -> IVec3 {
        IVec3::new(self.x, self.y, self.z)
    }
}

/// A box of samples, both corners included. It is never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SampleBox {
    min: IVec3,
    max: IVec3,
}

impl SampleBox {
    /// The box between two opposite corners, in either order.
    pub fn new(a: impl Into<IVec3>, b: impl Into<IVec3>) -> Self {
        let (a, b) = (a.into(), b.into());
        Self { min: a.min(b), max: a.max(b) }
    }

    /// The lowest corner.
    pub fn min(self) -> IVec3 {
        self.min
    }

    /// The highest corner.
    pub fn max(self) -> IVec3 {
        self.max
    }

    /// The number of samples along x, y and z.
    pub fn dims(self) -> [usize; 3] {
        [0, 1, 2].map(|axis| (self.max[axis].abs_diff(self.min[axis]) as usize).saturating_add(1))
    }

    /// Whether it holds `sample`.
    pub fn contains(self, sample: impl Into<IVec3>) -> bool {
        let sample = sample.into();
        sample.cmpge(self.min).all() && sample.cmple(self.max).all()
    }

    /// The samples that are in both boxes, if any.
    pub fn intersection(self, other: Self) -> Option<Self> {
        Self::between(self.min.max(other.min), self.max.min(other.max))
    }

    /// The smallest box that holds both.
    #[must_use]
    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// The box with `margin` more samples on every side.
    #[must_use]
    pub fn grown(self, margin: u16) -> Self {
        let margin = IVec3::splat(margin.into());
        Self { min: self.min.saturating_sub(margin), max: self.max.saturating_add(margin) }
    }

    /// Every sample, x-fastest.
    pub fn points(self) -> impl Iterator<Item = IVec3> {
        let Self { min, max } = self;
        (min.z..=max.z).flat_map(move |z| {
            (min.y..=max.y).flat_map(move |y| (min.x..=max.x).map(move |x| IVec3::new(x, y, z)))
        })
    }

    pub(crate) const fn cube(reach: i32) -> Self {
        Self { min: IVec3::splat(-reach), max: IVec3::splat(reach) }
    }

    pub(crate) fn point(sample: IVec3) -> Self {
        Self { min: sample, max: sample }
    }

    /// The box from `min` to `max`, unless that is inside out.
    pub(crate) fn between(min: IVec3, max: IVec3) -> Option<Self> {
        min.cmple(max).all().then_some(Self { min, max })
    }

    /// The samples between two points given in cells.
    pub(crate) fn within(low: DVec3, high: DVec3) -> Option<Self> {
        Self::between(low.ceil().as_ivec3(), high.floor().as_ivec3())
    }

    /// Adds `more` to a box that may not exist yet.
    pub(crate) fn extend(area: &mut Option<Self>, more: Self) {
        *area = Some(area.map_or(more, |area| area.union(more)));
    }

    pub(crate) fn count(self) -> f64 {
        self.dims().iter().map(|&side| side as f64).product()
    }

    /// Refuses a box that is too large to hold in memory at once.
    pub(crate) fn check_size(self, what: &'static str) -> Result<Self, Error> {
        check_count(what, self.count(), "samples", MAX_BOX)?;
        check_count(
            what,
            self.dims().into_iter().max().unwrap_or(0) as f64,
            "samples along one side",
            1 << 15,
        )?;
        Ok(self)
    }

    pub(crate) fn region(self) -> Result<Region, Error> {
        Ok(Region::new(self.min, self.dims())?)
    }

    /// Where `sample` is in an x-fastest array of this box.
    #[inline]
    pub(crate) fn index(self, sample: IVec3) -> usize {
        let (at, size) = (sample - self.min, self.max - self.min + 1);
        (at.x + size.x * (at.y + size.y * at.z)) as usize
    }

    /// Visits the first sample of each row along x.
    #[inline]
    pub(crate) fn for_each_row(self, mut visit: impl FnMut(IVec3)) {
        for z in self.min.z..self.max.z + 1 {
            for y in self.min.y..self.max.y + 1 {
                visit(IVec3::new(self.min.x, y, z));
            }
        }
    }

    /// The stretch of the row that starts at `row`, from its `first` sample to its `last`.
    pub(crate) fn of_row(row: IVec3, first: usize, last: usize) -> Self {
        Self { min: row + IVec3::X * first as i32, max: row + IVec3::X * last as i32 }
    }
}

impl<P: Into<IVec3>> From<[P; 2]> for SampleBox {
    fn from([a, b]: [P; 2]) -> Self {
        Self::new(a, b)
    }
}

impl From<SampleBox> for [[i32; 3]; 2] {
    fn from(area: SampleBox) -> Self {
        [area.min.into(), area.max.into()]
    }
}
