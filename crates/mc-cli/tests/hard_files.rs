//! The public data's files that exporters write and readers get wrong.

mod desk;

use desk::Desk;
use glam::DVec3;
use mc_texnav::Level;

const VOLUME: &str = "-o a.obj --iso 0.5 --solid above --check";

fn desk() -> Desk {
    let (desk, data) =
        (Desk::new(), std::path::PathBuf::from(std::env::var_os("MARCHLAND_DATA").unwrap()));
    for entry in data.join("hard-files").read_dir().unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        desk.borrow(&format!("hard-files/{name}"), &name);
    }
    desk
}

#[test]
#[ignore = "needs `cargo xtask test --data DIR`"]
fn volumes_and_heightmaps_give_what_they_should() {
    let desk = desk();
    let shorts = desk.read("heights-33x33-u16.raw");
    let floats = shorts
        .as_chunks()
        .0
        .iter()
        .flat_map(|&bytes| f32::from(u16::from_le_bytes(bytes)).to_le_bytes());
    desk.write("a.r32", &floats.collect::<Vec<_>>());
    desk.write("a.r16", &shorts);
    let [raw, r16, r32] =
        ["heights-33x33-u16.raw --dims 33x33 --type u16", "a.r16", "a.r32"].map(|input| {
            desk.run(&format!("mesh {input} -o a.obj --height-scale 0.01"));
            desk.read("a.obj")
        });
    assert!(raw == r16 && r16 == r32);
    desk.run("mesh signed.r16 -o a.obj --type i16");
    assert_eq!(desk.bounds("a.obj").map(|corner| corner.y.round()), [-100.0, 99.0]);

    for (line, expected) in [
        ("no-data.npy -o a.obj".into(), "--no-data -3.4028235e38"),
        ("mask.npy -o a.obj".into(), "--iso 0.5 --solid above"),
        (format!("colour-axis.nrrd {VOLUME}"), "axis 0 is of kind RGB-color"),
        (format!("left-handed.nrrd {VOLUME}"), "left-handed"),
    ] {
        assert!(desk.messages(&format!("mesh {line}")).contains(expected), "{line}");
    }
    for (input, expected) in [
        ("mask.npy", "volume: 5.67"),
        ("batch-axis.npy", " 24 vertices"),
        ("newline-after-gzip.nrrd", " 24 vertices"),
        ("tiny-spacing.nrrd", "volume: 9.07e-7"),
        ("axis-limits.nrrd", "volume: 226.67"),
        ("left-handed.nrrd --world-space", "volume: 11.33"),
    ] {
        assert!(desk.run(&format!("mesh {input} {VOLUME}")).contains(expected), "{input}");
    }
    assert_eq!(
        desk.bounds("a.obj"),
        [DVec3::new(97.5, 201.5, 303.0), DVec3::new(99.5, 203.5, 307.0)]
    );
}

#[test]
#[ignore = "needs `cargo xtask test --data DIR`"]
fn levels_give_what_they_should() {
    let desk = desk();
    for (input, expected, status) in [
        // 26.6 by 8.8 m, once the wall and the radius are taken off.
        ("instanced.gltf", "234.1 m²", "unreachable"),
        ("double-sided.gltf", "253.4 m²", "found"),
        ("whole-floats.gltf", "253.4 m²", "found"),
        ("specular-glossiness.gltf", "water:", "off_mesh"),
        ("folder.obj", "road:", "off_mesh"),
        ("sky-box.obj --ignore sky", "2381.4 m²", "found"),
    ] {
        let said = desk.run(&format!("navmesh {input} -o a.json"));
        assert!(said.contains(expected), "{said}");
        assert!(desk.run("path a.json --from 5,0,7 --to 25,0,7").contains(status), "{input}");
    }
    assert!(desk.messages("navmesh sky-box.obj -o a.json").contains(r#"--ignore "sky""#));
    let extent = |input: &str| {
        desk.run(&format!("navmesh {input} -o a.glb"));
        Level::open(desk.path("a.glb")).unwrap().extent().unwrap()
    };
    assert_eq!(extent("morph.gltf").map(|corner| corner.y), [5.0; 2]);
    assert_eq!(
        extent("far-origin.obj").map(|corner| (corner.z * 100.0).round()),
        [-539_999_940.0, -539_999_910.0]
    );
}
