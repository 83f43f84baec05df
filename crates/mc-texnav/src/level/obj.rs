//! Wavefront OBJ: positions, faces, and the names of materials.
//!
//! It is read here because the usual crates fan concave faces, name no line in their errors, and
//! take only UTF-8. One pass counts, so that a level past the limits is refused before it is held;
//! the next reads the vertices, and the last the faces, which may come before their vertices.

use glam::DVec3;
use mc_field::internal::text::{self, excerpt};

use super::file::Neighbours;
use super::mtl::Materials;
use super::wavefront::for_each_statement;
use super::{Level, Triangle, check_size, check_vertex, polygon};
use crate::error::Error;
use crate::rules::Texture;

pub(super) fn read(bytes: &[u8], files: &mut Neighbours<'_>) -> Result<Level, String> {
    let (text, mut level) = (text::decode(bytes), Level::new());
    let mut positions = make_room(&text, &mut level)?;

    let mut materials = Materials::default();
    for_each_statement(&text, |keyword, rest| {
        if keyword.eq_ignore_ascii_case("v") {
            positions.push(vertex(positions.len() + 1, rest)?);
        } else if keyword.eq_ignore_ascii_case("mtllib") {
            materials.add(rest, files)?;
        }
        Ok(())
    })?;

    // A material gets its number with its first triangle.
    let (mut texture, mut number, mut seen) = (Texture::default(), None, 0);
    let (mut corners, mut triangles) = (Vec::new(), Vec::new());
    for_each_statement(&text, |keyword, rest| {
        if keyword.eq_ignore_ascii_case("v") {
            seen += 1;
        } else if keyword.eq_ignore_ascii_case("usemtl") {
            (texture, number) = (materials.texture(rest), None);
        } else if keyword.eq_ignore_ascii_case("f") {
            corners.clear();
            for word in fields(rest) {
                corners.push(corner(word, &positions, seen)?);
            }
            // Exporters write the odd edge or point as a face.
            if corners.len() > 2 {
                polygon::triangulate(&corners, &mut triangles)?;
                let number = *number.get_or_insert_with(|| level.number_of(texture.clone()));
                level
                    .triangles
                    .extend(triangles.drain(..).map(|corners| Triangle::new(corners, number)));
            }
        }
        Ok(())
    })?;
    level.missing_files = materials.missing_files;
    Ok(level)
}

/// Makes room in `level` for the file's triangles, and gives room for its vertices.
fn make_room(text: &str, level: &mut Level) -> Result<Vec<DVec3>, String> {
    let (mut vertices, mut triangles) = (0, 0);
    for_each_statement(text, |keyword, rest| {
        vertices += usize::from(keyword.eq_ignore_ascii_case("v"));
        if keyword.eq_ignore_ascii_case("f") {
            triangles += fields(rest).count().saturating_sub(2);
        }
        Ok(())
    })?;
    if triangles == 0 {
        return Err("it has no faces".into());
    }
    let mut positions = Vec::new();
    check_size("vertices", vertices)
        .and_then(|()| level.reserve(triangles))
        .and_then(|()| {
            positions.try_reserve_exact(vertices).map_err(|_| Error::OutOfMemory { triangles })
        })
        .map_err(|error| error.to_string())?;
    Ok(positions)
}

/// The words of a statement of numbers, up to any comment or stray backslash.
fn fields(rest: &str) -> impl Iterator<Item = &str> {
    rest.split(['#', '\\']).next().unwrap_or(rest).split_whitespace()
}

/// What follows the three coordinates is a weight or a colour.
fn vertex(number: usize, rest: &str) -> Result<DVec3, String> {
    let mut words = fields(rest);
    let mut next = || {
        let word = words.next().ok_or("a vertex needs three coordinates")?;
        // Some exporters write decimal commas where their users do. None writes thousands.
        let parsed = word.parse().or_else(|_| word.replacen(',', ".", 1).parse());
        parsed.map_err(|_| format!("{:?} is not a number", excerpt(word)))
    };
    check_vertex(number, DVec3::new(next()?, next()?, next()?)).map_err(|error| error.to_string())
}

/// The position that a face's `v/vt/vn` names. A negative number counts back from the `seen` so far.
fn corner(word: &str, positions: &[DVec3], seen: usize) -> Result<DVec3, String> {
    let number = word.split('/').next().unwrap_or(word);
    let number: isize =
        number.parse().map_err(|_| format!("{:?} is not a vertex number", excerpt(word)))?;
    let index =
        if number < 0 { seen.checked_add_signed(number) } else { (number as usize).checked_sub(1) };
    index.and_then(|index| positions.get(index).copied()).ok_or_else(|| {
        format!(
            "a face uses vertex {number}, but there are {}",
            if number < 0 { seen } else { positions.len() }
        )
    })
}
