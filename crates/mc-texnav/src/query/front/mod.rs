//! The search over ground of mixed costs: the weighted region problem (Mitchell and Papadimitriou, 1991).
//!
//! Costs are kept at knots along each portal, like the Steiner points of Lanthier, Maheshwari and Sack
//! (2001), but are interpolated between them, so that a thin region costs no detour. A portal whose
//! knots have got cheaper sends a wave over the region beyond, in A*'s order, and may do so again.

mod effort;
mod knots;
mod trace;

use std::ops::Range;

use glam::{DVec2, Vec2, Vec3Swizzles, Vec4};
use mc_nav::internal::{OpenList, Outcome};

use super::request::Request;
use super::ways::{Passage, Way};
use crate::navmesh::{Entrance, Via};
pub(super) use effort::Effort;
use knots::{Knot, Line, Spacing, Stretch};

const NONE: u32 = u32::MAX;
/// The open list has this many keys in the least that the whole route could cost.
const KEYS: f32 = 512.0;
/// A bridge that is narrower than this many metres is a point.
const NARROWEST: f32 = 1e-3;

/// One of a region's ways out.
#[derive(Clone, Copy, Debug)]
struct Exit {
    from: u32,
    number: u32,
    to: u32,
}

/// A portal or a bridge that the search has met. With no toll, both directions share its knots.
#[derive(Clone, Debug)]
struct Border {
    /// Where a route comes to it, and where that is once it has crossed. Only the second has a direction of unit length.
    line: Line,
    beyond: Line,
    /// How much the toll grows in a metre along it.
    toll_gradient: f32,
    /// Its knots, in sets of four.
    sets: Range<u32>,
    sides: [Side; 2],
}

/// One direction over a border.
#[derive(Clone, Copy, Debug)]
struct Side {
    exit: Exit,
    /// The first and the last knot that have got cheaper since its last wave, and their least promise.
    first: u32,
    last: u32,
    promise: f32,
}

/// A side of a border, as twice the border's number and the side's.
#[derive(Clone, Copy, Debug, PartialEq)]
struct SideIndex(u32);

/// Some of a border's knots as they were when they were spread over a region.
#[derive(Clone, Debug)]
struct Wave {
    side: SideIndex,
    knots: Range<u32>,
}

/// Where a region's ways are in [`Front::ways`], if `stamp` is the search's.
#[derive(Clone, Copy, Debug, Default)]
struct Listing {
    stamp: u32,
    first: u32,
}

#[derive(Debug, Default)]
pub(super) struct Front {
    stamp: u32,
    listings: Vec<Listing>,
    ways: Vec<SideIndex>,
    borders: Vec<Border>,
    /// For each set of four knots: where they are, what they cost, and which waves said so.
    places: Vec<Vec4>,
    costs: Vec<Vec4>,
    /// The bits of numbers, so that one mask chooses both.
    parents: Vec<Vec4>,
    waves: Vec<Wave>,
    knots: Vec<Knot>,
    /// Those of the last wave, and the least cost among them.
    stretches: Vec<Stretch>,
    least: f32,
    queue: OpenList<SideIndex>,
    /// The side that was next when it paused.
    held: Option<SideIndex>,
    terms: Terms,
}

/// A request in the search's own terms: single precision, in metres from the start.
#[derive(Clone, Copy, Debug, Default)]
struct Terms {
    effort: Effort,
    goal: Vec2,
    /// About how long its routes are.
    span: f32,
    keys_per_cost: f32,
    /// The cheapest route so far, and its last wave.
    best: f32,
    last_wave: u32,
}

impl SideIndex {
    const UNMET: Self = Self(NONE);
    /// A way that leads out of the fence.
    const CLOSED: Self = Self(NONE - 1);

    fn border(self) -> usize {
        self.0 as usize / 2
    }

    fn side(self) -> usize {
        self.0 as usize % 2
    }
}

impl Side {
    fn new(exit: Exit) -> Self {
        Self { exit, first: NONE, last: 0, promise: f32::INFINITY }
    }
}

impl Line {
    fn point(origin: Vec2) -> Self {
        Self { origin, direction: Vec2::X }
    }
}

impl Request<'_> {
    fn relative(&self, at: DVec2) -> Vec2 {
        (at - self.start.at).as_vec2()
    }

    /// The least that routes of these lengths in plan can cost.
    #[inline]
    fn least_costs(&self, lengths: Vec4) -> Vec4 {
        let bounds = self.bounds;
        (lengths * bounds.rate as f32)
            .max(lengths * bounds.ground_rate as f32 - bounds.savings as f32)
            .max(lengths.min(Vec4::splat(bounds.reach as f32)) * bounds.near_rate as f32)
    }
}

impl Front {
    pub(super) fn begin(&mut self, request: Request<'_>, effort: Effort) {
        let span = request.start.at.distance(request.goal.xz()).max(1.0);
        self.reset(request, effort, span, request.bounds.near_rate);
    }

    /// Starts on the costs of everywhere within a fence that is about `side` across.
    pub(super) fn begin_survey(&mut self, request: Request<'_>, side: f64) {
        self.reset(request, Effort::QUICK[0], side, request.rate(request.start.region));
    }

    /// Sends up to `allowed` waves, and says how many it did.
    pub(super) fn run(&mut self, request: Request<'_>, allowed: usize) -> (Outcome, usize) {
        let mut sent = 0;
        while let Some(side) = self.held.take().or_else(|| self.pop()) {
            if self.borders[side.border()].sides[side.side()].promise < self.terms.best {
                if sent == allowed {
                    self.held = Some(side);
                    return (Outcome::Paused, sent);
                }
                sent += 1;
                self.send_wave(&request, side);
            }
        }
        (if self.terms.last_wave == NONE { Outcome::Exhausted } else { Outcome::Arrived }, sent)
    }

    #[inline]
    fn pop(&mut self) -> Option<SideIndex> {
        let (key, side) = self.queue.pop()?;
        (key as f32 <= self.terms.best * self.terms.keys_per_cost).then_some(side)
    }

    /// Queues the start, as a border that is a point.
    fn reset(&mut self, request: Request<'_>, effort: Effort, span: f64, rate: f64) {
        self.terms = Terms {
            effort,
            goal: request.relative(request.goal.xz()),
            span: span as f32,
            keys_per_cost: KEYS / (span * rate) as f32,
            best: f32::INFINITY,
            last_wave: NONE,
        };
        self.held = None;
        if self.stamp == u32::MAX {
            (self.stamp, self.listings) = (0, Vec::new());
        }
        self.stamp += 1;
        self.listings.resize(self.listings.len().max(request.mesh.slots.len()), Listing::default());
        self.ways.clear();
        self.borders.clear();
        self.places.clear();
        self.costs.clear();
        self.parents.clear();
        self.waves.clear();
        self.knots.clear();
        self.queue.clear();

        self.places.push(Vec4::ZERO);
        let exit = Exit { from: NONE, number: NONE, to: request.start.region };
        let start = self.add_border([Line::point(Vec2::ZERO); 2], 0.0, exit);
        self.costs[0] = Vec4::ZERO;
        self.borders[0].sides[0] = Side { exit, first: 0, last: 0, promise: 0.0 };
        self.queue.push(0, start);
    }

    /// Spreads the knots of a side that have got cheaper over the region that it leads to.
    fn send_wave(&mut self, request: &Request<'_>, index: SideIndex) {
        let border = &mut self.borders[index.border()];
        let side = &mut border.sides[index.side()];
        let Side { exit, first, last, .. } = std::mem::replace(side, Side::new(side.exit));
        let (wave, start, rate) =
            (self.waves.len() as u32, self.knots.len(), request.rate(exit.to) as f32);
        let knots =
            first.saturating_sub(1).max(4 * border.sets.start)..(last + 2).min(4 * border.sets.end);
        self.knots.extend(knots.map(|knot| {
            let (set, lane) = (knot as usize / 4, knot as usize % 4);
            Knot {
                along: self.places[set][lane],
                cost: self.costs[set][lane],
                parent: self.parents[set][lane].to_bits(),
            }
        }));
        self.waves.push(Wave { side: index, knots: start as u32..self.knots.len() as u32 });
        self.least = self.knots[start..]
            .iter()
            .fold(f32::INFINITY, |least, knot| if knot.cost < least { knot.cost } else { least });
        self.stretches.clear();
        self.stretches.extend(
            self.knots[start..].windows(2).map(|pair| Stretch::between(pair[0], pair[1], rate)),
        );

        let source = border.beyond;
        if Some(exit.to) == request.goal_region {
            let cost = self.costs_at(source, Line::point(self.terms.goal), Vec4::ZERO, rate).x;
            if cost < self.terms.best {
                (self.terms.best, self.terms.last_wave) = (cost, wave);
            }
        }
        let ways = self.list(request, exit.to);
        for way in request.ways(exit.to) {
            let mut target = self.ways[ways + way.number as usize];
            if target == SideIndex::UNMET {
                target = self.meet(request, exit.to, way);
                self.ways[ways + way.number as usize] = target;
            }
            // Going back pays only after a stretch along the cheaper side.
            if target != SideIndex::CLOSED
                && (target.border() != index.border() || rate < request.rate(exit.from) as f32)
            {
                self.relax(request, source, target, way.toll as f32, rate);
            }
        }
    }

    /// What the last wave makes four points of a line cost.
    #[inline]
    fn costs_at(&self, source: Line, line: Line, along: Vec4, rate: f32) -> Vec4 {
        let targets = source.targets(line, along);
        self.stretches
            .iter()
            .fold(Vec4::INFINITY, |least, stretch| least.min(stretch.depart(targets, rate).costs))
    }

    /// Lowers the costs of a border's knots by the last wave, and queues its side if that is worthwhile.
    #[inline]
    fn relax(
        &mut self,
        request: &Request<'_>,
        source: Line,
        index: SideIndex,
        toll: f32,
        rate: f32,
    ) {
        let border = &self.borders[index.border()];
        let Border { line, beyond, toll_gradient, .. } = *border;
        let sets = border.sets.start as usize..border.sets.end as usize;
        for set in sets {
            let (places, known) = (self.places[set], self.costs[set]);
            let wanted = known * (1.0 - self.terms.effort.worthwhile);
            // Borders that are behind the wave have nothing to gain.
            if wanted.cmple(Vec4::splat(self.least)).all() {
                continue;
            }
            let costs = self.costs_at(source, line, places, rate) + (places * toll_gradient + toll);
            let gains = costs.cmplt(wanted);
            if !gains.any() {
                continue;
            }
            let wave = Vec4::splat(f32::from_bits(self.waves.len() as u32 - 1));
            self.parents[set] = Vec4::select(costs.cmplt(known), wave, self.parents[set]);
            self.costs[set] = costs.min(known);
            let left = request.least_costs(beyond.distances(places, self.terms.goal));
            let promise = Vec4::select(gains, costs + left, Vec4::INFINITY).min_element();
            let side = &mut self.borders[index.border()].sides[index.side()];
            side.first = side.first.min(4 * set as u32 + gains.bitmask().trailing_zeros());
            side.last = side.last.max(4 * set as u32 + gains.bitmask().ilog2());
            if promise < side.promise.min(self.terms.best) {
                side.promise = promise;
                self.queue.push((promise * self.terms.keys_per_cost) as u64, index);
            }
        }
    }

    /// Where a region's ways are listed.
    #[inline]
    fn list(&mut self, request: &Request<'_>, region: u32) -> usize {
        let listing = &mut self.listings[region as usize];
        if listing.stamp != self.stamp {
            let slot = &request.mesh.slots[region as usize];
            *listing = Listing { stamp: self.stamp, first: self.ways.len() as u32 };
            self.ways.resize(
                self.ways.len() + slot.portals.len() + slot.entrances.len(),
                SideIndex::UNMET,
            );
        }
        listing.first as usize
    }

    /// Makes the border for a way out of a region.
    fn meet(&mut self, request: &Request<'_>, from: u32, way: Way<'_>) -> SideIndex {
        let (exit, Request { mesh, filter, .. }) =
            (Exit { from, number: way.number, to: way.to() }, *request);
        if !request.may_enter(exit.to) {
            return SideIndex::CLOSED;
        }
        let portal = match way.passage {
            Passage::Portal(portal) => portal,
            Passage::Bridge(entrance) => return self.meet_bridge(request, exit, entrance),
        };
        let ([left, right], origin) = (portal.ends, request.relative(portal.ends[0]));
        let (direction, length) = (right - left).as_vec2().normalize_and_length();
        let line = Line { origin, direction };
        // Costs bend as much round the end of a link as round the start.
        let has_links = [from, exit.to]
            .iter()
            .flat_map(|&region| &mesh.slots[region as usize].entrances)
            .any(|entrance| matches!(entrance.bridge.via, Via::Placed(_)));
        let Spacing { share, least } = self.terms.effort.spacing;
        Spacing { share: if has_links { share / 6.0 } else { share }, least }.lay(
            line,
            length,
            self.terms.goal,
            self.terms.span,
            &mut self.places,
        );
        let index = self.add_border([line; 2], 0.0, exit);

        if way.toll == 0.0
            && let Some(number) = mesh.way_back(from, way)
            && filter.crossing(portal.group, mesh.slots[from as usize].group) == 0.0
        {
            let ways = self.list(request, exit.to);
            self.ways[ways + number as usize] = SideIndex(index.0 + 1);
            self.borders[index.border()].sides[1] =
                Side::new(Exit { from: exit.to, number, to: from });
        }
        index
    }

    /// Its knots are spaced along its far end, where their waves start.
    #[cold]
    fn meet_bridge(&mut self, request: &Request<'_>, exit: Exit, entrance: &Entrance) -> SideIndex {
        let [first, last] = [0.0, 1.0].map(|lane| [entrance.near(lane).at, entrance.far(lane).at]);
        let origins = first.map(|at| request.relative(at));
        let (direction, length) = (last[1] - first[1]).as_vec2().normalize_and_length();
        if length < NARROWEST {
            self.places.push(Vec4::ZERO);
            return self.add_border(origins.map(Line::point), 0.0, exit);
        }
        let line = Line { origin: origins[0], direction: (last[0] - first[0]).as_vec2() / length };
        let (beyond, [least, most]) =
            (Line { origin: origins[1], direction }, entrance.bridge.costs);
        self.terms.effort.spacing.lay(
            beyond,
            length,
            self.terms.goal,
            self.terms.span,
            &mut self.places,
        );
        self.add_border([line, beyond], (most - least) as f32 / length, exit)
    }

    /// Adds a border with the places that were added last.
    #[inline]
    fn add_border(
        &mut self,
        [line, beyond]: [Line; 2],
        toll_gradient: f32,
        exit: Exit,
    ) -> SideIndex {
        let sets = self.costs.len() as u32..self.places.len() as u32;
        self.costs.resize(self.places.len(), Vec4::INFINITY);
        self.parents.resize(self.places.len(), Vec4::ZERO);
        self.borders.push(Border {
            line,
            beyond,
            toll_gradient,
            sets,
            sides: [Side::new(exit); 2],
        });
        SideIndex(2 * (self.borders.len() as u32 - 1))
    }
}
