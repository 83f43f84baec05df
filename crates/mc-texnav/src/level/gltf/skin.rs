//! Linear blend skinning, with each joint where its node is and no animation played.

use glam::{DAffine3, DMat3};

use super::arrays::{Array, Arrays};
use super::document::{Primitive, Skin, Whole, item};
use super::scene::affine;

/// How the joints of a skin move one primitive's vertices.
pub(super) struct Rig<'a> {
    joints: &'a [Whole],
    /// Those of the nodes.
    transforms: &'a [DAffine3],
    inverse_binds: Option<Array<'a, 16>>,
    sets: Vec<Influences<'a>>,
}

/// Four joints for each vertex, and their weights.
struct Influences<'a> {
    joints: Array<'a, 4>,
    weights: Array<'a, 4>,
}

impl<'a> Rig<'a> {
    pub(super) fn of(
        skin: &'a Skin,
        primitive: &Primitive,
        transforms: &'a [DAffine3],
        arrays: &'a Arrays<'_>,
    ) -> Result<Self, String> {
        let set = |(joints, weights)| {
            Ok(Influences { joints: arrays.get(joints)?, weights: arrays.get(weights)? })
        };
        Ok(Self {
            joints: &skin.joints,
            transforms,
            inverse_binds: skin.inverse_bind_matrices.map(|index| arrays.get(index)).transpose()?,
            sets: primitive.attributes.joint_sets().map(set).collect::<Result<_, String>>()?,
        })
    }

    /// From the mesh's space to the world's, unless no joint has a hold on the vertex.
    pub(super) fn transform(&self, vertex: usize) -> Result<Option<DAffine3>, String> {
        let (mut sum, mut total) = (DAffine3::from_mat3(DMat3::ZERO), 0.0);
        for Influences { joints, weights } in &self.sets {
            let pairs = joints
                .get("joint set", vertex)?
                .into_iter()
                .zip(weights.get("weight set", vertex)?);
            for (joint, weight) in pairs.filter(|&(_, weight)| weight != 0.0) {
                let joint = self.joint(joint as usize)?;
                sum.matrix3 += joint.matrix3 * weight;
                sum.translation += joint.translation * weight;
                total += weight;
            }
        }
        // Weights that were rounded to integers do not always add up to 1.
        Ok((total != 0.0)
            .then(|| DAffine3::from_mat3_translation(sum.matrix3 / total, sum.translation / total)))
    }

    fn joint(&self, number: usize) -> Result<DAffine3, String> {
        let node = item(self.transforms, "node", *item(self.joints, "joint", Whole(number))?)?;
        let bind =
            self.inverse_binds.as_ref().map(|binds| binds.get("inverse bind matrix", number));
        Ok(bind.transpose()?.map_or(*node, |bind| *node * affine(&bind)))
    }
}
