//! Levels and obstacles on the terrain.

use super::*;

#[test]
fn a_bridge_and_a_house_can_be_added_and_taken_away() {
    let mut world = plain();
    world.apply(block([-3.0, -9.0, -30.0], [3.0, 3.0, 30.0]).dig()).unwrap();
    let (mut live, mut bridge, mut house) = (follow(&world), Level::new(), Level::new());
    let bare = contents(live.navmesh());
    floor(&mut bridge, [-6.1, 6.1], [-1.2, 3.2], 0.9, "bridge");
    floor(&mut bridge, [20.0, 28.0], [8.0, 16.0], -5.0, "cellar");
    // Round the goal, with a door 1.9 m wide in the south side.
    let corners = [[29.3, 4.1], [26.1, 4.1], [26.1, -3.1], [34.1, -3.1], [34.1, 4.1], [31.2, 4.1]];
    corners.windows(2).for_each(|pair| wall(&mut house, pair[0], pair[1], 3.0));
    let ids = [&bridge, &house].map(|level| live.add_level(level).unwrap());
    assert!(!live.is_current(&world));
    settle(&mut live, &world);

    let path = walk(live.navmesh(), WEST, EAST);
    assert!(path.is_found() && along(&path).any(|point| (point.z - 4.7).abs() < 0.001), "{path:?}");
    assert!(
        along(&path).filter(|point| point.x.abs() < 5.5).all(|point| (point.y - 0.9).abs() < 0.05)
    );
    let walls = corners.windows(2).map(|pair| [pair[0], pair[1]].map(DVec2::from));
    assert!(
        along(&path)
            .all(|point| walls.clone().all(|wall| common::distance(point.xz(), wall) > 0.599))
    );
    assert_eq!(
        live.navmesh().height([24.0, -5.0, 12.0]).unwrap(),
        Some(0.5),
        "a buried floor is no floor"
    );
    assert!(live.navmesh().height([0.0, -9.0, 1.0]).unwrap().unwrap() < -8.9);

    assert!(ids.into_iter().all(|id| live.remove_prop(id)) && !live.remove_prop(ids[0]));
    live.update(&world).unwrap();
    assert!(contents(live.navmesh()) == bare);
}

#[test]
fn stairs_lead_to_a_floor_above_the_world() {
    let world = world_of(
        Terrain::flat(0.5),
        WorldSettings::new().chunk_size([8; 3]),
        [[-20, -4, -20], [20, 3, 20]],
    );
    let (mut live, mut level) = (
        LiveNavMesh::new(
            &world,
            Rules::built_in(),
            NavMeshSettings::new().radius(0.3).max_step(0.3),
        )
        .unwrap(),
        Level::new(),
    );
    for stair in (0..30).map(f64::from) {
        let (x, y) = (-9.0 + 0.3 * stair, 0.7 + 0.2 * stair);
        floor(&mut level, [x, x + 0.3], [-1.0, 1.0], y, "stair");
        level
            .add_polygon(
                &[[x, y - 0.2, -1.0], [x, y - 0.2, 1.0], [x, y, 1.0], [x, y, -1.0]],
                "stair",
            )
            .unwrap();
    }
    floor(&mut level, [0.0, 8.0], [-4.0, 4.0], 6.5, "roof");
    live.add_level(&level).unwrap();
    live.update(&world).unwrap();
    let path = walk(live.navmesh(), [5.0, 0.5, 0.0], [5.0, 6.5, 0.0]);
    assert!(path.is_found() && (28.0..32.0).contains(&path.plan_length()), "{path:?}");
}

#[test]
fn paths_keep_the_radius_from_obstacles_on_their_own_floor() {
    let world = plain();
    let mut live = follow(&world);
    live.add_obstacle(&Obstacle::cuboid([-15.0, 6.0, 1.0], [2.0, 1.0, 30.0])).unwrap();
    let pillar = live.add_obstacle(&Obstacle::cylinder([0.0, 0.5, 0.7], 3.0, 0.3)).unwrap();
    live.update(&world).unwrap();
    let gap = along(&walk(live.navmesh(), WEST, EAST))
        .map(|point| point.xz().distance(DVec2::new(0.0, 0.7)))
        .fold(f64::MAX, f64::min);
    assert!((3.6..4.4).contains(&gap), "{gap}");
    let fence =
        live.add_obstacle(&Obstacle::cuboid([15.0, 1.0, 0.0], [40.0, 1.0, 0.01]).yaw(1.3)).unwrap();
    live.update(&world).unwrap();
    assert_eq!(status(&live, "walk"), Status::Unreachable);
    assert!(live.remove_prop(fence) && live.remove_prop(pillar));
    live.update(&world).unwrap();
    assert_eq!(walk(live.navmesh(), WEST, EAST).plan_length(), 60.0);
    assert!(matches!(
        live.add_obstacle(&Obstacle::cylinder([0.0; 3], f64::NAN, 1.0)),
        Err(Error::Setting { .. })
    ));
    assert!(matches!(
        live.add_obstacle(&Obstacle::cylinder([0.0; 3], 1e6, 1.0)),
        Err(Error::TooLarge { .. })
    ));
}
