//! The heights of a tile: the triangles that its regions lie on.

use arrayvec::ArrayVec;
use glam::{DVec2, DVec3, UVec2, Vec3, Vec3Swizzles};

use super::{TileBuilder, TileKey};
use crate::geometry::convex::{self, HalfPlane, Piece};
use crate::geometry::{Grid, Plane, Rect, edges, rect_around};

/// How far beside its triangles, in metres, a sheet still has a height.
const REACH: f64 = 0.05;
/// Rounding leaves cracks of up to this many metres at T-junctions, and no height is taken through one.
const CRACK: f64 = 2e-5;
/// A foot sinks into a groove that is no deeper than this many metres.
const SHALLOW: f64 = 0.02;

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
    triangles: Vec<Triangle>,
    /// Their boxes, grown by a stride.
    grid: Grid,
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
    starts: Vec<u32>,
    triangles: Vec<CellTriangle>,
}

impl Cells {
    /// Sorts triangles, each given with its cell's number, into a square of `side` cells.
    pub(crate) fn new(
        corner: DVec3,
        cell_size: f64,
        side: usize,
        unsorted: &[(u32, CellTriangle)],
    ) -> Self {
        let mut starts = vec![0; side * side + 1];
        unsorted.iter().for_each(|&(cell, _)| starts[cell as usize] += 1);
        (1..starts.len()).for_each(|cell| starts[cell] += starts[cell - 1]);
        let mut triangles = vec![Default::default(); unsorted.len()];
        for &(cell, triangle) in unsorted {
            starts[cell as usize] -= 1;
            triangles[starts[cell as usize] as usize] = triangle;
        }
        Self { corner, cell_size, side, starts, triangles }
    }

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
        for &CellTriangle { corners: [a, b, c], sheet: own_sheet } in
            &self.triangles[self.starts[cell] as usize..self.starts[cell + 1] as usize]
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
    fn widen(&self, &CellTriangle { corners, sheet }: &CellTriangle) -> Triangle {
        Triangle { corners: corners.map(|point| self.corner + point.as_dvec3()), sheet }
    }
}

impl Loose {
    /// The height of a foot over ground at height `y`, which it does not reach in a narrow gap: one with
    /// steeply higher floor on opposite sides, less than a stride apart.
    fn over_gaps(&self, sheet: u32, at: DVec2, y: f64) -> f64 {
        let (mut brinks, mut height) = (ArrayVec::<DVec3, 16>::new(), y);
        self.grid.for_each_near([at; 2], |index| {
            let Triangle { corners, sheet: own } = self.triangles[index];
            if own != sheet || corners.iter().all(|corner| corner.y < height + SHALLOW) {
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
    /// Indexes the part of `triangles` that is over a tile.
    pub(crate) fn new(triangles: Vec<Triangle>, builder: &TileBuilder, key: TileKey) -> Self {
        // A region reaches over gaps, which have no triangle.
        let ([low, high], reach) = (builder.rect(key), REACH + builder.settings.foot_width());
        let rect = |triangle: &Triangle| {
            rect_around(triangle.corners.map(|corner| corner.xz().clamp(low, high)), reach)
        };
        let grid = Grid::new(triangles.iter().map(rect));

        let (stride, gradient) =
            (builder.settings.foot_width(), builder.settings.slope.to_radians().tan());
        Self::Loose(Loose { triangles, grid, stride, gradient })
    }

    /// The size of its smallest features, in metres, if they have one.
    pub(crate) fn grain(&self) -> Option<f64> {
        match self {
            Self::Loose(..) => None,
            Self::Cells(cells) => Some(cells.cell_size),
        }
    }

    pub(crate) fn triangles(&self) -> Box<dyn Iterator<Item = Triangle> + '_> {
        match self {
            Self::Loose(Loose { triangles, .. }) => Box::new(triangles.iter().copied()),
            Self::Cells(cells) => {
                Box::new(cells.triangles.iter().map(|triangle| cells.widen(triangle)))
            }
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
            Self::Loose(Loose { triangles, grid, .. }) => {
                grid.for_each_near_while(rect, |index| {
                    triangles[index].sheet != sheet || visit(triangles[index].corners)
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
                    cells.triangles[from..to].iter().all(|triangle| {
                        triangle.sheet != sheet || visit(cells.widen(triangle).corners)
                    })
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
