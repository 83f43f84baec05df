//! Regions and paths against the meshed surface.

use super::*;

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
        let (mesh, points) = (live.navmesh(), points(live.navmesh(), 1500, &mut random));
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
        for region in follow(&world).navmesh().regions() {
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
        let counts = [&simple, &exact].map(|live| live.navmesh().regions().count());
        assert!(3 * counts[0] < 2 * counts[1], "{counts:?}");
        let gap = |to: &LiveNavMesh, point: DVec3| {
            plan_distance(point, to.navmesh().nearest(None, point, 5.0).unwrap().unwrap().point)
        };
        assert!(
            points(simple.navmesh(), 2000, &mut random)
                .into_iter()
                .all(|point| gap(&exact, point) < 3e-3)
        );
        assert!(
            points(exact.navmesh(), 2000, &mut random)
                .into_iter()
                .all(|point| gap(&simple, point) < 0.55)
        );
        for pair in points(simple.navmesh(), 60, &mut random).windows(2) {
            let [before, after] = [&exact, &simple].map(|live| {
                route(live.navmesh(), "fly", pair[0], pair[1], SearchSettings::new()).status()
            });
            assert_eq!(before, after);
        }
    }
}
