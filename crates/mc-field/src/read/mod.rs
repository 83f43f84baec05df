//! Readers for volumes and heightmaps.

#[cfg(any(feature = "raw", feature = "npy", feature = "nrrd"))]
mod array;
mod error;
#[cfg(feature = "npy")]
mod npy;
#[cfg(feature = "nrrd")]
mod nrrd;
#[cfg(feature = "png")]
mod png;
#[cfg(feature = "raw")]
mod raw;
mod volume;

use std::io::{BufRead, BufReader, Cursor, Seek};
use std::path::Path;

use crate::internal::files;
use crate::{Heightmap, SampleType};
pub use error::{ReadError, ReadErrorKind};
pub use volume::Volume;

/// Deflate cannot shrink data by more than this.
#[cfg(any(feature = "nrrd", feature = "png"))]
const MAX_COMPRESSION: u64 = 1032;

/// The most pixels in a heightmap file: those of a 16K terrain, with its extra row and column.
const MAX_PIXELS: u64 = 16_385 * 16_385;

/// What a file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Dataset {
    /// Samples in three dimensions.
    Volume(Volume),
    /// Heights in two dimensions.
    Heightmap(Heightmap),
}

/// Reads volumes and heightmaps, choosing the format by the file's extension in either case.
///
/// | Extension | Feature | Holds |
/// |---|---|---|
/// | `.raw` | `raw` | a volume; needs [`dims`](Self::dims) and [`sample_type`](Self::sample_type) |
/// | `.r16` | `raw` | a 16-bit heightmap; square unless [`dims`](Self::dims) says otherwise |
/// | `.npy` | `npy` | a volume indexed `[z][y][x]`, or a heightmap indexed `[row][column]` |
/// | `.nrrd`, `.nhdr` | `nrrd` | a volume or a heightmap; raw, gzipped or text |
/// | `.png` | `png` | a heightmap of 1 to 16 bits |
///
/// Numbers of a type that a grid cannot hold become `f32`. A header's sizes are checked against
/// the file's length before anything is allocated. A heightmap has at most 16,385² pixels.
///
/// ```no_run
/// use mc_field::{Reader, SampleType};
///
/// let scan = Reader::new().dims([41, 41, 41]).sample_type(SampleType::U8).volume("scan.raw")?;
/// let map = Reader::new().heightmap("island.png")?;
/// # Ok::<(), mc_field::ReadError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
#[cfg_attr(not(feature = "raw"), allow(dead_code, reason = "only headerless files need a layout"))]
pub struct Reader {
    dims: Option<[usize; 3]>,
    sample_type: Option<SampleType>,
    big_endian: bool,
    max_bytes: u64,
}

impl Default for Reader {
    fn default() -> Self {
        Self::new()
    }
}

/// An open file and its length.
struct Source<'a> {
    stream: &'a mut dyn Stream,
    len: u64,
}

trait Stream: BufRead + Seek {}

impl<T: BufRead + Seek> Stream for T {}

impl Reader {
    /// A reader with the default settings.
    pub fn new() -> Self {
        Self { dims: None, sample_type: None, big_endian: false, max_bytes: 1 << 33 }
    }

    /// Sets the samples along x, y and z of a `.raw` file, or `[columns, rows, 1]` of an `.r16`.
    pub fn dims(self, dims: [usize; 3]) -> Self {
        Self { dims: Some(dims), ..self }
    }

    /// Sets the number type of a `.raw` file.
    pub fn sample_type(self, sample_type: SampleType) -> Self {
        Self { sample_type: Some(sample_type), ..self }
    }

    /// Sets the byte order of a `.raw` or `.r16` file. Default little-endian.
    pub fn big_endian(self, big_endian: bool) -> Self {
        Self { big_endian, ..self }
    }

    /// Refuses files whose samples would take more memory than this. Default 8 GiB.
    pub fn max_bytes(self, max_bytes: u64) -> Self {
        Self { max_bytes, ..self }
    }

    /// Reads whatever `path` holds.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Dataset, ReadError> {
        let path = path.as_ref();
        with_file(path, |source| self.read(path, source, true))
            .map_err(|kind| ReadError::new(path, kind))
    }

    /// Reads a file that is already in memory. `name` gives its format, and names it in errors.
    pub fn parse(&self, name: impl AsRef<Path>, bytes: &[u8]) -> Result<Dataset, ReadError> {
        let source = Source { stream: &mut Cursor::new(bytes), len: bytes.len() as u64 };
        self.read(name.as_ref(), source, false).map_err(|kind| ReadError::new(name.as_ref(), kind))
    }

    /// Reads a file that must be a volume.
    pub fn volume(&self, path: impl AsRef<Path>) -> Result<Volume, ReadError> {
        match self.open(&path)? {
            Dataset::Volume(volume) => Ok(volume),
            Dataset::Heightmap(_) => {
                Err(ReadError::new(path.as_ref(), unsupported("it is a heightmap, not a volume")))
            }
        }
    }

    /// Reads a file that must be a heightmap.
    pub fn heightmap(&self, path: impl AsRef<Path>) -> Result<Heightmap, ReadError> {
        match self.open(&path)? {
            Dataset::Heightmap(map) => Ok(map),
            Dataset::Volume(_) => {
                Err(ReadError::new(path.as_ref(), unsupported("it is a volume, not a heightmap")))
            }
        }
    }

    #[cfg_attr(
        not(feature = "nrrd"),
        allow(unused_variables, reason = "only NRRD names other files")
    )]
    fn read(
        &self,
        path: &Path,
        source: Source<'_>,
        on_disk: bool,
    ) -> Result<Dataset, ReadErrorKind> {
        if source.len == 0 {
            return Err(malformed("the file is empty"));
        }
        let extension = files::extension(path);
        match extension.as_str() {
            #[cfg(feature = "raw")]
            "raw" => raw::volume(self, source),
            #[cfg(feature = "raw")]
            "r16" => raw::heightmap(self, source),
            #[cfg(feature = "npy")]
            "npy" => npy::read(self, source),
            #[cfg(feature = "nrrd")]
            "nrrd" | "nhdr" => nrrd::read(self, source, path, on_disk),
            #[cfg(feature = "png")]
            "png" => png::read(self, source),
            _ => {
                let known = [
                    (cfg!(feature = "raw"), ".raw .r16"),
                    (cfg!(feature = "npy"), ".npy"),
                    (cfg!(feature = "nrrd"), ".nrrd .nhdr"),
                    (cfg!(feature = "png"), ".png"),
                ];
                let known: Vec<&str> =
                    known.into_iter().filter_map(|(on, names)| on.then_some(names)).collect();
                Err(unsupported(format!(
                    "the extension {extension:?} is not one of {}",
                    known.join(" ")
                )))
            }
        }
    }

    /// [`admit`](Self::admit) for a heightmap, each of whose pixels takes a float and `more` bytes.
    fn admit_heightmap(
        &self,
        [columns, rows]: [usize; 2],
        more: usize,
    ) -> Result<usize, ReadErrorKind> {
        if (columns as u64).saturating_mul(rows as u64) > MAX_PIXELS {
            return Err(unsupported(format!(
                "it claims {columns}x{rows} pixels, and the limit is 16385x16385; cut it into tiles"
            )));
        }
        self.admit([columns, rows, 1], size_of::<f32>() + more)
    }

    /// Checks that a grid of `dims` is allowed and fits the memory limit, and counts its samples.
    fn admit(&self, dims: [usize; 3], bytes_each: usize) -> Result<usize, ReadErrorKind> {
        let count = crate::error::sample_count(dims)?;
        let bytes = count as u64 * bytes_each as u64;
        if bytes > self.max_bytes {
            return Err(ReadErrorKind::OverLimit { bytes, limit: self.max_bytes });
        }
        Ok(count)
    }
}

fn with_file<T>(
    path: &Path,
    read: impl FnOnce(Source<'_>) -> Result<T, ReadErrorKind>,
) -> Result<T, ReadErrorKind> {
    let (file, len) = files::open(path)?;
    read(Source { stream: &mut BufReader::new(file), len })
}

fn malformed(reason: impl Into<String>) -> ReadErrorKind {
    ReadErrorKind::Malformed { reason: reason.into() }
}

fn unsupported(reason: impl Into<String>) -> ReadErrorKind {
    ReadErrorKind::Unsupported { reason: reason.into() }
}
