//! One convex polygon cut down a side at a time (Sutherland and Hodgman, 1974), with no copying of
//! spare room. It is the builder's innermost loop.

use std::ops::{Add, Mul, Sub};

const CAPACITY: usize = 16;

pub(crate) struct Clipper<P> {
    buffers: [[P; CAPACITY]; 2],
    current: usize,
    count: usize,
}

impl<P: Copy + Default> Default for Clipper<P> {
    fn default() -> Self {
        Self { buffers: [[P::default(); CAPACITY]; 2], current: 0, count: 0 }
    }
}

impl<P: Copy + Add<Output = P> + Sub<Output = P> + Mul<f64, Output = P>> Clipper<P> {
    #[inline]
    pub(crate) fn reset(&mut self, points: &[P]) {
        self.buffers[0].iter_mut().zip(points).for_each(|(own, &point)| *own = point);
        (self.current, self.count) = (0, points.len().min(CAPACITY));
    }

    #[inline]
    pub(crate) fn points(&self) -> &[P] {
        &self.buffers[self.current][..self.count]
    }

    /// Keeps the part where `side`, a linear function, is not negative.
    #[inline]
    pub(crate) fn cut(&mut self, side: impl Fn(P) -> f64) {
        let [first, second] = &mut self.buffers;
        let (from, to) = if self.current == 0 { (first, second) } else { (second, first) };
        let Some(&last) = from[..self.count].last() else { return };
        let (mut a, mut before, mut count) = (last, side(last), 0);
        for &b in &from[..self.count] {
            let after = side(b);
            if before * after < 0.0 {
                to[count % CAPACITY] = a + (b - a) * (before / (before - after));
                count += 1;
            }
            if count < CAPACITY {
                to[count] = b;
                count += usize::from(after >= 0.0);
            }
            (a, before) = (b, after);
        }
        (self.current, self.count) = (1 - self.current, count.min(CAPACITY));
    }
}
