//! The bytes of a document's buffers and of their views.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell};

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

use super::document::{Document, View, Whole, item};
use super::meshopt;
use super::names::unescaped;
use crate::level::file::Neighbours;

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);
/// The most bytes that compressed views decode to.
const MAX_DECODED: usize = 1 << 30;

/// A buffer that is missing or a view that is damaged matters only if geometry is in it.
pub(super) struct Buffers<'a> {
    views: &'a [View],
    contents: Vec<Result<Cow<'a, [u8]>, String>>,
    /// For each view, once it is needed.
    decoded: Vec<OnceCell<Result<Vec<u32>, String>>>,
    decoded_len: Cell<usize>,
}

impl<'a> Buffers<'a> {
    /// `binary` is a GLB file's own buffer.
    pub(super) fn load(
        document: &'a Document,
        binary: &'a [u8],
        files: &mut Neighbours<'_>,
    ) -> Self {
        let mut load =
            |uri: &str| match uri.strip_prefix("data:").and_then(|rest| rest.split_once(',')) {
                Some((_, data)) => BASE64
                    .decode(data)
                    .map_err(|error| format!("an embedded buffer is damaged: {error}")),
                None => files.read(&unescaped(uri)),
            };
        let contents = document.buffers.iter().map(|buffer| {
            buffer.uri.as_deref().map_or(Ok(binary.into()), |uri| load(uri).map(Cow::Owned))
        });
        let views = &document.buffer_views;
        let decoded = views.iter().map(|_| OnceCell::new()).collect();
        Self { views, contents: contents.collect(), decoded, decoded_len: 0.into() }
    }

    /// A view's bytes, and its stride or 0.
    pub(super) fn view(&self, index: Whole) -> Result<(&[u8], usize), String> {
        let view = item(self.views, "buffer view", index)?;
        let bytes = match &view.extensions.meshopt {
            Some(packed) => {
                let words = self.decoded[index.0].get_or_init(|| self.decode(packed)).as_ref();
                bytemuck::cast_slice(
                    words.map_err(|reason| format!("buffer view {}: {reason}", index.0))?,
                )
            }
            None => self.bytes_of(view)?,
        };
        Ok((bytes, view.byte_stride.0))
    }

    fn bytes_of(&self, view: &View) -> Result<&[u8], String> {
        let buffer = item(&self.contents, "buffer", view.buffer)?.as_ref()?;
        let within = || buffer.get(view.byte_offset.0..)?.get(..view.byte_length.0);
        within().ok_or_else(|| {
            format!("a view does not fit in buffer {}; it may be truncated", view.buffer.0)
        })
    }

    fn decode(&self, packed: &View) -> Result<Vec<u32>, String> {
        self.decoded_len.update(|len| len.saturating_add(meshopt::decoded_len(packed)));
        if self.decoded_len.get() > MAX_DECODED {
            return Err("its compressed geometry comes to over 1 GiB, which is the limit".into());
        }
        meshopt::decode(packed, self.bytes_of(packed)?)
    }
}
