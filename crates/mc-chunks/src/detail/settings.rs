//! How far terrain is meshed, and how.

use mc_mesh::Normals;

/// The settings of [`DetailMeshes`](crate::DetailMeshes).
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct DetailSettings {
    pub(super) distance: f64,
    pub(super) normals: Normals,
    pub(super) closed: bool,
}

impl Default for DetailSettings {
    fn default() -> Self {
        Self::new()
    }
}

impl DetailSettings {
    /// A view of 2,048 metres, with gradient normals.
    pub const fn new() -> Self {
        Self { distance: 2048.0, normals: Normals::Gradient, closed: false }
    }

    /// Sets how far from each viewer there is terrain, in metres. A viewer's own distance is how far
    /// it is at full detail. Past 16 levels, nothing more is meshed.
    pub fn distance(self, distance: f64) -> Self {
        Self { distance, ..self }
    }

    /// Sets which normals the meshes get.
    pub fn normals(self, normals: Normals) -> Self {
        Self { normals, ..self }
    }

    /// Takes all that is outside the world's bounds as air, so that the surface is closed there. By
    /// default it is open, and a coarse chunk reaches up to one of its cells past the bounds.
    pub fn closed(self, closed: bool) -> Self {
        Self { closed, ..self }
    }
}
