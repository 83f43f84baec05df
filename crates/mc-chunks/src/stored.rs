//! The stored forms of a world's settings and of a box.

use mc_field::internal::{Version, stored_forms};
use serde::{Deserialize, Serialize};

stored_forms!(WorldSettings, SampleBox);

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct WorldSettings {
    version: Version,
    chunk_size: [usize; 3],
    cell_size: f64,
    bounds: Option<super::SampleBox>,
}

impl WorldSettings {
    fn of(settings: &super::WorldSettings) -> Self {
        let super::WorldSettings { chunk_size, cell_size, bounds } = *settings;
        Self { version: Version, chunk_size, cell_size, bounds }
    }

    fn load(self) -> super::WorldSettings {
        let Self { chunk_size, cell_size, bounds, .. } = self;
        super::WorldSettings { chunk_size, cell_size, bounds }
    }
}

/// Two opposite corners. They are written lowest first, and read in either order.
#[derive(Serialize, Deserialize)]
#[serde(transparent)]
struct SampleBox([[i32; 3]; 2]);

impl SampleBox {
    fn of(area: &super::SampleBox) -> Self {
        Self((*area).into())
    }

    fn load(self) -> super::SampleBox {
        self.0.into()
    }
}
