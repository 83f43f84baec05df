//! Off-mesh links and boundary actions.

use mc_texnav::glam::DVec3;
use mc_texnav::{AgentId, AgentState, Boundary, Event, EventKind, OffMeshLink, Rules, Status};

use crate::common::floors;
use crate::trial::*;

/// Two banks, and a jump of 3 m between them.
pub(crate) fn chasm(seed: u64) -> Trial {
    let mut trial =
        Trial::new(&plan(&[[[-12.0, -1.0], [-5.0, 5.0]], [[1.0, 12.0], [-5.0, 5.0]]]), seed);
    let link = OffMeshLink::new(trial.at([-1.5, 0.0, 0.0]), trial.at([1.5, 0.0, 0.0]), "jump");
    trial.mesh.add_off_mesh_link(link).unwrap();
    trial
}

/// Grass, with strips of road across it whose edges have an action.
fn kerbs(strips: &[[f64; 2]], seed: u64) -> Trial {
    let mut level = floors(&[([-14.0, strips[0][0]], [-2.0, 2.0], 0.0, "grass")]);
    for (number, &strip) in strips.iter().enumerate() {
        let next = strips.get(number + 1).map_or(14.0, |next| next[0]);
        crate::common::floor(&mut level, strip, [-2.0, 2.0], 0.0, "road");
        crate::common::floor(&mut level, [strip[1], next], [-2.0, 2.0], 0.0, "grass");
    }
    let rules = Rules::built_in();
    let [grass, road] = ["grass", "road"].map(|texture| rules.classify(texture).unwrap().group);
    Trial::with_rules(
        &level,
        rules.add_boundary(Boundary::between(grass, road).action("hop")),
        seed,
    )
}

fn actions(trial: &Trial, id: AgentId) -> usize {
    let is_own =
        |event: &Event| event.agent == id && matches!(event.kind, EventKind::Action { .. });
    trial.log.iter().filter(|(_, event)| is_own(event)).count()
}

#[test]
fn a_link_takes_one_at_a_time_from_both_ends() {
    assert_within(95.0, 6, |seed| {
        let mut trial = chasm(seed);
        let starts =
            [trial.ranks(10, 3, -3.0), trial.ranks(seed as usize % 2 * 10, 3, 3.0)].concat();
        let ids = trial.send_all(starts.into_iter().map(|start| [start, start * -2.0]).collect());
        trial.leave = true;
        let time = trial.time_until(160.0, |trial| {
            let over =
                trial.crowd.agents().filter(|agent| trial.local(agent.position()).x.abs() < 1.2);
            assert!(over.count() <= 1);
            trial.crowd.is_empty()
        });
        assert!(time.is_infinite() || ids.iter().all(|&id| actions(&trial, id) == 1));
        time
    });
}

#[test]
fn the_game_plays_a_link_while_the_next_agent_waits() {
    let mut trial = chasm(1);
    let jumper = trial.walker.clone().plays(["jump"]);
    let ids = [-3.0, -4.0].map(|x| trial.add_as(&jumper, SPEED, [x, 0.0, 0.0]));
    ids.into_iter().for_each(|id| _ = trial.aim(id, [8.0, 0.0, 0.0]));
    trial.speeds.clear();
    for (number, id) in ids.into_iter().enumerate() {
        trial.run(8.0);
        assert_eq!(trial.agent(id).state(), AgentState::Acting);
        assert!(
            number == 1 || trial.agent(ids[1]).state() == AgentState::Waiting && trial.is_at_rest()
        );
        let (_, event) = trial.log.iter().find(|(_, event)| event.agent == id).unwrap();
        let EventKind::Action { name, to: Some(to), is_played: true, .. } = &event.kind else {
            panic!("{event:?}")
        };
        assert!(name == "jump" && trial.local(*to).distance(DVec3::X * 1.5) < 0.01);
        assert!(trial.crowd.finish_action(id).unwrap() && !trial.crowd.finish_action(id).unwrap());
    }
    assert!(trial.time_until(25.0, |trial| trial.arrivals() == 2).is_finite());
}

#[test]
fn a_link_is_freed_when_its_user_is_removed_and_finished_when_it_is_removed_itself() {
    let mut trial = chasm(2);
    let ids = [-2.0, -3.0, -4.0].map(|x| trial.send([x, 0.0, 0.0], [8.0, 0.0, 0.0]));
    trial.time_until(9.0, |trial| trial.place(ids[0]).x > 0.0);
    trial.crowd.remove(ids[0]);
    assert!(trial.time_until(9.0, |trial| trial.place(ids[1]).x > 0.0).is_finite());
    let link = trial.mesh.off_mesh_links().next().unwrap().0;
    assert!(trial.mesh.remove_off_mesh_link(link).is_some());
    trial.run(8.0);
    assert_eq!(trial.agent(ids[1]).state(), AgentState::Arrived);
    assert_eq!(trial.agent(ids[2]).state(), AgentState::Blocked(Status::Unreachable));
}

#[test]
fn a_chain_of_links_over_small_stones_is_crossed_both_ways() {
    assert_within(150.0, 6, |seed| {
        let stone = |x: f64| [[x - 0.5, x + 0.5], [-0.5, 0.5]];
        let mut trial = Trial::new(
            &plan(&[
                [[-14.0, -3.5], [-5.0, 5.0]],
                stone(-1.3),
                stone(1.3),
                [[3.5, 14.0], [-5.0, 5.0]],
            ]),
            seed,
        );
        for ends in [[-4.0, -1.3], [-1.3, 1.3], [1.3, 4.0]] {
            let [from, to] = ends.map(|x| trial.at([x, 0.0, 0.0]));
            trial.mesh.add_off_mesh_link(OffMeshLink::new(from, to, "hop")).unwrap();
        }
        let starts = [trial.ranks(4, 2, -6.0), trial.ranks(seed as usize % 2 * 4, 2, 6.0)].concat();
        let ids = trial.send_all(starts.into_iter().map(|start| [start, start * -1.5]).collect());
        let time = trial.clear(300.0);
        assert!(time.is_infinite() || ids.iter().all(|&id| actions(&trial, id) == 3));
        time
    });
}

#[test]
fn a_ladder_is_climbed_by_one_at_a_time() {
    assert_within(60.0, 6, |seed| {
        let mut trial = Trial::new(
            &floors(&[
                ([-9.0, 9.0], [-5.0, 5.0], 0.0, "grass"),
                ([0.0, 9.0], [-5.0, 5.0], 3.0, "grass"),
            ]),
            seed,
        );
        let ends =
            [[0.4 - 0.6 * (seed % 2) as f64, 0.0, 0.0], [0.4, 3.0, 0.0]].map(|end| trial.at(end));
        trial.mesh.add_off_mesh_link(OffMeshLink::new(ends[0], ends[1], "climb")).unwrap();
        let upstairs = trial.ranks(4, 2, 3.0).into_iter().map(|start| [start.with_y(3.0), -start]);
        let trips = upstairs.flat_map(|[top, bottom]| {
            [[top, bottom], [bottom + DVec3::NEG_X * 2.0, top + DVec3::X * 3.0]]
        });
        trial.send_all(trips.collect());
        trial.clear(120.0)
    });
}

#[test]
fn a_driven_agent_is_handed_its_link() {
    let mut trial = chasm(1);
    let id = trial
        .crowd
        .add(&trial.mesh, trial.at([-5.0, 0.0, 1.0]), &trial.walker.clone().driven(true))
        .unwrap();
    trial.aim(id, [6.0, 0.0, 2.0]);
    while trial.arrivals() == 0 {
        let events = trial.step();
        let mut position =
            trial.agent(id).position() + trial.agent(id).desired_velocity() * trial.frame;
        let jump = events.iter().find_map(|event| match event.kind {
            EventKind::Action { to, is_played: true, .. } => to,
            _ => None,
        });
        position = jump.unwrap_or(position);
        trial.crowd.set_position(id, position).unwrap();
        assert!(trial.crowd.finish_action(id).unwrap() == jump.is_some() && trial.clock < 9.0);
    }
    assert!(actions(&trial, id) == 1 && trial.place(id).distance([6.0, 0.0, 2.0].into()) < 0.3);
}

#[test]
fn a_guard_on_a_links_start_holds_up_its_queue_which_says_so() {
    let mut trial = chasm(1);
    let guard = trial.add([-1.5, 0.0, 0.0]);
    trial.crowd.hold(guard, true).unwrap();
    [-1.0, 1.0].into_iter().for_each(|z| _ = trial.send([-5.0, 0.0, z], [5.0, 0.0, z]));
    trial.run(15.0);
    assert!(trial.count(|kind| *kind == EventKind::HeldUp) > 0 && trial.arrivals() == 0);
    trial.crowd.hold(guard, false).unwrap();
    assert!(trial.time_until(35.0, |trial| trial.arrivals() == 2).is_finite());
}

#[test]
fn one_that_is_idle_at_a_links_end_makes_room() {
    assert_within(14.0, 4, |seed| {
        let mut trial = chasm(seed);
        [-1.5, 1.5].into_iter().for_each(|x| _ = trial.add([x, 0.0, 0.0]));
        trial.send([-5.0, 0.0, 0.0], [5.0, 0.0, 0.0]);
        trial.time_until(30.0, |trial| trial.arrivals() == 1)
    });
}

#[test]
fn every_boundary_is_reported_once_however_long_the_frame() {
    for seed in seeds(9) {
        let mut trial = kerbs(&[[-3.0, -2.9], [0.0, 2.0], [2.05, 4.0]], seed);
        trial.frame = [1.0 / 30.0, 0.3, 20.0][seed as usize / 3 % 3];
        let starts = [trial.ranks(8, 4, -6.0), trial.ranks(8, 4, 6.0)].concat();
        let ids = trial.send_all(starts.into_iter().map(|start| [start, start * -1.5]).collect());
        assert!(trial.clear(60.0).is_finite(), "seed {seed}");
        let counts: Vec<_> = ids.iter().map(|&id| actions(&trial, id)).collect();
        assert!(counts.iter().all(|&count| count == 6), "{counts:?} with seed {seed}");
    }
}

#[test]
fn the_game_plays_a_boundarys_action() {
    let mut trial = kerbs(&[[0.0, 2.0]], 1);
    let id = trial.add_as(&trial.walker.clone().plays(["hop"]), SPEED, [-3.0, 0.0, 0.0]);
    trial.aim(id, [6.0, 0.0, 0.0]);
    for kerb in [0.0, 2.0] {
        trial.run(5.0);
        assert!(
            trial.agent(id).state() == AgentState::Acting && (trial.place(id).x - kerb).abs() < 0.1
        );
        assert!(trial.crowd.finish_action(id).unwrap());
    }
    assert!(trial.clear(15.0).is_finite() && actions(&trial, id) == 2);
}
