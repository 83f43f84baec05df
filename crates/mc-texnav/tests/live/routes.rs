//! Routes on a navmesh with a history, or with ground that is not loaded.

use mc_texnav::{NavMesh, OffMeshLink};

use super::*;

#[test]
fn equal_navmeshes_give_equal_routes_and_random_points_after_any_history() {
    let bounds = [[-40, -40, -40], [39, 39, 39]];
    let mut world = world_of(Terrain::caves(19), WorldSettings::new(), bounds);
    let (mut live, mut dice) = (follow(&world), random(19));
    let ends = points(live.navmesh(), 70, &mut dice);
    let links = ends[30..].chunks(2).map(|pair| OffMeshLink::new(pair[0], pair[1], "lift"));
    links.clone().for_each(|link| _ = live.add_off_mesh_link(link).unwrap());
    // It is mended after each edit.
    let kept = live.navmesh().filter(["walk"]).unwrap();
    for (number, &point) in ends[..30].iter().enumerate() {
        let brush = Brush::sphere(point, 2.0 + 3.0 * dice());
        edit(&mut world, &mut live, if number % 6 == 0 { brush.paint(ROAD) } else { brush.dig() });
        live.navmesh().random_point(&kept, &mut dice).unwrap();
    }
    let mut rebuilt = follow(&world);
    links.for_each(|link| _ = rebuilt.add_off_mesh_link(link).unwrap());
    let (mesh, other) = (live.navmesh(), rebuilt.navmesh());
    assert!(contents(mesh) == contents(other));

    let draw = |mesh: &NavMesh, filter| {
        let mut dice = random(7);
        let point = |_| mesh.random_point(filter, &mut dice).unwrap().unwrap().point;
        (0..1000).map(point).collect::<Vec<_>>()
    };
    let (ends, mut found) = (draw(mesh, &kept), 0);
    let fresh = other.filter(["walk"]).unwrap();
    assert_eq!(ends, draw(other, &fresh));
    let filters = [kept, fresh].map(|filter| filter.cost("road", 0.5).unwrap());
    for (number, pair) in ends.windows(2).enumerate() {
        let settings = SearchSettings::new().shortest(number % 4 == 0);
        let [first, second] = [(mesh, &filters[0]), (other, &filters[1])].map(|(mesh, filter)| {
            let mut path = mc_texnav::Path::new();
            let mut search = mc_texnav::Search::new();
            search.find(mesh, filter, pair[0], pair[1], &settings, &mut path).unwrap();
            (path.status(), path.points().to_vec(), path.cost(), path.expanded())
        });
        assert_eq!(first, second, "{pair:?}");
        found += usize::from(first.0 == Status::Found);
    }
    assert!(found > 250, "{found}");
}

#[test]
fn only_a_link_that_the_agent_can_take_into_unloaded_ground_leaves_an_island_in_doubt() {
    let (island, shore, unloaded) = ([-24.0, 0.5, 0.0], [0.0, 0.5, 0.0], [36.0, 0.5, 0.0]);
    let mut world = plain();
    world.apply(block([-34.0, -9.0, -10.0], [-14.0, 3.0, 10.0]).dig()).unwrap();
    world.apply(block([-29.0, -12.0, -5.0], [-19.0, 0.5, 5.0]).fill(GRASS)).unwrap();
    world.unload([[24, -16, -20], [40, 15, 20]]);
    let mut live = follow(&world);
    let link = |from, to| OffMeshLink::new(from, to, "jump");
    let (no, maybe, yes) = (Status::Unreachable, Status::NotLoaded, Status::Found);
    for (link, expected) in [
        (link(island, shore).methods(["fly"]), [no, no]),
        (link(island, unloaded).methods(["fly"]), [no, no]),
        (link(island, [-22.0, 0.5, 2.0]), [no, no]),
        (link(island, [-24.0, 9.0, 0.0]), [no, no]),
        (link(shore, island).one_way(), [no, yes]),
        (link(unloaded, island).one_way(), [no, maybe]),
        (link(island, shore).one_way(), [yes, no]),
        (link(island, unloaded).one_way(), [maybe, no]),
        (link(island, unloaded), [maybe, maybe]),
        (link(unloaded, island), [maybe, maybe]),
    ] {
        let id = live.add_off_mesh_link(link.clone()).unwrap();
        let ways = [[island, shore], [shore, island]];
        let found = ways.map(|[from, to]| walk(live.navmesh(), from, to).status());
        assert_eq!(found, expected, "{link:?}");
        live.remove_off_mesh_link(id);
    }
}

#[test]
fn paths_keep_within_four_centimetres_of_dug_ground() {
    let mut checked = 0;
    for seed in 0..9 {
        let cell = [1.0, 0.5, 1.6][seed as usize % 3];
        let (mut world, mut dice) =
            (rough(seed, WorldSettings::new().cell_size(cell)), random(seed.into()));
        (0..60).for_each(|_| drop(world.apply(stroke(&world, &mut dice)).unwrap()));
        let live = follow(&world);
        for ends in points(live.navmesh(), 60, &mut dice).windows(2) {
            for pair in walk(live.navmesh(), ends[0], ends[1]).points().windows(2) {
                // An upright line is the face of a step.
                let count = (plan_distance(pair[0], pair[1]) / 0.02).floor();
                for sample in (0..count as u32).map(f64::from) {
                    let point = pair[0].lerp(pair[1], (sample + 0.5) / count);
                    let ground = world.ground_below(point + DVec3::Y * 0.041, 0.082).unwrap();
                    assert!(ground.is_some(), "seed {seed}: {point} on {pair:?}");
                    checked += 1;
                }
            }
        }
    }
    assert!(checked > 100_000, "{checked}");
}

#[test]
fn cheap_links_leave_the_exact_search_exact_and_quick() {
    let world = world_of(Terrain::hills(3), WorldSettings::new(), [[0, -44, 0], [95, 43, 95]]);
    let (mut live, mut dice) = (follow(&world), random(3));
    let ends = points(live.navmesh(), 50, &mut dice);
    let work = |mesh: &NavMesh| {
        let search = |pair: &[DVec3]| {
            let find = |settings| common::route(mesh, "fly", pair[0], pair[1], settings);
            let [exact, other] =
                [SearchSettings::new().shortest(true), SearchSettings::new().cheapest(true)]
                    .map(find);
            assert!(exact.status() == other.status() && exact.cost() <= other.cost() + 0.01);
            exact.expanded()
        };
        ends[..30].windows(2).map(search).sum::<usize>()
    };
    let before = work(live.navmesh());
    for pair in ends[30..].chunks(2) {
        let link = OffMeshLink::new(pair[0], pair[1], "lift").cost(20.0 * dice());
        live.add_off_mesh_link(if dice() < 0.5 { link.one_way() } else { link }).unwrap();
    }
    let after = work(live.navmesh());
    assert!(after < 2 * before, "{before} and {after}");
}
