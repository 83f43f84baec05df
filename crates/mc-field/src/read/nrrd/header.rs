//! The text at the start of an NRRD file.

use std::collections::HashMap;

use crate::internal::text;
use crate::read::array::Number;
use crate::read::{ReadErrorKind, malformed, unsupported};

/// The header's fields, by lower-case name with the spaces taken out.
pub(super) struct Header(HashMap<String, String>);

impl Header {
    /// Reads the header at the start of `bytes`, and gives its length, unless no blank line ends it.
    /// One that `is_alone` in its file has no data to be kept apart from, and may have blank lines.
    pub(super) fn parse(
        bytes: &[u8],
        is_alone: bool,
    ) -> Result<(Self, Option<usize>), ReadErrorKind> {
        // The first line shows how lines end. The data after the last may start with any byte.
        let first_end = bytes.iter().position(|byte| matches!(byte, b'\r' | b'\n')).unwrap_or(0);
        let ends_in_return =
            bytes[first_end..].starts_with(b"\r") && !bytes[first_end..].starts_with(b"\r\n");
        let end = if ends_in_return { b'\r' } else { b'\n' };

        let (mut fields, mut len, mut has_begun) = (HashMap::new(), 0, false);
        for (number, line) in (1..).zip(bytes.split_inclusive(|&byte| byte == end)) {
            len += line.len();
            let line = text::narrow(line);
            let line = line.trim_start_matches('\u{feff}').trim();
            match line.split_once(':') {
                _ if line.is_empty() && has_begun && !is_alone => {
                    return Ok((Self(fields), Some(len)));
                }
                _ if line.is_empty() => {}
                _ if !has_begun && line.starts_with("NRRD") => has_begun = true,
                _ if !has_begun => break,
                _ if line.starts_with('#') => {}
                Some((_, value)) if value.starts_with('=') => {}
                Some((name, value)) => drop(fields.insert(key(name), value.trim().to_owned())),
                // The names of a list of data files follow it.
                None if fields.get("datafile").is_some_and(|name| name.starts_with("LIST")) => {
                    break;
                }
                None => {
                    return Err(malformed(format!(
                        "line {number} of its header is not `field: value`"
                    )));
                }
            }
        }
        if has_begun {
            Ok((Self(fields), None))
        } else {
            Err(malformed("it does not start with NRRD"))
        }
    }

    pub(super) fn get(&self, name: &str) -> Option<&str> {
        self.0.get(&key(name)).map(String::as_str)
    }

    pub(super) fn require(&self, name: &str) -> Result<&str, ReadErrorKind> {
        self.get(name).ok_or_else(|| {
            malformed(format!(
                "its header, which ends at the first blank line, has no `{name}` field"
            ))
        })
    }

    pub(super) fn number(&self) -> Result<Number, ReadErrorKind> {
        number(self.require("type")?)
    }

    pub(super) fn big_endian(&self, number: Number) -> Result<bool, ReadErrorKind> {
        if number.1 == 1 {
            return Ok(false);
        }
        match key(self.require("endian")?).as_str() {
            "little" => Ok(false),
            "big" => Ok(true),
            other => Err(malformed(format!("its `endian` is {other:?}, not little or big"))),
        }
    }
}

pub(super) fn key(name: &str) -> String {
    name.split_whitespace().collect::<String>().to_ascii_lowercase()
}

pub(super) fn parse<T: std::str::FromStr>(field: &str, word: &str) -> Result<T, ReadErrorKind> {
    word.trim().parse().map_err(|_| {
        malformed(format!("{:?} in its `{field}` is not a valid number", text::excerpt(word)))
    })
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
