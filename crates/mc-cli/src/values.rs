//! Parsers for the values of options.

use std::path::PathBuf;

use clap::builder::{PathBufValueParser, TypedValueParser};
use glam::DVec3;
use mc_field::internal::files;

/// The name of a file to write, so that a wrong one is refused before any work is done.
pub(crate) fn path_ending_in(
    extensions: &'static [&'static str],
) -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(move |path| {
        match extensions.contains(&&*files::extension(&path)) {
            true => Ok(path),
            false => {
                Err(format!("unknown format; end the name with one of .{}", extensions.join(" .")))
            }
        }
    })
}

pub(crate) fn mesh_path() -> impl TypedValueParser<Value = PathBuf> {
    path_ending_in(&["glb", "obj", "ply", "stl"])
}

pub(crate) fn positive(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|number: &f64| number.is_finite() && *number > 0.0)
        .ok_or_else(|| "expected a number above 0".into())
}

/// A price, which `inf` makes prohibitive.
pub(crate) fn cost(text: &str) -> Result<f64, String> {
    let is_allowed = |number: &f64| (0.0..=1e9).contains(number) || *number == f64::INFINITY;
    text.parse()
        .ok()
        .filter(is_allowed)
        .ok_or_else(|| "expected a number from 0 to 1e9, or inf".into())
}

pub(crate) fn finite(text: &str) -> Result<f32, String> {
    text.parse()
        .ok()
        .filter(|number: &f32| number.is_finite())
        .ok_or_else(|| "expected a finite number".into())
}

pub(crate) fn point(text: &str) -> Result<DVec3, String> {
    let numbers = text
        .split(',')
        .map(|part| part.trim().parse().ok().filter(|number: &f64| number.is_finite()));
    numbers
        .collect::<Option<Vec<f64>>>()
        .filter(|numbers| numbers.len() == 3)
        .map(|numbers| DVec3::from_slice(&numbers))
        .ok_or_else(|| "expected three numbers, as in 1.5,0,-2".into())
}
