//! Links as the searches see them: each is cut into bridges, which join one region to one other.
//!
//! A bridge has a stretch in each region, and is crossed in a *lane*: from a share of the way along one
//! stretch to the same share of the other.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::{Flight, NavMesh, Spot};
use crate::geometry::Span;
use crate::rules::Move;

/// Which link something is part of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Via {
    /// The off-mesh link of this number.
    Placed(u32),
    Found(Move),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bridge {
    pub(crate) via: Via,
    pub(crate) is_one_way: bool,
    /// Where it starts and where it ends.
    pub(crate) regions: [u32; 2],
    pub(crate) stretches: [[DVec2; 2]; 2],
    /// Those of its first and its last lane.
    pub(crate) costs: [f64; 2],
    pub(crate) finding: Option<Finding>,
}

/// What only a found link has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Finding {
    pub(crate) flight: Flight,
    /// The end that it was found from, and the number of the brink among those of that end's region.
    pub(super) end: u8,
    pub(super) brink: u32,
}

/// One end of a bridge, as its region has it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Entrance {
    pub(crate) bridge: Bridge,
    /// 0 for its start, and 1 for its end.
    pub(crate) end: usize,
}

impl Bridge {
    pub(crate) fn flight(&self) -> Option<Flight> {
        self.finding.map(|finding| finding.flight)
    }

    pub(crate) fn is_wide(&self) -> bool {
        self.stretches.iter().any(|[first, last]| first != last)
    }

    /// The longest that a lane is in plan.
    pub(crate) fn length(&self) -> f64 {
        let [from, to] = self.stretches;
        from[0].distance(to[0]).max(from[1].distance(to[1]))
    }

    pub(crate) fn spot(&self, end: usize, lane: f64) -> Spot {
        let [first, last] = self.stretches[end];
        Spot { region: self.regions[end], at: first + (last - first) * lane }
    }

    pub(crate) fn cost(&self, lane: f64) -> f64 {
        self.costs[0] + (self.costs[1] - self.costs[0]) * lane
    }

    /// An order that does not depend on the numbers of regions.
    pub(super) fn order(&self) -> impl Ord + use<> {
        let bits = self.stretches.map(|stretch| stretch.map(|at| at.to_array().map(f64::to_bits)));
        (
            self.via,
            bits,
            self.costs.map(f64::to_bits),
            self.finding.map(|finding| (finding.end, finding.brink)),
        )
    }
}

impl Entrance {
    pub(crate) fn near(&self, lane: f64) -> Spot {
        self.bridge.spot(self.end, lane)
    }

    pub(crate) fn far(&self, lane: f64) -> Spot {
        self.bridge.spot(1 - self.end, lane)
    }

    pub(crate) fn far_region(&self) -> u32 {
        self.bridge.regions[1 - self.end]
    }

    /// The same bridge from its other end.
    pub(crate) fn opposite(&self) -> Self {
        Self { end: 1 - self.end, ..*self }
    }

    /// Whether the bridge can be crossed from this end.
    pub(crate) fn leads_out(&self) -> bool {
        self.end == 0 || !self.bridge.is_one_way
    }

    pub(crate) fn leads_in(&self) -> bool {
        self.end == 1 || !self.bridge.is_one_way
    }

    /// The length of its longer stretch.
    pub(crate) fn width(&self) -> f64 {
        Span::of(self.bridge.stretches.map(|[first, last]| first.distance(last))).high
    }

    /// The lane that is nearest to a point at this end.
    pub(crate) fn lane_at(&self, at: DVec2) -> f64 {
        let [first, last] = self.bridge.stretches[self.end];
        let lane =
            (at - first).dot(last - first) / (first.distance_squared(last) + f64::MIN_POSITIVE);
        Span::new(0.0, 1.0).clamp(lane)
    }
}

impl NavMesh {
    /// Gives both its regions a bridge, in an order that lets a search meet it alike after any history.
    pub(super) fn add_bridge(&mut self, bridge: Bridge) {
        for (end, region) in bridge.regions.into_iter().enumerate() {
            let entrances = &mut self.slots[region as usize].entrances;
            let place = entrances.partition_point(|other| {
                (other.bridge.order(), other.end) <= (bridge.order(), end)
            });
            entrances.insert(place, Entrance { bridge, end });
        }
    }

    pub(super) fn remove_bridge(&mut self, bridge: &Bridge) {
        for region in bridge.regions {
            self.slots[region as usize].entrances.retain(|entrance| entrance.bridge != *bridge);
        }
    }

    /// The name that paths report a link by.
    pub(crate) fn action_of(&self, via: Via) -> &str {
        match via {
            Via::Placed(jump) => &self.jumps[&jump].link.action,
            Via::Found(kind) => kind.name(),
        }
    }

    /// What a link costs between two points of the surface. A bridge's own costs are only linear.
    pub(crate) fn fare(&self, via: Via, [from, to]: [DVec3; 2]) -> f64 {
        match via {
            Via::Placed(jump) => self.jumps[&jump].cost,
            Via::Found(kind) => self.builder.rules.fare(kind).over(from.distance(to)),
        }
    }

    /// Visits each way out by a link that starts within `reach` of a point, with its nearest lane.
    pub(crate) fn for_each_lane_near<'a>(
        &'a self,
        via: Via,
        point: DVec3,
        reach: f64,
        mut visit: impl FnMut(&'a Entrance, f64),
    ) {
        self.for_each_near(
            point,
            reach,
            |_| true,
            |landing| {
                for entrance in &self.slots[landing.region as usize].entrances {
                    if entrance.bridge.via == via && entrance.leads_out() {
                        let lane = entrance.lane_at(point.xz());
                        if self.land(entrance.near(lane)).point.distance(point) <= reach {
                            visit(entrance, lane);
                        }
                    }
                }
            },
        );
    }

    /// The way by which a link now leads from one point to another, to within `drift`.
    pub(crate) fn crossing(
        &self,
        via: Via,
        [from, to]: [DVec3; 2],
        drift: f64,
    ) -> Option<&Entrance> {
        let mut found = None;
        self.for_each_lane_near(via, from, drift, |entrance, lane| {
            if found.is_none() && self.land(entrance.far(lane)).point.distance(to) <= drift {
                found = Some(entrance);
            }
        });
        found
    }
}
