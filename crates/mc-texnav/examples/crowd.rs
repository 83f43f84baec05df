//! Two gangs wait on either side of a ridge. When a tunnel is dug, they take turns in it.

use mc_texnav::mc_chunks::{Brush, Shape, Terrain, World, WorldSettings};
use mc_texnav::{Crowd, Error, EventKind, LiveNavMesh, Mover, NavMeshSettings, Rules};

const FRAME: f64 = 1.0 / 30.0;

fn main() -> Result<(), Error> {
    let bounds = WorldSettings::new().bounds([[-30, -8, -12], [30, 15, 12]]);
    let mut world = World::with_settings(Terrain::flat(0.5), bounds)?;
    world.load(world.bounds())?;
    world.apply(Brush::new(Shape::cuboid([0.0; 3], [6.0, 8.0, 20.0])).fill(0))?;
    let mut live = LiveNavMesh::new(&world, Rules::built_in(), NavMeshSettings::new())?;

    let miner = Mover::new(live.navmesh().filter(["walk"])?).speed(2.0);
    let (mut crowd, mut events) = (Crowd::new(), Vec::new());
    for side in [-1.0, 1.0] {
        for z in [-3.0, -1.0, 1.0, 3.0] {
            let id = crowd.add(live.navmesh(), [10.0 * side, 0.5, z], &miner)?;
            crowd.set_goal(id, [-20.0 * side, 0.5, 0.0])?;
        }
    }

    let (mut frame, mut arrived) = (0, 0);
    while arrived < crowd.len() {
        if frame == 60 {
            world.apply(Brush::new(Shape::cuboid([0.0, 2.0, 0.5], [8.0, 1.5, 1.1])).dig())?;
        }
        live.update(&world)?;
        crowd.update_live(&world, &live, FRAME, &mut events)?;
        for event in &events {
            println!(
                "{:5.1} s: miner {}: {:?}",
                f64::from(frame) * FRAME,
                event.agent.to_bits(),
                event.kind
            );
            arrived += usize::from(event.kind == EventKind::Arrived);
        }
        frame += 1;
    }
    Ok(())
}
