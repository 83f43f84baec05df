//! Explanations on a world.

use mc_texnav::{Explainer, Place, Reason};

use crate::worlds::*;

const WEST: [f64; 3] = [-20.0, 0.5, 0.0];
const EAST: [f64; 3] = [20.0, 0.5, 0.0];

#[test]
fn bare_terrain_does_not_know_what_a_marked_copy_does() {
    let mut world = plain();
    let mut live = follow(&world);
    let walker = live.navmesh().filter(["walk"]).unwrap();
    world.apply(block([-3.2, -8.0, -30.0], [3.2, 4.0, 30.0]).dig()).unwrap();

    let marked = live.marked_navmesh(&world).unwrap();
    let mut explainer = Explainer::new(&marked, &walker).unwrap();
    assert_reason!(
        explainer.route(WEST, EAST).unwrap(),
        Reason::TooSteep { .. } | Reason::Gap { .. }
    );
    assert_reason!(explainer.point([0.0, 0.5, 0.0]).unwrap(), Reason::NoGround);

    let mut explainer = Explainer::new(live.navmesh(), &walker).unwrap();
    assert_reason!(explainer.route(WEST, EAST).unwrap(), Reason::Unknown);
    assert_reason!(explainer.point([0.0, 0.5, 0.0]).unwrap(), Reason::Unknown);
}

#[test]
fn bare_terrain_names_a_forbidden_group() {
    let mut world = plain();
    world.apply(block([-3.0, -4.0, -30.0], [3.0, 4.0, 30.0]).paint(WATER)).unwrap();
    let live = follow(&world);
    let walker = live.navmesh().filter(["walk"]).unwrap();
    assert_reason!(
        Explainer::new(live.navmesh(), &walker).unwrap().route(WEST, EAST).unwrap(),
        Reason::ForbiddenGroup { group, .. } if group == "water"
    );
}

#[test]
fn what_is_not_loaded_is_not_taken_for_a_gap() {
    let mut world = plain();
    world.unload([[0, -16, -20], [7, 15, 20]]);
    let mut live = follow(&world);
    let walker = live.navmesh().filter(["walk"]).unwrap();
    for mesh in [&live.marked_navmesh(&world).unwrap(), live.navmesh()] {
        let (mut explainer, hole) = (Explainer::new(mesh, &walker).unwrap(), [4.0, 0.5, 0.0]);
        assert_reason!(explainer.point(hole).unwrap(), Reason::NotLoaded);
        assert_reason!(explainer.route(WEST, EAST).unwrap(), Reason::NotLoaded);
        let why = assert_reason!(explainer.route(WEST, hole).unwrap(), Reason::NotLoaded);
        assert_eq!(why.place, Place::Goal(hole.into()));
    }
}
