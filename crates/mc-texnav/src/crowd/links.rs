//! Queueing for links, and crossing them.

use glam::{DVec3, Vec2, Vec3Swizzles};
use mc_nav::internal::{Build, Disc, Errand, Role, Solver};

use super::follow::{Tick, reach};
use super::member::{Footing, Member, Need, Passage, Walker, walkers};
use super::queues::{Queue, Queues, Ticket};
use super::route::Hop;
use super::{Event, EventKind};
use crate::navmesh::{Entrance, Filter, Flight, NavMesh};

/// In radii: how far from a link its queue starts, how near the first in it must be, and the room that each
/// one in it is taken to add.
const LINE: f32 = 4.0;
const RANGE: f32 = 24.0;
const PLACE: f32 = 2.5;
/// Links with no more than this many radii between them are taken as one. Two who met between them could not pass.
const CHAIN: f32 = 12.0;
/// Up to this many radii between two links, the floor there can fill up, so an agent waits before the first
/// while the second has a queue. That is of those bound for within `BAY` radii of its own lane.
const PLATFORM: f32 = 64.0;
const BAY: f32 = 8.0;
/// Such a queue may have two, or one for each of this many radii between the links.
const BERTH: f32 = 8.0;
/// The seconds that an agent may keep a link after landing, and that it waits for someone in its way.
const PATIENCE: f32 = 2.0;
/// How many times as long it may keep one while it walks to the next of a chain.
const CHAIN_PATIENCE: f32 = 4.0;
/// A link whose end has moved by more than this many metres is another.
pub(super) const DRIFT: f64 = 0.05;

/// The way by which an agent can still take a link.
pub(super) fn way_over<'a>(
    mesh: &'a NavMesh,
    filter: &Filter,
    Hop { via, from, to }: Hop,
) -> Option<&'a Entrance> {
    mesh.crossing(via, [from, to], DRIFT)
        .filter(|entrance| filter.may_cross(mesh, &entrance.bridge))
}

/// The distance to the next link of an agent that is walking.
#[inline]
fn approach(walker: &Walker, disc: &Disc) -> Option<f32> {
    let beyond = walker.route.next_link().filter(|_| disc.errand.direction != Vec2::ZERO)?;
    Some(walker.route.length_from(disc.position) - beyond)
}

impl Queues {
    /// Lets one agent go for each free link, and stops the others short of it. Adds a disc for each end that
    /// someone is bound for, to keep it clear.
    pub(super) fn direct(
        &mut self,
        tick: Tick<'_>,
        members: &mut [Member],
        discs: &mut Vec<Disc>,
        events: &mut Vec<Event>,
    ) {
        self.clear(tick.mesh, members.len());
        for (walker, disc) in walkers(members, discs) {
            let is_near = approach(walker, disc)
                .is_some_and(|distance| distance <= PLATFORM * disc.build.radius);
            // One that is on a link counts as already there.
            if is_near || matches!(walker.passage, Passage::Taking { .. }) {
                self.entries.extend(walker.route.chain(0.0).next().map(|hop| hop.from));
            }
        }
        walkers(members, discs).for_each(|(walker, disc)| self.join(tick, walker, disc));
        self.sort();
        for (walker, disc) in walkers(members, discs) {
            match approach(walker, disc) {
                Some(distance) => walker.queue(tick.of(walker), disc, self, distance, events),
                None if matches!(
                    walker.passage,
                    Passage::Queueing { .. } | Passage::Next { .. }
                ) =>
                {
                    walker.passage = Passage::None
                }
                None => {}
            }
        }
        for (index, member) in members.iter().enumerate() {
            if let Some(Walker { footing, passage: Passage::Taking { .. }, .. }) = member.walker()
                && let Footing::Carried { to, .. } | Footing::Played { to: Some(to) } = *footing
            {
                let build = Build { speed: 0.0, ..discs[index].build };
                discs.push(Disc { position: to, build, role: Role::Reserved, ..Disc::default() });
            }
        }
    }

    /// Whether so many are bound for the link after an agent's next that it should not join them yet.
    fn is_full_ahead(&self, walker: &Walker, radius: f32) -> bool {
        let chain = walker.route.chain(CHAIN * radius);
        let later = walker.route.chain(PLATFORM * radius).nth(chain.clone().count());
        let Some((last, later)) = chain.last().zip(later) else { return false };
        let room = (last.to.distance(later.from) as f32 / (BERTH * radius)).max(2.0);
        let is_alongside = |entry: &&DVec3| {
            let offset = **entry - later.from;
            offset.xz().length() <= f64::from(BAY * radius) && offset.y.abs() <= f64::from(radius)
        };
        self.entries.iter().filter(is_alongside).count() >= room as usize
    }

    fn join(&mut self, tick: Tick<'_>, walker: &mut Walker, disc: &Disc) {
        let Build { radius, speed, .. } = disc.build;
        let chain = walker.route.chain(CHAIN * radius);
        if let Passage::Leaving { hop: hop @ Hop { to: exit, .. }, .. }
        | Passage::Taking { hop: hop @ Hop { to: exit, .. }, .. } = walker.passage
        {
            let goes_on = walker.goes_on_from(exit, radius);
            for hop in [hop].into_iter().chain(chain.filter(|_| goes_on)) {
                let queue = Queue { user: Some([disc.position, hop.to]), ..Queue::default() };
                self.add(tick.mesh, walker.ticket(disc, hop, queue));
            }
            if let Passage::Leaving { seconds, .. } = &mut walker.passage {
                *seconds -= tick.seconds as f32 / if goes_on { CHAIN_PATIENCE } else { 1.0 };
                if *seconds <= 0.0
                    || !goes_on && exit.distance(disc.position) as f32 >= 2.0 * radius
                {
                    walker.passage = Passage::None;
                }
            }
            return;
        }
        let Some(distance) = approach(walker, disc) else { return };
        // The nearest goes first. Waiting at the line counts as being nearer, so that both ends get a turn.
        // One that has the turn keeps it, until it is held up.
        let claim = match walker.passage {
            Passage::Next { .. } if walker.is_held_up => f32::MAX,
            Passage::Next { seconds } => distance - LINE * radius - speed * seconds,
            Passage::Queueing { seconds } => distance - speed * seconds,
            _ => distance,
        } - f32::from(disc.build.priority) * RANGE * radius;
        let is_in_range =
            distance <= RANGE * radius + reach(tick, disc) && !self.is_full_ahead(walker, radius);
        let queue =
            Queue { user: None, length: 1, first: is_in_range.then_some((claim, walker.id.index)) };
        chain.for_each(|hop| self.add(tick.mesh, walker.ticket(disc, hop, queue)));
    }
}

impl Walker {
    pub(super) fn ticket(&self, disc: &Disc, hop: Hop, queue: Queue) -> Ticket {
        Ticket {
            agent: self.id.index,
            hop,
            radius: disc.build.radius.into(),
            height: disc.build.height.into(),
            queue,
        }
    }

    /// Whether its next link is of one chain with that which ends at `exit`.
    fn goes_on_from(&self, exit: DVec3, radius: f32) -> bool {
        self.route
            .next_link()
            .is_some_and(|beyond| self.route.length_from(exit) - beyond <= CHAIN * radius)
    }

    fn queue(
        &mut self,
        tick: Tick<'_>,
        disc: &mut Disc,
        queues: &mut Queues,
        distance: f32,
        events: &mut Vec<Event>,
    ) {
        let radius = disc.build.radius;
        let waited = match self.passage {
            Passage::Queueing { seconds } | Passage::Next { seconds } => seconds,
            Passage::None => 0.0,
            Passage::Leaving { hop, .. } if self.goes_on_from(hop.to, radius) => {
                return self.go_up(tick, disc, distance, events);
            }
            Passage::Taking { .. } | Passage::Leaving { .. } => return,
        };
        // The first can go right up to the link, once that end of it is clear.
        let is_far =
            |point: &DVec3| point.distance(disc.position) as f32 > distance + LINE * radius;
        let (mut is_first, mut is_free, mut is_clear, mut length) = (true, true, true, 0);
        for hop in self.route.chain(CHAIN * radius) {
            let queue = queues.of(tick.mesh, &self.ticket(disc, hop, Queue::default()));
            is_first &= queue.first.is_none_or(|(_, first)| first == self.id.index);
            is_free &= queue.user.is_none();
            is_clear &= queue.user.iter().flatten().all(is_far);
            length = length.max(queue.length);
        }
        let is_held = distance <= (RANGE + PLACE * length as f32) * radius + reach(tick, disc)
            && queues.is_full_ahead(self, radius);
        is_first &= !is_held;
        let is_at_line = distance < (LINE + 1.0) * radius + reach(tick, disc);
        let seconds = if is_at_line { waited + tick.seconds as f32 } else { waited };
        if is_first && is_free {
            self.passage = Passage::Next { seconds };
            self.go_up(tick, disc, distance, events);
        } else if !is_held && distance <= RANGE * radius && self.change_lane(tick, disc, queues) {
            self.passage = Passage::None;
        } else if distance <= (RANGE + PLACE * length as f32) * radius + reach(tick, disc) {
            let line = if is_first && is_clear { 0.0 } else { LINE * radius };
            let short = distance - line - reach(tick, disc);

            self.passage = Passage::Queueing { seconds };
            disc.errand = match short > radius / 2.0 {
                true => Errand { remaining: short, insists: false, ..disc.errand },
                false => Errand::default(),
            };
        } else {
            self.passage = Passage::None;
        }
    }

    /// Walks up to a link that is its own, and sets out once it is there.
    fn go_up(&mut self, tick: Tick<'_>, disc: &mut Disc, distance: f32, events: &mut Vec<Event>) {
        disc.errand.remaining = distance + disc.build.radius;
        if distance
            <= reach(tick, disc) + if self.mover.is_driven { disc.build.radius } else { 0.0 }
        {
            self.set_out(tick, disc, events);
        }
    }

    fn set_out(&mut self, tick: Tick<'_>, disc: &mut Disc, events: &mut Vec<Event>) {
        let Some((number, hop)) = self.route.link_ahead().zip(self.route.chain(0.0).next()) else {
            return;
        };
        let Some(Entrance { bridge, .. }) = way_over(tick.mesh, self.filter(), hop) else {
            self.route.set_doubtful(number + 1, true);
            disc.errand = Errand::default();
            return self.ask(Need::Mend, tick.clock);
        };
        let (name, to) = (tick.mesh.action_of(hop.via), hop.to);
        let is_played = self.mover.is_driven || self.mover.is_played(name);
        let action =
            EventKind::Action { name: name.into(), from: hop.from, to: Some(to), is_played };
        self.report(action, events);
        (0..=number).for_each(|_| self.route.pass());
        self.passage = Passage::Taking { hop, flight: bridge.flight(), passed: 0 };
        self.footing = if is_played {
            Footing::Played { to: Some(to) }
        } else {
            Footing::Carried { to, waited: 0.0 }
        };
        (disc.role, disc.errand) = (Role::Fixed, Errand::default());
    }

    /// Moves an agent that is carried, and says whether it has come to the end.
    pub(super) fn carry(&mut self, tick: Tick<'_>, solver: &Solver, discs: &mut [Disc]) -> bool {
        let Footing::Carried { to, waited } = &mut self.footing else { return false };
        let index = self.id.index as usize;
        let position = discs[index].position;
        let (stride, mut passage) = (self.mover.speed * tick.seconds, self.passage);
        let (next, is_in_the_air) = match &mut passage {
            Passage::Taking { hop, flight: Some(flight), passed } => {
                let is_in_the_air = *passed > 1;
                (fly(*hop, *flight, passed, position, stride), is_in_the_air)
            }
            _ => (position.move_towards(*to, stride), false),
        };
        let may_go = is_in_the_air || *waited >= PATIENCE || solver.has_room(discs, index, next);
        let disc = &mut discs[index];
        disc.velocity = ((next - position).xz() / tick.seconds).as_vec2();
        if may_go {
            (disc.position, disc.advice, self.passage) = (next, disc.velocity, passage);
        } else {
            (*waited, disc.advice) = (*waited + tick.seconds as f32, Vec2::ZERO);
        }
        disc.position == *to
    }

    /// Puts an agent that has been carried back on its feet.
    pub(super) fn land(&mut self, mesh: &NavMesh, disc: &mut Disc) {
        self.alight(disc.position);
        if let Some(landing) = self.find_ground(mesh, disc.position, DRIFT) {
            self.stand(mesh, disc, landing);
            (self.has_strayed, disc.gait) = (true, disc.velocity);
        }
    }

    /// Ends a link or an action at `position`.
    pub(super) fn alight(&mut self, position: DVec3) {
        if let Passage::Taking { hop, .. } = self.passage {
            self.passage = Passage::Leaving { hop: Hop { to: position, ..hop }, seconds: PATIENCE };
        }
        self.footing = Footing::Lost;
    }
}

/// Where `stride` metres more of an arc lead. It counts the points that are `passed`.
fn fly(hop: Hop, flight: Flight, passed: &mut u8, mut position: DVec3, mut stride: f64) -> DVec3 {
    while *passed <= Flight::LAST {
        let point = flight.point([hop.from, hop.to], *passed);
        if point.distance(position) > stride {
            return position.move_towards(point, stride);
        }
        (position, stride, *passed) = (point, stride - point.distance(position), *passed + 1);
    }
    position
}
