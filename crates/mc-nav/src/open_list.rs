//! The open list: a priority queue with a bucket for each key.
//!
//! R. Dial, "Shortest-Path Forest with Topological Ordering" (1969). Costs are integers and each
//! bucket holds one key, so the order is exact. Keys outside the ring's window go to a heap, which
//! an ordinary search never touches.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The window's width. One summary word covers its 64 words of occupancy bits.
const RING: usize = 4096;
const END: u32 = u32::MAX;

/// The priority queue of the searches.
///
/// It is exact for any keys, and takes constant time for those from the last one popped to 4,095
/// above it. Among those the latest of equal keys comes first, which takes A* straight across open
/// ground.
#[derive(Debug)]
pub struct OpenList<T> {
    /// Each item, and the one after it in its bucket or among the free slots.
    slots: Vec<(T, u32)>,
    free: u32,
    heads: Box<[u32; RING]>,
    occupied: [u64; RING / 64],
    summary: u64,
    /// No key in the ring is below this, or as much as `RING` above it.
    floor: u64,
    outliers: BinaryHeap<(Reverse<u64>, u32)>,
}

impl<T: Copy> Default for OpenList<T> {
    fn default() -> Self {
        Self {
            slots: Vec::new(),
            free: END,
            heads: Box::new([END; RING]),
            occupied: [0; RING / 64],
            summary: 0,
            floor: 0,
            outliers: BinaryHeap::new(),
        }
    }
}

impl<T: Copy> OpenList<T> {
    /// Empties it and keeps its memory.
    pub fn clear(&mut self) {
        self.slots.clear();
        self.outliers.clear();
        (self.free, self.occupied, self.summary, self.floor) = (END, [0; RING / 64], 0, 0);
    }

    /// Adds an item.
    #[inline(always)]
    pub fn push(&mut self, key: u64, item: T) {
        let bucket = key as usize % RING;
        let is_occupied = self.occupied[bucket / 64] >> (bucket % 64) & 1 == 1;
        let entry = (item, if is_occupied { self.heads[bucket] } else { END });
        let mut slot = self.free;
        if let Some(reused) = self.slots.get_mut(slot as usize) {
            self.free = std::mem::replace(reused, entry).1;
        } else {
            slot = self.slots.len() as u32;
            self.slots.push(entry);
        }
        if key.wrapping_sub(self.floor) < RING as u64 {
            self.heads[bucket] = slot;
            self.occupied[bucket / 64] |= 1 << (bucket % 64);
            self.summary |= 1 << (bucket / 64);
        } else {
            self.push_outlier(key, slot);
        }
    }

    #[inline(never)]
    fn push_outlier(&mut self, key: u64, slot: u32) {
        self.outliers.push((Reverse(key), slot));
    }

    /// Takes an item with the least key.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<(u64, T)> {
        let least = self.least_in_ring();
        let (key, slot) = if self.summary == 0
            || self.outliers.peek().is_some_and(|&(Reverse(key), _)| key < least)
        {
            self.pop_outlier()?
        } else {
            let bucket = least as usize % RING;
            let slot = self.heads[bucket];
            self.heads[bucket] = self.slots[slot as usize].1;
            self.occupied[bucket / 64] &= !(u64::from(self.heads[bucket] == END) << (bucket % 64));
            self.summary &= !(u64::from(self.occupied[bucket / 64] == 0) << (bucket / 64));
            self.floor = least;
            (least, slot)
        };
        let (item, next) = &mut self.slots[slot as usize];
        *next = std::mem::replace(&mut self.free, slot);
        Some((key, *item))
    }

    #[inline(never)]
    fn pop_outlier(&mut self) -> Option<(u64, u32)> {
        let (Reverse(key), slot) = self.outliers.pop()?;
        self.floor = if self.summary == 0 { key } else { self.floor.max(key) };
        Some((key, slot))
    }

    /// The ring's least key. It means nothing if the ring is empty.
    #[inline(always)]
    fn least_in_ring(&self) -> u64 {
        let start = self.floor as usize % RING;
        let ahead = self.occupied[start / 64] >> (start % 64);
        if ahead != 0 {
            return self.floor + u64::from(ahead.trailing_zeros());
        }
        let words = 1 + self.summary.rotate_right(start as u32 / 64 + 1).trailing_zeros() as usize;
        let within = self.occupied[(start / 64 + words) % 64].trailing_zeros() as usize;
        self.floor + (64 * words + within - start % 64) as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_come_out_as_from_a_heap_whether_near_far_or_falling() {
        let (mut queue, mut heap, mut state) = (OpenList::default(), BinaryHeap::new(), 1_u64);
        for (spread, fall) in [(3, 0), (4096, 0), (4100, 0), (1 << 20, 0), (900, 300)] {
            let mut last = 1 << 30;
            queue.clear();
            heap.clear();
            for _ in 0..20_000 {
                state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                if state >> 63 == 0 {
                    let key = last + (state >> 20) % spread - fall;
                    queue.push(key, key);
                    heap.push(Reverse(key));
                } else {
                    let expected = heap.pop().map(|Reverse(key)| (key, key));
                    assert_eq!(queue.pop(), expected);
                    last = expected.map_or(last, |(key, _)| key);
                }
            }
        }
    }
}
