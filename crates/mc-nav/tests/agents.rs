//! Agents in a world that changes around them.

mod common;

use common::{block, plain};
use mc_nav::glam::DVec3;
use mc_nav::mc_chunks::{Brush, Terrain, World, WorldSettings};
use mc_nav::{Agent, AgentState, NavGrid, Profile, Status};

const FRAME: f64 = 0.05;
const EAST: DVec3 = DVec3::new(15.0, 0.5, 0.0);

struct Scene {
    world: World,
    nav: NavGrid,
    agent: Agent,
}

impl Scene {
    /// An agent at x = −15 that heads east at two metres a second.
    fn new(world: World) -> Self {
        let mut agent = Agent::new([-15.0, 0.5, 0.0], 2.0).unwrap();
        agent.set_goal(EAST).unwrap();
        Self { nav: NavGrid::new(&world, Profile::new()).unwrap(), world, agent }
    }

    fn edit(&mut self, brush: Brush) {
        self.world.apply(brush).unwrap();
        self.nav.update(&self.world).unwrap();
    }

    fn run(&mut self, frames: usize) -> AgentState {
        (0..frames)
            .map(|_| self.agent.update(&self.world, &self.nav, FRAME).unwrap())
            .last()
            .unwrap()
    }

    /// Walks until the agent stops, and gives the seconds that took.
    fn finish(&mut self) -> f64 {
        (0..10_000).take_while(|_| self.run(1) == AgentState::Moving).count() as f64 * FRAME
    }
}

#[test]
fn a_canyon_cuts_the_route_and_a_bridge_restores_it() {
    let mut scene = Scene::new(plain());
    assert_eq!(scene.run(20), AgentState::Moving);
    scene.edit(block([-2, -8, -24], [2, 0, 24]).dig());
    assert_eq!(scene.run(20), AgentState::Blocked(Status::Unreachable));
    assert!(scene.agent.position().distance(DVec3::new(-13.0, 0.5, 0.0)) < 1e-9);

    scene.edit(block([-2, 0, 10], [2, 0, 10]).fill(1));
    scene.run(1);
    assert!(scene.agent.waypoints().contains(&DVec3::new(0.0, 0.5, 10.0)));
    scene.finish();
    assert_eq!(
        (scene.agent.state(), scene.agent.position(), scene.agent.searches()),
        (AgentState::Arrived, EAST, 3)
    );
}

#[test]
fn a_tunnel_shortens_the_route_and_the_agent_walks_its_floor_not_the_hill() {
    let mut world = plain();
    world.apply(block([-5, 1, -20], [5, 9, 20]).fill(1)).unwrap();
    let mut scene = Scene::new(world);
    scene.run(1);
    assert!(scene.agent.waypoints().len() > 50);
    scene.edit(block([-5, 1, 0], [5, 2, 0]).dig());
    while scene.run(1) == AgentState::Moving {
        assert!(
            (scene.agent.position().y - 0.5).abs() < 1e-12 && scene.agent.waypoints().len() <= 31
        );
    }
    assert_eq!((scene.agent.position(), scene.agent.searches()), (EAST, 2));
}

#[test]
fn edits_that_cannot_matter_cause_no_search() {
    let mut world = plain();
    world.apply(block([0, 1, -3], [0, 9, 3]).fill(1)).unwrap();
    let mut scene = Scene::new(world);
    scene.run(10);
    // A far pit opens moves too distant to help; a near post only closes ones that it does not use.
    for brush in [
        Brush::sphere([0.0, 0.0, 20.0], 2.5).dig(),
        block([-4, 1, 0], [-4, 20, 0]).paint(2),
        block([1, -9, 0], [3, -7, 0]).dig().strength(0.01),
    ] {
        scene.edit(brush);
        scene.run(10);
    }
    scene.finish();
    scene.edit(Brush::sphere([10.0, 0.0, 5.0], 2.5).dig());
    assert_eq!((scene.run(5), scene.agent.searches()), (AgentState::Arrived, 1));
}

#[test]
fn it_keeps_its_speed_and_its_feet_on_a_slope() {
    let mut world = World::with_settings(
        |p: DVec3| (p.y - 0.5 - (p.x + 15.0) * 0.75) as f32,
        WorldSettings::new().bounds([[-20, -8, -2], [20, 40, 2]]),
    )
    .unwrap();
    world.load(world.bounds()).unwrap();
    let mut scene = Scene::new(world);
    scene.agent.set_goal([15.0, 23.0, 0.0]).unwrap();
    scene.run(33);
    assert!(
        scene.agent.position().distance(DVec3::new(-15.0 + 3.3 * 0.8, 0.5 + 3.3 * 0.6, 0.0)) < 0.01
    );
    assert!((scene.finish() - (37.5 - 3.3) / 2.0).abs() < 2.0 * FRAME);
}

#[test]
fn a_new_goal_between_nodes_is_taken_without_a_step_back() {
    for (frames, goal, seconds) in [(13, 5.0, 9.35), (17, -20.0, 3.35)] {
        let mut scene = Scene::new(plain());
        scene.run(frames);
        scene.agent.set_goal([goal, 0.5, 0.0]).unwrap();
        assert!((scene.finish() - seconds).abs() < 1.5 * FRAME);
        assert_eq!(scene.agent.position().x, goal);
        scene.agent.stop();
        assert_eq!(scene.run(1), AgentState::Idle);
    }
}

#[test]
fn it_falls_when_the_ground_is_dug_away_and_climbs_out_by_a_ramp() {
    let mut scene = Scene::new(plain());
    scene.edit(block([-17, -9, -2], [-13, 0, 2]).dig());
    assert_eq!(scene.run(20), AgentState::Falling);
    assert!((scene.agent.position().y - (0.5 - 9.81 / 2.0)).abs() < 1e-9);
    assert_eq!(
        (scene.run(20), scene.agent.position().y),
        (AgentState::Blocked(Status::Unreachable), -9.5)
    );
    (0..9).for_each(|step| scene.edit(block([-12 + step, -8 + step, 0], [-12 + step, 0, 0]).dig()));
    scene.finish();
    assert_eq!(scene.agent.position(), EAST);
}

#[test]
fn it_steps_up_on_a_little_fill_is_buried_by_more_and_can_be_dug_out() {
    let mut scene = Scene::new(plain());
    scene.agent.set_speed(0.0).unwrap();
    scene.edit(block([-17, 1, -2], [-13, 1, 2]).fill(1));
    assert_eq!((scene.run(1), scene.agent.position().y), (AgentState::Moving, 1.5));
    scene.edit(Brush::sphere([-15.0, 1.0, 0.0], 4.0).fill(1));
    scene.agent.set_speed(2.0).unwrap();
    assert_eq!((scene.run(9), scene.agent.position().x), (AgentState::Buried, -15.0));
    scene.world.undo().unwrap();
    scene.nav.update(&scene.world).unwrap();
    scene.finish();
    assert_eq!(scene.agent.state(), AgentState::Arrived);
}

#[test]
fn it_is_stranded_on_banned_ground_or_out_of_the_world_and_waits_on_unloaded_ground() {
    let mut scene = Scene::new(plain());
    scene.nav = NavGrid::new(&scene.world, Profile::new().forbid(3)).unwrap();
    scene.edit(block([-20, 0, -5], [-10, 0, 5]).paint(3));
    assert_eq!(scene.run(3), AgentState::Stranded);
    scene.edit(block([-17, -20, -2], [-13, 0, 2]).dig());
    assert_eq!((scene.run(1), scene.run(200)), (AgentState::Falling, AgentState::Stranded));

    let mut scene = Scene::new(World::new(Terrain::flat(0.5)));
    assert_eq!(
        (scene.run(50), scene.agent.position().y),
        (AgentState::Blocked(Status::NotLoaded), 0.5)
    );
    for (x, state) in [(-15.0, AgentState::Blocked(Status::NotLoaded)), (15.0, AgentState::Moving)]
    {
        scene.world.load_around([x, 0.0, 0.0], 3.0).unwrap();
        scene.nav.update(&scene.world).unwrap();
        assert_eq!(scene.run(1), state);
    }
    assert!(Agent::new([f64::NAN; 3], 1.0).is_err() && Agent::new([0.0; 3], -1.0).is_err());
    assert!(
        scene.agent.set_goal([f64::NAN; 3]).is_err()
            && scene.agent.update(&scene.world, &scene.nav, f64::NAN).is_err()
    );
}
