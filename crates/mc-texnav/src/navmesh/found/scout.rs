//! The links from one region's edges, stage by stage.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::Flight;
use super::brink::{Brink, for_each_part};
use super::frame::{Frame, Zone};
use super::landings::{Landing, Outlook, for_each_off_corner};
use super::lanes::{Course, Moves, Stretch};
use super::limits::Limits;
use super::profile::Profile;
use super::sweep::{Blockage, Sweep, clear_parts};
use super::walking::Walks;
use crate::geometry::{Rect, Span, edges, rect_around};
use crate::navmesh::{Bridge, Finding, NavMesh, Spot, TileSpan, Via};
use crate::rules::Move;

/// How many times a drop's landing is moved out, past what sticks out from the ledge.
const NUDGES: u32 = 2;
/// How many times a stretch is halved, to find where walking stops being as good.
const HALVINGS: usize = 5;

/// The working memory for one region after another.
pub(super) struct Scout<'a> {
    mesh: &'a NavMesh,
    limits: Limits,
    outlook: Outlook,
    profile: Profile,
    walks: Walks,
    blockages: Vec<Blockage>,
    bridges: Vec<Bridge>,
    /// The number of the brink in hand.
    brink: u32,
}

/// What has become of a region's brinks.
#[derive(Debug)]
pub(in crate::navmesh) struct Report {
    pub(super) region: u32,
    /// For each, the tiles that it depends on, and whether it has looked again.
    pub(super) outlooks: Vec<TileSpan>,
    pub(super) is_renewed: Vec<bool>,
    /// What those that have looked again have found.
    pub(super) bridges: Vec<Bridge>,
}

/// A stretch of an edge from which the floor's own edge is in view, and the farthest out that this is.
#[derive(Clone, Copy)]
struct Ledge {
    along: Span,
    out: f64,
}

impl<'a> Scout<'a> {
    pub(super) fn new(mesh: &'a NavMesh, limits: Limits) -> Self {
        Self {
            mesh,
            limits,
            outlook: Outlook::default(),
            profile: Profile::default(),
            walks: Walks::default(),
            blockages: Vec::new(),
            bridges: Vec::new(),
            brink: 0,
        }
    }

    /// `None` if nothing that its brinks depend on has changed.
    pub(super) fn review(
        &mut self,
        region: u32,
        is_changed: impl Fn(TileSpan) -> bool,
    ) -> Option<Report> {
        let (mesh, mut brinks) = (self.mesh, Vec::new());
        let (slot, known) = (
            &mesh.slots[region as usize],
            mesh.outlooks.get(&region).map_or(&[][..], |known| known),
        );
        // Beside a changed tile, the brinks themselves may be others.
        let is_afresh =
            is_changed(mesh.builder.span(rect_around(slot.points.iter().copied(), 0.1)));
        if !is_afresh && !known.iter().any(|&span| is_changed(span)) {
            return None;
        }
        edges(&slot.points)
            .for_each(|edge| for_each_part(slot, edge, |ends| brinks.push(Brink { region, ends })));
        let (mut outlooks, mut is_renewed) =
            (Vec::with_capacity(brinks.len()), Vec::with_capacity(brinks.len()));
        for (number, brink) in (0..).zip(brinks) {
            let kept =
                known.get(number as usize).copied().filter(|&span| !is_afresh && !is_changed(span));
            self.brink = number;
            is_renewed.push(kept.is_none());
            outlooks.push(kept.unwrap_or_else(|| mesh.builder.span(self.look_from(brink))));
        }
        Some(Report { region, outlooks, is_renewed, bridges: std::mem::take(&mut self.bridges) })
    }

    /// Gives the box that its links depend on.
    fn look_from(&mut self, brink @ Brink { ends: [from, to], .. }: Brink) -> Rect {
        let (mesh, limits) = (self.mesh, self.limits);
        self.walks.covered.clear();
        self.look_from_edge(brink);
        let out = -brink.direction().perp() * limits.reach();
        let mut seen = rect_around([from, to, from + out, to + out], 0.0);
        if let Some(before) = (limits.jump > 0.0).then(|| brink.corner(mesh)).flatten() {
            let fan = for_each_off_corner(mesh, &limits, brink, before, |frame, landing| {
                self.look_from_corner(brink, frame, landing)
            });
            seen = rect_around(seen.into_iter().chain(fan), 0.0);
        }
        rect_around(
            rect_around(seen, limits.radius + 0.1)
                .into_iter()
                .chain(self.walks.covered.iter().copied()),
            0.0,
        )
    }

    fn look_from_edge(&mut self, Brink { region, ends: [from, to] }: Brink) {
        let (mesh, limits) = (self.mesh, self.limits);
        let (direction, length) = (to - from).normalize_and_length();
        let frame = Frame::new(from, -direction.perp());
        let samples = limits
            .samples(Span::new(0.0, length))
            .map(|along| DVec2::new(along, mesh.lift(region, frame.place(along, 0.0)).y));
        let samples: Vec<DVec2> = samples.collect();
        let heights = Span::of(samples.iter().map(|sample| sample.y));
        self.outlook.take(mesh, &limits, frame, length, heights);
        if self.outlook.facing.is_empty() && self.outlook.beneath.is_empty() {
            return;
        }
        let ledges = self.find_ledges(frame, &samples, length, heights);
        let Some(along) = ledges.iter().map(|ledge| ledge.along).reduce(Span::union) else {
            return;
        };

        let farthest = self.outlook.facing.iter().flat_map(|landing| landing.ends).map(|end| end.y);
        let overhang = if self.outlook.beneath.is_empty() { 0.0 } else { limits.overhang() };
        self.gather(frame, along, heights, farthest.fold(overhang, f64::max));
        for ledge in ledges {
            // Just short of where the lower floor starts, if the ledge is sheer.
            let clear = ledge.out + (limits.radius - 0.004).max(0.02);
            for index in 0..self.outlook.facing.len() {
                let landing = self.outlook.facing[index];
                let is_beneath = self.outlook.beneath.contains(&landing.region)
                    && self.course(region, frame, landing).is_descent();
                if let Some(landing) = landing.within(
                    ledge.along,
                    Span::new(if is_beneath { clear } else { 0.0 }, limits.reach()),
                ) {
                    self.try_course(self.course(region, frame, landing), NUDGES);
                }
            }
            self.try_beneath(region, frame, ledge.along, clear, None, NUDGES);
        }
    }

    fn look_from_corner(&mut self, brink: Brink, frame: Frame, landing: Landing) {
        let y = self.mesh.lift(brink.region, brink.ends[0]).y;
        if !self.find_ledges(frame, &[DVec2::new(0.0, y)], 0.0, Span::of([y])).is_empty() {
            self.gather(frame, landing.along(), Span::of([y]), landing.ends[0].y);
            self.try_course(self.course(brink.region, frame, landing), 0);
        }
    }

    fn course(&self, region: u32, frame: Frame, landing: Landing) -> Course<'a> {
        Course { mesh: self.mesh, limits: self.limits, frame, region, landing }
    }

    /// Most edges are at walls, which the nearest faces are enough to show. `samples` are distances along and heights.
    fn find_ledges(
        &mut self,
        frame: Frame,
        samples: &[DVec2],
        length: f64,
        heights: Span,
    ) -> Vec<Ledge> {
        let Self { mesh, limits, profile, .. } = self;
        let below = limits.knee + limits.verge * limits.gradient.min(2.0);
        let zone = Zone {
            along: Span::new(0.0, length),
            heights: Span::new(heights.low - below, heights.high + limits.head),
            out: Span::new(0.0, limits.verge + limits.stride),
        };
        profile.gather(mesh, limits, frame, zone);
        let mut ledges = Vec::<Ledge>::new();
        for (index, sample) in samples.iter().enumerate() {
            profile.cut(sample.x);
            let Some(edge) = profile.edge_of_floor(limits, DVec2::new(0.0, sample.y), 1.0) else {
                continue;
            };
            if !profile.is_walled(
                Span::new(0.0, edge.x + 0.02),
                Span::new(sample.y + limits.knee, sample.y + limits.head),
            ) {
                let before = index.checked_sub(1).map_or(0.0, |before| samples[before].x);
                let along =
                    Span::new(before, samples.get(index + 1).map_or(length, |after| after.x));
                match ledges.last_mut().filter(|last| last.along.high > along.low) {
                    Some(last) => {
                        *last = Ledge { along: last.along.union(along), out: last.out.max(edge.x) }
                    }
                    None => ledges.push(Ledge { along, out: edge.x }),
                }
            }
        }
        ledges
    }

    /// Takes all the faces that can matter to lanes that start at these heights and go up to `out`.
    fn gather(&mut self, frame: Frame, along: Span, heights: Span, out: f64) {
        let limits = &self.limits;
        let heights = Span::new(
            heights.low - limits.depth() - limits.step,
            heights.high + 2.0 * limits.head + limits.step,
        );
        let zone = Zone {
            along: along.grown(limits.radius + 0.01),
            heights,
            out: Span::new(-limits.radius, out + 2.0 * limits.radius + limits.stride),
        };
        self.profile.gather(self.mesh, limits, frame, zone);
    }

    /// Tries the lines across the floors beneath that are `out` from the edge, and about as high as `height` if given.
    fn try_beneath(
        &mut self,
        region: u32,
        frame: Frame,
        along: Span,
        out: f64,
        height: Option<f64>,
        nudges: u32,
    ) {
        for index in 0..self.outlook.beneath.len() {
            let Some(landing) =
                Landing::across(self.mesh, frame, self.outlook.beneath[index], along, out)
            else {
                continue;
            };
            let course = self.course(region, frame, landing);
            if height
                .is_none_or(|height| (course.middle()[1] - height).abs() <= self.limits.head / 2.0)
            {
                self.try_course(course, nudges);
            }
        }
    }

    fn try_course(&mut self, course: Course<'a>, nudges: u32) {
        for stretch in course.stretches(&mut self.profile) {
            let (flight, clear) = self.best_flight(&stretch);
            for &lanes in &clear {
                self.add(&course, lanes, stretch.moves, flight);
            }
            if nudges > 0 && stretch.is_descent {
                self.nudge(&course, &stretch, &clear, nudges);
            }
        }
    }

    /// The flight that leaves more lanes clear, and those lanes. The blockages are left as those of the last tried.
    fn best_flight(&mut self, stretch: &Stretch) -> (Flight, Vec<Span>) {
        let Stretch { ends, unevenness, lip, moves, .. } = *stretch;
        let (sweep, lanes) =
            (Sweep { limits: &self.limits, ends, unevenness, lip }, stretch.along());
        let mut clear_for = |flight: Flight| {
            self.blockages.clear();
            sweep.run(&self.profile.faces, flight, moves.jump, &mut self.blockages);
            (flight, clear_parts(lanes, &mut self.blockages))
        };
        let width = |(_, parts): &(Flight, Vec<Span>)| {
            parts.iter().map(|part| part.length() + 1e-6).sum::<f64>()
        };
        let natural = clear_for(stretch.flight);
        if !stretch.is_descent
            || stretch.flight.start == 1.0
            || width(&natural) >= lanes.length() + 1e-6
        {
            return natural;
        }
        // A face that bulges is cleared by going all the way out first.
        let sheer = clear_for(Flight { start: 1.0, ..stretch.flight });
        if width(&sheer) > width(&natural) + 1e-7 { sheer } else { natural }
    }

    /// Tries the lanes of a descent that are not `clear` again, farther out.
    fn nudge(&mut self, course: &Course<'a>, stretch: &Stretch, clear: &[Span], nudges: u32) {
        let as_blockages = clear.iter().map(|&lanes| Blockage { lanes, out: 0.0 });
        let blocked = clear_parts(stretch.along(), &mut as_blockages.collect::<Vec<_>>());
        let farther = |lanes: Span| {
            let landing = course.landing.out(lanes.low).max(course.landing.out(lanes.high));
            let near = self
                .blockages
                .iter()
                .filter(|blockage| blockage.lanes.gap(lanes) < 0.0 && blockage.out < landing);
            let out = Span::of(near.map(|blockage| blockage.out)).high;
            let clear = out + self.limits.radius + 0.01;
            (lanes.length() > 0.02 && clear > landing && clear <= self.limits.overhang())
                .then_some((lanes, clear))
        };
        for (lanes, out) in blocked.into_iter().filter_map(farther).collect::<Vec<_>>() {
            self.try_beneath(
                course.region,
                course.frame,
                lanes,
                out,
                Some(course.middle()[1]),
                nudges - 1,
            );
        }
    }

    /// Adds a bridge for each move, over those of the lanes where it beats walking.
    fn add(&mut self, course: &Course<'a>, lanes: Span, moves: Moves, flight: Flight) {
        if !self.is_loaded(course, lanes) {
            return;
        }
        let kinds = [
            (moves.jump, Move::Jump, false),
            (moves.jump_back, Move::Jump, true),
            (moves.drop, Move::Drop, false),
            (moves.climb, Move::Climb, true),
        ];
        for (_, kind, is_return) in kinds.into_iter().filter(|&(is_allowed, ..)| is_allowed) {
            let (mesh, via) = (self.mesh, Via::Found(kind));
            let spots = |along: f64| {
                let [from, to] = course.spots(along);
                if is_return { [to, from] } else { [from, to] }
            };
            let cost = |ends: [Spot; 2]| mesh.fare(via, ends.map(|end| mesh.land(end).point));
            let gains = |along: f64| {
                !self.walks.is_as_good(mesh, spots(along), cost(spots(along)), self.limits.detour())
            };
            if let Some(lanes) = part_where(lanes, gains) {
                let [first, last] = [lanes.low, lanes.high].map(spots);
                self.bridges.push(Bridge {
                    via,
                    is_one_way: true,
                    regions: first.map(|end| end.region),
                    stretches: [0, 1].map(|end| [first[end].at, last[end].at]),
                    costs: [first, last].map(cost),
                    finding: Some(Finding {
                        flight: if is_return { flight.reversed() } else { flight },
                        end: is_return.into(),
                        brink: self.brink,
                    }),
                });
            }
        }
    }

    /// Whether the space that some lanes pass through is known, as all of a level's is.
    fn is_loaded(&self, course: &Course<'a>, lanes: Span) -> bool {
        let mesh = self.mesh;
        let is_known = |point: DVec3| {
            let scenery = mesh.sceneries.get(mesh.builder.key_at(point.xz()));
            scenery.is_some_and(|scenery| {
                scenery.loaded.as_ref().is_none_or(|loaded| loaded.contains(point))
            })
        };
        mesh.sceneries.grain == 0.0
            || [lanes.low, lanes.high].into_iter().all(|along| {
                let [from, to] = course.spots(along).map(|end| mesh.land(end).point);
                [0.25, 0.5, 0.75]
                    .map(|share| from.lerp(to, share))
                    .into_iter()
                    .all(|feet| is_known(feet) && is_known(feet.with_y(from.y + self.limits.head)))
            })
    }
}

/// The part of a span where something holds that fails, if anywhere, from the ends inwards.
fn part_where(span: Span, mut holds: impl FnMut(f64) -> bool) -> Option<Span> {
    if span.is_empty() {
        return holds(span.low).then_some(span);
    }
    let (ends, middle) =
        ([span.low, span.high].map(|end| (end, holds(end))), span.low.midpoint(span.high));
    let inside = ends
        .iter()
        .find(|(_, holds)| *holds)
        .map(|&(end, _)| end)
        .or_else(|| holds(middle).then_some(middle))?;
    let [low, high] = ends.map(|(end, is_inside)| {
        if is_inside { end } else { super::lanes::boundary(inside, end, HALVINGS, &mut holds) }
    });
    Some(Span::new(low, high))
}
