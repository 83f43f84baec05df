//! Stage 5: floors linked across cells, their walls merged, and the floors that each wall erodes.
//!
//! A wall reaches a floor only along links, so one storey never erodes another.

use std::ops::Range;

use glam::DVec3;

use super::Prism;
use super::body::{BESIDE, Body, OVERSHOOT};
use super::cells::Cells;
use super::floors::Floors;
use super::wall::Wall;
use crate::geometry::{Sets, Span, corners, rect_around};
use crate::navmesh::MarkKind;

/// Lists of numbers, one for each of several things.
#[derive(Default)]
pub(super) struct Lists {
    items: Vec<u32>,
    ends: Vec<u32>,
}

impl Lists {
    pub(super) fn push(&mut self, item: u32) {
        self.items.push(item);
    }

    /// Ends the current thing's list.
    pub(super) fn finish(&mut self) {
        self.ends.push(self.items.len() as u32);
    }

    #[inline]
    pub(super) fn of(&self, thing: u32) -> &[u32] {
        let start = thing.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.items[start as usize..self.ends[thing as usize] as usize]
    }
}

pub(super) struct Graph {
    /// For each leaf, the others that touch it.
    pub(super) neighbours: Lists,
    /// For each floor, those that it is joined to.
    pub(super) links: Lists,
}

/// What the walls do to the floors.
pub(super) struct Erosion {
    pub(super) walls: Vec<Wall>,
    /// For each wall, the floors that it erodes; and those as near in plan that it does not.
    pub(super) eroded: Lists,
    pub(super) spared: Lists,
    /// For each floor, whether one wall takes all of it.
    pub(super) is_gone: Vec<bool>,
}

impl Graph {
    pub(super) fn link(cells: &Cells, floors: &Floors) -> Self {
        let (mut neighbours, mut links) = (Lists::default(), Lists::default());
        for (number, leaf) in (0..).zip(&cells.leaves) {
            cells.for_each_leaf(
                leaf.rect,
                |_| true,
                |other| {
                    if other != number {
                        neighbours.push(other);
                    }
                },
            );
            neighbours.finish();
            for floor in leaf.floors.clone() {
                let heights = floors.all[floor as usize].heights;
                let near = neighbours
                    .of(number)
                    .iter()
                    .flat_map(|&other| cells.leaves[other as usize].floors.clone());
                near.filter(|&other| {
                    heights.gap(floors.all[other as usize].heights) <= BESIDE
                        && floors.are_joined(floor, other)
                })
                .for_each(|other| links.push(other));
                links.finish();
            }
        }
        Self { neighbours, links }
    }

    pub(super) fn erosion(&self, cells: &Cells, floors: &mut Floors, body: &Body) -> Erosion {
        let walls = self.merge_walls(floors, body);
        let (mut eroded, mut spared) = (Lists::default(), Lists::default());
        let mut is_gone = vec![false; floors.all.len()];
        // The last wall that each leaf was near, and that each floor was reached by.
        let (mut near_to, mut reached_by) =
            (vec![usize::MAX; cells.leaves.len()], vec![usize::MAX; floors.all.len()]);
        let (mut near, mut stack) = (Vec::<Range<u32>>::new(), Vec::new());
        // Stairs may lead round to the storey above in less than the radius.
        let storey =
            (body.step + body.radius * body.gradient.max(1.0)).min(0.75 * body.head).max(body.step);
        for (number, wall) in walls.iter().enumerate() {
            let (radius, heights) = (wall.radius(body), wall.heights());
            // A drop is found up to two feet from its cell.
            let reach = (radius * OVERSHOOT).max(2.0 * body.halo() + 0.02);
            near.clear();
            cells.for_each_leaf(
                rect_around(wall.rect, reach),
                |rect| wall.may_reach(rect, reach),
                |leaf| {
                    near_to[leaf as usize] = number;
                    near.push(cells.leaves[leaf as usize].floors.clone());
                },
            );
            reached_by[wall.floor as usize] = number;
            stack.push(wall.floor);
            while let Some(floor) = stack.pop() {
                eroded.push(floor);
                is_gone[floor as usize] = is_gone[floor as usize]
                    || corners(floors.all[floor as usize].bounds).into_iter().all(|corner| {
                        wall.nearest(corner).distance_squared(corner) < radius * radius
                    });
                for &next in self.links.of(floor) {
                    let other = &floors.all[next as usize];
                    if near_to[other.leaf as usize] == number
                        && reached_by[next as usize] != number
                        && other.heights.gap(heights) <= storey
                    {
                        reached_by[next as usize] = number;
                        stack.push(next);
                    }
                }
            }
            near.drain(..)
                .flatten()
                .filter(|&floor| reached_by[floor as usize] != number)
                .for_each(|floor| spared.push(floor));
            eroded.finish();
            spared.finish();
        }
        Erosion { walls, eroded, spared, is_gone }
    }

    /// Takes the floors' walls, with those of linked floors merged wherever they can be.
    fn merge_walls(&self, floors: &mut Floors, body: &Body) -> Vec<Wall> {
        let mut walls = std::mem::take(&mut floors.walls);
        let mut merged = Sets::apart(walls.len());
        let mut is_hidden = vec![false; walls.len()];
        // Only whole obstacles hide the drops at their feet, so those go second.
        for is_merging in [true, false] {
            for (number, floor) in
                (0..).zip(&floors.all).filter(|(_, floor)| !floor.walls.is_empty())
            {
                let linked =
                    self.links.of(number).iter().filter(|&&other| other < number).chain([&number]);
                for theirs in linked.flat_map(|&other| floors.all[other as usize].walls.clone()) {
                    for own in floor.walls.clone() {
                        let [a, b] = [theirs, own].map(|wall| merged.settle(wall as u32) as usize);
                        let (first, second) = (a.min(b), a.max(b));
                        let Ok([kept, other]) = walls.get_disjoint_mut([first, second]) else {
                            continue;
                        };
                        if is_merging {
                            if kept.kind == other.kind
                                && (kept.hides(other) || kept.absorb(other, body))
                            {
                                merged.join(first as u32, second as u32);
                            }
                        } else if kept.kind != other.kind {
                            is_hidden[second] = is_hidden[second] || kept.hides(other);
                            is_hidden[first] = is_hidden[first] || other.hides(kept);
                        }
                    }
                }
            }
        }
        let is_kept = |number: u32| merged.find(number) == number && !is_hidden[number as usize];
        (0..).zip(walls).filter_map(|(number, wall)| is_kept(number).then_some(wall)).collect()
    }
}

impl Erosion {
    /// Adds the walls of prisms, whose plans are measured from where `origin` is.
    pub(super) fn add_prisms(
        &mut self,
        prisms: &[Prism],
        origin: DVec3,
        cells: &Cells,
        floors: &Floors,
        body: &Body,
    ) {
        for Prism { plan, heights } in prisms {
            let corners: Vec<DVec3> =
                plan.iter().map(|at| DVec3::new(at.x, heights.low, at.y) - origin).collect();
            let blocked = Span::new(heights.low - body.head, heights.high + body.step);
            // In halves, since a wall has few corners.
            let (first, second) = corners.split_at(corners.len() / 2);
            for half in [[first, &second[..1]].concat(), [second, &first[..1]].concat()] {
                let wall = Wall::around(&half, MarkKind::Obstacle);
                cells.for_each_leaf(
                    rect_around(wall.rect, wall.radius(body) * OVERSHOOT),
                    |_| true,
                    |leaf| {
                        for floor in cells.leaves[leaf as usize].floors.clone() {
                            let is_blocked = floors.all[floor as usize].heights.gap(blocked) < 0.0;
                            if is_blocked {
                                self.eroded.push(floor)
                            } else {
                                self.spared.push(floor)
                            }
                        }
                    },
                );
                self.eroded.finish();
                self.spared.finish();
                self.walls.push(wall);
            }
        }
    }
}
