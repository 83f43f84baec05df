//! A patch cut into convex polygons, by constrained Delaunay triangulation (Chew, 1989) or
//! by growth. Neighbours are merged where that stays convex (Hertel and Mehlhorn, 1983).

use std::cell::Cell;

use i_triangle::int::triangulator::IntTriangulator;
use rustc_hash::FxHashMap;

use super::growth;
use crate::geometry::outline::{Contour, Point, Shape, turn, units};
use crate::navmesh::Decomposer;

pub(crate) fn decompose(patch: &Shape, decomposer: Decomposer) -> Vec<Contour> {
    match decomposer {
        Decomposer::Delaunay => triangulate(patch),
        Decomposer::HertelMehlhorn => merge(triangulate(patch)),
        Decomposer::Growth => merge(growth::grow(patch)),
    }
}

pub(super) fn triangulate(patch: &Shape) -> Vec<Contour> {
    thread_local! {
        /// Kept for its buffers.
        static SPARE: Cell<Option<IntTriangulator<i32, u32>>> = const { Cell::new(None) };
    }
    let mut triangulator = SPARE.take().unwrap_or_default();
    triangulator.delaunay = true;
    let mesh = triangulator.triangulate_shape(patch);
    SPARE.set(Some(triangulator));
    let triangles = mesh
        .indices
        .as_chunks()
        .0
        .iter()
        .map(|triangle: &[u32; 3]| triangle.map(|index| mesh.points[index as usize]));
    triangles.filter(|&[a, b, c]| turn(a, b, c) > 0).map(Contour::from).collect()
}

/// A polygon's edge, in a ring with the others.
#[derive(Clone, Copy)]
struct HalfEdge {
    from: Point,
    previous: usize,
    next: usize,
    is_gone: bool,
}

/// Removes shared edges, longest first, wherever both of an edge's ends stay convex.
fn merge(polygons: Vec<Contour>) -> Vec<Contour> {
    let edges = polygons.iter().map(Vec::len).sum();
    let (mut ring, mut shared) = (Vec::with_capacity(edges), Vec::with_capacity(edges / 2));
    let mut unmatched = FxHashMap::with_capacity_and_hasher(edges, Default::default());
    for polygon in &polygons {
        let (first, count) = (ring.len(), polygon.len());
        for (index, &from) in polygon.iter().enumerate() {
            let to = polygon[(index + 1) % count];
            match unmatched.remove(&[to.x, to.y, from.x, from.y]) {
                Some(twin) => {
                    shared.push((units(from).distance_squared(units(to)), twin, ring.len()))
                }
                None => drop(unmatched.insert([from.x, from.y, to.x, to.y], ring.len())),
            }
            ring.push(HalfEdge {
                from,
                previous: first + (index + count - 1) % count,
                next: first + (index + 1) % count,
                is_gone: false,
            });
        }
    }
    shared.sort_by(|a, b| b.0.total_cmp(&a.0));
    for (_, edge, twin) in shared {
        let seams =
            [(ring[edge].previous, ring[twin].next), (ring[twin].previous, ring[edge].next)];
        let is_convex = |&(into, out): &(usize, usize)| {
            let [a, b, c] = [ring[into].from, ring[out].from, ring[ring[out].next].from];
            turn(a, b, c) > 0
                || turn(a, b, c) == 0 && (units(b) - units(a)).dot(units(c) - units(b)) > 0.0
        };
        if seams.iter().all(is_convex) {
            seams
                .into_iter()
                .for_each(|(into, out)| (ring[into].next, ring[out].previous) = (out, into));
            (ring[edge].is_gone, ring[twin].is_gone) = (true, true);
        }
    }

    let mut merged = Vec::new();
    for first in 0..ring.len() {
        let (mut polygon, mut edge) =
            (Contour::with_capacity(if ring[first].is_gone { 0 } else { 8 }), first);
        while !std::mem::replace(&mut ring[edge].is_gone, true) {
            polygon.push(ring[edge].from);
            edge = ring[edge].next;
        }
        merged.extend((!polygon.is_empty()).then_some(polygon));
    }
    merged
}
