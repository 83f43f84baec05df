//! The `.navmesh` container: a signature, a version, a checksum, then the contents in postcard.

use twox_hash::XxHash3_64;

use super::Stored;

const SIGNATURE: &[u8; 8] = b"MCNAVMSH";
const VERSION: u32 = 1;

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
    if u32::from_le_bytes(*version) != VERSION {
        return Err(format!(
            "it has format version {}, and this release reads version {VERSION}; upgrade to open it",
            u32::from_le_bytes(*version)
        ));
    }
    let (checksum, contents) = rest.split_first_chunk().ok_or("it is cut short")?;
    if u64::from_le_bytes(*checksum) != XxHash3_64::oneshot(contents) {
        return Err(
            "its checksum does not match, so it is damaged or cut short; build it again".into()
        );
    }
    postcard::from_bytes(contents).map_err(|error| format!("its contents cannot be read: {error}"))
}
