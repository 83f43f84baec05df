//! Methods, costs, actions, links and the queries other than paths.

mod common;

use common::*;
use mc_texnav::glam::{DVec2, DVec3, Vec3Swizzles};
use mc_texnav::{
    Boundary, Error, NavMesh, NavMeshSettings, OffMeshLink, Path, Rules, Search, SearchSettings,
    Status,
};

/// A road between two sidewalks, with a crosswalk from x = 40 to 44.
fn street(boundary: Boundary) -> NavMesh {
    let level = floors(&[
        ([0.0, 60.0], [0.0, 16.0], 0.0, "sidewalk"),
        ([0.0, 60.0], [4.0, 12.0], 0.0, "road"),
        ([40.0, 44.0], [4.0, 12.0], 0.0, "zebra"),
    ]);
    NavMesh::build(
        &level,
        Rules::built_in().add_boundary(boundary),
        NavMeshSettings::new().radius(0.0),
    )
    .unwrap()
}

fn pond(texture: &str, radius: f64) -> NavMesh {
    build(
        &floors(&[
            ([0.0, 30.0], [0.0, 30.0], 0.0, "grass"),
            ([10.0, 20.0], [10.0, 20.0], 0.0, texture),
        ]),
        radius,
    )
}

const SHORES: [[f64; 3]; 2] = [[5.0, 0.0, 14.0], [25.0, 0.0, 14.0]];
const ACROSS: [[f64; 3]; 2] = [[10.0, 0.0, 2.0], [10.0, 0.0, 14.0]];

#[test]
fn a_boundary_action_is_listed_where_it_happens_and_only_for_its_method() {
    let mesh =
        street(Boundary::between("road", "sidewalk").method("cycle").action("hop").cost(2.0));
    let path = route(&mesh, "cycle", ACROSS[0], ACROSS[1], SearchSettings::new());
    let hops: Vec<_> = path
        .actions()
        .iter()
        .map(|action| (&action.name[..], path.points()[action.index].z))
        .collect();
    assert_eq!(
        (hops, path.plan_length(), path.cost()),
        (vec![("hop", 4.0), ("hop", 12.0)], 12.0, 16.0)
    );
    assert_eq!(walk(&mesh, ACROSS[0], ACROSS[1]).actions(), []);
}

#[test]
fn a_forbidden_or_costly_boundary_sends_the_route_to_the_crosswalk() {
    let kerb = || Boundary::between("sidewalk", "road").method("walk");
    for (boundary, exact) in
        [(kerb().forbid(), false), (kerb().forbid(), true), (kerb().cost(100.0), false)]
    {
        let length = route(
            &street(boundary),
            "walk",
            ACROSS[0],
            ACROSS[1],
            SearchSettings::new().shortest(exact),
        )
        .plan_length();
        assert!((length - 8.0 - 2.0 * 904_f64.sqrt()).abs() < 1e-6, "{length}");
    }
}

#[test]
fn costs_choose_the_route_and_a_query_can_change_them() {
    let mesh = pond("mud", 0.0);
    assert!((walk(&mesh, SHORES[0], SHORES[1]).cost() - 10.0 - 2.0 * 41_f64.sqrt()).abs() < 1e-6);
    let path = mesh
        .find_path(&mesh.filter(["walk"]).unwrap().cost("mud", 1.1).unwrap(), SHORES[0], SHORES[1])
        .unwrap();
    assert!((path.cost() - 21.0).abs() < 1e-6, "{path:?}");
    assert!(matches!(mesh.filter(["swim"]), Err(Error::Unknown { .. })));
    assert!(mesh.filter(["walk"]).unwrap().cost("mud", f64::NAN).is_err());
}

#[test]
fn a_path_keeps_its_radius_from_forbidden_ground_where_there_is_room() {
    let mesh = pond("water", 1.0);
    let path = walk(&mesh, SHORES[0], SHORES[1]);
    let gap = along(&path)
        .map(|at| at.xz().distance(at.xz().clamp(DVec2::splat(10.0), DVec2::splat(20.0))))
        .fold(f64::INFINITY, f64::min);
    assert!((0.98..1.1).contains(&gap) && path.plan_length() < 25.0, "{gap} {path:?}");
    assert_eq!(
        route(&mesh, "fly", SHORES[0], SHORES[1], SearchSettings::new()).plan_length(),
        20.0
    );

    let causeway = build(
        &floors(&[
            ([0.0, 30.0], [0.0, 30.0], 0.0, "grass"),
            ([10.0, 20.0], [0.0, 20.0], 0.0, "water"),
            ([10.0, 20.0], [21.0, 30.0], 0.0, "water"),
        ]),
        1.0,
    );
    let path = walk(&causeway, SHORES[0], SHORES[1]);
    assert!(
        path.is_found()
            && along(&path)
                .filter(|at| (10.0..20.0).contains(&at.x))
                .all(|at| (20.3..20.7).contains(&at.z)),
        "{path:?}"
    );
}

#[test]
fn off_mesh_links_obey_their_direction_and_their_methods() {
    let mut mesh = build(
        &floors(&[
            ([0.0, 10.0], [0.0, 10.0], 5.0, "floor"),
            ([12.0, 22.0], [0.0, 10.0], 0.0, "floor"),
        ]),
        0.5,
    );
    let (top, bottom) = ([2.0, 5.0, 5.0], [20.0, 0.0, 5.0]);
    let id = mesh
        .add_off_mesh_link(
            OffMeshLink::new([9.0, 5.0, 5.0], [13.0, 0.0, 5.0], "jump")
                .methods(["walk"])
                .cost(6.0)
                .one_way(),
        )
        .unwrap();
    for settings in [SearchSettings::new(), SearchSettings::new().shortest(true)] {
        let path = route(&mesh, "walk", top, bottom, settings.clone());
        assert_eq!(
            (path.cost(), &path.actions()[0].name[..], path.points()[path.actions()[0].index].x),
            (20.0, "jump", 9.0)
        );
        assert_eq!(
            route(&mesh, "walk", bottom, top, settings.clone()).status(),
            Status::Unreachable
        );
        assert_eq!(route(&mesh, "drive", top, bottom, settings).status(), Status::Unreachable);
    }
    assert!(mesh.remove_off_mesh_link(id).is_some() && !walk(&mesh, top, bottom).is_found());
    mesh.add_off_mesh_link(OffMeshLink::new([9.0, 5.0, 5.0], [13.0, 0.0, 5.0], "ladder")).unwrap();
    assert!(walk(&mesh, top, bottom).is_found() && walk(&mesh, bottom, top).is_found());
}

#[test]
fn failures_are_told_apart_and_give_a_partial_path_on_request() {
    let mesh = pond("water", 0.0);
    let lake = walk(&mesh, SHORES[0], [14.0, 0.0, 15.0]);
    assert_eq!((lake.status(), lake.expanded(), lake.points().len()), (Status::Unreachable, 0, 0));
    assert_eq!(walk(&mesh, SHORES[0], [5.0, 9.0, 5.0]).status(), Status::NoGoal);
    let shore =
        route(&mesh, "walk", SHORES[0], [14.0, 0.0, 15.0], SearchSettings::new().partial(true));
    assert_eq!(
        (shore.status(), shore.points().last()),
        (Status::Unreachable, Some(&DVec3::new(10.0, 0.0, 15.0)))
    );
    for exact in [false, true] {
        let cut = route(
            &mesh,
            "walk",
            SHORES[0],
            SHORES[1],
            SearchSettings::new().shortest(exact).budget(1).partial(true),
        );
        assert!(cut.status() == Status::OutOfBudget && cut.plan_length() > 1.0);
    }
    assert!(mesh.find_path(&mesh.filter(["walk"]).unwrap(), [f64::NAN; 3], SHORES[0]).is_err());
}

#[test]
fn rays_and_nearest_points_see_forbidden_ground_as_a_wall() {
    let mesh = pond("water", 0.0);
    let [walker, flyer] = ["walk", "fly"].map(|method| mesh.filter([method]).unwrap());
    let hit = mesh.raycast(&walker, SHORES[0], SHORES[1]).unwrap().unwrap();
    assert_eq!((hit.location.point, hit.normal), (DVec3::new(10.0, 0.0, 14.0), Some(DVec3::NEG_X)));
    assert_eq!(mesh.raycast(&flyer, SHORES[0], SHORES[1]).unwrap().unwrap().normal, None);
    let nearest = |filter, radius| {
        mesh.nearest(filter, [12.0, 1.0, 15.0], radius).unwrap().map(|place| place.point.x)
    };
    assert_eq!(
        [nearest(None, 3.0), nearest(Some(&walker), 3.0), nearest(Some(&walker), 2.0)],
        [Some(12.0), Some(10.0), None]
    );
}

#[test]
fn random_points_are_spread_by_area() {
    let (mesh, mut next) = (pond("mud", 0.0), random(1));
    let filter = mesh.filter(["walk"]).unwrap();
    let points: Vec<DVec3> =
        (0..9000).map(|_| mesh.random_point(&filter, &mut next).unwrap().unwrap().point).collect();
    for cell in 0..9 {
        let count = points
            .iter()
            .filter(|at| (at.x / 10.0) as u32 + 3 * (at.z / 10.0) as u32 == cell)
            .count();
        assert!((880..1120).contains(&count), "{count}");
    }
}

#[test]
fn threads_share_a_navmesh_and_warm_queries_allocate_nothing() {
    let mesh = pond("water", 0.5);
    let (filter, expected) = (mesh.filter(["walk"]).unwrap(), walk(&mesh, SHORES[0], SHORES[1]));
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                assert_eq!(mesh.find_path(&filter, SHORES[0], SHORES[1]).unwrap(), expected)
            });
        }
    });
    for settings in [SearchSettings::new(), SearchSettings::new().shortest(true)] {
        let (mut search, mut path) = (Search::new(), Path::new());
        let mut query = || {
            assert_eq!(
                search.find(&mesh, &filter, SHORES[0], SHORES[1], &settings, &mut path).unwrap(),
                Status::Found
            )
        };
        query();
        assert_eq!(allocation_counter::measure(query).count_total, 0);
    }
}

#[test]
fn a_long_exact_route_is_the_same_from_either_end_as_when_it_may_be_searched_only_forwards() {
    let mut level = floors(&[([0.0, 90.0], [0.0, 90.0], 0.0, "road")]);
    let mut random = random(5);
    for _ in 0..320 {
        let [x, z] = [random(), random()].map(|share| 3.0 + 80.0 * share);
        wall(&mut level, [x, z], [x + 6.0 * random() - 3.0, z + 4.0 * random()], 3.0);
    }
    let (mesh, mut most) = (build(&level, 0.3), 0);
    // A link that joins nothing, but that no search may assume to be two-way.
    let mut linked = mesh.clone();
    linked.add_off_mesh_link(OffMeshLink::new([0.0, 50.0, 0.0], [0.0, 60.0, 0.0], "fly")).unwrap();
    for _ in 0..30 {
        let ends = [[1.0, 0.0, 1.0 + 88.0 * random()], [89.0, 0.0, 1.0 + 88.0 * random()]];
        for [start, goal] in [ends, [ends[1], ends[0]]] {
            let [either, forwards] = [&mesh, &linked]
                .map(|mesh| route(mesh, "walk", start, goal, SearchSettings::new().shortest(true)));
            assert!(
                either.is_found() && (either.plan_length() - forwards.plan_length()).abs() < 1e-6
            );
            assert_eq!(either.points().first(), forwards.points().first());
            let regions = either.regions().windows(2);
            assert!(
                regions.into_iter().all(|pair| mesh
                    .region(pair[0])
                    .unwrap()
                    .links()
                    .any(|link| link.to == pair[1]))
            );
            most = most.max(either.expanded());
        }
    }
    assert!(most > 1000, "no search went on long after its trial: {most}");
}

#[test]
fn the_shortest_route_takes_a_link_within_one_region() {
    let level = floors(&[([0.0, 30.0], [0.0, 9.0], 0.0, "grass")]);
    let mut mesh = NavMesh::build(&level, Rules::built_in(), NavMeshSettings::new()).unwrap();
    mesh.add_off_mesh_link(OffMeshLink::new([4.0, 0.0, 4.0], [25.0, 0.0, 4.0], "warp").cost(0.0))
        .unwrap();
    let path = route(
        &mesh,
        "walk",
        [2.0, 0.0, 4.0],
        [28.0, 0.0, 4.0],
        SearchSettings::new().shortest(true),
    );
    assert_eq!((mesh.regions().count(), path.actions().len()), (1, 1));
}
