//! Stores that fail or stall, and the SQLite file.

mod common;

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use common::{Unreliable, eventually, is_solid, small_chunks};
use mc_chunks::{Brush, ChunkKey, Store, Terrain, World};

fn on(store: &Arc<Unreliable>) -> World {
    World::with_store(Terrain::flat(0.5), small_chunks(), store.clone()).unwrap()
}

fn dig(world: &mut World, x: i32) {
    world.apply(Brush::sphere([x.into(), 0.0, 0.0], 2.0).dig()).unwrap();
}

fn holes<const N: usize>(world: &World, xs: [i32; N]) -> [bool; N] {
    xs.map(|x| !is_solid(world, [x, 0, 0]))
}

#[test]
fn a_failed_save_keeps_the_last_commit_and_the_unsaved_edits() {
    let store = Arc::new(Unreliable::default());
    let mut world = on(&store);
    dig(&mut world, 0);
    world.save().unwrap();
    world.load_around([0.0; 3], 16.0).unwrap();
    dig(&mut world, 5);

    store.failing.store(true, SeqCst);
    assert_eq!(world.save().unwrap_err().to_string(), "the store failed: the disk is full");
    assert!(world.start_save().unwrap());
    eventually(|| world.poll_save().is_some_and(|result| result.is_err()));
    world.unload(world.bounds());
    assert!(world.has_unsaved_edits() && holes(&world, [5]) == [true]);
    assert!(
        on(&store).load_around([0.0; 3], 1.0).is_err()
            && on(&store).apply(Brush::sphere([0.0; 3], 3.0)).is_err()
    );

    store.failing.store(false, SeqCst);
    assert_eq!(holes(&on(&store), [0, 5]), [true, false]);
    world.save().unwrap();
    assert!(!world.has_unsaved_edits() && holes(&on(&store), [0, 5]) == [true, true]);
}

#[test]
fn leaving_and_returning_during_a_slow_save_keeps_every_edit() {
    let store = Arc::new(Unreliable::default());
    let mut world = on(&store);
    dig(&mut world, 0);
    let stall = store.stall();
    assert!(world.start_save().unwrap() && !world.start_save().unwrap());
    for x in [5, -5] {
        world.load_around([0.0; 3], 16.0).unwrap();
        dig(&mut world, x);
        world.unload(world.bounds());
    }
    assert!(world.poll_save().is_none());
    drop(stall);
    eventually(|| world.poll_save().is_some_and(|result| result.is_ok()));
    assert_eq!(holes(&on(&store), [0, 5, -5]), [true, false, false]);
    assert!(world.has_unsaved_edits() && holes(&world, [0, 5, -5]) == [true; 3]);

    world.start_save().unwrap();
    drop(world);
    assert_eq!(holes(&on(&store), [0, 5, -5]), [true; 3]);
}

#[test]
fn a_store_with_only_the_released_methods_refuses_blobs_and_takes_half_of_no_save() {
    let store = Arc::new(Unreliable::default());
    let mut world = on(&store);
    dig(&mut world, 0);
    world.set_blob("score", [7]).unwrap();
    assert!(world.save().unwrap_err().to_string().contains("Store::commit_with_blobs"));
    assert!(world.has_unsaved_edits() && holes(&on(&store), [0]) == [false]);
    world.remove_blob("score");
    world.save().unwrap();
    assert_eq!(holes(&on(&store), [0]), [true]);
}

#[test]
fn every_truncation_and_bit_flip_of_a_stored_chunk_is_an_error() {
    let (store, key) = (Arc::new(Unreliable::default()), ChunkKey::new([0; 3]));
    let mut world = on(&store);
    dig(&mut world, 0);
    world.save().unwrap();
    let good = store.load(key).unwrap().unwrap();
    let flipped = (0..8 * good.len()).map(|bit| {
        good.iter()
            .enumerate()
            .map(|(at, byte)| byte ^ u8::from(at == bit / 8) << (bit % 8))
            .collect()
    });
    let neighbours = store.load(ChunkKey::new([-1, 0, 0])).unwrap();
    for bytes in (0..good.len()).map(|len| good[..len].to_vec()).chain(flipped).chain(neighbours) {
        store.commit(vec![(key, bytes)]).unwrap();
        assert!(
            world
                .sample([0; 3])
                .unwrap_err()
                .to_string()
                .starts_with("the stored chunk [0, 0, 0] cannot be read")
        );
    }
}

#[cfg(feature = "sqlite")]
mod files {

    use mc_chunks::glam::DVec3;
    use mc_chunks::mc_field::{Heightmap, Material};
    use mc_chunks::{Error, Generator};

    use super::*;

    const FIXTURE: &[u8] = include_bytes!("fixtures/world-v1.db");

    fn fixture_world() -> World {
        let ground = Terrain::from_heightmap(Heightmap::new([2, 1], [1.0, 3.0]).unwrap(), 0.5)
            .natural_materials(1, -9.0, 99.0);
        let terrain =
            ground.with_palette([Material::new("rock'); DROP TABLE chunks; --\n\"é", [1, 2, 3])]);
        let mut world = World::with_settings(
            terrain,
            small_chunks().cell_size(0.5).bounds([[-20; 3], [20; 3]]),
        )
        .unwrap();
        world.apply(Brush::sphere([2.0, 0.0, 0.0], 0.9).fill(3)).unwrap();
        world
    }

    fn contents(world: &World) -> Result<impl PartialEq + std::fmt::Debug + use<>, Error> {
        Ok((
            world.settings().clone(),
            world.palette().to_vec(),
            world.terrain().cloned(),
            world.copy(world.bounds())?,
        ))
    }

    #[test]
    fn version_1_opens_whole_and_saves_again() {
        let folder = tempfile::tempdir().unwrap();
        let (path, other) = (folder.path().join("file:a b?.db"), folder.path().join("other.db"));
        std::fs::write(&path, FIXTURE).unwrap();
        let mut world = World::open(&path).unwrap();
        assert!(
            contents(&world).unwrap() == contents(&fixture_world()).unwrap()
                && !world.has_unsaved_edits()
        );

        for target in [None, Some(&path), Some(&other), None] {
            world
                .set_sample(
                    [9, world.edited_chunks().count() as i32, 9],
                    -(world.edited_chunks().count() as f32),
                    1,
                )
                .unwrap();
            world.apply(Brush::sphere([0.0; 3], 2.0).dig().strength(0.3)).unwrap();
            target
                .map_or(Ok(()), |target| world.save_as(target))
                .and_then(|()| world.save())
                .unwrap();
            assert!(
                contents(&World::open(if other.exists() { &other } else { &path }).unwrap())
                    .unwrap()
                    == contents(&world).unwrap()
            );
        }
        assert!(
            world
                .save_as(folder.path().join("missing/world.db"))
                .unwrap_err()
                .to_string()
                .contains("missing/world.db")
        );
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 2);
    }

    #[test]
    fn a_damaged_file_gives_an_error_or_the_right_data() {
        let folder = tempfile::tempdir().unwrap();
        let (path, expected, mut errors) =
            (folder.path().join("world.db"), contents(&fixture_world()).unwrap(), 0);
        let used = (0..FIXTURE.len()).filter(|&at| {
            at % 4096 < 110 || FIXTURE[at] != 0 && (at % 13 == 0 || at % 4096 > 4040)
        });
        let flipped = used.map(|at| {
            [&FIXTURE[..at], &[FIXTURE[at] ^ 1 << (at % 8)], &FIXTURE[at + 1..]].concat()
        });
        for bytes in
            (0..FIXTURE.len()).step_by(211).map(|len| FIXTURE[..len].to_vec()).chain(flipped)
        {
            std::fs::write(&path, bytes).unwrap();
            match World::open(&path).and_then(|world| contents(&world)) {
                Ok(found) => assert!(found == expected),
                Err(_) => errors += 1,
            }
        }
        assert!(errors > 200);
    }

    #[test]
    fn a_newer_format_or_another_generator_is_refused_by_name() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("world.db");
        let refusal = |result: Result<World, Error>| result.unwrap_err().to_string();
        assert!(refusal(World::open(&path)).contains("world.db: No such file") && !path.exists());
        std::fs::write(&path, "not a database, but long enough to look like one").unwrap();
        assert!(refusal(World::open(&path)).contains("not a saved world"));
        std::fs::write(&path, [&FIXTURE[..63], &[3], &FIXTURE[64..]].concat()).unwrap();
        assert!(
            refusal(World::open(&path))
                .contains("format version 3, and this release reads up to 2")
        );

        let slope = |rise: f64| move |p: DVec3| (p.y - rise * p.x) as f32;
        let named = |name| Generator::new(slope(0.1)).name(name);
        let cases: [(Generator, Generator, &str); 4] = [
            (
                Terrain::hills(1).into(),
                Terrain::hills(2).into(),
                "made with a Terrain, not this one, whose settings differ",
            ),
            (
                named("dunes").with_palette([Material::new("sand", [9; 3])]),
                named("crags"),
                "the generator \"dunes\", not the generator \"crags\"",
            ),
            (slope(0.1).into(), slope(0.2).into(), "made with an unnamed generator, not this one"),
            (named("dunes"), Terrain::hills(1).into(), "\"dunes\", not a Terrain"),
        ];
        for (right, wrong, expected) in cases {
            let mut world = World::new(right.clone());
            world.save_as(&path).unwrap();
            assert!(refusal(World::open_with(&path, wrong)).contains(expected));
            assert_eq!(World::open(&path).is_ok(), world.terrain().is_some());
            assert_eq!(
                World::open_with(&path, right.with_palette([])).unwrap().palette(),
                world.palette()
            );
        }
        assert!(
            World::new(Terrain::flat(f32::NAN)).save_as(&path).is_err()
                && World::open_with(&path, named("dunes")).is_ok()
        );
    }
}

#[cfg(feature = "sqlite")]
#[test]
fn names_with_quotes_and_newlines_stay_text_in_a_save() {
    use mc_chunks::{Generator, glam::DVec3, mc_field::Material};

    let (folder, name) = (tempfile::tempdir().unwrap(), "a \"b\",\n'); DROP TABLE world; \\\0");
    let (path, palette) = (folder.path().join("it's 100%?.db"), [Material::new(name, [1, 2, 3])]);
    let generator = || Generator::new(|point: DVec3| point.y as f32).name(name);
    World::new(generator().with_palette(palette.clone())).save_as(&path).unwrap();
    assert_eq!(World::open_with(&path, generator()).unwrap().palette(), palette);
}
