//! The triangles that a sheet lies on.
//!
//! A sheet's height is that of its top triangle. So a face that also passes over or under another of
//! the sheet's floors is cut back to the cells where it does not.

use glam::DVec3;

use super::cells::Cells;
use super::faces::Faces;
use super::floors::Floors;
use super::graph::Graph;
use crate::geometry::convex::{HalfPlane, Piece, cut_to};
use crate::geometry::facing::TOUCH;
use crate::geometry::rect_around;
use crate::level::weld::has_area;

/// A footing, or part of one.
pub(super) struct Part {
    pub(super) corners: [DVec3; 3],
    pub(super) face: u32,
}

pub(super) struct Heights<'a> {
    faces: &'a Faces,
    cells: &'a Cells,
    floors: &'a Floors,
    graph: &'a Graph,
    /// For each footing, the last floor that had it; and the first floor of the last sheet that did.
    last_floor: Vec<u32>,
    last_sheet: Vec<u32>,
    /// For each leaf, its floor in the sheet in hand.
    floor_of_leaf: Vec<Option<u32>>,
}

/// A leaf where a face must not count.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Clash {
    face: u32,
    leaf: u32,
    /// Whether the face need only keep off the leaf's border, since it spans a gap from the next leaf.
    is_beside: bool,
}

impl<'a> Heights<'a> {
    pub(super) fn new(
        faces: &'a Faces,
        cells: &'a Cells,
        floors: &'a Floors,
        graph: &'a Graph,
    ) -> Self {
        let none = vec![u32::MAX; faces.footings.len()];
        Self {
            faces,
            cells,
            floors,
            graph,
            floor_of_leaf: vec![None; cells.leaves.len()],
            last_floor: none.clone(),
            last_sheet: none,
        }
    }

    /// The parts for a sheet with these floors.
    pub(super) fn collect(&mut self, members: &[u32]) -> Vec<Part> {
        let (sheet, mut own, mut clashes) = (members[0], Vec::new(), Vec::new());
        for &face in members.iter().flat_map(|&floor| self.floors.faces(floor)) {
            if std::mem::replace(&mut self.last_sheet[face as usize], sheet) != sheet {
                own.push(face);
            }
        }
        for &floor in members {
            self.floor_of_leaf[self.floors.all[floor as usize].leaf as usize] = Some(floor);
        }
        for &floor in members {
            self.floors
                .faces(floor)
                .iter()
                .for_each(|&face| self.last_floor[face as usize] = floor);
            let leaf = self.floors.all[floor as usize].leaf;
            let near = self.cells.footings_of(&self.cells.leaves[leaf as usize]).iter();
            let foreign = near.filter(|&&face| {
                self.last_sheet[face as usize] == sheet && self.last_floor[face as usize] != floor
            });
            // Heights are also taken on the very border with a leaf where the sheet does not go on.
            let beyond = self
                .graph
                .neighbours
                .of(leaf)
                .iter()
                .copied()
                .filter(|&other| self.floor_of_leaf[other as usize].is_none());
            for &face in foreign {
                let is_over = self.faces.all[face as usize].heights.high
                    > self.floors.all[floor as usize].heights.high;
                clashes.extend(beyond.clone().map(|leaf| Clash { face, leaf, is_beside: is_over }));
                clashes.push(Clash { face, leaf, is_beside: false });
            }
        }
        own.sort_unstable();
        clashes.sort_unstable();
        clashes.dedup_by_key(|clash| [clash.face, clash.leaf]);
        for Clash { face, leaf, is_beside } in clashes.iter_mut().filter(|clash| clash.is_beside) {
            let mut around = self
                .graph
                .neighbours
                .of(*leaf)
                .iter()
                .filter_map(|&other| self.floor_of_leaf[other as usize]);
            *is_beside = around.any(|floor| self.floors.treads(floor).binary_search(face).is_ok());
        }
        for &floor in members {
            self.floor_of_leaf[self.floors.all[floor as usize].leaf as usize] = None;
        }

        let (mut parts, mut rest) = (Vec::with_capacity(own.len()), &clashes[..]);
        for face in own {
            let (clashes, later) = rest.split_at(rest.partition_point(|clash| clash.face == face));
            let corners = self.faces.all[face as usize].corners;
            if clashes.is_empty() {
                parts.push(Part { corners, face });
            } else {
                self.add_around(face, &corners.into_iter().collect(), 0, clashes, &mut parts);
            }
            rest = later;
        }
        parts
    }

    /// Adds what is in a branch of a piece of `face`, but for the leaves where it clashes.
    fn add_around(
        &self,
        face: u32,
        piece: &Piece,
        number: u32,
        clashes: &[Clash],
        parts: &mut Vec<Part>,
    ) {
        let branch = &self.cells.branches[number as usize];
        let [first, end] = [branch.leaves.start, branch.leaves.end]
            .map(|bound| clashes.partition_point(|clash| clash.leaf < bound));
        let clashes = &clashes[first..end];
        if clashes.len() == branch.leaves.len() && clashes.iter().all(|clash| !clash.is_beside) {
            return;
        }
        let mut piece = piece.clone();
        let is_beside = branch.after == number + 1 && !clashes.is_empty();
        cut_to(
            &mut piece,
            &HalfPlane::around(rect_around(branch.rect, if is_beside { -TOUCH } else { 0.0 })),
            0.0,
        );
        if clashes.is_empty() || is_beside || piece.is_empty() {
            let fan = piece.windows(2).skip(1).map(|pair| [piece[0], pair[0], pair[1]]);
            return parts.extend(
                fan.filter(|&[a, b, c]| has_area((b - a).cross(c - a)))
                    .map(|corners| Part { corners, face }),
            );
        }
        let mut half = number + 1;
        while half < branch.after {
            self.add_around(face, &piece, half, clashes, parts);
            half = self.cells.branches[half as usize].after;
        }
    }
}
