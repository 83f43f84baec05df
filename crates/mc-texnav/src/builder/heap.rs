//! Many convex pieces in plan, gathered into a few walls.
//!
//! An agent cannot tell a heap from its convex hull if it fits into none of the gaps along the hull's
//! edges, which is to say that the hull is nearly an alpha shape (Edelsbrunner, Kirkpatrick and Seidel,
//! 1983). A heap for which that is not so is split at the gap.

use std::ops::Range;

use glam::DVec2;

use super::body::Body;
use super::wall::{MAX_CORNERS, Wall, WallKind};
use crate::geometry::hull::{Hull, SAME};
use crate::geometry::{Span, edges, rect_around};

#[derive(Clone)]
struct Piece {
    corners: Range<usize>,
    heights: Span,
    /// The most that it erodes beyond what it stands for.
    slack: f64,
}

/// A stretch of a hull's edge that has a piece close behind it.
#[derive(Clone, Copy)]
struct Backing {
    along: Span,
    depth: f64,
}

/// A line that parts a heap, as a direction across it and a place along that.
#[derive(Clone, Copy)]
struct Parting {
    across: DVec2,
    place: f64,
}

#[derive(Default)]
pub(super) struct Heap {
    corners: Vec<DVec2>,
    pieces: Vec<Piece>,
    hull: Hull,
    backings: Vec<Backing>,
}

impl Heap {
    /// Adds the hull of some points, which bounds a floor at `heights`.
    #[inline]
    pub(super) fn add(&mut self, points: &[DVec2], heights: Span, slack: f64) {
        // The two halves of a wall come together, and so do its courses.
        if let (&[a, b], Some(last)) = (points, self.pieces.last_mut())
            && let [c, d] = &mut self.corners[last.corners.clone()]
            && let Some(line) = one_line([*c, *d], [a, b])
        {
            [*c, *d] = line;
            (last.heights, last.slack) = (last.heights.union(heights), last.slack.max(slack));
            return;
        }
        let first = self.corners.len();
        self.corners.extend(points.iter().copied());
        self.pieces.push(Piece { corners: first..self.corners.len(), heights, slack });
    }

    /// The part of a wall that has these corners.
    pub(super) fn part(&mut self, wall: &Wall, corners: &[DVec2]) -> Wall {
        self.hull.add(corners);
        self.hull.finish();
        let slack = wall.slack + self.hull.coarsen(MAX_CORNERS);
        Wall::new(self.hull.corners(), wall.heights, wall.kind, slack)
    }

    /// Turns all its pieces into walls.
    pub(super) fn drain(&mut self, kind: WallKind, body: &Body, walls: &mut Vec<Wall>) {
        if !self.pieces.is_empty() {
            self.gather(0..self.pieces.len(), kind, body, walls);
            self.corners.clear();
            self.pieces.clear();
        }
    }

    /// One wall for two, if it erodes little more than they do.
    pub(super) fn join(&mut self, pair: [&Wall; 2], body: &Body) -> Option<Wall> {
        for wall in pair {
            self.add(wall.corners(), wall.heights, wall.slack);
        }
        let wall = self.wrap(0..self.pieces.len(), pair[0].kind, body).ok();
        self.corners.clear();
        self.pieces.clear();
        wall
    }

    fn gather(&mut self, range: Range<usize>, kind: WallKind, body: &Body, walls: &mut Vec<Wall>) {
        match self.wrap(range.clone(), kind, body) {
            Ok(wall) => walls.push(wall),
            Err(parting) => {
                let middle = self.split(range.clone(), parting);
                self.gather(range.start..middle, kind, body, walls);
                self.gather(middle..range.end, kind, body, walls);
            }
        }
    }

    /// The wall round some pieces, or where to part them. One piece always makes a wall.
    fn wrap(&mut self, range: Range<usize>, kind: WallKind, body: &Body) -> Result<Wall, Parting> {
        if let [Piece { corners, heights, slack }] = &self.pieces[range.clone()]
            && let line @ [a, b] = &self.corners[corners.clone()]
            && a.distance_squared(*b) > SAME * SAME
        {
            return Ok(Wall::new(line, *heights, kind, *slack));
        }
        let (mut heights, mut slack) = (Span::EMPTY, 0.0_f64);
        for piece in &self.pieces[range.clone()] {
            self.hull.add(&self.corners[piece.corners.clone()]);
            (heights, slack) = (heights.union(piece.heights), slack.max(piece.slack));
        }
        self.hull.finish();
        let (count, radius) = (self.hull.corners().len(), kind.radius(body));
        if range.len() > 1 {
            let (allowed, mut excess) = (body.tolerance - slack, 0.0_f64);
            // A line's two edges have the same gaps.
            for edge in 0..if count > 2 { count } else { count - 1 } {
                let corners = self.hull.corners();
                let ends = [corners[edge], corners[if edge + 1 == count { 0 } else { edge + 1 }]];
                excess = excess.max(self.excess(ends, range.clone(), radius, allowed)?);
            }
            slack += excess;
        }
        slack += self.hull.coarsen(MAX_CORNERS);
        // Three pieces or more may go round a room.
        let has_room = range.len() > 2 && is_wider(self.hull.corners(), 2.0 * radius);
        if range.len() > 1 && (has_room || slack > body.tolerance) {
            let [low, high] = rect_around(self.hull.corners().iter().copied(), 0.0);
            let across = if high.x - low.x > high.y - low.y { DVec2::X } else { DVec2::Y };
            return Err(Parting { across, place: across.dot(low.midpoint(high)) });
        }
        Ok(Wall::new(self.hull.corners(), heights, kind, slack))
    }

    /// How much more an edge of their hull erodes than some pieces do, if that is at most `allowed`.
    fn excess(
        &mut self,
        [from, to]: [DVec2; 2],
        range: Range<usize>,
        radius: f64,
        allowed: f64,
    ) -> Result<f64, Parting> {
        // How far into a gap the agent goes, or a little more.
        let sagitta = |gap: f64| match gap / 2.0 {
            ..=SAME => 0.0,
            half if half < radius => half * half / (2.0 * radius - half),
            _ => f64::INFINITY,
        };
        let length = from.distance(to);
        if sagitta(length) <= allowed / 8.0 {
            return Ok(sagitta(length));
        }
        let (direction, deepest) = ((to - from) / length, 0.75 * allowed.max(0.0) + 2.0 * SAME);
        self.backings.clear();
        for piece in &self.pieces[range] {
            let mut backing = Backing { along: Span::EMPTY, depth: 0.0 };
            for &corner in &self.corners[piece.corners.clone()] {
                let depth = direction.perp_dot(corner - from);
                if depth <= deepest {
                    backing.along = backing.along.union(Span::of([direction.dot(corner - from)]));
                    backing.depth = if depth > backing.depth { depth } else { backing.depth };
                }
            }
            if backing.along.low <= backing.along.high {
                self.backings.push(backing);
            }
        }
        self.backings.sort_unstable_by(|a, b| a.along.low.total_cmp(&b.along.low));

        let (mut reached, mut worst) =
            (Backing { along: Span::new(0.0, 0.0), depth: 0.0 }, 0.0_f64);
        let mut widest = Span::new(0.0, 0.0);
        for &next in &self.backings {
            if next.along.high > reached.along.high && reached.along.high < length - SAME {
                let gap = Span::new(reached.along.high, next.along.low);
                worst = worst.max(next.depth.max(reached.depth) + sagitta(gap.length()));
                widest = if gap.length() > widest.length() { gap } else { widest };
                reached = next;
            }
        }
        // The edge's own ends back it too.
        let excess = (worst - 2.0 * SAME).max(0.0).min(sagitta(length));
        let place = direction.dot(from) + widest.low.midpoint(widest.high);
        if excess <= allowed { Ok(excess) } else { Err(Parting { across: direction, place }) }
    }

    /// Puts the pieces on one side of a line before the others, and gives where those start.
    /// Neither part is empty.
    fn split(&mut self, range: Range<usize>, Parting { across, place }: Parting) -> usize {
        let (corners, pieces) = (&self.corners, &mut self.pieces[range.clone()]);
        let middle = |piece: &Piece| {
            let span = Span::of(corners[piece.corners.clone()].iter().map(|&at| across.dot(at)));
            span.low.midpoint(span.high)
        };
        let mut count = 0;
        for index in 0..pieces.len() {
            if middle(&pieces[index]) < place {
                pieces.swap(index, count);
                count += 1;
            }
        }
        // Peeling a few at a time from a large heap would take the square of its size.
        let fewest = (pieces.len() / 16).max(1);
        if count.min(pieces.len() - count) < fewest {
            count = pieces.len() / 2;
            pieces.select_nth_unstable_by(count, |a, b| middle(a).total_cmp(&middle(b)));
        }
        range.start + count
    }
}

/// Whether a convex polygon is wider than `width` whichever way it is measured.
fn is_wider(corners: &[DVec2], width: f64) -> bool {
    corners.len() > 2
        && edges(corners).all(|(a, b)| {
            let depth = Span::of(corners.iter().map(|&corner| (b - a).perp_dot(corner - a))).high;
            depth * depth > width * width * a.distance_squared(b)
        })
}

/// The line that two make, if they are in line and touch.
#[inline]
pub(super) fn one_line([a, b]: [DVec2; 2], [c, d]: [DVec2; 2]) -> Option<[DVec2; 2]> {
    let (along, length_squared) = (b - a, a.distance_squared(b));
    let stray = along.perp_dot(c - a).abs().max(along.perp_dot(d - a).abs());
    // A short line says little of the direction.
    if stray * stray > SAME * SAME * length_squared || length_squared < 1e-6 {
        return None;
    }
    let (c, d) = if along.dot(d - c) < 0.0 { (d, c) } else { (c, d) };
    let (from, to) = (along.dot(c - a), along.dot(d - a));
    (from <= length_squared * (1.0 + 1e-9) && to >= -1e-9 * length_squared)
        .then_some([if from < 0.0 { c } else { a }, if to > length_squared { d } else { b }])
}
