//! The version stamp of serialised values.

/// Serialises as the current format's number, and refuses to load a later one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(into = "u32", try_from = "u32"))]
pub struct Version;

const CURRENT: u32 = 1;

impl From<Version> for u32 {
    fn from(_: Version) -> u32 {
        CURRENT
    }
}

impl TryFrom<u32> for Version {
    type Error = String;

    fn try_from(found: u32) -> Result<Self, String> {
        if found == CURRENT {
            return Ok(Self);
        }
        Err(format!(
            "format version {found} is unknown to this release, which reads version {CURRENT}; upgrade to open it"
        ))
    }
}
