//! Writing meshes to files.

#[cfg(feature = "glb")]
mod glb;
#[cfg(feature = "obj")]
mod obj;
#[cfg(feature = "ply")]
mod ply;
#[cfg(feature = "stl")]
mod stl;

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use glam::DVec3;
use mc_field::Material;
use mc_field::internal::files;

use crate::Mesh;

/// A mesh file format. Each needs the cargo feature of its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Binary glTF 2.0, with colours, and each material id as the texture coordinate
    /// `(id / 255, 0)`. At most 4 GiB.
    #[cfg(feature = "glb")]
    Glb,
    /// Wavefront OBJ, with colours after each position.
    #[cfg(feature = "obj")]
    Obj,
    /// Binary PLY, with colours, and material ids in the property `material`.
    #[cfg(feature = "ply")]
    Ply,
    /// Binary STL, which holds only triangles and their normals.
    #[cfg(feature = "stl")]
    Stl,
}

const EXTENSIONS: &[(&str, Format)] = &[
    #[cfg(feature = "glb")]
    ("glb", Format::Glb),
    #[cfg(feature = "obj")]
    ("obj", Format::Obj),
    #[cfg(feature = "ply")]
    ("ply", Format::Ply),
    #[cfg(feature = "stl")]
    ("stl", Format::Stl),
];

impl Format {
    /// The format that a file's extension names, in either case.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, WriteError> {
        let extension = path.as_ref().extension().unwrap_or_default();
        let found = EXTENSIONS.iter().find(|(known, _)| extension.eq_ignore_ascii_case(known));
        found
            .map(|&(_, format)| format)
            .ok_or_else(|| WriteError::UnknownFormat { path: path.as_ref().to_owned() })
    }
}

/// Why a mesh could not be saved.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains its fields")]
pub enum WriteError {
    /// The extension names no format that is compiled in.
    #[error(
        "{}: unknown mesh format; end the name with one of {}", path.display(),
        EXTENSIONS.iter().map(|(name, _)| format!(".{name}")).collect::<Vec<_>>().join(" ")
    )]
    #[non_exhaustive]
    UnknownFormat { path: PathBuf },
    /// Writing failed.
    #[error("cannot write {}: {cause}", path.display())]
    #[non_exhaustive]
    Io { path: PathBuf, cause: io::Error },
}

/// A mesh on its way to a file.
///
/// ```no_run
/// # let (mesh, terrain) = (mc_mesh::Mesh::new(), mc_mesh::mc_field::Terrain::hills(1));
/// mc_mesh::Export::new(&mesh).with_palette(terrain.palette()).save("terrain.glb")?;
/// # Ok::<(), mc_mesh::WriteError>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Export<'a> {
    mesh: &'a Mesh,
    palette: &'a [Material],
    origin: DVec3,
}

impl<'a> Export<'a> {
    /// Exports `mesh` where it is, with no colours.
    pub fn new(mesh: &'a Mesh) -> Self {
        Self { mesh, palette: &[], origin: DVec3::ZERO }
    }

    /// Colours each vertex by its material. An id past the palette's end is grey.
    pub fn with_palette(self, palette: &'a [Material]) -> Self {
        Self { palette, ..self }
    }

    /// Moves the mesh by `origin`. GLB, OBJ and PLY keep its precision however far that is, PLY by
    /// writing `double` positions once it is over 32 times the mesh's own coordinates. STL rounds
    /// each moved position to `f32`.
    pub fn origin(self, origin: impl Into<DVec3>) -> Self {
        Self { origin: origin.into(), ..self }
    }

    /// Writes the file's bytes to `out`, through a buffer.
    pub fn write(&self, format: Format, out: impl Write) -> io::Result<()> {
        if !self.origin.as_vec3().is_finite() {
            return Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                format!("the mesh's origin {} is not finite", self.origin),
            ));
        }
        let mut out = BufWriter::with_capacity(1 << 16, out);
        match format {
            #[cfg(feature = "glb")]
            Format::Glb => glb::write(self, &mut out),
            #[cfg(feature = "obj")]
            Format::Obj => obj::write(self, &mut out),
            #[cfg(feature = "ply")]
            Format::Ply => ply::write(self, &mut out),
            #[cfg(feature = "stl")]
            Format::Stl => stl::write(self, &mut out),
        }?;
        out.flush()
    }

    /// Saves to `path` in the format of its extension. If that fails, whatever was at `path` is
    /// untouched and nothing else is left behind.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), WriteError> {
        let (path, format) = (path.as_ref(), Format::from_path(&path)?);
        files::replace(path, |file| self.write(format, file))
            .map_err(|cause| WriteError::Io { path: path.to_owned(), cause })
    }

    /// The sRGB colour of each material id, if the mesh has materials and there is a palette.
    #[cfg_attr(
        not(any(feature = "glb", feature = "obj", feature = "ply")),
        allow(dead_code, reason = "STL has no colours")
    )]
    fn colors(&self) -> Option<[[u8; 3]; 256]> {
        let colored = !self.palette.is_empty() && !self.mesh.materials().is_empty();
        colored.then(|| {
            std::array::from_fn(|id| self.palette.get(id).map_or([128; 3], Material::color))
        })
    }

    /// A vertex's position with the origin added.
    #[cfg(any(feature = "obj", feature = "ply", feature = "stl"))]
    fn moved(&self, vertex: usize) -> DVec3 {
        glam::Vec3::from(self.mesh.positions()[vertex]).as_dvec3() + self.origin
    }
}

#[cfg(any(feature = "glb", feature = "ply", feature = "stl"))]
fn write_floats(floats: &[f32], out: &mut impl Write) -> io::Result<()> {
    floats.iter().try_for_each(|float| out.write_all(&float.to_le_bytes()))
}
