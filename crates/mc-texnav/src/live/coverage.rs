//! Which of a world's chunks are loaded, column by column.

use std::collections::BTreeSet;

use glam::{DVec3, IVec2, IVec3, Vec3Swizzles};
use mc_chunks::{ChunkKey, SampleBox, World};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::query::Miss;
use crate::{Filter, NavMesh, Region};

#[derive(Clone, Debug)]
pub(crate) struct Coverage {
    pub(super) chunk_size: IVec3,
    pub(crate) cell_size: f64,
    /// The coordinates of the chunks that exist.
    pub(super) span: SampleBox,
    columns: FxHashMap<IVec2, BTreeSet<i32>>,
    count: u64,
}

/// A query's start or goal, and the region and point that it snapped to.
type End = (DVec3, Result<(u32, DVec3), Miss>);

impl Coverage {
    /// Nothing loaded, in a world of this shape.
    pub(super) fn new(world: &World) -> Self {
        let [first, last] = [world.bounds().min(), world.bounds().max()]
            .map(|sample| world.chunk_of(sample).coords());
        Self {
            chunk_size: world.chunk_size(),
            cell_size: world.cell_size(),
            span: SampleBox::new(first, last),
            columns: FxHashMap::default(),
            count: 0,
        }
    }

    pub(super) fn set(&mut self, key: ChunkKey, is_loaded: bool) {
        let (at, layers) = (key.coords(), self.columns.entry(key.coords().xz()).or_default());
        if is_loaded {
            self.count += u64::from(layers.insert(at.y));
        } else {
            self.count -= u64::from(layers.remove(&at.y));
        }
        if layers.is_empty() {
            self.columns.remove(&at.xz());
        }
    }

    /// The y coordinates of a column's loaded chunks, upwards.
    pub(super) fn layers(&self, column: IVec2) -> impl Iterator<Item = i32> {
        self.columns.get(&column).into_iter().flatten().copied()
    }

    /// The columns that hold any sample from `first` to `last` in plan.
    pub(super) fn columns_over(
        &self,
        [first, last]: [IVec2; 2],
    ) -> impl Iterator<Item = IVec2> + Clone + use<> {
        let [first, last] = [first, last].map(|sample| sample.div_euclid(self.chunk_size.xz()));
        let (first, last) = (first.max(self.span.min().xz()), last.min(self.span.max().xz()));
        (first.y..=last.y).flat_map(move |z| (first.x..=last.x).map(move |x| IVec2::new(x, z)))
    }

    /// Whether a chunk within a cell of `point` exists and is not loaded.
    fn is_missing(&self, point: DVec3) -> bool {
        let chunk = |margin: f64| {
            (point / self.cell_size + margin).floor().as_ivec3().div_euclid(self.chunk_size)
        };
        let mut chunks = SampleBox::new(chunk(-1.0), chunk(1.0))
            .intersection(self.span)
            .into_iter()
            .flat_map(SampleBox::points);
        chunks.any(|at| self.columns.get(&at.xz()).is_none_or(|layers| !layers.contains(&at.y)))
    }

    /// Whether loading more could give a route where there is none: whether the ground from each
    /// end leads to something that is not loaded.
    pub(crate) fn may_join(&self, mesh: &NavMesh, filter: &Filter, ends: [End; 2]) -> bool {
        let chunks: f64 = self.span.dims().iter().map(|&side| side as f64).product();
        let is_open = |(point, found): End| match found {
            Ok((region, _)) => self.leads_out(mesh, filter, region),
            Err(miss) => miss == Miss::OffMesh && self.is_missing(point),
        };
        (self.count as f64) < chunks && ends.into_iter().rev().all(is_open)
    }

    fn leads_out(&self, mesh: &NavMesh, filter: &Filter, start: u32) -> bool {
        let (mut seen, mut stack) = (FxHashSet::from_iter([start]), vec![start]);
        while let Some(index) = stack.pop() {
            let (slot, region) = (&mesh.slots[index as usize], Region { mesh, index });
            if !slot.jumps.is_empty() || region.vertices().any(|vertex| self.is_missing(vertex)) {
                return true;
            }
            let onwards = slot
                .portals
                .iter()
                .filter(|portal| filter.allows(portal.group))
                .map(|portal| portal.to);
            stack.extend(onwards.filter(|&next| seen.insert(next)));
        }
        false
    }
}
