//! Who has each link, and who is to have it next. A narrow link takes one agent at a time, and a wide one takes one
//! in each lane.

use glam::{DVec3, Vec3Swizzles};
use rustc_hash::FxHashMap;

use super::route::Hop;
use crate::navmesh::{NavMesh, Via};

/// Two lanes are one if their middles are nearer than this many times the two agents' radii.
pub(super) const BERTH: f64 = 1.15;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Queue {
    /// Where the one that has the link is, and where it is bound for.
    pub(super) user: Option<[DVec3; 2]>,
    pub(super) length: u32,
    /// The best claim to go next, the lower the better, and whose it is.
    pub(super) first: Option<(f32, u32)>,
}

/// An agent's interest in a link.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ticket {
    pub(super) agent: u32,
    pub(super) hop: Hop,
    pub(super) radius: f64,
    pub(super) height: f64,
    /// As if it were the only one.
    pub(super) queue: Queue,
}

#[derive(Debug, Default)]
pub(super) struct Queues {
    narrow: FxHashMap<u32, Queue>,
    /// Once they are [sorted](Self::sort), in the order of their places along a line.
    lanes: Vec<Ticket>,
    widest: f64,
    /// Where each agent that is near its next link, or on the one before, is to enter it.
    pub(super) entries: Vec<DVec3>,
}

impl Queue {
    fn merge(&mut self, other: Self) {
        self.user = other.user.or(self.user);
        self.length += other.length;
        self.first =
            self.first.filter(|&own| other.first.is_none_or(|other| own <= other)).or(other.first);
    }
}

impl Ticket {
    fn middle(&self) -> DVec3 {
        self.hop.from.midpoint(self.hop.to)
    }

    /// Along a line that is askew, so that few edges are square to it.
    fn place(&self) -> f64 {
        self.middle().xz().dot([0.8, 0.6].into())
    }

    fn is_in_the_lane_of(&self, other: &Self) -> bool {
        let offset = self.middle() - other.middle();
        offset.xz().length() < BERTH * (self.radius + other.radius) + 1e-3
            && offset.y.abs() < self.height.max(other.height)
    }
}

/// The number of a link that is not wide.
pub(super) fn narrow(mesh: &NavMesh, via: Via) -> Option<u32> {
    match via {
        Via::Placed(jump) if mesh.jumps.get(&jump).is_none_or(|jump| jump.link.width == 0.0) => {
            Some(jump)
        }
        _ => None,
    }
}

impl Queues {
    pub(super) fn clear(&mut self, mesh: &NavMesh, agents: usize) {
        self.narrow.clear();
        self.narrow.reserve(mesh.jumps.len().min(agents));
        self.lanes.clear();
        self.lanes.reserve(agents);
        self.entries.clear();
        self.entries.reserve(agents);
        self.widest = 0.0;
    }

    pub(super) fn add(&mut self, mesh: &NavMesh, ticket: Ticket) {
        match narrow(mesh, ticket.hop.via) {
            Some(jump) => self.narrow.entry(jump).or_default().merge(ticket.queue),
            // One that is far off may yet take any lane.
            None if ticket.queue.user.is_none() && ticket.queue.first.is_none() => {}
            None => {
                self.widest = self.widest.max(ticket.radius);
                self.lanes.push(ticket);
            }
        }
    }

    pub(super) fn sort(&mut self) {
        self.lanes
            .sort_unstable_by(|a, b| a.place().total_cmp(&b.place()).then(a.agent.cmp(&b.agent)));
    }

    /// Takes a lane of a wide link, if nobody else has or wants it.
    pub(super) fn take_lane(&mut self, ticket: Ticket) -> bool {
        let is_free = self.sharing(&ticket).all(|other| other.agent == ticket.agent);
        if is_free {
            self.lanes
                .insert(self.lanes.partition_point(|other| other.place() < ticket.place()), ticket);
        }
        is_free
    }

    /// The queue that a ticket is in.
    pub(super) fn of(&self, mesh: &NavMesh, ticket: &Ticket) -> Queue {
        if let Some(jump) = narrow(mesh, ticket.hop.via) {
            return self.narrow.get(&jump).copied().unwrap_or_default();
        }
        let mut queue = Queue::default();
        self.sharing(ticket).for_each(|other| queue.merge(other.queue));
        queue
    }

    fn sharing(&self, ticket: &Ticket) -> impl Iterator<Item = &Ticket> {
        let (place, reach) = (ticket.place(), BERTH * (ticket.radius + self.widest) + 1e-3);
        let later =
            self.lanes[self.lanes.partition_point(|other| other.place() < place - reach)..].iter();
        later
            .take_while(move |other| other.place() <= place + reach)
            .filter(|other| other.is_in_the_lane_of(ticket))
    }
}
