//! The agent and its limits, as the lengths that the search for links works with.

use crate::geometry::Span;
use crate::navmesh::{NavMeshSettings, TIE};
use crate::rules::Move;

/// How far, in metres, the body may reach into what it passes. Regions keep only just the radius from walls.
const GRAZE: f64 = 0.01;
/// Whatever the step, what is lower than this many metres is not in the body's way.
const LEAST_KNEE: f64 = 0.05;

#[derive(Clone, Copy, Debug)]
pub(super) struct Limits {
    pub(super) radius: f64,
    /// Half the width of what is swept.
    pub(super) half: f64,
    pub(super) step: f64,
    /// How far above the feet the body starts and ends.
    pub(super) knee: f64,
    pub(super) head: f64,
    pub(super) stride: f64,
    /// The tangent of the steepest slope.
    pub(super) gradient: f64,
    /// Those of the moves. Each is negative if it is off.
    pub(super) jump: f64,
    pub(super) drop: f64,
    pub(super) climb: f64,
    /// The farthest that a floor's own edge may be beyond the navmesh's.
    pub(super) verge: f64,
    /// How far apart profiles are taken along an edge.
    spacing: f64,
}

impl Limits {
    /// `grain` is the cell size of a world, whose outlines are coarser than a level's.
    pub(super) fn of(settings: &NavMeshSettings, grain: f64) -> Self {
        let limit = |kind: Move| {
            Some(settings.limit(kind))
                .filter(|&limit| limit > 0.0)
                .map_or(-1.0, |limit| limit + TIE)
        };
        let radius = settings.radius;
        Self {
            radius,
            half: (radius - GRAZE).max(TIE),
            step: settings.step + TIE,
            knee: (settings.step + TIE).max(LEAST_KNEE.min(settings.height / 2.0)),
            head: settings.height - TIE,
            stride: settings.foot_width(),
            gradient: settings.slope.to_radians().tan() * (1.0 + 1e-4) + 1e-5,
            jump: limit(Move::Jump),
            drop: limit(Move::Drop),
            climb: limit(Move::Climb),
            verge: 2.0 * radius + settings.outline_tolerance().min(radius + grain) + grain + 0.1,
            spacing: radius.clamp(0.25, 1.0),
        }
    }

    /// Where profiles are taken along a span: from just inside one end to just inside the other.
    pub(super) fn samples(&self, span: Span) -> impl Iterator<Item = f64> + use<> {
        let (gaps, inner) =
            ((span.length() / self.spacing).ceil(), span.grown(-TIE.min(span.length() / 4.0)));
        (0..=gaps as u32)
            .map(move |index| inner.low + inner.length() * f64::from(index) / gaps.max(1.0))
    }

    /// How far below its start a link that is found from above may end.
    pub(super) fn depth(&self) -> f64 {
        self.drop.max(self.climb).max(self.step)
    }

    /// How far a ledge this high may be from the floor at its foot, in plan. A longer slope could be walked.
    pub(super) fn run(&self, height: f64) -> f64 {
        (height / self.gradient).min(2.0 * self.head) + self.radius.max(self.stride)
    }

    /// The farthest that a drop lands from a ledge that the lower floor passes under.
    pub(super) fn overhang(&self) -> f64 {
        self.verge + 2.0 * self.radius + 0.1
    }

    /// The longest that a link can be in plan.
    pub(super) fn reach(&self) -> f64 {
        let run = if self.depth() > self.step { self.run(self.depth()) } else { 0.0 };
        self.jump.max(run) + 2.0 * self.verge
    }

    /// How much longer than a link a walk may be, and still be taken for as good.
    pub(super) fn detour(&self) -> f64 {
        2.0 * self.head
    }

    /// How far beside a link anything can affect it: the body's width, or the ellipse that holds such walks.
    fn berth(&self) -> f64 {
        let walk = (self.detour() * (self.detour() + 2.0 * self.reach())).sqrt() / 2.0;
        walk.max(self.radius + self.stride) + 0.1
    }

    /// How far from a region anything can affect its links.
    pub(super) fn influence(&self) -> f64 {
        self.reach() + self.berth()
    }
}
