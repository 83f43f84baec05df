//! Levels to test on, and ways to ask a level directly what a navmesh should say.
#![allow(dead_code, reason = "each test file uses a part")]

use mc_texnav::glam::{DVec2, DVec3, Vec3Swizzles};
use mc_texnav::{
    Decomposer, Level, NavMesh, NavMeshSettings, Path, Region, Rules, Search, SearchSettings,
};

pub(crate) const DECOMPOSERS: [Decomposer; 3] =
    [Decomposer::Delaunay, Decomposer::HertelMehlhorn, Decomposer::Growth];

/// The seven real levels of the benchmarks, each with the metres in its unit.
pub(crate) const LEVELS: [(&str, f64); 7] = [
    ("recast/nav_test.obj", 1.0),
    ("recast/dungeon.obj", 1.0),
    ("zdm2/zdm2.obj", 0.125),
    ("fdm6/fdm6.obj", 0.125),
    ("complex/complex.obj", 0.125),
    ("house/house.obj", 1.0),
    ("proto/proto.glb", 1.0),
];

#[cfg(all(feature = "obj", feature = "gltf"))]
pub(crate) fn real_level(name: &str) -> Level {
    let folder = std::path::PathBuf::from(std::env::var_os("MARCHLAND_DATA").unwrap());
    let scale = LEVELS.iter().find(|level| level.0 == name).unwrap().1;
    Level::open(folder.join("levels").join(name)).unwrap().scaled(scale).unwrap()
}

/// The seeds to try. `MARCHLAND_SEEDS` asks for another number of them.
pub(crate) fn seeds(count: u64) -> std::ops::Range<u64> {
    0..std::env::var("MARCHLAND_SEEDS").map_or(count, |count| count.parse().unwrap())
}

/// Numbers from 0 to 1.
pub(crate) fn random(mut state: u64) -> impl FnMut() -> f64 {
    move || {
        state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (state ^ state >> 31).wrapping_mul(0xd6e8_feb8_6659_fd93);
        ((mixed ^ mixed >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93) >> 11) as f64
            / (1_u64 << 53) as f64
    }
}

pub(crate) fn floor(
    level: &mut Level,
    [west, east]: [f64; 2],
    [north, south]: [f64; 2],
    y: f64,
    texture: &str,
) {
    level
        .add_polygon(
            &[[west, y, north], [west, y, south], [east, y, south], [east, y, north]],
            texture,
        )
        .unwrap();
}

/// Floors, each as its x range, its z range, its height and its texture.
pub(crate) fn floors(list: &[([f64; 2], [f64; 2], f64, &str)]) -> Level {
    let mut level = Level::new();
    list.iter().for_each(|&(x, z, y, texture)| floor(&mut level, x, z, y, texture));
    level
}

pub(crate) fn wall(level: &mut Level, [x, z]: [f64; 2], [far_x, far_z]: [f64; 2], height: f64) {
    level
        .add_polygon(
            &[[x, 0.0, z], [far_x, 0.0, far_z], [far_x, height, far_z], [x, height, z]],
            "wall",
        )
        .unwrap();
}

/// A closed box.
pub(crate) fn solid(level: &mut Level, x: [f64; 2], y: [f64; 2], z: [f64; 2]) {
    sheared(level, x, y, z, 0.0);
}

/// A closed box that rises by `gradient` along x, and has the heights `y` where x is 0.
pub(crate) fn sheared(level: &mut Level, x: [f64; 2], y: [f64; 2], z: [f64; 2], gradient: f64) {
    let corner =
        |bits: usize| [x[bits & 1], y[bits >> 1 & 1] + gradient * x[bits & 1], z[bits >> 2]];
    for face in [[2, 6, 7, 3], [0, 1, 5, 4], [0, 4, 6, 2], [1, 3, 7, 5], [0, 2, 3, 1], [4, 5, 7, 6]]
    {
        level.add_polygon(&face.map(corner), "grass").unwrap();
    }
}

pub(crate) fn build(level: &Level, radius: f64) -> NavMesh {
    NavMesh::build(level, Rules::built_in(), NavMeshSettings::new().radius(radius)).unwrap()
}

pub(crate) fn route(
    mesh: &NavMesh,
    method: &str,
    from: impl Into<DVec3>,
    to: impl Into<DVec3>,
    settings: SearchSettings,
) -> Path {
    let mut path = Path::new();
    Search::new()
        .find(mesh, &mesh.filter([method]).unwrap(), from, to, &settings, &mut path)
        .unwrap();
    path
}

pub(crate) fn walk(mesh: &NavMesh, from: impl Into<DVec3>, to: impl Into<DVec3>) -> Path {
    route(mesh, "walk", from, to, SearchSettings::new())
}

pub(crate) fn area(mesh: &NavMesh) -> f64 {
    mesh.regions().map(Region::area).sum()
}

/// How far inside a convex polygon a point is in plan: negative outside.
pub(crate) fn depth(corners: &[DVec3], at: DVec2) -> f64 {
    let sides = corners.iter().zip(corners.iter().cycle().skip(1));
    sides
        .map(|(a, b)| (at - a.xz()).perp_dot((b - a).xz().normalize_or_zero()))
        .fold(f64::INFINITY, f64::min)
}

pub(crate) fn distance(at: DVec2, [a, b]: [DVec2; 2]) -> f64 {
    at.distance(a.lerp(b, ((at - a).dot(b - a) / a.distance_squared(b).max(1e-18)).clamp(0.0, 1.0)))
}

/// Points every 5 cm along a path.
pub(crate) fn along(path: &Path) -> impl Iterator<Item = DVec3> {
    path.points().windows(2).flat_map(|pair| {
        let steps = (pair[0].distance(pair[1]) / 0.05).ceil().max(1.0);
        (0..=steps as usize).map(move |step| pair[0].lerp(pair[1], step as f64 / steps))
    })
}

/// The height and texture of each upward face within `slack` of a point in plan, in the level's order.
pub(crate) fn under(
    level: &Level,
    at: DVec2,
    slack: f64,
) -> impl Iterator<Item = (f64, &mc_texnav::Texture)> {
    level.triangles().filter_map(move |(corners @ [a, b, c], texture)| {
        let is_near = at.cmpge(a.min(b).min(c).xz() - slack).all()
            && at.cmple(a.max(b).max(c).xz() + slack).all();
        let normal = is_near.then(|| (b - a).cross(c - a))?;
        (normal.y > 1e-12 && depth(&corners, at) >= -slack)
            .then(|| (a.y - normal.xz().dot(at - a.xz()) / normal.y, texture))
    })
}

pub(crate) fn fixture(name: &str) -> std::path::PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests", "fixtures", name].iter().collect()
}

/// Checks that each size has as many regions and found links in both, in the same places but for rounding.
#[track_caller]
pub(crate) fn assert_same_regions_and_links(a: &NavMesh, b: &NavMesh) {
    assert!(a.sizes().eq(b.sizes()) && a.sizes().len() > 0);
    for size in a.sizes() {
        let [a, b] = [a, b].map(|mesh| {
            let mesh = mesh.size(size).unwrap();
            let arcs = mesh.found_links().flat_map(|link| link.arc(0.0).chain(link.arc(1.0)));
            let points: Vec<DVec3> =
                mesh.regions().flat_map(|region| region.vertices()).chain(arcs).collect();
            (points.len(), points.iter().sum::<DVec3>())
        });
        assert!(a.0 == b.0 && a.1.distance(b.1) < 1e-3, "{size}: {a:?} and {b:?}");
    }
}
