//! Building a tile for every size.
//!
//! What a foot finds depends on the step, the slope, the height and the stride, so sizes share that work only if
//! they differ in nothing but their radius. The triangles that regions lie on are shared in any case.

use glam::{DVec3, Vec3Swizzles};
use rayon::prelude::*;

use super::body::Body;
use super::{Draft, Scene, Source};
use crate::geometry::rect_around;
use crate::navmesh::{Layer, Scenery, Surface, Tile, TileBuilder, TileKey};

impl TileBuilder {
    /// How far outside a tile geometry can still affect it, for any size.
    pub(crate) fn margin(&self) -> f64 {
        let bodies = self.each_size().into_iter().map(|size| Body::new(&size.settings));
        bodies.map(|body| body.margin() + body.longest_bevel()).fold(0.0, f64::max)
    }

    /// Builds a tile from the triangles of a scene that are within the [margin](Self::margin) of it.
    pub(crate) fn build_scene(
        &self,
        key: TileKey,
        sources: &[Source],
        scene: &impl Scene,
        scenery: Option<Scenery>,
        parallel: bool,
    ) -> Tile {
        let sizes = self.each_size();
        let gait = |size: &Self| {
            [
                size.settings.step,
                size.settings.slope,
                size.settings.height,
                size.settings.foot_width(),
            ]
        };
        let mut kinds: Vec<Vec<usize>> = Vec::new();
        for (number, size) in sizes.iter().enumerate() {
            match kinds.iter_mut().find(|kind| gait(&sizes[kind[0]]) == gait(size)) {
                Some(kind) => kind.push(number),
                None => kinds.push(vec![number]),
            }
        }

        let build = |kind: &Vec<usize>| -> Vec<(usize, Draft)> {
            let mut alike: Vec<&Self> = kind.iter().map(|&number| &sizes[number]).collect();
            alike.sort_by(|a, b| a.settings.radius.total_cmp(&b.settings.radius));
            let (thinnest, widest) = (alike[0], alike[alike.len() - 1]);
            let near = (kinds.len() > 1).then(|| widest.sources_near(key, sources));
            let margin = Body::new(&widest.settings).margin();
            let survey = thinnest.survey(key, near.as_deref().unwrap_or(sources), margin, scene);
            kind.iter().map(|&number| (number, sizes[number].draft(key, &survey, scene))).collect()
        };
        let mut drafts: Vec<(usize, Draft)> = if parallel && kinds.len() > 1 {
            kinds.par_iter().flat_map_iter(build).collect()
        } else {
            kinds.iter().flat_map(build).collect()
        };
        drafts.sort_by_key(|(number, _)| *number);

        let triangles: Vec<_> =
            drafts.iter_mut().map(|(_, draft)| std::mem::take(&mut draft.triangles)).collect();
        let layers = drafts.into_iter().zip(Surface::loose(&triangles, self, key));
        let layers = layers.map(|((_, Draft { polygons, marks, .. }), surface)| Layer {
            polygons,
            surface,
            marks,
        });
        Tile { builder: self.clone(), key, layers: layers.collect(), scenery }
    }

    /// Those that it would be given if it were the only size.
    fn sources_near(&self, key: TileKey, sources: &[Source]) -> Vec<Source> {
        let margin = self.margin();
        let is_near = |source: &&Source| {
            self.span(rect_around(source.corners.map(DVec3::xz), margin)).contains(key)
        };
        sources.iter().filter(is_near).copied().collect()
    }
}
