//! Doors, halls and tunnels, which must clear at any rotation and in any order of agents.

use mc_texnav::Level;
use mc_texnav::glam::DVec3;

use crate::trial::*;

/// Groups that cross a level from either end of a passage, each agent to a goal of its own.
fn cross(level: &Level, length: f64, counts: [usize; 2], seed: u64) -> Trial {
    let (mut trial, mut trips) = (Trial::new(level, seed), Vec::new());
    for (count, side) in counts.into_iter().zip([-1.0, 1.0]) {
        let across = (count as f64).sqrt().ceil().max(1.0) as usize;
        let starts = trial.ranks(count, across, side * (length / 2.0 + 1.5));
        // On odd seeds they share one goal.
        let shared = DVec3::X * -side * (length / 2.0 + 6.0);
        trips.extend(starts.into_iter().map(|start| {
            [start, if seed % 2 == 1 { shared } else { start.with_x(-start.x - side * 2.0) }]
        }));
    }
    trial.send_all(trips);
    trial
}

#[track_caller]
fn assert_clears(limit: f64, width: f64, length: f64, counts: [usize; 2]) {
    let level = passage(width, length);
    assert_within(limit, 6, |seed| cross(&level, length, counts, seed).clear(limit * 2.0));
}

#[test]
fn a_hundred_pass_a_door() {
    assert_clears(60.0, 1.2, 0.2, [100, 0]);
}

#[test]
fn thirty_each_way_pass_a_door() {
    assert_clears(60.0, 1.2, 0.2, [30, 30]);
}

#[test]
fn thirty_each_way_pass_a_hall() {
    assert_clears(55.0, 2.0, 12.0, [30, 30]);
}

#[test]
fn five_each_way_pass_a_tunnel() {
    assert_clears(45.0, 0.9, 6.0, [5, 5]);
}

#[test]
fn a_long_narrow_tunnel_clears() {
    assert_clears(110.0, 0.6, 25.0, [8, 8]);
}

#[test]
fn a_tunnel_with_a_centimetre_to_spare_clears() {
    assert_clears(60.0, 0.52, 6.0, [5, 5]);
}

#[test]
fn a_tunnel_in_which_two_can_just_pass_clears() {
    assert_clears(70.0, 1.02, 10.0, [12, 12]);
}

#[test]
fn a_throng_at_each_end_of_a_tunnel_clears() {
    assert_clears(130.0, 0.8, 8.0, [40, 40]);
}

#[test]
fn a_winding_tunnel_clears() {
    let level = plan(&[
        [[-18.0, -4.0], [-7.0, 7.0]],
        [[-4.0, -2.0], [-0.35, 0.35]],
        [[-2.0, -1.3], [-0.35, 4.0]],
        [[-1.3, 1.3], [3.3, 4.0]],
        [[1.3, 2.0], [-0.35, 4.0]],
        [[2.0, 4.0], [-0.35, 0.35]],
        [[4.0, 18.0], [-7.0, 7.0]],
    ]);
    assert_within(80.0, 6, |seed| cross(&level, 8.0, [6, 6], seed).clear(160.0));
}

#[test]
fn four_groups_pass_a_crossing_of_tunnels() {
    let mut rooms = vec![[[-5.0, 5.0], [-0.4, 0.4]], [[-0.4, 0.4], [-5.0, 5.0]]];
    for far in [[-13.0, -5.0], [5.0, 13.0]] {
        rooms.extend([[far, [-4.0, 4.0]], [[-4.0, 4.0], far]]);
    }
    assert_within(100.0, 6, |seed| {
        let mut trial = Trial::new(&plan(&rooms), seed);
        let starts = [trial.ranks(4, 2, 6.5), trial.ranks(4, 2, -6.5)].concat();
        let starts = starts.iter().flat_map(|&start| [start, DVec3::new(start.z, 0.0, start.x)]);
        trial.send_all(starts.map(|start| [start, start * -1.3]).collect());
        trial.clear(200.0)
    });
}

#[test]
fn those_in_a_dead_end_get_out_past_those_going_in() {
    let level = plan(&[[[-10.0, 0.0], [-5.0, 5.0]], [[0.0, 8.0], [-0.35, 0.35]]]);
    assert_within(70.0, 6, |seed| {
        let mut trial = Trial::new(&level, seed);
        let mut trips = Vec::new();
        for number in [0.0, 1.0, 2.0] {
            // Those who go in are there first.
            trips.push([DVec3::X * (2.0 - number), DVec3::X * (7.6 - number)]);
            trips.push([DVec3::X * (7.5 - 0.7 * number), DVec3::new(-6.0, 0.0, number)]);
        }
        trial.send_all(trips);
        trial.clear(140.0)
    });
}

#[test]
fn a_ring_swaps_sides() {
    assert_within(35.0, 4, |seed| {
        let mut trial = Trial::new(&plan(&[[[-12.0, 12.0]; 2]]), seed);
        let round =
            (0..64).map(|number| (f64::from(number) / 64.0 * std::f64::consts::TAU).sin_cos());
        trial.send_all(
            round.map(|(x, z)| [8.0, -8.0].map(|size| DVec3::new(x, 0.0, z) * size)).collect(),
        );
        trial.clear(70.0)
    });
}

#[test]
fn agents_of_many_sizes_and_speeds_pass_a_tunnel() {
    assert_within(110.0, 6, |seed| {
        let mut trial = Trial::new(&passage(0.9, 6.0), seed);
        for start in [trial.ranks(9, 3, -5.0), trial.ranks(9, 3, 5.0)].concat() {
            let [radius, speed, priority] = [(); 3].map(|()| (trial.random)());
            let mover =
                trial.walker.clone().radius(0.12 + 0.16 * radius).priority((3.0 * priority) as i8);
            let id = trial.add_as(&mover, 0.8 + 3.0 * speed, start);
            trial.aim(id, start * -1.4);
        }
        trial.clear(220.0)
    });
}

#[test]
fn a_tunnel_clears_at_any_frame_rate() {
    assert_within(45.0, 6, |seed| {
        let mut trial = cross(&passage(0.9, 6.0), 6.0, [5, 5], seed);
        trial.frame = [1.0 / 144.0, 0.05, 0.4][seed as usize / 2 % 3];
        trial.clear(90.0)
    });
}

/// Tunnels of many widths on a lattice, most of them of one lane, with loops, dead ends and a few chambers.
fn warren(seed: u64) -> Level {
    const SIDE: usize = 6;
    let (mut random, mut rooms) = (crate::common::random(seed), Vec::new());
    for (x, z) in
        (0..SIDE * SIDE).map(|number| ((number % SIDE) as f64 * 4.0, (number / SIDE) as f64 * 4.0))
    {
        let size = if random() < 0.25 { 1.5 } else { 0.35 };
        rooms.push([[x - size, x + size], [z - size, z + size]]);
        let (goes_west, has_both) = (z == 0.0 || x > 0.0 && random() < 0.5, random() < 0.3);
        let mut half = || 0.3 + 0.4 * random().powi(2);
        let [west, north] = [half(), half()];
        rooms.extend(
            (x > 0.0 && (goes_west || has_both)).then_some([[x - 4.0, x], [z - west, z + west]]),
        );
        rooms.extend(
            (z > 0.0 && (!goes_west || has_both)).then_some([[x - north, x + north], [z - 4.0, z]]),
        );
    }
    plan(&rooms)
}

#[test]
fn a_warren_clears() {
    assert_within(240.0, 6, |seed| {
        let mut trial = Trial::new(&warren(seed), seed);
        trial.scatter(80);
        trial.clear(480.0)
    });
}

#[test]
fn all_reach_their_goals_in_a_warren_where_those_who_have_arrived_stay() {
    assert_within(240.0, 6, |seed| {
        let mut trial = Trial::new(&warren(seed), seed);
        trial.scatter(30);
        trial.time_until(480.0, |trial| trial.arrivals() == 30 && trial.is_at_rest())
    });
}

#[test]
#[cfg(all(feature = "obj", feature = "gltf"))]
#[ignore = "needs `cargo xtask test --data DIR`"]
fn real_levels_clear() {
    let folder =
        std::path::PathBuf::from(std::env::var_os("MARCHLAND_DATA").unwrap()).join("levels");
    for (file, scale) in [
        ("recast/dungeon.obj", 1.0),
        ("recast/nav_test.obj", 1.0),
        ("zdm2/zdm2.obj", 0.125),
        ("house/house.obj", 1.0),
        ("proto/proto.glb", 1.0),
    ] {
        let level = Level::open(folder.join(file)).unwrap().scaled(scale).unwrap();
        assert_within(400.0, 1, |seed| {
            let mut trial = Trial::new(&level, seed);
            trial.scatter(120);
            trial.clear(400.0)
        });
    }
}
