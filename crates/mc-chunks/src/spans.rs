//! Going through a box of samples a vector at a time. An edit's rows are too short for a loop over each to vectorise.

use glam::IVec3;

use crate::SampleBox;

pub(crate) const LANES: usize = 16;

/// Up to a vector of samples in one row.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub(crate) first: IVec3,
    /// The first one's place in the array.
    pub(crate) index: usize,
    /// A bit for each lane that is in the box.
    pub(crate) lanes: u64,
}

/// Visits `part` of an array that holds `area`, in the order of its samples.
#[inline(always)]
pub(crate) fn for_each_span(area: SampleBox, part: SampleBox, mut visit: impl FnMut(Span)) {
    let ([width, height, depth], [pitch, rows, _]) = (part.dims(), area.dims());
    let (first, origin) = (area.index(part.min()), part.min());
    for z in 0..depth {
        for y in 0..height {
            let mut x = 0;
            while x < width {
                visit(Span {
                    first: origin + IVec3::new(x as i32, y as i32, z as i32),
                    index: first + (z * rows + y) * pitch + x,
                    lanes: u64::MAX >> (64 - (width - x).min(LANES)),
                });
                x += LANES;
            }
        }
    }
}

/// The first items, with zeros for those that are missing.
#[inline(always)]
pub(crate) fn lanes_of<T: Copy + Default>(items: &[T]) -> [T; LANES] {
    if let Some(&whole) = items.first_chunk() {
        return whole;
    }
    let mut padded = [T::default(); LANES];
    padded[..items.len()].copy_from_slice(items);
    padded
}

/// Overwrites as many of the first items as there are.
#[inline(always)]
pub(crate) fn set_lanes<T: Copy>(items: &mut [T], lanes: [T; LANES]) {
    match items.first_chunk_mut() {
        Some(whole) => *whole = lanes,
        None => items.copy_from_slice(&lanes[..items.len()]),
    }
}

/// The numbers of the bits that are set.
#[inline(always)]
pub(crate) fn each_lane(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

/// The box around some samples.
pub(crate) struct Extent([IVec3; 2]);

impl Extent {
    pub(crate) const EMPTY: Self = Self([IVec3::MAX, IVec3::MIN]);

    /// Takes in the lanes of `span` that are set in `bits`.
    #[inline(always)]
    pub(crate) fn add(&mut self, span: Span, bits: u64) {
        if let Some(last) = (bits & span.lanes).checked_ilog2() {
            let at = |lane: u32| span.first + IVec3::X * lane as i32;
            self.0 = [self.0[0].min(at(bits.trailing_zeros())), self.0[1].max(at(last))];
        }
    }

    pub(crate) fn into_box(self) -> Option<SampleBox> {
        SampleBox::between(self.0[0], self.0[1])
    }
}
