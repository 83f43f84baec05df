//! A chunk as bytes: a version byte, an eight-byte checksum, then its LZ4-compressed planes.

use twox_hash::XxHash3_64;

use crate::samples::Samples;
use crate::{ChunkKey, Error, SampleBox};

const VERSION: u8 = 1;

/// Seeded by the chunk's place and size, so that bytes under the wrong key fail it too.
fn checksum(area: SampleBox, compressed: &[u8]) -> [u8; 8] {
    let corners = <[[i32; 3]; 2]>::from(area).map(|corner| corner.map(i32::to_le_bytes));
    XxHash3_64::oneshot_with_seed(
        XxHash3_64::oneshot(corners.as_flattened().as_flattened()),
        compressed,
    )
    .to_le_bytes()
}

pub(crate) fn pack(samples: &Samples) -> Vec<u8> {
    let compressed = samples.compress();
    [&[VERSION][..], &checksum(samples.area, &compressed), &compressed].concat()
}

pub(crate) fn unpack(key: ChunkKey, area: SampleBox, bytes: &[u8]) -> Result<Samples, Error> {
    let damaged = |reason: &str| Error::DamagedChunk { key, reason: reason.to_owned() };
    let (&[version, ref expected @ ..], compressed) =
        bytes.split_first_chunk::<9>().ok_or_else(|| damaged("it is cut short"))?;
    if version != VERSION {
        return Err(damaged(&format!(
            "it has format version {version}, and this release reads version {VERSION}"
        )));
    }
    if checksum(area, compressed) != *expected {
        return Err(damaged("its checksum does not match; restore the save from a backup"));
    }
    Samples::decompress(area, compressed)
        .ok_or_else(|| damaged("it does not decompress to a chunk"))
}
