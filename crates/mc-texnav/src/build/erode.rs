//! Stage 4: keeping the agent's radius from walls and drops.
//!
//! A sheet's outline is a wall except where it lies against another within a step. Each wall gets a
//! strip as wide as the radius, with a fan at outside corners, and the strips are subtracted.

use std::f64::consts::{FRAC_PI_4, PI};

use glam::DVec2;
use rustc_hash::FxHashMap;

use super::sheets::Sheet;
use super::simplify;
use super::visible::TIE;
use crate::NavMeshSettings;
use crate::geometry::facing::{self, TOUCH};
use crate::geometry::outline::{self, Contour, HEAL, Rule, Shape, UNIT, metres, snap};
use crate::geometry::{
    Grid, Rect, corners, distance_to_segment, edges, nearest_on_segment, rect_around,
};
use crate::surface::Surface;

/// How far past the radius a fan's corners reach, as a factor: a little over 1 / cos 22.5°.
pub(super) const OVERSHOOT: f64 = 1.09;
/// Unmatched bits of outline shorter than this, where sheets meet, are rounding and not walls.
const LEAST_WALL: f64 = 3.0 * TOUCH;

type Segment = [DVec2; 2];

struct Wall {
    segment: Segment,
    sheet: usize,
    strips: Vec<Contour>,
}

/// Each sheet's ground within the tile `own`, eroded and simplified.
pub(super) fn erode(
    sheets: &[Sheet],
    heights: &Surface,
    own: Rect,
    settings: &NavMeshSettings,
) -> Vec<Vec<Shape>> {
    let (mut rim, mut owners) = (Vec::new(), Vec::new());
    for (number, sheet) in sheets.iter().enumerate() {
        rim.extend(
            outline::contours(&sheet.outline)
                .flat_map(|contour| edges(contour))
                .map(|(a, b)| [metres(a), metres(b)]),
        );
        owners.resize(rim.len(), number);
    }
    let height = |sheet: usize, at: DVec2| heights.height(sheet as u32, at).unwrap_or(f64::NAN);
    let (mut openings, mut portals) = (vec![Vec::new(); rim.len()], vec![Vec::new(); sheets.len()]);
    facing::for_each_pair(&rim, |first, second, stretch| {
        let is_level = |at| {
            (height(owners[first], at) - height(owners[second], at)).abs() <= settings.step + TIE
        };
        facing::for_each_opening(stretch, is_level, |opening| {
            for edge in [first, second] {
                openings[edge].push(opening);
                portals[owners[edge]].push(opening);
            }
        });
    });

    // Part of the tolerance is spent before eroding, since strips on tiny edges cross each other
    // as often as the square of their number.
    let early = (settings.outline_tolerance() / 4.0).min(settings.radius / 4.0);
    let (mut walls, mut next_edge) = (Vec::new(), 0);
    for (number, sheet) in sheets.iter().enumerate().filter(|_| settings.radius > 0.0) {
        for contour in outline::contours(&sheet.outline) {
            let closed = (next_edge..next_edge + contour.len())
                .flat_map(|edge| closed_parts(rim[edge], &openings[edge]));
            add_walls(
                &straightened(&closed.collect::<Vec<_>>(), early),
                number,
                settings.radius,
                early,
                &mut walls,
            );
            next_edge += contour.len();
        }
    }
    let grid = Grid::new(walls.iter().map(|wall| rect_around(wall.segment, settings.radius)));
    let tile: Contour = corners(own).map(snap).into();
    // Another sheet's wall counts if it is near a way onto that sheet, and not on another storey.
    let storey =
        (2.0 * settings.step + settings.radius).min(0.9 * settings.height).max(settings.step + TIE);

    // Storeys are far apart, so one height serves every wall and portal within a small square.
    let mut known = FxHashMap::default();
    let mut rough_height = |sheet: usize, at: DVec2| {
        *known.entry((sheet, (at * 8.0).as_ivec2().to_array())).or_insert_with(|| height(sheet, at))
    };

    let ground = |(number, (sheet, portals)): (usize, (&Sheet, &Vec<Segment>))| {
        let [low, high] =
            rect_around(outline::contours(&sheet.outline).flatten().copied().map(metres), 0.0);
        if sheet.outline.is_empty()
            || portals.is_empty() && (high - low).min_element() <= 2.0 * settings.radius
        {
            return Vec::new();
        }
        let own_walls = &walls[walls.partition_point(|wall| wall.sheet < number)
            ..walls.partition_point(|wall| wall.sheet <= number)];
        let mut strips =
            outline::thinned(&own_walls.iter().flat_map(|wall| &wall.strips).collect::<Vec<_>>());
        for portal in straight_runs(portals) {
            let mut foreign = Vec::new();
            grid.for_each_near(rect_around(portal, 0.0), |index| {
                let wall = &walls[index];
                if wall.sheet == number {
                    return;
                }
                let (on_portal, on_wall) = closest(portal, wall.segment);
                let is_near = on_portal.distance(on_wall) < settings.radius * OVERSHOOT;
                if is_near
                    && (rough_height(number, on_portal) - rough_height(wall.sheet, on_wall)).abs()
                        <= storey
                {
                    foreign.push(index);
                }
            });
            // Only near the portal, since the wall may go on under or over this sheet.
            if !foreign.is_empty() {
                foreign.sort_unstable();
                let foreign: Vec<&Contour> =
                    foreign.iter().flat_map(|&index| &walls[index].strips).collect();
                strips.extend(
                    outline::boolean(
                        &outline::thinned(&foreign),
                        Rule::Intersect,
                        [&surroundings(portal, settings.radius * OVERSHOOT)],
                    )
                    .into_iter()
                    .flatten(),
                );
            }
        }
        let outside = [
            corners(rect_around([low, high, own[0], own[1]], 1.0)).map(snap).into(),
            tile.iter().rev().copied().collect(),
        ];
        let eroded = outline::heal(outline::boolean(
            outline::contours(&sheet.outline),
            Rule::Difference,
            strips.iter().chain(&outside),
        ));

        let borders: Vec<Segment> =
            portals.iter().copied().chain(edges(&corners(own)).map(Segment::from)).collect();
        simplify::simplify(&eroded, &borders, settings.outline_tolerance() - early)
    };
    sheets.iter().zip(&portals).enumerate().map(ground).collect()
}

/// `portals`, with those that follow on from each other nearly in line taken as one.
fn straight_runs(portals: &[Segment]) -> Vec<Segment> {
    let mut runs = portals.to_vec();
    runs.dedup_by(|next, run| {
        let joins = next[0].distance(run[1]) <= TOUCH
            && distance_to_segment(run[1], run[0], next[1]) <= TOUCH;
        run[1] = if joins { next[1] } else { run[1] };
        joins
    });
    runs
}

/// The parts of an edge that no opening covers, in order.
fn closed_parts([a, b]: Segment, openings: &[Segment]) -> Vec<Segment> {
    if openings.is_empty() {
        return vec![[a, b]];
    }
    let (direction, length) = (b - a).normalize_and_length();
    let mut spans: Vec<DVec2> = openings
        .iter()
        .map(|opening| DVec2::from(opening.map(|end| (end - a).dot(direction))))
        .collect();
    spans.push(DVec2::splat(length));
    spans.sort_by(|a, b| a.min_element().total_cmp(&b.min_element()));
    let (mut parts, mut reached) = (Vec::new(), 0.0);
    let at = |distance: f64| if distance >= length { b } else { a + direction * distance };
    for span in spans {
        parts.extend(
            (span.min_element() - reached > UNIT).then(|| [at(reached), at(span.min_element())]),
        );
        reached = span.max_element().max(reached);
    }
    parts
}

/// One contour's walls, in order, with fewer corners and without those that are only rounding.
fn straightened(segments: &[Segment], tolerance: f64) -> Vec<Segment> {
    let mut straight = Vec::new();
    for chain in segments.chunk_by(|a, b| a[1] == b[0]) {
        let points: Vec<DVec2> =
            chain.iter().map(|segment| segment[0]).chain([chain[chain.len() - 1][1]]).collect();
        if chain.iter().map(|[a, b]| a.distance(*b)).sum::<f64>() >= LEAST_WALL {
            // The middle is kept too, so that a closed chain does not shrink to a point.
            let mut kept = if points[0] == points[chain.len()] {
                vec![0, chain.len() / 2, chain.len()]
            } else {
                vec![0, chain.len()]
            };
            for ends in kept.clone().windows(2) {
                simplify::choose(
                    |index| points[index],
                    [ends[0], ends[1]],
                    [tolerance.min(HEAL * UNIT), tolerance],
                    |index| kept.push(index),
                );
            }
            kept.sort_unstable();
            straight.extend(
                kept.windows(2)
                    .map(|pair| [points[pair[0]], points[pair[1]]])
                    .filter(|[a, b]| a != b),
            );
        }
    }
    straight
}

/// Adds the walls of one contour, given in order. The true wall is up to `slack` behind each.
fn add_walls(segments: &[Segment], sheet: usize, radius: f64, slack: f64, walls: &mut Vec<Wall>) {
    let normal = |[a, b]: Segment| (b - a).perp().normalize_or_zero();
    let count = segments.len();
    let joins_next = |index: usize| segments[index][1] == segments[(index + 1) % count][0];
    for (index, &segment @ [a, b]) in segments.iter().enumerate() {
        let (before, after) = ((index + count - 1) % count, (index + 1) % count);
        let inwards = normal(segment);
        // It starts behind the wall, so that no thread of floor is left along it.
        let behind = inwards * (slack + 2.0 * UNIT);
        let mut strips = vec![
            [a - behind, b - behind, b, b + inwards * radius, a + inwards * radius, a]
                .map(snap)
                .into(),
        ];
        if !joins_next(before) {
            strips.push(fan(a, -inwards, inwards, PI, radius));
        }
        let onwards = if joins_next(index) { normal(segments[after]) } else { -inwards };
        let angle = if joins_next(index) { -inwards.angle_to(onwards) } else { PI };
        strips.extend((angle > 0.0).then(|| fan(b, inwards, onwards, angle, radius)));
        walls.push(Wall { segment, sheet, strips });
    }
}

/// A polygon around the arc that turns right by `angle` from one direction to another.
fn fan(center: DVec2, from: DVec2, to: DVec2, angle: f64, radius: f64) -> Contour {
    let sides = (angle / FRAC_PI_4 - 1e-3).ceil().max(1.0);
    let half = angle / sides / 2.0;
    let corners = (0..sides as usize)
        .rev()
        .map(|side| DVec2::from_angle(-half * (2 * side + 1) as f64).rotate(from) / half.cos());
    // Its sides are exactly the ends of the strips beside it, so they cancel.
    [DVec2::ZERO, to]
        .into_iter()
        .chain(corners)
        .chain([from])
        .map(|offset| snap(center + offset * radius))
        .collect()
}

/// An octagon drawn out along a segment, around all that is within `reach` of it.
fn surroundings([a, b]: Segment, reach: f64) -> Contour {
    let along = (b - a).normalize_or(DVec2::X) * reach * OVERSHOOT;
    let offsets =
        (0..8).map(|corner| DVec2::from_angle(FRAC_PI_4 * (f64::from(corner) + 0.5)).rotate(along));
    outline::hull(offsets.flat_map(|offset| [snap(a + offset), snap(b + offset)]).collect())
}

/// The nearest points of two segments that do not cross.
fn closest([a, b]: Segment, [c, d]: Segment) -> (DVec2, DVec2) {
    let pairs = [
        (a, nearest_on_segment(a, c, d)),
        (b, nearest_on_segment(b, c, d)),
        (nearest_on_segment(c, a, b), c),
        (nearest_on_segment(d, a, b), d),
    ];
    pairs.into_iter().fold(pairs[0], |best, next| {
        if next.0.distance_squared(next.1) < best.0.distance_squared(best.1) { next } else { best }
    })
}
