//! One save for a world, its props and its crowd.

mod common;

use common::random;
use mc_texnav::glam::{DAffine3, DVec3};
use mc_texnav::mc_chunks::{Brush, Terrain, World};
use mc_texnav::*;

const FIXTURE: &[u8] = include_bytes!("fixtures/v1.props");

struct Game {
    world: World,
    live: LiveNavMesh,
    crowd: Crowd,
}

fn follow(world: &mut World) -> LiveNavMesh {
    world.load_around([0.0; 3], 30.0).unwrap();
    LiveNavMesh::new(world, Rules::built_in(), NavMeshSettings::new().radius(0.3)).unwrap()
}

/// A deck of 8 by 3 m that faces down, and is floor only because it is double-sided.
fn deck(image: &str) -> Level {
    let json = format!(
        r#"{{"nodes":[{{"mesh":0,"scale":[8,1,3]}}],"meshes":[{{"primitives":[{{"attributes":{{"POSITION":0}},"mode":5,"material":0}}]}}],
        "materials":[{{"name":"m","doubleSided":true,"pbrMetallicRoughness":{{"baseColorTexture":{{"index":0}}}}}}],
        "textures":[{{"source":0}}],"images":[{{"uri":"{image}"}}],"accessors":[{{"bufferView":0,"componentType":5121,"count":4}}],
        "bufferViews":[{{"byteLength":12}}],"buffers":[{{"uri":"data:;base64,AAAAAQAAAAABAQAB"}}]}}"#
    );
    Level::parse("deck.gltf", json.as_bytes()).unwrap()
}

fn placed(level: &Level, yaw: f64, at: DVec3) -> Level {
    let mut placed = Level::new();
    placed
        .add_level(level, DAffine3::from_translation(at) * DAffine3::from_rotation_y(yaw))
        .unwrap();
    placed
}

impl Game {
    fn ground(&self, random: &mut impl FnMut() -> f64) -> DVec3 {
        let above = [random() * 36.0 - 18.0, 20.0, random() * 36.0 - 18.0];
        self.world.ground_below(above, 99.0).unwrap().unwrap().point
    }

    /// Digs, adds a prop or a link, or takes one away.
    fn change(&mut self, random: &mut impl FnMut() -> f64) {
        let [at, to] = [(); 2].map(|()| self.ground(random));
        let (live, pick) = (&mut self.live, (random() * 8.0) as u64);
        match (random() * 9.0) as u32 {
            0 => drop(self.world.apply(Brush::sphere(at, 2.5).dig()).unwrap()),
            1 => drop(live.add_obstacle(&Obstacle::cylinder(at, 0.3 + random(), 3.0)).unwrap()),
            2 => drop(
                live.add_obstacle(&Obstacle::cuboid(at, [3.0, 2.0, 0.4]).yaw(random() * 6.0))
                    .unwrap(),
            ),
            3 | 4 => {
                let level = deck(["road.png", "mud.png"][pick as usize % 2]);
                live.add_level(&placed(&level, random() * 6.0, at + DVec3::Y * 0.4)).unwrap();
            }
            5 => drop(
                live.add_off_mesh_link(OffMeshLink::new(at, to, "zip").cost(3.0).one_way())
                    .unwrap(),
            ),
            6 => drop(
                live.add_off_mesh_link(OffMeshLink::new(at, to, "swing").methods(["walk"]))
                    .unwrap(),
            ),
            7 => drop(live.remove_prop(PropId::from_bits(pick))),
            _ => drop(live.remove_off_mesh_link(OffMeshLinkId::from_bits(pick / 2))),
        }
        self.live.update(&self.world).unwrap();
    }

    fn step(&mut self) -> (Vec<Event>, Vec<DVec3>) {
        let mut events = Vec::new();
        self.crowd.update_live(&self.world, &self.live, 1.0 / 30.0, &mut events).unwrap();
        (events, self.crowd.agents().map(|agent| agent.position()).collect())
    }

    fn routes(&self) -> Vec<(Vec<DVec3>, u64)> {
        let (mesh, mut random) = (self.live.navmesh(), random(5));
        let walker = mesh.filter(["walk"]).unwrap();
        let route = |_| {
            mesh.find_path(&walker, self.ground(&mut random), self.ground(&mut random)).unwrap()
        };
        (0..60).map(route).map(|path| (path.points().to_vec(), path.cost().to_bits())).collect()
    }
}

#[test]
fn a_game_that_is_opened_again_has_the_same_routes_and_goes_on_to_the_same_bits() {
    for seed in 0..4 {
        let mut world = World::new(
            Terrain::flat(0.5).add_height(mc_field::Noise::perlin(seed).period(25.0), 2.0),
        );
        let (live, mut dice) = (follow(&mut world), random(seed.into()));
        let mut game = Game { world, live, crowd: Crowd::new() };
        (0..25).for_each(|_| game.change(&mut dice));
        let mover = Mover::new(game.live.navmesh().filter(["walk"]).unwrap());
        for _ in 0..20 {
            let [start, goal] = [(); 2].map(|()| game.ground(&mut dice));
            if let Ok(id) = game.crowd.add(game.live.navmesh(), start, &mover) {
                game.crowd.set_goal(id, goal).unwrap();
            }
        }
        (0..60).for_each(|_| drop(game.step()));

        let folder = tempfile::tempdir().unwrap();
        game.world.set_blob("props", game.live.props_to_bytes().unwrap()).unwrap();
        game.world.set_blob("crowd", game.crowd.to_bytes(game.live.navmesh()).unwrap()).unwrap();
        game.world.save_as(folder.path().join("game.db")).unwrap();

        let mut world = World::open(folder.path().join("game.db")).unwrap();
        let mut again = Game { live: follow(&mut world), world, crowd: Crowd::new() };
        assert!(again.routes() != game.routes() && game.crowd.len() > 10);
        // What is there already makes way.
        again.live.add_obstacle(&Obstacle::cylinder([0.0, -5.0, 0.0], 6.0, 20.0)).unwrap();
        again
            .live
            .add_off_mesh_link(
                OffMeshLink::new([-9.0, 0.5, 9.0], [9.0, 0.5, -9.0], "warp").cost(0.0),
            )
            .unwrap();
        again.live.update(&again.world).unwrap();
        again.live.restore_props(again.world.blob("props").unwrap().unwrap()).unwrap();
        again.live.update(&again.world).unwrap();
        again.crowd =
            Crowd::from_bytes(again.live.navmesh(), again.world.blob("crowd").unwrap().unwrap())
                .unwrap();
        assert!(again.routes() == game.routes());

        let mut dice = [random(99), random(99)];
        for frame in 0..300 {
            if frame % 25 == 24 {
                [&mut game, &mut again]
                    .into_iter()
                    .zip(&mut dice)
                    .for_each(|(game, dice)| game.change(dice));
            }
            assert!(again.step() == game.step(), "seed {seed}, frame {frame}");
        }
        assert!(again.live.props_to_bytes().unwrap() == game.live.props_to_bytes().unwrap());
    }
}

fn furnished(world: &mut World) -> LiveNavMesh {
    let mut live = follow(world);
    let gone = live.add_obstacle(&Obstacle::cylinder([0.0; 3], 1.0, 1.0)).unwrap();
    live.add_obstacle(&Obstacle::cylinder([5.0, 0.0, 5.0], 1.5, 3.0)).unwrap();
    live.add_obstacle(&Obstacle::cuboid([-5.0, 1.0, 0.0], [1.0, 2.0, 4.0]).yaw(0.5)).unwrap();
    live.add_level(&placed(&deck("road.png"), 0.0, DVec3::new(0.0, 4.0, -9.0))).unwrap();
    live.add_off_mesh_link(
        OffMeshLink::new([1.0, 0.5, -4.0], [1.0, 4.0, -7.0], "climb").methods(["walk"]).cost(9.0),
    )
    .unwrap();
    live.remove_prop(gone);
    live
}

#[test]
fn version_1_opens_as_the_props_that_wrote_it() {
    let mut world = World::new(Terrain::flat(0.5));
    assert!(furnished(&mut world).props_to_bytes().unwrap() == FIXTURE);
    let mut live = follow(&mut world);
    live.restore_props(FIXTURE).unwrap();
    live.update(&world).unwrap();
    let walker = live.navmesh().filter(["walk"]).unwrap();
    let path = live.navmesh().find_path(&walker, [-9.0, 0.5, 0.0], [7.0, 4.0, -8.0]).unwrap();
    assert!(path.is_found() && path.actions()[0].name == "climb");
    assert_eq!(
        [1, 2, 3, 4, 5].map(|bits| live.remove_prop(PropId::from_bits(bits))),
        [false, true, true, true, false]
    );
}

#[test]
fn damaged_props_and_those_for_other_rules_are_refused_and_change_nothing() {
    let (world, mut random) = (World::new(Terrain::flat(0.5)), random(1));
    let rules = Rules::new().add_group(Group::new("sea").methods(["sail"]));
    let mut live = LiveNavMesh::new(&world, rules, NavMeshSettings::new()).unwrap();
    live.add_obstacle(&Obstacle::cylinder([0.0; 3], 1.0, 1.0)).unwrap();
    let before = live.props_to_bytes().unwrap();
    let later = [&FIXTURE[..8], &[2], &FIXTURE[9..]].concat();
    for (bytes, reason) in [
        (FIXTURE, "\"walk\""),
        (&FIXTURE[..99], "checksum"),
        (&later, "version 2"),
        (b"", "it is not"),
    ] {
        let message = live.restore_props(bytes).unwrap_err().to_string();
        assert!(message.contains(reason) && live.props_to_bytes().unwrap() == before, "{message}");
    }

    let mut live = LiveNavMesh::new(&world, Rules::built_in(), NavMeshSettings::new()).unwrap();
    let is_refused = |_: &u32| {
        let (mut bytes, place) =
            (FIXTURE.to_vec(), 20 + (random() * (FIXTURE.len() - 20) as f64) as usize);
        bytes[place] = [0, 1, 0x7f, 0xff][(random() * 4.0) as usize];
        let checksum = twox_hash::XxHash3_64::oneshot(&bytes[20..]);
        bytes[12..20].copy_from_slice(&checksum.to_le_bytes());
        live.restore_props(&bytes).is_err()
    };
    assert!((50..950).contains(&(0..1000).filter(is_refused).count()));
}
