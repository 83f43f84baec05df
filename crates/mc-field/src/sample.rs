//! The number types that a grid can hold.

use crate::{AnyGrid, GridView};

/// A number type that a grid can hold: `f32`, `i16`, `u16` or `u8`. Sealed.
pub trait Sample: Into<f32> + bytemuck::Pod + PartialOrd + Send + Sync + sealed::Erase {}

/// A [`Sample`] type, as a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the variants are the types of the same name")]
pub enum SampleType {
    F32,
    I16,
    U16,
    U8,
}

pub(crate) mod sealed {
    use crate::{AnyGrid, GridView};

    pub trait Erase: Sized {
        fn erase(view: GridView<'_, Self>) -> AnyGrid<'_>;
    }
}

macro_rules! impl_sample {
    ($($number:ty => $variant:ident),*) => {$(
        impl Sample for $number {}

        impl sealed::Erase for $number {
            fn erase(view: GridView<'_, Self>) -> AnyGrid<'_> {
                AnyGrid::$variant(view)
            }
        }
    )*};
}

impl_sample!(f32 => F32, i16 => I16, u16 => U16, u8 => U8);
