//! The hierarchy and the flow field, against the same Dijkstra's algorithm.

use mc_texnav::{Error, FlowField, OffMeshLink, Search, Status};

use super::*;

/// Patchworks of every kind, each with some of its points.
fn each_patchwork(mut check: impl FnMut(&Patchwork, &[usize], &str)) {
    let kinds: [(&[[f64; 2]], f64, usize); 5] = [
        (&[[1.0, 0.25], [2.5, 0.75]], 0.0, 0),
        (&[[0.4, 0.33], [1.0, 0.33], [3.0, 0.34]], 0.0, 0),
        (&[[1.0, 0.45], [8.0, 0.35], [f64::INFINITY, 0.2]], 0.0, 0),
        (&[[1.0, 0.7], [f64::INFINITY, 0.3]], 0.0, 6),
        (&[[1.0, 0.5], [2.5, 0.5]], 6.0, 8),
    ];
    for (kind, (mix, toll, links)) in kinds.into_iter().enumerate() {
        let grounds: Vec<Ground> =
            mix.iter().map(|&[cost, share]| Ground { cost, share }).collect();
        for seed in 0..seeds() {
            let layout =
                [Layout::Squares, Layout::Jittered, Layout::Strips][(seed as usize + kind) % 3];
            let (mut work, mut dice) =
                (Patchwork::new(seed, layout, &grounds, toll), random(seed + 7));
            (0..links).for_each(|_| work.add_link(&mut dice));
            let points: Vec<usize> = (0..30).map(|_| work.add_point(&mut dice)).collect();
            check(&work, &points, &format!("kind {kind}, seed {seed}"));
        }
    }
}

#[track_caller]
fn assert_excesses(excesses: &[f64], [mean, worst]: [f64; 2]) {
    let found = [
        excesses.iter().sum::<f64>() / excesses.len() as f64,
        excesses.iter().copied().fold(0.0, f64::max),
    ];
    println!("{} routes: {found:?}", excesses.len());
    assert!(excesses.len() > 100 && found[0] <= mean && found[1] <= worst, "{found:?}");
}

#[test]
fn routes_by_the_hierarchy_keep_the_default_search_s_bounds() {
    let mut excesses = Vec::new();
    each_patchwork(|work, points, case| {
        // Small tiles make small clusters, so that these are long routes.
        let mesh = work.navmesh(NavMeshSettings::new().tile_size(3.0));
        let mut filter = mesh.filter(["walk"]).unwrap();
        filter.build_hierarchy(&mesh).unwrap();
        let optima = work.costs_from(points[0]);
        for &goal in &points[1..] {
            let [from, to] = [points[0], goal].map(|node| work.point(node));
            let path = mesh.find_path(&filter, from, to).unwrap();
            assert_eq!(path.is_found(), optima[goal].is_finite(), "{case}");
            if path.is_found() && path != common::walk(&mesh, from, to) {
                let excess = path.cost() / optima[goal] - 1.0;
                assert!(is_honest(work, &path, excess, 0.003), "{case}: {path:?}");
                excesses.push(excess);
            }
        }
    });
    assert_excesses(&excesses, [0.015, 0.06]);
}

#[test]
fn a_flow_field_s_routes_are_nearly_cheapest_and_its_headings_lead_to_the_goal() {
    let (mut routes, mut walks, mut estimates) = (Vec::new(), Vec::new(), Vec::new());
    each_patchwork(|work, points, case| {
        let mesh = work.navmesh(NavMeshSettings::new());
        let (filter, start) = (mesh.filter(["walk"]).unwrap(), work.point(points[0]));
        let (optima, mut path) = (work.costs_from(points[0]), Path::new());
        for &node in &points[1..] {
            let goal = work.point(node);
            let field = FlowField::new(&mesh, &filter, goal, f64::INFINITY).unwrap();
            let status = field.path(&mesh, &filter, start, &mut path).unwrap();
            let first = field.next(&mesh, &filter, start).unwrap();
            let Some(first) = first else {
                assert!(optima[node].is_infinite() && status == Status::Unreachable, "{case}");
                continue;
            };
            let excess = path.cost() / optima[node] - 1.0;
            assert!(
                is_honest(work, &path, excess, 0.003) && path.cost() <= 1.001 * first.cost,
                "{case}: {path:?}"
            );
            routes.push(excess);
            estimates.push(first.cost / optima[node] - 1.0);

            let (mut at, mut spent, mut has_leapt) = (start, 0.0, false);
            for frame in 0.. {
                assert!(frame < 4000, "{case}: it is stuck at {at} on its way to {goal}");
                let heading = field.next(&mesh, &filter, at).unwrap().expect("it left the field");
                let next = at.move_towards(heading.point, 0.3);
                // The funnel takes ground within 8 mm to touch.
                spent += work.price([at, next], 0.008);
                assert!(
                    spent.is_finite(),
                    "{case}: from {at}, {heading:?} crosses forbidden ground"
                );
                at = heading.landing.filter(|_| next == heading.point).unwrap_or(next);
                has_leapt |= at != next;
                if at.distance(goal) < 1e-6 {
                    break;
                }
            }

            if !has_leapt && work.is_toll_free() {
                walks.push(spent / optima[node] - 1.0);
            }
        }
    });
    assert_excesses(&estimates, [0.015, 0.15]);
    assert_excesses(&walks, [0.015, 0.1]);
    assert_excesses(&routes, [0.015, 0.1]);
}

/// A field of mud and grass round a block, and a long way off a strip of this texture.
fn field_and_strip(texture: &str) -> NavMesh {
    let mut level = floors(&[
        ([0.0, 600.0], [0.0, 200.0], 0.0, "grass"),
        ([95.0, 105.0], [90.0, 110.0], 0.0, "mud"),
        ([580.0, 585.0], [0.0, 200.0], 0.0, texture),
    ]);
    common::solid(&mut level, [110.0, 112.0], [0.0, 3.0], [92.0, 104.0]);
    NavMesh::build(&level, Rules::built_in(), NavMeshSettings::new().tile_size(8.0)).unwrap()
}

#[test]
fn a_road_or_a_cheap_link_far_from_a_route_does_not_slow_it() {
    let work = |mesh: &NavMesh| {
        searches()
            .map(|search| search.0)
            .into_iter()
            .chain([SearchSettings::new().shortest(true)])
            .map(|settings| {
                let (filter, mut path) =
                    (mesh.filter(["walk"]).unwrap().cost("road", 0.1).unwrap(), Path::new());
                Search::new()
                    .find(
                        mesh,
                        &filter,
                        [80.0, 0.0, 99.0],
                        [130.0, 0.0, 101.0],
                        &settings,
                        &mut path,
                    )
                    .unwrap();
                assert!(path.is_found());
                path.expanded()
            })
            .collect::<Vec<_>>()
    };
    let mut mesh = field_and_strip("grass");
    let before = work(&mesh);
    mesh.add_off_mesh_link(
        OffMeshLink::new([400.0, 0.0, 9.0], [590.0, 0.0, 190.0], "lift").cost(1.0),
    )
    .unwrap();
    // With a link, the exact search may no longer choose its direction.
    for after in [work(&mesh), work(&field_and_strip("road"))] {
        assert!(before[..2] == after[..2] && after[2] <= 2 * before[2], "{before:?} and {after:?}");
    }
}

#[test]
fn no_hairline_of_a_third_ground_lies_between_two_others() {
    let grounds = [[1.0, 0.45], [8.0, 0.35], [f64::INFINITY, 0.2]]
        .map(|[cost, share]| Ground { cost, share });
    let mesh = Patchwork::new(8, Layout::Jittered, &grounds, 0.0)
        .navmesh(NavMeshSettings::new().tile_size(3.0));
    let filter = mesh.filter(["walk"]).unwrap().cost("ground0", 0.001).unwrap();
    let path = mesh.find_path(&filter, [90.3, 0.0, 169.19], [92.0, 0.0, 168.42]).unwrap();
    assert!(path.cost() > 2.0, "{path:?}");
}

#[test]
fn a_flow_field_stops_at_its_cost_and_refuses_to_answer_when_stale() {
    let mut mesh = field_and_strip("road");
    let (filter, mut path) = (mesh.filter(["walk"]).unwrap(), Path::new());
    let (goal, near, far) = ([300.0, 0.0, 100.0], [300.0, 0.0, 145.0], [300.0, 0.0, 155.0]);
    let mut field = FlowField::new(&mesh, &filter, goal, 50.0).unwrap();
    assert!(field.next(&mesh, &filter, near).unwrap().is_some());
    assert_eq!(field.next(&mesh, &filter, far).unwrap(), None);
    assert_eq!(field.path(&mesh, &filter, far, &mut path).unwrap(), Status::OutOfBudget);
    assert_eq!(field.path(&mesh, &filter, [0.0, 99.0, 0.0], &mut path).unwrap(), Status::NoStart);
    assert_eq!(field.next(&mesh, &filter, goal).unwrap().unwrap().point, goal.into());

    let only_the_goal = FlowField::new(&mesh, &filter, goal, 0.0).unwrap();
    assert_eq!(only_the_goal.next(&mesh, &filter, goal).unwrap().unwrap().cost, 0.0);

    mesh.add_off_mesh_link(OffMeshLink::new(far, goal, "lift").cost(1.0).one_way()).unwrap();
    assert!(matches!(field.next(&mesh, &filter, far), Err(Error::Stale)));
    field.update(&mesh, &filter).unwrap();
    assert_eq!(field.next(&mesh, &filter, far).unwrap().unwrap().landing, Some(goal.into()));
    field.path(&mesh, &filter, near, &mut path).unwrap();
    assert!((path.cost() - 11.0).abs() < 1e-6 && path.actions()[0].name == "lift");
    let other = mesh.filter(["walk"]).unwrap();
    assert!(matches!(field.next(&mesh, &other, far), Err(Error::Stale)));
    assert!(FlowField::new(&mesh, &filter, goal, f64::NAN).is_err());
}
