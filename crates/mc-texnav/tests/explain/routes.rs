//! Why two points do not join.

use mc_texnav::{Boundary, Level, OffMeshLink, Place, Reason, Rules};

use crate::common::{floor, floors, wall};
use crate::scene::*;

const WEST: [f64; 3] = [2.0, 0.0, 4.0];
const EAST: [f64; 3] = [18.0, 0.0, 4.0];

fn east_at(y: f64) -> [f64; 3] {
    [18.0, y, 4.0]
}

/// A floor up to x = 9, and another from `x` on at height `y`.
fn two_floors(x: f64, y: f64) -> Level {
    floors(&[([0.0, 9.0], [0.0, 8.0], 0.0, "grass"), ([x, 20.0], [0.0, 8.0], y, "grass")])
}

/// A yard with a thick wall across it, which is open from z = 5 to `5 + width`.
fn doorway(width: f64) -> Level {
    let mut level = yard();
    solid(&mut level, [10.0, 10.4], [0.0, 3.0], [-1.0, 5.0]);
    solid(&mut level, [10.0, 10.4], [0.0, 3.0], [5.0 + width, 9.0]);
    level
}

#[test]
fn ends_that_join_need_no_explanation() {
    scenes(&doorway(1.5)).for_each(|scene| assert_eq!(scene.route(WEST, EAST), None));
}

#[test]
fn an_end_that_is_not_on_usable_ground_is_named() {
    let mut level = yard();
    floor(&mut level, [20.0, 30.0], [0.0, 8.0], 0.0, "water");
    for scene in scenes(&level) {
        let (void, lake) = ([-9.0, 0.0, 4.0], [25.0, 0.0, 4.0]);
        let why = assert_reason!(scene.route(void, EAST), Reason::NoGround);
        assert_eq!(why.place, Place::Start(scene.at(void)));
        let why = assert_reason!(scene.route(WEST, lake), Reason::ForbiddenGroup { .. });
        assert_eq!(why.place, Place::Goal(scene.at(lake)));
    }
}

#[test]
fn a_thin_wall_and_a_thick_one_are_walls() {
    let [mut thin, mut thick] = [yard(), yard()];
    wall(&mut thin, [10.0, 0.0], [10.0, 8.0], 3.0);
    solid(&mut thick, [9.0, 11.0], [0.0, 3.0], [-1.0, 9.0]);
    for scene in scenes(&thin).chain(scenes(&thick)) {
        let [near, far] = scene.ends(&assert_reason!(scene.route(WEST, EAST), Reason::Wall));
        assert!((8.3..9.6).contains(&near.x) && (10.4..11.7).contains(&far.x), "{near} {far}");
    }
}

#[test]
fn a_narrow_door_is_found_and_the_radius_that_is_advised_fits() {
    for scene in scenes(&doorway(0.8)) {
        let why = assert_reason!(
            scene.route(WEST, EAST),
            Reason::TooNarrow { width, .. } if is_about(*width, 0.8)
        );
        assert!(scene.ends(&why).iter().all(|end| (5.0..5.8).contains(&end.z)), "{why}");
        assert!(why.to_string().contains("lower the radius to about 0.3"), "{why}");
    }
    for scene in placed(&doorway(0.8), Rules::built_in(), agent().radius(0.33)) {
        assert_eq!(scene.route(WEST, EAST), None);
    }
}

#[test]
fn a_plank_is_preferred_to_the_gap_that_it_crosses() {
    let mut level = two_floors(12.0, 0.0);
    floor(&mut level, [9.0, 12.0], [2.0, 2.6], 0.0, "grass");
    for scene in scenes(&level) {
        assert_reason!(
            scene.route(WEST, EAST),
            Reason::TooNarrow { width, .. } if is_about(*width, 0.6)
        );
    }
}

#[test]
fn narrow_stairs_are_narrow_and_not_a_step() {
    let mut level = yard();
    solid(&mut level, [10.0, 20.0], [-1.0, 2.4], [0.0, 8.0]);
    for tread in (1..=8).map(f64::from) {
        let x = 7.3 + 0.3 * tread;
        solid(&mut level, [x, x + 0.3], [0.0, 0.3 * tread], [3.0, 3.7]);
    }
    for scene in scenes(&level) {
        assert_reason!(scene.route(WEST, east_at(2.4)), Reason::TooNarrow { .. });
    }
}

#[test]
fn a_low_door_is_preferred_to_the_wall_that_it_is_in() {
    let mut level = doorway(2.0);
    solid(&mut level, [10.0, 10.4], [1.6, 3.0], [5.0, 7.0]);
    for scene in scenes(&level) {
        let why = assert_reason!(scene.route(WEST, EAST), Reason::NoHeadroom { headroom, .. } if is_about(*headroom, 1.6));
        assert!(scene.ends(&why).iter().all(|end| (4.9..7.1).contains(&end.z)), "{why}");
    }
}

#[test]
fn a_step_has_its_height_up_and_down_however_it_is_modelled() {
    for height in [0.6, 1.5, 4.0] {
        let [mut riser, mut block, mut shelf] = [two_floors(9.0, height), yard(), yard()];
        ramp(&mut riser, [9.0, 0.0], [9.0, height]);
        solid(&mut block, [9.0, 20.0], [-1.0, height], [0.0, 8.0]);
        floor(&mut shelf, [9.0, 20.0], [0.0, 8.0], height, "grass");
        for (number, level) in [two_floors(9.0, height), riser, block, shelf].iter().enumerate() {
            println!("model {number}, {height} high");
            for scene in scenes(level) {
                for why in [scene.route(WEST, east_at(height)), scene.route(east_at(height), WEST)]
                {
                    assert_reason!(
                        why,
                        Reason::HighStep { height: found, .. } if is_about(*found, height)
                    );
                }
            }
        }
    }
}

#[test]
fn a_low_wall_is_a_step() {
    let mut level = yard();
    solid(&mut level, [10.0, 10.4], [0.0, 0.7], [-1.0, 9.0]);
    for scene in scenes(&level) {
        assert_reason!(
            scene.route(WEST, EAST),
            Reason::HighStep { height, .. } if is_about(*height, 0.7)
        );
    }
}

#[test]
fn a_gap_has_the_width_between_the_floors_own_edges_at_any_radius() {
    for (width, radius) in [(0.5, 0.5), (3.0, 0.5), (1.0, 0.0)] {
        let level = two_floors(9.0 + width, 0.2);
        for scene in placed(&level, Rules::built_in(), agent().radius(radius)) {
            assert_reason!(
                scene.route(WEST, EAST),
                Reason::Gap { width: found, .. } if is_about(*found, width)
            );
        }
    }
}

#[test]
fn a_steep_bank_has_its_slope_up_and_down() {
    let height = 2.0 * 3.0_f64.sqrt();
    let mut level = two_floors(11.0, height);
    ramp(&mut level, [9.0, 0.0], [11.0, height]);
    for scene in scenes(&level) {
        for why in [scene.route(WEST, east_at(height)), scene.route(east_at(height), WEST)] {
            assert_reason!(why, Reason::TooSteep { degrees, .. } if is_about(*degrees, 60.0));
        }
    }
}

#[test]
fn a_river_is_named_where_it_is_narrowest() {
    let mut level = two_floors(14.0, 0.0);
    floor(&mut level, [9.0, 14.0], [0.0, 8.0], 0.0, "water");
    floor(&mut level, [9.0, 12.0], [2.0, 4.0], 0.1, "grass");
    for scene in scenes(&level) {
        let why = assert_reason!(
            scene.route(WEST, EAST),
            Reason::ForbiddenGroup { group, .. } if group == "water"
        );
        let [near, far] = scene.ends(&why);
        assert!((near.x - 12.0).abs() < 0.3 && (far.x - 14.0).abs() < 0.3, "{near} {far}");
    }
}

#[test]
fn a_forbidden_boundary_is_named_from_the_start_s_side() {
    let level =
        floors(&[([0.0, 9.0], [0.0, 8.0], 0.0, "grass"), ([9.0, 20.0], [0.0, 8.0], 0.0, "mud")]);
    let rules = Rules::built_in().add_boundary(Boundary::between("grass", "mud").forbid());
    for scene in placed(&level, rules, agent()) {
        assert_reason!(
            scene.route(EAST, WEST),
            Reason::ForbiddenBoundary { from, to, .. } if from == "mud" && to == "grass"
        );
    }
}

#[test]
fn a_link_that_goes_the_other_way_or_is_for_others_is_named() {
    for mut scene in scenes(&two_floors(11.0, 0.0)) {
        let link = OffMeshLink::new(scene.at(EAST), scene.at(WEST), "zip");
        let id = scene.mesh.add_off_mesh_link(link.clone().one_way()).unwrap();
        assert_eq!(scene.route(EAST, WEST), None);
        assert_reason!(scene.route(WEST, EAST), Reason::OneWayLink { action, .. } if action == "zip");

        scene.mesh.remove_off_mesh_link(id);
        scene.mesh.add_off_mesh_link(link.methods(["fly"])).unwrap();
        assert_reason!(scene.route(WEST, EAST), Reason::ForbiddenLink { .. });
    }
}

#[test]
fn what_a_link_leads_to_counts_as_reached() {
    let mut level = two_floors(11.0, 0.0);
    floor(&mut level, [21.0, 30.0], [0.0, 8.0], 0.0, "grass");
    for mut scene in scenes(&level) {
        let link = OffMeshLink::new(scene.at(WEST), scene.at(EAST), "zip").one_way();
        scene.mesh.add_off_mesh_link(link).unwrap();
        assert_reason!(
            scene.route(WEST, [25.0, 0.0, 4.0]),
            Reason::Gap { width, .. } if is_about(*width, 1.0)
        );
    }
}

#[test]
fn a_ramp_that_is_too_steep_is_preferred_to_the_side_of_its_platform() {
    let mut level = yard();
    solid(&mut level, [10.0, 20.0], [-1.0, 2.5], [0.0, 8.0]);
    crate::common::sheared(&mut level, [8.0, 10.0], [-10.1, -10.0], [3.0, 5.0], 1.25);
    for scene in scenes(&level) {
        assert_reason!(scene.route(WEST, east_at(2.5)), Reason::TooSteep { degrees, .. } if is_about(*degrees, 51.34));
    }
}

#[test]
fn a_wire_fence_is_not_a_narrow_way() {
    let mut level = yard();
    for y in [0.4, 0.8, 1.2] {
        solid(&mut level, [10.0, 10.004], [y, y + 0.004], [-1.0, 9.0]);
    }
    for scene in scenes(&level) {
        assert_reason!(
            scene.route(WEST, EAST),
            Reason::Wall | Reason::HighStep { .. } | Reason::NoHeadroom { .. }
        );
    }
}
