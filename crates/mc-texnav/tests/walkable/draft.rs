//! What the parts are made with: a lane along x, and sizes on a chosen side of the agent's limits.

use std::ops::Range;

use mc_texnav::glam::DVec3;

use crate::agent::{Agent, CLIMB_MARGIN, GAP_MARGIN, PASSAGE_MARGIN};
use crate::dice::Dice;
use crate::shape::Shape;

/// A piece of a building between a start and a goal.
pub(crate) struct Part {
    pub(crate) agent: Agent,
    pub(crate) shape: Shape,
    pub(crate) start: DVec3,
    pub(crate) goal: DVec3,
    /// The analytic answer. The size that decides it is outside the margin of its limit.
    pub(crate) is_crossable: bool,
    /// The side of the columns that resolve it.
    pub(crate) cell: f64,
}

/// How near a part's deciding size comes to its limit.
#[derive(Clone, Copy)]
pub(crate) enum Sizes {
    /// Often only just outside the margin.
    Close,
    /// Far enough that columns can tell.
    Plain,
}

/// The sizes on one side of a limit.
pub(crate) struct Side {
    pub(crate) near: f64,
    pub(crate) far: f64,
}

/// A part in the making. What is to be crossed begins at x = 0, and the lane at z = 0.
pub(crate) struct Draft<'a> {
    pub(crate) dice: &'a mut Dice,
    pub(crate) agent: Agent,
    pub(crate) shape: Shape,
    pub(crate) is_crossable: bool,
    pub(crate) cell: f64,
    pub(crate) width: f64,
    /// The side of a square that the agent can stand in with room to spare.
    pub(crate) room: f64,
    sizes: Sizes,
}

impl<'a> Draft<'a> {
    pub(crate) fn new(dice: &'a mut Dice, is_crossable: bool, sizes: Sizes) -> Self {
        let agent = Agent::random(dice);
        let room = 3.4 * agent.radius;
        let width = room * dice.between(1.0, 1.25);
        let cell = agent.radius / 16.0;
        Self { dice, agent, shape: Shape::default(), is_crossable, cell, width, room, sizes }
    }

    pub(crate) fn lane(&self) -> Range<f64> {
        0.0..self.width
    }

    /// The lane and a little more, for what must not be walked round.
    pub(crate) fn across(&self) -> Range<f64> {
        -0.2 * self.agent.radius..self.width + 0.2 * self.agent.radius
    }

    pub(crate) fn radii(&mut self, from: f64, to: f64) -> f64 {
        self.agent.radius * self.dice.between(from, to)
    }

    /// The size that decides whether the part can be crossed.
    pub(crate) fn size(&mut self, crossable: Side, uncrossable: Side) -> f64 {
        let Side { near, far } = if self.is_crossable { crossable } else { uncrossable };
        let share = match self.sizes {
            Sizes::Close => 0.005 + 0.995 * self.dice.between(0.0, 1.0).powi(2),
            Sizes::Plain => self.dice.between(0.8, 1.0),
        };
        near + (far - near) * share
    }

    /// A height that decides by being under or over the step.
    pub(crate) fn height_by(&mut self, margin: f64) -> f64 {
        let step = self.agent.step;
        self.size(
            Side { near: step - margin, far: 0.3 * (step - margin) },
            Side { near: step + margin, far: 1.6 * (step + margin) },
        )
    }

    /// The height of a step on a level floor.
    pub(crate) fn rise(&mut self) -> f64 {
        self.height_by(self.agent.height_margin(0.0))
    }

    /// The height of a steep face, beside floors of this gradient.
    pub(crate) fn climb(&mut self, gradient: f64) -> f64 {
        self.height_by(self.agent.height_margin(gradient).max(self.agent.step * CLIMB_MARGIN))
    }

    /// The widest gap that must be floor.
    pub(crate) fn safe_gap(&self) -> f64 {
        self.agent.stride - GAP_MARGIN
    }

    pub(crate) fn gap(&mut self) -> f64 {
        let (safe, wide) = (self.safe_gap(), self.agent.stride + GAP_MARGIN);
        self.size(Side { near: safe, far: 0.05 * safe }, Side { near: wide, far: 2.0 * wide })
    }

    /// A width that decides by being more or less than the agent's.
    pub(crate) fn width_by(&mut self, margin: f64) -> f64 {
        let radius = self.agent.radius;
        self.size(
            Side { near: 2.0 * radius + margin, far: self.room },
            Side { near: 2.0 * radius - margin, far: 0.8 * radius },
        )
    }

    pub(crate) fn passage(&mut self) -> f64 {
        self.width_by(self.agent.radius * PASSAGE_MARGIN)
    }

    /// The depth of a shelf half way up a ledge.
    pub(crate) fn shelf(&mut self) -> f64 {
        let Agent { radius, stride, .. } = self.agent;
        self.cell = self.cell.min(self.agent.lip() / 2.1);
        self.size(
            Side { near: stride / 2.0, far: 1.5 * radius },
            Side { near: 0.9 * self.agent.lip(), far: 0.01 * stride },
        )
    }

    /// The gradient of a face that is too steep by up to `most` degrees.
    pub(crate) fn steep(&mut self, most: f64) -> f64 {
        (self.agent.slope + self.dice.between(3.0, most)).to_radians().tan()
    }

    /// Lays a floor for the start before x = 0, and one for the goal after `end`.
    pub(crate) fn between_landings(mut self, end: f64, height: f64) -> Part {
        self.shape.floor(-self.room..0.0, 0.0, self.lane());
        self.shape.floor(end..end + self.room, height, self.lane());
        self.leading_to(end, height)
    }

    /// Lays one floor under the start, the part and the goal, which is at `height` after `end`.
    pub(crate) fn on_ground(mut self, end: f64, height: f64) -> Part {
        self.shape.floor(-self.room..end + self.room, 0.0, self.lane());
        self.leading_to(end, height)
    }

    pub(crate) fn leading_to(self, end: f64, height: f64) -> Part {
        let start = DVec3::new(-self.room / 2.0, 0.0, self.width / 2.0);
        let goal = DVec3::new(end + self.room / 2.0, height, self.width / 2.0);
        self.finish(start, goal)
    }

    pub(crate) fn finish(self, start: DVec3, goal: DVec3) -> Part {
        let Self { agent, shape, is_crossable, cell, .. } = self;
        Part { agent, shape, start, goal, is_crossable, cell }
    }
}

impl Part {
    /// Tilts the lane sideways, and keeps upright faces upright.
    pub(crate) fn on_hill(mut self, gradient: f64) -> Self {
        let corners = self.shape.triangles.iter_mut().flatten();
        for point in corners.chain([&mut self.start, &mut self.goal]) {
            point.y += gradient * point.z;
        }
        self
    }
}
