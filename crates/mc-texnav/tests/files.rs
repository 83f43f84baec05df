//! Reading levels.
#![cfg(all(feature = "obj", feature = "gltf"))]

mod common;

use common::*;
use mc_texnav::{Error, Level, Texture};

/// An L of 75 m², as one concave face.
const ELL: &str = "mtllib my level.mtl\nv 0 0 0\nv 0 0 10\nv 10 0 10\nv 10 0 5\nv 5 0 5\nv 5 0 0\nusemtl Straße\nf 4/1/1 5//1 6 -6 2 3\n";

fn open(files: &[(&str, &[u8])]) -> Result<Level, Error> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    Level::open(folder.path().join(files[0].0))
}

#[test]
fn obj_reads_the_same_however_it_was_saved() {
    let mtl: (&str, &[u8]) =
        ("my level.mtl", "newmtl Straße\nmap_Kd -s 2 2 1 old road.png\n".as_bytes());
    let clean = open(&[("a.obj", ELL.as_bytes()), mtl]).unwrap();
    assert_eq!(
        (area(&build(&clean, 0.0)), clean.textures()),
        (75.0, &[Texture::with_image("Straße", "old road.png")][..])
    );
    let variants = [
        format!("\u{feff}{}", ELL.replace('\n', "\r\n")).into_bytes(),
        ELL.trim_end().replace('\n', "\r").into_bytes(),
        ELL.chars().map(|letter| letter as u8).collect(),
        format!("\u{feff}{ELL}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ELL.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        format!("\u{feff}{ELL}")
            .chars()
            .flat_map(|letter| u32::from(letter).to_le_bytes())
            .collect(),
        ELL.replace("v 5 0 5", "\u{feff}\tV\t5,0  0 5e0 0.2 0.4 1 # a colour\n\n").into_bytes(),
        format!("{}\u{1a}", ELL.replace(" 6 -6", " \\\r\n  6 -6").replace("2 3\n", "2 3# end\\\n"))
            .into_bytes(),
        ELL.replace("my level.mtl", "C:\\Art\\My Level.MTL # exported").into_bytes(),
        ELL.replace("my level.mtl", "\"my level.mtl\"\nmtllib my level.mtl").into_bytes(),
    ];
    for bytes in variants {
        assert_eq!(open(&[("A.OBJ", &bytes), mtl]).unwrap(), clean);
    }
    let alone = Level::parse("a.obj", ELL.as_bytes()).unwrap();
    assert_eq!(
        (alone.textures(), alone.missing_files()),
        (&["Straße".into()][..], &["my level.mtl".to_owned()][..])
    );
    assert_eq!(open(&[("a.obj", ELL.as_bytes())]).unwrap(), alone);
}

#[test]
fn a_material_library_reads_the_same_however_it_was_saved() {
    let text = "newmtl Straße\nmap_Kd maps\\old road.png\n";
    let variants = [
        text.chars().map(|letter| letter as u8).collect(),
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        format!("\u{feff}{}", text.replace("\n", " \r\n\r\n\t")).into_bytes(),
        text.replace("map_Kd ", "MAP_KD\t-o 1 2 -clamp on ")
            .replace(".png", ".png # was water")
            .into_bytes(),
    ];
    for bytes in variants {
        let obj = ELL.replace("my level.mtl", "other.mtl ÉTÉ.mtl");
        let level = open(&[("a.obj", obj.as_bytes()), ("été.MTL", &bytes)]).unwrap();
        assert_eq!(level.textures(), [Texture::with_image("Straße", "maps\\old road.png")]);
        assert_eq!(level.missing_files(), ["other.mtl"]);
    }
}

/// The texture of a triangle under `usemtl {name}`, with this library.
fn texture_of(name: &str, library: &str) -> Texture {
    let obj = format!(
        "mtllib a.mtl\ng C:\\art\\\nv 0 0 0\nv 0 0 9 \\\nv 9 0 0\nusemtl {name}\nf 1 \\ # more\n2\\\n3 \\"
    );
    open(&[("a.obj", obj.as_bytes()), ("a.mtl", library.as_bytes())]).unwrap().textures()[0].clone()
}

#[test]
fn a_backslash_continues_a_line_unless_a_statement_follows_it() {
    for library in [
        "newmtl m\nmap_Kd road.png\nmap_Ks C:\\tex\\\nnewmtl other\nmap_Kd water.png",
        "newmtl m\nmap_Ka \\\nmap_Kd road.png\nmap_Kd C:\\water\\\nKs 0 0 0",
        "newmtl m\n# from C:\\art\\\nmap_Kd -s 2 \\\n 2 -imfchan r \\ # the image\n road.png",
        "newmtl \\\nm\nbump D:\\\n\nmap_Kd \\\nroad.png # not water.png\\",
    ] {
        assert_eq!(texture_of("m", library), Texture::with_image("m", "road.png"), "{library}");
    }
    assert_eq!(texture_of("m", "newmtl m\nmap_Kd \\\nmap_road.png").image(), Some("map_road.png"));
}

#[test]
fn a_comment_after_a_material_is_no_part_of_its_name_and_a_hash_in_a_name_is() {
    for (used, defined, name) in [
        ("m # was water", "m", "m"),
        ("m", "m\t# was water", "m"),
        ("m #water", "m #lava", "m"),
        ("Material #25 # stone", "Material #25", "Material #25"),
        ("wall #A", "wall #A", "wall #A"),
        ("#ff0000", "#ff0000", "#ff0000"),
        ("m#2", "m#2", "m#2"),
    ] {
        let others = "newmtl Material #26\nmap_Kd x.png\nnewmtl wall #B\nmap_Kd x.png";
        let library = format!("newmtl {defined}\nmap_Kd road.png\n{others}");
        assert_eq!(texture_of(used, &library), Texture::with_image(name, "road.png"));
    }
}

#[test]
fn obj_errors_name_the_line() {
    for (from, to, line) in [
        ("v 0 0 10", "v 0 nan 10", "line 3"),
        ("v 5 0 5", "v 5 0", "line 6"),
        (" 2 3", " 2 30", "line 9"),
    ] {
        let message = open(&[("a.obj", ELL.replace(from, to).as_bytes())]).unwrap_err().to_string();
        assert!(message.contains("a.obj") && message.contains(line), "{message}");
    }
}

/// A triangle of 8 m², once plain and once mirrored under a parent that doubles it.
fn gltf(uri: &str) -> (String, Vec<u8>) {
    let json = format!(
        r#"{{"asset":{{"version":"2.0"}},"scene":0,"scenes":[{{"nodes":[0,1]}}],
        "nodes":[{{"mesh":0}},{{"children":[2],"scale":[2,2,2],"translation":[0,10,0]}},{{"mesh":0,"scale":[-1,1,1]}}],
        "meshes":[{{"primitives":[{{"attributes":{{"POSITION":0}},"material":0}}]}}],
        "materials":[{{"name":"m","pbrMetallicRoughness":{{"baseColorTexture":{{"index":0}}}}}}],
        "textures":[{{"source":0}}],"images":[{{"uri":"wet%20mud.png"}}],
        "accessors":[{{"bufferView":0,"componentType":5126,"count":3,"type":"VEC3"}}],
        "bufferViews":[{{"buffer":0,"byteLength":36}}],"buffers":[{{{uri}"byteLength":36}}]}}"#
    );
    (
        json,
        [0.0_f32, 0.0, 0.0, 0.0, 0.0, 4.0, 4.0, 0.0, 0.0]
            .into_iter()
            .flat_map(f32::to_le_bytes)
            .collect(),
    )
}

#[test]
fn a_double_sided_material_is_floor_from_above_whichever_way_it_is_wound() {
    let (json, data) = gltf(r#""uri":"a.bin","#);
    let upside_down = json.replace(r#"[{"mesh":0},"#, r#"[{"mesh":0,"rotation":[1,0,0,0]},"#);
    let double_sided = upside_down.replace(r#""name":"m","#, r#""name":"m","doubleSided":true,"#);
    let areas = [upside_down, double_sided].map(|json| {
        area(&build(&open(&[("a.gltf", json.as_bytes()), ("a.bin", &data)]).unwrap(), 0.0))
    });
    assert_eq!(areas, [32.0, 40.0]);
}

#[test]
fn gltf_and_glb_apply_their_nodes_and_need_no_images() {
    let (json, data) = gltf(r#""uri":"a.bin","#);
    let level =
        open(&[("a.gltf", format!("\u{feff}{json}").as_bytes()), ("a.bin", &data)]).unwrap();
    let mesh = build(&level, 0.0);
    assert_eq!((area(&mesh), mesh.height([-1.0, 10.0, 1.0]).unwrap()), (40.0, Some(10.0)));
    assert!(mesh.regions().all(|region| region.group().name() == "mud"));
    assert!(open(&[("a.gltf", json.as_bytes())]).unwrap_err().to_string().contains("a.bin"));
    assert!(
        open(&[
            ("a.gltf", json.replace(r#""mesh":0,"scale""#, r#""children":[1],"scale""#).as_bytes()),
            ("a.bin", &data)
        ])
        .is_err()
    );

    let mut json = gltf("").0.into_bytes();
    json.resize(json.len().next_multiple_of(4), b' ');
    let size = |bytes: usize| (bytes as u32).to_le_bytes();
    let glb = [
        &b"glTF"[..],
        &size(2),
        &size(64 + json.len()),
        &size(json.len()),
        b"JSON",
        &json,
        &size(36),
        b"BIN\0",
        &data,
    ]
    .concat();
    assert_eq!(open(&[("a.GLB", &glb)]).unwrap(), level);
    assert!((0..glb.len()).step_by(7).all(|length| open(&[("a.glb", &glb[..length])]).is_err()));
}

#[test]
fn strips_fans_and_sparse_accessors_give_the_triangles_of_the_specification() {
    let corners =
        [[0.0_f32, 0.0, 0.0], [0.0, 0.0, 4.0], [4.0, 0.0, 0.0], [4.0, 0.0, 4.0], [7.0, 8.0, 9.0]];
    let data: Vec<u8> =
        corners.as_flattened().iter().flat_map(|c| c.to_le_bytes()).chain([3]).collect();
    let read = |mode: u8| {
        let json = format!(
            r#"{{"nodes":[{{"mesh":0}}],"meshes":[{{"primitives":[{{"attributes":{{"POSITION":0}},"mode":{mode}}}]}}],
            "accessors":[{{"bufferView":0,"componentType":5126,"count":4,"sparse":{{"count":1,
            "indices":{{"bufferView":0,"byteOffset":60,"componentType":5121}},"values":{{"bufferView":0,"byteOffset":48}}}}}}],
            "bufferViews":[{{"buffer":0,"byteLength":61}}],"buffers":[{{"uri":"data\\MY%20FILE.BIN"}}]}}"#
        );
        let level = open(&[("a.gltf", json.as_bytes()), ("my file.bin", &data)]).unwrap();
        level
            .triangles()
            .map(|(corners, _)| corners.map(|corner| corner.as_vec3().to_array()))
            .collect::<Vec<_>>()
    };
    let triangles =
        |numbers: [[usize; 3]; 2]| numbers.map(|triangle| triangle.map(|number| corners[number]));
    assert_eq!(read(5), triangles([[0, 1, 2], [1, 4, 2]]));
    assert_eq!(read(6), triangles([[0, 1, 2], [0, 2, 4]]));
}
