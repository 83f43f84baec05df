//! Ray casts and overlaps against every triangle of the meshes.

mod common;

use common::{plain, triangles};
use mc_chunks::glam::DVec3;
use mc_chunks::mc_field::{MaterialRule, Noise};
use mc_chunks::{Brush, SampleBox, Terrain, World, WorldSettings};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// How far along the ray it meets the triangle: where it meets its plane, if that is inside.
fn meet(origin: DVec3, direction: DVec3, [a, b, c]: [DVec3; 3]) -> Option<f64> {
    let [a, b, c] = [a - origin, b - origin, c - origin];
    let normal = (b - a).cross(c - a).normalize();
    let distance = a.dot(normal) / direction.dot(normal);
    let inside = [(a, b), (b, c), (c, a)]
        .iter()
        .all(|&(from, to)| (to - from).cross(direction * distance - from).dot(normal) >= -1e-12);
    (inside && distance >= 0.0).then_some(distance)
}

/// The least distance from `point` to a fine lattice of points on the triangle.
fn gap(point: DVec3, [a, b, c]: [DVec3; 3]) -> f64 {
    let lattice = (0..=24).flat_map(|u| {
        (0..=24 - u).map(move |v| a + (b - a) * f64::from(u) / 24.0 + (c - a) * f64::from(v) / 24.0)
    });
    lattice.map(|on| on.distance(point)).fold(f64::INFINITY, f64::min)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..Default::default() })]

    #[test]
    fn queries_agree_with_brute_force(
        seed: u32, far: bool, cell in prop::sample::select(vec![1.0, 0.5]),
        probes in prop::collection::vec(([-14.0..14.0, -14.0..14.0, -14.0..14.0], [-1.0..1.0, -1.0..1.0, -1.0..1.0]), 80),
    ) {
        let terrain = Terrain::flat(0.0).add_overhangs(Noise::fbm(seed).period(9.0), 9.0).add_rule(MaterialRule::new(1).veins(Noise::perlin(1).period(3.0), 0.0));
        let shift = if far { 10_000_000 } else { 0 };
        let bounds = SampleBox::new([shift - 12, -24, -12], [shift + 12, 24, 12]);
        let mut world = World::with_settings(terrain, WorldSettings::new().chunk_size([6, 4, 8]).cell_size(cell).bounds(bounds)).unwrap();
        world.load(bounds).unwrap();
        let place = |point: DVec3| (point + DVec3::X * f64::from(shift)) * cell;
        world.apply(Brush::sphere(place(DVec3::new(0.3, -9.0, 0.0)), 4.0 * cell).dig()).unwrap();
        let all = triangles(&world);

        for (index, (origin, direction)) in probes.into_iter().enumerate() {
            // A quarter of the rays run along the lattice's own lines and planes.
            let (origin, direction) = (DVec3::from(origin), DVec3::from(direction));
            let (origin, direction) = if index % 4 == 0 { (origin.round().with_y(origin.y), -DVec3::AXES[index % 3]) } else { (origin, direction.normalize()) };
            let (origin, limit) = (place(origin), if index % 5 == 0 { 5.0 } else { f64::INFINITY });
            let first = |direction: DVec3, front_only: bool| {
                let wanted = all.iter().filter(|([a, b, c], _)| !front_only || (b - a).cross(c - a).dot(direction) < 0.0);
                wanted.filter_map(|triangle| Some((meet(origin, direction, triangle.0)?, triangle))).min_by(|a, b| a.0.total_cmp(&b.0))
            };

            let (hit, expected) = (world.raycast(origin, direction * 3.0, limit).unwrap(), first(direction, false).filter(|hit| hit.0 <= limit));
            prop_assert_eq!(hit.is_some(), expected.is_some(), "from {} along {}", origin, direction);
            if let Some((hit, (distance, &([a, b, c], materials)))) = hit.zip(expected) {
                prop_assert!((hit.distance - distance).abs() < 1e-6 && hit.point.distance(origin + direction * distance) < 1e-6);
                let nearest = DVec3::from([a, b, c].map(|vertex| vertex.distance(hit.point))).min_position();
                prop_assert!(index % 4 == 0 || hit.normal.distance((b - a).cross(c - a).normalize()) < 1e-4 && hit.material == materials[nearest]);
            }
            let ground = world.ground_below(origin, f64::INFINITY).unwrap().map_or(-1.0, |hit| hit.distance);
            prop_assert!((ground - first(DVec3::NEG_Y, true).map_or(-1.0, |hit| hit.0)).abs() < 1e-6);

            let near = all.iter().filter(|triangle| triangle.0[0].distance(origin) < 4.0 * cell);
            let least = near.map(|triangle| gap(origin, triangle.0)).fold(f64::INFINITY, f64::min);
            let found = world.nearest_surface(origin, 2.0 * cell).unwrap().map_or(2.0 * cell, |hit| hit.distance);
            prop_assert!((-1e-6..0.05).contains(&(least.min(2.0 * cell) - found)), "{found} is not {least}");
            if index % 4 != 0 {
                let is_inside = first(DVec3::Y, false).is_some_and(|(_, ([a, b, c], _))| (b - a).cross(c - a).y > 0.0);
                prop_assert_eq!(world.is_solid_at(origin).unwrap(), is_inside);
                prop_assert_eq!(world.overlaps_sphere(origin, 2.0 * cell).unwrap(), is_inside || found < 2.0 * cell);
            }
        }
    }
}

#[test]
fn awkward_rays_end_with_the_right_answer() {
    let mut world = plain();
    world.load_around([0.0; 3], 20.0).unwrap();
    let distance = |origin: [f64; 3], direction: [f64; 3], limit| {
        world.raycast(origin, direction, limit).unwrap().map(|hit| hit.distance)
    };
    assert_eq!(distance([0.0, 8.0, 0.0], [0.0, -1e-300, 0.0], f64::INFINITY), Some(7.5));
    assert_eq!(distance([0.0, 1e12, 0.0], [0.0, -1e300, 0.0], f64::INFINITY), Some(1e12 - 0.5));
    assert_eq!(distance([0.0, 0.5, 0.0], [0.0, -1.0, 0.0], 0.0), Some(0.0));
    assert_eq!(distance([0.0, 8.0, 0.0], [0.0; 3], f64::INFINITY), None);
    assert_eq!(distance([0.0, 0.5, 0.0], [1.0, 0.0, 0.0], f64::INFINITY), None);
    assert_eq!(distance([0.0, 8.0, 0.0], [1.0, 1e-300, 1.0], f64::INFINITY), None);
    assert_eq!(
        distance([500.0, 8.0, 0.0], [0.0, -1.0, 0.0], 99.0),
        None,
        "that ground is not loaded"
    );

    let from_inside = world.raycast([1.0, -9.0, 2.0], DVec3::Y, 99.0).unwrap().unwrap();
    assert_eq!((from_inside.distance, from_inside.normal), (9.5, DVec3::Y));
    assert!(
        world
            .raycast([f64::NAN; 3], DVec3::Y, 1.0)
            .unwrap_err()
            .to_string()
            .contains("origin is NaN")
    );
    assert!(
        world
            .raycast([0.0; 3], [f64::NAN; 3], 1.0)
            .unwrap_err()
            .to_string()
            .contains("direction is NaN")
    );
    assert!(
        world.ground_below([0.0; 3], f64::NAN).is_err()
            && world.overlaps_sphere([0.0; 3], 1e9).is_err()
    );
}

#[test]
fn the_ground_is_found_on_the_very_edge_of_the_world() {
    let mut world = World::with_settings(
        Terrain::flat(0.5),
        WorldSettings::new().cell_size(0.1).bounds([[3, -3, 0], [6, 3, 3]]),
    )
    .unwrap();
    world.load(world.bounds()).unwrap();
    for x in [0.3, 0.1 * 6.0] {
        assert!(
            world.ground_below([x, 0.2, 0.1 * 3.0], 1.0).unwrap().is_some()
                && world.is_solid_at([x, 0.0, 0.0]).unwrap()
        );
    }
}
