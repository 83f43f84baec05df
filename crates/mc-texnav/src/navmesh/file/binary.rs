//! The `.navmesh` file.

use std::borrow::Cow;

use super::envelope::Envelope;

use super::stored::{Stored, StoredNotes, VERSION};

const ENVELOPE: Envelope = Envelope {
    signature: b"MCNAVMSH",
    version: VERSION,
    name: "a navmesh file",
    advice: "build it again",
};

pub(super) fn encode(stored: &Stored) -> Result<Vec<u8>, String> {
    Envelope { version: stored.version, ..ENVELOPE }.seal(stored)
}

pub(super) fn decode(bytes: &[u8]) -> Result<Stored, String> {
    let (version, contents) = ENVELOPE.open(bytes)?;
    let unreadable = |error: postcard::Error| format!("its contents cannot be read: {error}");
    let mut contents = Cow::Borrowed(contents);
    // Postcard writes fields end to end, so an earlier version lacks only its tail.
    if version == 1 {
        contents.to_mut().extend(postcard::to_stdvec(&StoredNotes::default()).map_err(unreadable)?);
    }
    if version <= 2 {
        contents.to_mut().push(0);
    }
    let stored: Stored = postcard::from_bytes(&contents).map_err(unreadable)?;
    if stored.version != version {
        return Err("its header and its contents have different versions, so it is damaged".into());
    }
    Ok(stored)
}
