//! NRRD volumes: a text header, then the data or the name of the file that holds it.

use std::collections::HashMap;
use std::io::{self, BufRead, Read, SeekFrom};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;
use glam::Vec3;

use super::array::{Array, Number, damaged};
use super::{
    Dataset, MAX_COMPRESSION, ReadErrorKind, Reader, Source, malformed, unsupported, with_file,
};

const MAX_HEADER: u64 = 1 << 20;

/// `folder` is where a detached header's data file is looked for.
pub(super) fn read(
    reader: &Reader,
    source: Source<'_>,
    folder: Option<&Path>,
) -> Result<Dataset, ReadErrorKind> {
    let header = Header::read(source.stream)?;
    let Some(name) = header.get("data file") else { return header.data(reader, source) };
    if name.starts_with("LIST") || name.contains('%') && name.split_whitespace().count() >= 4 {
        return Err(unsupported("its data is spread over several files; save it as one"));
    }
    let folder = folder
        .ok_or_else(|| unsupported(format!("its data is in {name}; open the header from disk")))?;
    with_file(&folder.join(name.replace('\\', "/")), |source| header.data(reader, source)).map_err(
        |kind| match kind {
            ReadErrorKind::Io(error) => {
                io::Error::new(error.kind(), format!("its data file {name}: {error}")).into()
            }
            other => other,
        },
    )
}

/// The header's fields, by lower-case name with the spaces taken out.
struct Header(HashMap<String, String>);

impl Header {
    fn read(stream: &mut dyn BufRead) -> Result<Self, ReadErrorKind> {
        let mut stream = stream.take(MAX_HEADER);
        let mut next_line = || -> Result<String, ReadErrorKind> {
            let mut bytes = Vec::new();
            stream.read_until(b'\n', &mut bytes)?;
            if bytes.starts_with(b"\xff\xfe") || bytes.starts_with(b"\xfe\xff") {
                return Err(unsupported("its header is UTF-16; save it as UTF-8"));
            }
            // What is not UTF-8 is read as Latin-1.
            let text = String::from_utf8(bytes).unwrap_or_else(|error| {
                error.as_bytes().iter().map(|&byte| char::from(byte)).collect()
            });
            Ok(text.trim_start_matches('\u{feff}').trim().to_owned())
        };
        if !next_line()?.starts_with("NRRD") {
            return Err(malformed("it does not start with NRRD"));
        }
        let mut fields = HashMap::new();
        for number in 2.. {
            let line = next_line()?;
            match line.split_once(':') {
                _ if line.is_empty() => break,
                _ if line.starts_with('#') => {}
                Some((_, value)) if value.starts_with('=') => {}
                Some((name, value)) => drop(fields.insert(key(name), value.trim().to_owned())),
                None => {
                    return Err(malformed(format!(
                        "line {number} of its header is not `field: value`"
                    )));
                }
            }
        }
        if stream.limit() == 0 {
            return Err(unsupported("its header is over 1 MiB"));
        }
        Ok(Self(fields))
    }

    fn get(&self, name: &str) -> Option<&str> {
        self.0.get(&key(name)).map(String::as_str)
    }

    fn require(&self, name: &str) -> Result<&str, ReadErrorKind> {
        self.get(name).ok_or_else(|| malformed(format!("its header has no `{name}` field")))
    }

    fn array(&self) -> Result<Array, ReadErrorKind> {
        let sides: Vec<usize> = parse_all("sizes", self.require("sizes")?.split_whitespace())?;
        let dimension: usize = parse("dimension", self.require("dimension")?)?;
        if dimension != sides.len() {
            return Err(malformed(format!(
                "its dimension is {dimension}, but it lists {} sizes",
                sides.len()
            )));
        }
        let spacing = if dimension == 3 { self.spacing()? } else { Vec3::ONE };
        Ok(Array { spacing, ..Array::new(sides, number(self.require("type")?)?) })
    }

    fn big_endian(&self, number: Number) -> Result<bool, ReadErrorKind> {
        if number.1 == 1 {
            return Ok(false);
        }
        match key(self.require("endian")?).as_str() {
            "little" => Ok(false),
            "big" => Ok(true),
            other => Err(malformed(format!("its `endian` is {other:?}, not little or big"))),
        }
    }

    /// The length of each axis's step. Orientation and origin are not applied.
    fn spacing(&self) -> Result<Vec3, ReadErrorKind> {
        let steps: Vec<f32> = if let Some(directions) = self.get("space directions") {
            let length = |vector: &str| -> Result<f32, ReadErrorKind> {
                let parts: Vec<f32> = parse_all(
                    "space directions",
                    vector.trim().trim_start_matches('(').split(','),
                )?;
                Ok(parts.iter().map(|part| part * part).sum::<f32>().sqrt())
            };
            directions.split_terminator(')').map(length).collect::<Result<_, _>>()?
        } else if let Some(spacings) = self.get("spacings") {
            // The format writes an unknown spacing as NaN.
            let steps: Vec<f32> = parse_all("spacings", spacings.split_whitespace())?;
            steps.into_iter().map(|step| if step.is_nan() { 1.0 } else { step.abs() }).collect()
        } else {
            vec![1.0; 3]
        };
        match steps[..] {
            [x, y, z] if steps.iter().all(|step| step.is_normal()) => Ok(Vec3::new(x, y, z)),
            _ => Err(malformed(format!("its spacing is {steps:?}, not three positive numbers"))),
        }
    }

    fn data(
        &self,
        reader: &Reader,
        Source { stream, len }: Source<'_>,
    ) -> Result<Dataset, ReadErrorKind> {
        let mut array = self.array()?;
        let needed = array.byte_len(reader)?;
        let lines: u64 = self.get("line skip").map_or(Ok(0), |text| parse("line skip", text))?;
        for _ in 0..lines {
            if stream.skip_until(b'\n')? == 0 {
                return Err(malformed("it ends within the lines that its header says to skip"));
            }
        }
        let left = len.saturating_sub(stream.stream_position()?);
        // A skip of −1 means that the data is the end of the file.
        let skip: u64 = match self.get("byte skip") {
            Some("-1") => left.saturating_sub(needed),
            Some(text) => parse("byte skip", text)?,
            None => 0,
        };

        match key(self.require("encoding")?).as_str() {
            "raw" => {
                array.big_endian = self.big_endian(array.number)?;
                stream.seek(SeekFrom::Current(skip.min(left) as i64))?;
                // The format allows anything after the data.
                array.read_exactly(reader, stream, left.saturating_sub(skip).min(needed))
            }
            "gzip" | "gz" => {
                array.big_endian = self.big_endian(array.number)?;
                if needed.saturating_add(skip) > left.saturating_mul(MAX_COMPRESSION) {
                    return Err(malformed(format!(
                        "it claims {needed} bytes of data, more than {left} gzipped bytes can hold"
                    )));
                }
                let mut inflated = MultiGzDecoder::new(stream);
                io::copy(&mut (&mut inflated).take(skip), &mut io::sink()).map_err(damaged)?;
                let dataset = array.read_exactly(reader, &mut inflated, needed)?;
                // Reading past the end is what verifies the checksum.
                match inflated.read(&mut [0]).map_err(damaged)? {
                    0 => Ok(dataset),
                    _ => Err(malformed("it has more data than its sizes say")),
                }
            }
            "ascii" | "text" | "txt" => {
                stream.seek(SeekFrom::Current(skip.min(left) as i64))?;
                let mut text = String::new();
                stream.read_to_string(&mut text).map_err(damaged)?;
                let words = text
                    .split(|c: char| c.is_whitespace() || c == ',')
                    .filter(|word| !word.is_empty());
                let values: Vec<f32> = parse_all("data", words)?;
                crate::error::check_length("samples", array.dims()?, values.len())?;
                let bytes: Vec<u8> = values.into_iter().flat_map(f32::to_le_bytes).collect();
                Array { number: Number('f', 4), ..array }.read_exactly(
                    reader,
                    &mut &bytes[..],
                    bytes.len() as u64,
                )
            }
            other => Err(unsupported(format!(
                "its encoding is {other:?}; save it as raw, gzip or ascii"
            ))),
        }
    }
}

fn key(name: &str) -> String {
    name.split_whitespace().collect::<String>().to_ascii_lowercase()
}

fn parse<T: std::str::FromStr>(field: &str, word: &str) -> Result<T, ReadErrorKind> {
    word.trim().parse().map_err(|_| {
        malformed(format!(
            "{:?} in its `{field}` is not a valid number",
            word.chars().take(40).collect::<String>()
        ))
    })
}

fn parse_all<'a, T: std::str::FromStr>(
    field: &str,
    words: impl Iterator<Item = &'a str>,
) -> Result<Vec<T>, ReadErrorKind> {
    words.map(|word| parse(field, word)).collect()
}

/// Reads any of the format's spellings of a C type, such as `unsigned short int` or `int16_t`.
fn number(name: &str) -> Result<Number, ReadErrorKind> {
    let spelling = key(name);
    let (kind, rest) =
        match spelling.strip_prefix("unsigned").or_else(|| spelling.strip_prefix('u')) {
            Some(rest) => ('u', rest),
            None => ('i', spelling.trim_start_matches("signed")),
        };
    Ok(match rest.trim_end_matches("_t") {
        "char" | "int8" => Number(kind, 1),
        "short" | "shortint" | "int16" => Number(kind, 2),
        "int" | "int32" => Number(kind, 4),
        "longlong" | "longlongint" | "int64" => Number(kind, 8),
        "float" => Number('f', 4),
        "double" => Number('f', 8),
        _ => return Err(unsupported(format!("its type is {name:?}, which is not a number type"))),
    })
}
