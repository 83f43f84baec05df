//! The space whose ground is not known yet: a grid of chunks, and which of them are loaded.

use std::collections::BTreeSet;

use glam::{DVec3, IVec2, IVec3, Vec3Swizzles};
use rustc_hash::{FxHashMap, FxHashSet};

/// The default has no chunks, and so nothing that is not loaded.
#[derive(Clone, Debug)]
pub(crate) struct Coverage {
    /// In cells.
    pub(crate) chunk_size: IVec3,
    pub(crate) cell_size: f64,
    /// The coordinates of the first and the last chunk that exist.
    pub(crate) first: IVec3,
    pub(crate) last: IVec3,
    columns: FxHashMap<IVec2, BTreeSet<i32>>,
    count: u64,
    /// The tiles that have yet to show a chunk that has come or gone, and the cells along their sides.
    behind: FxHashSet<IVec2>,
    pub(crate) tile_cells: i32,
}

impl Default for Coverage {
    fn default() -> Self {
        Self::new(IVec3::ONE, 1.0, [IVec3::ZERO, IVec3::NEG_ONE])
    }
}

impl Coverage {
    /// The chunks from `first` to `last`, with none loaded.
    pub(crate) fn new(chunk_size: IVec3, cell_size: f64, [first, last]: [IVec3; 2]) -> Self {
        Self {
            chunk_size,
            cell_size,
            first,
            last,
            columns: FxHashMap::default(),
            count: 0,
            behind: FxHashSet::default(),
            tile_cells: 1,
        }
    }

    pub(crate) fn set(&mut self, chunk: IVec3, is_loaded: bool) {
        let layers = self.columns.entry(chunk.xz()).or_default();
        if is_loaded {
            self.count += u64::from(layers.insert(chunk.y));
        } else {
            self.count -= u64::from(layers.remove(&chunk.y));
        }
        if layers.is_empty() {
            self.columns.remove(&chunk.xz());
        }
    }

    /// While a tile is behind, it counts as not loaded at any height.
    pub(crate) fn set_behind(&mut self, tile: IVec2, is_behind: bool) {
        if is_behind {
            self.behind.insert(tile);
        } else if self.behind.remove(&tile) && self.behind.is_empty() {
            self.behind.shrink_to_fit();
        }
    }

    /// Every loaded chunk, in no order.
    #[cfg(any(feature = "navmesh", feature = "json"))]
    pub(crate) fn loaded(&self) -> impl Iterator<Item = IVec3> {
        self.columns.keys().flat_map(|&at| self.layers(at).map(move |y| IVec3::new(at.x, y, at.y)))
    }

    /// The y coordinates of a column's loaded chunks, upwards.
    pub(crate) fn layers(&self, column: IVec2) -> impl Iterator<Item = i32> {
        self.columns.get(&column).into_iter().flatten().copied()
    }

    /// The columns that hold any sample from `first` to `last` in plan.
    pub(crate) fn columns_over(
        &self,
        [first, last]: [IVec2; 2],
    ) -> impl Iterator<Item = IVec2> + Clone + use<> {
        let [first, last] = [first, last].map(|sample| sample.div_euclid(self.chunk_size.xz()));
        let (first, last) = (first.max(self.first.xz()), last.min(self.last.xz()));
        (first.y..=last.y).flat_map(move |z| (first.x..=last.x).map(move |x| IVec2::new(x, z)))
    }

    /// Whether every chunk that exists is loaded.
    pub(crate) fn is_complete(&self) -> bool {
        self.behind.is_empty()
            && self.count as f64
                >= (self.last.as_dvec3() - self.first.as_dvec3() + 1.0).element_product()
    }

    /// Whether a chunk within a cell of `point` exists and is not loaded.
    pub(crate) fn is_missing(&self, point: DVec3) -> bool {
        self.is_missing_in([point; 2])
    }

    /// The same for any point of a box.
    pub(crate) fn is_missing_in(&self, [low, high]: [DVec3; 2]) -> bool {
        let [low, high] = [low / self.cell_size - 1.0, high / self.cell_size + 1.0]
            .map(|at| at.floor().as_ivec3());
        let bottom = low.y.div_euclid(self.chunk_size.y).max(self.first.y);
        let top = high.y.div_euclid(self.chunk_size.y).min(self.last.y);
        let [first, last] =
            [low, high].map(|cell| cell.xz().div_euclid(IVec2::splat(self.tile_cells)));
        let mut tiles =
            (first.y..=last.y).flat_map(|z| (first.x..=last.x).map(move |x| IVec2::new(x, z)));
        !self.behind.is_empty() && tiles.any(|tile| self.behind.contains(&tile))
            || self.columns_over([low.xz(), high.xz()]).any(|column| {
                let layers = self.columns.get(&column);
                (bottom..=top).any(|y| layers.is_none_or(|layers| !layers.contains(&y)))
            })
    }
}
