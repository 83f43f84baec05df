//! Which routes a change to the navmesh touches.

use glam::Vec3Swizzles;
use mc_nav::Status;
use mc_nav::internal::Disc;
use rustc_hash::FxHashSet;

use super::member::{Need, Trip, Walker};
use crate::geometry::facing::TOUCH;
use crate::geometry::{Rect, overlaps, rect_around};
use crate::navmesh::{NavMesh, TileKey};
use crate::query::Purpose;

/// More changed tiles than this are judged by their bounding box for a better way.
const MANY_TILES: usize = 32;

/// How far a crowd has followed its navmesh, and what the last look at it found.
#[derive(Debug, Default)]
pub(super) struct Changes {
    version: u64,
    jumps_version: u64,
    tiles: FxHashSet<TileKey>,
    bounds: Rect,
    /// Whether it is not known which tiles changed.
    is_total: bool,
    has_links: bool,
}

impl Changes {
    pub(super) fn is_current(&self, mesh: &NavMesh) -> bool {
        (self.version, self.jumps_version) == (mesh.history.version, mesh.jumps_version)
    }

    /// Says whether anything has changed.
    pub(super) fn catch_up(&mut self, mesh: &NavMesh) -> bool {
        if self.is_current(mesh) {
            return false;
        }
        let changes = mesh.history.since(self.version);
        (self.is_total, self.has_links) =
            (changes.is_none(), self.jumps_version != mesh.jumps_version);
        self.tiles.clear();
        self.tiles.extend(changes.into_iter().flatten().flat_map(|change| &change.tiles));
        self.bounds = rect_around(self.tiles.iter().flat_map(|&key| mesh.builder.rect(key)), 0.0);
        (self.version, self.jumps_version) = (mesh.history.version, mesh.jumps_version);
        true
    }

    pub(super) fn touches(&self, mesh: &NavMesh, rect: Rect) -> bool {
        self.is_total
            || overlaps(rect, self.bounds)
                && mesh.builder.span(rect).keys().any(|key| self.tiles.contains(&key))
    }

    /// Marks the legs of an agent's route that cross a change, and notes if it might gain by a new search.
    pub(super) fn apply(&self, mesh: &NavMesh, walker: &mut Walker, disc: &Disc, clock: f64) {
        let (mut from, mut is_link, mut is_touched) = (disc.position.xz(), false, false);
        for stop in walker.route.ahead_mut() {
            let to = stop.waypoint.point.xz();
            stop.is_doubtful |= is_link || self.touches(mesh, rect_around([from, to], TOUCH));
            is_touched |= stop.is_doubtful;
            (from, is_link) = (to, matches!(stop.waypoint.purpose, Purpose::Link(_)));
        }
        if is_touched {
            walker.ask(Need::Mend, clock);
        }
        let Some(goal) = walker.goal.filter(|_| !walker.may_gain) else { return };
        let left = f64::from(walker.route.rate * walker.route.length_from(disc.position));
        let ends = [disc.position.xz(), goal.xz()];
        walker.may_gain = match walker.trip {
            Trip::Blocked(_) => true,
            _ if walker.route.is_empty() => false,
            _ if walker.route.status != Status::Found || self.is_total || self.has_links => true,
            _ => walker.filter().connected(mesh, |parts| {
                let may_gain = |area: Rect| parts.bounds.may_gain(area, ends, left);
                // The ground may have become dearer, and the goal's nearest point another.
                is_touched && mesh.group_sizes.iter().filter(|&&size| size > 0).count() > 1
                    || may_gain(self.bounds)
                        && (self.tiles.len() > MANY_TILES
                            || self.tiles.iter().any(|&key| may_gain(mesh.builder.rect(key))))
            }),
        };
    }
}
