//! When a disc is as near to its goal as it will get.

use glam::{DVec3, Vec2, Vec3Swizzles};
use rustc_hash::FxHashMap;

use super::Scene;
use super::disc::{Disc, Role};

/// A disc within this many metres of its goal is at it.
const EXACT: f32 = 1e-3;
/// The share of the ground that a gathering is taken to cover.
const PACKING: f32 = 0.55;
/// Discs with a gap of less than this share of their two radii are touching.
const TOUCHING: f32 = 0.3;
/// The seconds without progress after which a disc takes a place that is short of what it could expect.
const PATIENCE: f32 = 1.5;

/// Those who are making for a gathering count as part of it within this many of their radii.
const NEARING: f32 = 12.0;

/// The discs that have settled at each goal.
#[derive(Debug, Default)]
pub(super) struct Gatherings(FxHashMap<[u64; 3], Gathering>);

#[derive(Clone, Copy, Debug, Default)]
struct Gathering {
    /// The sum of the squared radii of those that have settled.
    squares: f32,
    /// The sum of the offsets from the goal, and the number, of those and of any that are about to join them.
    offsets: Vec2,
    count: f32,
    is_growing: bool,
}

impl Gathering {
    fn add(&mut self, disc: &Disc, goal: DVec3) {
        self.offsets += (disc.position - goal).xz().as_vec2();
        self.count += 1.0;
    }

    /// That of the circle which it would fill.
    fn radius(&self) -> f32 {
        (self.squares / PACKING).sqrt()
    }
}

fn key(goal: DVec3) -> [u64; 3] {
    goal.to_array().map(f64::to_bits)
}

fn settled_at(disc: &Disc) -> Option<DVec3> {
    disc.errand.goal.filter(|_| disc.role != Role::Absent && !disc.errand.is_moving())
}

impl Gatherings {
    pub(super) fn count(&mut self, discs: &[Disc]) {
        self.0.clear();
        self.0.reserve(discs.len());
        for disc in discs {
            if let Some(goal) = settled_at(disc) {
                let gathering = self.0.entry(key(goal)).or_default();
                gathering.squares += disc.build.radius.powi(2);
                gathering.add(disc, goal);
            }
        }
        if self.0.is_empty() {
            return;
        }
        for disc in discs.iter().filter(|disc| disc.errand.insists && disc.errand.is_moving()) {
            if let Some(goal) = disc.errand.goal
                && let Some(gathering) = self.0.get_mut(&key(goal))
                && disc.errand.remaining < gathering.radius() + NEARING * disc.build.radius
            {
                gathering.is_growing = true;
                gathering.add(disc, goal);
            }
        }
    }

    fn radius(&self, goal: DVec3) -> f32 {
        self.0.get(&key(goal)).map_or(0.0, Gathering::radius)
    }

    /// The way that a disc which has settled moves up while others are joining it, so that they end up around
    /// their goal and not all on one side.
    #[inline]
    pub(super) fn drift(&self, disc: &Disc) -> Option<Vec2> {
        let gathering =
            self.0.get(&key(settled_at(disc)?)).filter(|gathering| gathering.is_growing)?;
        let middle = gathering.offsets / gathering.count;
        (gathering.count > 4.0 && middle.length() > 2.0 * disc.build.radius)
            .then(|| -middle.normalize())
    }
}

#[inline]
pub(super) fn has_arrived(scene: Scene<'_>, gatherings: &Gatherings) -> bool {
    let Disc { errand, build, standing, position, role, .. } = scene.disc;
    let Some(goal) = errand.goal.filter(|_| errand.is_moving()) else { return false };
    let is_weary = standing.stalled > PATIENCE;
    if errand.remaining <= EXACT || is_weary && !errand.insists {
        return true;
    }
    if errand.remaining <= build.radius && (is_weary || *role == Role::Advised) {
        return true;
    }
    let mut touching = scene.neighbours().filter(|(seen, _)| seen.gap() < TOUCHING * seen.touch);
    touching.any(|(seen, other)| {
        let own_way = errand.remaining;
        if own_way <= build.radius {
            return true;
        }
        // One that is touched through a thin wall is not on the way.
        if seen.offset.dot(errand.direction) <= 0.0 {
            return false;
        }
        if other.role == Role::Fixed || settled_at(other) != Some(goal) {
            let covers_goal = (other.position.xz().distance(goal.xz()) as f32) < seen.touch
                && own_way <= seen.distance + seen.touch
                && (goal.y - position.y).abs() < build.height.into();
            return covers_goal && (other.role == Role::Fixed && standing.slow > 0.0 || is_weary);
        }
        standing.stalled > 2.0 * PATIENCE || own_way <= gatherings.radius(goal) + 2.0 * build.radius
    })
}
