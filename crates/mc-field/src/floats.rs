//! A buffer of floats that starts on a cache line.

use std::ops::{Deref, DerefMut};

const LINE: usize = 64;
const SLACK: usize = LINE / size_of::<f32>() - 1;

/// Floats aligned so that a SIMD store fills one cache line and does not straddle two.
#[derive(Debug, Default)]
pub(crate) struct Floats {
    storage: Vec<f32>,
    start: usize,
    len: usize,
}

impl Floats {
    /// Makes it hold `len` unspecified values.
    pub(crate) fn reshape(&mut self, len: usize) {
        if self.start + len > self.storage.len() {
            self.adopt(vec![0.0; len + SLACK]);
        }
        self.len = len;
    }

    /// [`reshape`](Self::reshape), or `None` if there is not enough memory.
    pub(crate) fn try_reshape(&mut self, len: usize) -> Option<()> {
        if len > self.storage.len() - self.start {
            self.adopt(bytemuck::try_zeroed_vec(len.checked_add(SLACK)?).ok()?);
        }
        self.len = len;
        Some(())
    }

    fn adopt(&mut self, storage: Vec<f32>) {
        self.start = storage.as_ptr().align_offset(LINE).min(SLACK);
        self.storage = storage;
    }
}

impl Deref for Floats {
    type Target = [f32];

    #[inline]
    fn deref(&self) -> &[f32] {
        &self.storage[self.start..self.start + self.len]
    }
}

impl DerefMut for Floats {
    #[inline]
    fn deref_mut(&mut self) -> &mut [f32] {
        &mut self.storage[self.start..self.start + self.len]
    }
}
