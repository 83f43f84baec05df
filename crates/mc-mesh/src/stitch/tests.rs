//! Every case of a transition cell.

use std::collections::BTreeSet;

use super::cell::{Corner, Loops, Point, Segment, Signs, face_segments, index};
use crate::table::cell_triangles;

fn points() -> impl Iterator<Item = Point> + Clone {
    (0..27).map(|number| [number % 3, number / 3 % 3, number / 9])
}

/// The samples of a cell in the high corner of its block, for each set of finer faces and edges there.
/// Any other cell is one of these, turned.
fn shapes() -> BTreeSet<Vec<Point>> {
    let shape = |finer: u8| {
        let touches = |point: Point| {
            let sides = (0..3).map(|axis| u8::from(point[axis] == 2) << axis).sum::<u8>();
            (1..7).any(|neighbour| finer >> (neighbour - 1) & 1 == 1 && neighbour & !sides == 0)
        };
        points().filter(|&point| !point.contains(&1) || touches(point)).collect()
    };
    (0..64).map(shape).collect()
}

fn cases(points: &[Point]) -> impl Iterator<Item = Signs> {
    (0..1_u32 << points.len()).map(|case| {
        let mut signs = [None; 27];
        points
            .iter()
            .enumerate()
            .for_each(|(bit, &point)| signs[index(point)] = Some(case >> bit & 1 == 1));
        signs
    })
}

#[test]
fn every_case_gives_loops_through_each_crossed_edge_once_with_no_segment_along_an_edge() {
    let (shapes, mut loops, mut used, mut count) = (shapes(), Loops::default(), Vec::new(), 0);
    for shape in &shapes {
        let step = |&low: &Point, axis: usize| {
            let ahead = [1, 2].map(|by| {
                std::array::from_fn(|other| low[other] + if other == axis { by } else { 0 })
            });
            let on_surface = (0..3).any(|other| other != axis && low[other] != 1);
            let is_whole = |high: &Point| high[axis] == low[axis] + 1 || !low.contains(&1);
            ahead
                .into_iter()
                .find(|high| shape.contains(high))
                .filter(|high| on_surface && is_whole(high))
                .map(|high| [low, high])
        };
        let edges: Vec<[Point; 2]> =
            shape.iter().flat_map(|low| (0..3).filter_map(move |axis| step(low, axis))).collect();
        for signs in cases(shape) {
            used.clear();
            loops.for_each(&signs, |ring| {
                assert!(ring.len() > 2, "{signs:?}");
                for (a, b) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                    if let (&Corner::Crossing(p, q), &Corner::Crossing(r, s)) = (a, b) {
                        let shared = (0..3)
                            .filter(|&axis| [q, r, s].iter().all(|point| point[axis] == p[axis]))
                            .count();
                        assert_eq!(shared, 1, "{signs:?}");
                    }
                }
                used.extend(ring.iter().filter(|corner| matches!(corner, Corner::Crossing(..))));
            });
            let crossed =
                edges.iter().filter(|[low, high]| signs[index(*low)] != signs[index(*high)]);
            assert!(
                crossed.clone().count() == used.len()
                    && crossed
                        .clone()
                        .all(|&[low, high]| used.contains(&Corner::Crossing(low, high))),
                "{signs:?}"
            );
            count += 1;
        }
    }
    assert!(shapes.len() == 18 && count > 1 << 20);
}

#[test]
fn the_cells_on_the_two_sides_of_any_face_run_along_the_same_segments_in_opposite_directions() {
    for (axis, middles) in (0..3).flat_map(|axis| (0..17).map(move |middles| (axis, middles))) {
        let on_face = points().filter(|point| point[axis] == 2);
        let (corners, others): (Vec<_>, Vec<_>) = on_face.partition(|point| !point.contains(&1));
        let halves = others
            .iter()
            .filter(|point| point.iter().filter(|&&c| c == 1).count() == 1)
            .enumerate();
        let extra: Vec<Point> = if middles == 16 {
            others.clone()
        } else {
            halves.filter(|(bit, _)| middles >> bit & 1 == 1).map(|(_, &point)| point).collect()
        };
        let across = |mut point: Point| {
            point[axis] = 2 - point[axis];
            point
        };
        let mirror = |corner| match corner {
            Corner::Crossing(a, b) => Corner::Crossing(across(a), across(b)),
            Corner::Bend { middle, axis } => Corner::Bend { middle: across(middle), axis },
        };
        for signs in cases(&[corners.clone(), extra].concat()) {
            let (mut ours, mut theirs, mut mirrored) = (Vec::new(), Vec::new(), [None; 27]);
            points().for_each(|point| mirrored[index(across(point))] = signs[index(point)]);
            face_segments(&signs, axis, 1, &mut ours);
            face_segments(&mirrored, axis, 0, &mut theirs);
            let reversed = theirs.iter().map(|segment| Segment {
                from: mirror(segment.to),
                bend: segment.bend.map(mirror),
                to: mirror(segment.from),
            });
            assert_eq!(BTreeSet::from_iter(ours), reversed.collect());
        }
    }
}

#[test]
fn a_cell_with_no_finer_neighbour_has_the_outline_of_the_main_table() {
    let corners: Vec<Point> = points().filter(|point| !point.contains(&1)).collect();
    for (case, signs) in (0..=255).zip(cases(&corners)) {
        let sides: Vec<_> =
            cell_triangles(case).flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]]).collect();
        let rim = sides.iter().filter(|&&[a, b]| !sides.contains(&[b, a]));
        let corner = |[low, high]: [u8; 2]| {
            Corner::Crossing(corners[usize::from(low)], corners[usize::from(high)])
        };
        let mut ours = BTreeSet::new();
        Loops::default().for_each(&signs, |ring| {
            ours.extend(ring.iter().zip(ring.iter().cycle().skip(1)).map(|(&a, &b)| [a, b]))
        });
        assert_eq!(ours, rim.map(|side| side.map(corner)).collect());
    }
}
