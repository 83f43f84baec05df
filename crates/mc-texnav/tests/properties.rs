//! Random levels, with each decomposer, against the level's own triangles and a visibility graph.

mod common;

use common::*;
use mc_texnav::glam::{DVec2, DVec3, Vec3Swizzles};
use mc_texnav::{
    Level, NavMesh, NavMeshSettings, OffMeshLink, Path, Rules, Search, SearchSettings,
};

const SIDE: f64 = 30.0;
const CASES: u64 = 24;

/// Grass with overlapping triangles of other ground at any angle, and thin walls.
fn scene(seed: u64, decals: usize) -> (Level, Vec<[DVec2; 2]>) {
    let (mut next, mut level) = (random(seed), floors(&[([0.0, SIDE], [0.0, SIDE], 0.0, "grass")]));
    // Half of the levels are on a coarse grid, where corners meet and edges fall in line.
    let mut point = || {
        let at = DVec2::new(next(), next()) * SIDE;
        if seed.is_multiple_of(2) { (at / 3.0).round() * 3.0 } else { at }
    };
    for texture in ["road", "water", "mud"].into_iter().cycle().take(decals) {
        let [a, b, c] = [point(), point(), point()].map(|at| DVec3::new(at.x, 0.0, at.y));
        let corners = if (b - a).cross(c - a).y > 0.0 { [a, b, c] } else { [a, c, b] };
        level.add_polygon(&corners.map(|corner| corner.to_array()), texture).unwrap();
    }
    let walls: Vec<[DVec2; 2]> =
        (0..6).map(|_| [point(), point()]).map(|[a, b]| [a, a.lerp(b, 1.0 / 3.0)]).collect();
    walls.iter().for_each(|[a, b]| wall(&mut level, a.to_array(), b.to_array(), 3.0));
    (level, walls)
}

fn each_mesh(check: impl FnMut(&Level, &[[DVec2; 2]], &NavMesh, f64, &str)) {
    each_mesh_of(0..CASES, check);
}

fn each_mesh_of(
    seeds: impl IntoIterator<Item = u64>,
    mut check: impl FnMut(&Level, &[[DVec2; 2]], &NavMesh, f64, &str),
) {
    for seed in seeds {
        let (level, walls) = scene(seed, 6);
        let (radius, tile_size) =
            ([0.0, 0.3, 0.8][seed as usize % 3], if seed % 4 < 2 { 64.0 } else { 9.0 });
        for decomposer in DECOMPOSERS {
            let settings =
                NavMeshSettings::new().radius(radius).tile_size(tile_size).decomposer(decomposer);
            check(
                &level,
                &walls,
                &NavMesh::build(&level, Rules::built_in(), settings).unwrap(),
                radius,
                &format!("seed {seed}, {decomposer:?}"),
            );
        }
    }
}

#[test]
fn regions_are_convex_and_their_links_are_symmetric() {
    each_mesh(|_, _, mesh, _, case| {
        for region in mesh.regions() {
            let corners: Vec<DVec3> = region.vertices().collect();
            assert!(
                region.area() > 0.0
                    && corners.iter().all(|corner| depth(&corners, corner.xz()) > -1e-9),
                "{case}: {region:?}"
            );
            for link in region.links() {
                let other = mesh.region(link.to).unwrap();
                assert_eq!(link.is_boundary, other.group().name() != region.group().name());
                assert!(
                    other
                        .links()
                        .any(|back| back.to == region.id()
                            && back.ends == [link.ends[1], link.ends[0]]),
                    "{case}: {link:?}"
                );
            }
        }
    });
}

#[test]
fn open_ground_is_covered_once_by_its_own_group_and_walls_are_kept_clear() {
    each_mesh(|level, walls, mesh, radius, case| {
        let regions: Vec<_> = mesh
            .regions()
            .map(|region| (region.vertices().collect::<Vec<_>>(), region.group().name()))
            .collect();
        let mut next = random(7);
        for _ in 0..600 {
            let at = DVec2::new(next(), next()) * SIDE;
            let room = walls
                .iter()
                .map(|&wall| distance(at, wall))
                .fold(at.min(SIDE - at).min_element(), f64::min);
            let groups: Vec<&str> = regions
                .iter()
                .filter(|(corners, _)| depth(corners, at) > 0.0)
                .map(|region| region.1)
                .collect();
            let tops = [-0.004, 0.004]
                .map(|slack| under(level, at, slack).last().map(|top| top.1.material()));
            // A grown region's corners are rounded onto the walls that stopped it.
            let rounding = if case.ends_with("Growth") { 0.001 } else { 0.0 };
            assert!(
                regions.iter().filter(|(corners, _)| depth(corners, at) > rounding).count() <= 1,
                "{case}: an overlap at {at}"
            );
            assert!(
                groups.is_empty() || room > radius - 0.004,
                "{case}: {at} is {room} from a wall"
            );
            assert!(
                regions.iter().any(|(corners, _)| depth(corners, at) >= -rounding)
                    || room < 1.25 * radius + 0.02,
                "{case}: a hole at {at}"
            );
            assert!(
                groups.is_empty() || tops[0] != tops[1] || tops[0] == Some(groups[0]),
                "{case}: {groups:?} on {tops:?} at {at}"
            );
        }
    });
}

#[test]
fn paths_stay_on_allowed_ground_and_none_beats_the_shortest() {
    let mut found = 0;
    each_mesh(|level, walls, mesh, radius, case| {
        let mut next = random(3);
        for (method, forbidden) in
            [("walk", &["water"][..]), ("drive", &["water", "mud", "grass"]), ("fly", &[])]
        {
            let filter = mesh.filter([method]).unwrap();
            for _ in 0..8 {
                let [Some(from), Some(to)] = [0; 2].map(|_| {
                    mesh.random_point(&filter, &mut next).unwrap().map(|place| place.point)
                }) else {
                    continue;
                };
                let paths = [false, true].map(|exact| {
                    route(mesh, method, from, to, SearchSettings::new().shortest(exact))
                });
                let case = format!("{case}: {method} from {from} to {to}");
                assert_eq!(
                    paths.each_ref().map(|path| path.is_found()),
                    [mesh.is_reachable(&filter, from, to).unwrap(); 2],
                    "{case}"
                );
                assert!(
                    paths[1].plan_length() <= paths[0].plan_length() + 0.01,
                    "{case}: {:?}",
                    paths.each_ref().map(|path| path.plan_length())
                );
                found += usize::from(paths[0].is_found());
                for at in paths.iter().flat_map(along).map(DVec3::xz) {
                    let is_allowed = |near: DVec2| {
                        under(level, near, 1e-9)
                            .last()
                            .is_some_and(|top| !forbidden.contains(&top.1.material()))
                    };
                    let ring = (0..360).map(|turn| {
                        at + DVec2::from_angle(f64::from(turn)) * 0.012 * f64::from(turn % 4 + 1)
                            / 4.0
                    });
                    assert!(
                        [at].into_iter().chain(ring).any(is_allowed),
                        "{case}: forbidden ground at {at}"
                    );
                    assert!(
                        walls.iter().all(|&wall| distance(at, wall) > radius - 0.004),
                        "{case}: a wall at {at}"
                    );
                }
            }
        }
    });
    assert!(found > 1000, "{found}");
}

/// These seeds have slivers, portals in line with corners, and corners a rounding apart. `EXACT_SEEDS=2000`
/// tries that many more.
#[test]
fn the_shortest_route_is_as_long_from_either_end() {
    let seeds = [
        0, 3, 4, 6, 15, 18, 29, 53, 71, 151, 156, 194, 208, 222, 287, 294, 369, 573, 584, 606, 659,
        738, 1218, 1289, 1291, 1343, 3822,
    ];
    let more = std::env::var("EXACT_SEEDS").map_or(0, |text| text.parse().unwrap());
    let mut misses = Vec::new();
    each_mesh_of(seeds.into_iter().chain(0..more), |_, _, mesh, _, case| {
        // With a link, however useless, the search may not choose its direction.
        let (mut one_way, mut next) = (mesh.clone(), random(3));
        one_way.add_off_mesh_link(OffMeshLink::new([-99.0; 3], [-98.0; 3], "leap")).unwrap();
        for method in ["walk", "drive", "fly"] {
            let filter = mesh.filter([method]).unwrap().cost("mud", 1.0).unwrap();
            for _ in 0..40 {
                let [Some(a), Some(b)] = [0; 2].map(|_| {
                    mesh.random_point(&filter, &mut next).unwrap().map(|place| place.point)
                }) else {
                    continue;
                };
                let [forwards, backwards, either] =
                    [(&one_way, a, b), (&one_way, b, a), (mesh, a, b)].map(|(mesh, from, to)| {
                        route(mesh, method, from, to, SearchSettings::new().shortest(true))
                            .plan_length()
                    });
                // The weighted search has only the funnel in common with it, and on ground of one cost cannot beat it.
                let (settings, mut other) = (SearchSettings::new().cheapest(true), Path::new());
                Search::new().find(mesh, &filter, a, b, &settings, &mut other).unwrap();
                let gap = (forwards - backwards)
                    .abs()
                    .max((forwards - either).abs())
                    .max(either - other.plan_length());
                if gap >= 0.01 {
                    misses.push(format!(
                        "{case}: {method} from {a} to {b}: {forwards}, {backwards}, {either}, {}",
                        other.plan_length()
                    ));
                }
            }
        }
    });
    assert!(misses.is_empty(), "{}", misses.join("\n"));
}

/// The shortest way round thin walls, by relaxing the graph of their ends until nothing changes.
fn visibility_length(walls: &[[DVec2; 2]], from: DVec2, to: DVec2) -> f64 {
    let beyond = |[a, b]: [DVec2; 2]| a + (a - b).normalize() * 1e-3;
    let nodes: Vec<DVec2> = [from, to]
        .into_iter()
        .chain(walls.iter().flat_map(|&[a, b]| [beyond([a, b]), beyond([b, a])]))
        .collect();
    let splits = |[a, b]: [DVec2; 2], [c, d]: [DVec2; 2]| {
        (b - a).perp_dot(c - a) * (b - a).perp_dot(d - a) < 0.0
    };
    let mut costs = vec![f64::INFINITY; nodes.len()];
    costs[0] = 0.0;
    for _ in &nodes {
        for (a, b) in (0..nodes.len()).flat_map(|a| (0..nodes.len()).map(move |b| (a, b))) {
            if !walls.iter().any(|&wall| {
                splits(wall, [nodes[a], nodes[b]]) && splits([nodes[a], nodes[b]], wall)
            }) {
                costs[b] = costs[b].min(costs[a] + nodes[a].distance(nodes[b]));
            }
        }
    }
    costs[1]
}

#[test]
fn the_shortest_path_matches_a_visibility_graph() {
    let mut bent = 0;
    for seed in (1..2 * CASES).step_by(2) {
        let ((level, walls), mut next) = (scene(seed, 4), random(seed + 100));
        let settings = NavMeshSettings::new()
            .radius(0.0)
            .tile_size(11.0)
            .decomposer(DECOMPOSERS[seed as usize % 3]);
        let mesh = NavMesh::build(&level, Rules::built_in(), settings).unwrap();
        for _ in 0..20 {
            let [from, to] = [0; 2].map(|_| DVec3::new(next(), 0.0, next()) * SIDE);
            let (path, expected) = (
                route(&mesh, "fly", from, to, SearchSettings::new().shortest(true)),
                visibility_length(&walls, from.xz(), to.xz()),
            );
            // Walls are given 8 mm of thickness on each side.
            assert!(
                expected.is_infinite() || (-0.01..0.08).contains(&(path.plan_length() - expected)),
                "seed {seed}: {} for {expected}",
                path.plan_length()
            );
            assert_eq!(path.is_found(), expected.is_finite());
            bent += usize::from(expected > from.distance(to) + 0.1);
        }
    }
    assert!(bent > 100, "{bent}");
}

#[test]
fn replacing_tiles_gives_what_a_new_build_does() {
    for seed in 0..8 {
        let (mut level, _) = scene(seed, 5);
        let settings = NavMeshSettings::new().tile_size(8.0);
        let mut mesh = NavMesh::build(&level, Rules::built_in(), settings.clone()).unwrap();
        let ids: Vec<_> = mesh.regions().map(|region| (region.id(), region.tile())).collect();
        floor(&mut level, [10.5, 15.7], [9.0, 13.0], 1.5, "road");
        let keys = mesh.tile_builder().tiles_near([10.5, 1.5, 9.0], [15.7, 1.5, 13.0]).unwrap();
        let tiles: Vec<_> =
            keys.iter().map(|&key| mesh.tile_builder().build(key, &level).unwrap()).collect();
        mesh.insert_tiles(tiles).unwrap();
        assert!(
            keys.len() <= 4
                && ids.iter().all(|(id, tile)| mesh.region(*id).is_none() == keys.contains(tile))
        );

        let describe = |mesh: &NavMesh| {
            mesh.regions()
                .map(|region| {
                    (
                        region.vertices().collect::<Vec<_>>(),
                        region.group().name().to_owned(),
                        region.links().count(),
                    )
                })
                .collect::<Vec<_>>()
        };
        assert_eq!(
            describe(&mesh),
            describe(&NavMesh::build(&level, Rules::built_in(), settings).unwrap()),
            "seed {seed}"
        );
        let untiled = area(&build(&level, 0.6));
        assert!((area(&mesh) - untiled).abs() < 0.002 * untiled, "seed {seed}");
    }
}
