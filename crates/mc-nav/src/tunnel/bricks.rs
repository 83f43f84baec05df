//! Sparse maps of space, in cubes that are made when they are first asked for.

use glam::{DVec3, IVec3};
use mc_chunks::SampleBox;
use rustc_hash::FxHashMap;

pub(super) const BITS: i32 = 4;
pub(super) const SIDE: i32 = 1 << BITS;
/// Neighbouring bricks never share one of the recent entries.
const RECENT: usize = 64;

#[derive(Debug)]
pub(super) struct Bricks<T> {
    bricks: Vec<T>,
    numbers: FxHashMap<IVec3, u32>,
    /// A direct-mapped cache of `numbers`.
    recent: [(IVec3, u32); RECENT],
}

impl<T> Default for Bricks<T> {
    fn default() -> Self {
        Self {
            bricks: Vec::new(),
            numbers: FxHashMap::default(),
            recent: [(IVec3::MAX, 0); RECENT],
        }
    }
}

/// The samples of the brick at `coords`.
pub(super) fn brick_box(coords: IVec3) -> SampleBox {
    SampleBox::new(coords << BITS, (coords << BITS) + (SIDE - 1))
}

/// The coordinates of the bricks that `area` meets.
pub(super) fn bricks_in(area: SampleBox) -> impl Iterator<Item = IVec3> {
    SampleBox::new(area.min() >> BITS, area.max() >> BITS).points()
}

/// The number of a sample's column within its brick.
#[inline]
pub(super) fn column_of(sample: IVec3) -> usize {
    ((sample.z & (SIDE - 1)) << BITS | sample.x & (SIDE - 1)) as usize
}

impl<T: Default> Bricks<T> {
    #[inline]
    pub(super) fn get(&mut self, coords: IVec3, make: impl FnOnce() -> T) -> &mut T {
        let slot = (coords.x & 3 | (coords.y & 3) << 2 | (coords.z & 3) << 4) as usize;
        if self.recent[slot].0 != coords {
            self.recent[slot] = (coords, self.number(coords, make));
        }
        &mut self.bricks[self.recent[slot].1 as usize]
    }

    #[inline(never)]
    fn number(&mut self, coords: IVec3, make: impl FnOnce() -> T) -> u32 {
        *self.numbers.entry(coords).or_insert_with(|| {
            self.bricks.push(make());
            self.bricks.len() as u32 - 1
        })
    }

    /// Drops those that meet `area`, and says whether there were any.
    pub(super) fn forget(&mut self, area: SampleBox) -> bool {
        let (count, span) =
            (self.numbers.len(), SampleBox::new(area.min() >> BITS, area.max() >> BITS));
        for (_, number) in self.numbers.extract_if(|&coords, _| span.contains(coords)) {
            self.bricks[number as usize] = T::default();
        }
        self.recent.fill((IVec3::MAX, 0));
        self.numbers.len() < count
    }
}

/// A number for each point of a lattice, which is 0 until it is set.
#[derive(Debug, Default)]
pub(super) struct Numbers(Bricks<Vec<u32>>);

impl Numbers {
    const BITS: i32 = 3;

    #[inline]
    pub(super) fn at(&mut self, point: IVec3) -> &mut u32 {
        let page = self.0.get(point >> Self::BITS, || vec![0; 1 << (3 * Self::BITS)]);
        let IVec3 { x, y, z } = point & ((1 << Self::BITS) - 1);
        &mut page[((z << Self::BITS | x) << Self::BITS | y) as usize]
    }
}

/// `value.floor()`, which on the default x86-64 target is a call into the C library.
#[inline]
pub(super) fn floor(value: f64) -> i32 {
    let truncated = value as i32;
    truncated - i32::from(f64::from(truncated) > value)
}

#[inline]
pub(super) fn ceil(value: f64) -> i32 {
    -floor(-value)
}

/// The samples between two corners, or the nearest if there are none.
#[inline]
pub(super) fn samples_between(low: DVec3, high: DVec3) -> SampleBox {
    SampleBox::new(low.to_array().map(ceil), high.to_array().map(floor))
}
