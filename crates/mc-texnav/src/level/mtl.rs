//! Wavefront MTL: the name of each material's image.

use mc_field::internal::text;
use rustc_hash::{FxHashMap, FxHashSet};

use super::file::Neighbours;
use super::wavefront::{before_comment, for_each_statement};
use crate::rules::Texture;

/// The materials of an OBJ file's libraries.
#[derive(Default)]
pub(super) struct Materials {
    /// Each one's diffuse image.
    images: FxHashMap<String, Option<String>>,
    /// The whole names of those that may end in a comment, by their [short names](short_name).
    long_names: FxHashMap<String, String>,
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
                long_name(rest).clone_into(&mut material);
                self.images.entry(material.clone()).or_default();
                self.long_names.insert(short_name(rest).to_owned(), material.clone());
            } else if keyword.eq_ignore_ascii_case("map_Kd") {
                // With no image, some exporters still write its folder.
                let image = without_options(without_comment(rest));
                if !image.is_empty() && !image.ends_with(['\\', '/']) {
                    self.images.insert(material.clone(), Some(image.to_owned()));
                }
            }
            Ok(())
        })
    }

    /// What a `usemtl` statement names. Where a `#` may start a comment or not, the libraries decide.
    pub(super) fn texture(&self, rest: &str) -> Texture {
        let material = if self.images.contains_key(long_name(rest)) {
            long_name(rest)
        } else {
            short_name(rest)
        };
        let image =
            self.images.get(material).or_else(|| self.images.get(self.long_names.get(material)?));
        Texture { material: material.to_owned(), image: image.cloned().flatten() }
    }
}

/// A material's name up to a `#` that stands alone, which is surely a comment.
fn long_name(rest: &str) -> &str {
    before_comment(rest, |_, after| after.chars().next().is_none_or(char::is_whitespace))
}

/// The same up to any `#` that starts a word, but for a number as in 3ds Max's `Material #25`.
fn short_name(rest: &str) -> &str {
    before_comment(rest, |_, after| !after.starts_with(|letter: char| letter.is_ascii_digit()))
}

/// A file's name may have a `#` in it, but hardly after its extension.
fn without_comment(rest: &str) -> &str {
    before_comment(rest, |before, _| {
        before.split_whitespace().next_back().is_some_and(|word| word.contains('.'))
    })
}

/// An image's name, after options such as `-s 2 2 1`, `-clamp on` and `-imfchan r`.
fn without_options(mut rest: &str) -> &str {
    let mut previous = "";
    while let Some((word, after)) = rest.split_once(char::is_whitespace) {
        let is_value = !previous.is_empty()
            && (word.parse::<f64>().is_ok() || matches!(word, "on" | "off"))
            || matches!(previous, "-imfchan" | "-type" | "-colorspace");
        if !word.starts_with('-') && !is_value {
            break;
        }
        previous = word;
        rest = after.trim_start();
    }
    rest.trim_matches('"')
}
