//! A box of lattice points.

use glam::IVec3;

use crate::Error;
use crate::error::check_sides;
use crate::setting::check_setting;

/// The lattice points at which a field is sampled: `origin + step · [x, y, z]` for every
/// `[x, y, z]` below `dims`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Region {
    origin: IVec3,
    dims: [usize; 3],
    step: u32,
}

impl Region {
    /// The farthest from zero that a coordinate of a region may be.
    pub const MAX_COORDINATE: i32 = 1 << 30;

    pub(crate) const POINT: Self = Self { origin: IVec3::ZERO, dims: [1; 3], step: 1 };

    /// Every lattice point in a box of `dims` samples that starts at `origin`.
    pub fn new(origin: impl Into<IVec3>, dims: [usize; 3]) -> Result<Self, Error> {
        Self { origin: origin.into(), dims, step: 1 }.checked()
    }

    /// The same number of samples from the same origin, `step` cells apart.
    pub fn with_step(self, step: u32) -> Result<Self, Error> {
        check_setting("the region's step", step, 1.0..=f64::from(Self::MAX_COORDINATE))?;
        Self { step, ..self }.checked()
    }

    /// The first sample's position.
    pub fn origin(self) -> IVec3 {
        self.origin
    }

    /// The last sample's position.
    pub fn last(self) -> IVec3 {
        IVec3::from([0, 1, 2].map(|axis| self.coordinate(axis, self.dims[axis] - 1) as i32))
    }

    /// The number of samples along x, y and z.
    pub fn dims(self) -> [usize; 3] {
        self.dims
    }

    /// The distance between samples, in cells.
    pub fn step(self) -> u32 {
        self.step
    }

    /// Every sample's position, in storage order.
    pub fn points(self) -> impl Iterator<Item = IVec3> {
        let along =
            move |axis: usize| (0..self.dims[axis]).map(move |i| self.coordinate(axis, i) as i32);
        along(2).flat_map(move |z| {
            along(1).flat_map(move |y| along(0).map(move |x| IVec3::new(x, y, z)))
        })
    }

    /// The position along `axis` of the `index`th sample, which may lie past the last.
    #[inline]
    pub(crate) fn coordinate(self, axis: usize, index: usize) -> i64 {
        i64::from(self.origin[axis]) + index as i64 * i64::from(self.step)
    }

    /// The region's plan: one layer at y = 0, moved by a few cells along x and z.
    pub(crate) fn footprint(self, [dx, dz]: [i32; 2]) -> Self {
        let origin = IVec3::new(self.origin.x + dx, 0, self.origin.z + dz);
        Self { origin, dims: [self.dims[0], 1, self.dims[2]], step: self.step }
    }

    /// `depth` of its slices along z, from the `first` on.
    pub(crate) fn slab(self, first: usize, depth: usize) -> Self {
        let origin = self.origin.with_z(self.coordinate(2, first) as i32);
        Self { origin, dims: [self.dims[0], self.dims[1], depth], step: self.step }
    }

    pub(crate) fn len(self) -> usize {
        self.dims.iter().product()
    }

    fn checked(self) -> Result<Self, Error> {
        check_sides(self.dims)?;
        for axis in 0..3 {
            for coordinate in [0, self.dims[axis] - 1].map(|index| self.coordinate(axis, index)) {
                if coordinate.abs() > Self::MAX_COORDINATE.into() {
                    return Err(Error::TooFar { coordinate });
                }
            }
        }
        Ok(self)
    }
}
