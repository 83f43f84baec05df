//! `marchland tunnel`.

mod desk;

use desk::Desk;
use mc_chunks::{Brush, Generator, Material, Shape, Terrain, World, WorldSettings};
use serde_json::Value;

/// A plain that a river of the material `water` cuts in two, from x = 10 to 16.
fn desk() -> Desk {
    let (desk, palette) =
        (Desk::new(), [Material::new("rock", [128; 3]), Material::new("water", [40, 90, 200])]);
    let settings = WorldSettings::new().bounds([[-40, -40, -40], [40, 24, 40]]);
    let mut world =
        World::with_settings(Generator::new(Terrain::flat(0.5)).with_palette(palette), settings)
            .unwrap();
    world.apply(Brush::new(Shape::cuboid([13.0, 0.0, 0.0], [3.0, 3.0, 50.0])).paint(1)).unwrap();
    world.set_blob("score", b"12").unwrap();
    world.save_as(desk.path("world.db")).unwrap();
    desk
}

fn json(desk: &Desk, line: &str) -> Value {
    let text = desk.run(line);
    assert_eq!(text.lines().count(), 1);
    serde_json::from_str(&text).unwrap()
}

fn count(plan: &Value, kind: &str) -> usize {
    plan["steps"].as_array().unwrap().iter().filter(|step| step["kind"] == kind).count()
}

#[test]
fn the_copy_has_the_plan_carried_out_and_the_world_is_left_as_it_was() {
    let desk = desk();
    let before = desk.read("world.db");
    for (to, kind) in [("-5,-20,0", "dig"), ("-20,12,20", "build"), ("30,0.5,0", "build")] {
        let plan = json(&desk, &format!("tunnel world.db --from -5,0.5,0 --to {to} -o copy.db"));
        assert!(
            plan["status"] == "found" && count(&plan, kind) > 0 && count(&plan, "walk") > 0,
            "{plan}"
        );
        let steps = plan["steps"].as_array().unwrap();
        let sum: f64 = steps.iter().map(|step| step["cost"].as_f64().unwrap()).sum();
        assert!((sum - plan["cost"].as_f64().unwrap()).abs() < 1e-6);

        desk.run("navmesh copy.db -o copy.navmesh");
        for ends in [format!("--from -5,0.5,0 --to {to}"), format!("--to -5,0.5,0 --from {to}")] {
            assert_eq!(
                json(&desk, &format!("path copy.navmesh {ends}"))["status"],
                "found",
                "{to}"
            );
        }
        // The printed brushes make the same world.
        let [mut world, copy] =
            ["world.db", "copy.db"].map(|name| World::open_copy(desk.path(name), None).unwrap());
        for step in steps.iter().filter(|step| step["kind"] != "walk") {
            world.apply(serde_json::from_value::<Brush>(step["brush"].clone()).unwrap()).unwrap();
        }
        assert!(
            copy.edited_chunks()
                .all(|key| world.chunk_hash(key).unwrap() == copy.chunk_hash(key).unwrap())
        );
        assert_eq!(copy.blob("score").unwrap(), Some(&b"12"[..]));
    }
    assert!(desk.read("world.db") == before);
}

#[test]
fn the_costs_choose_between_a_bridge_and_a_tunnel_and_no_way_writes_nothing() {
    let (desk, ends) = (desk(), "tunnel world.db --from -5,0.5,0 --to 30,0.5,0");
    let under = json(&desk, &format!("{ends} --build-cost inf -o plan.PNG"));
    assert!(
        count(&under, "dig") > 0
            && count(&under, "build") == 0
            && desk.read("plan.PNG").starts_with(b"\x89PNG")
    );
    let over = json(&desk, &format!("{ends} --dig-cost 1000"));
    assert!(over["dug"] == 0.0 && over["built"].as_f64().unwrap() > 20.0, "{over}");

    let line = format!("{ends} --dig-cost inf --build-cost inf -o none.db");
    assert_eq!(json(&desk, &line)["status"], "unreachable");
    assert!(
        desk.warnings(&line).contains("none.db was not written") && !desk.path("none.db").exists()
    );
    assert_eq!(json(&desk, "tunnel world.db --from 0,0.5,0 --to 0,0.5,900")["status"], "off_mesh");
    assert_eq!(
        json(&desk, "tunnel world.db --from 0,0.5,0 --to 0,0.5,0 -o still.png")["cost"],
        0.0
    );
}

#[test]
fn wrong_options_are_refused_by_name() {
    let desk = desk();
    for (options, code, cause) in [
        ("--dig-cost -1", 2, "from 0 to 1e9"),
        ("--build-cost nan", 2, "from 0 to 1e9"),
        ("-o plan.glb", 2, ".png"),
        ("-o ./world.db", 1, "the world itself"),
        ("-o missing/copy.db", 1, "does not exist"),
    ] {
        let (found, text) =
            desk.try_run(&format!("tunnel world.db --from 0,0.5,0 --to 5,-9,0 {options}"));
        assert!(found == code && text.contains(cause), "{options}: {found}, {text}");
    }
    assert_eq!(desk.try_run("tunnel box.raw --from 0,0,0 --to 1,1,1").0, 1);
}
