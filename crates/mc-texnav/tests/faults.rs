//! Counting a level's faulty triangles, and leaving textures out.

mod common;

use common::*;
use mc_texnav::{Faults, Level};

const SQUARE: [[f32; 3]; 4] = [[0.0, 0.0, 0.0], [0.0, 0.0, 8.0], [8.0, 0.0, 8.0], [8.0, 0.0, 0.0]];

fn square(indices: &[u32]) -> Level {
    let mut level = Level::new();
    level.add_mesh(&SQUARE, indices, "grass").unwrap();
    level
}

/// Triangles with no area, duplicates, and flipped ones.
fn counts(level: &Level) -> [usize; 3] {
    let Faults { zero_area, duplicates, flipped, .. } = level.faults();
    [zero_area, duplicates, flipped]
}

#[test]
fn sound_and_double_sided_floors_and_ceilings_have_no_faults() {
    for indices in [&[][..], &[0, 1, 2, 0, 2, 3], &[0, 1, 2, 0, 2, 3, 2, 1, 0, 3, 2, 0], &[2, 1, 0]]
    {
        assert_eq!(square(indices).faults(), Faults::default(), "{indices:?}");
    }
}

#[test]
fn triangles_with_no_area_and_duplicates_are_counted_and_change_nothing() {
    let level = square(&[0, 1, 2, 0, 2, 3, 1, 2, 0, 0, 1, 2, 0, 0, 1, 3, 3, 3, 0, 0, 1]);
    assert_eq!(counts(&level), [3, 2, 0]);
    assert_eq!(area(&build(&level, 0.5)), area(&build(&square(&[0, 1, 2, 0, 2, 3]), 0.5)));
}

#[test]
fn the_last_duplicate_gives_the_texture() {
    let mut level = square(&[0, 1, 2]);
    level.add_mesh(&SQUARE, &[1, 2, 0], "mud").unwrap();
    assert_eq!(counts(&level), [0, 1, 0]);
    assert!(build(&level, 0.5).regions().all(|region| region.group().name() == "mud"));
}

#[test]
fn a_face_that_is_wound_against_its_floor_is_flipped() {
    assert_eq!(counts(&square(&[0, 1, 2, 3, 2, 0])), [0, 0, 1]);
}

#[test]
fn a_level_without_a_texture_is_as_if_it_never_had_it() {
    let [sky, road, mud] = [
        ([-9e3, 9e3], [-9e3, 9e3], 50.0, "sky"),
        ([0.0, 4.0], [0.0, 4.0], 0.0, "road"),
        ([4.0, 8.0], [0.0, 4.0], 0.0, "mud"),
    ];
    let level = floors(&[sky, road, sky, mud]);
    assert_eq!(level.clone().without(|texture| texture.material() == "sky"), floors(&[road, mud]));
    assert_eq!(level.clone().without(|_| false), level);
    assert_eq!(level.without(|_| true), Level::new());
}

#[test]
fn a_speck_of_any_size_is_no_floor_for_an_agent_that_is_wider() {
    for step in 0..60 {
        let (size, turn, at) =
            (0.5 * 0.8_f64.powi(step), f64::from(step), f64::from(step % 7) * 1.37);
        let corners = [turn, turn + 2.0, turn + 4.0]
            .map(|angle| [at + size * angle.sin(), 0.0, at + size * angle.cos()]);
        let mut level = Level::new();
        level.add_polygon(&corners, "floor").unwrap();
        let built =
            mc_texnav::NavMesh::build(&level, mc_texnav::Rules::built_in(), Default::default());
        assert!(matches!(built, Err(mc_texnav::Error::NothingWalkable { .. })), "{size}");
    }
}
