//! Routes over wide links, found and placed.

use mc_texnav::glam::{DVec2, DVec3, Vec3Swizzles};
use mc_texnav::{
    Filter, FlowField, Level, NavMesh, NavMeshSettings, OffMeshLink, Path, Rules, Search,
    SearchSettings,
};

use crate::common::{floor, floors, random, solid};
use crate::worlds::{block, points, rough, stroke};
use crate::yard::{Yard, seeds};

/// A trench 40 m long and 2 m wide, from x = 0.
pub(crate) fn trench() -> Level {
    floors(&[
        ([-15.0, 0.0], [-20.0, 20.0], 0.0, "grass"),
        ([2.0, 17.0], [-20.0, 20.0], 0.0, "grass"),
    ])
}

/// The default search, `cheapest`, `shortest`, a flow field, and the default search in slices.
fn every_way(mesh: &NavMesh, filter: &Filter, from: DVec3, to: DVec3) -> [Path; 5] {
    let (mut paths, new) = ([(); 5].map(|()| Path::new()), SearchSettings::new);
    for (settings, path) in
        [new(), new().cheapest(true), new().shortest(true)].iter().zip(&mut paths)
    {
        Search::new().find(mesh, filter, from, to, settings, path).unwrap();
    }
    FlowField::new(mesh, filter, to, f64::INFINITY)
        .unwrap()
        .path(mesh, filter, from, &mut paths[3])
        .unwrap();
    let mut search = Search::new();
    search.start(from, to, &new()).unwrap();
    while !search.step(mesh, filter, 3, &mut paths[4]).unwrap() {}
    paths
}

#[test]
fn a_trench_is_crossed_where_the_unfolded_line_meets_it() {
    for mut yard in seeds(40).map(Yard::new) {
        let is_placed = yard.toss();
        let mut built =
            yard.build(&trench(), yard.settings().max_jump(if is_placed { 0.0 } else { 2.5 }));
        if is_placed {
            let link = OffMeshLink::new(built.at([0.0; 3]), built.at([2.0, 0.0, 0.0]), "jump")
                .width(40.0)
                .methods(["jump"]);
            built.mesh.add_off_mesh_link(link.cost(4.0 + 2.0 * yard.body.radius)).unwrap();
        }
        let [from, to] = [[-14.0, -2.0], [4.0, 16.0]].map(|[west, east]| {
            DVec3::new(yard.between(west, east), 0.0, yard.between(-19.0, 19.0))
        });
        let run = 2.0 + 2.0 * yard.body.radius;
        let least = DVec2::new(to.x - from.x - run, to.z - from.z).length() + 2.0 + run;
        let filter = built.mesh.filter(["walk", "jump"]).unwrap();
        for (way, path) in
            every_way(&built.mesh, &filter, built.at(from), built.at(to)).iter().enumerate()
        {
            let excess = [0.01, 0.003, 0.003, 0.03, 0.01][way];
            assert!(
                (least - 0.01..least * (1.0 + excess)).contains(&path.cost()),
                "seed {}, way {way}: {} for {least}",
                yard.seed,
                path.cost()
            );
            let [action] = path.actions() else { panic!("{path:?}") };
            let ends =
                [path.points()[action.index], action.to.unwrap()].map(|end| built.local(end));
            assert!(
                (ends[1] - ends[0]).distance(DVec3::X * run) < 0.02,
                "seed {}: {ends:?}",
                yard.seed
            );
            assert_eq!(action.to, Some(path.points()[action.index + 1]));
        }
        built.assert_way("walk", [from.into(), to.into()], None);
    }
}

#[test]
fn links_cost_what_the_rules_say_and_are_open_to_methods_that_imply_theirs() {
    let mut level = trench();
    solid(&mut level, [17.0, 25.0], [-1.0, 2.0], [-20.0, 20.0]);
    let settings = NavMeshSettings::new().max_jump(2.5).max_drop(3.0).max_climb(3.0);
    let (slant, [west, east]) = (f64::hypot(1.2, 2.0), [[-5.0, 0.0, 0.0], [20.0, 2.0, 0.0]]);
    let dear = Rules::built_in()
        .link_cost("jump", 50.0, 0.5)
        .link_cost("drop", 0.0, 7.0)
        .link_cost("climb", 9.0, 3.0);
    for (rules, jump, drop, climb) in [
        (Rules::built_in(), 5.2, 1.0 + slant, 2.0 + 2.0 * slant),
        (dear, 51.6, 7.0 * slant, 9.0 + 3.0 * slant),
    ] {
        let mesh = NavMesh::build(
            &level,
            rules.implies("athlete", ["walk", "jump", "drop", "climb"]),
            settings.clone(),
        )
        .unwrap();
        let athlete = mesh.filter(["athlete"]).unwrap();
        for (from, to, links) in [(west, east, jump + climb), (east, west, jump + drop)] {
            let cost = mesh.find_path(&athlete, from, to).unwrap().cost();
            assert!((cost - (25.0 - 4.4 + links)).abs() < 0.03, "{cost} for links of {links}");
        }
    }
    for (rules, fault) in [
        (Rules::built_in().link_cost("vault", 1.0, 1.0), "must be jump, drop or climb"),
        (Rules::built_in().link_cost("jump", -1.0, 1.0), "its cost is -1"),
        (Rules::built_in().link_cost("drop", 1.0, 0.0), "per_metre is 0"),
    ] {
        assert!(
            NavMesh::new(rules, NavMeshSettings::new()).unwrap_err().to_string().contains(fault)
        );
    }
}

#[cfg(feature = "toml")]
#[test]
fn a_rules_file_gives_a_link_its_cost_and_leaves_the_rest_as_usual() {
    let rules = Rules::parse("r.toml", b"[[link]]\nmethod = 'climb'\ncost = 7").unwrap();
    assert_eq!(rules, Rules::new().link_cost("climb", 7.0, 2.0));
    let error = Rules::parse("r.toml", b"[[link]]\nmethod = 'climb'\nper_meter = 7")
        .unwrap_err()
        .to_string();
    assert!(error.contains("line 3") && error.contains("per_metre"), "{error}");
}

#[test]
fn a_link_onto_forbidden_ground_is_not_taken_and_one_beside_it_is_kept() {
    let mut level = floors(&[
        ([-15.0, 0.0], [-20.0, 20.0], 0.0, "grass"),
        ([2.0, 17.0], [-20.0, 10.0], 0.0, "lava"),
        ([2.0, 17.0], [10.0, 20.0], 0.0, "grass"),
    ]);
    floor(&mut level, [0.0, 2.0], [14.0, 20.0], 0.0, "water");
    let mesh =
        NavMesh::build(&level, Rules::built_in(), NavMeshSettings::new().max_jump(2.5)).unwrap();
    let path = mesh
        .find_path(&mesh.filter(["walk", "jump"]).unwrap(), [-9.0, 0.0, -9.0], [9.0, 0.0, 12.0])
        .unwrap();
    assert!((10.0..14.0).contains(&path.actions()[0].to.unwrap().z), "{path:?}");
}

#[test]
fn a_wide_link_can_be_one_way_and_needs_a_direction() {
    let mut mesh = NavMesh::build(&trench(), Rules::built_in(), NavMeshSettings::new()).unwrap();
    let (walker, link) = (
        mesh.filter(["walk"]).unwrap(),
        OffMeshLink::new([-1.0, 0.0, 18.0], [3.0, 0.0, 18.0], "vault"),
    );
    let id = mesh.add_off_mesh_link(link.clone().width(16.0).one_way()).unwrap();
    let path = mesh.find_path(&walker, [-9.0, 0.0, 0.0], [9.0, 0.0, 0.0]).unwrap();
    assert!(path.actions()[0].to.unwrap().distance([3.0, 0.0, 10.0].into()) < 1e-6, "{path:?}");
    assert!(!mesh.is_reachable(&walker, [9.0, 0.0, 0.0], [-9.0, 0.0, 0.0]).unwrap());
    mesh.remove_off_mesh_link(id);
    assert!(
        !path.is_valid(&mesh)
            && !mesh.is_reachable(&walker, [-9.0, 0.0, 0.0], [9.0, 0.0, 0.0]).unwrap()
    );

    for (link, fault) in [
        (link.width(-1.0), "width"),
        (OffMeshLink::new([0.0; 3], [0.0, 3.0, 0.0], "up").width(2.0), "direction"),
    ] {
        assert!(mesh.add_off_mesh_link(link).unwrap_err().to_string().contains(fault));
    }
}

/// Dijkstra's algorithm over points 25 cm apart on every portal and link. Each route that it prices can be taken.
fn reference(mesh: &NavMesh, from: DVec3, to: DVec3) -> f64 {
    use std::collections::{BTreeMap, BinaryHeap};
    let region = |point: DVec3| mesh.nearest(None, point, 0.01).unwrap().unwrap().region;
    let shares = |a: DVec3, b: DVec3| {
        let gaps = (a.distance(b) / 0.25).ceil().max(1.0);
        (0..=gaps as u32).map(move |index| f64::from(index) / gaps)
    };
    // Each way out of a region: where it starts, where it leads and what it costs.
    let (mut ways, mut exits) =
        (vec![(from, from, region(from), 0.0)], BTreeMap::<_, Vec<usize>>::new());
    let mut add = |own, way| {
        exits.entry(own).or_default().push(ways.len());
        ways.push(way);
    };
    for own in mesh.regions() {
        for link in own.links() {
            let [a, b] = link.ends;
            shares(a, b)
                .map(|share| a.lerp(b, share))
                .for_each(|at| add(own.id(), (at, at, link.to, 0.0)));
        }
    }
    for link in mesh.found_links() {
        let [toll, rate] = [[2.0, 1.0], [1.0, 1.0], [2.0, 2.0]]
            [["jump", "drop", "climb"].iter().position(|&name| name == link.action()).unwrap()];
        for [start, end] in
            shares(link.ends(0.0)[0], link.ends(1.0)[0]).map(|across| link.ends(across))
        {
            add(region(start), (start, end, region(end), toll + rate * start.distance(end)));
        }
    }
    let (mut costs, mut queue, mut best) = (
        vec![f64::INFINITY; ways.len()],
        BinaryHeap::from([(std::cmp::Reverse(0), 0)]),
        f64::INFINITY,
    );
    costs[0] = 0.0;
    while let Some((std::cmp::Reverse(bits), way)) = queue.pop() {
        let ((_, at, own, _), cost) = (ways[way], f64::from_bits(bits));
        if cost > costs[way] || cost >= best {
            continue;
        }
        if own == region(to) {
            best = best.min(cost + at.xz().distance(to.xz()));
        }
        for &next in exits.get(&own).into_iter().flatten() {
            let cost = cost + at.xz().distance(ways[next].0.xz()) + ways[next].3;
            if cost < costs[next] {
                costs[next] = cost;
                queue.push((std::cmp::Reverse(cost.to_bits()), next));
            }
        }
    }
    best
}

#[test]
fn every_search_keeps_its_bound_over_the_links_of_broken_ground() {
    let mut links = 0;
    for seed in seeds(4) {
        let (mut world, mut next) = (rough(seed as u32, Default::default()), random(seed));
        (0..25).for_each(|_| drop(world.apply(stroke(&world, &mut next)).unwrap()));
        for _ in 0..5 {
            let (at, depth) = (44.0 * next() - 22.0, -4.0 - 5.0 * next());
            let (low, high) = ([at, depth, -30.0], [at + 1.5 + next(), 20.0, 30.0]);
            let turned = |[x, y, z]: [f64; 3]| [z, y, x];
            world
                .apply(
                    if next() < 0.5 { block(low, high) } else { block(turned(low), turned(high)) }
                        .dig(),
                )
                .unwrap();
        }
        let rules = Rules::new()
            .add_group(mc_texnav::Group::new("all").methods(["walk", "fly"]))
            .default_group("all");
        let settings = NavMeshSettings::new().max_jump(3.0).max_drop(4.0).max_climb(2.5);
        let live = mc_texnav::LiveNavMesh::new(&world, rules, settings).unwrap();
        let (mesh, methods) = (live.navmesh(), ["walk", "jump", "drop", "climb"]);
        let (filter, mut far) = (mesh.filter(methods).unwrap(), mesh.filter(methods).unwrap());
        far.build_hierarchy(mesh).unwrap();
        for &[from, to] in points(mesh, 24, &mut next).as_chunks().0 {
            let (best, paths) = (reference(mesh, from, to), every_way(mesh, &filter, from, to));
            assert_eq!(paths[4], paths[0]);
            links += paths[1].actions().len();
            let bounds = [1.06, 1.01, 1.02, 1.1, 1.06, 1.06];
            for (way, path) in
                paths.iter().chain([&mesh.find_path(&far, from, to).unwrap()]).enumerate()
            {
                assert_eq!(
                    path.is_found(),
                    best.is_finite(),
                    "seed {seed}, way {way}: {from} to {to}"
                );
                let is_near = (0.97 * best - 0.3..=bounds[way] * best).contains(&path.cost());
                assert!(
                    !path.is_found() || is_near && path.is_valid(mesh),
                    "seed {seed}, way {way}: {} for {best}",
                    path.cost()
                );
            }
        }
    }
    assert!(links > 15, "{links}");
}

#[test]
fn an_explainer_names_the_link_that_an_agent_may_not_take_or_the_limit_to_raise() {
    for seed in seeds(4) {
        for (limit, expected) in
            [(2.5, "may not take the link \"jump\""), (1.5, "or raise max_jump")]
        {
            let mut yard = Yard::new(seed);
            let built = yard.build(&trench(), yard.settings().max_jump(limit));
            let walker = built.mesh.filter(["walk"]).unwrap();
            let mut explainer = mc_texnav::Explainer::new(&built.mesh, &walker).unwrap();
            let why = explainer
                .route(built.at([-4.0, 0.0, 0.0]), built.at([6.0, 0.0, 0.0]))
                .unwrap()
                .unwrap();
            assert!(why.to_string().contains(expected), "seed {seed}: {why}");
        }
    }
}
