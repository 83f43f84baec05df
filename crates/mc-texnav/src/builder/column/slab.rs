//! The part of a face that is in a slab over a floor, seen from above. This is the innermost loop.

use glam::{DVec2, DVec3, Vec3Swizzles};

use crate::builder::faces::Face;
use crate::geometry::clipper::Clipper;
use crate::geometry::{Plane, Rect, Span};

/// What is over a box, between two heights, and between two planes.
#[derive(Clone, Copy)]
pub(super) struct Slab {
    pub(super) rect: Rect,
    pub(super) heights: Span,
    pub(super) plane: Plane,
    /// How far above `plane` it is.
    pub(super) band: Span,
}

/// The working memory for cutting faces.
#[derive(Default)]
pub(super) struct Cutter {
    solid: Clipper<DVec3>,
    plan: [DVec2; 16],
}

impl Slab {
    /// Over a level plane, the band is one more range of heights.
    #[inline]
    fn heights(&self) -> Span {
        if self.plane.gradient != DVec2::ZERO {
            return self.heights;
        }
        let level = self.plane.height(self.rect[0]);
        self.heights.intersection(Span::new(level + self.band.low, level + self.band.high))
    }
}

impl Cutter {
    /// The corners in plan of what `slab` has of a face, which may be none.
    #[inline]
    pub(super) fn cut(&mut self, face: &Face, slab: &Slab) -> &[DVec2] {
        let (heights, [low, high], [a, b, c]) = (slab.heights(), slab.rect, face.corners);
        let is_level = slab.plane.gradient == DVec2::ZERO;
        if face.heights.gap(heights) >= 0.0 || heights.is_empty() {
            return &[];
        }
        if face.is_upright && is_level {
            return self.cut_upright(face, heights, slab.rect);
        }
        if !face.may_touch(slab.rect) {
            return &[];
        }
        let piece = &mut self.solid;
        piece.reset(&face.corners);
        if !is_level {
            let (above, band) = (face.above(&slab.plane), slab.band);
            if above.gap(band) >= 0.0 {
                return &[];
            }
            if above.low < band.low {
                piece.cut(|point| point.y - slab.plane.height(point.xz()) - band.low);
            }
            if above.high > band.high {
                piece.cut(|point| band.high - point.y + slab.plane.height(point.xz()));
            }
        }
        if face.heights.low < heights.low {
            piece.cut(|point| point.y - heights.low);
        }
        if face.heights.high > heights.high {
            piece.cut(|point| heights.high - point.y);
        }
        let (least, most) = (a.xz().min(b.xz()).min(c.xz()), a.xz().max(b.xz()).max(c.xz()));
        if least.x < low.x {
            piece.cut(|point| point.x - low.x);
        }
        if most.x > high.x {
            piece.cut(|point| high.x - point.x);
        }
        if least.y < low.y {
            piece.cut(|point| point.z - low.y);
        }
        if most.y > high.y {
            piece.cut(|point| high.y - point.z);
        }
        self.plan.iter_mut().zip(piece.points()).for_each(|(flat, point)| *flat = point.xz());
        &self.plan[..piece.points().len()]
    }

    /// An upright face is a line in plan, so only its two ends need be found (Liang and Barsky, 1984).
    #[inline]
    fn cut_upright(&mut self, face: &Face, heights: Span, [low, high]: Rect) -> &[DVec2] {
        // Its first two corners are its ends in plan.
        let [a, b, c] = face.corners;
        let (start, along) = (a.xz(), (b - a).xz());
        let mut shares = Span::new(0.0, 1.0);
        if face.heights.low < heights.low || face.heights.high > heights.high {
            let apex = DVec2::new((c - a).xz().dot(along) / along.length_squared(), c.y);
            // Where the face comes between the heights, on the way from one end.
            let first = |end: DVec2, other: DVec2| {
                let y = heights.clamp(end.y);
                let meeting = |from: DVec2, to: DVec2| {
                    from.x + (to.x - from.x) * ((y - from.y) / (to.y - from.y))
                };
                let reaches = |to: DVec2| (to.y - y) * (end.y - y) <= 0.0;
                match (y == end.y, reaches(apex), reaches(other)) {
                    (true, ..) => end.x,
                    (_, true, true) => {
                        let [bent, straight] = [meeting(end, apex), meeting(end, other)];
                        if (bent - end.x).abs() < (straight - end.x).abs() {
                            bent
                        } else {
                            straight
                        }
                    }
                    (_, true, false) => meeting(end, apex),
                    (_, false, _) => {
                        let [bent, straight] = [meeting(apex, other), meeting(end, other)];
                        if (bent - end.x).abs() < (straight - end.x).abs() {
                            bent
                        } else {
                            straight
                        }
                    }
                }
            };
            let ends = [DVec2::new(0.0, a.y), DVec2::new(1.0, b.y)];
            shares = Span::of([first(ends[0], ends[1]), first(ends[1], ends[0])]);
        }
        // A line along an axis has no rate across it, and gets infinite shares.
        let rates = DVec2::select(along.cmpeq(DVec2::ZERO), DVec2::splat(1e300), along.recip());
        let (near, far) = ((low - start) * rates, (high - start) * rates);
        let inside = Span::new(near.min(far).max_element(), near.max(far).min_element());
        let Span { low: from, high: to } = shares.intersection(inside);
        self.plan[..2].copy_from_slice(&[start + along * from, start + along * to]);
        &self.plan[..if from <= to { 2 } else { 0 }]
    }
}
