//! Random worlds and edits against a rebuild, the definition of a node, and Dijkstra's algorithm.

mod common;

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use common::{cost_along, dijkstra};
use mc_nav::glam::{DVec3, IVec3};
use mc_nav::mc_chunks::mc_field::{Caves, MaterialRule, Noise};
use mc_nav::mc_chunks::{Brush, SampleBox, Terrain, World, WorldSettings};
use mc_nav::{
    Agent, AgentState, FlowField, Heuristic, Link, NavGrid, Node, Path, Profile, Search,
    SearchSettings, Status,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const SIZE: IVec3 = IVec3::new(40, 36, 28);

#[derive(Clone, Debug)]
struct Kind {
    height: i32,
    climb: i32,
    drop: i32,
    radius: f64,
    slope: f64,
    /// What material 1 costs. Material 2 is banned whenever this is not 1.
    cost: f64,
}

impl Kind {
    fn profile(&self) -> Profile {
        let profile = Profile::new()
            .height(self.height.into())
            .max_step(self.climb.into())
            .max_drop(self.drop.into());
        let profile = profile.radius(self.radius).max_slope(self.slope).cost(1, self.cost);
        if self.cost == 1.0 { profile } else { profile.forbid(2) }
    }
}

fn kinds() -> impl Strategy<Value = Kind> {
    use prop::sample::select;
    (
        1..4,
        1..3,
        select(vec![0, 1, 1, 2, 7]),
        select(vec![0.0, 0.0, 1.0, 2.3]),
        select(vec![90.0, 90.0, 55.0]),
        select(vec![1.0, 1.0, 0.25, 30.0]),
    )
        .prop_map(|(height, climb, drop, radius, slope, cost)| Kind {
            height,
            climb: height.min(climb),
            drop,
            radius,
            slope,
            cost,
        })
}

/// What to do, where, and how large.
type Op = (u8, [i32; 3], f64);

fn ops() -> impl Strategy<Value = Vec<Op>> {
    prop::collection::vec((0..10_u8, [0..SIZE.x, 10..26, 0..SIZE.z], 1.0..6.0), 1..12)
}

fn world(seed: u32) -> World {
    let origin = IVec3::from(
        [[-20, -18, -14], [5, -18, 3], [9_999_990, -18, -10_000_010]][seed as usize % 3],
    );
    let terrain = Terrain::flat(0.0)
        .add_overhangs(Noise::fbm(seed).period(20.0).octaves(3), 7.0)
        .add_caves(Caves::new(seed).period(18.0).radius(2.8).depth(0.0..=9.0))
        .add_rule(MaterialRule::new(1).veins(Noise::perlin(seed).period(7.0), 0.1));
    let size = [[8, 8, 8], [12, 5, 20], [64, 16, 64]][seed as usize / 3 % 3];
    let mut world = World::with_settings(
        terrain,
        WorldSettings::new().chunk_size(size).bounds(SampleBox::new(origin, origin + SIZE - 1)),
    )
    .unwrap();
    world.set_parallel(seed.is_multiple_of(2));
    world.load(world.bounds()).unwrap();
    world
}

fn apply(world: &mut World, (what, at, size): Op) {
    let at = world.bounds().min() + IVec3::from(at);
    let (brush, area) =
        (Brush::sphere(at.as_dvec3() + 0.3, size), SampleBox::new(at, at).grown(size as u16));
    match what {
        0..3 => drop(world.apply(brush.dig()).unwrap()),
        3..5 => drop(world.apply(brush.fill(size as u8 % 3)).unwrap()),
        5 => drop(world.apply(brush.paint(size as u8 % 3)).unwrap()),
        6 => drop(world.undo().unwrap()),
        7 => world.unload(area),
        _ => world.load(area.grown(8)).unwrap(),
    }
}

fn listing(nav: &NavGrid) -> BTreeMap<[i32; 3], (Node, Vec<Link>)> {
    nav.nodes()
        .map(|node| (node.sample.to_array(), (node, nav.links(node.sample).collect())))
        .collect()
}

/// Every node's moves, straight from the rules and the samples. It knows no radius or slope.
fn by_definition(world: &World, kind: &Kind) -> BTreeMap<[i32; 3], BTreeSet<[i32; 3]>> {
    let (bounds, grid) = (world.bounds(), world.copy(world.bounds()).unwrap());
    let local = |at: IVec3| (at - bounds.min()).to_array().map(|c| c as usize);
    let solid = |at: IVec3| grid.get(local(at)).is_some_and(|value| value < 0.0);
    let clear_to = |at: IVec3, top: i32| (at.y + 1..=top).all(|y| !solid(at.with_y(y)));
    let is_node = |at: IVec3| {
        let is_banned = kind.cost != 1.0 && grid.view().material(local(at)) == Some(2);
        solid(at)
            && clear_to(at, at.y + kind.height)
            && !is_banned
            && world.is_loaded(world.chunk_of(at))
    };
    let has_room = |a: IVec3, b: IVec3| {
        [a, b].iter().all(|&end| is_node(end) && clear_to(end, a.y.max(b.y) + kind.height))
    };
    let step =
        |a: IVec3, b: IVec3| (-kind.drop..=kind.climb).contains(&(b.y - a.y)) && has_room(a, b);
    let both_ways = |a: IVec3, b: IVec3| step(a, b) && step(b, a);
    let moves = |a: IVec3| {
        let by_way_of = |b: IVec3, corner: IVec3| {
            (-8..=8).any(|dy| {
                both_ways(a, corner.with_y(a.y + dy)) && both_ways(corner.with_y(a.y + dy), b)
            })
        };
        let exists = |&b: &IVec3| match (b.x != a.x, b.z != a.z) {
            (true, true) => {
                both_ways(a, b) && by_way_of(b, a.with_x(b.x)) && by_way_of(b, a.with_z(b.z))
            }
            (x, z) => x != z && step(a, b),
        };
        SampleBox::new(a - IVec3::new(1, 8, 1), a + IVec3::new(1, 8, 1))
            .points()
            .filter(exists)
            .map(IVec3::into)
            .collect()
    };
    bounds.points().filter(|&at| is_node(at)).map(|at| (at.to_array(), moves(at))).collect()
}

fn pick(nodes: &[Node], choice: u32) -> Node {
    nodes[choice as usize % nodes.len()]
}

fn sorted_nodes(nav: &NavGrid) -> Vec<Node> {
    listing(nav).into_values().map(|(node, _)| node).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 20, ..Default::default() })]

    #[test]
    fn after_any_edits_the_graph_equals_a_rebuild_and_its_definition(seed: u32, kind in kinds(), ops in ops()) {
        let mut world = world(seed);
        let bare = Kind { radius: 0.0, slope: 90.0, ..kind.clone() };
        let (mut prompt, mut lazy) = (NavGrid::new(&world, kind.profile()).unwrap(), NavGrid::new(&world, bare.profile()).unwrap());
        for op in ops {
            apply(&mut world, op);
            prompt.update(&world).unwrap();
            let rebuilt = NavGrid::new(&world, kind.profile()).unwrap();
            prop_assert!(listing(&prompt) == listing(&rebuilt), "they differ after {op:?}");
            prop_assert_eq!(prompt.node_count(), prompt.nodes().count());
            let nodes = sorted_nodes(&rebuilt);
            for pair in nodes.iter().step_by(41).collect::<Vec<_>>().windows(2) {
                let [a, b] = [&prompt, &rebuilt].map(|nav| nav.find_path(pair[0].point, pair[1].point).unwrap());
                prop_assert_eq!(a, b);
            }
        }
        lazy.update(&world).unwrap();
        let moves = listing(&lazy).into_iter().map(|(at, (_, edges))| (at, edges.iter().map(|edge| edge.to.sample.to_array()).collect()));
        prop_assert!(moves.collect::<BTreeMap<_, BTreeSet<_>>>() == by_definition(&world, &bare));
    }

    #[test]
    fn a_graph_that_is_polled_a_chunk_at_a_time_ends_as_a_rebuild(seed: u32, kind in kinds(), ops in ops()) {
        let mut world = world(seed);
        let mut nav = NavGrid::new(&world, kind.profile()).unwrap();
        nav.build_landmarks();
        nav.build_hierarchy();
        world.unload(world.bounds());
        nav.poll(&world, Duration::ZERO).unwrap();
        prop_assert!(!nav.is_current(&world), "one call did every chunk");
        world.load(world.bounds()).unwrap();
        for op in ops {
            apply(&mut world, op);
            (0..seed % 9).for_each(|_| nav.poll(&world, Duration::ZERO).unwrap());
            // While it is behind, it is still a graph.
            for node in nav.nodes().step_by(17) {
                prop_assert!(nav.links(node.sample).all(|link| nav.node(link.to.sample) == Some(link.to)));
            }
        }
        while !nav.is_current(&world) {
            nav.poll(&world, Duration::ZERO).unwrap();
        }
        let rebuilt = NavGrid::new(&world, kind.profile()).unwrap();
        prop_assert!(listing(&nav) == listing(&rebuilt));
        for pair in sorted_nodes(&rebuilt).iter().step_by(41).collect::<Vec<_>>().windows(2) {
            let [a, b] = [&nav, &rebuilt].map(|nav| nav.find_path(pair[0].point, pair[1].point).unwrap());
            prop_assert_eq!(a.status(), b.status());
        }
    }

    #[test]
    fn routes_cost_what_dijkstra_says_with_landmarks_and_without(seed: u32, kind in kinds(), ops in ops(), choices: [u32; 12]) {
        let mut world = world(seed);
        let mut navs = [(); 2].map(|()| NavGrid::new(&world, kind.profile()).unwrap());
        navs[1].build_landmarks();
        let (mut search, mut path, mut sliced, mut sliced_path) = (Search::new(), Path::new(), Search::new(), Path::new());
        let mut ends: Option<[Node; 2]> = None;
        for (round, op) in ops.into_iter().enumerate() {
            apply(&mut world, op);
            navs.iter_mut().for_each(|nav| nav.update(&world).unwrap());
            let nodes = sorted_nodes(&navs[0]);
            if nodes.is_empty() {
                continue;
            }
            let (start, nav) = (pick(&nodes, choices[round]), &navs[seed as usize / 9 % 2]);
            let costs = dijkstra(nav, start.sample);
            for goal in choices.map(|choice| pick(&nodes, choice / 7)) {
                let least = costs.get(&goal.sample.to_array()).copied();
                for (nav, (heuristic, bound)) in navs.iter().flat_map(|nav| [(Heuristic::Octile, 1.0), (Heuristic::Euclidean, 1.0), (Heuristic::Weighted(1.5), 1.5)].map(|h| (nav, h))) {
                    let status = search.find(nav, start.point, goal.point, &SearchSettings::new().heuristic(heuristic), &mut path).unwrap();
                    prop_assert_eq!(status == Status::Found, least.is_some());
                    if let Some(least) = least {
                        prop_assert!((least - 1e-9..=least * bound + 1e-9).contains(&path.cost()), "{heuristic:?} gave {} for {least}", path.cost());
                        prop_assert!((cost_along(nav, path.samples()) - path.cost()).abs() < 1e-9);
                        prop_assert_eq!([path.points()[0], *path.points().last().unwrap()], [start.point, goal.point]);
                    } else {
                        prop_assert!(path.expanded() == 0 && path.points().is_empty());
                    }
                }

                search.find(nav, start.point, goal.point, &SearchSettings::new().smooth(true).partial(true), &mut path).unwrap();
                let (end, gap) = (*path.samples().last().unwrap(), |at: IVec3| at.distance_squared(goal.sample));
                prop_assert_eq!(Some(gap(end)), costs.keys().map(|&at| gap(at.into())).min());
                prop_assert!(path.cost() <= costs[&end.to_array()] + 1e-6 && cost_along(nav, path.samples()) >= path.cost() - 1e-6);
                for (point, sample) in path.points().iter().zip(path.samples()) {
                    prop_assert!((point - sample.as_dvec3()).with_y(0.0).length() <= 0.5 + 1e-6 && point.y == nav.node(*sample).unwrap().point.y);
                }
            }

            let field = FlowField::new(nav, pick(&nodes, choices[0] / 7).point, f64::INFINITY).unwrap();
            let (expected, flow) = (costs.get(&pick(&nodes, choices[0] / 7).sample.to_array()), field.next(nav, start.point).unwrap());
            prop_assert!((expected.unwrap_or(&-1.0) - flow.map_or(-1.0, |flow| flow.1)).abs() < 1e-9);
            if let Some((next, cost)) = flow.filter(|flow| flow.1 > 0.0) {
                prop_assert!((cost_along(nav, &[start.sample, next.sample]) + field.next(nav, next.point).unwrap().unwrap().1 - cost).abs() < 1e-9);
            }

            // A search that spans edits answers for the graph as it is at the end.
            if let Some([from, to]) = ends.take() {
                while !sliced.step(nav, 50, &mut sliced_path).unwrap() {}
                let whole = nav.find_path(from.point, to.point).unwrap();
                prop_assert!(sliced_path.status() == whole.status() && (cost_along(nav, sliced_path.samples()) - whole.cost()).abs() < 1e-9);
            }
            let goal = pick(&nodes, choices[round] / 3);
            sliced.start(start.point, goal.point, &SearchSettings::new()).unwrap();
            ends = (!sliced.step(nav, 6, &mut sliced_path).unwrap()).then_some([start, goal]);
        }
    }

    #[test]
    fn a_mended_flow_field_answers_as_a_new_one_does(seed: u32, kind in kinds(), ops in ops(), choice: u32, is_limited: bool) {
        let mut world = world(seed);
        let mut nav = NavGrid::new(&world, kind.profile()).unwrap();
        prop_assume!(nav.node_count() > 0);
        let (goal, limit) = (pick(&sorted_nodes(&nav), choice).point, if is_limited { 20.0 } else { f64::INFINITY });
        let [mut prompt, mut lazy] = [(); 2].map(|()| FlowField::new(&nav, goal, limit).unwrap());
        let answers = |field: &FlowField, nav: &NavGrid| {
            sorted_nodes(nav).iter().map(|node| field.next(nav, node.point).unwrap()).collect::<Vec<_>>()
        };
        for op in ops {
            apply(&mut world, op);
            nav.update(&world).unwrap();
            prompt.update(&nav).unwrap();
            prop_assert!(answers(&prompt, &nav) == answers(&FlowField::new(&nav, goal, limit).unwrap(), &nav), "they differ after {op:?}");
        }
        lazy.update(&nav).unwrap();
        prop_assert!(answers(&lazy, &nav) == answers(&prompt, &nav));
    }

    #[test]
    fn loading_more_never_overturns_unreachable(seed: u32, kind in kinds(), holes in prop::collection::vec([0..SIZE.x, 8..28, 0..SIZE.z], 1..6)) {
        let mut world = world(seed);
        let whole = NavGrid::new(&world, kind.profile()).unwrap();
        holes.into_iter().for_each(|at| apply(&mut world, (7, at, 3.0)));
        let part = NavGrid::new(&world, kind.profile()).unwrap();
        let nodes = sorted_nodes(&whole);
        for (a, b) in nodes.iter().step_by(13).zip(nodes.iter().rev().step_by(11)) {
            let settings = SearchSettings::new().snap_radius(0.01);
            let [before, after] = [&part, &whole].map(|nav| nav.find_paths(&[(a.point, b.point)], &settings).unwrap()[0].status());
            prop_assert!(before == after || before == Status::NotLoaded, "{before:?} became {after:?}");
            prop_assert!(after != Status::NotLoaded);
        }
    }

    #[test]
    fn agents_stay_on_the_surface_and_never_wait_when_there_is_a_route(seed: u32, ops in ops(), choices: [u32; 8], drop in 1.0..5.0, smooth: bool) {
        let mut world = world(seed);
        let mut nav = NavGrid::new(&world, Profile::new().max_drop(drop)).unwrap();
        let nodes = sorted_nodes(&nav);
        let mut agents = choices.map(|choice| {
            let mut agent = Agent::new(pick(&nodes, choice).point, 3.0).unwrap();
            agent.set_search_settings(SearchSettings::new().smooth(smooth));
            agent.set_goal(pick(&nodes, choice / 5).point).unwrap();
            agent
        });
        let rounds = ops.into_iter().filter(|op| op.0 < 7).map(|op| (Some(op), 12)).chain([(None, 500)]);
        for (op, frames) in rounds {
            op.into_iter().for_each(|op| apply(&mut world, op));
            nav.update(&world).unwrap();
            for agent in &mut agents {
                for _ in 0..frames {
                    let before = agent.position();
                    let state = agent.update(&world, &nav, 0.1).unwrap();
                    prop_assert!((agent.position() - before).with_y(0.0).length() <= 0.3 + 1e-6);
                    if matches!(state, AgentState::Moving | AgentState::Arrived) {
                        let gap = world.nearest_surface(agent.position(), 1.0).unwrap().map(|hit| hit.distance);
                        let is_over_a_crack = || world.ground_below(agent.position() + DVec3::Y * 0.01, 1.0).unwrap().is_none();
                        prop_assert!(gap.is_some_and(|gap| gap < 1e-4 || is_over_a_crack()), "{} is {gap:?} off the surface", agent.position());
                    }
                    prop_assert!(state != AgentState::Buried || world.is_solid_at(agent.position() + DVec3::Y * 0.25).unwrap());
                }
            }
        }
        for agent in agents {
            let path = nav.find_path(agent.position(), agent.goal().unwrap()).unwrap();
            match agent.state() {
                AgentState::Arrived => prop_assert_eq!(path.points().len(), 1),
                AgentState::Blocked(status) => prop_assert!(status != Status::Found && !path.is_found() || nav.links(path.samples()[0]).any(|edge| nav.links(edge.to.sample).all(|back| back.to.sample != path.samples()[0])), "{agent:?}"),
                state => prop_assert!(matches!(state, AgentState::Buried | AgentState::Stranded), "{agent:?}"),
            }
        }
    }
}
