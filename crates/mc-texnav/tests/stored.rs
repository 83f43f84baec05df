//! Saved navmeshes and the serde forms, against files that earlier versions wrote.
#![cfg(all(feature = "navmesh", feature = "json"))]

mod common;

use common::*;
use mc_texnav::mc_chunks::{Terrain, World, WorldSettings};
use mc_texnav::{
    Boundary, Decomposer, Explainer, Group, LiveNavMesh, NavMesh, NavMeshSettings, OffMeshLink,
    Reason, Rules, SearchSettings, Status,
};

fn reason_at(mesh: &NavMesh, point: [f64; 3]) -> Reason {
    let walker = mesh.filter(["walk"]).unwrap();
    Explainer::new(mesh, &walker).unwrap().point(point).unwrap().unwrap().reason
}

/// What `v1.navmesh` and `v1.json` hold.
fn sample() -> NavMesh {
    let level = floors(&[
        ([0.0, 6.0], [0.0, 4.0], 0.0, "road"),
        ([6.0, 12.0], [0.0, 4.0], 0.25, "sidewalk"),
        ([14.0, 16.0], [0.0, 4.0], 3.0, "mud"),
    ]);
    let rules = Rules::built_in()
        .add_boundary(Boundary::between("road", "sidewalk").action("step \"up\"").cost(1.0));
    let mut mesh =
        NavMesh::build(&level, rules, NavMeshSettings::new().radius(0.5).tile_size(8.0)).unwrap();
    mesh.add_off_mesh_link(
        OffMeshLink::new([11.0, 0.25, 2.0], [15.0, 3.0, 2.0], "ladder").cost(9.0),
    )
    .unwrap();
    mesh
}

#[test]
fn saved_navmeshes_and_those_of_version_1_open_whole() {
    let (folder, fixtures) = (
        tempfile::tempdir().unwrap(),
        std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures"),
    );
    for name in ["v1.navmesh", "v1.json"] {
        sample().save(folder.path().join(name)).unwrap();
        for mesh in
            [folder.path(), &fixtures].map(|folder| NavMesh::open(folder.join(name)).unwrap())
        {
            let path = walk(&mesh, [1.0, 0.0, 2.0], [15.0, 3.0, 3.0]);
            let actions: Vec<&str> = path.actions().iter().map(|action| &action.name[..]).collect();
            assert_eq!(
                (area(&mesh), path.cost(), actions),
                (36.0, 22.5, vec!["step \"up\"", "ladder"])
            );
            assert_eq!(
                (mesh.settings(), mesh.height([9.0, 0.0, 2.0]).unwrap()),
                (sample().settings(), Some(0.25))
            );
        }
    }
}

#[test]
fn damage_is_found_and_a_later_version_is_named() {
    let bytes = sample().to_bytes("a.navmesh").unwrap();
    for at in 0..bytes.len() {
        let mut flipped = bytes.clone();
        flipped[at] ^= 1 << (at % 8);
        assert!(
            NavMesh::parse("a.navmesh", &flipped).is_err()
                && NavMesh::parse("a.navmesh", &bytes[..at]).is_err(),
            "{at}"
        );
    }
    let later = [&bytes[..8], &[4, 0, 0, 0], &bytes[12..]].concat();
    assert!(NavMesh::parse("a.navmesh", &later).unwrap_err().to_string().contains("version 4"));
    let json = String::from_utf8(sample().to_bytes("a.json").unwrap()).unwrap();
    let later = json.replacen(r#""version":2"#, r#""version":4"#, 1);
    let error = NavMesh::parse("a.json", later.as_bytes()).unwrap_err();
    assert!(error.to_string().contains("version 4"), "{error}");
}

#[test]
fn json_with_any_digit_changed_is_refused_or_answers_queries() {
    let (bytes, mut refused) = (sample().to_bytes("a.json").unwrap(), 0);
    for at in (0..bytes.len()).filter(|&at| bytes[at].is_ascii_digit()) {
        match NavMesh::parse("a.json", &[&bytes[..at], b"9", &bytes[at + 1..]].concat()) {
            Ok(mesh) => assert!([false, true].into_iter().all(|exact| {
                route(
                    &mesh,
                    "walk",
                    [1.0, 0.0, 2.0],
                    [15.0, 3.0, 3.0],
                    SearchSettings::new().shortest(exact),
                )
                .plan_length()
                .is_finite()
            })),
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 10);
}

#[test]
fn a_saved_floor_that_is_all_but_upright_gives_finite_routes() {
    let mut json: serde_json::Value =
        serde_json::from_slice(&sample().to_bytes("a.json").unwrap()).unwrap();
    let sheet = json["regions"][0]["sheet"].clone();
    json["tiles"][0]["vertices"] = serde_json::json!([[0, 0, 0], [0, 0, 4], [1e-305, 1, 0]]);
    json["tiles"][0]["triangles"] = serde_json::json!([[0, 1, 2, sheet]]);
    let mesh = NavMesh::parse("a.json", json.to_string().as_bytes()).unwrap();
    assert!(mesh.regions().flat_map(|region| region.vertices()).all(|corner| corner.y.abs() < 9.0));
    assert!((walk(&mesh, [1.0, 0.0, 2.0], [5.0, 0.0, 2.0]).length() - 4.0).abs() < 1e-9);
}

#[test]
fn settings_rules_and_links_of_version_1_read_as_they_were_written() {
    type Contents = ([NavMeshSettings; 3], Rules, [OffMeshLink; 2]);
    let small = NavMeshSettings::new().radius(0.3).height(1.7).max_step(0.4).max_slope(50.0);
    let settings = [
        NavMeshSettings::new(),
        small.tolerance(0.02).tile_size(16.0).decomposer(Decomposer::Growth),
        NavMeshSettings::new().decomposer(Decomposer::Delaunay),
    ];
    let road = Group::new("road").keywords(["road"]).textures(["tex_42.png"]).methods(["drive"]);
    let rules = Rules::new()
        .default_group("mud")
        .add_group(road.color([1, 2, 3]))
        .add_group(Group::new("mud").methods(["walk"]).cost(2.5))
        .add_boundary(Boundary::between("road", "mud").method("walk").action("hop").cost(2.0))
        .add_boundary(Boundary::between("mud", "road").forbid())
        .implies("fly", ["walk", "drive"]);
    let links = [
        OffMeshLink::new([1.0, 2.0, 3.0], [4.0, 5.0, 6.0], "ladder"),
        OffMeshLink::new([0.0; 3], [1.0; 3], "drop").methods(["walk"]).cost(3.0).one_way(),
    ];
    let expected: Contents = (settings, rules, links);
    let read = |kind| std::fs::read(fixture(&format!("settings-rules-links-v1.{kind}"))).unwrap();
    assert_eq!(serde_json::from_slice::<Contents>(&read("json")).unwrap(), expected);
    assert_eq!(postcard::from_bytes::<Contents>(&read("postcard")).unwrap(), expected);
}

#[test]
fn settings_of_version_2_read_and_write_as_they_did_and_a_later_version_is_named() {
    let settings = NavMeshSettings::new().stride(0.25).floors_in_solids(true);
    let json = std::fs::read_to_string(fixture("settings-v2.json")).unwrap();
    let bytes = std::fs::read(fixture("settings-v2.postcard")).unwrap();
    assert_eq!(serde_json::from_str::<NavMeshSettings>(&json).unwrap(), settings);
    assert_eq!(postcard::from_bytes::<NavMeshSettings>(&bytes).unwrap(), settings);
    assert_eq!(serde_json::to_string(&settings).unwrap(), json);
    assert_eq!(postcard::to_stdvec(&settings).unwrap(), bytes);

    let later = json.replace(r#""version":2"#, r#""version":4"#);
    let error = serde_json::from_str::<NavMeshSettings>(&later).unwrap_err();
    assert!(error.to_string().contains("version 4"), "{error}");
    assert!(postcard::from_bytes::<NavMeshSettings>(&[&[4], &bytes[1..]].concat()).is_err());
}

#[test]
fn a_world_s_navmesh_of_version_1_opens_whole() {
    let mesh = NavMesh::open(fixture("world-v1.navmesh")).unwrap();
    assert!((area(&mesh) - 27.399843215942383).abs() < 1e-9, "{}", area(&mesh));
}

#[test]
fn a_navmesh_of_version_1_explains_its_rules_and_admits_that_it_has_no_marks() {
    let mut mesh = NavMesh::open(fixture("v1.navmesh")).unwrap();
    assert_eq!(reason_at(&mesh, [0.2, 0.0, 2.0]), Reason::Unknown);
    assert_eq!(reason_at(&mesh, [90.0, 0.0, 2.0]), Reason::Unknown);
    let reason = |mesh: &NavMesh, method: &str, goal: [f64; 3]| {
        let filter = mesh.filter([method]).unwrap();
        Explainer::new(mesh, &filter).unwrap().route([1.0, 0.0, 2.0], goal).unwrap().unwrap().reason
    };
    assert!(matches!(reason(&mesh, "drive", [10.0, 0.25, 2.0]), Reason::ForbiddenGroup { .. }));
    let ladder = mesh.off_mesh_links().next().unwrap().0;
    mesh.remove_off_mesh_link(ladder);
    assert_eq!(reason(&mesh, "walk", [15.0, 3.0, 2.0]), Reason::Unknown);
}

/// Level ground at y = 0.5 in chunks of 4³, of which only that from 0 to 4 is loaded.
fn one_chunk() -> World {
    let settings = WorldSettings::new().chunk_size([4; 3]);
    let mut world = World::with_settings(Terrain::flat(0.5), settings).unwrap();
    world.load([[0; 3], [3; 3]]).unwrap();
    world
}

/// They hold [`one_chunk`], with a thin wall along x = 2.
#[test]
fn navmeshes_of_version_2_open_with_their_stride_marks_and_unloaded_chunks() {
    for name in ["v2.navmesh", "v2.json"] {
        let mesh = NavMesh::open(fixture(name)).unwrap();
        let settings = NavMeshSettings::new().radius(0.5).stride(0.2).tile_size(4.0);
        assert_eq!(mesh.settings(), &settings);
        assert!((area(&mesh) - 12.0).abs() < 0.1, "{}", area(&mesh));
        let reason = reason_at(&mesh, [1.75, 0.5, 2.0]);
        assert!(matches!(reason, Reason::NearWall { distance: 0.24..0.26, .. }), "{reason:?}");
        assert_eq!(walk(&mesh, [1.0, 0.5, 2.0], [-30.0, 0.5, 2.0]).status(), Status::NotLoaded);
        assert_eq!(reason_at(&mesh, [-30.0, 0.5, 2.0]), Reason::NotLoaded);
    }
}

#[test]
fn a_saved_live_navmesh_still_knows_what_was_not_loaded() {
    let live = LiveNavMesh::new(&one_chunk(), Rules::built_in(), NavMeshSettings::new()).unwrap();
    for name in ["a.navmesh", "a.json"] {
        let mesh = NavMesh::parse(name, &live.navmesh().to_bytes(name).unwrap()).unwrap();
        assert_eq!(walk(&mesh, [1.0, 0.5, 2.0], [3.0, 0.5, 2.0]).status(), Status::Found);
        assert_eq!(walk(&mesh, [1.0, 0.5, 2.0], [30.0, 0.5, 2.0]).status(), Status::NotLoaded);
    }
}
