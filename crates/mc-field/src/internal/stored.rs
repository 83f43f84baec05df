//! Serialising a public type through a stored form of its own.
//!
//! A form is frozen once released. Formats such as postcard store the order of its fields and
//! variants, and others their names and the type's too. A public type inside a form is written as
//! its own form.

/// Implements `Serialize` and `Deserialize` for each named type of the parent module, through this
/// module's type of the same name. That has `of(&public) -> Self` and `load(self) -> Public`.
///
/// Unlike `#[serde(into)]`, this does not clone a value to write it.
#[doc(hidden)]
#[macro_export]
macro_rules! __stored_forms {
    ($($name:ident),+) => {$(
        impl serde::Serialize for super::$name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serde::Serialize::serialize(&$name::of(self), serializer)
            }
        }

        impl<'de> serde::Deserialize<'de> for super::$name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                serde::Deserialize::deserialize(deserializer).map($name::load)
            }
        }
    )+};
}
