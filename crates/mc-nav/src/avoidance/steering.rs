//! Choosing a velocity by time to collision: of a fan of
//! directions a disc takes the one that gets it farthest, at a speed that leaves it time to stop.
//!
//! It prefers its right, ignores those who follow it, and looks for walls only in the direction
//! that it has chosen.

use arrayvec::ArrayVec;
use glam::{Vec2, Vec3Swizzles};

use super::disc::Disc;
use super::proximity::{MAX_SEEN, Neighbour};
use super::standing::Standing;
use super::{HORIZON, Scene};

const RAYS: usize = 16;
/// The tangent of half of each direction's angle to the right of the heading: out to 90° on either side.
const HALF_ANGLES: [f32; RAYS] = [
    0.0, 0.03, 0.07, 0.13, 0.21, 0.32, 0.47, 0.68, 1.0, -0.05, -0.12, -0.21, -0.32, -0.47, -0.68,
    -1.0,
];
const COSINES: [f32; RAYS] = components(false);
const SINES: [f32; RAYS] = components(true);

/// The seconds that a disc keeps between itself and a collision.
const HEADWAY: f32 = 0.35;
/// The seconds over which it changes from one way round to another.
const EASING: f32 = 0.12;
/// The share of its speed at which it leans on one that is to give way to it.
const LEANING: f32 = 0.25;
/// The share of its speed at which it moves up in a gathering.
const DRIFTING: f32 = 0.6;
/// Below this share of its speed it stands still, and below the next it counts as held up.
const CREEP: f32 = 0.08;
const SLOW: f32 = 0.4;
/// What a direction gains by being to the right of oncoming discs, and by being the one that it has.
const KEEP_RIGHT: f32 = 0.15;
const KEEP_ON: f32 = 0.12;
/// What a step straight to the side is worth, where one ahead is worth 1.
const SIDESTEP: f32 = 0.15;
/// The same in a queue, where pacing to and fro gains nothing.
const QUEUEING: f32 = -1.0;
/// How far apart those in a queue stand, in distances at which they touch.
const ELBOW_ROOM: f32 = 1.1;
/// The most directions that are tried against the walls.
const MAX_TRIES: usize = 3;

/// By the rational form of the circle, since `sin` and `cos` differ between platforms.
const fn components(sine: bool) -> [f32; RAYS] {
    let (mut values, mut ray) = ([0.0; RAYS], 0);
    while ray < RAYS {
        let half = HALF_ANGLES[ray];
        values[ray] = if sine { 2.0 * half } else { 1.0 - half * half } / (1.0 + half * half);
        ray += 1;
    }
    values
}

/// A neighbour in the frame of the heading: x is ahead and y to the right.
#[derive(Clone, Copy)]
struct Obstacle {
    offset: Vec2,
    velocity: Vec2,
    /// Its squared distance, less the square of that at which the two touch. Zero if they do.
    room: f32,
    /// No collision with it counts as sooner than this.
    grace: f32,
    /// Whether it is going the same way, and is held up too.
    is_queueing: bool,
}

impl Obstacle {
    /// The seconds until a disc with this velocity meets it, or infinity.
    #[inline(always)]
    fn time(&self, velocity: Vec2) -> f32 {
        let relative = velocity - self.velocity;
        let closing = relative.dot(self.offset);
        let discriminant = closing * closing - relative.length_squared() * self.room;
        let time = self.room / (closing + discriminant.abs().sqrt());
        let time = if time > self.grace { time } else { self.grace };
        if (closing > 0.0) & (discriminant > 0.0) { time } else { f32::INFINITY }
    }
}

/// The disc's new gait. It notes in `own` whether it is held up.
#[inline]
pub(super) fn steer(scene: Scene<'_>, own: &mut Standing) -> Vec2 {
    let Disc { build, errand, gait, velocity, .. } = scene.disc;
    let (mut wanted, mut is_slow) = (Vec2::ZERO, false);
    if own.heading != Vec2::ZERO {
        let pace = match own.claim {
            Some(_) => build.speed,
            None if errand.is_moving() => pace(scene),
            None => DRIFTING * build.speed,
        };
        wanted = own.heading * pace;
        if let Some(choice) = choose(scene, own, pace) {
            is_slow = choice.dot(own.heading) < SLOW * pace;
            let is_stopping = choice == Vec2::ZERO && gait.length() < CREEP * build.speed;
            wanted = if is_stopping {
                choice
            } else {
                gait.lerp(choice, (scene.seconds / EASING).min(1.0))
            };
        }
        is_slow |= velocity.dot(*gait) < SLOW * gait.length_squared();
    }
    own.slow = if is_slow { own.slow + scene.seconds } else { 0.0 };
    let (change, most) = (wanted - *gait, build.acceleration * scene.seconds);
    if change.length_squared() <= most * most {
        wanted
    } else {
        *gait + change * (most / change.length())
    }
}

/// The speed at which it can still stop at its route's end, and take its next corner.
#[inline]
fn pace(scene: Scene<'_>) -> f32 {
    let Disc { build, errand, position, .. } = scene.disc;
    let braking = 1.6 * build.acceleration;
    let mut squared = build.speed * build.speed;
    if braking * errand.leg < squared {
        let [corner, next] = [0, 1].map(|number| scene.ground.waypoint(scene.index, number));
        let onward = next
            .map(|next| (next - corner.unwrap_or(*position)).xz().as_vec2().normalize_or_zero());
        let turn = onward.map_or(0.0, |onward| 1.0 - onward.dot(errand.direction));
        // At that speed it swings wide of the corner by about its radius.
        let swing = build.radius.max(build.height / 16.0) / turn.max(1e-3);
        squared = squared.min(braking * errand.remaining.min(errand.leg + swing));
    }
    squared.sqrt().min(errand.remaining / scene.seconds)
}

/// Whether `other` is going the same way as a disc, and is the one behind. The two never say so of each other.
#[inline]
pub(super) fn is_behind(disc: &Disc, seen: &Neighbour, other: &Disc) -> bool {
    if disc.converges_with(other) {
        return other.errand.remaining > disc.errand.remaining;
    }
    is_alike(disc, other) & ((disc.standing.course + other.standing.course).dot(seen.offset) < 0.0)
}

#[inline]
pub(super) fn is_alike(disc: &Disc, other: &Disc) -> bool {
    disc.converges_with(other) | (disc.standing.course.dot(other.standing.course) > 0.2)
}

/// The best velocity, or `None` if nobody is in the way.
#[inline]
fn choose(scene: Scene<'_>, own: &Standing, pace: f32) -> Option<Vec2> {
    let Disc { build, errand, gait, .. } = scene.disc;
    let local = |vector: Vec2| Vec2::new(own.heading.dot(vector), own.heading.perp_dot(vector));
    let is_pressing = own.is_pressing();
    let headway = HEADWAY.max(0.6 * pace / build.acceleration).min(HORIZON);
    let horizon = if own.claim.is_some() || !errand.is_moving() {
        headway
    } else {
        HORIZON.min(errand.remaining / pace)
    };
    // Without branches, which could not be predicted.
    let (mut obstacles, mut is_clear) = (ArrayVec::<Obstacle, MAX_SEEN>::new(), true);
    for (seen, other) in scene.neighbours() {
        let is_lesser = (other.build.priority < build.priority)
            & other.errand.is_moving()
            & (seen.gap() > seen.touch);
        let is_ignored = other.is_steered() & (is_lesser | is_behind(scene.disc, seen, other));
        let gives_way = is_pressing & other.is_steered() & own.precedes(&other.standing);
        let is_queueing = (other.standing.pressing > 0.0) & is_alike(scene.disc, other);
        let touch = seen.touch * [1.0, ELBOW_ROOM][usize::from(is_queueing & !gives_way)];
        let obstacle = Obstacle {
            offset: local(seen.offset),
            velocity: local(other.velocity),
            room: (seen.distance * seen.distance - touch * touch).max(0.0),
            grace: LEANING * headway * f32::from(gives_way),
            is_queueing,
        };
        is_clear &= is_ignored | (obstacle.time(Vec2::X * pace) >= horizon);
        obstacles.push(obstacle);
        obstacles.truncate(obstacles.len() - usize::from(is_ignored));
    }
    if is_clear {
        return None;
    }

    let (mut times, mut is_met) = ([horizon; RAYS], false);
    let mut is_queueing = own.pressing > 0.0 && own.claim.is_none();
    for obstacle in &obstacles {
        is_queueing &= obstacle.is_queueing | (obstacle.offset.x < 0.0);
        for ray in 0..RAYS {
            let time = obstacle.time(Vec2::new(COSINES[ray], SINES[ray]) * pace);
            times[ray] = if time < times[ray] { time } else { times[ray] };
        }
        is_met |= (obstacle.offset.x > 0.0) & (obstacle.velocity.x < -0.1 * pace);
    }
    let bias = if is_met { KEEP_RIGHT } else { KEEP_RIGHT / 8.0 };
    let keep_on = local(*gait).y / build.speed * KEEP_ON;
    let sidestep = if is_queueing { QUEUEING } else { SIDESTEP };
    let score = |time: f32, ray: usize| {
        let worth = sidestep + (1.0 - sidestep) * COSINES[ray] + (bias + keep_on) * SINES[ray];
        (time / horizon + 0.1) * worth
    };
    let direction = |ray: usize| own.heading * COSINES[ray] + own.heading.perp() * SINES[ray];
    let mut best = 0;
    for _ in 0..MAX_TRIES {
        let scores: [f32; RAYS] = std::array::from_fn(|ray| score(times[ray], ray));
        let ray =
            (1..RAYS).fold(0, |best, ray| if scores[ray] > scores[best] { ray } else { best });
        let needed = (times[ray] * pace).min(3.0 * build.radius);
        let free = if ray == 0 { needed } else { scene.clearance(direction(ray), needed) };
        if free >= needed - 1e-4 {
            best = ray;
            break;
        }
        // The wall is taken to be as near in every direction that is farther round.
        for wider in (1..RAYS).filter(|&wider| SINES[wider] / SINES[ray] >= 1.0) {
            times[wider] = times[wider].min(free / pace);
        }
    }
    let share = (times[best] / headway.min(horizon)).min(1.0);
    Some(if share < CREEP { Vec2::ZERO } else { direction(best) * share * pace })
}
