//! The plan cut into cells, each simple enough for its floors to be worked out exactly.
//!
//! It is a k-d tree (Bentley, 1975) that halves a cell until its column of faces is plain, so that a
//! floor costs its outline and not its area, and clutter costs its count and not the square of that.

use std::ops::Range;

use glam::{DVec2, Vec3Swizzles, Vec4};

use super::body::Body;
use super::column::{Column, Outcome};
use super::faces::{Faces, Kind};
use super::floors::Floors;
use super::rims::Rim;
use crate::geometry::outline::{metres, snap};
use crate::geometry::{Rect, Span, overlaps, rect_around};

/// A face or a rim, with the box that it can affect.
#[derive(Clone, Copy, Default)]
pub(super) struct Item {
    low: [f32; 2],
    high: [f32; 2],
    /// The storeys in which it would be in the way; for a footing, those of a body on it.
    storeys: u64,
    pub(super) index: u32,
}

/// A box that items are tested against.
#[derive(Clone, Copy)]
pub(super) struct Limits(Vec4);

/// Sixty-four slices of a tile's heights, by which faces that are near no floor are left behind.
#[derive(Clone, Copy)]
pub(super) struct Storeys {
    bottom: f64,
    per_metre: f64,
}

/// A cell, and all that is near it at any height.
#[derive(Clone, Copy)]
pub(super) struct Contents<'a> {
    pub(super) rect: Rect,
    pub(super) footings: &'a [Item],
    pub(super) others: &'a [Item],
    pub(super) rims: &'a [Item],
}

/// A cell that is not split and has footing.
pub(super) struct Leaf {
    pub(super) rect: Rect,
    pub(super) floors: Range<u32>,
    /// In [`Cells::listed`].
    footings: Range<usize>,
}

/// A cell of any size. Its halves follow it, if it has any.
pub(super) struct Branch {
    pub(super) rect: Rect,
    pub(super) leaves: Range<u32>,
    /// The next branch that is not part of it.
    pub(super) after: u32,
}

#[derive(Default)]
pub(super) struct Cells {
    pub(super) branches: Vec<Branch>,
    pub(super) leaves: Vec<Leaf>,
    listed: Vec<u32>,
}

struct Splitter<'a> {
    faces: &'a Faces,
    rims: &'a [Rim],
    halo: f64,
    widest: f64,
    window: Rect,
    column: Column<'a>,
    cells: Cells,
    /// The items of each cell on the way down to the one in hand, and spare room after them.
    stack: Vec<Item>,
}

/// Where a cell's three lists start and end in the stack.
#[derive(Clone, Copy)]
struct Lists {
    footings: usize,
    others: usize,
    rims: usize,
    end: usize,
}

impl Item {
    fn new(index: usize, [low, high]: Rect, storeys: u64) -> Self {
        // Enough for rounding, as far out as the largest tile goes.
        let (low, high) =
            ((low - low.abs() * 2e-7).as_vec2(), (high + high.abs() * 2e-7).as_vec2());
        Self { low: low.into(), high: high.into(), storeys, index: index as u32 }
    }

    #[inline]
    pub(super) fn is_within(&self, limits: Limits, storeys: u64) -> bool {
        let bounds = Vec4::new(self.low[0], self.low[1], -self.high[0], -self.high[1]);
        bounds.cmple(limits.0).all() & (self.storeys & storeys != 0)
    }
}

impl Limits {
    /// Passes the items that touch a box once their own have been shrunk by `halo`.
    pub(super) fn of([low, high]: Rect, halo: f64) -> Self {
        let (low, high) = ((low + halo).as_vec2(), (high - halo).as_vec2());
        Self(Vec4::new(high.x, high.y, -low.x, -low.y))
    }
}

impl Storeys {
    fn of(faces: &Faces, body: &Body) -> Self {
        let footing = faces.all[..faces.footings.len()]
            .iter()
            .fold(Span::EMPTY, |all, face| all.union(face.heights));
        Self { bottom: footing.low, per_metre: 62.0 / (footing.length() + body.step + body.head) }
    }

    #[inline]
    pub(super) fn mask(&self, heights: Span) -> u64 {
        let slice =
            |y: f64| Span::new(0.0, 63.0).clamp((y - self.bottom) * self.per_metre + 1.0) as u32;
        (u64::MAX << slice(heights.low)) & (u64::MAX >> (63 - slice(heights.high)))
    }
}

/// Finds the floors of `window`, in cells no wider than `widest`.
pub(super) fn split(
    faces: &Faces,
    rims: &[Rim],
    body: &Body,
    window: Rect,
    widest: f64,
) -> (Cells, Floors) {
    if faces.footings.is_empty() {
        return Default::default();
    }
    let (halo, storeys) = (body.halo(), Storeys::of(faces, body));
    let mut stack = Vec::with_capacity(6 * (faces.all.len() + rims.len()));
    stack.extend(faces.all.iter().enumerate().map(|(index, face)| {
        let Span { low, high } = face.heights;
        let heights = match face.kind {
            Kind::Footing => Span::new(low + body.step, high + body.head),
            Kind::Cliff => Span::new(low, high + body.step),
            Kind::Other => face.heights,
        };
        Item::new(index, rect_around(face.plan(), halo), storeys.mask(heights))
    }));
    stack.extend(rims.iter().enumerate().map(|(index, rim)| {
        Item::new(index, rect_around(rim.ends.map(|end| end.xz()), halo), u64::MAX)
    }));
    let lists = Lists {
        footings: 0,
        others: faces.footings.len(),
        rims: faces.all.len(),
        end: stack.len(),
    };
    let [low, high] =
        rect_around(faces.footings.iter().flat_map(|footing| footing.extent.rect()), halo);
    let window = [low.max(window[0]), high.min(window[1])];

    let column = Column::new(faces, rims, body, storeys);
    let mut splitter = Splitter {
        faces,
        rims,
        halo,
        widest: widest.max(body.finest()),
        window,
        column,
        cells: Cells::default(),
        stack,
    };
    if window[0].cmplt(window[1]).all() {
        // Halved often enough, it gives squares of exactly the finest size.
        let (corner, cells) = (metres(snap(window[0])), (window[1] - window[0]) / body.finest());
        let size = DVec2::from(cells.to_array().map(|count| count.log2().ceil().max(0.0).exp2()));
        splitter.descend([corner, corner + size * body.finest()], lists);
    }
    (splitter.cells, splitter.column.into_floors())
}

impl Splitter<'_> {
    /// Adds the cell `rect`, given lists that include all that is near it.
    fn descend(&mut self, rect: Rect, outer: Lists) {
        if rect[0].cmpge(self.window[1]).any() {
            return;
        }
        let (faces, rims, zone) = (self.faces, self.rims, rect_around(rect, self.halo));
        let touches = |index: u32| faces.all[index as usize].may_touch(zone);
        let passes = |index: u32| {
            let [a, b] = rims[index as usize].ends.map(|end| end.xz());
            (b - a).perp_dot(zone[0].midpoint(zone[1]) - a).abs()
                <= (b - a).perp().abs().dot((zone[1] - zone[0]) / 2.0)
        };
        let others = self.sift(outer.footings..outer.others, outer.end, rect, u64::MAX, touches);
        if others == outer.end {
            return;
        }
        let storeys = self.stack[outer.end..others].iter().fold(0, |all, item| all | item.storeys);
        let first_rim = self.sift(outer.others..outer.rims, others, rect, storeys, touches);
        let end = self.sift(outer.rims..outer.end, first_rim, rect, u64::MAX, passes);
        let lists = Lists { footings: outer.end, others, rims: first_rim, end };

        let (branch, first_leaf) = (self.cells.branches.len(), self.cells.leaves.len() as u32);
        self.cells.branches.push(Branch { rect, leaves: 0..0, after: 0 });
        let size = rect[1] - rect[0];
        if size.max_element() > self.widest || !self.add_leaf(rect, lists) {
            let axis = usize::from(size.y > size.x);
            let middle = metres(snap(rect[0].midpoint(rect[1])))[axis];
            for end in [1, 0] {
                let mut half = rect;
                half[end][axis] = middle;
                self.descend(half, lists);
            }
        }
        let (leaves, after) =
            (first_leaf..self.cells.leaves.len() as u32, self.cells.branches.len() as u32);
        self.cells.branches[branch] = Branch { rect, leaves, after };
    }

    /// Copies the items of `from` that are near `rect` to `to` onwards, and gives where they end.
    #[inline]
    fn sift(
        &mut self,
        from: Range<usize>,
        to: usize,
        rect @ [low, high]: Rect,
        storeys: u64,
        is_near: impl Fn(u32) -> bool,
    ) -> usize {
        if self.stack.len() <= to + from.len() {
            self.stack.resize(to + from.len() + 1, Item::default());
        }
        let (earlier, room) = self.stack.split_at_mut(to);
        let limits = Limits::of(rect, 0.0);
        // A box says little of a face that is long and askew.
        let small = ((high - low).min_element() + 2.0 * self.halo) as f32;
        let mut count = 0;
        for item in &earlier[from] {
            let mut is_kept = item.is_within(limits, storeys);
            if is_kept & ((item.high[0] - item.low[0]).min(item.high[1] - item.low[1]) > small) {
                is_kept = is_near(item.index);
            }
            room[count] = *item;
            count += usize::from(is_kept);
        }
        to + count
    }

    /// Makes a cell a leaf, unless it is too involved.
    fn add_leaf(&mut self, rect: Rect, lists: Lists) -> bool {
        let contents = Contents {
            rect,
            footings: &self.stack[lists.footings..lists.others],
            others: &self.stack[lists.others..lists.rims],
            rims: &self.stack[lists.rims..lists.end],
        };
        let Outcome::Floors(floors) = self.column.resolve(contents, self.cells.leaves.len() as u32)
        else {
            return false;
        };
        if !floors.is_empty() {
            let Cells { leaves, listed, .. } = &mut self.cells;
            let footings = listed.len()..listed.len() + contents.footings.len();
            listed.extend(contents.footings.iter().map(|item| item.index));
            leaves.push(Leaf { rect, floors, footings });
        }
        true
    }
}

impl Cells {
    /// Visits each leaf that touches `rect`.
    #[inline]
    pub(super) fn for_each_leaf(&self, rect: Rect, mut visit: impl FnMut(u32)) {
        let mut next = 0;
        while let Some(branch) = self.branches.get(next) {
            next += 1;
            if branch.leaves.is_empty() || !overlaps(branch.rect, rect) {
                next = branch.after as usize;
            } else if branch.after as usize == next {
                visit(branch.leaves.start);
            }
        }
    }

    /// A leaf that `at` is in.
    pub(super) fn leaf_at(&self, at: DVec2) -> Option<&Leaf> {
        let mut found = None;
        self.for_each_leaf([at; 2], |leaf| found = Some(&self.leaves[leaf as usize]));
        found
    }

    pub(super) fn footings_of(&self, leaf: &Leaf) -> &[u32] {
        &self.listed[leaf.footings.clone()]
    }
}
