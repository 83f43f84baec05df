//! Finding the surface under an agent, and falling to it.

use glam::DVec3;
use mc_chunks::{Error, World};
use mc_field::internal::{check_setting, checked_point, checked_setting};

use crate::profile::Rules;
use crate::{AgentState, Status};

/// A gap under the feet smaller than this, in cells, is not a fall.
const SLACK: f64 = 0.02;
/// How far above the feet, in cells, is surely out of the ground that they stand on.
const ANKLE: f64 = 0.25;

/// Feet follow the ground at once up to this gradient. At a ledge they ease over, in about this many seconds.
const STEEPEST: f64 = 3.0;
const LEDGE_TIME: f64 = 0.1;

/// In metres per second squared.
const GRAVITY: f64 = 9.81;

/// Where an agent stands, and how it falls or is buried when the ground changes. It is the part of
/// an [`Agent`](crate::Agent) that needs no graph.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Feet {
    /// In metres.
    pub position: DVec3,
    /// How fast it is falling, if it is.
    pub fall: Option<f64>,
}

impl Feet {
    /// Feet at rest at `position`.
    pub fn new(position: impl Into<DVec3>) -> Self {
        Self { position: position.into(), fall: None }
    }

    /// Whether the last [`settle`](Self::settle) left them in the air.
    pub fn is_falling(&self) -> bool {
        self.fall.is_some()
    }

    /// Lets `seconds` pass. Ground that has risen by up to `step` metres lifts them. `floor` is the
    /// height of anything under them that is not terrain.
    ///
    /// Gives `None` if they are standing, and otherwise `Falling`, `Buried`, `Stranded` below the
    /// world, or `Blocked` where it is not loaded.
    pub fn settle(
        &mut self,
        world: &World,
        step: f64,
        floor: Option<f64>,
        seconds: f64,
    ) -> Result<Option<AgentState>, Error> {
        checked_point("the agent's position", self.position, 1e15)?;
        check_setting("the step", step, 0.0..=1e9)?;
        check_setting("the time step", seconds, 0.0..=1e9)?;
        let floor = floor.map_or(Ok(f64::MIN), |floor| {
            checked_setting("the floor's height", floor, -1e15..=1e15)
        })?;
        let speed = self.fall.take().unwrap_or(0.0);
        let reach = (speed + GRAVITY * seconds / 2.0) * seconds;
        let ground = match ground_under(world, step, self.position, reach)? {
            Ok(ground) => ground.max(floor),
            Err(state) => return Ok(Some(state)),
        };
        if ground >= self.position.y - SLACK * world.cell_size() {
            self.position.y = ground;
            return Ok(None);
        }
        self.position.y = ground.max(self.position.y - reach);
        self.fall = Some(speed + GRAVITY * seconds);
        Ok(Some(AgentState::Falling))
    }
}

/// The height that `feet` can fall to, looking `reach` metres down, or why there is none.
fn ground_under(
    world: &World,
    step: f64,
    feet: DVec3,
    reach: f64,
) -> Result<Result<f64, AgentState>, Error> {
    let (cell, bounds) = (world.cell_size(), world.bounds());
    let below = ((feet / cell) - DVec3::Y * SLACK / 2.0).floor().as_ivec3();
    if below.y < bounds.min().y {
        return Ok(Err(AgentState::Stranded));
    }
    // It never falls into a chunk that is not loaded, and only just out of the world.
    let lowest = (feet.y - reach - 2.0 * SLACK * cell).max(f64::from(bounds.min().y - 1) * cell);
    let (mut sample, mut limit) = (below.clamp(bounds.min(), bounds.max()), f64::INFINITY);
    while limit > lowest && world.is_loaded(world.chunk_of(sample)) {
        sample.y = world.chunk_box(world.chunk_of(sample)).min().y - 1;
        limit = if sample.y < bounds.min().y {
            lowest
        } else {
            lowest.max(f64::from(sample.y + 1) * cell)
        };
    }
    if limit == f64::INFINITY {
        return Ok(Err(AgentState::Blocked(Status::NotLoaded)));
    }
    for lift in [ANKLE * cell, ANKLE * cell + step] {
        let probe = feet + DVec3::Y * lift;
        if !world.is_solid_at(probe)? {
            return Ok(match world.ground_below(probe, (probe.y - limit).max(0.0))? {
                Some(hit) => Ok(hit.point.y),
                None if limit < feet.y - SLACK * cell => Ok(limit),
                None if lowest < limit => Err(AgentState::Blocked(Status::NotLoaded)),
                None => Err(AgentState::Stranded),
            });
        }
    }
    Ok(Err(AgentState::Buried))
}

/// How much of a `rise` or a fall feet make in a frame.
pub(super) fn most_rise(rise: f64, speed: f64, seconds: f64) -> f64 {
    (STEEPEST * speed * seconds).max(rise.abs() * (seconds / LEDGE_TIME))
}

/// The height of the surface at `point`, part of the way through a move between two samples with
/// these heights.
///
/// The ray starts in the headroom that the move is known to have, and not in the sky, so it finds
/// the floor of a cave and not the hill above. A thin crust can have a crack between two nodes; the
/// agent strides across that at the height of `point`.
pub(super) fn surface(
    world: &World,
    rules: &Rules,
    point: DVec3,
    heights: [i32; 2],
) -> Result<f64, Error> {
    let (low, high) = (heights[0].min(heights[1]), heights[0].max(heights[1]));
    // The other two corners of a diagonal move's square may be a step higher or lower.
    let (bottom, step) = (f64::from(low - rules.two_way()), rules.two_way());
    for top in [high + 1, high + 1 + step].map(f64::from) {
        let origin = point.with_y(top * rules.cell_size);
        if let Some(hit) = world.ground_below(origin, (top - bottom) * rules.cell_size)? {
            return Ok(hit.point.y);
        }
    }
    Ok(point.y)
}
