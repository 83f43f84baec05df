//! Signed distance shapes and their combinations.

mod distance;
#[cfg(feature = "serde")]
mod stored;

use std::ops::RangeInclusive;

use glam::{DQuat, DVec3};

use crate::field::{UNBOUNDED, widened};
use crate::setting::check_setting;
use crate::{Block, Error, Field, Region, SettingError};

const MAX_NESTING: usize = 32;
const COORDINATES: RangeInclusive<f64> = -1e12..=1e12;
const LENGTHS: RangeInclusive<f64> = 0.0..=1e12;

/// A solid, as the signed distance to its surface: negative inside.
///
/// ```
/// use mc_field::Shape;
///
/// let arch = Shape::cuboid([0.0, 4.0, 0.0], [8.0, 4.0, 2.0])
///     .smooth_subtract(Shape::cylinder([0.0, 0.0, -3.0], [0.0, 0.0, 3.0], 5.0), 1.0);
/// assert!(arch.distance([0.0, 2.0, 0.0])? > 0.0);
/// assert!(arch.distance([0.0, 7.0, 0.0])? < 0.0);
/// # Ok::<(), mc_field::Error>(())
/// ```
///
/// Primitives give exact distances; combinations never overstate them. A chain of combinations
/// may be any length, but their second operands nest at most 32 deep.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Shape {
    /// The expression in postfix order, so that no operation on it recurses.
    steps: Vec<Step>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    Capsule { ends: [[f64; 3]; 2], radius: f64 },
    Cylinder { ends: [[f64; 3]; 2], radius: f64 },
    Cuboid { center: [f64; 3], half_size: [f64; 3], rotation: [f64; 4] },
    Plane { point: [f64; 3], normal: [f64; 3] },
    Union { blend: f64 },
    Subtract { blend: f64 },
    Intersect { blend: f64 },
}

impl Shape {
    /// A ball.
    pub fn sphere(center: impl Into<DVec3>, radius: f64) -> Self {
        let center = center.into();
        Self::capsule(center, center, radius)
    }

    /// An axis-aligned box that reaches `half_size` each way from its centre.
    pub fn cuboid(center: impl Into<DVec3>, half_size: impl Into<DVec3>) -> Self {
        let (center, half_size) = (center.into().into(), half_size.into().into());
        Self::primitive(Step::Cuboid { center, half_size, rotation: DQuat::IDENTITY.into() })
    }

    /// Everything within `radius` of the segment from `start` to `end`.
    pub fn capsule(start: impl Into<DVec3>, end: impl Into<DVec3>, radius: f64) -> Self {
        Self::primitive(Step::Capsule { ends: [start.into().into(), end.into().into()], radius })
    }

    /// A cylinder with flat ends centred on `start` and `end`.
    pub fn cylinder(start: impl Into<DVec3>, end: impl Into<DVec3>, radius: f64) -> Self {
        Self::primitive(Step::Cylinder { ends: [start.into().into(), end.into().into()], radius })
    }

    /// Everything behind a plane through `point`. The `normal`, of any length, points to the air.
    pub fn plane(point: impl Into<DVec3>, normal: impl Into<DVec3>) -> Self {
        Self::primitive(Step::Plane { point: point.into().into(), normal: normal.into().into() })
    }

    /// What is in either shape.
    pub fn union(self, other: Self) -> Self {
        self.smooth_union(other, 0.0)
    }

    /// What is in this shape and not in `other`.
    pub fn subtract(self, other: Self) -> Self {
        self.smooth_subtract(other, 0.0)
    }

    /// What is in both shapes.
    pub fn intersect(self, other: Self) -> Self {
        self.smooth_intersect(other, 0.0)
    }

    /// A [`union`](Self::union) rounded where the two distances are within `blend`.
    pub fn smooth_union(self, other: Self, blend: f64) -> Self {
        self.combine(other, Step::Union { blend })
    }

    /// A [`subtract`](Self::subtract) rounded where the two distances are within `blend`.
    pub fn smooth_subtract(self, other: Self, blend: f64) -> Self {
        self.combine(other, Step::Subtract { blend })
    }

    /// An [`intersect`](Self::intersect) rounded where the two distances are within `blend`.
    pub fn smooth_intersect(self, other: Self, blend: f64) -> Self {
        self.combine(other, Step::Intersect { blend })
    }

    /// The shape moved by `offset`.
    pub fn translated(self, offset: impl Into<DVec3>) -> Self {
        self.transformed(1.0, DQuat::IDENTITY, offset.into())
    }

    /// The shape turned about the origin by a unit quaternion.
    pub fn rotated(self, rotation: impl Into<DQuat>) -> Self {
        self.transformed(1.0, rotation.into(), DVec3::ZERO)
    }

    /// The shape grown about the origin by a positive `factor`.
    pub fn scaled(self, factor: f64) -> Self {
        self.transformed(factor, DQuat::IDENTITY, DVec3::ZERO)
    }

    /// The signed distance from `point` to the surface.
    pub fn distance(&self, point: impl Into<DVec3>) -> Result<f64, Error> {
        let point = point.into();
        self.check()?;
        check_points(&[point.into()])?;
        Ok(distance::at(&self.steps, point))
    }

    /// The corners of a box around every point whose distance is below `margin`.
    ///
    /// A plane makes it infinite, and an empty intersection may turn it inside out.
    pub fn extent(&self, margin: f64) -> Result<[DVec3; 2], Error> {
        self.check()?;
        check_setting("the margin", margin, LENGTHS)?;
        let mut stack: Vec<[DVec3; 2]> = Vec::new();
        for step in &self.steps {
            let mut pop = || stack.pop().unwrap_or_default();
            let ([low, high], reach) = match *step {
                Step::Capsule { ends, radius } | Step::Cylinder { ends, radius } => {
                    let [start, end] = ends.map(DVec3::from);
                    ([start.min(end), start.max(end)], DVec3::splat(radius + margin))
                }
                Step::Cuboid { center, half_size, rotation } => {
                    let turned = |axis: usize| {
                        DQuat::from_array(rotation) * DVec3::AXES[axis] * half_size[axis]
                    };
                    (
                        [center.into(); 2],
                        turned(0).abs() + turned(1).abs() + turned(2).abs() + margin,
                    )
                }
                Step::Plane { .. } => ([DVec3::ZERO; 2], DVec3::INFINITY),
                Step::Union { blend } => {
                    let (b, a) = (pop(), pop());
                    ([a[0].min(b[0]), a[1].max(b[1])], DVec3::splat(blend / 4.0))
                }
                Step::Subtract { .. } => ((pop(), pop()).1, DVec3::ZERO),
                Step::Intersect { .. } => {
                    let (b, a) = (pop(), pop());
                    ([a[0].max(b[0]), a[1].min(b[1])], DVec3::ZERO)
                }
            };
            stack.push([low - reach, high + reach]);
        }
        Ok(stack[0])
    }

    fn primitive(step: Step) -> Self {
        Self { steps: vec![step] }
    }

    fn combine(mut self, other: Self, operation: Step) -> Self {
        self.steps.extend(other.steps);
        self.steps.push(operation);
        self
    }

    fn transformed(mut self, scale: f64, turn: DQuat, offset: DVec3) -> Self {
        let place = |point: [f64; 3]| (turn * DVec3::from(point) * scale + offset).to_array();
        for step in &mut self.steps {
            match step {
                Step::Capsule { ends, radius } | Step::Cylinder { ends, radius } => {
                    (*ends, *radius) = (ends.map(place), *radius * scale);
                }
                Step::Cuboid { center, half_size, rotation } => {
                    (*center, *half_size) = (place(*center), half_size.map(|half| half * scale));
                    *rotation = (turn * DQuat::from_array(*rotation)).into();
                }
                Step::Plane { point, normal } => {
                    (*point, *normal) = (place(*point), (turn * DVec3::from(*normal)).into());
                }
                Step::Union { blend } | Step::Subtract { blend } | Step::Intersect { blend } => {
                    *blend *= scale
                }
            }
        }
        self
    }

    fn check(&self) -> Result<(), Error> {
        let ensure =
            |holds: bool, reason| if holds { Ok(()) } else { Err(Error::Shape { reason }) };
        let mut depth = 0;
        for step in &self.steps {
            depth += 1;
            match *step {
                Step::Capsule { ends, radius } | Step::Cylinder { ends, radius } => {
                    check_points(&ends)?;
                    check_setting("the shape's radius", radius, LENGTHS)?;
                    let has_axis = DVec3::from(ends[0]).distance_squared(ends[1].into()) > 1e-200;
                    ensure(
                        has_axis || matches!(step, Step::Capsule { .. }),
                        "a cylinder's ends are the same point",
                    )?;
                }
                Step::Cuboid { center, half_size, rotation } => {
                    check_points(&[center])?;
                    half_size.iter().try_for_each(|&half| {
                        check_setting("the box's half size", half, LENGTHS)
                    })?;
                    ensure(
                        DQuat::from_array(rotation).is_normalized(),
                        "a rotation is not a unit quaternion",
                    )?;
                }
                Step::Plane { point, normal } => {
                    check_points(&[point, normal])?;
                    ensure(
                        DVec3::from(normal).length_squared() > 1e-200,
                        "a plane's normal is zero",
                    )?;
                }
                Step::Union { blend } | Step::Subtract { blend } | Step::Intersect { blend } => {
                    check_setting("the shape's blend", blend, LENGTHS)?;
                    ensure(depth > 2, "a combination lacks an operand")?;
                    depth -= 2;
                }
            }
            ensure(depth <= MAX_NESTING, "it nests more than 32 deep; combine shapes in a chain")?;
        }
        ensure(depth == 1, "its steps do not leave exactly one solid")
    }
}

fn check_points(points: &[[f64; 3]]) -> Result<(), SettingError> {
    points
        .as_flattened()
        .iter()
        .try_for_each(|&c| check_setting("a coordinate of the shape", c, COORDINATES))
}

impl Field for Shape {
    fn fill(&self, block: &mut Block) -> Result<(), Error> {
        self.check()?;
        distance::write(&self.steps, block.region, &mut block.values);
        Ok(())
    }

    fn bounds(&self, region: Region) -> RangeInclusive<f32> {
        // The distance changes by at most one per cell travelled.
        let (first, last) = (region.origin().as_dvec3(), region.last().as_dvec3());
        let reach = first.distance(last) / 2.0;
        self.distance(first.midpoint(last))
            .map_or(UNBOUNDED, |middle| widened((middle - reach) as f32, (middle + reach) as f32))
    }
}
