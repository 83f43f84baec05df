//! The stored forms of sizes, found links and wide links, against their fixtures.
#![cfg(all(feature = "navmesh", feature = "json"))]

mod common;

use common::*;
use mc_texnav::mc_chunks::{Brush, Shape, Terrain, World};
use mc_texnav::{
    AgentState, Crowd, Group, LiveNavMesh, NavMesh, NavMeshSettings, OffMeshLink, Rules, Size,
};
use serde_json::{Value, json};

fn settings() -> NavMeshSettings {
    NavMeshSettings::new()
        .add_size(Size::new("rat", 0.25, 0.5).max_step(0.125).max_slope(60.0))
        .add_size(Size::new("ogre \"Ø\"", 1.0, 3.0))
        .max_jump(2.5)
        .max_drop(3.0)
        .max_climb(1.0)
}

fn rules() -> Rules {
    let ground = Group::new("ground").methods(["walk"]);
    Rules::new().default_group("ground").add_group(ground).link_cost("jump", 5.0, 2.0)
}

fn net() -> OffMeshLink {
    OffMeshLink::new([13.0, -2.0, 3.0], [10.0, 0.0, 3.0], "net").width(3.0).cost(7.0).one_way()
}

/// What `v3.navmesh` and `v3.json` hold: a gap of 2 m, a ledge of 2 m, and a net up the ledge.
fn sample() -> NavMesh {
    let level = floors(&[
        ([0.0, 4.0], [0.0, 6.0], 0.0, "grass"),
        ([6.0, 11.0], [0.0, 6.0], 0.0, "grass"),
        ([11.0, 17.0], [0.0, 6.0], -2.0, "grass"),
    ]);
    let mut mesh = NavMesh::build(&level, rules(), settings()).unwrap();
    mesh.add_off_mesh_link(net()).map(|_| mesh).unwrap()
}

#[test]
fn navmeshes_of_version_3_open_with_every_size_and_link() {
    for name in ["v3.navmesh", "v3.json"] {
        let saved = NavMesh::parse(name, &sample().to_bytes(name).unwrap()).unwrap();
        assert_same_regions_and_links(&saved, &sample());
        for mesh in [saved, NavMesh::open(fixture(name)).unwrap()] {
            assert_eq!((mesh.settings(), mesh.rules()), (sample().settings(), &rules()));
            for (size, radius) in [("rat", 0.25), ("ogre \"Ø\"", 1.0)] {
                let filter = mesh.filter(["walk", "jump", "drop"]).unwrap().size(size).unwrap();
                let route = |from: [f64; 3], to: [f64; 3]| {
                    let path = mesh.find_path(&filter, from, to).unwrap();
                    (
                        path.actions().iter().map(|action| action.name.clone()).collect::<Vec<_>>(),
                        path.cost(),
                    )
                };
                let (actions, cost) = route([2.0, 0.0, 2.0], [8.0, 0.0, 2.0]);
                // The leap's metres cost one more than the walk's.
                assert!(
                    actions == ["jump"] && (cost - (6.0 + 5.0 + 2.0 + 2.0 * radius)).abs() < 0.02,
                    "{cost}"
                );
                assert_eq!(route([8.0, 0.0, 2.0], [15.0, -2.0, 2.0]).0, ["drop"]);
                let (actions, cost) = route([15.0, -2.0, 2.0], [8.0, 0.0, 2.0]);
                assert!(actions == ["net"] && (cost - 11.0).abs() < 0.02, "{cost}");
            }
        }
    }
}

#[test]
fn a_saved_live_navmesh_has_the_same_sizes_and_links() {
    let mut world = World::new(Terrain::hills(3));
    world.load([[0, -32, 0], [31, 31, 31]]).unwrap();
    world.apply(Brush::new(Shape::cuboid([16.0, 0.0, 16.0], [1.0, 30.0, 30.0])).dig()).unwrap();
    let live = LiveNavMesh::new(&world, rules(), settings()).unwrap();
    assert!(
        live.navmesh()
            .sizes()
            .all(|size| live.navmesh().size(size).unwrap().found_links().count() > 3)
    );
    for name in ["a.navmesh", "a.json"] {
        let mesh = NavMesh::parse(name, &live.navmesh().to_bytes(name).unwrap()).unwrap();
        assert_same_regions_and_links(&mesh, live.navmesh());
    }
}

#[test]
fn json_that_lacks_a_size_or_a_vertex_is_refused_by_name() {
    let whole: Value = serde_json::from_slice(&sample().to_bytes("a.json").unwrap()).unwrap();
    for (place, value, cause) in [
        ("/more/sizes", json!([]), "2 sizes"),
        ("/more/sizes/0/tiles", json!([]), "ogre"),
        ("/more/scenery/0/triangles/0/0", json!(9999), "a vertex is missing"),
        ("/more/scenery/0/origin/1", json!(1e300), "out of range"),
    ] {
        let mut json = whole.clone();
        *json.pointer_mut(place).unwrap() = value;
        let error = NavMesh::parse("a.json", json.to_string().as_bytes()).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn json_with_any_digit_changed_is_refused_or_answers_queries() {
    let (bytes, mut refused) = (sample().to_bytes("a.json").unwrap(), 0);
    for at in
        (1..bytes.len()).filter(|&at| bytes[at].is_ascii_digit() && !bytes[at - 1].is_ascii_digit())
    {
        let Ok(mesh) = NavMesh::parse("a.json", &[&bytes[..at], b"9", &bytes[at + 1..]].concat())
        else {
            refused += 1;
            continue;
        };
        for size in mesh.sizes() {
            let filter = mesh.filter(["walk", "jump", "drop"]).unwrap().size(size).unwrap();
            assert!(
                mesh.find_path(&filter, [2.0, 0.0, 2.0], [15.0, -2.0, 2.0])
                    .unwrap()
                    .plan_length()
                    .is_finite()
            );
        }
    }
    assert!(refused > 10);
}

#[test]
fn settings_rules_and_links_read_and_write_as_they_did() {
    type Contents = (NavMeshSettings, Rules, OffMeshLink);
    let expected: Contents = (settings(), rules(), net());
    let [json, bytes] = ["json", "postcard"]
        .map(|kind| std::fs::read(fixture(&format!("settings-v3-rules-links-v2.{kind}"))).unwrap());
    assert_eq!(serde_json::from_slice::<Contents>(&json).unwrap(), expected);
    assert_eq!(postcard::from_bytes::<Contents>(&bytes).unwrap(), expected);
    assert_eq!(serde_json::to_vec(&expected).unwrap(), json);
    assert_eq!(postcard::to_stdvec(&expected).unwrap(), bytes);
}

/// It is of a rat that is in the air over the gap, and an ogre on its way there.
#[test]
fn a_crowd_of_version_2_opens_with_its_sizes_and_all_arrive() {
    let mesh = NavMesh::open(fixture("v3.navmesh")).unwrap();
    let mut crowd = Crowd::from_bytes(&mesh, &std::fs::read(fixture("v2.crowd")).unwrap()).unwrap();
    assert!(
        crowd
            .agents()
            .map(|agent| (agent.radius(), agent.position().y > 0.05))
            .eq([(0.25, true), (1.0, false)])
    );
    (0..3).for_each(|_| crowd.update(&mesh, 10.0, &mut Vec::new()).unwrap());
    assert!(
        crowd
            .agents()
            .all(|agent| agent.state() == AgentState::Arrived && agent.position().y == -2.0)
    );

    let bytes = crowd.to_bytes(&mesh).unwrap();
    let error = Crowd::from_bytes(&NavMesh::new(rules(), NavMeshSettings::new()).unwrap(), &bytes)
        .unwrap_err();
    assert!(error.to_string().contains("rat"), "{error}");
}
