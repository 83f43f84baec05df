//! Reading a glTF accessor's numbers where they lie, so that a count that lies costs no memory.

use std::borrow::Cow;

use base64::Engine;
use rustc_hash::FxHashMap;

use super::document::{Accessor, Document, Sparse, item, unescaped};
use crate::level::file::Neighbours;

/// A document's buffers. One that is missing matters only if geometry is in it.
pub(super) struct Buffers<'a> {
    document: &'a Document,
    contents: Vec<Result<Cow<'a, [u8]>, String>>,
}

/// An accessor whose elements have `N` numbers.
pub(super) struct Array<'a, const N: usize> {
    /// With no data, all elements are zero.
    dense: Option<Dense<'a>>,
    sparse: FxHashMap<usize, [f64; N]>,
    len: usize,
}

struct Dense<'a> {
    bytes: &'a [u8],
    stride: usize,
    size: usize,
    scale: f64,
    decode: Decode,
}

type Decode = fn(&[u8]) -> f64;

impl<'a> Buffers<'a> {
    /// `binary` is a GLB file's own buffer.
    pub(super) fn load(
        document: &'a Document,
        binary: &'a [u8],
        files: &mut Neighbours<'_>,
    ) -> Self {
        let mut load =
            |uri: &str| match uri.strip_prefix("data:").and_then(|rest| rest.split_once(',')) {
                Some((_, data)) => base64::engine::general_purpose::STANDARD
                    .decode(data)
                    .map_err(|error| format!("an embedded buffer is damaged: {error}")),
                None => files.read(&unescaped(uri)),
            };
        let contents = document.buffers.iter().map(|buffer| {
            buffer.uri.as_deref().map_or(Ok(binary.into()), |uri| load(uri).map(Cow::Owned))
        });
        Self { document, contents: contents.collect() }
    }

    pub(super) fn array<const N: usize>(&self, accessor: usize) -> Result<Array<'_, N>, String> {
        let accessor = item(&self.document.accessors, "accessor", accessor)?;
        let dense = accessor.buffer_view.map(|_| self.dense(accessor, N)).transpose()?;
        let mut sparse = FxHashMap::default();
        if let Some(&Sparse { count, ref indices, ref values }) = accessor.sparse.as_deref() {
            let (buffer_view, byte_offset) = (values.buffer_view, values.byte_offset);
            let places = self.dense(&Accessor { count, ..indices.clone() }, 1)?;
            let values =
                self.dense(&Accessor { count, buffer_view, byte_offset, ..accessor.clone() }, N)?;
            for index in 0..count {
                let [place] = places.get(index);
                if place as usize >= accessor.count {
                    return Err("a sparse accessor writes past its end".into());
                }
                sparse.insert(place as usize, values.get(index));
            }
        }
        Ok(Array { dense, sparse, len: accessor.count })
    }

    fn dense(&self, accessor: &Accessor, numbers: usize) -> Result<Dense<'_>, String> {
        let (size, largest, decode): (usize, f64, Decode) = match accessor.component_type {
            5120 => (1, 127.0, |bytes| (bytes[0] as i8).into()),
            5121 => (1, 255.0, |bytes| bytes[0].into()),
            5122 => (2, 32767.0, |bytes| i16::from_le_bytes([bytes[0], bytes[1]]).into()),
            5123 => (2, 65535.0, |bytes| u16::from_le_bytes([bytes[0], bytes[1]]).into()),
            5125 => (4, 1.0, |bytes| {
                u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).into()
            }),
            5126 => (4, 1.0, |bytes| {
                f32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).into()
            }),
            other => return Err(format!("{other} is not a component type")),
        };
        let view = item(
            &self.document.buffer_views,
            "buffer view",
            accessor.buffer_view.unwrap_or(usize::MAX),
        )?;
        let buffer = item(&self.contents, "buffer", view.buffer)?.as_ref()?;
        let stride = view.byte_stride.unwrap_or(0).max(numbers * size);
        let needed = accessor
            .count
            .checked_sub(1)
            .map_or(0, |last| last.saturating_mul(stride).saturating_add(numbers * size));
        let within = || {
            buffer
                .get(view.byte_offset..)?
                .get(..view.byte_length)?
                .get(accessor.byte_offset..)?
                .get(..needed)
        };
        let bytes = within().ok_or_else(|| {
            format!(
                "{} elements do not fit in buffer {}; it may be truncated",
                accessor.count, view.buffer
            )
        })?;
        Ok(Dense {
            bytes,
            stride,
            size,
            scale: if accessor.normalized { largest } else { 1.0 },
            decode,
        })
    }
}

impl Dense<'_> {
    fn get<const N: usize>(&self, index: usize) -> [f64; N] {
        std::array::from_fn(|number| {
            (self.decode)(&self.bytes[index * self.stride + number * self.size..]) / self.scale
        })
    }
}

impl<const N: usize> Array<'_, N> {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn get(&self, index: usize) -> Option<[f64; N]> {
        let dense = || self.dense.as_ref().map_or([0.0; N], |dense| dense.get(index));
        (index < self.len).then(|| self.sparse.get(&index).copied().unwrap_or_else(dense))
    }
}
