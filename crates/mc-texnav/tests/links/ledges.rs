//! Ledges that must be dropped from or climbed, and ledges that must not.

use mc_texnav::Level;

use crate::common::{floor, solid};
use crate::sweep::{Body, MARGIN};
use crate::yard::{Yard, seeds};

/// Ground at y = 0, and over its half with x < 0 a ledge: sheer, overhanging, sloping, or with a nose.
fn ledge(yard: &mut Yard, height: f64) -> Level {
    let (mut level, z) = (Level::new(), [-5.0, 5.0]);
    floor(&mut level, [-6.0, 14.0], z, 0.0, "grass");
    let kind = yard.seed / 5 % 4;
    solid(&mut level, [-6.0, 0.0], [if kind == 1 { height - 0.1 } else { 0.0 }, height], z);
    if kind == 2 {
        let run =
            (height / yard.between(50.0, 85.0).to_radians().tan()).min(2.0 * yard.body.height);
        level
            .add_polygon(
                &[[0.0, height, -5.0], [0.0, height, 5.0], [run, 0.0, 5.0], [run, 0.0, -5.0]],
                "rock",
            )
            .unwrap();
    } else if kind == 3 {
        let (out, top) =
            (yard.between(0.1, 0.8) * yard.body.radius, height - yard.body.step - 0.05);
        solid(&mut level, [0.0, out], [0.9 * top, top], z);
    }
    level
}

fn down(height: f64) -> [[f64; 3]; 2] {
    [[-3.0, height, 1.0], [12.0, 0.0, -2.0]]
}

#[test]
fn a_ledge_is_dropped_from_and_climbed_exactly_within_the_limits() {
    for mut yard in seeds(200).map(Yard::new) {
        let height = 2.0 * yard.body.step + yard.between(0.2, 4.0);
        let [drops, climbs] = [yard.toss(), yard.toss()];
        let limit = |fits: bool| if fits { height + MARGIN } else { height - MARGIN };
        let level = ledge(&mut yard, height);
        let jump = if yard.toss() { 3.0 } else { 0.0 };
        let built = yard.build(
            &level,
            yard.settings().max_drop(limit(drops)).max_climb(limit(climbs)).max_jump(jump),
        );
        let [top, foot] = down(height);
        built.assert_way("walk drop", [top, foot], drops.then_some("drop"));
        built.assert_way("walk climb", [foot, top], climbs.then_some("climb"));
        built.assert_way("walk climb jump", [top, foot], None);
        built.assert_way("walk drop jump", [foot, top], None);
    }
}

#[test]
fn a_ledge_just_over_a_step_has_links_and_one_just_under_has_none() {
    for mut yard in seeds(30).map(Yard::new) {
        let (mut level, is_high) = (Level::new(), yard.toss());
        let height = yard.body.step + if is_high { MARGIN } else { -MARGIN };
        floor(&mut level, [-6.0, 14.0], [-5.0, 5.0], 0.0, "grass");
        solid(&mut level, [-6.0, 0.0], [0.0, height], [-5.0, 5.0]);
        let built = yard.build(&level, yard.settings().max_drop(3.0).max_climb(3.0).max_jump(3.0));
        built.assert_way("walk drop jump", down(height), Some(if is_high { "drop" } else { "" }));
        assert_eq!(built.mesh.found_links().count() > 0, is_high, "seed {}", yard.seed);
    }
}

#[test]
fn a_railing_a_low_beam_or_a_net_stops_a_drop_but_for_an_opening() {
    for mut yard in seeds(120).map(Yard::new) {
        let Body { radius, height: tall, step } = yard.body;
        let (height, has_opening) = (tall + 2.0 * step + yard.between(0.5, 2.0), yard.toss());
        let mut level = ledge(&mut yard, height);
        let half = if has_opening { 1.125 * radius + yard.between(0.05, 1.0) } else { 0.0 };
        for z in [[-6.0, -half], [half, 6.0]] {
            match yard.seed % 3 {
                0 => solid(&mut level, [-0.05, 0.0], [height, height + step + 0.1], z),
                1 => solid(&mut level, [-0.05, 0.1], [height + tall - 0.1, height + tall + 0.3], z),
                // It faces down, so it is no floor.
                _ => level
                    .add_polygon(
                        &[[-0.1, z[0]], [9.0, z[0]], [9.0, z[1]], [-0.1, z[1]]]
                            .map(|[x, z]| [x, tall + step / 2.0, z]),
                        "net",
                    )
                    .unwrap(),
            }
        }
        let built =
            yard.build(&level, yard.settings().max_drop(height + 0.1).max_climb(height + 0.1));
        let [top, foot] = down(height);
        built.assert_way("walk drop", [top, foot], has_opening.then_some("drop"));
        built.assert_way("walk climb", [foot, top], has_opening.then_some("climb"));
    }
}

#[test]
fn a_drop_lands_on_the_first_floor_beneath_it() {
    for mut yard in seeds(20).map(Yard::new) {
        let (mut level, storey) = (Level::new(), yard.body.height + yard.between(0.2, 1.0));
        for (east, y) in [(0.0, 2.0 * storey), (9.0, storey), (9.0, 0.0)] {
            floor(&mut level, [-6.0, east], [-5.0, 5.0], y, "grass");
        }
        let built = yard.build(&level, yard.settings().max_drop(3.0 * storey));
        built.assert_way(
            "walk drop",
            [[-3.0, 2.0 * storey, 0.0], [5.0, storey, 0.0]],
            Some("drop"),
        );
        built.assert_way("walk drop", [[-3.0, 2.0 * storey, 0.0], [5.0, 0.0, 0.0]], None);
    }
}

#[test]
fn the_side_of_a_ramp_has_drops_as_far_up_as_the_limit() {
    for mut yard in seeds(30).map(Yard::new) {
        let (mut level, gradient) = (Level::new(), yard.between(0.25, 0.6));
        floor(&mut level, [-5.0, 22.0], [-9.0, 9.0], 0.0, "grass");
        crate::common::sheared(&mut level, [0.0, 20.0], [-30.0, 0.0], [-2.0, 2.0], gradient);
        let built = yard.build(&level, yard.settings().max_drop(4.0));
        let falls = built
            .mesh
            .found_links()
            .flat_map(|link| [0.0, 1.0].map(|across| link.ends(across)))
            .map(|[from, to]| from.y - to.y);
        let [least, most] = falls
            .fold([f64::MAX, 0.0], |[least, most], fall| [least.min(fall), f64::max(most, fall)]);
        assert!(
            least > yard.body.step - MARGIN && least < yard.body.step + 1.5,
            "seed {}: {least}",
            yard.seed
        );
        assert!((3.95..4.0 + MARGIN).contains(&most), "seed {}: {most}", yard.seed);
        built.assert_way(
            "walk drop",
            [[3.8 / gradient, 3.8, 0.0], [3.8 / gradient, 0.0, 7.0]],
            Some("drop"),
        );
    }
}

#[cfg(all(feature = "obj", feature = "gltf"))]
#[test]
#[ignore = "needs `cargo xtask test --data DIR`"]
fn the_body_clears_every_link_of_the_real_levels() {
    let mut count = 0;
    for (seed, (name, _)) in (0..).zip(crate::common::LEVELS) {
        let (mut yard, level) = (Yard::new(3 * seed + 3), crate::common::real_level(name));
        for body in [
            Body { radius: 0.6, height: 2.0, step: 0.9 },
            Body { radius: 0.3, height: 1.7, step: 0.35 },
        ] {
            yard.body = body;
            count += yard
                .build(
                    &level,
                    yard.settings().tile_size(24.0).max_jump(3.0).max_drop(4.0).max_climb(2.0),
                )
                .mesh
                .found_links()
                .count();
        }
    }
    assert!(count > 1000, "{count}");
}
