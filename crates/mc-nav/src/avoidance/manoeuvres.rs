//! Turns that a disc makes of its own accord, where heading straight for its waypoint would not get it there.

use glam::Vec2;

use super::Scene;
use super::disc::Disc;
use super::proximity::Neighbour;
use super::right_of_way::{ALIKE, is_near};
use super::standing::Standing;

/// The tangent of the greatest angle at which a disc bears right, and the seconds in which that fades.
const VEER: f32 = 0.7;
const FADING: f32 = 0.5;
/// This many who come the other way are a stream. Steering deals with one alone.
const STREAM: f32 = 2.0;
/// What a follower bears right by less than its leader, so that a stream that is long does not turn as a whole.
const HOP: f32 = 0.1;
/// One that will pass this far to its left is no reason to bear right, in distances at which the two touch.
const BERTH: f32 = 0.7;
/// The least seconds that a disc is wedged before it backs off, and how long it does that for.
const WEDGED: f32 = 0.8;
const BACKING: f32 = 0.5;
/// The seconds without progress at which a disc starts round an obstacle, tries the other way, and gives up.
const ROUND: [f32; 3] = [0.7, 9.0, 30.0];

#[inline]
pub(super) fn turn(scene: Scene<'_>, own: &mut Standing) {
    note_oncoming(scene, own);
    note_wedge(scene, own);
    let Disc { errand, build, .. } = scene.disc;
    if own.claim.is_some() {
        return;
    }
    if own.wedged < 0.0 {
        let nearest = scene
            .seen
            .iter()
            .filter(|seen| seen.offset.dot(errand.direction) > 0.0)
            .min_by(|a, b| a.gap().total_cmp(&b.gap()));
        let towards = nearest.map_or(Vec2::ZERO, |seen| seen.offset.normalize_or_zero());
        own.heading = -(errand.direction + towards).normalize_or_zero();
    } else if let Some(aside) = way_round(scene, own) {
        own.heading = aside;
    } else if own.veer > 0.0
        && own.has_room
        && !own.is_in_lane
        && errand.remaining > 4.0 * build.radius
    {
        own.heading = (own.heading + own.heading.perp() * VEER * own.veer).normalize_or_zero();
    }
}

/// One that meets several bears right, and so do those behind it. Two streams then part into lanes.
#[inline]
fn note_oncoming(scene: Scene<'_>, own: &mut Standing) {
    own.veer = (own.veer - scene.seconds / FADING).max(0.0);
    let mut oncoming = 0.0;
    for (seen, other) in scene.neighbours() {
        let (likeness, theirs) = (own.bearing.dot(other.standing.bearing), other.standing.veer);
        let is_ahead = seen.offset.dot(own.course) > 0.0;
        let meets = is_ahead
            & !scene.disc.converges_with(other)
            & (likeness < -ALIKE)
            & (own.course.perp_dot(seen.offset) > -BERTH * seen.touch);
        let follows = is_ahead & (likeness > ALIKE) & is_near(seen);
        // Branches here could not be predicted.
        oncoming += f32::from(meets);
        own.veer = own.veer.max((theirs - HOP) * f32::from(follows | meets));
    }
    own.veer = own.veer.max(((oncoming - 1.0) / (STREAM - 1.0)).min(1.0));
}

/// One that is wedged against another steps back, so that the other can go first.
#[inline]
fn note_wedge(scene: Scene<'_>, own: &mut Standing) {
    let Disc { gait, advice, build, .. } = *scene.disc;
    let is_striding = gait.length_squared() > 0.25 * build.speed * build.speed;
    let is_wedged =
        is_striding && own.stalled > 0.0 && advice.dot(gait) < 0.1 * gait.length_squared();
    own.wedged =
        if is_wedged || own.wedged < -scene.seconds { own.wedged + scene.seconds } else { 0.0 };
    if own.wedged > WEDGED * (1.0 + (scene.index % 4) as f32 / 4.0) {
        let is_wedge = |(seen, other): (&Neighbour, &Disc)| {
            seen.gap() < 0.0
                && (other.standing.claim.is_none() || !other.errand.is_moving())
                && other.is_steered()
        };
        own.wedged = if scene.neighbours().any(is_wedge) { -BACKING } else { 0.0 };
    }
}

/// Along the face of those that will not move, if they have stopped it in the open. This is wall following, as in
/// the Bug algorithms.
#[inline]
fn way_round(scene: Scene<'_>, own: &Standing) -> Option<Vec2> {
    if !(ROUND[0]..ROUND[2]).contains(&own.stalled) {
        return None;
    }
    let ahead = scene.disc.errand.direction;
    let (seen, _) = scene.neighbours().find(|(seen, other)| {
        let is_ahead =
            seen.offset.dot(ahead) > 0.0 && ahead.perp_dot(seen.offset).abs() < seen.touch;
        is_ahead && is_near(seen) && !other.is_steered() && other.standing.heading == Vec2::ZERO
    })?;
    let first = if own.stalled < ROUND[1] { ahead.perp() } else { -ahead.perp() };
    let is_open = |side: &Vec2| {
        let far = 3.0 * seen.touch;
        scene.clearance((ahead + *side).normalize_or_zero(), far) >= far
    };
    [first, -first].into_iter().find(is_open)
}
