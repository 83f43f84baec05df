//! The agent that a navmesh is built for, and how it is cut up.

use std::sync::Arc;

use glam::{DVec3, Vec3Swizzles};
use mc_field::SettingError;
use mc_field::internal::check_setting;

use super::Size;
use crate::rules::Move;

/// Heights within this many metres are the same.
pub(crate) const TIE: f64 = 1e-3;
/// Cracks narrower than this many metres are closed whatever the stride.
const LEAST_STRIDE: f64 = 1.0 / 256.0;

/// How walkable ground is cut into convex regions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(into = "super::stored::StoredDecomposer", from = "super::stored::StoredDecomposer")
)]
#[non_exhaustive]
pub enum Decomposer {
    /// A constrained Delaunay triangulation: only triangles, and so the most regions.
    Delaunay,
    /// That triangulation with every edge removed that convexity can spare, longest first
    /// (S. Hertel and K. Mehlhorn, 1983).
    #[default]
    HertelMehlhorn,
    /// Squares that grow until they meet something, and take on the slant of the walls that they
    /// touch, so that most gateways run along x or z (D. H. Hale, 2011).
    Growth,
}

/// The settings of a [`NavMesh`](crate::NavMesh), in metres and degrees.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(into = "super::stored::StoredSettings", from = "super::stored::StoredSettings")
)]
#[must_use]
pub struct NavMeshSettings {
    pub(crate) radius: f64,
    pub(crate) height: f64,
    pub(crate) step: f64,
    pub(crate) slope: f64,
    pub(crate) tolerance: Option<f64>,
    pub(crate) tile_size: Option<f64>,
    pub(crate) decomposer: Decomposer,
    pub(crate) stride: Option<f64>,
    pub(crate) has_floors_in_solids: bool,
    pub(crate) is_serial: bool,
    /// Shared, since every tile has a copy of the settings.
    pub(super) sizes: Option<Arc<[Size]>>,
    /// One for each [`Move`].
    pub(super) limits: [f64; 3],
}

impl Default for NavMeshSettings {
    fn default() -> Self {
        Self::new()
    }
}

impl NavMeshSettings {
    /// An agent 0.6 in radius and 2 high, that steps up 0.9 and climbs 45°.
    pub const fn new() -> Self {
        Self {
            radius: 0.6,
            height: 2.0,
            step: 0.9,
            slope: 45.0,
            tolerance: None,
            tile_size: None,
            decomposer: Decomposer::HertelMehlhorn,
            stride: None,
            has_floors_in_solids: false,
            is_serial: false,
            sizes: None,
            limits: [0.0; 3],
        }
    }

    /// Sets how far regions keep from walls and drops: 0 to 100.
    pub fn radius(self, radius: f64) -> Self {
        Self { radius, ..self }
    }

    /// Sets the headroom that the agent needs: 0.05 to 1,000.
    pub fn height(self, height: f64) -> Self {
        Self { height, ..self }
    }

    /// Sets the highest step up or down, which must be less than the height. What is lower than
    /// this is no obstacle.
    pub fn max_step(self, step: f64) -> Self {
        Self { step, ..self }
    }

    /// Sets the steepest walkable slope: 0° to 85°.
    pub fn max_slope(self, degrees: f64) -> Self {
        Self { slope: degrees, ..self }
    }

    /// Sets the width of the agent's foot: 0 to 100. Gaps and grooves narrower than this are floor,
    /// and the floor's outer edges stay where they are. Default a quarter of the agent's diameter.
    pub fn stride(self, stride: f64) -> Self {
        Self { stride: Some(stride), ..self }
    }

    /// Sets whether ground inside a closed solid is floor. Default `false`; `true` suits a level
    /// that is wrapped in a box whose faces point outwards.
    pub fn floors_in_solids(self, floors_in_solids: bool) -> Self {
        Self { has_floors_in_solids: floors_in_solids, ..self }
    }

    /// Sets how much ground a simplified outline may give up along a wall. It never moves towards
    /// one. Default an eighth of the radius on a level, and half a cell on a world.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// Sets the side of a tile: 1 to 16,384. Default 64 on a level. On a world it is rounded to
    /// whole cells, and the default is 8 of them for the default agent.
    pub fn tile_size(self, tile_size: f64) -> Self {
        Self { tile_size: Some(tile_size), ..self }
    }

    /// Sets how ground is cut into regions.
    pub fn decomposer(self, decomposer: Decomposer) -> Self {
        Self { decomposer, ..self }
    }

    /// Adds a size of agent, in place of the [radius](Self::radius) and the [height](Self::height). At most 16.
    /// Whatever names no size means the first.
    pub fn add_size(self, size: Size) -> Self {
        Self { sizes: Some(self.sizes().iter().cloned().chain([size]).collect()), ..self }
    }

    /// Sets the widest gap that [links are found](crate::FoundLink) across, between the floors' own edges: 0 (none)
    /// to 32. A jump lands no more than a step higher, or the [drop](Self::max_drop) lower.
    pub fn max_jump(self, gap: f64) -> Self {
        self.with_limit(Move::Jump, gap)
    }

    /// Sets the highest ledge that links are found down from: 0 (none) to 256.
    pub fn max_drop(self, depth: f64) -> Self {
        self.with_limit(Move::Drop, depth)
    }

    /// Sets the highest ledge that links are found up onto: 0 (none) to 256.
    pub fn max_climb(self, height: f64) -> Self {
        self.with_limit(Move::Climb, height)
    }

    fn with_limit(mut self, kind: Move, limit: f64) -> Self {
        self.limits[kind as usize] = limit;
        self
    }

    /// Sets whether tiles are built on the current rayon pool. Default `true`; with `false` everything
    /// runs on the calling thread. It does not change the navmesh, and is not saved with it.
    pub fn parallel(self, parallel: bool) -> Self {
        Self { is_serial: !parallel, ..self }
    }

    pub(crate) fn sizes(&self) -> &[Size] {
        self.sizes.as_deref().unwrap_or_default()
    }

    pub(crate) fn limit(&self, kind: Move) -> f64 {
        self.limits[kind as usize]
    }

    pub(crate) fn finds_links(&self) -> bool {
        self.limits != [0.0; 3]
    }

    /// Whether a straight walk by this offset is no steeper than a step or a slope allows.
    pub(crate) fn can_climb(&self, way: DVec3) -> bool {
        way.y <= self.step.max(way.xz().length() * self.slope.to_radians().tan())
    }

    pub(crate) fn foot_width(&self) -> f64 {
        self.stride.unwrap_or(self.radius / 2.0).max(LEAST_STRIDE)
    }

    pub(crate) fn outline_tolerance(&self) -> f64 {
        self.tolerance.unwrap_or(self.radius / 8.0)
    }

    pub(crate) fn check(&self) -> Result<(), SettingError> {
        check_setting("the agent's radius", self.radius, 0.0..=100.0)?;
        check_setting("the agent's height", self.height, 0.05..=1000.0)?;
        check_setting(
            "the agent's step (less than its height)",
            self.step,
            0.0..=self.height - 0.01,
        )?;
        check_setting("the agent's slope", self.slope, 0.0..=85.0)?;
        check_setting("the agent's stride", self.stride.unwrap_or(0.0), 0.0..=100.0)?;
        check_setting("the tolerance", self.outline_tolerance(), 0.0..=100.0)?;
        check_setting("the jump", self.limit(Move::Jump), 0.0..=32.0)?;
        check_setting("the drop", self.limit(Move::Drop), 0.0..=256.0)?;
        check_setting("the climb", self.limit(Move::Climb), 0.0..=256.0)?;
        check_setting("the tile size", self.tile_size.unwrap_or(1.0), 1.0..=16_384.0)
    }
}
