//! Positions, normals and materials against analytic answers, and the errors.

mod common;

use std::f64::consts::PI;

use common::{assert_sound, grid, mesh, soup};
use mc_mesh::glam::{DVec3, Vec3};
use mc_mesh::mc_field::{Block, Region, Shape, Terrain};
use mc_mesh::{Grid, Mesh, MeshParts, MeshSettings, Mesher, Normals, Placement, Solid};

const CENTER: Vec3 = Vec3::new(15.2, 17.4, 21.1);

fn ball() -> Grid {
    grid([31, 36, 44], |p| p.distance(CENTER) - 13.0)
}

fn vertices(mesh: &Mesh) -> impl Iterator<Item = (Vec3, Vec3)> {
    assert!(!mesh.is_empty() && mesh.positions().len() == mesh.normals().len());
    mesh.positions()
        .iter()
        .zip(mesh.normals())
        .map(|(&position, &normal)| (position.into(), normal.into()))
}

#[test]
fn a_ball_in_an_oblong_grid_has_its_area_volume_and_normals() {
    let mesh = mesh(&ball(), &MeshSettings::new());
    assert_sound(&mesh);
    assert!((mesh.check().area / (4.0 * PI * 169.0) - 1.0).abs() < 0.005);
    assert!((mesh.check().volume / (4.0 / 3.0 * PI * 2197.0) - 1.0).abs() < 0.005);
    for (position, normal) in vertices(&mesh) {
        assert!((position.distance(CENTER) - 13.0).abs() < 0.02);
        assert!(normal.abs_diff_eq((position - CENTER).normalize(), 0.005));
    }
}

#[test]
fn a_planes_normals_are_exact_up_to_the_grids_edge_for_any_cell_size() {
    let (facing, size) = (Vec3::new(2.0, -3.0, 6.0) / 7.0, Vec3::new(0.5, 2.0, 1.25));
    let plane = grid([9, 7, 8], |p| (p * size).dot(facing) - 2.1);
    for (position, normal) in vertices(&mesh(&plane, &MeshSettings::new().cell_sizes(size))) {
        assert!((position.dot(facing) - 2.1).abs() < 1e-3);
        assert!(normal.abs_diff_eq(facing, 1e-5), "{normal} at {position}");
    }
}

#[test]
fn normals_of_thin_sheets_point_to_the_air() {
    let sheets = grid([3, 8, 3], |p| [5.0, -1.0, 1.0, -1.0, 1.0, -9.0, 1.0, 1.0][p.y as usize]);
    for (position, normal) in vertices(&mesh(&sheets, &MeshSettings::new())) {
        assert_eq!(normal, if position.y as usize % 2 == 1 { Vec3::Y } else { Vec3::NEG_Y });
    }
}

#[test]
fn every_sample_type_and_either_sign_give_the_same_mesh() {
    let bytes = ball().view().map(|value| (100.0 + 4.0 * value) as u8);
    let settings = MeshSettings::new().iso(100.0);
    let expected = mesh(&bytes.view().map(f32::from), &settings);
    assert_sound(&expected);
    assert_eq!(mesh(&bytes, &settings), expected);
    assert_eq!(
        mesh(&bytes.view().map(|value| u16::from(value) + 60_000), &settings.clone().iso(60_100.0)),
        expected
    );
    assert_eq!(
        mesh(
            &bytes.view().map(|value| -i16::from(value)),
            &settings.iso(-100.0).solid(Solid::Above)
        ),
        expected
    );
}

#[test]
fn the_options_change_only_what_they_name() {
    let with = |settings: MeshSettings| mesh(&ball(), &settings);
    let smooth = with(MeshSettings::new());
    let bare = with(MeshSettings::new().normals(Normals::None));
    assert!(
        bare.normals().is_empty()
            && bare.positions() == smooth.positions()
            && bare.indices() == smooth.indices()
    );

    let chiselled = with(MeshSettings::new().placement(Placement::Midpoint));
    assert_eq!(chiselled.indices(), smooth.indices());
    assert!(
        chiselled
            .positions()
            .iter()
            .all(|&position| Vec3::from(position).fract().element_sum() == 0.5)
    );

    let flat = with(MeshSettings::new().normals(Normals::Flat));
    assert_eq!(flat.positions().len(), smooth.indices().len());
    for (own, shared) in flat.triangles().iter().zip(smooth.triangles()) {
        let [a, b, c] = shared.map(|index| Vec3::from(smooth.positions()[index as usize]));
        assert_eq!(own.map(|index| Vec3::from(flat.positions()[index as usize])), [a, b, c]);
        assert!(own.iter().all(|&index| {
            (b - a)
                .cross(c - a)
                .normalize()
                .abs_diff_eq(flat.normals()[index as usize].into(), 1e-3)
        }));
    }
}

#[test]
fn a_vertex_takes_the_material_of_the_solid_end_of_its_edge() {
    let id = |[x, y, z]: [usize; 3]| (x + 5 * y + 29 * z) as u8;
    let ball =
        ball().with_materials(Grid::from_fn(ball().dims(), id).unwrap().into_parts().0).unwrap();
    for normals in [Normals::Gradient, Normals::Flat, Normals::None] {
        let mesh = mesh(&ball, &MeshSettings::new().normals(normals).iso(4.0).closed(true));
        assert_eq!(mesh.materials().len(), mesh.positions().len());
        for (position, &material) in mesh.positions().iter().zip(mesh.materials()) {
            let ends = [f32::floor, f32::ceil].map(|round| position.map(|c| round(c) as usize));
            assert_eq!(
                Some(material),
                ends.into_iter().find(|&end| ball.get(end) < Some(4.0)).map(id)
            );
        }
    }
}

#[test]
fn caps_lie_flat_on_the_grids_sides() {
    let report = mesh(&grid([4, 5, 7], |_| -1.0), &MeshSettings::new().closed(true)).check();
    assert_eq!((report.area, report.volume.round()), (108.0, 72.0));
    let ground = grid([4, 5, 7], |p| p.y - 2.25);
    assert!((mesh(&ground, &MeshSettings::new().closed(true)).check().volume - 40.5).abs() < 1e-9);
    assert_eq!(mesh(&ground, &MeshSettings::new()).check().open_edges, 18);
    assert_eq!(
        mesh(&ground, &MeshSettings::new().closed_sides([false, true, false], [false; 3]))
            .check()
            .area,
        36.0
    );
}

#[test]
fn the_same_shape_gives_the_same_mesh_ten_million_cells_out() {
    let at = |origin: i32| {
        let shape = Shape::sphere(DVec3::splat(f64::from(origin) + 8.25), 6.5);
        mesh(
            Block::new().sample(&shape, Region::new([origin; 3], [18; 3]).unwrap()).unwrap(),
            &MeshSettings::new(),
        )
    };
    assert!(!at(0).is_empty() && at(10_000_000) == at(0) && at(-10_000_000) == at(0));
}

#[test]
fn a_field_meshed_in_tiles_equals_one_block() {
    let terrain = Terrain::caves(1);
    for (step, normals) in [(1, Normals::Gradient), (2, Normals::Flat)] {
        let region = |origin: [i32; 3], dims| {
            Region::new(origin, dims).unwrap().with_step(step as u32).unwrap()
        };
        let (settings, mut tiled) =
            (MeshSettings::new().closed(true).normals(normals), Mesh::new());
        Mesher::new()
            .mesh_field(&terrain, region([0, -190, 0], [70, 230, 63]), &settings, &mut tiled)
            .unwrap();
        assert!(tiled.check().is_watertight());

        let (mut block, mut expected) = (Block::new(), Mesh::new());
        let whole =
            block.sample(&terrain, region([-step, -190 - step, -step], [72, 232, 65])).unwrap();
        expected
            .append(&mesh(whole, &settings.padding(1).cell_size(step as f32)), [0.0, -190.0, 0.0])
            .unwrap();
        assert!(soup(&tiled) == soup(&expected));
    }
}

#[test]
fn a_warm_mesher_allocates_nothing() {
    let grids = [
        ball().with_materials(vec![1; 31 * 36 * 44]).unwrap(),
        grid([90, 90, 90], |p| p.map(f32::sin).element_sum()),
    ];
    let plain = MeshSettings::new();
    let all = [
        plain.clone().parallel(false),
        plain.clone().closed(true).normals(Normals::Flat).parallel(false),
        plain,
    ];
    let (mut mesher, mut out) = (Mesher::new(), Mesh::new());
    let mut run = || {
        all.iter().for_each(|settings| {
            grids.iter().for_each(|grid| mesher.mesh(grid, settings, &mut out).unwrap())
        })
    };
    rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap().install(|| {
        run();
        assert_eq!(allocation_counter::measure(run).count_total, 0);
    });
}

#[test]
fn bad_input_is_named_and_leaves_the_mesh_empty() {
    let spoiled = |at, value| {
        let mut grid = grid([90, 91, 92], |p| p.y - 3.5);
        *grid.get_mut(at).unwrap() = value;
        grid
    };
    let plain = MeshSettings::new;
    let cases = [
        (spoiled([3, 80, 7], f32::NAN), plain(), "the sample at x = 3, y = 80, z = 7 is NaN"),
        (
            spoiled([89, 90, 91], f32::NEG_INFINITY),
            plain().parallel(false),
            "x = 89, y = 90, z = 91 is -inf",
        ),
        (grid([5, 1, 5], |_| 0.0), plain(), "5x1x5 grid has no cells"),
        (grid([5, 3, 5], |_| 0.0), plain().padding(1), "at least 4 samples"),
        (ball(), plain().padding(usize::MAX), "no cells"),
        (ball(), plain().iso(f32::NAN), "iso level is NaN"),
        (ball(), plain().cell_sizes([1.0, 0.0, 1.0]), "cell size is 0.0"),
        (
            grid([3; 3], |p| p.x + 4.0),
            plain().iso(9.0).require_surface(true),
            "iso level 9: the samples range from 4 to 6",
        ),
    ];
    for (grid, settings, expected) in cases {
        let mut out = mesh(&ball(), &plain());
        let error = Mesher::new().mesh(&grid, &settings, &mut out).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
        assert_eq!(out, Mesh::new());
    }
    let hole = |p: DVec3| if p == DVec3::new(70.0, -2.0, 1.0) { f32::NAN } else { 1.0 };
    let error = Mesher::new().mesh_field(
        &hole,
        Region::new([0, -5, 0], [99, 9, 9]).unwrap(),
        &plain(),
        &mut Mesh::new(),
    );
    assert!(error.unwrap_err().to_string().contains("x = 70, y = -2, z = 1"));
}

#[test]
fn the_check_finds_each_kind_of_fault() {
    let points = vec![
        [0.0; 3],
        [1.0, 0.0, 0.0],
        [0.0, 1.0, 0.0],
        [0.0, 0.0, 1.0],
        [-1.0, 0.0, 0.0],
        [0.0, -1.0, 0.0],
        [0.0, 0.0, -1.0],
    ];
    let check = |indices: &[u32]| {
        Mesh::from_parts(MeshParts::new(points.clone(), indices.to_vec())).unwrap().check()
    };
    let tetrahedron = [0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3];
    assert!(check(&tetrahedron).is_watertight());
    assert!((check(&tetrahedron).volume - 1.0 / 6.0).abs() < 1e-12);
    assert_eq!(check(&tetrahedron[3..]).open_edges, 3);
    assert_eq!(check(&[&[0, 1, 2], &tetrahedron[3..]].concat()).misoriented_edges, 3);
    assert_eq!(check(&[&tetrahedron[..], &[0, 1, 5]].concat()).non_manifold_edges, 1);
    assert_eq!(check(&[0, 1, 4, 2, 2, 3]).degenerate_triangles, 2);
    let pinched = check(&[tetrahedron, [0, 4, 5, 0, 6, 4, 0, 5, 6, 4, 6, 5]].concat());
    assert!(pinched.is_closed() && pinched.non_manifold_vertices == 1 && !pinched.is_watertight());

    let refused = |points, indices| {
        Mesh::from_parts(MeshParts::new(points, indices)).unwrap_err().to_string()
    };
    assert!(refused(points.clone(), vec![0, 1, 7]).contains("triangle 0 uses vertex 7 of 7"));
    assert!(refused(points.clone(), vec![0]).contains("multiple of 3"));
    assert!(refused(vec![[f32::NAN; 3]], vec![]).contains("vertex 0"));
}

#[test]
fn edge_crossing_is_where_the_mesher_puts_the_vertex() {
    for (low, high) in
        [(-1.0, 2.0), (0.3, -0.77), (-1.0, 0.0), (0.0, -1.0), (f32::MAX, f32::MIN), (-1e-45, 1e-45)]
    {
        let mesh =
            mesh(&grid([2; 3], |p| if p.x == 0.0 { low } else { high }), &MeshSettings::new());
        assert_eq!(mesh.positions()[0], [mc_mesh::internal::edge_crossing(low, high), 0.0, 0.0]);
    }
}
