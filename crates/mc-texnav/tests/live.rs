//! A navmesh that follows a world.

mod common;
mod worlds;

use std::time::Duration;

use common::{along, area, floor, random, route, walk, wall};
use mc_texnav::glam::{DQuat, DVec2, DVec3, Vec3Swizzles};
use mc_texnav::mc_chunks::{Brush, Shape, Terrain, World, WorldSettings};
use mc_texnav::{
    Decomposer, Error, Level, LiveNavMesh, NavMeshSettings, Obstacle, Rules, SearchSettings, Status,
};
use worlds::*;

const WEST: [f64; 3] = [-30.0, 0.5, 1.0];
const EAST: [f64; 3] = [30.0, 0.5, 1.0];

fn status(live: &LiveNavMesh, method: &str) -> Status {
    route(live.mesh(), method, WEST, EAST, SearchSettings::new()).status()
}

fn edit(world: &mut World, live: &mut LiveNavMesh, brush: Brush) {
    world.apply(brush).unwrap();
    live.update(world).unwrap();
}

#[test]
fn open_ground_gives_a_straight_path_and_a_region_a_tile_anywhere_and_at_any_cell_size() {
    for (center, cell) in [(0, 1.0), (-10_000_000, 1.0), (1_000, 0.3), (7, 2.5)] {
        let bounds = [[center - 70, -8, center - 70], [center + 70, 12, center + 70]];
        let live =
            follow(&world_of(Terrain::flat(0.5), WorldSettings::new().cell_size(cell), bounds));
        let [from, to] = [[-61.3, -50.2], [58.0, 33.9]]
            .map(|[x, z]| DVec3::new(f64::from(center) + x, 0.5, f64::from(center) + z) * cell);
        let path = walk(live.mesh(), from, to);
        assert!(
            path.is_found()
                && (path.length() - from.distance(to)).abs() < 1e-6
                && path.points().len() == 2,
            "{path:?}"
        );
        assert!(live.mesh().regions().count() <= live.mesh().tiles().count() + 4);
    }
}

#[test]
fn a_road_opens_a_route_for_cars_a_trench_closes_it_and_a_bridge_opens_it_again() {
    let mut world = plain();
    let mut live = follow(&world);
    assert_eq!(
        [status(&live, "walk"), status(&live, "drive")],
        [Status::Found, Status::Unreachable]
    );
    edit(&mut world, &mut live, block([-35.0, -2.0, -2.5], [35.0, 2.0, 4.5]).paint(ROAD));
    assert_eq!(route(live.mesh(), "drive", WEST, EAST, SearchSettings::new()).length(), 60.0);
    edit(&mut world, &mut live, block([-3.0, -9.0, -30.0], [3.0, 3.0, 30.0]).dig());
    assert_eq!([status(&live, "walk"), status(&live, "drive")], [Status::Unreachable; 2]);
    edit(&mut world, &mut live, block([-5.0, -1.5, -2.5], [5.0, 0.5, 4.5]).fill(ROAD));
    assert_eq!([status(&live, "walk"), status(&live, "drive")], [Status::Found; 2]);
    // The trench's floor goes on under the bridge.
    assert!(
        (walk(live.mesh(), [0.0, -9.0, -15.0], [0.0, -9.0, 15.0]).length() - 30.0).abs() < 1e-6
    );
}

#[test]
fn a_tunnel_opens_a_route_only_if_it_is_high_and_wide_enough_wherever_chunks_and_tiles_end() {
    // Tiles meet at z = 0, and chunks also at y = 0 and y = 8.
    for level in [-1.5, 0.5, 6.5] {
        for (half_width, height, is_open) in
            [(1.4, 2.3, true), (1.4, 1.7, false), (0.55, 4.0, false)]
        {
            let mut world = world_of(
                Terrain::flat(level as f32),
                WorldSettings::new().chunk_size([8; 3]),
                [[-40, -8, -8], [40, 23, 8]],
            );
            world
                .apply(block([-9.0, level - 2.0, -20.0], [9.0, level + 9.0, 20.0]).fill(GRASS))
                .unwrap();
            let mut live = follow(&world);
            let bore =
                Shape::cuboid([0.0, level + height / 2.0, 0.0], [12.0, height / 2.0, half_width]);
            edit(&mut world, &mut live, Brush::new(bore).dig());
            let path = walk(live.mesh(), [-30.0, level, 5.0], [30.0, level, 5.0]);
            assert_eq!(path.is_found(), is_open, "{level} {half_width} {height}");
            assert!(
                along(&path).all(|point| point.x.abs() > 8.0 || point.z.abs() <= half_width - 0.6)
            );
            assert!(
                live.mesh().height([0.0, 30.0, 0.3]).unwrap().is_some_and(|roof| (roof
                    - level
                    - 9.0)
                    .abs()
                    < 0.01)
            );
        }
    }
}

#[test]
fn slopes_are_walkable_up_to_the_limit_and_ledges_up_to_the_step() {
    for (degrees, is_walkable) in [(43.0_f64, true), (47.0, false)] {
        let mut world = plain();
        let normal =
            DQuat::from_rotation_y(0.4) * DQuat::from_rotation_z(degrees.to_radians()) * DVec3::Y;
        world.apply(Brush::sphere([0.0; 3], 100.0).flatten([0.0; 3], normal)).unwrap();
        assert_eq!(
            follow(&world).mesh().nearest(None, [0.0; 3], 3.0).unwrap().is_some(),
            is_walkable
        );
    }
    for (rise, is_step) in [(0.7, true), (1.9, false)] {
        let mut world = plain();
        world.apply(block([0.2, -3.0, -30.0], [50.0, 0.5 + rise, 30.0]).fill(GRASS)).unwrap();
        assert_eq!(status(&follow(&world), "walk") == Status::Found, is_step);
    }
}

#[test]
fn an_edit_leaves_distant_regions_and_paths_valid() {
    let mut world = plain();
    let mut live = follow(&world);
    let (near, far) = (
        walk(live.mesh(), [2.0, 0.5, 2.0], [11.0, 0.5, 11.0]),
        walk(live.mesh(), WEST, [30.0, 0.5, -15.0]),
    );
    let before: Vec<_> = live.mesh().regions().map(|region| (region.id(), region.tile())).collect();
    edit(&mut world, &mut live, Brush::sphere([4.0, -9.0, 4.0], 0.4).dig());
    assert!(near.is_valid(live.mesh()), "nothing changed on the surface");
    edit(&mut world, &mut live, Brush::sphere([4.0, 0.0, 4.0], 1.5).dig());
    assert!(!near.is_valid(live.mesh()) && far.is_valid(live.mesh()));
    assert!(before.iter().all(
        |(id, tile)| live.mesh().region(*id).is_none() == (tile.coords().to_array() == [0, 0])
    ));
}

#[test]
fn after_any_history_it_equals_a_rebuild() {
    for seed in 0..8 {
        let size = [[8; 3], [32; 3], [12, 5, 20], [16; 3]][seed as usize % 4];
        let (mut world, mut random) =
            (rough(seed, WorldSettings::new().chunk_size(size)), random(seed.into()));
        world.set_parallel(seed % 3 != 0);
        let mut live = follow(&world);
        let kept = ["walk", "drive"].map(|method| (method, live.mesh().filter([method]).unwrap()));
        for round in 0..40 {
            let corner = [0; 3].map(|_| (random() * 48.0) as i32 - 30);
            let part = [corner, corner.map(|c| c + 12)];
            match (random() * 10.0) as u8 {
                0 => drop(world.undo().unwrap()),
                1 => world.unload(part),
                2 => world.load(world.bounds()).unwrap(),
                _ => drop(world.apply(stroke(&world, &mut random)).unwrap()),
            }
            match (random() * 3.0) as u8 {
                0 => live.update(&world).unwrap(),
                1 => live.poll(&world, Duration::ZERO).unwrap(),
                _ => settle(&mut live, &world),
            }
            // A filter that has been mended after every change agrees with a new one.
            let points = points(live.mesh(), 12, &mut random);
            for (method, filter) in &kept {
                let fresh = live.mesh().filter([method]).unwrap();
                for pair in points.windows(2) {
                    let [old, new] = [filter, &fresh]
                        .map(|filter| live.mesh().is_reachable(filter, pair[0], pair[1]).unwrap());
                    assert_eq!(old, new, "seed {seed}, round {round}");
                }
            }
            if round % 10 == 9 {
                settle(&mut live, &world);
                assert!(
                    contents(live.mesh()) == contents(follow(&world).mesh()),
                    "seed {seed}, round {round}"
                );
            }
        }
    }
}

#[test]
fn regions_and_paths_lie_on_the_meshed_surface_with_headroom_clear_of_walls_and_on_their_groups() {
    for seed in 0..9 {
        let (cell, decomposer) = (
            [1.0, 1.0, 0.5][seed as usize / 3],
            [Decomposer::HertelMehlhorn, Decomposer::Delaunay, Decomposer::Growth]
                [seed as usize % 3],
        );
        let (mut world, mut random) =
            (rough(seed, WorldSettings::new().cell_size(cell)), random(seed.into()));
        (0..30).for_each(|_| drop(world.apply(stroke(&world, &mut random)).unwrap()));
        let live = LiveNavMesh::new(
            &world,
            Rules::built_in(),
            NavMeshSettings::new().decomposer(decomposer),
        )
        .unwrap();
        let (mesh, points) = (live.mesh(), points(live.mesh(), 1500, &mut random));
        assert!(area(mesh) > 500.0 * cell * cell, "{}", area(mesh));
        let around = |radius: f64| {
            (0..16).map(move |turn| {
                (DVec2::from_angle(f64::from(turn) * std::f64::consts::FRAC_PI_8) * radius)
                    .extend(0.0)
                    .xzy()
            })
        };
        let is_near = |point: DVec3, material: u8| {
            let mut near = around(0.9 * cell).chain(around(0.45 * cell)).chain([DVec3::ZERO]);
            near.any(|offset| {
                world
                    .ground_below(point + offset + DVec3::Y * 1.5, 3.0)
                    .unwrap()
                    .is_some_and(|hit| hit.material == material)
            })
        };
        for &point in &points {
            assert_stands(&world, point, 1e-3);
            let group = mesh
                .region(mesh.nearest(None, point, 0.1).unwrap().unwrap().region)
                .unwrap()
                .group()
                .name();
            assert!(
                is_near(
                    point,
                    ["grass", "road", "water"].iter().position(|name| *name == group).unwrap()
                        as u8
                ),
                "{point} is not on {group}"
            );
            for offset in around(1.0) {
                let wall = world.raycast(point + DVec3::Y * 1.5, offset, 0.6 - cell / 4.0).unwrap();
                assert!(wall.is_none(), "seed {seed}: {point} is beside {wall:?}");
            }
        }
        let paths: Vec<_> =
            points[..40].windows(2).map(|pair| walk(mesh, pair[0], pair[1])).collect();
        assert!(paths.iter().filter(|path| path.is_found()).count() > 5);
        let is_a_step =
            |pair: &&[DVec3]| (pair[0].y - pair[1].y).abs() > 4.0 * plan_distance(pair[0], pair[1]);
        let (steps, runs): (Vec<_>, Vec<_>) =
            paths.iter().flat_map(|path| path.points().windows(2)).partition(is_a_step);
        assert!(steps.iter().all(|pair| (pair[0].y - pair[1].y).abs() < 0.9 + cell / 4.0));
        let spread = |pair: &[DVec3]| {
            let (from, to, count) = (pair[0], pair[1], (pair[0].distance(pair[1]) / 0.05).ceil());
            (0..=count as u32).map(move |step| from.lerp(to, f64::from(step) / count))
        };
        for point in runs.into_iter().flat_map(spread) {
            // The ground straight below may be the bottom of a narrow crack.
            let ground = world
                .nearest_surface(point, cell / 4.0)
                .unwrap()
                .unwrap_or_else(|| panic!("{point} is off the surface"));
            let ceiling =
                world.raycast(point + DVec3::Y * 0.9, DVec3::Y, 1.1 - cell / 4.0).unwrap();
            assert!(ceiling.is_none(), "{point} has {ceiling:?} overhead");
            assert!(
                ground.material != WATER || is_near(point, GRASS) || is_near(point, ROAD),
                "{point} is in the water"
            );
        }
    }
}

#[test]
fn every_corner_of_a_region_is_on_the_region_s_own_storey() {
    for seed in 0..12 {
        let (mut world, mut random) = (
            rough(seed, WorldSettings::new().cell_size([1.0, 0.7, 1.6][seed as usize % 3])),
            random(seed.into()),
        );
        (0..90).for_each(|_| drop(world.apply(stroke(&world, &mut random)).unwrap()));
        for region in follow(&world).mesh().regions() {
            let middle = region.vertices().sum::<DVec3>() / region.vertices().len() as f64;
            for corner in region.vertices() {
                let inside = region.height(corner.move_towards(middle.with_y(corner.y), 0.02));
                assert!(
                    (inside - corner.y).abs() < 1.9,
                    "seed {seed}: {corner} is beside {inside}"
                );
            }
        }
    }
}

#[test]
fn a_simplified_outline_gives_up_at_most_the_tolerance_and_takes_nothing() {
    for seed in 0..3 {
        let (mut world, mut random) = (rough(seed, WorldSettings::new()), random(seed.into()));
        (0..20).for_each(|_| drop(world.apply(stroke(&world, &mut random)).unwrap()));
        let [exact, simple] = [0.0, 0.5].map(|tolerance| {
            LiveNavMesh::new(&world, Rules::built_in(), NavMeshSettings::new().tolerance(tolerance))
                .unwrap()
        });
        let counts = [&simple, &exact].map(|live| live.mesh().regions().count());
        assert!(3 * counts[0] < 2 * counts[1], "{counts:?}");
        let gap = |to: &LiveNavMesh, point: DVec3| {
            plan_distance(point, to.mesh().nearest(None, point, 5.0).unwrap().unwrap().point)
        };
        assert!(
            points(simple.mesh(), 2000, &mut random)
                .into_iter()
                .all(|point| gap(&exact, point) < 3e-3)
        );
        assert!(
            points(exact.mesh(), 2000, &mut random)
                .into_iter()
                .all(|point| gap(&simple, point) < 0.55)
        );
        for pair in points(simple.mesh(), 60, &mut random).windows(2) {
            let [before, after] = [&exact, &simple].map(|live| {
                route(live.mesh(), "fly", pair[0], pair[1], SearchSettings::new()).status()
            });
            assert_eq!(before, after);
        }
    }
}

#[test]
fn a_bridge_and_a_house_can_be_added_and_taken_away() {
    let mut world = plain();
    world.apply(block([-3.0, -9.0, -30.0], [3.0, 3.0, 30.0]).dig()).unwrap();
    let (mut live, mut bridge, mut house) = (follow(&world), Level::new(), Level::new());
    let bare = contents(live.mesh());
    floor(&mut bridge, [-6.1, 6.1], [-1.2, 3.2], 0.9, "bridge");
    floor(&mut bridge, [20.0, 28.0], [8.0, 16.0], -5.0, "cellar");
    // Round the goal, with a door 1.9 m wide in the south side.
    let corners = [[29.3, 4.1], [26.1, 4.1], [26.1, -3.1], [34.1, -3.1], [34.1, 4.1], [31.2, 4.1]];
    corners.windows(2).for_each(|pair| wall(&mut house, pair[0], pair[1], 3.0));
    let ids = [&bridge, &house].map(|level| live.add_level(level).unwrap());
    assert!(!live.is_current(&world));
    settle(&mut live, &world);

    let path = walk(live.mesh(), WEST, EAST);
    assert!(path.is_found() && along(&path).any(|point| point.z > 4.7));
    assert!(
        along(&path).filter(|point| point.x.abs() < 5.5).all(|point| (point.y - 0.9).abs() < 0.05)
    );
    let walls = corners.windows(2).map(|pair| [pair[0], pair[1]].map(DVec2::from));
    assert!(
        along(&path)
            .all(|point| walls.clone().all(|wall| common::distance(point.xz(), wall) > 0.599))
    );
    assert_eq!(
        live.mesh().height([24.0, -5.0, 12.0]).unwrap(),
        Some(0.5),
        "a buried floor is no floor"
    );
    assert!(live.mesh().height([0.0, -9.0, 1.0]).unwrap().unwrap() < -8.9);

    assert!(ids.into_iter().all(|id| live.remove(id)) && !live.remove(ids[0]));
    live.update(&world).unwrap();
    assert!(contents(live.mesh()) == bare);
}

#[test]
fn stairs_lead_to_a_floor_above_the_world() {
    let world = world_of(
        Terrain::flat(0.5),
        WorldSettings::new().chunk_size([8; 3]),
        [[-20, -4, -20], [20, 3, 20]],
    );
    let (mut live, mut level) = (
        LiveNavMesh::new(&world, Rules::built_in(), NavMeshSettings::new().radius(0.3).step(0.3))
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
    let path = walk(live.mesh(), [5.0, 0.5, 0.0], [5.0, 6.5, 0.0]);
    assert!(path.is_found() && (28.0..32.0).contains(&path.length()), "{path:?}");
}

#[test]
fn paths_keep_the_radius_from_obstacles_on_their_own_floor() {
    let world = plain();
    let mut live = follow(&world);
    live.add_obstacle(&Obstacle::cuboid([-15.0, 6.0, 1.0], [2.0, 1.0, 30.0])).unwrap();
    let pillar = live.add_obstacle(&Obstacle::cylinder([0.0, 0.5, 0.7], 3.0, 0.3)).unwrap();
    live.update(&world).unwrap();
    let gap = along(&walk(live.mesh(), WEST, EAST))
        .map(|point| point.xz().distance(DVec2::new(0.0, 0.7)))
        .fold(f64::MAX, f64::min);
    assert!((3.6..4.4).contains(&gap), "{gap}");
    let fence =
        live.add_obstacle(&Obstacle::cuboid([15.0, 1.0, 0.0], [40.0, 1.0, 0.01]).yaw(1.3)).unwrap();
    live.update(&world).unwrap();
    assert_eq!(status(&live, "walk"), Status::Unreachable);
    assert!(live.remove(fence) && live.remove(pillar));
    live.update(&world).unwrap();
    assert_eq!(walk(live.mesh(), WEST, EAST).length(), 60.0);
    assert!(matches!(
        live.add_obstacle(&Obstacle::cylinder([0.0; 3], f64::NAN, 1.0)),
        Err(Error::Setting { .. })
    ));
    assert!(matches!(
        live.add_obstacle(&Obstacle::cylinder([0.0; 3], 1e6, 1.0)),
        Err(Error::TooLarge { .. })
    ));
}

#[test]
fn tiles_come_and_go_with_a_viewer_and_unloaded_ground_is_not_taken_for_a_wall() {
    let mut world = World::new(Terrain::flat(0.5));
    let (viewer, mut live) = (world.add_viewer([0.0; 3], 50.0).unwrap(), follow(&world));
    for x in [0.0, 300.0, 5000.0] {
        world.move_viewer(viewer, [x, 0.0, 0.0], 50.0).unwrap();
        world.stream_all(|_| {}).unwrap();
        settle(&mut live, &world);
        assert!(contents(live.mesh()) == contents(follow(&world).mesh()));
        assert_eq!(walk(live.mesh(), [x - 30.0, 0.5, 0.0], [x + 30.0, 0.5, 0.0]).length(), 60.0);
        assert_eq!(
            walk(live.mesh(), [x, 0.5, 0.0], [x + 200.0, 0.5, 0.0]).status(),
            Status::NotLoaded
        );
    }
    edit(&mut world, &mut live, block([4997.0, -9.0, -200.0], [5003.0, 3.0, 200.0]).dig());
    edit(&mut world, &mut live, block([5015.0, -9.0, -5.0], [5025.0, 3.0, 5.0]).dig());
    assert_eq!(
        walk(live.mesh(), [5010.0, 0.5, 0.0], [4990.0, 0.5, 0.0]).status(),
        Status::NotLoaded
    );
    assert_eq!(
        walk(live.mesh(), [5010.0, 0.5, 0.0], [5020.0, -9.0, 0.0]).status(),
        Status::Unreachable
    );
}

#[test]
fn the_tiles_of_one_edit_go_in_together() {
    let mut world = plain();
    world.set_parallel(false);
    let mut live = follow(&world);
    let before = contents(live.mesh());
    world.apply(block([-3.0, -9.0, -30.0], [3.0, 3.0, 30.0]).dig()).unwrap();
    let mut polls = 0;
    while !live.is_current(&world) {
        assert!(contents(live.mesh()) == before);
        live.poll(&world, Duration::ZERO).unwrap();
        polls += 1;
    }
    assert!(polls >= 2 && status(&live, "walk") == Status::Unreachable);
}

#[test]
fn a_generator_that_fails_is_an_error_and_the_tile_is_built_later() {
    use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
    static BROKEN: AtomicBool = AtomicBool::new(false);
    let mut world =
        World::new(
            |point: DVec3| {
                if BROKEN.load(SeqCst) { panic!("out of noise") } else { point.y as f32 - 4.5 }
            },
        );
    let mut live = follow(&world);
    world.load([[0; 3], [31; 3]]).unwrap();
    BROKEN.store(true, SeqCst);
    assert!(
        live.update(&world).unwrap_err().to_string().contains("out of noise")
            && !live.is_current(&world)
    );
    BROKEN.store(false, SeqCst);
    settle(&mut live, &world);
    assert_eq!(area(live.mesh()), 32.0 * 32.0);
    assert!(matches!(live.update(&plain()), Err(Error::Foreign { .. })));
}

#[cfg(feature = "navmesh")]
#[test]
fn it_can_be_saved_and_opened_as_a_plain_navmesh() {
    let (live, folder) =
        (follow(&rough(1, WorldSettings::new().cell_size(0.7))), tempfile::tempdir().unwrap());
    live.mesh().save(folder.path().join("a.navmesh")).unwrap();
    let opened = mc_texnav::NavMesh::open(folder.path().join("a.navmesh")).unwrap();
    for pair in points(live.mesh(), 30, random(1)).windows(2) {
        let [ours, theirs] = [live.mesh(), &opened].map(|mesh| {
            route(mesh, "walk", pair[0], pair[1], SearchSettings::new().shortest(true))
        });
        assert!(ours.status() == theirs.status() && (ours.length() - theirs.length()).abs() < 1e-6);
    }
}
