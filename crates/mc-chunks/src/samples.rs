//! A dense box of samples: a chunk's contents, or a working copy of part of the world.

use std::ops::Range;

use fearless_simd::{Level, dispatch, i16x16, mask8x16, mask16x16, prelude::*, u8x16};
use glam::IVec3;
use mc_field::GridView;
use mc_mesh::internal::prefetch;

use crate::spans::{Extent, for_each_span, lanes_of, set_lanes};
use crate::{Error, SampleBox, half};

/// How far ahead a copy asks for memory.
pub(crate) const PLANES_AHEAD: usize = 4;

/// Three bytes a sample, x-fastest.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Samples {
    pub(crate) area: SampleBox,
    pub(crate) values: Vec<i16>,
    pub(crate) materials: Vec<u8>,
}

impl Default for Samples {
    fn default() -> Self {
        Self { area: SampleBox::point(IVec3::ZERO), values: Vec::new(), materials: Vec::new() }
    }
}

impl Samples {
    pub(crate) fn new(area: SampleBox) -> Self {
        let len = area.dims().iter().product();
        Self { area, values: vec![0; len], materials: vec![0; len] }
    }

    /// Makes it cover `area`, with unspecified contents.
    pub(crate) fn reshape(&mut self, area: SampleBox) {
        let len = area.dims().iter().product();
        self.area = area;
        self.values.resize(len, 0);
        self.materials.resize(len, 0);
    }

    /// Becomes `grid`, which has the size of `area`. Without materials, all are 0.
    pub(crate) fn encode(&mut self, area: SampleBox, grid: GridView<'_>) -> Result<(), Error> {
        self.reshape(area);
        half::encode_all(grid.samples(), &mut self.values).map_err(|index| Error::NotFinite {
            at: area.points().nth(index).unwrap_or_default(),
            value: grid.samples()[index],
        })?;
        match grid.materials() {
            Some(materials) => self.materials.copy_from_slice(materials),
            None => self.materials.fill(0),
        }
        Ok(())
    }

    /// The samples as a grid, decoded into `floats`.
    pub(crate) fn decode<'a>(&'a self, floats: &'a mut Vec<f32>) -> Result<GridView<'a>, Error> {
        half::decode_all(&self.values, floats);
        Ok(GridView::new(self.area.dims(), floats)?.with_materials(&self.materials)?)
    }

    #[inline]
    pub(crate) fn get(&self, sample: IVec3) -> (i16, u8) {
        let index = self.area.index(sample);
        (self.values[index], self.materials[index])
    }

    /// Copies `part`, which both must cover, from `source`.
    pub(crate) fn copy_from(&mut self, source: &Self, part: SampleBox) {
        // Most reads are thousands of short rows, where a call to `memcpy` would cost far more than
        // the copy. Two moves of a constant width, which may overlap, cover a range of widths.
        match part.dims()[0] {
            1..=2 => self.copy_rows::<1>(source, part),
            3..=4 => self.copy_rows::<2>(source, part),
            5..=8 => self.copy_rows::<4>(source, part),
            9..=16 => self.copy_rows::<8>(source, part),
            17..=32 => self.copy_rows::<16>(source, part),
            _ => self.copy_rows::<0>(source, part),
        }
    }

    /// For rows of `N` to twice `N` samples, or of any number if `N` is 0.
    fn copy_rows<const N: usize>(&mut self, source: &Self, part: SampleBox) {
        let (to, from) = (self.area.index(part.min()), source.area.index(part.min()));
        let shapes = [self.area.dims(), source.area.dims(), part.dims()];
        copy_box::<_, N>(&mut self.values[to..], &source.values[from..], shapes);
        copy_box::<_, N>(&mut self.materials[to..], &source.materials[from..], shapes);
    }

    /// Sets the values in `part`, and leaves its materials as they happen to be.
    pub(crate) fn fill(&mut self, part: SampleBox, value: i16) {
        let width = part.dims()[0];
        part.for_each_row(|row| {
            let start = self.area.index(row);
            self.values[start..start + width].fill(value);
        });
    }

    /// [`fill`](Self::fill), for everything at some heights.
    pub(crate) fn fill_layers(&mut self, heights: Range<i32>, value: i16) {
        let [width, height, _] = self.area.dims();
        let [start, end] =
            [heights.start, heights.end].map(|y| (y - self.area.min().y) as usize * width);
        self.values
            .chunks_exact_mut(width * height)
            .for_each(|plane| plane[start..end].fill(value));
    }

    pub(crate) fn count_solid(&self, part: SampleBox) -> usize {
        dispatch!(Level::new(), simd => {
            if part == self.area {
                return self.values.iter().map(|&value| u32::from(value as u16 >> 15)).sum::<u32>() as usize;
            }
            let mut solid = 0;
            for_each_span(self.area, part, #[inline(always)] |span| {
                solid += (self.values_at(simd, span.index).simd_lt(0).to_bitmask() & span.lanes).count_ones();
            });
            solid as usize
        })
    }

    /// A vector of values from `index` on, which may run past the row's end or the last sample.
    #[inline(always)]
    pub(crate) fn values_at<S: Simd>(&self, simd: S, index: usize) -> i16x16<S> {
        lanes_of(&self.values[index..]).simd_into(simd)
    }

    #[inline(always)]
    pub(crate) fn materials_at<S: Simd>(&self, simd: S, index: usize) -> u8x16<S> {
        lanes_of(&self.materials[index..]).simd_into(simd)
    }

    /// The box around the samples of `part` that are [unknown](half::is_unknown).
    pub(crate) fn unknown_in(&self, part: SampleBox) -> Option<SampleBox> {
        let mut extent = Extent::EMPTY;
        dispatch!(Level::new(), simd => for_each_span(self.area, part, #[inline(always)] |span| {
            let unknown = (self.values_at(simd, span.index) & i16::MAX).simd_eq(half::AIR);
            extent.add(span, unknown.to_bitmask());
        }));
        extent.into_box()
    }

    /// Takes from `source` the samples of its box that are unknown here.
    pub(crate) fn complete_from(&mut self, source: &Self) {
        dispatch!(Level::new(), simd => for_each_span(self.area, source.area, #[inline(always)] |span| {
            let (own, from) = (self.values_at(simd, span.index), source.area.index(span.first));
            let unknown = (own & i16::MAX).simd_eq(half::AIR).to_bitmask() & span.lanes;
            let values = mask16x16::from_bitmask(simd, unknown).select(source.values_at(simd, from), own);
            let materials = mask8x16::from_bitmask(simd, unknown)
                .select(source.materials_at(simd, from), self.materials_at(simd, span.index));
            set_lanes(&mut self.values[span.index..], *values);
            set_lanes(&mut self.materials[span.index..], *materials);
        }));
    }

    /// Three planes of a byte per sample: low bytes, high bytes, materials. Each compresses far
    /// better than the three interleaved.
    pub(crate) fn to_planes(&self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(3 * self.values.len());
        bytes.extend(self.values.iter().map(|&value| value as u8));
        bytes.extend(self.values.iter().map(|&value| (value >> 8) as u8));
        bytes.extend(&self.materials);
        bytes
    }

    pub(crate) fn compress(&self) -> Vec<u8> {
        lz4_flex::block::compress(&self.to_planes())
    }

    /// The inverse of [`compress`](Self::compress), or `None` if `bytes` are not that.
    pub(crate) fn decompress(area: SampleBox, bytes: &[u8]) -> Option<Self> {
        let len: usize = area.dims().iter().product();
        let planes = lz4_flex::block::decompress(bytes, 3 * len)
            .ok()
            .filter(|planes| planes.len() == 3 * len)?;
        let values = planes[..len]
            .iter()
            .zip(&planes[len..])
            .map(|(&low, &high)| i16::from_le_bytes([low, high]));
        Some(Self { area, values: values.collect(), materials: planes[2 * len..].to_vec() })
    }
}

/// Copies a box between the starts of two arrays, given the dimensions of the target, the source
/// and the box.
#[inline(always)]
fn copy_box<T: Copy, const N: usize>(
    target: &mut [T],
    source: &[T],
    [outer, inner, [width, rows, planes]]: [[usize; 3]; 3],
) {
    for plane in 0..planes {
        let (mut to, mut from) = (plane * outer[0] * outer[1], plane * inner[0] * inner[1]);
        for _ in 0..rows {
            let (target, source) = (&mut target[to..to + width], &source[from..from + width]);
            // The runs of rows are too short for the processor's own prefetcher.
            prefetch(source, PLANES_AHEAD * inner[0] * inner[1]);
            if N == 0 {
                target.copy_from_slice(source);
            } else {
                copy_ends::<_, N>(target, source);
            }
            (to, from) = (to + outer[0], from + inner[0]);
        }
    }
}

/// Copies from `N` to twice `N` items as two moves of a constant width, which may overlap.
#[inline(always)]
pub(crate) fn copy_ends<T: Copy, const N: usize>(target: &mut [T], source: &[T]) {
    let last = source.len() - N;
    target[..N].copy_from_slice(&source[..N]);
    target[last..].copy_from_slice(&source[last..]);
}
