//! Bad input, and devices that are lost.

use super::*;

#[test]
fn bad_input_gets_the_cpus_error() {
    let mut broken = waves([6, 5, 4], 0.0);
    *broken.get_mut([5, 0, 3]).unwrap() = f32::INFINITY;
    let (sound, any) = (waves([6, 5, 4], 0.0), MeshSettings::new());
    for (grid, settings) in [
        (&broken, any.clone()),
        (&sound, any.clone().padding(2)),
        (&sound, any.clone().iso(f32::NAN)),
        (&sound, any.iso(9.0).require_surface(true)),
    ] {
        let mut out = mesh(&GPU, &sound, &MeshSettings::new().iso(1.5));
        let ours = GPU.clone().mesh(grid, &settings, &mut out).unwrap_err().to_string();
        assert!(out.is_empty());
        assert_eq!(ours, Mesher::new().mesh(grid, &settings, &mut out).unwrap_err().to_string());
    }
}

#[test]
fn a_lost_device_is_an_error_at_any_moment() {
    let (grid, settings) = (waves([20; 3], 0.0), MeshSettings::new());
    let mut gpu = GpuMesher::new().unwrap();
    let (mut cold, mut running, mut out) = (gpu.clone(), gpu.batch(), Mesh::new());
    gpu.mesh(&grid, &settings, &mut out).unwrap();
    running.submit([(&grid, &settings)]).unwrap();
    gpu.device().destroy();
    let errors = [
        running.wait().map(drop),
        gpu.mesh(&grid, &settings, &mut out),
        cold.mesh(&grid, &settings, &mut out),
        GpuMesher::with_device(gpu.device(), &gpu.device().queue(), &GpuSettings::new()).map(drop),
    ];
    for error in errors {
        assert!(matches!(error, Err(Error::Gpu(GpuError::DeviceLost))), "{error:?}");
    }
    assert!(out.is_empty() && running.meshes().is_empty());
}

#[test]
fn the_automatic_mesher_keeps_small_grids_and_software_on_the_cpu_and_survives_a_lost_device() {
    let (small, large, settings, mut out) =
        (waves([9; 3], 0.0), waves([20; 3], 0.0), MeshSettings::new(), Mesh::new());
    let gpu = GpuMesher::new().unwrap();
    let is_software = gpu.device().adapter_info().device_type == wgpu::DeviceType::Cpu;
    let mut auto = AutoMesher::with_gpu(gpu.clone()).gpu_from(1000);
    assert_eq!(auto.mesh(&large, &settings, &mut out).unwrap() == Backend::Cpu, is_software);
    auto = auto.allow_software(true);
    assert_eq!(
        [&small, &large].map(|grid| auto.mesh(grid, &settings, &mut out).unwrap()),
        [Backend::Cpu, Backend::Gpu]
    );
    assert!(
        auto.mesh(&large, &settings.clone().iso(f32::NAN), &mut out).is_err()
            && auto.gpu_error().is_none()
    );
    gpu.device().destroy();
    assert_eq!(auto.mesh(&large, &settings, &mut out).unwrap(), Backend::Cpu);
    assert!(
        out == common::mesh(&large, &settings) && auto.gpu_error() == Some(&GpuError::DeviceLost)
    );
}
