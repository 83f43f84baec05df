//! Whether walking is as good as a link, by a small best-first search that takes one point of each portal.
//!
//! Every walk that it prices can be made, so no link is lost that would have been of use.

use glam::{DVec2, Vec2Swizzles};

use crate::geometry::nearest_on_segment;
use crate::navmesh::{NavMesh, Spot};

/// The most regions that a search visits.
const MAX_VISITS: usize = 64;

/// A place that a walk has reached, after so many metres.
#[derive(Clone, Copy)]
struct Visit {
    spot: Spot,
    walked: f64,
    is_done: bool,
}

#[derive(Default)]
pub(super) struct Walks {
    visits: Vec<Visit>,
    /// The corners of boxes round the walks that it has priced or would have.
    pub(super) covered: Vec<DVec2>,
}

impl Walks {
    /// Whether there is a walk that costs at most `cost` and is at most `detour` longer than a straight line. It keeps
    /// to the groups of its two ends, since an agent that can take the link may be barred from any other.
    pub(super) fn is_as_good(
        &mut self,
        mesh: &NavMesh,
        [from, to]: [Spot; 2],
        cost: f64,
        detour: f64,
    ) -> bool {
        let (rules, groups) =
            (&mesh.builder.rules, [from, to].map(|end| mesh.slots[end.region as usize].group));
        let [first, second] = groups.map(usize::from);
        if first != second && rules.has_boundary(first, second) {
            return false;
        }
        let longest = (cost / rules.groups[first].cost.max(rules.groups[second].cost))
            .min(from.at.distance(to.at) + detour);

        let (half, middle) = ((to.at - from.at) / 2.0, from.at.midpoint(to.at));
        // They are all within an ellipse.
        let extent = (DVec2::splat(longest * longest / 4.0) - half.yx() * half.yx())
            .max(half * half)
            .map(f64::sqrt)
            + 0.05;
        self.covered.extend([middle - extent, middle + extent]);

        let promise = |visit: &Visit| visit.walked + visit.spot.at.distance(to.at);
        self.visits.clear();
        self.visits.push(Visit { spot: from, walked: 0.0, is_done: false });
        while let Some(next) = self
            .visits
            .iter_mut()
            .filter(|visit| !visit.is_done)
            .min_by(|a, b| promise(a).total_cmp(&promise(b)))
        {
            next.is_done = true;
            let Visit { spot, walked, .. } = *next;
            for portal in mesh.slots[spot.region as usize]
                .portals
                .iter()
                .filter(|portal| groups.contains(&portal.group))
            {
                let at = crossing(spot.at, portal.ends, to.at);
                let visit = Visit {
                    spot: Spot { region: portal.to, at },
                    walked: walked + spot.at.distance(at),
                    is_done: false,
                };
                if promise(&visit) > longest {
                    continue;
                }
                let has_room = self.visits.len() < MAX_VISITS;
                match self.visits.iter_mut().find(|known| known.spot.region == portal.to) {
                    _ if portal.to == to.region => return true,
                    Some(known) if !known.is_done && promise(&visit) < promise(known) => {
                        *known = visit
                    }
                    None if has_room => self.visits.push(visit),
                    _ => {}
                }
            }
        }
        false
    }
}

/// The point of a portal that the shortest line from `from` to `to` by way of it passes.
fn crossing(from: DVec2, [left, right]: [DVec2; 2], to: DVec2) -> DVec2 {
    let [near, far] = [from, to].map(|end| (left - right).perp_dot(end - right).abs());
    nearest_on_segment(from.lerp(to, near / (near + far + f64::MIN_POSITIVE)), left, right)
}
