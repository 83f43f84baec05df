//! NRRD volumes and heightmaps: a text header, then the data or the name of the file that holds it.

mod gzip;
mod header;
mod space;

use std::io::{self, BufRead, Cursor, Read, SeekFrom};
use std::path::Path;

use super::array::{Array, Number, damaged};
use super::{
    Dataset, Frame, MAX_COMPRESSION, ReadErrorKind, Reader, Source, malformed, unsupported,
    with_file,
};
use crate::error::check_length;
use crate::internal::{files, text};
use header::{Header, key, parse};

const MAX_HEADER: u64 = 1 << 20;
/// The most bytes of samples written as text, and the most that are inflated only to be skipped.
const MAX_TEXT: u64 = 1 << 30;
const MAX_SKIP: u64 = 1 << 26;

/// A detached header's data file is looked for beside `path`, if that is `on_disk`.
pub(super) fn read(
    reader: &Reader,
    source: Source<'_>,
    path: &Path,
    on_disk: bool,
) -> Result<(Dataset, Frame), ReadErrorKind> {
    if !text::is_wide(source.stream.fill_buf()?) {
        return read_narrow(reader, source, path, on_disk, false);
    }
    let text = text::decode(&files::read_stream(source.stream, source.len, MAX_TEXT)?).into_owned();
    let source = Source { stream: &mut Cursor::new(text.as_bytes()), len: text.len() as u64 };
    read_narrow(reader, source, path, on_disk, true)
}

fn read_narrow(
    reader: &Reader,
    source: Source<'_>,
    path: &Path,
    on_disk: bool,
    was_wide: bool,
) -> Result<(Dataset, Frame), ReadErrorKind> {
    let mut start = Vec::new();
    (&mut *source.stream).take(MAX_HEADER).read_to_end(&mut start)?;
    let (mut header, len) = Header::parse(&start, false)?;
    if len.is_none() && source.len > MAX_HEADER {
        return Err(unsupported("its header is over 1 MiB"));
    }
    if files::extension(path) == "nhdr"
        && let Ok((whole, _)) = Header::parse(&start, true)
    {
        header = whole;
    }

    let (sides, frame) = space::read(reader, &header)?;
    let array = Array { spacing: frame.cell_sizes, ..Array::new(sides, header.number()?) };
    let read = |source: Source<'_>| Ok((read_data(reader, &header, array, source)?, frame));

    let Some(name) = header.get("data file") else {
        if was_wide && !is_text(&header)? {
            return Err(malformed(
                "it was saved as UTF-16 text, which has destroyed its binary data",
            ));
        }
        source.stream.seek(SeekFrom::Start(len.unwrap_or(start.len()) as u64))?;
        return read(source);
    };
    if name.starts_with("LIST") || name.contains('%') && name.split_whitespace().count() >= 4 {
        return Err(unsupported("its data is spread over several files; save it as one"));
    }
    if !on_disk {
        return Err(unsupported(format!("its data is in {name}; open the header from disk")));
    }
    let data = files::find_beside(path, name).unwrap_or_else(|| path.with_file_name(name));
    with_file(&data, read).map_err(|kind| match kind {
        ReadErrorKind::Io(error) => {
            io::Error::new(error.kind(), format!("its data file {name}: {error}")).into()
        }
        other => other,
    })
}

fn is_text(header: &Header) -> Result<bool, ReadErrorKind> {
    Ok(matches!(key(header.require("encoding")?).as_str(), "ascii" | "text" | "txt"))
}

fn read_data(
    reader: &Reader,
    header: &Header,
    mut array: Array,
    Source { stream, len }: Source<'_>,
) -> Result<Dataset, ReadErrorKind> {
    let needed = array.byte_len(reader)?;
    let lines: u64 = header.get("line skip").map_or(Ok(0), |text| parse("line skip", text))?;
    for _ in 0..lines {
        if stream.skip_until(b'\n')? == 0 {
            return Err(malformed("it ends within the lines that its header says to skip"));
        }
    }
    let left = len.saturating_sub(stream.stream_position()?);
    // A skip of −1 means that the data is the end of the file.
    let skip: u64 = match header.get("byte skip") {
        Some("-1") => left.saturating_sub(needed),
        Some(text) => parse("byte skip", text)?,
        None => 0,
    };

    if is_text(header)? {
        stream.seek(SeekFrom::Current(skip.min(left) as i64))?;
        return read_text(
            reader,
            array,
            &files::read_stream(stream, left.saturating_sub(skip), MAX_TEXT)?,
        );
    }
    match key(header.require("encoding")?).as_str() {
        "raw" => {
            array.big_endian = header.big_endian(array.number)?;
            stream.seek(SeekFrom::Current(skip.min(left) as i64))?;
            // The format allows anything after the data.
            array.read_exactly(reader, stream, left.saturating_sub(skip).min(needed))
        }
        "gzip" | "gz" => {
            array.big_endian = header.big_endian(array.number)?;
            if needed.saturating_add(skip) > left.saturating_mul(MAX_COMPRESSION) {
                return Err(malformed(format!(
                    "it claims {needed} bytes of data, more than {left} gzipped bytes can hold"
                )));
            }
            read_gzip(reader, &array, stream, skip)
        }
        other => {
            Err(unsupported(format!("its encoding is {other:?}; save it as raw, gzip or ascii")))
        }
    }
}

fn read_gzip(
    reader: &Reader,
    array: &Array,
    stream: impl BufRead,
    skip: u64,
) -> Result<Dataset, ReadErrorKind> {
    if skip > MAX_SKIP {
        return Err(unsupported(format!(
            "it skips {skip} gzipped bytes, and the limit is {MAX_SKIP}"
        )));
    }
    let mut inflated = gzip::Members::new(stream);
    io::copy(&mut (&mut inflated).take(skip), &mut io::sink()).map_err(damaged)?;
    let dataset = array.read_exactly(reader, &mut inflated, array.byte_len(reader)?)?;
    // Reading past the end is what verifies the checksum.
    match inflated.read(&mut [0]).map_err(damaged)? {
        0 => Ok(dataset),
        _ => Err(malformed("it has more data than its sizes say")),
    }
}

fn read_text(reader: &Reader, array: Array, bytes: &[u8]) -> Result<Dataset, ReadErrorKind> {
    let text = text::decode(bytes);
    let words = text.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty());
    let values = words.map(|word| parse::<f32>("data", word));
    let count = values.clone().try_fold(0, |count, value| value.map(|_| count + 1))?;
    check_length("samples", array.dims()?, count)?;

    let mut packed: Vec<[u8; 4]> = crate::error::allocate(array.dims()?)?;
    packed.iter_mut().zip(values.flatten()).for_each(|(bytes, value)| *bytes = value.to_le_bytes());
    Array { number: Number('f', 4), ..array }.read_exactly(
        reader,
        &mut packed.as_flattened(),
        4 * count as u64,
    )
}
