//! Which steep faces are footing: those that climb no more than a step, where they are climbed.
//!
//! A triangle's own extent says nothing, since a cliff may be finely divided and a kerb may run up a
//! hill. So columns are sampled along the fall line, down to the slope's foot and up to its top.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::body::Body;
use super::faces::{Face, Kind};
use crate::geometry::convex::{Piece, cut};
use crate::geometry::{Grid, Plane, Span, distance_to_segment, edges, rect_around};
use crate::level::weld::has_area;
use crate::navmesh::TIE;

/// A face is judged in strips about this many metres wide, and at most so many.
const STRIP: f64 = 0.5;
const MAX_STRIPS: f64 = 256.0;
/// A slope of more faces than this within one step is taken for a cliff.
const MAX_SAMPLES: usize = 256;
/// How far past a face's edge, in metres, the next is looked for.
const PAST: f64 = 2e-4;

/// How far to one side, in metres, a slope is looked for where its fall line leaves it.
const ASIDE: f64 = 0.05;

pub(super) enum Verdict {
    Whole(Kind),
    Parts(Vec<Face>),
}

/// Where a slope ends.
#[derive(Clone, Copy)]
struct End {
    point: DVec3,
    ground: Ground,
}

#[derive(Clone, Copy, PartialEq)]
enum Ground {
    Floor,
    CrestOrTrough,
    Air,
}

#[derive(Clone, Copy)]
struct Strip {
    kind: Kind,
    across: Span,
    /// The height below which a low slope is buried.
    foot: f64,
}

struct Slopes<'a> {
    /// All that face up. The steep ones are still called cliffs.
    faces: &'a [Face],
    grid: Grid,
    body: &'a Body,
}

/// A verdict for each of the faces that face up.
pub(super) fn judge(faces: &[Face], body: &Body) -> Vec<Verdict> {
    let has_slopes = faces.iter().any(|face| face.kind == Kind::Cliff);
    let rects = faces.iter().filter(|_| has_slopes).map(|face| rect_around(face.plan(), 0.0));
    let (slopes, mut strips) = (Slopes { faces, grid: Grid::new(rects), body }, Vec::new());
    let verdict = |face: &Face| match face.kind {
        Kind::Cliff => slopes.judge(face, &mut strips),
        kind => Verdict::Whole(kind),
    };
    faces.iter().map(verdict).collect()
}

impl Slopes<'_> {
    fn judge(&self, face: &Face, strips: &mut Vec<Strip>) -> Verdict {
        let plane = Plane::of(face.corners);
        let uphill = plane.gradient.normalize_or(DVec2::X);
        let across = Span::of(face.plan().map(|corner| uphill.perp_dot(corner)));
        let count = (across.length() / STRIP).ceil().clamp(1.0, MAX_STRIPS);
        let at = |strips: f64| across.low + across.length() * strips / count;
        strips.clear();
        for number in (0..count as u32).map(f64::from) {
            let line = uphill.perp() * at(number + 0.5);
            let top = line + uphill * (exit(face, line, uphill) - PAST);
            let start = DVec3::new(top.x, face.heights.clamp(plane.height(top)), top.y);
            let (kind, foot) = self.climb(face, start, uphill);
            let across = Span::new(at(number), at(number + 1.0));
            match strips.last_mut().filter(|last| last.kind == kind) {
                Some(last) => {
                    (last.across, last.foot) = (last.across.union(across), last.foot.min(foot))
                }
                None => strips.push(Strip { kind, across, foot }),
            }
        }
        match strips[..] {
            [Strip { kind, foot, .. }] if foot <= face.heights.low => Verdict::Whole(kind),
            _ => {
                Verdict::Parts(strips.iter().flat_map(|strip| strip.parts(face, uphill)).collect())
            }
        }
    }

    /// What the slope through `start` is, and a height safely below its foot.
    fn climb(&self, face: &Face, start: DVec3, uphill: DVec2) -> (Kind, f64) {
        // A leaf or a rim leads nowhere, and a foot on the floor beside a chamfer already spans it.
        let is_needless = |foot: End, top: End| {
            let grounds = [foot.ground, top.ground];
            let is_narrow = foot.point.xz().distance(top.point.xz()) < 0.9 * self.body.foot;
            grounds.contains(&Ground::Air) || grounds.contains(&Ground::Floor) && is_narrow
        };
        let down = self.follow(face, start, uphill, -1.0);
        let up = down.and_then(|_| self.follow(face, start, uphill, 1.0));
        match down.zip(up).filter(|(foot, top)| top.point.y - foot.point.y <= self.body.step) {
            None => (Kind::Cliff, f64::NEG_INFINITY),
            Some((foot, top)) if is_needless(foot, top) => (Kind::Other, f64::NEG_INFINITY),
            Some((foot, _)) => (Kind::Footing, foot.point.y - STRIP * self.body.gradient),
        }
    }

    /// Follows a slope up if `sign` is 1, and down if it is −1, to its end if that is within a step.
    fn follow<'a>(
        &'a self,
        mut face: &'a Face,
        start: DVec3,
        uphill: DVec2,
        sign: f64,
    ) -> Option<End> {
        let (step, direction) = (self.body.step, uphill * sign);
        let (mut at, mut y) = (start.xz(), start.y);
        let mut rate = Plane::of(face.corners).gradient.dot(uphill);
        for _ in 0..MAX_SAMPLES {
            let left = 1.02 * step + TIE - sign * (y - start.y);
            let run = exit(face, at, direction).min(left / rate).max(0.0);
            // Downhill, only a floor that the slope sinks into ends it, and not one that overhangs it.
            let ceiling = if sign > 0.0 {
                y + rate * run + step
            } else {
                (y + TIE).min(start.y - TIE).max(y - rate * run + TIE / 2.0)
            };
            (at, y) = (at + direction * (run + PAST), y + sign * rate * run);
            let window = Span::new(y - step, ceiling);
            let ahead = |feet: f64| self.highest(at + direction * feet * self.body.foot, window);
            // A fall line may leave by the side of a slope that goes on.
            let aside = || {
                let heights = Span::new(y, y).grown(TIE + ASIDE * self.body.gradient);
                let [left, right] =
                    [ASIDE, -ASIDE].map(|by| self.highest(at + direction.perp() * by, heights));
                let is_steep = |(next, _): &(&Face, DVec3)| next.kind == Kind::Cliff;
                let slide = |(next, point): (&'a Face, DVec3)| {
                    (
                        next,
                        if std::ptr::eq(next, face) {
                            end_of_edge(face, at, direction)
                        } else {
                            point
                        },
                    )
                };
                (left.filter(is_steep).or(right.filter(is_steep)))
                    .map(slide)
                    .or_else(|| [0.5, 2.0].into_iter().find_map(ahead))
                    .or(left)
                    .or(right)
            };
            let next = ahead(0.0).or_else(aside);
            let Some((next, point)) = next else {
                return (sign * (y - start.y) <= step)
                    .then_some(End { point: DVec3::new(at.x, y, at.y), ground: Ground::Air });
            };
            rate = Plane::of(next.corners).gradient.dot(uphill);
            let farthest = if sign > 0.0 { y.max(point.y) } else { point.y };
            if sign * (farthest - start.y) > step {
                return None;
            }
            if next.kind == Kind::Footing || rate <= 1e-6 {
                let ground =
                    if next.kind == Kind::Footing { Ground::Floor } else { Ground::CrestOrTrough };
                return Some(End { point: point.with_y(farthest), ground });
            }
            (face, at, y) = (next, point.xz(), point.y);
        }
        None
    }

    /// The highest face over `at` that is within `heights` there, and that point of it.
    fn highest(&self, at: DVec2, heights: Span) -> Option<(&Face, DVec3)> {
        let mut best = None::<(&Face, DVec3)>;
        self.grid.for_each_near([at; 2], |index| {
            let face = &self.faces[index];
            let least = best.map_or(heights.low, |(_, point)| point.y);
            if face.heights.gap(Span::new(least, heights.high)) <= 0.0
                && let Some(y) = face.height(at).filter(|y| (least..=heights.high).contains(y))
            {
                best = Some((face, DVec3::new(at.x, y, at.y)));
            }
        });
        best
    }
}

/// How far a line goes from `from` until it leaves a face in plan.
fn exit(face: &Face, from: DVec2, direction: DVec2) -> f64 {
    let plan = face.plan();
    let leaving = edges(&plan).filter(|&(a, b)| direction.perp_dot(b - a) > 1e-12);
    leaving
        .map(|(a, b)| (b - a).perp_dot(from - a) / direction.perp_dot(b - a))
        .fold(1e12, f64::min)
}

/// A point just inside the end of the edge that is nearest to `at`: the end that is farther in `direction`.
fn end_of_edge(face: &Face, at: DVec2, direction: DVec2) -> DVec3 {
    let away = |&(a, b): &(DVec3, DVec3)| distance_to_segment(at, a.xz(), b.xz());
    let [first, second, third] = face.corners;
    let (a, b) =
        edges(&face.corners).min_by(|a, b| away(a).total_cmp(&away(b))).unwrap_or((first, second));
    let end = if direction.dot((b - a).xz()) > 0.0 { b } else { a };
    end.move_towards((first + second + third) / 3.0, 5.0 * PAST)
}

impl Strip {
    fn parts(&self, face: &Face, uphill: DVec2) -> Vec<Face> {
        let mut above: Piece = face.corners.into_iter().collect();
        cut(&mut above, |point| uphill.perp_dot(point.xz()) - self.across.low);
        cut(&mut above, |point| self.across.high - uphill.perp_dot(point.xz()));
        let (mut buried, foot) = (above.clone(), self.foot.max(face.heights.low - 1.0));
        cut(&mut above, |point| point.y - foot);
        cut(&mut buried, |point| foot - point.y);
        let mut parts = Vec::new();
        for (piece, kind) in [(above, self.kind), (buried, Kind::Other)] {
            let fan = piece.windows(2).skip(1).map(|pair| [piece[0], pair[0], pair[1]]);
            let fan = fan.filter(|&[a, b, c]| has_area((b - a).cross(c - a)));
            parts.extend(fan.map(|corners| face.part(corners, kind)));
        }
        parts
    }
}
