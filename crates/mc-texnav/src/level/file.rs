//! Choosing a level's reader, and fetching the files that it names.

use std::path::Path;

use mc_field::internal::files;

use super::Level;
use crate::error::Error;

/// The most bytes that a level's file has, and the most that those which it names have together.
const MAX_BYTES: u64 = 1 << 32;

type Read = fn(&[u8], &mut Neighbours<'_>) -> Result<Level, String>;

impl Level {
    /// Reads an `.obj`, `.gltf` or `.glb` file, by its extension in either case. Only the names of
    /// images are read, and a [missing](Self::missing_files) `.mtl` file is no obstacle.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (path, read) = (path.as_ref(), reader_for(path.as_ref())?);
        let bytes = files::read(path, MAX_BYTES).map_err(|error| Error::file(path, error))?;
        read(&bytes, &mut Neighbours { owner: Some(path), left: MAX_BYTES })
            .map_err(|reason| Error::file(path, reason))
    }

    /// Reads a file that is already in memory, and no others. `name` gives its format, and names it
    /// in errors.
    pub fn parse(name: impl AsRef<Path>, bytes: &[u8]) -> Result<Self, Error> {
        let name = name.as_ref();
        reader_for(name)?(bytes, &mut Neighbours { owner: None, left: 0 })
            .map_err(|reason| Error::file(name, reason))
    }
}

fn reader_for(path: &Path) -> Result<Read, Error> {
    match files::extension(path).as_str() {
        #[cfg(feature = "obj")]
        "obj" => Ok(super::obj::read),
        #[cfg(feature = "gltf")]
        "gltf" | "glb" => Ok(super::gltf::read),
        _ => Err(Error::file(
            path,
            "a level is an .obj file (feature `obj`), or a .gltf or .glb file (feature `gltf`)",
        )),
    }
}

/// The files beside a level, if it is on disk.
pub(super) struct Neighbours<'a> {
    owner: Option<&'a Path>,
    /// How many more bytes may be read.
    left: u64,
}

impl Neighbours<'_> {
    pub(super) fn read(&mut self, name: &str) -> Result<Vec<u8>, String> {
        let owner = self.owner.ok_or_else(|| format!("it needs {name}; open it from disk"))?;
        let path = files::find_beside(owner, name)
            .ok_or_else(|| format!("there is no file {name} beside it"))?;
        let bytes = files::read(&path, self.left).map_err(|error| format!("{name}: {error}"))?;
        self.left -= bytes.len() as u64;
        Ok(bytes)
    }
}
