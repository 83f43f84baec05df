//! Reading stored structs that have gained fields.
//!
//! A format with no field names has no end to its fields either, so only a struct's version says how many to
//! read. A value that has no use for the later fields is written as the earlier version.

use std::marker::PhantomData;

use serde::de::value::MapAccessDeserializer;
use serde::de::{Error as _, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

/// A stored struct whose first field is its version.
pub(crate) trait Versioned: Sized {
    const NAME: &'static str;
    const FIELDS: &'static [&'static str];
    const LATEST: u32;

    /// The derived code, which `remote = "Self"` makes a plain function.
    fn by_name<'de, D: Deserializer<'de>>(from: D) -> Result<Self, D::Error>;

    /// Reads the fields after the version.
    fn in_order<'de, A: SeqAccess<'de>>(version: u32, fields: &mut A) -> Result<Self, A::Error>;
}

/// Implements serde's two traits for a [`Versioned`] struct.
macro_rules! serde_for_versioned {
    ($stored:ty) => {
        impl serde::Serialize for $stored {
            fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                Self::serialize(self, to)
            }
        }

        impl<'de> serde::Deserialize<'de> for $stored {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                $crate::versioned::deserialize(from)
            }
        }
    };
}
pub(crate) use serde_for_versioned;

pub(crate) fn deserialize<'de, T: Versioned, D: Deserializer<'de>>(from: D) -> Result<T, D::Error> {
    from.deserialize_struct(T::NAME, T::FIELDS, Reader(PhantomData))
}

/// Refuses a version that is later than `latest`.
pub(crate) fn check_version(found: u32, latest: u32) -> Result<(), String> {
    if (1..=latest).contains(&found) {
        return Ok(());
    }
    Err(format!(
        "format version {found} is unknown to this release, which reads versions up to {latest}; upgrade to open it"
    ))
}

/// Reads a field that is a version, for `deserialize_with`.
pub(crate) fn up_to<'de, const LATEST: u32, D: Deserializer<'de>>(
    from: D,
) -> Result<u32, D::Error> {
    let version = u32::deserialize(from)?;
    check_version(version, LATEST).map(|()| version).map_err(D::Error::custom)
}

pub(crate) fn next<'de, T: Deserialize<'de>, A: SeqAccess<'de>>(
    fields: &mut A,
) -> Result<T, A::Error> {
    fields.next_element()?.ok_or_else(|| A::Error::custom("its fields are cut short"))
}

/// The next field if the version `has` it, and otherwise its default.
pub(crate) fn next_if<'de, T: Deserialize<'de> + Default, A: SeqAccess<'de>>(
    has: bool,
    fields: &mut A,
) -> Result<T, A::Error> {
    if has { next(fields) } else { Ok(T::default()) }
}

struct Reader<T>(PhantomData<T>);

impl<'de, T: Versioned> Visitor<'de> for Reader<T> {
    type Value = T;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "struct {}", T::NAME)
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<T, A::Error> {
        T::by_name(MapAccessDeserializer::new(map))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<T, A::Error> {
        let version = next(&mut fields)?;
        check_version(version, T::LATEST).map_err(A::Error::custom)?;
        T::in_order(version, &mut fields)
    }
}
