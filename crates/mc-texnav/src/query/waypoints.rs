//! A route as the points that an agent steers by. Unlike a path's, they do not follow the ground's height.

use glam::{DVec2, DVec3, Vec2};

use super::corridor::Corridor;
use crate::navmesh::{Filter, NavMesh, Via};

/// How far into the next region a boundary's waypoint points, in metres.
const BEYOND: f64 = 0.05;

/// Why a route has a waypoint.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Purpose {
    /// It turns or ends here.
    Turn,
    /// It only keeps a straight leg short.
    Marker,
    /// It crosses a [gated](Filter::is_gated) boundary here, and this offset leads over it.
    Boundary { beyond: Vec2 },
    /// It takes this link to the next waypoint.
    Link(Via),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Waypoint {
    pub(crate) point: DVec3,
    pub(crate) purpose: Purpose,
    /// That of the ground which it is on, or at a boundary, leads to.
    pub(crate) group: u8,
}

impl Corridor {
    /// Visits the waypoints after the start, which are at most `spacing` apart but for links.
    pub(super) fn for_each_waypoint(
        &self,
        mesh: &NavMesh,
        filter: &Filter,
        spacing: f64,
        mut visit: impl FnMut(Waypoint),
    ) {
        let mut add = |region: u32, at: DVec2, purpose| {
            let group = mesh.slots[region as usize].group;
            visit(Waypoint { point: mesh.lift(region, at), purpose, group });
        };
        let (mut corners, mut walked) = (self.corners[1..].iter().peekable(), 0.0);
        for (index, gate) in self.gates.iter().enumerate().skip(1) {
            let (region, from, to) =
                (self.gates[index - 1].to, self.points[index - 1], self.points[index]);
            let is_corner = corners.next_if(|corner| corner.gate == index).is_some();
            let length = if gate.jump.is_some() { 0.0 } else { from.distance(to) };
            walked += length;
            while walked > spacing {
                walked -= spacing;
                add(region, to.lerp(from, walked / length), Purpose::Marker);
            }
            let [own, next] = [region, gate.to].map(|region| mesh.slots[region as usize].group);
            let purpose = match self.gates.get(index + 1).and_then(|next| next.entrance(mesh)) {
                Some(entrance) => {
                    if gate.jump.is_some() {
                        add(gate.to, to, Purpose::Turn);
                    }
                    Purpose::Link(entrance.bridge.via)
                }
                None if gate.jump.is_none() && filter.is_gated(own, next) => {
                    Purpose::Boundary { beyond: (mesh.inward(gate.to, to, BEYOND) - to).as_vec2() }
                }
                None if is_corner => Purpose::Turn,
                None => continue,
            };
            add(gate.to, to, purpose);
            walked = 0.0;
        }
    }
}
