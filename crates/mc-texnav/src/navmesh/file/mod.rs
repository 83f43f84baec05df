//! Saving and opening navmeshes. Portals and found links are not read: they follow from the regions and the scenery.

#[cfg(feature = "navmesh")]
mod binary;
#[cfg(feature = "navmesh")]
pub(super) mod envelope;
mod scenery;
mod stored;

use std::io::Write;
use std::path::Path;

use mc_field::internal::files;

use super::NavMesh;
use crate::error::Error;
use stored::Stored;

/// The largest file that is opened.
const MAX_BYTES: u64 = 1 << 32;

enum Format {
    #[cfg(feature = "navmesh")]
    Binary,
    #[cfg(feature = "json")]
    Json,
}

fn format_of(path: &Path) -> Result<Format, Error> {
    match files::extension(path).as_str() {
        #[cfg(feature = "navmesh")]
        "navmesh" => Ok(Format::Binary),
        #[cfg(feature = "json")]
        "json" => Ok(Format::Json),
        _ => Err(Error::file(
            path,
            "a saved navmesh is a .navmesh or a .json file, with the feature of that name",
        )),
    }
}

impl NavMesh {
    /// The bytes of a `.navmesh` or a `.json` file, whichever `name` ends in.
    pub fn to_bytes(&self, name: impl AsRef<Path>) -> Result<Vec<u8>, Error> {
        let bytes = match format_of(name.as_ref())? {
            #[cfg(feature = "navmesh")]
            Format::Binary => binary::encode(&Stored::of(self)),
            #[cfg(feature = "json")]
            Format::Json => {
                serde_json::to_vec(&Stored::of(self)).map_err(|error| error.to_string())
            }
        };
        bytes.map_err(|reason| Error::file(name.as_ref(), reason))
    }

    /// Reads a file that is already in memory. `name` gives its format, and names it in errors.
    pub fn parse(name: impl AsRef<Path>, bytes: &[u8]) -> Result<Self, Error> {
        let stored = match format_of(name.as_ref())? {
            #[cfg(feature = "navmesh")]
            Format::Binary => binary::decode(bytes),
            #[cfg(feature = "json")]
            Format::Json => serde_json::from_str(&mc_field::internal::text::decode(bytes))
                .map_err(|error| format!("it is not a saved navmesh: {error}")),
        };
        stored.and_then(Stored::restore).map_err(|reason| Error::file(name.as_ref(), reason))
    }

    /// Saves it with its rules, settings, sizes and links. If that fails, whatever was at `path`
    /// is untouched and nothing else is left behind.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let (path, bytes) = (path.as_ref(), self.to_bytes(&path)?);
        files::replace(path, |mut file| file.write_all(&bytes))
            .map_err(|error| Error::file(path, error))
    }

    /// Opens a `.navmesh` or a `.json` file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        format_of(path)?;
        Self::parse(path, &files::read(path, MAX_BYTES).map_err(|error| Error::file(path, error))?)
    }
}
