//! Sharing a stage between threads that each write their own stretch of the output.

use std::ops::Range;

/// Output that can be cut in two.
pub(super) trait Cut: Send + Sized {
    /// The first `count` elements, and the rest.
    fn cut(self, count: usize) -> (Self, Self);
}

impl<T: Send> Cut for &mut [T] {
    /// An attribute that the mesh lacks is empty on both sides.
    fn cut(self, count: usize) -> (Self, Self) {
        self.split_at_mut(count.min(self.len()))
    }
}

impl<A: Cut, B: Cut, C: Cut> Cut for (A, B, C) {
    fn cut(self, count: usize) -> (Self, Self) {
        let (a, b, c) = (self.0.cut(count), self.1.cut(count), self.2.cut(count));
        ((a.0, b.0, c.0), (a.1, b.1, c.1))
    }
}

/// Gives each of `workers` a run of `segments` with about the same amount of output.
///
/// `start` says where in the whole output a segment begins. One worker runs on the calling thread.
pub(super) fn share<W: Send, O: Cut>(
    workers: &mut [W],
    segments: Range<usize>,
    out: O,
    start: &(impl Fn(usize) -> usize + Sync),
    work: &(impl Fn(&mut W, Range<usize>, O) + Sync),
) {
    if let [worker] = workers {
        return work(worker, segments, out);
    }
    let (first, total) = (start(segments.start), start(segments.end) - start(segments.start));
    let (half, all) = (workers.len() / 2, workers.len());
    let target = first + total / all * half;
    let (mut middle, mut above) = (segments.start, segments.end);
    while middle < above {
        let probe = middle.midpoint(above);
        if start(probe) < target { middle = probe + 1 } else { above = probe }
    }
    let (workers, out) = (workers.split_at_mut(half), out.cut(start(middle) - first));
    rayon::join(
        || share(workers.0, segments.start..middle, out.0, start, work),
        || share(workers.1, middle..segments.end, out.1, start, work),
    );
}
