//! Levels of detail.

mod common;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use common::{Unreliable, eventually};
use mc_chunks::glam::{DVec3, IVec3, Vec3};
use mc_chunks::mc_field::Noise;
use mc_chunks::mc_mesh::{Mesh, Normals};
use mc_chunks::{
    Brush, ChunkKey, ChunkMeshes, DetailKey, DetailMeshes, DetailSettings, MeshEvent, Shape,
    Terrain, World, WorldSettings,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// What a renderer holds if it does as the events say.
#[derive(Default, PartialEq)]
struct Screen(BTreeMap<DetailKey, (IVec3, Mesh)>);

impl Screen {
    /// Says whether anything changed.
    fn show<'a>(&mut self, events: impl Iterator<Item = MeshEvent<'a, DetailKey>>) -> bool {
        let show = |event| match event {
            MeshEvent::Added(chunk) | MeshEvent::Changed(chunk) => {
                let old = self.0.insert(chunk.key(), (chunk.origin(), chunk.mesh().clone()));
                assert_eq!(old.is_some(), matches!(event, MeshEvent::Changed(_)));
            }
            MeshEvent::Removed(key) => assert!(self.0.remove(&key).is_some()),
            other => panic!("{other:?}"),
        };
        events.map(show).count() > 0
    }

    /// Everything as one mesh, joined only where position, normal and material are all equal.
    fn welded(&self) -> Mesh {
        let mut all = Mesh::new();
        self.0.values().for_each(|(origin, mesh)| all.append(mesh, origin.as_vec3()).unwrap());
        all.weld().unwrap();
        all
    }

    #[track_caller]
    fn assert_closed(&self) {
        let report = self.welded().check();
        assert!(
            report.is_watertight() && report.coincident_vertices == 0 && report.volume > 0.0,
            "{report:?}"
        );
    }
}

fn meshed(world: &World, settings: DetailSettings) -> (DetailMeshes, Screen) {
    let (mut meshes, mut screen) = (DetailMeshes::new(settings).unwrap(), Screen::default());
    screen.show(meshes.update(world));
    (meshes, screen)
}

fn place() -> impl Strategy<Value = [f64; 3]> {
    [-45.0..45.0, -12.0..12.0, -45.0..45.0]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 10, rng_seed: RngSeed::Fixed(9), max_shrink_iters: 0, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn all_levels_together_are_closed_at_every_step_of_a_move_among_edits(
        seed: u32,
        period in prop::sample::select(&[2.3, 7.0, 30.0]),
        size in prop::sample::select(&[[4, 4, 4], [6, 4, 5], [8, 8, 8]]),
        parallel: bool,
        steps in prop::collection::vec((place(), place(), 1.0..9.0, 0..4_u8), 5),
    ) {
        let terrain = Terrain::flat(0.0).add_overhangs(Noise::fbm(seed).period(period).octaves(2).offset([0.3; 3]), 9.0).natural_materials(seed, -3.0, 30.0);
        let mut world = World::with_settings(terrain, WorldSettings::new().chunk_size(size).bounds([[-41, -13, -37], [43, 14, 40]])).unwrap();
        world.set_parallel(parallel);
        let viewers = [world.add_viewer([0.0; 3], 3.0).unwrap(), world.add_viewer([30.0, 0.0, -30.0], 0.0).unwrap()];
        let settings = DetailSettings::new().distance(200.0).closed(true);
        let (mut meshes, mut screen) = meshed(&world, settings.clone());
        screen.assert_closed();
        prop_assert!(screen.0.keys().any(|key| key.level() >= 2) || size[0] == 8);
        for (index, (viewer, edit, radius, action)) in steps.into_iter().enumerate() {
            world.move_viewer(viewers[index % 2], viewer, radius).unwrap();
            let mut polls = 0;
            eventually(|| {
                // In the middle of the move, too.
                if polls % 5 == 1 && polls < 12 {
                    let brush = Brush::sphere(DVec3::from(edit) + f64::from(polls), radius);
                    world.apply([brush.clone().dig(), brush.clone().fill(3), brush.clone().paint(5), brush.smooth()][usize::from(action)].clone()).unwrap();
                }
                polls += 1;
                if screen.show(meshes.poll(&world, Duration::from_micros(300))) {
                    screen.assert_closed();
                }
                meshes.is_current(&world)
            });
        }
        // The same chunks, made again from the world as it is.
        meshes.set_settings(settings.clone().normals(Normals::None)).unwrap();
        meshes.set_settings(settings).unwrap();
        let kept = screen.0.clone();
        screen.show(meshes.update(&world));
        prop_assert!(screen.0 == kept);
    }
}

#[test]
fn chunks_that_touch_are_at_most_a_level_apart_and_their_number_grows_with_the_logarithm_of_the_distance()
 {
    let mut world =
        World::with_settings(Terrain::flat(0.3), WorldSettings::new().chunk_size([8; 3])).unwrap();
    world.add_viewer([1e7 + 5.0, 1.0, -21.0], 10.0).unwrap();
    let counts = [256.0, 2048.0, 16_384.0]
        .map(|distance| meshed(&world, DetailSettings::new().distance(distance)).1.0.len());
    assert!(counts[2] - counts[1] < (counts[1] - counts[0]) * 3 / 2, "{counts:?}");

    let (_, screen) = meshed(&world, DetailSettings::new().distance(16_384.0));
    let corners = |key: &DetailKey| [0, 1].map(|far| (key.coords() + far) * (8 << key.level()));
    assert_eq!(screen.0.keys().map(|key| key.level()).max(), Some(10));
    for (a, b) in screen.0.keys().flat_map(|a| screen.0.keys().map(move |b| (a, b))) {
        let touch =
            corners(a)[0].cmple(corners(b)[1]).all() && corners(b)[0].cmple(corners(a)[1]).all();
        assert!(!touch || a.level().abs_diff(b.level()) <= 1, "{a:?} {b:?}");
    }
    assert_eq!(world.loaded_chunks().count(), 0);
}

#[test]
fn a_gentle_slope_is_as_straight_at_every_level_and_across_every_seam() {
    let slope = |point: DVec3| (point.y - 0.013 * point.x - 0.007 * point.z - 0.4) as f32;
    let mut world = World::with_settings(slope, WorldSettings::new().chunk_size([8; 3])).unwrap();
    world.add_viewer([0.0; 3], 10.0).unwrap();
    for (key, (origin, mesh)) in meshed(&world, DetailSettings::new().distance(4000.0)).1.0 {
        for (&position, &normal) in mesh.positions().iter().zip(mesh.normals()) {
            // A vertex keeps a thousandth of a cell from the samples.
            assert!(
                slope(origin.as_dvec3() + Vec3::from(position).as_dvec3()).abs()
                    < 2e-3 * (1 << key.level()) as f32,
                "{key:?}"
            );
            assert!(
                Vec3::from(normal).abs_diff_eq(Vec3::new(-0.013, 1.0, -0.007), 2e-3),
                "{key:?} {normal:?}"
            );
        }
    }
}

#[test]
fn full_detail_is_the_single_level_mesh_and_a_loaded_area_keeps_it_with_no_viewer() {
    let mut world = World::new(Terrain::hills(5));
    world.load([[700, -40, 0], [740, 40, 20]]).unwrap();
    let (mut meshes, mut screen) = meshed(&world, DetailSettings::new());
    let mut single = ChunkMeshes::new();
    assert_eq!(single.update(&world).count(), screen.0.len());
    assert!(
        screen.0.iter().all(|(key, (_, mesh))| single
            .get(ChunkKey::new(key.coords()))
            .unwrap()
            .mesh()
            == mesh)
    );

    let held: Vec<DetailKey> = screen.0.keys().copied().collect();
    world.add_viewer([0.0; 3], 32.0).unwrap();
    screen.show(meshes.update(&world));
    assert!(held.iter().all(|key| screen.0.contains_key(key)));
    world.unload(world.bounds());
    screen.show(meshes.update(&world));
    assert!(!held.iter().any(|key| screen.0.contains_key(key)));
}

#[test]
fn a_viewer_that_paces_back_and_forth_changes_nothing() {
    let mut world =
        World::with_settings(Terrain::flat(0.3), WorldSettings::new().chunk_size([8; 3])).unwrap();
    let viewer = world.add_viewer([0.0; 3], 24.0).unwrap();
    let (mut meshes, mut screen) = meshed(&world, DetailSettings::new().distance(500.0));
    for (round, x) in [4.5, 0.0, 4.5, 0.0, 4.5].into_iter().enumerate() {
        world.move_viewer(viewer, [x, 0.0, 0.0], 24.0).unwrap();
        assert!(!screen.show(meshes.update(&world)) || round == 0);
    }
}

#[test]
fn edits_and_paint_show_at_every_level_from_the_store_and_a_failure_changes_nothing() {
    let (store, settings) =
        (Arc::new(Unreliable::default()), WorldSettings::new().chunk_size([16; 3]));
    let terrain = Terrain::flat(5.5).natural_materials(1, -50.0, 500.0);
    let mut world = World::with_store(terrain.clone(), settings.clone(), store.clone()).unwrap();
    world.apply(Brush::sphere([0.0; 3], 40.0).dig()).unwrap();
    world.apply(Brush::new(Shape::cuboid([128.0, 5.0, 0.0], [40.0, 1.0, 40.0])).paint(9)).unwrap();
    world.save().unwrap();

    let mut world = World::with_store(terrain, settings, store.clone()).unwrap();
    let viewer = world.add_viewer([0.0; 3], 16.0).unwrap();
    let (mut meshes, mut screen) = meshed(&world, DetailSettings::new().distance(3000.0));
    for (distance, level) in [(40.0, 2), (300.0, 4), (600.0, 5)] {
        world.move_viewer(viewer, [0.0, 0.0, distance], 16.0).unwrap();
        screen.show(meshes.update(&world));
        let all = screen.welded();
        let material_at = |x: f32| {
            let gap = |index: &usize| {
                (Vec3::from(all.positions()[*index]).distance(Vec3::new(x, 5.5, 0.0)) * 100.0)
                    as u32
            };
            all.materials()[(0..all.positions().len()).min_by_key(gap).unwrap()]
        };
        let (key, _) =
            screen.0.iter().find(|(key, _)| key.coords() == IVec3::new(0, -1, -1)).unwrap();
        assert!(key.level() + 1 >= level, "{key:?}");
        assert!(all.positions().iter().any(|position| position[1] < -32.0));
        assert_eq!(
            [128.0, -128.0, -42.0 - (1 << level) as f32].map(material_at),
            [9, 2, 2],
            "at {distance}"
        );
    }

    store.failing.store(true, SeqCst);
    world.move_viewer(viewer, [0.0; 3], 16.0).unwrap();
    let events: Vec<_> = meshes.update(&world).collect();
    assert!(
        !events.is_empty()
            && events
                .iter()
                .all(|event| matches!(event, MeshEvent::Failed(_, error) if matches!(***error, mc_chunks::Error::Store(_))))
    );
    store.failing.store(false, SeqCst);
    assert!(screen.show(meshes.update(&world)) && meshes.is_current(&world));
}

#[test]
fn the_joined_mesh_is_closed_at_any_cell_size_and_flat_normals_keep_its_shape() {
    let mut world = World::with_settings(
        Terrain::caves(2),
        WorldSettings::new()
            .cell_size(0.37)
            .chunk_size([16; 3])
            .bounds([[0, -50, 0], [150, 45, 130]]),
    )
    .unwrap();
    world.add_viewer([9.0, 0.0, 9.0], 5.0).unwrap();
    let settings = DetailSettings::new().distance(f64::INFINITY).closed(true);
    let [smooth, flat] = [Normals::Gradient, Normals::Flat].map(|normals| {
        meshed(&world, settings.clone().clone().normals(normals))
            .0
            .to_mesh([24, 0, 24])
            .unwrap()
            .check()
    });
    assert!(smooth.is_watertight() && smooth.coincident_vertices == 0, "{smooth:?}");
    assert!(flat.is_watertight() && (flat.volume / smooth.volume - 1.0).abs() < 1e-9, "{flat:?}");
    assert!(DetailMeshes::new(settings.distance(f64::NAN)).is_err());
}
