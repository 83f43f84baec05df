//! Why a point is not floor.

use mc_texnav::{Error, Explainer, Reason};

use crate::common::{floor, floors, wall};
use crate::scene::*;

#[test]
fn floor_needs_no_explanation_even_from_chest_height() {
    for scene in scenes(&yard()) {
        assert_eq!((scene.point([5.0, 0.0, 4.0]), scene.point([5.0, 1.2, 4.0])), (None, None));
    }
}

#[test]
fn a_point_near_a_wall_or_a_drop_is_told_how_near() {
    let mut level = yard();
    wall(&mut level, [10.0, 0.0], [10.0, 8.0], 3.0);
    for scene in scenes(&level) {
        let why = assert_reason!(
            scene.point([9.7, 0.0, 4.0]),
            Reason::NearWall { distance, .. } if is_about(*distance, 0.3)
        );
        assert!(why.to_string().ends_with("at least 0.5 m clear; lower its radius."), "{why}");
        assert_reason!(
            scene.point([5.0, 0.0, 0.2]),
            Reason::NearDrop { distance, .. } if is_about(*distance, 0.2)
        );
    }
}

#[test]
fn there_is_no_ground_past_an_edge_or_far_overhead() {
    for scene in scenes(&yard()) {
        for point in [[5.0, 0.0, -0.2], [5.0, 0.0, -300.0], [5.0, 9.0, 4.0]] {
            assert_reason!(scene.point(point), Reason::NoGround);
        }
    }
}

#[test]
fn a_steep_point_is_told_its_slope() {
    let mut level = yard();
    ramp(&mut level, [10.0, 0.0], [13.0, 3.0 * 3.0_f64.sqrt()]);
    for scene in scenes(&level) {
        for point in [[12.0, 3.4, 4.0], [10.5, 0.0, 4.0]] {
            assert_reason!(
                scene.point(point),
                Reason::TooSteep { degrees, .. } if is_about(*degrees, 60.0)
            );
        }
    }
}

#[test]
fn ground_under_a_low_floor_has_no_headroom_and_that_floor_is_floor() {
    let mut level = yard();
    floor(&mut level, [8.0, 12.0], [2.0, 6.0], 1.5, "grass");
    for scene in scenes(&level) {
        assert_reason!(
            scene.point([10.0, 0.0, 4.3]),
            Reason::NoHeadroom { headroom, .. } if is_about(*headroom, 1.5)
        );
        assert_eq!(scene.point([10.0, 1.5, 4.3]), None);
        assert_reason!(scene.point([8.2, 1.5, 4.3]), Reason::NearDrop { .. });
    }
}

#[test]
fn ground_in_a_closed_box_is_in_a_solid_right_up_to_its_side() {
    let mut level = yard();
    solid(&mut level, [8.0, 12.0], [-1.0, 5.0], [2.0, 6.0]);
    for scene in scenes(&level) {
        assert_reason!(scene.point([10.0, 0.0, 4.0]), Reason::InSolid);
        assert_reason!(scene.point([8.2, 0.0, 4.0]), Reason::InSolid);
        assert_reason!(scene.point([7.8, 0.0, 4.0]), Reason::NearWall { .. });
    }
}

#[test]
fn forbidden_ground_is_named() {
    let level =
        floors(&[([0.0, 8.0], [0.0, 8.0], 0.0, "grass"), ([8.0, 20.0], [0.0, 8.0], 0.0, "water")]);
    for scene in scenes(&level) {
        assert_reason!(
            scene.point([15.0, 0.0, 4.0]),
            Reason::ForbiddenGroup { group, .. } if group == "water"
        );
    }
}

#[test]
fn a_bad_point_and_a_foreign_filter_are_errors() {
    let [mesh, other] = [(); 2].map(|()| crate::common::build(&yard(), 0.5));
    let walker = mesh.filter(["walk"]).unwrap();
    assert!(matches!(Explainer::new(&other, &walker), Err(Error::Foreign { .. })));
    let mut explainer = Explainer::new(&mesh, &walker).unwrap();
    assert!(explainer.point([f64::NAN; 3]).is_err());
    assert!(explainer.route([1.0; 3], [1e30; 3]).is_err());
}
