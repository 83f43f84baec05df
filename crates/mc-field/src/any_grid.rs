//! A borrowed grid whose sample type is known only at run time.

use std::ops::RangeInclusive;

use crate::{Grid, GridView, Sample};

/// A borrowed grid of any [`Sample`] type. Functions that take a grid take `impl Into<AnyGrid>`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the variants are the types of the same name")]
pub enum AnyGrid<'a> {
    F32(GridView<'a, f32>),
    I16(GridView<'a, i16>),
    U16(GridView<'a, u16>),
    U8(GridView<'a, u8>),
}

macro_rules! with_view {
    ($grid:expr, $view:ident => $body:expr) => {
        match $grid {
            AnyGrid::F32($view) => $body,
            AnyGrid::I16($view) => $body,
            AnyGrid::U16($view) => $body,
            AnyGrid::U8($view) => $body,
        }
    };
}

impl<'a> AnyGrid<'a> {
    /// See [`GridView::dims`].
    pub fn dims(self) -> [usize; 3] {
        with_view!(self, view => view.dims())
    }

    /// See [`GridView::get`].
    pub fn get(self, at: [usize; 3]) -> Option<f32> {
        fn widen<T: Sample>(value: Option<T>) -> Option<f32> {
            value.map(Into::into)
        }
        with_view!(self, view => widen(view.get(at)))
    }

    /// See [`GridView::materials`].
    pub fn materials(self) -> Option<&'a [u8]> {
        with_view!(self, view => view.materials())
    }

    /// See [`GridView::range`].
    pub fn range(self) -> RangeInclusive<f32> {
        with_view!(self, view => view.range())
    }

    /// A copy with every sample converted to `f32`, which is exact.
    pub fn to_f32(self) -> Grid<f32> {
        with_view!(self, view => view.map(Into::into))
    }
}

impl<'a, T: Sample> From<GridView<'a, T>> for AnyGrid<'a> {
    fn from(view: GridView<'a, T>) -> Self {
        T::erase(view)
    }
}

impl<'a, T: Sample> From<&'a Grid<T>> for AnyGrid<'a> {
    fn from(grid: &'a Grid<T>) -> Self {
        T::erase(grid.view())
    }
}
