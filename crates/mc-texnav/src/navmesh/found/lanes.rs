//! Which moves the limits allow between an edge and a landing, lane by lane.

use glam::DVec2;

use super::Flight;
use super::frame::Frame;
use super::landings::Landing;
use super::limits::Limits;
use super::profile::Profile;
use super::sweep::Lane;
use crate::geometry::Span;
use crate::navmesh::{NavMesh, Spot};

/// How many times the space between two samples is halved, to find where a stretch ends.
const HALVINGS: usize = 4;
/// How far the middle of a level jump rises: as a share of its length, and at most as a share of the agent's height.
const HOP: f64 = 1.0 / 6.0;
const HIGHEST_HOP: f64 = 0.25;

/// An edge of a region, and a line of another in front of it.
#[derive(Clone, Copy)]
pub(super) struct Course<'a> {
    pub(super) mesh: &'a NavMesh,
    pub(super) limits: Limits,
    pub(super) frame: Frame,
    pub(super) region: u32,
    pub(super) landing: Landing,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Moves {
    pub(super) jump: bool,
    pub(super) drop: bool,
    /// These lead from the landing to the edge.
    pub(super) jump_back: bool,
    pub(super) climb: bool,
}

/// Lanes that allow the same moves, and change evenly from the first to the last.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub(super) ends: [Lane; 2],
    pub(super) moves: Moves,
    /// Whether it ends over a step lower than it starts.
    pub(super) is_descent: bool,
    pub(super) flight: Flight,
    /// As for a [`Sweep`](super::sweep::Sweep).
    pub(super) unevenness: f64,
    pub(super) lip: f64,
}

/// What a lane allows.
#[derive(Clone, Copy, PartialEq)]
struct Verdict {
    moves: Moves,
    is_descent: bool,
}

impl Stretch {
    pub(super) fn along(&self) -> Span {
        Span::new(self.ends[0].along, self.ends[1].along)
    }
}

impl Course<'_> {
    /// Where a lane starts and ends.
    pub(super) fn spots(&self, along: f64) -> [Spot; 2] {
        [
            Spot { region: self.region, at: self.frame.place(along, 0.0) },
            Spot {
                region: self.landing.region,
                at: self.frame.place(along, self.landing.out(along)),
            },
        ]
    }

    fn heights(&self, along: f64) -> [f64; 2] {
        self.spots(along).map(|spot| self.mesh.land(spot).point.y)
    }

    /// The heights at which its middle lane starts and ends.
    pub(super) fn middle(&self) -> [f64; 2] {
        self.heights(self.landing.ends[0].x.midpoint(self.landing.ends[1].x))
    }

    pub(super) fn is_descent(&self) -> bool {
        let [start, end] = self.middle();
        start - end > self.limits.step
    }

    pub(super) fn stretches(&self, profile: &mut Profile) -> Vec<Stretch> {
        let span = self.landing.along();
        let samples: Vec<(f64, Option<(Verdict, Lane)>)> =
            self.limits.samples(span).map(|along| (along, self.judge(profile, along))).collect();
        let verdict = |sample: &Option<(Verdict, Lane)>| sample.map(|(verdict, _)| verdict);
        let (mut stretches, mut lanes, mut first) = (Vec::new(), Vec::new(), 0_usize);
        for run in samples.chunk_by(|a, b| verdict(&a.1) == verdict(&b.1)) {
            let neighbours =
                [first.checked_sub(1), Some(first + run.len())].map(|index| samples.get(index?));
            first += run.len();
            let Some(own) = verdict(&run[0].1) else { continue };
            lanes.clear();
            lanes.extend(run.iter().filter_map(|(_, sample)| Some(sample.as_ref()?.1)));
            for (end, neighbour) in neighbours.into_iter().enumerate() {
                let place = end * (lanes.len() - 1);
                let Some(&(outside, _)) = neighbour else {
                    // The sample is a hair inside the landing, so that it is on no corner of the scenery.
                    let along = [span.low, span.high][end];
                    lanes[place] = Lane {
                        along,
                        end: lanes[place].end.with_x(self.landing.out(along)),
                        ..lanes[place]
                    };
                    continue;
                };
                let mut last = None;
                boundary(lanes[place].along, outside, HALVINGS, |along| {
                    let lane = self.judge(profile, along).filter(|&(verdict, _)| verdict == own);
                    last = lane.map(|(_, lane)| lane).or(last);
                    lane.is_some()
                });
                lanes.splice(place + end..place + end, last);
            }
            self.add_even_parts(&lanes, own, &mut stretches);
        }
        stretches
    }

    fn judge(&self, profile: &mut Profile, along: f64) -> Option<(Verdict, Lane)> {
        let (limits, [from, to]) = (&self.limits, self.heights(along));
        let (start, end, fall) =
            (DVec2::new(0.0, from), DVec2::new(self.landing.out(along), to), from - to);
        let is_descent = fall > limits.step;
        if fall < -limits.step || fall > limits.depth() || !is_descent && limits.jump < 0.0 {
            return None;
        }
        profile.cut(along);
        let near_edge = profile.edge_of_floor(limits, start, 1.0).filter(|edge| edge.x < end.x)?;
        let far_edge = profile.edge_of_floor(limits, end, -1.0);
        let gap = far_edge.map(|edge| edge.x - near_edge.x);
        let may_jump = gap.is_some_and(|gap| gap > 0.0 && gap <= limits.jump);

        let moves = if is_descent {
            // The lower floor may go on under the ledge, or under its slope.
            let run = match gap {
                Some(gap) => gap,
                None if end.x <= limits.overhang() => 0.0,
                None if profile.has_cliff_before(limits, end) => {
                    end.x - limits.radius - near_edge.x
                }
                None => f64::INFINITY,
            };
            let (may_jump, is_steep) = (
                may_jump && fall <= limits.drop,
                !self.landing.is_off_corner() && run <= limits.run(fall),
            );
            if !may_jump && !is_steep {
                return None;
            }
            // A ledge has ground under it all the way out, if only a cliff.
            let void = profile.void(
                Span::new(near_edge.x, end.x),
                Span::new(to - limits.knee, from + limits.knee),
            );
            let is_ledge = is_steep && void <= limits.radius.max(limits.stride);
            Moves {
                jump: may_jump && void > limits.stride,
                jump_back: false,
                drop: is_ledge && fall <= limits.drop,
                climb: is_ledge && fall <= limits.climb,
            }
        } else {
            Moves {
                jump: may_jump,
                jump_back: may_jump && self.landing.needs_return,
                ..Moves::default()
            }
        };
        (moves != Moves::default()).then_some((
            Verdict { moves, is_descent },
            Lane { along, start, end, near_edge, far_edge },
        ))
    }

    /// Splits lanes wherever their heights stray from a straight line by a third of a step (Douglas and Peucker, 1973).
    fn add_even_parts(&self, lanes: &[Lane], verdict: Verdict, stretches: &mut Vec<Stretch>) {
        let (limits, ends @ [first, last]) = (&self.limits, [lanes[0], lanes[lanes.len() - 1]]);
        let stray = |lane: &Lane| {
            let share = (lane.along - first.along) / (last.along - first.along + f64::MIN_POSITIVE);
            let even = |from: DVec2, to: DVec2| from.y + (to.y - from.y) * share;
            (lane.start.y - even(first.start, last.start))
                .abs()
                .max((lane.end.y - even(first.end, last.end)).abs())
        };
        let (worst, unevenness) = lanes
            .iter()
            .map(stray)
            .enumerate()
            .fold((0, 0.0), |worst, next| if next.1 > worst.1 { next } else { worst });
        if unevenness > limits.knee / 3.0 && (1..lanes.len() - 1).contains(&worst) {
            self.add_even_parts(&lanes[..=worst], verdict, stretches);
            return self.add_even_parts(&lanes[worst..], verdict, stretches);
        }

        let shortest = first.end.x.min(last.end.x);
        let flight = if verdict.is_descent {
            // It falls once the body is past the ledge.
            let start = lanes
                .iter()
                .map(|lane| (lane.near_edge.x + limits.radius) / lane.end.x)
                .fold(0.0, f64::max);
            Flight { start: if start > 0.9 { 1.0 } else { start as f32 }, end: 1.0, hop: 0.0 }
        } else {
            let start = (limits.radius / shortest).min(0.5);
            let hop = (HOP * shortest * (1.0 - 2.0 * start)).min(HIGHEST_HOP * limits.head);
            Flight { start: start as f32, end: 1.0 - start as f32, hop: hop as f32 }
        };
        let lip = |lane: &Lane| {
            lane.near_edge.y.max(lane.far_edge.unwrap_or(lane.end).y) - lane.start.y.max(lane.end.y)
        };
        let Verdict { moves, is_descent } = verdict;
        stretches.push(Stretch {
            ends,
            moves,
            is_descent,
            flight,
            unevenness,
            lip: lanes.iter().map(lip).fold(0.0, f64::max),
        });
    }
}

/// The last place found to hold, by bisection from one that does towards one that does not.
pub(super) fn boundary(
    mut inside: f64,
    mut outside: f64,
    halvings: usize,
    mut holds: impl FnMut(f64) -> bool,
) -> f64 {
    for _ in 0..halvings {
        let middle = inside.midpoint(outside);
        *(if holds(middle) { &mut inside } else { &mut outside }) = middle;
    }
    inside
}
