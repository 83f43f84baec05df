//! The stretches of a region's outline that lead to no other region.

use glam::DVec2;

use crate::geometry::facing::TOUCH;
use crate::geometry::{Span, edges, rect_around};
use crate::navmesh::{NavMesh, Slot};

/// A stretch shorter than this many metres is only where two portals nearly meet.
const SHORTEST: f64 = 2.0 * TOUCH;
/// The sine of the least turn that makes a corner.
const LEAST_TURN: f64 = 0.5;

/// With the ground on its left.
#[derive(Clone, Copy, Debug)]
pub(super) struct Brink {
    pub(super) region: u32,
    pub(super) ends: [DVec2; 2],
}

impl Brink {
    pub(super) fn direction(&self) -> DVec2 {
        (self.ends[1] - self.ends[0]).normalize()
    }

    /// If its first end is a corner that sticks out, the direction of the brink before it.
    pub(super) fn corner(&self, mesh: &NavMesh) -> Option<DVec2> {
        let (at, mut before) = (self.ends[0], None);
        let (y, step) = (mesh.lift(self.region, at).y, mesh.settings().step.max(0.01));
        mesh.for_each_region_near(rect_around([at], TOUCH), |region| {
            let slot = &mesh.slots[region as usize];
            for edge in edges(&slot.points).filter(|&(_, end)| end.distance(at) <= 2.0 * SHORTEST) {
                for_each_part(slot, edge, |ends| {
                    if ends[1].distance(at) <= 2.0 * SHORTEST
                        && (mesh.lift(region, ends[1]).y - y).abs() <= step
                    {
                        before = before.or(Some(Self { region, ends }.direction()));
                    }
                });
            }
        });
        before.filter(|before| {
            let turn = before.perp_dot(self.direction());
            turn > LEAST_TURN || turn > 0.0 && before.dot(self.direction()) < 0.0
        })
    }
}

/// Visits the ends of the brinks on one edge of a region.
pub(super) fn for_each_part(
    slot: &Slot,
    (a, b): (DVec2, DVec2),
    mut visit: impl FnMut([DVec2; 2]),
) {
    if slot.portals.iter().any(|portal| portal.ends == [b, a]) {
        return;
    }
    let (direction, length) = (b - a).normalize_and_length();
    let openings = slot.portals.iter().filter_map(|portal| {
        let [left, right] = portal.ends.map(|end| end - a);
        let is_on_it =
            direction.perp_dot(left).abs().max(direction.perp_dot(right).abs()) <= SHORTEST;
        is_on_it
            .then(|| Span::new(direction.dot(right), direction.dot(left)))
            .filter(|span| !span.is_empty())
    });
    let mut from = 0.0;
    while from < length {
        let next =
            openings.clone().filter(|span| span.high > from).min_by(|a, b| a.low.total_cmp(&b.low));
        let to = next.map_or(length, |next| next.low.min(length));
        if to - from >= SHORTEST {
            visit([a + direction * from, if to < length { a + direction * to } else { b }]);
        }
        from = next.map_or(length, |next| next.high);
    }
}
