//! NumPy's `.npy` arrays.

use std::io::Read;

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

use super::array::{Array, Number, damaged, squeeze};
use super::{Dataset, ReadErrorKind, Reader, Source, malformed, unsupported};
use crate::error::MAX_SIDE;

/// NumPy's own limit. A plain array's header has about a hundred bytes.
const MAX_HEADER: usize = 10_000;

pub(super) fn read(reader: &Reader, source: Source<'_>) -> Result<Dataset, ReadErrorKind> {
    let bytes = header_bytes(source.stream)?;
    let header = NpyHeader::from_reader(&bytes[..])
        .map_err(|_| malformed("its header is not a valid NumPy header"))?;
    let not_numbers =
        || unsupported(format!("its samples are {}, not plain numbers", header.dtype().descr()));
    let DType::Plain(dtype) = header.dtype() else { return Err(not_numbers()) };
    let kind = match dtype.type_char() {
        TypeChar::Bool | TypeChar::Uint => 'u',
        TypeChar::Int => 'i',
        TypeChar::Float => 'f',
        _ => return Err(not_numbers()),
    };
    let mut sides = header.shape().iter().rev().map(|&side| side as usize).collect();
    squeeze(reader, &mut sides, |&side| side);
    let array = Array {
        big_endian: dtype.endianness() == Endianness::Big,
        transposed: header.order() == Order::Fortran,
        ..Array::new(sides, Number(kind, dtype.size_field() as usize))
    };
    array.read_exactly(reader, source.stream, source.len.saturating_sub(bytes.len() as u64))
}

/// Reads the whole header and screens it, because the parser allocates whatever length a header
/// claims, recurses on its brackets and multiplies its sides unchecked.
fn header_bytes(stream: &mut dyn Read) -> Result<Vec<u8>, ReadErrorKind> {
    let mut bytes = vec![0; 12];
    stream.read_exact(&mut bytes).map_err(damaged)?;
    if !bytes.starts_with(b"\x93NUMPY") {
        return Err(malformed("it does not start as a NumPy file does"));
    }
    let (start, len) = match bytes[6] {
        1 => (10, u16::from_le_bytes([bytes[8], bytes[9]]).into()),
        _ => (12, u32::from_le_bytes([bytes[8], bytes[9], bytes[10], bytes[11]]) as usize),
    };
    if !(2..=MAX_HEADER).contains(&len) {
        return Err(malformed(format!("its header claims {len} bytes; the limit is {MAX_HEADER}")));
    }
    bytes.resize(start + len, 0);
    stream.read_exact(&mut bytes[12..]).map_err(damaged)?;

    let text = String::from_utf8_lossy(&bytes[start..]);
    if text.matches(['(', '[', '{']).count() > 2 {
        return Err(unsupported("its samples are records, not plain numbers"));
    }
    let shape = text.split_once('(').map_or("", |(_, rest)| rest.split(')').next().unwrap_or(rest));
    let sides: Vec<&str> =
        shape.split(',').map(str::trim).filter(|side| !side.is_empty()).collect();
    if sides.iter().filter(|side| side.trim_end_matches('L') != "1").count() > 3 {
        return Err(unsupported(format!(
            "it has {} dimensions; a heightmap has 2 and a volume 3",
            sides.len()
        )));
    }
    match sides
        .iter()
        .find(|side| side.trim_end_matches('L').parse().map_or(true, |side: usize| side > MAX_SIDE))
    {
        Some(side) => {
            Err(unsupported(format!("one of its sides is {side}; the limit is {MAX_SIDE} samples")))
        }
        None => Ok(bytes),
    }
}
