//! Several worlds and tools on one file.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use mc_chunks::Error;
use rusqlite::Connection;

use crate::*;

#[test]
fn every_way_to_save_over_anothers_save_is_refused_and_the_edits_can_be_kept_elsewhere() {
    let first_moves: [fn(&mut World); 3] = [
        |world| dig(world, 1),
        // No new chunk, so the list of keys is as it was.
        |world| drop(world.apply(Brush::sphere([0.0; 3], 2.4).dig()).unwrap()),
        |world| world.set_blob("score", [1]).unwrap(),
    ];
    for first_move in first_moves {
        let (folder, path) = saved();
        let [mut first, mut second] = [(); 2].map(|()| World::open(&path).unwrap());
        first_move(&mut first);
        first.save().unwrap();
        let before = std::fs::read(&path).unwrap();

        dig(&mut second, 2);
        second.start_save().unwrap();
        let mut results = Vec::new();
        common::eventually(|| second.poll_save().map(|result| results.push(result)).is_some());
        results.extend([
            second.save(),
            second.save_as(&path),
            second.save_as(folder.path().join("./world.db")),
        ]);
        for error in results.into_iter().map(Result::unwrap_err) {
            assert!(matches!(error, Error::Conflict { .. }));
            assert!(
                error.to_string().contains("world.db: another world has saved to it"),
                "{error}"
            );
        }
        assert!(second.has_unsaved_edits() && std::fs::read(&path).unwrap() == before);

        second.save_as(folder.path().join("mine.db")).unwrap();
        assert_eq!(holes_in(&folder.path().join("mine.db")), [0, 2]);
        dig(&mut first, 3);
        first.save().unwrap();
    }
}

#[test]
fn setting_a_blob_to_what_another_world_has_since_changed_is_a_conflict_and_saving_nothing_is_not()
{
    let (_folder, path) = saved();
    let save =
        |world: &mut World, bytes: &str| world.set_blob("a", bytes).and_then(|()| world.save());
    let mut first = World::open(&path).unwrap();
    save(&mut first, "old").unwrap();
    save(&mut World::open(&path).unwrap(), "new").unwrap();
    first.save().unwrap();
    assert!(matches!(save(&mut first, "old"), Err(Error::Conflict { .. })));
}

#[test]
fn of_writers_that_race_each_one_that_is_told_ok_has_its_count_in_the_file() {
    let (_folder, path) = saved();
    let count = |world: &World| world.blob("count").unwrap().map_or(0, <[u8]>::len);
    let add_twenty = || {
        let mut added = 0;
        while added < 20 {
            let mut world = World::open(&path).unwrap();
            world.set_blob("count", vec![0; count(&world) + 1]).unwrap();
            match world.save() {
                Ok(()) => added += 1,
                Err(error) => assert!(matches!(error, Error::Conflict { .. }), "{error}"),
            }
        }
    };
    std::thread::scope(|scope| (0..3).for_each(|_| drop(scope.spawn(add_twenty))));
    assert_eq!(count(&World::open(&path).unwrap()), 60);
}

#[test]
fn a_tool_that_leaves_the_world_as_it_was_is_no_conflict() {
    for sql in [
        "VACUUM",
        "CREATE TABLE notes (text); INSERT INTO notes VALUES (1)",
        "PRAGMA journal_mode = WAL",
    ] {
        let (_folder, path) = saved();
        let mut world = World::open(&path).unwrap();
        dig(&mut world, 1);
        world.set_blob("a", [1]).unwrap();
        world.save().unwrap();
        Connection::open(&path).unwrap().execute_batch(sql).unwrap();
        dig(&mut world, 2);
        world.save().unwrap();
        assert_eq!(holes_in(&path), [0, 1, 2]);
    }
}

#[test]
fn readers_work_beside_a_game_that_keeps_saving_and_a_copy_is_one_whole_save() {
    let (folder, path) = saved();
    let (is_done, mut game) = (AtomicBool::new(false), World::open(&path).unwrap());
    killing::advance(&mut game, 1);
    game.save().unwrap();
    let lazy = World::open(&path).unwrap();
    std::thread::scope(|scope| {
        let writer = scope.spawn(|| {
            for count in (2..400).take_while(|_| !is_done.load(SeqCst)) {
                killing::advance(&mut game, count);
                game.save().unwrap();
                std::thread::sleep(Duration::from_millis(1));
            }
        });
        let mut counts = Vec::new();
        while counts.len() < 10 && !writer.is_finished() {
            counts.push(killing::checked_count(&World::open_copy(&path, None).unwrap()));
            counts.dedup();
            lazy.sample([0; 3]).unwrap();
        }
        is_done.store(true, SeqCst);
        assert!(counts.len() > 1 && counts.is_sorted());
    });
    assert_eq!(names(&folder), ["world.db"]);
}

#[test]
fn a_copy_saves_nothing_to_its_file() {
    let (_folder, path) = saved();
    let mut copy = World::open_copy(&path, None).unwrap();
    dig(&mut copy, 1);
    copy.save().unwrap();
    assert_eq!((holes(&copy), holes_in(&path)), (vec![0, 1], vec![0]));
}

#[test]
fn a_locked_file_is_called_locked_and_a_short_lock_is_waited_for() {
    let (_folder, path) = saved();
    let (mut world, tool) = (World::open(&path).unwrap(), Connection::open(&path).unwrap());
    dig(&mut world, 1);
    tool.execute_batch("BEGIN EXCLUSIVE").unwrap();
    std::thread::scope(|scope| {
        let attempts = [
            scope.spawn(|| World::open(&path).map(drop)),
            scope.spawn(|| World::open_copy(&path, None).map(drop)),
            scope.spawn(|| dug(2).save_as(&path)),
            scope.spawn(|| world.save()),
        ];
        for attempt in attempts {
            let message = attempt.join().unwrap().unwrap_err().to_string();
            assert!(
                message.contains("world.db: it is locked") && !message.contains("damaged"),
                "{message}"
            );
        }
    });
    let unlocker = std::thread::spawn(move || {
        std::thread::sleep(Duration::from_millis(50));
        drop(tool);
    });
    world.save().unwrap();
    unlocker.join().unwrap();
    assert_eq!(holes_in(&path), [0, 1]);
}
