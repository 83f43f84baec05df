//! `navmesh`, `path` and `classify`, on the strategy game's map.

mod desk;

use desk::Desk;
use serde_json::Value;

const BASES: &str = "--from 10,0,64 --to 110,0,64";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("rts.obj", include_bytes!("../../mc-texnav/examples/rts.obj"));
    desk.write("rts.toml", include_bytes!("../../mc-texnav/examples/rts.toml"));
    desk
}

fn lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn each_method_takes_its_own_route_from_either_format() {
    let desk = desk();
    for file in ["a.navmesh", "A.JSON"] {
        desk.run(&format!("navmesh rts.obj --rules rts.toml --step 0.4 -o {file}"));
        let route = |options: &str| lines(&desk.run(&format!("path {file} {options}"))).remove(0);
        let [fly, tracks, wheels] = ["fly", "tracks,boat", "wheels"].map(|methods| {
            route(&format!("{BASES} --methods {methods} --shortest"))["length"].as_f64().unwrap()
        });
        assert!(
            fly == 100.0 && (110.0..125.0).contains(&tracks) && (170.0..180.0).contains(&wheels),
            "{fly} {tracks} {wheels}"
        );
        let [quick, cheapest, shortest] = ["", " --cheapest", " --shortest"].map(|flag| {
            route(&format!("{BASES} --methods tracks{flag}"))["cost"].as_f64().unwrap()
        });
        assert!(cheapest <= quick && cheapest <= shortest + 1e-6, "{quick} {cheapest} {shortest}");
        assert_eq!(route(&format!("{BASES} --methods boat"))["status"], "unreachable");
        assert_eq!(route("--from -50,0,-1 --to 1,0,1e30 --methods fly")["status"], "off_mesh");
    }
    let json: Value = serde_json::from_slice(&desk.read("A.JSON")).unwrap();
    assert!(
        json["regions"]
            .as_array()
            .unwrap()
            .iter()
            .any(|region| region["group"] == "cliff" && region["vertices"][2][1] == 0.0)
    );
}

#[test]
fn queries_read_the_same_however_they_were_saved() {
    let desk = desk();
    desk.run("navmesh rts.obj -o a.navmesh");
    let answer = |bytes: &[u8]| {
        desk.write("q.csv", bytes);
        desk.try_run("path a.navmesh --queries q.csv")
    };
    let text =
        "from_x,from_y,from_z,to_x,to_y,to_z,note\n2,0,2,5,0,6,\"café, \nbar\"\n2,0,2,2.5,0,2,\n";
    let clean = answer(text.as_bytes());
    assert_eq!(
        lines(&clean.1).iter().map(|line| line["length"].as_f64().unwrap()).collect::<Vec<_>>(),
        [5.0, 0.5]
    );
    let variants = [
        format!("\u{feff}{}\r\n", text.replace('\n', "\r\n")).into_bytes(),
        text.replace(',', ";").replace('.', ",").chars().map(|letter| letter as u8).collect(),
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.replace(',', "\t")
            .replace('\n', "\r")
            .encode_utf16()
            .flat_map(u16::to_be_bytes)
            .collect(),
        format!(
            "sep=;\nMy queries\n\n{};;;;;;\n# the end",
            text.replace(',', " ; ").replace(" \"", "\"")
        )
        .into_bytes(),
        "id,To X,to_y,to_z,FROM_X,from_y,from_z\na,5,0,6,2,0,2\n\nb,\"2,5\",0,2,+2,0,2e0".into(),
    ];
    variants.iter().for_each(|bytes| assert_eq!(answer(bytes), clean));
    for (bad, expected) in [
        (text.replace("2.5", "x"), "q.csv: line 4: to_x"),
        (text.replace("\n2,0,2,2.5", "\n#DIV/0!,0,2,2.5"), "q.csv: line 4: from_x"),
        (text.replace("\n2,0,2,2.5", "\n\n\n2,0,2,2,5,0,1"), "line 6: it has 10 fields"),
        (text.replace("2.5", "\"2,500\""), "decimals or thousands"),
        (
            text.replace(',', ";").replace(";6", ";6,5"),
            "line 4 has a decimal point and line 2 a decimal comma",
        ),
        (text.replace("to_y", "y"), "no header with the columns"),
    ] {
        let (code, message) = answer(bad.as_bytes());
        assert!(code == 1 && message.contains(expected), "{message}");
    }
}

#[test]
fn names_with_quotes_and_newlines_stay_text_in_every_file_and_line() {
    let (desk, name) = (desk(), "a \"b\",\n'); DROP TABLE world; {\\}");
    let quoted = Value::from(name).to_string();
    let rules = format!(
        "default = {quoted}\n[[group]]\nname = {quoted}\nmethods = ['walk']\n\
         [[group]]\nname = 'road'\nkeywords = ['road']\nmethods = ['walk']\n\
         [[boundary]]\nbetween = ['road', {quoted}]\naction = {quoted}"
    );
    desk.write("a.toml", rules.as_bytes());
    desk.write("a.obj", b"v 0 0 0\nv 0 0 9\nv 9 0 9\nv 9 0 0\nf 1 2 3\nusemtl road\nf 1 3 4");
    for file in ["a.png", "a.glb", "a.navmesh", "a.json"] {
        assert_eq!(desk.run(&format!("navmesh a.obj --rules a.toml -o {file}")).lines().count(), 3);
    }
    for file in ["a.navmesh", "a.json"] {
        assert_eq!(
            lines(&desk.run(&format!("path {file} --from 2,0,7 --to 7,0,2")))[0]["actions"][0]["action"],
            name
        );
    }
    let json: Value = serde_json::from_slice(&desk.read("a.json")).unwrap();
    assert!(json["regions"].as_array().unwrap().iter().any(|region| region["group"] == name));
    assert_eq!(desk.run("classify --rules a.toml x\ny").lines().count(), 1);
}

#[test]
fn pictures_and_models_are_written_and_a_model_is_a_level_again() {
    let desk = desk();
    desk.run("navmesh rts.obj -o a.png --route walk:10,0,64:110,0,64");
    let mut reader =
        png::Decoder::new(std::io::Cursor::new(desk.read("a.png"))).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut pixels).unwrap();
    let share = |test: fn(&[u8]) -> bool| {
        pixels.chunks(4).filter(|pixel| test(pixel)).count() as f64 * 4.0 / pixels.len() as f64
    };
    assert!(
        share(|pixel| pixel[2] > 180 && pixel[0] < 90) > 0.04
            && share(|pixel| pixel[..3] == [255, 214, 64]) > 0.002
    );

    desk.run("navmesh rts.obj -o a.glb");
    assert!(String::from_utf8_lossy(&desk.read("a.glb")).contains("COLOR_0"));
    desk.run("navmesh a.glb -o b.json");
    assert_eq!(lines(&desk.run("path b.json --from 3,0,76 --to 23,0,76"))[0]["length"], 20.0);
    assert!(desk.try_run("navmesh a.glb -o ./a.glb").1.contains("the level itself"));
}

#[test]
fn z_up_levels_get_a_hint_and_then_work() {
    let desk = desk();
    desk.write("z.obj", b"v 0 0 0\nv 1000 0 0\nv 1000 1000 0\nv 0 1000 0\nf 1 2 3 4\n");
    let (code, message) = desk.try_run("navmesh z.obj -o z.json");
    assert!(
        code == 1
            && message.contains("--up")
            && message.contains("--scale")
            && !desk.path("z.json").exists(),
        "{message}"
    );
    assert!(
        desk.run("navmesh z.obj -o z.json --up z --scale 0.01 --radius 0").contains("100.0 m²")
    );
    assert_eq!(lines(&desk.run("path z.json --from 1,0,-1 --to 4,0,-5"))[0]["length"], 5.0);
}

#[test]
fn classify_reports_its_doubts() {
    let output = desk().run("classify --rules rts.toml Road_01.PNG broadleaf mud_road");
    assert_eq!(
        output,
        "Road_01.PNG: road\nbroadleaf: grass (unmatched)\nmud_road: road (ambiguous: road, mud)\n"
    );
}
