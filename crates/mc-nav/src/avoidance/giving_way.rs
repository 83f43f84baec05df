//! Getting off another's route: to the side where there is room, and otherwise along it until there is.

use glam::{DVec3, Vec2, Vec3, Vec3Swizzles};

use super::Scene;
use super::proximity::Neighbour;
use super::standing::Claim;

/// A disc is clear of a route at this many times the distance at which it would touch the route's owner.
const CLEAR: f32 = 1.05;
/// If the side has not let the other by in this many seconds, as in the corner of a bend, it tries going ahead.
const TRIAL: f32 = 1.2;
/// The most points of a route that are looked at.
const MAX_POINTS: usize = 256;

/// A route as a disc sees it, in plan and from its own centre.
struct Lane {
    nearest: Vec2,
    direction: Vec2,
    /// A point a little farther on.
    onward: Vec2,
}

/// The unit direction in which to make room, or zero if it has made enough.
pub(super) fn heading(scene: Scene<'_>, claim: Claim, asker: Option<&Neighbour>) -> Vec2 {
    let Some(root) = scene.discs.get(claim.root as usize) else { return Vec2::ZERO };
    let touch = scene.disc.build.radius + root.build.radius;
    let lane = lane(scene, claim, touch);
    let (needed, aside) = (CLEAR * touch, lane.nearest.length());
    let away = asker.map_or(Vec2::ZERO, |asker| -asker.offset.normalize_or_zero());
    let onward = lane.onward.normalize_or(lane.direction);
    if claim.depth == 1 && root.standing.stalled % (2.0 * TRIAL) > TRIAL {
        return feel_onward(scene, &lane, away, touch).unwrap_or(onward);
    }
    if aside >= needed {
        return away;
    }

    // Near the middle it goes to the side that it was making for, and head on, to its own right.
    let right = lane.direction.perp();
    let offset = -lane.nearest.dot(right);
    let leaning = offset + touch * (0.3 * scene.disc.errand.direction.dot(right) - 0.1);
    for side in [leaning.signum(), -leaning.signum()] {
        let way = needed - offset * side;
        if way < 1.5 * needed && scene.clearance(right * side, way) >= way - 0.05 * touch {
            return (right * side + 0.3 * lane.direction + 0.3 * away).normalize_or(right * side);
        }
    }
    let retreat = (lane.onward - lane.nearest).normalize_or(onward);
    let is_open = |direction: &Vec2| scene.clearance(*direction, touch / 2.0) > 0.4 * touch;
    let choices = [(retreat + right * 0.5 * leaning.signum()).normalize_or(onward), retreat];
    choices.into_iter().find(is_open).unwrap_or(onward)
}

/// Of all directions that are not at the one who asks, that which gets nearest to the lane's onward point before it
/// meets a wall.
#[cold]
fn feel_onward(scene: Scene<'_>, lane: &Lane, away: Vec2, touch: f32) -> Option<Vec2> {
    // A sixteenth of a turn.
    const TURN: Vec2 = Vec2::new(0.923_879_5, 0.382_683_4);
    let directions =
        std::iter::successors(Some(lane.direction), |direction| Some(TURN.rotate(*direction)));
    let miss = |direction: Vec2| {
        let reach = scene.clearance(direction, touch / 2.0);
        (reach > touch / 8.0).then(|| ((direction * reach).distance(lane.onward), direction))
    };
    let tried = directions.take(16).filter(|direction| direction.dot(away) > -0.3).filter_map(miss);
    tried.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, direction)| direction)
}

/// The root's route, which goes straight on beyond its end.
fn lane(scene: Scene<'_>, claim: Claim, touch: f32) -> Lane {
    let (index, root) = (claim.root as usize, &scene.discs[claim.root as usize]);
    let local = |point: DVec3| (point - scene.disc.position).as_vec3();
    let mut points =
        (0..MAX_POINTS).map_while(|number| scene.ground.waypoint(index, number)).map(local);
    let (mut from, mut direction) =
        (local(root.position), root.standing.course.normalize_or(Vec2::X));
    let mut left = 2.0 * from.length() + touch * f32::from(claim.depth.saturating_add(3));
    let mut lane = Lane { nearest: from.xz(), direction, onward: from.xz() };
    // The distance still to go from the nearest point so far to the onward one.
    let (mut least, mut ahead) = (f32::INFINITY, 0.0);
    while left > 0.0 {
        let to = points.next();
        let end = to.unwrap_or(from + Vec3::new(direction.x, 0.0, direction.y) * left);
        let length = from.xz().distance(end.xz());
        if length > 1e-4 {
            direction = (end - from).xz() / length;
            let along = (-from.xz().dot(direction)).clamp(0.0, length);
            let point = from.lerp(end, along / length);
            // Height counts for little, since a route's points are far apart and the ground is not flat.
            let gap = point.xz().length() + point.y.abs() / 4.0;
            if gap <= least + 1e-4 {
                (least, ahead) = (gap, along + touch);
                (lane.nearest, lane.direction) = (point.xz(), direction);
            }
            if ahead > 0.0 {
                lane.onward = from.xz() + direction * ahead.min(length);
                ahead -= length;
            }
        }
        (from, left) = (end, if to.is_some() { left - length } else { 0.0 });
    }
    lane
}
