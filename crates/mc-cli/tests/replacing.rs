//! Every kind of file that is written, over one that is there.
#![cfg(unix)]

mod desk;

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

use desk::Desk;

/// Each command, and the files that it writes in `out`.
const COMMANDS: [(&str, &[&str]); 8] = [
    ("mesh box.raw --dims 5x6x7 --type u8 --iso 100 -o out/a.stl", &["a.stl"]),
    ("navmesh floor.obj -o out/a.navmesh", &["a.navmesh"]),
    ("navmesh floor.obj -o out/a.png", &["a.png"]),
    ("navmesh floor.obj -o out/a.glb", &["a.glb"]),
    ("crowd out/a.navmesh --agents agents.csv -o out/a.csv", &["a.csv"]),
    ("crowd out/a.navmesh --agents agents.csv -o out/b.png", &["b.png"]),
    ("demo --heightmap tiny.r16", &["world.db", "terrain.glb", "map.png", "navmesh.json"]),
    ("export out/world.db -o out/a.ply", &["a.ply"]),
];

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("floor.obj", b"v 0 0 0\nv 0 0 9\nv 9 0 0\nf 1 2 3");
    desk.write("agents.csv", b"from_x,from_y,from_z,to_x,to_y,to_z\n1,0,1,2,0,2");
    desk.write("tiny.r16", &[1, 0, 2, 0, 1, 0, 1, 0]);
    ["out", "real"].into_iter().for_each(|folder| fs::create_dir(desk.path(folder)).unwrap());
    desk
}

#[test]
fn a_link_stays_a_link_and_its_target_keeps_its_permissions_or_is_made() {
    let desk = desk();
    for (line, names) in COMMANDS {
        let [links, targets] = ["out", "real"].map(|folder| {
            names.iter().map(|name| desk.path(folder).join(name)).collect::<Vec<_>>()
        });
        names
            .iter()
            .zip(&links)
            .for_each(|(name, link)| symlink(format!("../real/{name}"), link).unwrap());
        desk.run(line);
        for (target, mode) in targets.iter().zip([0o604, 0o440, 0o777, 0o600]) {
            assert_eq!(
                fs::metadata(target).unwrap().mode(),
                fs::metadata(desk.path("box.raw")).unwrap().mode()
            );
            fs::write(target, "old").unwrap();
            fs::set_permissions(target, fs::Permissions::from_mode(mode)).unwrap();
        }
        desk.run(line);
        for (link, mode) in links.iter().zip([0o604, 0o440, 0o777, 0o600]) {
            let target = fs::metadata(link).unwrap();
            assert!(
                link.is_symlink() && target.mode() & 0o777 == mode && target.len() > 3,
                "{link:?}"
            );
        }
    }
    assert_eq!(
        ["out", "real"].map(|folder| fs::read_dir(desk.path(folder)).unwrap().count()),
        [11; 2]
    );
}

#[test]
fn a_link_to_itself_or_to_what_is_no_regular_file_is_refused() {
    let desk = desk();
    let _socket = std::os::unix::net::UnixListener::bind(desk.path("socket")).unwrap();
    for (name, target, cause) in
        [("a.json", "a.json", "circle"), ("b.json", "socket", "not a regular file")]
    {
        symlink(target, desk.path(name)).unwrap();
        let (code, message) = desk.try_run(&format!("navmesh floor.obj -o {name}"));
        assert!(code == 1 && message.contains(cause), "{message}");
    }
}

/// A power cut cannot be staged, but the order of the system calls can be watched.
#[cfg(target_os = "linux")]
mod under_strace {
    use std::process::Command;

    use super::*;

    /// The syncs, renames and removals that succeed, with each file descriptor's path.
    fn trace(desk: &Desk, program: &std::path::Path, line: &str) -> Vec<String> {
        let output = Command::new("strace")
            .args([
                "-f",
                "-y",
                "-z",
                "-o",
                "trace",
                "-e",
                "trace=/^(fsync|fdatasync|rename.*|unlink.*)$",
            ])
            .arg(program)
            .args(line.split(' '))
            .env("MC_CLI_SAVER", "1")
            .current_dir(&desk.0)
            .output()
            .expect("these tests need strace");
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(desk.read("trace")).unwrap().lines().map(Into::into).collect()
    }

    fn syncs(call: &str, name: &str) -> bool {
        call.contains("sync(") && call.contains(&format!("{name}>"))
    }

    #[test]
    fn each_file_is_synced_before_its_rename_and_its_folder_after() {
        let desk = desk();
        for (line, names) in COMMANDS {
            let calls = trace(&desk, env!("CARGO_BIN_EXE_marchland").as_ref(), line);
            for name in names {
                let at = calls
                    .iter()
                    .position(|call| call.contains("rename") && call.contains(name))
                    .unwrap();
                let draft = calls[at].split('"').nth(1).unwrap();
                assert!(
                    syncs(&calls[at - 1], draft) && syncs(&calls[at + 1], "/out"),
                    "{calls:#?}"
                );
            }
        }
    }

    #[test]
    fn a_save_syncs_the_folder_after_it_removes_its_journal() {
        // The test runs itself again as the game.
        if std::env::var_os("MC_CLI_SAVER").is_some() {
            let mut world = mc_chunks::World::new(mc_chunks::Terrain::flat(0.5));
            world.save_as("out/a.db").unwrap();
            world.set_blob("a", [1]).unwrap();
            return world.save().unwrap();
        }
        let calls = trace(&desk(), &std::env::current_exe().unwrap(), "a_save_syncs_the_folder");
        let at = calls
            .iter()
            .position(|call| call.contains("unlink") && call.contains("a.db-journal"))
            .unwrap();
        assert!(syncs(&calls[at - 1], "a.db") && syncs(&calls[at + 1], "/out"), "{calls:#?}");
    }
}
