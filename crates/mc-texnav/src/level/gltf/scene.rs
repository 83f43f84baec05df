//! Where a document's nodes are, and which of them show a mesh.

use glam::{DAffine3, DMat4, DQuat, DVec3};

use super::arrays::{Array, Arrays};
use super::document::{Document, Node, Whole, item};

/// The default scene.
pub(super) struct Layout {
    /// For each node, from its own space to the world's. Joints need one though they do not show.
    pub(super) transforms: Vec<DAffine3>,
    /// The visible nodes, in the scene's order, which decides between surfaces in one place.
    pub(super) shown: Vec<usize>,
}

impl Layout {
    /// With no scene, every node that has no parent is in it.
    pub(super) fn of(document: &Document) -> Result<Self, String> {
        let mut has_parent = vec![false; document.nodes.len()];
        for child in document.nodes.iter().flat_map(|node| &node.children) {
            has_parent.get_mut(child.0).into_iter().for_each(|flag| *flag = true);
        }
        let orphans = (0..has_parent.len()).filter(|&index| !has_parent[index]).map(Whole);
        let scene = document.scenes.get(document.scene.0);
        let roots = scene.map_or_else(|| orphans.clone().collect(), |scene| scene.nodes.clone());

        let mut walk = Walk {
            nodes: &document.nodes,
            is_seen: vec![false; has_parent.len()],
            layout: Self {
                transforms: vec![DAffine3::IDENTITY; has_parent.len()],
                shown: Vec::new(),
            },
        };
        roots.into_iter().try_for_each(|root| walk.descend(root, true))?;
        for root in orphans {
            // What is wrong outside the scene does not spoil it.
            let _ = walk.descend(root, false);
        }
        Ok(walk.layout)
    }
}

struct Walk<'a> {
    nodes: &'a [Node],
    is_seen: Vec<bool>,
    layout: Layout,
}

impl Walk<'_> {
    /// Places `root` and all below it, depth first.
    fn descend(&mut self, root: Whole, is_shown: bool) -> Result<(), String> {
        let mut pending = vec![(root, DAffine3::IDENTITY, is_shown)];
        while let Some((Whole(index), parent, is_shown)) = pending.pop() {
            let node = item(self.nodes, "node", Whole(index))?;
            if std::mem::replace(&mut self.is_seen[index], true) {
                return Err(format!("node {index} has two parents, or is its own ancestor"));
            }
            let (transform, is_shown) = (parent * node.transform(), is_shown && node.is_visible());
            self.layout.transforms[index] = transform;
            self.layout.shown.extend(is_shown.then_some(index));
            pending.extend(node.children.iter().rev().map(|&child| (child, transform, is_shown)));
        }
        Ok(())
    }
}

fn compose(
    translation: Option<[f64; 3]>,
    rotation: Option<[f64; 4]>,
    scale: Option<[f64; 3]>,
) -> DAffine3 {
    DAffine3::from_scale_rotation_translation(
        scale.map_or(DVec3::ONE, DVec3::from),
        rotation.map_or(DQuat::IDENTITY, |rotation| DQuat::from_array(rotation).normalize()),
        translation.unwrap_or_default().into(),
    )
}

/// One of glTF's matrices, whose last row is not looked at.
pub(super) fn affine(columns: &[f64; 16]) -> DAffine3 {
    DAffine3::from_mat4(DMat4::from_cols_array(columns))
}

impl Node {
    fn transform(&self) -> DAffine3 {
        self.matrix
            .as_deref()
            .map_or_else(|| compose(self.translation, self.rotation, self.scale), affine)
    }

    fn is_visible(&self) -> bool {
        self.extensions.visibility.and_then(|visibility| visibility.visible).unwrap_or(true)
    }
}

/// The copies of a node's mesh: those of `EXT_mesh_gpu_instancing`, or just one.
pub(super) struct Instances<'a> {
    pub(super) count: usize,
    translations: Option<Array<'a, 3>>,
    rotations: Option<Array<'a, 4>>,
    scales: Option<Array<'a, 3>>,
}

impl<'a> Instances<'a> {
    pub(super) fn of(node: &Node, arrays: &'a Arrays<'_>) -> Result<Self, String> {
        let attributes =
            node.extensions.instancing.as_ref().map(|instancing| &instancing.attributes);
        let named = |name: &str| attributes?.get(name).copied();
        let counts =
            attributes.into_iter().flatten().map(|(_, &index)| Ok(arrays.accessor(index)?.count.0));
        Ok(Self {
            count: counts.collect::<Result<Vec<_>, String>>()?.into_iter().max().unwrap_or(1),
            translations: named("TRANSLATION").map(|index| arrays.get(index)).transpose()?,
            rotations: named("ROTATION").map(|index| arrays.get(index)).transpose()?,
            scales: named("SCALE").map(|index| arrays.get(index)).transpose()?,
        })
    }

    /// From one copy's space to its node's.
    pub(super) fn transform(&self, number: usize) -> Result<DAffine3, String> {
        Ok(compose(
            self.translations.as_ref().map(|array| array.get("translation", number)).transpose()?,
            self.rotations.as_ref().map(|array| array.get("rotation", number)).transpose()?,
            self.scales.as_ref().map(|array| array.get("scale", number)).transpose()?,
        ))
    }
}
