//! Stage 2: what is left of each floor once others cover it and obstacles take its headroom.
//!
//! Every triangle near a floor is measured by its height above that floor's plane. Another floor
//! up to a step above replaces it there. Anything between a step and head height blocks it.

use glam::{DVec3, Vec3Swizzles};

use super::Source;
use super::blockers::Blockers;
use super::floors::Floor;
use crate::NavMeshSettings;
use crate::geometry::convex::{Piece, cut, cut_to};
use crate::geometry::facing::TOUCH;
use crate::geometry::outline::{self, Contour, Rule, UNIT, snap};
use crate::geometry::{Grid, Rect, rect_around};

/// Heights within this many metres are the same.
pub(crate) const TIE: f64 = 1e-3;

/// Two floors that touch or overlap in plan, and whether they are within a step all over there.
pub(super) type Contact = (usize, usize, bool);

/// Fills in each floor's `contours` and `blockers`, and lists the contacts, each both ways round.
pub(super) fn clear(
    floors: &mut [Floor],
    sources: &[Source],
    window: Rect,
    settings: &NavMeshSettings,
) -> Vec<Contact> {
    let mut floor_of = vec![None; sources.len()];
    floors.iter().enumerate().for_each(|(index, floor)| floor_of[floor.source] = Some(index));
    let grid = Grid::new(sources.iter().map(|(corners, _)| {
        rect_around(corners.map(|corner| corner.xz().clamp(window[0] - 1.0, window[1] + 1.0)), 0.0)
    }));
    let (step, head) = (settings.step + TIE, settings.height - TIE);

    let span = |corners: [DVec3; 3]| {
        [f64::min, f64::max].map(|pick| pick(pick(corners[0].y, corners[1].y), corners[2].y))
    };
    // Floors matter at any height, since two that overlap must go in different sheets.
    let spans: Vec<[f64; 2]> = sources
        .iter()
        .zip(&floor_of)
        .map(|(source, floor)| if floor.is_some() { [f64::MIN, f64::MAX] } else { span(source.0) })
        .collect();

    let mut contacts = Vec::new();
    for index in 0..floors.len() {
        let (floor, mut covers, mut blockers) = (&floors[index], Vec::new(), Blockers::default());
        let [bottom, top] = span(floor.corners);
        grid.for_each_near(rect_around(floor.rect, TOUCH), |source| {
            if spans[source][1] <= bottom + step || spans[source][0] >= top + head {
                return;
            }
            let other = floor_of[source];
            let corners = other.map_or(sources[source].0, |other| floors[other].corners);
            let above =
                corners.map(|corner| corner.with_y(corner.y - floor.plane.height(corner.xz())));
            let (lowest, highest) = (
                above[0].y.min(above[1].y).min(above[2].y),
                above[0].y.max(above[1].y).max(above[2].y),
            );
            let may_block = highest > step && lowest < head;
            if source == floor.source
                || !may_block
                    && other.is_none_or(|other| other < index && (highest < -TIE || lowest > step))
            {
                return;
            }
            if floor.sides[..3]
                .iter()
                .any(|side| corners.iter().all(|corner| side.depth(corner.xz()) < -TOUCH))
            {
                return;
            }
            // The commonest case needs no cutting: a neighbour, level with the floor and not over it.
            if let Some(other) = other.filter(|_| highest <= step && lowest >= -step)
                && corners.iter().any(|corner| floor.corners.contains(corner))
                && is_beside(floor, &corners)
            {
                contacts.extend(
                    [(index, other, true), (other, index, true)]
                        .into_iter()
                        .filter(|_| other > index),
                );
                return;
            }
            let mut near: Piece = above.into_iter().collect();
            cut_to(&mut near, &floor.sides, TOUCH);
            if near.is_empty() {
                return;
            }
            if let Some(other) = other {
                if other > index {
                    let is_level = near.iter().all(|point| point.y.abs() <= step);
                    contacts.extend([(index, other, is_level), (other, index, is_level)]);
                }
                covers.extend(cover(
                    floor,
                    &near,
                    above,
                    if source > floor.source { -TIE } else { TIE },
                    step,
                ));
            }
            if may_block {
                cut(&mut near, |point| point.y - step);
                cut(&mut near, |point| head - point.y);
                cut_to(&mut near, &floor.sides, 2.0 * UNIT);
                if !near.is_empty() {
                    blockers.add(&near, corners);
                }
            }
        });

        let floor = &mut floors[index];
        if covers.iter().any(|cover| outline::encloses(cover, &floor.contours[0])) {
            floor.contours.clear();
        } else if covers.is_empty() {
            floor.blockers = blockers;
        } else {
            // Its blockers may be no obstacle to the floor on top, so they go now and not with the sheet's.
            subtract(&mut floor.contours, &covers);
            if !floor.contours.is_empty() {
                subtract(&mut floor.contours, &blockers.into_contours());
            }
        }
    }
    contacts.sort_unstable();
    contacts
}

fn subtract(contours: &mut Vec<Contour>, others: &[Contour]) {
    if !others.is_empty() {
        *contours =
            outline::boolean(&*contours, Rule::Difference, others).into_iter().flatten().collect();
    }
}

/// Whether a convex polygon lies wholly outside one of the floor's sides.
fn is_beside(floor: &Floor, points: &[DVec3]) -> bool {
    floor.sides.iter().any(|side| points.iter().all(|point| side.depth(point.xz()) < UNIT))
}

/// The part of another floor that is between two heights above `floor`, if that overlaps it.
fn cover(floor: &Floor, near: &Piece, above: [DVec3; 3], from: f64, to: f64) -> Option<Contour> {
    let within = |mut piece: Piece| {
        cut(&mut piece, |point| point.y - from);
        cut(&mut piece, |point| to - point.y);
        piece
    };
    if is_beside(floor, near) {
        return None;
    }
    let mut overlap = within(near.clone());
    cut_to(&mut overlap, &floor.sides, -UNIT);
    (overlap.len() > 2).then(|| {
        // Cut far outside the floor, so that its edges round as they do in its own outline.
        let mut whole = within(above.into_iter().collect());
        cut_to(&mut whole, &floor.sides[3..], 1024.0);
        whole.iter().map(|point| snap(point.xz())).collect()
    })
}
