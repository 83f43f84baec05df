//! Explanations in plain English.

use std::fmt::{Display, Formatter, Result};

use glam::DVec3;

use super::{Explanation, Place, Reason};
use crate::navmesh::NavMeshSettings;
use crate::rules::Move;

/// A passage this many radii wide is open however it is turned, with the default tolerance.
const RADII_TO_PASS: f64 = 2.4;

/// A number to two decimals, or three if it is small, with no zeros at its end.
struct Short(f64);

impl Display for Short {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let scale = if self.0.abs() < 0.1 { 1e3 } else { 1e2 };
        // Adding zero turns −0 into 0.
        write!(f, "{}", (self.0 * scale).round() / scale + 0.0)
    }
}

struct At(DVec3);

impl Display for At {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        write!(f, "({}, {}, {})", Short(self.0.x), Short(self.0.y), Short(self.0.z))
    }
}

impl Display for Explanation {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self.place {
            Place::Point(point) => write!(f, "At {}, ", At(point)),
            Place::Start(point) => write!(f, "At the start {}, ", At(point)),
            Place::Goal(point) => write!(f, "At the goal {}, ", At(point)),
            Place::Between { near, far } if near.distance(far) < 0.01 => {
                write!(f, "At {}, ", At(near))
            }
            Place::Between { near, far } => write!(f, "Between {} and {}, ", At(near), At(far)),
        }?;
        describe(&self.reason, &self.settings, f)
    }
}

/// What there is to say of found links over something of this `size`, if the navmesh finds them up to `limit`.
fn leap(agent: &NavMeshSettings, size: f64, limit: f64, names: &str) -> String {
    match agent.finds_links() {
        false => String::new(),
        true if size > limit => format!(", or raise {names}"),
        true => ", as there is no room to find one".into(),
    }
}

fn describe(reason: &Reason, agent: &NavMeshSettings, f: &mut Formatter<'_>) -> Result {
    let [radius, headroom, step, slope, stride] =
        [agent.radius, agent.height, agent.step, agent.slope, agent.foot_width()].map(Short);
    match reason {
        Reason::TooSteep { degrees } => write!(
            f,
            "the ground slopes at {}° and the agent climbs {slope}°; raise its slope.",
            Short(*degrees)
        ),
        Reason::NoHeadroom { headroom: found } => write!(f, "the headroom is {} m and the agent needs {headroom} m; lower its height.", Short(*found)),
Reason::NearWall { distance } | Reason::NearDrop { distance } => write!(
            f,
            "there is a {} {} m away and the agent keeps at least {radius} m clear; lower its radius.",
            if matches!(reason, Reason::NearWall { .. }) { "wall" } else { "drop" },
            Short(*distance)
        ),
        Reason::InSolid => f.write_str(
            "the ground is inside a closed solid; leave the solid out if it is a sky box, or turn on floors_in_solids.",
        ),
        Reason::NoGround => write!(
            f,
            "there is no ground within {} m above or below; check the point, and that the floor faces up.",
            Short(agent.height.max(2.0 * agent.radius))
        ),
        Reason::ForbiddenGroup { group } => write!(
            f,
            "the agent may not enter the group {group:?}; give it one of that group's methods."
        ),
        Reason::ForbiddenBoundary { from, to } => write!(
            f,
            "the agent may not cross from {from:?} to {to:?}; change that boundary in the rules."
        ),
        Reason::ForbiddenLink { action } => write!(
            f,
            "the agent may not take the link {action:?}; give it one of that link's methods."
        ),
        Reason::OneWayLink { action } => {
            write!(f, "the link {action:?} goes only the other way; make it two-way.")
        }
        Reason::Wall => f.write_str("a wall is in the way; open it, or add an off-mesh link."),
        Reason::TooNarrow { width } => write!(
            f,
            "the way is {} m wide, too narrow for a radius of {radius} m; lower the radius to about {} m.",
            Short(*width),
            Short(width / RADII_TO_PASS)
        ),
        Reason::HighStep { height } => write!(
            f,
            "there is a step {} m high and the agent manages {step} m; {}add an off-mesh link{}.",
            Short(*height),
            if *height < agent.height { "raise its step, or " } else { "" }, leap(agent, *height, agent.limit(Move::Climb).min(agent.limit(Move::Drop)), "max_climb and max_drop")
        ),
        Reason::Gap { width } => write!(
            f,
            "there is a gap {} m wide and the agent's stride is {stride} m; {}add an off-mesh link{}.",
            Short(*width),
            if *width < agent.height { "raise its stride, or " } else { "" }, leap(agent, *width, agent.limit(Move::Jump), "max_jump")
        ),
        Reason::NotLoaded => f.write_str("the world is not all loaded; load more of it."),
        Reason::Unknown => f.write_str(
            "the cause is not known, as the navmesh has no marks there that tell. If it is from an old file or live terrain, build it with marks.",
        ),
    }
}
