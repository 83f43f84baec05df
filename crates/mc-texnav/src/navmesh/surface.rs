//! The heights of a tile: the triangles that its regions lie on. The sizes of a navmesh share those, and each
//! keeps only its own sheet of each.

use std::borrow::Cow;
use std::hash::Hash;
use std::sync::Arc;

use arrayvec::ArrayVec;
use glam::{DVec2, DVec3, Vec3Swizzles};
use rustc_hash::FxHashMap;

use super::cells::{CellTriangle, Cells, Packer, Square};
use super::{TileBuilder, TileKey};
use crate::geometry::convex::{self, HalfPlane, Piece};
use crate::geometry::{Grid, Plane, Rect, edges, rect_around};

/// How far beside its triangles, in metres, a sheet still has a height.
const REACH: f64 = 0.05;
/// Rounding leaves cracks of up to this many metres at T-junctions, and no height is taken through one.
const CRACK: f64 = 2e-5;
/// A foot sinks into a groove that is no deeper than this many metres.
const SHALLOW: f64 = 0.02;
/// Beside a cell's edge by no more than this share of it, the triangles of both cells count.
const SLACK: f64 = 1e-5;

/// A triangle of one sheet, with its inside on the left in plan.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Triangle {
    pub(crate) corners: [DVec3; 3],
    pub(crate) sheet: u32,
}

/// Within a sheet no two floors are above each other, so a sheet and a point in plan give one height.
#[derive(Clone, Debug)]
pub(crate) enum Surface {
    /// A level's triangles, of any size.
    Loose(Box<Loose>),
    Cells(Cells),
}

#[derive(Clone, Debug)]
pub(crate) struct Loose {
    triangles: Arc<[[DVec3; 3]]>,
    /// With none, only other sizes stand on it.
    sheets: Box<[Option<u32>]>,
    /// Their boxes, grown by the longest stride.
    grid: Arc<Grid>,
    stride: f64,
    /// The tangent of the steepest slope.
    gradient: f64,
}

/// The triangles of several sizes, once each, and each size's sheet for each.
struct Pool<'a, T: Copy> {
    triangles: Cow<'a, [T]>,
    sheets: Vec<Vec<Option<u32>>>,
}

impl<'a, T: Copy> Pool<'a, T> {
    fn of<K: Hash + Eq>(
        lists: &'a [Vec<T>],
        sheet: impl Fn(&T) -> u32,
        key: impl Fn(&T) -> K,
    ) -> Self {
        if let [only] = lists {
            return Self {
                triangles: only.into(),
                sheets: vec![only.iter().map(sheet).map(Some).collect()],
            };
        }
        let mut places = FxHashMap::with_capacity_and_hasher(lists[0].len(), Default::default());
        let (mut triangles, mut all) = (Vec::new(), Vec::new());
        for list in lists {
            let mut sheets = vec![None; triangles.len()];
            for triangle in list {
                // One that is in two sheets of a size is listed twice.
                match sheets.get_mut(*places.entry(key(triangle)).or_insert(triangles.len())) {
                    Some(own @ None) => *own = Some(sheet(triangle)),
                    _ => {
                        triangles.push(*triangle);
                        sheets.push(Some(sheet(triangle)));
                    }
                }
            }
            all.push(sheets);
        }
        all.iter_mut().for_each(|sheets| sheets.resize(triangles.len(), None));
        Self { triangles: triangles.into(), sheets: all }
    }
}

impl Loose {
    /// The height of a foot over ground at height `y`, which it does not reach in a narrow gap: one with
    /// steeply higher floor on opposite sides, less than a stride apart.
    fn over_gaps(&self, sheet: u32, at: DVec2, y: f64) -> f64 {
        let (mut brinks, mut height) = (ArrayVec::<DVec3, 16>::new(), y);
        self.grid.for_each_near([at; 2], |index| {
            let corners = self.triangles[index];
            if self.sheets[index] != Some(sheet)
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
        let surface = |(TileBuilder { settings, .. }, sheets): (TileBuilder, Vec<Option<u32>>)| {
            Self::Loose(Box::new(Loose {
                triangles: triangles.clone(),
                sheets: sheets.into(),
                grid: grid.clone(),
                stride: settings.foot_width(),
                gradient: settings.slope.to_radians().tan(),
            }))
        };
        sizes.into_iter().zip(pool.sheets).map(surface).collect()
    }

    /// One for each size, from the triangles of each. `place` gives a vertex in cells, from the square's corner in plan.
    pub(crate) fn cells(
        lists: &[Vec<CellTriangle>],
        square: Square,
        packer: &mut Packer,
        place: impl Fn(u32) -> DVec3,
    ) -> impl Iterator<Item = Self> {
        let pool = Pool::of(lists, |triangle| triangle.sheet, |triangle| triangle.corners);
        packer.pack(square, &pool.triangles, &pool.sheets, place).into_iter().map(Self::Cells)
    }

    /// About the memory that it holds.
    pub(crate) fn bytes(&self) -> usize {
        match self {
            Self::Loose(loose) => {
                size_of::<Loose>() + loose.triangles.len() * size_of::<(Triangle, Rect)>()
            }
            Self::Cells(cells) => cells.bytes(),
        }
    }

    /// A box around it, if one is at hand.
    pub(crate) fn extent(&self) -> Option<[DVec3; 2]> {
        match self {
            Self::Loose(_) => None,
            Self::Cells(cells) => Some(cells.extent()),
        }
    }

    /// The size of its smallest features, in metres, if they have one.
    pub(crate) fn grain(&self) -> Option<f64> {
        match self {
            Self::Loose(..) => None,
            Self::Cells(cells) => Some(cells.cell_size()),
        }
    }

    pub(crate) fn triangles(&self) -> impl Iterator<Item = Triangle> {
        let (loose, cells) = match self {
            Self::Loose(loose) => (Some(loose), None),
            Self::Cells(cells) => (None, Some(cells)),
        };
        let loose = loose.into_iter().flat_map(|loose| loose.triangles.iter().zip(&loose.sheets));
        let loose = loose.filter_map(|(&corners, &sheet)| Some((corners, sheet?)));
        let all = loose.chain(cells.into_iter().flat_map(Cells::triangles));
        all.map(|(corners, sheet)| Triangle { corners, sheet })
    }

    /// Whether it gives the heights that `other` does, as far as can be told without asking for them.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Cells(own), Self::Cells(other)) => own == other,
            _ => self.triangles().eq(other.triangles()),
        }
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
            Self::Loose(loose) => loose.grid.for_each_near_while(rect, |index| {
                loose.sheets[index] != Some(sheet) || visit(loose.triangles[index])
            }),
            Self::Cells(cells) => cells.for_each_near(sheet, rect, visit),
        }
    }

    /// The top of `sheet` over `at`, or just beside it if there is none right there.
    pub(crate) fn height(&self, sheet: u32, at: DVec2) -> Option<f64> {
        if let Self::Cells(cells) = self
            && let Some(height) = cells.height(sheet, at, SLACK)
        {
            return Some(height);
        }
        // A cell's triangles are listed only in it.
        let (slack, reach) = match self {
            Self::Loose(..) => (0.0, 0.0),
            Self::Cells(cells) => (SLACK * cells.cell_size(), REACH),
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
