//! Finding the marks near a place, and measuring them.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use glam::{DVec2, DVec3, Vec3Swizzles};

use crate::geometry::{Grid, Rect, Span, edges, rect_around};
use crate::navmesh::{MarkKind, Marks, NavMesh, TileKey};

/// No agent climbs more than this, so a steeper face counts as a wall.
const STEEPEST_SLOPE: f64 = 85.0;
/// How far past the radius ground may keep from a corner, as a factor.
const OVERSHOOT: f64 = 1.09;
/// Metres that rounding may add to a distance.
pub(super) const SLACK: f64 = 0.01;

/// A convex polygon, a line or a point.
#[derive(Debug)]
pub(super) struct Mark {
    pub(super) kind: MarkKind,
    corners: Vec<DVec3>,
    /// Twice its area, at right angles to it.
    normal: DVec3,
}

/// The marks of one tile.
#[derive(Debug)]
struct Page {
    marks: Vec<Mark>,
    grid: Grid,
}

/// A navmesh's marks. Each tile's are indexed when they are first wanted.
#[derive(Debug)]
pub(super) struct Atlas<'a> {
    pub(super) mesh: &'a NavMesh,
    pages: BTreeMap<TileKey, OnceCell<Page>>,
    /// Whether every tile was built with marks, as far as can be told.
    pub(super) is_whole: bool,
}

/// The part of a line that is over or under a mark.
#[derive(Clone, Copy)]
pub(super) struct Chord {
    /// In metres along the line.
    pub(super) along: Span,
    /// The mark's height where the line enters it, and where it leaves.
    pub(super) entry: f64,
    pub(super) exit: f64,
}

impl<'a> Atlas<'a> {
    pub(super) fn new(mesh: &'a NavMesh) -> Self {
        let has_bare_terrain = mesh.tiles.values().any(|tile| tile.surface.grain().is_some());
        Self {
            mesh,
            pages: mesh.marks.keys().map(|&key| (key, OnceCell::new())).collect(),
            is_whole: !mesh.marks.is_empty() && !has_bare_terrain,
        }
    }

    /// The farthest that a wall or a drop keeps ground away.
    pub(super) fn reach(&self) -> f64 {
        let settings = self.mesh.settings();
        settings.radius * OVERSHOOT + settings.outline_tolerance() + SLACK
    }

    /// Adds the marks whose boxes touch `rect`. One that is in several tiles comes from each.
    pub(super) fn gather<'s>(&'s self, rect: Rect, found: &mut Vec<&'s Mark>) {
        let span = self.mesh.builder.span(rect);
        let search = |(key, page): (&TileKey, &'s OnceCell<Page>)| {
            let page = page.get_or_init(|| Page::new(&self.mesh.marks[key]));
            page.grid.for_each_near(rect, |index| found.push(&page.marks[index]));
        };
        if span.count() > self.pages.len() as f64 {
            self.pages.iter().filter(|(key, _)| span.contains(**key)).for_each(search);
        } else {
            span.keys().filter_map(|key| self.pages.get_key_value(&key)).for_each(search);
        }
    }

    pub(super) fn around(&self, at: DVec2, reach: f64) -> Vec<&Mark> {
        let mut found = Vec::new();
        self.gather(rect_around([at], reach), &mut found);
        found
    }
}

impl Page {
    fn new(stored: &Marks) -> Self {
        let place = |corner: &glam::Vec3| stored.origin() + corner.as_dvec3();
        let marks: Vec<Mark> = stored
            .iter()
            .filter(|(_, corners)| !corners.is_empty())
            .map(|(kind, corners)| Mark::new(kind, corners.iter().map(place).collect()))
            .collect();
        let plan = |mark: &Mark| rect_around(mark.corners.iter().map(|corner| corner.xz()), SLACK);
        Self { grid: Grid::new(marks.iter().map(plan)), marks }
    }
}

impl Mark {
    fn new(kind: MarkKind, corners: Vec<DVec3>) -> Self {
        let normal: DVec3 =
            edges(&corners).map(|(a, b)| (a - corners[0]).cross(b - corners[0])).sum();
        Self { kind, normal, corners }
    }

    /// Whether ground keeps the radius from it.
    pub(super) fn is_barrier(&self) -> bool {
        matches!(self.kind, MarkKind::Obstacle | MarkKind::Drop)
    }

    /// Its slope in degrees, if it is a steep face that some agent could climb.
    pub(super) fn slope(&self) -> Option<f64> {
        let degrees = || self.normal.xz().length().atan2(self.normal.y.abs()).to_degrees();
        (self.kind == MarkKind::Steep).then(degrees).filter(|&degrees| degrees <= STEEPEST_SLOPE)
    }

    /// Its point over or under `at`, if it has one.
    pub(super) fn over(&self, at: DVec2) -> Option<DVec3> {
        let mut fan =
            self.corners.windows(2).skip(1).map(|pair| [self.corners[0], pair[0], pair[1]]);
        fan.find_map(|corners| {
            let [a, b, c] = corners.map(|corner| corner.xz() - at);
            let shares = DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
            let total = shares.element_sum();
            let heights = DVec3::from(corners.map(|corner| corner.y));
            (total.abs() > 1e-9 && (shares / total).min_element() >= -1e-6)
                .then(|| DVec3::new(at.x, shares.dot(heights) / total, at.y))
        })
    }

    /// Its point that is nearest to `at` in plan.
    pub(super) fn nearest(&self, at: DVec2) -> DVec3 {
        self.over(at).unwrap_or_else(|| {
            let on_edges = edges(&self.corners).map(|(a, b)| {
                let edge = (b - a).xz();
                let share = (at - a.xz()).dot(edge) / edge.length_squared().max(f64::MIN_POSITIVE);
                a.lerp(b, share.clamp(0.0, 1.0))
            });
            let gap = |point: &DVec3| point.xz().distance_squared(at);
            on_edges.min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(self.corners[0])
        })
    }

    /// Where the endless line through `from` along the unit vector `direction` meets it.
    pub(super) fn chord(&self, from: DVec2, direction: DVec2) -> Option<Chord> {
        let meetings = edges(&self.corners).filter_map(|(a, b)| {
            let [first, second] = [a, b].map(|end| direction.perp_dot(end.xz() - from));
            if first.abs() < 1e-4 {
                Some(a)
            } else {
                (first * second < 0.0).then(|| a.lerp(b, first / (first - second)))
            }
        });
        meetings.fold(None, |chord: Option<Chord>, point| {
            let along = direction.dot(point.xz() - from);
            let here = Chord { along: Span::new(along, along), entry: point.y, exit: point.y };
            let chord = chord.unwrap_or(here);
            Some(Chord {
                along: chord.along.union(here.along),
                entry: if along < chord.along.low { point.y } else { chord.entry },
                exit: if along > chord.along.high { point.y } else { chord.exit },
            })
        })
    }
}

impl Chord {
    /// The mark's height at the place on the chord that is nearest to `along`.
    pub(super) fn height(&self, along: f64) -> f64 {
        let share = (self.along.clamp(along) - self.along.low) / self.along.length().max(1e-9);
        self.entry + (self.exit - self.entry) * share
    }

    pub(super) fn heights(&self) -> Span {
        Span::of([self.entry, self.exit])
    }

    /// How far it is from a place on its line.
    pub(super) fn distance(&self, along: f64) -> f64 {
        (self.along.clamp(along) - along).abs()
    }
}
