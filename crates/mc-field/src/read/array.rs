//! Decoding a packed array of numbers, which every format but PNG ends in.

use std::io::{self, Read};

use glam::Vec3;

use super::volume::Samples;
use super::{Dataset, ReadErrorKind, Reader, Volume, malformed, unsupported};
use crate::error::allocate;
use crate::{Grid, Sample};

/// How many samples are decoded at a time.
const BATCH: usize = 1 << 14;

/// A number type, by its kind (`i`, `u` or `f`) and its size in bytes.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Number(pub(super) char, pub(super) usize);

impl std::fmt::Display for Number {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}{}", self.0, self.1.saturating_mul(8))
    }
}

pub(super) struct Array {
    /// The sides, x first: two for a heightmap, three for a volume.
    pub(super) sides: Vec<usize>,
    pub(super) number: Number,
    pub(super) big_endian: bool,
    /// Whether the last side varies fastest in the file, and not the first.
    pub(super) transposed: bool,
    pub(super) spacing: Vec3,
}

impl Array {
    /// A little-endian, x-fastest array with unit spacing.
    pub(super) fn new(sides: Vec<usize>, number: Number) -> Self {
        Self { sides, number, big_endian: false, transposed: false, spacing: Vec3::ONE }
    }

    pub(super) fn dims(&self) -> Result<[usize; 3], ReadErrorKind> {
        match self.sides[..] {
            [x, y] => Ok([x, y, 1]),
            [x, y, z] => Ok([x, y, z]),
            _ => Err(unsupported(format!(
                "it has {} dimensions; a heightmap has 2 and a volume 3",
                self.sides.len()
            ))),
        }
    }

    /// The length of the packed data, once the array is known to be within the limits.
    pub(super) fn byte_len(&self, reader: &Reader) -> Result<u64, ReadErrorKind> {
        let count = match (&self.sides[..], self.number) {
            (&[columns, rows], _) => reader.admit_heightmap([columns, rows], 0)?,
            (_, Number('i' | 'u', 2) | Number('i', 1)) => reader.admit(self.dims()?, 2)?,
            (_, Number('u', 1)) => reader.admit(self.dims()?, 1)?,
            _ => reader.admit(self.dims()?, 4)?,
        };
        Ok((count as u64).saturating_mul(self.number.1 as u64))
    }

    /// Decodes `data`, which is `len` bytes long.
    pub(super) fn read_exactly(
        &self,
        reader: &Reader,
        data: &mut dyn Read,
        len: u64,
    ) -> Result<Dataset, ReadErrorKind> {
        let expected = self.byte_len(reader)?;
        if len != expected {
            return Err(ReadErrorKind::WrongSize {
                dims: self.dims()?,
                number: self.number.to_string(),
                expected,
                actual: len,
            });
        }
        if let [columns, rows] = self.sides[..] {
            let heights = self.decode_floats(data)?.into_parts().0;
            return reader.heightmap_of([columns, rows], heights);
        }
        let samples = match self.number {
            Number('u', 1) => Samples::U8(self.decode(data, u8::from_le_bytes)?),
            Number('i', 1) => {
                Samples::I16(self.decode(data, |bytes| i8::from_le_bytes(bytes).into())?)
            }
            Number('u', 2) => Samples::U16(self.decode(data, u16::from_le_bytes)?),
            Number('i', 2) => Samples::I16(self.decode(data, i16::from_le_bytes)?),
            _ => Samples::F32(self.decode_floats(data)?),
        };
        Ok(Dataset::Volume(Volume { samples, spacing: self.spacing }))
    }

    fn decode_floats(&self, data: &mut dyn Read) -> Result<Grid, ReadErrorKind> {
        match self.number {
            Number('u', 1) => self.decode(data, |bytes| u8::from_le_bytes(bytes).into()),
            Number('i', 1) => self.decode(data, |bytes| i8::from_le_bytes(bytes).into()),
            Number('u', 2) => self.decode(data, |bytes| u16::from_le_bytes(bytes).into()),
            Number('i', 2) => self.decode(data, |bytes| i16::from_le_bytes(bytes).into()),
            Number('u', 4) => self.decode(data, |bytes| u32::from_le_bytes(bytes) as f32),
            Number('i', 4) => self.decode(data, |bytes| i32::from_le_bytes(bytes) as f32),
            Number('u', 8) => self.decode(data, |bytes| u64::from_le_bytes(bytes) as f32),
            Number('i', 8) => self.decode(data, |bytes| i64::from_le_bytes(bytes) as f32),
            Number('f', 2) => self.decode(data, half_from_le_bytes),
            Number('f', 4) => self.decode(data, f32::from_le_bytes),
            Number('f', 8) => self.decode(data, |bytes| f64::from_le_bytes(bytes) as f32),
            other => Err(unsupported(format!("its samples are {other}; save them as f32"))),
        }
    }

    fn decode<const N: usize, T: Sample>(
        &self,
        data: &mut dyn Read,
        convert: impl Fn([u8; N]) -> T,
    ) -> Result<Grid<T>, ReadErrorKind> {
        let dims @ [nx, ny, nz] = self.dims()?;
        let count = nx * ny * nz;
        // Zeroed pages cost nothing until written, so data that ends early takes little memory.
        let mut samples: Vec<T> = allocate(dims)?;
        let mut buffer = vec![[0; N]; BATCH.min(count)];
        for start in (0..count).step_by(BATCH) {
            let batch = &mut buffer[..BATCH.min(count - start)];
            data.read_exact(batch.as_flattened_mut()).map_err(damaged)?;
            if self.big_endian {
                batch.iter_mut().for_each(|bytes| bytes.reverse());
            }
            if self.transposed {
                for (index, bytes) in (start..).zip(batch) {
                    let (z, y, x) = (index % nz, index / nz % ny, index / nz / ny);
                    samples[x + nx * (y + ny * z)] = convert(*bytes);
                }
            } else {
                samples[start..]
                    .iter_mut()
                    .zip(batch)
                    .for_each(|(sample, bytes)| *sample = convert(*bytes));
            }
        }
        Ok(Grid::new(dims, samples)?)
    }
}

/// Drops axes of one sample, which move no data, until two are left. Exactly three stay a volume
/// unless the reader flattens.
#[cfg(any(feature = "npy", feature = "nrrd"))]
pub(super) fn squeeze<T>(reader: &Reader, axes: &mut Vec<T>, size: impl Fn(&T) -> usize) {
    if axes.len() == 3 && !reader.flatten {
        return;
    }
    while axes.len() > 2
        && let Some(thin) = axes.iter().rposition(|axis| size(axis) == 1)
    {
        axes.remove(thin);
    }
}

/// Tells a fault in the data from one in the operating system.
pub(super) fn damaged(error: io::Error) -> ReadErrorKind {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => malformed("it ends early; it may be truncated"),
        io::ErrorKind::InvalidData | io::ErrorKind::InvalidInput => {
            malformed(format!("it is damaged: {error}"))
        }
        _ => error.into(),
    }
}

fn half_from_le_bytes(bytes: [u8; 2]) -> f32 {
    let bits = u32::from(u16::from_le_bytes(bytes));
    let shifted = (bits & 0x7fff) << 13;
    let magnitude = if bits & 0x7c00 == 0x7c00 {
        f32::from_bits(shifted | 0x7f80_0000)
    } else {
        // Multiplying by 2¹¹² moves the exponent's bias from 15 to 127, subnormals included.
        f32::from_bits(shifted) * f32::from_bits((127 + 112) << 23)
    };
    if bits & 0x8000 == 0 { magnitude } else { -magnitude }
}
