//! Worlds to test on, and ways to ask a world directly what its navmesh should say.
#![allow(dead_code, reason = "each test file uses a part")]

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use mc_texnav::glam::{DVec3, Vec3Swizzles};
use mc_texnav::mc_chunks::mc_field::Material;
use mc_texnav::mc_chunks::{Brush, Generator, Shape, Terrain, World, WorldSettings};
use mc_texnav::{LiveNavMesh, NavMesh, NavMeshSettings, Region, Rules};

pub(crate) const GRASS: u8 = 0;
pub(crate) const ROAD: u8 = 1;
pub(crate) const WATER: u8 = 2;

/// A world all of grass, loaded within `bounds`.
pub(crate) fn world_of(terrain: Terrain, settings: WorldSettings, bounds: [[i32; 3]; 2]) -> World {
    let palette = ["grass", "Road_01", "water"].map(|name| Material::new(name, [0; 3]));
    let mut world = World::with_settings(
        Generator::new(terrain).with_palette(palette),
        settings.bounds(bounds),
    )
    .unwrap();
    world.load(world.bounds()).unwrap();
    world
}

/// Level ground at y = 0.5, from −40 to 40 by −20 to 20, in chunks of 8³.
pub(crate) fn plain() -> World {
    world_of(
        Terrain::flat(0.5),
        WorldSettings::new().chunk_size([8; 3]),
        [[-40, -16, -20], [40, 15, 20]],
    )
}

/// Bumps and overhangs, 48 cells across.
pub(crate) fn rough(seed: u32, settings: WorldSettings) -> World {
    use mc_texnav::mc_chunks::mc_field::Noise;
    let terrain = Terrain::flat(0.0)
        .add_height(Noise::fbm(seed).period(30.0), 5.0)
        .add_overhangs(Noise::fbm(seed + 9).period(11.0).octaves(2), 2.0);
    world_of(terrain, settings, [[-24, -20, -24], [24, 19, 24]])
}

pub(crate) fn follow(world: &World) -> LiveNavMesh {
    LiveNavMesh::new(world, Rules::built_in(), NavMeshSettings::new()).unwrap()
}

pub(crate) fn block(low: [f64; 3], high: [f64; 3]) -> Brush {
    let (low, high) = (DVec3::from(low), DVec3::from(high));
    Brush::new(Shape::cuboid(low.midpoint(high), (high - low) / 2.0))
}

/// A dig, a fill, a tunnel or a coat of paint somewhere in a [`rough`] world.
pub(crate) fn stroke(world: &World, random: &mut impl FnMut() -> f64) -> Brush {
    let mut point = || {
        DVec3::new(48.0 * random() - 24.0, 10.0 * random() - 6.0, 48.0 * random() - 24.0)
            * world.cell_size()
    };
    let (at, other, radius) = (point(), point(), (1.5 + 3.0 * random()) * world.cell_size());
    match (random() * 5.0) as u8 {
        0 => Brush::sphere(at, radius).dig(),
        1 => Brush::sphere(at, radius).fill(GRASS),
        2 => Brush::new(Shape::capsule(at, at.lerp(other, 0.5), radius)).dig(),
        3 => Brush::new(Shape::cuboid(at, [1.5 * radius, 0.8 * world.cell_size(), radius]))
            .fill(ROAD),
        _ => Brush::sphere(at, 1.5 * radius).paint(if random() < 0.5 { ROAD } else { WATER }),
    }
}

/// Polls until it is current. The limit only turns a hang into a failure.
pub(crate) fn settle(live: &mut LiveNavMesh, world: &World) {
    let start = Instant::now();
    while !live.is_current(world) {
        assert!(start.elapsed() < Duration::from_secs(120), "it never finished");
        live.poll(world, Duration::from_micros(300)).unwrap();
        std::thread::yield_now();
    }
}

/// Every region with its group, its corners and its neighbours, whatever their numbers.
pub(crate) fn contents(mesh: &NavMesh) -> impl PartialEq + use<> {
    let name = |region: Region<'_>| {
        region.vertices().map(|vertex| vertex.to_array().map(f64::to_bits)).collect::<Vec<_>>()
    };
    let entry = |region: Region<'_>| {
        let mut links: Vec<_> =
            region.links().map(|link| name(mesh.region(link.to).unwrap())).collect();
        links.sort();
        (name(region), (region.group().name().to_owned(), links))
    };
    mesh.regions().map(entry).collect::<BTreeMap<_, _>>()
}

/// Checks a point against the world's own triangles, and gives the material under it.
#[track_caller]
pub(crate) fn assert_stands(world: &World, point: DVec3, slack: f64) -> u8 {
    let floor = world
        .ground_below(point + DVec3::Y, 3.0)
        .unwrap()
        .unwrap_or_else(|| panic!("nothing is under {point}"));
    assert!((floor.point.y - point.y).abs() <= slack, "{point} is over {}", floor.point);
    let ceiling = world
        .raycast(floor.point + DVec3::Y * 0.01, DVec3::Y, 2.0 - world.cell_size() / 4.0)
        .unwrap();
    assert!(ceiling.is_none(), "{point} has {ceiling:?} overhead");
    floor.material
}

/// Points spread evenly over the navmesh.
pub(crate) fn points(mesh: &NavMesh, count: usize, mut random: impl FnMut() -> f64) -> Vec<DVec3> {
    let anyone = mesh.filter(["fly"]).unwrap();
    (0..count)
        .filter_map(|_| mesh.random_point(&anyone, &mut random).unwrap())
        .map(|found| found.point)
        .collect()
}

pub(crate) fn plan_distance(a: DVec3, b: DVec3) -> f64 {
    a.xz().distance(b.xz())
}
