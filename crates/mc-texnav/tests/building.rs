//! Slope, step, headroom and radius, on levels whose answers can be worked out by hand.

mod common;

use common::*;
use mc_texnav::glam::{DAffine3, DVec3};
use mc_texnav::{Error, Level, NavMesh, NavMeshSettings, Rules, Status, TileKey};

#[test]
fn the_radius_erodes_from_drops_and_not_from_borders_or_tile_cuts() {
    let level = floors(&[
        ([0.0, 7.0], [0.0, 20.0], 0.0, "road"),
        ([7.0, 20.0], [0.0, 9.0], 0.0, "mud"),
        ([7.0, 20.0], [9.0, 20.0], 0.0, "mud"),
    ]);
    for (decomposer, tile_size) in
        DECOMPOSERS.into_iter().flat_map(|decomposer| [(decomposer, 64.0), (decomposer, 5.0)])
    {
        let mesh = NavMesh::build(
            &level,
            Rules::built_in(),
            NavMeshSettings::new().radius(1.0).tile_size(tile_size).decomposer(decomposer),
        )
        .unwrap();
        let road: f64 = mesh
            .regions()
            .filter(|region| region.group().name() == "road")
            .map(|region| region.area())
            .sum();
        assert_eq!((road, area(&mesh)), (6.0 * 18.0, 18.0 * 18.0));
        assert_eq!(
            route(&mesh, "walk", [12.0, 0.0, 2.0], [18.0, 0.0, 17.0], Default::default())
                .points()
                .len(),
            2
        );
    }
    assert_eq!(build(&level, 1.0).regions().count(), 2);
}

#[test]
fn steps_are_climbed_up_to_the_limit() {
    for (rise, status) in [(0.9, Status::Found), (0.92, Status::Unreachable)] {
        let mesh = build(
            &floors(&[
                ([0.0, 5.0], [0.0, 5.0], 0.0, "floor"),
                ([5.0, 10.0], [0.0, 5.0], rise, "floor"),
            ]),
            0.5,
        );
        assert_eq!(walk(&mesh, [2.0, 0.0, 2.0], [8.0, rise, 2.0]).status(), status);

        assert_eq!(area(&mesh), if status == Status::Found { 36.0 } else { 32.0 });
    }
}

#[test]
fn slopes_are_walked_up_to_the_limit() {
    for (degrees, is_walkable) in [(44.9_f64, true), (45.1, false)] {
        let (mut level, top) = (Level::new(), 10.0 * degrees.to_radians().tan());
        level
            .add_polygon(
                &[[0.0, 0.0, 0.0], [0.0, 0.0, 10.0], [10.0, top, 10.0], [10.0, top, 0.0]],
                "ramp",
            )
            .unwrap();
        match NavMesh::build(&level, Rules::built_in(), NavMeshSettings::new()) {
            Ok(mesh) => assert!(
                is_walkable
                    && (mesh.height([5.0, 5.0, 5.0]).unwrap().unwrap() - top / 2.0).abs() < 1e-9
            ),
            Err(error) => {
                assert!(!is_walkable && matches!(error, Error::NothingWalkable { floors: 0, .. }))
            }
        }
    }
}

#[test]
fn a_low_beam_blocks_the_way() {
    for (height, is_found) in [(2.0, true), (1.98, false)] {
        let mesh = build(
            &floors(&[
                ([0.0, 20.0], [0.0, 4.0], 0.0, "floor"),
                ([9.0, 10.0], [-1.0, 5.0], height, "beam"),
            ]),
            0.6,
        );
        assert_eq!(walk(&mesh, [2.0, 0.0, 2.0], [18.0, 0.0, 2.0]).is_found(), is_found);
    }
}

#[test]
fn a_door_must_be_as_wide_as_the_agent() {
    for (width, is_found) in [(1.35, true), (1.19, false)] {
        let mut level = floors(&[([0.0, 20.0], [0.0, 10.0], 0.0, "floor")]);
        wall(&mut level, [10.0, 0.0], [10.0, 4.0], 3.0);
        wall(&mut level, [10.0, 4.0 + width], [10.0, 10.0], 3.0);
        assert_eq!(
            walk(&build(&level, 0.6), [2.0, 0.0, 2.0], [18.0, 0.0, 2.0]).is_found(),
            is_found
        );
    }
}

#[test]
fn stairs_join_two_floors_and_the_path_keeps_to_them() {
    let mut level = floors(&[
        ([0.0, 20.0], [0.0, 10.0], 0.0, "floor"),
        ([0.0, 14.0], [5.0, 10.0], 4.0, "floor"),
        ([14.0, 20.0], [0.0, 10.0], 4.0, "floor"),
    ]);
    for stair in (1..=16).map(f64::from) {
        floor(&mut level, [5.5 + stair / 2.0, 6.0 + stair / 2.0], [0.0, 3.0], stair / 4.0, "stair");
    }
    let mesh = build(&level, 0.4);
    assert_eq!([0.5, 3.5].map(|y| mesh.height([3.0, y, 8.0]).unwrap()), [Some(0.0), Some(4.0)]);
    let path = walk(&mesh, [3.0, 0.0, 8.0], [3.0, 4.0, 8.0]);
    assert!(path.is_found() && path.plan_length() > 25.0);
    for point in along(&path) {
        assert!(
            under(&level, [point.x, point.z].into(), 0.01).any(|(y, _)| (y - point.y).abs() < 0.8),
            "{point}"
        );
    }
}

#[test]
fn cracks_doubled_faces_and_faces_with_no_area_change_nothing() {
    let mut level = floors(&[
        ([0.0, 4.999], [0.0, 10.0], 0.0, "floor"),
        ([5.0, 10.0], [0.0, 3.0], 0.0, "floor"),
        ([5.0, 10.0], [3.0, 10.0], 0.0005, "floor"),
        ([2.0, 8.0], [1.0, 2.0], 0.0, "floor"),
    ]);
    level.add_level(&level.clone(), DAffine3::IDENTITY).unwrap();
    level
        .add_mesh(
            &[[1.0, 0.0, 1.0], [2.0, 0.0, 2.0], [3.0, 0.0, 3.0]],
            &[0, 1, 2, 0, 0, 0],
            "floor",
        )
        .unwrap();
    let mesh = build(&level, 0.5);
    assert!(mesh.regions().count() == 1 && (area(&mesh) - 81.0).abs() < 0.01);
}

#[test]
fn floors_that_touch_at_a_point_are_not_joined() {
    // Both wedges have their tip on the long south edge, which the lattice cannot follow exactly.
    let (mut level, tip) = (Level::new(), [3.1, 0.0, 0.31]);
    level.add_polygon(&[[0.0, 0.0, 0.0], [0.0, 0.0, 5.0], tip], "floor").unwrap();
    level.add_polygon(&[tip, [7.0, 0.0, 5.0], [7.0, 0.0, 0.7]], "floor").unwrap();
    level
        .add_polygon(
            &[
                [0.0, 0.0, 5.0],
                [0.0, 0.0, 6.0],
                [7.0, 0.0, 6.0],
                [7.0, 0.0, 5.0],
                [6.0, 0.0, 3.5],
                [6.0, 0.0, 5.0],
            ],
            "floor",
        )
        .unwrap();
    level.add_polygon(&[[0.0, 0.0, 5.0], [1.0, 0.0, 5.0], [0.0, 0.0, 3.0]], "floor").unwrap();
    assert!(walk(&build(&level, 0.0), [0.5, 0.0, 1.0], [6.5, 0.0, 1.0]).plan_length() > 12.0);
}

#[test]
fn a_level_far_from_the_origin_or_mirrored_is_the_same() {
    let (level, far) =
        (floors(&[([0.0, 10.0], [0.0, 10.0], 0.0, "floor")]), DVec3::new(1e8, -1e6, -1e8));
    for transform in
        [DAffine3::from_translation(far), DAffine3::from_scale(DVec3::new(-1.0, 1.0, 1.0))]
    {
        let mut moved = Level::new();
        moved.add_level(&level, transform).unwrap();
        let (mesh, [from, to]) = (
            build(&moved, 0.5),
            [[1.0, 0.0, 1.0], [7.0, 0.0, 9.0]].map(|at| transform.transform_point3(at.into())),
        );
        assert!(
            (area(&mesh) - 81.0).abs() < 1e-6
                && (walk(&mesh, from, to).plan_length() - 10.0).abs() < 1e-6
        );
    }
}

#[test]
fn a_removed_tile_cuts_the_route_and_a_foreign_one_is_refused() {
    let (level, settings) = (
        floors(&[([0.0, 30.0], [0.0, 8.0], 0.0, "floor")]),
        NavMeshSettings::new().tile_size(10.0),
    );
    let [mut mesh, other] =
        [0; 2].map(|_| NavMesh::build(&level, Rules::built_in(), settings.clone()).unwrap());
    let (key, filter) = (TileKey::new([1, 0]), mesh.filter(["walk"]).unwrap());
    let is_joined =
        |mesh: &NavMesh| mesh.is_reachable(&filter, [2.0, 0.0, 4.0], [28.0, 0.0, 4.0]).unwrap();
    assert!(is_joined(&mesh));
    mesh.remove_tile(key);
    assert!(matches!(
        mesh.insert_tiles([other.tile_builder().build(key, &level).unwrap()]),
        Err(Error::Foreign { .. })
    ));
    assert!(!is_joined(&mesh));
    mesh.insert_tiles([mesh.tile_builder().build(key, &level).unwrap()]).unwrap();
    assert!(is_joined(&mesh));
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let mut level = Level::new();
    let nan = level
        .add_mesh(&[[0.0; 3], [f32::NAN; 3], [1.0; 3]], &[0, 1, 2], "a")
        .unwrap_err()
        .to_string();
    let index = level.add_mesh(&[[0.0; 3]; 3], &[0, 1, 7], "a").unwrap_err().to_string();
    assert!(nan.contains("vertex 1") && index.contains('7'), "{nan}; {index}");
    assert_eq!(level, Level::new());
    let huge = floors(&[([0.0, 1e8], [0.0, 1e8], 0.0, "floor")]);
    assert!(matches!(
        NavMesh::build(&huge, Rules::built_in(), NavMeshSettings::new()),
        Err(Error::TooLarge { .. })
    ));
    for settings in [
        NavMeshSettings::new().radius(-1.0),
        NavMeshSettings::new().height(f64::NAN),
        NavMeshSettings::new().max_step(5.0),
    ] {
        assert!(matches!(NavMesh::new(Rules::built_in(), settings), Err(Error::Setting { .. })));
    }
}

#[test]
fn a_build_on_the_calling_thread_gives_the_same_regions() {
    let level =
        floors(&[([0.0, 30.0], [0.0, 9.0], 0.0, "road"), ([30.0, 50.0], [2.0, 40.0], 0.2, "mud")]);
    let [pooled, alone] = [true, false].map(|parallel| {
        let settings = NavMeshSettings::new().tile_size(8.0).parallel(parallel);
        let mesh = NavMesh::build(&level, Rules::built_in(), settings).unwrap();
        mesh.regions().flat_map(|region| region.vertices()).collect::<Vec<_>>()
    });
    assert!(pooled.len() > 40 && pooled == alone);
}
