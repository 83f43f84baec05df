//! A level: triangles, each with a texture.

mod faults;
#[cfg(any(feature = "obj", feature = "gltf"))]
mod file;
#[cfg(feature = "gltf")]
mod gltf;
#[cfg(feature = "obj")]
mod mtl;
#[cfg(feature = "obj")]
mod obj;
mod polygon;
mod solids;
#[cfg(feature = "navmesh")]
mod stored;
#[cfg(feature = "obj")]
mod wavefront;
pub(crate) mod weld;

use glam::{DAffine3, DVec3};
use mc_field::internal::check_setting;
use rustc_hash::FxHashMap;

use crate::error::{Error, MAX_COORDINATE, check_count, is_in_range};
use crate::rules::{Classification, Compiled, Rules, Texture};
pub use faults::Faults;
pub(crate) use solids::Shell;
#[cfg(feature = "navmesh")]
pub(crate) use stored::StoredLevel;

/// The most triangles in a level, and the most vertices in a file.
const MAX_TRIANGLES: usize = 1 << 24;

/// A triangle, counter-clockwise seen from the air.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Triangle {
    pub(crate) corners: [DVec3; 3],
    /// Its texture's place among the level's.
    pub(crate) texture: u32,
    /// Whether the air is on its other side too.
    pub(crate) is_double_sided: bool,
}

impl Triangle {
    fn new(corners: [DVec3; 3], texture: u32) -> Self {
        Self { corners, texture, is_double_sided: false }
    }

    /// Its corners, counter-clockwise seen from above if it has a side that faces that way.
    #[inline]
    pub(crate) fn upper_side(&self) -> [DVec3; 3] {
        let [a, b, c] = self.corners;
        if self.is_double_sided && (b - a).cross(c - a).y < 0.0 { [a, c, b] } else { self.corners }
    }
}

/// Up to 2²⁴ triangles in any state: they need not be welded, and may overlap or have no area.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Level {
    pub(crate) triangles: Vec<Triangle>,
    textures: Vec<Texture>,
    numbers: FxHashMap<Texture, u32>,
    missing_files: Vec<String>,
}

fn invalid(reason: String) -> Error {
    Error::Geometry { reason }
}

fn check_vertex(number: usize, point: DVec3) -> Result<DVec3, Error> {
    if is_in_range(point) {
        Ok(point)
    } else {
        Err(invalid(format!(
            "vertex {number} is at {point}, but must be within ±{MAX_COORDINATE:e}"
        )))
    }
}

impl Level {
    /// An empty level.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds triangles of one texture, three `indices` each. After an error the level is as it was.
    pub fn add_mesh(
        &mut self,
        positions: &[[f32; 3]],
        indices: &[u32],
        texture: impl Into<Texture>,
    ) -> Result<(), Error> {
        if !indices.len().is_multiple_of(3) {
            return Err(invalid(format!(
                "there are {} indices, which is not a multiple of 3",
                indices.len()
            )));
        }
        let corner = |(at, &index): (usize, &u32)| match positions.get(index as usize) {
            Some(position) => check_vertex(index as usize, position.map(f64::from).into()),
            None => Err(invalid(format!(
                "triangle {} uses vertex {index} of {}",
                at / 3,
                positions.len()
            ))),
        };
        let corners = indices.iter().enumerate().map(corner).collect::<Result<Vec<_>, _>>()?;
        self.extend(corners.as_chunks().0.iter().copied(), texture.into())
    }

    /// Adds one face, which may be concave and have up to 4,096 corners.
    pub fn add_polygon(
        &mut self,
        corners: &[[f64; 3]],
        texture: impl Into<Texture>,
    ) -> Result<(), Error> {
        let corners = corners
            .iter()
            .enumerate()
            .map(|(number, &corner)| check_vertex(number, corner.into()))
            .collect::<Result<Vec<_>, _>>()?;
        let mut triangles = Vec::new();
        polygon::triangulate(&corners, &mut triangles).map_err(invalid)?;
        self.extend(triangles.into_iter(), texture.into())
    }

    /// Adds all of `other`, moved by `transform`. One that mirrors keeps floors facing up.
    pub fn add_level(&mut self, other: &Self, transform: impl Into<DAffine3>) -> Result<(), Error> {
        let transform = transform.into();
        other.check_transform(&transform)?;
        self.reserve(other.triangles.len())?;
        let numbers: Vec<u32> =
            other.textures.iter().map(|texture| self.number_of(texture.clone())).collect();
        let moved = |&Triangle { corners, texture, is_double_sided }: &Triangle| Triangle {
            is_double_sided,
            corners: transformed(corners, &transform),
            texture: numbers[texture as usize],
        };
        self.triangles.extend(other.triangles.iter().map(moved));
        Ok(())
    }

    /// The level in metres, given how many of those each of its units is.
    pub fn scaled(self, factor: f64) -> Result<Self, Error> {
        check_setting("the level's scale", factor, 1e-12..=1e12)?;
        self.moved(&DAffine3::from_scale(DVec3::splat(factor)))
    }

    /// The level with Y up, if it was made with Z up: (x, y, z) becomes (x, z, −y).
    #[must_use]
    pub fn z_up_to_y_up(mut self) -> Self {
        let corners = self.triangles.iter_mut().flat_map(|triangle| &mut triangle.corners);
        // Subtracting keeps zero from becoming −0.
        corners.for_each(|corner| *corner = DVec3::new(corner.x, corner.z, 0.0 - corner.y));
        self
    }

    fn moved(mut self, transform: &DAffine3) -> Result<Self, Error> {
        self.check_transform(transform)?;
        self.triangles
            .iter_mut()
            .for_each(|Triangle { corners, .. }| *corners = transformed(*corners, transform));
        Ok(self)
    }

    fn check_transform(&self, transform: &DAffine3) -> Result<(), Error> {
        self.triangles.iter().try_for_each(|&Triangle { corners, .. }| {
            check_moved(transformed(corners, transform)).map(drop)
        })
    }

    /// The level without the triangles whose texture `is_unwanted`, such as a sky box or foliage.
    #[must_use]
    pub fn without(self, mut is_unwanted: impl FnMut(&Texture) -> bool) -> Self {
        let Self { mut triangles, textures, missing_files, .. } = self;
        let mut level = Self { missing_files, ..Self::default() };
        let numbers: Vec<Option<u32>> = textures
            .into_iter()
            .map(|texture| (!is_unwanted(&texture)).then(|| level.number_of(texture)))
            .collect();
        triangles.retain_mut(|triangle| {
            numbers[triangle.texture as usize].map(|number| triangle.texture = number).is_some()
        });
        Self { triangles, ..level }
    }

    /// The textures that its triangles use, in the order they first came.
    pub fn textures(&self) -> &[Texture] {
        &self.textures
    }

    /// Each triangle's corners and texture.
    pub fn triangles(&self) -> impl ExactSizeIterator<Item = ([DVec3; 3], &Texture)> {
        self.triangles
            .iter()
            .map(|&Triangle { corners, texture, .. }| (corners, &self.textures[texture as usize]))
    }

    /// The lowest and highest corner of the box around it, unless it is empty.
    pub fn extent(&self) -> Option<[DVec3; 2]> {
        self.triangles
            .iter()
            .flat_map(|triangle| triangle.corners)
            .map(|corner| [corner; 2])
            .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
    }

    /// The files that it names and that could not be read, such as an OBJ's material library. Its
    /// textures then have no images, and rules see only the names of their materials.
    pub fn missing_files(&self) -> &[String] {
        &self.missing_files
    }

    /// The group of each of its textures.
    pub(crate) fn groups(&self, rules: &Compiled) -> Vec<u8> {
        self.textures.iter().map(|texture| rules.group_of(texture)).collect()
    }

    /// Makes room for more triangles, if it may have them.
    fn reserve(&mut self, more: usize) -> Result<(), Error> {
        let triangles = self.triangles.len().saturating_add(more);
        check_size("triangles", triangles)?;
        self.triangles.try_reserve(more).map_err(|_| Error::OutOfMemory { triangles })
    }

    fn extend(
        &mut self,
        triangles: impl ExactSizeIterator<Item = [DVec3; 3]>,
        texture: Texture,
    ) -> Result<(), Error> {
        if triangles.len() > 0 {
            self.reserve(triangles.len())?;
            let texture = self.number_of(texture);
            self.triangles.extend(triangles.map(|corners| Triangle::new(corners, texture)));
        }
        Ok(())
    }

    fn number_of(&mut self, texture: Texture) -> u32 {
        *self.numbers.entry(texture).or_insert_with_key(|texture| {
            self.textures.push(texture.clone());
            self.textures.len() as u32 - 1
        })
    }
}

impl Rules {
    /// Finds the group of each of a level's textures, to report the unmatched and ambiguous ones.
    pub fn classify_level(&self, level: &Level) -> Result<Vec<Classification>, Error> {
        let compiled = Compiled::new(self.clone())?;
        Ok(level.textures.iter().map(|texture| compiled.classify(texture)).collect())
    }
}

fn transformed(corners: [DVec3; 3], transform: &DAffine3) -> [DVec3; 3] {
    let [a, b, c] = corners.map(|corner| transform.transform_point3(corner));
    if transform.matrix3.determinant() < 0.0 { [a, c, b] } else { [a, b, c] }
}

fn check_moved(corners: [DVec3; 3]) -> Result<[DVec3; 3], Error> {
    match corners.into_iter().find(|&corner| !is_in_range(corner)) {
        Some(corner) => Err(invalid(format!(
            "a vertex ends up at {corner}, but must be within ±{MAX_COORDINATE:e}"
        ))),
        None => Ok(corners),
    }
}

fn check_size(what: &'static str, count: usize) -> Result<(), Error> {
    check_count(
        what,
        count as f64,
        MAX_TRIANGLES,
        "export its collision geometry, or build it a part at a time",
    )
}
