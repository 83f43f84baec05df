//! The same meshes as the CPU makes, in batches and under any limits.

mod failures;
mod resident;

use resident::drawn;
use std::sync::LazyLock;

use mc_mesh::glam::Vec3;
use mc_mesh::mc_field::{AnyGrid, Field, Region, Terrain};
use mc_mesh::{
    AutoMesher, Backend, Error, GpuError, GpuMesher, GpuSettings, Grid, Mesh, MeshParts,
    MeshSettings, Mesher, Normals, Placement, ResidentBatch, Solid, wgpu,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::common::{self, assert_sound, grid};

static GPU: LazyLock<GpuMesher> = LazyLock::new(|| GpuMesher::new().unwrap());
/// Its pieces are a few cells across, and its pages hold a few pieces.
static CRAMPED: LazyLock<GpuMesher> = LazyLock::new(|| {
    let limits = wgpu::Limits { max_storage_buffer_binding_size: 30_000, ..Default::default() };
    let (device, queue) = device(limits);
    GpuMesher::with_device(&device, &queue, &GpuSettings::new().workgroup_size(24)).unwrap()
});

fn device(required_limits: wgpu::Limits) -> (wgpu::Device, wgpu::Queue) {
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
    pollster::block_on(
        adapter.request_device(&wgpu::DeviceDescriptor { required_limits, ..Default::default() }),
    )
    .unwrap()
}

fn mesh<'a>(gpu: &GpuMesher, grid: impl Into<AnyGrid<'a>>, settings: &MeshSettings) -> Mesh {
    let mut mesh = Mesh::new();
    gpu.clone().mesh(grid, settings, &mut mesh).unwrap();
    mesh
}

fn waves(dims: [usize; 3], phase: f32) -> Grid {
    let waves = grid(dims, |p| {
        (p.x * 0.31 + phase).sin() + (p.y * 0.23).cos() + (p.z * 0.27 - phase).sin()
    });
    waves
        .with_materials(
            (0..dims.iter().product()).map(|index: usize| (index % 251) as u8).collect(),
        )
        .unwrap()
}

/// The same triangles, with bit-equal positions and materials, and normals that nearly are.
#[track_caller]
fn assert_same_triangles(ours: &Mesh, reference: &Mesh) {
    let sorted = |mesh: &Mesh| {
        let corner = |index: u32| {
            (
                mesh.positions()[index as usize].map(f32::to_bits),
                mesh.materials().get(index as usize).copied(),
            )
        };
        let mut all: Vec<_> =
            mesh.triangles().iter().map(|triangle| (triangle.map(corner), *triangle)).collect();
        all.sort_unstable();
        all
    };
    assert_eq!(
        (ours.indices().len(), ours.normals().is_empty()),
        (reference.indices().len(), reference.normals().is_empty())
    );
    for (a, b) in sorted(ours).into_iter().zip(sorted(reference)) {
        assert_eq!(a.0, b.0);
        for (a, b) in a.1.into_iter().zip(b.1).filter(|_| !ours.normals().is_empty()) {
            let (a, b) = (ours.normals()[a as usize], reference.normals()[b as usize]);
            assert!(Vec3::from(a).abs_diff_eq(b.into(), 1e-3), "{a:?} and {b:?}");
        }
    }
}

#[track_caller]
fn assert_as_on_the_cpu<'a>(
    gpu: &GpuMesher,
    grid: impl Into<AnyGrid<'a>>,
    settings: &MeshSettings,
) -> Mesh {
    let grid = grid.into();
    let (ours, reference) = (mesh(gpu, grid, settings), common::mesh(grid, settings));
    assert_eq!(ours.positions().len(), reference.positions().len());
    assert_same_triangles(&ours, &reference);
    ours
}

#[test]
fn a_mesher_makes_its_own_device_with_no_optional_feature() {
    assert!((GPU.device().features() - wgpu::Features::CORE_FEATURES_AND_LIMITS).is_empty());
    assert!(GPU.device().limits().check_limits(&wgpu::Limits::defaults()));
}

fn grids(sample: impl Strategy<Value = f32> + Clone) -> impl Strategy<Value = Grid> {
    (prop_oneof![4..9_usize, 31..37_usize, 64..70_usize], 4..9_usize, 4..9_usize).prop_flat_map(
        move |(x, y, z)| {
            let count = x * y * z;
            (
                prop::collection::vec(sample.clone(), count),
                prop::option::of(prop::collection::vec(any::<u8>(), count)),
            )
                .prop_map(move |(samples, materials)| {
                    let grid = Grid::new([x, y, z], samples).unwrap();
                    materials
                        .map_or(grid.clone(), |materials| grid.with_materials(materials).unwrap())
                })
        },
    )
}

fn settings() -> impl Strategy<Value = MeshSettings> {
    let normals = prop::sample::select(&[Normals::Gradient, Normals::Flat, Normals::None]);
    (
        normals,
        any::<[bool; 2]>(),
        any::<[[bool; 3]; 2]>(),
        0..2_usize,
        [0.5..2.0_f32, 0.5..2.0, 0.5..2.0],
    )
        .prop_map(|(normals, [above, midpoint], [low, high], padding, size)| {
            MeshSettings::new()
                .normals(normals)
                .solid(if above { Solid::Above } else { Solid::Below })
                .placement(if midpoint && above {
                    Placement::Midpoint
                } else {
                    Placement::Interpolated
                })
                .closed_sides(low, high)
                .padding(padding)
                .cell_sizes(size)
        })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(6), max_shrink_iters: 0, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_grid_and_settings_give_the_cpus_mesh_whole_or_in_pieces(grid in grids(-1.0..1.0_f32), settings in settings(), iso in -0.5..0.5_f32) {
        for gpu in [&*GPU, &*CRAMPED] {
            assert_as_on_the_cpu(gpu, &grid, &settings.clone().iso(iso));
        }
    }

    #[test]
    fn integer_samples_give_the_cpus_mesh(grid in grids(0.0..1.0_f32), settings in settings()) {
        let view = grid.view();
        assert_as_on_the_cpu(&CRAMPED, &view.map(|value| (value * 255.0) as u8), &settings.clone().iso(100.0));
        assert_as_on_the_cpu(&GPU, &view.map(|value| (value * 65_535.0) as u16), &settings.clone().iso(40_000.5));
        assert_as_on_the_cpu(&GPU, &view.map(|value| (value * 65_535.0 - 32_768.0) as i16), &settings.iso(-77.0));
    }

    #[test]
    fn samples_on_the_iso_level_leave_the_mesh_watertight(grid in grids(prop::sample::select(&[-1.0, -0.0, 0.0, 1.0]))) {
        assert_sound(&assert_as_on_the_cpu(&CRAMPED, &grid, &MeshSettings::new().closed(true)));
    }

    #[test]
    fn huge_and_subnormal_samples_leave_the_mesh_watertight_with_unit_normals(
        grid in grids(prop::sample::select(&[f32::MAX, f32::MIN, 1e-45, -1e-45, 1e-38, -3e-38, 0.0, 1.0, -1e20])),
    ) {
        let settings = MeshSettings::new().closed(true);
        let ours = mesh(&GPU, &grid, &settings);
        assert_sound(&ours);
        prop_assert_eq!(ours.indices().len(), common::mesh(&grid, &settings).indices().len());
    }

    #[test]
    fn resident_buffers_hold_the_cpus_triangles(grid in grids(-1.0..1.0_f32), settings in settings(), cramped: bool) {
        let gpu = if cramped { &*CRAMPED } else { &*GPU };
        let (mut batch, other) = (gpu.resident_batch(), waves([9, 5, 7], 2.0));
        batch.submit([(&other, &MeshSettings::new()), (&grid, &settings)]).unwrap();
        prop_assert_eq!(batch.draws().count(), 0);
        batch.wait().unwrap();
        let reference = common::mesh(&grid, &settings);
        let mut parts = drawn(gpu.device(), &batch, 1);
        parts.normals.truncate(if reference.normals().is_empty() { 0 } else { usize::MAX });
        parts.materials.truncate(if reference.materials().is_empty() { 0 } else { usize::MAX });
        assert_same_triangles(&Mesh::from_parts(parts).unwrap(), &reference);
        prop_assert_eq!(batch.stats().waits, 1);
    }
}

#[test]
fn a_batch_of_64_chunks_takes_two_waits_and_once_warm_no_new_buffer() {
    let (chunks, settings): (Vec<_>, _) = (
        (0..64).map(|index| waves([35; 3], index as f32)).collect(),
        MeshSettings::new().padding(1),
    );
    let mut batch = GPU.batch();
    batch.submit(chunks.iter().map(|chunk| (chunk, &settings))).unwrap();
    let first = batch.wait().unwrap().to_vec();
    assert!(batch.stats().buffers_created > 0);
    chunks
        .iter()
        .zip(&first)
        .for_each(|(chunk, ours)| assert_same_triangles(ours, &common::mesh(chunk, &settings)));

    batch.submit(chunks.iter().map(|chunk| (chunk, &settings))).unwrap();
    assert!(batch.meshes().is_empty());
    while !batch.poll().unwrap() {}
    assert!(batch.meshes() == first, "the order differs between runs");
    let stats = batch.stats();
    assert_eq!((stats.waits, stats.buffers_created), (2, 0));
    let unindexed: usize = first.iter().map(|mesh| mesh.indices().len() * 25).sum();
    assert!(3 * stats.bytes_read <= unindexed as u64, "{} of {unindexed}", stats.bytes_read);
    assert!(stats.bytes_held < 3 * (stats.bytes_uploaded + stats.bytes_read), "{stats:?}");
}

#[test]
fn a_batch_can_be_abandoned_emptied_or_given_no_surface() {
    let (surface, air, settings) =
        (waves([12; 3], 0.0), grid([5; 3], |_| 1.0), MeshSettings::new());
    let (mut batch, mut resident) = (GPU.batch(), GPU.resident_batch());
    batch.submit([(&surface, &settings); 3]).unwrap();
    batch.submit([(&air, &settings), (&surface, &settings)]).unwrap();
    assert!(batch.wait().unwrap() == [Mesh::new(), mesh(&GPU, &surface, &settings)]);
    batch.submit([(&air, &settings); 2]).unwrap();
    assert!(batch.wait().unwrap() == [Mesh::new(), Mesh::new()]);
    batch.submit([(&air, &settings); 0]).unwrap();
    assert!(batch.poll().unwrap() && batch.meshes().is_empty());
    resident.submit([(&air, &settings)]).unwrap();
    resident.wait().unwrap();
    assert_eq!(resident.draws().count(), 0);
}

#[test]
fn every_workgroup_size_and_a_low_dispatch_limit_give_the_same_mesh() {
    let (grid, settings) = (waves([70, 21, 18], 1.0), MeshSettings::new().closed(true));
    for (size, workgroups) in [(1, 65_535), (7, 40), (256, 3)] {
        let (device, queue) = device(wgpu::Limits {
            max_compute_workgroups_per_dimension: workgroups,
            ..Default::default()
        });
        let gpu = GpuMesher::with_device(&device, &queue, &GpuSettings::new().workgroup_size(size))
            .unwrap();
        assert_sound(&assert_as_on_the_cpu(&gpu, &grid, &settings));
    }
    let refused = GpuMesher::with_device(
        GPU.device(),
        &GPU.device().queue(),
        &GpuSettings::new().workgroup_size(257),
    )
    .unwrap_err();
    assert!(
        matches!(refused, Error::Gpu(GpuError::Limit { needed: 257, allowed: 256, .. })),
        "{refused}"
    );
    assert!(matches!(
        GpuMesher::with_device(
            GPU.device(),
            &GPU.device().queue(),
            &GpuSettings::new().workgroup_size(0)
        ),
        Err(Error::Setting { .. })
    ));
}

#[test]
fn the_densest_surface_fits_a_full_piece() {
    let board =
        Grid::from_fn([65; 3], |[x, y, z]| if (x + y + z) % 2 == 0 { -1.0 } else { 1.5 }).unwrap();
    let settings = MeshSettings::new().closed(true).normals(Normals::None);
    let (ours, reference) =
        (mesh(&GPU, &board, &settings).check(), common::mesh(&board, &settings).check());
    assert!(
        ours.is_watertight() && (ours.volume / reference.volume - 1.0).abs() < 1e-9,
        "{ours:?}"
    );
}

#[test]
fn a_512_cube_is_meshed_a_part_at_a_time() {
    let squares: Vec<f32> = (0..512).map(|c| (c as f32 - 255.3).powi(2)).collect();
    let ball = Grid::from_fn([512; 3], |[x, y, z]| squares[x] + squares[y] + squares[z] - 62_000.0)
        .unwrap();
    let (mut gpu, mut ours) = (GPU.clone(), Mesh::new());
    gpu.mesh(&ball, &MeshSettings::new(), &mut ours).unwrap();
    let reference = common::mesh(&ball, &MeshSettings::new());
    assert_eq!(ours.positions().len(), reference.positions().len());
    assert_same_triangles(&ours, &reference);
    assert!(gpu.stats().bytes_held < 256 << 20, "{:?}", gpu.stats());
}

#[test]
fn a_field_gives_the_cpus_mesh() {
    let (field, region) = (Terrain::hills(3), Region::new([-70, -40, 5], [130, 80, 66]).unwrap());
    let (settings, mut ours, mut reference) =
        (MeshSettings::new().closed(true), Mesh::new(), Mesh::new());
    GPU.clone().mesh_field(&field, region, &settings, &mut ours).unwrap();
    Mesher::new().mesh_field(&field as &dyn Field, region, &settings, &mut reference).unwrap();
    assert_eq!(ours.positions().len(), reference.positions().len());
    assert_same_triangles(&ours, &reference);

    let holed = |p: mc_mesh::glam::DVec3| {
        if p.to_array() == [40.0, 0.0, 9.0] { f32::NAN } else { p.y as f32 }
    };
    let error = GPU.clone().mesh_field(&holed, region, &settings, &mut ours).unwrap_err();
    assert!(matches!(error, Error::NotFinite { at: [40, 0, 9], .. }) && ours.is_empty(), "{error}");
}
