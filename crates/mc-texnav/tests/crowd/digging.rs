//! Crowds on a navmesh that is being dug.

use std::time::Duration;

use mc_texnav::glam::DVec3;
use mc_texnav::mc_chunks::mc_field::Caves;
use mc_texnav::mc_chunks::{Brush, Shape, Terrain, World, WorldSettings};
use mc_texnav::{AgentId, AgentState, Crowd, EventKind, LiveNavMesh, Mover, Obstacle, Status};

use crate::common::random;
use crate::trial::seeds;
use crate::worlds::*;

struct Site {
    world: World,
    live: LiveNavMesh,
    crowd: Crowd,
    walker: Mover,
    log: Vec<EventKind>,
}

impl Site {
    fn new(world: World) -> Self {
        let live = follow(&world);
        let walker = Mover::new(live.navmesh().filter(["walk"]).unwrap()).speed(4.0);
        Self { world, live, crowd: Crowd::new(), walker, log: Vec::new() }
    }

    fn send(&mut self, from: impl Into<DVec3>, to: impl Into<DVec3>) -> AgentId {
        let id = self.crowd.add(self.live.navmesh(), from, &self.walker).unwrap();
        self.crowd.set_goal(id, to).map(|()| id).unwrap()
    }

    fn step(&mut self) {
        let mut events = Vec::new();
        self.crowd.update_live(&self.world, &self.live, 0.05, &mut events).unwrap();
        self.log.extend(events.into_iter().map(|event| event.kind));
    }

    /// Makes an edit, lets time pass, and gives what has happened.
    fn after(&mut self, brush: Brush, seconds: u32) -> Vec<EventKind> {
        self.world.apply(brush).unwrap();
        self.live.update(&self.world).unwrap();
        (0..20 * seconds).for_each(|_| self.step());
        std::mem::take(&mut self.log)
    }
}

#[test]
fn an_agent_goes_round_a_pit_waits_at_a_trench_and_crosses_when_that_is_filled() {
    let mut site = Site::new(plain());
    let id = site.send([-30.0, 0.5, 1.0], [30.0, 0.5, 1.0]);
    site.step();
    assert_eq!(site.after(Brush::sphere([-15.0, 0.0, 1.0], 4.0).dig(), 5), []);
    assert!(site.crowd.agent(id).unwrap().position().x > -13.0);
    let trench = || block([10.0, -9.0, -30.0], [16.0, 0.5, 30.0]);
    let events = site.after(block([10.0, -9.0, -30.0], [16.0, 3.0, 30.0]).dig(), 3);
    assert_eq!(events, [EventKind::Blocked(Status::Unreachable)]);
    assert_eq!(site.after(trench().fill(GRASS), 13), [EventKind::Arrived]);
}

#[test]
fn an_agent_takes_a_short_cut_that_opens() {
    let mut world = plain();
    world.apply(block([-2.0, -1.0, -30.0], [2.0, 6.0, 14.0]).fill(GRASS)).unwrap();
    let mut site = Site::new(world);
    let id = site.send([-36.0, 0.5, -15.0], [8.0, 0.5, -15.0]);
    site.step();
    let events = site.after(block([-4.0, 0.5, -19.0], [4.0, 9.0, -11.0]).dig(), 14);
    assert_eq!(
        (events, site.crowd.agent(id).unwrap().state()),
        (vec![EventKind::Arrived], AgentState::Arrived)
    );
}

#[test]
fn an_agent_walks_out_from_beside_an_obstacle_that_is_put_down_and_goes_round_it() {
    let mut site = Site::new(plain());
    let id = site.send([-1.2, 0.5, 0.0], [9.0, 0.5, 0.0]);
    site.live.add_obstacle(&Obstacle::cuboid([0.0, 1.5, 0.0], [1.0, 1.5, 3.0])).unwrap();
    site.live.update(&site.world).unwrap();
    for _ in 0..120 {
        site.step();
        let at = site.crowd.agent(id).unwrap().position();
        assert!(at.x.abs() > 1.0 || at.z.abs() > 3.0);
    }
    assert_eq!(site.log, [EventKind::Arrived]);
}

#[test]
fn falling_and_burial_are_reported_once_and_the_agent_goes_on() {
    let mut site = Site::new(plain());
    let id = site.send([0.0, 0.5, 0.0], [0.0, 0.5, 0.0]);
    site.step();
    site.log.clear();
    assert_eq!(site.after(block([-9.0, -3.5, -9.0], [9.0, 3.0, 9.0]).dig(), 2)[0], EventKind::Fell);
    assert!((site.crowd.agent(id).unwrap().position().y + 3.5).abs() < 0.1);
    assert_eq!(
        site.after(Brush::sphere([0.0, -3.0, 0.0], 3.0).fill(GRASS), 2),
        [EventKind::Buried]
    );
    site.crowd.set_goal(id, [5.0, -3.5, 5.0]).unwrap();
    assert_eq!(
        site.after(block([-9.0, -3.5, -9.0], [9.0, 3.0, 9.0]).dig(), 4),
        [EventKind::Arrived]
    );
}

#[test]
fn two_groups_pass_a_tunnel_that_is_dug_between_them() {
    for seed in seeds(4) {
        let (mut world, mut random) = (plain(), random(seed));
        world.apply(block([-8.0, -1.0, -30.0], [8.0, 9.0, 30.0]).fill(GRASS)).unwrap();
        let mut site = Site::new(world);
        for number in 0..16 {
            let start = DVec3::new(
                12.0 + f64::from(number / 8) * 2.0,
                0.5,
                f64::from(number / 2 % 4) * 2.0 - 3.0,
            );
            let side = DVec3::new(if number % 2 == 0 { 1.0 } else { -1.0 }, 1.0, 1.0);
            site.send(start * side, (start + DVec3::X * 8.0).with_x(-start.x - 8.0) * side);
        }
        site.step();
        let ends = [-11.0, 11.0].map(|x| [x, 2.0, 10.0 * random() - 5.0]);
        let events = site.after(Brush::new(Shape::capsule(ends[0], ends[1], 1.7)).dig(), 50);
        assert_eq!(
            events.iter().filter(|&kind| *kind == EventKind::Arrived).count(),
            16,
            "seed {seed}"
        );
    }
}

#[test]
fn all_get_through_rough_caves() {
    let mut total = 0;
    for seed in seeds(3) {
        let terrain = Terrain::hills(seed as u32).add_caves(Caves::new(seed as u32 + 1));
        let mut site =
            Site::new(world_of(terrain, WorldSettings::new(), [[0, -48, 0], [63, 47, 63]]));
        let (mesh, filter) = (site.live.navmesh(), site.live.navmesh().filter(["walk"]).unwrap());
        let mut trips: Vec<_> = points(mesh, 40_000, random(seed)).as_chunks::<2>().0.to_vec();
        let floor = trips.iter().map(|[from, _]| from.y).sum::<f64>() / trips.len() as f64;
        trips.retain(|&[from, to]| from.y < floor && mesh.is_reachable(&filter, from, to).unwrap());
        let ids: Vec<_> =
            trips.into_iter().take(60).map(|[from, to]| site.send(from, to)).collect();
        for _ in 0..20 * 150 {
            site.step();
            let arrived = ids.iter().filter(|&&id| {
                site.crowd.agent(id).is_some_and(|agent| agent.state() == AgentState::Arrived)
            });
            arrived
                .copied()
                .collect::<Vec<_>>()
                .into_iter()
                .for_each(|id| _ = site.crowd.remove(id));
        }
        let left: Vec<_> = site
            .crowd
            .agents()
            .map(|agent| {
                (
                    agent.state(),
                    agent.position(),
                    agent.waypoints().next(),
                    format!("{agent:.3?}").split("footing").last().unwrap().to_owned(),
                )
            })
            .collect();
        assert!(left.is_empty(), "{left:.2?} with seed {seed}");
        total += ids.len();
    }
    assert!(total > 60);
}

#[test]
fn under_constant_digging_no_agent_is_in_rock_or_in_the_air_unless_it_says_so() {
    for seed in seeds(2) {
        let (mut world, mut random) = (rough(seed as u32, WorldSettings::new()), random(seed));
        world.set_parallel(false);
        let mut site = Site::new(world);
        let places = points(site.live.navmesh(), 80, &mut random);
        let ids: Vec<_> = places.iter().map(|&place| site.send(place, place)).collect();
        for frame in 0..900 {
            if frame % 10 == 0 {
                site.world.apply(stroke(&site.world, &mut random)).unwrap();
            }
            // One tile a frame, so that the navmesh often lags.
            site.live.poll(&site.world, Duration::ZERO).unwrap();
            let before: Vec<_> = site.crowd.agents().map(|agent| agent.position()).collect();
            site.step();
            for (&id, before) in ids.iter().zip(before) {
                let agent = site.crowd.agent(id).unwrap();
                let (at, state) = (agent.position(), agent.state());
                let context =
                    format!("{id:?} is {state:?} at {at} in frame {frame} of seed {seed}");
                assert!(plan_distance(before, at) <= 1.25 * 0.2, "{context}");
                if matches!(state, AgentState::Moving | AgentState::Arrived)
                    && site.live.is_current(&site.world)
                {
                    assert!(!site.world.is_solid_at(at + DVec3::Y * 0.9).unwrap(), "{context}");
                    let around = [[0.0, 0.0], [0.2, 0.0], [-0.2, 0.0], [0.0, 0.2], [0.0, -0.2]]
                        .map(|[x, z]| at + DVec3::new(x, 0.9, z));
                    let floor = around
                        .into_iter()
                        .find_map(|knee| site.world.ground_below(knee, 1.8).unwrap());
                    // On its way back to the navmesh, it may stride over a hole.
                    let gap = site
                        .live
                        .navmesh()
                        .nearest(None, at, 2.0)
                        .unwrap()
                        .map(|found| found.point.distance(at));
                    assert!(floor.is_some() || gap.is_some_and(|gap| gap > 0.01), "{context}");
                }
                if matches!(state, AgentState::Arrived | AgentState::Blocked(_)) {
                    site.crowd
                        .set_goal(id, points(site.live.navmesh(), 1, &mut random)[0])
                        .unwrap();
                }
            }
        }
        let count = |kind: EventKind| site.log.iter().filter(|&event| *event == kind).count();
        assert!(
            count(EventKind::Arrived) > 120
                && count(EventKind::Fell) > 0
                && count(EventKind::Buried) > 0
        );
    }
}
