//! A priority queue with real keys, which the planner's weighted estimates make rise and fall.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Items are numbers of labels. Among equal keys the highest, which is the latest, comes first.
#[derive(Debug, Default)]
pub(super) struct Queue(BinaryHeap<(Reverse<u64>, u32)>);

impl Queue {
    #[inline]
    pub(super) fn push(&mut self, key: f64, item: u32) {
        // Such numbers have the order of their bits.
        debug_assert!(key.is_sign_positive() && !key.is_nan());
        self.0.push((Reverse(key.to_bits()), item));
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Option<(f64, u32)> {
        self.0.pop().map(|(Reverse(key), item)| (f64::from_bits(key), item))
    }
}
