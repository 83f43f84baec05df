//! Long routes by the hierarchy, against Dijkstra's algorithm and a rebuild.
//!
//! `FAR_SEEDS=40` tries that many worlds.

mod common;

use common::{block, cost_along, dijkstra};
use mc_nav::glam::DVec3;
use mc_nav::mc_chunks::mc_field::{Caves, MaterialRule, Noise};
use mc_nav::mc_chunks::{Brush, Shape, Terrain, World, WorldSettings};
use mc_nav::{NavGrid, Node, Path, Profile, Search, SearchSettings, Status};

/// Numbers from 0 to 1.
fn random(mut state: u64) -> impl FnMut() -> f64 {
    move || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / (1_u64 << 53) as f64
    }
}

fn loaded(terrain: Terrain, bounds: [[i32; 3]; 2]) -> World {
    let mut world = World::with_settings(terrain, WorldSettings::new().bounds(bounds)).unwrap();
    world.load(world.bounds()).unwrap();
    world
}

/// Gentle or craggy, with caves, patches of material 1, and a profile that may drop farther than it climbs.
fn country(seed: u32) -> (World, Profile) {
    let terrain = Terrain::flat(0.0)
        .add_overhangs(
            Noise::fbm(seed).period(40.0).octaves(3),
            [3.0, 14.0, 24.0][seed as usize % 3],
        )
        .add_caves(Caves::new(seed).period(40.0).radius(3.0).depth(0.0..=12.0))
        .add_rule(MaterialRule::new(1).veins(Noise::perlin(seed).period(23.0), 0.2));
    let [x, z] = [[-150, -90], [7, 3], [9_999_990, -10_000_010]][seed as usize / 3 % 3];
    let profile = Profile::new().max_drop([1.0, 5.0][seed as usize % 2]);
    let profile = profile.cost(1, [1.0, 3.0, 12.0, 0.5][seed as usize % 4]).cost(2, 0.4).forbid(3);
    (loaded(terrain, [[x, -24, z], [x + 330, 23, z + 170]]), profile)
}

fn sorted_nodes(nav: &NavGrid) -> Vec<Node> {
    let mut nodes: Vec<Node> = nav.nodes().collect();
    nodes.sort_by_key(|node| node.sample.to_array());
    nodes
}

fn find(nav: &NavGrid, start: DVec3, goal: DVec3, settings: SearchSettings) -> Path {
    nav.find_paths(&[(start, goal)], &settings).unwrap().remove(0)
}

#[test]
fn after_any_edits_routes_are_those_of_a_new_hierarchy_and_within_three_per_cent() {
    let (mut excesses, mut work) = (Vec::new(), [0; 2]);
    for seed in 0..std::env::var("FAR_SEEDS").map_or(6, |text| text.parse().unwrap()) {
        let ((mut world, profile), mut dice) = (country(seed), random(seed.into()));
        let mut nav = NavGrid::new(&world, profile.clone()).unwrap();
        nav.build_hierarchy();
        let nodes = sorted_nodes(&nav);
        let mut pick = |nodes: &[Node]| nodes[(dice() * nodes.len() as f64) as usize];
        for number in 0..60 {
            let (from, to) = (pick(&nodes), pick(&nodes).point);
            let line =
                Brush::new(Shape::capsule(from.point, from.point.move_towards(to, 70.0), 3.0));
            match number % 10 {
                0..3 => drop(world.apply(Brush::sphere(from.point, 5.0).dig()).unwrap()),
                3 => drop(world.apply(line.fill(3)).unwrap()),
                4 => drop(world.apply(line.dig()).unwrap()),
                5..8 => drop(world.apply(line.paint(2)).unwrap()),
                8 => world.unload([from.sample.to_array(); 2]),
                _ if number < 50 => world.load(world.bounds()).unwrap(),
                _ => {}
            }
            nav.update(&world).unwrap();
        }
        let mut rebuilt = NavGrid::new(&world, profile).unwrap();
        rebuilt.build_hierarchy();
        let nodes = sorted_nodes(&nav);
        let (west, east) = (&nodes[..nodes.len() / 9], &nodes[nodes.len() * 8 / 9..]);
        for [starts, goals] in [[west, east], [east, &nodes]] {
            let start = pick(starts);
            let costs = dijkstra(&nav, start.sample);
            for goal in [(); 20].map(|()| pick(goals)) {
                let path = nav.find_path(start.point, goal.point).unwrap();
                assert_eq!(path, rebuilt.find_path(start.point, goal.point).unwrap());
                let least = costs.get(&goal.sample.to_array());
                assert_eq!(path.is_found(), least.is_some());
                let Some(least) = least else { continue };
                assert_eq!(
                    [path.samples()[0], *path.samples().last().unwrap()],
                    [start.sample, goal.sample]
                );
                assert!((cost_along(&nav, path.samples()) - path.cost()).abs() < 1e-6);
                let exact =
                    find(&nav, start.point, goal.point, SearchSettings::new().optimal(true));
                assert!((exact.cost() - least).abs() < 1e-6);
                if path != exact {
                    excesses.push(path.cost() / least - 1.0);

                    work = [work[0] + path.expanded(), work[1] + exact.expanded()];
                }
            }
        }
    }
    let worst = excesses.iter().fold(0.0, |worst: f64, &excess| worst.max(excess));
    let mean = excesses.iter().sum::<f64>() / excesses.len() as f64;
    println!("{} routes: {mean} on average and {worst} at worst, {work:?}", excesses.len());
    assert!(excesses.len() > 50 && worst <= 0.03 && work[0] < work[1]);
}

#[test]
fn a_long_search_in_slices_keeps_to_them_and_answers_for_the_graph_at_its_end() {
    let mut world = loaded(Terrain::flat(0.5), [[0, -8, 0], [400, 8, 99]]);
    let mut nav = NavGrid::new(&world, Profile::new()).unwrap();
    nav.build_hierarchy();
    let (start, goal) = (DVec3::new(5.0, 0.5, 50.0), DVec3::new(395.0, 0.5, 40.0));
    let (mut search, mut path) = (Search::new(), Path::new());
    for wall_at in [None, Some(3), Some(30)] {
        let mut slices = 1;
        search.start(start, goal, &SearchSettings::new()).unwrap();
        while !search.step(&nav, 10, &mut path).unwrap() {
            if Some(slices) == wall_at {
                world.apply(block([200 + slices, 0, 10], [201 + slices, 6, 99]).fill(0)).unwrap();
                nav.update(&world).unwrap();
            }
            slices += 1;
        }
        assert!(slices > 30 && path.expanded() <= 10 * slices as usize);
        assert_eq!(path.samples(), nav.find_path(start, goal).unwrap().samples());
    }
    let short = find(&nav, start, goal, SearchSettings::new().budget(50).partial(true));
    assert_eq!((short.status(), short.points()[0].x), (Status::OutOfBudget, start.x));
}

#[test]
fn near_ends_with_a_long_way_round_are_handed_to_the_hierarchy() {
    let mut world = loaded(Terrain::flat(0.5), [[0, -8, 0], [600, 8, 600]]);
    world.apply(block([300, 0, 0], [301, 6, 580]).fill(0)).unwrap();
    let mut nav = NavGrid::new(&world, Profile::new()).unwrap();
    let ends = [[280.0, 0.5, 9.0], [320.0, 0.5, 9.0]];
    let exact = nav.find_path(ends[0], ends[1]).unwrap();
    nav.build_hierarchy();
    let path = nav.find_path(ends[0], ends[1]).unwrap();
    assert!((1.0..1.03).contains(&(cost_along(&nav, path.samples()) / exact.cost() + 1e-9)));
    assert!(2 * path.expanded() < exact.expanded(), "{}", path.expanded());
    nav.drop_hierarchy();
    assert_eq!(nav.find_path(ends[0], ends[1]).unwrap(), exact);
}

#[test]
fn a_road_far_from_a_route_does_not_slow_it() {
    let mut world = loaded(Terrain::flat(0.5), [[0, -8, 0], [400, 8, 99]]);
    world.apply(block([40, 0, 30], [41, 6, 70]).fill(0)).unwrap();
    let route = |world: &World, profile: Profile| {
        NavGrid::new(world, profile)
            .unwrap()
            .find_path([10.0, 0.5, 50.0], [70.0, 0.5, 55.0])
            .unwrap()
    };
    let before = route(&world, Profile::new());
    world.apply(block([380, -2, 0], [385, 2, 99]).paint(2)).unwrap();
    let after = route(&world, Profile::new().cost(2, 0.1));
    assert!((after.cost() - before.cost()).abs() < 0.01);
    assert!(
        after.expanded() * 10 <= before.expanded() * 11,
        "{} and {}",
        before.expanded(),
        after.expanded()
    );
}
