//! A run: one straight stretch of tunnel or bridge, at an even grade.
//!
//! ```text
//!   +-------------+  ^
//!   |    bore     |  | height       The bore is dug out, and the slab filled in.
//!   +------*------+  v              * is the centre line of the floor.
//!   |    slab     |  | thickness
//!   +-------------+
//! ```

use glam::{DVec2, DVec3, IVec2, Vec3Swizzles};
use mc_chunks::SampleBox;

use super::bricks::{ceil, floor, samples_between};
use super::gauge::{Gauge, TURN_COSINE};

/// The cosine of half the angle of the cones, before and behind a run, in which its route goes on.
const APPROACH_COSINE: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Run {
    pub(super) from: DVec3,
    pub(super) to: DVec3,
    pub(super) heading: DVec2,
    /// In plan.
    pub(super) length: f64,
    pub(super) grade: f64,
}

/// One column of samples under a run.
pub(super) struct Column {
    pub(super) at: IVec2,
    /// How far along the run it is.
    pub(super) along: f64,
}

impl Run {
    pub(super) fn new(from: DVec3, to: DVec3) -> Self {
        let (heading, length) = (to - from).xz().normalize_and_length();
        let heading = if length > 0.0 { heading } else { DVec2::X };
        Self { from, to, heading, length, grade: (to.y - from.y) / length.max(0.5) }
    }

    pub(super) fn point(&self, along: f64) -> DVec3 {
        self.from + DVec3::new(self.heading.x, self.grade, self.heading.y) * along
    }

    /// The samples of its bore and its slab, between two distances along it.
    pub(super) fn extent(&self, span: [f64; 2], gauge: &Gauge) -> SampleBox {
        let ([first, last], side) =
            (span.map(|along| self.point(along)), self.heading.perp().abs() * gauge.half_width);
        samples_between(
            first.min(last) - DVec3::new(side.x, gauge.thickness, side.y),
            first.max(last) + DVec3::new(side.x, gauge.height, side.y),
        )
    }

    /// Whether `next` can go on from its end. On a turn two sloping floors are askew, and meet in a step
    /// that grows towards the walls.
    pub(super) fn leads_into(&self, next: &Self, gauge: &Gauge) -> bool {
        let (cosine, sine) = (self.heading.dot(next.heading), self.heading.perp_dot(next.heading));
        cosine >= TURN_COSINE
            && ((self.grade + next.grade) * sine).abs() <= gauge.twist * (1.0 + cosine)
    }

    /// Whether it can begin or end on ground of this gradient, with no step at its sides.
    pub(super) fn meets(&self, gradient: DVec2, gauge: &Gauge) -> bool {
        self.heading.perp_dot(gradient).abs() <= gauge.twist
    }

    /// Whether it would take the floor from under `point`, or fill the headroom over it. `radius` is that of
    /// the floor that the point needs.
    pub(super) fn disturbs(&self, point: DVec3, radius: f64, gauge: &Gauge) -> bool {
        let along = (point - self.from).xz().dot(self.heading);
        let offset = point - self.point(along.clamp(0.0, self.length));
        let (distance, limit) = (offset.xz().length(), gauge.half_width + radius);
        let beyond = (-along).max(along - self.length);
        let is_on_the_way = beyond >= APPROACH_COSINE * distance - 1e-6
            && offset.y.abs() <= gauge.incline * distance + 0.5;
        distance < limit && offset.y.abs() < gauge.height + gauge.thickness && !is_on_the_way
    }

    /// Visits the columns between two distances along it, until `visit` gives `None`.
    #[inline]
    pub(super) fn try_columns(
        &self,
        [first, last]: [f64; 2],
        half_width: f64,
        mut visit: impl FnMut(Column) -> Option<()>,
    ) -> Option<()> {
        let (origin, DVec2 { x: dx, y: dz }) = (self.from.xz(), self.heading);
        let (ends, side) = ([first * dz, last * dz], half_width * dx.abs());
        let rows = [ends[0].min(ends[1]) - side, ends[0].max(ends[1]) + side];
        // The offsets along x at which `x * slope + base` is between two limits.
        let span = |slope: f64, base: f64, [low, high]: [f64; 2]| {
            if slope.abs() > 1e-9 {
                let [a, b] = [low, high].map(|limit| (limit - base) / slope);
                [a.min(b), a.max(b)]
            } else if (low..=high).contains(&base) {
                [f64::MIN, f64::MAX]
            } else {
                [0.0, -1.0]
            }
        };
        for z in ceil(origin.y + rows[0])..floor(origin.y + rows[1]) + 1 {
            let offset = f64::from(z) - origin.y;
            let ahead = span(dx, offset * dz, [first, last]);
            let aside = span(-dz, offset * dx, [-half_width, half_width]);
            let [low, high] = [ahead[0].max(aside[0]), ahead[1].min(aside[1])];
            for x in ceil(origin.x + low)..floor(origin.x + high) + 1 {
                let along = (f64::from(x) - origin.x) * dx + offset * dz;
                visit(Column { at: IVec2::new(x, z), along })?;
            }
        }
        Some(())
    }
}
