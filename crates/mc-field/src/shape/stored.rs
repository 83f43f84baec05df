//! The stored form of a shape.

use serde::{Deserialize, Serialize};

use crate::internal::{Version, stored_forms};

stored_forms!(Shape);

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Shape {
    version: Version,
    steps: Vec<Step>,
}

impl Shape {
    fn of(shape: &super::Shape) -> Self {
        Self { version: Version, steps: shape.steps.iter().map(Step::of).collect() }
    }

    fn load(self) -> super::Shape {
        super::Shape { steps: self.steps.into_iter().map(Step::load).collect() }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Step {
    Capsule { ends: [[f64; 3]; 2], radius: f64 },
    Cylinder { ends: [[f64; 3]; 2], radius: f64 },
    Cuboid { center: [f64; 3], half_size: [f64; 3], rotation: [f64; 4] },
    Plane { point: [f64; 3], normal: [f64; 3] },
    Union { blend: f64 },
    Subtract { blend: f64 },
    Intersect { blend: f64 },
}

impl Step {
    fn of(step: &super::Step) -> Self {
        match *step {
            super::Step::Capsule { ends, radius } => Self::Capsule { ends, radius },
            super::Step::Cylinder { ends, radius } => Self::Cylinder { ends, radius },
            super::Step::Cuboid { center, half_size, rotation } => {
                Self::Cuboid { center, half_size, rotation }
            }
            super::Step::Plane { point, normal } => Self::Plane { point, normal },
            super::Step::Union { blend } => Self::Union { blend },
            super::Step::Subtract { blend } => Self::Subtract { blend },
            super::Step::Intersect { blend } => Self::Intersect { blend },
        }
    }

    fn load(self) -> super::Step {
        match self {
            Self::Capsule { ends, radius } => super::Step::Capsule { ends, radius },
            Self::Cylinder { ends, radius } => super::Step::Cylinder { ends, radius },
            Self::Cuboid { center, half_size, rotation } => {
                super::Step::Cuboid { center, half_size, rotation }
            }
            Self::Plane { point, normal } => super::Step::Plane { point, normal },
            Self::Union { blend } => super::Step::Union { blend },
            Self::Subtract { blend } => super::Step::Subtract { blend },
            Self::Intersect { blend } => super::Step::Intersect { blend },
        }
    }
}
