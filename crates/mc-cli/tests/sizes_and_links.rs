//! `--size`, `--jump`, `--drop` and `--climb`.

mod desk;

use desk::Desk;
use serde_json::Value;

/// A room, a neck 1 m wide, a room, a gap of 2 m, a terrace, and a yard 2 m below that.
const COURSE: &[u8] = b"v 0 0 0\nv 0 0 8\nv 8 0 8\nv 8 0 0\nf -4 -3 -2 -1\n\
    v 8 0 3.5\nv 8 0 4.5\nv 14 0 4.5\nv 14 0 3.5\nf -4 -3 -2 -1\n\
    v 14 0 0\nv 14 0 8\nv 20 0 8\nv 20 0 0\nf -4 -3 -2 -1\n\
    v 22 0 0\nv 22 0 8\nv 28 0 8\nv 28 0 0\nf -4 -3 -2 -1\n\
    v 28 -2 0\nv 28 -2 8\nv 36 -2 8\nv 36 -2 0\nf -4 -3 -2 -1\n";
const BUILD: &str = "navmesh a.obj --size rat:0.2,0.4 --size ogre:1.2,3.5,0.5,30";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("a.obj", COURSE);
    desk
}

#[test]
fn a_path_is_for_the_first_size_unless_told() {
    let desk = desk();
    for file in ["a.navmesh", "a.json"] {
        let summary = desk.run(&format!("{BUILD} -o {file}"));
        assert!(summary.contains("for rat") && summary.contains("for ogre"), "{summary}");
        let status = |size: &str| {
            let line = desk.run(&format!("path {file} --from 4,0,4 --to 17,0,4{size}"));
            line.parse::<Value>().unwrap()["status"].clone()
        };
        assert_eq!(
            ["", " --size rat", " --size ogre"].map(status),
            ["found", "found", "unreachable"]
        );
    }
}

#[test]
fn each_link_is_open_to_its_method_within_its_limit_and_gives_both_ends() {
    let desk = desk();
    let (there, back) = ("--from 17,0,4 --to 33,-2,4", "--from 33,-2,4 --to 17,0,4");
    for (limits, ends, methods, expected) in [
        ("--jump 2.1 --drop 2.1", there, "walk,jump,drop", Some(["jump", "drop"])),
        ("--jump 2.1 --drop 2.1", there, "walk,jump", None),
        ("--jump 2.1 --drop 2.1", back, "walk,jump,drop,climb", None),
        ("--jump 1.9 --drop 2.1", there, "walk,jump,drop", None),
        ("--jump 2.1 --drop 1.9", there, "walk,jump,drop", None),
        ("--jump 2.1 --climb 2.1", back, "walk,jump,climb", Some(["climb", "jump"])),
        ("--jump 2.1 --climb 1.9", back, "walk,jump,climb", None),
    ] {
        desk.run(&format!("{BUILD} {limits} -o a.navmesh"));
        for (size, radius) in [("rat", 0.2), ("ogre", 1.2)] {
            let path: Value = desk
                .run(&format!("path a.navmesh {ends} --methods {methods} --size {size}"))
                .parse()
                .unwrap();
            assert_eq!(
                path["status"] == "found",
                expected.is_some(),
                "{limits}, {methods}: {path}"
            );
            for (number, name) in expected.into_iter().flatten().enumerate() {
                let action = &path["actions"][number];
                let run = action["to"][0].as_f64().unwrap() - action["at"][0].as_f64().unwrap();
                let gap = if name == "jump" { 2.0 } else { 0.0 };
                assert!(
                    action["action"] == name && (run.abs() - gap - 2.0 * radius).abs() < 0.02,
                    "{path}"
                );
            }
        }
    }
}

#[test]
fn a_crowd_takes_each_agent_s_size_and_methods() {
    let desk = desk();
    desk.run(&format!("{BUILD} --jump 2.5 -o a.navmesh"));
    let rows = "4,0,4,25,0,2,,walk+jump\n4,0,6,17,0,6,ogre,\n17,0,6,25,0,6,ogre,walk jump\n";
    desk.write(
        "a.csv",
        format!("from_x,from_y,from_z,to_x,to_y,to_z,size,methods\n{rows}").as_bytes(),
    );
    let command = "crowd a.navmesh --agents a.csv -o t.png";
    assert_eq!(desk.run(command).parse::<Value>().unwrap()["arrived"], 2);
    assert!(desk.warnings(command).contains("agent 1 has no route"));
}

#[test]
fn the_picture_has_a_panel_for_each_size_and_a_colour_for_each_kind_of_link() {
    let desk = desk();
    let look = |command: &str| {
        desk.run(&format!("{command} -o a.png"));
        let mut reader =
            png::Decoder::new(std::io::Cursor::new(desk.read("a.png"))).read_info().unwrap();
        let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
        reader.next_frame(&mut pixels).unwrap();
        let has = |color: [u8; 3]| pixels.chunks(4).any(|pixel| pixel[..3] == color);
        (pixels.len(), [[64, 208, 255], [255, 150, 40], [238, 96, 226]].map(has))
    };
    let (one, two) =
        (look("navmesh a.obj --jump 2.5"), look(&format!("{BUILD} --drop 3 --climb 3")));
    assert_eq!((one.1, two.1), ([true, false, false], [false, true, true]));
    assert!(two.0 > one.0 * 3 / 2, "{one:?} {two:?}");
}

#[test]
fn an_unknown_size_or_an_impossible_limit_is_refused_by_name_and_leaves_no_file() {
    let desk = desk();
    for (options, code, cause) in [
        ("--size rat", 2, "ogre:1.2,3.5"),
        ("--size rat:0.2", 2, "a radius and a height"),
        ("--size rat:0.2,0.4 --radius 1", 2, "--radius"),
        ("--size rat:-1,0.4", 1, "rat"),
        ("--size rat:0.2,NaN", 1, "rat"),
        ("--size rat:0.2,0.4,0.9", 1, "step"),
        ("--size rat:0.2,0.4 --size rat:1,2", 1, "two of that name"),
        ("--size :0.2,0.4", 1, "no name"),
        ("--jump -1", 1, "--jump"),
        ("--jump 1e9", 1, "32"),
        ("--drop NaN", 1, "--drop"),
        ("--climb inf", 1, "--climb"),
    ] {
        let (found, text) = desk.try_run(&format!("navmesh a.obj -o b.json {options}"));
        assert!(
            found == code && text.contains(cause) && !desk.path("b.json").exists(),
            "{options}: {text}"
        );
    }
    desk.run(&format!("{BUILD} -o a.json"));
    let (code, text) = desk.try_run("path a.json --from 4,0,4 --to 5,0,4 --size Giant");
    assert!(code == 1 && text.contains("Giant") && text.contains("rat, ogre"), "{text}");
    assert!(desk.warnings("navmesh a.obj -o a.json --drop 0.5").contains("finds nothing"));
    assert!(
        desk.warnings("navmesh a.obj -o a.json --size a:0.2,1 --size whale:9,9").contains("whale")
    );
}
