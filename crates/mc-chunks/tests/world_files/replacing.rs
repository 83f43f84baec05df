//! `save_as` over a file that is there already.

use std::fs;

use rusqlite::Connection;

use crate::*;

/// A tool that has deleted the chunks in a transaction, which is in the log or, unfinished, has a journal.
fn meddler(path: &Path, has_log: bool) -> Connection {
    let tool = Connection::open(path).unwrap();
    let start = if has_log { "PRAGMA journal_mode = WAL" } else { "PRAGMA cache_size = 1; BEGIN" };
    let spill = "CREATE TABLE junk AS SELECT zeroblob(400000)";
    tool.execute_batch(&format!("{start}; DELETE FROM chunks; {spill}")).unwrap();
    tool
}

#[test]
fn a_log_or_a_journal_that_a_crash_left_never_meets_the_new_file() {
    for has_log in [true, false] {
        for old in ["whole", "missing", "garbage"] {
            let ((folder, path), crashed) = (saved(), tempfile::tempdir().unwrap());
            let _tool = meddler(&path, has_log);
            for name in names(&folder) {
                fs::copy(folder.path().join(&name), crashed.path().join(&name)).unwrap();
            }
            assert!(names(&crashed).len() > 1);
            let path = crashed.path().join("world.db");
            match old {
                "missing" => fs::remove_file(&path).unwrap(),
                "garbage" => fs::write(&path, [7; 5000]).unwrap(),
                _ => {}
            }
            dug(1).save_as(&path).unwrap();
            assert_eq!((holes_in(&path), names(&crashed)), (vec![1], vec!["world.db".into()]));
        }
    }
}

#[test]
fn saving_as_its_own_file_in_wal_mode_keeps_everything() {
    let (_folder, path) = saved();
    let (mut world, tool) = (World::open(&path).unwrap(), Connection::open(&path).unwrap());
    tool.execute_batch("PRAGMA journal_mode = WAL; CREATE TABLE notes (text)").unwrap();
    dig(&mut world, 1);
    world.save_as(&path).unwrap();
    assert_eq!(holes_in(&path), [0, 1]);
    drop((world, tool));
    assert_eq!(holes_in(&path), [0, 1]);
}

#[test]
fn saving_as_its_own_file_writes_a_new_palette() {
    let (_folder, path) = saved();
    let palette = [mc_chunks::Material::new("chalk", [9; 3])];
    let generator = mc_chunks::Generator::new(Terrain::flat(0.5)).with_palette(palette.clone());
    World::open_with(&path, generator).unwrap().save_as(&path).unwrap();
    assert_eq!(World::open(&path).unwrap().palette(), palette);
}

/// Windows lets no open file be replaced.
#[cfg(unix)]
mod on_unix {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
    use std::os::unix::process::CommandExt;
    use std::process::Command;

    use mc_chunks::Error;

    use super::*;

    #[test]
    fn saving_as_its_own_file_renames_nothing_by_any_name() {
        let (folder, path) = saved();
        let (link, inode) = (folder.path().join("link.db"), fs::metadata(&path).unwrap().ino());
        symlink("world.db", &link).unwrap();
        let mut world = World::open(&path).unwrap();
        for (site, name) in [(1, &path), (2, &link)] {
            dig(&mut world, site);
            world.save_as(name).unwrap();
            assert_eq!(fs::metadata(&path).unwrap().ino(), inode);
        }
        assert_eq!(holes_in(&path), [0, 1, 2]);
    }

    #[test]
    fn a_tool_that_still_has_the_old_file_in_wal_mode_cannot_harm_the_new() {
        let (folder, path) = saved();
        let tool = meddler(&path, true);
        dug(1).save_as(&path).unwrap();
        assert_eq!(holes_in(&path), [1]);
        drop(tool.execute_batch("DROP TABLE world"));
        drop(tool);
        assert_eq!((holes_in(&path), names(&folder)), (vec![1], vec!["world.db".into()]));
    }

    #[test]
    fn a_world_whose_file_is_replaced_is_refused_and_still_has_all_of_itself() {
        let (folder, path) = saved();
        let mut old = World::open(&path).unwrap();
        dug(1).save_as(&path).unwrap();
        assert!(matches!(old.save(), Err(Error::Conflict { .. })));
        dig(&mut old, 2);
        for error in [old.save(), old.save_as(&path)].map(Result::unwrap_err) {
            assert!(error.to_string().contains("it has been replaced"), "{error}");
        }
        old.save_as(folder.path().join("rescued.db")).unwrap();
        assert_eq!(
            (holes_in(&path), holes_in(&folder.path().join("rescued.db"))),
            (vec![1], vec![0, 2])
        );
    }

    #[test]
    fn a_world_whose_file_is_replaced_never_plays_back_the_new_files_journal() {
        for has_read in [false, true] {
            let (folder, path) = saved();
            let old = World::open(&path).unwrap();
            dug(1).save_as(&path).unwrap();
            assert!(!has_read || holes(&old) == [0]);
            let tool = meddler(&path, false);
            std::thread::scope(|scope| {
                let reader = scope.spawn(|| holes(&old));
                std::thread::sleep(std::time::Duration::from_millis(100));
                assert_eq!(names(&folder), ["world.db", "world.db-journal"]);
                drop(tool);
                assert_eq!((reader.join().unwrap(), holes_in(&path)), (vec![0], vec![1]));
            });
        }
    }

    #[test]
    fn a_world_whose_file_is_removed_or_moved_says_so_and_can_write_it_again() {
        for (is_moved, mode) in [(false, "DELETE"), (true, "DELETE"), (false, "WAL"), (true, "WAL")]
        {
            let (folder, path) = saved();
            let mut world = World::open(&path).unwrap();
            let tool = Connection::open(&path).unwrap();
            tool.execute_batch(&format!("PRAGMA journal_mode = {mode}")).unwrap();
            dig(&mut world, 2);
            world.save().unwrap();
            fs::copy(&path, folder.path().join("backup.db")).unwrap();
            assert_eq!(holes_in(&folder.path().join("backup.db")), [0, 2]);
            tool.execute_batch("CREATE TABLE notes (text)").unwrap();
            if is_moved {
                fs::rename(&path, folder.path().join("old.db"))
            } else {
                fs::remove_file(&path)
            }
            .unwrap();
            dig(&mut world, 1);
            assert!(matches!(world.save(), Err(Error::Conflict { .. })));
            world.save_as(&path).unwrap();
            assert_eq!(holes_in(&path), [0, 1, 2]);
        }
    }

    #[test]
    fn a_world_in_wal_mode_whose_file_is_replaced_still_has_all_of_itself() {
        let (folder, path) = saved();
        let switch = || {
            let tool = Connection::open(&path).unwrap();
            tool.execute_batch("PRAGMA journal_mode = WAL; CREATE TABLE notes (text)")
                .map(|()| tool)
                .unwrap()
        };
        let (_first, mut old) = (switch(), World::open(&path).unwrap());
        dug(1).save_as(&path).unwrap();
        let _second = switch();
        old.save_as(folder.path().join("rescued.db")).unwrap();
        assert_eq!(
            (holes_in(&path), holes_in(&folder.path().join("rescued.db"))),
            (vec![1], vec![0])
        );
    }

    #[test]
    fn a_read_only_file_opens_and_is_called_that_until_it_is_made_writable() {
        let (folder, path) = saved();
        let set_mode = |path: &Path, mode| {
            fs::set_permissions(path, fs::Permissions::from_mode(mode)).unwrap()
        };
        if fs::metadata(&path).unwrap().uid() == 0 {
            // Root may write to anything, so the test runs a copy of itself as nobody.
            let copy = folder.path().join("tests");
            set_mode(folder.path(), 0o777);
            assert!(
                Command::new("cp")
                    .arg(std::env::current_exe().unwrap())
                    .arg(&copy)
                    .status()
                    .unwrap()
                    .success()
            );
            let mut test = Command::new(copy);
            let output = test
                .arg("a_read_only_file")
                .env("TMPDIR", folder.path())
                .uid(65_534)
                .output()
                .unwrap();
            return assert!(
                String::from_utf8_lossy(&output.stdout).contains("ok. 1 passed"),
                "{output:?}"
            );
        }
        set_mode(&path, 0o444);
        let mut world = World::open(&path).unwrap();
        dig(&mut world, 1);
        assert!(world.save().unwrap_err().to_string().contains("read-only"));
        set_mode(&path, 0o644);
        world.save().unwrap();
        assert_eq!(holes_in(&path), [0, 1]);
    }

    #[test]
    fn a_link_stays_a_link_and_its_target_keeps_its_permissions() {
        let ((folder, path), elsewhere) = (saved(), tempfile::tempdir().unwrap());
        let link = elsewhere.path().join("link.db");
        symlink(&path, &link).unwrap();
        fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
        fs::write(folder.path().join("world.db-wal"), [1; 99]).unwrap();
        let mut world = dug(1);
        world.save_as(&link).unwrap();
        dig(&mut world, 2);
        world.save().unwrap();
        assert!(link.is_symlink() && fs::metadata(&path).unwrap().mode() & 0o777 == 0o640);
        assert_eq!((holes_in(&path), names(&folder)), (vec![1, 2], vec!["world.db".into()]));
    }
}
