//! Agents among others: gathering, making way, and what they must not be pushed into.

use mc_texnav::glam::{DVec3, Vec3Swizzles};
use mc_texnav::{AgentId, AgentState, EventKind, Level};

use crate::common::{floor, floors};
use crate::trial::*;

fn square() -> Level {
    plan(&[[[-15.0, 15.0]; 2]])
}

/// The most times a second that any agent turns back on itself from one frame to the next.
fn reversals(trial: &mut Trial, seconds: f64) -> f64 {
    let mut last = vec![(DVec3::ZERO, 0); trial.crowd.len()];
    for _ in 0..(seconds / trial.frame) as usize {
        trial.step();
        for (agent, (old, count)) in trial.crowd.agents().zip(&mut last) {
            if agent.velocity().length() > 0.1 * SPEED {
                *count +=
                    u32::from(std::mem::replace(old, agent.velocity()).dot(agent.velocity()) < 0.0);
            }
        }
    }
    last.iter().map(|&(_, count)| f64::from(count) / seconds).fold(0.0, f64::max)
}

#[test]
fn one_alone_takes_the_shortest_way_at_its_speed_and_stops_on_its_goal() {
    for seed in seeds(6) {
        let mut trial = Trial::new(&passage(0.9, 6.0), seed);
        let (from, to) = ([-9.0, 0.0, 5.0], [8.0, 0.0, 4.0]);
        let length = crate::common::walk(&trial.mesh, trial.at(from), trial.at(to)).length();
        let id = trial.send(from, to);
        let time = trial.time_until(30.0, |trial| trial.arrivals() == 1);
        assert!(
            (length / SPEED - 0.1..length / SPEED + 0.5).contains(&time),
            "{time} s for {length} m"
        );
        trial.run(0.5);
        assert!(trial.place(id).distance(to.into()) < 0.02 && trial.is_at_rest());
        assert_eq!((trial.agent(id).state(), trial.log.len()), (AgentState::Arrived, 1));
    }
}

#[test]
fn one_gathers_speed_no_faster_than_its_acceleration() {
    let mut trial = Trial::new(&square(), 0);
    let id = trial.add_as(&trial.walker.clone().acceleration(0.5), 2.0, [-12.0, 0.0, 0.0]);
    trial.aim(id, [12.0, 0.0, 0.0]);
    while trial.arrivals() == 0 {
        let before = trial.agent(id).velocity();
        trial.step();
        let change = trial.agent(id).velocity().distance(before);
        // It may stop dead from a creep.
        assert!(
            (change <= 0.5 * trial.frame + 1e-4 || before.length() < 0.05) && trial.clock < 18.0
        );
    }
}

#[test]
fn many_sent_to_one_point_settle_around_it_and_rest() {
    assert_within(30.0, 6, |seed| {
        let mut trial = Trial::new(&square(), seed);
        let starts = match seed % 2 {
            0 => trial.ranks(100, 10, 6.0),
            _ => [trial.ranks(50, 16, 8.0), trial.ranks(50, 7, -5.0)].concat(),
        };
        let ids = trial.send_all(starts.into_iter().map(|start| [start, DVec3::ZERO]).collect());
        let time = trial.time_until(60.0, |trial| trial.arrivals() == 100 && trial.is_at_rest());
        trial.run(5.0);
        let places: Vec<_> = ids.iter().map(|&id| trial.place(id)).collect();
        trial.run(5.0);
        assert!(
            ids.iter().map(|&id| trial.place(id)).eq(places.iter().copied()),
            "seed {seed} is restless"
        );
        // Packed perfectly, they would reach out to 2.6 m.
        let farthest = places.iter().map(|place| place.length()).fold(0.0, f64::max);
        assert!(farthest < 4.6 && trial.arrivals() == 100, "{farthest} m with seed {seed}");
        time
    });
}

#[test]
fn more_than_a_dead_end_holds_come_to_rest() {
    assert_within(50.0, 6, |seed| {
        let mut trial =
            Trial::new(&plan(&[[[-12.0, 0.0], [-5.0, 5.0]], [[0.0, 4.0], [-0.4, 0.4]]]), seed);
        let starts = trial.ranks(30, 6, -3.0);
        trial.send_all(starts.into_iter().map(|start| [start, DVec3::X * 3.7]).collect());
        trial.time_until(100.0, |trial| trial.arrivals() == 30 && trial.is_at_rest())
    });
}

#[test]
fn each_of_a_formation_gets_its_own_place() {
    assert_within(45.0, 6, |seed| {
        let mut trial = Trial::new(&square(), seed);
        let starts = trial.ranks(36, 6, -5.0);
        let place = |number: usize| DVec3::new(3.0 + (number / 6) as f64, 0.0, (number % 6) as f64);
        trial.send_all(
            starts.into_iter().enumerate().map(|(number, start)| [start, place(number)]).collect(),
        );
        trial.time_until(90.0, |trial| {
            let is_home = |agent: mc_texnav::CrowdAgent<'_>| {
                agent.position().distance(agent.goal().unwrap()) < 3.0 * RADIUS
            };
            trial.arrivals() == 36 && trial.is_at_rest() && trial.crowd.agents().all(is_home)
        })
    });
}

#[test]
fn nobody_shivers_in_a_queue() {
    for seed in seeds(4) {
        let mut trial = Trial::new(&passage(0.8, 0.5), seed);
        let starts = trial.ranks(60, 8, -2.0);
        trial.send_all(
            starts.into_iter().map(|start| [start, start * -1.5 + DVec3::X * 3.0]).collect(),
        );
        let rate = reversals(&mut trial, 20.0);

        assert!(rate <= 2.0, "{rate} a second with seed {seed}");
    }
}

#[test]
fn idle_agents_step_aside_from_a_door_and_out_of_a_tunnel() {
    assert_within(25.0, 8, |seed| {
        let mut trial = Trial::new(&passage(0.7, [0.2, 6.0][seed as usize % 2]), seed);
        let idle = [-0.6, 0.0, 0.6, 3.0].map(|x| trial.add([x, 0.0, 0.0]));
        trial.send([-6.0, 0.0, 1.0], [9.0, 0.0, 0.0]);
        let time = trial.time_until(50.0, |trial| trial.arrivals() == 1 && trial.is_at_rest());
        assert!(idle.iter().all(|&id| trial.agent(id).state() == AgentState::Idle));
        time
    });
}

#[test]
fn one_that_holds_is_not_moved_and_those_behind_it_say_so() {
    for seed in seeds(3) {
        let mut trial = Trial::new(&passage(0.7, 2.0), seed);
        let guard = trial.add([0.0; 3]);
        trial.crowd.hold(guard, true).unwrap();
        let (post, starts) = (trial.agent(guard).position(), trial.ranks(6, 3, -3.0));
        trial.send_all(starts.into_iter().map(|start| [start, start * -2.0]).collect());
        trial.run(12.0);
        let rate = reversals(&mut trial, 10.0);
        assert!(rate <= 0.5, "{rate}");
        assert_eq!((trial.agent(guard).position(), trial.arrivals()), (post, 0));
        assert!(trial.count(|kind| *kind == EventKind::HeldUp) >= 6);
        trial.crowd.hold(guard, false).unwrap();
        assert!(trial.time_until(45.0, |trial| trial.arrivals() == 6).is_finite());
    }
}

#[test]
fn agents_go_round_bodies_and_a_line_of_guards() {
    assert_within(30.0, 8, |seed| {
        let mut trial = Trial::new(&square(), seed);
        if seed % 2 == 0 {
            trial.crowd.add_body(trial.at([0.0; 3]), 2.5, 2.0).unwrap();
        } else {
            for number in -4..=4 {
                let guard = trial.add([0.0, 0.0, 0.55 * f64::from(number)]);
                trial.crowd.hold(guard, true).unwrap();
            }
        }
        let starts = trial.ranks(1 + seed as usize / 2 % 4 * 3, 3, -6.0);
        let count = trial
            .send_all(starts.into_iter().map(|start| [start, start.with_x(-start.x)]).collect())
            .len();
        trial.time_until(60.0, |trial| trial.arrivals() == count)
    });
}

#[test]
fn agents_make_way_for_a_body_that_moves() {
    for seed in seeds(4) {
        let mut trial = Trial::new(&square(), seed);
        let idle: Vec<AgentId> =
            trial.ranks(25, 5, 0.1).into_iter().map(|at| trial.add(at)).collect();
        let cart = trial.crowd.add_body(trial.at([-6.0, 0.0, 0.0]), 0.8, 2.0).unwrap();
        while trial.clock < 16.0 {
            let at = trial.at([trial.clock - 6.0, 0.0, 0.0]);
            trial.crowd.set_position(cart, at).unwrap();
            trial.step();
            assert_eq!(trial.agent(cart).position(), at);
            let nearest =
                idle.iter().map(|&id| trial.agent(id).position().distance(at)).fold(9.0, f64::min);
            assert!(
                nearest > 0.85 * (0.8 + RADIUS),
                "{nearest} at {} with seed {seed}",
                trial.clock
            );
        }
        trial.step();
        assert!(trial.is_at_rest());
    }
}

#[test]
fn those_on_a_bridge_ignore_those_under_it() {
    let mut level = square();
    floor(&mut level, [-10.0, 10.0], [-1.0, 1.0], 3.0, "grass");
    let track = |below: usize| {
        let mut trial = Trial::new(&level, 1);
        let id = trial.send([-8.0, 3.0, 0.0], [8.0, 3.0, 0.0]);
        trial.ranks(below, 3, 2.0).into_iter().for_each(|start| _ = trial.send(start, -start));
        (0..400).map(|_| (trial.step(), trial.agent(id).position()).1).collect::<Vec<_>>()
    };
    assert_eq!(track(0), track(12));
}

#[test]
fn the_higher_priority_has_the_tunnel_even_if_it_comes_later() {
    for seed in seeds(6) {
        let mut trial = Trial::new(&passage(0.7, 8.0), seed);
        trial.send([-4.5, 0.0, 0.0], [9.0, 0.0, 0.0]);
        let lord = trial.add_as(&trial.walker.clone().priority(1), SPEED, [8.0, 0.0, 0.0]);
        trial.aim(lord, [-8.0, 0.0, 0.0]);
        assert!(trial.clear(30.0).is_finite());
        let (time, first) = &trial.log[0];
        assert!(first.agent == lord && *time < 16.0 / SPEED + 2.0, "{time}");
    }
}

#[test]
fn a_crush_pushes_nobody_into_the_water() {
    let level = floors(&[
        ([-12.0, -2.0], [-6.0, 6.0], 0.0, "grass"),
        ([2.0, 12.0], [-6.0, 6.0], 0.0, "grass"),
        ([-2.0, 2.0], [-0.5, 0.5], 0.0, "grass"),
        ([-2.0, 2.0], [-6.0, -0.5], 0.0, "water"),
        ([-2.0, 2.0], [0.5, 6.0], 0.0, "water"),
    ]);
    assert_within(60.0, 4, |seed| {
        let mut trial = Trial::new(&level, seed);
        let starts = [trial.ranks(25, 5, -3.0), trial.ranks(25, 5, 3.0)].concat();
        trial.send_all(starts.into_iter().map(|start| [start, start * -1.5]).collect());
        trial.frame = [1.0 / 30.0, 0.5][seed as usize % 2];
        trial.clear(120.0)
    });
}

#[test]
fn a_heap_on_one_spot_comes_apart() {
    for seed in seeds(3) {
        let mut trial = Trial::new(&square(), seed);
        let ids = [(); 40].map(|()| trial.add([1.0, 0.0, 1.0]));
        trial.run(1.0);
        assert!(trial.time_until(15.0, Trial::is_at_rest).is_finite());
        for (number, &id) in ids.iter().enumerate() {
            let gap = |&other: &AgentId| trial.place(id).xz().distance(trial.place(other).xz());
            assert!(ids[..number].iter().map(gap).all(|gap| gap > 1.7 * RADIUS));
        }
    }
}
