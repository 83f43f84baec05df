//! The `.navmesh` container: a signature, a version, a checksum, then the contents in postcard.

use std::borrow::Cow;

use twox_hash::XxHash3_64;

use super::stored::{Stored, StoredNotes, VERSION};
use crate::navmesh::stored::check_version;

const SIGNATURE: &[u8; 8] = b"MCNAVMSH";

pub(super) fn encode(stored: &Stored) -> Result<Vec<u8>, String> {
    let contents = postcard::to_stdvec(stored).map_err(|error| error.to_string())?;
    Ok([
        &SIGNATURE[..],
        &VERSION.to_le_bytes(),
        &XxHash3_64::oneshot(&contents).to_le_bytes(),
        &contents,
    ]
    .concat())
}

pub(super) fn decode(bytes: &[u8]) -> Result<Stored, String> {
    let rest = bytes.strip_prefix(SIGNATURE).ok_or("it is not a navmesh file")?;
    let (version, rest) = rest.split_first_chunk().ok_or("it is cut short")?;
    let version = u32::from_le_bytes(*version);
    check_version(version, VERSION)?;
    let (checksum, contents) = rest.split_first_chunk().ok_or("it is cut short")?;
    if u64::from_le_bytes(*checksum) != XxHash3_64::oneshot(contents) {
        return Err(
            "its checksum does not match, so it is damaged or cut short; build it again".into()
        );
    }
    let unreadable = |error: postcard::Error| format!("its contents cannot be read: {error}");
    let mut contents = Cow::Borrowed(contents);
    // Postcard writes fields end to end, so an earlier version lacks only its tail.
    if version == 1 {
        contents.to_mut().extend(postcard::to_stdvec(&StoredNotes::default()).map_err(unreadable)?);
    }
    let stored: Stored = postcard::from_bytes(&contents).map_err(unreadable)?;
    if stored.version != version {
        return Err("its header and its contents have different versions, so it is damaged".into());
    }
    Ok(stored)
}
