//! Stage 4: each floor's squared distance to the nearest wall or drop, in steps.
//!
//! Distances are taken along links, so one storey never erodes another. A missing neighbour is
//! taken to begin half a step away; the terrain's vertices, and the walls of props and obstacles, are
//! measured exactly.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::faces::{Face, Faces};
use super::floors::{EAST, Floors, NORTH, SOUTH, VOID, WEST};
use super::{Job, Lattice};
use crate::build::TIE;
use crate::geometry::convex::{self, Piece};
use crate::geometry::{edges, nearest_on_segment, rect_around};
use crate::live::Prop;

#[derive(Default)]
pub(super) struct Clearance {
    along_rows: Vec<f32>,
    room: Vec<f32>,
}

impl Clearance {
    pub(super) fn measure(&mut self, job: &Job, faces: &Faces, floors: &Floors) -> &[f32] {
        let lattice = &*job.lattice;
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
            let (x, z) = (nearest(point.x, job.window.width), nearest(point.z, job.window.depth));
            for number in floors.over(x, z) {
                let y = floors.all[number as usize].y;
                if (point.y > y + lattice.step)
                    & (point.y < y + lattice.height)
                    & (floors.all[number as usize].links != [VOID; 4])
                    && point.y > in_the_way(lattice, floors, number)[0]
                {
                    self.keep_from(lattice, floors, number, &[point]);
                }
            }
        }
        for face in &faces.props {
            self.keep_from_face(lattice, floors, face);
        }
        for prop in &job.props {
            if let Prop::Obstacle { plan, heights: [bottom, top] } = &**prop {
                let plan: Vec<DVec2> = plan.iter().map(|&point| job.steps(point)).collect();
                for number in
                    floors.within(rect_around(plan.iter().copied(), lattice.reach as f64 + 1.0))
                {
                    let floor = &floors.all[number as usize];
                    if (bottom - lattice.height..top + lattice.step).contains(&floor.y) {
                        let at = place(floor.at);
                        self.lower(number, convex::nearest(&plan, at).distance_squared(at));
                    }
                }
            }
        }
        &self.room
    }

    fn lower(&mut self, floor: u32, room: f64) {
        self.room[floor as usize] = self.room[floor as usize].min(room as f32);
    }

    /// Finds the parts of a face that are between step height and head height over each floor's own square.
    fn keep_from_face(&mut self, lattice: &Lattice, floors: &Floors, &([a, b, c], _): &Face) {
        let (low, high, normal) = (a.min(b).min(c), a.max(b).max(c), (b - a).cross(c - a));
        for number in floors.within([low.xz() - 0.5, high.xz() + 0.5]) {
            let (at, [bottom, top]) =
                (place(floors.all[number as usize].at), in_the_way(lattice, floors, number));
            let (middle, half) = (
                DVec3::new(at.x, bottom.midpoint(top), at.y),
                DVec3::new(0.5, (top - bottom) / 2.0, 0.5),
            );
            if high.y < bottom
                || low.y > top
                || (middle - a).dot(normal).abs() > half.dot(normal.abs())
            {
                continue;
            }
            let mut piece: Piece = [a, b, c].into_iter().collect();
            for (axis, sign) in (0..3).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
                convex::cut(&mut piece, |point| half[axis] + sign * (point[axis] - middle[axis]));
            }
            if !piece.is_empty() {
                self.keep_from(lattice, floors, number, &piece);
            }
        }
    }

    /// Measures from a polygon over one floor's square to all the floors around.
    fn keep_from(&mut self, lattice: &Lattice, floors: &Floors, floor: u32, polygon: &[DVec3]) {
        for_each_in_line(floors, floor, [WEST, EAST], lattice.reach, |row| {
            for_each_in_line(floors, row, [NORTH, SOUTH], lattice.reach, |other| {
                let at = place(floors.all[other as usize].at);
                match polygon {
                    [point] => self.lower(other, point.xz().distance_squared(at)),
                    _ => edges(polygon).for_each(|(a, b)| {
                        self.lower(
                            other,
                            nearest_on_segment(at, a.xz(), b.xz()).distance_squared(at),
                        )
                    }),
                }
            });
        });
    }
}

/// The heights over a floor at which something is in the agent's way.
fn in_the_way(lattice: &Lattice, floors: &Floors, number: u32) -> [f64; 2] {
    let floor = &floors.all[number as usize];
    // From the highest neighbour, or the next riser of a staircase would be a wall.
    let linked =
        floor.links.iter().filter(|&&link| link != VOID).map(|&link| floors.all[link as usize].y);
    [linked.fold(floor.y, f64::max) + lattice.step + TIE, floor.y + lattice.height - TIE]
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
