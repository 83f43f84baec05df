//! What outlives an edit: a search in slices, a hierarchy and a flow field.

use mc_texnav::mc_chunks::mc_field::Noise;
use mc_texnav::{Filter, FlowField, NavMesh, OffMeshLink, Path, Search};

use super::*;

fn walker(mesh: &NavMesh) -> Filter {
    mesh.filter(["walk"]).unwrap().cost("road", 0.4).unwrap()
}

/// Bumpy ground, 260 m by 70 m.
fn strip(seed: u32) -> World {
    let terrain = Terrain::flat(0.0).add_height(Noise::fbm(seed).period(24.0), 7.0);
    world_of(terrain, WorldSettings::new(), [[-130, -16, -35], [130, 15, 35]])
}

/// Digs, builds, paints, or adds or removes a link.
fn change(world: &mut World, live: &mut LiveNavMesh, dice: &mut impl FnMut() -> f64) {
    let [from, to] = points(live.navmesh(), 2, &mut *dice)[..] else {
        panic!("there is no ground")
    };
    let line = Brush::new(Shape::capsule(from, from.move_towards(to, 25.0), 2.0));
    match (8.0 * dice()) as u8 {
        0..3 => edit(world, live, Brush::sphere(from, 4.0).dig()),
        3 => edit(world, live, line.fill(WATER)),
        4 | 5 => edit(world, live, line.paint(ROAD)),
        6 => {
            let link = OffMeshLink::new(from, to, "lift").cost(1.2 * dice() * from.distance(to));
            live.add_off_mesh_link(if dice() < 0.5 { link.one_way() } else { link }).unwrap();
        }
        _ => {
            let first = live.navmesh().off_mesh_links().next().map(|link| link.0);
            first.map(|id| live.remove_off_mesh_link(id));
        }
    }
}

fn rebuild(world: &World, live: &LiveNavMesh) -> LiveNavMesh {
    let mut rebuilt = follow(world);
    for (_, link, _) in live.navmesh().off_mesh_links() {
        rebuilt.add_off_mesh_link(link.clone()).unwrap();
    }
    rebuilt
}

fn outline(path: &Path) -> (Status, Vec<DVec3>, f64, usize) {
    (path.status(), path.points().to_vec(), path.cost(), path.expanded())
}

fn all_settings() -> [SearchSettings; 5] {
    let default = SearchSettings::new;
    [
        default(),
        default().cheapest(true),
        default().shortest(true),
        default().partial(true),
        default().partial(true).budget(90),
    ]
}

#[test]
fn a_mended_hierarchy_and_flow_field_answer_as_new_ones_do() {
    let (mut found, mut work) = (0, [0; 2]);
    for seed in 0..2 {
        let (mut world, mut dice) = (strip(seed), random(seed.into()));
        let mut live = follow(&world);
        let (mut kept, goal) = (walker(live.navmesh()), points(live.navmesh(), 1, &mut dice)[0]);
        kept.build_hierarchy(live.navmesh()).unwrap();
        let limit = [f64::INFINITY, 90.0][seed as usize];
        let mut field = FlowField::new(live.navmesh(), &kept, goal, limit).unwrap();
        // The last round has more changes than a navmesh remembers.
        for changes in [1, 1, 1, 2, 2, 3, 5, 1, 1, 110] {
            (0..changes).for_each(|_| change(&mut world, &mut live, &mut dice));
            let rebuilt = rebuild(&world, &live);
            let (mesh, other) = (live.navmesh(), rebuilt.navmesh());
            let mut fresh = walker(other);
            fresh.build_hierarchy(other).unwrap();
            field.update(mesh, &kept).unwrap();
            let new_field = FlowField::new(other, &fresh, goal, limit).unwrap();
            if changes == 1 {
                work = [work[0] + field.settled(), work[1] + new_field.settled()];
            }
            let ends = points(mesh, 200, &mut dice);
            for &from in &ends {
                assert_eq!(
                    field.next(mesh, &kept, from).unwrap(),
                    new_field.next(other, &fresh, from).unwrap()
                );
            }
            for pair in ends[..25].windows(2) {
                let path = mesh.find_path(&kept, pair[0], pair[1]).unwrap();
                assert_eq!(
                    outline(&path),
                    outline(&other.find_path(&fresh, pair[0], pair[1]).unwrap())
                );
                found += usize::from(path.is_found() && pair[0].distance(pair[1]) > 130.0);
            }
        }
    }
    assert!(found > 50 && 2 * work[0] < work[1], "{found}, {work:?}");
}

#[test]
fn slices_keep_to_their_size_and_give_the_path_of_a_whole_search() {
    let (mut world, mut dice) = (strip(3), random(3));
    let mut live = follow(&world);
    let (mut search, mut whole, mut sliced, mut most) =
        (Search::new(), Path::new(), Path::new(), 0);
    for round in 0..60 {
        change(&mut world, &mut live, &mut dice);
        let (mesh, ends) = (live.navmesh(), points(live.navmesh(), 2, &mut dice));
        let (mut filter, size) = (walker(mesh), [1, 7, 300][round % 3]);
        if round % 2 == 0 {
            filter.build_hierarchy(mesh).unwrap();
        }
        for settings in all_settings() {
            search.find(mesh, &filter, ends[0], ends[1], &settings, &mut whole).unwrap();
            search.start(ends[0], ends[1], &settings).unwrap();
            let slices =
                (1..).find(|_| search.step(mesh, &filter, size, &mut sliced).unwrap()).unwrap();
            assert_eq!(sliced, whole, "{settings:?}");
            assert_eq!(slices, whole.expanded().div_ceil(size).max(1), "{settings:?}");
            most = most.max(slices);
        }
    }
    assert!(most > 1000);
}

/// Every line of the path is on ground that the filter allows, or is a link that is there.
#[track_caller]
fn assert_walkable(mesh: &NavMesh, filter: &Filter, path: &Path) {
    assert!(path.is_valid(mesh));
    for (index, pair) in path.points().windows(2).enumerate() {
        // An upright line is the face of a step.
        if path.actions().iter().all(|action| action.index != index)
            && plan_distance(pair[0], pair[1]) > 0.001
        {
            for share in [0.0, 0.3, 0.6, 0.9] {
                let point = pair[0].lerp(pair[1], share);
                assert!(
                    mesh.nearest(Some(filter), point, 0.041).unwrap().is_some(),
                    "{point} on {pair:?}"
                );
            }
        }
    }
}

#[test]
fn a_search_in_slices_ends_with_a_route_that_holds_whatever_changes_meanwhile() {
    let (mut search, mut path, mut whole, mut mended) =
        (Search::new(), Path::new(), Path::new(), 0);
    for seed in 0..4 {
        let (mut world, mut dice) = (strip(seed), random(seed.into()));
        let mut live = follow(&world);
        let mut filter = walker(live.navmesh());
        if seed % 2 == 0 {
            filter.build_hierarchy(live.navmesh()).unwrap();
        }
        for settings in all_settings().into_iter().cycle().take(25) {
            let ends = points(live.navmesh(), 2, &mut dice);
            search.find(live.navmesh(), &filter, ends[0], ends[1], &settings, &mut whole).unwrap();
            let before = whole.clone();
            search.start(ends[0], ends[1], &settings).unwrap();
            let mut slices = 0;
            while !search
                .step(live.navmesh(), &filter, before.expanded() / 2 + 1, &mut path)
                .unwrap()
            {
                slices += 1;
                if slices < 3 {
                    change(&mut world, &mut live, &mut dice);
                    let at = before.points().get((dice() * before.points().len() as f64) as usize);
                    edit(
                        &mut world,
                        &mut live,
                        Brush::sphere(*at.unwrap_or(&ends[0]) + DVec3::Y, 1.8).dig(),
                    );
                }
            }
            let mesh = live.navmesh();
            search.find(mesh, &filter, ends[0], ends[1], &settings, &mut whole).unwrap();
            assert_walkable(mesh, &filter, &path);
            if settings != all_settings()[4] {
                assert_eq!(path.status(), whole.status(), "{settings:?}");
            }
            if path.is_found() && whole.is_found() {
                let measure = |path: &Path| match settings == all_settings()[2] {
                    true if path.actions().is_empty()
                        && before.actions().is_empty()
                        && whole.actions().is_empty() =>
                    {
                        path.plan_length()
                    }
                    true => 0.0,
                    false => path.cost(),
                };
                assert!(
                    measure(&path) <= 1.035 * measure(&before).max(measure(&whole)),
                    "{settings:?}"
                );
                assert_eq!(path.points().first(), whole.points().first());
                assert_eq!(path.points().last(), whole.points().last());
                mended += usize::from(slices == 1 && !before.is_valid(mesh));
            }
        }
    }
    assert!(mended > 25, "{mended}");
}

#[test]
fn digging_beside_its_start_in_every_frame_does_not_hold_a_search_up() {
    let mut world = strip(1);
    let mut live = follow(&world);
    let filter = walker(live.navmesh());
    let [start, goal] = [-120.0, 120.0]
        .map(|x| live.navmesh().nearest(None, [x, 0.0, 0.0], 9.0).unwrap().unwrap().point);
    let (before, mut path) = (live.navmesh().find_path(&filter, start, goal).unwrap(), Path::new());
    let (mut search, mut slices) = (Search::new(), 1);
    search.start(start, goal, &SearchSettings::new()).unwrap();
    while !search.step(live.navmesh(), &filter, 10, &mut path).unwrap() {
        let brush = Brush::sphere(start + DVec3::new(0.0, 0.0, 3.0), 1.5);
        edit(&mut world, &mut live, if slices % 2 == 0 { brush.fill(GRASS) } else { brush.dig() });
        slices += 1;
    }
    assert!(slices > 10 && slices == before.expanded().div_ceil(10), "{slices}");
    assert!(path.is_found() && !before.is_valid(live.navmesh()));
    assert_walkable(live.navmesh(), &filter, &path);
}
