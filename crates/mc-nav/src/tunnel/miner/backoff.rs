//! Taking turns, for miners whose works are in each other's way.
//!
//! Two who want different floors in one place would undo each other's work for ever. So one that keeps being set back
//! waits for a random time that doubles, as stations on an Ethernet do, and the other gets ahead.

use glam::DVec3;

/// It waits from this many setbacks on, for about two to the power of their number in seconds.
const FIRST: u32 = 2;
const MOST: u32 = 6;
/// One setback is forgotten for every so many brushes in a row.
const BRUSHES: u32 = 4;

#[derive(Debug, Default)]
pub(super) struct Backoff {
    setbacks: u32,
    brushes: u32,
    seconds_left: f64,
}

impl Backoff {
    /// Says whether it must now wait. Its chance comes from `position`, so that a replay does the same.
    pub(super) fn set_back(&mut self, position: DVec3) -> bool {
        (self.setbacks, self.brushes) = (MOST.min(self.setbacks + 1), 0);
        if self.setbacks >= FIRST {
            let mix = |hash: u64, part: f64| {
                (hash.rotate_left(29) ^ part.to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15)
            };
            let hash = position.to_array().into_iter().fold(self.setbacks.into(), mix);
            let chance = (hash.rotate_left(29).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as f64
                / f64::from(1 << 24);
            self.seconds_left = f64::from(1 << self.setbacks) * (0.25 + chance);
        }
        self.setbacks >= FIRST
    }

    pub(super) fn count_brush(&mut self) {
        self.brushes = (self.brushes + 1) % BRUSHES;
        self.setbacks = self.setbacks.saturating_sub(u32::from(self.brushes == 0));
    }

    /// Lets `seconds` pass.
    pub(super) fn is_waiting(&mut self, seconds: f64) -> bool {
        self.seconds_left = (self.seconds_left - seconds).max(0.0);
        self.seconds_left > 0.0
    }
}
