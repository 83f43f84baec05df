//! A navmesh over a world that is only partly loaded, or that it has not caught up with.

use super::*;

fn caverns(seed: u32) -> World {
    let terrain = Terrain::caves(seed).iso(2.5).scale_noise(0.3);
    let settings =
        WorldSettings::new().chunk_size([16; 3]).cell_size([1.0, 2.3][seed as usize % 2]);
    let mut world = world_of(terrain, settings, [[0, -64, 0], [47, 31, 47]]);
    world.set_parallel(false);
    world
}

#[test]
fn chunks_that_come_one_by_one_give_the_navmesh_of_a_rebuild() {
    for seed in 0..6 {
        let (mut world, mut dice) = (caverns(seed), random(seed.into()));
        let mut keys: Vec<_> = world.loaded_chunks().collect();
        keys.sort_unstable();
        world.unload(world.bounds());
        let mut live = follow(&world);
        for key in keys.into_iter().filter(|_| dice() < 0.4) {
            world.load(world.chunk_box(key)).unwrap();
            live.update(&world).unwrap();
        }
        assert!(contents(live.navmesh()) == contents(follow(&world).navmesh()), "seed {seed}");
    }
}

#[test]
fn while_it_is_behind_a_route_is_found_or_not_loaded() {
    for settings in [NavMeshSettings::new(), NavMeshSettings::new().max_drop(3.0)] {
        let mut world = rough(1, WorldSettings::new());
        world.set_parallel(false);
        let whole = LiveNavMesh::new(&world, Rules::built_in(), settings.clone()).unwrap();
        let ends = points(whole.navmesh(), 40, random(1));
        let statuses = |live: &LiveNavMesh| -> Vec<Status> {
            let (mesh, filter) = (live.navmesh(), live.navmesh().filter(["fly"]).unwrap());
            ends.chunks(2)
                .map(|pair| mesh.find_path(&filter, pair[0], pair[1]).unwrap().status())
                .collect()
        };
        let (expected, mut doubts) = (statuses(&whole), 0);

        world.unload(world.bounds());
        let mut live = LiveNavMesh::new(&world, Rules::built_in(), settings).unwrap();
        world.load(world.bounds()).unwrap();
        while !live.is_current(&world) {
            live.poll(&world, Duration::ZERO).unwrap();
            for (status, &expected) in statuses(&live).into_iter().zip(&expected) {
                assert!(
                    expected != Status::Found
                        || matches!(status, Status::Found | Status::NotLoaded)
                );
                doubts += usize::from(status == Status::NotLoaded);
            }
        }
        assert!(doubts > 20 && expected.contains(&Status::Found));
        assert_eq!(statuses(&live), expected);
    }
}
