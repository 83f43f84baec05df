//! What a crowd keeps of an agent, beside its disc.

use glam::{DVec3, Vec3Swizzles};
use mc_nav::internal::{Disc, Feet};
use mc_nav::{AgentState, Status};

use super::route::{Hop, Route};
use super::{AgentId, Event, EventKind, Mover};
use crate::navmesh::{Filter, Flight, Landing, NavMesh, Region, RegionId, Spot};

pub(super) const NOWHERE: RegionId = RegionId { index: u32::MAX, generation: 0, size: 0 };

/// What a place in the crowd's array holds.
#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "nearly all are agents, which a step reads in order")]
pub(super) enum Member {
    Vacant { generation: u32 },
    Body { generation: u32, position: DVec3 },
    Walker(Walker),
}

/// How an agent stands to the navmesh.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Footing {
    /// It is in its region.
    Standing,
    /// Its region has yet to be found.
    Lost,
    /// It is moving straight to a point, over a link or back onto the navmesh. `waited` is the seconds for
    /// which someone has been in the way.
    Carried { to: DVec3, waited: f32 },
    /// The game is playing an action, which for a link ends at `to`.
    Played { to: Option<DVec3> },
    /// It cannot walk, for this reason.
    Off(AgentState),
}

/// How far an agent has got with its goal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Trip {
    Going,
    Blocked(Status),
    /// It came to rest this far from its goal in plan.
    Settled {
        gap: f32,
    },
    /// It had settled and was moved away. It is not reported again.
    Returning,
}

/// What an agent wants of the planner, the most urgent last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Need {
    Nothing,
    /// A new search, since a change may have opened a better way.
    Review,
    Search,
    /// A check of its doubtful legs.
    Mend,
}

/// An agent's dealings with a link.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Passage {
    None,
    /// It has been at the head of the queue for this many seconds.
    Queueing {
        seconds: f32,
    },
    /// It is the next to take the link.
    Next {
        seconds: f32,
    },
    /// On a found link it has `passed` so many points of the arc.
    Taking {
        hop: Hop,
        flight: Option<Flight>,
        passed: u8,
    },
    /// It has landed, and keeps the link for up to this many seconds while it gets clear of its end.
    Leaving {
        hop: Hop,
        seconds: f32,
    },
}

#[derive(Clone, Debug)]
pub(super) struct Walker {
    pub(super) id: AgentId,
    pub(super) mover: Mover,
    pub(super) footing: Footing,
    /// The region that it was last in, and that region's group.
    pub(super) region: RegionId,
    pub(super) group: u8,
    pub(super) route: Route,
    pub(super) goal: Option<DVec3>,
    pub(super) trip: Trip,
    /// How many more times it may ask others to make room, to get back to where it had settled.
    pub(super) returns: u8,
    pub(super) need: Need,
    /// When, on the crowd's clock, it began to wait for the planner, and when it may next ask for a review.
    pub(super) asked: f64,
    pub(super) next_review: f64,
    /// Whether the route is to be reviewed once that time comes.
    pub(super) may_gain: bool,
    /// When it may next check that it can see its waypoint, and whether it has strayed since it last did.
    pub(super) next_look: f64,
    pub(super) has_strayed: bool,
    pub(super) passage: Passage,
    pub(super) is_held: bool,
    /// Whether it has been reported as held up.
    pub(super) is_held_up: bool,
    /// Where the game last put it, and whether an update has yet to see that.
    pub(super) placed: DVec3,
    pub(super) is_newly_placed: bool,
    /// How fast it is falling, if it is.
    pub(super) fall: Option<f64>,
}

impl Member {
    #[inline]
    pub(super) fn walker(&self) -> Option<&Walker> {
        if let Self::Walker(walker) = self { Some(walker) } else { None }
    }

    #[inline]
    pub(super) fn walker_mut(&mut self) -> Option<&mut Walker> {
        if let Self::Walker(walker) = self { Some(walker) } else { None }
    }

    /// That of its handle, unless it is vacant.
    pub(super) fn generation(&self) -> Option<u32> {
        match self {
            Self::Vacant { .. } => None,
            Self::Body { generation, .. } => Some(*generation),
            Self::Walker(walker) => Some(walker.id.generation),
        }
    }
}

/// Each agent with its disc.
#[inline]
pub(super) fn walkers<'a>(
    members: &'a mut [Member],
    discs: &'a mut [Disc],
) -> impl Iterator<Item = (&'a mut Walker, &'a mut Disc)> {
    members.iter_mut().zip(discs).filter_map(|(member, disc)| Some((member.walker_mut()?, disc)))
}

impl Walker {
    /// An agent with no goal, whose region has yet to be found.
    pub(super) fn new(id: AgentId, mover: Mover, position: DVec3) -> Self {
        Self {
            id,
            mover,
            footing: Footing::Lost,
            region: NOWHERE,
            group: 0,
            route: Route::default(),
            goal: None,
            trip: Trip::Going,
            returns: 0,
            need: Need::Nothing,
            asked: 0.0,
            next_review: 0.0,
            may_gain: false,
            next_look: 0.0,
            has_strayed: false,
            passage: Passage::None,
            is_held: false,
            is_held_up: false,
            placed: position,
            is_newly_placed: false,
            fall: None,
        }
    }

    #[inline]
    pub(super) fn filter(&self) -> &Filter {
        &self.mover.filter
    }

    /// The navmesh of its size. A crowd checks that there is one before it moves anyone.
    #[inline]
    pub(super) fn own<'a>(&self, mesh: &'a NavMesh) -> &'a NavMesh {
        mesh.of_size(self.mover.size).unwrap_or(mesh)
    }

    #[inline]
    pub(super) fn spot(&self, disc: &Disc) -> Spot {
        Spot { region: self.region.index, at: disc.position.xz() }
    }

    #[inline]
    pub(super) fn enter(&mut self, mesh: &NavMesh, region: u32) {
        self.region = Region { mesh, index: region }.id();
        self.group = mesh.slots[region as usize].group;
    }

    pub(super) fn stand(&mut self, mesh: &NavMesh, disc: &mut Disc, landing: Landing) {
        self.enter(mesh, landing.region);
        (self.footing, self.fall, disc.position) = (Footing::Standing, None, landing.point);
    }

    pub(super) fn feet(&self, disc: &Disc) -> Feet {
        Feet { position: disc.position, fall: self.fall }
    }

    /// Joins the planner's queue, and keeps its place if it is in that already.
    pub(super) fn ask(&mut self, need: Need, clock: f64) {
        if self.need < Need::Search && self.need < need {
            self.asked = clock;
        }
        // A search makes a mend needless.
        self.need = if self.need == Need::Search || need == Need::Search {
            Need::Search
        } else {
            self.need.max(need)
        };
    }

    /// Gives up its route, and asks for another if it has a goal that it has not settled at.
    pub(super) fn lose_route(&mut self, clock: f64) {
        self.route.clear();
        if self.goal.is_some() && !matches!(self.trip, Trip::Settled { .. }) {
            self.ask(Need::Search, clock);
        }
    }

    pub(super) fn report(&self, kind: EventKind, events: &mut Vec<Event>) {
        events.push(Event { agent: self.id, kind });
    }

    /// Notes that it has no route, and reports that if it is news.
    pub(super) fn block(&mut self, status: Status, events: &mut Vec<Event>) {
        self.route.clear();
        if self.trip == Trip::Returning {
            self.trip = Trip::Settled { gap: f32::INFINITY };
        } else if std::mem::replace(&mut self.trip, Trip::Blocked(status)) != self.trip {
            self.report(EventKind::Blocked(status), events);
        }
    }

    pub(super) fn state(&self) -> AgentState {
        match (self.footing, self.trip) {
            (Footing::Off(state), _) => state,
            (Footing::Played { .. }, _) => AgentState::Acting,
            (Footing::Carried { .. }, _) => AgentState::Moving,
            _ if self.goal.is_none() => AgentState::Idle,
            (_, Trip::Settled { .. } | Trip::Returning) => AgentState::Arrived,
            (_, Trip::Blocked(status)) => AgentState::Blocked(status),
            _ if self.route.is_empty() || self.is_held => AgentState::Waiting,
            _ if matches!(self.passage, Passage::Queueing { .. }) => AgentState::Waiting,
            _ => AgentState::Moving,
        }
    }
}
