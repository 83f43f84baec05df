//! Headerless files: `.raw` volumes, and the heightmaps that game engines and terrain tools write.

use super::array::{Array, Number};
use super::{Dataset, ReadErrorKind, Reader, Source, unsupported};
use crate::SampleType;
use crate::error::Dims;

/// `extension` is `raw`, or one that names a heightmap's bits.
pub(super) fn read(
    reader: &Reader,
    source: Source<'_>,
    extension: &str,
) -> Result<Dataset, ReadErrorKind> {
    let is_flat = reader.flatten && reader.dims.is_none_or(|dims| dims[1..].contains(&1));
    let sample_type = match (extension, reader.sample_type) {
        ("r8", _) => SampleType::U8,
        ("r32", _) => SampleType::F32,
        ("r16", Some(given @ SampleType::I16)) | ("raw", Some(given)) => given,
        ("raw", None) if !is_flat => return Err(ReadErrorKind::NeedsLayout { bytes: source.len }),
        _ => SampleType::U16,
    };
    let number = match sample_type {
        SampleType::F32 => Number('f', 4),
        SampleType::I16 => Number('i', 2),
        SampleType::U16 => Number('u', 2),
        SampleType::U8 => Number('u', 1),
    };
    let is_heightmap = extension != "raw" || is_flat;
    let side = (source.len / number.1 as u64).isqrt();
    let sides = match reader.dims {
        Some(dims) if !is_heightmap => dims.to_vec(),
        Some([columns, rows, 1] | [columns, 1, rows]) => vec![columns, rows],
        Some(dims) => {
            return Err(unsupported(format!(
                "a heightmap has two sides, but {} was given",
                Dims(dims)
            )));
        }
        None if is_heightmap && side * side * number.1 as u64 == source.len => {
            vec![side as usize; 2]
        }
        None => return Err(ReadErrorKind::NeedsLayout { bytes: source.len }),
    };
    let array = Array { big_endian: reader.big_endian, ..Array::new(sides, number) };
    array.read_exactly(reader, source.stream, source.len)
}
