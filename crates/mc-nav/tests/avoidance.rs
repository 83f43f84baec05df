//! Agents on a graph that keep out of each other's way.

mod common;

use common::{block, plain};
use mc_nav::glam::{DVec3, Vec3Swizzles};
use mc_nav::mc_chunks::mc_field::Caves;
use mc_nav::mc_chunks::{Brush, Terrain, World, WorldSettings};
use mc_nav::{Agent, AgentState, Avoidance, NavGrid, Profile};

const FRAME: f64 = 1.0 / 30.0;
const RADIUS: f64 = 0.4;
const SPEED: f64 = 2.0;

struct Scene {
    world: World,
    nav: NavGrid,
    agents: Vec<Agent>,
    avoidance: Avoidance,
}

impl Scene {
    fn new(world: World, profile: Profile) -> Self {
        let nav = NavGrid::new(&world, profile).unwrap();
        Self { world, nav, agents: Vec::new(), avoidance: Avoidance::new(RADIUS).unwrap() }
    }

    fn send(&mut self, from: impl Into<DVec3>, to: impl Into<DVec3>) {
        let mut agent = Agent::new(from, SPEED).unwrap();
        agent.set_goal(to).unwrap();
        self.agents.push(agent);
    }

    /// A frame, after which nobody has gone too fast or is in rock without saying so.
    fn step(&mut self) {
        let before: Vec<_> = self.agents.iter().map(Agent::position).collect();
        self.avoidance.update(&mut self.agents, &self.world, &self.nav, FRAME).unwrap();
        for (agent, before) in self.agents.iter().zip(before) {
            assert!(
                agent.position().xz().distance(before.xz()) <= 1.25 * SPEED * FRAME,
                "{agent:?}"
            );
            let is_in_rock = self.world.is_solid_at(agent.position() + DVec3::Y).unwrap();
            assert!(!is_in_rock || agent.state() == AgentState::Buried, "{agent:?}");
        }
    }

    /// Runs until all have arrived and stand still, with no deep overlap on the way.
    #[track_caller]
    fn finish(&mut self, seconds: f64) {
        for _ in 0..(seconds / FRAME) as usize {
            let before: Vec<_> = self.agents.iter().map(Agent::position).collect();
            self.step();
            let places: Vec<_> = self.agents.iter().map(Agent::position).collect();
            for (number, place) in places.iter().enumerate() {
                assert!(
                    places[..number].iter().all(|other| other.distance(*place) >= 1.7 * RADIUS),
                    "at {place}"
                );
            }
            if places == before
                && self.agents.iter().all(|agent| agent.state() == AgentState::Arrived)
            {
                return;
            }
        }
        panic!(
            "{:.2?}",
            self.agents.iter().map(|agent| (agent.position(), agent.state())).collect::<Vec<_>>()
        );
    }
}

#[test]
fn two_groups_take_turns_in_a_tunnel_one_node_wide_or_two() {
    for (bend, width, shift) in [(0, 0, 0.0), (3, 0, 0.3), (0, 1, 0.7), (-4, 1, 0.1)] {
        let mut world = plain();
        world.apply(block([-5, 1, -24], [5, 9, 24]).fill(1)).unwrap();
        for [low, high] in
            [[[-5, 0], [0, 0]], [[0, bend.min(0)], [0, bend.max(0)]], [[0, bend], [5, bend]]]
        {
            world
                .apply(block([low[0], 1, low[1]], [high[0] + width, 2, high[1] + width]).dig())
                .unwrap();
        }
        let mut scene = Scene::new(world, Profile::new());
        for number in 0..12 {
            let (side, z) = (f64::from(number % 2 * 2 - 1), f64::from(number / 2) * 2.0 - 5.0);
            scene.send([side * (8.0 + shift), 0.5, z + shift], [side * -14.0, 0.5, z]);
        }
        scene.finish(60.0);
    }
}

#[test]
fn many_settle_around_one_goal() {
    let mut scene = Scene::new(plain(), Profile::new());
    (0..40).for_each(|number| {
        scene.send([f64::from(number / 8 - 15), 0.5, f64::from(number % 8)], [5.0, 0.5, 0.0])
    });
    scene.finish(30.0);
    assert!(
        scene.agents.iter().all(|agent| agent.position().distance([5.0, 0.5, 0.0].into()) < 5.5)
    );
}

#[test]
fn a_ledge_is_dropped_from_on_purpose_and_nobody_is_pushed_off_it() {
    let mut world = plain();
    world.apply(block([-24, 1, -24], [0, 3, 24]).fill(1)).unwrap();
    let mut scene = Scene::new(world, Profile::new().max_drop(4.0));
    for number in 0..10 {
        let z = f64::from(number);
        scene.send([-4.0, 3.5, z], [8.0, 0.5, z]);
        scene.send([-8.0, 3.5, z], [0.0, 3.5, -9.0]);
    }
    scene.finish(40.0);
    assert!(
        scene.agents.chunks(2).all(|pair| pair[0].position().y < 1.0 && pair[1].position().y > 3.0)
    );
}

#[test]
fn a_bad_time_step_or_speed_is_refused_and_the_others_go_on() {
    let mut scene = Scene::new(plain(), Profile::new());
    [0.0, 5.0].into_iter().for_each(|z| scene.send([0.0, 0.5, z], [9.0, 0.5, z]));
    scene.agents[0].set_speed(1e6).unwrap();
    let Scene { world, nav, agents, avoidance } = &mut scene;
    for (seconds, cause) in [(f64::NAN, "time step"), (-1.0, "time step"), (9.0, "speed")] {
        assert!(
            avoidance.update(agents, world, nav, seconds).unwrap_err().to_string().contains(cause)
        );
    }
    assert_eq!((agents[0].position().x, agents[1].state()), (0.0, AgentState::Arrived));
    assert!(Avoidance::new(f64::NAN).is_err());
}

#[test]
fn agents_cross_caves_that_are_being_dug() {
    for seed in 0..2 {
        let terrain = Terrain::hills(seed).add_caves(Caves::new(seed + 1));
        let mut world =
            World::with_settings(terrain, WorldSettings::new().bounds([[0, -48, 0], [47, 47, 47]]))
                .unwrap();
        world.load(world.bounds()).unwrap();
        let mut scene = Scene::new(world, Profile::new());
        let mut places: Vec<DVec3> = scene.nav.nodes().map(|node| node.point).collect();
        places.sort_by_key(|point| (point.element_product() * 1e6) as i64 % 10_007);
        let mut places = places.into_iter().cycle();
        let mut place = || places.next().unwrap();
        (0..60).for_each(|_| scene.send(place(), place()));
        let mut arrivals = 0;
        for frame in 0..2400 {
            if frame % 60 == 0 {
                scene.world.apply(Brush::sphere(place(), 2.0).dig()).unwrap();
                scene.nav.update(&scene.world).unwrap();
            }
            scene.step();
            for agent in &mut scene.agents {
                if matches!(agent.state(), AgentState::Arrived | AgentState::Blocked(_)) {
                    arrivals += usize::from(agent.state() == AgentState::Arrived);
                    agent.set_goal(place()).unwrap();
                }
            }
        }
        // Some are queueing for a narrow way. With no new goals, all get through.
        for _ in 0..9000 {
            scene.step();
            scene
                .agents
                .retain(|agent| matches!(agent.state(), AgentState::Moving | AgentState::Falling));
        }
        let stuck: Vec<_> = scene
            .agents
            .iter()
            .map(|agent| (agent.position(), agent.waypoints().first()))
            .collect();
        assert!(
            arrivals > 100 && stuck.is_empty(),
            "{arrivals} arrived with seed {seed}; stuck: {stuck:.2?}"
        );
    }
}
