//! The heights of a tile: the triangles that its regions lie on.

use glam::{DVec2, DVec3, Vec3Swizzles};

use crate::geometry::convex::{self, HalfPlane, Piece};
use crate::geometry::{Grid, Rect, edges, rect_around};

/// How far beside its triangles, in metres, a sheet still has a height.
const REACH: f64 = 0.05;

/// A plane as a height over the plan.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plane {
    through: DVec3,
    gradient: DVec2,
}

impl Plane {
    /// The plane of a triangle that is not vertical.
    pub(crate) fn of([a, b, c]: [DVec3; 3]) -> Self {
        let normal = (b - a).cross(c - a);
        Self {
            through: a,
            gradient: Some(-normal.xz() / normal.y)
                .filter(|gradient| gradient.is_finite())
                .unwrap_or_default(),
        }
    }

    #[inline]
    pub(crate) fn height(&self, at: DVec2) -> f64 {
        self.through.y + (at - self.through.xz()).dot(self.gradient)
    }
}

/// Triangles, each with its inside on the left in plan and the number of its sheet. Within a sheet
/// no two floors are above each other, so a sheet and a point in plan give one height.
#[derive(Clone, Debug, Default)]
pub(crate) struct Surface {
    pub(crate) triangles: Vec<([DVec3; 3], u32)>,
    grid: Grid,
}

impl Surface {
    /// Indexes the part of `triangles` that is over `window`.
    pub(crate) fn new(triangles: Vec<([DVec3; 3], u32)>, window: Rect) -> Self {
        let rect = |corners: [DVec3; 3]| {
            rect_around(corners.map(|corner| corner.xz().clamp(window[0], window[1])), REACH)
        };
        Self { grid: Grid::new(triangles.iter().map(|&(corners, _)| rect(corners))), triangles }
    }

    /// The top of `sheet` over `at`, or just beside it if there is none right there.
    pub(crate) fn height(&self, sheet: u32, at: DVec2) -> Option<f64> {
        let mut best = None;
        let mut top = None::<f64>;
        self.grid.for_each_near([at; 2], |index| {
            let (corners, own_sheet) = self.triangles[index];
            if own_sheet == sheet && convex::contains(&corners.map(DVec3::xz), at) {
                let height = Plane::of(corners).height(at);
                top = Some(top.map_or(height, |top| top.max(height)));
            }
        });
        top.or_else(|| {
            self.grid.for_each_near([at; 2], |index| self.rank(index, sheet, at, &mut best));
            best.map(|(_, height)| height)
        })
    }

    /// [`height`](Self::height), however far away the sheet is.
    #[cold]
    pub(crate) fn nearest_height(&self, sheet: u32, at: DVec2) -> f64 {
        let mut best = None;
        (0..self.triangles.len()).for_each(|index| self.rank(index, sheet, at, &mut best));
        best.map_or(0.0, |(_, height)| height)
    }

    /// Makes a triangle the `best` if it is nearer to `at`, or as near and higher.
    #[inline]
    fn rank(&self, index: usize, sheet: u32, at: DVec2, best: &mut Option<(f64, f64)>) {
        let (corners, own_sheet) = &self.triangles[index];
        if *own_sheet == sheet {
            let nearest = convex::nearest(&corners.map(DVec3::xz), at);
            let rank = (-nearest.distance_squared(at), Plane::of(*corners).height(nearest));
            *best = best.filter(|&best| best >= rank).or(Some(rank));
        }
    }

    /// Visits the part of each of `sheet`'s triangles that is over a convex polygon.
    pub(crate) fn for_each_piece(
        &self,
        sheet: u32,
        polygon: &[DVec2],
        mut visit: impl FnMut(&Piece),
    ) {
        let sides: Vec<HalfPlane> = edges(polygon).map(|(a, b)| HalfPlane::left_of(a, b)).collect();
        self.grid.for_each_near(rect_around(polygon.iter().copied(), 0.0), |index| {
            let (corners, own_sheet) = self.triangles[index];
            if own_sheet == sheet {
                let mut piece: Piece = corners.into_iter().collect();
                convex::cut_to(&mut piece, &sides, 0.0);
                if piece.len() > 2 {
                    visit(&piece);
                }
            }
        });
    }

    /// The plane of `sheet` over a convex polygon, if it has only one there.
    pub(crate) fn plane_under(&self, sheet: u32, polygon: &[DVec2]) -> Option<Plane> {
        let (mut first, mut is_flat) = (None::<Plane>, true);
        self.grid.for_each_near(rect_around(polygon.iter().copied(), 0.0), |index| {
            let (corners, own_sheet) = self.triangles[index];
            if own_sheet == sheet && is_flat {
                let plane = *first.get_or_insert_with(|| Plane::of(corners));
                is_flat = corners
                    .iter()
                    .all(|corner| (plane.height(corner.xz()) - corner.y).abs() < 1e-4);
            }
        });
        first.filter(|_| is_flat)
    }
}
