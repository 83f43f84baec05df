//! The heights at which each sheet passes through each cell of a tile.
//!
//! A sheet takes its heights from the top one of its triangles, and those reach across their whole
//! cell. So no floor of a sheet may be above the ceiling of another in a cell that both touch.

use super::Lattice;

#[derive(Clone, Copy)]
pub(super) struct Storey {
    pub(super) sheet: u32,
    /// Its lowest and highest floor here, and its lowest ceiling here or on the cell's edge.
    low: f64,
    high: f64,
    ceiling: f64,
    next: u32,
}

impl Storey {
    const fn empty(sheet: u32, next: u32) -> Self {
        Self { sheet, low: f64::INFINITY, high: f64::NEG_INFINITY, ceiling: f64::INFINITY, next }
    }

    /// The heights that a triangle must reach into to be part of it. A square's ground is within two
    /// rises of its first floor.
    #[inline]
    pub(super) fn span(&self, lattice: &Lattice) -> [f64; 2] {
        let (most, least) =
            (self.high + 2.0 * lattice.rise, self.high + 0.75 * (self.ceiling - self.high));
        [self.low - 2.0 * lattice.rise, if least < most { least } else { most }]
    }
}

#[derive(Default)]
pub(super) struct Storeys {
    /// Each cell's latest storey. Number 0 ends a list.
    latest: Vec<u32>,
    all: Vec<Storey>,
    side: usize,
    /// The cell that each step of the tile is in.
    cells: Vec<usize>,
}

impl Storeys {
    pub(super) fn clear(&mut self, lattice: &Lattice) {
        self.side = lattice.cells as usize;
        self.latest.clear();
        self.latest.resize(self.side * self.side, 0);
        self.all.clear();
        self.all.push(Storey::empty(u32::MAX, 0));
        self.cells.clear();
        self.cells.extend((0..self.side).flat_map(|cell| std::iter::repeat_n(cell, lattice.split)));
    }

    #[inline]
    pub(super) fn in_cell(&self, cell: usize) -> impl Iterator<Item = &Storey> {
        let mut next = self.latest[cell];
        std::iter::from_fn(move || {
            (next != 0).then(|| &self.all[next as usize]).inspect(|storey| next = storey.next)
        })
    }

    #[inline]
    fn of(&mut self, cell: usize, sheet: u32) -> &mut Storey {
        if self.all[self.latest[cell] as usize].sheet != sheet {
            self.all.push(Storey::empty(sheet, self.latest[cell]));
            self.latest[cell] = self.all.len() as u32 - 1;
        }
        &mut self.all[self.latest[cell] as usize]
    }

    /// Adds a square whose first floor is at `y`.
    #[inline]
    pub(super) fn add(&mut self, [x, z]: [usize; 2], sheet: u32, y: f64) {
        let storey = self.of(self.cells[x] + self.side * self.cells[z], sheet);
        (storey.low, storey.high) = (
            if y < storey.low { y } else { storey.low },
            if y > storey.high { y } else { storey.high },
        );
    }

    /// Adds a square with a ceiling, if that leaves `gap` over every floor of its sheet nearby.
    pub(super) fn add_covered(
        &mut self,
        at: [usize; 2],
        sheet: u32,
        [y, ceiling]: [f64; 2],
        gap: f64,
    ) -> bool {
        let [xs, zs] = at.map(|step| {
            [step.saturating_sub(1), (step + 1).min(self.cells.len() - 1)]
                .map(|step| self.cells[step])
        });
        let side = self.side;
        let touched = (zs[0]..=zs[1]).flat_map(|z| (xs[0]..=xs[1]).map(move |x| x + side * z));
        let own = |cell: usize| {
            Some(&self.all[self.latest[cell] as usize]).filter(|storey| storey.sheet == sheet)
        };
        let fits = touched.clone().filter_map(own).all(|storey| storey.high + gap <= ceiling)
            && own(self.cells[at[0]] + side * self.cells[at[1]])
                .is_none_or(|storey| y + gap <= storey.ceiling);
        if fits {
            self.add(at, sheet, y);
            touched.for_each(|cell| {
                self.of(cell, sheet).ceiling = self.of(cell, sheet).ceiling.min(ceiling)
            });
        }
        fits
    }
}
