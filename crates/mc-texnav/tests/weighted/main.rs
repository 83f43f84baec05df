//! Routes over ground of mixed costs, against Dijkstra's algorithm and Snell's law.
//!
//! `WEIGHTED_SEEDS=20` tries that many patchworks of each kind.

#[path = "../common/mod.rs"]
mod common;
mod patchwork;
mod shared;

use common::{floors, random, route};
use mc_texnav::glam::{DAffine3, DVec3};
use mc_texnav::{Decomposer, Group, Level, NavMesh, NavMeshSettings, Path, Rules, SearchSettings};
use patchwork::{Ground, Layout, Patchwork};

/// The searches, with the excess that each promises on average and at worst.
fn searches() -> [(SearchSettings, [f64; 2]); 2] {
    [(SearchSettings::new(), [0.015, 0.06]), (SearchSettings::new().cheapest(true), [0.001, 0.01])]
}

fn seeds() -> u64 {
    std::env::var("WEIGHTED_SEEDS").map_or(4, |text| text.parse().unwrap())
}

/// `mix` has the cost and the share of each kind of ground.
fn check(mix: &[[f64; 2]], toll: f64, links: usize) {
    let grounds: Vec<Ground> = mix.iter().map(|&[cost, share]| Ground { cost, share }).collect();

    let mut failures = Vec::new();
    for layout in [Layout::Squares, Layout::Jittered, Layout::Strips] {
        let mut excesses = [Vec::new(), Vec::new()];
        for seed in 0..seeds() {
            let (mut work, mut dice) =
                (Patchwork::new(seed, layout, &grounds, toll), random(seed + 99));
            (0..links).for_each(|_| work.add_link(&mut dice));
            let points: Vec<usize> = (0..60).map(|_| work.add_point(&mut dice)).collect();
            let decomposer =
                [Decomposer::HertelMehlhorn, Decomposer::Delaunay][usize::from(seed % 4 == 2)];
            let mesh = work.navmesh(NavMeshSettings::new().decomposer(decomposer));
            for &start in &points[..2] {
                let optima = work.costs_from(start);
                for &goal in points.iter().filter(|&&goal| goal != start) {
                    for ((settings, [_, worst]), excesses) in
                        searches().into_iter().zip(&mut excesses)
                    {
                        let path = route(
                            &mesh,
                            "walk",
                            work.point(start),
                            work.point(goal),
                            settings.clone(),
                        );
                        assert_eq!(path.is_found(), optima[goal].is_finite());
                        if !path.is_found() {
                            continue;
                        }
                        let excess = path.cost() / optima[goal] - 1.0;
                        if excess > worst || !is_honest(&work, &path, excess, 5e-4) {
                            failures.push(format!(
                                "{layout:?} {seed}, {start} to {goal}, {worst}: {} for {}",
                                path.cost(),
                                optima[goal]
                            ));
                        }
                        excesses.push(excess);
                    }
                }
            }
        }
        for ((_, [allowed, _]), excesses) in searches().into_iter().zip(excesses) {
            let mean = excesses.iter().sum::<f64>() / excesses.len() as f64;
            println!(
                "{mix:?}, {layout:?}: {:.3}% on average, and {:.3}% at worst",
                100.0 * mean,
                100.0 * excesses.iter().fold(0.0, |worst: f64, &excess| worst.max(excess))
            );
            assert!(excesses.len() > 50);
            failures.extend((mean > allowed).then(|| format!("{layout:?}: {mean} on average")));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

/// Whether a path costs what it says, if borders are at most `slack` out.
/// The samples miss a little, so one whose price is sure may beat them.
fn is_honest(work: &Patchwork, path: &Path, excess: f64, slack: f64) -> bool {
    if !work.is_toll_free() || !path.actions().is_empty() {
        return excess > -0.01;
    }
    let price = |slack| {
        path.points().windows(2).map(|pair| work.price([pair[0], pair[1]], slack)).sum::<f64>()
    };
    price(slack) / path.cost() < 1.002 && price(5e-4) / path.cost() > 0.998
}

#[test]
fn routes_are_nearly_cheapest_in_mostly_dear_ground() {
    check(&[[1.0, 0.25], [2.5, 0.75]], 0.0, 0);
}

#[test]
fn routes_are_nearly_cheapest_round_very_dear_ground() {
    check(&[[1.0, 0.6], [8.0, 0.4]], 0.0, 0);
}

#[test]
fn routes_are_nearly_cheapest_with_costs_under_one() {
    check(&[[0.4, 0.33], [1.0, 0.33], [3.0, 0.34]], 0.0, 0);
}

#[test]
fn routes_are_nearly_cheapest_with_costs_far_apart_or_close() {
    check(&[[0.05, 0.1], [1.0, 0.3], [1.1, 0.3], [30.0, 0.3]], 0.0, 0);
}

#[test]
fn routes_are_nearly_cheapest_round_forbidden_ground() {
    check(&[[1.0, 0.4], [2.0, 0.4], [f64::INFINITY, 0.2]], 0.0, 0);
}

#[test]
fn routes_are_nearly_cheapest_with_tolls_and_links() {
    check(&[[1.0, 0.5], [2.5, 0.5]], 6.0, 8);
    check(&[[1.0, 0.5], [1.0, 0.5]], 6.0, 0);
    check(&[[1.0, 1.0]], 0.0, 8);
}

/// Road where z is under 0, and mud of cost `cost` over it; turned and moved, with the transform.
fn shore(seed: u64, cost: f64) -> (NavMesh, DAffine3) {
    let (mut dice, mut level) = (random(seed), Level::new());
    let placement = DAffine3::from_translation(DVec3::new(dice(), dice(), dice()) * 300.0)
        * DAffine3::from_rotation_y(7.0 * dice());
    let halves = floors(&[
        ([-99.0, 99.0], [-99.0, 0.0], 0.0, "road"),
        ([-99.0, 99.0], [0.0, 99.0], 0.0, "mud"),
    ]);
    level.add_level(&halves, placement).unwrap();
    let group = |name: &str| Group::new(name).keywords([name]).methods(["walk"]);
    let rules = Rules::new().add_group(group("road")).add_group(group("mud").cost(cost));
    (NavMesh::build(&level, rules, NavMeshSettings::new()).unwrap(), placement)
}

#[test]
fn a_route_over_one_border_obeys_snell_s_law() {
    let mut dice = random(1);
    for seed in 0..60 {
        let (cost, size) = (1.0 + 7.0 * dice(), 30.0_f64.powf(dice()));
        let ((mesh, placement), sine) = (shore(seed, cost), 0.9 * dice());
        let end =
            |sine: f64, length: f64| DVec3::new(sine, 0.0, (1.0 - sine * sine).sqrt()) * length;
        let lengths = [(); 2].map(|()| size * (0.3 + dice()));
        let [from, to] = [-end(sine, lengths[0]), end(sine / cost, lengths[1])]
            .map(|end| placement.transform_point3(end));
        for (settings, [allowed, _]) in searches() {
            let path = route(&mesh, "walk", from, to, settings);
            let excess = path.cost() / (lengths[0] + cost * lengths[1]) - 1.0;
            assert!(excess.abs() < allowed, "{seed}: {excess}, {path:?}");
            let miss = path
                .points()
                .iter()
                .map(|point| point.distance(placement.translation))
                .fold(f64::MAX, f64::min);
            assert!(allowed > 0.001 || miss < 0.01 * size, "{seed}: it crosses {miss} m away");
        }
    }
}

#[test]
fn a_route_turns_aside_to_a_road_at_the_critical_angle_if_that_pays() {
    let mut dice = random(2);
    for seed in 0..200 {
        let (cost, length) = (1.1 + 4.0 * dice(), 2.0 * 40.0_f64.powf(dice()));
        let ((mesh, placement), slant) = (shore(seed, cost), (cost * cost - 1.0).sqrt());
        let depth = length * (cost - 1.0) / slant * dice().sqrt() * 0.6;
        let [from, to] =
            [-0.5, 0.5].map(|x| placement.transform_point3(DVec3::new(x * length, 0.0, depth)));
        let least = (length * cost).min(length + 2.0 * depth * slant);
        for (settings, [_, worst]) in searches() {
            let excess = route(&mesh, "walk", from, to, settings).cost() / least - 1.0;
            assert!((-0.002..worst).contains(&excess), "{seed}: {excess}");
        }
    }
}

#[test]
fn a_route_along_a_road_s_edge_pays_the_road_s_cost() {
    for halves in [["road", "mud"], ["mud", "road"]] {
        let mesh = common::build(
            &floors(&[
                ([0.0, 90.0], [0.0, 8.0], 0.0, halves[0]),
                ([0.0, 90.0], [8.0, 16.0], 0.0, halves[1]),
            ]),
            0.5,
        );
        let all = [
            SearchSettings::new(),
            SearchSettings::new().cheapest(true),
            SearchSettings::new().shortest(true),
        ];
        for settings in all {
            let path = route(&mesh, "walk", [5.0, 0.0, 8.0], [85.0, 0.0, 8.0], settings);
            assert!((path.cost() - 80.0).abs() < 1e-6, "{path:?}");
        }
    }
}

#[test]
fn keeping_clear_of_forbidden_ground_does_not_push_a_whole_leg_onto_dear_ground() {
    let mut dice = random(4);
    for _ in 0..40 {
        let (radius, x) = (0.02 * 30.0_f64.powf(dice()), 12.0 - 2.0 * dice().powi(3));
        let placement = DAffine3::from_translation(DVec3::new(dice(), dice(), dice()) * 300.0)
            * DAffine3::from_rotation_y(7.0 * dice());
        let (mut level, verge) = (
            Level::new(),
            floors(&[
                ([0.0, 12.0], [0.0, 60.0], 0.0, "floor"),
                ([12.0, 24.0], [0.0, 60.0], 0.0, "mud"),
                ([0.0, 12.0], [40.0, 42.0], 0.0, "lava"),
            ]),
        );
        level.add_level(&verge, placement).unwrap();
        let mesh = common::build(&level, radius);
        let [from, to] = [2.0, 57.0].map(|z| placement.transform_point3(DVec3::new(x, 0.0, z)));
        let [quick, best] =
            searches().map(|(settings, _)| route(&mesh, "walk", from, to, settings));
        // At most the bends at both corners lie in the mud, which costs 1.5 more a metre.
        assert!(quick.cost() < best.cost() + 0.1 + 8.0 * 1.5 * radius, "{radius}, {x}: {quick:?}");
        let gaps = common::along(&quick).map(|point| {
            let point = placement.inverse().transform_point3(point);
            point.distance(point.clamp(DVec3::new(0.0, 0.0, 40.0), DVec3::new(12.0, 0.0, 42.0)))
        });
        assert!(gaps.fold(f64::MAX, f64::min) > 0.95 * radius - 0.003, "{radius}, {x}");
    }
}
