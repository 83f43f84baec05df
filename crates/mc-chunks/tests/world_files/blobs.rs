//! A game's own data in a save.

use std::collections::BTreeMap;
use std::sync::Arc;

use mc_chunks::{Error, MemoryStore};

use crate::*;

const FIXTURE: &[u8] = include_bytes!("../fixtures/world-v2.db");
const AWKWARD: &str = "it's \"é\"\n\0'); DROP TABLE blobs; --";

type Blobs = BTreeMap<String, Vec<u8>>;

fn blobs(world: &World) -> Result<Blobs, Error> {
    world
        .blob_names()
        .map(|name| Ok((name.to_owned(), world.blob(name)?.unwrap().to_vec())))
        .collect()
}

#[test]
fn after_any_history_what_opens_is_the_blobs_of_the_last_save() {
    let ((folder, mut path), store) = (saved(), Arc::new(MemoryStore::new()));
    let in_memory =
        || World::with_store(Terrain::flat(0.5), common::small_chunks(), store.clone()).unwrap();
    let mut worlds = [World::open(&path).unwrap(), in_memory()];
    let (mut model, mut kept, mut state) = (Blobs::new(), Blobs::new(), 1_u64);
    for step in 0..300 {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let (action, pick) = ((state >> 33) % 8, (state >> 43) as usize % 5);
        let (name, bytes) =
            (["", "a", "A", "1", AWKWARD][pick], vec![step as u8 % 2; step % 3 * 3000]);
        let is_there = model.contains_key(name);
        if action >= 5 {
            kept = model.clone();
        }
        match action {
            0..=2 | 7 => drop(model.insert(name.into(), bytes.clone())),
            3 | 4 => drop(model.remove(name)),
            _ => {}
        }
        for (number, world) in worlds.iter_mut().enumerate() {
            match action {
                0..=2 => world.set_blob(name, &bytes).unwrap(),
                3 | 4 => assert_eq!(world.remove_blob(name), is_there),
                5 if number == 0 => {
                    path = folder.path().join(format!("{}.db", pick % 2));
                    world.save_as(&path).unwrap();
                }
                5 | 6 => world.save().unwrap(),
                _ => {
                    world.start_save().unwrap();
                    world.set_blob(name, &bytes).unwrap();
                    common::eventually(|| world.poll_save().map(Result::unwrap).is_some());
                }
            }
            assert!(blobs(world).unwrap() == model && world.has_unsaved_edits() == (model != kept));
        }
        for opened in
            [World::open(&path).unwrap(), World::open_copy(&path, None).unwrap(), in_memory()]
        {
            assert!(blobs(&opened).unwrap() == kept && !opened.has_unsaved_edits());
        }
    }
}

#[test]
fn version_1_becomes_version_2_with_its_first_blob_and_keeps_its_chunks() {
    let (_folder, path) = saved();
    std::fs::write(&path, include_bytes!("../fixtures/world-v1.db")).unwrap();
    let mut world = World::open(&path).unwrap();
    let (before, version) =
        (world.copy(world.bounds()).unwrap(), || std::fs::read(&path).unwrap()[63]);
    world.save_as(&path).unwrap();
    assert_eq!(version(), 1);
    world.set_blob("score", [7]).unwrap();
    world.save().unwrap();
    let again = World::open(&path).unwrap();
    assert!(version() == 2 && again.copy(again.bounds()).unwrap() == before);
    assert_eq!(again.blob("score").unwrap(), Some(&[7][..]));
}

#[test]
fn version_2_opens_whole_and_damage_to_it_gives_an_error_or_the_right_data() {
    let (_folder, path) = saved();
    let read = |bytes: &[u8]| {
        std::fs::write(&path, bytes).unwrap();
        World::open(&path).and_then(|world| Ok((blobs(&world)?, world.copy([[-4; 3], [4; 3]])?)))
    };
    let expected = Blobs::from([("score".into(), vec![57, 0, 0, 0]), (AWKWARD.into(), vec![])]);
    let expected = (expected, dug(0).copy([[-4; 3], [4; 3]]).unwrap());
    assert!(read(FIXTURE).unwrap() == expected);

    // The last two pages are the blobs and their names.
    let used = (0..100)
        .chain(FIXTURE.len() - 8192..FIXTURE.len())
        .filter(|&at| at % 4096 < 16 || FIXTURE[at] != 0);
    let flip =
        |at: usize| [&FIXTURE[..at], &[FIXTURE[at] ^ 1 << (at % 8)], &FIXTURE[at + 1..]].concat();
    let results: Vec<_> = used.map(|at| read(&flip(at))).collect();
    assert!(results.iter().flatten().all(|found| *found == expected));
    assert!(results.iter().any(|result| matches!(result, Err(Error::DamagedBlob { .. }))));
}

#[test]
fn a_name_or_a_blob_past_its_limit_is_refused() {
    let mut world = dug(0);
    for (name, bytes) in [("n".repeat(256), vec![]), ("big".into(), vec![0; (1 << 29) + 1])] {
        assert!(matches!(world.set_blob(&name, bytes), Err(Error::TooLarge { .. })));
    }
    assert_eq!(world.blob_names().count(), 0);
}
