//! Reading a volume or a heightmap as the options say, with hints that name those options.

mod layout;
pub(crate) mod relief;

use std::path::Path;

use anyhow::{Result, anyhow};
use clap::ValueEnum;
use mc_field::internal::files;
use mc_field::{Dataset, Frame, Heightmap, ReadError, ReadErrorKind, Reader, SampleType};

/// What a file does not say about itself.
#[derive(Clone, clap::Args)]
pub(crate) struct Options {
    /// The size of a .raw volume, or COLUMNSxROWS of a .raw, .r8, .r16 or .r32 heightmap
    #[arg(long, value_name = "XxYxZ", value_parser = sides)]
    dims: Option<Sides>,
    /// The number type of a .raw file, or i16 for a signed .r16
    #[arg(long = "type", value_name = "TYPE")]
    number: Option<Number>,
    /// Read a .raw, .r16 or .r32 file as big-endian
    #[arg(long)]
    big_endian: bool,
    /// The height that marks a missing pixel, which is then filled from its neighbours; may be nan
    #[arg(long, value_name = "V", allow_hyphen_values = true, overrides_with = "no_data")]
    no_data: Option<f32>,
}

#[derive(Clone, Copy)]
enum Sides {
    Heightmap([usize; 2]),
    Volume([usize; 3]),
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Number {
    U8,
    I16,
    U16,
    F32,
}

impl Number {
    fn name(self) -> &'static str {
        ["u8", "i16", "u16", "f32"][self as usize]
    }

    fn bytes(self) -> u64 {
        [1, 2, 2, 4][self as usize]
    }

    /// That of a headerless heightmap with this extension.
    fn of(extension: &str) -> Option<Self> {
        match extension {
            "r8" => Some(Self::U8),
            "r16" => Some(Self::U16),
            "r32" => Some(Self::F32),
            _ => None,
        }
    }
}

fn sides(text: &str) -> Result<Sides, String> {
    let sides: Option<Vec<usize>> =
        text.split(['x', 'X']).map(|side| side.trim().parse().ok()).collect();
    match sides.as_deref() {
        Some(&[x, y, z]) => Ok(Sides::Volume([x, y, z])),
        Some(&[columns, rows]) => Ok(Sides::Heightmap([columns, rows])),
        _ => Err("expected whole numbers, as in 256x256x128".into()),
    }
}

fn is_headerless(extension: &str) -> bool {
    extension == "raw" || Number::of(extension).is_some()
}

impl Options {
    /// Reads `path`. If it `must_be_flat`, a `.raw` file needs no options to be taken as a heightmap.
    pub(crate) fn read(&self, path: &Path, must_be_flat: bool) -> Result<(Dataset, Frame)> {
        let extension = files::extension(path);
        let may_be_volume =
            extension == "raw" && !must_be_flat && !matches!(self.dims, Some(Sides::Heightmap(_)));
        let read = self.reader().flatten(!may_be_volume).open_with_frame(path);
        let (dataset, frame) = read.map_err(|error| self.with_hint(error, must_be_flat))?;
        self.warn_of_unused(&extension, &dataset);
        Ok((dataset, frame))
    }

    fn reader(&self) -> Reader {
        let mut reader = Reader::new().big_endian(self.big_endian);
        if let Some(sides) = self.dims {
            reader = reader.dims(match sides {
                Sides::Heightmap([columns, rows]) => [columns, rows, 1],
                Sides::Volume(dims) => dims,
            });
        }
        if let Some(number) = self.number {
            reader = reader.sample_type(match number {
                Number::U8 => SampleType::U8,
                Number::I16 => SampleType::I16,
                Number::U16 => SampleType::U16,
                Number::F32 => SampleType::F32,
            });
        }
        self.no_data.into_iter().fold(reader, Reader::no_data)
    }

    /// The heightmap that `path` is with these options, if it is one.
    fn try_heightmap(&self, path: &Path) -> Option<Heightmap> {
        self.reader().heightmap(path).ok()
    }

    fn with_hint(&self, error: ReadError, must_be_flat: bool) -> anyhow::Error {
        let (path, extension) = (error.path(), files::extension(error.path()));
        let hint = match *error.kind() {
            ReadErrorKind::NeedsLayout { bytes, .. } => {
                layout::for_unknown(self, &extension, bytes, must_be_flat)
            }
            ReadErrorKind::WrongSize { dims, actual, .. } if is_headerless(&extension) => {
                layout::for_wrong(&extension, dims, actual)
            }
            ReadErrorKind::WrongSize { expected, actual, .. } if actual < expected => {
                "it may be truncated".into()
            }
            ReadErrorKind::Grid(mc_field::Error::NotFinite { column, row, value, .. }) => {
                let hint = relief::better_options(self, path, None)
                    .unwrap_or_else(|| "if that marks missing pixels, add --no-data nan".into());
                return anyhow!(
                    "{}: the pixel in column {column}, row {row} is {value}; {hint}",
                    path.display()
                );
            }
            _ => return error.into(),
        };
        anyhow!("{error}; {hint}")
    }

    fn warn_of_unused(&self, extension: &str, dataset: &Dataset) {
        if !is_headerless(extension)
            && (self.dims.is_some() || self.number.is_some() || self.big_endian)
        {
            eprintln!(
                "warning: the file gives its own layout, so --dims, --type and --big-endian are ignored"
            );
        }
        if let Some((given, own)) = self.number.zip(Number::of(extension))
            && given.bytes() != own.bytes()
        {
            eprintln!(
                "warning: an .{extension} file is {}, so --type {} is ignored",
                own.name(),
                given.name()
            );
        }
        let is_unsigned =
            self.number.or(Number::of(extension)).is_none_or(|number| number == Number::U16);
        if is_headerless(extension)
            && is_unsigned
            && self.no_data.is_some_and(|marker| marker < 0.0)
        {
            eprintln!(
                "warning: --no-data is negative, which no u16 is; if the heights are signed, add --type i16"
            );
        }
        if self.no_data.is_some() && matches!(dataset, Dataset::Volume(_)) {
            eprintln!("warning: --no-data is ignored for a volume");
        }
    }
}
