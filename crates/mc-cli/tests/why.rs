//! What `path` and the picture say when there is no route.

mod desk;

use desk::Desk;
use serde_json::{Value, json};

/// Two squares of 8 m, 2 m apart, and then one of water.
const ISLANDS: &[u8] = b"v 0 0 0\nv 0 0 8\nv 8 0 8\nv 8 0 0\nf -4 -3 -2 -1\n\
    v 10 0 0\nv 10 0 8\nv 18 0 8\nv 18 0 0\nf -4 -3 -2 -1\n\
    usemtl water\nv 18 0 0\nv 18 0 8\nv 26 0 8\nv 26 0 0\nf -4 -3 -2 -1\n";

#[test]
fn every_line_that_is_not_found_says_why_and_keeps_its_other_keys() {
    let desk = Desk::new();
    desk.write("a.obj", ISLANDS);
    desk.write(
        "q.csv",
        b"from_x,from_y,from_z,to_x,to_y,to_z\n\
          2,0,4,6,0,4\n2,0,4,14,0,4\n14,0,4,22,0,4\n-9,0,4,2,0,4\n2,0,4,1e30,0,4",
    );
    for file in ["a.navmesh", "a.json"] {
        desk.run(&format!("navmesh a.obj -o {file}"));
        let text = desk.run(&format!("path {file} --queries q.csv"));
        let lines: Vec<Value> = text.lines().map(|line| line.parse().unwrap()).collect();
        let summary =
            |line: &Value| json!([line["status"], line["why"]["reason"], line["why"]["place"]]);
        assert_eq!(
            lines.iter().map(summary).collect::<Value>(),
            json!([
                ["found", null, null],
                ["unreachable", "gap", "between"],
                ["unreachable", "forbidden_group", "goal"],
                ["off_mesh", "no_ground", "start"],
                ["off_mesh", "out_of_range", "query"],
            ])
        );
        let gap = &lines[1]["why"];
        let is_about =
            |value: &Value, expected: f64| (value.as_f64().unwrap() - expected).abs() < 0.1;
        assert!(is_about(&gap["width"], 2.0), "{gap}");
        assert!(
            is_about(&gap["points"][0][0], 7.4) && is_about(&gap["points"][1][0], 10.6),
            "{gap}"
        );
        assert!(gap["message"].as_str().unwrap().contains("a gap 2 m wide"), "{gap}");
        assert_eq!(lines[2]["why"]["group"], "water");
        assert!(lines[0].get("why").is_none());
        let old =
            r#"{"status":"unreachable","length":0.0,"cost":0.0,"points":[],"actions":[],"why":"#;
        assert!(text.contains(old), "{text}");
    }
}

#[test]
fn a_picture_marks_where_a_route_fails_however_far_off_its_end_is() {
    let desk = Desk::new();
    desk.write("a.obj", ISLANDS);
    for goal in ["14,0,4", "9e8,0,-9e8"] {
        desk.run(&format!("navmesh a.obj -o a.png --route walk:2,0,4:{goal}"));
        let bytes = std::io::Cursor::new(desk.read("a.png"));
        let mut reader = png::Decoder::new(bytes).read_info().unwrap();
        let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
        let width = reader.next_frame(&mut pixels).unwrap().width as usize;
        let is_marked =
            |(at, pixel): &(usize, &[u8])| at % width > 600 && pixel[..3] == [255, 214, 64];
        assert!(pixels.chunks(4).enumerate().filter(is_marked).count() > 200, "{goal}");
    }
}
