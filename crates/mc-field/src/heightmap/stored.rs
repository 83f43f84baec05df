//! The stored form of a heightmap, which is checked as it is read.

use std::borrow::Cow;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::Heightmap;
use crate::internal::Version;

/// Its name is part of the form.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored<'a> {
    version: Version,
    dims: [usize; 2],
    heights: Cow<'a, [f32]>,
}

impl Serialize for Heightmap {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Stored { version: Version, dims: self.dims, heights: self.heights().into() }
            .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Heightmap {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Stored { dims, heights, .. } = Stored::deserialize(deserializer)?;
        Self::new(dims, heights).map_err(de::Error::custom)
    }
}
