//! The demo's crowd: two groups that set out from the ends of the walker's route, and meet on the way.

use anyhow::Result;
use mc_chunks::World;
use mc_texnav::{AgentState, Crowd, EventKind, LiveNavMesh, Mover, Path};

/// How many each group has, their speed, and the seconds of a frame.
const GROUP: usize = 20;
const SPEED: f64 = 4.0;
const FRAME: f64 = 0.05;

/// Walks them until all have arrived, or have had several times as long as one would need. Says how it went.
pub(super) fn cross(world: &World, live: &LiveNavMesh, route: &Path) -> Result<String> {
    let (mesh, mut crowd, mut events) = (live.navmesh(), Crowd::new(), Vec::new());
    let (walker, points) = (Mover::new(mesh.filter(["walk"])?).speed(SPEED), route.points());
    let Some((&first, &last)) = points.first().zip(points.last()) else {
        return Ok("nobody has a route".into());
    };
    for [start, goal] in [[first, last], [last, first]].repeat(GROUP) {
        let agent = crowd.add(mesh, start, &walker)?;
        crowd.set_goal(agent, goal)?;
    }
    let (mut frames, mut arrived) = (0, 0);
    let limit = (30.0 + 3.0 * route.length() / SPEED) / FRAME;
    while f64::from(frames) < limit
        && crowd.agents().any(|agent| agent.state() != AgentState::Arrived)
    {
        crowd.update_live(world, live, FRAME, &mut events)?;
        arrived += events.iter().filter(|event| event.kind == EventKind::Arrived).count();
        frames += 1;
    }
    Ok(format!(
        "{arrived} of {} walkers changed ends, past each other, in {:.0} s of game time",
        crowd.len(),
        f64::from(frames) * FRAME
    ))
}
