//! Moving over to a free lane of a wide link, rather than waiting for one's own.

use glam::Vec3Swizzles;
use mc_nav::internal::Disc;

use super::follow::Tick;
use super::member::Walker;
use super::queues::{BERTH, Queue, Queues, narrow};
use super::route::{Hop, Stop};
use super::surface::sees;
use crate::query::Waypoint;

/// The seconds between an agent's looks for another lane.
const INTERVAL: f64 = 0.25;
/// How many lanes to each side it looks.
const LANES: i32 = 4;

impl Walker {
    /// Says whether it has found one, and changed its route to that.
    pub(super) fn change_lane(
        &mut self,
        Tick { mesh, clock, seconds }: Tick<'_>,
        disc: &Disc,
        queues: &mut Queues,
    ) -> bool {
        let Some((number, old)) = self.route.link_ahead().zip(self.route.chain(0.0).next()) else {
            return false;
        };
        if narrow(mesh, old.via).is_some()
            || ((clock + seconds) / INTERVAL).floor() == (clock / INTERVAL).floor()
        {
            return false;
        }
        let [Some(&entry), Some(&exit), Some(&next)] =
            [0, 1, 2].map(|later| self.route.get(number + later))
        else {
            return false;
        };
        let (filter, radius) = (self.filter(), f64::from(disc.build.radius));
        let aside = ((old.to - old.from).xz().perp().normalize_or_zero()
            * (2.0 * BERTH * radius + 0.01))
            .extend(0.0)
            .xzy();
        // Its own side first.
        let sign = if aside.dot(disc.position - old.from) < 0.0 { -1 } else { 1 };

        let lane = |lanes: i32| {
            let (offset, mut found) = (aside * f64::from(lanes), None);
            let reach = radius + mesh.settings().step;
            mesh.for_each_lane_near(old.via, old.from + offset, reach, |entrance, lane| {
                let [from, to] =
                    [entrance.near(lane), entrance.far(lane)].map(|end| mesh.land(end));
                let miss = from.point.xz().distance((old.from + offset).xz());
                let is_alike = to.point.distance(old.to + offset) <= 2.0 * reach
                    && filter.may_cross(mesh, &entrance.bridge);
                if is_alike && found.is_none_or(|(least, _)| miss < least) {
                    found = Some((miss, [from, to]));
                }
            });
            let [from, to] = found?.1;
            let [entry, exit] = [(entry, from), (exit, to)].map(|(stop, end)| {
                Stop::new(Waypoint {
                    point: end.point,
                    group: mesh.slots[end.region as usize].group,
                    ..stop.waypoint
                })
            });
            Some((entry, exit, to.spot()))
        };
        let found = (1..=LANES)
            .flat_map(|lanes| [sign * lanes, -sign * lanes])
            .filter_map(lane)
            .find(|(entry, exit, landing)| {
                let hop = Hop { from: entry.waypoint.point, to: exit.waypoint.point, ..old };
                sees(
                    mesh,
                    filter,
                    self.spot(disc),
                    &entry.waypoint,
                    self.rate_near(entry.waypoint.group),
                ) && sees(mesh, filter, *landing, &next.waypoint, f64::MAX)
                    && queues.take_lane(self.ticket(
                        disc,
                        hop,
                        Queue { length: 1, ..Queue::default() },
                    ))
            });
        found
            .map(|(entry, exit, _)| self.route.replace(0..number + 2, [entry, exit].into_iter()))
            .is_some()
    }
}
