//! What a store keeps: a version byte, an eight-byte checksum, then a chunk's LZ4-compressed planes
//! or a blob's bytes.

use twox_hash::XxHash3_64;

use crate::samples::Samples;
use crate::{ChunkKey, Error, SampleBox};

const VERSION: u8 = 1;
/// The length of the version and the checksum.
pub(super) const HEAD: usize = 9;

/// Seeded by what the record is of, so that bytes under the wrong key fail it too.
fn checksum(subject: &[u8], contents: &[u8]) -> [u8; 8] {
    XxHash3_64::oneshot_with_seed(XxHash3_64::oneshot(subject), contents).to_le_bytes()
}

pub(super) fn seal(subject: &[u8], contents: &[u8]) -> Vec<u8> {
    [&[VERSION][..], &checksum(subject, contents), contents].concat()
}

pub(super) fn open<'a>(subject: &[u8], record: &'a [u8]) -> Result<&'a [u8], String> {
    let (&[version, ref expected @ ..], contents) =
        record.split_first_chunk::<HEAD>().ok_or("it is cut short")?;
    if version != VERSION {
        return Err(format!(
            "it has format version {version}, and this release reads version {VERSION}"
        ));
    }
    if checksum(subject, contents) != *expected {
        return Err("its checksum does not match; restore the save from a backup".into());
    }
    Ok(contents)
}

/// A chunk's place and size.
fn subject_of(area: SampleBox) -> [[[u8; 4]; 3]; 2] {
    <[[i32; 3]; 2]>::from(area).map(|corner| corner.map(i32::to_le_bytes))
}

pub(crate) fn pack(samples: &Samples) -> Vec<u8> {
    seal(subject_of(samples.area).as_flattened().as_flattened(), &samples.compress())
}

pub(crate) fn unpack(key: ChunkKey, area: SampleBox, record: &[u8]) -> Result<Samples, Error> {
    let damaged = |reason| Error::DamagedChunk { key, reason };
    let compressed =
        open(subject_of(area).as_flattened().as_flattened(), record).map_err(damaged)?;
    Samples::decompress(area, compressed)
        .ok_or_else(|| damaged("it does not decompress to a chunk".into()))
}
