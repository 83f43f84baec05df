//! Numbers that are checked as they are read.

use glam::{DVec3, Vec2};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};

/// Beyond any length, speed or time that a crowd has, and small enough to square.
const LIMIT: f64 = 1e12;

/// A number of ordinary size.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Amount<T = f32>(pub(super) T);

/// A number that may be infinite.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Bound<T = f32>(pub(super) T);

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Point([Amount<f64>; 3]);

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Vector([Amount; 2]);

fn at_most<'de, T: Deserialize<'de> + Into<f64> + Copy, D: Deserializer<'de>>(
    limit: f64,
    from: D,
) -> Result<T, D::Error> {
    let value = T::deserialize(from)?;
    if value.into().abs() <= limit {
        Ok(value)
    } else {
        Err(D::Error::custom("a number is out of range"))
    }
}

impl<'de, T: Deserialize<'de> + Into<f64> + Copy> Deserialize<'de> for Amount<T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        at_most(LIMIT, from).map(Self)
    }
}

impl<'de, T: Deserialize<'de> + Into<f64> + Copy> Deserialize<'de> for Bound<T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        at_most(f64::INFINITY, from).map(Self)
    }
}

impl From<DVec3> for Point {
    fn from(point: DVec3) -> Self {
        Self(point.to_array().map(Amount))
    }
}

impl From<Point> for DVec3 {
    fn from(point: Point) -> Self {
        point.0.map(|amount| amount.0).into()
    }
}

impl From<Vec2> for Vector {
    fn from(vector: Vec2) -> Self {
        Self(vector.to_array().map(Amount))
    }
}

impl From<Vector> for Vec2 {
    fn from(vector: Vector) -> Self {
        vector.0.map(|amount| amount.0).into()
    }
}
