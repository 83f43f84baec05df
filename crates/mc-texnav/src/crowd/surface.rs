//! Moving and looking along the navmesh's surface.

use arrayvec::ArrayVec;
use glam::{DVec2, DVec3, Vec2, Vec3Swizzles};
use mc_nav::internal::{Disc, Ground};

use super::member::{Footing, Member, Walker};

use crate::geometry::facing::TOUCH;
use crate::geometry::{convex, distance_to_segment};
use crate::navmesh::{Filter, Landing, NavMesh, Portal, Slot, Spot};
use crate::query::{Purpose, Waypoint};

/// The most corners that one step slides round.
const MAX_SLIDES: usize = 3;

/// Where a step ends.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stride {
    pub(super) landing: Landing,
    /// The groups on either side of the gated boundary that it crossed, if it did.
    pub(super) crossed: Option<[u8; 2]>,
}

/// Whether an agent can wander through a portal, or be pushed through it.
#[inline]
fn is_open(filter: &Filter, slot: &Slot, portal: &Portal) -> bool {
    portal.group == slot.group
        || filter.crossing(slot.group, portal.group).is_finite()
            && !filter.is_gated(slot.group, portal.group)
}

/// Steps towards `target`, sliding along walls. It crosses at most one gated boundary, which `may_cross` allows.
#[inline]
pub(super) fn slide(
    mesh: &NavMesh,
    filter: &Filter,
    start: Spot,
    target: DVec2,
    may_cross: impl Fn(&Slot, &Portal) -> bool,
) -> Stride {
    if convex::contains(&mesh.slots[start.region as usize].points, target) {
        return Stride { landing: mesh.land(Spot { at: target, ..start }), crossed: None };
    }
    let (mut spot, mut crossed) = (start, None);
    for _ in 0..MAX_SLIDES {
        let crossing = std::cell::Cell::new(crossed);
        let may_pass = |slot: &Slot, portal: &Portal| {
            is_open(filter, slot, portal)
                || crossing.get().is_none()
                    && filter.crossing(slot.group, portal.group).is_finite()
                    && may_cross(slot, portal)
        };
        let (region, arrived) = mesh.walk_where(spot, target, may_pass, |slot, portal| {
            if !is_open(filter, slot, portal) {
                crossing.set(Some([slot.group, portal.group]));
            }
        });
        let end = Spot { region, at: convex::nearest(&mesh.slots[region as usize].points, target) };
        if !arrived && is_in_a_seam(mesh, filter, end, target) {
            return Stride {
                landing: mesh.land(Spot { region, at: target }),
                crossed: crossing.get(),
            };
        }
        // Regions meet only nearly, so a slide along a wall may gain a little.
        let is_in_reach =
            |end: &Spot| end.at.distance(start.at) <= target.distance(start.at) + TOUCH;
        let rounded = (!arrived).then(|| round_corner(mesh, filter, end, target));
        let Some(end) = rounded.into_iter().chain([end]).find(is_in_reach) else { break };
        let is_stuck = end.at == spot.at && end.region == spot.region;
        (spot, crossed) = (end, crossing.get());
        if arrived || is_stuck {
            break;
        }
    }
    Stride { landing: mesh.land(spot), crossed }
}

/// Whether `target` is between a region and one of its portals. Regions meet only nearly, and a short step can
/// end in the gap.
fn is_in_a_seam(mesh: &NavMesh, filter: &Filter, nearest: Spot, target: DVec2) -> bool {
    let slot = &mesh.slots[nearest.region as usize];
    let is_over = |&Portal { ends: [left, right], .. }: &Portal| {
        (target - left).dot(target - right) < -TOUCH * TOUCH
            && (left - right).perp_dot(target - right) >= -1e-9
            && distance_to_segment(target, left, right) < TOUCH
    };
    nearest.at.distance_squared(target) < TOUCH * TOUCH
        && slot
            .portals
            .iter()
            .any(|portal| is_over(portal) && filter.crossing(slot.group, portal.group).is_finite())
}

/// The point nearest to `target` of all the regions that meet at `spot`. From the tip of a thin region, the way on
/// may lead through none of its portals.
fn round_corner(mesh: &NavMesh, filter: &Filter, spot: Spot, target: DVec2) -> Spot {
    let (mut fan, mut best) = (ArrayVec::<u32, 16>::from_iter([spot.region]), spot);
    let mut next = 0;
    while let Some(slot) = fan.get(next).map(|&region| &mesh.slots[region as usize]) {
        next += 1;
        for portal in &slot.portals {
            let is_here =
                portal.ends.iter().any(|end| end.distance_squared(spot.at) <= TOUCH * TOUCH);
            if is_here
                && is_open(filter, slot, portal)
                && !fan.contains(&portal.to)
                && fan.try_push(portal.to).is_ok()
            {
                let at = convex::nearest(&mesh.slots[portal.to as usize].points, target);
                if at.distance_squared(target) < best.at.distance_squared(target) {
                    best = Spot { region: portal.to, at };
                }
            }
        }
    }
    best
}

/// Whether an agent can walk straight to a waypoint, over no ground that costs more than `rate`.
pub(super) fn sees(
    mesh: &NavMesh,
    filter: &Filter,
    from: Spot,
    waypoint: &Waypoint,
    rate: f64,
) -> bool {
    let may_pass = |slot: &Slot, portal: &Portal| {
        is_open(filter, slot, portal) && filter.costs[usize::from(portal.group)] <= rate
    };
    let (region, arrived) = mesh.walk_where(from, waypoint.point.xz(), may_pass, |_, _| {});
    let (points, at) = (&mesh.slots[region as usize].points, waypoint.point.xz());
    let arrived = arrived || convex::nearest(points, at).distance_squared(at) <= TOUCH * TOUCH;
    // It may be on another floor, or a step up from a riser that the waypoint is on.
    let storey = mesh.settings().step.midpoint(mesh.settings().height);
    arrived && (mesh.lift(region, waypoint.point.xz()).y - waypoint.point.y).abs() < storey
}

impl Walker {
    /// If its route now leads over a boundary into this group, a direction that crosses it.
    #[inline]
    pub(super) fn way_into(&self, group: u8) -> Option<Vec2> {
        match self.route.get(0)?.waypoint {
            Waypoint { purpose: Purpose::Boundary { beyond }, group: own, .. } if own == group => {
                Some(beyond)
            }
            _ => None,
        }
    }

    /// Whether a portal is on that boundary, and not on the one behind it.
    #[inline]
    pub(super) fn is_bound_for(&self, &Portal { ends: [left, right], group, .. }: &Portal) -> bool {
        self.way_into(group).is_some_and(|way| (left - right).perp_dot(way.as_dvec2()) < 0.0)
    }
}

/// The navmesh, as avoidance sees it.
pub(super) struct Surface<'a> {
    pub(super) mesh: &'a NavMesh,
    pub(super) members: &'a mut [Member],
    /// Each agent that has crossed a gated boundary, with the groups on either side.
    pub(super) crossings: &'a mut Vec<(usize, [u8; 2])>,
    pub(super) tried: Option<Stride>,
}

impl Ground for Surface<'_> {
    fn clearance(&self, index: usize, disc: &Disc, direction: DVec2, limit: f64) -> f64 {
        let Some(walker) = self.members[index].walker() else { return limit };
        let mesh = walker.own(self.mesh);
        let (from, target) = (walker.spot(disc), disc.position.xz() + direction * limit);
        if convex::contains(&mesh.slots[from.region as usize].points, target) {
            return limit;
        }
        let may_pass = |slot: &Slot, portal: &Portal| {
            is_open(walker.filter(), slot, portal) || walker.is_bound_for(portal)
        };
        match mesh.walk_where(from, target, may_pass, |_, _| {}) {
            (_, true) => limit,
            (region, false) => {
                mesh.exit(region, from.at, target).map_or(0.0, |(share, _)| share * limit)
            }
        }
    }

    fn waypoint(&self, index: usize, number: usize) -> Option<DVec3> {
        let walker = self.members[index].walker()?;
        match walker.footing {
            Footing::Carried { to, .. } if walker.route.is_empty() => (number == 0).then_some(to),
            _ => walker.route.get(number).map(|stop| stop.waypoint.point),
        }
    }

    fn try_step(&mut self, index: usize, disc: &Disc, step: DVec2) -> DVec3 {
        let Some(walker) = self.members[index].walker() else { return disc.position };
        let may_cross = |slot: &Slot, portal: &Portal| {
            walker.is_bound_for(portal)
                || disc.standing.is_retreating()
                    && walker.filter().crossing(portal.group, slot.group).is_finite()
        };
        let stride = slide(
            walker.own(self.mesh),
            walker.filter(),
            walker.spot(disc),
            disc.position.xz() + step,
            may_cross,
        );
        self.tried.insert(stride).landing.point
    }

    fn take_step(&mut self, index: usize) {
        if let Some((walker, stride)) = self.members[index].walker_mut().zip(self.tried) {
            walker.enter(walker.own(self.mesh), stride.landing.region);
            self.crossings.extend(stride.crossed.map(|groups| (index, groups)));
        }
    }
}
