//! A tile's share of a world's triangles. They are most of a live navmesh's memory, so they are packed.
//!
//! Marching cubes puts each vertex on an edge of the lattice, a multiple of 2⁻¹⁶ of the way along, and each
//! triangle within one cell. So a vertex is kept exactly as its edge and that fraction, and a triangle as three
//! short numbers, in the order of the cells in plan.

use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::Arc;

use glam::{DVec2, DVec3, IVec2, UVec2, Vec3Swizzles};

use super::numbers::Numbers;
use crate::geometry::Rect;

/// The parts of a cell that a vertex's place is counted in.
const PARTS: f64 = 65536.0;

/// A triangle that a sheet stands on, with its inside on the left in plan.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CellTriangle {
    /// The numbers of its vertices, the same for every size.
    pub(crate) corners: [u32; 3],
    pub(crate) sheet: u32,
    /// The cell of the tile that it is over, x fastest.
    pub(crate) cell: u32,
}

/// The square of cells that a tile is.
#[derive(Clone, Copy)]
pub(crate) struct Square {
    pub(crate) first: IVec2,
    pub(crate) side: u32,
    pub(crate) cell_size: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cells {
    triangles: Triangles,
    /// For each triangle, one more than its sheet, or 0 if only other sizes stand on it.
    sheets: Numbers,
    sheet_bytes: Box<[u8]>,
}

/// What the sizes of a navmesh share.
#[derive(Clone, Debug, PartialEq)]
struct Triangles {
    bytes: Arc<[u8]>,
    /// The sample that vertices are counted from, in cells.
    origin: DVec3,
    cell_size: f64,
    side: u32,
    /// The bits of an edge's x, and of its z.
    plan_bits: u32,
    /// Where each cell's triangles start, and then their total.
    starts: Numbers,
    /// Three vertices for each triangle.
    corners: Numbers,
    /// Each vertex's edge. From the lowest bit: whether it runs along x, whether along z, and its low end's x, z
    /// and y.
    edges: Numbers,
    fractions: Numbers,
}

/// Working memory for making [`Cells`].
#[derive(Default)]
pub(crate) struct Packer {
    starts: Vec<u32>,
    order: Vec<u32>,
    /// For each vertex that is given, its number in the tile plus one. All are 0 between calls.
    numbers: Vec<u32>,
    used: Vec<u32>,
    corners: Vec<u32>,
    places: Vec<[i64; 3]>,
    bytes: Vec<u8>,
}

impl Packer {
    /// One for each of `sheets`, which are those of `triangles` for each size, with `None` for no sheet. `place`
    /// gives a vertex in cells, from the square's corner in plan.
    pub(crate) fn pack(
        &mut self,
        square: Square,
        triangles: &[CellTriangle],
        sheets: &[Vec<Option<u32>>],
        place: impl Fn(u32) -> DVec3,
    ) -> Vec<Cells> {
        self.sort(square, triangles);
        self.number_vertices(triangles);
        self.places.clear();
        let nearest = |cells: f64| (cells * PARTS + 0.5_f64.copysign(cells)) as i64;
        self.places.extend(self.used.iter().map(|&vertex| place(vertex).to_array().map(nearest)));
        let heights = self.places.iter().map(|place| place[1] >> 16);
        let (bottom, top) = (heights.clone().min().unwrap_or(0), heights.max().unwrap_or(0));

        let bits = square.side.ilog2() + 1;
        let code = |x: i64, z: i64, y: i64| (((y << bits | z) << bits | x) << 2) as u64;
        let edge = |&[x, y, z]: &[i64; 3]| {
            code(x >> 16, z >> 16, (y >> 16) - bottom)
                | u64::from(x as u16 != 0)
                | u64::from(z as u16 != 0) << 1
        };
        let wide = |&number: &u32| u64::from(number);
        let (bytes, fraction) =
            (&mut self.bytes, |&[x, y, z]: &[i64; 3]| u64::from((x | y | z) as u16));
        bytes.clear();
        let shared = Triangles {
            origin: DVec3::new(square.first.x.into(), bottom as f64, square.first.y.into()),
            cell_size: square.cell_size,
            side: square.side,
            plan_bits: bits,
            starts: Numbers::append(bytes, triangles.len() as u64, self.starts.iter().map(wide)),
            corners: Numbers::append(
                bytes,
                self.used.len().saturating_sub(1) as u64,
                self.corners.iter().map(wide),
            ),
            edges: Numbers::append(
                bytes,
                code(0, 0, top - bottom + 1) - 1,
                self.places.iter().map(edge),
            ),
            fractions: Numbers::append(bytes, u16::MAX.into(), self.places.iter().map(fraction)),
            bytes: bytes[..].into(),
        };
        let cells = |sheets: &Vec<Option<u32>>| {
            let code = |sheet: Option<u32>| sheet.map_or(0, |sheet| u64::from(sheet) + 1);
            let largest = code(sheets.iter().copied().max().flatten());
            let codes = self.order.iter().map(|&index| code(sheets[index as usize]));
            self.bytes.clear();
            let sheets = Numbers::append(&mut self.bytes, largest, codes);
            Cells { triangles: shared.clone(), sheets, sheet_bytes: self.bytes[..].into() }
        };
        sheets.iter().map(cells).collect()
    }

    /// A counting sort by cell.
    fn sort(&mut self, square: Square, triangles: &[CellTriangle]) {
        let Self { starts, order, .. } = self;
        starts.clear();
        starts.resize(square.side.pow(2) as usize + 1, 0);
        order.resize(triangles.len(), 0);
        triangles.iter().for_each(|triangle| starts[triangle.cell as usize] += 1);
        (1..starts.len()).for_each(|cell| starts[cell] += starts[cell - 1]);
        for (index, triangle) in (0..).zip(triangles) {
            starts[triangle.cell as usize] -= 1;
            order[starts[triangle.cell as usize] as usize] = index;
        }
    }

    /// In the order of their first use, so that a tile comes out the same from any window.
    fn number_vertices(&mut self, triangles: &[CellTriangle]) {
        let Self { order, numbers, used, corners, .. } = self;
        let last = triangles.iter().flat_map(|triangle| triangle.corners).max();
        numbers.resize(numbers.len().max(last.map_or(0, |last| last as usize + 1)), 0);
        corners.clear();
        corners.extend(order.iter().flat_map(|&index| triangles[index as usize].corners));
        used.resize(corners.len(), 0);
        let mut count = 0;
        for corner in corners {
            let number = &mut numbers[*corner as usize];
            used[count as usize] = *corner;
            count += u32::from(*number == 0);
            *number = select_unpredictable(*number == 0, count, *number);
            *corner = *number - 1;
        }
        used.truncate(count as usize);
        used.iter().for_each(|&vertex| numbers[vertex as usize] = 0);
    }
}

impl Triangles {
    /// A vertex, in cells from the origin.
    #[inline(always)]
    fn corner(&self, corner: usize) -> DVec3 {
        let (vertex, bits) = (self.corners.get(&self.bytes, corner) as usize, self.plan_bits);
        let (edge, along) = (
            self.edges.get(&self.bytes, vertex) as i64,
            self.fractions.get(&self.bytes, vertex) as i64,
        );
        let (along_x, along_z, mask) = (along * (edge & 1), along * (edge >> 1 & 1), !(-1 << bits));
        let x = (edge >> 2 & mask) << 16 | along_x;
        let z = (edge >> (2 + bits) & mask) << 16 | along_z;
        let y = edge >> (2 + 2 * bits) << 16 | (along - along_x - along_z);
        DVec3::new(x as f64, y as f64, z as f64) * (1.0 / PARTS)
    }

    #[inline(always)]
    fn get(&self, index: usize) -> [DVec3; 3] {
        [self.corner(3 * index), self.corner(3 * index + 1), self.corner(3 * index + 2)]
    }

    /// Those over some cells of one row.
    #[inline]
    fn over(&self, first: UVec2, last_x: u32) -> Range<usize> {
        let start =
            |x: u32| self.starts.get(&self.bytes, (x + self.side * first.y) as usize) as usize;
        start(first.x)..start(last_x + 1)
    }

    /// A point of the plan, in cells from the origin.
    #[inline]
    fn local(&self, at: DVec2) -> DVec2 {
        at / self.cell_size - self.origin.xz()
    }

    #[inline]
    fn cell_at(&self, local: DVec2) -> UVec2 {
        local.as_uvec2().min(UVec2::splat(self.side - 1))
    }

    #[inline]
    fn in_metres(&self, index: usize) -> [DVec3; 3] {
        self.get(index).map(|corner| (self.origin + corner) * self.cell_size)
    }
}

impl Cells {
    pub(super) fn bytes(&self) -> usize {
        self.triangles.bytes.len() + self.sheet_bytes.len()
    }

    /// A box around all its triangles, in metres.
    pub(super) fn extent(&self) -> [DVec3; 2] {
        let Triangles { origin, cell_size, side, plan_bits, edges, .. } = self.triangles;
        let height = (edges.limit() >> (2 + 2 * plan_bits)) + 1;
        [origin, origin + DVec3::splat(side.into()).with_y(height as f64)].map(|at| at * cell_size)
    }

    pub(super) fn cell_size(&self) -> f64 {
        self.triangles.cell_size
    }

    #[inline]
    fn has(&self, sheet: u32, index: usize) -> bool {
        self.sheets.get(&self.sheet_bytes, index) == u64::from(sheet) + 1
    }

    /// Each triangle with its sheet.
    pub(super) fn triangles(&self) -> impl Iterator<Item = ([DVec3; 3], u32)> {
        let last = self.triangles.side - 1;
        let count = self.triangles.over(UVec2::splat(last), last).end;
        (0..count).filter_map(|index| {
            let sheet = self.sheets.get(&self.sheet_bytes, index).checked_sub(1)?;
            Some((self.triangles.in_metres(index), sheet as u32))
        })
    }

    /// Visits the triangles of `sheet` in the cells that `rect` touches, until `visit` says to stop.
    #[inline]
    pub(super) fn for_each_near(
        &self,
        sheet: u32,
        rect: Rect,
        mut visit: impl FnMut([DVec3; 3]) -> bool,
    ) {
        let triangles = &self.triangles;
        let [low, high] = rect.map(|at| triangles.cell_at(triangles.local(at)));
        (low.y..high.y + 1).all(|row| {
            (triangles.over(low.with_y(row), high.x))
                .all(|index| !self.has(sheet, index) || visit(triangles.in_metres(index)))
        });
    }

    /// The top of `sheet` right over `at`, unless that is within `slack` cells of a cell's edge. Paths ask this
    /// every few centimetres.
    #[inline]
    pub(super) fn height(&self, sheet: u32, at: DVec2, slack: f64) -> Option<f64> {
        let triangles = &self.triangles;
        let (at, mut top) = (triangles.local(at), f64::NEG_INFINITY);
        let cell = triangles.cell_at(at - slack);
        if cell != triangles.cell_at(at + slack) {
            return None;
        }
        for index in triangles.over(cell, cell.x).filter(|&index| self.has(sheet, index)) {
            let [a, b, c] = triangles.get(index);
            let [p, q, r] = [a.xz() - at, b.xz() - at, c.xz() - at];
            let shares = DVec3::new(q.perp_dot(r), r.perp_dot(p), p.perp_dot(q));
            let height = shares.dot(DVec3::new(a.y, b.y, c.y)) / shares.element_sum();
            let counts = (shares.x >= 0.0) & (shares.y >= 0.0) & (shares.z >= 0.0) & (height > top);
            top = select_unpredictable(counts, height, top);
        }
        top.is_finite().then_some((triangles.origin.y + top) * triangles.cell_size)
    }
}
