//! Linking regions that lie against each other, within a tile and across its sides.

use std::f64::consts::PI;

use glam::{DVec2, IVec2};
use rustc_hash::FxHashMap;

use super::{Corner, NavMesh, Portal, TIE, TileKey, TileSpan};
use crate::geometry::facing::{self, TOUCH};
use crate::geometry::{Rect, edges, overlaps, rect_around};

/// The most regions around one corner that are examined; past it the corner is taken to matter.
const MAX_FAN: usize = 64;

/// An edge of a region, with the region on its left.
#[derive(Clone, Copy)]
struct Edge {
    region: u32,
    /// Its place among the edges of its tile.
    number: u32,
    ends: [DVec2; 2],
}

/// A stretch that two regions share, with the first on its left.
struct Join {
    from: u32,
    to: u32,
    ends: [DVec2; 2],
}

impl NavMesh {
    /// Links a new tile's regions to each other, and to those of the tiles around.
    pub(super) fn link_tile(&mut self, key: TileKey) {
        // Within a sheet, edges with the same two ends need no more thought.
        let (mut unmatched, mut joins) = (FxHashMap::<_, Edge>::default(), Vec::new());
        let mut numbers = 0..;
        let bits = |a: DVec2, b: DVec2, sheet: u32| ([a.x, a.y, b.x, b.y].map(f64::to_bits), sheet);
        for &region in &self.tiles[&key].regions {
            let slot = &self.slots[region as usize];
            for ((a, b), number) in edges(&slot.points).zip(&mut numbers) {
                let edge = Edge { region, number, ends: [a, b] };
                match unmatched.remove(&bits(b, a, slot.sheet)) {
                    Some(other) => {
                        joins.push(Join { from: region, to: other.region, ends: edge.ends })
                    }
                    None => drop(unmatched.insert(bits(a, b, slot.sheet), edge)),
                }
            }
        }
        let mut rim: Vec<Edge> = unmatched.into_values().collect();
        rim.sort_unstable_by_key(|edge| edge.number);
        self.find_joins(&rim, None, &mut joins);

        for step in [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y] {
            let other = TileKey::new(key.coords() + step);
            if self.tiles.contains_key(&other) {
                // The same whichever tile came first.
                let [first, second] = [key.min(other), key.max(other)];
                let mut seam = self.edges_along(first, second);
                let count = seam.len();
                seam.append(&mut self.edges_along(second, first));
                self.find_joins(&seam, Some(count), &mut joins);
            }
        }

        // Room for exactly these, since doubling would leave much of a navmesh's memory unused.
        let mut gaining: Vec<u32> = joins.iter().flat_map(|join| [join.from, join.to]).collect();
        gaining.sort_unstable();
        for same in gaining.chunk_by(u32::eq) {
            self.slots[same[0] as usize].portals.reserve_exact(same.len());
        }
        for &Join { from, to, ends: [right, left] } in &joins {
            for (from, to, ends) in [(from, to, [left, right]), (to, from, [right, left])] {
                let group = self.slots[to as usize].group;
                let portal = Portal { ends, to, group, corners: [Corner::Always; 2] };
                // In an order of their own, so that a search meets them alike after any history.
                let order = |portal: &Portal| {
                    (portal.ends.map(|end| [end.x.to_bits(), end.y.to_bits()]), portal.group)
                };
                let portals = &mut self.slots[from as usize].portals;
                portals.insert(
                    portals.partition_point(|other| order(other) <= order(&portal)),
                    portal,
                );
            }
        }
    }

    /// The edges of a tile's regions that lie along a neighbouring tile.
    fn edges_along(&self, key: TileKey, neighbour: TileKey) -> Vec<Edge> {
        let (tile, border) = (&self.tiles[&key], rect_around(self.builder.rect(neighbour), TOUCH));
        let mut places = Vec::new();
        tile.grid.for_each_near(border, |place| places.push(place));
        places.sort_unstable();
        let along = places.into_iter().map(|place| tile.regions[place]).flat_map(|region| {
            let edges = edges(&self.slots[region as usize].points);
            edges
                .filter(|&(a, b)| overlaps([a; 2], border) && overlaps([b; 2], border))
                .map(move |(a, b)| (region, [a, b]))
        });
        (0..).zip(along).map(|(number, (region, ends))| Edge { region, number, ends }).collect()
    }

    /// Adds the openings between edges that lie back to back: any two, or one before `divide` and one after.
    fn find_joins(&self, edges: &[Edge], divide: Option<usize>, joins: &mut Vec<Join>) {
        let segments: Vec<[DVec2; 2]> = edges.iter().map(|edge| edge.ends).collect();
        facing::for_each_pair(&segments, |first, second, stretch| {
            let (from, to) = (edges[first].region, edges[second].region);
            if from != to && divide.is_none_or(|divide| first < divide && divide <= second) {
                self.for_each_opening([from, to], stretch, |ends| {
                    joins.push(Join { from, to, ends })
                });
            }
        });
    }

    /// Visits each part of a stretch along which two regions are within a step of each other.
    fn for_each_opening(
        &self,
        regions: [u32; 2],
        stretch: [DVec2; 2],
        mut visit: impl FnMut([DVec2; 2]),
    ) {
        let is_level = |at: DVec2| {
            let [first, second] = regions.map(|region| self.lift(region, at).y);
            (first - second).abs() <= self.builder.settings.step + TIE
        };
        let grain = |region: u32| self.slots[region as usize].surface().grain();
        if regions.into_iter().all(|region| grain(region).is_none()) {
            facing::for_each_opening(stretch, is_level, visit);
        } else if is_level(stretch[0].midpoint(stretch[1])) {
            // Terrain goes on in only one way, so one point speaks for the stretch.
            visit(stretch);
        }
    }

    /// The regions of a tile whose boxes touch `rect`.
    pub(super) fn regions_near(&self, key: TileKey, rect: Rect) -> Vec<u32> {
        let mut found = Vec::new();
        if let Some(tile) = self.tiles.get(&key) {
            tile.grid.for_each_near(rect, |index| found.push(tile.regions[index]));
        }
        found.sort_unstable();
        found
    }

    /// Works out where paths can turn, in the `changed` tiles and along their sides.
    pub(super) fn find_corners(&mut self, changed: &[TileKey]) {
        // On terrain nearly every vertex is a corner of a wall, so there is little to rule out.
        let is_worth_it =
            |key: &TileKey| self.tiles.get(key).is_some_and(|tile| tile.surface.grain().is_none());
        let mut regions = Vec::new();
        for &key in changed {
            let around = TileSpan {
                first: key.coords().saturating_sub(IVec2::ONE),
                last: key.coords().saturating_add(IVec2::ONE),
            };
            regions.extend(around.keys().filter(is_worth_it).flat_map(|other| {
                self.regions_near(other, rect_around(self.builder.rect(key), TOUCH))
            }));
        }
        regions.sort_unstable();
        regions.dedup();
        for index in regions {
            for portal in 0..self.slots[index as usize].portals.len() {
                let corners = [0, 1]
                    .map(|end| self.corner(index, self.slots[index as usize].portals[portal], end));
                self.slots[index as usize].portals[portal].corners = corners;
            }
        }
    }

    /// Walks round one end of a portal, both ways, adding up the angles of the regions there.
    fn corner(&self, start: u32, portal: Portal, end: usize) -> Corner {
        let (at, group) = (portal.ends[end], self.slots[start as usize].group);
        let is_here = |point: DVec2| point.distance_squared(at) <= TOUCH * TOUCH;
        let (mut angle, mut is_border) = (0.0, false);
        // Going on through the portal keeps the corner on the same hand; going back, on the other.
        for (mut region, hand) in [(portal.to, end), (start, 1 - end)] {
            for step in 0.. {
                let slot = &self.slots[region as usize];
                let (count, vertex) =
                    (slot.points.len(), slot.points.iter().position(|&point| is_here(point)));
                let is_tiny = slot.points.iter().filter(|&&point| is_here(point)).count() > 1
                    || slot
                        .portals
                        .iter()
                        .any(|next| is_here(next.ends[0]) && is_here(next.ends[1]));
                // Two tiles may round one corner apart, and the jog between them is a corner too.
                let is_off = (slot.portals.iter().flat_map(|next| next.ends))
                    .chain(slot.points.iter().copied())
                    .any(|point| point != at && is_here(point));
                if is_tiny || is_off || step == MAX_FAN {
                    return Corner::Always;
                }
                let inner = |vertex: usize| {
                    [1, count - 1]
                        .map(|by| slot.points[(vertex + by) % count] - slot.points[vertex])
                };
                // Edges that touch may be a little apart, and the wedge between them is ground too.
                angle += vertex.map(inner).map_or(PI, |[next, previous]| {
                    let wedges = TOUCH * (next.length_recip() + previous.length_recip());
                    next.perp_dot(previous).abs().atan2(next.dot(previous)) + wedges
                });
                is_border |= slot.group != group;
                match slot.portals.iter().find(|next| is_here(next.ends[hand])) {
                    Some(next) if hand == end && region == start && next.to == portal.to => {
                        return if is_border { Corner::AtBorder } else { Corner::Never };
                    }
                    Some(next) => region = next.to,
                    None => break,
                }
            }
        }
        // A straight wall counts, since rounding may have bent it.
        if angle > PI - 1e-2 { Corner::Always } else { Corner::Never }
    }
}
