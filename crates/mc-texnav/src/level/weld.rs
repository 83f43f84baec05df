//! Telling which triangles share a vertex, or are the same.

use glam::DVec3;

/// A hash of a vertex's bits, wide enough to stand for the vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct VertexKey(u64);

/// A multiply and shift that lets each bit change all the others.
#[inline]
fn stir(bits: u64) -> u64 {
    let bits = (bits ^ bits >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (bits ^ bits >> 29).wrapping_mul(0xd6e8_feb8_6659_fd93)
}

impl VertexKey {
    #[inline]
    pub(crate) fn of(point: DVec3) -> Self {
        // Adding zero turns −0 into 0.
        Self((point + 0.0).to_array().into_iter().fold(1, |key, value| stir(key ^ value.to_bits())))
    }
}

/// The same for a triangle whichever corner it starts at, and different for its other side.
#[inline]
pub(crate) fn face_key<T: Ord + Copy>([a, b, c]: [T; 3]) -> [T; 3] {
    [a, b, c].min([b, c, a]).min([c, a, b])
}

/// Whether a triangle has any area, given the cross product of two of its edges.
#[inline]
pub(crate) fn has_area(normal: DVec3) -> bool {
    normal.length_squared() > 1e-24
}
