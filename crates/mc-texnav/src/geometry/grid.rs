//! A uniform grid over boxes, for finding those near a place.

use glam::{DVec2, IVec2};

use super::{Rect, overlaps, rect_around};

/// Up to this many boxes are tried sooner than cells are made for them, and take half the memory.
const FEW: usize = 24;

#[derive(Clone, Debug, Default)]
pub(crate) struct Grid {
    rects: Box<[Rect]>,
    /// With none, every box is tried.
    cells: Option<Box<Cells>>,
}

#[derive(Clone, Debug, Default)]
struct Cells {
    origin: DVec2,
    scale: DVec2,
    size: IVec2,
    /// Where each cell's entries start, and then their total.
    starts: Vec<u32>,
    /// A box's number times four, plus 1 if it began in an earlier column and 2 in an earlier row.
    entries: Vec<u32>,
}

impl Grid {
    pub(crate) fn new(rects: impl IntoIterator<Item = Rect>) -> Self {
        let rects: Box<[Rect]> = rects.into_iter().collect();
        Self { cells: (rects.len() > FEW).then(|| Box::new(Cells::new(&rects))), rects }
    }

    /// Visits, once each, the number of every box that touches `rect`.
    #[inline]
    pub(crate) fn for_each_near(&self, rect: Rect, mut visit: impl FnMut(usize)) {
        self.for_each_near_while(rect, |index| {
            visit(index);
            true
        });
    }

    /// The same, until `visit` says to stop.
    #[inline]
    pub(crate) fn for_each_near_while(&self, rect: Rect, mut visit: impl FnMut(usize) -> bool) {
        if let Some(cells) = &self.cells {
            return cells.for_each_near_while(&self.rects, rect, visit);
        }
        let hit = |(bit, &other): (usize, &Rect)| u32::from(overlaps(rect, other)) << bit;
        let mut hits: u32 = self.rects.iter().enumerate().map(hit).sum();
        while hits != 0 && visit(hits.trailing_zeros() as usize) {
            hits &= hits - 1;
        }
    }
}

impl Cells {
    fn new(rects: &[Rect]) -> Self {
        let [origin, far] = rect_around(rects.iter().flatten().copied(), 1e-3);
        // About a box to a cell, but no finer than their mean size, or each would be in many.
        let mean_area = rects.iter().map(|[low, high]| (high - low).element_product()).sum::<f64>()
            / rects.len() as f64;
        let cell =
            ((far - origin).element_product() / rects.len() as f64).max(mean_area / 4.0).sqrt();
        let size = ((far - origin) / cell)
            .ceil()
            .as_ivec2()
            .clamp(IVec2::ONE, IVec2::splat(rects.len().min(2048) as i32));
        let mut grid =
            Self { origin, scale: size.as_dvec2() / (far - origin), size, ..Self::default() };

        let mut starts = vec![0; size.element_product() as usize + 1];
        rects.iter().for_each(|&rect| grid.for_each_cell(rect, |cell, _| starts[cell] += 1));
        (1..starts.len()).for_each(|cell| starts[cell] += starts[cell - 1]);
        let mut entries = vec![0; starts[starts.len() - 1] as usize];
        for (index, &rect) in rects.iter().enumerate().rev() {
            grid.for_each_cell(rect, |cell, begun| {
                starts[cell] -= 1;
                entries[starts[cell] as usize] = (index as u32) << 2 | begun;
            });
        }
        (grid.starts, grid.entries) = (starts, entries);
        grid
    }

    #[inline]
    fn cell_of(&self, point: DVec2) -> IVec2 {
        ((point - self.origin) * self.scale).as_ivec2().max(IVec2::ZERO).min(self.size - 1)
    }

    #[inline]
    fn for_each_cell(&self, [low, high]: Rect, mut visit: impl FnMut(usize, u32)) {
        let (first, last) = (self.cell_of(low), self.cell_of(high));
        for y in first.y..last.y + 1 {
            for x in first.x..last.x + 1 {
                visit(
                    (x + self.size.x * y) as usize,
                    u32::from(x > first.x) | u32::from(y > first.y) << 1,
                );
            }
        }
    }

    #[inline]
    fn for_each_near_while(
        &self,
        rects: &[Rect],
        rect: Rect,
        mut visit: impl FnMut(usize) -> bool,
    ) {
        let (first, last) = (self.cell_of(rect[0]), self.cell_of(rect[1]));
        for y in first.y..last.y + 1 {
            for x in first.x..last.x + 1 {
                let (cell, begun) = (
                    (x + self.size.x * y) as usize,
                    u32::from(x > first.x) | u32::from(y > first.y) << 1,
                );
                for batch in self.entries
                    [self.starts[cell] as usize..self.starts[cell + 1] as usize]
                    .chunks(64)
                {
                    // Most boxes miss, unpredictably, so they are sifted without branching.
                    let mut hits = 0;
                    for (bit, &entry) in batch.iter().enumerate() {
                        // Only the cell with the lowest corner of the overlap reports it.
                        hits |= u64::from(
                            (entry & begun == 0) & overlaps(rect, rects[entry as usize >> 2]),
                        ) << bit;
                    }
                    while hits != 0 {
                        if !visit(batch[hits.trailing_zeros() as usize] as usize >> 2) {
                            return;
                        }
                        hits &= hits - 1;
                    }
                }
            }
        }
    }
}
