//! Readers for volumes and heightmaps.

#[cfg(any(feature = "raw", feature = "npy", feature = "nrrd"))]
mod array;
mod error;
mod frame;
mod holes;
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
pub use frame::Frame;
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
/// | `.raw` | `raw` | a volume, which needs [`dims`](Self::dims) and [`sample_type`](Self::sample_type); with [`flatten`](Self::flatten), a heightmap like `.r16` |
/// | `.r8`, `.r16`, `.r32` | `raw` | a heightmap of `u8`, of `u16` or `i16`, or of `f32`; square unless [`dims`](Self::dims) says otherwise |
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
    flatten: bool,
    no_data: Option<f32>,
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
        Self {
            dims: None,
            sample_type: None,
            big_endian: false,
            flatten: false,
            no_data: None,
            max_bytes: 1 << 33,
        }
    }

    /// Sets the samples along x, y and z of a `.raw` file, or `[columns, rows, 1]` of a headerless heightmap.
    pub fn dims(self, dims: [usize; 3]) -> Self {
        Self { dims: Some(dims), ..self }
    }

    /// Sets the number type of a `.raw` file. `I16` also makes an `.r16` signed.
    pub fn sample_type(self, sample_type: SampleType) -> Self {
        Self { sample_type: Some(sample_type), ..self }
    }

    /// Sets the byte order of a headerless file. Default little-endian.
    pub fn big_endian(self, big_endian: bool) -> Self {
        Self { big_endian, ..self }
    }

    /// Takes a volume that is one sample thick, and a `.raw` file with no third side, as a heightmap.
    /// Default `false`; [`heightmap`](Self::heightmap) always does.
    pub fn flatten(self, flatten: bool) -> Self {
        Self { flatten, ..self }
    }

    /// Names the height that marks a missing pixel of a heightmap. Such pixels, and any that are NaN
    /// or infinite, are filled from the nearest known ones in their row and their column.
    pub fn no_data(self, marker: f32) -> Self {
        Self { no_data: Some(marker), ..self }
    }

    /// Refuses files whose samples would take more memory than this. Default 8 GiB.
    pub fn max_bytes(self, max_bytes: u64) -> Self {
        Self { max_bytes, ..self }
    }

    /// Reads whatever `path` holds.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Dataset, ReadError> {
        self.open_with_frame(path).map(|(dataset, _)| dataset)
    }

    /// Reads a file that is already in memory. `name` gives its format, and names it in errors.
    pub fn parse(&self, name: impl AsRef<Path>, bytes: &[u8]) -> Result<Dataset, ReadError> {
        self.parse_with_frame(name, bytes).map(|(dataset, _)| dataset)
    }

    /// [`open`](Self::open), and where the file puts its samples.
    pub fn open_with_frame(&self, path: impl AsRef<Path>) -> Result<(Dataset, Frame), ReadError> {
        let path = path.as_ref();
        with_file(path, |source| self.read(path, source, true))
            .map_err(|kind| ReadError::new(path, kind))
    }

    /// [`parse`](Self::parse), and where the file puts its samples.
    pub fn parse_with_frame(
        &self,
        name: impl AsRef<Path>,
        bytes: &[u8],
    ) -> Result<(Dataset, Frame), ReadError> {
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
        match self.clone().flatten(true).open(&path)? {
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
    ) -> Result<(Dataset, Frame), ReadErrorKind> {
        if source.len == 0 {
            return Err(malformed("the file is empty"));
        }
        let extension = files::extension(path);
        #[allow(unused_variables, reason = "NRRD alone has no use for it")]
        let unplaced = |dataset: Dataset| (dataset, Frame::default());
        match extension.as_str() {
            #[cfg(feature = "raw")]
            "raw" | "r8" | "r16" | "r32" => raw::read(self, source, &extension).map(unplaced),
            #[cfg(feature = "npy")]
            "npy" => npy::read(self, source).map(unplaced),
            #[cfg(feature = "nrrd")]
            "nrrd" | "nhdr" => nrrd::read(self, source, path, on_disk),
            #[cfg(feature = "png")]
            "png" => png::read(self, source).map(unplaced),
            _ => {
                let known = [
                    (cfg!(feature = "raw"), ".raw .r8 .r16 .r32"),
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

    fn heightmap_of(
        &self,
        dims: [usize; 2],
        mut heights: Vec<f32>,
    ) -> Result<Dataset, ReadErrorKind> {
        if let Some(marker) = self.no_data {
            holes::fill(dims, &mut heights, marker)?;
        }
        Ok(Dataset::Heightmap(Heightmap::new(dims, heights)?))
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
