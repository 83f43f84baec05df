//! Floors gathered into sheets, each of which can be treated as flat: it has at most one
//! floor in a cell, and wherever two of its floors touch, one leads onto the other.

use std::collections::VecDeque;

use super::cells::Cells;
use super::floors::Floors;
use super::graph::Graph;

pub(super) const NO_SHEET: u32 = u32::MAX;

pub(super) struct Sheets {
    pub(super) of_floor: Vec<u32>,
    /// The floors of each.
    pub(super) all: Vec<Vec<u32>>,
}

/// Gathers the floors that `are_wanted`. Those that `are_gone` have no ground, and bar no other.
pub(super) fn gather(
    cells: &Cells,
    floors: &Floors,
    graph: &Graph,
    are_wanted: &[bool],
    are_gone: &[bool],
) -> Sheets {
    let mut sheets = Sheets { of_floor: vec![NO_SHEET; floors.all.len()], all: Vec::new() };
    // Large floors go first and level ones next, so that cuts fall on stairs and not across halls.
    let mut seeds: Vec<u32> =
        (0..floors.all.len() as u32).filter(|&floor| are_wanted[floor as usize]).collect();
    seeds.sort_by_cached_key(|&floor| {
        let [low, high] = floors.all[floor as usize].bounds;
        std::cmp::Reverse((high - low).element_product().to_bits())
    });
    // The last floor of each leaf to join a sheet.
    let (mut latest, mut queue) = (vec![None::<u32>; cells.leaves.len()], VecDeque::new());
    let leaf_of = |floor: u32| floors.all[floor as usize].leaf;
    // Part of a floor's cell may be empty, and the floor beside it there may go on into another.
    let strays = |from: u32, to: u32| {
        let is_another =
            |&next: &u32| next != to && leaf_of(next) == leaf_of(to) && !are_gone[next as usize];
        cells.leaves[leaf_of(to) as usize].floors.len() > 1
            && graph.links.of(from).iter().any(is_another)
    };
    for seed in seeds {
        let (sheet, mut members) = (sheets.all.len() as u32, Vec::new());
        queue.push_back(seed);
        while let Some(floor) = queue.pop_front() {
            let member_in = |leaf: u32| {
                latest[leaf as usize].filter(|&other| sheets.of_floor[other as usize] == sheet)
            };
            let mut around =
                graph.neighbours.of(leaf_of(floor)).iter().filter_map(|&leaf| member_in(leaf));
            if sheets.of_floor[floor as usize] != NO_SHEET
                || member_in(leaf_of(floor)).is_some()
                || around.any(|other| strays(floor, other) || strays(other, floor))
            {
                continue;
            }
            (sheets.of_floor[floor as usize], latest[leaf_of(floor) as usize]) =
                (sheet, Some(floor));
            members.push(floor);
            let heights = floors.all[floor as usize].heights;
            for &next in graph.links.of(floor) {
                if are_wanted[next as usize] && sheets.of_floor[next as usize] == NO_SHEET {
                    if floors.all[next as usize].heights == heights {
                        queue.push_front(next)
                    } else {
                        queue.push_back(next)
                    }
                }
            }
        }
        sheets.all.extend((!members.is_empty()).then_some(members));
    }
    sheets
}
