//! Grids, regions and the fields made from closures and grids.

use mc_field::glam::{DVec3, IVec3, Vec3};
use mc_field::{AnyGrid, Block, Field, Grid, GridField, GridView, Heightmap, Region, Solid};

fn message<T>(result: Result<T, mc_field::Error>) -> String {
    result.map(drop).unwrap_err().to_string()
}

#[test]
fn samples_are_stored_x_fastest() {
    let grid = Grid::from_fn([2, 3, 4], |[x, y, z]| (x + 2 * y + 6 * z) as u8).unwrap();
    assert_eq!(grid.samples(), (0..24).collect::<Vec<u8>>());
    assert_eq!(
        (grid.get([1, 2, 3]), grid.get([2, 0, 0]), grid.get([0, 3, 0])),
        (Some(23), None, None)
    );
    assert_eq!(AnyGrid::from(&grid).range(), 0.0..=23.0);

    let mut grid = grid.with_materials((100..124).collect()).unwrap();
    *grid.get_mut([0, 1, 0]).unwrap() = 77;
    assert_eq!((grid.samples()[2], grid.view().material([0, 1, 0])), (77, Some(102)));
}

#[test]
fn interpolation_and_gradients_are_exact_on_a_trilinear_function() {
    let function = |p: Vec3| 3.0 + 2.0 * p.x - 5.0 * p.y + p.z + p.x * p.y * p.z;
    let grid = Grid::from_fn([4, 5, 7], |at| function(at.map(|c| c as f32).into()) as i16).unwrap();
    for p in
        [Vec3::ZERO, Vec3::new(0.25, 3.5, 5.75), Vec3::new(3.0, 4.0, 6.0), Vec3::new(2.5, 0.0, 0.5)]
    {
        assert_eq!(grid.view().interpolate(p), function(p));
        assert_eq!(
            grid.view().gradient(p),
            Vec3::new(2.0 + p.y * p.z, p.x * p.z - 5.0, 1.0 + p.x * p.y)
        );
    }
    assert_eq!(grid.view().interpolate([f32::NAN, -9.0, f32::INFINITY]), function(Vec3::Z * 6.0));
    assert_eq!(GridView::new([1; 3], &[7_u16]).unwrap().gradient([0.5; 3]), Vec3::ZERO);
}

#[test]
fn bad_sizes_are_named() {
    assert_eq!(
        message(Grid::new([2, 3, 4], vec![0.0; 23])),
        "a 2x3x4 grid needs 24 samples, but 23 were given; check the dimensions"
    );
    assert!(message(Grid::<u8>::new([2, 0, 4], vec![])).contains("2x0x4 grid is empty"));
    assert!(message(Grid::from_fn([usize::MAX; 3], |_| 0_u8)).contains("too large"));
    assert!(message(Grid::from_fn([65536; 3], |_| 0_u8)).contains("too large"));
    assert!(
        message(GridView::new([1; 3], &[0_u8]).unwrap().with_materials(&[]))
            .contains("material ids")
    );
    assert!(message(Region::new([i32::MIN, 0, 0], [1; 3])).contains("-2147483648"));
    assert!(
        message(Region::new([0; 3], [65536, 1, 1]).unwrap().with_step(1 << 20)).contains("limit")
    );
    assert!(message(Region::new([0; 3], [1; 3]).unwrap().with_step(0)).contains("step"));
    assert!(
        message(Heightmap::new([2, 2], [0.0, 0.0, 0.0, f32::NAN]))
            .contains("column 1, row 1 is NaN")
    );
}

#[test]
fn a_closure_is_sampled_at_the_regions_points() {
    let region = Region::new([-4, 10, 7], [2, 2, 1]).unwrap().with_step(3).unwrap();
    let mut block = Block::new();
    let grid = block.sample(&|p: DVec3| (p.x + 100.0 * p.y + p.z / 10.0) as f32, region).unwrap();
    assert_eq!(grid.samples(), [996.7, 999.7, 1296.7, 1299.7]);
    assert_eq!(region.last(), IVec3::new(-1, 13, 7));
}

#[test]
fn a_grid_field_has_air_around_it_and_leaves_no_materials_behind() {
    let grid = Grid::new([2, 1, 1], vec![200_u8, 90]).unwrap().with_materials(vec![5, 6]).unwrap();
    let field = GridField::new(grid).iso(100.0).solid(Solid::Above);
    let (region, mut block) = (Region::new([-1, 0, 0], [4, 1, 1]).unwrap(), Block::new());
    let sampled = block.sample(&field, region).unwrap();
    assert_eq!(sampled.samples(), [100.0, -100.0, 10.0, 100.0]);
    assert_eq!(sampled.materials(), Some(&[0, 5, 6, 0][..]));
    assert!(field.bounds(region).contains(&-100.0) && field.bounds(region).contains(&100.0));
    assert_eq!(field.bounds(Region::new([2, 0, 0], [9; 3]).unwrap()), 100.0..=100.0);

    assert_eq!(block.sample(&|_: DVec3| 1.0, region).unwrap().materials(), None);
    assert!(message(block.sample(&field.iso(f32::NAN), region)).contains("iso level is NaN"));
}
