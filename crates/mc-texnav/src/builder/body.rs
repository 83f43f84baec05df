//! The agent, as the sizes that the stages work with.

use crate::geometry::octagon;
use crate::geometry::outline::UNIT;
use crate::navmesh::{NavMeshSettings, TIE};

/// How far, in metres, beside an edge something is looked for. It is over the rounding of outlines.
pub(super) const BESIDE: f64 = 2.0 * UNIT;
/// How far past the radius an eroded corner reaches, as a factor: a little over 1 / cos 22.5°.
pub(super) const OVERSHOOT: f64 = 1.09;
/// The widest lip that is not a tread, in metres, however long the stride.
const WIDEST_LIP: f64 = 0.05;

#[derive(Clone, Copy, Debug)]
pub(super) struct Body {
    pub(super) radius: f64,
    /// The highest step and the lowest ceiling, both with room for rounding.
    pub(super) step: f64,
    pub(super) head: f64,
    /// The tangent of the steepest slope.
    pub(super) gradient: f64,
    /// The foot is an octagon, and this is the distance from its middle to its sides.
    pub(super) foot: f64,
    /// A ledge narrower than this is not a tread.
    pub(super) lip: f64,
    /// How much ground each of two stages may give up: merging walls, and simplifying outlines.
    pub(super) tolerance: f64,
    /// Between walls any farther apart than this, eroded ground bulges by more than the tolerance.
    pub(super) widest_pocket: f64,
}

impl Body {
    pub(super) fn new(settings: &NavMeshSettings) -> Self {
        let (stride, radius) = (settings.foot_width(), settings.radius);
        let tolerance = (settings.outline_tolerance() / 2.0).max(UNIT / 2.0);
        Self {
            radius,
            step: settings.step + TIE,
            head: settings.height - TIE,
            gradient: settings.slope.to_radians().tan() * (1.0 + 1e-5) + 1e-6,
            // As much under the stride across its sides as it is over across its corners.
            foot: stride / (1.0 + octagon::CORNER),
            lip: (stride / 6.0).min(WIDEST_LIP),
            tolerance,
            widest_pocket: (8.0 * radius * tolerance).sqrt().min(2.0 * radius) + UNIT,
        }
    }

    /// How far outside a cell a face can still affect its floors.
    pub(super) fn halo(&self) -> f64 {
        self.foot + self.lip + 4.0 * BESIDE
    }

    /// How far outside a tile a face can still affect its regions. The window's own edge is a drop
    /// like any other, and eroding from that must not reach the tile.
    pub(super) fn margin(&self) -> f64 {
        self.radius * OVERSHOOT + 2.0 * self.halo() + 0.1
    }

    /// How far in plan a steep slope may be followed, to see whether it climbs more than a step. It is
    /// enough for any limit on the slope over 9°.
    pub(super) fn longest_bevel(&self) -> f64 {
        self.step / self.gradient.max(0.16) + 2.0 * self.foot
    }

    /// A cell no longer than this is not split for having many faces. In a smaller one, most of
    /// them would be those of its halo.
    pub(super) fn finest(&self) -> f64 {
        ((3.5 * self.halo()).max(0.125) * 256.0).round() / 256.0
    }
}
