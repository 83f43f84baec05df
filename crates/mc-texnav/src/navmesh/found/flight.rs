//! The arc that the feet follow over a found link: level, then a parabola, then level again.

use glam::{DVec2, DVec3};

/// The straight pieces that stand for the parabola.
const PIECES: u8 = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Flight {
    /// The shares of the way in plan at which the parabola starts and ends.
    pub(crate) start: f32,
    pub(crate) end: f32,
    /// How far its middle rises, in metres, over that of one that is level at its higher end.
    pub(crate) hop: f32,
}

impl Flight {
    /// The number of its last point. The first is 0.
    pub(crate) const LAST: u8 = PIECES + 2;

    pub(crate) fn reversed(self) -> Self {
        Self { start: 1.0 - self.end, end: 1.0 - self.start, ..self }
    }

    /// A point of it, as a share of the way in plan and a height above the start. The end is `rise` above that.
    pub(super) fn section(self, number: u8, rise: f64) -> DVec2 {
        let (start, end) = (f64::from(self.start), f64::from(self.end));
        match number {
            0 => DVec2::ZERO,
            Self::LAST.. => DVec2::new(1.0, rise),
            _ => {
                let share = f64::from(number - 1) / f64::from(PIECES);
                let bulge = (4.0 * f64::from(self.hop) + rise.abs()) * share * (1.0 - share);
                DVec2::new(start + (end - start) * share, rise * share + bulge)
            }
        }
    }

    pub(crate) fn point(self, [from, to]: [DVec3; 2], number: u8) -> DVec3 {
        let section = self.section(number, to.y - from.y);
        if number < Self::LAST {
            (from + (to - from) * section.x).with_y(from.y + section.y)
        } else {
            to
        }
    }

    /// The point that is a share of its length from its start.
    pub(crate) fn along(self, ends: [DVec3; 2], share: f64) -> DVec3 {
        let legs = (0..Self::LAST)
            .map(|number| [number, number + 1].map(|number| self.point(ends, number)));
        let mut left = share * legs.clone().map(|[from, to]| from.distance(to)).sum::<f64>();
        for [from, to] in legs {
            if left < from.distance(to) {
                return from.move_towards(to, left);
            }
            left -= from.distance(to);
        }
        ends[1]
    }
}
