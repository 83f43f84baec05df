//! Chunk meshes from the GPU. These fail if there is no adapter; `cargo xtask test` sees to one.

mod common;

mod on_an_adapter {
    use std::time::Duration;

    use mc_chunks::mc_mesh::{GpuError, GpuMesher, Mesh};
    use mc_chunks::{Brush, ChunkMeshes, DetailMeshes, DetailSettings, Terrain, World};

    use crate::common::{Screen, eventually, small_chunks};

    fn world() -> World {
        let mut world =
            World::with_settings(Terrain::caves(4), small_chunks().cell_size(0.7)).unwrap();
        world.load_around([0.0; 3], 20.0).unwrap();
        world
    }

    /// Each chunk's triangles, whatever their order.
    fn shapes(screen: &Screen) -> Vec<impl Eq + use<>> {
        let shape = |mesh: &Mesh| {
            let corner = |index: u32| {
                (
                    mesh.positions()[index as usize].map(f32::to_bits),
                    mesh.materials()[index as usize],
                )
            };
            let mut triangles: Vec<_> =
                mesh.triangles().iter().map(|triangle| triangle.map(corner)).collect();
            triangles.sort_unstable();
            triangles
        };
        screen.0.iter().map(|(&key, mesh)| (key, shape(mesh))).collect()
    }

    #[test]
    fn chunks_from_the_gpu_have_the_cpus_triangles_through_loads_and_edits() {
        let (mut world, mut meshes, mut screen) = (world(), ChunkMeshes::new(), Screen::default());
        meshes.set_gpu(Some(GpuMesher::new().unwrap()));
        eventually(|| {
            screen.show(meshes.poll(&world, Duration::from_millis(2)));
            meshes.is_current(&world)
        });
        assert!(screen.0.len() > 64 && screen != Screen::rebuilt(&world), "the CPU made them");
        world.apply(Brush::sphere([0.0; 3], 9.0).dig()).unwrap();
        assert!(!screen.show(meshes.update(&world)).is_empty());
        assert!(
            shapes(&screen) == shapes(&Screen::rebuilt(&world)) && meshes.gpu_error().is_none()
        );
    }

    #[test]
    fn levels_of_detail_from_the_gpu_are_closed_and_enclose_what_the_cpus_do() {
        let mut world = World::with_settings(
            Terrain::caves(4),
            small_chunks().bounds([[-50, -30, -50], [50, 30, 50]]),
        )
        .unwrap();
        world.add_viewer([40.0, 0.0, 40.0], 8.0).unwrap();
        let [cpu, gpu] = [None, Some(GpuMesher::new().unwrap())].map(|gpu| {
            let mut meshes = DetailMeshes::new(DetailSettings::new().closed(true)).unwrap();
            meshes.set_gpu(gpu);
            assert!(meshes.update(&world).count() > 20 && meshes.gpu_error().is_none());
            meshes.to_mesh([0; 3]).unwrap()
        });
        assert!(gpu != cpu && gpu.check().is_watertight(), "{:?}", gpu.check());
        assert!((gpu.check().volume / cpu.check().volume - 1.0).abs() < 1e-6);
    }

    #[test]
    fn the_cpu_takes_over_from_a_lost_device() {
        let (world, mut meshes, mut screen, gpu) =
            (world(), ChunkMeshes::new(), Screen::default(), GpuMesher::new().unwrap());
        meshes.set_gpu(Some(gpu.clone()));
        gpu.device().destroy();
        screen.show(meshes.update(&world));
        assert!(screen == Screen::rebuilt(&world));
        assert_eq!(meshes.gpu_error(), Some(&GpuError::DeviceLost));
    }
}
