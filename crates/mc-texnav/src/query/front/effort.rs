//! The settings of the weighted search, for each kind of query.

use super::knots::Spacing;

/// How much work a search spends on how small an error.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Effort {
    pub(super) spacing: Spacing,
    /// A knot must get cheaper by this share to send a wave again.
    pub(super) worthwhile: f32,
    /// How many times the route is bent to obey Snell's law.
    pub(crate) polishes: usize,
    /// Where two waves meet, interpolation understates the cost. A route that turns out dearer than it
    /// was found to be, by this share, is looked for again with the next effort.
    pub(crate) letdown: f64,
}

impl Effort {
    pub(crate) const QUICK: [Self; 2] = [
        Self {
            spacing: Spacing { share: 0.7, least: 1 },
            worthwhile: 0.004,
            polishes: 1,
            letdown: 0.02,
        },
        Self {
            spacing: Spacing { share: 0.2, least: 2 },
            worthwhile: 0.001,
            polishes: 2,
            letdown: f64::INFINITY,
        },
    ];
    pub(crate) const THOROUGH: [Self; 2] = [
        Self {
            spacing: Spacing { share: 0.08, least: 3 },
            worthwhile: 1e-4,
            polishes: 4,
            letdown: 0.002,
        },
        Self {
            spacing: Spacing { share: 0.02, least: 8 },
            worthwhile: 5e-5,
            polishes: 4,
            letdown: f64::INFINITY,
        },
    ];
}
