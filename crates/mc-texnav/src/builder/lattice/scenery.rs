//! What the tiles of a world keep for links to be found by.

use glam::{DVec3, Vec3Swizzles};

use super::Terrain;
use crate::builder::Prism;
use crate::geometry::edges;
use crate::navmesh::{Loaded, Scenery};

impl Terrain {
    /// One for each tile, or none if no links are wanted. Only the `ground` in loaded chunks is kept, since how much
    /// more there is depends on which tiles are built together.
    pub(crate) fn sceneries(
        &self,
        ground: impl Iterator<Item = [DVec3; 3]>,
        fixtures: &[[DVec3; 3]],
        prisms: &[Prism],
    ) -> Vec<Option<Scenery>> {
        if !self.builder.settings.finds_links() {
            return Vec::new();
        }
        let cell_size = self.lattices.cell_size;
        let loaded = self.keys.iter().map(|&key| {
            let [low, high] = self.builder.rect(key);
            let boxes = self.loaded.iter().map(|area| {
                let [least, most] = [area.min().as_dvec3(), area.max().as_dvec3() + 1.0]
                    .map(|corner| corner * cell_size);
                [least.max(low.extend(f64::MIN).xzy()), most.min(high.extend(f64::MAX).xzy())]
            });
            let boxes =
                boxes.filter(|[least, most]| (most - least).min_element() > cell_size / 2.0);
            Loaded { cell_size, boxes: boxes.collect() }
        });
        let mut tiles: Vec<(Loaded, Vec<[DVec3; 3]>)> =
            loaded.map(|loaded| (loaded, Vec::new())).collect();

        let mut last = 0;
        for corners @ [a, b, c] in ground {
            let middle = (a + b + c) / 3.0;
            let key = self.builder.key_at(middle.xz());
            let place = Some(last)
                .filter(|&last| self.keys[last] == key)
                .or_else(|| self.keys.iter().position(|&own| own == key));
            if let Some(place) = place.filter(|&place| tiles[place].0.contains(middle)) {
                tiles[place].1.push(corners);
                last = place;
            }
        }
        let scenery = |(&key, (loaded, ground)): (_, (Loaded, Vec<[DVec3; 3]>))| {
            let triangles = ground
                .into_iter()
                .chain(fixtures.iter().copied())
                .chain(prisms.iter().flat_map(faces_of));
            Scenery::new(self.builder.rect(key), triangles, Some(loaded))
        };
        self.keys.iter().zip(tiles).map(scenery).collect()
    }
}

/// Its sides and its two ends, none of which faces up.
fn faces_of(Prism { plan, heights }: &Prism) -> impl Iterator<Item = [DVec3; 3]> {
    edges(plan).flat_map(move |(a, b)| {
        let [[hub, a, b], [top_hub, top_a, top_b]] =
            [heights.low, heights.high].map(|y| [plan[0], a, b].map(|at| at.extend(y).xzy()));
        [[a, top_a, b], [b, top_a, top_b], [hub, a, b], [top_hub, top_a, top_b]]
    })
}
