//! Helpers that the test files share.
#![allow(dead_code, unreachable_pub, reason = "each test file uses a part")]

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use mc_nav::NavGrid;
use mc_nav::glam::IVec3;
use mc_nav::mc_chunks::{Brush, SampleBox, Shape, Terrain, World, WorldSettings};

/// A loaded, bounded world with level ground at y = 0.5, from −24 to 24 in x and z.
pub fn plain() -> World {
    let settings = WorldSettings::new().chunk_size([16; 3]).bounds([[-24, -20, -24], [24, 20, 24]]);
    let mut world = World::with_settings(Terrain::flat(0.5), settings).unwrap();
    world.load(world.bounds()).unwrap();
    world
}

/// A brush that holds exactly the samples between two corners.
pub fn block(a: [i32; 3], b: [i32; 3]) -> Brush {
    let area = SampleBox::new(a, b);
    let (min, max) = (area.min().as_dvec3(), area.max().as_dvec3());
    Brush::new(Shape::cuboid(min.midpoint(max), (max - min) / 2.0 + 0.5))
}

/// The least cost from `start` to every node that it reaches, by the public edges and a plain heap.
pub fn dijkstra(nav: &NavGrid, start: IVec3) -> BTreeMap<[i32; 3], f64> {
    let (mut costs, mut heap) =
        (BTreeMap::new(), BinaryHeap::from([Reverse((0.0_f64.to_bits(), start.to_array()))]));
    while let Some(Reverse((bits, at))) = heap.pop() {
        let cost = f64::from_bits(bits);
        costs.entry(at).or_insert_with(|| {
            heap.extend(
                nav.links(at)
                    .map(|edge| Reverse(((cost + edge.cost).to_bits(), edge.to.sample.to_array()))),
            );
            cost
        });
    }
    costs
}

/// The sum of the edges along `samples`, each of which must exist.
#[track_caller]
pub fn cost_along(nav: &NavGrid, samples: &[IVec3]) -> f64 {
    samples
        .windows(2)
        .map(|pair| {
            nav.links(pair[0])
                .find(|edge| edge.to.sample == pair[1])
                .expect("the route uses a missing edge")
                .cost
        })
        .sum()
}
