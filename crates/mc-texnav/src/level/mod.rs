//! A level: triangles, each with a texture.

#[cfg(feature = "gltf")]
mod gltf;
#[cfg(feature = "obj")]
mod obj;
mod polygon;

use glam::{DAffine3, DVec3};
use rustc_hash::FxHashMap;

use crate::Error;
use crate::error::{MAX_COORDINATE, is_in_range};

/// What a triangle is covered with: a material's name, and perhaps its image's. Rules match either.
/// A string converts into one with no image.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Texture {
    material: String,
    image: Option<String>,
}

impl Texture {
    /// A material with an image file, which need not exist.
    pub fn with_image(material: impl Into<String>, image: impl Into<String>) -> Self {
        Self { material: material.into(), image: Some(image.into()) }
    }

    /// The material's name, which is empty for triangles that have none.
    pub fn material(&self) -> &str {
        &self.material
    }

    /// The image's name.
    pub fn image(&self) -> Option<&str> {
        self.image.as_deref()
    }
}

impl From<&str> for Texture {
    fn from(material: &str) -> Self {
        Self { material: material.to_owned(), image: None }
    }
}

impl std::fmt::Display for Texture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:?}", self.material)?;
        self.image.iter().try_for_each(|image| write!(f, " ({image:?})"))
    }
}

/// Triangles in any state: they need not be welded, and may overlap or have no area.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Level {
    /// Each with the number of its texture.
    pub(crate) triangles: Vec<([DVec3; 3], u32)>,
    textures: Vec<Texture>,
    numbers: FxHashMap<Texture, u32>,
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
        self.extend(corners.as_chunks().0.iter().copied(), texture.into());
        Ok(())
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
        self.extend(triangles, texture.into());
        Ok(())
    }

    /// Adds all of `other`, moved by `transform`. One that mirrors keeps floors facing up.
    pub fn add_level(&mut self, other: &Self, transform: impl Into<DAffine3>) -> Result<(), Error> {
        let transform = transform.into();
        let moved = other
            .triangles
            .iter()
            .map(|&(corners, _)| transformed(corners, &transform))
            .collect::<Result<Vec<_>, _>>()?;
        let numbers: Vec<u32> =
            other.textures.iter().map(|texture| self.number_of(texture.clone())).collect();
        self.triangles.extend(
            moved
                .into_iter()
                .zip(&other.triangles)
                .map(|(corners, &(_, texture))| (corners, numbers[texture as usize])),
        );
        Ok(())
    }

    /// The textures that its triangles use, in the order they first came.
    pub fn textures(&self) -> &[Texture] {
        &self.textures
    }

    /// Each triangle's corners and texture.
    pub fn triangles(&self) -> impl ExactSizeIterator<Item = ([DVec3; 3], &Texture)> {
        self.triangles.iter().map(|&(corners, texture)| (corners, &self.textures[texture as usize]))
    }

    /// The lowest and highest corner of the box around it, unless it is empty.
    pub fn extent(&self) -> Option<[DVec3; 2]> {
        self.triangles
            .iter()
            .flat_map(|triangle| triangle.0)
            .map(|corner| [corner; 2])
            .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
    }

    /// Reads an `.obj`, `.gltf` or `.glb` file, by its extension in either case. Only the names of
    /// images are read, and a missing `.mtl` file is no obstacle.
    #[cfg(any(feature = "obj", feature = "gltf"))]
    pub fn open(path: impl AsRef<std::path::Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        let read = match extension.as_str() {
            #[cfg(feature = "obj")]
            "obj" => obj::read,
            #[cfg(feature = "gltf")]
            "gltf" | "glb" => gltf::read,
            _ => {
                return Err(Error::file(
                    path,
                    "a level is an .obj file (feature `obj`), or a .gltf or .glb file (feature `gltf`)",
                ));
            }
        };
        read(&crate::error::read_file(path)?, path).map_err(|reason| Error::file(path, reason))
    }

    fn extend(&mut self, triangles: impl IntoIterator<Item = [DVec3; 3]>, texture: Texture) {
        let mut triangles = triangles.into_iter().peekable();
        if triangles.peek().is_some() {
            let number = self.number_of(texture);
            self.triangles.extend(triangles.map(|corners| (corners, number)));
        }
    }

    fn number_of(&mut self, texture: Texture) -> u32 {
        *self.numbers.entry(texture).or_insert_with_key(|texture| {
            self.textures.push(texture.clone());
            self.textures.len() as u32 - 1
        })
    }
}

fn transformed(corners: [DVec3; 3], transform: &DAffine3) -> Result<[DVec3; 3], Error> {
    let [a, b, c] = corners.map(|corner| transform.transform_point3(corner));
    match [a, b, c].into_iter().find(|&corner| !is_in_range(corner)) {
        Some(corner) => Err(invalid(format!(
            "a vertex ends up at {corner}, but must be within ±{MAX_COORDINATE:e}"
        ))),
        None if transform.matrix3.determinant() < 0.0 => Ok([a, c, b]),
        None => Ok([a, b, c]),
    }
}
