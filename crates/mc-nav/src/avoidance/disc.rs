//! What avoidance knows of an agent, and what it asks of the ground.

use glam::{DVec2, DVec3, Vec2, Vec3Swizzles};
use mc_field::SettingError;
use mc_field::internal::checked_setting;

use super::standing::Standing;

/// A disc is closing in on its goal within this many of its radii.
const CLOSING: f32 = 24.0;

/// The ground that discs move on, and their routes over it. Each call names a disc by its index.
pub trait Ground: Sync {
    /// How far it could walk straight in a unit `direction`, up to `limit`.
    fn clearance(&self, index: usize, disc: &Disc, direction: DVec2, limit: f64) -> f64;

    /// The `number`th point of its route that it has yet to reach.
    fn waypoint(&self, index: usize, number: usize) -> Option<DVec3>;

    /// Where a step would end, sliding along walls. That is hardly farther in plan than the step is long.
    fn try_step(&mut self, index: usize, disc: &Disc, step: DVec2) -> DVec3;

    /// Takes the step that was tried last.
    fn take_step(&mut self, index: usize);
}

/// An agent's size and powers, in metres and seconds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Build {
    pub radius: f32,
    pub height: f32,
    pub speed: f32,
    pub acceleration: f32,
    pub priority: i8,
}

/// What moves a disc.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Role {
    /// Nothing, and the others do not see it.
    #[default]
    Absent,
    /// Its owner. The others avoid it, and give way if it is moving.
    Fixed,
    /// Nothing. It keeps a place clear for one that is on its way there.
    Reserved,
    /// Avoidance.
    Free,
    /// Its owner, who is told the velocity that avoidance would have given it.
    Advised,
}

/// Where a disc wants to go. The default is nowhere.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Errand {
    /// The unit direction of its next waypoint, or zero.
    pub direction: Vec2,
    /// The distances to that waypoint, and along its route to where it must stop.
    pub leg: f32,
    pub remaining: f32,
    /// Whether it may ask others to give way.
    pub insists: bool,
    /// The goal that it is making for, or with no direction, that it has settled at.
    pub goal: Option<DVec3>,
}

/// An upright cylinder among others.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Disc {
    /// Of its feet.
    pub position: DVec3,
    /// In plan, over the last step. The owner keeps it current unless the disc is free.
    pub velocity: Vec2,
    pub build: Build,
    pub role: Role,
    pub errand: Errand,
    /// The velocity of its own walking, before it is pushed or stopped.
    pub gait: Vec2,
    /// The share of its speed along the ground that its last step lost in plan, by sloping.
    pub foreshortening: f32,
    pub standing: Standing,
    /// What the last step found: the velocity that it chose, whether that was off its errand's direction,
    /// and whether it is as near to its goal as it will get.
    pub advice: Vec2,
    pub was_deflected: bool,
    pub has_arrived: bool,
}

impl Build {
    /// One that does not move of itself.
    pub fn new(radius: f64, height: f64) -> Result<Self, SettingError> {
        let radius = checked_setting("the agent's radius", radius, 0.0..=100.0)? as f32;
        let height = checked_setting("the agent's height", height, 0.05..=1000.0)? as f32;
        Ok(Self { radius, height, ..Self::default() })
    }

    /// With no acceleration given, it reaches its speed in a sixth of a second.
    pub fn moving(
        self,
        speed: f64,
        acceleration: Option<f64>,
        priority: i8,
    ) -> Result<Self, SettingError> {
        let speed = checked_setting("the agent's speed", speed, 0.0..=1000.0)?;
        let acceleration = acceleration.unwrap_or((6.0 * speed).max(0.01));
        let acceleration =
            checked_setting("the agent's acceleration", acceleration, 0.01..=1e6)? as f32;
        Ok(Self { speed: speed as f32, acceleration, priority, ..self })
    }
}

impl Errand {
    /// From `position` by way of `waypoint`, with `beyond` metres to go after that.
    #[inline]
    pub fn towards(position: DVec3, waypoint: DVec3, beyond: f32) -> Self {
        let offset = (waypoint - position).xz().as_vec2();
        let leg = offset.length();
        let direction = if leg > 1e-6 { offset / leg } else { Vec2::X };
        Self { direction, leg, remaining: leg + beyond, insists: true, goal: None }
    }

    #[inline]
    pub(super) fn is_moving(&self) -> bool {
        self.direction != Vec2::ZERO
    }
}

impl Disc {
    /// Whether one that settled `gap` from its goal has been moved well away, and is now left in peace.
    #[inline]
    pub fn has_been_displaced(&self, gap: f32) -> bool {
        let is_away = |goal: DVec3| {
            goal.xz().distance(self.position.xz()) as f32 > gap + self.build.radius + 0.01
        };
        self.standing.claim.is_none()
            && self.advice == Vec2::ZERO
            && self.errand.goal.is_some_and(is_away)
    }

    #[inline]
    pub(super) fn is_steered(&self) -> bool {
        matches!(self.role, Role::Free | Role::Advised)
    }

    /// Whether the two are closing in on one goal, from whatever sides. The nearer then goes first.
    #[inline]
    pub(super) fn converges_with(&self, other: &Self) -> bool {
        let is_closing = |Self { errand, build, standing, .. }: &Self| {
            errand.remaining < CLOSING * build.radius
                && errand.is_moving()
                && standing.claim.is_none()
        };
        is_closing(self)
            && is_closing(other)
            && self.errand.goal.is_some()
            && self.errand.goal == other.errand.goal
    }

    #[inline]
    pub(super) fn shares_heights_with(&self, position: DVec3, height: f32) -> bool {
        let above = (position.y - self.position.y) as f32;
        (above < self.build.height) & (-above < height)
    }
}
