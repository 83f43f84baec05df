//! What a disc keeps from one step to the next about who goes first.

use glam::Vec2;

use super::disc::Disc;

/// In seconds: how long a disc goes on pressing, and how long after that it keeps its ticket.
pub(super) const INSISTENCE: f32 = 1.0;
pub(super) const MEMORY: f32 = 0.5;

/// What a disc that gives way is giving way to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Claim {
    /// The disc whose route is to be cleared, and its rank.
    pub root: u32,
    pub rank: f64,
    /// How many discs the claim has passed to, this one included.
    pub depth: u16,
    /// The seconds since it was last asked.
    pub age: f32,
}

/// A disc's place in the order, and what that is worked out from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Standing {
    /// What others compare: the lower goes first. It is that of the claim, if there is one.
    pub rank: f64,
    /// The unit direction that it is trying to move in, or zero.
    pub heading: Vec2,
    /// The direction of its route over the next few steps, which a corner does not turn at once.
    pub course: Vec2,
    /// The same over many steps. Of two that have one course, it tells if they are soon to part.
    pub bearing: Vec2,
    /// The seconds that it will go on pressing for. It keeps falling, until the ticket is given up.
    pub pressing: f32,
    pub claim: Option<Claim>,
    /// A time on the clock, less its priority. Infinite if it has none.
    pub ticket: f64,
    /// The seconds that it has been moving much slower than it wants to.
    pub slow: f32,
    /// The least that has remained of its route, and the seconds since that last fell.
    pub best: f32,
    pub stalled: f32,
    /// Whether two could not pass where it is, and the seconds until that is measured again.
    pub is_in_lane: bool,
    pub survey: f32,
    /// Whether it then had room on its right, and how strongly it is bearing that way, from 0 to 1.
    pub has_room: bool,
    pub veer: f32,
    /// The seconds that it has been walking on the spot, or if negative, that it will go on backing off for.
    pub wedged: f32,
}

impl Default for Standing {
    fn default() -> Self {
        Self {
            rank: f64::INFINITY,
            heading: Vec2::ZERO,
            course: Vec2::ZERO,
            bearing: Vec2::ZERO,
            pressing: -MEMORY,
            claim: None,
            ticket: f64::INFINITY,
            slow: 0.0,
            best: f32::INFINITY,
            stalled: 0.0,
            is_in_lane: false,
            survey: 0.0,
            has_room: true,
            veer: 0.0,
            wedged: 0.0,
        }
    }
}

impl Standing {
    /// A fixed disc goes before all others while it moves.
    pub(super) fn of_fixed(disc: &Disc) -> Self {
        let is_moving = disc.velocity.length() > disc.build.radius / 4.0;
        let heading = if is_moving { disc.velocity.normalize_or_zero() } else { Vec2::ZERO };
        Self { rank: f64::MIN, heading, course: heading, pressing: INSISTENCE, ..Self::default() }
    }

    #[inline]
    pub(super) fn is_pressing(&self) -> bool {
        self.heading != Vec2::ZERO && (self.pressing > 0.0 || self.claim.is_some())
    }

    /// Whether the other is to give way to it.
    #[inline]
    pub(super) fn precedes(&self, other: &Self) -> bool {
        (self.rank < other.rank) | (self.rank == other.rank) & (self.depth() < other.depth())
    }

    /// Whether it is backing along another's route, and so may have to cross what it otherwise would not.
    pub fn is_retreating(&self) -> bool {
        self.claim.is_some() && self.is_in_lane
    }

    /// Forgets how near it has come, for a new goal.
    pub fn start_afresh(&mut self) {
        (self.best, self.stalled) = (f32::INFINITY, 0.0);
    }

    #[inline]
    pub(super) fn depth(&self) -> u16 {
        self.claim.map_or(0, |claim| claim.depth)
    }
}
