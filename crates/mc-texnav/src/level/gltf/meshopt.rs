//! Buffer views that gltfpack has compressed. `optimesh` decodes them, and trusts its arguments.

use bytemuck::cast_slice_mut;
use optimesh::{indexcodec, vertexcodec, vertexfilter};

use super::document::{View, Whole};

/// The format cannot shrink data by more than this.
const MAX_RATIO: usize = 1024;

/// How many bytes `view` decodes to.
pub(super) fn decoded_len(view: &View) -> usize {
    view.count.0.saturating_mul(view.byte_stride.0)
}

/// Decodes `view`, whose own bytes are `source`. The result is in words, so that filters can work on it in place.
pub(super) fn decode(view: &View, source: &[u8]) -> Result<Vec<u32>, String> {
    let (Whole(count), Whole(stride), len) = (view.count, view.byte_stride, decoded_len(view));
    let damaged = || "its meshopt-compressed data is damaged".to_owned();
    if len > source.len().saturating_mul(MAX_RATIO) {
        return Err(damaged());
    }
    let mut words: Vec<u32> = bytemuck::try_zeroed_vec(len.div_ceil(4))
        .map_err(|()| format!("there is not enough memory to decompress {len} bytes"))?;
    let is_whole = match (view.mode.as_str(), stride) {
        ("ATTRIBUTES", 4..=256) if stride.is_multiple_of(4) => {
            vertexcodec::decode_vertex_buffer(cast_slice_mut(&mut words), count, stride, source)
                .is_ok()
        }
        ("TRIANGLES" | "INDICES", 2) => {
            indices(view, &mut cast_slice_mut::<_, u16>(&mut words)[..count], source)
        }
        ("TRIANGLES" | "INDICES", 4) => indices(view, &mut words, source),
        _ => false,
    };
    match (view.filter.as_deref().unwrap_or("NONE"), stride) {
        _ if !is_whole => return Err(damaged()),
        ("NONE", _) => {}
        ("QUATERNION", 8) => vertexfilter::decode_filter_quat(cast_slice_mut(&mut words)),
        ("EXPONENTIAL", _) => vertexfilter::decode_filter_exp(&mut words),
        _ => return Err("its meshopt filter is not one for positions, rotations or weights".into()),
    }
    Ok(words)
}

fn indices<T: indexcodec::IndexWrite>(view: &View, out: &mut [T], source: &[u8]) -> bool {
    if view.mode == "TRIANGLES" {
        out.len().is_multiple_of(3) && indexcodec::decode_index_buffer(out, source).is_ok()
    } else {
        indexcodec::decode_index_sequence(out, source).is_ok()
    }
}
