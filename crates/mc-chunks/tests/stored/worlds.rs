//! A world file with each kind of generator.

use std::ops::Range;

use mc_chunks::glam::DVec3;
use mc_chunks::mc_field::{Caves, Heightmap, Material, MaterialRule, Noise};
use mc_chunks::{Brush, Generator, Terrain, World};

use crate::common::{hashes, small_chunks};
use crate::forms::fixture;

/// Where SQLite notes its own version in a file.
const SQLITE_VERSION: Range<usize> = 96..100;

fn palette() -> [Material; 2] {
    [Material::new("rock", [1, 2, 3]), Material::new("grès", [4, 5, 6])]
}

fn slope() -> Generator {
    Generator::new(|point: DVec3| (point.y - 0.25 * point.x) as f32).with_palette(palette())
}

#[track_caller]
fn assert_saved_as(generator: Generator, name: &str) {
    let settings = small_chunks().cell_size(0.5).bounds([[-8; 3], [15; 3]]);
    let mut built = World::with_settings(generator.clone(), settings).unwrap();
    built.apply(Brush::sphere([2.0, 0.0, 2.0], 0.9).dig()).unwrap();
    built.apply(Brush::sphere([2.0, 2.0, 2.0], 0.7).fill(1)).unwrap();
    built.apply(Brush::sphere([2.0, -2.0, 2.0], 1.2).paint(7)).unwrap();
    assert_eq!(built.sample([4, -4, 4]).unwrap().1, 7);

    let folder = tempfile::tempdir().unwrap();
    let (path, released) = (folder.path().join(name), fixture(name));
    std::fs::write(&path, &released).unwrap();
    let opened = match built.terrain() {
        Some(_) => World::open(&path).unwrap(),
        None => World::open_with(&path, generator.with_palette([])).unwrap(),
    };
    assert_eq!(opened.settings(), built.settings());
    assert_eq!(opened.palette(), built.palette());
    assert_eq!(opened.terrain(), built.terrain());
    assert_eq!(hashes(&opened, opened.edited_chunks()), hashes(&built, built.edited_chunks()));
    assert!(opened.copy(opened.bounds()).unwrap() == built.copy(built.bounds()).unwrap());

    for mut world in [built, opened] {
        let path = folder.path().join("again.db");
        world.save_as(&path).unwrap();
        let mut written = std::fs::read(&path).unwrap();
        written[SQLITE_VERSION].copy_from_slice(&released[SQLITE_VERSION]);
        assert!(written == released, "{name} is now written differently");
    }
}

#[test]
fn a_world_on_a_terrain_is_read_and_written_as_the_release_did() {
    let terrain = Terrain::from_heightmap(Heightmap::new([2, 1], [1.0, 3.0]).unwrap(), 0.5)
        .add_height(Noise::ridged(1).period(9.0), 1.0)
        .add_caves(Caves::new(2).radius(1.0).depth(20.0..=30.0))
        .with_palette(palette())
        .add_rule(MaterialRule::new(1).depth(..=2.0))
        .iso(0.25);
    assert_saved_as(terrain.into(), "world-terrain-v1.db");
}

#[test]
fn a_world_on_a_named_generator_is_read_and_written_as_the_release_did() {
    assert_saved_as(slope().name("slope, 1 in 4"), "world-named-v1.db");
}

#[test]
fn a_world_on_an_unnamed_generator_is_read_and_written_as_the_release_did() {
    assert_saved_as(slope(), "world-probes-v1.db");
}
