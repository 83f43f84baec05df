//! Reading a glTF accessor's numbers where they lie, so that a count that lies costs no memory.

use std::cell::{Cell, OnceCell};

use rustc_hash::FxHashMap;

use super::buffers::Buffers;
use super::document::{Accessor, Sparse, Whole, item};

/// The most elements that sparse accessors replace.
const MAX_SPARSE: usize = 1 << 24;

/// For each element that a sparse accessor replaces, its place among the new values.
type Places = FxHashMap<u32, u32>;

/// A document's accessors.
pub(super) struct Arrays<'a> {
    accessors: &'a [Accessor],
    buffers: Buffers<'a>,
    /// For each accessor, once it is needed.
    places: Vec<OnceCell<Result<Places, String>>>,
    sparse_len: Cell<usize>,
}

/// An accessor whose elements have `N` numbers.
pub(super) struct Array<'a, const N: usize> {
    /// With no data, all elements are zero.
    dense: Option<Dense<'a>>,
    sparse: Option<(&'a Places, Dense<'a>)>,
    len: usize,
}

struct Dense<'a> {
    bytes: &'a [u8],
    stride: usize,
    size: usize,
    /// The integer that stands for 1, if they are normalised.
    unit: Option<f64>,
    decode: Decode,
}

type Decode = fn(&[u8]) -> f64;

impl<'a> Arrays<'a> {
    pub(super) fn new(accessors: &'a [Accessor], buffers: Buffers<'a>) -> Self {
        let places = accessors.iter().map(|_| OnceCell::new()).collect();
        Self { accessors, buffers, places, sparse_len: 0.into() }
    }

    pub(super) fn accessor(&self, index: Whole) -> Result<&'a Accessor, String> {
        item(self.accessors, "accessor", index)
    }

    pub(super) fn get<const N: usize>(&self, index: Whole) -> Result<Array<'_, N>, String> {
        let accessor = self.accessor(index)?;
        let dense = accessor.buffer_view.map(|_| self.dense(accessor, N)).transpose()?;
        let mut array = Array { dense, sparse: None, len: accessor.count.0 };
        if let Some(sparse @ &Sparse { count, ref values, .. }) = accessor.sparse.as_deref() {
            let places = self.places[index.0].get_or_init(|| self.places_of(sparse, array.len));
            let (buffer_view, byte_offset) = (values.buffer_view, values.byte_offset);
            let values = Accessor { count, buffer_view, byte_offset, sparse: None, ..*accessor };
            array.sparse = Some((places.as_ref()?, self.dense(&values, N)?));
        }
        Ok(array)
    }

    fn places_of(
        &self,
        &Sparse { count, ref indices, .. }: &Sparse,
        len: usize,
    ) -> Result<Places, String> {
        self.sparse_len.update(|total| total.saturating_add(count.0));
        if self.sparse_len.get() > MAX_SPARSE {
            return Err(format!("its sparse accessors have over {MAX_SPARSE} elements"));
        }
        let indices = self.dense(&Accessor { count, sparse: None, ..*indices }, 1)?;
        let place = |place: usize| match indices.get(place) {
            [element] if (element as usize) < len => Ok((element as u32, place as u32)),
            _ => Err("a sparse accessor writes past its end".to_owned()),
        };
        (0..count.0).map(place).collect()
    }

    fn dense(&self, accessor: &Accessor, numbers: usize) -> Result<Dense<'_>, String> {
        let (size, largest, decode): (usize, Option<f64>, Decode) = match accessor.component_type.0
        {
            5120 => (1, Some(127.0), |bytes| (bytes[0] as i8).into()),
            5121 => (1, Some(255.0), |bytes| bytes[0].into()),
            5122 => (2, Some(32767.0), |bytes| i16::from_le_bytes([bytes[0], bytes[1]]).into()),
            5123 => (2, Some(65535.0), |bytes| u16::from_le_bytes([bytes[0], bytes[1]]).into()),
            5125 => (4, None, |bytes| {
                u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).into()
            }),
            5126 => (4, None, |bytes| {
                f32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).into()
            }),
            other => return Err(format!("{other} is not a component type")),
        };
        let (Whole(count), view) =
            (accessor.count, accessor.buffer_view.ok_or("a sparse accessor has no data")?);
        let (bytes, stride) = self.buffers.view(view)?;
        let stride = stride.max(numbers * size);
        let needed = count
            .checked_sub(1)
            .map_or(0, |last| last.saturating_mul(stride).saturating_add(numbers * size));
        let bytes = bytes.get(accessor.byte_offset.0..).and_then(|bytes| bytes.get(..needed));
        let bytes = bytes
            .ok_or_else(|| format!("{count} elements do not fit in buffer view {}", view.0))?;
        Ok(Dense { bytes, stride, size, unit: largest.filter(|_| accessor.normalized), decode })
    }
}

impl Dense<'_> {
    fn get<const N: usize>(&self, index: usize) -> [f64; N] {
        std::array::from_fn(|number| {
            let value = (self.decode)(&self.bytes[index * self.stride + number * self.size..]);
            // The two lowest signed integers both stand for −1.
            self.unit.map_or(value, |unit| (value / unit).max(-1.0))
        })
    }
}

impl<const N: usize> Array<'_, N> {
    /// `what` names an element in the error.
    pub(super) fn get(&self, what: &str, index: usize) -> Result<[f64; N], String> {
        if index >= self.len {
            return Err(format!("there is no {what} {index}; it has {}", self.len));
        }
        let replaced = self.sparse.as_ref().and_then(|(places, values)| {
            Some(values.get(*places.get(&index.try_into().ok()?)? as usize))
        });
        Ok(replaced
            .or_else(|| self.dense.as_ref().map(|dense| dense.get(index)))
            .unwrap_or([0.0; N]))
    }
}
