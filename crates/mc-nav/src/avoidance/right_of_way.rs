//! Who goes first, after priority inheritance with backtracking (PIBT), without its grid.
//!
//! A disc takes a ticket when it enters a passage of one lane or is held up, and the older ticket wins. It
//! presses on whoever is in its way. One that is going the same way takes its ticket; any other gives way, and
//! passes the claim on to those behind it. Followers take their leader's ticket too, so a group goes through as
//! one. A disc that is driven into a corner takes the better ticket, and the two change parts.

use glam::{Vec2, Vec3Swizzles};

use super::disc::Disc;
use super::proximity::Neighbour;
use super::standing::{Claim, INSISTENCE, MEMORY, Standing};
use super::{Scene, giving_way};

/// A step of priority is worth this many seconds of a ticket's age, which is more than a game runs for.
const PRIORITY: f64 = 1e9;
/// A ticket is beaten by taking one that is this much older.
const EDGE: f64 = 1.0 / 1024.0;
/// A follower takes no ticket that is this many seconds older than its own, so a stream cannot hold a tunnel.
const CONVOY: f64 = 20.0;
/// The seconds that a disc is slow before it presses.
const HESITATION: f32 = 0.2;
/// How long after it was last asked a disc goes on making room, and how long it then waits.
const RETREAT: f32 = 0.3;
const WAIT: f32 = 0.5;
/// How long two discs get nowhere before the one that gives way counts as cornered.
const CORNERED: f32 = 2.5;
/// How long two that are merging get nowhere before one claims to go first.
const MERGING: f32 = 4.0;
/// The seconds between measurements of the passage's width.
const SURVEY: f32 = 0.4;
/// A disc's course and its bearing are towards the points of its route that are this many radii ahead.
const LOOKS: [f32; 2] = [6.0, 24.0];
/// Courses are alike, or opposed, if the cosine between them is beyond this.
pub(super) const ALIKE: f32 = 0.5;

/// One that presses on a disc.
#[derive(Clone, Copy)]
struct Request<'a> {
    seen: &'a Neighbour,
    claim: Claim,
}

#[inline]
pub(super) fn negotiate(scene: Scene<'_>) -> Standing {
    let mut own = scene.disc.standing;
    let errand = &scene.disc.errand;
    track_progress(scene, &mut own);
    keep_ticket(scene, &mut own);
    own.claim = own.claim.map(|claim| Claim { age: claim.age + scene.seconds, ..claim });
    own.claim = own.claim.filter(|claim| claim.age < RETREAT + WAIT);
    [own.heading, own.course, own.bearing] = [errand.direction; 3];

    let mut asker = None;
    if scene.seen.iter().fold(false, |any, seen| any | is_near(seen)) {
        [own.course, own.bearing] = LOOKS.map(|radii| look_ahead(scene, radii));
        asker = hear_neighbours(scene, &mut own);
    }

    let rank = own_rank(scene, &own);
    own.claim = own.claim.filter(|claim| claim.rank < rank);
    own.rank = own.claim.map_or(rank, |claim| claim.rank);
    if let Some(claim) = own.claim {
        own.heading = match claim.age < RETREAT {
            true => giving_way::heading(scene, claim, asker),
            false => Vec2::ZERO,
        };
        own.course = own.heading;
    }

    own
}

#[inline]
pub(super) fn is_near(seen: &Neighbour) -> bool {
    seen.gap() < 1.5 * seen.touch
}

#[inline]
fn is_insistent(disc: &Disc) -> bool {
    disc.errand.insists && disc.errand.is_moving()
}

#[inline]
fn fresh_ticket(scene: Scene<'_>) -> f64 {
    scene.clock - PRIORITY * f64::from(scene.disc.build.priority)
}

/// A ticket that is a little better than `rank`. Two discs that both beat it do not tie again.
fn beat(scene: Scene<'_>, rank: f64) -> f64 {
    rank - EDGE * (1.0 + (scene.index % 1024) as f64 / 1024.0)
}

#[inline]
fn own_rank(scene: Scene<'_>, own: &Standing) -> f64 {
    if is_insistent(scene.disc) { own.ticket.min(fresh_ticket(scene)) } else { f64::INFINITY }
}

#[inline]
fn track_progress(scene: Scene<'_>, own: &mut Standing) {
    let Disc { errand, build, .. } = scene.disc;
    let stride = (build.radius / 2.0).min(build.speed / 4.0);
    if !errand.is_moving() || own.claim.is_some() || errand.remaining <= own.best - stride {
        (own.best, own.stalled) =
            (if errand.is_moving() { errand.remaining } else { f32::INFINITY }, 0.0);
    } else {
        own.stalled += scene.seconds;
    }
}

#[inline]
fn keep_ticket(scene: Scene<'_>, own: &mut Standing) {
    own.survey = (own.survey - scene.seconds).max(0.0);
    let way = if scene.disc.errand.is_moving() { scene.disc.errand.direction } else { own.heading };
    if own.survey <= 0.0 && way != Vec2::ZERO {
        let (lane, right) = (2.1 * scene.disc.build.radius, way.perp());
        let lacking = lane - scene.clearance(right, lane);
        own.has_room = lacking < 0.9 * lane;
        own.is_in_lane = lacking > 1e-4 && scene.clearance(-right, lacking) < lacking - 1e-4;
        // Out of step with the others, so that they do not all measure at once.
        own.survey = SURVEY * (0.75 + (scene.index % 16) as f32 / 32.0);
    }
    own.pressing = (own.pressing - scene.seconds).max(-MEMORY);
    if !is_insistent(scene.disc) {
        own.pressing = own.pressing.min(0.0);
    } else if own.is_in_lane || own.slow > HESITATION || own.stalled > 1.0 || own.claim.is_some() {
        own.pressing = INSISTENCE;
        own.ticket = own.ticket.min(fresh_ticket(scene));
    }
    if own.pressing <= -MEMORY {
        own.ticket = f64::INFINITY;
    }
}

fn look_ahead(scene: Scene<'_>, radii: f32) -> Vec2 {
    let Disc { errand, build, position, .. } = scene.disc;
    let (mut left, mut at) = (f64::from(radii * build.radius), position.xz());
    if !errand.is_moving() || f64::from(errand.leg) >= left {
        return errand.direction;
    }
    for point in (0..8).map_while(|number| scene.ground.waypoint(scene.index, number)) {
        let next = at.move_towards(point.xz(), left.max(0.0));
        (left, at) = (left - at.distance(next), next);
    }
    (at - position.xz()).as_vec2().normalize_or(errand.direction)
}

/// Takes tickets and claims from the neighbours. Gives the one that has asked it to give way, if any has.
fn hear_neighbours<'a>(scene: Scene<'a>, own: &mut Standing) -> Option<&'a Neighbour> {
    let (is_insistent, rank) = (is_insistent(scene.disc), own_rank(scene, own));
    let mut request: Option<Request<'_>> = None;
    for (seen, other) in scene.neighbours() {
        let theirs = &other.standing;
        // One that has no ticket and is not pressing has nothing to say.
        let is_silent =
            (theirs.ticket == f64::INFINITY) & (theirs.pressing <= 0.0) & theirs.claim.is_none();
        if !is_near(seen) | is_silent | (theirs.rank > rank) || theirs.heading == Vec2::ZERO {
            continue;
        }
        let root = theirs.claim.map_or(seen.index, |claim| claim.root);
        let is_peer = is_insistent && other.is_steered() && theirs.claim.is_none();
        let likeness = match scene.disc.converges_with(other) {
            true => 1.0,
            false => own.course.dot(theirs.course).min(own.bearing.dot(theirs.bearing)),
        };
        let is_pressed = theirs.is_pressing() && is_in_the_way(seen, other, -seen.offset);
        if is_peer && likeness > ALIKE {
            follow(scene, own, rank, theirs, is_pressed);
        } else if theirs.rank == rank {
            // Two that are only merging nearly always sort themselves out.
            let is_rival = likeness < -ALIKE && own.bearing.dot(theirs.bearing) < ALIKE
                || own.stalled > MERGING && is_peer;
            if is_insistent && is_rival && root as usize != scene.index {
                break_tie(scene, own, rank, seen);
            }
        } else if is_pressed && is_upheld(scene, root, theirs.rank) {
            let claim = Claim {
                root,
                rank: theirs.rank,
                depth: theirs.depth().saturating_add(1),
                age: 0.0,
            };
            let order = |claim: Claim, seen: &Neighbour| (claim.rank, claim.depth, seen.gap());
            if request.is_none_or(|best| order(claim, seen) < order(best.claim, best.seen)) {
                request = Some(Request { seen, claim });
            }
        } else if is_peer
            && theirs.is_in_lane
            && likeness < -ALIKE
            && seen.offset.dot(own.course) > 0.0
        {
            // More are coming out, so one that has stepped aside stays there.
            own.claim = own.claim.map(|claim| Claim { age: claim.age.min(RETREAT), ..claim });
        }
    }

    take_up(scene, own, request?)
}

/// Takes the ticket of one that is going the same way, if that is better.
fn follow(scene: Scene<'_>, own: &mut Standing, rank: f64, theirs: &Standing, is_pressed: bool) {
    // One that is giving way must not come by the ticket that it is giving way to.
    let is_better = theirs.ticket < own.claim.map_or(rank, |claim| claim.rank.min(rank));
    if is_better && (is_pressed || rank - theirs.ticket <= CONVOY) {
        own.ticket = own.ticket.min(theirs.ticket);
        own.pressing = own.pressing.max(theirs.pressing - scene.seconds);
    }
}

/// Takes a better ticket, if it is pressing on a rival of its own rank.
fn break_tie(scene: Scene<'_>, own: &mut Standing, rank: f64, rival: &Neighbour) {
    if own.claim.is_none()
        && scene.disc.standing.is_pressing()
        && is_in_the_way(rival, scene.disc, rival.offset)
    {
        own.ticket = own.ticket.min(beat(scene, rank));
    }
}

/// Gives way as it is asked, unless it holds a better claim or is cornered. Gives the one who asks, if it does.
fn take_up<'a>(
    scene: Scene<'_>,
    own: &mut Standing,
    Request { seen, claim }: Request<'a>,
) -> Option<&'a Neighbour> {
    // A claim only ever passes outwards, or two discs could keep it alive between them.
    let is_binding = own.claim.is_none_or(|held| {
        (claim.rank, claim.depth) <= (held.rank, held.depth)
            || held.age >= RETREAT && claim.rank != held.rank
    });
    let root = scene.discs.get(claim.root as usize).filter(|_| is_binding)?;
    if own.claim.is_none() {
        own.slow = 0.0;
    }
    let is_cornered = own.slow > CORNERED && root.standing.stalled > CORNERED;
    if is_insistent(scene.disc) && claim.depth == 1 && is_cornered {
        (own.ticket, own.claim) = (beat(scene, claim.rank), None);
        return None;
    }
    own.claim = Some(claim);
    Some(seen)
}

/// Whether the root of a claim is still making it. Otherwise it could go round a throng for ever.
fn is_upheld(scene: Scene<'_>, root: u32, rank: f64) -> bool {
    let holds = |Disc { standing, .. }: &Disc| {
        standing.is_pressing() && standing.claim.is_none() && standing.rank <= rank
    };
    root as usize != scene.index && scene.discs.get(root as usize).is_some_and(holds)
}

/// Whether one of two neighbours, at `offset` from the other, is on the strip just ahead of it.
#[inline]
fn is_in_the_way(seen: &Neighbour, other: &Disc, offset: Vec2) -> bool {
    let heading = other.standing.heading;
    let reach = if other.standing.claim.is_some() { 0.5 } else { 1.0 };
    let is_wedge = other.standing.wedged > HESITATION && seen.gap() < 0.0;
    is_wedge
        || heading.dot(offset) > 0.0
            && heading.perp_dot(offset).abs() < seen.touch
            && seen.gap() < reach * seen.touch
}
