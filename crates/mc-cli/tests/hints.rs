//! Each hint, followed to the letter.

mod desk;

use desk::{Desk, npy};

/// Runs `line`, which must fail or warn with `cause`, and gives it with the options that end the
/// message's line that has `cue`.
#[track_caller]
fn follow(desk: &Desk, line: &str, cause: &str, cue: &str) -> String {
    let message = desk.messages(line);
    assert!(message.contains(cause), "{message}");
    let hint = message.split_once(cue).unwrap_or_else(|| panic!("{message}")).1;
    let hint = hint[hint.find("--").unwrap()..].split([';', '\n']).next().unwrap();
    format!("{line} {}", hint.replace(['"', '\''], ""))
}

/// `line` must write what `clean` does, with no warning.
#[track_caller]
fn assert_same(desk: &Desk, line: &str, clean: &str) {
    assert_eq!(desk.warnings(line), "");
    let written = desk.read("a.obj");
    desk.run(clean);
    assert!(written == desk.read("a.obj"), "{line}");
}

/// A hill on 33 by 33 pixels, from about `low` to `low` + 400.
fn hill(low: f32) -> Vec<f32> {
    let height = |at: u16| (f32::from(at % 33) * 0.2).sin() * (f32::from(at / 33) * 0.15).cos();
    (0..33 * 33).map(|at| (low + 200.0 + 200.0 * height(at)).round()).collect()
}

fn floats(values: &[f32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

#[test]
fn a_headerless_files_layout_sign_and_byte_order_are_suggested() {
    let desk = Desk::new();
    let clean = "mesh clean.npy -o a.obj";
    type Encode = fn(f32) -> Vec<u8>;
    let files: [(&str, f32, Encode); 5] = [
        ("a.r16", -150.0, |height| (height as i16).to_le_bytes().into()),
        ("a.r16", -150.0, |height| (height as i16).to_be_bytes().into()),
        ("a.r16", 900.0, |height| (height as u16).to_be_bytes().into()),
        ("a.r32", 900.0, |height| height.to_be_bytes().into()),
        ("a.r32", -150.0, |height| (height * 1.000_1).to_be_bytes().into()),
    ];
    for (number, (name, low, encode)) in files.into_iter().enumerate() {
        let factor = if number == 4 { 1.000_1 } else { 1.0 };
        let heights: Vec<f32> = hill(low).into_iter().map(|height| height * factor).collect();
        desk.write("clean.npy", &npy("<f4", "33, 33", &floats(&heights)));
        desk.write(name, &hill(low).into_iter().flat_map(encode).collect::<Vec<_>>());
        assert_same(
            &desk,
            &follow(&desk, &format!("mesh {name} -o a.obj"), "smoother", "read with"),
            clean,
        );
    }

    desk.write("clean.npy", &npy("<f4", "33, 33", &floats(&hill(9.0))));
    desk.write(
        "u16.raw",
        &hill(9.0).into_iter().flat_map(|height| (height as u16).to_le_bytes()).collect::<Vec<_>>(),
    );
    desk.write("f32.raw", &floats(&hill(9.0)));
    assert_same(
        &desk,
        &follow(&desk, "mesh u16.raw -o a.obj", "no header", "square heightmap"),
        clean,
    );
    assert_same(
        &desk,
        &follow(&desk, "mesh f32.raw -o a.obj --dims 33x33", "4,356 bytes", "fits"),
        clean,
    );
    let line = follow(
        &desk,
        "mesh box.raw -o a.obj --dims 5x6x7 --iso 9 --solid above",
        "no header",
        "add",
    );
    assert_same(&desk, &line, "mesh box.raw -o a.obj --dims 5x6x7 --iso 9 --solid above --type u8");
    desk.write("cube.raw", &(0..125).map(|at| u8::from(at == 62)).collect::<Vec<_>>());
    let cube = "mesh cube.raw -o a.obj --iso 0.5 --solid above";
    assert_same(
        &desk,
        &follow(&desk, cube, "no header", "a cube"),
        &format!("{cube} --dims 5x5x5 --type u8"),
    );
    assert!(desk.run("demo --heightmap u16.raw --height-scale 0.01").contains("33x"));
}

#[test]
fn a_marker_of_missing_pixels_is_named_with_its_pixel_and_a_cliff_is_not() {
    let desk = Desk::new();
    let mut heights: Vec<f32> = (0..33 * 33_u16).map(|at| f32::from(100 + at % 33 * 4)).collect();
    desk.write("clean.npy", &npy("<f4", "33, 33", &floats(&heights)));
    for marker in [f32::MIN, f32::MAX, -9999.0, -32768.0, 65535.0, f32::NAN] {
        heights[5 * 33 + 7] = marker;
        desk.write("a.npy", &npy("<f4", "33, 33", &floats(&heights)));
        desk.write("a.r32", &floats(&heights));
        for input in
            ["a.npy --height-scale 1", "a.r32 --height-scale 1", "a.npy --height-scale 0.25"]
        {
            let line = follow(
                &desk,
                &format!("mesh {input} -o a.obj"),
                "column 7, row 5",
                "missing pixels",
            );
            assert_same(&desk, &line, &format!("mesh clean.npy {} -o a.obj", &input[6..]));
        }
    }
    (heights[5 * 33 + 7], heights[20 * 33 + 20]) = (-9999.0, f32::NAN);
    desk.write("a.npy", &npy("<f4", "33, 33", &floats(&heights)));
    let first = follow(&desk, "mesh a.npy -o a.obj", "is NaN", "missing pixels");
    assert_same(
        &desk,
        &follow(&desk, &first, "-9999", "missing pixels"),
        "mesh clean.npy -o a.obj",
    );

    (heights[5 * 33 + 7], heights[20 * 33 + 20]) = (65535.0, 180.0);
    desk.write(
        "a.r16",
        &heights.iter().flat_map(|&height| (height as u16).to_le_bytes()).collect::<Vec<_>>(),
    );
    assert_same(
        &desk,
        &follow(&desk, "mesh a.r16 -o a.obj", "column 7, row 5", "missing pixels"),
        "mesh clean.npy -o a.obj",
    );
    heights[5 * 33 + 7] = 0.0;
    desk.write("a.npy", &npy("<f4", "33, 33", &floats(&heights)));
    assert_eq!(desk.warnings("mesh a.npy -o a.obj"), "");
}

#[test]
fn the_suggested_height_scale_gives_a_quarter_of_the_maps_width_however_small_it_is() {
    let desk = Desk::new();
    for factor in [100.0, 1e7, 1e30] {
        let heights: Vec<f32> = hill(0.0).into_iter().map(|height| height * factor).collect();
        desk.write("a.npy", &npy("<f4", "1, 33, 33", &floats(&heights)));
        desk.run(&follow(&desk, "mesh a.npy -o a.obj", "cells of relief", "try"));
        let top = desk.obj("a.obj").positions().iter().map(|at| at[1]).fold(0.0, f32::max);
        assert!((top - 8.25).abs() < 0.1, "{top}");
    }
}

#[test]
fn the_suggested_level_and_side_give_a_solid_that_faces_outwards() {
    let desk = Desk::new();
    for [outside, inside] in
        [[0.0, 1.0], [10.0, 900.0], [-1000.0, -300.0], [5.0, 1.0], [1e-9, 3e-9]]
    {
        let samples: Vec<f32> =
            desk.read("box.raw").iter().map(|&at| if at > 0 { inside } else { outside }).collect();
        desk.write("a.npy", &npy("<f4", "7, 6, 5", &floats(&samples)));
        assert_eq!(desk.warnings(&follow(&desk, "mesh a.npy -o a.obj", "no surface", "try")), "");
        assert!((desk.obj("a.obj").check().volume - 54.67).abs() < 0.01);
    }
    desk.run(&follow(
        &desk,
        "mesh box.raw -o a.obj --dims 5x6x7 --type u8 --iso 100",
        "inwards",
        "cave",
    ));
    assert!(desk.obj("a.obj").check().volume > 0.0);
}

/// An OBJ file's floor of `side` by `side`, whose corners go through `place`.
fn floor(name: &str, side: f64, place: fn(f64, f64) -> [f64; 3]) -> String {
    let corners = [[0.0, 0.0], [0.0, side], [side, side], [side, 0.0]].map(|[u, v]| place(u, v));
    format!(
        "usemtl {name}\n{}f -4 -3 -2 -1\n",
        corners.map(|[x, y, z]| format!("v {x} {y} {z}\n")).concat()
    )
}

#[test]
fn a_level_that_gives_no_navmesh_is_told_the_option_that_gives_one() {
    let desk = Desk::new();
    let [y_up, z_up]: [fn(f64, f64) -> [f64; 3]; 2] = [|u, v| [u, 0.0, v], |u, v| [v, u, 0.0]];
    let skies = ["north", "-south", "$east"]
        .map(|name| floor(name, 9e4, |u, v| [u - 4e4, 900.0, v - 4e4]))
        .concat();
    // A closed pyramid, too steep to stand on, around the floor.
    let tent = "v -9 -1 -9\nv 19 -1 -9\nv 19 -1 19\nv -9 -1 19\nv 5 400 5\nf -5 -4 -3 -2\nf -4 -5 -1\nf -3 -4 -1\nf -2 -3 -1\nf -5 -2 -1\n";
    desk.write("a.obj", (floor("a", 10.0, y_up) + tent).as_bytes());
    let line = follow(&desk, "navmesh a.obj -o a.json", "closed solid", "closed solid");
    assert!(desk.run(&line).contains("covering 77.4"));

    for (level, cue, area) in [
        (floor("a", 10.0, z_up), "has floors", "100.0"),
        (floor("a", 0.1, y_up), "has floors", "100.0"),
        (floor("a", 0.1, z_up), "has floors", "100.0"),
        (floor("a", 10.0, y_up) + &floor("b", 1.0, y_up) + &skies, "backdrop", "100.0"),
        (floor("a", 4e4, y_up), "such as", "160000.0"),
        (floor("a", 4e4, y_up), "truly", "1599"),
    ] {
        desk.write("a.obj", level.as_bytes());
        let line = follow(&desk, "navmesh a.obj -o a.json", "a.obj: ", cue);
        let radius = if cue == "truly" { "" } else { " --radius 0" };
        assert!(
            desk.run(&format!("{line}{radius}")).contains(&format!("covering {area}")),
            "{line}"
        );
    }
    for (level, options, expected) in [
        (floor("a", 10.0, y_up), " --up z", "floors with --up y"),
        (floor("a", 10.0, |u, v| [v, 0.0, u]), "", "face down"),
    ] {
        desk.write("a.obj", level.as_bytes());
        let message = desk.messages(&format!("navmesh a.obj -o a.json{options}"));
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn likely_mistakes_are_named() {
    let desk = Desk::new();
    desk.write("rgb.npy", &npy("|u1", "16, 16, 3", &[9; 768]));
    desk.write("doubles.r32", &[0; 8 * 65 * 65]);
    desk.write("swapped.raw", &floats(&[f32::from_bits(0x4000_ffff); 8]));
    desk.write("void.r16", &[0; 8]);
    desk.write("floor.obj", floor("a", 9.0, |u, v| [u, 0.0, v]).as_bytes());
    for (line, expected) in [
        ("mesh rgb.npy -o a.obj", "a picture's colours"),
        ("mesh doubles.r32 -o a.obj", "65x65 64-bit floats"),
        (
            "mesh swapped.raw -o a.obj --dims 2x2x2 --type f32 --big-endian",
            "check --type and --big-endian",
        ),
        ("mesh void.r16 -o a.obj --no-data -9999", "add --type i16"),
        ("demo --no-data 0", "--heightmap"),
        ("navmesh floor.obj -o a.json --height 0.8", "set it with --step"),
        ("navmesh floor.obj -o a.json --height -1", "set it with --height"),
        ("navmesh floor.obj -o a.json --tile-size 0", "set it with --tile-size"),
    ] {
        let message = desk.messages(line);
        assert!(message.contains(expected), "{message}");
    }
}
