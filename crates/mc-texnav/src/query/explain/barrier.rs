//! What is in the way along a straight line between two floors.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::Reason;
use super::atlas::{Atlas, Chord, Mark, SLACK};
use super::point::remoteness;
use crate::geometry::{Span, rect_around};
use crate::navmesh::{Filter, Landing, MarkKind};

/// Marks are gathered along stretches of this many metres, and at most so many stretches.
const STRETCH: f64 = 4.0;
const MAX_STRETCHES: f64 = 256.0;
/// The most places along a line where the width of the way is measured.
const MAX_SECTIONS: f64 = 64.0;
/// Any passage of so many radii is open.
const PASSAGE: f64 = 2.25;
/// What is shorter than this many metres along a line is not a tread.
const TREAD: f64 = 0.05;
/// The gradient of the steepest stairs. Floors that are steeper apart are one over the other.
const STAIRS: f64 = 2.0;

#[derive(Clone, Copy)]
struct Crossing<'a> {
    mark: &'a Mark,
    chord: Chord,
}

struct Line<'a> {
    atlas: &'a Atlas<'a>,
    near: DVec3,
    far: DVec3,
    /// In plan.
    direction: DVec2,
    length: f64,
    /// The agent's step, with room for rounding.
    step: f64,
    /// The heights at which a floor may belong to the way.
    band: Span,
    crossings: Vec<Crossing<'a>>,
}

/// The first thing that an agent meets on its way from `near` straight to `far`.
pub(super) fn first_between(
    atlas: &Atlas<'_>,
    filter: &Filter,
    near: Landing,
    far: Landing,
) -> Reason {
    let line = Line::new(atlas, inside(atlas, near), inside(atlas, far));
    if let Some(reason) = line.forbidden_ground(filter) {
        return reason;
    }
    let plane = atlas.mesh.slots[near.region as usize].plane.as_deref().copied();
    let gradient = plane.map_or(0.0, |plane| plane.gradient.dot(line.direction));
    // Stairs are made out from their foot.
    let is_open = || {
        if line.rise() < -line.step {
            Line::new(atlas, line.far, line.near).is_open()
        } else {
            line.is_open()
        }
    };
    let Some(first) = line.first_barrier(gradient).filter(|_| !is_open()) else {
        let is_stacked = line.rise().abs() > line.step + STAIRS * line.length;
        return if is_stacked { line.ledge() } else { line.narrows() }.unwrap_or(Reason::Unknown);
    };
    let edge = first.chord;
    line.slope_at(edge).unwrap_or_else(|| match first.mark.kind {
        MarkKind::Drop => line.beyond_drop(edge),
        _ => {
// What hangs over the floor is a step only to an agent that is bound for its top.
let (step, ceiling) = (line.step_up(edge), line.low_ceiling(edge));
let is_bound_for_it = matches!(step, Some(Reason::HighStep { height }) if (far.point.y - edge.entry - height).abs() <= line.step / 2.0);
if is_bound_for_it { step } else { ceiling.or(step) }.unwrap_or(Reason::Wall)
}
    })
}

/// A point of a region, or beside it if a line from there might run along a wall and not through it.
fn inside(atlas: &Atlas<'_>, landing: Landing) -> DVec3 {
    if atlas.mesh.settings().radius > 2.0 * SLACK {
        return landing.point;
    }
    let corners = &atlas.mesh.slots[landing.region as usize].points;
    let middle = corners.iter().sum::<DVec2>() / corners.len() as f64;
    let at = landing.point.xz().move_towards(middle, 2.0 * SLACK);
    DVec3::new(at.x, landing.point.y, at.y)
}

impl<'a> Line<'a> {
    fn new(atlas: &'a Atlas<'a>, near: DVec3, far: DVec3) -> Self {
        let (direction, length) = (far - near).xz().normalize_and_length();
        let count = (length / STRETCH).ceil().clamp(1.0, MAX_STRETCHES);
        let mut marks = Vec::new();
        for number in (0..count as u32).map(f64::from) {
            let ends = [number, number + 1.0].map(|end| near.lerp(far, end / count).xz());
            atlas.gather(rect_around(ends, SLACK), &mut marks);
        }
        let crossings = marks
            .into_iter()
            .filter_map(|mark| Some(Crossing { mark, chord: mark.chord(near.xz(), direction)? }))
            .filter(|crossing| crossing.chord.along.gap(Span::new(0.0, length)) <= SLACK)
            .collect();
        // A floor may go on sloping between its regions and its edge.
        let settings = atlas.mesh.settings();
        let step = settings.step + SLACK;
        let climb = settings.slope.to_radians().tan() * atlas.reach();
        let band = Span::of([near.y, far.y]).grown((step + climb).min(0.75 * settings.height));
        Self { atlas, near, far, direction, length, step, band, crossings }
    }

    fn rise(&self) -> f64 {
        self.far.y - self.near.y
    }

    fn at(&self, along: f64) -> DVec3 {
        self.near.lerp(self.far, (along / self.length.max(1e-9)).clamp(0.0, 1.0))
    }

    fn chords(&self, kind: MarkKind) -> impl Iterator<Item = Chord> {
        let wanted = self.crossings.iter().filter(move |crossing| crossing.mark.kind == kind);
        wanted.map(|crossing| crossing.chord)
    }

    /// How far apart in plan the foot and the top of one step may be.
    fn leeway(&self, height: f64) -> f64 {
        self.atlas.mesh.settings().foot_width() + 0.1 * height.abs() + SLACK
    }

    fn forbidden_ground(&self, filter: &Filter) -> Option<Reason> {
        let (mesh, mut found) = (self.atlas.mesh, None);
        let ahead = self.near + DVec3::new(self.direction.x, 0.0, self.direction.y) * SLACK;
        let note = |landing: Landing| {
            if (landing.point.y - self.near.y).abs() <= self.step {
                found = Some(landing.region);
            }
        };
        mesh.for_each_near(ahead, 0.0, |group| !filter.allows(group), note);
        found.map(|region| Reason::forbidden_at(mesh, region))
    }

    fn barriers(&self) -> impl Iterator<Item = Crossing<'a>> {
        self.crossings.iter().copied().filter(|crossing| {
            crossing.mark.is_barrier() && crossing.chord.heights().gap(self.band) <= 0.0
        })
    }

    fn is_open(&self) -> bool {
        self.barriers().all(|crossing| self.passes_over(crossing))
    }

    /// The wall or drop that ends the near floor, which rises by `gradient`.
    fn first_barrier(&self, gradient: f64) -> Option<Crossing<'a>> {
        let remoteness = |Crossing { chord, .. }: &Crossing<'_>| {
            let expected = self.near.y + gradient * chord.along.low.min(self.atlas.reach());
            chord.along.low + 2.0 * (chord.entry - expected).abs()
        };
        self.barriers().min_by(|a, b| remoteness(a).total_cmp(&remoteness(b)))
    }

    /// Whether an obstacle is only the stairs or the plank that the line has got onto, as the ground
    /// beneath sees them.
    fn passes_over(&self, Crossing { mark, chord }: Crossing<'_>) -> bool {
        let along = chord.along.low.midpoint(chord.along.high);
        mark.kind == MarkKind::Obstacle
            && self.climbed_by(along + self.leeway(0.0)) - chord.height(along)
                > self.step - 2.0 * SLACK
    }

    /// How high a foot has got by a place on the line, over the floors that lie low over others.
    fn climbed_by(&self, along: f64) -> f64 {
        let mut treads: Vec<Chord> =
            self.chords(MarkKind::Cover).chain(self.chords(MarkKind::Covered)).collect();
        treads
            .sort_by(|a, b| a.along.low.total_cmp(&b.along.low).then(a.entry.total_cmp(&b.entry)));
        // A wire or a lip is no tread, though a tread may be in many pieces.
        let is_tread = |tread: &&Chord| {
            treads.iter().any(|other| {
                other.distance(tread.along.low + TREAD) == 0.0
                    && (other.height(tread.along.low) - tread.entry).abs() <= TREAD
            })
        };
        // The treads within a step of the ground are not marked.
        let start = self.near.y;
        treads.iter().filter(|tread| tread.along.low <= along).filter(is_tread).fold(
            start,
            |level, tread| {
                if tread.entry <= level.max(start + self.step) + self.step {
                    level.max(tread.height(along))
                } else {
                    level
                }
            },
        )
    }

    /// The steepest part of the slope that starts at `edge`, if one does.
    fn slope_at(&self, edge: Chord) -> Option<Reason> {
        let mut slopes: Vec<(Chord, f64)> = self
            .crossings
            .iter()
            .filter_map(|crossing| Some((crossing.chord, crossing.mark.slope()?)))
            .collect();
        slopes.sort_by(|a, b| a.0.along.low.total_cmp(&b.0.along.low));
        let (mut reached, mut height, mut steepest) = (edge.along.low, edge.entry, None::<f64>);
        for (chord, degrees) in slopes {
            if chord.distance(reached) <= self.leeway(0.0)
                && (chord.height(reached) - height).abs() <= self.step + self.leeway(0.0)
            {
                (reached, height) = (chord.along.high, chord.exit);
                steepest = Some(steepest.map_or(degrees, |steepest| steepest.max(degrees)));
            }
        }
        steepest.map(|degrees| Reason::TooSteep { degrees })
    }

    /// A gap if the ground starts again farther on, and otherwise a step.
    fn beyond_drop(&self, edge: Chord) -> Reason {
        let (along, level) = (edge.along.low, edge.entry);
        let resumes = self
            .chords(MarkKind::Drop)
            .filter(|other| other.heights().gap(self.band) <= 0.0)
            .filter(|other| {
                let is_level = (other.entry - level).abs() <= self.step;
                other.along.low > if is_level { edge.along.high + SLACK } else { along - SLACK }
            })
            .min_by(|a, b| a.along.low.total_cmp(&b.along.low));
        // The floor at the foot of a step ends at its riser, or goes on beneath it.
        let foot = self
            .chords(MarkKind::Obstacle)
            .map(|other| (other.distance(along), level - other.height(along)))
            .filter(|&(distance, depth)| depth > self.step && distance <= self.leeway(depth))
            .map(|(_, depth)| depth)
            .reduce(f64::min);
        let is_downwards = self.far.y < level - self.step;
        match (resumes, foot) {
            (_, Some(height)) if is_downwards => Reason::HighStep { height },
            (Some(other), _) => {
                let (width, height) = (other.along.low - along, (other.entry - level).abs());
                if height > self.step && width <= self.leeway(height) {
                    Reason::HighStep { height }
                } else {
                    Reason::Gap { width }
                }
            }
            // The far side is walled, and what is between is not floor at this height.
            (None, _) if !is_downwards => Reason::Wall,
            (None, _) => Reason::HighStep { height: level - self.far.y },
        }
    }

    /// The step, if the obstacle at `edge` has an open top that is low or leads to the far floor.
    fn step_up(&self, edge: Chord) -> Option<Reason> {
        let (along, level) = (edge.along.low, edge.entry);
        let highest = self.atlas.mesh.settings().height.max(self.far.y - level + self.step);
        let is_walled = |top: &Chord| {
            self.chords(MarkKind::Obstacle).any(|wall| {
                wall.distance(along) <= self.leeway(top.entry - level)
                    && (wall.height(along) - top.entry).abs() < self.step / 2.0
            })
        };
        self.chords(MarkKind::Drop)
            .filter(|top| top.distance(along) <= self.leeway(top.entry - level) && !is_walled(top))
            .map(|top| top.entry - level)
            .filter(|height| (self.step - SLACK..highest).contains(height))
            .reduce(f64::min)
            .map(|height| Reason::HighStep { height })
    }

    /// Low headroom, if what is in the way at `edge` hangs over the floor.
    fn low_ceiling(&self, edge: Chord) -> Option<Reason> {
        let (along, height) = (edge.along.low, self.atlas.mesh.settings().height);
        let rises = |kind: MarkKind| {
            let near = self.chords(kind).filter(|chord| chord.distance(along) <= self.leeway(0.0));
            near.map(|chord| chord.height(along) - edge.entry)
        };
        let ceilings = rises(MarkKind::Ceiling).filter(|rise| (self.step..height).contains(rise));
        // A floor beneath it is the top of a sill, or of one block of a wall.
        let is_open = |&ceiling: &f64| {
            !rises(MarkKind::Cover).any(|rise| (self.step..ceiling + SLACK).contains(&rise))
        };
        ceilings.reduce(f64::min).filter(is_open).map(|headroom| Reason::NoHeadroom { headroom })
    }

    /// What bounds the upper of two floors that are one over the other.
    fn ledge(&self) -> Option<Reason> {
        let upper = if self.rise() > 0.0 { self.far } else { self.near };
        let marks = self.atlas.around(upper.xz(), self.atlas.reach());
        let away = |mark: &Mark| remoteness(mark.nearest(upper.xz()), upper);
        let barriers = marks.into_iter().filter(|mark| mark.is_barrier());
        let nearest = barriers.min_by(|a, b| away(a).total_cmp(&away(b)))?;
        let is_ledge = nearest.kind == MarkKind::Drop
            && (nearest.nearest(upper.xz()).y - upper.y).abs() <= self.step;
        Some(if is_ledge { Reason::HighStep { height: self.rise().abs() } } else { Reason::Wall })
    }

    /// The least width of an open way, if that is too little.
    fn narrows(&self) -> Option<Reason> {
        let widest = 2.0 * self.atlas.reach();
        let count = (16.0 * self.length / widest).ceil().clamp(1.0, MAX_SECTIONS);
        let sections = (0..=count as u32).map(|number| self.length * f64::from(number) / count);
        let width = sections.filter_map(|along| self.width_at(along, widest)).reduce(f64::min)?;
        let settings = self.atlas.mesh.settings();
        let narrow =
            settings.foot_width().min(settings.radius)..=PASSAGE * settings.radius + 2.0 * SLACK;
        narrow.contains(&width).then_some(Reason::TooNarrow { width })
    }

    /// The distance between the nearest barriers to the left and to the right.
    fn width_at(&self, along: f64, reach: f64) -> Option<f64> {
        let middle = self.at(along);
        let marks = self.atlas.around(middle.xz(), reach);
        let barriers = marks.iter().filter(|mark| mark.is_barrier());
        let offsets: Vec<DVec2> = barriers
            .map(|mark| mark.nearest(middle.xz()) - middle)
            .filter(|offset| offset.y.abs() <= self.step)
            .map(|offset| offset.xz())
            .collect();
        let [left, right] = [1.0, -1.0].map(|hand| {
            let is_beside =
                |offset: &&DVec2| hand * self.direction.perp_dot(**offset) > SLACK / 10.0;
            offsets.iter().filter(is_beside).min_by(|a, b| a.length().total_cmp(&b.length()))
        });
        Some(left?.distance(*right?))
    }
}
