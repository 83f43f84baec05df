//! Headerless files: `.raw` volumes and `.r16` heightmaps.

use super::array::{Array, Number};
use super::{Dataset, ReadErrorKind, Reader, Source, unsupported};
use crate::SampleType;
use crate::error::Dims;

pub(super) fn volume(reader: &Reader, source: Source<'_>) -> Result<Dataset, ReadErrorKind> {
    let (Some(dims), Some(sample_type)) = (reader.dims, reader.sample_type) else {
        return Err(ReadErrorKind::NeedsLayout { bytes: source.len });
    };
    let number = match sample_type {
        SampleType::F32 => Number('f', 4),
        SampleType::I16 => Number('i', 2),
        SampleType::U16 => Number('u', 2),
        SampleType::U8 => Number('u', 1),
    };
    read(reader, source, dims.to_vec(), number)
}

pub(super) fn heightmap(reader: &Reader, source: Source<'_>) -> Result<Dataset, ReadErrorKind> {
    let side = (source.len / 2).isqrt();
    let sides = match reader.dims {
        Some([columns, rows, 1] | [columns, 1, rows]) => vec![columns, rows],
        Some(dims) => {
            return Err(unsupported(format!(
                "a heightmap has two sides, but {} was given",
                Dims(dims)
            )));
        }
        None if 2 * side * side == source.len => vec![side as usize; 2],
        None => return Err(ReadErrorKind::NeedsLayout { bytes: source.len }),
    };
    read(reader, source, sides, Number('u', 2))
}

fn read(
    reader: &Reader,
    source: Source<'_>,
    sides: Vec<usize>,
    number: Number,
) -> Result<Dataset, ReadErrorKind> {
    Array { big_endian: reader.big_endian, ..Array::new(sides, number) }.read_exactly(
        reader,
        source.stream,
        source.len,
    )
}
