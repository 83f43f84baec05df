//! Seeded choices.

use crate::common::random;

pub(crate) struct Dice(Box<dyn FnMut() -> f64>);

impl Dice {
    /// Each name has its own stream, so adding a part changes no other part's cases.
    pub(crate) fn new(name: &str, seed: u64) -> Self {
        let mix = |state: u64, byte| (state ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
        Self(Box::new(random(name.bytes().fold(seed, mix))))
    }

    pub(crate) fn between(&mut self, from: f64, to: f64) -> f64 {
        from + (to - from) * (self.0)()
    }

    pub(crate) fn below(&mut self, limit: usize) -> usize {
        self.between(0.0, limit as f64) as usize
    }

    pub(crate) fn toss(&mut self) -> bool {
        self.below(2) == 0
    }

    pub(crate) fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}
