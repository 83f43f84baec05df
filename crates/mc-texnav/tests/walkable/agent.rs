//! Agents, and the margins within which a verdict may go either way.

use mc_texnav::NavMeshSettings;

use crate::dice::Dice;

/// On steps and headroom over a level floor, in metres.
const HEIGHT_MARGIN: f64 = 0.02;
/// On the climb of a steep face, as a share of the step.
pub(crate) const CLIMB_MARGIN: f64 = 0.1;
/// On slopes, in degrees.
pub(crate) const SLOPE_MARGIN: f64 = 1.0;
/// On the width of a gap, in metres.
pub(crate) const GAP_MARGIN: f64 = 0.02;
/// On the width of a door between square jambs, in metres.
pub(crate) const DOOR_MARGIN: f64 = 0.02;
/// On the width of any other passage, as a share of the radius.
pub(crate) const PASSAGE_MARGIN: f64 = 0.25;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Agent {
    pub(crate) radius: f64,
    pub(crate) height: f64,
    pub(crate) step: f64,
    /// In degrees.
    pub(crate) slope: f64,
    pub(crate) stride: f64,
}

impl Agent {
    const DEFAULT: Self = Self { radius: 0.6, height: 2.0, step: 0.9, slope: 45.0, stride: 0.3 };

    pub(crate) fn random(dice: &mut Dice) -> Self {
        if dice.below(6) == 0 {
            return Self::DEFAULT;
        }
        let radius = dice.pick(&[0.1, 0.15, 0.25, 0.4, 0.6, 1.0]);
        let stride = radius * dice.pick(&[0.5, 0.5, 0.5, 0.5, 0.4, 0.8]);
        let slope = dice.between(25.0, 55.0);
        let height = dice.between(0.8, 2.4);
        // With a lower step, the margin on its steepest slope would be most of the step.
        let least_step = stride * slope.to_radians().tan() + 0.1;
        let step = (height * dice.between(0.15, 0.45)).min(4.0 * radius).max(least_step);
        Self { radius, height: height.max(2.2 * step), step, slope, stride }
    }

    /// The margin on steps and headroom over a floor of this gradient.
    pub(crate) fn height_margin(&self, gradient: f64) -> f64 {
        HEIGHT_MARGIN + self.stride / 2.0 * gradient
    }

    /// The width below which a lip is not a tread.
    pub(crate) fn lip(&self) -> f64 {
        (self.stride / 6.0).min(0.05)
    }

    pub(crate) fn settings(&self) -> NavMeshSettings {
        NavMeshSettings::new()
            .radius(self.radius)
            .height(self.height)
            .max_step(self.step)
            .max_slope(self.slope)
            .stride(self.stride)
            .parallel(false)
    }
}
