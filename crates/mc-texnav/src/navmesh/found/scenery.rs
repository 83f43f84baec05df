//! The triangles that a body might touch, which tiles keep where links are to be found. All sizes share them.
//!
//! They are sorted along a Morton curve, under a tree of boxes with no pointers (a packed R-tree: Kamel and
//! Faloutsos, 1993).

use std::sync::Arc;

use glam::{DVec3, Vec3, Vec3Swizzles};
use rustc_hash::{FxHashMap, FxHashSet};

use super::frame::{Frame, Zone};
use crate::geometry::convex::{HalfPlane, Piece, cut_to};
use crate::geometry::{Rect, overlaps, rect_around};
use crate::navmesh::TileKey;

/// The triangles in a box, and the boxes in a larger one.
const FAN: usize = 8;
/// A triangle that reaches this many metres past its tile is cut back, so that single precision holds it.
const OVERHANG: f64 = 256.0;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Scenery {
    /// What its corners are measured from.
    pub(crate) origin: DVec3,
    /// Counter-clockwise seen from the air.
    pub(crate) triangles: Box<[[Vec3; 3]]>,
    /// Each storey of the tree, from the leaves up.
    boxes: Vec<Box<[[Vec3; 2]]>>,
    /// A level has none, since it is all there.
    pub(crate) loaded: Option<Loaded>,
}

/// The part of a world's tile that is loaded.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Loaded {
    pub(crate) cell_size: f64,
    pub(crate) boxes: Vec<[DVec3; 2]>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Sceneries {
    tiles: FxHashMap<TileKey, Arc<Scenery>>,
    /// The cell size, if they are of a world.
    pub(super) grain: f64,
}

impl Loaded {
    pub(crate) fn contains(&self, point: DVec3) -> bool {
        self.boxes.iter().any(|&[low, high]| point.cmpge(low).all() && point.cmple(high).all())
    }
}

impl Scenery {
    /// Of those `triangles` that are over a tile. `None` if there is nothing to know.
    pub(crate) fn new(
        tile: Rect,
        triangles: impl Iterator<Item = [DVec3; 3]>,
        loaded: Option<Loaded>,
    ) -> Option<Self> {
        let (bounds, mut kept) =
            (rect_around(tile, OVERHANG), Vec::with_capacity(triangles.size_hint().0));
        for corners in triangles {
            let [low, high] = rect_around(corners.map(DVec3::xz), 0.0);
            if low.cmpge(bounds[0]).all() && high.cmple(bounds[1]).all() {
                kept.extend(overlaps([low, high], tile).then_some(corners));
            } else {
                let mut piece: Piece = corners.into_iter().collect();
                cut_to(&mut piece, &HalfPlane::around(tile), 1.0);
                kept.extend(piece.windows(2).skip(1).map(|pair| [piece[0], pair[0], pair[1]]));
            }
        }
        if loaded.as_ref().map_or(kept.is_empty(), |loaded| loaded.boxes.is_empty()) {
            return None;
        }
        // The median, since a sky box may be far off.
        let mut heights: Vec<f64> = kept.iter().map(|corners| corners[0].y).collect();
        let level = if kept.is_empty() {
            0.0
        } else {
            *heights.select_nth_unstable_by(kept.len() / 2, f64::total_cmp).1
        };
        let origin = tile[0].extend(level.round()).xzy();
        let mut triangles: Vec<[Vec3; 3]> =
            kept.iter().map(|corners| corners.map(|corner| (corner - origin).as_vec3())).collect();
        let side = (tile[1].x - tile[0].x) as f32;
        triangles.sort_by_cached_key(|&corners| order(corners, side));
        Some(Self::of_sorted(origin, triangles, loaded))
    }

    /// Any order is right, but only that of [`new`](Self::new) is quick.
    pub(crate) fn of_sorted(
        origin: DVec3,
        triangles: Vec<[Vec3; 3]>,
        loaded: Option<Loaded>,
    ) -> Self {
        let around = |points: &[Vec3]| {
            points.iter().fold([Vec3::MAX, Vec3::MIN], |[low, high], &point| {
                [low.min(point), high.max(point)]
            })
        };
        let mut boxes: Vec<Box<[[Vec3; 2]]>> =
            vec![triangles.chunks(FAN).map(|leaf| around(leaf.as_flattened())).collect()];
        while let Some(lower) = boxes.last().filter(|lower| lower.len() > FAN) {
            boxes.push(lower.chunks(FAN).map(|branch| around(branch.as_flattened())).collect());
        }
        Self { origin, triangles: triangles.into(), boxes, loaded }
    }

    /// Visits, in the frame's coordinates, each triangle whose box there touches `zone`, with that box.
    pub(super) fn for_each_in(
        &self,
        frame: Frame,
        zone: &Zone,
        visit: &mut impl FnMut([DVec3; 3], Zone),
    ) {
        let top = self.boxes.len() - 1;
        self.descend(&frame.based_on(self.origin.xz()), zone, top, 0, visit);
    }

    fn descend(
        &self,
        frame: &Frame,
        zone: &Zone,
        storey: usize,
        first: usize,
        visit: &mut impl FnMut([DVec3; 3], Zone),
    ) {
        let raised = |point: Vec3| point.as_dvec3() + DVec3::Y * self.origin.y;
        for (index, &[low, high]) in self.boxes[storey].iter().enumerate().skip(first).take(FAN) {
            if !frame.may_touch(zone, raised(low), raised(high)) {
                continue;
            }
            if storey > 0 {
                self.descend(frame, zone, storey - 1, index * FAN, visit);
                continue;
            }
            for &[a, b, c] in self.triangles[index * FAN..].iter().take(FAN) {
                let corners = [
                    frame.local_point(raised(a)),
                    frame.local_point(raised(b)),
                    frame.local_point(raised(c)),
                ];
                let own = Zone::around(corners);
                if own.touches(zone) {
                    visit(corners, own);
                }
            }
        }
    }
}

/// Large triangles go apart from small ones, whose boxes they would swell.
fn order([a, b, c]: [Vec3; 3], side: f32) -> u32 {
    let (low, high) = (a.min(b).min(c), a.max(b).max(c));
    let size =
        (((high - low).max_element() / 2.0) as u32).saturating_add(1).ilog2().div_ceil(2).min(3);
    let cell = ((low.midpoint(high) / side + Vec3::new(0.0, 0.5, 0.0)) * 1024.0)
        .clamp(Vec3::ZERO, Vec3::splat(1023.0))
        .as_uvec3();
    let spread = |bits: u32| {
        [(16, 0x0300_00ff), (8, 0x0300_f00f), (4, 0x030c_30c3), (2, 0x0924_9249)]
            .into_iter()
            .fold(bits, |bits, (shift, mask)| (bits | bits << shift) & mask)
    };
    size << 30 | spread(cell.y) << 2 | spread(cell.z) << 1 | spread(cell.x)
}

impl Sceneries {
    pub(crate) fn get(&self, key: TileKey) -> Option<&Scenery> {
        self.tiles.get(&key).map(|scenery| &**scenery)
    }

    /// With only these tiles.
    pub(super) fn excerpt(&self, keys: &FxHashSet<TileKey>) -> Self {
        let tiles = keys.iter().filter_map(|key| Some((*key, self.tiles.get(key)?.clone())));
        Self { tiles: tiles.collect(), grain: self.grain }
    }

    pub(crate) fn keys(&self) -> impl Iterator<Item = TileKey> {
        self.tiles.keys().copied()
    }

    pub(crate) fn set(&mut self, key: TileKey, scenery: Option<Arc<Scenery>>) {
        let Some(scenery) = scenery else { return drop(self.tiles.remove(&key)) };
        self.grain = scenery.loaded.as_ref().map_or(self.grain, |loaded| loaded.cell_size);
        self.tiles.insert(key, scenery);
    }
}
