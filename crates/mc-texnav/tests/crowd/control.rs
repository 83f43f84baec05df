//! What a game asks of a crowd: handles, errors, time steps, the budget, threads and physics.

use mc_texnav::glam::{DVec3, Vec3Swizzles};
use mc_texnav::{
    AgentId, AgentState, Crowd, CrowdSettings, Error, EventKind, Level, Mover, Status,
};

use crate::common::{build, floors, solid, wall};
use crate::trial::*;

/// A square with pillars, which makes searches take some work.
pub(crate) fn colonnade(side: i32) -> Level {
    let mut level = plan(&[[[-2.0, f64::from(3 * side)]; 2]]);
    for (x, z) in
        (0..side * side).map(|number| (f64::from(number % side * 3), f64::from(number / side * 3)))
    {
        solid(&mut level, [x, x + 1.0], [-1.0, 3.0], [z, z + 1.0]);
    }
    level
}

pub(crate) fn bits(crowd: &Crowd) -> Vec<[u64; 3]> {
    crowd.agents().map(|agent| agent.position().to_array().map(f64::to_bits)).collect()
}

#[test]
fn a_removed_agents_handle_names_nobody_even_when_its_place_is_reused() {
    let mut trial = Trial::new(&passage(1.0, 1.0), 0);
    let old = trial.add([3.0, 0.0, 0.0]);
    assert!(trial.crowd.remove(old) && !trial.crowd.remove(old));
    let new = trial.add([4.0, 0.0, 0.0]);
    assert!(new != old && trial.crowd.agent(old).is_none() && trial.crowd.len() == 1);
    assert!(matches!(trial.crowd.set_goal(old, [0.0; 3]), Err(Error::NoAgent { .. })));
    assert_eq!(AgentId::from_bits(new.to_bits()), new);
    assert!(trial.crowd.agent(AgentId::from_bits(u64::MAX)).is_none());
}

#[test]
fn bad_input_is_refused_by_name_and_the_others_go_on() {
    let level = floors(&[
        ([-9.0, 9.0], [-3.0, 3.0], 0.0, "grass"),
        ([-9.0, 9.0], [3.0, 9.0], 0.0, "water"),
    ]);
    let mut trial = Trial::new(&level, 0);
    let id = trial.send([-5.0, 0.0, 0.0], [5.0, 0.0, 0.0]);
    let [good, far, wet] = [0.0, -30.0, 6.0].map(|z| trial.at([0.0, 0.0, z]));
    let (Trial { crowd, mesh, walker, .. }, other) = (&mut trial, build(&level, RADIUS));
    let stranger = Mover::new(other.filter(["walk"]).unwrap());
    for (result, cause) in [
        (crowd.add(mesh, DVec3::NAN, walker).map(drop), "position"),
        (crowd.add(mesh, far, walker).map(drop), "off the navmesh"),
        (crowd.add(mesh, wet, walker).map(drop), "closed to"),
        (crowd.add(mesh, good, &walker.clone().speed(f64::NAN)).map(drop), "speed"),
        (crowd.add(mesh, good, &walker.clone().radius(-1.0)).map(drop), "radius"),
        (crowd.add(mesh, good, &walker.clone().acceleration(0.0)).map(drop), "acceleration"),
        (crowd.add(mesh, good, &stranger).map(drop), "another navmesh"),
        (crowd.add_body(good, f64::INFINITY, 1.0).map(drop), "radius"),
        (crowd.set_goal(id, DVec3::NAN), "goal"),
        (crowd.set_position(id, DVec3::INFINITY), "position"),
        (crowd.update(mesh, -0.1, &mut Vec::new()), "time step"),
        (crowd.update(mesh, f64::NAN, &mut Vec::new()), "time step"),
        (crowd.update(&other, 0.1, &mut Vec::new()), "another navmesh"),
    ] {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    assert!(trial.crowd.len() == 1 && trial.clear(9.0).is_finite());
}

#[test]
fn a_goal_that_cannot_be_reached_is_reported_once() {
    let mut trial = Trial::new(&plan(&[[[-9.0, 0.0], [-3.0, 3.0]], [[1.0, 9.0], [-3.0, 3.0]]]), 1);
    let stays = trial.send([-5.0, 0.0, -1.0], [5.0, 0.0, -1.0]);
    let tries = trial.add_as(&trial.walker.clone().partial(true), SPEED, [-5.0, 0.0, 1.0]);
    trial.aim(tries, [5.0, 0.0, 1.0]);
    trial.run(10.0);
    assert_eq!(
        (trial.log.len(), trial.count(|kind| *kind == EventKind::Blocked(Status::Unreachable))),
        (2, 2)
    );
    assert!(trial.place(stays).x < -4.99 && trial.place(tries).x > -0.6 && trial.is_at_rest());
    assert_eq!(trial.agent(tries).state(), AgentState::Blocked(Status::Unreachable));
}

#[test]
fn a_long_frame_carries_nobody_through_a_wall() {
    let mut level = plan(&[[[0.0, 20.0], [0.0, 2.0]]]);
    wall(&mut level, [0.0, 1.0], [19.0, 1.0], 3.0);
    for (seed, frame) in [0.5, 3.0, 1e6].into_iter().enumerate() {
        let mut trial = Trial::new(&level, seed as u64);
        let id = trial.send([1.0, 0.0, 0.5], [1.0, 0.0, 1.5]);
        trial.frame = frame;
        trial.step();
        let at = trial.place(id);
        assert!(at.z < 1.0 && (at.x - 1.0 - SPEED * frame.min(10.0)).abs() < 0.3, "{at}");
    }
    // One that covers the level in a step has to go round as well.
    let mut trial = Trial::new(&level, 3);
    let id = trial.add_as(&trial.walker.clone(), 300.0, [1.0, 0.0, 0.5]);
    trial.aim(id, [1.0, 0.0, 1.5]);
    assert!((0.1..1.0).contains(&trial.clear(2.0)));
}

#[test]
fn a_frame_of_no_time_moves_nobody() {
    let mut trial = Trial::new(&colonnade(3), 0);
    trial.scatter(10);
    trial.run(1.0);
    let before = bits(&trial.crowd);
    trial.crowd.update(&trial.mesh, 0.0, &mut Vec::new()).unwrap();
    assert_eq!(bits(&trial.crowd), before);
}

#[test]
fn new_goals_share_a_budget_and_all_are_served() {
    let waiting = |trial: &Trial| {
        trial.crowd.agents().filter(|agent| agent.state() == AgentState::Waiting).count()
    };
    for budget in [0, 300] {
        let mut trial = Trial::new(&colonnade(12), 1);
        trial.crowd.set_settings(CrowdSettings::new().budget(budget));
        trial.scatter([100, 8][usize::from(budget == 0)]);
        let before = waiting(&trial);
        trial.step();
        assert!(before - waiting(&trial) <= budget / 24 + 1);
        assert!(trial.clear(120.0).is_finite());
    }
}

#[test]
fn a_goal_that_moves_in_every_frame_is_followed() {
    let mut trial = Trial::new(&colonnade(6), 2);
    let ids = trial
        .ranks(10, 2, -0.6)
        .into_iter()
        .map(|at| trial.add(at.with_x(-1.0 - at.z).with_z(-4.0 * at.x)))
        .collect::<Vec<_>>();
    while trial.clock < 30.0 {
        let quarry = [2.0 + 0.5 * trial.clock, 0.0, 8.0];
        ids.iter().for_each(|&id| _ = trial.aim(id, quarry));
        trial.step();
    }
    assert_eq!(trial.count(|kind| *kind == EventKind::HeldUp), 0);
    assert!(ids.iter().all(|&id| trial.place(id).distance([17.0, 0.0, 8.0].into()) < 3.0));
}

#[test]
fn any_number_of_threads_gives_the_same_bits() {
    let run = |threads: usize| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            let (mut trial, mut events) = (Trial::new(&colonnade(16), 1), Vec::new());
            trial.crowd.set_settings(CrowdSettings::new().budget(100_000));
            trial.scatter(2500);
            (0..60).for_each(|_| trial.crowd.update(&trial.mesh, 0.05, &mut events).unwrap());
            bits(&trial.crowd)
        })
    };
    let alone = run(1);
    assert!(alone.len() == 2500 && alone == run(2) && alone == run(5));
}

#[test]
fn a_warm_step_allocates_nothing() {
    let (mut trial, mut events) = (Trial::new(&colonnade(12), 0), Vec::with_capacity(300));
    trial.scatter(300);
    let mut run = |steps| {
        (0..steps).for_each(|_| trial.crowd.update(&trial.mesh, 1.0 / 30.0, &mut events).unwrap())
    };
    run(150);
    assert_eq!(allocation_counter::measure(|| run(450)).count_total, 0);
}

#[test]
fn agents_that_physics_moves_pass_a_tunnel() {
    assert_within(60.0, 6, |seed| {
        let mut trial = Trial::new(&passage(0.9, 6.0), seed);
        let (driven, mut bodies) = (trial.walker.clone().driven(true), Vec::new());
        for start in [trial.ranks(4, 2, -5.0), trial.ranks(4, 2, 5.0)].concat() {
            let id = trial.crowd.add(&trial.mesh, trial.at(start), &driven).unwrap();
            bodies.push((trial.aim(id, start * -1.5), trial.at(start), DVec3::ZERO));
        }
        trial.leave = true;
        while !bodies.is_empty() && trial.clock < 120.0 {
            trial.step();
            bodies.retain(|(id, ..)| trial.crowd.agent(*id).is_some());
            for (id, position, velocity) in &mut bodies {
                assert_eq!(trial.agent(*id).position(), *position);
                // The body has some inertia, and walls stop it.
                *velocity = velocity.lerp(trial.agent(*id).desired_velocity(), 0.5);
                *position = trial
                    .mesh
                    .nearest(None, *position + *velocity * trial.frame, 1.0)
                    .unwrap()
                    .unwrap()
                    .point;
                trial.crowd.set_position(*id, *position).unwrap();
            }
            for (number, (_, position, _)) in bodies.iter().enumerate() {
                assert!(
                    bodies[..number]
                        .iter()
                        .all(|other| other.1.xz().distance(position.xz()) > 1.4 * RADIUS)
                );
            }
        }
        trial.clock
    });
}

#[test]
fn one_that_is_put_elsewhere_goes_on_from_there_or_is_reported() {
    let mut trial = Trial::new(&passage(1.0, 4.0), 1);
    let id = trial.send([-9.0, 0.0, 0.0], [9.0, 0.0, 0.0]);
    trial.speeds.clear();
    trial.run(1.0);
    trial.crowd.set_position(id, trial.at([0.0, 0.0, 40.0])).unwrap();
    trial.run(1.0);
    assert_eq!(
        (trial.agent(id).state(), trial.count(|kind| *kind == EventKind::Stranded)),
        (AgentState::Stranded, 1)
    );
    trial.crowd.set_position(id, trial.at([9.0, 0.0, 5.0])).unwrap();
    assert!(trial.time_until(7.0, |trial| trial.arrivals() == 1).is_finite());
    trial.crowd.set_position(id, trial.at([9.0, 0.0, -5.0])).unwrap();
    trial.step();
    assert!(trial.agent(id).state() == AgentState::Moving && trial.clear(12.0).is_finite());
}

#[test]
fn a_game_may_change_anything_at_any_time() {
    for seed in seeds(6) {
        let mut trial =
            if seed % 2 == 0 { Trial::new(&colonnade(4), seed) } else { crate::links::chasm(seed) };
        let movers = [
            trial.walker.clone(),
            trial.walker.clone().radius(0.0),
            trial.walker.clone().speed(0.0),
            Mover::new(trial.mesh.filter(["fly"]).unwrap()).speed(5.0).priority(3),
        ];
        for _ in 0..400 {
            trial.scatter(12);
            trial.speeds.clear();
            let Trial { crowd, mesh, random, allowed, .. } = &mut trial;
            let id = crowd.agents().nth((random() * 12.0) as usize).unwrap().id();
            let point = mesh.random_point(allowed, &mut *random).unwrap().unwrap().point;
            match (random() * 7.0) as u8 {
                0 => assert!(crowd.remove(id)),
                1 => crowd.stop(id).unwrap(),
                2 => crowd.hold(id, random() < 0.5).unwrap(),
                3 => crowd.set_position(id, point).unwrap(),
                4 => crowd.set_mover(mesh, id, &movers[(random() * 4.0) as usize]).unwrap(),
                _ => crowd.set_goal(id, point).unwrap(),
            }
            trial.frame = 0.001 + 0.2 * (trial.random)().powi(3);
            trial.step();
        }
        // Whatever that has left them in, they get out of.
        let Trial { crowd, mesh, walker, .. } = &mut trial;
        for id in crowd.agents().map(|agent| agent.id()).collect::<Vec<_>>() {
            crowd.hold(id, false).and(crowd.set_mover(mesh, id, walker)).unwrap();
        }
        trial.frame = 0.05;
        let is_done = |state| {
            matches!(state, AgentState::Idle | AgentState::Arrived | AgentState::Blocked(_))
        };
        let time = trial.time_until(120.0, |trial| {
            trial.is_at_rest() && trial.crowd.agents().all(|agent| is_done(agent.state()))
        });
        assert!(
            time.is_finite(),
            "seed {seed}: {:?}",
            trial.crowd.agents().map(|agent| agent.state()).collect::<Vec<_>>()
        );
    }
}
