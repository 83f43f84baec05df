//! The stored form of a world file's header, which is JSON. The file carries the version.
//!
//! These types exist only to be stored, and the public types in them are written as their own forms.

use std::sync::Arc;

use mc_field::{Material, Terrain};
use serde::{Deserialize, Serialize};

use crate::WorldSettings;

#[derive(Serialize, Deserialize)]
pub(super) struct Header {
    pub(super) settings: WorldSettings,
    pub(super) materials: Vec<Material>,
    pub(super) generator: Identity,
}

/// What tells one generator from another.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Identity {
    Terrain(Arc<Terrain>),
    Named(String),
    /// An unnamed field's values at fixed points.
    Probes(Vec<f32>),
}
