//! The stored forms and the world file, against files that the release wrote.

#[path = "../common/mod.rs"]
mod common;
mod forms;
#[cfg(feature = "sqlite")]
mod worlds;

use common::{every_edit, plain};
use mc_chunks::mc_field::Grid;
use mc_chunks::{Brush, Edit, SampleBox, WorldSettings};

/// What `every_edit` leaves out: the other public types, and a paste with no materials.
fn other_forms() -> ([WorldSettings; 2], SampleBox, Brush, Edit) {
    let bounded = WorldSettings::new()
        .chunk_size([4, 8, 128])
        .cell_size(0.25)
        .bounds([[-1, -2, -3], [4, 5, 6]]);
    (
        [WorldSettings::new(), bounded],
        SampleBox::new([i32::MIN, 0, 1], [7, 8, i32::MAX]),
        Brush::sphere([1.0, 2.0, 3.0], 4.0).paint(200).strength(0.5).falloff(0.6).gradual(0.7),
        Edit::paste([1, 2, 3], &Grid::new([1, 2, 1], vec![-1.0, 2.0]).unwrap()).unwrap(),
    )
}

#[test]
fn every_form_is_read_and_written_as_the_release_did() {
    forms::assert_stored_as(&every_edit(), "edits-v1");
    forms::assert_stored_as(&other_forms(), "forms-v1");
}

#[test]
fn damaged_forms_open_or_are_refused_as_by_the_release() {
    forms::assert_damage_is_met_as(&(every_edit(), other_forms()), "damage-v1.txt");
}

#[test]
fn a_box_opens_with_its_corners_in_either_order() {
    let area: SampleBox = serde_json::from_str("[[4,2,6],[1,5,3]]").unwrap();
    assert_eq!(area, SampleBox::new([1, 2, 3], [4, 5, 6]));
}

#[test]
fn edits_of_version_1_still_load_and_damaged_ones_are_refused() {
    let text = include_str!("../fixtures/edits-v1.json");
    let load = |text: &str| serde_json::from_str::<Vec<Edit>>(text);
    assert_eq!(load(text).unwrap(), every_edit());
    assert_eq!(load(&serde_json::to_string(&every_edit()).unwrap()).unwrap(), every_edit());
    assert!(
        load(&text.replacen("\"version\":1", "\"version\":2", 1))
            .unwrap_err()
            .to_string()
            .contains("format version 2")
    );
    let short = load(&text.replace("[3,4]", "[3]")).unwrap().pop().unwrap();
    assert!(plain().apply(short).unwrap_err().to_string().contains("needs 2 material ids"));
}
