//! Discs that touch. A small overlap pushes them apart, and no step may make one deeper than a limit.

use glam::{DVec2, DVec3, Vec2, Vec3Swizzles};

use super::disc::{Disc, Ground, Role};
use super::standing::Standing;
use super::steering::{is_alike, is_behind};
use super::{Scene, TOP_SPEED};

/// No step brings two discs nearer than this share of the distance at which they touch.
const CORE: f64 = 0.87;
/// Two that are nearer than this share were put there. Only pushing acts on them, since a heap would lock.
const HEAPED: f64 = 0.7;
/// An overlap of less than this share is left alone, so that discs come to rest.
const SLACK: f32 = 0.02;
/// The seconds in which an overlap would be undone.
const SPRING: f32 = 0.08;
/// The share of a push that the one who goes first takes.
const LEADER: f32 = 0.1;
/// A push of less than this share of its speed does not move a disc that stands.
const FRICTION: f32 = 0.02;

/// Those that a disc could touch within the step.
#[inline]
pub(super) fn within_reach(scene: Scene<'_>) -> impl Iterator<Item = u32> {
    let stride = move |disc: &Disc| TOP_SPEED * disc.build.speed * scene.seconds;
    let near = scene
        .neighbours()
        .filter(move |(seen, other)| seen.gap() < stride(scene.disc) + stride(other));
    near.map(|(seen, _)| seen.index)
}

/// The velocity that its overlaps give a disc.
#[inline]
pub(super) fn push(scene: Scene<'_>, own: &Standing) -> Vec2 {
    let mut push = Vec2::ZERO;
    for (seen, other) in scene.neighbours().filter(|(seen, _)| seen.gap() < -SLACK * seen.touch) {
        let theirs = &other.standing;
        let share = if !other.is_steered() {
            1.0
        } else if is_alike(scene.disc, other) {
            if is_behind(scene.disc, seen, other) { LEADER } else { 1.0 - LEADER }
        } else if own.precedes(theirs) {
            LEADER
        } else if theirs.precedes(own) {
            1.0 - LEADER
        } else {
            0.5
        };
        let away = match seen.distance > 1e-4 * seen.touch {
            true => -seen.offset / seen.distance,
            false => (scatter(scene.index as u32) - scatter(seen.index)).normalize_or_zero(),
        };
        push -= away * share * seen.gap() / SPRING;
    }
    push
}

/// A point of the unit square, far from those of nearby numbers, to part discs that are on one spot.
fn scatter(index: u32) -> Vec2 {
    Vec2::from(
        [0xc13f_a9a9_u32, 0x91e1_0da5]
            .map(|step| index.wrapping_mul(step) as f32 / u32::MAX as f32),
    )
}

/// Moves a disc by its gait and a push, as far as the ground and the others allow.
#[inline]
pub(super) fn advance(
    discs: &mut [Disc],
    index: usize,
    push: Vec2,
    contacts: &[u32],
    ground: &mut dyn Ground,
    seconds: f32,
) {
    let Disc { position, build, gait, foreshortening, errand, .. } = discs[index];
    let is_at_rest = gait == Vec2::ZERO && push.length() <= FRICTION * build.speed;
    let mut end = None;
    if !is_at_rest {
        let (most, mut velocity) = (TOP_SPEED * build.speed, gait + push);
        if velocity.length_squared() > most * most {
            velocity *= most / velocity.length();
        }
        let step = (velocity * seconds * (1.0 - foreshortening)).as_dvec2();
        end = find_step(discs, index, contacts, ground, step, f64::from(most * seconds));
        // One that is pushed against a wall would creep along it for ever.
        let least = f64::from(FRICTION * build.speed * seconds) / 2.0;
        end = end.filter(|end| gait != Vec2::ZERO || end.distance(position) > least);
    }

    let disc = &mut discs[index];
    let step = end.map_or(DVec3::ZERO, |end| end - position).as_vec3();
    disc.advice = step.xz() / seconds;
    disc.was_deflected =
        disc.advice.perp_dot(errand.direction).abs() >= 0.02 * disc.advice.dot(errand.direction);
    disc.foreshortening = match step.y != 0.0 && is_slope(step.as_dvec3()) {
        true => 1.0 - step.xz().length() / step.length(),
        false => 0.0,
    };
    if disc.role == Role::Free {
        disc.velocity = disc.advice;
        if let Some(end) = end {
            disc.position = end;
            ground.take_step(index);
        }
    }
}

/// Whether a step follows a slope. Up or down a stair, only its length in plan counts.
#[inline]
fn is_slope(step: DVec3) -> bool {
    step.y * step.y <= 4.0 * step.xz().length_squared()
}

/// Where a disc gets to by a step, no farther than `most` along the ground. That was the last step tried.
#[inline]
fn find_step(
    discs: &[Disc],
    index: usize,
    contacts: &[u32],
    ground: &mut dyn Ground,
    mut step: DVec2,
    most: f64,
) -> Option<DVec3> {
    let disc = &discs[index];
    // For each contact, its direction and how far the disc may go in it.
    let limits = cores(discs, index, contacts).map(|(other, core)| {
        let (direction, distance) = (other.position - disc.position).xz().normalize_and_length();
        (direction, (distance - core).max(0.0))
    });
    for (direction, room) in limits.clone() {
        step -= direction * (step.dot(direction) - room).max(0.0);
    }
    let mut is_shortened = false;
    for _ in 0..3 {
        for (direction, room) in limits.clone() {
            let closing = step.dot(direction);
            if closing > room + 1e-12 {
                step *= room / closing;
            }
        }
        if step.length_squared() < 1e-14 {
            return None;
        }
        let end = ground.try_step(index, disc, step);
        let taken = end - disc.position;
        // What is still too long once it has been shortened is a kerb, and not a slope.
        let length = if is_slope(taken) && !is_shortened {
            taken.length_squared()
        } else {
            taken.xz().length_squared()
        };
        if length > 1.001 * most * most {
            (step, is_shortened) = (taken.xz() * (0.9 * most / length.sqrt()), true);
        } else if has_room(discs, index, contacts, end) {
            return Some(end);
        } else {
            // A wall has turned it towards someone.
            step = taken.xz();
        }
    }
    None
}

/// Each contact that is not heaped on a disc, with how near the two may come.
#[inline]
fn cores<'a>(
    discs: &'a [Disc],
    index: usize,
    contacts: &'a [u32],
) -> impl Iterator<Item = (&'a Disc, f64)> + Clone {
    let disc = &discs[index];
    contacts.iter().filter_map(move |&other| {
        let other = &discs[other as usize];
        let touch = f64::from(disc.build.radius + other.build.radius);
        let is_heaped =
            other.position.xz().distance_squared(disc.position.xz()) < (HEAPED * touch).powi(2);
        let is_its_own = other.role == Role::Reserved && disc.role == Role::Fixed;
        (!is_heaped && !is_its_own).then_some((other, CORE * touch))
    })
}

#[inline]
pub(super) fn has_room(discs: &[Disc], index: usize, contacts: &[u32], position: DVec3) -> bool {
    cores(discs, index, contacts).all(|(other, core)| {
        let [before, after] = [discs[index].position, position]
            .map(|at| at.xz().distance_squared(other.position.xz()));
        after >= before.min(core * core * 0.9999)
    })
}
