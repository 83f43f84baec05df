//! Jobs that are too large for the memory at hand are refused, with their size.
#![cfg(target_os = "linux")]

use std::process::Command;

use mc_texnav::mc_chunks::{self, Terrain, World, WorldSettings};
use mc_texnav::{Error, Level, LiveNavMesh, NavMesh, NavMeshSettings, Rules};

const LIMIT: u64 = 400_000_000;

/// Runs `job` in a process that has only `LIMIT` bytes, as the test of this `name`.
fn confined(name: &str, job: fn()) {
    if std::env::var_os("MARCHLAND_CONFINED").is_some() {
        return job();
    }
    let output = Command::new("sh")
        .args(["-c", &format!(r#"ulimit -v {} && exec "$@""#, LIMIT / 1024), "sh"])
        .arg(std::env::current_exe().unwrap())
        .args(["--exact", name])
        // Each thread and each of its arenas reserves address space of its own.
        .envs([("MARCHLAND_CONFINED", "1"), ("RAYON_NUM_THREADS", "2"), ("MALLOC_ARENA_MAX", "1")])
        .output()
        .unwrap();
    let report = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && report.contains("1 passed"), "{}: {report}", output.status);
}

#[test]
fn too_many_chunks_are_refused_and_fewer_then_load() {
    confined("too_many_chunks_are_refused_and_fewer_then_load", || {
        // One layer of the two has a surface, and so three bytes a sample.
        let mut world = World::new(|at: mc_chunks::glam::DVec3| at.y as f32 - 9.5);
        let error = world.load([[0; 3], [4095, 63, 4095]]).unwrap_err();
        let mc_chunks::Error::OutOfMemory { chunks: 32768, bytes, .. } = error else {
            panic!("{error}")
        };
        assert!((0.8..1.1).contains(&(bytes as f64 / (3.0 * 4096.0 * 4096.0 * 32.0))), "{error}");
        assert!(error.to_string().contains(&format!("about {} MB", bytes / 1_000_000)));
        assert_eq!(world.loaded_chunks().count(), 0);

        let viewer = world.add_viewer([0.0; 3], 1600.0).unwrap();
        assert!(matches!(world.stream_all(|_| ()), Err(mc_chunks::Error::OutOfMemory { .. })));
        world.move_viewer(viewer, [0.0; 3], 40.0).unwrap();
        world.stream_all(|_| ()).unwrap();
        assert!(world.is_loaded(world.chunk_of([0; 3])));
    });
}

#[test]
fn chunks_that_would_not_fit_whole_load_if_few_have_a_surface() {
    confined("chunks_that_would_not_fit_whole_load_if_few_have_a_surface", || {
        let mut world = World::new(Terrain::flat(9.5));
        world.load([[0, -512, 0], [767, 511, 767]]).unwrap();
        assert!(world.loaded_chunks().count() as u64 * 3 * 32768 > 4 * LIMIT);
    });
}

#[test]
fn a_live_navmesh_that_would_not_fit_is_refused() {
    confined("a_live_navmesh_that_would_not_fit_is_refused", || {
        let settings = WorldSettings::new().chunk_size([64, 4, 64]);
        let mut world = World::with_settings(Terrain::flat(1.5), settings).unwrap();
        world.load([[0; 3], [3071, 3, 3071]]).unwrap();
        let settings = NavMeshSettings::new().tile_size(2.0);
        let error = LiveNavMesh::new(&world, Rules::built_in(), settings).unwrap_err();
        assert!(
            matches!(error, Error::NoRoom { tiles: 2_359_296, bytes, .. } if bytes > LIMIT),
            "{error}"
        );
    });
}

#[test]
fn a_levels_navmesh_that_would_not_fit_is_refused() {
    confined("a_levels_navmesh_that_would_not_fit_is_refused", || {
        let mut level = Level::new();
        for y in (0..8).map(|storey| 3.0 * storey as f32) {
            let corners = [[0.0, y, 0.0], [0.0, y, 3e4], [3e4, y, 3e4], [3e4, y, 0.0]];
            level.add_mesh(&corners, &[0, 1, 2, 0, 2, 3], "grass").unwrap();
        }
        let error = NavMesh::build(&level, Rules::built_in(), NavMeshSettings::new()).unwrap_err();
        assert!(matches!(error, Error::NoRoom { bytes, .. } if bytes > LIMIT), "{error}");
    });
}
