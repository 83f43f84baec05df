//! Agents on a navmesh that is being dug.

mod common;
mod worlds;

use std::time::Duration;

use common::{floor, random};
use mc_texnav::glam::DVec3;
use mc_texnav::mc_chunks::{Brush, World, WorldSettings};
use mc_texnav::{
    Agent, AgentState, Boundary, Filter, Level, LiveNavMesh, NavMeshSettings, Obstacle,
    OffMeshLink, Rules, SearchSettings, Status,
};
use worlds::*;

struct Scene {
    world: World,
    live: LiveNavMesh,
    filter: Filter,
    agent: Agent,
}

impl Scene {
    /// An agent on its way from x = −30 to x = 30, at 5 m/s.
    fn new() -> Self {
        let (world, mut agent) = (plain(), Agent::new([-30.0, 0.5, 1.0], 5.0).unwrap());
        agent.set_goal([30.0, 0.5, 1.0]).unwrap();
        let live = follow(&world);
        Self { filter: live.navmesh().filter(["walk"]).unwrap(), world, live, agent }
    }

    fn run(&mut self, seconds: f64) -> AgentState {
        self.live.update(&self.world).unwrap();
        for _ in 0..(seconds * 20.0).round() as usize {
            self.agent.update(&self.world, &self.live, &self.filter, 0.05).unwrap();
        }
        self.agent.state()
    }

    fn apply(&mut self, brush: Brush) {
        self.world.apply(brush).unwrap();
    }
}

fn trench() -> Brush {
    block([-3.0, -9.0, -30.0], [3.0, 3.0, 30.0]).dig()
}

#[test]
fn it_replans_only_for_edits_that_matter() {
    let mut scene = Scene::new();
    assert_eq!(scene.run(1.0), AgentState::Moving);
    assert!(scene.agent.position().abs_diff_eq(DVec3::new(-25.0, 0.5, 1.0), 1e-9));
    scene.apply(Brush::sphere([8.0, 0.0, -9.0], 2.5).dig());
    scene.run(1.0);
    assert_eq!(scene.agent.searches(), 1);
    scene.apply(Brush::sphere([8.0, 0.0, 2.0], 5.0).dig());
    assert_eq!((scene.run(12.0), scene.agent.searches()), (AgentState::Arrived, 2));
    assert_eq!(scene.agent.position(), DVec3::new(30.0, 0.5, 1.0));
}

#[test]
fn it_waits_at_a_trench_and_takes_a_shortcut_that_opens_away_from_its_route() {
    let mut scene = Scene::new();
    scene.apply(trench());
    assert_eq!(scene.run(1.0), AgentState::Blocked(Status::Unreachable));
    assert_eq!(scene.agent.searches(), 1);
    scene.apply(block([-5.0, -1.5, -20.5], [5.0, 0.5, -15.5]).fill(GRASS));
    assert_eq!(scene.run(1.6), AgentState::Moving);
    scene.apply(block([-5.0, -1.5, 4.5], [5.0, 0.5, 9.5]).fill(GRASS));
    scene.run(0.05);
    assert!(scene.agent.waypoints().iter().all(|point| point.z > -5.0));
}

#[test]
fn it_falls_into_a_pit_is_buried_by_a_fill_and_goes_on_when_dug_out() {
    let mut scene = Scene::new();
    scene.apply(block([-34.0, -6.0, -3.0], [-26.0, 3.0, 5.0]).dig());
    assert_eq!(scene.run(0.5), AgentState::Falling);
    assert_eq!(scene.run(2.0), AgentState::Blocked(Status::Unreachable));
    assert!((scene.agent.position().y + 6.0).abs() < 0.01);
    scene.world.undo().unwrap();
    assert_eq!(scene.run(0.5), AgentState::Buried);
    scene.apply(Brush::sphere([0.0; 3], 100.0).flatten([0.0, -6.2, 0.0], [0.0, 1.0, 0.0]));
    scene.agent.set_goal([30.0, -6.2, 1.0]).unwrap();
    assert_eq!(scene.run(13.0), AgentState::Arrived);
}

#[test]
fn it_stands_on_a_bridge_steps_aside_for_an_obstacle_and_falls_when_the_bridge_goes() {
    let (mut scene, mut bridge) = (Scene::new(), Level::new());
    scene.apply(trench());
    floor(&mut bridge, [-6.0, 6.0], [-3.0, 5.0], 0.7, "bridge");
    let id = scene.live.add_level(&bridge).unwrap();
    scene.run(5.8);
    let at = scene.agent.position();
    scene.live.add_obstacle(&Obstacle::cylinder(at + DVec3::new(0.5, 0.0, 0.3), 0.3, 1.0)).unwrap();
    assert_eq!(scene.run(0.2), AgentState::Moving);
    assert!(scene.agent.position().x.abs() < 2.0 && (scene.agent.position().y - 0.7).abs() < 1e-6);
    scene.live.remove_prop(id);
    assert_eq!(scene.run(0.5), AgentState::Falling);
}

#[test]
fn it_finishes_a_jump_whatever_happens_meanwhile() {
    let mut scene = Scene::new();
    scene.apply(trench());
    scene
        .live
        .add_off_mesh_link(OffMeshLink::new([-5.0, 0.5, 1.0], [5.0, 0.5, 1.0], "jump"))
        .unwrap();
    scene.run(6.0);
    assert_eq!(scene.agent.action().map(|action| &action.name[..]), Some("jump"));
    scene.apply(Brush::sphere([12.0, 0.0, 1.0], 3.0).dig());
    assert_eq!(scene.run(8.0), AgentState::Arrived);
}

#[test]
fn every_action_is_reported_once_at_any_frame_rate_however_often_it_replans() {
    let mut world = plain();
    for x in [-10.0, 0.0, 4.0] {
        world.apply(block([x - 0.5, -3.0, -30.0], [x + 1.5, 3.0, 30.0]).paint(ROAD)).unwrap();
    }
    let rules = Rules::built_in().add_boundary(Boundary::between("grass", "road").action("hop"));
    let live = LiveNavMesh::new(&world, rules, NavMeshSettings::new()).unwrap();
    let filter = live.navmesh().filter(["walk"]).unwrap();
    // With steps of a quarter of a metre, it stops right on each boundary.
    for (frame, replans) in [(0.05, true), (0.05, false), (0.37, true), (3.0, false), (99.0, false)]
    {
        let mut agent = Agent::new([-20.0, 0.5, 1.0], 5.0).unwrap();
        agent.set_goal([20.0, 0.5, 1.0]).unwrap();
        let (mut reached, mut shown) = (0, Vec::new());
        for _ in 0..200 {
            if replans {
                agent.set_search_settings(SearchSettings::new());
            }
            agent.update(&world, &live, &filter, frame).unwrap();
            reached += agent.actions_reached().len();
            shown.extend(agent.action().map(|action| action.index));
        }
        shown.dedup();
        assert!(
            reached == 6 && (replans || shown.len() == 6),
            "{reached} and {shown:?} at {frame}"
        );
    }
}

#[test]
fn under_constant_digging_no_agent_is_in_rock_unless_it_says_so() {
    let (mut world, mut random) = (rough(3, WorldSettings::new()), random(3));
    world.set_parallel(false);
    let mut live = follow(&world);
    let (filter, places) =
        (live.navmesh().filter(["walk"]).unwrap(), points(live.navmesh(), 30, &mut random));
    let mut agents: Vec<Agent> =
        places.iter().map(|&place| Agent::new(place, 4.0).unwrap()).collect();
    let (mut moves, mut burials) = (0, 0);
    for frame in 0..1200 {
        if frame % 6 == 0 {
            world.apply(stroke(&world, &mut random)).unwrap();
        }
        // One tile a frame, so that the navmesh often lags.
        live.poll(&world, Duration::ZERO).unwrap();
        for agent in &mut agents {
            let (before, state) =
                (agent.position(), agent.update(&world, &live, &filter, 0.05).unwrap());
            assert!(plan_distance(before, agent.position()) <= 0.2 + 1e-9);
            let is_in_rock = world.is_solid_at(agent.position() + DVec3::Y * 0.3).unwrap();
            assert!(!is_in_rock || state == AgentState::Buried, "frame {frame}: {agent:?}");
            (moves, burials) =
                (moves + u32::from(state == AgentState::Moving), burials + u32::from(is_in_rock));
            if state != AgentState::Moving && frame % 20 == 0 {
                let places = points(live.navmesh(), 2, &mut random);
                if frame % 100 == 0 {
                    *agent = Agent::new(places[0], 4.0).unwrap();
                }
                agent.set_goal(places[1]).unwrap();
            }
        }
    }
    assert!(moves > 3000 && burials > 10, "{moves} {burials}");
}

#[test]
fn a_new_link_causes_a_search_only_if_the_agent_could_gain_by_it() {
    let mut scene = Scene::new();
    scene.run(0.1);
    let far_corner = OffMeshLink::new([-38.0, 0.5, 18.0], [-34.0, 0.5, 18.0], "slide").cost(1.0);
    let shortcut = OffMeshLink::new([-5.0, 0.5, 1.0], [25.0, 0.5, 1.0], "slide").cost(1.0);
    let plain_links = vec![far_corner.clone().cost(9.0); 100];
    for (links, searches) in [
        (plain_links, 1),
        (vec![far_corner], 1),
        (vec![shortcut.clone().methods(["fly"])], 1),
        (vec![shortcut], 2),
    ] {
        links.into_iter().for_each(|link| _ = scene.live.add_off_mesh_link(link).unwrap());
        scene.run(0.5);
        assert_eq!(scene.agent.searches(), searches);
    }
}
