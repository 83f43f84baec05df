//! Rules in TOML files.

use std::path::Path;

use mc_field::internal::{files, text};

use super::{Compiled, Rules};
use crate::error::Error;

/// Room for the exact names of some 100,000 textures.
const MAX_BYTES: u64 = 4 << 20;

impl Rules {
    /// Reads a TOML file of rules.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::parse(path, &files::read(path, MAX_BYTES).map_err(|error| Error::file(path, error))?)
    }

    /// Reads a TOML file that is already in memory. `name` names it in errors.
    pub fn parse(name: impl AsRef<Path>, bytes: &[u8]) -> Result<Self, Error> {
        let wrong = |reason: String| Error::file(name.as_ref(), reason);
        if let Some(line) = foreign_line(bytes) {
            return Err(wrong(format!(
                "line {line} is neither UTF-8 nor Latin-1; save the file as UTF-8"
            )));
        }
        let text = text::decode(bytes);
        let rules = toml::from_str(&text).map_err(|error| wrong(describe(&error, &text)))?;
        Compiled::new(rules)
            .map(|compiled| compiled.source)
            .map_err(|error| wrong(error.to_string()))
    }
}

fn describe(error: &toml::de::Error, text: &str) -> String {
    let start = error.span().map_or(0, |span| span.start);
    let number = text.bytes().take(start).filter(|&byte| byte == b'\n').count();
    let has_backslash = text.lines().nth(number).is_some_and(|line| line.contains('\\'));
    let hint = if has_backslash { "; put a name with backslashes in single quotes" } else { "" };
    format!("line {}: {}{hint}", number + 1, error.message())
}

/// The first line, comments aside, that is in some other code page and would be misread. Latin-1
/// words have an accent here and there; those of other alphabets have nothing else.
fn foreign_line(bytes: &[u8]) -> Option<usize> {
    let is_foreign = |line: &[u8]| {
        let code = line.split(|&byte| byte == b'#').next().unwrap_or_default();
        str::from_utf8(code).is_err()
            && code.windows(4).any(|run| run.iter().all(|byte| !byte.is_ascii()))
    };
    let found = bytes.split(|&byte| byte == b'\n').position(is_foreign);
    found.filter(|_| !text::is_wide(bytes)).map(|index| index + 1)
}
