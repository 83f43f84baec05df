//! Meshes in a file's own coordinates, far from the origin, and tiny.

mod desk;

use desk::Desk;
use glam::{DMat3, DVec3};
use mc_texnav::Level;

fn scan(desk: &Desk, steps: DMat3, DVec3 { x, y, z }: DVec3) {
    let directions = steps.to_cols_array_2d().map(|[x, y, z]| format!("({x},{y},{z})")).join(" ");
    let fields = format!("space directions: {directions}\nspace origin: ({x},{y},{z})");
    desk.write("a.nhdr", format!("NRRD0004\ntype: uchar\ndimension: 3\nsizes: 5 6 7\n{fields}\nencoding: raw\ndata file: box.raw\n").as_bytes());
}

const MESH: &str = "mesh a.nhdr --iso 100 --solid above -o";

#[test]
fn world_space_puts_each_vertex_where_the_header_says_with_faces_and_normals_outwards() {
    let desk = Desk::new();
    scan(&desk, DMat3::IDENTITY, DVec3::ZERO);
    desk.run(&format!("{MESH} plain.obj"));
    let (plain, origin) = (desk.obj("plain.obj"), DVec3::new(500_000.3, -20.0, 5_400_000.7));
    let turn = DMat3::from_axis_angle(DVec3::new(2.0, 3.0, 6.0) / 7.0, 2.0);
    let shear = DMat3::from_cols(DVec3::X, DVec3::new(0.9, 0.5, 0.0), DVec3::Z * 3.0);
    let mirror = DMat3::from_diagonal([-1.0, 2.0, 1.0].into());
    for (steps, fault) in [
        (turn, None),
        (turn * shear, Some("sheared")),
        (turn * shear * mirror, Some("left-handed")),
    ] {
        scan(&desk, steps, origin);
        let warning = desk.warnings(&format!("{MESH} a.obj"));
        assert!(fault.map_or(warning.is_empty(), |fault| warning.contains(fault)
            && warning.contains("--world-space")));

        assert_eq!(desk.warnings(&format!("{MESH} a.glb --world-space")), "");
        let level = Level::open(desk.path("a.glb")).unwrap();
        let mut volume = 0.0;
        for ((corners, _), triangle) in level.triangles().zip(plain.triangles()) {
            let expected = triangle
                .map(|index| steps * DVec3::from(plain.positions()[index as usize].map(f64::from)));
            let corners = corners.map(|corner| corner - origin);
            assert!(
                expected.iter().all(|at| corners.iter().any(|corner| corner.distance(*at) < 1e-5))
            );
            volume += DMat3::from_cols(corners[0], corners[1], corners[2]).determinant() / 6.0;
        }
        assert!((volume - plain.check().volume * steps.determinant().abs()).abs() < 1e-3);

        scan(&desk, steps, DVec3::ZERO);
        desk.run(&format!("{MESH} a.obj --world-space --flat"));
        let read =
            tobj::load_obj(desk.path("a.obj"), &Default::default()).unwrap().0.remove(0).mesh;
        let vector =
            |numbers: &[f32], index: u32| glam::Vec3::from_slice(&numbers[3 * index as usize..]);
        for (face, normals) in read.indices.chunks(3).zip(read.normal_indices.chunks(3)) {
            let [a, b, c] = [0, 1, 2].map(|corner| vector(&read.positions, face[corner]));
            assert!(
                (b - a).cross(c - a).normalize().distance(vector(&read.normals, normals[0])) < 1e-3
            );
        }
    }
    scan(&desk, DMat3::IDENTITY, origin);
    assert!(desk.warnings(&format!("{MESH} a.stl --world-space")).contains("0.50 apart"));
}

#[test]
fn a_spaced_heightmap_has_its_pixels_that_far_apart_and_its_heights_as_they_are() {
    let desk = Desk::new();
    let fields = "sizes: 3 2\nspace dimension: 2\nspace directions: (30,0) (0,-20)\nspace origin: (500000,5400000)";
    desk.write("a.nrrd", format!("NRRD0004\ntype: float\ndimension: 2\n{fields}\nencoding: text\n\n705 710 750 715 722 791").as_bytes());
    for (options, expected) in [
        ("", [[0.0, 705.0, 0.0], [60.0, 791.0, 20.0]]),
        (
            " --world-space --height-scale 2",
            [[500_000.0, 1410.0, 5_399_980.0], [500_060.0, 1582.0, 5_400_000.0]],
        ),
    ] {
        desk.run(&format!("mesh a.nrrd -o a.obj{options}"));
        let bounds = desk.bounds("a.obj");
        assert!(
            bounds
                .into_iter()
                .zip(expected)
                .all(|(found, expected)| found.distance(expected.into()) < 1e-3),
            "{bounds:?}"
        );
    }
}

#[test]
fn a_navmesh_far_from_the_origin_keeps_its_precision_as_glb() {
    let desk = Desk::new();
    for [x, y, z] in [[0.0; 3], [500_000.3, 312.5, -5_400_000.1], [-9e8, 7e7, 0.0]] {
        let corners = [[x, z], [x, z + 1.5], [x + 10.0, z + 1.5], [x + 10.0, z]];
        desk.write(
            "a.obj",
            (corners.map(|[x, z]| format!("v {x} {y} {z}\n")).concat() + "f 1 2 3 4").as_bytes(),
        );
        desk.run("navmesh a.obj -o a.glb");
        let [low, high] = Level::open(desk.path("a.glb")).unwrap().extent().unwrap();
        assert!(
            low.distance([x + 0.6, y, z + 0.6].into()) < 0.003
                && high.distance([x + 9.4, y, z + 0.9].into()) < 0.003
        );
    }
}

#[test]
fn tiny_quantities_are_printed_with_their_digits() {
    let desk = Desk::new();
    for (step, expected) in
        [(1.0, "volume: 54.67\n"), (0.1, "volume: 0.0547\n"), (1e-3, "volume: 5.47e-8\n")]
    {
        scan(&desk, DMat3::IDENTITY * step, DVec3::ZERO);
        assert!(desk.run(&format!("{MESH} a.obj --check")).ends_with(expected));
    }
    desk.write("a.obj", b"v 0 0 0\nv 0 0 0.25\nv 0.25 0 0\nf 1 2 3");
    assert!(desk.run("navmesh a.obj -o a.json --radius 0").contains("covering 0.0312 m²"));
    assert!(
        desk.messages("navmesh a.obj -o a.json --scale 0.0001")
            .contains("2.50e-5 x 0.000 x 2.50e-5 m")
    );
}
