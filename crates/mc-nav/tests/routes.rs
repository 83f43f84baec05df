//! Profiles, statuses and limits, on ground built to have one right answer.

mod common;

use std::f64::consts::SQRT_2;

use common::{block, plain};
use mc_nav::glam::DVec3;
use mc_nav::mc_chunks::{Brush, Shape, Terrain, World, WorldSettings};
use mc_nav::{FlowField, Heuristic, NavGrid, Path, Profile, Search, SearchSettings, Status};

const WEST: [f64; 3] = [-10.0, 0.5, 0.0];
const EAST: [f64; 3] = [10.0, 0.5, 0.0];

fn route(world: &World, profile: Profile, start: [f64; 3], goal: [f64; 3]) -> Path {
    NavGrid::new(world, profile).unwrap().find_path(start, goal).unwrap()
}

fn with(nav: &NavGrid, start: [f64; 3], goal: [f64; 3], settings: SearchSettings) -> Path {
    nav.find_paths(&[(start, goal)], &settings).unwrap().remove(0)
}

/// A wall along x = 0 from one side of the world to the other.
fn walled() -> World {
    let mut world = plain();
    world.apply(block([-1, 1, -24], [1, 9, 24]).fill(1)).unwrap();
    world
}

#[test]
fn ground_that_the_worlds_top_cuts_off_has_its_own_material() {
    let terrain = Terrain::flat(24.5).natural_materials(1, 0.0, 99.0);
    let settings = WorldSettings::new().bounds([[0, 0, 0], [39, 21, 39]]);
    let mut world = World::with_settings(terrain, settings).unwrap();
    world.load(world.bounds()).unwrap();
    let nav = NavGrid::new(&world, Profile::new()).unwrap();
    assert_eq!(nav.node_count(), 40 * 40);
    assert!(nav.nodes().all(|node| node.material == world.material_id("dirt").unwrap()));
}

#[test]
fn open_ground_gives_the_octile_length_and_smooths_to_a_straight_line() {
    let (nav, goal) = (NavGrid::new(&plain(), Profile::new()).unwrap(), [20.0, 0.5, 11.0]);
    assert_eq!(nav.node_count(), 49 * 49);
    let path = nav.find_path(WEST, goal).unwrap();
    assert!(
        (path.length() - (19.0 + 11.0 * SQRT_2)).abs() < 1e-9
            && (path.cost() - path.length()).abs() < 1e-4
    );
    assert_eq!(path.expanded(), 31);
    assert!(
        with(&nav, WEST, goal, SearchSettings::new().heuristic(Heuristic::Euclidean)).expanded()
            > 100
    );

    let smooth = with(&nav, WEST, goal, SearchSettings::new().smooth(true));
    assert_eq!(smooth.corners().collect::<Vec<_>>(), [WEST, goal].map(DVec3::from));
    assert!((smooth.cost() - 30.0_f64.hypot(11.0)).abs() < 1e-9);
}

#[test]
fn a_doorway_admits_only_those_short_and_narrow_enough() {
    let mut world = walled();
    world.apply(block([-1, 1, -1], [1, 3, 1]).dig()).unwrap();
    let passes = |profile| route(&world, profile, WEST, EAST).is_found();
    assert!(passes(Profile::new().height(3.0).radius(1.9)));
    assert!(!passes(Profile::new().height(3.1)) && !passes(Profile::new().radius(2.0)));
}

#[test]
fn a_step_needs_headroom_all_the_way_and_a_diagonal_needs_both_sides() {
    let mut world = plain();
    world.apply(block([1, 1, 0], [1, 1, 0]).fill(1)).unwrap();
    world.apply(block([0, 1, -1], [0, 5, -1]).fill(1)).unwrap();
    let moves = |world: &World| {
        NavGrid::new(world, Profile::new())
            .unwrap()
            .links([0; 3])
            .map(|edge| edge.to.sample.to_array())
            .collect::<Vec<_>>()
    };
    assert_eq!(moves(&world), [[1, 1, 0], [1, 0, 1], [0, 0, 1], [-1, 0, 1], [-1, 0, 0]]);
    world.apply(block([0, 3, 0], [0, 3, 0]).fill(1)).unwrap();
    assert_eq!(moves(&world), [[0, 0, 1], [-1, 0, 1], [-1, 0, 0]]);
}

#[test]
fn a_drop_is_one_way_and_the_way_back_is_refused_without_a_search() {
    let mut world = plain();
    world.apply(block([1, -3, -24], [24, 0, 24]).dig()).unwrap();
    let (below, jumper) = ([10.0, -3.5, 0.0], || Profile::new().max_drop(4.0));
    assert!((route(&world, jumper(), WEST, below).length() - (19.0 + 17_f64.sqrt())).abs() < 1e-9);
    let back = route(&world, jumper(), below, WEST);
    assert_eq!((back.status(), back.expanded()), (Status::Unreachable, 0));
    assert!(!route(&world, Profile::new().max_drop(3.9), WEST, below).is_found());
    assert!(route(&world, Profile::new().height(4.0).max_step(4.0), below, WEST).is_found());
}

#[test]
fn slopes_and_sizes_are_measured_in_degrees_and_metres() {
    let settings = WorldSettings::new().cell_size(0.25).bounds([[0, -4, 0], [40, 40, 4]]);
    let mut world = World::with_settings(
        |p: DVec3| (p.y - 0.3 - p.x * 30_f64.to_radians().tan()) as f32,
        settings,
    )
    .unwrap();
    world.load(world.bounds()).unwrap();
    let up = |profile| route(&world, profile, [0.0; 3], [10.0, 5.8, 0.0]);
    assert!(
        (up(Profile::new().max_slope(30.5).height(1.8).radius(0.5)).length()
            - 10.0 / 30_f64.to_radians().cos())
        .abs()
            < 0.01
    );
    assert_eq!(up(Profile::new().max_slope(29.5)).status(), Status::NoStart);
    assert_eq!(up(Profile::new().max_step(0.2)).status(), Status::Unreachable);
}

#[test]
fn materials_cost_more_cost_less_or_are_banned() {
    let mut world = plain();
    world.apply(block([-1, 0, -24], [1, 0, 24]).paint(1)).unwrap();
    world.apply(block([-10, 0, 4], [10, 0, 4]).paint(2)).unwrap();
    let cost = |profile| route(&world, profile, WEST, EAST).cost();
    assert!((cost(Profile::new().cost(1, 1.5)) - 21.5).abs() < 1e-9);
    assert!((cost(Profile::new().forbid(1)) - (12.0 + 8.0 * SQRT_2)).abs() < 1e-3);
    assert!((cost(Profile::new().cost(2, 0.125)) - (2.0 * 3.5625 + 2.5)).abs() < 1e-9);
    assert!(!route(&world, Profile::new().forbid(1).forbid(2), WEST, EAST).is_found());
}

#[test]
fn points_snap_to_their_own_floor_of_stacked_tunnels_and_bridges() {
    let mut world = plain();
    for brush in [
        block([-12, -4, 0], [12, -3, 0]).dig(),
        block([-12, -9, 0], [12, -7, 0]).dig(),
        block([-12, 4, 0], [12, 4, 0]).fill(1),
    ] {
        world.apply(brush).unwrap();
    }
    let nav = NavGrid::new(&world, Profile::new()).unwrap();
    for y in [-9.5, -4.5, 0.5, 4.5] {
        let path = nav.find_path([-10.0, y + 0.9, 0.2], [10.0, y + 1.5, 0.0]).unwrap();
        assert!(path.length() == 20.0 && path.points().iter().all(|point| point.y == y));
    }
    assert_eq!(nav.nearest([3.4, 8.0, 0.0], 4.0).unwrap().unwrap().sample.to_array(), [3, 4, 0]);
    assert_eq!(nav.find_path(WEST, [10.0, -4.5, 0.0]).unwrap().status(), Status::Unreachable);
}

#[test]
fn each_reason_for_no_route_has_its_own_status_and_a_partial_route() {
    let mut world = walled();
    let mut nav = NavGrid::new(&world, Profile::new()).unwrap();
    let partial = || SearchSettings::new().partial(true);
    let end = |path: Path| (path.status(), path.samples().last().map(|sample| sample.to_array()));
    assert_eq!(end(with(&nav, WEST, EAST, partial())), (Status::Unreachable, Some([-2, 0, 0])));
    assert_eq!(
        end(with(&nav, WEST, [-20.0, 15.0, 3.0], partial())),
        (Status::NoGoal, Some([-20, 0, 3]))
    );
    assert_eq!(end(with(&nav, [-10.0, 9.0, 0.0], WEST, partial())), (Status::NoStart, None));
    assert_eq!(
        end(with(&nav, WEST, [-20.0, 0.5, 0.0], partial().budget(4))),
        (Status::OutOfBudget, Some([-13, 0, 0]))
    );
    assert_eq!(
        end(with(&nav, WEST, [-20.0, 0.5, 0.0], SearchSettings::new().budget(0))),
        (Status::OutOfBudget, None)
    );

    // With one end of the wall unloaded, there might be a way round it.
    world.unload([[-16, 0, 16], [15, 0, 24]]);
    world.apply(block([18, 1, -3], [22, 9, 3]).fill(1)).unwrap();
    world.apply(block([20, 1, 0], [20, 9, 0]).dig()).unwrap();
    nav.update(&world).unwrap();
    let status = |start, goal| nav.find_path(start, goal).unwrap().status();
    assert_eq!(
        [status(WEST, EAST), status(WEST, [5.0, 0.5, 22.0]), status([5.0, 0.5, 22.0], WEST)],
        [Status::NotLoaded; 3]
    );
    assert_eq!(
        [status(EAST, [20.0, 0.5, 0.0]), status([20.0, 0.5, 0.0], [5.0, 0.5, 22.0])],
        [Status::Unreachable; 2]
    );
}

#[test]
fn a_sliced_search_goes_on_after_a_distant_edit_and_starts_again_after_a_near_one() {
    for (x, restarts) in [(20, false), (-8, true)] {
        let (mut world, mut search, mut path) = (plain(), Search::new(), Path::new());
        let mut nav = NavGrid::new(&world, Profile::new()).unwrap();
        search.start(WEST, EAST, &SearchSettings::new()).unwrap();
        assert!(!search.step(&nav, 10, &mut path).unwrap());
        world.apply(block([x, 1, 0], [x, 5, 0]).fill(1)).unwrap();
        nav.update(&world).unwrap();
        while !search.step(&nav, 3, &mut path).unwrap() {}
        let fresh = nav.find_path(WEST, EAST).unwrap();
        assert_eq!(
            (path.cost(), path.expanded()),
            (fresh.cost(), fresh.expanded() + if restarts { 10 } else { 0 })
        );
    }
}

#[test]
fn landmarks_see_round_a_wall_and_still_find_a_new_door() {
    let mut world = walled();
    world.apply(block([-1, 1, 23], [1, 9, 24]).dig()).unwrap();
    let mut nav = NavGrid::new(&world, Profile::new()).unwrap();
    let blind = nav.find_path(WEST, EAST).unwrap();
    nav.build_landmarks();
    let guided = nav.find_path(WEST, EAST).unwrap();
    assert!(guided.cost() == blind.cost() && guided.expanded() * 5 < blind.expanded());
    world.apply(block([-1, 1, 0], [1, 2, 0]).dig()).unwrap();
    nav.update(&world).unwrap();
    assert_eq!(nav.find_path(WEST, EAST).unwrap().length(), 20.0);
}

#[test]
fn a_batch_gives_each_querys_own_answer_and_a_warm_query_allocates_nothing() {
    let mut world = World::new(Terrain::caves(1));
    world.load_around([0.0; 3], 50.0).unwrap();
    let nav = NavGrid::new(&world, Profile::new().max_drop(3.0)).unwrap();
    let points: Vec<DVec3> = nav.nodes().step_by(400).map(|node| node.point).collect();
    let (queries, settings): (Vec<_>, _) = (
        points.iter().copied().zip(points.iter().copied().rev()).collect(),
        SearchSettings::new().smooth(true),
    );
    let batch = nav.find_paths(&queries, &settings).unwrap();
    assert!(batch.iter().any(Path::is_found) && !batch.iter().all(Path::is_found));

    let (mut search, mut path) = (Search::new(), Path::new());
    let mut run = || {
        for (&(start, goal), expected) in queries.iter().zip(&batch) {
            search.find(&nav, start, goal, &settings, &mut path).unwrap();
            assert!(path == *expected);
        }
    };
    run();
    assert_eq!(allocation_counter::measure(run).count_total, 0);
}

#[test]
fn a_flow_field_stops_at_its_cost_and_refuses_to_answer_when_stale() {
    let mut world = plain();
    let mut nav = NavGrid::new(&world, Profile::new()).unwrap();
    let mut field = FlowField::new(&nav, EAST, 20.0).unwrap();
    assert!(
        field.next(&nav, WEST).unwrap().is_some()
            && field.next(&nav, [-11.0, 0.5, 0.0]).unwrap().is_none()
    );
    world.apply(block([0, 1, 0], [0, 5, 0]).fill(1)).unwrap();
    nav.update(&world).unwrap();
    assert!(field.next(&nav, WEST).unwrap_err().to_string().contains("out of date"));
    field.update(&nav).unwrap();
    assert!(field.next(&nav, WEST).unwrap().is_none());
}

#[test]
fn a_flow_field_is_mended_only_in_an_edit_s_shadow() {
    let mut world = plain();
    let mut nav = NavGrid::new(&world, Profile::new()).unwrap();
    let mut field = FlowField::new(&nav, [-20.0, 0.5, 0.0], f64::INFINITY).unwrap();
    assert_eq!(field.settled(), nav.node_count());
    world.apply(block([18, 0, -2], [19, 6, 2]).fill(0)).unwrap();
    nav.update(&world).unwrap();
    field.update(&nav).unwrap();
    assert!((1..50).contains(&field.settled()), "{}", field.settled());
}

#[test]
fn a_grid_follows_streaming_with_flat_memory_and_can_move_to_another_world() {
    let mut world =
        World::with_settings(Terrain::flat(0.5), WorldSettings::new().chunk_size([16; 3])).unwrap();
    world.set_parallel(false);
    let (viewer, mut nav) =
        (world.add_viewer([0.0; 3], 10.0).unwrap(), NavGrid::new(&world, Profile::new()).unwrap());
    let mut fly = |from: i32, to: i32| {
        for x in (from..to).step_by(16).map(f64::from) {
            world.move_viewer(viewer, [x, 0.0, 0.0], 10.0).unwrap();
            world.stream_all(drop).unwrap();
            nav.update(&world).unwrap();
        }
    };
    fly(0, 20_000);
    assert!(allocation_counter::measure(|| fly(20_000, 60_000)).bytes_current < 20_000);
    assert_eq!(nav.find_path([59_975.0, 0.5, 0.0], [59_990.0, 0.5, 0.0]).unwrap().length(), 15.0);
    nav.update(&plain()).unwrap();
    assert_eq!(nav.node_count(), 49 * 49);
}

#[test]
fn nan_points_and_impossible_profiles_are_named() {
    let world = plain();
    let cases = [
        (Profile::new().height(f64::NAN), "height is NaN"),
        (Profile::new().height(17.0), "height is 17.0, but must be from 0.0 to 16.0"),
        (Profile::new().max_step(3.0), "step (at most its height) is 3.0"),
        (Profile::new().max_drop(-1.0), "drop is -1.0"),
        (Profile::new().radius(9.0), "radius is 9.0"),
        (Profile::new().max_slope(91.0), "slope is 91.0"),
        (Profile::new().cost(1, 0.0), "cost is 0.0"),
        (Profile::new().cost(1, 2000.0), "cost is 2000.0, but must be from 1.0 to 1000.0"),
    ];
    for (profile, expected) in cases {
        let error = NavGrid::new(&world, profile).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
    let nav = NavGrid::new(&world, Profile::new()).unwrap();
    let refusal = |goal: [f64; 3], settings| {
        nav.find_paths(&[(WEST, goal)], &settings).unwrap_err().to_string()
    };
    assert!(refusal([0.0, f64::NAN, 0.0], SearchSettings::new()).contains("the goal is NaN"));
    assert!(refusal(EAST, SearchSettings::new().snap_radius(1e9)).contains("snap radius"));
    assert!(
        refusal(EAST, SearchSettings::new().heuristic(Heuristic::Weighted(0.5)))
            .contains("weight is 0.5")
    );
    assert_eq!(
        with(&nav, WEST, [1e15; 3], SearchSettings::new().partial(true))
            .samples()
            .last()
            .unwrap()
            .to_array(),
        [24, 0, 24]
    );
}

#[test]
fn a_path_is_valid_until_a_dig_breaks_it_and_its_ends_reachable_until_one_is_cut_off() {
    let mut world = World::new(Terrain::flat(0.5));
    world.load_around([0.0; 3], 40.0).unwrap();
    let mut nav = NavGrid::new(&world, Profile::new()).unwrap();
    let (start, goal) = ([-20.0, 0.5, 0.0], [20.0, 0.5, 0.0]);
    let path = nav.find_path(start, goal).unwrap();
    let disc = |radius| Shape::cylinder([20.0, -9.0, 0.0], [20.0, 9.0, 0.0], radius);
    for (shape, expected) in [
        (Shape::sphere([0.0, 0.0, 9.0], 5.0), (true, true)),
        (Shape::sphere([0.0; 3], 5.0), (false, true)),
        (disc(8.0).subtract(disc(4.0)), (false, false)),
    ] {
        world.apply(Brush::new(shape)).unwrap();
        assert!(!nav.is_current(&world));
        nav.update(&world).unwrap();
        assert!(nav.is_current(&world));
        assert_eq!((path.is_valid(&nav), nav.is_reachable(start, goal).unwrap()), expected);
    }
    assert_eq!(nav.find_path(start, [0.0, 9.0, 20.0]).unwrap().status(), Status::NoGoal);
}
