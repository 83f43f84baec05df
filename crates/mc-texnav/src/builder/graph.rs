//! Floors linked across cells, and their walls merged along the links.

use super::body::{BESIDE, Body};
use super::cells::Cells;
use super::floors::Floors;
use super::heap::Heap;
use super::wall::Wall;
use crate::geometry::Sets;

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

impl Graph {
    pub(super) fn link(cells: &Cells, floors: &Floors) -> Self {
        let (mut neighbours, mut links) = (Lists::default(), Lists::default());
        for (number, leaf) in (0..).zip(&cells.leaves) {
            cells.for_each_leaf(leaf.rect, |other| {
                if other != number {
                    neighbours.push(other);
                }
            });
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

    /// Takes the floors' walls, with those of linked floors merged wherever they can be.
    pub(super) fn merge_walls(&self, floors: &mut Floors, body: &Body) -> Vec<Wall> {
        let mut walls = std::mem::take(&mut floors.walls);
        let mut merged = Sets::apart(walls.len());
        let mut is_hidden = vec![false; walls.len()];
        let (mut near, mut heap) = (Vec::new(), Heap::default());
        // Only whole obstacles hide the drops at their feet, so those go second.
        for is_merging in [true, false] {
            for (number, floor) in
                (0..).zip(&floors.all).filter(|(_, floor)| !floor.walls.is_empty())
            {
                let earlier = self.links.of(number).iter().filter(|&&other| other < number);
                near.clear();
                for wall in earlier.flat_map(|&other| floors.all[other as usize].walls.clone()) {
                    let wall = merged.settle(wall as u32);
                    if !near.contains(&wall) {
                        near.push(wall);
                    }
                }
                if !is_merging {
                    near.extend(floor.walls.clone().map(|wall| wall as u32));
                }
                for own in floor.walls.clone() {
                    let mut own = merged.settle(own as u32) as usize;
                    for &theirs in &near {
                        let theirs = merged.settle(theirs) as usize;
                        let (first, second) = (own.min(theirs), own.max(theirs));
                        let Ok([kept, other]) = walls.get_disjoint_mut([first, second]) else {
                            continue;
                        };
                        if is_merging {
                            if kept.absorb(other, body, &mut heap) {
                                own = merged.join(first as u32, second as u32)[0];
                            }
                        } else if kept.kind != other.kind {
                            is_hidden[second] = is_hidden[second] || kept.stands_for(other);
                            is_hidden[first] = is_hidden[first] || other.stands_for(kept);
                        }
                    }
                }
            }
        }
        let is_kept = |number: u32| merged.find(number) == number && !is_hidden[number as usize];
        (0..).zip(walls).filter_map(|(number, wall)| is_kept(number).then_some(wall)).collect()
    }
}
