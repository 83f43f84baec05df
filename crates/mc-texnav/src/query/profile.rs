//! The ground under a straight line, as few points. The line is cut by each triangle that it crosses,
//! and corners are dropped by a sleeve of gradients (Zhao and Saalfeld, 1997).

use glam::{DVec2, DVec3, Vec3Swizzles};

use crate::geometry::{Span, edges, rect_around};
use crate::navmesh::NavMesh;

/// How far above or below the line between a path's points the ground may be: 4 cm, less rounding.
const TOLERANCE: f64 = 0.039;
/// A line is cut this many metres at a time, so that few triangles are near each part.
const PART: f64 = 2.0;
/// A line this many metres beside a triangle is on it, and a shorter stretch than twice that is a point.
const HAIR: f64 = 5e-5;

/// The part of a line that is over one triangle, in metres along it.
#[derive(Clone, Copy, Debug)]
struct Stretch {
    along: Span,
    /// Its height where it begins, and how much that rises in a metre.
    height: f64,
    gradient: f64,
}

/// A straight run in plan from a path's last point.
#[derive(Clone, Debug, Default)]
pub(super) struct Profile {
    sleeve: Option<Sleeve>,
    stretches: Vec<Stretch>,
    cuts: Vec<f64>,
}

/// The last point seen, and the gradients that would pass near enough to all that have been.
#[derive(Clone, Copy, Debug)]
struct Sleeve {
    tip: DVec3,
    gradients: Span,
}

impl Stretch {
    #[inline]
    fn of(corners: [DVec3; 3], from: DVec2, direction: DVec2, length: f64) -> Option<Self> {
        // Each corner as a distance along the line, one to its left, and a height.
        let corners = corners.map(|corner| {
            let offset = corner.xz() - from;
            let aside = direction.perp_dot(offset);
            DVec3::new(
                direction.dot(offset),
                corner.y,
                if aside.abs() < HAIR { 0.0 } else { aside },
            )
        });
        if corners[0].z * corners[1].z > 0.0 && corners[0].z * corners[2].z > 0.0 {
            return None;
        }
        let (mut first, mut last) = (DVec3::MAX, DVec3::MIN);
        for (a, b) in edges(&corners).filter(|(a, b)| a.z == 0.0 || a.z * b.z < 0.0) {
            let point = if a.z == 0.0 { a } else { a.lerp(b, a.z / (a.z - b.z)) };
            first = if point.x < first.x { point } else { first };
            last = if point.x > last.x { point } else { last };
        }
        let along = Span::new(first.x, last.x).intersection(Span::new(0.0, length));
        (along.length() > HAIR).then(|| {
            let gradient = (last.y - first.y) / (last.x - first.x);
            Self { along, height: first.y + gradient * (along.low - first.x), gradient }
        })
    }

    #[inline]
    fn at(&self, along: f64) -> f64 {
        self.height + self.gradient * (along - self.along.low)
    }
}

impl Profile {
    /// Goes on over a region from one of its points to another, in line with the run so far.
    pub(super) fn cross(
        &mut self,
        mesh: &NavMesh,
        region: u32,
        [from, to]: [DVec2; 2],
        points: &mut Vec<DVec3>,
    ) {
        self.extend(mesh.lift(region, from), points);
        if mesh.slots[region as usize].plane.is_none() {
            let parts = (from.distance(to) / PART).ceil();
            for part in (0..parts as u32).map(f64::from) {
                let ends = [part, part + 1.0].map(|end| from.lerp(to, end / parts));
                self.cross_triangles(mesh, region, ends, points);
            }
        }
        self.extend(mesh.lift(region, to), points);
    }

    fn cross_triangles(
        &mut self,
        mesh: &NavMesh,
        region: u32,
        [from, to]: [DVec2; 2],
        points: &mut Vec<DVec3>,
    ) {
        let (slot, (direction, length)) =
            (&mesh.slots[region as usize], (to - from).normalize_and_length());
        let Self { stretches, cuts, .. } = self;
        stretches.clear();
        let surface = slot.surface();
        let is_terrain = surface.grain().is_some();
        surface.for_each_near(slot.sheet, rect_around([from, to], HAIR), |corners| {
            stretches.extend(Stretch::of(corners, from, direction, length));
            true
        });
        let place = |along: f64, y: f64| (from + direction * along).extend(y).xzy();
        // Mostly each triangle begins where the last ends, and there is nothing to choose.
        stretches.sort_unstable_by(|a, b| a.along.low.total_cmp(&b.along.low));
        let meets = |end: f64, start: f64| (start - end).abs() < 2.0 * HAIR;
        let end = stretches
            .iter()
            .try_fold(0.0, |end, next| meets(end, next.along.low).then_some(next.along.high));
        if is_terrain && end.is_some_and(|end| meets(end, length)) {
            for index in 0..self.stretches.len() {
                let stretch @ Stretch { along, height, .. } = self.stretches[index];
                if self.sleeve.is_none_or(|sleeve| (sleeve.tip.y - height).abs() > 1e-4) {
                    self.extend(place(along.low, height), points);
                }
                self.extend(place(along.high, stretch.at(along.high)), points);
            }
            return;
        }
        cuts.clear();
        cuts.extend(
            stretches
                .iter()
                .flat_map(|stretch| [stretch.along.low, stretch.along.high])
                .chain([0.0, length]),
        );
        cuts.sort_unstable_by(f64::total_cmp);
        cuts.dedup_by(|later, earlier| *later - *earlier < 2.0 * HAIR);

        for index in 1..self.cuts.len() {
            let (start, end) = (self.cuts[index - 1], self.cuts[index]);
            let middle = start.midpoint(end);
            let over =
                self.stretches.iter().filter(|stretch| stretch.along.clamp(middle) == middle);
            let top = |along: f64| {
                over.clone().max_by(|a, b| a.at(along).total_cmp(&b.at(along))).copied()
            };
            // On a level, what is under the line may be the bottom of a gap that the foot spans.
            let is_trodden = |stretch: Stretch| {
                is_terrain
                    || mesh.lift(region, from + direction * middle).y < stretch.at(middle) + 0.001
            };
            let Some((first, last)) =
                top(start).zip(top(end)).filter(|_| top(middle).is_some_and(is_trodden))
            else {
                let ends = [start + HAIR, end - HAIR]
                    .map(|along| mesh.lift(region, from + direction * along));
                self.span_gap(&|at| mesh.lift(region, at), ends, points);
                continue;
            };
            self.extend(place(start, first.at(start)), points);
            // One triangle may come up through another.
            let meeting =
                start + (first.at(start) - last.at(start)) / (last.gradient - first.gradient);
            if start < meeting && meeting < end {
                self.extend(place(meeting, first.at(meeting)), points);
            }
            self.extend(place(end, last.at(end)), points);
        }
    }

    /// Over a gap, the height is that of a triangle beside it, and is found by halving.
    fn span_gap(
        &mut self,
        lift: &impl Fn(DVec2) -> DVec3,
        [from, to]: [DVec3; 2],
        points: &mut Vec<DVec3>,
    ) {
        let middle = lift(from.xz().midpoint(to.xz()));
        if (middle.y - from.y.midpoint(to.y)).abs() > 0.001 && from.xz().distance(to.xz()) > 0.005 {
            self.span_gap(lift, [from, middle], points);
            self.span_gap(lift, [middle, to], points);
        } else {
            self.extend(from, points);
            self.extend(to, points);
        }
    }

    fn extend(&mut self, point: DVec3, points: &mut Vec<DVec3>) {
        let rise_and_run = |points: &[DVec3]| {
            let offset = point - points[points.len() - 1];
            (offset.y, offset.xz().length().max(1e-9))
        };
        let (mut rise, mut run) = rise_and_run(points);
        if self.sleeve.is_some_and(|sleeve| sleeve.gradients.clamp(rise / run) != rise / run) {
            self.finish(points);
            (rise, run) = rise_and_run(points);
        }
        let own = Span::new((rise - TOLERANCE) / run, (rise + TOLERANCE) / run);
        let gradients = self.sleeve.map_or(own, |sleeve| sleeve.gradients.intersection(own));
        self.sleeve = Some(Sleeve { tip: point, gradients });
    }

    /// Ends the run with a point.
    pub(super) fn finish(&mut self, points: &mut Vec<DVec3>) {
        let is_new = |tip: &DVec3| tip.distance_squared(points[points.len() - 1]) > 1e-12;
        points.extend(self.sleeve.take().map(|sleeve| sleeve.tip).filter(is_new));
    }
}
