//! Marching squares (Lorensen and Cline, 1987, in two dimensions) over a sheet,
//! which gives its walls and the borders between its groups.

use std::hint::select_unpredictable;

use super::Lattice;
use super::floors::{EAST, Floors, NORTH, SOUTH, WEST};
use super::sheets::{Sheets, corners};
use crate::geometry::edges;
use crate::geometry::outline::{self, Contour, Point};

/// The units of an outline in one lattice step.
pub(super) const STEP: f64 = UNITS as f64;
const UNITS: i32 = 1024;
/// An island smaller than this many squares is dropped.
const SMALLEST_ISLAND: i64 = 4;

/// What lies beside a border: a group, or one of these.
pub(super) type Side = u16;
pub(super) const WALL: Side = 256;
/// The edge of the tile or of the sheet, beyond which the ground may go on.
pub(super) const CUT: Side = 257;

/// A line with the same two things beside it all along, the lesser on its left.
pub(super) struct Border {
    pub(super) sides: [Side; 2],
    pub(super) points: Vec<Point>,
}

/// Four times a lattice point's number, plus 1 and 2 for its edges and 3 for its square's middle.
type Key = usize;

#[derive(Clone, Copy)]
struct Segment {
    ends: [(Key, Point); 2],
    sides: [Side; 2],
}

#[derive(Default)]
pub(super) struct Tracer {
    segments: Vec<Segment>,
    /// For each key, how many segments meet there, and one more than the number of one that leaves.
    meetings: Vec<[u32; 2]>,
}

impl Tracer {
    pub(super) fn trace(
        &mut self,
        lattice: &Lattice,
        first: [usize; 2],
        floors: &Floors,
        room: &[f32],
        sheets: &Sheets,
        sheet: u32,
    ) -> Vec<Border> {
        self.segments.clear();
        for &square in sheets.squares(sheet) {
            let (floor, corners @ [a, b, c, d]) =
                (&floors.all[square as usize], corners(floors, square));
            let side = |corner: u32| {
                select_unpredictable(
                    room[corner as usize] > lattice.threshold,
                    floors.all[corner as usize].group.into(),
                    WALL,
                )
            };
            let cut = |direction: usize| !sheets.has(sheet, floor.links[direction]);
            let (sides, is_cut) = (
                [side(a), side(b), side(c), side(d)],
                [cut(NORTH), cut(EAST), cut(SOUTH), cut(WEST)],
            );
            if (sides != [sides[0]; 4]) | (is_cut != [false; 4]) {
                self.march(
                    lattice,
                    [0, 1].map(|axis| usize::from(floor.at[axis]) - first[axis]),
                    sides,
                    corners.map(|corner| room[corner as usize]),
                    is_cut,
                );
            }
        }
        self.meetings.resize(4 * (lattice.steps() + 1).pow(2), [0; 2]);
        self.chain()
    }

    fn march(
        &mut self,
        lattice: &Lattice,
        [x, z]: [usize; 2],
        sides: [Side; 4],
        room: [f32; 4],
        is_cut: [bool; 4],
    ) {
        let row = 4 * (lattice.steps() + 1);
        let key = 4 * x + row * z;
        let corner = |number: usize| {
            let [right, down] = [[0, 0], [1, 0], [1, 1], [0, 1]][number % 4];
            (
                key + 4 * right + row * down,
                Point::new((x + right) as i32 * UNITS, (z + down) as i32 * UNITS),
            )
        };
        // Measured from the end with more room, so that both squares on an edge get the same point.
        let crossing = |edge: usize| {
            let ends = [edge, (edge + 1) % 4];
            let [from, to] = if room[ends[0]] > room[ends[1]] { ends } else { [ends[1], ends[0]] };
            let share = if sides[to] == WALL {
                (room[from] - lattice.threshold) / (room[from] - room[to])
            } else {
                0.5
            };
            let (a, b, units) =
                (corner(from).1, corner(to).1, ((share * UNITS as f32) as i32).clamp(1, UNITS - 1));
            (
                key + [1, 6, row + 1, 2][edge],
                Point::new(a.x + (b.x - a.x).signum() * units, a.y + (b.y - a.y).signum() * units),
            )
        };
        let beside = |edge: usize| [sides[edge], sides[(edge + 1) % 4]];

        let crossed: arrayvec::ArrayVec<usize, 4> =
            (0..4).filter(|&edge| beside(edge)[0] != beside(edge)[1]).collect();
        let joins = |diagonal: usize| sides[diagonal] == sides[diagonal + 2];
        match crossed[..] {
            [] => {}
            [first, second] => self.add([crossing(first), crossing(second)], beside(first)),
            [_, _, _, _] if joins(0) || joins(1) => {
                let alone = usize::from(joins(0) && (!joins(1) || sides[0] < sides[1]));
                [alone, alone + 2].into_iter().for_each(|edge| {
                    self.add([crossing(edge), crossing((edge + 3) % 4)], beside(edge))
                });
            }
            _ => {
                let sum = crossed
                    .iter()
                    .map(|&edge| crossing(edge).1)
                    .fold([0; 2], |[x, y], point| [x + point.x, y + point.y]);
                let middle = (
                    key + 3,
                    Point::new(sum[0] / crossed.len() as i32, sum[1] / crossed.len() as i32),
                );
                crossed.iter().for_each(|&edge| self.add([crossing(edge), middle], beside(edge)));
            }
        }
        for edge in (0..4).filter(|&edge| is_cut[edge]) {
            let [from, to] = beside(edge);
            if from == to {
                self.add([corner(edge), corner(edge + 1)], [from, CUT]);
            } else {
                self.add([corner(edge), crossing(edge)], [from, CUT]);
                self.add([crossing(edge), corner(edge + 1)], [to, CUT]);
            }
        }
    }

    fn add(&mut self, [from, to]: [(Key, Point); 2], [left, right]: [Side; 2]) {
        if left.min(right) < WALL {
            self.segments.push(if left < right {
                Segment { ends: [from, to], sides: [left, right] }
            } else {
                Segment { ends: [to, from], sides: [right, left] }
            });
        }
    }

    /// Joins the segments into borders that run from one junction to the next, or in a loop.
    fn chain(&mut self) -> Vec<Border> {
        let Self { segments, meetings } = self;
        for (number, Segment { ends: [(from, _), (to, _)], .. }) in (1..).zip(&*segments) {
            meetings[*from] = [meetings[*from][0] + 1, number];
            meetings[*to][0] += 1;
        }
        let follow = |segment: &Segment| match meetings[segment.ends[1].0] {
            [2, next] if next > 0 => {
                Some(next as usize - 1).filter(|&next| segments[next].sides == segment.sides)
            }
            _ => None,
        };
        let (mut is_inner, mut is_used, mut borders) =
            (vec![false; segments.len()], vec![false; segments.len()], Vec::new());
        segments.iter().filter_map(follow).for_each(|next| is_inner[next] = true);
        for first in (0..segments.len()).filter(|&first| !is_inner[first]).chain(0..segments.len())
        {
            if is_used[first] {
                continue;
            }
            let (mut points, mut next) = (Vec::with_capacity(64), Some(first));
            points.push(segments[first].ends[0].1);
            while let Some(number) =
                next.filter(|&number| !std::mem::replace(&mut is_used[number], true))
            {
                let point = segments[number].ends[1].1;
                if let [.., a, b] = points[..]
                    && outline::turn(a, b, point) == 0
                {
                    points.pop();
                }
                points.push(point);
                next = follow(&segments[number]);
            }
            let (sides, area) = (segments[first].sides, || {
                edges(&points).map(|(a, b)| outline::turn(points[0], a, b)).sum::<i64>() / 2
            });
            if !(is_inner[first]
                && sides[1] == WALL
                && (1..SMALLEST_ISLAND * i64::from(UNITS * UNITS)).contains(&area()))
            {
                borders.push(Border { sides, points });
            }
        }
        segments
            .iter()
            .flat_map(|segment| segment.ends)
            .for_each(|(key, _)| meetings[key] = [0; 2]);
        borders
    }
}

/// The outlines of each group's ground, with that on their left.
pub(super) fn contours(borders: Vec<Border>) -> Vec<(u8, Vec<Contour>)> {
    let mut rims: Vec<(Side, Contour)> = Vec::new();
    for Border { sides: [left, right], points } in borders {
        rims.extend((right < WALL).then(|| (right, points.iter().rev().copied().collect())));
        rims.push((left, points));
    }
    rims.sort_by_key(|rim| rim.0);
    let mut groups = Vec::new();
    for rims in rims.chunk_by_mut(|a, b| a.0 == b.0) {
        let mut contours = Vec::new();
        for first in 0..rims.len() {
            let mut contour = std::mem::take(&mut rims[first].1);
            // As many rims leave each point as arrive, so any walk comes back to its start.
            while let Some(end) = contour.pop().filter(|&end| end != contour[0]) {
                let Some((_, next)) = rims.iter_mut().find(|(_, rim)| rim.first() == Some(&end))
                else {
                    break;
                };
                contour.append(next);
            }
            contours.extend((contour.len() > 2).then_some(contour));
        }
        groups.push((rims[0].0 as u8, contours));
    }
    groups
}
