//! Each floor's squared distance to the nearest wall or drop, in steps.
//!
//! Distances are taken along links, so one storey never erodes another. A missing neighbour is
//! taken to begin half a step away; the terrain's vertices, and the sides of prisms, are
//! measured exactly.

use glam::{DVec2, Vec3Swizzles};

use super::faces::Faces;
use super::floors::{EAST, Floors, NORTH, SOUTH, VOID, WEST};
use super::{Lattice, Pass};
use crate::builder::Prism;
use crate::geometry::{convex, rect_around};
use crate::navmesh::TIE;

#[derive(Default)]
pub(super) struct Clearance {
    along_rows: Vec<f32>,
    room: Vec<f32>,
}

impl Clearance {
    pub(super) fn measure(
        &mut self,
        pass: &Pass<'_>,
        faces: &Faces,
        floors: &Floors,
        prisms: &[Prism],
    ) -> &[f32] {
        let lattice = pass.lattice;
        let far = (lattice.reach as f32 + 0.5).powi(2);
        // One axis and then the other (T. Saito and J. Toriwaki, 1994).
        self.room.clear();
        self.room.resize(floors.all.len(), far);
        self.room[VOID as usize] = 0.0;
        spread(floors, [WEST, EAST], lattice.reach, &self.room, &mut self.along_rows);
        spread(floors, [NORTH, SOUTH], lattice.reach, &self.along_rows, &mut self.room);

        for vertex in &faces.vertices {
            let point = (vertex.plan * lattice.split as f32).as_dvec2().extend(vertex.y).xzy();
            let nearest = |c: f64, points: usize| ((c + 0.5) as i32 as usize).min(points - 1);
            let (x, z) = (nearest(point.x, pass.window.width), nearest(point.z, pass.window.depth));
            for number in floors.over(x, z) {
                let y = floors.all[number as usize].y;
                if (point.y > y + lattice.step)
                    & (point.y < y + lattice.height)
                    & (floors.all[number as usize].links != [VOID; 4])
                    && point.y > in_the_way(lattice, floors, number)
                {
                    self.keep_from(lattice, floors, number, point.xz());
                }
            }
        }
        for Prism { plan, heights } in prisms {
            let plan: Vec<DVec2> = plan.iter().map(|&point| pass.steps(point)).collect();
            for number in
                floors.within(rect_around(plan.iter().copied(), lattice.reach as f64 + 1.0))
            {
                let floor = &floors.all[number as usize];
                if (heights.low - lattice.height..heights.high + lattice.step).contains(&floor.y) {
                    let at = place(floor.at);
                    self.lower(number, convex::nearest(&plan, at).distance_squared(at));
                }
            }
        }
        &self.room
    }

    fn lower(&mut self, floor: u32, room: f64) {
        self.room[floor as usize] = self.room[floor as usize].min(room as f32);
    }

    /// Measures from a point over one floor's square to all the floors around.
    fn keep_from(&mut self, lattice: &Lattice, floors: &Floors, floor: u32, point: DVec2) {
        for_each_in_line(floors, floor, [WEST, EAST], lattice.reach, |row| {
            for_each_in_line(floors, row, [NORTH, SOUTH], lattice.reach, |other| {
                let at = place(floors.all[other as usize].at);
                self.lower(other, point.distance_squared(at));
            });
        });
    }
}

/// The height over a floor from which something is in the agent's way.
fn in_the_way(lattice: &Lattice, floors: &Floors, number: u32) -> f64 {
    let floor = &floors.all[number as usize];
    // From the highest neighbour, or the next riser of a staircase would be a wall.
    let linked =
        floor.links.iter().filter(|&&link| link != VOID).map(|&link| floors.all[link as usize].y);
    linked.fold(floor.y, f64::max) + lattice.step + TIE
}

/// Lets each floor take the distance of those within `reach` along one axis.
fn spread(floors: &Floors, [back, on]: [usize; 2], reach: usize, from: &[f32], to: &mut Vec<f32>) {
    to.clear();
    to.extend(floors.all.iter().zip(from).map(|(floor, &own)| {
        let (mut least, mut behind, mut ahead, mut gap) =
            (own, floor.links[back], floor.links[on], 0.5);
        for _ in 0..reach {
            let [a, b] = [from[behind as usize], from[ahead as usize]];
            let through = if a < b { a } else { b } + gap * gap;
            least = if through < least { through } else { least };
            (behind, ahead, gap) = (floors.next(behind, back), floors.next(ahead, on), gap + 1.0);
        }
        least
    }));
}

/// Visits a floor, and those that it is linked to within `reach` along one axis.
#[inline]
fn for_each_in_line(
    floors: &Floors,
    middle: u32,
    directions: [usize; 2],
    reach: usize,
    mut visit: impl FnMut(u32),
) {
    visit(middle);
    for direction in directions {
        let arm = std::iter::successors(Some(floors.next(middle, direction)), |&floor| {
            Some(floors.next(floor, direction))
        });
        arm.take(reach).take_while(|&floor| floor != VOID).for_each(&mut visit);
    }
}

fn place([x, z]: [u16; 2]) -> DVec2 {
    DVec2::new(x.into(), z.into())
}
