//! A dense box of samples: a chunk's contents, or a working copy of part of the world.

use std::ops::Range;

use glam::IVec3;
use mc_field::GridView;
use mc_mesh::internal::prefetch;

use crate::{Error, SampleBox, half};

const PLANES_AHEAD: usize = 4;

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

    /// The values of `part` in the row that starts at `row`.
    #[inline]
    pub(crate) fn row(&self, part: SampleBox, row: IVec3) -> &[i16] {
        &self.values[self.area.index(row)..][..(part.max().x - part.min().x + 1) as usize]
    }

    pub(crate) fn count_solid(&self, part: SampleBox) -> usize {
        let count = |values: &[i16]| {
            values.iter().map(|&value| u32::from(value as u16 >> 15)).sum::<u32>() as usize
        };
        if part == self.area {
            return count(&self.values);
        }
        let mut solid = 0;
        part.for_each_row(|row| solid += count(self.row(part, row)));
        solid
    }

    /// The box around the samples of `part` that are solid, or that are air.
    pub(crate) fn extent_of(&self, part: SampleBox, solid: bool) -> Option<SampleBox> {
        let flip = if solid { 0 } else { -1 };
        let wanted = |value: &i16| value ^ flip < 0;
        let mut extent = None;
        part.for_each_row(|row| {
            let values = self.row(part, row);
            if values.iter().fold(0, |any, value| any | (value ^ flip)) < 0 {
                let (first, last) =
                    (values.iter().position(wanted), values.iter().rposition(wanted));
                SampleBox::extend(
                    &mut extent,
                    SampleBox::of_row(row, first.unwrap_or(0), last.unwrap_or(0)),
                );
            }
        });
        extent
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
                target[..N].copy_from_slice(&source[..N]);
                target[width - N..].copy_from_slice(&source[width - N..]);
            }
            (to, from) = (to + outer[0], from + inner[0]);
        }
    }
}
