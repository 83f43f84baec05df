//! Off-mesh links, which take one agent at a time, and the queues for them.

use glam::{DVec3, Vec2, Vec3Swizzles};
use mc_nav::internal::{Build, Disc, Errand, Role, Solver};
use rustc_hash::FxHashMap;

use super::follow::{Tick, reach};
use super::member::{Footing, Member, Need, Passage, Walker, walkers};
use super::{Event, EventKind};
use crate::navmesh::{Filter, NavMesh};
use crate::query::Purpose;

/// In radii: how far from a link its queue starts, how near the first in it must be, and the room that each
/// one in it is taken to add.
const LINE: f32 = 4.0;
const RANGE: f32 = 24.0;
const PLACE: f32 = 2.5;
/// Links with no more than this many radii between them are taken as one. Two who met between them could not pass.
const CHAIN: f32 = 12.0;
/// The seconds that an agent may keep a link after landing, and that it waits for someone in its way.
const PATIENCE: f32 = 2.0;
/// How many times as long it may keep one while it walks to the next of a chain.
const CHAIN_PATIENCE: f32 = 4.0;
/// A link whose end has moved by more than this many metres is another.
const DRIFT: f64 = 0.05;

#[derive(Clone, Copy, Debug, Default)]
struct Queue {
    /// Where the one that has the link is, and where it is bound for.
    user: Option<[DVec3; 2]>,
    length: u32,
    /// The best claim to go next, the lower the better, and whose it is.
    first: Option<(f32, u32)>,
}

#[derive(Debug, Default)]
pub(super) struct Queues(FxHashMap<u32, Queue>);

/// Whether an agent can still take a link between these points.
pub(super) fn joins(mesh: &NavMesh, filter: &Filter, link: u32, [from, to]: [DVec3; 2]) -> bool {
    let jump = mesh.jumps.get(&link).filter(|jump| filter.may_take(mesh, jump));
    jump.and_then(|jump| jump.ends()).is_some_and(|ends| {
        let [a, b] = ends.map(|end| mesh.land(end).point);
        (a.distance(from).max(b.distance(to))).min(b.distance(from).max(a.distance(to))) <= DRIFT
    })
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
        self.0.clear();
        self.0.reserve(tick.mesh.jumps.len().min(members.len()));
        walkers(members, discs).for_each(|(walker, disc)| self.join(tick, walker, disc));
        for (walker, disc) in walkers(members, discs) {
            match approach(walker, disc) {
                Some(distance) => walker.queue(tick, disc, self, distance, events),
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

    fn join(&mut self, tick: Tick<'_>, walker: &mut Walker, disc: &Disc) {
        let Build { radius, speed, .. } = disc.build;
        let chain = walker.route.chain(CHAIN * radius);
        if let (Passage::Leaving { link, exit, .. }, _)
        | (
            Passage::Taking { link },
            Footing::Carried { to: exit, .. } | Footing::Played { to: Some(exit) },
        ) = (walker.passage, walker.footing)
        {
            let goes_on = walker.goes_on_from(exit, radius);
            for (link, exit) in [(link, exit)].into_iter().chain(chain.filter(|_| goes_on)) {
                self.0.entry(link).or_default().user = Some([disc.position, exit]);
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
        let is_in_range = distance <= RANGE * radius + reach(tick, disc);
        for (link, _) in chain {
            let queue = self.0.entry(link).or_default();
            queue.length += 1;
            if is_in_range && queue.first.is_none_or(|(best, _)| claim < best) {
                queue.first = Some((claim, walker.id.index));
            }
        }
    }
}

impl Walker {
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
        queues: &Queues,
        distance: f32,
        events: &mut Vec<Event>,
    ) {
        let radius = disc.build.radius;
        let waited = match self.passage {
            Passage::Queueing { seconds } | Passage::Next { seconds } => seconds,
            Passage::None => 0.0,
            Passage::Leaving { exit, .. } if self.goes_on_from(exit, radius) => {
                return self.go_up(tick, disc, distance, events);
            }
            Passage::Taking { .. } | Passage::Leaving { .. } => return,
        };
        // The first can go right up to the link, once that end of it is clear.
        let is_far =
            |point: &DVec3| point.distance(disc.position) as f32 > distance + LINE * radius;
        let (mut is_first, mut is_free, mut is_clear, mut length) = (true, true, true, 0);
        for queue in self.route.chain(CHAIN * radius).filter_map(|(link, _)| queues.0.get(&link)) {
            is_first &= queue.first.is_none_or(|(_, first)| first == self.id.index);
            is_free &= queue.user.is_none();
            is_clear &= queue.user.iter().flatten().all(is_far);
            length = length.max(queue.length);
        }
        let is_at_line = distance < (LINE + 1.0) * radius + reach(tick, disc);
        let seconds = if is_at_line { waited + tick.seconds as f32 } else { waited };
        if is_first && is_free {
            self.passage = Passage::Next { seconds };
            self.go_up(tick, disc, distance, events);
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
        let is_entry = |number: &usize| {
            self.route
                .get(*number)
                .is_none_or(|stop| matches!(stop.waypoint.purpose, Purpose::Link(_)))
        };
        let number = (0..).find(is_entry).unwrap_or_default();
        let Some((entry, exit)) = self.route.get(number).zip(self.route.get(number + 1)) else {
            return;
        };
        let (Purpose::Link(link), to) = (entry.waypoint.purpose, exit.waypoint.point) else {
            return;
        };
        if !self.route.ahead().take(number).all(|stop| stop.is_optional()) {
            return;
        }
        if !joins(tick.mesh, self.filter(), link, [entry.waypoint.point, to]) {
            self.route.set_doubtful(number + 1, true);
            disc.errand = Errand::default();
            return self.ask(Need::Mend, tick.clock);
        }
        let name = &tick.mesh.jumps[&link].link.action;
        let is_played = self.mover.is_driven || self.mover.is_played(name);
        let action = EventKind::Action {
            name: name.clone(),
            from: entry.waypoint.point,
            to: Some(to),
            is_played,
        };
        self.report(action, events);
        (0..=number).for_each(|_| self.route.pass());
        self.passage = Passage::Taking { link };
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
        let next = position.move_towards(*to, self.mover.speed * tick.seconds);
        let may_go = *waited >= PATIENCE || solver.has_room(discs, index, next);
        let disc = &mut discs[index];
        disc.velocity = ((next - position).xz() / tick.seconds).as_vec2();
        if may_go {
            (disc.position, disc.advice) = (next, disc.velocity);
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
        if let Passage::Taking { link } = self.passage {
            self.passage = Passage::Leaving { link, exit: position, seconds: PATIENCE };
        }
        self.footing = Footing::Lost;
    }
}
