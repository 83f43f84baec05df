//! An agent's handle, and what the game is told of it.

use glam::DVec3;
use mc_nav::Status;

/// Names an agent or a body of one [`Crowd`](crate::Crowd). Once that is removed, the name finds nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AgentId {
    pub(super) index: u32,
    pub(super) generation: u32,
}

impl AgentId {
    /// A number to keep in a saved game. It names the same agent in the restored crowd.
    #[must_use]
    pub fn to_bits(self) -> u64 {
        u64::from(self.generation) << 32 | u64::from(self.index)
    }

    /// The handle that gave these bits.
    #[must_use]
    pub fn from_bits(bits: u64) -> Self {
        Self { index: bits as u32, generation: (bits >> 32) as u32 }
    }
}

/// Something that happened in a crowd's update.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// The agent that it happened to.
    pub agent: AgentId,
    /// What happened.
    pub kind: EventKind,
}

/// What happened to an agent. Each is reported once, as it begins.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum EventKind {
    /// It is at its goal, or as near as those who are there already allow.
    Arrived,
    /// It has no route, for this reason. It keeps its goal, and goes on if a way opens.
    Blocked(Status),
    /// It has a route, and has got no farther along it for five seconds. It keeps trying.
    HeldUp,
    /// The ground has gone from under it.
    Fell,
    /// Ground has been put where it stands.
    Buried,
    /// It is off the navmesh, and cannot walk back on.
    Stranded,
    /// It has crossed a boundary that has an action, or is setting out on an off-mesh link.
    #[non_exhaustive]
    Action {
        /// The name from the boundary's rule or the link.
        name: String,
        /// Where it is.
        from: DVec3,
        /// Where a link ends.
        to: Option<DVec3>,
        /// Whether the agent now waits for [`finish_action`](crate::Crowd::finish_action).
        is_played: bool,
    },
}
