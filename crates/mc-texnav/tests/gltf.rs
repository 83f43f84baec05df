//! What glTF's specification and its extensions do to geometry and names.
//!
//! `yard.gltf` has a floor, three turned copies of a ramp, a morphed lid and a skinned plank. gltfpack
//! 1.3 wrote each `yard-*.glb` from it, with `-km` and the options in its name.

use base64::Engine;
use mc_texnav::glam::{DQuat, DVec3};
use mc_texnav::{Error, Level, Texture};
use serde_json::{Value, json};

const CORNERS: [[f32; 3]; 3] = [[0.0, 0.0, 0.0], [0.0, 0.0, 4.0], [2.0, 0.0, 0.0]];

/// A document whose mesh 0 is one triangle that faces up.
#[derive(Clone)]
struct File(Value);

impl File {
    fn new(nodes: Value) -> Self {
        let mut file = Self(json!({
            "asset": {"version": "2.0"}, "nodes": nodes, "accessors": [], "bufferViews": [], "buffers": [],
            "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        }));
        file.floats(&CORNERS);
        file
    }

    /// Adds an accessor, and gives its number.
    fn accessor(&mut self, component: u32, count: usize, bytes: &[u8]) -> usize {
        let number = self.0["accessors"].as_array().unwrap().len();
        let data = base64::engine::general_purpose::STANDARD_NO_PAD.encode(bytes);
        for (list, entry) in [
            ("buffers", json!({"uri": format!("data:application/gltf-buffer;base64,{data}")})),
            ("bufferViews", json!({"buffer": number, "byteLength": bytes.len()})),
            (
                "accessors",
                json!({"bufferView": number, "componentType": component, "count": count}),
            ),
        ] {
            self.0[list].as_array_mut().unwrap().push(entry);
        }
        number
    }

    fn floats<const N: usize>(&mut self, elements: &[[f32; N]]) -> usize {
        let bytes: Vec<u8> =
            elements.as_flattened().iter().flat_map(|value| value.to_le_bytes()).collect();
        self.accessor(5126, elements.len(), &bytes)
    }

    fn primitive(&mut self) -> &mut Value {
        &mut self.0["meshes"][0]["primitives"][0]
    }

    fn read(&self) -> Result<Level, Error> {
        Level::parse("a.gltf", self.0.to_string().as_bytes())
    }

    #[track_caller]
    fn assert_shows(&self, expected: &[[DVec3; 3]]) {
        let found: Vec<_> = self.read().unwrap().triangles().map(|(corners, _)| corners).collect();
        let pairs = found.as_flattened().iter().zip(expected.as_flattened());
        assert!(
            found.len() == expected.len() && pairs.clone().all(|(a, b)| a.distance(*b) < 1e-5),
            "{found:?}"
        );
    }

    #[track_caller]
    fn assert_refused(&self, expected: &str) {
        let message = self.read().unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

fn moved(by: impl Fn(DVec3) -> DVec3) -> [DVec3; 3] {
    CORNERS.map(|corner| by(corner.map(f64::from).into()))
}

fn raised(height: f64) -> [DVec3; 3] {
    moved(|at| at + DVec3::Y * height)
}

/// A quarter turn about y.
fn turned(at: DVec3) -> DVec3 {
    DVec3::new(at.z, at.y, -at.x)
}

#[test]
fn instances_are_scaled_turned_and_moved_inside_their_node_and_not_its_children() {
    let mut file =
        File::new(json!([{"mesh": 0, "scale": [1, 10, 1], "children": [1]}, {"mesh": 0}]));
    let translations = file.floats(&[[0.0, 1.0, 0.0], [7.0, 2.0, 0.0]]);
    let scales = file.floats(&[[3.0, 1.0, 1.0], [-1.0, 1.0, 1.0]]);
    let rotations = file.accessor(5120, 2, &[0, 90, 0, 90, 0, 0, 0, 127]);
    file.0["accessors"][rotations]["normalized"] = true.into();
    let attributes = json!({"TRANSLATION": translations, "ROTATION": rotations, "SCALE": scales});
    file.0["nodes"][0]["extensions"] =
        json!({"EXT_mesh_gpu_instancing": {"attributes": attributes}});
    let [a, b, c] = moved(|at| DVec3::new(7.0 - at.x, 20.0, at.z));
    file.assert_shows(&[
        moved(|at| turned(at * DVec3::new(3.0, 1.0, 1.0)) + DVec3::Y * 10.0),
        [a, c, b],
        raised(0.0),
    ]);

    file.0["accessors"][scales]["count"] = 1.into();
    file.assert_refused("there is no scale 1");
    file.0["accessors"][scales] = json!({"count": 1_u64 << 40});
    file.assert_refused("the limit is 16777216");
}

#[test]
fn morph_targets_take_the_nodes_weights_or_else_the_meshs() {
    let mut file = File::new(
        json!([{"mesh": 0}, {"mesh": 0, "weights": [0, 0, -1]}, {"mesh": 0, "weights": [0, 0, 0]}]),
    );
    let [low, high] = [2.0, 5.0].map(|height| file.floats(&[[0.0, height, 0.0]; 3]));
    file.primitive()["targets"] = json!([{"POSITION": low}, {"NORMAL": low}, {"POSITION": high}]);
    file.assert_shows(&[0.0, -5.0, 0.0].map(raised));
    file.0["meshes"][0]["weights"] = json!([0.5, 1, 2]);
    file.assert_shows(&[11.0, -5.0, 0.0].map(raised));
}

#[test]
fn a_skinned_mesh_follows_its_joints_and_not_its_node_even_if_they_are_hidden() {
    let quarter = DQuat::from_rotation_y(std::f64::consts::FRAC_PI_2).to_array();
    let mut file = File::new(json!([
        {"mesh": 0, "skin": 0, "translation": [99, 99, 99]},
        {"translation": [0, 10, 0], "children": [2], "extensions": {"KHR_node_visibility": {"visible": false}}},
        {"rotation": quarter},
    ]));
    let shifted =
        |x: f32| [1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, x, 0.0, 0.0, 1.0];
    file.0["skins"] = json!([{"joints": [1, 2], "inverseBindMatrices": file.floats(&[shifted(0.0), shifted(-1.0)])}]);
    let sets = [([0, 1, 0], [1.0, 1.0, 0.25]), ([9, 9, 1], [0.0, 0.0, 0.75])];
    for (set, (joints, weights)) in sets.into_iter().enumerate() {
        let joints = file.accessor(5121, 3, joints.map(|joint| [joint, 0, 0, 0]).as_flattened());
        let weights = file.floats(&weights.map(|weight| [weight, 0.0, 0.0, 0.0]));
        file.primitive()["attributes"][format!("JOINTS_{set}")] = joints.into();
        file.primitive()["attributes"][format!("WEIGHTS_{set}")] = weights.into();
    }
    let [first, second] = [raised(10.0), moved(|at| turned(at - DVec3::X) + DVec3::Y * 10.0)];
    file.assert_shows(&[[first[0], second[1], first[2].lerp(second[2], 0.75)]]);
    file.0["skins"][0]["joints"] = json!([1]);
    file.assert_refused("there is no joint 1");
}

#[test]
fn a_hidden_node_hides_all_below_it_and_other_scenes_do_not_show() {
    let node = |height: i32, visible: Value, children: Value| json!({"mesh": 0, "translation": [0, height, 0], "children": children, "extensions": {"KHR_node_visibility": visible}});
    let mut file = File::new(json!([
        node(1, json!({"visible": false}), json!([1])),
        node(2, json!({"visible": true}), json!([])),
        node(3, json!({}), json!([])),
        node(4, json!({}), json!([])),
    ]));
    file.assert_shows(&[3.0, 4.0].map(raised));
    (file.0["scene"], file.0["scenes"]) = (json!(1), json!([{"nodes": [2]}, {"nodes": [0, 3]}]));
    file.assert_shows(&[raised(4.0)]);
}

#[test]
fn null_is_taken_as_not_set() {
    let mut file =
        File::new(json!([{"mesh": 0, "extensions": null, "weights": null, "skin": null}]));
    (file.0["skins"], file.0["materials"]) = (Value::Null, json!([{"extensions": null}]));
    file.0["meshes"][0]["weights"] = Value::Null;
    for field in ["targets", "extensions", "byteStride"] {
        file.primitive()[field] = Value::Null;
        file.0["bufferViews"][0][field] = Value::Null;
    }
    file.assert_shows(&[raised(0.0)]);
}

#[test]
fn the_lowest_normalised_integer_is_minus_one() {
    let mut file = File::new(json!([{"mesh": 0}]));
    let positions = file.accessor(5120, 3, &[128, 0, 0, 0, 0, 127, 129, 0, 127]);
    file.0["accessors"][positions]["normalized"] = true.into();
    file.primitive()["attributes"]["POSITION"] = positions.into();
    file.assert_shows(&[[DVec3::NEG_X, DVec3::Z, DVec3::Z - DVec3::X]]);
}

#[test]
fn an_image_is_named_under_either_shading_and_any_texture_extension() {
    let mut file = File::new(json!([{"mesh": 0}]));
    file.primitive()["material"] = 0.into();
    file.0["images"] = json!([{"uri": "water.png"}, {"name": "mud"}, {}]);
    file.0["textures"] = json!([{"source": 0}, {"extensions": {"KHR_texture_basisu": {"source": 1.0}}}, {"source": 2, "name": "road"}]);
    for (index, image) in ["water.png", "mud", "road"].into_iter().enumerate() {
        let glossy =
            json!({"KHR_materials_pbrSpecularGlossiness": {"diffuseTexture": {"index": index}}});
        file.0["materials"] =
            json!([{"name": "m", "pbrMetallicRoughness": {}, "extensions": glossy}]);
        assert_eq!(file.read().unwrap().textures(), [Texture::with_image("m", image)]);
    }
}

#[test]
fn a_required_extension_that_may_change_geometry_is_refused_by_name_and_no_other() {
    let mut file = File::new(json!([{"mesh": 0}]));
    for name in [
        "KHR_draco_mesh_compression",
        "ACME_bend",
        "CESIUM_RTC",
        "KHR_materials_displacement",
        "KHR_mesh_primitive_restart",
        "odd",
    ] {
        (file.0["extensionsUsed"], file.0["extensionsRequired"]) = (json!([name]), json!([]));
        file.assert_shows(&[raised(0.0)]);
        file.0["extensionsRequired"] = json!(["KHR_texture_transform", name]);
        file.assert_refused(name);
    }
    file.0["extensionsRequired"] = json!([
        "EXT_texture_webp",
        "KHR_materials_unlit",
        "KHR_lights_punctual",
        "OMI_physics_body"
    ]);
    file.assert_shows(&[raised(0.0)]);

    // Some exporters forget to require it.
    file.primitive()["extensions"] = json!({"KHR_draco_mesh_compression": {"bufferView": 0}});
    file.0["accessors"][0] = json!({"count": 3});
    file.assert_refused("KHR_draco_mesh_compression");
    File(json!({"asset": {"version": "1.0"}, "nodes": {"a": {}}}))
        .assert_refused("it needs glTF 1.0");
    File(json!({"asset": {"version": "2.1", "minVersion": "2.1"}}))
        .assert_refused("it needs glTF 2.1");
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn every_integer_may_be_written_as_a_float_but_not_as_a_fraction() {
    fn as_floats(value: &mut Value) {
        match value {
            Value::Number(number) => *value = number.as_f64().into(),
            Value::Array(items) => items.iter_mut().for_each(as_floats),
            Value::Object(fields) => fields.values_mut().for_each(as_floats),
            _ => {}
        }
    }
    let mut file = File(serde_json::from_slice(&fixture("yard.gltf")).unwrap());
    let plain = file.read().unwrap();
    as_floats(&mut file.0);
    assert!(file.0.to_string().contains(r#""mesh":0.0"#) && file.read().unwrap() == plain);
    file.0["nodes"][0]["mesh"] = 0.5.into();
    file.assert_refused("0.5 is not an index");
}

const PACKED: [&str; 5] =
    ["yard-vpn.glb", "yard-c.glb", "yard-cc-mi.glb", "yard-cz-mi-vpf.glb", "yard-c-vi.glb"];

#[test]
fn what_gltfpack_writes_has_the_triangles_and_materials_of_its_source() {
    let source = Level::parse("yard.gltf", &fixture("yard.gltf")).unwrap();
    for name in PACKED {
        let packed = Level::parse(name, &fixture(name)).unwrap();
        assert_eq!(packed.triangles().len(), source.triangles().len());
        for (corners, texture) in source.triangles() {
            let is_it = |(other, its_texture): ([DVec3; 3], &Texture)| {
                let is_turn = |turn: usize| {
                    (0..3).all(|at| corners[at].distance(other[(at + turn) % 3]) < 0.01)
                };
                its_texture.material() == texture.material() && (0..3).any(is_turn)
            };
            assert!(packed.triangles().any(is_it), "{name} lacks {corners:?} of {texture}");
        }
    }
}

#[test]
fn no_damage_to_a_packed_file_panics() {
    let mut refused = 0;
    for name in PACKED {
        let bytes = fixture(name);
        for at in 0..bytes.len() {
            let damaged = [&bytes[..at], &[bytes[at] ^ 1 << (at % 8)], &bytes[at + 1..]].concat();
            refused += usize::from(Level::parse(name, &damaged).is_err());
        }
    }
    assert!(refused > 1000);
}
