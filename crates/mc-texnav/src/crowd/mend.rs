//! Mending a route where it is in doubt, by a look along each such leg and a small search round a broken one.

use glam::{DVec3, Vec3Swizzles};
use mc_nav::Status;
use mc_nav::internal::Disc;

use super::follow::spacing;
use super::links::way_over;
use super::member::{Need, Walker};
use super::route::{Hop, Stop};
use super::surface::sees;
use crate::navmesh::{Filter, Landing, NavMesh, Spot};
use crate::query::{Purpose, Search, SearchSettings, Waypoint};

/// The most nodes that a search round one broken leg may expand.
const BUDGET: usize = 512;
/// What a look along a leg costs, and a search before it expands anything, in nodes.
const LOOK_COST: usize = 4;
pub(super) const SEARCH_COST: usize = 24;
/// A mend that makes the route longer by more than this share calls for a review.
const TOLERANCE: f32 = 0.03;

#[derive(Debug, Default)]
pub(super) struct Mender {
    search: Search,
    stops: Vec<Stop>,
}

/// A point of a region from which a query cannot be taken to start in its neighbour.
pub(super) fn within(mesh: &NavMesh, Spot { region, at }: Spot) -> DVec3 {
    mesh.lift(region, mesh.inward(region, at, 2e-3))
}

/// A waypoint's place on the navmesh as that is now, if it still has one.
fn find(mesh: &NavMesh, filter: &Filter, waypoint: &Waypoint) -> Option<Spot> {
    let reach = mesh.default_snap_radius() / 4.0;
    let own = mesh.locate(waypoint.point, reach, |group| group == waypoint.group);
    own.or_else(|| mesh.locate(waypoint.point, reach, |group| filter.allows(group)))
        .map(Landing::spot)
}

impl Mender {
    /// Works on an agent's route for about `allowed` nodes, and says how many it took.
    pub(super) fn mend(
        &mut self,
        mesh: &NavMesh,
        walker: &mut Walker,
        disc: &Disc,
        allowed: usize,
    ) -> usize {
        let (length, mut spent) = (walker.route.length_from(disc.position), 0);
        let mut number = 0;
        while let Some(&stop) = walker.route.get(number) {
            if !stop.is_doubtful {
                number += 1;
                continue;
            }
            if spent >= allowed {
                return spent;
            }
            spent += LOOK_COST;
            let before = number
                .checked_sub(1)
                .and_then(|before| walker.route.get(before))
                .map(|stop| stop.waypoint);
            let from = before
                .map_or(Some(walker.spot(disc)), |before| find(mesh, walker.filter(), &before));
            let is_sound = match (before, from) {
                (Some(Waypoint { purpose: Purpose::Link(via), point, .. }), _) => way_over(
                    mesh,
                    walker.filter(),
                    Hop { via, from: point, to: stop.waypoint.point },
                )
                .is_some(),
                (_, from) => from.is_some_and(|from| {
                    sees(mesh, walker.filter(), from, &stop.waypoint, f64::MAX)
                }),
            };
            if is_sound {
                walker.route.set_doubtful(number, false);
                continue;
            }
            // A search from a link's start would not know that the route means to take it.
            if before.is_some_and(|before| matches!(before.purpose, Purpose::Link(_))) {
                walker.need = Need::Search;
                return spent;
            }
            match from.and_then(|from| self.bypass(mesh, walker, from, number, &mut spent)) {
                Some(next) => number = next,
                None => {
                    walker.need = Need::Search;
                    return spent;
                }
            }
        }
        walker.need = Need::Nothing;
        walker.may_gain |= walker.route.length_from(disc.position)
            > length * (1.0 + TOLERANCE) + disc.build.radius;
        spent
    }

    /// Replaces the stops from `first` on by a way round to a later one. Gives the number of the stop after.
    fn bypass(
        &mut self,
        mesh: &NavMesh,
        walker: &mut Walker,
        from: Spot,
        first: usize,
        spent: &mut usize,
    ) -> Option<usize> {
        let (filter, end) = (walker.filter(), walker.route.len() - 1);
        // It aims past the stop that is out of sight, which may be a corner that is no longer one.
        let later = walker.route.ahead().enumerate().skip((first + 1).min(end));
        let (last, to) =
            later.filter(|(_, stop)| stop.is_optional()).find_map(|(number, stop)| {
                *spent += LOOK_COST;
                let to = find(mesh, filter, &stop.waypoint)?;
                // The end stands for the goal, which only a search can place again.
                let is_same = to.at.distance(stop.waypoint.point.xz()) < 0.01;
                (is_same || number < end).then_some((number, to))
            })?;

        let settings = SearchSettings::new().budget(BUDGET);
        self.search.start(within(mesh, from), within(mesh, to), &settings).ok()?;
        let ending = self.search.resume(mesh, filter, usize::MAX)?;
        *spent += SEARCH_COST + ending.expanded;
        if ending.status != Status::Found {
            return None;
        }
        self.stops.clear();
        self.search.for_each_waypoint(mesh, filter, spacing(mesh), |waypoint| {
            self.stops.push(Stop::new(waypoint))
        });
        let old = walker.route.get(last)?.waypoint;
        let new = &mut self.stops.last_mut()?.waypoint;
        (new.point, new.purpose) = (mesh.land(to).point, old.purpose);
        let has_moved = new.point.distance(old.point) > 1e-3;
        walker.route.replace(first..last + 1, self.stops.iter().copied());
        let next = first + self.stops.len();
        if has_moved {
            walker.route.set_doubtful(next, true);
        }
        Some(next)
    }
}
