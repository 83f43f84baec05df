//! Where a floor ends: the rims beyond which a foot finds nothing within a step.
//!
//! This is a morphological closing (Serra, 1982). The foot is slid along just outside each rim and
//! round each corner; wherever no footing bears it, the rim itself is a wall. So narrow gaps close,
//! and outer edges stay exactly where they are.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::Column;
use crate::builder::body::BESIDE;
use crate::builder::cells::Contents;
use crate::builder::rims::Rim;
use crate::builder::wall::WallKind;
use crate::geometry::Span;
use crate::geometry::convex::HalfPlane;
use crate::geometry::octagon::{self, AXES, Extent};

/// A wall goes on this many metres past the foot's reach, so that floors that only touch at a point
/// stay apart however small the foot is.
const PINCH: f64 = 0.01;
/// A footing this many metres under a rim is a step down, and not more of the same floor.
const LOWER: f64 = 0.02;
/// Half a side of an octagon whose sides are 1 from its middle.
const HALF_SIDE: f64 = std::f64::consts::SQRT_2 - 1.0;

#[derive(Default)]
pub(super) struct Scratch {
    /// The stretches of a line that are still in question.
    open: Vec<Span>,
    unborne: Vec<Span>,
}

/// A line along a rim or past a corner. Distances along it are the same on the rim and beside it.
#[derive(Clone, Copy)]
struct Track {
    start: DVec3,
    direction: DVec2,
    /// How much the rim rises in a metre.
    gradient: f64,
}

impl Track {
    fn at(&self, distance: f64) -> DVec3 {
        self.start + DVec3::new(self.direction.x, self.gradient, self.direction.y) * distance
    }

    /// The part of `span` that is inside `sides`, on the line `offset` to the right.
    #[inline]
    fn inside(&self, span: Span, offset: f64, sides: &[HalfPlane]) -> Span {
        let start = self.start.xz() - self.direction.perp() * offset;
        let clip = |span: Span, side: &HalfPlane| {
            Some(span.where_positive(side.depth(start), side.inwards.dot(self.direction)))
                .filter(|span| !span.is_empty())
        };
        sides.iter().try_fold(span, clip).unwrap_or(Span::EMPTY)
    }
}

impl Column<'_> {
    pub(super) fn find_drops(&mut self, cell: Contents<'_>, floor: u32) {
        let (heights, step) = (self.heights_of(floor).grown(4.0 * BESIDE), self.body.step);
        // One face that bears the whole cell leaves no drop from any rim within a step of it.
        let whole = self.terraces.iter().filter(|terrace| terrace.is_whole);
        let borne =
            whole.map(|terrace| Span::new(terrace.heights.high - step, terrace.heights.low + step));
        let unborne = borne.fold(heights, |left, borne| {
            match (borne.low <= left.low, borne.high >= left.high) {
                (true, _) => Span::new(left.low.max(borne.high), left.high),
                (_, true) => Span::new(left.low, left.high.min(borne.low)),
                _ => left,
            }
        });
        if unborne.is_empty() {
            return;
        }
        for rim in cell.rims.iter().map(|item| &self.rims[item.index as usize]) {
            if Span::of(rim.ends.map(|end| end.y)).gap(unborne) <= 0.0 {
                self.follow(rim, floor);
            }
        }
        self.heap.drain(WallKind::Drop, self.body, &mut self.floors.walls);
        self.fences.drain(WallKind::Fence, self.body, &mut self.floors.walls);
    }

    fn follow(&mut self, rim: &Rim, floor: u32) {
        let ([from, to], foot) = (rim.ends, self.body.foot);
        let (direction, length) = (to - from).xz().normalize_and_length();
        let track = Track { start: from, direction, gradient: (to.y - from.y) / length };
        let zone = HalfPlane::around(self.zone);
        let near = track.inside(Span::new(0.0, length), 0.0, &zone);
        if near.is_empty() || !self.is_rim_of(track.at(near.low.midpoint(near.high)), floor) {
            return;
        }
        // The foot's corner that is farthest out leads or trails its middle.
        let (outwards, mut is_walled_to_the_end) = (-direction.perp(), false);
        let lead = foot * octagon::corner_towards(outwards).dot(direction);
        let reach = foot * octagon::reach(outwards) + BESIDE;
        if self.slide(track, Span::new(lead, length + lead), reach) {
            let grown = |span: &Span| {
                span.grown(foot * octagon::CORNER + PINCH).intersection(Span::new(0.0, length))
            };
            is_walled_to_the_end = self.add_walls(track, grown, reach) >= length;
        }

        // Between the teeth of a jagged edge, only the corners are walls.
        if near.high < length
            || is_walled_to_the_end && !self.needs_fences()
            || direction.perp_dot(rim.onwards) < 0.0
        {
            return;
        }
        for direction in AXES.into_iter().flat_map(|axis| [axis, -axis]) {
            if track.direction.perp_dot(direction) >= -1e-9
                && direction.perp_dot(rim.onwards) >= -1e-9
            {
                let track = Track { start: to, direction, gradient: 0.0 };
                if self.slide(track, Span::new(-foot * HALF_SIDE, foot * HALF_SIDE), foot + BESIDE)
                {
                    self.add_walls(track, |_| Span::new(-1e-6, 1e-6), foot + BESIDE);
                }
            }
        }
    }

    /// Whether a point of a rim is on a terrace of `floor` that may end in the cell.
    fn is_rim_of(&self, point: DVec3, floor: u32) -> bool {
        self.terraces_of(floor).any(|terrace| {
            let slack = 2.0 * BESIDE * (1.0 + terrace.plane.gradient.abs().element_sum());
            let above = point.y - terrace.plane.height(point.xz());
            !terrace.is_whole && terrace.relief.gap(Span::new(above, above)) <= slack
        })
    }

    /// Slides the foot's middle along `span` of the line `offset` beside a track, within the cell.
    /// Says whether it is anywhere not borne within a step, and leaves those stretches open.
    fn slide(&mut self, track: Track, span: Span, offset: f64) -> bool {
        let span = track.inside(span, offset, &HalfPlane::around(self.rect));
        self.scratch.open.clear();
        self.scratch.open.extend((!span.is_empty()).then_some(span));
        self.close(track, offset, self.body.foot, Span::new(-self.body.step, self.body.step));
        !self.scratch.open.is_empty()
    }

    /// Adds the walls that `on_rim` makes of the open stretches, less what is not really the floor's
    /// edge. Gives how far along the track they reach.
    fn add_walls(&mut self, track: Track, on_rim: impl Fn(&Span) -> Span, offset: f64) -> f64 {
        let Scratch { open, unborne } = &mut self.scratch;
        std::mem::swap(open, unborne);
        open.clear();
        open.extend(unborne.iter().map(on_rim).filter(|span| !span.is_empty()));
        let body = self.body;
        self.close(track, BESIDE, 0.0, Span::new(-body.step, body.step));
        self.close(track, 0.0, body.foot, Span::new(body.step, body.head));

        let Scratch { open, unborne } = &self.scratch;
        let outwards = -track.direction.perp();
        for span in open {
            let (from, to) = (track.at(span.low), track.at(span.high));
            let (heights, a, b) = (Span::of([from.y, to.y]), from.xz(), to.xz());
            // With no radius to give it a width, it takes one from beyond the edge.
            let strip = [a, b, b + outwards * 2.0 * BESIDE, a + outwards * 2.0 * BESIDE];
            self.heap.add(&strip[..if body.radius < BESIDE { 4 } else { 2 }], heights, 0.0);
            if self.needs_fences() {
                let near = unborne
                    .iter()
                    .map(|&unborne| unborne.intersection(span.grown(body.foot * HALF_SIDE)));
                for span in near.filter(|span| !span.is_empty()) {
                    let path =
                        [span.low, span.high].map(|end| track.at(end).xz() + outwards * offset);
                    self.fences.add(&path, heights, 0.0);
                }
            }
        }
        open.iter().fold(0.0, |farthest, span| span.high.max(farthest))
    }

    /// Walls leave the mouth of a closed gap open. An agent wider than its foot cannot get through,
    /// and for any other the path of the foot itself is fenced.
    fn needs_fences(&self) -> bool {
        self.body.radius < self.body.foot * octagon::CORNER + BESIDE
    }

    /// Closes the open stretches where the line `offset` beside a track is within `margin` of a
    /// footing that is `rise` above the track.
    fn close(&mut self, track: Track, offset: f64, margin: f64, rise: Span) {
        let open = &mut self.scratch.open;
        if open.is_empty() {
            return;
        }
        let whole = open.iter().fold(Span::EMPTY, |whole, &span| whole.union(span));
        let (from, to, beside) =
            (track.at(whole.low), track.at(whole.high), -track.direction.perp() * offset);
        let (extent, heights) =
            (Extent::of(&[from.xz() + beside, to.xz() + beside]), Span::of([from.y, to.y]));
        let wanted = Span::new(heights.low + rise.low, heights.high + rise.high);
        for ranked in self.ranked.iter().filter(|ranked| ranked.heights.gap(wanted) <= 0.0) {
            let footing = &self.faces.footings[ranked.face as usize];
            if !footing.extent.is_near(&extent, margin) {
                continue;
            }
            let ([a, b, c], grown) =
                (footing.edges, |edge: HalfPlane| octagon::grown(edge, margin));
            let mut span = track.inside(whole, offset, &[grown(a), grown(b), grown(c)]);
            if span.is_empty() {
                continue;
            }
            // Its height is its plane's, but no more than its top and no less than its bottom.
            let above = footing.plane.height(track.start.xz()) - track.start.y;
            let rate = footing.plane.gradient.dot(track.direction) - track.gradient;
            if ranked.heights.low - heights.high < rise.low {
                span = span.where_positive(above - rise.low, rate);
            }
            if ranked.heights.high - heights.low > rise.high {
                span = span.where_positive(rise.high - above, -rate);
            }
            span = track.inside(span, offset, &footing.extent.sides(margin));
            // A lip is not a tread, so a lower footing must go on past one.
            if offset > 0.0
                && !span.is_empty()
                && above + rate * span.low.midpoint(span.high) < -LOWER
            {
                span = track.inside(span, offset + self.body.lip, &footing.sides(margin));
            }
            remove(open, span);
            if open.is_empty() {
                return;
            }
        }
    }
}

fn remove(spans: &mut Vec<Span>, gone: Span) {
    if gone.is_empty() {
        return;
    }
    for index in 0..spans.len() {
        let span = spans[index];
        if span.gap(gone) < 0.0 {
            spans[index] = Span::new(span.low, gone.low);
            spans.push(Span::new(gone.high, span.high));
        }
    }
    spans.retain(|span| span.length() > 1e-7);
}
