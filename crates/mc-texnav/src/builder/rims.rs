//! The edges where a floor might end, which are those that no two footings share.
//!
//! Runs of them that are nearly straight become one (Douglas and Peucker, 1973), so a finely divided
//! floor costs its shape and not its triangles.

use std::collections::hash_map::Entry;

use glam::{DVec2, DVec3, Vec3Swizzles};
use rustc_hash::FxHashMap;

use super::body::BESIDE;
use super::faces::Faces;
use crate::level::weld::VertexKey;

/// How far, in metres, a rim may be from the edges that it stands for.
const STRAIGHT: f64 = BESIDE / 2.0;

/// A stretch of an edge, with the footing on its left.
pub(super) struct Rim {
    pub(super) ends: [DVec3; 2],
    /// The direction of the rim that follows it.
    pub(super) onwards: DVec2,
}

struct Edge {
    from: VertexKey,
    to: VertexKey,
    point: DVec3,
    /// How many more footings have it this way round than the other.
    count: i32,
}

pub(super) fn find(faces: &Faces) -> Vec<Rim> {
    let mut edges = unshared(faces);
    // Later entries replace earlier ones, which leaves each vertex the first edge from it.
    let leaving: FxHashMap<VertexKey, usize> =
        edges.iter().enumerate().rev().map(|(index, edge)| (edge.from, index)).collect();
    let (mut rims, mut ring, mut kept) = (Vec::new(), Vec::new(), Vec::new());
    for first in 0..edges.len() {
        // As many edges leave each vertex as arrive, so any walk comes back to its start.
        while edges[first].count > 0 {
            let mut next = Some(first);
            ring.clear();
            while let Some(edge) = next.map(|index| &mut edges[index]) {
                edge.count -= 1;
                ring.push(edge.point);
                let to = edge.to;
                next = (leaving.get(&to).copied().unwrap_or(edges.len())..edges.len())
                    .take_while(|&index| edges[index].from == to && to != edges[first].from)
                    .find(|&index| edges[index].count > 0);
            }
            straighten(&mut ring, &mut kept);
            rims.extend((0..kept.len()).map(|index| {
                let [from, to, after] = [0, 1, 2].map(|ahead| kept[(index + ahead) % kept.len()]);
                Rim { ends: [from, to], onwards: (after - to).xz() }
            }));
        }
    }
    rims.retain(|rim| rim.ends[0].xz() != rim.ends[1].xz());
    rims
}

/// In the order of their first vertices.
fn unshared(faces: &Faces) -> Vec<Edge> {
    let footing = &faces.all[..faces.footings.len()];
    // Neighbours mostly come together, so a map of only the edges that are still open stays small.
    let mut open = FxHashMap::<[VertexKey; 2], Edge>::default();
    for face in footing {
        let keys = face.corners.map(VertexKey::of);
        for corner in 0..3 {
            let (from, to, point) = (keys[corner], keys[(corner + 1) % 3], face.corners[corner]);
            match open.entry([from.min(to), from.max(to)]) {
                Entry::Vacant(place) => _ = place.insert(Edge { from, to, point, count: 1 }),
                Entry::Occupied(mut edge) => {
                    edge.get_mut().count += if edge.get().from == from { 1 } else { -1 };
                    if edge.get().count == 0 {
                        edge.remove();
                    }
                }
            }
        }
    }
    let mut edges: Vec<Edge> = open.into_values().collect();
    edges.sort_unstable_by_key(|edge| (edge.from, edge.to));
    edges
}

/// Puts in `kept` the corners that a ring cannot do without.
fn straighten(ring: &mut Vec<DVec3>, kept: &mut Vec<DVec3>) {
    // The least point is sure to be a corner.
    let order = |&a: &usize, &b: &usize| {
        ring[a].x.total_cmp(&ring[b].x).then(ring[a].z.total_cmp(&ring[b].z))
    };
    let least = (0..ring.len()).min_by(order).unwrap_or(0);
    ring.rotate_left(least);
    ring.push(ring[0]);
    kept.clear();
    let (mut first, mut lasts) = (0, vec![ring.len() - 1]);
    while let Some(&last) = lasts.last() {
        let (start, along) = (ring[first], ring[last] - ring[first]);
        let scale = along.length_squared().max(f64::MIN_POSITIVE).recip();
        let stray = |index: usize| {
            let offset = ring[index] - start;
            offset.distance_squared(along * (offset.dot(along) * scale).clamp(0.0, 1.0))
        };
        let worst =
            (first + 1..last).map(|index| (stray(index), index)).max_by(|a, b| a.0.total_cmp(&b.0));
        match worst.filter(|&(stray, _)| stray > STRAIGHT * STRAIGHT) {
            Some((_, index)) => lasts.push(index),
            None => {
                kept.push(start);
                (first, _) = (last, lasts.pop());
            }
        }
    }
    // A speck would be left with no rim, and so be as wide as the foot.
    if kept.len() == 1 {
        kept.extend(&ring[1..ring.len() - 1]);
    }
}
