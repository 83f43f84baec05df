//! What an agent can stand on and how it moves, in metres and then in samples.

use std::collections::BTreeMap;

use glam::IVec3;
use mc_field::internal::{check_setting, checked_setting};

use crate::Error;

/// The cost of one level step along an axis, and of one along a diagonal. Their ratio is within
/// 2·10⁻⁶ of √2, and never below it.
pub(crate) const STRAIGHT: u32 = 408;
pub(crate) const DIAGONAL: u32 = 577;
/// The weight of the cheapest material.
pub(crate) const UNIT_WEIGHT: u32 = 1024;
/// The most samples that one move climbs or drops.
pub(crate) const MAX_RISE: i32 = 31;
/// Lengths this close to a whole number of cells are that number.
const ROUNDING: f64 = 1e-6;

/// A kind of agent. By default it stands on any solid sample with two air samples above it, and
/// steps one sample up or down.
///
/// ```
/// let truck = mc_nav::Profile::new().height(3.0).radius(1.5).max_slope(25.0).cost(3, 4.0).forbid(4);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Profile {
    height: Option<f64>,
    radius: f64,
    max_step: Option<f64>,
    max_drop: Option<f64>,
    max_slope: Option<f64>,
    /// `None` forbids the material.
    costs: BTreeMap<u8, Option<f64>>,
}

impl Profile {
    /// The default profile.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the headroom that it needs, in metres, rounded up to 1 to 16 cells.
    pub fn height(self, height: f64) -> Self {
        Self { height: Some(height), ..self }
    }

    /// Keeps it this many metres, at most 8 cells, from the samples of walls and low ceilings.
    /// Ground that it could climb is no wall, and it may walk right up to a drop.
    pub fn radius(self, radius: f64) -> Self {
        Self { radius, ..self }
    }

    /// Sets the highest step up, in metres, rounded down to cells. At most its height.
    pub fn max_step(self, step: f64) -> Self {
        Self { max_step: Some(step), ..self }
    }

    /// Sets the deepest step down, in metres, rounded down to at most 31 cells. A drop deeper than
    /// it can climb is one-way.
    pub fn max_drop(self, drop: f64) -> Self {
        Self { max_drop: Some(drop), ..self }
    }

    /// Sets the steepest ground that it stands on, in degrees, by the surface's normal.
    pub fn max_slope(self, degrees: f64) -> Self {
        Self { max_slope: Some(degrees), ..self }
    }

    /// Sets what a metre on `material` costs. The default is 1, and the dearest may cost 1,000
    /// times the cheapest.
    pub fn cost(mut self, material: u8, cost: f64) -> Self {
        self.costs.insert(material, Some(cost));
        self
    }

    /// Keeps it off `material` altogether.
    pub fn forbid(mut self, material: u8) -> Self {
        self.costs.insert(material, None);
        self
    }

    pub(crate) fn body(&self) -> Body {
        Body { height: self.height, radius: self.radius, slope: self.max_slope.unwrap_or(90.0) }
    }

    pub(crate) fn rules(&self, cell_size: f64) -> Result<Rules, Error> {
        let cells = |name, metres: Option<f64>, default: f64, most: f64| {
            Ok::<f64, Error>(
                checked_setting(
                    name,
                    metres.unwrap_or(default * cell_size),
                    0.0..=most * cell_size,
                )? / cell_size,
            )
        };
        let height =
            (cells("the profile's height", self.height, 2.0, 16.0)? - ROUNDING).ceil().max(1.0);
        let climb = (cells(
            "the profile's step (at most its height)",
            self.max_step,
            1.0,
            height + ROUNDING,
        )? + ROUNDING) as i32;
        let drop =
            (cells("the profile's drop", self.max_drop, 1.0, MAX_RISE.into())? + ROUNDING) as i32;
        let radius = cells("the profile's radius", Some(self.radius), 0.0, 8.0)? + ROUNDING;
        let slope =
            checked_setting("the profile's slope", self.max_slope.unwrap_or(90.0), 0.0..=90.0)?;

        let costs: [Option<f64>; 256] =
            std::array::from_fn(|id| self.costs.get(&(id as u8)).copied().unwrap_or(Some(1.0)));
        costs
            .iter()
            .flatten()
            .try_for_each(|&cost| check_setting("a material's cost", cost, 1e-6..=1e6))?;
        let cheapest = costs.iter().flatten().copied().reduce(f64::min).unwrap_or(1.0);
        costs.iter().flatten().try_for_each(|&cost| {
            check_setting("a material's cost", cost, cheapest..=1e3 * cheapest)
        })?;
        let weights = costs.map(|cost| {
            cost.map_or(0, |cost| (cost / cheapest * f64::from(UNIT_WEIGHT)).round() as u32)
        });

        Ok(Rules {
            height: height as i32,
            climb,
            drop,
            radius,
            min_normal_y: (slope < 90.0).then(|| slope.to_radians().cos() as f32 - 1e-6),
            is_uniform: weights.iter().all(|&weight| weight == 0 || weight == UNIT_WEIGHT),
            weights,
            lengths: [STRAIGHT, DIAGONAL].map(|run| {
                std::array::from_fn(|rise| unrolled(run.into(), rise as i32 - 32).ceil() as u32)
            }),
            cell_size,
            metres_per_unit: cheapest * cell_size / f64::from(STRAIGHT),
        })
    }
}

/// A profile's size as it was given, before it is rounded to samples.
pub(crate) struct Body {
    pub(crate) height: Option<f64>,
    pub(crate) radius: f64,
    pub(crate) slope: f64,
}

/// A checked profile, in samples and integer costs.
#[derive(Clone, Debug)]
pub(crate) struct Rules {
    pub(crate) height: i32,
    pub(crate) climb: i32,
    pub(crate) drop: i32,
    pub(crate) radius: f64,
    pub(crate) min_normal_y: Option<f32>,
    /// What each material costs, or 0 if it is forbidden.
    pub(crate) weights: [u32; 256],
    pub(crate) is_uniform: bool,
    /// The length of a straight and of a diagonal move, by its rise plus 32.
    lengths: [[u32; 64]; 2],
    pub(crate) cell_size: f64,
    pub(crate) metres_per_unit: f64,
}

impl Rules {
    /// What a metre on the cheapest material costs.
    pub(crate) fn least_cost(&self) -> f64 {
        self.metres_per_unit * f64::from(STRAIGHT) / self.cell_size
    }

    /// The greatest rise or fall of any move.
    pub(crate) fn span(&self) -> i32 {
        self.climb.max(self.drop)
    }

    /// The greatest rise or fall of a move that can be made both ways.
    pub(crate) fn two_way(&self) -> i32 {
        self.climb.min(self.drop)
    }

    #[inline(always)]
    pub(crate) fn length(&self, is_diagonal: bool, rise: i32) -> u32 {
        self.lengths[usize::from(is_diagonal)][(rise + 32) as usize % 64]
    }

    /// Twice the mean weight of two materials, which `weigh` takes.
    #[inline(always)]
    pub(crate) fn weight_between(&self, from: u8, to: u8) -> u32 {
        self.weights[usize::from(from)] + self.weights[usize::from(to)]
    }

    /// A move's cost. It rounds up, so that no move costs less than the heuristics promise.
    #[inline(always)]
    pub(crate) fn weigh(length: u32, weight: u32) -> u32 {
        (u64::from(length) * u64::from(weight)).div_ceil(2 * u64::from(UNIT_WEIGHT)) as u32
    }

    /// [`weigh`](Self::weigh) for a length that is not on the grid.
    pub(crate) fn weigh_exactly(length: f64, weight: u32) -> f64 {
        length * f64::from(weight) / f64::from(2 * UNIT_WEIGHT)
    }
}

/// The length of a ramp that runs `run` cost units and rises `rise` samples.
#[inline(always)]
pub(crate) fn unrolled(run: f64, rise: i32) -> f64 {
    let rise = f64::from(rise) * f64::from(STRAIGHT);
    (run * run + rise * rise).sqrt()
}

/// The least that any route over this `offset` costs: the shortest eight-direction route in plan,
/// unrolled into one even ramp. It is a norm, and a single move costs at least its own, so as a
/// heuristic it is consistent.
#[inline(always)]
pub(crate) fn octile(offset: IVec3) -> u64 {
    let run = octile_run(offset);
    if offset.y == 0 { run } else { unrolled(run as i64 as f64, offset.y) as i64 as u64 }
}

/// The shortest eight-direction route over `offset` in plan.
#[inline(always)]
pub(crate) fn octile_run(offset: IVec3) -> u64 {
    let (x, z) = (u64::from(offset.x.unsigned_abs()), u64::from(offset.z.unsigned_abs()));
    u64::from(STRAIGHT) * x.max(z) + u64::from(DIAGONAL - STRAIGHT) * x.min(z)
}
