//! Which of a level's triangles make closed solids.
//!
//! Matching edges would miss a solid with a T-junction. So a piece counts as closed if the
//! divergence theorem holds for it: its areas cancel, and their first moments are one volume.

use glam::{DMat3, DVec3};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Level;
use super::weld::{VertexKey, face_key, has_area};
use crate::geometry::{Sets, edges};

/// A piece with holes of less than this share of its area is closed.
const LEAK: f64 = 1e-4;

/// A closed surface.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shell {
    /// Which of a scene's levels it is in, and its first triangle there.
    pub(crate) level: u32,
    pub(crate) number: u32,
    /// Negative if it faces inwards, as a sealed room does.
    pub(crate) volume: f64,
}

/// A triangle that has area and repeats no other.
struct Facet {
    triangle: usize,
    vertices: [u32; 3],
}

/// Integrals over a piece, about one of its vertices.
#[derive(Clone, Copy)]
struct Flux {
    origin: DVec3,
    area: f64,
    size_squared: f64,
    normal: DVec3,
    moment: DMat3,
}

impl Level {
    /// The shell of each triangle that is in one.
    pub(crate) fn shells(&self) -> Vec<Option<Shell>> {
        let mut shells = vec![None; self.triangles.len()];
        let (mut facets, vertices) = self.welded();
        // Shared vertices find nearly all. The other two ways part a solid from what it touches.
        let ways = [Self::pieces_by_vertices, Self::pieces_by_edges, Self::pieces_off_the_ground];
        for pieces in ways {
            self.close(&facets, &pieces(self, &facets, vertices), &mut shells);
            facets.retain(|facet| shells[facet.triangle].is_none());
        }
        shells
    }

    /// The piece of each facet, if any shared vertex joins two.
    fn pieces_by_vertices(&self, facets: &[Facet], vertices: usize) -> Vec<u32> {
        let mut pieces = joined(facets.iter(), vertices);
        facets.iter().map(|facet| pieces.settle(facet.vertices[0])).collect()
    }

    /// The piece of each facet, if a stretch of floor joins what it touches only as its lid: within its
    /// plan, and above its lowest point.
    fn pieces_off_the_ground(&self, facets: &[Facet], vertices: usize) -> Vec<u32> {
        let corners = |facet: &Facet| self.triangles[facet.triangle].corners;
        let is_floor = |facet: &&Facet| {
            let [a, b, c] = corners(facet);
            let normal = (b - a).cross(c - a);
            normal.y > 0.0 && 2.0 * normal.y * normal.y > normal.length_squared()
        };
        let (floors, sides): (Vec<&Facet>, Vec<&Facet>) = facets.iter().partition(is_floor);
        let bounded = |facets: &[&Facet]| {
            let (mut sets, mut boxes) = (
                joined(facets.iter().copied(), vertices),
                vec![[DVec3::MAX, DVec3::MIN]; vertices],
            );
            for facet in facets {
                let ([low, high], [a, b, c]) =
                    (&mut boxes[sets.settle(facet.vertices[0]) as usize], corners(facet));
                (*low, *high) = (low.min(a.min(b).min(c)), high.max(a.max(b).max(c)));
            }
            (sets, boxes)
        };
        let ((mut lids, lid_boxes), (bodies, body_boxes)) = (bounded(&floors), bounded(&sides));
        // Bodies keep their numbers, and lids come after them.
        let mut pieces = Sets::apart(2 * vertices);
        for &vertex in floors.iter().flat_map(|facet| &facet.vertices) {
            let (lid, body) = (lids.settle(vertex), bodies.find(vertex));
            let ([low, high], [least, most]) = (lid_boxes[lid as usize], body_boxes[body as usize]);
            if low.y > least.y && low.cmpge(least - 1e-3).all() && high.cmple(most + 1e-3).all() {
                pieces.join(vertices as u32 + lid, body);
            }
        }
        let name = |facet: &Facet| {
            if is_floor(&facet) {
                vertices as u32 + lids.find(facet.vertices[0])
            } else {
                bodies.find(facet.vertices[0])
            }
        };
        facets.iter().map(|facet| pieces.settle(name(facet))).collect()
    }

    /// The facets, and how many vertices they have.
    fn welded(&self) -> (Vec<Facet>, usize) {
        let count = self.triangles.len();
        let mut numbers = FxHashMap::with_capacity_and_hasher(count, Default::default());
        let mut seen = FxHashSet::with_capacity_and_hasher(count, Default::default());
        let mut facets = Vec::with_capacity(count);
        for (triangle, given) in
            self.triangles.iter().enumerate().filter(|(_, given)| !given.is_double_sided)
        {
            let corners @ [a, b, c] = given.corners;
            let vertices = corners.map(|corner| {
                let next = numbers.len() as u32;
                *numbers.entry(VertexKey::of(corner)).or_insert(next)
            });
            if has_area((b - a).cross(c - a)) && seen.insert(face_key(vertices)) {
                facets.push(Facet { triangle, vertices });
            }
        }
        (facets, numbers.len())
    }

    /// Gives a shell to the facets of each piece that is closed. `names` has the piece of each.
    fn close(&self, facets: &[Facet], names: &[u32], shells: &mut [Option<Shell>]) {
        let mut places = vec![u32::MAX; names.iter().max().map_or(0, |&last| last as usize + 1)];
        let (mut fluxes, mut firsts) = (Vec::new(), Vec::new());
        for (facet, &name) in facets.iter().zip(names) {
            let corners = self.triangles[facet.triangle].corners;
            if places[name as usize] == u32::MAX {
                places[name as usize] = fluxes.len() as u32;
                fluxes.push(Flux::about(corners[0]));
                firsts.push(facet.triangle as u32);
            }
            fluxes[places[name as usize] as usize].add(corners);
        }
        let volumes: Vec<Option<f64>> = fluxes.iter().map(Flux::volume).collect();
        for (facet, &name) in facets.iter().zip(names) {
            let place = places[name as usize] as usize;
            shells[facet.triangle] =
                volumes[place].map(|volume| Shell { level: 0, number: firsts[place], volume });
        }
    }

    /// The piece of each facet, if only edges that just two facets share join them.
    fn pieces_by_edges(&self, facets: &[Facet], vertices: usize) -> Vec<u32> {
        #[derive(Clone, Copy, Default)]
        struct Edge {
            higher: u32,
            facet: u32,
        }
        // A counting sort by each edge's lower vertex.
        let mut starts = vec![0; vertices + 1];
        facets
            .iter()
            .flat_map(|facet| edges(&facet.vertices))
            .for_each(|(a, b)| starts[a.min(b) as usize] += 1);
        (1..starts.len()).for_each(|vertex| starts[vertex] += starts[vertex - 1]);
        let mut sorted = vec![Edge::default(); 3 * facets.len()];
        for (facet, Facet { vertices, .. }) in (0..).zip(facets) {
            for (a, b) in edges(vertices) {
                starts[a.min(b) as usize] -= 1;
                sorted[starts[a.min(b) as usize]] = Edge { higher: a.max(b), facet };
            }
        }
        let mut pieces = Sets::apart(facets.len());
        for bounds in starts.windows(2) {
            let fan = &mut sorted[bounds[0]..bounds[1]];
            fan.sort_unstable_by_key(|edge| edge.higher);
            for same in fan.chunk_by(|a, b| a.higher == b.higher) {
                if let [a, b] = same {
                    pieces.join(a.facet, b.facet);
                }
            }
        }
        (0..facets.len() as u32).map(|facet| pieces.settle(facet)).collect()
    }
}

/// Sets of vertices, each joined by some of these facets.
fn joined<'a>(facets: impl Iterator<Item = &'a Facet>, vertices: usize) -> Sets {
    let mut sets = Sets::apart(vertices);
    for &Facet { vertices: [a, b, c], .. } in facets {
        sets.join(a, b);
        sets.join(a, c);
    }
    sets
}

impl Flux {
    fn about(origin: DVec3) -> Self {
        Self { origin, area: 0.0, size_squared: 0.0, normal: DVec3::ZERO, moment: DMat3::ZERO }
    }

    #[inline]
    fn add(&mut self, corners: [DVec3; 3]) {
        let [a, b, c] = corners.map(|corner| corner - self.origin);
        let (normal, middle) = ((b - a).cross(c - a) / 2.0, (a + b + c) * (1.0 / 3.0));
        self.area += normal.length();
        self.size_squared = self.size_squared.max(middle.length_squared());
        self.normal += normal;
        self.moment += DMat3::from_cols(normal * middle.x, normal * middle.y, normal * middle.z);
    }

    /// The volume, if the piece is closed and has one. A double-sided piece has none.
    fn volume(&self) -> Option<f64> {
        let volume = self.moment.diagonal().element_sum() / 3.0;
        let allowed = LEAK * self.area * self.size_squared.sqrt();
        let is_closed = self.normal.length() <= LEAK * self.area
            && self.moment.abs_diff_eq(DMat3::from_diagonal(DVec3::splat(volume)), allowed);
        (is_closed && volume.abs() > allowed).then_some(volume)
    }
}
