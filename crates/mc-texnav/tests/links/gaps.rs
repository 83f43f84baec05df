//! Gaps that must be jumped, and gaps that must not.

use mc_texnav::glam::{DAffine3, DVec3};
use mc_texnav::{Level, NavMeshSettings};

use crate::common::{floor, solid, wall};
use crate::sweep::{Body, MARGIN};
use crate::yard::{Built, Yard, seeds};

/// Two floors 12 m wide, with a gap from x = 0 between them. The second is `rise` higher.
fn banks(yard: &mut Yard, gap: f64, rise: f64) -> Level {
    let (mut level, are_solid) = (Level::new(), yard.toss());
    for (x, y) in [([-6.0, 0.0], 0.0), ([gap, gap + 6.0], rise)] {
        if are_solid {
            solid(&mut level, x, [y - 9.0, y], [-6.0, 6.0]);
        } else {
            floor(&mut level, x, [-6.0, 6.0], y, "grass");
        }
    }
    level
}

fn across(gap: f64, rise: f64) -> [[f64; 3]; 2] {
    [[-3.0, 0.0, 1.0], [gap + 3.0, rise, -2.0]]
}

#[track_caller]
fn assert_jumps(built: &Built, [from, to]: [[f64; 3]; 2], [forth, back]: [bool; 2]) {
    built.assert_way("walk jump", [from, to], forth.then_some("jump"));
    built.assert_way("walk jump", [to, from], back.then_some("jump"));
    built.assert_way("walk", [from, to], None);
}

#[test]
fn a_gap_is_jumped_exactly_if_it_is_within_the_limit() {
    for mut yard in seeds(60).map(Yard::new) {
        let (limit, fits) = (yard.between(0.6, 6.0), yard.toss());
        let gap = if !fits {
            limit + MARGIN
        } else if yard.toss() {
            limit - MARGIN
        } else {
            yard.between(0.45, limit)
        };
        let level = banks(&mut yard, gap, 0.0);
        let built =
            yard.build(&level, yard.settings().max_jump(limit).max_drop(4.0).max_climb(4.0));
        assert_jumps(&built, across(gap, 0.0), [fits; 2]);
        built.assert_way("walk drop climb", across(gap, 0.0), None);

        // Each way, the links run the whole length of the edge.
        let width: f64 = built
            .mesh
            .found_links()
            .map(|link| link.ends(0.0)[0].distance(link.ends(1.0)[0]))
            .sum();
        let expected = if fits { 2.0 * (12.0 - 2.0 * yard.body.radius) } else { 0.0 };
        assert!((width - expected).abs() < 0.3, "seed {}: {width} for {expected}", yard.seed);
    }
}

#[test]
fn a_jump_lands_no_more_than_a_step_higher_or_the_drop_lower() {
    for mut yard in seeds(80).map(Yard::new) {
        let (gap, step, drop) = (yard.between(1.0, 3.0), yard.body.step, yard.between(1.6, 5.0));
        let fall = [step - MARGIN, step + MARGIN, drop - MARGIN, drop + MARGIN]
            [yard.between(0.0, 4.0) as usize];
        let (level, may_drop) = (banks(&mut yard, gap, -fall), yard.toss());
        let settings = yard.settings().max_jump(3.1).max_climb(6.0).max_drop(if may_drop {
            drop
        } else {
            0.0
        });
        let built = yard.build(&level, settings);
        let [from, to] = across(gap, -fall);
        assert_jumps(&built, [from, to], [fall < step || may_drop && fall < drop, fall < step]);
        built.assert_way("walk drop", [from, to], None);
        built.assert_way("walk climb", [to, from], None);
    }
}

/// A jump over a gap with something across it, which `add` puts at some x.
fn with_barrier(
    yard: &mut Yard,
    add: impl FnOnce(&mut Yard, &mut Level, f64),
) -> (Built, [[f64; 3]; 2]) {
    let gap = yard.between(0.6, 3.0);
    let mut level = banks(yard, gap, 0.0);
    let x = [0.0, gap, yard.between(0.05, gap - 0.05), yard.between(-0.5, gap + 0.5)]
        [yard.between(0.0, 4.0) as usize];
    add(yard, &mut level, x);
    (
        yard.build(&level, yard.settings().max_jump(4.0).max_drop(3.0).max_climb(3.0)),
        across(gap, 0.0),
    )
}

#[test]
fn nothing_jumps_through_a_wall_a_fence_a_beam_or_a_wire() {
    for mut yard in seeds(150).map(Yard::new) {
        let Body { radius, height, step } = yard.body;
        let (built, ends) = with_barrier(&mut yard, |yard, level, x| match yard.seed / 5 % 5 {
            0 => wall(level, [x, -7.0], [x, 7.0], 12.0),
            1 => wall(
                level,
                [x, -7.0],
                [x, 7.0],
                step + yard.between(0.25 * height + MARGIN, 0.5 * height),
            ),
            2 => {
                let y = yard.between(0.72 * height, height - MARGIN);
                solid(level, [x, x + 0.1], [y, y + 0.15], [-7.0, 7.0]);
            }
            3 => {
                let y = yard.between(0.72 * height, height - MARGIN);
                level
                    .add_polygon(&[[x, y, -7.0], [x, y, 7.0], [x, y + 0.002, 7.0]], "wire")
                    .unwrap();
            }
            _ => {
                let pitch = yard.between(radius, 2.0 * radius - 2.0 * MARGIN);
                for z in (0..(14.0 / pitch) as u32).map(|post| f64::from(post) * pitch - 7.0) {
                    wall(level, [x, z], [x, z + 0.01], 2.0 * height);
                }
            }
        });
        built.assert_way("walk jump drop climb", ends, None);
    }
}

#[test]
fn a_fence_in_the_gap_that_is_lower_than_a_step_still_trips() {
    for mut yard in seeds(30).map(Yard::new) {
        let (gap, top) = (yard.between(1.0, 3.0), yard.between(0.07, yard.body.step + 0.07));
        let (mut level, x) = (banks(&mut yard, gap, 0.0), yard.between(0.1, gap - 0.1));
        wall(&mut level, [x, -7.0], [x, 7.0], top);
        yard.build(&level, yard.settings().max_jump(4.0)).assert_way(
            "walk jump",
            across(gap, 0.0),
            None,
        );
    }
}

#[test]
fn a_beam_above_the_arc_or_below_the_floors_is_no_obstacle() {
    for mut yard in seeds(40).map(Yard::new) {
        let height = yard.body.height;
        let (built, ends) = with_barrier(&mut yard, |yard, level, x| {
            let heights = if yard.toss() {
                [1.25 * height + MARGIN, 9.0]
            } else {
                [-2.0, -0.1 - yard.body.step]
            };
            solid(level, [x, x + 0.2], heights, [-7.0, 7.0]);
        });
        assert_jumps(&built, ends, [true; 2]);
    }
}

#[test]
fn a_jump_goes_through_an_opening_exactly_if_the_body_fits() {
    for mut yard in seeds(120).map(Yard::new) {
        let (Body { radius, height, .. }, kind, middle) =
            (yard.body, yard.seed / 5 % 3, yard.between(-4.0, 4.0));
        let half =
            if kind == 1 { radius - MARGIN } else { 1.125 * radius + yard.between(MARGIN, 0.5) };
        let top = if kind == 2 { height - MARGIN } else { 1.25 * height + MARGIN };
        let (built, ends) = with_barrier(&mut yard, |_, level, x| {
            solid(level, [x, x + 0.2], [-3.0, 9.0], [-7.0, middle - half]);
            solid(level, [x, x + 0.2], [-3.0, 9.0], [middle + half, 7.0]);
            solid(level, [x, x + 0.2], [top, 9.0], [middle - half, middle + half]);
        });
        assert_jumps(&built, ends, [kind == 0; 2]);
        for end in
            built.mesh.found_links().flat_map(|link| [0.0, 1.0].map(|across| link.ends(across)[0]))
        {
            assert!((built.local(end).z - middle).abs() < half + radius, "seed {}", yard.seed);
        }
    }
}

#[test]
fn every_lane_that_the_body_clears_among_clutter_has_a_link() {
    let mut counts = [0; 2];
    for mut yard in seeds(30).map(Yard::new) {
        let (gap, Body { radius, height, .. }) = (yard.between(2.0, 4.0), yard.body);
        let mut level = banks(&mut yard, gap, 0.0);
        let settings = yard.settings().max_jump(4.1);
        let bare = yard.build(&level, settings.clone());
        let model =
            bare.mesh.found_links().find(|link| bare.local(link.ends(0.5)[0]).x < 0.0).unwrap();
        let arc: Vec<DVec3> = model.arc(0.5).map(|point| bare.local(point).with_z(0.0)).collect();

        let mut clutter = Vec::new();
        for _ in 0..8 {
            let at = DVec3::new(
                yard.between(0.5, gap - 0.5),
                yard.between(-1.0, 1.6 * height),
                yard.between(-6.0, 6.0),
            );
            let corners =
                [(); 3].map(|()| at + DVec3::from([(); 3].map(|()| yard.between(-0.4, 0.4))));
            level.add_polygon(&corners.map(<[f64; 3]>::from), "leaf").unwrap();
            clutter.push(corners);
        }
        let built = yard.build(&level, settings);
        // Seen from above, the manual's margin is the square round the body. It reaches down to the floors.
        let wide = Body {
            radius: radius * std::f64::consts::SQRT_2,
            height: 1.02 * height,
            step: -0.25 * height,
        }
        .grown(MARGIN);
        for z in (-48..48).map(|lane| f64::from(lane) / 10.0) {
            let lane: Vec<DVec3> = arc.iter().map(|point| point.with_z(z)).collect();
            let is_clear = wide.first_touch(&lane, &clutter).is_none();
            let has_link = built.mesh.found_links().any(|link| {
                let [first, last] = [0.0, 1.0].map(|across| built.local(link.ends(across)[0]));
                first.x < 0.0
                    && (first.z.min(last.z) - 0.03..first.z.max(last.z) + 0.03).contains(&z)
            });
            assert!(has_link || !is_clear, "seed {}: no link at {z}", yard.seed);
            counts[usize::from(is_clear)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 300), "{counts:?}");
}

#[test]
fn stones_are_jumped_between_by_their_nearest_points_however_they_are_turned() {
    for mut yard in seeds(120).map(Yard::new) {
        let mut stone = Level::new();
        solid(&mut stone, [-1.5, 1.5], [-5.0, 0.0], [-1.5, 1.5]);
        let (yaw, bearing) =
            (if yard.toss() { 0.0 } else { yard.between(0.0, 6.3) }, yard.between(0.0, 6.3));
        let middle = DVec3::new(f64::cos(bearing), 0.0, f64::sin(bearing)) * yard.between(5.0, 6.5);
        let (mut level, placement) =
            (stone.clone(), DAffine3::from_translation(middle) * DAffine3::from_rotation_y(yaw));
        level.add_level(&stone, placement).unwrap();
        let nearest = |placement: DAffine3| {
            let corners = [[-1.5, -1.5], [-1.5, 1.5], [1.5, -1.5], [1.5, 1.5]]
                .map(|[x, z]| placement.transform_point3([x, 0.0, z].into()));
            corners
                .map(|at| (at.abs() - 1.5).max(DVec3::ZERO).length())
                .into_iter()
                .fold(f64::MAX, f64::min)
        };
        let (gap, fits) = (nearest(placement).min(nearest(placement.inverse())), yard.toss());
        // A lane starts where the agent can stand, which is a radius in from a corner.
        let limit = if fits { gap + 1.5 * yard.body.radius + MARGIN } else { gap - MARGIN };
        assert_jumps(
            &yard.build(&level, yard.settings().max_jump(limit)),
            [[0.0; 3], middle.into()],
            [fits; 2],
        );
    }
}

#[test]
fn there_is_no_link_where_walking_is_as_good() {
    for mut yard in seeds(20).map(Yard::new) {
        // A hall with a pillar, a kerb and a small hole.
        let mut level = Level::new();
        let hole = yard.between(0.1, 0.25);
        for (x, z) in [
            ([-9.0, -hole], [-9.0, 9.0]),
            ([hole, 9.0], [-9.0, 9.0]),
            ([-hole, hole], [-9.0, -hole]),
            ([-hole, hole], [hole, 9.0]),
        ] {
            floor(&mut level, x, z, 0.0, "grass");
        }
        solid(&mut level, [4.0, 4.5], [0.0, 9.0], [4.0, 4.5]);
        solid(&mut level, [-7.0, -4.0], [0.0, 0.9 * yard.body.step], [-7.0, 7.0]);
        let built = yard.build(&level, yard.settings().max_jump(5.0).max_drop(5.0).max_climb(5.0));
        assert_eq!(built.mesh.found_links().count(), 0, "seed {}", yard.seed);
    }
}

#[test]
fn beside_a_bridge_the_links_start_where_they_beat_it() {
    for mut yard in seeds(20).map(Yard::new) {
        let mut level = banks(&mut yard, 2.0, 0.0);
        floor(&mut level, [0.0, 2.0], [3.0, 6.0], 0.0, "grass");
        let built = yard.build(&level, yard.settings().max_jump(2.5));
        built.assert_way("walk jump", [[-3.0, 0.0, -5.0], [5.0, 0.0, -5.0]], Some("jump"));
        built.assert_way("walk jump", [[-3.0, 0.0, 2.5], [5.0, 0.0, 2.5]], Some(""));
        for [from, to] in
            built.mesh.found_links().flat_map(|link| [0.0, 1.0].map(|across| link.ends(across)))
        {
            let walk =
                built.mesh.find_path(&built.mesh.filter(["walk"]).unwrap(), from, to).unwrap();
            let detour = f64::min(2.0, 2.0 * yard.body.height);
            assert!(
                walk.cost() > from.distance(to) + 0.7 * detour,
                "seed {}: {}",
                yard.seed,
                walk.cost()
            );
        }
    }
}

#[test]
fn an_agent_with_no_radius_jumps_too() {
    for mut yard in seeds(10).map(Yard::new) {
        yard.body.radius = 0.0;
        let mut level = banks(&mut yard, 2.0, 0.0);
        solid(&mut level, [-12.0, -6.0], [-9.0, 2.0], [-6.0, 6.0]);
        let built = yard.build(&level, yard.settings().max_jump(2.1).max_drop(2.1));
        built.assert_way("walk jump drop", [[-9.0, 2.0, 0.0], [5.0, 0.0, 0.0]], Some("drop jump"));
    }
}

#[test]
fn an_impossible_limit_is_refused_by_name() {
    let new = NavMeshSettings::new;
    for (settings, name) in [
        (new().max_jump(-1.0), "the jump"),
        (new().max_jump(33.0), "the jump"),
        (new().max_drop(f64::NAN), "the drop"),
        (new().max_climb(f64::INFINITY), "the climb"),
    ] {
        let error = mc_texnav::NavMesh::new(mc_texnav::Rules::built_in(), settings)
            .unwrap_err()
            .to_string();
        assert!(error.contains(name), "{error}");
    }
}
