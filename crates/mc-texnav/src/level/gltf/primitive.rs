//! A primitive's triangles, as one node shows them.

use glam::{DAffine3, DVec3};

use super::arrays::{Array, Arrays};
use super::document::{Primitive, Whole};
use super::extensions;
use super::skin::Rig;
use crate::level::check_moved;

const TRIANGLES: usize = 4;
const STRIP: usize = 5;
const FAN: usize = 6;

/// A primitive that has triangles.
pub(super) struct Part<'a> {
    /// Its place in its mesh.
    pub(super) number: usize,
    pub(super) primitive: &'a Primitive,
    pub(super) count: usize,
    positions: Whole,
    mode: usize,
}

/// A part's vertices in one pose.
pub(super) struct Posed<'a> {
    mode: usize,
    indices: Option<Array<'a, 1>>,
    positions: Array<'a, 3>,
    /// Each morph target that counts, and its weight.
    targets: Vec<(Array<'a, 3>, f64)>,
    rig: Option<Rig<'a>>,
}

impl<'a> Part<'a> {
    pub(super) fn of(
        number: usize,
        primitive: &'a Primitive,
        arrays: &Arrays<'_>,
    ) -> Result<Option<Self>, String> {
        let mode = primitive.mode.map_or(TRIANGLES, |mode| mode.0);
        let (Some(positions), TRIANGLES..=FAN) = (primitive.attributes.position, mode) else {
            return Ok(None);
        };
        if primitive.extensions.draco.is_some() && arrays.accessor(positions)?.buffer_view.is_none()
        {
            return Err(extensions::refusal("KHR_draco_mesh_compression"));
        }
        let Whole(corners) = arrays.accessor(primitive.indices.unwrap_or(positions))?.count;
        let count = if mode == TRIANGLES { corners / 3 } else { corners.saturating_sub(2) };
        Ok((count > 0).then_some(Self { number, primitive, count, positions, mode }))
    }

    /// `weights` are the morph targets that count, each by its number.
    pub(super) fn pose<'b>(
        &self,
        weights: &[(usize, f64)],
        rig: Option<Rig<'b>>,
        arrays: &'b Arrays<'_>,
    ) -> Result<Posed<'b>, String> {
        let target = |&(number, weight): &(usize, f64)| {
            let offsets = self.primitive.targets.get(number)?.position?;
            Some(arrays.get(offsets).map(|offsets| (offsets, weight)))
        };
        Ok(Posed {
            mode: self.mode,
            indices: self.primitive.indices.map(|indices| arrays.get(indices)).transpose()?,
            positions: arrays.get(self.positions)?,
            targets: weights.iter().filter_map(target).collect::<Result<_, _>>()?,
            rig,
        })
    }
}

impl Posed<'_> {
    /// A triangle in the world. Joints place a skinned one, and `transform` any other.
    pub(super) fn triangle(
        &self,
        number: usize,
        transform: &DAffine3,
    ) -> Result<[DVec3; 3], String> {
        let places = match self.mode {
            TRIANGLES => [3 * number, 3 * number + 1, 3 * number + 2],
            STRIP => [number, number + 1 + number % 2, number + 2 - number % 2],
            _ => [0, number + 1, number + 2],
        };
        let (mut corners, mut handedness) = ([DVec3::ZERO; 3], 0.0);
        for (corner, place) in corners.iter_mut().zip(places) {
            let vertex = match &self.indices {
                Some(indices) => indices.get("index", place)?[0] as usize,
                None => place,
            };
            let skinned = self.rig.as_ref().map(|rig| rig.transform(vertex)).transpose()?.flatten();
            let transform = skinned.as_ref().unwrap_or(transform);
            *corner = transform.transform_point3(self.morphed(vertex)?);
            handedness += transform.matrix3.determinant();
        }
        if handedness < 0.0 {
            corners.swap(1, 2);
        }
        check_moved(corners).map_err(|error| error.to_string())
    }

    fn morphed(&self, vertex: usize) -> Result<DVec3, String> {
        let start = DVec3::from(self.positions.get("vertex", vertex)?);
        self.targets.iter().try_fold(start, |position, (offsets, weight)| {
            Ok(position + DVec3::from(offsets.get("morphed vertex", vertex)?) * *weight)
        })
    }
}
