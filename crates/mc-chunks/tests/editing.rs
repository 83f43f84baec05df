//! Brushes, undo, loose pieces and refusals.

mod common;

use std::f64::consts::PI;

use common::{Screen, every_edit, hashes, is_solid, plain, small_chunks};
use mc_chunks::glam::{DVec3, IVec3};
use mc_chunks::mc_field::{Grid, GridField, Noise, Solid};
use mc_chunks::mc_mesh::{Mesh, MeshSettings, Mesher};
use mc_chunks::{Brush, ChunkKey, Edit, SampleBox, Shape, Terrain, World, WorldSettings};

fn around(reach: i32) -> SampleBox {
    SampleBox::new([-reach; 3], [reach; 3])
}

fn height(world: &World, x: f64, z: f64) -> f64 {
    world.ground_below([x, 30.0, z], 60.0).unwrap().unwrap().point.y
}

fn loaded(mut world: World) -> World {
    world.load(around(24)).unwrap();
    world
}

#[test]
fn digging_at_a_chunk_corner_remeshes_all_eight_neighbours_into_a_watertight_ball() {
    let mut world =
        loaded(World::with_settings(Terrain::flat(99.0), small_chunks().cell_size(0.5)).unwrap());
    let report = world.apply(Brush::sphere([0.1, 0.0, -0.1], 3.0).dig()).unwrap();
    assert_eq!(
        report.chunks(),
        SampleBox::new([-1; 3], [0; 3]).points().map(ChunkKey::new).collect::<Vec<_>>()
    );
    assert_eq!(Screen::rebuilt(&world).0.keys().copied().collect::<Vec<_>>(), report.chunks());

    let (ball, check) =
        (4.0 / 3.0 * PI * 27.0, world.mesh_box(around(12), &MeshSettings::new()).unwrap().check());
    assert!(check.is_watertight() && (-check.volume / ball - 1.0).abs() < 0.03, "{check:?}");
    let [(0, removed)] = report.removed().collect::<Vec<_>>()[..] else { panic!("{report:?}") };
    assert!((removed as f64 / 8.0 / ball - 1.0).abs() < 0.03 && report.added().count() == 0);
}

#[test]
fn an_edit_that_changes_nothing_dirties_nothing() {
    let mut world = loaded(plain());
    world.apply(Brush::sphere([0.0; 3], 4.0).dig()).unwrap();
    world.save().unwrap();
    let revision = world.revision();
    for brush in [
        Brush::sphere([0.0; 3], 4.0).dig(),
        Brush::sphere([0.0, 20.0, 0.0], 4.0).dig(),
        Brush::sphere([9.0; 3], 20.0).fill(1).strength(0.0),
    ] {
        assert_eq!(world.apply(brush).unwrap(), Default::default());
    }
    assert!(world.revision() == revision && !world.has_unsaved_edits());
    assert!(
        world.apply(Brush::sphere([0.0, -14.0, 0.0], 3.0).paint(2)).unwrap().chunks().is_empty()
    );
}

#[test]
fn a_thousand_strokes_change_nothing_outside_the_brush() {
    let mut world = World::with_settings(Terrain::caves(1), small_chunks()).unwrap();
    let (before, brush) = (world.copy(around(12)).unwrap(), || Brush::sphere([0.0; 3], 5.0));
    let brushes = [
        brush().dig(),
        brush().fill(3),
        brush().smooth(),
        brush().flatten([0.0; 3], [1.0, 2.0, 0.0]),
        brush().paint(9),
    ];
    for stroke in 0..1000 {
        let brush = brushes[stroke * stroke % 7 % 5]
            .clone()
            .falloff((stroke % 4) as f64)
            .strength(1.0 / (1 + stroke % 3) as f32);
        world.apply(if stroke % 11 < 8 { brush.gradual(0.4) } else { brush }).unwrap();
    }
    let after = world.copy(around(12)).unwrap();
    assert!(after != before);
    for (index, at) in around(12).points().enumerate() {
        let [old, new] =
            [&before, &after].map(|grid| (grid.samples()[index], grid.materials().unwrap()[index]));
        assert!(at.length_squared() < 49 || old == new, "{at} changed");
        assert!(
            at.length_squared() < 25 || (old.0 < 0.0, old.1) == (new.0 < 0.0, new.1),
            "{at} changed sides"
        );
    }
}

#[test]
fn a_held_brush_moves_the_surface_by_its_step_and_ends_at_the_exact_carve() {
    for (brush, direction) in
        [(Brush::sphere([0.0; 3], 5.2).dig(), -1.0), (Brush::sphere([0.0; 3], 5.2).fill(1), 1.0)]
    {
        let (mut held, mut exact) = (loaded(plain()), plain());
        held.apply(brush.clone().gradual(0.25)).unwrap();
        assert!((height(&held, 0.0, 0.0) - (0.5 + 0.25 * direction)).abs() < 0.01);
        let strokes = (0..200)
            .take_while(|_| held.apply(brush.clone().gradual(0.25)).unwrap().samples().is_some())
            .count();
        exact.apply(brush).unwrap();
        assert!(
            (15..200).contains(&strokes)
                && held.copy(around(9)).unwrap() == exact.copy(around(9)).unwrap()
        );
    }
}

#[test]
fn strength_and_falloff_weaken_a_brush() {
    let depths = |brush: Brush| {
        let mut world = loaded(plain());
        world.apply(brush.flatten([0.0, -3.5, 0.0], DVec3::Y)).unwrap();
        [0.0, 4.0, 9.0].map(|x| ((0.5 - height(&world, x, 0.0)) * 100.0).round() / 100.0)
    };
    let post = || Brush::new(Shape::cylinder([0.0, -20.0, 0.0], [0.0, 20.0, 0.0], 8.0));
    assert_eq!(depths(post()), [4.0, 4.0, 0.0]);
    assert_eq!(depths(post().strength(0.25)), [1.0, 1.0, 0.0]);
    assert_eq!(depths(post().falloff(8.0)), [4.0, 2.0, 0.0]);
}

#[test]
fn smoothing_takes_the_bumps_out() {
    let mut world = loaded(
        World::with_settings(
            Terrain::flat(0.0).add_height(Noise::perlin(1).period(3.3), 2.0),
            small_chunks(),
        )
        .unwrap(),
    );
    let roughness = |world: &World| {
        (-5..5)
            .map(|x| (height(world, x.into(), 1.0) - height(world, (x + 1).into(), 1.0)).abs())
            .sum::<f64>()
    };
    let before = roughness(&world);
    (0..12).for_each(|_| drop(world.apply(Brush::sphere([0.0; 3], 12.0).smooth()).unwrap()));
    assert!(roughness(&world) < before / 3.0);
}

#[test]
fn weak_paint_covers_its_share_and_held_paint_spreads_outwards() {
    let painted = |world: &mut World, brush: Brush| {
        world.apply(brush).unwrap().added().map(|(_, amount)| amount).sum::<u64>()
    };
    let brush = || Brush::sphere([0.0, -20.0, 0.0], 9.0).paint(5);
    let full = painted(&mut plain(), brush());
    assert!((painted(&mut plain(), brush().strength(0.3)) as f64 / full as f64 - 0.3).abs() < 0.03);

    let mut world = plain();
    let rings: Vec<u64> = (0..12).map(|_| painted(&mut world, brush().gradual(1.0))).collect();
    assert_eq!((rings[0], rings[11], rings.iter().sum()), (7, 0, full));
}

#[test]
fn pasting_only_the_solid_keeps_the_ground_around_it() {
    let mut world = plain();
    let pillar = Grid::from_fn([3, 6, 1], |[x, _, _]| if x == 1 { -1_i16 } else { 1 })
        .unwrap()
        .with_materials(vec![7; 18])
        .unwrap();
    world.apply(Edit::paste_solid([-1, -2, 0], &pillar).unwrap()).unwrap();
    assert_eq!(
        [[0, 3, 0], [1, 0, 0], [1, 1, 0]].map(|at| world.sample(at).unwrap()),
        [(-1.0, 7), (-0.5, 0), (0.5, 0)]
    );
}

#[test]
fn undo_takes_back_whole_strokes_and_forgets_the_oldest_under_its_limit() {
    let mut world = plain();
    let mut states = vec![world.copy(around(20)).unwrap()];
    for stroke in 0..3 {
        world.begin_stroke();
        (0..4).for_each(|dab| {
            drop(
                world
                    .apply(Brush::sphere([f64::from(dab) * 2.0, 0.0, f64::from(stroke) * 5.0], 3.0))
                    .unwrap(),
            )
        });
        world.end_stroke();
        states.push(world.copy(around(20)).unwrap());
    }
    for state in states[..3].iter().rev() {
        assert!(
            world.undo().unwrap().unwrap().added().count() == 1
                && world.copy(around(20)).unwrap() == *state
        );
    }
    assert!(!world.can_undo() && world.undo().unwrap().is_none());
    for state in &states[1..] {
        assert!(world.redo().unwrap().is_some() && world.copy(around(20)).unwrap() == *state);
    }

    world.set_undo_limit(20_000);
    let toggle = |world: &mut World, times: usize| {
        for time in 0..times {
            let brush = Brush::sphere([0.0; 3], 3.0);
            world.apply(if time % 2 == 0 { brush.fill(1) } else { brush.dig() }).unwrap();
        }
    };
    // Enough to fill the change log, which has a limit of its own.
    toggle(&mut world, 2000);
    assert!(allocation_counter::measure(|| toggle(&mut world, 400)).bytes_current < 20_000);
    assert!((5..400).contains(&std::iter::from_fn(|| world.undo().unwrap()).count()));
    world.begin_stroke();
    toggle(&mut world, 400);
    assert!(!world.can_undo() && !world.can_redo(), "half of an oversized stroke can be undone");
}

#[test]
fn cutting_a_pillar_leaves_a_loose_piece_that_can_be_removed() {
    let mut world = plain();
    world.apply(Brush::new(Shape::cuboid([0.0, 6.0, 0.0], [1.5, 6.5, 1.5])).fill(4)).unwrap();
    assert_eq!(world.loose_pieces(around(16)).unwrap(), []);
    let cut = world
        .apply(Brush::new(Shape::cuboid([0.0, 4.0, 0.0], [3.0, 1.5, 3.0])).dig())
        .unwrap()
        .samples()
        .unwrap();
    // This one touches the pillar only along an edge.
    world.set_sample([2, 13, 0], -1.0, 5).unwrap();
    assert_eq!(world.loose_pieces(cut).unwrap(), []);

    let pieces = world.loose_pieces(cut.grown(10)).unwrap();
    assert_eq!(
        pieces.iter().map(|piece| (piece.size(), piece.origin())).collect::<Vec<_>>(),
        [(63, IVec3::new(-2, 5, -2)), (1, IVec3::new(1, 12, -1))]
    );
    let mut debris = Mesh::new();
    Mesher::new().mesh(pieces[0].grid(), &MeshSettings::new(), &mut debris).unwrap();
    assert!(
        debris.check().is_watertight() && debris.materials().iter().all(|&material| material == 4)
    );
    assert_eq!(
        world.apply(pieces[0].removal().unwrap()).unwrap().removed().collect::<Vec<_>>(),
        [(4, 63)]
    );
    assert!(
        is_solid(&world, [2, 13, 0]) && is_solid(&world, [0, 2, 0]) && !is_solid(&world, [0, 9, 0])
    );
}

#[test]
fn a_bad_edit_is_named_and_leaves_the_world_as_it_was() {
    let broken = |p: DVec3| if p.x == 15.0 { f32::NAN } else { p.y as f32 };
    let mut world = World::with_settings(broken, small_chunks()).unwrap();
    world.load(around(7)).unwrap();
    let (revision, ball) = (world.revision(), || Brush::sphere([0.0; 3], 2.0));
    let cases = [
        (Brush::sphere([f64::NAN; 3], 1.0), "coordinate of the shape is NaN"),
        (Brush::sphere([0.0; 3], f64::NAN), "radius is NaN"),
        (Brush::sphere([0.0; 3], 1e6), "the brush covers 8.000e18 samples"),
        (Brush::new(Shape::plane([0.0; 3], DVec3::Y)), "the brush covers"),
        (ball().strength(2.0), "strength is 2.0"),
        (ball().falloff(-1.0), "falloff is -1.0"),
        (ball().gradual(f64::INFINITY), "step is inf"),
        (ball().flatten([0.0; 3], [0.0; 3]), "normal"),
        (Brush::sphere([6.0, 0.0, 0.0], 2.0), "[15, "),
    ];
    for (brush, expected) in cases {
        let error = world.apply(brush).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
    assert!(
        world
            .set_sample([0; 3], f32::INFINITY, 0)
            .unwrap_err()
            .to_string()
            .contains("[0, 0, 0] is inf")
    );
    assert!(
        world
            .set_sample([i32::MAX; 3], 1.0, 0)
            .unwrap_err()
            .to_string()
            .contains("outside the world")
    );
    assert!(
        world.copy(around(9999)).is_err()
            && world.chunk_hash(ChunkKey::new([i32::MIN; 3])).is_err()
    );
    assert!(
        world.revision() == revision
            && world.edited_chunks().count() == 0
            && is_solid(&world, [6, -1, 0])
    );

    let refused =
        |settings| World::with_settings(Terrain::flat(0.0), settings).unwrap_err().to_string();
    assert!(refused(WorldSettings::new().chunk_size([32, 2, 32])).contains("chunk size is 2.0"));
    assert!(refused(WorldSettings::new().cell_size(f64::NAN)).contains("cell size is NaN"));
}

#[test]
fn gentle_slopes_do_not_terrace_at_any_scale_of_field() {
    for scale in [0.01, 1.0, 3000.0] {
        let mut world = World::with_settings(
            move |p: DVec3| (scale * (p.y - 0.3 - p.x / 500.0)) as f32,
            WorldSettings::new().chunk_size([64, 16, 64]),
        )
        .unwrap();
        world.load([[0, -1, 0], [200, 1, 1]]).unwrap();
        assert!(
            (0..200)
                .map(f64::from)
                .all(|x| (height(&world, x, 0.0) - 0.3 - x / 500.0).abs() < 5e-4)
        );
    }
}

#[test]
fn a_world_wraps_an_imported_volume() {
    let scan =
        Grid::from_fn(
            [20, 21, 22],
            |[x, y, z]| if (x / 5 + y / 6 + z / 7) % 2 == 0 { 200_u8 } else { 0 },
        )
        .unwrap();
    let mut expected = Mesh::new();
    Mesher::new()
        .mesh(&scan, &MeshSettings::new().iso(90.0).solid(Solid::Above), &mut expected)
        .unwrap();
    let world = World::with_settings(
        GridField::new(scan).iso(90.0).solid(Solid::Above),
        small_chunks().bounds([[0; 3], [19, 20, 21]]),
    )
    .unwrap();
    let mesh = world.mesh_box(world.bounds(), &MeshSettings::new()).unwrap();
    assert!(
        mesh.indices().len() == expected.indices().len()
            && (mesh.check().area / expected.check().area - 1.0).abs() < 1e-9
    );
}

#[test]
fn a_chunk_holds_three_bytes_a_sample_with_a_surface_and_none_without() {
    let held = |area: [[i32; 3]; 2]| {
        let mut world = World::new(|p: DVec3| p.y as f32 - 16.5);
        world.set_parallel(false);
        world.load([[999; 3]; 2]).unwrap();
        allocation_counter::measure(|| world.load(area).unwrap()).bytes_current as f64
            / (64.0 * 32768.0)
    };
    assert!((3.0..3.01).contains(&held([[0; 3], [255, 31, 255]])));
    assert!(
        held([[0, 32, 0], [255, 63, 255]]) < 0.01 && held([[0, -32, 0], [255, -1, 255]]) < 0.01
    );
}

fn digest(world: &World, keys: impl Iterator<Item = ChunkKey>) -> u64 {
    hashes(world, keys).values().fold(0, |digest, hash| digest.rotate_left(7) ^ hash)
}

#[test]
fn replayed_edits_give_the_same_hashes_whatever_is_loaded_and_in_every_release() {
    let (mut server, mut client) =
        (loaded(World::new(Terrain::hills(7))), World::new(Terrain::hills(7)));
    client.set_parallel(false);
    for edit in every_edit() {
        assert_eq!(server.apply(edit.clone()).unwrap(), client.apply(edit).unwrap());
    }
    assert_eq!(hashes(&server, server.edited_chunks()), hashes(&client, client.edited_chunks()));
    assert_eq!(digest(&server, server.edited_chunks()), 0x6b97_aad4_e1d3_74a5);
}

/// Saves hold only edited chunks, so a change to any of these would tear every saved world.
#[test]
fn the_presets_generate_what_they_always_have() {
    let digests =
        [Terrain::hills, Terrain::caves, Terrain::mountains, Terrain::islands].map(|preset| {
            let keys = SampleBox::new([-1, -3, 0], [1, 3, 0])
                .points()
                .chain([IVec3::new(312_500, 0, -312_500)]);
            digest(&World::new(preset(42)), keys.map(ChunkKey::new))
        });
    assert_eq!(
        digests,
        [
            0x2117_6a77_50a4_0e34,
            0x0d5b_8684_aacb_0a8a,
            0x3f0d_0613_5bab_53ae,
            0x898e_dc67_5aad_ca71
        ]
    );
}

#[test]
fn a_stroke_reports_what_undoing_it_puts_back() {
    let mut world = World::new(Terrain::hills(42));
    world.begin_stroke();
    for x in [0.0, 3.0, 40.0] {
        world.apply(Brush::sphere([x, -45.0, 0.0], 4.0).dig()).unwrap();
    }
    let (stroke, undone) = (world.end_stroke(), world.undo().unwrap().unwrap());
    assert!(stroke.removed().eq(undone.added()) && stroke.removed().count() > 0);
    assert_eq!((stroke.chunks(), stroke.samples()), (undone.chunks(), undone.samples()));
    assert_eq!(world.end_stroke(), Default::default());
    assert_eq!(
        (world.material_id("ore"), world.material(5).unwrap().name(), world.material(6)),
        (Some(5), "ore", None)
    );
}
