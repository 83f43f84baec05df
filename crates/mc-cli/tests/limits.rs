//! Files past the limits, which must be refused by name with only 1 GB of address space.
#![cfg(target_os = "linux")]

mod desk;

use std::io::Write;
use std::process::Command;

use desk::Desk;

#[track_caller]
fn assert_refused(desk: &Desk, line: &str, expected: &str) {
    let output = Command::new("sh")
        .args(["-c", r#"ulimit -v 1000000 && exec "$@""#, "sh", env!("CARGO_BIN_EXE_marchland")])
        .args(line.split(' '))
        // Each thread reserves address space of its own.
        .env("RAYON_NUM_THREADS", "2")
        .current_dir(&desk.0)
        .output()
        .unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(1) && message.contains(expected),
        "{line}: {}: {message}",
        output.status
    );
}

/// A black picture with a bit to a pixel.
fn png(side: u32) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, side, side);
    encoder.set_depth(png::BitDepth::One);
    encoder.write_header().unwrap().write_image_data(&vec![0; (side * side / 8) as usize]).unwrap();
    bytes
}

/// An NRRD file of bytes whose data inflates to two gigabytes.
fn nrrd(sizes: &str) -> Vec<u8> {
    let mut member = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    member.write_all(&vec![0; 1 << 22]).unwrap();
    let dimension = sizes.split(' ').count();
    let header = format!(
        "NRRD0004\ntype: uchar\ndimension: {dimension}\nsizes: {sizes}\nencoding: gzip\n\n"
    );
    [header.into_bytes(), member.finish().unwrap().repeat(512)].concat()
}

#[test]
fn compression_bombs_are_refused() {
    let desk = Desk::new();
    for (name, bytes, expected) in [
        ("a.png", png(20_000), "the limit is 16385x16385"),
        ("a.png", png(16_000), "not enough memory"),
        ("a.nrrd", nrrd("2048 1024 1024"), "not enough memory"),
        ("a.nrrd", nrrd("16384 16384"), "not enough memory"),
        ("a.nrrd", nrrd("9000 9000 9000"), "too large"),
        ("a.nrrd", nrrd("8 8 8"), "more data than its sizes say"),
    ] {
        desk.write(name, &bytes);
        assert_refused(&desk, &format!("mesh {name} -o a.stl"), expected);
    }
}

#[test]
fn huge_files_are_refused_unread() {
    let desk = Desk::new();
    desk.write("b.obj", b"v 0 0 0\nv 0 0 9\nv 9 0 0\nf 1 2 3");
    desk.run("navmesh b.obj -o b.json");
    for (name, line) in [
        ("a.obj", "navmesh a.obj -o a.png"),
        ("a.glb", "navmesh a.glb -o a.png"),
        ("a.toml", "classify --rules a.toml road"),
        ("a.navmesh", "path a.navmesh --from 0,0,0 --to 1,0,1"),
        ("a.csv", "path b.json --queries a.csv"),
    ] {
        std::fs::File::create(desk.path(name)).unwrap().set_len(5 << 30).unwrap();
        assert_refused(&desk, line, "it has 5,368,709,120 bytes, and the limit is");
    }
}

#[test]
fn small_files_that_stand_for_huge_levels_are_refused() {
    let desk = Desk::new();
    let instanced = |copies: usize, count: u64| {
        format!(
            r#"{{"nodes":[{}],"meshes":[{{"primitives":[{{"attributes":{{"POSITION":0}}}}]}}],"accessors":[{{"count":{count}}}]}}"#,
            vec![r#"{"mesh":0}"#; copies].join(",")
        )
    };
    let triangles = |side: f64, count: usize| {
        format!("v 0 0 0\nv 0 0 {side}\nv {side} 0 0\n{}", "f 1 2 3\n".repeat(count))
    };
    for (name, text, expected) in [
        (
            "a.gltf",
            instanced(10_000, 3_000_000),
            "10000000000 triangles, and the limit is 16777216",
        ),
        ("a.gltf", instanced(1, u64::MAX), "triangles, and the limit is 16777216"),
        ("a.gltf", instanced(1, 45_000_000), "not enough memory for 15000000 triangles"),
        (
            "a.gltf",
            format!(r#"{{"nodes":[{}{{}}]}}"#, "{},".repeat(3_000_000)),
            "more than 2097152 nodes",
        ),
        (
            "a.gltf",
            format!(r#"{{"textures":[{{"extensions":{{"a":{}"#, "[".repeat(100_000)),
            "recursion limit",
        ),
        (
            "a.obj",
            format!("v 0 0 0\n{}", format!("f{}\n", " 1".repeat(4002)).repeat(4200)),
            "16800000 triangles",
        ),
        ("a.obj", format!("v 0 0 0\nf{}", " 1".repeat(5000)), "line 2: a face has 5000 corners"),
        ("a.obj", triangles(2e9, 1), "line 2: vertex 2"),
        ("a.obj", triangles(1e8, 1), "tiles, and the limit is 262144"),
        ("a.obj", triangles(3e4, 1000), "pieces of triangles in its tiles"),
    ] {
        desk.write(name, text.as_bytes());
        assert_refused(&desk, &format!("navmesh {name} -o a.json"), expected);
    }
    desk.write("a.toml", format!("default = {}", "[".repeat(100_000)).as_bytes());
    assert_refused(&desk, "classify --rules a.toml road", "a.toml: line 1");
}
