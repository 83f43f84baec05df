//! What a binary file starts with: a signature, a version, and a checksum of the contents, which are in postcard.

use std::borrow::Cow;

use serde::Serialize;
use serde::de::DeserializeOwned;
use twox_hash::XxHash3_64;

use crate::versioned::check_version;

/// A kind of file.
pub(crate) struct Envelope {
    pub(crate) signature: &'static [u8; 8],
    /// The latest.
    pub(crate) version: u32,
    /// For errors: what it is, and what to do about a damaged one.
    pub(crate) name: &'static str,
    pub(crate) advice: &'static str,
}

impl Envelope {
    pub(crate) fn seal(&self, contents: &impl Serialize) -> Result<Vec<u8>, String> {
        let contents = postcard::to_stdvec(contents).map_err(|error| error.to_string())?;
        let checksum = XxHash3_64::oneshot(&contents).to_le_bytes();
        Ok([&self.signature[..], &self.version.to_le_bytes(), &checksum, &contents].concat())
    }

    /// The contents, of a kind that has had only one version.
    pub(crate) fn unseal<T: DeserializeOwned>(&self, bytes: &[u8]) -> Result<T, String> {
        self.unseal_grown(bytes, |_| 0)
    }

    /// The contents, of a kind that has gained lists and options at its end. `missing` says how many a version lacks.
    pub(crate) fn unseal_grown<T: DeserializeOwned>(
        &self,
        bytes: &[u8],
        missing: impl Fn(u32) -> usize,
    ) -> Result<T, String> {
        let (version, contents) = self.open(bytes)?;
        // Postcard writes fields end to end, and an empty list or option as one zero.
        let contents: Cow<'_, [u8]> = match missing(version) {
            0 => contents.into(),
            count => [contents, &vec![0; count]].concat().into(),
        };
        postcard::from_bytes(&contents)
            .map_err(|error| format!("it is cut short or has a value out of range: {error}"))
    }

    /// The version and the contents.
    pub(crate) fn open<'a>(&self, bytes: &'a [u8]) -> Result<(u32, &'a [u8]), String> {
        let rest =
            bytes.strip_prefix(self.signature).ok_or_else(|| format!("it is not {}", self.name))?;
        let (version, rest) = rest.split_first_chunk().ok_or("it is cut short")?;
        let version = u32::from_le_bytes(*version);
        check_version(version, self.version)?;
        let (checksum, contents) = rest.split_first_chunk().ok_or("it is cut short")?;
        if u64::from_le_bytes(*checksum) != XxHash3_64::oneshot(contents) {
            return Err(format!(
                "its checksum does not match, so it is damaged or cut short; {}",
                self.advice
            ));
        }
        Ok((version, contents))
    }
}
