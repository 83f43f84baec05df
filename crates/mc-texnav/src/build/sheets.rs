//! Stage 3: floors gathered into sheets, each of which can be treated as flat.
//!
//! Wherever two floors of a sheet touch or overlap in plan they are within a step of each other,
//! so the union of its floors in plan is exactly where an agent can move on it.

use std::collections::VecDeque;

use glam::DVec3;

use super::blockers::Blockers;
use super::floors::Floor;
use super::visible::Contact;
use crate::geometry::outline::{self, Rule, Shape};

pub(super) struct Sheet {
    pub(super) floors: Vec<usize>,
    /// Where there is floor and headroom.
    pub(super) outline: Vec<Shape>,
}

pub(super) fn gather(floors: &[Floor], contacts: &[Contact]) -> Vec<Sheet> {
    let starts: Vec<usize> = (0..=floors.len())
        .map(|floor| contacts.partition_point(|contact| contact.0 < floor))
        .collect();
    // Large floors go first, so that the cuts between sheets fall on stairs and not across halls.
    let mut seeds: Vec<usize> = (0..floors.len()).collect();
    seeds.sort_by_cached_key(|&floor| {
        std::cmp::Reverse(
            (floors[floor].rect[1] - floors[floor].rect[0]).element_product().to_bits(),
        )
    });

    let mut is_taken: Vec<bool> = floors.iter().map(|floor| floor.contours.is_empty()).collect();
    let (mut barred_from, mut sheets, mut queue) =
        (vec![usize::MAX; floors.len()], Vec::new(), VecDeque::new());
    for seed in seeds {
        let mut members = Vec::new();
        queue.push_back(seed);
        while let Some(floor) = queue.pop_front() {
            if barred_from[floor] != sheets.len() && !std::mem::replace(&mut is_taken[floor], true)
            {
                members.push(floor);
                for &(_, other, is_level) in &contacts[starts[floor]..starts[floor + 1]] {
                    if !is_level {
                        barred_from[other] = sheets.len();
                    } else if !is_taken[other] {
                        queue.push_back(other);
                    }
                }
            }
        }
        if !members.is_empty() {
            let ground =
                outline::dissolve(members.iter().flat_map(|&floor| &floors[floor].contours));
            let mut blockers = Blockers::default();
            members.iter().for_each(|&floor| blockers.append(&floors[floor].blockers));
            let open = outline::boolean(&ground, Rule::Difference, &blockers.into_contours());
            sheets.push(Sheet { floors: members, outline: outline::heal(open) });
        }
    }
    sheets
}

/// The triangles of the wanted sheets, moved by `shift`, each with its sheet's number.
pub(super) fn triangles(
    floors: &[Floor],
    sheets: &[Sheet],
    is_wanted: impl Fn(usize) -> bool,
    shift: DVec3,
) -> Vec<([DVec3; 3], u32)> {
    let wanted = sheets
        .iter()
        .enumerate()
        .filter(|(number, sheet)| is_wanted(*number) && !sheet.outline.is_empty());
    wanted
        .flat_map(|(number, sheet)| {
            sheet.floors.iter().map(move |&floor| {
                (floors[floor].corners.map(|corner| corner + shift), number as u32)
            })
        })
        .collect()
}
