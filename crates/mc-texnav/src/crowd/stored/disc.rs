//! How an agent is moving, and its place in the order of right of way.

use mc_nav::internal::{Build, Claim, Disc, Role, Standing};
use serde::{Deserialize, Serialize};

use super::values::{Amount, Bound, Point, Vector};

#[derive(Serialize, Deserialize)]
pub(super) struct StoredDisc {
    position: Point,
    velocity: Vector,
    gait: Vector,
    advice: Vector,
    foreshortening: Amount,
    rank: Bound<f64>,
    heading: Vector,
    course: Vector,
    bearing: Vector,
    pressing: Amount,
    ticket: Bound<f64>,
    slow: Amount,
    best: Bound,
    stalled: Amount,
    is_in_lane: bool,
    survey: Amount,
    has_room: bool,
    veer: Amount,
    wedged: Amount,
    claim: Option<StoredClaim>,
}

#[derive(Serialize, Deserialize)]
struct StoredClaim {
    root: u32,
    rank: Bound<f64>,
    depth: u16,
    age: Amount,
}

impl StoredDisc {
    pub(super) fn of(disc: &Disc) -> Self {
        let standing = &disc.standing;
        let claim = |Claim { root, rank, depth, age }| StoredClaim {
            root,
            rank: Bound(rank),
            depth,
            age: Amount(age),
        };
        Self {
            position: disc.position.into(),
            velocity: disc.velocity.into(),
            gait: disc.gait.into(),
            advice: disc.advice.into(),
            foreshortening: Amount(disc.foreshortening),
            rank: Bound(standing.rank),
            heading: standing.heading.into(),
            course: standing.course.into(),
            bearing: standing.bearing.into(),
            pressing: Amount(standing.pressing),
            ticket: Bound(standing.ticket),
            slow: Amount(standing.slow),
            best: Bound(standing.best),
            stalled: Amount(standing.stalled),
            is_in_lane: standing.is_in_lane,
            survey: Amount(standing.survey),
            has_room: standing.has_room,
            veer: Amount(standing.veer),
            wedged: Amount(standing.wedged),
            claim: standing.claim.map(claim),
        }
    }

    /// For a crowd of `count` places.
    pub(super) fn restore(self, build: Build, count: usize) -> Result<Disc, String> {
        if self.claim.as_ref().is_some_and(|claim| claim.root as usize >= count) {
            return Err("it gives way to nobody".into());
        }
        let claim = |StoredClaim { root, rank, depth, age }| Claim {
            root,
            rank: rank.0,
            depth,
            age: age.0,
        };
        let standing = Standing {
            rank: self.rank.0,
            heading: self.heading.into(),
            course: self.course.into(),
            bearing: self.bearing.into(),
            pressing: self.pressing.0,
            ticket: self.ticket.0,
            slow: self.slow.0,
            best: self.best.0,
            stalled: self.stalled.0,
            is_in_lane: self.is_in_lane,
            survey: self.survey.0,
            has_room: self.has_room,
            veer: self.veer.0,
            wedged: self.wedged.0,
            claim: self.claim.map(claim),
        };
        Ok(Disc {
            position: self.position.into(),
            velocity: self.velocity.into(),
            gait: self.gait.into(),
            advice: self.advice.into(),
            foreshortening: self.foreshortening.0,
            build,
            standing,
            ..Disc::default()
        })
    }

    pub(super) fn restore_body(
        self,
        radius: f32,
        height: f32,
        count: usize,
    ) -> Result<Disc, String> {
        let build = Build::new(radius.into(), height.into()).map_err(|error| error.to_string())?;
        self.restore(build, count).map(|disc| Disc { role: Role::Fixed, ..disc })
    }
}
