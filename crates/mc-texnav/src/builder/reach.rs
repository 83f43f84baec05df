//! Which floors each wall erodes.
//!
//! A wall erodes every floor near it but those of another storey, which lie over or under it. On
//! stairs, height alone does not say which those are. So its own floor and any other at the wall spread
//! along links together, and each floor goes with whichever gets there first.

use std::collections::VecDeque;

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::Prism;
use super::body::{Body, OVERSHOOT};
use super::cells::Cells;
use super::floors::Floors;
use super::graph::{Graph, Lists};
use super::wall::{LEVEL, Wall, WallKind};
use crate::geometry::{Span, corners, overlaps, rect_around};

pub(super) struct Reach {
    pub(super) walls: Vec<Wall>,
    /// For each wall, the floors that it erodes; and those as near in plan that it does not.
    pub(super) eroded: Lists,
    pub(super) spared: Lists,
    /// For each floor, whether one wall takes all of it.
    pub(super) is_gone: Vec<bool>,
}

/// What a floor is to the wall in hand.
#[derive(Clone, Copy, PartialEq)]
enum Claim {
    Far,
    Open,
    /// More than a step over an obstacle's floor. It may be the obstacle's top, which has walls of its
    /// own, so it is eroded only if a link leads there.
    Above,
    Own,
    Other,
}

impl Reach {
    pub(super) fn of(
        walls: Vec<Wall>,
        cells: &Cells,
        floors: &Floors,
        graph: &Graph,
        body: &Body,
    ) -> Self {
        let (mut eroded, mut spared) = (Lists::default(), Lists::default());
        let (mut is_gone, mut claims) =
            (vec![false; floors.all.len()], vec![Claim::Far; floors.all.len()]);
        let (mut near, mut queue) = (Vec::<u32>::new(), VecDeque::<u32>::new());
        for wall in &walls {
            let radius = wall.kind.radius(body);
            let (reach, touch) = (radius * OVERSHOOT + 0.001, 0.01);
            cells.for_each_leaf(rect_around(wall.rect, reach), |leaf| {
                let leaf = &cells.leaves[leaf as usize];
                if !wall.may_reach(leaf.rect, reach) {
                    return;
                }
                let is_at_wall = overlaps(rect_around(wall.rect, touch), leaf.rect)
                    && wall.may_reach(leaf.rect, touch);
                let nearest = [
                    wall.rect[0].clamp(leaf.rect[0], leaf.rect[1]),
                    wall.rect[1].clamp(leaf.rect[0], leaf.rect[1]),
                ];
                for number in leaf.floors.clone() {
                    let heights = floors.all[number as usize].heights_over(nearest);
                    let (gap, apart) =
                        (heights.gap(wall.heights), heights.union(wall.heights).length());
                    claims[number as usize] = match gap {
                        ..=LEVEL => Claim::Own,
                        _ if apart >= body.head
                            && (is_at_wall || gap > body.head + radius * body.gradient) =>
                        {
                            Claim::Other
                        }
                        _ if wall.kind == WallKind::Obstacle
                            && heights.low > wall.heights.high + body.step =>
                        {
                            Claim::Above
                        }
                        _ => Claim::Open,
                    };
                    near.push(number);
                }
            });
            let has = |claim: Claim, claims: &[Claim]| {
                near.iter().any(|&floor| claims[floor as usize] == claim)
            };
            if has(Claim::Above, &claims) || has(Claim::Other, &claims) && has(Claim::Open, &claims)
            {
                for claim in [Claim::Other, Claim::Own] {
                    queue.extend(near.iter().filter(|&&floor| claims[floor as usize] == claim));
                }
                while let Some(floor) = queue.pop_front() {
                    for &next in graph.links.of(floor) {
                        if matches!(claims[next as usize], Claim::Open | Claim::Above) {
                            claims[next as usize] = claims[floor as usize];
                            queue.push_back(next);
                        }
                    }
                }
            }
            for floor in near.drain(..) {
                match std::mem::replace(&mut claims[floor as usize], Claim::Far) {
                    Claim::Other | Claim::Above => spared.push(floor),
                    _ => eroded.push(floor),
                }
            }
            eroded.finish();
            spared.finish();
            let around = rect_around(wall.rect, radius);
            for &floor in eroded.last() {
                let bounds = floors.all[floor as usize].bounds;
                is_gone[floor as usize] = is_gone[floor as usize]
                    || (around[0].cmple(bounds[0]) & bounds[1].cmple(around[1])).all()
                        && wall.is_near_all(&corners(bounds), radius);
            }
        }
        Self { walls, eroded, spared, is_gone }
    }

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
            let corners: Vec<DVec2> = plan.iter().map(|&at| at - origin.xz()).collect();
            let blocked = Span::new(heights.low - body.head, heights.high + body.step);
            // In halves, since a wall has few corners.
            let (first, second) = corners.split_at(corners.len() / 2);
            for half in [[first, &second[..1]].concat(), [second, &first[..1]].concat()] {
                let wall = Wall::new(&half, Span::of([heights.low]), WallKind::Obstacle, 0.0);
                cells.for_each_leaf(
                    rect_around(wall.rect, wall.kind.radius(body) * OVERSHOOT),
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
