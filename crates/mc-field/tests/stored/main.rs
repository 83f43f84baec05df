//! The stored forms, against files that the release wrote.

mod forms;

use mc_field::{Basis, Caves, Heightmap, Islands, Material, MaterialRule, Noise, Shape, Terrain};

/// Uses every variant of the format.
fn everything() -> (Terrain, Shape) {
    let terrain = Terrain::from_heightmap(Heightmap::new([2, 1], [1.0, 2.5]).unwrap(), 0.5)
        .add_height(Noise::ridged(1).warp(3.0, 9.0).basis(Basis::Exponential(1.02)), 4.0)
        .add_overhangs(Noise::billow(2).basis(Basis::SixPlanes), 2.0)
        .add_caves(Caves::new(3))
        .add_islands(Islands::new(4, 30.0))
        .with_palette([Material::new("grès \"rouge\"", [1, 2, 3])])
        .add_rule(
            MaterialRule::new(1).height(f32::NEG_INFINITY..=4.0).veins(Noise::perlin(5), 0.1),
        );
    let shape = Shape::sphere([1.0; 3], 2.0)
        .smooth_union(Shape::cuboid([0.0; 3], [1.0; 3]), 0.5)
        .subtract(Shape::cylinder([0.0; 3], [1.0; 3], 0.25))
        .intersect(Shape::plane([0.0; 3], [0.0, 1.0, 0.0]));
    (terrain, shape)
}

/// It has no `iso`, which may be left out.
const VERSION_1: &str = include_str!("../fixtures/terrain-and-shape-v1.json");

#[test]
fn version_1_still_loads() {
    assert_eq!(serde_json::from_str::<(Terrain, Shape)>(VERSION_1).unwrap(), everything());
}

#[test]
fn presets_survive_a_round_trip() {
    for preset in [Terrain::hills, Terrain::caves, Terrain::mountains, Terrain::islands] {
        let terrain = preset(9);
        assert_eq!(
            serde_json::from_str::<Terrain>(&serde_json::to_string(&terrain).unwrap()).unwrap(),
            terrain
        );
    }
}

#[test]
fn newer_or_damaged_data_is_refused_by_name() {
    let load = |from, to| {
        serde_json::from_str::<(Terrain, Shape)>(&VERSION_1.replacen(from, to, 1))
            .unwrap_err()
            .to_string()
    };
    assert!(load("\"version\":1", "\"version\":2").contains("format version 2"));
    assert!(load("[1.0,2.5]", "[1.0]").contains("needs 2 heights"));
    assert!(load("\"caves\"", "\"cave\"").contains("unknown field `cave`"));
    let lopsided: Shape =
        serde_json::from_str(r#"{"version":1,"steps":[{"union":{"blend":0}}]}"#).unwrap();
    assert!(lopsided.distance([0.0; 3]).unwrap_err().to_string().contains("operand"));
}

/// Each public type alone, and each optional field both set and unset. Neighbouring fields differ,
/// so that two cannot swap places unnoticed.
fn every_form()
-> ([Terrain; 2], Shape, Noise, [Basis; 3], Heightmap, Caves, Islands, Material, MaterialRule) {
    let (terrain, shape) = everything();
    let noise = Noise::fbm(300).period(7.5).offset([0.1, 0.2, 0.3]).lacunarity(2.5).warp(1.5, 6.0);
    let rule = MaterialRule::new(200).height(-1.0..=2.0).slope(3.0..).depth(..=4.0);
    (
        [terrain.iso(0.75), Terrain::flat(-3.0)],
        shape.union(Shape::capsule([1.0, 2.0, 3.0], [4.0, 5.0, 6.0], 7.0)),
        noise.clone(),
        [Basis::Perlin, Basis::SixPlanes, Basis::Exponential(1.5)],
        Heightmap::new([1, 3], [4.0, -5.0, 0.1]).unwrap(),
        Caves::new(6).radius(2.0).depth(5.0..=9.0),
        Islands::new(7, 50.0).thickness(8.0).threshold(-0.1),
        Material::new("sand", [200, 180, 9]),
        rule.jitter(noise, 5.0),
    )
}

#[test]
fn every_form_is_read_and_written_as_the_release_did() {
    forms::assert_stored_as(&every_form(), "forms-v1");
}

#[test]
fn damaged_forms_open_or_are_refused_as_by_the_release() {
    forms::assert_damage_is_met_as(&every_form(), "damage-v1.txt");
}
