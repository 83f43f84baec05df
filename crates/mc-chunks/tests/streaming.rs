//! Viewers, background work and followers.

mod common;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use common::{Screen, Unreliable, eventually, is_solid, plain, small_chunks};
use mc_chunks::glam::DVec3;
use mc_chunks::{Brush, Change, ChunkKey, ChunkMeshes, MeshEvent, SampleBox, Terrain, World};

const FRAME: Duration = Duration::from_millis(2);

fn distance(world: &World, key: ChunkKey, point: DVec3) -> f64 {
    let own = world.chunk_box(key);
    point.distance(point.clamp(own.min().as_dvec3(), (own.max() + 1).as_dvec3()))
}

fn within(world: &World, point: DVec3, reach: f64) -> BTreeSet<ChunkKey> {
    let middle = world.chunk_of(point.as_ivec3()).coords();
    SampleBox::new(middle, middle)
        .grown(9)
        .points()
        .map(ChunkKey::new)
        .filter(|&key| distance(world, key, point) <= reach)
        .collect()
}

fn settle(world: &mut World, meshes: &mut ChunkMeshes, screen: &mut Screen) {
    eventually(|| {
        let (revision, remaining) = (world.revision(), world.stream(FRAME).unwrap().remaining);
        screen.show(meshes.poll(world, FRAME));
        remaining == 0 && revision == world.revision() && meshes.is_current(world)
    });
}

#[test]
fn viewers_get_exactly_their_chunks_nearest_first_with_progress() {
    let (a, b) = (DVec3::new(3.3, 1.2, -7.1), DVec3::new(-40.6, 9.4, 2.7));
    for blocking in [true, false] {
        let mut world = plain();
        world.set_parallel(blocking);
        let start = world.revision();
        let viewers = [world.add_viewer(a, 30.0).unwrap(), world.add_viewer(b, 17.0).unwrap()];
        let mut reports = Vec::new();
        if blocking {
            world.stream_all(|progress| reports.push(progress.remaining)).unwrap();
        }
        while reports.last() != Some(&0) {
            reports.push(world.stream(Duration::ZERO).unwrap().remaining);
        }
        assert!(reports.len() > 3 && reports.is_sorted_by(|a, b| a > b));
        assert_eq!(
            world.loaded_chunks().collect::<BTreeSet<_>>(),
            &within(&world, a, 30.0) | &within(&world, b, 17.0)
        );
        let order = world.changes_since(start).unwrap().map(|change| match change {
            Change::Loaded(key) => distance(&world, key, a).min(distance(&world, key, b)),
            other => panic!("{other:?}"),
        });
        assert!(order.is_sorted_by(|a, b| *a <= b + 1e-9));

        world.load_around(a, 0.0).unwrap();
        viewers.into_iter().for_each(|viewer| world.remove_viewer(viewer).unwrap());
        world.stream_all(drop).unwrap();
        assert_eq!(world.loaded_chunks().collect::<Vec<_>>(), [world.chunk_of([3, 1, -8])]);
        assert!(
            world
                .move_viewer(viewers[0], a, 1.0)
                .unwrap_err()
                .to_string()
                .contains("no such viewer")
        );
    }
    assert!(plain().add_viewer([f64::NAN; 3], 1.0).is_err());
    assert!(
        plain()
            .add_viewer([0.0; 3], 1e6)
            .unwrap_err()
            .to_string()
            .contains("chunks, and the limit is")
    );
}

#[test]
fn pacing_at_the_rim_loads_and_unloads_nothing() {
    let mut world = plain();
    let viewer = world.add_viewer([0.0; 3], 20.0).unwrap();
    let mut revisions = Vec::new();
    for step in 0..8 {
        world.move_viewer(viewer, [f64::from(step % 2) * 7.0, 0.0, 0.0], 20.0).unwrap();
        world.stream_all(drop).unwrap();
        revisions.push(world.revision());
    }
    assert!(revisions[0] != revisions[1] && revisions[1] == revisions[7]);
}

#[test]
fn background_work_under_edits_and_movement_ends_as_a_rebuild_does() {
    for threads in [1, 5] {
        let mut world = World::with_settings(Terrain::caves(3), small_chunks()).unwrap();
        world.set_parallel(threads > 1);
        let (viewer, mut meshes, mut screen) =
            (world.add_viewer([0.0; 3], 24.0).unwrap(), ChunkMeshes::new(), Screen::default());
        let mut twin = World::with_settings(Terrain::caves(3), small_chunks()).unwrap();
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let mut at = DVec3::ZERO;
            for frame in 0..300 {
                let time = f64::from(frame);
                at = DVec3::new((time / 19.0).sin() * 60.0, 0.0, (time / 7.0).cos() * 20.0);
                world.move_viewer(viewer, at, 24.0).unwrap();
                let brush = Brush::sphere(
                    at + DVec3::new((time * 1.7).sin() * 28.0, time.cos() * 9.0, 0.0),
                    3.0,
                );
                let brush = if frame % 3 == 0 { brush.fill(1) } else { brush.dig() };
                assert_eq!(world.apply(brush.clone()).unwrap(), twin.apply(brush).unwrap());
                world.stream(FRAME).unwrap();
                match frame % 50 {
                    20 => drop(world.start_save().unwrap()),
                    30 => world.poll_save().unwrap_or(Ok(())).unwrap(),
                    45 => drop(screen.show(meshes.update(&world))),
                    _ => drop(screen.show(meshes.poll(&world, FRAME))),
                }
            }
            settle(&mut world, &mut meshes, &mut screen);
            let loaded: BTreeSet<_> = world.loaded_chunks().collect();
            assert!(
                loaded.is_superset(&within(&world, at, 22.0))
                    && loaded.is_subset(&within(&world, at, 34.0))
            );
            loaded.into_iter().for_each(|key| twin.load(world.chunk_box(key)).unwrap());
        });
        assert!(screen.0.len() > 20 && screen == Screen::rebuilt(&twin));
    }
}

#[test]
fn a_chunk_edited_every_frame_still_gets_meshes() {
    let (mut world, mut meshes, mut screen) = (plain(), ChunkMeshes::new(), Screen::default());
    world.load_around([0.0; 3], 16.0).unwrap();
    screen.show(meshes.update(&world));
    let (mut frame, mut deliveries) = (0, 0);
    eventually(|| {
        frame += 1;
        world.set_sample([0, 0, 0], -1.0 - (frame % 500) as f32 / 8.0, 0).unwrap();
        let changed = screen.show(meshes.poll(&world, FRAME));
        assert!(
            changed.is_empty() || changed.len() == 4,
            "the four chunks at the corner came apart"
        );
        deliveries += changed.len() / 4;
        deliveries == 10
    });
}

#[test]
fn a_stalled_job_is_not_waited_for_and_cannot_undo_newer_work() {
    let store = Arc::new(Unreliable::default());
    let mut world = World::with_store(Terrain::flat(0.5), small_chunks(), store.clone()).unwrap();
    world.set_sample([4, 1, 4], -1.0, 1).unwrap();
    world.save().unwrap();
    world.add_viewer([4.0; 3], 0.0).unwrap();
    world.load([[8, 0, 0]; 2]).unwrap();
    let (mut meshes, mut screen) = (ChunkMeshes::new(), Screen::default());

    rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap().install(|| {
        // One job meshes beside the stored chunk and one loads it. Both stall with its old bytes.
        let stall = store.stall();
        let mut frame = |world: &mut World, streaming: bool| {
            assert!(!streaming || world.stream(FRAME).unwrap().remaining == 1);
            assert!(screen.show(meshes.poll(world, FRAME)).is_empty());
        };
        for (jobs, streaming) in [(1, false), (2, true)] {
            eventually(|| {
                frame(&mut world, streaming);
                store.waiting.load(SeqCst) == jobs
            });
        }
        drop(stall);
        world.apply(Brush::sphere([8.0, 0.0, 4.0], 2.5).fill(2)).unwrap();
        settle(&mut world, &mut meshes, &mut screen);
    });
    assert!(is_solid(&world, [7, 2, 4]) && is_solid(&world, [4, 1, 4]));
    assert!(screen.0.len() == 2 && screen == Screen::rebuilt(&world));
}

#[test]
fn a_generator_that_panics_in_the_background_is_an_error_and_is_tried_again() {
    let broken = Arc::new(AtomicBool::new(true));
    let flag = broken.clone();
    let field = move |p: DVec3| {
        if p.x == 8.0 && flag.load(SeqCst) { panic!("out of noise") } else { p.y as f32 - 4.5 }
    };
    let (mut world, mut meshes) =
        (World::with_settings(field, small_chunks()).unwrap(), ChunkMeshes::new());
    world.add_viewer([8.0, 4.0, 4.0], 1.0).unwrap();
    eventually(|| {
        world.stream(FRAME).is_err_and(|error| error.to_string().contains("out of noise"))
    });
    eventually(|| {
        let _ = world.stream(FRAME);
        meshes.poll(&world, FRAME).any(|event| matches!(event, MeshEvent::Failed(..)))
    });
    broken.store(false, SeqCst);
    eventually(|| {
        let _ = world.stream(FRAME);
        meshes.poll(&world, FRAME).count();
        meshes.iter().count() == 2
    });
}

#[test]
fn followers_keep_their_own_pace_even_past_the_end_of_the_history() {
    let mut world = plain();
    world.load_around([0.0; 3], 12.0).unwrap();
    let mut followers = [(); 2].map(|()| (ChunkMeshes::new(), Screen::default()));
    let mut catch_up = |world: &World, index: usize| {
        let (meshes, screen) = &mut followers[index];
        let changed = screen.show(meshes.update(world));
        assert!(*screen == Screen::rebuilt(world));
        changed
    };
    assert_eq!(catch_up(&world, 0), catch_up(&world, 1));
    let (start, dug) =
        (world.revision(), world.apply(Brush::sphere([4.0, 0.0, 4.0], 1.5)).unwrap());
    assert_eq!(catch_up(&world, 0), dug.chunks());
    (0..17_000)
        .for_each(|step| drop(world.set_sample([0, 20, 0], 1.0 + (step % 2) as f32, 0).unwrap()));
    assert!(world.changes_since(start).is_none() && plain().changes_since(start).is_none());
    assert_eq!(catch_up(&world, 1), dug.chunks());
}

#[test]
fn flying_a_hundred_thousand_cells_holds_memory_flat() {
    let (mut world, mut meshes) = (plain(), ChunkMeshes::new());
    world.set_parallel(false);
    let viewer = world.add_viewer([0.0; 3], 5.0).unwrap();
    let mut fly = |from: i32, to: i32| {
        for x in (from..to).step_by(8) {
            world.move_viewer(viewer, [x.into(), 0.0, 0.0], 5.0).unwrap();
            world.stream(Duration::MAX).unwrap();
            meshes.poll(&world, Duration::MAX).count();
        }
        assert!(meshes.iter().any(|chunk| chunk.origin().x == to - 8));
    };
    fly(0, 20_000);
    let heap = allocation_counter::measure(|| fly(20_000, 120_000));
    assert!(heap.bytes_max < 50_000, "{heap:?}");
}
