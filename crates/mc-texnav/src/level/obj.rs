//! Wavefront OBJ and MTL: positions, faces, and the names of materials and their images.
//!
//! It is read here because the usual crates fan concave faces, name no line in their errors, and
//! take only UTF-8.

use std::path::{Path, PathBuf};

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::{Level, Texture, check_vertex, polygon};
use crate::error::read_file;
use crate::text::decode;

/// Visits each statement with its line number, its keyword and the rest, continued lines joined.
fn for_each_statement(
    text: &str,
    mut visit: impl FnMut(usize, &str, &str) -> Result<(), String>,
) -> Result<(), String> {
    let mut joined = String::new();
    for (number, line) in (1..).zip(text.lines().chain([""]).map(str::trim)) {
        if let Some(start) = line.strip_suffix('\\').filter(|_| !line.starts_with('#')) {
            joined.extend([start, " "]);
            continue;
        }
        joined.push_str(line);
        let (keyword, rest) = joined.split_once(char::is_whitespace).unwrap_or((&joined, ""));
        visit(number, keyword, rest.trim()).map_err(|reason| format!("line {number}: {reason}"))?;
        joined.clear();
    }
    Ok(())
}

/// The words of a statement of numbers, up to any comment.
fn fields(rest: &str) -> impl Iterator<Item = &str> {
    rest.split_whitespace().take_while(|word| !word.starts_with('#'))
}

pub(super) fn read(bytes: &[u8], path: &Path) -> Result<Level, String> {
    let (mut positions, mut libraries) = (Vec::new(), Vec::new());
    // Each face's line, its vertex numbers, and the number of its material.
    let (mut faces, mut indices, mut materials) = (Vec::new(), Vec::new(), vec![String::new()]);
    for_each_statement(&decode(bytes), |line, keyword, rest| {
        match keyword {
            "v" => {
                let mut numbers = fields(rest)
                    .map(|word| word.parse().map_err(|_| format!("{word:?} is not a number")));
                let mut next = || {
                    numbers.next().unwrap_or_else(|| Err("a vertex needs three coordinates".into()))
                };
                positions.push(
                    check_vertex(positions.len() + 1, DVec3::new(next()?, next()?, next()?))
                        .map_err(|error| error.to_string())?,
                );
            }
            "f" => {
                let first = indices.len();
                for word in fields(rest) {
                    let index: i64 = word
                        .split('/')
                        .next()
                        .unwrap_or(word)
                        .parse()
                        .map_err(|_| format!("{word:?} is not a vertex number"))?;
                    indices.push((
                        index,
                        if index < 0 { positions.len() as i64 + index } else { index - 1 },
                    ));
                }
                faces.push((line, first..indices.len(), materials.len() - 1));
            }
            "usemtl" => materials.push(rest.to_owned()),
            "mtllib" => libraries.push(rest.to_owned()),
            _ => {}
        }
        Ok(())
    })?;
    if faces.is_empty() {
        return Err("it has no faces".into());
    }

    let (images, mut level, mut corners, mut triangles) =
        (images(path, &libraries), Level::new(), Vec::new(), Vec::new());
    for run in faces.chunk_by(|a, b| a.2 == b.2) {
        for (line, span, _) in run {
            corners.clear();
            for &(written, index) in &indices[span.clone()] {
                let missing = || {
                    format!(
                        "line {line}: a face uses vertex {written}, but there are {}",
                        positions.len()
                    )
                };
                corners.push(
                    *usize::try_from(index)
                        .ok()
                        .and_then(|index| positions.get(index))
                        .ok_or_else(missing)?,
                );
            }
            // Exporters write the odd edge or point as a face.
            if corners.len() > 2 {
                polygon::triangulate(&corners, &mut triangles)
                    .map_err(|reason| format!("line {line}: {reason}"))?;
            }
        }
        let material = &materials[run[0].2];
        level.extend(
            triangles.drain(..),
            Texture { material: material.clone(), image: images.get(material).cloned() },
        );
    }
    Ok(level)
}

/// Each material's diffuse image, from whichever of the libraries can be found.
fn images(obj: &Path, libraries: &[String]) -> FxHashMap<String, String> {
    // A statement is one name with spaces in it, or several names.
    let names = libraries.iter().flat_map(|line| {
        std::iter::once(line.as_str())
            .chain(line.split_whitespace().filter(move |word| word != line))
    });
    let mut images = FxHashMap::default();
    for bytes in names.filter_map(|name| read_file(&find_beside(obj, name)?).ok()) {
        let mut material = String::new();
        let _ = for_each_statement(&decode(&bytes), |_, keyword, rest| {
            match keyword.to_ascii_lowercase().as_str() {
                "newmtl" => rest.clone_into(&mut material),
                "map_kd" => drop(images.insert(material.clone(), without_options(rest).to_owned())),
                _ => {}
            }
            Ok(())
        });
    }
    images
}

/// The file that an OBJ names, which was often written on a system with other rules for paths.
fn find_beside(obj: &Path, name: &str) -> Option<PathBuf> {
    let (folder, name) = (obj.parent()?.join("."), name.trim_matches('"').replace('\\', "/"));
    let file = name.rsplit('/').next()?;
    let in_any_case = || {
        folder
            .read_dir()
            .ok()?
            .flatten()
            .find(|entry| entry.file_name().eq_ignore_ascii_case(file))
            .map(|entry| entry.path())
    };
    Some(folder.join(&name)).filter(|path| path.is_file()).or_else(in_any_case)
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
