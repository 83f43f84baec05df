//! Several sizes of agent on one navmesh, against navmeshes that are built for each alone.

mod common;
mod worlds;

use common::*;
use mc_texnav::glam::{DAffine3, DVec3, Vec3Swizzles};
use mc_texnav::mc_chunks::WorldSettings;
use mc_texnav::{
    Agent, AgentState, Crowd, Error, Explainer, FlowField, Level, LiveNavMesh, Mover, NavMesh,
    NavMeshSettings, Obstacle, OffMeshLink, Reason, Rules, Size,
};
use worlds::{block, plain, points, rough, settle, stroke};

/// Each size's name, radius, height, step and slope.
type Sizes = [(&'static str, f64, f64, f64, f64); 3];
const UNLIKE: Sizes =
    [("person", 0.5, 1.9, 0.6, 45.0), ("rat", 0.2, 0.5, 0.2, 60.0), ("ogre", 1.1, 3.2, 1.0, 40.0)];
/// With one stride, these share the builder's first stages.
const ALIKE: Sizes = [
    ("cart", 0.6, 2.0, 0.9, 45.0),
    ("barrow", 0.3, 2.0, 0.9, 45.0),
    ("wagon", 1.1, 2.0, 0.9, 45.0),
];

fn together(base: NavMeshSettings, sizes: Sizes) -> NavMeshSettings {
    sizes.into_iter().fold(base, |settings, (name, radius, height, step, slope)| {
        settings.add_size(Size::new(name, radius, height).max_step(step).max_slope(slope))
    })
}

fn alone(base: &NavMeshSettings, sizes: Sizes) -> [(&'static str, NavMeshSettings); 3] {
    sizes.map(|(name, radius, height, step, slope)| {
        (name, base.clone().radius(radius).height(height).max_step(step).max_slope(slope))
    })
}

fn outlines(mesh: &NavMesh) -> Vec<Vec<[f64; 2]>> {
    mesh.regions()
        .map(|region| region.vertices().map(|vertex| vertex.xz().into()).collect())
        .collect()
}

/// Checks verdicts and lengths between random points of the size's own navmesh.
fn assert_answers_alike(whole: &NavMesh, name: &str, own: &NavMesh, seed: u64) {
    let (filter, plain) =
        (whole.filter(["walk"]).unwrap().size(name).unwrap(), own.filter(["walk"]).unwrap());
    let settings = mc_texnav::SearchSettings::new().cheapest(true);
    for &[from, to] in points(own, 120, random(seed)).as_chunks().0 {
        let [shared, single] = [(whole, &filter), (own, &plain)].map(|(mesh, filter)| {
            let mut path = mc_texnav::Path::new();
            mc_texnav::Search::new()
                .find(mesh, filter, from, to, &settings, &mut path)
                .map(|_| path)
                .unwrap()
        });
        assert_eq!(shared.status(), single.status(), "{name}, seed {seed}: {from} to {to}");
        let excess = (shared.cost() - single.cost()).abs();
        assert!(
            excess <= 0.01 * single.cost(),
            "{name}, seed {seed}: {} for {}",
            shared.cost(),
            single.cost()
        );
        assert!(shared.is_valid(whole));
    }
}

/// Two yards and a wall along x = 0, with a drain at z = 0, a door at z = 6 and a gate at z = -14.
fn yards() -> Level {
    let mut level = floors(&[([-12.0, 12.0], [-18.0, 10.0], 0.0, "grass")]);
    for (z, from) in [
        ([-18.0, -16.0], 0.0),
        ([-12.0, -0.3], 0.0),
        ([-0.3, 0.3], 0.6),
        ([0.3, 5.3], 0.0),
        ([5.3, 6.7], 2.2),
        ([6.7, 10.0], 0.0),
    ] {
        solid(&mut level, [-0.5, 0.5], [from, 6.0], z);
    }
    level
}

fn yards_mesh() -> NavMesh {
    NavMesh::build(&yards(), Rules::built_in(), together(NavMeshSettings::new(), UNLIKE)).unwrap()
}

const ENDS: [[f64; 3]; 2] = [[-6.0, 0.0, 0.0], [6.0, 0.0, 0.0]];

/// Where a line crosses x = 0, to the nearest opening.
fn opening(track: &[DVec3]) -> i32 {
    let pair = track.windows(2).find(|pair| (pair[0].x < 0.0) != (pair[1].x < 0.0)).unwrap();
    [-14, 0, 6].into_iter().min_by_key(|&z| (pair[0].z - f64::from(z)).abs() as i32).unwrap()
}

#[test]
fn every_query_answers_for_its_filter_s_size_and_the_rest_for_the_first() {
    let (mesh, [from, to]) = (yards_mesh(), ENDS);
    assert!(mesh.sizes().eq(["person", "rat", "ogre"]));
    assert_eq!(opening(walk(&mesh, from, to).points()), 6);
    assert_eq!(area(&mesh), area(mesh.size("person").unwrap()));
    for ((name, radius, ..), expected) in UNLIKE.into_iter().zip([6, 0, -14]) {
        let (mut filter, own) =
            (mesh.filter(["walk"]).unwrap().size(name).unwrap(), mesh.size(name).unwrap());
        filter.build_hierarchy(&mesh).unwrap();
        let mut path = mesh.find_path(&filter, from, to).unwrap();
        assert_eq!((opening(path.points()), &path), (expected, &walk(own, from, to)));
        assert!(path.regions().iter().all(|&id| mesh.region(id).unwrap().id() == id));
        FlowField::new(&mesh, &filter, to, 99.0)
            .unwrap()
            .path(&mesh, &filter, from, &mut path)
            .unwrap();
        assert_eq!(opening(path.points()), expected);

        let at_wall = -0.5 - radius;
        let stop = mesh
            .raycast(&filter, [-6.0, 0.0, -5.0], [6.0, 0.0, -5.0])
            .unwrap()
            .unwrap()
            .location
            .point;
        let nearest = mesh.nearest(Some(&filter), [-0.6, 0.0, -5.0], 2.0).unwrap().unwrap().point;
        assert!((stop.x - at_wall).abs() < 0.01 && (nearest.x - at_wall).abs() < 0.01, "{name}");
        let why = Explainer::new(&mesh, &filter)
            .unwrap()
            .point([at_wall + 0.05, 0.0, -5.0])
            .unwrap()
            .unwrap();
        assert!(matches!(why.reason, Reason::NearWall { .. }), "{name}: {why}");
        let somewhere = mesh.random_point(&filter, random(1)).unwrap().unwrap();
        assert!(own.regions().any(|region| region.id() == somewhere.region));
    }
    let person = mesh.filter(["walk"]).unwrap();
    assert!(matches!(
        mesh.size("rat").unwrap().find_path(&person, from, to),
        Err(Error::Foreign { .. })
    ));
}

#[test]
fn a_size_that_is_unknown_or_impossible_is_refused_by_name() {
    let text = |error: Error| error.to_string();
    assert_eq!(
        text(yards_mesh().size("elf").unwrap_err()),
        "size \"elf\": the navmesh has no such size, only person, rat, ogre"
    );
    assert!(
        text(build(&yards(), 0.6).filter(["walk"]).unwrap().size("rat").unwrap_err())
            .contains("no named sizes")
    );
    let many = (0..17).map(|number| Size::new(format!("n{number}"), 0.5, 2.0)).collect();
    for (sizes, fault) in [
        (vec![Size::new("a", 0.5, 2.0), Size::new("a", 0.6, 2.0)], "\"a\": there are two"),
        (vec![Size::new(" ", 0.5, 2.0)], "no name"),
        (vec![Size::new("a", 0.5, 2.0), Size::new("b", -1.0, 2.0)], "\"b\": the agent's radius"),
        (vec![Size::new("a", 0.5, 2.0).max_step(2.0)], "\"a\": the agent's step"),
        (vec![Size::new("a", 0.5, f64::NAN)], "\"a\": the agent's height"),
        (many, "at most 16"),
    ] {
        let settings = sizes.into_iter().fold(NavMeshSettings::new(), NavMeshSettings::add_size);
        let error = text(NavMesh::new(Rules::built_in(), settings).unwrap_err());
        assert!(error.contains(fault), "{error}");
    }
}

#[test]
fn a_size_has_the_navmesh_s_step_unless_it_is_too_low_for_that() {
    for (kerb, expected) in [(0.17, [true, true]), (0.19, [false, true]), (0.92, [false, false])] {
        let level = floors(&[
            ([-9.0, 0.0], [-9.0, 9.0], 0.0, "grass"),
            ([0.0, 9.0], [-9.0, 9.0], kerb, "grass"),
        ]);
        let settings = NavMeshSettings::new()
            .add_size(Size::new("rat", 0.2, 0.4))
            .add_size(Size::new("man", 0.4, 1.8));
        let mesh = NavMesh::build(&level, Rules::built_in(), settings).unwrap();
        let crosses = ["rat", "man"].map(|name| {
            walk(mesh.size(name).unwrap(), [-4.0, 0.0, 0.0], [4.0, kerb, 0.0]).is_found()
        });
        assert_eq!(crosses, expected, "{kerb}");
    }
}

#[test]
fn tiles_and_links_change_for_every_size() {
    let (mut mesh, mut level, [from, to]) = (yards_mesh(), yards(), ENDS);
    solid(&mut level, [-0.5, 0.5], [0.0, 6.0], [-18.0, 10.0]);
    let builder = mesh.tile_builder().clone();
    let keys = builder.tiles_near([-0.5, 0.0, -18.0], [0.5, 6.0, 10.0]).unwrap();
    let reached = |mesh: &NavMesh| {
        UNLIKE.map(|(name, ..)| {
            mesh.is_reachable(&mesh.filter(["walk"]).unwrap().size(name).unwrap(), from, to)
                .unwrap()
        })
    };
    mesh.insert_tiles(keys.iter().map(|&key| builder.build(key, &level).unwrap())).unwrap();
    assert_eq!(reached(&mesh), [false; 3]);
    let link = mesh
        .add_off_mesh_link(OffMeshLink::new([-3.0, 0.0, 0.0], [3.0, 0.0, 0.0], "phase"))
        .unwrap();
    assert_eq!(reached(&mesh), [true; 3]);
    assert!(mesh.remove_off_mesh_link(link).is_some());
    assert_eq!(reached(&mesh), [false; 3]);
    keys.iter().for_each(|&key| mesh.remove_tile(key));
    assert!(UNLIKE.iter().all(|(name, ..)| area(mesh.size(name).unwrap()) == 0.0));
}

#[test]
fn each_size_finds_the_links_that_its_own_body_clears() {
    let mut level = floors(&[
        ([-9.0, 0.0], [-9.0, 9.0], 0.0, "grass"),
        ([2.0, 9.0], [-9.0, 9.0], 0.0, "grass"),
    ]);
    solid(&mut level, [0.9, 1.1], [2.6, 3.0], [-10.0, 10.0]);
    let mesh = NavMesh::build(
        &level,
        Rules::built_in(),
        together(NavMeshSettings::new().max_jump(2.5), UNLIKE),
    )
    .unwrap();
    let jumps = |name| {
        mesh.is_reachable(
            &mesh.filter(["walk", "jump"]).unwrap().size(name).unwrap(),
            ENDS[0],
            ENDS[1],
        )
        .unwrap()
    };
    assert_eq!(["person", "rat", "ogre"].map(jumps), [true, true, false]);
}

fn assert_level_is_alike(level: &Level, seed: u64) {
    let (mut next, mut placed) = (random(seed), Level::new());
    let shift = (DVec3::new(next(), next(), next()) - 0.5) * 200.0;
    placed
        .add_level(
            level,
            DAffine3::from_translation(shift) * DAffine3::from_rotation_y(6.3 * next()),
        )
        .unwrap();
    for (base, sizes) in
        [(NavMeshSettings::new(), UNLIKE), (NavMeshSettings::new().stride(0.3), ALIKE)]
    {
        let whole =
            NavMesh::build(&placed, Rules::built_in(), together(base.clone(), sizes)).unwrap();
        for (name, settings) in alone(&base, sizes) {
            let own = NavMesh::build(&placed, Rules::built_in(), settings).unwrap();
            assert!(
                sizes == ALIKE || outlines(whole.size(name).unwrap()) == outlines(&own),
                "{name}"
            );
            assert_answers_alike(&whole, name, &own, seed);
        }
    }
}

#[test]
fn on_a_cluttered_level_each_size_answers_as_it_does_alone() {
    for seed in 0..4 {
        let (mut level, mut next) = (yards(), random(seed + 9));
        for _ in 0..30 {
            let [x, y, z] =
                [22.0 * next() - 12.0, (4.0 * next() - 2.0).max(0.0), 26.0 * next() - 18.0];
            solid(&mut level, [x, x + 2.0 * next()], [y, y + 1.5 * next()], [z, z + 2.0 * next()]);
        }
        assert_level_is_alike(&level, seed);
    }
}

#[cfg(all(feature = "obj", feature = "gltf"))]
#[test]
#[ignore = "needs `cargo xtask test --data DIR`"]
fn on_the_real_levels_each_size_answers_as_it_does_alone() {
    (0..).zip(LEVELS).for_each(|(seed, (name, _))| assert_level_is_alike(&real_level(name), seed));
}

#[test]
fn after_random_edits_each_size_answers_as_it_does_alone() {
    for seed in 0..3 {
        let (mut world, mut next) =
            (rough(seed as u32, WorldSettings::new().chunk_size([16; 3])), random(seed));
        let (base, mut shed) = (NavMeshSettings::new().max_jump(2.0).max_drop(3.0), Level::new());
        solid(&mut shed, [2.0, 6.0], [-6.0, 2.5], [3.0, 8.0]);
        let follow = |world: &_, settings| {
            let mut live = LiveNavMesh::new(world, Rules::built_in(), settings).unwrap();
            live.add_obstacle(&Obstacle::cylinder([-9.0, -9.0, 4.0], 1.0, 20.0)).unwrap();
            (seed == 2).then(|| live.add_level(&shed).unwrap());
            live.update(world).map(|()| live).unwrap()
        };
        let mut live = follow(&world, together(base.clone(), UNLIKE));
        for round in 0..18 {
            world.apply(stroke(&world, &mut next)).unwrap();
            if round % 2 == 0 {
                live.update(&world).unwrap()
            } else {
                settle(&mut live, &world)
            }
            // All sizes have the tiles of the first.
            for (name, settings) in
                alone(&base.clone().tile_size(8.0), UNLIKE).into_iter().filter(|_| round % 6 == 5)
            {
                let (own, shared) = (follow(&world, settings), live.navmesh().size(name).unwrap());
                assert!(
                    seed == 2 || outlines(shared) == outlines(own.navmesh()),
                    "{name}, seed {seed}"
                );
                assert_answers_alike(live.navmesh(), name, own.navmesh(), round);
            }
        }
    }
}

#[test]
fn in_a_crowd_the_rat_takes_the_drain_the_ogre_goes_round_and_they_avoid_each_other() {
    let (mesh, mut crowd, mut events) = (yards_mesh(), Crowd::new(), Vec::new());
    let mut tracks = Vec::new();
    for ((name, radius, ..), z) in UNLIKE.into_iter().zip([2.0, 0.0, -2.5]) {
        let mover = Mover::new(mesh.filter(["walk"]).unwrap().size(name).unwrap());
        for side in [-1.0, 1.0] {
            let id = crowd.add(&mesh, [6.0 * side, 0.0, z], &mover).unwrap();
            crowd.set_goal(id, [-9.0 * side, 0.0, -z]).unwrap();
            assert!((crowd.agent(id).unwrap().radius() - radius).abs() < 1e-6);
            tracks.push((id, name, Vec::new()));
        }
    }
    for frame in 0..1500 {
        crowd.update(&mesh, 1.0 / 30.0, &mut events).unwrap();
        for (id, name, track) in &mut tracks {
            let own = crowd.agent(*id).unwrap();
            track.push(own.position());
            assert!(
                mesh.size(name).unwrap().nearest(None, own.position(), 0.01).unwrap().is_some(),
                "{name}"
            );
            for other in crowd.agents().filter(|other| other.id() != *id) {
                assert!(
                    other.position().distance(own.position())
                        > 0.85 * (own.radius() + other.radius()),
                    "frame {frame}"
                );
            }
        }
        #[cfg(feature = "navmesh")]
        if frame == 99 {
            crowd = Crowd::from_bytes(&mesh, &crowd.to_bytes(&mesh).unwrap()).unwrap();
        }
    }
    assert!(crowd.agents().all(|agent| agent.state() == AgentState::Arrived));
    assert_eq!(
        tracks.iter().map(|(.., track)| opening(track)).collect::<Vec<_>>(),
        [6, 6, 0, 0, -14, -14]
    );
    assert!(matches!(
        crowd.update(mesh.size("rat").unwrap(), 0.1, &mut events),
        Err(Error::Foreign { .. })
    ));
}

#[test]
fn an_agent_that_grows_leaves_the_wall_and_takes_the_way_that_it_now_fits() {
    let (mesh, mut crowd, mut track) = (yards_mesh(), Crowd::new(), Vec::new());
    let mover = |name| Mover::new(mesh.filter(["walk"]).unwrap().size(name).unwrap());
    let id = crowd.add(&mesh, [-0.8, 0.0, 1.0], &mover("rat")).unwrap();
    crowd.set_goal(id, ENDS[1]).unwrap();
    crowd.update(&mesh, 0.1, &mut Vec::new()).unwrap();
    crowd.set_mover(&mesh, id, &mover("person")).unwrap();
    for _ in 0..200 {
        crowd.update(&mesh, 0.1, &mut Vec::new()).unwrap();
        track.push(crowd.agent(id).unwrap().position());
    }
    assert_eq!((crowd.agent(id).unwrap().state(), opening(&track)), (AgentState::Arrived, 6));
}

#[test]
fn a_tunnel_that_is_dug_opens_only_for_the_sizes_that_fit() {
    let mut world = plain();
    world.apply(block([-3.0, -3.0, -30.0], [3.0, 9.0, 30.0]).fill(0)).unwrap();
    let mut live =
        LiveNavMesh::new(&world, Rules::built_in(), together(NavMeshSettings::new(), UNLIKE))
            .unwrap();
    let filters = UNLIKE.map(|(name, ..)| {
        std::sync::Arc::new(live.navmesh().filter(["walk"]).unwrap().size(name).unwrap())
    });
    let (mut crowd, mut lone) = (Crowd::new(), Vec::new());
    for (filter, z) in filters.iter().zip([-4.0, 0.0, 4.0]) {
        let id = crowd.add(live.navmesh(), [-9.0, 0.5, z], &Mover::new(filter.clone())).unwrap();
        crowd.set_goal(id, [9.0, 0.5, z]).unwrap();
        lone.push(Agent::new([-9.0, 0.5, z], 1.4).unwrap());
        lone.last_mut().unwrap().set_goal([9.0, 0.5, z]).unwrap();
    }
    for (top, half, expected) in
        [(1.8, 1.0, [false, true, false]), (3.0, 1.5, [true, true, false]), (5.0, 3.0, [true; 3])]
    {
        world.apply(block([-5.0, 0.5, -half], [5.0, top, half]).dig()).unwrap();
        live.update(&world).unwrap();
        for _ in 0..300 {
            crowd.update_live(&world, &live, 0.1, &mut Vec::new()).unwrap();
            lone.iter_mut()
                .zip(&filters)
                .for_each(|(agent, filter)| _ = agent.update(&world, &live, filter, 0.1).unwrap());
        }
        assert!(
            crowd.agents().map(|agent| agent.state() == AgentState::Arrived).eq(expected),
            "{top}"
        );
        assert!(
            lone.iter().map(|agent| agent.state() == AgentState::Arrived).eq(expected),
            "{top}"
        );
    }
}
