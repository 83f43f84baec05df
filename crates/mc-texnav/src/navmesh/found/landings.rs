//! The lines of other regions that an edge, or a corner, might be left for.

use glam::DVec2;

use super::brink::{Brink, for_each_part};
use super::frame::Frame;
use super::limits::Limits;
use crate::geometry::{Rect, Span, convex, edges, nearest_on_segment, rect_around};
use crate::navmesh::NavMesh;

/// The cosine of the widest angle between two edges that face each other.
const FACING: f64 = 0.45;
/// Edges that are within this angle, in radians, find the same links from either side.
const PARALLEL: f64 = 0.02;
/// A landing is at least this many metres out.
const NEAREST: f64 = 4e-3;

/// A straight line of one region, in a frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct Landing {
    pub(super) region: u32,
    /// In the order of their distances along the frame.
    pub(super) ends: [DVec2; 2],
    /// Whether it is an edge that a jump may come back from, and that would not find that jump itself.
    pub(super) needs_return: bool,
}

/// What is in front of an edge.
#[derive(Default)]
pub(super) struct Outlook {
    /// The brinks that face it.
    pub(super) facing: Vec<Landing>,
    /// The regions that might be dropped into the middle of.
    pub(super) beneath: Vec<u32>,
}

impl Landing {
    pub(super) fn along(&self) -> Span {
        Span::new(self.ends[0].x, self.ends[1].x)
    }

    /// Whether it is the one point that a corner looks at, which is only for jumps.
    pub(super) fn is_off_corner(&self) -> bool {
        self.ends[0] == self.ends[1]
    }

    /// How far out it is, at a distance along the frame.
    #[inline]
    pub(super) fn out(&self, along: f64) -> f64 {
        let [first, last] = self.ends;
        if last.x > first.x {
            first.y + (last.y - first.y) * (along - first.x) / (last.x - first.x)
        } else {
            first.y
        }
    }

    /// The part of it that is within a box of the frame.
    pub(super) fn within(self, along: Span, out: Span) -> Option<Self> {
        let [first, last] = self.ends;
        let rate = (last.y - first.y) / (last.x - first.x);
        let offset = first.y - rate * first.x;
        let span = Some(self.along().intersection(along)).filter(|span| !span.is_empty())?;
        let span =
            Some(span.where_positive(offset - out.low, rate)).filter(|span| !span.is_empty())?;
        let span =
            Some(span.where_positive(out.high - offset, -rate)).filter(|span| !span.is_empty())?;
        Some(Self {
            ends: [span.low, span.high].map(|along| DVec2::new(along, self.out(along))),
            ..self
        })
    }

    /// The line across a region that is `out` from the edge, as far as it is within `along`.
    pub(super) fn across(
        mesh: &NavMesh,
        frame: Frame,
        region: u32,
        along: Span,
        out: f64,
    ) -> Option<Self> {
        let sides = edges(&mesh.slots[region as usize].points)
            .map(|(a, b)| (frame.local(a), frame.local(b)));
        let crossed = sides.filter(|(a, b)| (a.y <= out) != (b.y <= out));
        let span = Span::of(crossed.map(|(a, b)| a.x + (b.x - a.x) * (out - a.y) / (b.y - a.y)))
            .intersection(along);
        let ends = [span.low, span.high].map(|along| DVec2::new(along, out));
        (!span.is_empty()).then_some(Self { region, ends, needs_return: false })
    }
}

impl Outlook {
    /// Looks out from an edge that is `length` long and at these heights.
    pub(super) fn take(
        &mut self,
        mesh: &NavMesh,
        limits: &Limits,
        frame: Frame,
        length: f64,
        heights: Span,
    ) {
        self.facing.clear();
        self.beneath.clear();
        let (along, out) = (Span::new(0.0, length), Span::new(NEAREST, limits.reach()));
        let lowest = heights.low - limits.depth();
        let level = Span::new(
            lowest,
            heights.high + if limits.jump > 0.0 { limits.step } else { -limits.step },
        );
        mesh.for_each_region_near(frame.rect(along, out), |region| {
            let slot = &mesh.slots[region as usize];
            let [low, high] = rect_around(slot.points.iter().map(|&at| frame.local(at)), 0.0);
            if along.gap(Span::new(low.x, high.x)) >= 0.0
                || out.gap(Span::new(low.y, high.y)) >= 0.0
            {
                return;
            }
            let height = |at: DVec2| mesh.lift(region, at).y;
            for (a, b) in edges(&slot.points) {
                let (from, to) = (frame.local(a), frame.local(b));
                let (across, is_in_front) = (from.x - to.x, from.x > 0.0 && to.x < length);
                if across <= 0.0
                    || !is_in_front
                    || across * across < FACING * FACING * from.distance_squared(to)
                {
                    continue;
                }
                let needs_return = (from.y - to.y).abs() > PARALLEL * across;
                for_each_part(slot, (a, b), |[from, to]| {
                    let whole = Landing {
                        region,
                        ends: [frame.local(to), frame.local(from)],
                        needs_return,
                    };
                    let is_in_range = |landing: &Landing| {
                        let [first, last] = landing.ends;
                        let places =
                            [first, first.midpoint(last), last].map(|at| frame.place(at.x, at.y));
                        Span::of(places.map(height)).gap(level) <= 0.0
                    };
                    self.facing.extend(whole.within(along, out).filter(is_in_range));
                });
            }
            if limits.depth() > limits.step && low.y < limits.overhang() {
                let shares = [along.low, along.low.midpoint(along.high), along.high];
                let nearest = shares.map(|along| {
                    convex::nearest(&slot.points, frame.place(along, 2.0 * limits.radius))
                });
                if Span::of(nearest.map(height)).gap(Span::new(lowest, heights.high - limits.step))
                    <= 0.0
                {
                    self.beneath.push(region);
                }
            }
        });
    }
}

/// Visits the nearest point of each brink that is off a corner, where neither of the corner's edges looks. The corner
/// is the first end of `brink`, and `before` the direction of the edge that leads to it. Gives the box that it has looked in.
pub(super) fn for_each_off_corner(
    mesh: &NavMesh,
    limits: &Limits,
    brink: Brink,
    before: DVec2,
    mut visit: impl FnMut(Frame, Landing),
) -> Rect {
    let (at, reach) = (brink.ends[0], limits.reach());
    let is_off = |way: DVec2, before: DVec2, after: DVec2| {
        way.dot(before) > PARALLEL && way.dot(after) < -PARALLEL
    };
    let y = mesh.lift(brink.region, at).y;
    let (level, after) = (Span::new(y - limits.depth(), y + limits.step), brink.direction());
    // The fan is at most half a turn, so these are at most 45° apart.
    let ([first, last], middle) =
        ([-before.perp(), -after.perp()], (before - after).normalize_or_zero());
    let rays = [first, first + middle, middle, middle + last, last]
        .map(|way| at + way.normalize_or_zero() * reach * 1.09);
    let rect = rect_around(rays.into_iter().chain([at]), 0.0);
    mesh.for_each_region_near(rect, |region| {
        let slot = &mesh.slots[region as usize];
        let is_in_view = |&(a, b): &(DVec2, DVec2)| {
            let way = nearest_on_segment(at, a, b) - at;
            way.dot(before) > 0.0 && way.dot(after) < 0.0 && way.length_squared() < reach * reach
        };
        for edge in edges(&slot.points).filter(is_in_view) {
            for_each_part(slot, edge, |ends| {
                let (other, nearest) =
                    (Brink { region, ends }, nearest_on_segment(at, ends[0], ends[1]));
                let (way, distance) = (nearest - at).normalize_and_length();
                if !(NEAREST..reach).contains(&distance)
                    || !is_off(way, before, after)
                    || level.gap(Span::of([mesh.lift(region, nearest).y])) > 0.0
                {
                    return;
                }
                let is_nearest = match way.dot(other.direction()) {
                    cosine if cosine.abs() <= PARALLEL => way.perp_dot(other.direction()) < 0.0,
                    cosine if cosine > 0.0 => {
                        other.corner(mesh).is_some_and(|before| way.dot(before) < PARALLEL)
                    }
                    _ => false,
                };
                if is_nearest {
                    visit(
                        Frame::new(at, way),
                        Landing {
                            region,
                            ends: [DVec2::new(0.0, distance); 2],
                            needs_return: true,
                        },
                    );
                }
            });
        }
    });
    rect
}
