//! Real levels, against their own triangles, Recast's verdicts and published optima.
#![cfg(all(feature = "obj", feature = "gltf"))]

mod common;

use std::path::PathBuf;

use common::*;
use mc_texnav::glam::{DAffine3, DVec3, Vec3Swizzles};
use mc_texnav::{
    Decomposer, Group, Level, NavMesh, NavMeshSettings, Rules, SearchSettings, Status,
};

fn data(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("MARCHLAND_DATA").unwrap()).join(name)
}

fn open(name: &str) -> Level {
    let transform = match name {
        "zdm2/zdm2.obj" | "fdm6/fdm6.obj" | "complex/complex.obj" => {
            DAffine3::from_scale(DVec3::splat(0.125))
        }
        "cloverleaf/cloverleaf.obj" => {
            DAffine3::from_scale(DVec3::splat(0.0254))
                * DAffine3::from_rotation_x(-std::f64::consts::FRAC_PI_2)
        }
        _ => DAffine3::IDENTITY,
    };
    placed(&Level::open(data("levels").join(name)).unwrap(), transform)
}

fn placed(level: &Level, transform: DAffine3) -> Level {
    let mut placed = Level::new();
    placed.add_level(level, transform).unwrap();
    placed
}

/// Where a level is put: turned about the vertical, and then moved.
#[derive(Clone, Copy, Debug, Default)]
struct Placement {
    shift: DVec3,
    yaw: f64,
}

impl Placement {
    /// The original, and then `count` random ones.
    fn several(count: usize) -> impl Iterator<Item = Self> {
        let mut next = random(11);
        let moved = std::iter::repeat_with(move || Self {
            shift: (DVec3::new(next(), next(), next()) - 0.5) * 200.0,
            yaw: next() * std::f64::consts::TAU,
        });
        std::iter::once(Self::default()).chain(moved.take(count))
    }

    fn transform(self) -> DAffine3 {
        DAffine3::from_translation(self.shift) * DAffine3::from_rotation_y(self.yaw)
    }

    fn point(self, point: DVec3) -> DVec3 {
        self.transform().transform_point3(point)
    }
}

/// Each query's ends, and the length of its route if it has one.
fn queries(name: &str) -> Vec<(DVec3, DVec3, Option<f64>)> {
    let text =
        std::fs::read_to_string(data("levels").join(name).with_extension("queries.csv")).unwrap();
    let rows = text.lines().skip(1).map(|line| {
        line.split(',').map(|field| field.parse().unwrap_or(0.0)).collect::<Vec<f64>>()
    });
    rows.map(|row| {
        (DVec3::from_slice(&row), DVec3::from_slice(&row[3..]), (row[6] == 1.0).then_some(row[7]))
    })
    .collect()
}

#[test]
#[ignore = "needs `cargo xtask test --data DIR`"]
fn points_lie_on_their_own_group() {
    for name in [
        "recast/nav_test.obj",
        "recast/dungeon.obj",
        "zdm2/zdm2.obj",
        "truck-town/town_model.gltf",
        "cloverleaf/cloverleaf.obj",
    ] {
        let (level, mut next) = (open(name), random(5));
        let (mesh, classes) =
            (build(&level, 0.6), Rules::built_in().classify_level(&level).unwrap());
        let filter = mesh.filter(["fly"]).unwrap();
        let strays = (0..3000)
            .map(|_| mesh.random_point(&filter, &mut next).unwrap().unwrap())
            .filter(|place| {
                let top = under(&level, place.point.xz(), 1e-9)
                    .filter(|(y, _)| (y - place.point.y).abs() < 0.002)
                    .last();
                let class =
                    top.and_then(|top| classes.iter().find(|class| class.texture == *top.1));
                class.is_none_or(|class| {
                    class.group != mesh.region(place.region).unwrap().group().name()
                })
            });
        let strays: Vec<_> = strays.collect();
        println!("{name}: {} of 3000 points stray", strays.len());
        assert!(strays.len() <= 3, "{name}: {strays:?}");
    }
}

#[test]
#[ignore = "needs `cargo xtask test --data DIR`"]
fn verdicts_agree_with_recast_and_routes_are_no_longer() {
    for (name, decomposer) in ["recast/nav_test.obj", "recast/dungeon.obj", "zdm2/zdm2.obj"]
        .into_iter()
        .flat_map(|name| DECOMPOSERS.map(|decomposer| (name, decomposer)))
    {
        let mesh = NavMesh::build(
            &open(name),
            Rules::built_in(),
            NavMeshSettings::new().decomposer(decomposer),
        )
        .unwrap();
        let (queries, mut agreed, mut totals) = (queries(name), 0, [0.0; 2]);
        for &(from, to, expected) in &queries {
            let [path, shortest] = [false, true]
                .map(|exact| route(&mesh, "walk", from, to, SearchSettings::new().shortest(exact)));
            assert!(
                path.status() == shortest.status()
                    && shortest.plan_length() < path.plan_length() + 0.01,
                "{name}, {decomposer:?}: {from} to {to}: {} {}",
                path.plan_length(),
                shortest.plan_length()
            );
            agreed += usize::from(path.is_found() == expected.is_some());
            if let Some(expected) = expected.filter(|_| path.is_found()) {
                totals = [totals[0] + path.plan_length(), totals[1] + expected];
            }
        }
        println!(
            "{name}, {decomposer:?}: {agreed} of {} agree, at {:.4} of Detour's length",
            queries.len(),
            totals[0] / totals[1]
        );
        // Growth leaves scraps between its rectangles, and those mislead the quick search a little.
        let allowed = if decomposer == Decomposer::Growth { 1.01 } else { 1.0 };
        assert!(
            agreed * 100 >= queries.len() * 98 && totals[0] <= totals[1] * allowed,
            "{name}, {decomposer:?}"
        );
    }
}

#[test]
#[ignore = "needs `cargo xtask test --data DIR`"]
fn verdicts_agree_with_recast_wherever_a_level_is_placed() {
    let one_group =
        Rules::new().add_group(Group::new("ground").methods(["walk"])).default_group("ground");
    let mut failures = Vec::new();
    for (name, rules) in [
        ("recast/nav_test.obj", Rules::built_in()),
        ("recast/dungeon.obj", Rules::built_in()),
        ("zdm2/zdm2.obj", Rules::built_in()),
        ("fdm6/fdm6.obj", one_group.clone()),
        ("complex/complex.obj", one_group.clone()),
        ("house/house.obj", one_group.clone()),
        ("proto/proto.glb", one_group),
    ] {
        let (level, queries) = (open(name), queries(name));
        assert_eq!(queries.len(), 200, "{name}");
        for placement in Placement::several(5) {
            let level = placed(&level, placement.transform());
            let mesh = NavMesh::build(&level, rules.clone(), NavMeshSettings::new()).unwrap();
            let mut agreed = 0;
            println!("{name}, {placement:?}");
            for &(from, to, expected) in &queries {
                let path = walk(&mesh, placement.point(from), placement.point(to));
                if path.is_found() == expected.is_some() {
                    agreed += 1;
                } else {
                    println!("  {from} to {to}: {:?}, but Recast has {expected:?}", path.status());
                }
            }
            if agreed < 198 {
                failures.push(format!("{name}, {placement:.3?}: {agreed} of 200 agree"));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
#[ignore = "needs `cargo xtask test --data DIR`"]
fn the_hard_levels_have_the_right_answers_wherever_they_are_placed() {
    let text = std::fs::read_to_string(data("hard-levels/cases.csv")).unwrap();
    let rows: Vec<Vec<&str>> = text.lines().skip(1).map(|line| line.split(',').collect()).collect();
    assert!(rows.len() >= 10);
    let mut failures = Vec::new();
    for row in rows {
        let [ref ends @ .., name, status, length] = row[..] else { panic!("{row:?} is too short") };
        let ends: Vec<f64> = ends.iter().map(|field| field.parse().unwrap()).collect();
        let (from, to) = (DVec3::from_slice(&ends), DVec3::from_slice(&ends[3..]));
        let (status, length) = match status {
            "found" => (Status::Found, length.parse().unwrap()),
            "off_mesh" => (Status::NoStart, 0.0),
            _ => panic!("{name} has the unknown status {status:?}"),
        };
        let level = Level::open(data("hard-levels").join(name)).unwrap();
        for placement in Placement::several(10) {
            let mesh = build(&placed(&level, placement.transform()), 0.6);
            let path = walk(&mesh, placement.point(from), placement.point(to));
            if path.status() != status || (path.plan_length() - length).abs() > 0.02 * length {
                failures.push(format!(
                    "{name}, {placement:.3?}: {:?} in {:.3}, not {status:?} in {length}",
                    path.status(),
                    path.plan_length()
                ));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
#[ignore = "needs `cargo xtask test --data DIR`"]
fn the_shortest_routes_are_the_optima_of_iron_harvest_wherever_it_is_placed() {
    let name = "iron-harvest/scene_mp_2p_01.obj";
    for placement in Placement::several(1) {
        let mesh = build(&placed(&open(name), placement.transform()), 0.0);
        for (from, to, optimum) in queries(name) {
            let settings = SearchSettings::new().shortest(true);
            let path = route(&mesh, "walk", placement.point(from), placement.point(to), settings);
            let (length, optimum) = (path.plan_length(), optimum.unwrap());
            assert!(
                (length - optimum).abs() <= (0.001 * optimum).max(0.01),
                "{placement:?}: {from} to {to}: {length}, not {optimum}"
            );
        }
    }
}

#[test]
#[ignore = "needs `cargo xtask test --data DIR`"]
fn the_vocabulary_knows_most_of_a_games_terrain_textures() {
    let text = std::fs::read_to_string(data("texture-names/0ad.txt")).unwrap();
    let matched = text
        .lines()
        .filter(|&name| !Rules::built_in().classify(name).unwrap().matches.is_empty())
        .count();
    println!("{matched} of {}", text.lines().count());
    assert!(matched * 10 >= text.lines().count() * 8);
}
