//! Wavefront MTL: the name of each material's image.

use mc_field::internal::text;
use rustc_hash::{FxHashMap, FxHashSet};

use super::file::Neighbours;
use super::obj::for_each_statement;

/// The materials of an OBJ file's libraries.
#[derive(Default)]
pub(super) struct Materials {
    /// Each one's diffuse image.
    pub(super) images: FxHashMap<String, String>,
    pub(super) missing_files: Vec<String>,
    named: FxHashSet<String>,
}

/// Exporters name one library, or one for each object. Looking for each takes a pass over a folder.
const MAX_LIBRARIES: usize = 4096;

impl Materials {
    /// Reads what an `mtllib` statement names: one file with spaces in its name, or several.
    pub(super) fn add(&mut self, names: &str, files: &mut Neighbours<'_>) -> Result<(), String> {
        let names = without_comment(names);
        if names.is_empty() || !self.named.insert(names.to_owned()) {
            return Ok(());
        }
        if let Ok(bytes) = files.read(names) {
            return self.read(&bytes);
        }
        let words: Vec<&str> = names.split_whitespace().collect();
        if self.named.len() + words.len() > MAX_LIBRARIES {
            return Err(format!("it names over {MAX_LIBRARIES} material libraries"));
        }
        if words.len() > 1 && words.iter().all(|word| word.contains('.')) {
            return words.into_iter().try_for_each(|word| self.add(word, files));
        }
        self.missing_files.push(names.to_owned());
        Ok(())
    }

    fn read(&mut self, bytes: &[u8]) -> Result<(), String> {
        let mut material = String::new();
        for_each_statement(&text::decode(bytes), |keyword, rest| {
            if keyword.eq_ignore_ascii_case("newmtl") {
                rest.clone_into(&mut material);
            } else if keyword.eq_ignore_ascii_case("map_Kd") {
                self.images
                    .insert(material.clone(), without_options(without_comment(rest)).to_owned());
            }
            Ok(())
        })
    }
}

/// A file's name may have a `#` in it, but hardly after its extension.
fn without_comment(rest: &str) -> &str {
    let mut starts = rest.match_indices('#').map(|(at, _)| &rest[..at]);
    let has_ended = |start: &&str| {
        start.ends_with(char::is_whitespace)
            && start.split_whitespace().next_back().is_some_and(|word| word.contains('.'))
    };
    starts.find(has_ended).map_or(rest, str::trim_end)
}

/// An image's name, after options such as `-s 2 2 1` and `-clamp on`.
fn without_options(mut rest: &str) -> &str {
    let mut in_option = false;
    while let Some((word, after)) = rest.split_once(char::is_whitespace) {
        in_option = word.starts_with('-')
            || in_option && (word.parse::<f64>().is_ok() || matches!(word, "on" | "off"));
        if !in_option {
            break;
        }
        rest = after.trim_start();
    }
    rest.trim_matches('"')
}
