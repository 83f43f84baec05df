//! The heights of a tile: the triangles that its regions lie on. The sizes of a navmesh share those, and each
//! keeps only its own sheet of each.

use std::borrow::Cow;
use std::hash::Hash;
use std::sync::Arc;

use arrayvec::ArrayVec;
use glam::{DVec2, DVec3, UVec2, Vec3, Vec3Swizzles};
use rustc_hash::FxHashMap;

use super::{TileBuilder, TileKey};
use crate::geometry::convex::{self, HalfPlane, Piece};
use crate::geometry::{Grid, Plane, Rect, edges, rect_around};

/// How far beside its triangles, in metres, a sheet still has a height.
const REACH: f64 = 0.05;
/// Rounding leaves cracks of up to this many metres at T-junctions, and no height is taken through one.
const CRACK: f64 = 2e-5;
/// A foot sinks into a groove that is no deeper than this many metres.
const SHALLOW: f64 = 0.02;
/// In place of the sheet of a triangle that only other sizes stand on.
const UNUSED: u32 = u32::MAX;

/// A triangle of one sheet, with its inside on the left in plan.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Triangle {
    pub(crate) corners: [DVec3; 3],
    pub(crate) sheet: u32,
}

/// A [`Triangle`] within one cell in plan, in metres from its tile's corner.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct CellTriangle {
    pub(crate) corners: [Vec3; 3],
    pub(crate) sheet: u32,
    pub(crate) cell: u32,
}

/// Within a sheet no two floors are above each other, so a sheet and a point in plan give one height.
#[derive(Clone, Debug)]
pub(crate) enum Surface {
    /// A level's triangles, of any size.
    Loose(Loose),
    Cells(Cells),
}

#[derive(Clone, Debug)]
pub(crate) struct Loose {
    triangles: Arc<[[DVec3; 3]]>,
    sheets: Box<[u32]>,
    /// Their boxes, grown by the longest stride.
    grid: Arc<Grid>,
    stride: f64,
    /// The tangent of the steepest slope.
    gradient: f64,
}

/// A world's triangles, each within one cell in plan. There are many, so they are kept small.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cells {
    corner: DVec3,
    cell_size: f64,
    side: usize,
    /// Where each cell's triangles start, and then their total.
    starts: Arc<[u32]>,
    triangles: Arc<[[Vec3; 3]]>,
    sheets: Box<[u32]>,
}

/// The triangles of several sizes, once each, and each size's sheet for each.
struct Pool<'a, T: Copy> {
    triangles: Cow<'a, [T]>,
    sheets: Vec<Vec<u32>>,
}

impl<'a, T: Copy> Pool<'a, T> {
    fn of<K: Hash + Eq>(
        lists: &'a [Vec<T>],
        sheet: impl Fn(&T) -> u32,
        key: impl Fn(&T) -> K,
    ) -> Self {
        if let [only] = lists {
            return Self { triangles: only.into(), sheets: vec![only.iter().map(sheet).collect()] };
        }
        let mut places = FxHashMap::with_capacity_and_hasher(lists[0].len(), Default::default());
        let (mut triangles, mut all) = (Vec::new(), Vec::new());
        for list in lists {
            let mut sheets = vec![UNUSED; triangles.len()];
            for triangle in list {
                // One that is in two sheets of a size is listed twice.
                match sheets.get_mut(*places.entry(key(triangle)).or_insert(triangles.len())) {
                    Some(own @ &mut UNUSED) => *own = sheet(triangle),
                    _ => {
                        triangles.push(*triangle);
                        sheets.push(sheet(triangle));
                    }
                }
            }
            all.push(sheets);
        }
        all.iter_mut().for_each(|sheets| sheets.resize(triangles.len(), UNUSED));
        Self { triangles: triangles.into(), sheets: all }
    }
}

impl Cells {
    /// The top of `sheet` right over `at`, unless that is on the edge of a cell. Paths ask this every few centimetres.
    #[inline]
    fn height(&self, sheet: u32, at: DVec2) -> Option<f64> {
        let (at, mut top) = (at - self.corner.xz(), f64::NEG_INFINITY);
        let [cell, beyond] = [-1e-5, 1e-5].map(|slack| {
            (at / self.cell_size + slack).as_uvec2().min(UVec2::splat(self.side as u32 - 1))
        });
        if cell != beyond {
            return None;
        }
        let cell = cell.x as usize + self.side * cell.y as usize;
        let listed = self.starts[cell] as usize..self.starts[cell + 1] as usize;
        for (&[a, b, c], &own_sheet) in
            self.triangles[listed.clone()].iter().zip(&self.sheets[listed])
        {
            let [p, q, r] =
                [a.xz().as_dvec2() - at, b.xz().as_dvec2() - at, c.xz().as_dvec2() - at];
            let shares = DVec3::new(q.perp_dot(r), r.perp_dot(p), p.perp_dot(q));
            let height = shares.dot(Vec3::new(a.y, b.y, c.y).as_dvec3()) / shares.element_sum();
            let counts = (own_sheet == sheet)
                & (shares.x >= 0.0)
                & (shares.y >= 0.0)
                & (shares.z >= 0.0)
                & (height > top);
            top = std::hint::select_unpredictable(counts, height, top);
        }
        top.is_finite().then_some(self.corner.y + top)
    }

    #[inline]
    fn widen(&self, index: usize) -> [DVec3; 3] {
        self.triangles[index].map(|point| self.corner + point.as_dvec3())
    }
}

impl Loose {
    /// The height of a foot over ground at height `y`, which it does not reach in a narrow gap: one with
    /// steeply higher floor on opposite sides, less than a stride apart.
    fn over_gaps(&self, sheet: u32, at: DVec2, y: f64) -> f64 {
        let (mut brinks, mut height) = (ArrayVec::<DVec3, 16>::new(), y);
        self.grid.for_each_near([at; 2], |index| {
            let corners = self.triangles[index];
            if self.sheets[index] != sheet
                || corners.iter().all(|corner| corner.y < height + SHALLOW)
            {
                return;
            }
            let nearest = convex::nearest(&corners.map(DVec3::xz), at);
            let (offset, top) = (nearest - at, Plane::of(corners).height(nearest));
            if offset.length() < self.stride && top > y + SHALLOW + offset.length() * self.gradient
            {
                for other in &brinks {
                    if offset.dot(other.xz()) < -0.5 * offset.length() * other.xz().length()
                        && offset.distance(other.xz()) < self.stride
                    {
                        height = height.max(top.min(other.y));
                    }
                }
                // Sixteen are enough to have met both sides.
                let _ = brinks.try_push(DVec3::new(offset.x, top, offset.y));
            }
        });
        height
    }
}

impl Surface {
    /// One for each of a builder's sizes, from the triangles of each that are over a tile.
    pub(crate) fn loose(lists: &[Vec<Triangle>], builder: &TileBuilder, key: TileKey) -> Vec<Self> {
        let bits = |triangle: &Triangle| {
            triangle.corners.map(|corner| corner.to_array().map(f64::to_bits))
        };
        let (pool, sizes) = (Pool::of(lists, |triangle| triangle.sheet, bits), builder.each_size());
        let triangles: Arc<[[DVec3; 3]]> =
            pool.triangles.iter().map(|triangle| triangle.corners).collect();
        // A region reaches over gaps, which have no triangle.
        let reach = REACH + sizes.iter().map(|size| size.settings.foot_width()).fold(0.0, f64::max);
        let [low, high] = builder.rect(key);
        let rect = |corners: &[DVec3; 3]| {
            rect_around(corners.map(|corner| corner.xz().clamp(low, high)), reach)
        };
        let grid = Arc::new(Grid::new(triangles.iter().map(rect)));
        let surface = |(TileBuilder { settings, .. }, sheets): (TileBuilder, Vec<u32>)| {
            Self::Loose(Loose {
                triangles: triangles.clone(),
                sheets: sheets.into(),
                grid: grid.clone(),
                stride: settings.foot_width(),
                gradient: settings.slope.to_radians().tan(),
            })
        };
        sizes.into_iter().zip(pool.sheets).map(surface).collect()
    }

    /// One for each size, from the triangles of each in a square of `side` cells.
    pub(crate) fn cells(
        lists: &[Vec<CellTriangle>],
        corner: DVec3,
        cell_size: f64,
        side: usize,
    ) -> Vec<Self> {
        let bits = |triangle: &CellTriangle| {
            (triangle.cell, triangle.corners.map(|corner| corner.to_array().map(f32::to_bits)))
        };
        let pool = Pool::of(lists, |triangle| triangle.sheet, bits);
        let (mut starts, mut order) = (vec![0; side * side + 1], vec![0; pool.triangles.len()]);
        pool.triangles.iter().for_each(|triangle| starts[triangle.cell as usize] += 1);
        (1..starts.len()).for_each(|cell| starts[cell] += starts[cell - 1]);
        for (index, triangle) in pool.triangles.iter().enumerate() {
            starts[triangle.cell as usize] -= 1;
            order[starts[triangle.cell as usize] as usize] = index;
        }
        let starts: Arc<[u32]> = starts.into();
        let triangles: Arc<[[Vec3; 3]]> =
            order.iter().map(|&index| pool.triangles[index].corners).collect();
        let surface = |sheets: &Vec<u32>| {
            let sheets = order.iter().map(|&index| sheets[index]).collect();
            Self::Cells(Cells {
                corner,
                cell_size,
                side,
                starts: starts.clone(),
                triangles: triangles.clone(),
                sheets,
            })
        };
        pool.sheets.iter().map(surface).collect()
    }

    /// The size of its smallest features, in metres, if they have one.
    pub(crate) fn grain(&self) -> Option<f64> {
        match self {
            Self::Loose(..) => None,
            Self::Cells(cells) => Some(cells.cell_size),
        }
    }

    pub(crate) fn triangles(&self) -> impl Iterator<Item = Triangle> {
        let (Self::Loose(Loose { sheets, .. }) | Self::Cells(Cells { sheets, .. })) = self;
        sheets.iter().enumerate().filter(|(_, sheet)| **sheet != UNUSED).map(
            move |(index, &sheet)| {
                let corners = match self {
                    Self::Loose(loose) => loose.triangles[index],
                    Self::Cells(cells) => cells.widen(index),
                };
                Triangle { corners, sheet }
            },
        )
    }

    /// Visits at least those of a sheet's triangles that touch `rect`, until `visit` says to stop.
    #[inline]
    pub(crate) fn for_each_near(
        &self,
        sheet: u32,
        rect: Rect,
        mut visit: impl FnMut([DVec3; 3]) -> bool,
    ) {
        match self {
            Self::Loose(Loose { triangles, sheets, grid, .. }) => {
                grid.for_each_near_while(rect, |index| {
                    sheets[index] != sheet || visit(triangles[index])
                });
            }
            Self::Cells(cells) => {
                let last = UVec2::splat(cells.side as u32 - 1);
                let [low, high] = rect
                    .map(|at| ((at - cells.corner.xz()) / cells.cell_size).as_uvec2().min(last));
                (low.y..=high.y).all(|row| {
                    let [from, to] = [low.x, high.x + 1].map(|column| {
                        cells.starts[row as usize * cells.side + column as usize] as usize
                    });
                    (from..to)
                        .all(|index| cells.sheets[index] != sheet || visit(cells.widen(index)))
                });
            }
        }
    }

    /// The top of `sheet` over `at`, or just beside it if there is none right there.
    pub(crate) fn height(&self, sheet: u32, at: DVec2) -> Option<f64> {
        if let Self::Cells(cells) = self
            && let Some(height) = cells.height(sheet, at)
        {
            return Some(height);
        }
        // A cell's triangles are listed only in it, and their corners have been rounded.
        let (slack, reach) = match self {
            Self::Loose(..) => (0.0, 0.0),
            Self::Cells(cells) => (1e-5 * cells.cell_size, REACH),
        };
        let (mut top, mut best) = (None::<f64>, None);
        self.for_each_near(sheet, rect_around([at], slack), |corners| {
            let plan = corners.map(DVec3::xz);
            let nearest = if slack > 0.0 {
                Some(convex::nearest(&plan, at))
            } else {
                let is_inside = |(a, b): (DVec2, DVec2)| {
                    let depth = (b - a).perp_dot(at - a);
                    depth >= 0.0 || depth * depth <= CRACK * CRACK * a.distance_squared(b)
                };
                edges(&plan).all(is_inside).then_some(at)
            };
            if let Some(nearest) =
                nearest.filter(|nearest| nearest.distance_squared(at) <= slack * slack)
            {
                let height = Plane::of(corners).height(nearest);
                top = Some(top.map_or(height, |top| top.max(height)));
            }
            true
        });
        if let (Self::Loose(loose), Some(top)) = (self, top) {
            return Some(loose.over_gaps(sheet, at, top));
        }
        top.or_else(|| {
            self.for_each_near(sheet, rect_around([at], reach), |corners| {
                rank(corners, at, &mut best)
            });
            best.map(|best| best.height)
        })
    }

    /// [`height`](Self::height), however far away the sheet is.
    #[cold]
    pub(crate) fn nearest_height(&self, sheet: u32, at: DVec2) -> f64 {
        let mut best = None;
        self.triangles()
            .filter(|triangle| triangle.sheet == sheet)
            .all(|triangle| rank(triangle.corners, at, &mut best));
        best.map_or(0.0, |best| best.height)
    }

    /// Visits the part of each of `sheet`'s triangles that is over a convex polygon.
    pub(crate) fn for_each_piece(
        &self,
        sheet: u32,
        polygon: &[DVec2],
        mut visit: impl FnMut(&Piece),
    ) {
        let sides: Vec<HalfPlane> = edges(polygon).map(|(a, b)| HalfPlane::left_of(a, b)).collect();
        self.for_each_near(sheet, rect_around(polygon.iter().copied(), 0.0), |corners| {
            let mut piece: Piece = corners.into_iter().collect();
            convex::cut_to(&mut piece, &sides, 0.0);
            if piece.len() > 2 {
                visit(&piece);
            }
            true
        });
    }

    /// The plane of `sheet` over a convex polygon, if it has only one there.
    pub(crate) fn plane_under(&self, sheet: u32, polygon: &[DVec2]) -> Option<Plane> {
        let (mut first, mut is_flat) = (None::<Plane>, true);
        self.for_each_near(sheet, rect_around(polygon.iter().copied(), 0.0), |corners| {
            let plane = *first.get_or_insert_with(|| Plane::of(corners));
            is_flat =
                corners.iter().all(|corner| (plane.height(corner.xz()) - corner.y).abs() < 1e-4);
            is_flat
        });
        first.filter(|_| is_flat)
    }
}

/// Orders triangles by how near they are to a point, and then by their height there.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Rank {
    nearness: f64,
    height: f64,
}

/// Makes a triangle the `best` if it ranks higher at `at`. Always true.
#[inline]
fn rank(corners: [DVec3; 3], at: DVec2, best: &mut Option<Rank>) -> bool {
    let nearest = convex::nearest(&corners.map(DVec3::xz), at);
    let rank = Rank {
        nearness: -nearest.distance_squared(at),
        height: Plane::of(corners).height(nearest),
    };
    *best = best.filter(|&best| best >= rank).or(Some(rank));
    true
}
