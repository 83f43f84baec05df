//! Ordinary parts of levels, whose verdicts must not depend on where they are placed.

mod common;

use common::*;
use mc_texnav::glam::{DAffine3, DVec3};
use mc_texnav::{Level, NavMesh, NavMeshSettings, Rules};

/// The level at random places, and at round ones, where limits are met exactly; with the transform.
fn placements(level: &Level) -> impl Iterator<Item = (Level, DAffine3)> {
    let mut random = random(5);
    (0..24).map(move |number| {
        let shift = DVec3::new(random(), random(), random()) * 200.0 - 100.0;
        let (shift, turns) = if number % 2 == 0 {
            (shift, random())
        } else {
            ((shift / 10.0).round(), (4.0 * random()).floor() / 4.0)
        };
        let transform = DAffine3::from_translation(shift)
            * DAffine3::from_rotation_y(turns * std::f64::consts::TAU);
        let mut placed = Level::new();
        placed.add_level(level, transform).unwrap();
        (placed, transform)
    })
}

/// Whether there is a route between two points of a level, which must not depend on its placement.
fn is_crossed(level: &Level, settings: &NavMeshSettings, ends: [[f64; 3]; 2]) -> bool {
    let verdicts: Vec<bool> = placements(level)
        .map(|(level, transform)| {
            let mesh = NavMesh::build(&level, Rules::built_in(), settings.clone()).unwrap();
            let [from, to] = ends.map(|end| transform.transform_point3(end.into()));
            walk(&mesh, from, to).is_found()
        })
        .collect();
    assert!(verdicts.iter().all(|&verdict| verdict == verdicts[0]), "{verdicts:?}");
    verdicts[0]
}

#[test]
fn a_door_two_centimetres_wider_than_the_agent_is_passed_wherever_it_is() {
    for (width, thickness) in
        [1.22, 1.19].into_iter().flat_map(|width| [(width, 0.0), (width, 0.3)])
    {
        let mut level = floors(&[([0.0, 20.0], [0.0, 10.0], 0.0, "floor")]);
        for (end, jamb) in [(0.0, 4.0), (10.0, 4.0 + width)] {
            let plan =
                [[10.0, end], [10.0, jamb], [10.0 + thickness, jamb], [10.0 + thickness, end]];
            plan.windows(2).for_each(|pair| wall(&mut level, pair[0], pair[1], 3.0));
        }
        let is_found =
            is_crossed(&level, &NavMeshSettings::new(), [[2.0, 0.0, 2.0], [18.0, 0.0, 2.0]]);
        assert_eq!(is_found, width > 1.2, "{width} wide and {thickness} thick");
    }
}

#[test]
fn a_walkway_over_a_floor_keeps_its_whole_width() {
    for width in [1.22, 1.19] {
        let level = floors(&[
            ([-3.0, 23.0], [-3.0, 13.0], 0.0, "floor"),
            ([0.0, 5.0], [0.0, 10.0], 1.2, "floor"),
            ([5.0, 15.0], [4.0, 4.0 + width], 1.2, "floor"),
            ([15.0, 20.0], [0.0, 10.0], 1.2, "floor"),
        ]);
        let is_found =
            is_crossed(&level, &NavMeshSettings::new(), [[2.0, 1.2, 2.0], [18.0, 1.2, 2.0]]);
        assert_eq!(is_found, width > 1.2);
    }
}

#[test]
fn the_stride_spans_a_gap_even_for_an_agent_with_no_radius() {
    for (gap, radius) in
        [0.27, 0.33].into_iter().flat_map(|gap| [(gap, 0.0), (gap, 0.1), (gap, 0.6)])
    {
        let level = floors(&[
            ([0.0, 5.0], [0.0, 5.0], 0.0, "floor"),
            ([5.0 + gap, 10.0], [0.0, 5.0], 0.0, "floor"),
        ]);
        let settings = NavMeshSettings::new().radius(radius).stride(0.3);
        let is_found = is_crossed(&level, &settings, [[2.0, 0.0, 2.0], [8.0, 0.0, 2.0]]);
        assert_eq!(is_found, gap < 0.3, "a gap of {gap} and a radius of {radius}");
    }
}

fn agents() -> [NavMeshSettings; 3] {
    let new = NavMeshSettings::new;
    [new(), new().radius(0.35).max_step(0.35), new().radius(0.5).height(1.7).max_step(0.5)]
}

#[test]
fn a_ramp_over_a_floor_is_climbed() {
    for (run, thickness) in
        [3.3, 4.0, 5.0, 12.0].into_iter().flat_map(|run| [(run, 0.0), (run, 0.1)])
    {
        let mut level = floors(&[
            ([-4.0, run + 5.0], [-3.0, 7.0], 0.0, "floor"),
            ([run, run + 4.0], [-2.0, 6.0], 3.0, "floor"),
        ]);
        sheared(&mut level, [0.0, run], [-thickness, 0.0], [0.0, 1.45], 3.0 / run);
        for agent in agents() {
            assert!(
                is_crossed(&level, &agent, [[-2.0, 0.0, 1.0], [run + 2.0, 3.0, 1.0]]),
                "{run}, {agent:?}"
            );
        }
    }
}

/// Sixteen open treads from x = 0, with balusters and handrails, and `gap` between them.
fn add_flight(level: &mut Level, base: f64, width: f64, gap: f64) {
    let (rise, run) = (0.175, 0.28);
    for number in (0..16).map(f64::from) {
        let (x, y) = (number * run, base + (number + 1.0) * rise);
        solid(level, [x + gap, x + run], [y - 0.04, y], [0.0, width]);
        for z in [0.0, width - 0.03] {
            solid(level, [x + 0.14, x + 0.17], [y, y + 0.9], [z, z + 0.03]);
        }
    }
    for z in [-0.01, width - 0.04] {
        sheared(level, [0.0, 16.0 * run], [base + 1.0, base + 1.05], [z, z + 0.05], rise / run);
    }
}

#[test]
fn railed_stairs_under_another_flight_are_climbed_if_the_rails_leave_room() {
    for (agent, radius) in agents().into_iter().zip([0.6, 0.35, 0.5]) {
        for (clear, gap) in [(2.25 * radius, 0.04), (2.25 * radius, -0.03), (1.9 * radius, 0.0)] {
            let mut level = floors(&[
                ([-4.0, 10.0], [-3.0, 5.0], 0.0, "floor"),
                ([4.48, 9.0], [-2.0, 4.0], 2.8, "floor"),
            ]);
            [0.0, 2.8].into_iter().for_each(|base| add_flight(&mut level, base, clear + 0.08, gap));
            let is_found = is_crossed(&level, &agent, [[-2.0, 0.0, 0.5], [7.0, 2.8, 1.0]]);
            assert_eq!(is_found, clear > 2.0 * radius, "{clear} wide, {gap}, {agent:?}");
        }
    }
}

#[test]
fn a_path_over_a_low_deck_does_not_dip_between_its_planks() {
    let mut level = floors(&[([-3.0, 11.0], [-3.0, 7.0], 0.0, "floor")]);
    for x in (0..40).map(|plank| 0.2 * f64::from(plank)) {
        solid(&mut level, [x, x + 0.15], [0.26, 0.3], [0.0, 4.0]);
    }
    for (level, transform) in placements(&level) {
        let mesh = build(&level, 0.6);
        // The second is all along one gap.
        for ends in [[[0.5, 0.3, 1.0], [7.5, 0.3, 3.0]], [[2.17, 0.3, 0.5], [2.17, 0.3, 3.5]]] {
            let [from, to] = ends.map(|end| transform.transform_point3(end.into()));
            let path = walk(&mesh, from, to);
            assert!(
                path.is_found() && along(&path).all(|point| (point.y - from.y).abs() < 0.001),
                "{path:?}"
            );
        }
    }
}
