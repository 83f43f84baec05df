//! Owned and borrowed grids of samples.

use std::ops::RangeInclusive;

use glam::Vec3;

use crate::error::{allocate, check_length};
use crate::{Error, Sample};

/// A grid that owns its samples, and optionally a material id for each.
///
/// Samples are stored x-fastest, then y, then z. A side has 1 to 65,536 of them.
///
/// ```
/// use mc_field::Grid;
///
/// let ramp = Grid::from_fn([4, 3, 2], |[x, y, _]| (x + 10 * y) as u8)?;
/// assert_eq!(ramp.get([3, 2, 0]), Some(23));
/// assert_eq!(ramp.view().interpolate([0.5, 0.5, 0.0]), 5.5);
/// # Ok::<(), mc_field::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Grid<T = f32> {
    dims: [usize; 3],
    samples: Vec<T>,
    materials: Option<Vec<u8>>,
}

impl<T: Sample> Grid<T> {
    /// Takes `samples` as a grid of `dims`.
    pub fn new(dims: [usize; 3], samples: Vec<T>) -> Result<Self, Error> {
        check_length("samples", dims, samples.len())?;
        Ok(Self { dims, samples, materials: None })
    }

    /// Calls `sample` for each `[x, y, z]`, in storage order.
    pub fn from_fn(
        dims: [usize; 3],
        mut sample: impl FnMut([usize; 3]) -> T,
    ) -> Result<Self, Error> {
        let mut samples = allocate(dims)?;
        for (index, row) in samples.chunks_exact_mut(dims[0]).enumerate() {
            let (y, z) = (index % dims[1], index / dims[1]);
            for (x, slot) in row.iter_mut().enumerate() {
                *slot = sample([x, y, z]);
            }
        }
        Ok(Self { dims, samples, materials: None })
    }

    /// Attaches one material id per sample.
    pub fn with_materials(self, materials: Vec<u8>) -> Result<Self, Error> {
        check_length("material ids", self.dims, materials.len())?;
        Ok(Self { materials: Some(materials), ..self })
    }

    /// Borrows the grid. Interpolation and gradients are methods of the view.
    pub fn view(&self) -> GridView<'_, T> {
        GridView { dims: self.dims, samples: &self.samples, materials: self.materials() }
    }

    /// The number of samples along x, y and z.
    pub fn dims(&self) -> [usize; 3] {
        self.dims
    }

    /// The sample at `[x, y, z]`, or `None` outside the grid.
    pub fn get(&self, at: [usize; 3]) -> Option<T> {
        self.view().get(at)
    }

    /// The sample at `[x, y, z]`, or `None` outside the grid.
    pub fn get_mut(&mut self, at: [usize; 3]) -> Option<&mut T> {
        self.view().index_of(at).map(|index| &mut self.samples[index])
    }

    /// All samples, in storage order.
    pub fn samples(&self) -> &[T] {
        &self.samples
    }

    /// All samples, in storage order.
    pub fn samples_mut(&mut self) -> &mut [T] {
        &mut self.samples
    }

    /// The material ids, in storage order.
    pub fn materials(&self) -> Option<&[u8]> {
        self.materials.as_deref()
    }

    /// The material ids, in storage order.
    pub fn materials_mut(&mut self) -> Option<&mut [u8]> {
        self.materials.as_deref_mut()
    }

    /// Gives back the samples and the material ids.
    pub fn into_parts(self) -> (Vec<T>, Option<Vec<u8>>) {
        (self.samples, self.materials)
    }
}

/// A grid over slices that someone else owns, laid out as a [`Grid`] is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GridView<'a, T = f32> {
    dims: [usize; 3],
    samples: &'a [T],
    materials: Option<&'a [u8]>,
}

impl<'a, T: Sample> GridView<'a, T> {
    /// Borrows `samples` as a grid of `dims`.
    pub fn new(dims: [usize; 3], samples: &'a [T]) -> Result<Self, Error> {
        check_length("samples", dims, samples.len())?;
        Ok(Self { dims, samples, materials: None })
    }

    /// Attaches one material id per sample.
    pub fn with_materials(self, materials: &'a [u8]) -> Result<Self, Error> {
        check_length("material ids", self.dims, materials.len())?;
        Ok(Self { materials: Some(materials), ..self })
    }

    /// The number of samples along x, y and z.
    pub fn dims(self) -> [usize; 3] {
        self.dims
    }

    /// All samples, in storage order.
    pub fn samples(self) -> &'a [T] {
        self.samples
    }

    /// The material ids, in storage order.
    pub fn materials(self) -> Option<&'a [u8]> {
        self.materials
    }

    /// Where `[x, y, z]` is in storage order, or `None` outside the grid.
    pub fn index_of(self, [x, y, z]: [usize; 3]) -> Option<usize> {
        let [nx, ny, nz] = self.dims;
        (x < nx && y < ny && z < nz).then(|| x + nx * (y + ny * z))
    }

    /// The sample at `[x, y, z]`, or `None` outside the grid.
    pub fn get(self, at: [usize; 3]) -> Option<T> {
        self.index_of(at).map(|index| self.samples[index])
    }

    /// The material id at `[x, y, z]`, or `None` outside the grid or if it has no materials.
    pub fn material(self, at: [usize; 3]) -> Option<u8> {
        Some(self.materials?[self.index_of(at)?])
    }

    /// The lowest and highest sample, NaN aside.
    pub fn range(self) -> RangeInclusive<f32> {
        range_of(self.samples.iter().map(|&sample| sample.into()))
    }

    /// An owned copy with `convert` applied to each sample.
    pub fn map<U: Sample>(self, convert: impl FnMut(T) -> U) -> Grid<U> {
        Grid {
            dims: self.dims,
            samples: self.samples.iter().copied().map(convert).collect(),
            materials: self.materials.map(<[u8]>::to_vec),
        }
    }

    /// An owned copy.
    pub fn to_grid(self) -> Grid<T> {
        self.map(|sample| sample)
    }

    /// The trilinear value at `point`.
    ///
    /// A point outside is moved to the nearest one inside; a NaN coordinate reads as 0.
    pub fn interpolate(self, point: impl Into<Vec3>) -> f32 {
        self.corners(point.into()).map(|(at, weight)| self.value(at) * weight).sum()
    }

    /// The gradient at `point`, per cell: central differences (one-sided at the grid's edge),
    /// blended trilinearly. `point` is read as in [`interpolate`](Self::interpolate).
    pub fn gradient(self, point: impl Into<Vec3>) -> Vec3 {
        let difference = |at: [usize; 3], axis: usize| {
            let (mut low, mut high) = (at, at);
            low[axis] = at[axis].saturating_sub(1);
            high[axis] = (at[axis] + 1).min(self.dims[axis] - 1);
            (self.value(high) - self.value(low)) / (high[axis] - low[axis]).max(1) as f32
        };
        self.corners(point.into())
            .map(|(at, weight)| Vec3::from([0, 1, 2].map(|axis| difference(at, axis))) * weight)
            .sum()
    }

    fn value(self, [x, y, z]: [usize; 3]) -> f32 {
        self.samples[x + self.dims[0] * (y + self.dims[1] * z)].into()
    }

    /// The samples around `point` that carry weight, with that weight.
    fn corners(self, point: Vec3) -> impl Iterator<Item = ([usize; 3], f32)> {
        let inside = [0, 1, 2].map(|axis| point[axis].max(0.0).min((self.dims[axis] - 1) as f32));
        (0..8).filter_map(move |corner| {
            let (mut at, mut weight) = ([0; 3], 1.0);
            for axis in 0..3 {
                let upper = corner >> axis & 1;
                at[axis] = inside[axis] as usize + upper;
                weight *=
                    if upper == 1 { inside[axis].fract() } else { 1.0 - inside[axis].fract() };
            }
            (weight > 0.0).then_some((at, weight))
        })
    }
}

/// The lowest and highest of `values`, NaN aside.
pub(crate) fn range_of(values: impl Iterator<Item = f32>) -> RangeInclusive<f32> {
    let start = (f32::INFINITY, f32::NEG_INFINITY);
    let (low, high) = values.fold(start, |(low, high), value| (low.min(value), high.max(value)));
    low..=high
}
