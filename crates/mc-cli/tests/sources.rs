//! What `navmesh` builds from: levels with faults and backdrops, and saved worlds.

mod desk;

use desk::Desk;
use mc_chunks::{Brush, Terrain, World, WorldSettings};
use serde_json::Value;

const FLOOR: &str = "usemtl floor\nv 0 0 0\nv 0 0 9\nv 9 0 9\nv 9 0 0\nf -4 -3 -2 -1\n";

fn path(desk: &Desk, from: &str, to: &str) -> Value {
    desk.run(&format!("path a.json --from {from} --to {to}")).parse().unwrap()
}

#[test]
fn a_sky_box_is_named_and_can_be_ignored_by_any_spelling() {
    let desk = Desk::new();
    let sky = "usemtl Dome\nv -3e4 99 -3e4\nv 3e4 99 -3e4\nv 0 99 3e4\nf -3 -2 -1\n";
    desk.write("a.obj", format!("mtllib a.mtl\n{sky}{FLOOR}").as_bytes());
    desk.write("a.mtl", b"newmtl Dome\nmap_Kd maps\\Sky.png\nnewmtl floor\n");
    let (code, message) = desk.try_run("navmesh a.obj -o a.json");
    assert!(code == 1 && message.contains(r#"--ignore "Dome""#), "{message}");
    for name in ["dome", "SKY", "sky.png", "maps/sky.png"] {
        let warnings =
            desk.warnings(&format!("navmesh a.obj -o a.json --ignore {name} --ignore {name}"));
        assert_eq!(warnings, "");
    }
    let warnings = desk.warnings("navmesh a.obj -o a.json --ignore sky --ignore flo");
    assert!(warnings.contains(r#"--ignore "flo" matches no"#), "{warnings}");
}

#[test]
fn faulty_triangles_are_counted_on_standard_error() {
    let desk = Desk::new();
    let faces = format!("{}f 1 1 2\nf 2 2 2\nf 4 3 1", "f 1 2 3\n".repeat(50_000));
    desk.write("a.obj", FLOOR.replace("f -4 -3 -2 -1", &faces).as_bytes());
    let warnings = desk.warnings("navmesh a.obj -o a.json");
    for expected in ["2 triangles with no area", "49,999 triangles the same", "1 triangle flipped"]
    {
        assert!(warnings.contains(expected), "{warnings}");
    }
}

#[test]
fn a_stride_closes_a_crack_and_the_tile_size_is_kept() {
    let desk = Desk::new();
    let beyond = "v 9.5 0 0\nv 9.5 0 9\nv 18 0 9\nv 18 0 0\nf -4 -3 -2 -1\n";
    desk.write("a.obj", format!("{FLOOR}{beyond}").as_bytes());
    for (options, status) in [("", "unreachable"), (" --stride 0.7", "found")] {
        desk.run(&format!("navmesh a.obj -o a.json --tile-size 5{options}"));
        assert_eq!(path(&desk, "2,0,4", "15,0,4")["status"], status);
    }
    let json: Value = serde_json::from_slice(&desk.read("a.json")).unwrap();
    assert_eq!(json["settings"]["tile_size"], 5.0);
    for (option, name) in [("--stride -1", "stride"), ("--tile-size nan", "tile size")] {
        let (code, message) = desk.try_run(&format!("navmesh a.obj -o b.json {option}"));
        assert!(code == 1 && message.contains(name), "{message}");
    }
}

#[test]
fn ground_in_a_closed_box_is_floor_only_on_request() {
    let desk = Desk::new();
    let corners = "v 2 -1 2\nv 7 -1 2\nv 2 5 2\nv 7 5 2\nv 2 -1 7\nv 7 -1 7\nv 2 5 7\nv 7 5 7\n";
    let faces = "f 3 7 8 4\nf 1 2 6 5\nf 1 5 7 3\nf 2 4 8 6\nf 1 3 4 2\nf 5 6 8 7\n";
    desk.write("a.obj", format!("{corners}{faces}{FLOOR}").as_bytes());
    desk.run("navmesh a.obj -o a.json");
    assert_eq!(path(&desk, "4.5,0,4.5", "5,0,5")["why"]["reason"], "in_solid");
    desk.run("navmesh a.obj -o a.json --floors-in-solids");
    assert_eq!(path(&desk, "4.5,0,4.5", "5,0,5")["status"], "found");
}

/// Saves level ground at y = 0.5 with a pit round the origin.
fn save_world(desk: &Desk, name: &str, settings: WorldSettings) {
    let mut world = World::with_settings(Terrain::flat(0.5), settings).unwrap();
    world.apply(Brush::sphere([0.0, 0.0, 0.0], 6.0).dig()).unwrap();
    world.save_as(desk.path(name)).unwrap();
}

#[test]
fn a_saved_world_of_any_name_gives_a_navmesh_with_marks_and_is_left_as_it_was() {
    let desk = Desk::new();
    save_world(&desk, "slot1", WorldSettings::new().bounds([[-16; 3], [16; 3]]));
    let before = desk.read("slot1");
    desk.run("navmesh slot1 -o a.json");
    assert_eq!(path(&desk, "-12,0.5,0", "12,0.5,0")["status"], "found");
    assert_eq!(path(&desk, "-12,0.5,0", "0,-6,0")["why"]["reason"], "too_steep");
    for option in ["--up z", "--scale 2", "--ignore grass"] {
        let (code, message) = desk.try_run(&format!("navmesh slot1 -o b.json {option}"));
        assert!(code == 1 && message.contains(&option[..4]), "{message}");
    }
    assert!(desk.read("slot1") == before && !desk.path("b.json").exists());
}

#[test]
fn an_endless_world_is_covered_around_its_edits_and_the_rest_is_not_loaded() {
    let desk = Desk::new();
    save_world(&desk, "a.db", WorldSettings::new().chunk_size([8; 3]));
    assert!(desk.warnings("navmesh a.db -o a.json").contains("endless"));
    let line = path(&desk, "-12,0.5,0", "900,0.5,0");
    assert!(line["status"] == "off_mesh" && line["why"]["reason"] == "not_loaded", "{line}");
}

#[test]
fn a_saved_worlds_props_count_when_their_blob_is_named() {
    let desk = Desk::new();
    let settings = WorldSettings::new().bounds([[-16; 3], [16; 3]]);
    let mut world =
        mc_chunks::World::with_settings(mc_chunks::Terrain::flat(0.5), settings).unwrap();
    let mut live =
        mc_texnav::LiveNavMesh::new(&world, mc_texnav::Rules::built_in(), Default::default())
            .unwrap();
    live.add_obstacle(&mc_texnav::Obstacle::cuboid([0.0; 3], [1.0, 9.0, 30.0])).unwrap();
    world.set_blob("walls", live.props_to_bytes().unwrap()).unwrap();
    world.save_as(desk.path("a.db")).unwrap();
    assert!(
        desk.warnings("navmesh a.db -o a.json")
            .contains(r#"["walls"] holds props and links, name it with --props"#)
    );
    assert_eq!(path(&desk, "-12,0.5,0", "12,0.5,0")["status"], "found");
    desk.run("navmesh a.db -o a.json --props walls");
    assert_eq!(path(&desk, "-12,0.5,0", "12,0.5,0")["status"], "unreachable");
    assert!(desk.messages("navmesh a.db -o a.json --props wall").contains(r#"no blob "wall""#));
}
