//! Sweeping the body over a whole stretch of lanes at once.
//!
//! Seen along the edge, each leg of a flight sweeps a convex shape, which is bounded by a few lines. Those move
//! evenly from the first lane to the last, and so are planes. What they leave of a face blocks the lanes within a
//! radius of it. Nothing is sampled, so no wire or blade is missed.

use arrayvec::ArrayVec;
use glam::{DVec2, DVec3, Vec3Swizzles};

use super::Flight;
use super::frame::Zone;
use super::limits::Limits;
use super::profile::{Face, Tilt};
use crate::geometry::Span;
use crate::geometry::convex::{Piece, cut};

/// How far into a gap, and how far above its higher side, something must be to trip the feet, in metres.
const INSET: f64 = 0.03;
const ANKLE: f64 = 0.05;

/// One lane, as distances out and heights.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lane {
    pub(super) along: f64,
    /// On the navmesh.
    pub(super) start: DVec2,
    pub(super) end: DVec2,
    /// Where the near floor ends; and where the far one does, unless it passes underneath.
    pub(super) near_edge: DVec2,
    pub(super) far_edge: Option<DVec2>,
}

/// Lanes that change evenly from the first to the last.
pub(super) struct Sweep<'a> {
    pub(super) limits: &'a Limits,
    pub(super) ends: [Lane; 2],
    /// How far the heights of the lanes between may stray from that.
    pub(super) unevenness: f64,
    /// How far the floors' edges are above the higher end of any lane.
    pub(super) lip: f64,
}

/// The lanes that something blocks, and how far out it reaches.
#[derive(Clone, Copy, Debug)]
pub(super) struct Blockage {
    pub(super) lanes: Span,
    pub(super) out: f64,
}

/// All that is behind some planes.
struct Hull {
    zone: Zone,
    sides: ArrayVec<Side, 12>,
}

/// A point is behind it if its distance out and its height, times `normal`, are at most `offset + rate * along`.
#[derive(Clone, Copy)]
struct Side {
    normal: DVec2,
    offset: f64,
    rate: f64,
}

impl Lane {
    fn feet(&self, flight: Flight, number: u8) -> DVec2 {
        let section = flight.section(number, self.end.y - self.start.y);
        DVec2::new(self.end.x * section.x, self.start.y + section.y)
    }
}

impl Sweep<'_> {
    /// Adds what is in the body's way. Over a gap, the legs count too.
    pub(super) fn run(
        &self,
        faces: &[Face],
        flight: Flight,
        has_gap: bool,
        blockages: &mut Vec<Blockage>,
    ) {
        let half = self.limits.half;
        let longest = self.ends[0].end.x.max(self.ends[1].end.x);
        // What is round either end is clear, since the agent can stand there.
        let legs = [
            (f64::from(flight.start) * longest > half + 0.02)
                .then(|| self.body(flight, 0..=1, [0.0, half])),
            Some(self.body(flight, 1..=Flight::LAST - 1, [half; 2])),
            (f64::from(1.0 - flight.end) * longest > half + 0.02)
                .then(|| self.body(flight, Flight::LAST - 1..=Flight::LAST, [half, 0.0])),
        ];
        for hull in legs.iter().flatten() {
            blockages.extend(faces.iter().filter_map(|face| hull.blockage(face, half)));
        }
        if let Some(hull) = self.legs().filter(|_| has_gap) {
            // The ground beside a lane may be higher than under it, so only a fence or a post counts there.
            let width = |face: &Face| if face.tilt == Tilt::Upright { half } else { 0.0 };
            blockages.extend(faces.iter().filter_map(|face| hull.blockage(face, width(face))));
        }
    }

    /// What the body sweeps between some points of a flight. It reaches so far behind the feet, and so far ahead.
    fn body(
        &self,
        flight: Flight,
        numbers: std::ops::RangeInclusive<u8>,
        [behind, ahead]: [f64; 2],
    ) -> Hull {
        let paths = self.ends.map(|lane| {
            numbers.clone().map(|number| lane.feet(flight, number)).collect::<ArrayVec<DVec2, 9>>()
        });
        let middle: ArrayVec<DVec2, 9> =
            paths[0].iter().zip(&paths[1]).map(|(a, b)| a.midpoint(*b)).collect();
        let chord = middle[middle.len() - 1] - middle[0];
        let mut normals =
            ArrayVec::<DVec2, 12>::from_iter([DVec2::Y, DVec2::NEG_Y, DVec2::X, DVec2::NEG_X]);
        if middle.len() > 2 && chord.x > 1e-3 {
            normals.push(-chord.perp().normalize());
            normals.extend(
                [0, 2, 4, 6].map(|first| (middle[first + 2] - middle[first]).perp().normalize()),
            );
        }
        let (knee, head) = (self.limits.knee - self.unevenness, self.limits.head + self.unevenness);
        self.hull(&normals, |end, normal| {
            let body = normal.x * if normal.x > 0.0 { ahead } else { -behind }
                + normal.y * if normal.y > 0.0 { head } else { knee };
            Span::of(paths[end].iter().map(|feet| feet.dot(normal))).high + body
        })
    }

    /// The gap, from just above its higher side to where the body starts.
    fn legs(&self) -> Option<Hull> {
        let far = [self.ends[0].far_edge?.x, self.ends[1].far_edge?.x];
        Some(self.hull(&[DVec2::NEG_Y, DVec2::Y, DVec2::X, DVec2::NEG_X], |end, normal| {
            let (Lane { start, end: landing, near_edge, .. }, far) = (self.ends[end], far[end]);
            let top = start.y.max(landing.y);
            let low = DVec2::new(near_edge.x + INSET, top + self.lip + self.unevenness + ANKLE);
            normal
                .dot(low)
                .max(normal.dot(DVec2::new(far - INSET, top + self.limits.knee).max(low)))
        }))
    }

    /// The first four normals are those of a box. `support` says how far the first lane or the last reaches along one.
    fn hull(&self, normals: &[DVec2], support: impl Fn(usize, DVec2) -> f64) -> Hull {
        let (along, half) = (Span::new(self.ends[0].along, self.ends[1].along), self.limits.half);
        let side = |&normal: &DVec2| {
            let (first, last) = (support(0, normal), support(1, normal));
            if along.length() < half.max(1e-3) {
                return Side { normal, offset: first.max(last), rate: 0.0 };
            }
            // A face is met by the lanes on either side of it too. The body's base tilts with the floor.
            let rate = (last - first) / along.length();
            Side {
                normal,
                offset: first - rate * along.low
                    + if normal.y < 0.0 { 0.0 } else { rate.abs() * half },
                rate,
            }
        };
        let (sides, along): (ArrayVec<Side, 12>, _) =
            (normals.iter().map(side).collect(), along.grown(half));
        let reach = |normal: DVec2| {
            let side =
                sides.iter().find(|side| side.normal == normal).expect("it has the sides of a box");
            side.offset + (side.rate * along.low).max(side.rate * along.high)
        };
        let between = |axis: DVec2| Span::new(-reach(-axis), reach(axis));
        Hull { zone: Zone { along, heights: between(DVec2::Y), out: between(DVec2::X) }, sides }
    }
}

impl Side {
    #[inline]
    fn depth(&self, point: DVec3) -> f64 {
        self.offset + self.rate * point.x - self.normal.dot(point.zy())
    }
}

impl Hull {
    /// The lanes that are within `width` of the part of a face that is inside it.
    #[inline]
    fn blockage(&self, face: &Face, width: f64) -> Option<Blockage> {
        let is_outside = |side: &Side| face.corners.iter().all(|&corner| side.depth(corner) <= 0.0);
        if !face.zone.touches(&self.zone) || self.sides.iter().any(is_outside) {
            return None;
        }
        let mut piece: Piece = face.corners.into_iter().collect();
        self.sides.iter().for_each(|side| cut(&mut piece, |point| side.depth(point)));
        cut(&mut piece, |point| point.x - self.zone.along.low);
        cut(&mut piece, |point| self.zone.along.high - point.x);
        (!piece.is_empty()).then(|| Blockage {
            lanes: Span::of(piece.iter().map(|point| point.x)).grown(width),
            out: Span::of(piece.iter().map(|point| point.z)).high,
        })
    }
}

/// The parts of `lanes` that nothing blocks. It sorts the blockages.
pub(super) fn clear_parts(lanes: Span, blockages: &mut [Blockage]) -> Vec<Span> {
    blockages.sort_unstable_by(|a, b| a.lanes.low.total_cmp(&b.lanes.low));
    let (mut parts, mut from) = (Vec::new(), lanes.low);
    for Blockage { lanes: blocked, .. } in
        blockages.iter().filter(|blockage| blockage.lanes.gap(lanes) <= 0.0)
    {
        parts.extend((blocked.low > from).then(|| Span::new(from, blocked.low)));
        from = from.max(blocked.high.next_up());
    }
    parts.extend((from <= lanes.high).then(|| Span::new(from, lanes.high)));
    parts
}
