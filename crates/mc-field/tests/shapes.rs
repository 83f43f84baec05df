//! Shapes against distances and volumes known from geometry.

use std::f64::consts::{FRAC_PI_2, PI};

use mc_field::glam::{DQuat, DVec3};
use mc_field::{Block, Field, Region, Shape};

fn inside(shape: &Shape) -> f64 {
    let region = Region::new([-40; 3], [81; 3]).unwrap();
    Block::new()
        .sample(shape, region)
        .unwrap()
        .samples()
        .iter()
        .filter(|&&value| value < 0.0)
        .count() as f64
}

#[test]
fn primitives_give_exact_distances() {
    let cases = [
        (Shape::sphere([1.0, 2.0, 3.0], 2.0), [4.0, 6.0, 3.0], 3.0),
        (Shape::cuboid([0.0; 3], [1.0, 2.0, 3.0]), [4.0, 6.0, 0.0], 5.0),
        (Shape::cuboid([0.0; 3], [1.0, 2.0, 3.0]), [0.0, 1.5, 0.0], -0.5),
        (Shape::capsule([0.0; 3], [10.0, 0.0, 0.0], 1.0), [13.0, 4.0, 0.0], 4.0),
        (Shape::capsule([0.0; 3], [10.0, 0.0, 0.0], 1.0), [5.0, 0.0, 0.5], -0.5),
        (Shape::cylinder([0.0; 3], [0.0, 10.0, 0.0], 2.0), [5.0, 14.0, 0.0], 5.0),
        (Shape::cylinder([0.0; 3], [0.0, 10.0, 0.0], 2.0), [0.0, 1.0, 0.0], -1.0),
        (Shape::plane([0.0, 1.0, 0.0], [3.0, 4.0, 0.0]), [5.0, 1.0, 9.0], 3.0),
        (
            Shape::cuboid([5.0, 0.0, 0.0], [2.0, 1.0, 1.0])
                .rotated(DQuat::from_rotation_z(FRAC_PI_2)),
            [0.0, 9.0, 0.0],
            2.0,
        ),
        (
            Shape::sphere([1.0, 0.0, 0.0], 1.0).scaled(3.0).translated([0.0, 1e9, 0.0]),
            [3.0, 1e9, 0.0],
            -3.0,
        ),
    ];
    for (shape, point, expected) in cases {
        assert!(
            (shape.distance(point).unwrap() - expected).abs() < 1e-12,
            "{shape:?} at {point:?}"
        );
    }
}

#[test]
fn combinations_have_the_volumes_of_geometry() {
    let (a, b) = (Shape::sphere([-10.1, 0.2, 0.3], 20.0), Shape::sphere([9.9, 0.2, 0.3], 20.0));
    let (ball, lens) = (4.0 / 3.0 * PI * 8000.0, 5.0 / 12.0 * PI * 8000.0);
    type Pair = (fn(Shape, Shape) -> Shape, fn(Shape, Shape, f64) -> Shape);
    let cases: [(Pair, f64, bool); 3] = [
        ((Shape::union, Shape::smooth_union), 2.0 * ball - lens, true),
        ((Shape::subtract, Shape::smooth_subtract), ball - lens, false),
        ((Shape::intersect, Shape::smooth_intersect), lens, false),
    ];
    for ((hard, smooth), volume, grows) in cases {
        let (hard, smooth) =
            (inside(&hard(a.clone(), b.clone())), inside(&smooth(a.clone(), b.clone(), 8.0)));
        assert!((hard / volume - 1.0).abs() < 0.01, "{hard} is not {volume}");
        assert!(smooth != hard && (smooth > hard) == grows);
    }
    assert_eq!(a.clone().smooth_union(a, 4.0).distance([-10.1, 0.2, 0.3]).unwrap(), -21.0);
}

#[test]
fn bounds_and_extent_hold_every_sample() {
    let shape = Shape::cuboid([2.0, 0.0, 1.0], [9.0, 2.0, 4.0])
        .rotated(DQuat::from_axis_angle(DVec3::ONE.normalize(), 0.8))
        .smooth_union(Shape::cylinder([0.0; 3], [5.0, 12.0, -4.0], 3.0), 12.0)
        .smooth_subtract(Shape::capsule([-9.0, 0.0, 0.0], [9.0, 3.0, 0.0], 2.0), 1.0)
        .intersect(Shape::plane([0.0, 11.0, 0.0], [0.1, 1.0, 0.0]));
    let ([low, high], mut block, mut excluded) = (shape.extent(2.0).unwrap(), Block::new(), 0);
    assert!((high - low).max_element() < 36.0);
    for corner in Region::new([-24; 3], [8; 3]).unwrap().with_step(6).unwrap().points() {
        let region = Region::new(corner, [6; 3]).unwrap();
        excluded += usize::from(!shape.bounds(region).contains(&0.0));
        for (point, value) in region.points().zip(block.sample(&shape, region).unwrap().samples()) {
            assert!(shape.bounds(region).contains(value));
            assert!(*value >= 2.0 || point.as_dvec3().clamp(low, high) == point.as_dvec3());
        }
    }
    assert!(excluded > 400, "only {excluded} of 512 blocks were ruled out");
}

#[test]
fn long_chains_work_and_invalid_shapes_are_named() {
    let ball = |x: i32| Shape::sphere([x.into(), 0.0, 0.0], 1.0);
    assert_eq!(
        (1..100_000).map(ball).fold(ball(0), Shape::union).distance([-3.0, 0.0, 0.0]).unwrap(),
        2.0
    );
    let cases = [
        ((1..40).map(ball).fold(ball(0), |nested, next| next.union(nested)), "32 deep"),
        (Shape::sphere([f64::NAN; 3], 1.0), "coordinate of the shape is NaN"),
        (Shape::sphere([0.0; 3], -1.0), "radius is -1.0"),
        (Shape::cylinder([1.0; 3], [1.0; 3], 1.0), "same point"),
        (Shape::plane([0.0; 3], [0.0; 3]), "normal is zero"),
        (ball(0).smooth_union(ball(1), f64::NAN), "blend is NaN"),
        (
            Shape::cuboid([0.0; 3], [1.0; 3]).rotated(DQuat::from_xyzw(2.0, 0.0, 0.0, 0.0)),
            "unit quaternion",
        ),
    ];
    for (shape, expected) in cases {
        let error = shape.distance([0.0; 3]).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}
