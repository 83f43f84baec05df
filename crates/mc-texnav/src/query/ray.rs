//! Walking a straight line in plan from region to region.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::Location;
use super::corridor::Gate;
use crate::error::{Error, check_point};
use crate::geometry::outline::UNIT;
use crate::geometry::{convex, edges};
use crate::navmesh::{Filter, NavMesh, Portal, Slot, Spot};

/// How far, in metres, a line may miss a portal and still pass. Regions meet only to a unit or two.
const SLACK: f64 = 4.0 * UNIT;

/// Where a straight walk ended.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RayEnd {
    /// The last point reached: the target in plan, unless something is in the way.
    pub location: Location,
    /// If a wall or forbidden ground is in the way, its level unit normal.
    pub normal: Option<DVec3>,
}

impl NavMesh {
    /// Walks in a straight line in plan from the navmesh's nearest point to `start` towards
    /// `target`. `None` if `start` is not on ground that `filter` allows.
    pub fn raycast(
        &self,
        filter: &Filter,
        start: impl Into<DVec3>,
        target: impl Into<DVec3>,
    ) -> Result<Option<RayEnd>, Error> {
        let mesh = self.sized_for(filter)?;
        let (start, target) = (
            check_point("the start", start.into())?,
            check_point("the target", target.into())?.xz(),
        );
        let Ok(start) = mesh.snap(filter, start, mesh.default_snap_radius()) else {
            return Ok(None);
        };
        let (region, arrived) = mesh.walk(filter, start.spot(), target, |_| {});
        let (points, from) = (&mesh.slots[region as usize].points, start.point.xz());
        let exit = mesh.exit(region, from, target).filter(|_| !arrived);
        let (share, normal) = exit.map_or((1.0, None), |(share, normal)| {
            (share, Some(DVec3::new(normal.x, 0.0, normal.y)))
        });
        Ok(Some(RayEnd {
            location: mesh.location(
                mesh.land(Spot { region, at: convex::nearest(points, from.lerp(target, share)) }),
            ),
            normal,
        }))
    }

    /// The share of the way to `target` at which a line leaves a region, and that edge's inward normal.
    pub(crate) fn exit(&self, region: u32, from: DVec2, target: DVec2) -> Option<(f64, DVec2)> {
        let exits = edges(&self.slots[region as usize].points).filter_map(|(a, b)| {
            let closing = (b - a).perp_dot(from - target);
            (closing > 0.0).then(|| ((b - a).perp_dot(from - a) / closing, b - a))
        });
        let (share, edge) = exits.min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some((share.clamp(0.0, 1.0), edge.perp().normalize()))
    }

    /// Visits the gates that the line passes. Gives the last region, and whether `target` is in it.
    pub(super) fn walk(
        &self,
        filter: &Filter,
        from: Spot,
        target: DVec2,
        mut visit: impl FnMut(Gate),
    ) -> (u32, bool) {
        let may_pass =
            |slot: &Slot, portal: &Portal| filter.crossing(slot.group, portal.group).is_finite();
        self.walk_where(from, target, may_pass, |_, portal| visit(Gate::through(portal)))
    }

    /// [`walk`](Self::walk), through the portals that `may_pass` allows. Each is given with the region it leaves.
    #[inline]
    pub(crate) fn walk_where(
        &self,
        Spot { mut region, at: from }: Spot,
        target: DVec2,
        may_pass: impl Fn(&Slot, &Portal) -> bool,
        mut visit: impl FnMut(&Slot, &Portal),
    ) -> (u32, bool) {
        let direction = (target - from).normalize_or_zero();
        // A line crosses a convex region once, so this only guards against rounding.
        for _ in 0..self.slots.len() {
            let (slot, mut best) = (&self.slots[region as usize], (-SLACK, None));
            for portal in &slot.portals {
                let [left, right] = portal.ends;
                let margin = direction.perp_dot(left - from).min(direction.perp_dot(from - right));
                let is_beyond = (left - right).perp_dot(target - right) < -1e-9
                    && (left - right).perp_dot(direction) < 0.0;
                if margin >= best.0 && is_beyond && may_pass(slot, portal) {
                    best = (margin, Some(portal));
                }
            }
            let Some(portal) = best.1 else {
                return (
                    region,
                    convex::nearest(&slot.points, target).distance_squared(target) <= SLACK * SLACK,
                );
            };
            visit(slot, portal);
            region = portal.to;
        }
        (region, false)
    }
}
