//! An agent is cut off from its goal by a moat, and arrives once a causeway is filled in.

use mc_nav::mc_chunks::{Brush, Shape, Terrain, World};
use mc_nav::{Agent, AgentState, Error, NavGrid, Profile, Status};

const FRAME: f64 = 1.0 / 60.0;

fn main() -> Result<(), Error> {
    let mut world = World::new(Terrain::flat(0.5));
    world.load_around([0.0, 0.0, 0.0], 48.0)?;
    let mut nav = NavGrid::new(&world, Profile::new())?;
    let mut agent = Agent::new([-30.0, 0.5, 0.0], 4.0)?;
    agent.set_goal([0.0, 0.5, 0.0])?;

    println!("The agent sets out.");
    play(&world, &mut nav, &mut agent, 2.0)?;

    println!("A moat is dug round its goal.");
    let disc = |radius| Shape::cylinder([0.0, -4.0, 0.0], [0.0, 4.0, 0.0], radius);
    world.apply(Brush::new(disc(14.0).subtract(disc(8.0))).dig())?;
    play(&world, &mut nav, &mut agent, 2.0)?;
    assert_eq!(agent.state(), AgentState::Blocked(Status::Unreachable));

    // The agent keeps its goal, and searches again by itself when a way opens.
    println!("A causeway is filled in, round to one side.");
    let causeway = Shape::cuboid([0.0, -2.5, 11.0], [2.0, 3.0, 5.0]);
    world.apply(Brush::new(causeway).fill(0))?;
    play(&world, &mut nav, &mut agent, 20.0)?;
    assert_eq!(agent.state(), AgentState::Arrived);
    Ok(())
}

fn play(world: &World, nav: &mut NavGrid, agent: &mut Agent, seconds: f64) -> Result<(), Error> {
    for _ in 0..(seconds / FRAME) as u32 {
        // The graph goes first, or the agent would plan on ground that is no longer there.
        nav.update(world)?;
        let before = agent.state();
        let state = agent.update(world, nav, FRAME)?;
        if state != before {
            println!("  {state:?} at {:.1}", agent.position());
        }
    }
    Ok(())
}
