//! A shape cut into upright square columns. Triangles are clipped, not sampled, so none is too thin.

use arrayvec::ArrayVec;
use mc_texnav::glam::{DVec2, DVec3, IVec2, Vec3Swizzles};

use crate::shape::{Shape, normal};

/// A list for each column.
pub(crate) struct Grid<T> {
    size: IVec2,
    lists: Vec<Vec<T>>,
}

impl<T> Grid<T> {
    fn index(&self, column: IVec2) -> usize {
        (column.y * self.size.x + column.x) as usize
    }

    /// Empty beyond the grid.
    pub(crate) fn at(&self, column: IVec2) -> &[T] {
        let is_inside =
            (0..self.size.x).contains(&column.x) && (0..self.size.y).contains(&column.y);
        if is_inside { &self.lists[self.index(column)] } else { &[] }
    }

    pub(crate) fn map<U>(&self, mut list: impl FnMut(IVec2, &[T]) -> Vec<U>) -> Grid<U> {
        let columns =
            (0..self.size.y).flat_map(|z| (0..self.size.x).map(move |x| IVec2::new(x, z)));
        Grid { size: self.size, lists: columns.map(|at| list(at, self.at(at))).collect() }
    }
}

/// What a column holds of one triangle.
#[derive(Clone, Copy)]
pub(crate) struct Piece {
    pub(crate) low: f64,
    pub(crate) high: f64,
    pub(crate) normal: DVec3,
    /// Whether it faces up, and is inside no solid.
    pub(crate) is_exposed: bool,
}

pub(crate) struct Columns {
    origin: DVec2,
    /// The side of a column.
    pub(crate) cell: f64,
    pub(crate) pieces: Grid<Piece>,
}

impl Columns {
    /// Leaves `border` empty on every side.
    pub(crate) fn new(shape: &Shape, cell: f64, border: f64) -> Self {
        let corners = || shape.triangles.iter().flatten().map(|corner| corner.xz());
        // The odd fraction keeps faces at round positions off the sides of columns.
        let origin = corners().fold(DVec2::INFINITY, DVec2::min) - border - 0.371 * cell;
        let far = corners().fold(DVec2::NEG_INFINITY, DVec2::max) + border;
        let size = ((far - origin) / cell).ceil().as_ivec2();
        let mut pieces = Grid { size, lists: vec![Vec::new(); size.element_product() as usize] };
        for &triangle in &shape.triangles {
            let normal = normal(triangle);
            let in_cells = triangle.map(|at| at.with_xz((at.xz() - origin) / cell));
            for (z, strip) in slices(Polygon::from_iter(in_cells), 2) {
                for (x, polygon) in slices(strip, 0) {
                    let centre = polygon.iter().sum::<DVec3>() / polygon.len() as f64;
                    let just_above = centre.with_xz(origin + centre.xz() * cell) + 1e-6 * DVec3::Y;
                    let index = pieces.index(IVec2::new(x, z));
                    pieces.lists[index].push(Piece {
                        low: polygon.iter().map(|at| at.y).fold(f64::INFINITY, f64::min),
                        high: polygon.iter().map(|at| at.y).fold(f64::NEG_INFINITY, f64::max),
                        normal,
                        is_exposed: normal.y > 1e-6 && !shape.is_in_solid(just_above),
                    });
                }
            }
        }
        Self { origin, cell, pieces }
    }

    pub(crate) fn under(&self, at: DVec2) -> IVec2 {
        ((at - self.origin) / self.cell).floor().as_ivec2()
    }

    pub(crate) fn centre(&self, column: IVec2) -> DVec2 {
        self.origin + (column.as_dvec2() + 0.5) * self.cell
    }

    /// The offsets of the columns that a disc covers.
    pub(crate) fn disc(&self, radius: f64) -> Vec<IVec2> {
        let reach = (radius / self.cell) as i32;
        (-reach..=reach)
            .flat_map(|z| (-reach..=reach).map(move |x| IVec2::new(x, z)))
            .filter(|offset| offset.as_dvec2().length() * self.cell <= radius)
            .collect()
    }
}

type Polygon = ArrayVec<DVec3, 12>;

/// The parts of a convex polygon between whole numbers along an axis.
fn slices(polygon: Polygon, axis: usize) -> impl Iterator<Item = (i32, Polygon)> {
    let numbers = || polygon.iter().map(|at| at[axis].floor() as i32);
    (numbers().min().unwrap()..=numbers().max().unwrap()).filter_map(move |number| {
        let rest = clip(&polygon, |at| at[axis] - f64::from(number));
        let slice = clip(&rest, |at| f64::from(number + 1) - at[axis]);
        (!slice.is_empty()).then_some((number, slice))
    })
}

/// The part where `depth` is not negative (Sutherland and Hodgman, 1974).
fn clip(polygon: &Polygon, depth: impl Fn(DVec3) -> f64) -> Polygon {
    let mut kept = Polygon::new();
    for (index, &from) in polygon.iter().enumerate() {
        let to = polygon[(index + 1) % polygon.len()];
        if depth(from) >= 0.0 {
            kept.push(from);
        }
        if depth(from) * depth(to) < 0.0 {
            kept.push(from.lerp(to, depth(from) / (depth(from) - depth(to))));
        }
    }
    kept
}
