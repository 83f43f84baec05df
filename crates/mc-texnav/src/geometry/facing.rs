//! Finding edges that lie back to back, and where an agent can step from one to the other.

use glam::DVec2;

use super::outline::UNIT;
use super::{Grid, rect_around};

/// Edges no farther apart than this, in metres, count as touching.
pub(crate) const TOUCH: f64 = 32.0 * UNIT;
/// A shared stretch shorter than this is two corners meeting, and no way through.
const SHORTEST: f64 = 8.0 * UNIT;
/// How far apart heights are compared along a shared stretch, in metres.
const SAMPLING: f64 = 0.25;

/// Visits each pair of `edges` that run against each other, lower number first, with the stretch
/// of the first that they share.
pub(crate) fn for_each_pair(edges: &[[DVec2; 2]], mut visit: impl FnMut(usize, usize, [DVec2; 2])) {
    let grid = Grid::new(edges.iter().map(|&edge| rect_around(edge, 0.0)));
    for (index, &[a, b]) in edges.iter().enumerate() {
        let (direction, length) = (b - a).normalize_and_length();
        grid.for_each_near(rect_around([a, b], TOUCH), |other| {
            // The other edge's ends, as distances along this one and to its side.
            let [far, near] = edges[other]
                .map(|end| DVec2::new((end - a).dot(direction), direction.perp_dot(end - a)));
            let (from, to) = (near.x.max(0.0), far.x.min(length));
            let touches = |at: f64| {
                (near.y + (far.y - near.y) * (at - near.x) / (far.x - near.x)).abs() <= TOUCH
            };
            if other > index && to - from >= SHORTEST && touches(from) && touches(to) {
                visit(
                    index,
                    other,
                    [
                        if from > 0.0 { a + direction * from } else { a },
                        if to < length { a + direction * to } else { b },
                    ],
                );
            }
        });
    }
}

/// Visits each part of a stretch along which `is_open` holds.
pub(crate) fn for_each_opening(
    [a, b]: [DVec2; 2],
    is_open: impl Fn(DVec2) -> bool,
    mut visit: impl FnMut([DVec2; 2]),
) {
    let length = a.distance(b);
    if length < SAMPLING {
        return if is_open(a.midpoint(b)) {
            visit([a, b])
        };
    }
    // Short of the very ends, where a third surface may meet these two.
    let (inset, steps) = ((TOUCH / length).min(0.25), (length / SAMPLING).ceil().max(1.0) as usize);
    let sample = |step: usize| a.lerp(b, inset + (1.0 - 2.0 * inset) * step as f64 / steps as f64);
    let mut start = is_open(sample(0)).then_some(a);
    for step in 1..=steps {
        let (mut before, mut after) = (sample(step - 1), sample(step));
        if is_open(after) != start.is_some() {
            for _ in 0..8 {
                let middle = before.midpoint(after);
                if is_open(middle) == start.is_some() { before = middle } else { after = middle }
            }
            match start.take() {
                Some(start) => visit([start, before]),
                None => start = Some(after),
            }
        }
    }
    start.into_iter().for_each(|start| visit([start, b]));
}
