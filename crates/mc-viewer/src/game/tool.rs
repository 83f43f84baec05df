//! The player's brush.

use glam::DVec3;
use mc_chunks::{Brush, Shape};

/// How fast a held button moves the ground, in metres a second.
const RATE: f64 = 6.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Effect {
    /// Moves the ground for as long as the button is held.
    Sculpt,
    Ball,
    Box,
    Paint,
    Smooth,
    Flatten,
}

impl Effect {
    pub(crate) const ALL: [Self; 6] =
        [Self::Sculpt, Self::Ball, Self::Box, Self::Paint, Self::Smooth, Self::Flatten];
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tool {
    pub(crate) effect: Effect,
    pub(crate) radius: f64,
    pub(crate) material: u8,
}

impl Default for Tool {
    fn default() -> Self {
        Self { effect: Effect::Sculpt, radius: 4.0, material: 1 }
    }
}

impl Tool {
    /// What `seconds` of a stroke that began at `start` do at `point`. A stamp acts only at its start.
    pub(crate) fn brush(
        &self,
        point: DVec3,
        start: Option<DVec3>,
        adds: bool,
        seconds: f64,
    ) -> Option<Brush> {
        let ball = Brush::sphere(point, self.radius);
        let either = |brush: Brush| if adds { brush.fill(self.material) } else { brush.dig() };
        match self.effect {
            Effect::Sculpt => Some(either(ball).gradual(RATE * seconds)),
            Effect::Ball => start.is_none().then(|| either(ball)),
            Effect::Box => {
                start.is_none().then(|| either(Brush::new(Shape::cuboid(point, [self.radius; 3]))))
            }
            Effect::Paint => Some(ball.paint(self.material)),
            Effect::Smooth => Some(ball.smooth().falloff(self.radius / 2.0)),
            Effect::Flatten => {
                Some(ball.flatten(start.unwrap_or(point), DVec3::Y).gradual(RATE * seconds))
            }
        }
    }
}
