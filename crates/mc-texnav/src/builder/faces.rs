//! A tile's triangles, sorted into footing and the rest.

use glam::{DVec2, DVec3, Vec3Swizzles};
use rustc_hash::FxHashMap;

use super::body::Body;

use super::steep::{self, Verdict};
use crate::geometry::convex::HalfPlane;
use crate::geometry::octagon::{self, Extent};
use crate::geometry::{Plane, Rect, Span};
use crate::level::weld::{VertexKey, face_key, has_area};

/// A face that is no wider than this many metres in plan is a line.
const UPRIGHT: f64 = 1e-5;

/// A triangle as it is given: counter-clockwise seen from the air.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Source {
    pub(crate) corners: [DVec3; 3],
    pub(crate) group: u8,
    /// What its scene calls it. Of two in one place, the higher number counts.
    pub(crate) number: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Footing,
    /// Part of a steep slope that is higher than a step. It is in the way from its foot upwards.
    Cliff,

    /// Anything else, which is in the way from a step upwards.
    Other,
}

pub(super) struct Face {
    /// In metres from the tile's corner, with its inside on the left in plan.
    pub(super) corners: [DVec3; 3],
    pub(super) heights: Span,
    pub(super) number: u32,
    pub(super) kind: Kind,
    pub(super) is_up: bool,
    /// Whether it is a line in plan. If so, its first two corners are that line's ends.
    pub(super) is_upright: bool,
    pub(super) group: u8,
}

/// What only a face that can be stood on needs.
pub(super) struct Footing {
    pub(super) plane: Plane,
    pub(super) extent: Extent,
    pub(super) edges: [HalfPlane; 3],
}

pub(super) struct Faces {
    /// Footing comes first.
    pub(super) all: Vec<Face>,
    /// One for each of those first faces.
    pub(super) footings: Vec<Footing>,
}

impl Face {
    fn new(Source { corners: [a, b, c], group, number }: Source) -> Self {
        let lean = (c - a).xz().perp_dot((b - a).xz());
        let lengths = [b - a, c - b, a - c].map(|edge| edge.xz().length_squared());
        let longest = Span::of(lengths).high;
        let is_upright = lean * lean <= UPRIGHT * UPRIGHT * longest && longest > UPRIGHT * UPRIGHT;
        let [a, b, c] = if lean > 0.0 { [b, a, c] } else { [a, b, c] };
        let corners = match (lengths[0] == longest, (lengths[1] == longest) == (lean > 0.0)) {
            _ if !is_upright => [a, b, c],
            (true, _) => [a, b, c],
            (_, true) => [c, a, b],
            (_, false) => [b, c, a],
        };
        let heights = Span::of([a.y, b.y, c.y]);
        Self { corners, heights, number, kind: Kind::Other, is_up: lean > 0.0, is_upright, group }
    }

    /// A part of it.
    pub(super) fn part(&self, corners: [DVec3; 3], kind: Kind) -> Self {
        Self {
            corners,
            heights: Span::of(corners.map(|corner| corner.y)),
            kind,
            is_upright: false,
            ..*self
        }
    }

    #[inline]
    pub(super) fn plan(&self) -> [DVec2; 3] {
        [self.corners[0].xz(), self.corners[1].xz(), self.corners[2].xz()]
    }

    /// Its height over `at`, if it is over `at` and not upright.
    #[inline]
    pub(super) fn height(&self, at: DVec2) -> Option<f64> {
        let [a, b, c] = self.plan();
        let (a, b, c) = (a - at, b - at, c - at);
        let shares = DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
        let heights = DVec3::new(self.corners[0].y, self.corners[1].y, self.corners[2].y);
        (shares.min_element() >= 0.0 && shares.element_sum() > 0.0)
            .then(|| shares.dot(heights) / shares.element_sum())
    }

    /// How far it is above a plane.
    #[inline]
    pub(super) fn above(&self, plane: &Plane) -> Span {
        Span::of(self.corners.iter().map(|corner| corner.y - plane.height(corner.xz())))
    }

    /// Whether none of its edges has all of a box outside it.
    #[inline]
    pub(super) fn may_touch(&self, [low, high]: Rect) -> bool {
        let ([a, b, c], middle, half) = (self.plan(), (low + high) * 0.5, (high - low) * 0.5);
        let is_inside = |from: DVec2, to: DVec2| {
            (to - from).perp_dot(middle - from) + (to - from).perp().abs().dot(half) >= 0.0
        };
        is_inside(a, b) & is_inside(b, c) & is_inside(c, a)
    }
}

impl Footing {
    fn of(face: &Face) -> Self {
        let plan @ [a, b, c] = face.plan();
        let edges = [HalfPlane::left_of(a, b), HalfPlane::left_of(b, c), HalfPlane::left_of(c, a)];
        Self { plane: Plane::of(face.corners), extent: Extent::of(&plan), edges }
    }

    /// The sides of all that is within `margin` of it: with the foot's size, where it bears a foot.
    #[inline]
    pub(super) fn sides(&self, margin: f64) -> [HalfPlane; 11] {
        let ([a, b, c], [d, e, f, g, h, i, j, k]) = (self.edges, self.extent.sides(margin));
        let grown = |edge: HalfPlane| octagon::grown(edge, margin);
        [grown(a), grown(b), grown(c), d, e, f, g, h, i, j, k]
    }
}

impl Faces {
    /// Leaves out the triangles that have no area, and all but the last of those that repeat.
    pub(super) fn sort(sources: impl ExactSizeIterator<Item = Source>, body: &Body) -> Self {
        // A step's height of a face steeper than this is so narrow that the foot spans it anyway.
        let upright = 2.0 * body.step / (2.0 * body.foot).min(body.radius).max(1e-3);
        let mut others = Vec::with_capacity(sources.len());
        let (mut upward, mut places) = (Vec::<Face>::new(), FxHashMap::default());
        for source in sources {
            let [a, b, c] = source.corners;
            let normal = (b - a).cross(c - a);
            if !has_area(normal) {
                continue;
            }
            let mut face = Face::new(source);
            let is_gentler_than = |gradient: f64| {
                face.is_up && normal.xz().length_squared() <= (gradient * normal.y).powi(2)
            };
            if !is_gentler_than(upright.max(body.gradient)) {
                others.push(face);
                continue;
            }
            face.kind = if is_gentler_than(body.gradient) { Kind::Footing } else { Kind::Cliff };
            let key = face_key(source.corners.map(VertexKey::of));
            let place = *places.entry(key).or_insert(upward.len());
            match upward.get_mut(place) {
                Some(earlier) => *earlier = face,
                None => upward.push(face),
            }
        }

        let verdicts = steep::judge(&upward, body);
        let mut all = Vec::with_capacity(upward.len() + others.len());
        for (face, verdict) in upward.into_iter().zip(verdicts) {
            let mut add = |face: Face| {
                if face.kind == Kind::Footing { all.push(face) } else { others.push(face) }
            };
            match verdict {
                Verdict::Whole(kind) => add(Face { kind, ..face }),
                Verdict::Parts(parts) => parts.into_iter().for_each(add),
            }
        }
        let footings: Vec<Footing> = all.iter().map(Footing::of).collect();
        all.append(&mut others);
        Self { all, footings }
    }

    /// The height of a foot on `face` at a point that may be beside it.
    #[inline]
    pub(super) fn foot_height(&self, face: u32, at: DVec2) -> f64 {
        self.all[face as usize].heights.clamp(self.footings[face as usize].plane.height(at))
    }

    /// Bounds on how far the part of a footing that is over `rect` is above `plane`.
    #[inline]
    pub(super) fn relief(&self, face: u32, plane: &Plane, rect: Rect) -> Span {
        let own = &self.all[face as usize];
        if own.heights.length() == 0.0 && plane.gradient == DVec2::ZERO {
            let rise = own.heights.low - plane.height(DVec2::ZERO);
            return Span::new(rise, rise);
        }
        let whole = own.above(plane);
        self.footings[face as usize].plane.above(plane, rect).clamped_to(whole)
    }
}
