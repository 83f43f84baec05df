//! What a plan may do, and at what price.

use std::collections::BTreeMap;

use mc_field::internal::check_setting;
use mc_field::{SettingError, Shape};

use crate::Error;

/// The prices and limits of a [`Plan`](crate::Plan).
///
/// Costs are in the unit of the grid's [`Profile`](crate::Profile), in which a metre's walk is 1 by default.
/// An infinite cost forbids the work.
///
/// ```
/// use mc_nav::{PlanSettings, mc_field::Shape};
///
/// let (dirt, bedrock, planks) = (1, 6, 7);
/// let settings = PlanSettings::new()
///     .dig_cost(2.0)
///     .hardness(dirt, 0.25)
///     .undiggable(bedrock)
///     .build_material(planks)
///     .protect(Shape::cuboid([40.0, 0.0, 0.0], [10.0, 30.0, 10.0]));
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct PlanSettings {
    pub(super) dig_cost: f64,
    pub(super) hardness: BTreeMap<u8, f64>,
    pub(super) build_cost: f64,
    pub(super) build_material: u8,
    pub(super) protected: Vec<Shape>,
    pub(super) reach: Option<f64>,
    pub(super) snap_radius: Option<f64>,
    pub(super) grid_only: bool,
    pub(super) budget: usize,
}

impl Default for PlanSettings {
    fn default() -> Self {
        Self::new()
    }
}

impl PlanSettings {
    /// A cubic metre costs 1 to dig and 2 to build, of material 0. Nothing is protected.
    pub const fn new() -> Self {
        Self {
            dig_cost: 1.0,
            hardness: BTreeMap::new(),
            build_cost: 2.0,
            build_material: 0,
            protected: Vec::new(),
            reach: None,
            snap_radius: None,
            grid_only: false,
            budget: 500_000,
        }
    }

    /// Sets the cost of digging a cubic metre whose hardness is 1: up to 10⁹, or infinite.
    pub fn dig_cost(self, cost: f64) -> Self {
        Self { dig_cost: cost, ..self }
    }

    /// Makes `material` this many times as dear and as slow to dig: up to 10⁹, or infinite. Default 1.
    pub fn hardness(mut self, material: u8, hardness: f64) -> Self {
        self.hardness.insert(material, hardness);
        self
    }

    /// Keeps every sample of `material` solid. It may still be walked on.
    pub fn undiggable(self, material: u8) -> Self {
        self.hardness(material, f64::INFINITY)
    }

    /// Sets the cost of building a cubic metre: up to 10⁹, or infinite.
    pub fn build_cost(self, cost: f64) -> Self {
        Self { build_cost: cost, ..self }
    }

    /// Sets what bridges and ramps are made of.
    pub fn build_material(self, material: u8) -> Self {
        Self { build_material: material, ..self }
    }

    /// Adds an area, in metres, in which nothing is dug or built. Plans may still walk through it.
    pub fn protect(mut self, area: Shape) -> Self {
        self.protected.push(area);
        self
    }

    /// Sets how far from the agent a brush may extend in plan, in metres. A longer reach takes fewer
    /// steps. The default is the tunnel's width, and it may be from about three quarters of that to 64 cells more.
    pub fn reach(self, reach: f64) -> Self {
        Self { reach: Some(reach), ..self }
    }

    /// Sets how near to walkable ground, in metres, an end must be to count as on it. Any other end
    /// is dug out or built under. Default two cells, at most 128.
    pub fn snap_radius(self, radius: f64) -> Self {
        Self { snap_radius: Some(radius), ..self }
    }

    /// Sets whether to walk wherever the grid's agent can go and come back. By default plans keep
    /// off the ledges, cracks and slopes that a navmesh agent of the same size could not take.
    pub fn grid_only(self, grid_only: bool) -> Self {
        Self { grid_only, ..self }
    }

    /// Sets the most [effort](crate::Plan::effort) that a plan may take. Default 500,000.
    pub fn budget(self, effort: usize) -> Self {
        Self { budget: effort, ..self }
    }

    pub(super) fn hardness_of(&self, material: u8) -> f64 {
        self.hardness.get(&material).copied().unwrap_or(1.0)
    }

    /// That of a cubic metre of `material`.
    pub(super) fn dig_cost_of(&self, material: u8) -> f64 {
        let hardness = self.hardness_of(material);
        if hardness.max(self.dig_cost).is_finite() {
            hardness * self.dig_cost
        } else {
            f64::INFINITY
        }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let check = |name, cost: f64| -> Result<(), SettingError> {
            if cost == f64::INFINITY { Ok(()) } else { check_setting(name, cost, 0.0..=1e9) }
        };
        check("the cost of digging", self.dig_cost)?;
        check("the cost of building", self.build_cost)?;
        self.hardness.values().try_for_each(|&hardness| check("a hardness", hardness))?;
        for area in &self.protected {
            area.extent(0.0).map_err(mc_chunks::Error::from)?;
        }
        Ok(())
    }
}
