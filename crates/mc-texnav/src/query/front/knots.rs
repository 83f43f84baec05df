//! Costs that are known at points of a line and linear between them, and what they are beyond it.
//!
//! Where the cost along a stretch is linear, the best point to leave it for a target has a closed form,
//! which is Snell's law. Field D* does the same on a grid (Ferguson and Stentz, 2006).

use glam::{Vec2, Vec4};

/// A line in metres from the search's start.
#[derive(Clone, Copy, Debug)]
pub(super) struct Line {
    pub(super) origin: Vec2,
    pub(super) direction: Vec2,
}

/// A point of a line, with the cost of getting there and the wave that brought it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Knot {
    pub(super) along: f32,
    pub(super) cost: f32,
    pub(super) parent: u32,
}

/// The stretch between two knots, as a source for ground of one cost.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stretch {
    from: f32,
    to: f32,
    cost: f32,
    gradient: f32,
    /// The tangent of the angle at which routes leave it.
    slant: f32,
}

/// Four targets, as distances along a source's line and from it.
#[derive(Clone, Copy)]
pub(super) struct Targets {
    along: Vec4,
    aside: Vec4,
}

/// The cheapest ways from a source to four targets.
pub(super) struct Departures {
    pub(super) costs: Vec4,
    /// Where they leave its line.
    pub(super) along: Vec4,
}

/// How closely knots are set. They are closest near the route's ends, where costs bend most.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Spacing {
    /// The gap between knots, as a share of their distance from the nearer end.
    pub(super) share: f32,
    /// The fewest sets of four on a portal.
    pub(super) least: usize,
}

impl Line {
    pub(super) fn at(self, along: f32) -> Vec2 {
        self.origin + self.direction * along
    }

    /// Where four points of `other` are, as seen from it.
    #[inline]
    pub(super) fn targets(self, other: Self, along: Vec4) -> Targets {
        let (offset, own) = (other.origin - self.origin, self.direction);
        let aside = along * own.perp_dot(other.direction) + own.perp_dot(offset);
        // A route along the line itself must still be able to start from a stretch's far end.
        Targets {
            along: along * own.dot(other.direction) + own.dot(offset),
            aside: aside.abs() + 1e-6,
        }
    }

    /// The distances from four of its points to another.
    #[inline]
    pub(super) fn distances(self, along: Vec4, point: Vec2) -> Vec4 {
        let offset = point - self.origin;
        let (along, aside) = (along - self.direction.dot(offset), self.direction.perp_dot(offset));
        (along * along + aside * aside).sqrt()
    }
}

impl Stretch {
    #[inline]
    pub(super) fn between(first: Knot, last: Knot, rate: f32) -> Self {
        let gradient = (last.cost - first.cost) / (last.along - first.along + 1e-20);
        let gradient = if last.along > first.along { gradient } else { 0.0 };
        let upright = rate * rate - gradient * gradient;
        let slant = gradient / if upright > 1e-30 { upright } else { 1e-30 }.sqrt();
        Self { from: first.along, to: last.along, cost: first.cost, gradient, slant }
    }

    #[inline]
    pub(super) fn depart(&self, targets: Targets, rate: f32) -> Departures {
        let along = (targets.along - targets.aside * self.slant)
            .max(Vec4::splat(self.from))
            .min(Vec4::splat(self.to));
        let run = targets.along - along;
        let distances = (run * run + targets.aside * targets.aside).sqrt();
        Departures {
            costs: (along - self.from) * self.gradient + self.cost + distances * rate,
            along,
        }
    }
}

impl Spacing {
    /// Adds the places of a portal's knots, four at a time. The last may be repeated. `span` is the route's
    /// straight length.
    #[inline]
    pub(super) fn lay(
        self,
        line: Line,
        length: f32,
        goal: Vec2,
        span: f32,
        places: &mut Vec<Vec4>,
    ) {
        let gap = |along: f32, nearer: f32| {
            let at = line.at(along);
            let end = at.length_squared().min(at.distance_squared(goal)).sqrt() - nearer;
            self.share * end.clamp(span / 256.0, span / 2.0).max(end - span)
        };
        let gaps = (4 * self.least - 1) as f32;
        if length <= gaps * gap(length / 2.0, length / 2.0) {
            let set =
                |set: usize| (Vec4::new(0.0, 1.0, 2.0, 3.0) + 4.0 * set as f32) / gaps * length;
            return places.extend((0..self.least).map(set));
        }
        let mut along = 0.0_f32;
        loop {
            let set = [(); 4].map(|()| {
                let next = along + gap(along, 0.0).min(length / gaps).max(length / 1024.0);
                std::mem::replace(&mut along, next).min(length)
            });
            places.push(Vec4::from(set));
            if set[3] == length {
                return;
            }
        }
    }
}
