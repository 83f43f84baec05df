//! Which floors each wall erodes.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::Prism;
use super::body::{Body, OVERSHOOT};
use super::cells::Cells;
use super::claims::{Claim, Claims};
use super::faces::Faces;
use super::floors::Floors;
use super::graph::{Graph, Lists};
use super::wall::{Wall, WallKind};
use crate::geometry::{Span, corners, rect_around};

pub(super) struct Reach {
    pub(super) walls: Vec<Wall>,
    /// For each wall, the floors that it erodes; and those as near in plan that it does not.
    pub(super) eroded: Lists,
    pub(super) spared: Lists,
    /// For each floor, whether one wall takes all of it.
    pub(super) is_gone: Vec<bool>,
}

impl Reach {
    pub(super) fn of(
        walls: Vec<Wall>,
        faces: &Faces,
        cells: &Cells,
        floors: &Floors,
        graph: &Graph,
        body: &Body,
    ) -> Self {
        let (mut eroded, mut spared) = (Lists::default(), Lists::default());
        let mut is_gone = vec![false; floors.all.len()];
        let mut claims = Claims::new(faces, cells, floors, graph, body);
        for wall in &walls {
            let radius = wall.kind.radius(body);
            let around = rect_around(wall.rect, radius);
            for (floor, claim) in claims.of(wall) {
                match claim {
                    Claim::Other | Claim::Apart => spared.push(floor),
                    _ => {
                        eroded.push(floor);
                        let bounds = floors.all[floor as usize].bounds;
                        is_gone[floor as usize] = is_gone[floor as usize]
                            || (around[0].cmple(bounds[0]) & bounds[1].cmple(around[1])).all()
                                && wall.is_near_all(&corners(bounds), radius);
                    }
                }
            }
            eroded.finish();
            spared.finish();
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
