//! The program, run as a user runs it.

mod desk;

use desk::Desk;
use mc_mesh::Mesh;

fn extent(mesh: &Mesh) -> [[f32; 3]; 2] {
    [f32::min, f32::max].map(|pick| {
        [0, 1, 2].map(|axis| mesh.positions().iter().map(|at| at[axis]).reduce(pick).unwrap())
    })
}

/// The first number on the line of the demo's output that starts with `step`, after its time.
fn figure(output: &str, step: &str) -> f64 {
    let line = output.lines().find(|line| line.split(' ').next() == Some(step)).unwrap();
    line.split_once(" ms ")
        .unwrap()
        .1
        .split_whitespace()
        .next()
        .unwrap()
        .replace(',', "")
        .parse()
        .unwrap()
}

fn check_demo(desk: &Desk, output: &str) {
    assert!(
        figure(output, "reroute") > figure(output, "route") + 2.0 && !output.contains("cut off"),
        "{output}"
    );
    assert!((1.0..figure(output, "mesh") / 4.0).contains(&figure(output, "remesh")), "{output}");
    assert_eq!(figure(output, "crowd"), 40.0, "{output}");
    desk.run("export out/world.db -o again.glb");
    assert!(desk.read("again.glb") == desk.read("out/terrain.glb"));
    assert_eq!(std::fs::read_dir(desk.path("out")).unwrap().count(), 4);
    let lengths = |method: &str| {
        let lines = output.lines().filter(|line| line.starts_with(method));
        lines.map(|line| figure(line, method)).collect::<Vec<_>>()
    };
    let (walk, drive) = (lengths("walk"), lengths("drive"));
    assert!(walk[1] > walk[0] + 2.0 && drive[1] > drive[0] + 2.0 && walk != drive, "{output}");
    let navmesh = mc_texnav::NavMesh::open(desk.path("out/navmesh.json")).unwrap();
    for group in ["road", "water", "mud", "ground"] {
        assert!(navmesh.regions().any(|region| region.group().name() == group));
    }

    let mut reader =
        png::Decoder::new(std::io::Cursor::new(desk.read("out/map.png"))).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut pixels).unwrap();
    let count =
        |wanted: &dyn Fn(&[u8]) -> bool| pixels.chunks(4).filter(|pixel| wanted(pixel)).count();
    assert!(
        count(&|pixel| pixel[..3] == [232, 62, 40]) > 3000
            && count(&|pixel| pixel[..3] == [255, 208, 50]) > 3000
    );
    assert!(
        count(&|pixel| pixel[1] > pixel[0] && pixel[1] > pixel[2]) > pixels.len() / 8,
        "there is little grass"
    );
}

#[test]
fn the_demo_reroutes_round_its_dig_and_its_save_exports_to_the_same_bytes() {
    let desk = Desk::new();
    check_demo(&desk, &desk.run("demo"));
    let closed = desk.run("export out/world.db -o closed.ply --closed --check");
    assert!(
        closed.contains("closed: yes\nmanifold: yes\noriented: yes\ndegenerate triangles: 0"),
        "{closed}"
    );
    let focused = desk.run("export out/world.db -o focused.obj --closed --check --focus 20,0,-3.5");
    assert!(
        focused.contains("closed: yes\nmanifold: yes\noriented: yes\ndegenerate triangles: 0"),
        "{focused}"
    );
    desk.run("export out/world.db -o whole.obj --closed");
    let [focused, whole] = ["focused.obj", "whole.obj"].map(|name| desk.obj(name));
    assert!(2 * focused.indices().len() < whole.indices().len());
    assert!((focused.check().volume / whole.check().volume - 1.0).abs() < 0.1);
}

#[test]
fn the_demo_runs_on_the_smallest_heightmap() {
    let desk = Desk::new();
    desk.write("tiny.r16", &[1, 0, 2, 0, 1, 0, 1, 0]);
    assert!(desk.run("demo --heightmap tiny.r16 --out a/b").contains("a/b/map.png"));
}

#[test]
fn a_volume_is_meshed_on_its_own_axes_at_its_own_spacing() {
    let desk = Desk::new();
    let said = desk
        .run("mesh box.raw -o box.OBJ --dims 5x6x7 --type u8 --iso 100 --solid above --threads 1");
    assert_eq!(said, "box.OBJ: 94 vertices, 184 triangles\n");
    assert_eq!(extent(&desk.obj("box.OBJ")), [[0.5; 3], [3.5, 4.5, 5.5]]);

    desk.write("box.nhdr", b"NRRD0004\ntype: uchar\ndimension: 3\nsizes: 5 6 7\nspacings: 2 1 0.5\nencoding: raw\ndata file: box.raw\n");
    desk.run("mesh box.nhdr -o hollow.obj --iso 100 --closed --flat");
    let hollow = desk.obj("hollow.obj");
    assert!(hollow.check().is_watertight() && hollow.positions().len() == hollow.indices().len());
    assert_eq!(extent(&hollow), [[0.0; 3], [8.0, 5.0, 3.0]]);
    assert!((hollow.check().volume + desk.obj("box.OBJ").check().volume - 120.0).abs() < 1e-6);
}

#[test]
fn a_heightmap_pixel_puts_the_surface_at_its_column_scaled_value_and_row() {
    let desk = Desk::new();
    let heights = [100_u16, 130, 170, 110, 150, 990];
    desk.write("map.r16", heights.map(u16::to_le_bytes).as_flattened());
    desk.run("mesh map.r16 -o map.obj --dims 3x2 --height-scale 0.25 --closed");
    let mesh = desk.obj("map.obj");
    assert!(mesh.check().is_watertight());
    for (index, height) in heights.into_iter().enumerate() {
        let column = mesh
            .positions()
            .iter()
            .filter(|at| [at[0], at[2]] == [(index % 3) as f32, (index / 3) as f32]);
        assert!(
            (column.map(|at| at[1]).fold(0.0, f32::max) - f32::from(height) * 0.25).abs() < 1e-3
        );
    }
}

#[test]
fn a_failure_names_its_cause_and_leaves_no_file() {
    let desk = Desk::new();
    desk.write(
        "nan.raw",
        [0.0, 1.0, -1.0, f32::NAN, 1.0, 1.0, 1.0, 1.0].map(f32::to_le_bytes).as_flattened(),
    );
    desk.write("steep.r16", &[0, 0, 255, 255, 0, 0, 0, 0]);
    desk.write("cut.npy", b"\x93NUMPY\x01\x00\x76\x00{'descr'");
    desk.write("empty.png", b"");
    let cases = [
        (
            "mesh box.raw -o a.glb --dims 5x6x6 --type u8",
            1,
            "box.raw: it has 210 bytes of data, but 5x6x6 u8 samples need 180; check --dims and --type",
        ),
        ("mesh box.raw -o a.glb", 1, "add --dims XxYxZ and --type"),
        ("mesh box.raw -o a.glb --dims 0x6x7 --type u8", 1, "0x6x7 grid is empty"),
        ("mesh box.raw -o a.glb --dims 30x7x1 --type u8", 1, "has no cells"),
        (
            "mesh box.raw -o a.glb --dims 5x6x7 --type u8 --iso -5",
            1,
            "iso level -5: the samples range from 0 to 200",
        ),
        ("mesh box.raw -o no/a.glb --dims 5x6x7 --type u8", 1, "the folder no does not exist"),
        ("mesh nan.raw -o a.glb --dims 2x2x2 --type f32", 1, "x = 1, y = 1, z = 0 is NaN"),
        ("mesh steep.r16 -o a.glb", 1, "try --height-scale"),
        ("mesh cut.npy -o a.glb", 1, "cut.npy: it ends early"),
        ("mesh missing.png -o a.glb", 1, "missing.png: No such file"),
        ("demo --heightmap empty.png", 1, "empty.png: the file is empty"),
        ("export box.raw -o a.glb", 1, "box.raw: it is not a saved world"),
        ("mesh box.raw -o a.fbx", 2, ".glb .obj .ply .stl"),
        ("mesh box.raw -o a.glb --dims 5by6", 2, "256x256x128"),
        ("mesh box.raw -o a.glb --iso NaN", 2, "finite"),
    ];
    for (line, expected_code, expected) in cases {
        let (code, text) = desk.try_run(line);
        assert!(
            code == expected_code && text.starts_with("error: ") && text.contains(expected),
            "{line}: {code} {text}"
        );
    }
    assert_eq!(std::fs::read_dir(&desk.0).unwrap().count(), 5);
}

#[test]
fn an_endless_world_is_exported_around_its_edits_however_far_out() {
    let desk = Desk::new();
    let mut world = mc_chunks::World::new(mc_chunks::Terrain::flat(0.5));
    world.apply(mc_chunks::Brush::sphere([10_000_016.0, 16.0, 16.0], 3.25).fill(1)).unwrap();
    world.save_as(desk.path("far.db")).unwrap();
    desk.run("export far.db -o far.obj");
    assert!(String::from_utf8(desk.read("far.obj")).unwrap().contains("v 10000019.25 16 16\n"));
}

#[test]
#[ignore = "needs `cargo xtask test --data DIR`"]
fn public_volumes_give_their_reference_results() {
    let desk = Desk::new();
    for (name, dims, iso, vertices, area, volume) in [
        ("nucleon", "41x41x41", 100.5, 4078, 2708.50, 10746.48),
        ("neghip", "66x66x66", 50.5, 15768, 10794.64, 27743.50),
    ] {
        desk.borrow(&format!("volumes/{name}_{dims}_uint8.raw"), "scan.raw");
        desk.run(&format!(
            "mesh scan.raw -o scan.obj --dims {dims} --type u8 --iso {iso} --solid above"
        ));
        let (mesh, report) = (desk.obj("scan.obj"), desk.obj("scan.obj").check());
        assert!(mesh.positions().len() == vertices && report.is_watertight());
        assert!(
            (report.area / area - 1.0).abs() < 0.005
                && (report.volume / volume - 1.0).abs() < 0.005,
            "{report:?}"
        );
    }
}

#[test]
#[ignore = "needs `cargo xtask test --data DIR`"]
fn mount_st_helens_has_its_true_heights_and_runs_the_demo() {
    let desk = Desk::new();
    desk.borrow("heightmaps/mount-st-helens.png", "helens.png");
    desk.run("mesh helens.png -o helens.obj --height-scale 0.0333");
    let [min, max] = extent(&desk.obj("helens.obj"));
    assert!(
        (min[1] - 682.0 * 0.0333).abs() < 0.01
            && (max[1] - 2543.0 * 0.0333).abs() < 0.01
            && [max[0], max[2]] == [326.0, 466.0]
    );
    check_demo(&desk, &desk.run("demo --heightmap helens.png --height-scale 0.0333"));
}

#[cfg(feature = "gpu")]
mod on_an_adapter {
    use super::Desk;

    const BOX: &str = "mesh box.raw --dims 5x6x7 --type u8 --iso 100 --solid above";

    #[test]
    fn the_gpu_back_end_meshes_volumes_and_heightmaps_as_the_cpu_does() {
        let desk = Desk::new();
        desk.write(
            "hill.r16",
            &(0..64_u16).flat_map(|at| (at * 7 % 5).to_le_bytes()).collect::<Vec<_>>(),
        );
        for input in [BOX, "mesh hill.r16 --closed"] {
            let [cpu, gpu] = ["cpu", "gpu"].map(|backend| {
                desk.run(&format!("{input} --backend {backend} -o out.obj"));
                desk.obj("out.obj")
            });
            assert!(gpu.check().is_watertight() && gpu.indices().len() == cpu.indices().len());
            assert!((gpu.check().volume - cpu.check().volume).abs() < 1e-9);
        }
    }

    #[test]
    fn with_no_adapter_the_error_says_what_to_install() {
        let desk = Desk::new();
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_marchland"));
        command.current_dir(&desk.0).args(BOX.split(' ')).args([
            "--backend",
            "gpu",
            "-o",
            "out.obj",
        ]);
        let output = command.env("WGPU_BACKEND", "webgpu").output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&output.stderr).contains("mesa-vulkan-drivers"));
        assert!(!desk.path("out.obj").exists());
    }
}
