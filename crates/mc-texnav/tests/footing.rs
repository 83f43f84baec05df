//! Lone agents on awkward ground: thin lips, low ceilings and cracks.

mod common;
mod worlds;

use mc_nav::{NavGrid, Profile};
use mc_texnav::glam::{DVec3, Vec3Swizzles};
use mc_texnav::mc_chunks::mc_field::Caves;
use mc_texnav::mc_chunks::{Brush, Edit, Terrain, World};
use mc_texnav::{Agent, AgentState, LiveNavMesh, NavMeshSettings, Rules};
use serde_json::Value;

fn caves(seed: u32) -> World {
    World::new(Terrain::hills(seed).add_caves(Caves::new(seed + 1)))
}

/// A world of the data folder, and the points that its file names.
fn hard_world<const N: usize>(name: &str, points: [&str; N]) -> (World, [DVec3; N]) {
    let path = std::path::Path::new(&std::env::var("MARCHLAND_DATA").unwrap())
        .join("hard-worlds")
        .join(name);
    let file: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    let mut world = caves(file["seed"].as_u64().unwrap() as u32);
    for edit in file["edits"].as_array().unwrap() {
        world.apply(serde_json::from_value::<Edit>(edit.clone()).unwrap()).unwrap();
    }
    (world, points.map(|key| serde_json::from_value::<[f64; 3]>(file[key].clone()).unwrap().into()))
}

/// Walks lines of 8 m through a spot while edits are made elsewhere, and gives how many there were.
fn cross_under_edits(world: &mut World, spot: DVec3, elsewhere: DVec3) -> usize {
    let mut live = LiveNavMesh::new(world, Rules::built_in(), NavMeshSettings::new()).unwrap();
    let (filter, mut agents) = (live.navmesh().filter(["fly"]).unwrap(), Vec::new());
    for number in 0..90 {
        let (x, z) = f64::from(number * 4).to_radians().sin_cos();
        let ends = [4.0, -4.0].map(|reach| {
            live.navmesh().nearest(None, spot + DVec3::new(x, 0.0, z) * reach, 2.0).unwrap()
        });
        if let [Some(from), Some(to)] = ends {
            let mut agent = Agent::new(from.point, 1.0 + f64::from(number % 4)).unwrap();
            agent.set_goal(to.point).unwrap();
            agents.push(agent);
        }
    }
    let mut quiet = agents.clone();
    for agent in &mut quiet {
        (0..600).for_each(|_| _ = agent.update(world, &live, &filter, 1.0 / 60.0).unwrap());
    }
    for frame in 0..600 {
        let brush = Brush::sphere(elsewhere, 1.0);
        world.apply(if frame % 2 == 0 { brush.dig() } else { brush.fill(0) }).unwrap();
        // In every other frame the navmesh has yet to hear of the edit.
        if frame % 4 < 2 {
            live.update(world).unwrap();
        }
        agents
            .iter_mut()
            .for_each(|agent| _ = agent.update(world, &live, &filter, 1.0 / 60.0).unwrap());
    }
    for (agent, quiet) in agents.iter().zip(&quiet) {
        assert!(
            quiet.state() != AgentState::Buried && agent.state() == quiet.state(),
            "{:?} {:?} {}",
            agent.state(),
            quiet.state(),
            agent.position()
        );
    }
    agents.iter().filter(|agent| agent.state() == AgentState::Arrived).count()
}

/// Walks a grid agent, whose feet must not jump and whose chest must not cross the surface. Gives the metres.
fn walk_smoothly(world: &World, nav: &NavGrid, start: DVec3, goal: DVec3) -> f64 {
    let (mut agent, mut walked) = (mc_nav::Agent::new(start, 4.0).unwrap(), 0.0);
    agent.set_goal(goal).unwrap();
    agent.update(world, nav, 0.0).unwrap();
    for frame in 0.. {
        if !matches!(agent.state(), AgentState::Moving | AgentState::Falling) {
            break;
        }
        assert!(frame < 9000, "it is stuck at {}", agent.position());
        let (before, state) = (agent.position(), agent.update(world, nav, 1.0 / 60.0).unwrap());
        let step = agent.position() - before;
        assert!(
            state == AgentState::Falling || step.y.abs() <= 0.4,
            "it moved by {step} from {before}"
        );
        let hit = (step != DVec3::ZERO)
            .then(|| world.raycast(before + DVec3::Y, step, step.length()).unwrap());
        assert_eq!(hit.flatten(), None, "from {before}");
        walked += step.xz().length();
    }
    walked
}

#[test]
#[ignore = "needs `cargo xtask test --data DIR`"]
fn an_edit_far_away_buries_nobody_on_the_thin_lip() {
    let (mut world, [spot]) = hard_world("thin-lip.json", ["spot"]);
    world.load_around(spot, 24.0).unwrap();
    assert!(cross_under_edits(&mut world, spot, DVec3::new(5000.0, 0.0, 0.0)) > 30);
}

#[test]
#[ignore = "needs `cargo xtask test --data DIR`"]
fn a_grid_agent_stays_on_the_surface_at_the_sudden_drop() {
    let (mut world, [start, goal]) = hard_world("sudden-drop.json", ["start", "goal"]);
    world.load_around(start.midpoint(goal), 80.0).unwrap();
    assert!(
        walk_smoothly(&world, &NavGrid::new(&world, Profile::new()).unwrap(), start, goal) > 70.0
    );
}

/// Caves with 150 holes dug in their floors, and the points that were on those floors, shuffled.
fn riddled(seed: u32) -> (World, Vec<DVec3>) {
    let mut world = caves(seed);
    world.load_around([0.0; 3], 24.0).unwrap();
    let mut places: Vec<_> =
        NavGrid::new(&world, Profile::new()).unwrap().nodes().map(|node| node.point).collect();
    places.sort_by_key(|point| (point.element_product() * 1e6 + point.x * 77.0) as i64 % 10_007);
    for (number, place) in places.iter().take(150).enumerate() {
        world
            .apply(Brush::sphere(place - DVec3::Y * (number % 7) as f64 * 0.5 + 0.3, 2.2).dig())
            .unwrap();
    }
    (world, places)
}

#[test]
fn no_point_of_the_navmesh_is_unsafe_because_of_an_edit_elsewhere() {
    for seed in 0..3 {
        let (mut world, _) = riddled(seed);
        let live = LiveNavMesh::new(&world, Rules::built_in(), NavMeshSettings::new().radius(0.3))
            .unwrap();
        let (mesh, filter) = (live.navmesh(), live.navmesh().filter(["fly"]).unwrap());
        let points = mesh.regions().flat_map(|region| region.vertices()).chain(worlds::points(
            mesh,
            20_000,
            common::random(1),
        ));
        world.apply(Brush::sphere([5000.0, 0.0, 0.0], 2.0).dig()).unwrap();
        for point in points {
            let mut agent = Agent::new(point, 1.0).unwrap();
            assert_eq!(
                agent.update(&world, &live, &filter, 0.1).unwrap(),
                AgentState::Idle,
                "at {point}"
            );
        }
    }
}

#[test]
fn grid_agents_stay_on_the_surface_of_caves_that_are_full_of_holes() {
    let mut walked = 0.0;
    for seed in 0..3 {
        let (world, places) = riddled(seed);
        let nav = NavGrid::new(&world, Profile::new()).unwrap();
        let stands: Vec<_> =
            places.iter().filter_map(|&place| nav.nearest(place, 2.0).unwrap()).take(300).collect();
        walked += stands
            .chunks(2)
            .map(|ends| walk_smoothly(&world, &nav, ends[0].point, ends[1].point))
            .sum::<f64>();
    }
    assert!(walked > 5000.0, "{walked}");
}
