//! Links on a world that is being dug.

use std::time::Duration;

use mc_texnav::glam::DVec3;
use mc_texnav::mc_chunks::{Brush, Shape, Terrain, World, WorldSettings};
use mc_texnav::{
    Agent, AgentState, FlowField, Level, LiveNavMesh, NavMesh, NavMeshSettings, Obstacle,
    OffMeshLink, Path, Rules, Size,
};

use crate::common::{random, solid};
use crate::sweep::Body;
use crate::worlds::{GRASS, block, contents, plain, points, rough, settle, stroke, world_of};
use crate::yard::seeds;

const ATHLETE: [&str; 4] = ["walk", "jump", "drop", "climb"];

fn follow(world: &World) -> LiveNavMesh {
    LiveNavMesh::new(
        world,
        Rules::built_in(),
        NavMeshSettings::new().max_jump(4.0).max_drop(4.0).max_climb(2.5),
    )
    .unwrap()
}

pub(crate) fn links(mesh: &NavMesh) -> Vec<(String, Vec<DVec3>)> {
    mesh.found_links()
        .map(|link| (link.action().into(), link.arc(0.0).chain(link.arc(1.0)).collect()))
        .collect()
}

fn names(path: &Path) -> Option<Vec<&str>> {
    path.is_found().then(|| path.actions().iter().map(|action| action.name.as_str()).collect())
}

#[test]
fn jumpers_leap_a_trench_while_walkers_go_round_until_it_is_widened() {
    for seed in seeds(12) {
        let mut next = random(seed);
        let (along, middle) = (bearing(next() * 6.3), DVec3::new(next(), 0.5, next()) * 8.0);
        let (out, middle) = (along.cross(DVec3::Y), middle.with_y(0.5));
        let mut world = world_of(
            Terrain::flat(0.5),
            WorldSettings::new().chunk_size([8; 3]),
            [[-32, -16, -32], [32, 15, 32]],
        );
        let mut live = follow(&world);
        let [walker, jumper] =
            [&ATHLETE[..1], &ATHLETE[..2]].map(|methods| live.navmesh().filter(methods).unwrap());
        let mut dig = |length: f64, radius: f64, live: &mut LiveNavMesh| {
            for depth in 0..12 {
                let ends = [-length, length]
                    .map(|end| middle + along * end - DVec3::Y * 0.7 * f64::from(depth));
                world.apply(Brush::new(Shape::capsule(ends[0], ends[1], radius)).dig()).unwrap();
            }
            live.update(&world).unwrap();
        };
        let route = |live: &LiveNavMesh, filter| {
            live.navmesh().find_path(filter, middle - out * 9.0, middle + out * 9.0).unwrap()
        };

        dig(14.0, 1.2, &mut live);
        let (leap, detour) = (route(&live, &jumper), route(&live, &walker));
        assert_eq!(
            (names(&leap), names(&detour)),
            (Some(vec!["jump"]), Some(vec![])),
            "seed {seed}"
        );
        assert!(leap.plan_length() < 18.6 && detour.plan_length() > 30.0, "seed {seed}: {leap:?}");
        dig(60.0, 1.2, &mut live);
        assert_eq!(
            (names(&route(&live, &jumper)), names(&route(&live, &walker))),
            (Some(vec!["jump"]), None),
            "seed {seed}"
        );
        dig(60.0, 2.6, &mut live);
        assert!(!route(&live, &jumper).is_found() && !leap.is_valid(live.navmesh()), "seed {seed}");
    }
}

fn bearing(angle: f64) -> DVec3 {
    DVec3::new(angle.cos(), 0.0, angle.sin())
}

#[test]
fn a_dug_pit_is_dropped_into_and_climbed_out_of_all_round() {
    for seed in seeds(16) {
        let (mut next, mut world) = (random(seed), plain());
        let (middle, depth) =
            (DVec3::new(next() * 8.0, 0.5, next() * 4.0), [2.2, 3.3, 5.0][seed as usize % 3]);
        let pit = if seed % 2 == 0 {
            block((middle - DVec3::new(5.0, depth, 5.0)).into(), (middle + 5.0).into())
        } else {
            Brush::new(Shape::cylinder(middle - DVec3::Y * depth, middle + DVec3::Y * 5.0, 6.0))
        };
        world.apply(pit.dig()).unwrap();
        let live = follow(&world);
        let (mesh, bottom) = (live.navmesh(), middle - DVec3::Y * depth);
        let athlete = mesh.filter(ATHLETE).unwrap();
        for rim in (0..12).map(|spoke| middle + bearing(f64::from(30 * spoke).to_radians()) * 11.0)
        {
            let [down, up] = [[rim, bottom], [bottom, rim]]
                .map(|[from, to]| mesh.find_path(&athlete, from, to).unwrap());
            assert_eq!(names(&down), (depth < 4.0).then(|| vec!["drop"]), "seed {seed}");
            assert_eq!(names(&up), (depth < 2.5).then(|| vec!["climb"]), "seed {seed}");
            assert!(down.plan_length().max(up.plan_length()) < 13.0, "seed {seed}: {down:?}");
        }
    }
}

#[test]
fn props_in_a_trench_close_it_and_spoil_the_paths_over_it() {
    let mut world = plain();
    world.apply(block([-1.0, -9.0, -30.0], [1.0, 5.0, 30.0]).dig()).unwrap();
    let (mut live, mut fence) = (follow(&world), Level::new());
    let jumper = live.navmesh().filter(["walk", "jump"]).unwrap();
    let route = |live: &LiveNavMesh| {
        live.navmesh().find_path(&jumper, [-9.0, 0.5, 3.0], [9.0, 0.5, 3.0]).unwrap()
    };
    solid(&mut fence, [-0.05, 0.05], [1.8, 2.0], [-30.0, 30.0]);
    for is_level in [false, true] {
        let before = route(&live);
        let id = if is_level {
            live.add_level(&fence)
        } else {
            live.add_obstacle(&Obstacle::cuboid([0.0, 2.0, 0.0], [0.05, 0.1, 30.0]))
        };
        live.update(&world).unwrap();
        assert!(before.is_found() && !before.is_valid(live.navmesh()) && !route(&live).is_found());
        live.remove_prop(id.unwrap());
        live.update(&world).unwrap();
        assert_eq!(route(&live).points(), before.points());
    }
}

#[test]
fn after_any_edits_loads_and_props_the_links_are_those_of_a_rebuild_and_are_clear() {
    for seed in seeds(6) {
        let mut next = random(seed + 40);
        let mut world = rough(seed as u32, WorldSettings::new().chunk_size([8; 3]));
        let (mut live, mut obstacles) = (follow(&world), Vec::new());
        let mut athlete = live.navmesh().filter(ATHLETE).unwrap();
        athlete.build_hierarchy(live.navmesh()).unwrap();
        let goal = points(live.navmesh(), 1, &mut next)[0];
        let mut field = FlowField::new(live.navmesh(), &athlete, goal, f64::INFINITY).unwrap();
        for round in 0..24 {
            let at = DVec3::new(next() - 0.5, 0.0, next() - 0.5) * 44.0;
            match round % 8 {
                2 => world.unload([at.as_ivec3() - 3, at.as_ivec3()]),
                4 => drop(world.undo().unwrap()),
                5 => {
                    obstacles.push(Obstacle::cylinder(at - DVec3::Y * 4.0, 0.4, 9.0));
                    live.add_obstacle(&obstacles[obstacles.len() - 1]).unwrap();
                }
                7 => world.load(world.bounds()).unwrap(),
                _ => drop(world.apply(stroke(&world, &mut next)).unwrap()),
            }
            if round % 2 == 0 {
                live.update(&world).unwrap()
            } else {
                settle(&mut live, &world)
            }

            let mut rebuilt = follow(&world);
            obstacles.iter().for_each(|obstacle| _ = rebuilt.add_obstacle(obstacle).unwrap());
            rebuilt.update(&world).unwrap();
            let (mesh, fresh) = (live.navmesh(), rebuilt.navmesh());
            assert!(
                contents(mesh) == contents(fresh) && links(mesh) == links(fresh),
                "seed {seed}, round {round}"
            );

            let mut other = fresh.filter(ATHLETE).unwrap();
            other.build_hierarchy(fresh).unwrap();
            field.update(mesh, &athlete).unwrap();
            let new_field = FlowField::new(fresh, &other, goal, f64::INFINITY).unwrap();
            for &[from, to] in points(mesh, 16, &mut next).as_chunks().0 {
                let [own, new] = [(mesh, &athlete), (fresh, &other)]
                    .map(|(mesh, filter)| mesh.find_path(filter, from, to).unwrap());
                assert_eq!(
                    (own.status(), own.points()),
                    (new.status(), new.points()),
                    "seed {seed}, round {round}"
                );
                assert_eq!(
                    field.next(mesh, &athlete, from).unwrap(),
                    new_field.next(fresh, &other, from).unwrap(),
                    "seed {seed}, round {round}"
                );
            }
        }

        let ground = world.mesh_box(world.bounds(), &Default::default()).unwrap();
        let place = |vertex: u32| {
            world.bounds().min().as_dvec3()
                + mc_texnav::glam::Vec3::from(ground.positions()[vertex as usize]).as_dvec3()
        };
        let triangles: Vec<[DVec3; 3]> =
            ground.triangles().iter().map(|vertices| vertices.map(place)).collect();
        assert!(live.navmesh().found_links().count() > 20);
        Body { radius: 0.6, height: 2.0, step: 0.9 }.assert_clears(
            live.navmesh(),
            &triangles,
            &format!("seed {seed}"),
        );
    }
}

#[test]
fn no_link_passes_through_a_chunk_that_is_not_loaded() {
    let mut world = world_of(
        Terrain::flat(6.5),
        WorldSettings::new().chunk_size([8; 3]),
        [[-16, -8, -8], [16, 23, 8]],
    );
    world.apply(block([-1.0, -5.0, -30.0], [1.0, 9.0, 30.0]).dig()).unwrap();
    world.apply(block([-1.0, 8.2, -30.0], [1.0, 12.0, 30.0]).fill(GRASS)).unwrap();
    world.unload([[-16, 8, -8], [16, 23, 8]]);
    assert_eq!(follow(&world).navmesh().found_links().count(), 0);
}

#[test]
fn a_lone_agent_follows_the_arc_down_a_ledge_and_never_enters_the_rock() {
    let mut world = plain();
    world.apply(block([0.0, -3.0, -30.0], [50.0, 5.0, 30.0]).dig()).unwrap();
    let (live, mut agent) = (follow(&world), Agent::new([-6.0, 0.5, 0.0], 2.0).unwrap());
    let (athlete, mut actions) = (live.navmesh().filter(ATHLETE).unwrap(), Vec::new());
    agent.set_goal([9.0, -3.0, 4.0]).unwrap();
    for _ in 0..900 {
        agent.update(&world, &live, &athlete, 1.0 / 60.0).unwrap();
        actions.extend(agent.actions_reached().iter().map(|action| action.name.clone()));
        assert!(agent.position().y > 0.0 || agent.position().x > 0.5, "{}", agent.position());
    }
    assert_eq!((agent.state(), actions), (AgentState::Arrived, vec!["drop".to_owned()]));
}

#[test]
fn every_poll_leaves_whole_links_while_edits_keep_coming_on_any_thread() {
    for seed in seeds(4) {
        let (mut world, mut next) =
            (rough(seed as u32, WorldSettings::new().chunk_size([8; 3])), random(seed));
        world.set_parallel(seed % 2 == 0);
        world.unload([[0, -99, -99], [99; 3]]);
        let sizes = [Size::new("person", 0.6, 2.0), Size::new("ogre", 1.0, 3.0)];
        let settings = NavMeshSettings::new().max_jump(4.0).max_drop(4.0).max_climb(2.5);
        let settings = sizes.into_iter().fold(settings, NavMeshSettings::add_size);
        let mut live = LiveNavMesh::new(&world, Rules::built_in(), settings.clone()).unwrap();
        world.load(world.bounds()).unwrap();
        let each = |mesh: &NavMesh| ["person", "ogre"].map(|size| links(mesh.size(size).unwrap()));
        for frame in 0..60 {
            if frame % 4 == 0 {
                world.apply(stroke(&world, &mut next)).unwrap();
                let at = DVec3::new(next() - 0.5, 0.0, next() - 0.5) * 40.0;
                live.add_off_mesh_link(OffMeshLink::new(at, at + DVec3::X * 5.0, "zip")).unwrap();
            }
            (0..20).for_each(|_| live.poll(&world, Duration::ZERO).unwrap());
            if frame == 45 {
                live.update(&world).unwrap();
            }
            // Opening a navmesh finds all its links afresh.
            #[cfg(feature = "navmesh")]
            if frame % 6 == 0 {
                let bytes = live.navmesh().to_bytes("a.navmesh").unwrap();
                let opened = NavMesh::parse("a.navmesh", &bytes).unwrap();
                crate::common::assert_same_regions_and_links(live.navmesh(), &opened);
            }
        }
        settle(&mut live, &world);
        let rebuilt = LiveNavMesh::new(&world, Rules::built_in(), settings).unwrap();
        assert!(each(live.navmesh()) == each(rebuilt.navmesh()), "seed {seed}");
        assert!(each(live.navmesh()).iter().all(|links| links.len() > 10), "seed {seed}");
    }
}
