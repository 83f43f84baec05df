//! A navmesh that follows a world.

mod accuracy;
#[path = "../common/mod.rs"]
mod common;
mod loading;
mod mending;
mod props;
mod routes;
#[path = "../worlds/mod.rs"]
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
    route(live.navmesh(), method, WEST, EAST, SearchSettings::new()).status()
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
        let path = walk(live.navmesh(), from, to);
        assert!(
            path.is_found()
                && (path.plan_length() - from.distance(to)).abs() < 1e-6
                && path.points().len() == 2,
            "{path:?}"
        );
        assert!(live.navmesh().regions().count() <= live.navmesh().tiles().count() + 4);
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
    assert_eq!(
        route(live.navmesh(), "drive", WEST, EAST, SearchSettings::new()).plan_length(),
        60.0
    );
    edit(&mut world, &mut live, block([-3.0, -9.0, -30.0], [3.0, 3.0, 30.0]).dig());
    assert_eq!([status(&live, "walk"), status(&live, "drive")], [Status::Unreachable; 2]);
    edit(&mut world, &mut live, block([-5.0, -1.5, -2.5], [5.0, 0.5, 4.5]).fill(ROAD));
    assert_eq!([status(&live, "walk"), status(&live, "drive")], [Status::Found; 2]);
    // The trench's floor goes on under the bridge.
    assert!(
        (walk(live.navmesh(), [0.0, -9.0, -15.0], [0.0, -9.0, 15.0]).plan_length() - 30.0).abs()
            < 1e-6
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
            let path = walk(live.navmesh(), [-30.0, level, 5.0], [30.0, level, 5.0]);
            assert_eq!(path.is_found(), is_open, "{level} {half_width} {height}");
            assert!(
                along(&path).all(|point| point.x.abs() > 8.0 || point.z.abs() <= half_width - 0.6)
            );
            assert!(
                live.navmesh().height([0.0, 30.0, 0.3]).unwrap().is_some_and(|roof| (roof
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
            follow(&world).navmesh().nearest(None, [0.0; 3], 3.0).unwrap().is_some(),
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
        walk(live.navmesh(), [2.0, 0.5, 2.0], [11.0, 0.5, 11.0]),
        walk(live.navmesh(), WEST, [30.0, 0.5, -15.0]),
    );
    let before: Vec<_> =
        live.navmesh().regions().map(|region| (region.id(), region.tile())).collect();
    edit(&mut world, &mut live, Brush::sphere([4.0, -9.0, 4.0], 0.4).dig());
    assert!(near.is_valid(live.navmesh()), "nothing changed on the surface");
    edit(&mut world, &mut live, Brush::sphere([4.0, 0.0, 4.0], 1.5).dig());
    assert!(!near.is_valid(live.navmesh()) && far.is_valid(live.navmesh()));
    assert!(
        before.iter().all(|(id, tile)| live.navmesh().region(*id).is_none()
            == (tile.coords().to_array() == [0, 0]))
    );
}

#[test]
fn after_any_history_it_equals_a_rebuild() {
    for seed in 0..8 {
        let size = [[8; 3], [32; 3], [12, 5, 20], [16; 3]][seed as usize % 4];
        let (mut world, mut random) =
            (rough(seed, WorldSettings::new().chunk_size(size)), random(seed.into()));
        world.set_parallel(seed % 3 != 0);
        let mut live = follow(&world);
        let kept =
            ["walk", "drive"].map(|method| (method, live.navmesh().filter([method]).unwrap()));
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
            let points = points(live.navmesh(), 12, &mut random);
            for (method, filter) in &kept {
                let fresh = live.navmesh().filter([method]).unwrap();
                for pair in points.windows(2) {
                    let [old, new] = [filter, &fresh].map(|filter| {
                        live.navmesh().is_reachable(filter, pair[0], pair[1]).unwrap()
                    });
                    assert_eq!(old, new, "seed {seed}, round {round}");
                }
            }
            if round % 10 == 9 {
                settle(&mut live, &world);
                assert!(
                    contents(live.navmesh()) == contents(follow(&world).navmesh()),
                    "seed {seed}, round {round}"
                );
            }
        }
    }
}

#[test]
fn tiles_come_and_go_with_a_viewer_and_unloaded_ground_is_not_taken_for_a_wall() {
    let mut world = World::new(Terrain::flat(0.5));
    let (viewer, mut live) = (world.add_viewer([0.0; 3], 50.0).unwrap(), follow(&world));
    for x in [0.0, 300.0, 5000.0] {
        world.move_viewer(viewer, [x, 0.0, 0.0], 50.0).unwrap();
        world.stream_all(|_| {}).unwrap();
        settle(&mut live, &world);
        assert!(contents(live.navmesh()) == contents(follow(&world).navmesh()));
        assert_eq!(
            walk(live.navmesh(), [x - 30.0, 0.5, 0.0], [x + 30.0, 0.5, 0.0]).plan_length(),
            60.0
        );
        assert_eq!(
            walk(live.navmesh(), [x, 0.5, 0.0], [x + 200.0, 0.5, 0.0]).status(),
            Status::NotLoaded
        );
    }
    edit(&mut world, &mut live, block([4997.0, -9.0, -200.0], [5003.0, 3.0, 200.0]).dig());
    edit(&mut world, &mut live, block([5015.0, -9.0, -5.0], [5025.0, 3.0, 5.0]).dig());
    assert_eq!(
        walk(live.navmesh(), [5010.0, 0.5, 0.0], [4990.0, 0.5, 0.0]).status(),
        Status::NotLoaded
    );
    assert_eq!(
        walk(live.navmesh(), [5010.0, 0.5, 0.0], [5020.0, -9.0, 0.0]).status(),
        Status::Unreachable
    );
}

#[test]
fn the_tiles_of_one_edit_go_in_together() {
    let mut world = plain();
    world.set_parallel(false);
    let mut live = follow(&world);
    let before = contents(live.navmesh());
    world.apply(block([-3.0, -9.0, -30.0], [3.0, 3.0, 30.0]).dig()).unwrap();
    let mut polls = 0;
    while !live.is_current(&world) {
        assert!(contents(live.navmesh()) == before);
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
    assert_eq!(area(live.navmesh()), 32.0 * 32.0);
    assert!(matches!(live.update(&plain()), Err(Error::Foreign { .. })));
}

#[cfg(feature = "navmesh")]
#[test]
fn it_can_be_saved_and_opened_as_a_plain_navmesh() {
    let (live, folder) =
        (follow(&rough(1, WorldSettings::new().cell_size(0.7))), tempfile::tempdir().unwrap());
    live.navmesh().save(folder.path().join("a.navmesh")).unwrap();
    let opened = mc_texnav::NavMesh::open(folder.path().join("a.navmesh")).unwrap();
    for pair in points(live.navmesh(), 30, random(1)).windows(2) {
        let [ours, theirs] = [live.navmesh(), &opened].map(|mesh| {
            route(mesh, "walk", pair[0], pair[1], SearchSettings::new().shortest(true))
        });
        assert!(
            ours.status() == theirs.status()
                && (ours.plan_length() - theirs.plan_length()).abs() < 1e-6
        );
    }
}
