//! The search over ground of mixed costs: the weighted region problem (Mitchell and Papadimitriou, 1991).
//!
//! Costs are kept at knots along each portal, like the Steiner points of Lanthier, Maheshwari and Sack
//! (2001), but are interpolated between them, so that a thin region costs no detour. A portal whose
//! knots have got cheaper sends a wave over the region beyond, in A*'s order, and may do so again.

mod knots;
mod trace;

use std::ops::Range;

use glam::{DVec2, Vec2, Vec3Swizzles, Vec4};
use mc_nav::internal::OpenList;

use super::Request;
use super::corridor::Corridor;
use super::ways::{Passage, Way};
use knots::{Knot, Line, Spacing, Stretch};

const NONE: u32 = u32::MAX;
/// The open list has this many keys in the least that the whole route could cost.
const KEYS: f32 = 512.0;

/// How much work a search spends on how small an error.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    spacing: Spacing,
    /// A knot must get cheaper by this share to send a wave again.
    worthwhile: f32,
    /// How many times the route is bent to obey Snell's law.
    pub(super) polishes: usize,
    /// Where two waves meet, interpolation understates the cost. A route that turns out dearer than it
    /// was found to be, by this share, is looked for again with the next effort.
    pub(super) letdown: f64,
}

impl Effort {
    pub(super) const QUICK: [Self; 2] = [
        Self {
            spacing: Spacing { share: 0.7, least: 1 },
            worthwhile: 0.004,
            polishes: 1,
            letdown: 0.02,
        },
        Self {
            spacing: Spacing { share: 0.2, least: 2 },
            worthwhile: 0.001,
            polishes: 2,
            letdown: f64::INFINITY,
        },
    ];
    pub(super) const THOROUGH: [Self; 2] = [
        Self {
            spacing: Spacing { share: 0.08, least: 3 },
            worthwhile: 1e-4,
            polishes: 4,
            letdown: 0.002,
        },
        Self {
            spacing: Spacing { share: 0.02, least: 8 },
            worthwhile: 5e-5,
            polishes: 4,
            letdown: f64::INFINITY,
        },
    ];
}

/// One of a region's ways out.
#[derive(Clone, Copy, Debug)]
struct Exit {
    from: u32,
    number: u32,
    to: u32,
}

/// A portal or an off-mesh link that the search has met. With no toll, both directions share its knots.
#[derive(Clone, Debug)]
struct Border {
    line: Line,
    /// Where a route is once it has crossed, which differs for a link.
    beyond: Vec2,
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
}

/// A request in the search's own terms: single precision, in metres from the start.
#[derive(Clone, Copy)]
struct Quest<'a> {
    request: Request<'a>,
    effort: Effort,
    goal: Vec2,
    keys_per_cost: f32,
    /// The cheapest route so far, and its last wave.
    best: f32,
    last_wave: u32,
}

impl SideIndex {
    const UNMET: Self = Self(NONE);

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

impl Quest<'_> {
    fn relative(&self, at: DVec2) -> Vec2 {
        (at - self.request.start.at).as_vec2()
    }

    fn rate(&self, region: u32) -> f32 {
        self.request.rate(region) as f32
    }

    /// The least that routes of these lengths in plan can cost.
    #[inline]
    fn least_costs(&self, lengths: Vec4) -> Vec4 {
        let bounds = self.request.bounds;
        (lengths * bounds.rate as f32)
            .max(lengths * bounds.ground_rate as f32 - bounds.savings as f32)
    }
}

impl Front {
    /// Fills `corridor`, pinned at each change of cost, if it reaches the goal. Gives what that
    /// seems to cost, and how many waves it sent.
    pub(super) fn run(
        &mut self,
        request: Request<'_>,
        effort: Effort,
        corridor: &mut Corridor,
    ) -> (Option<f64>, usize) {
        let goal = (request.goal.xz() - request.start.at).as_vec2();
        let keys_per_cost = KEYS / (goal.length().max(1.0) * request.bounds.ground_rate as f32);
        let mut quest =
            Quest { request, effort, goal, keys_per_cost, best: f32::INFINITY, last_wave: NONE };
        self.begin(request);
        while let Some((key, side)) = self.queue.pop()
            && key as f32 <= quest.best * keys_per_cost
        {
            if self.borders[side.border()].sides[side.side()].promise < quest.best {
                if self.waves.len() == request.budget {
                    return (None, self.waves.len());
                }
                self.send_wave(&mut quest, side);
            }
        }
        if quest.last_wave != NONE {
            self.trace(&quest, &mut corridor.gates);
        }
        ((quest.last_wave != NONE).then_some(quest.best.into()), self.waves.len())
    }

    /// Queues the start, as a border that is a point.
    fn begin(&mut self, request: Request<'_>) {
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
        let start = self.add_border(Line::point(Vec2::ZERO), Vec2::ZERO, exit);
        self.costs[0] = Vec4::ZERO;
        self.borders[0].sides[0] = Side { exit, first: 0, last: 0, promise: 0.0 };
        self.queue.push(0, start);
    }

    /// Spreads the knots of a side that have got cheaper over the region that it leads to.
    fn send_wave(&mut self, quest: &mut Quest<'_>, index: SideIndex) {
        let border = &mut self.borders[index.border()];
        let side = &mut border.sides[index.side()];
        let Side { exit, first, last, .. } = std::mem::replace(side, Side::new(side.exit));
        let (wave, start, rate) = (self.waves.len() as u32, self.knots.len(), quest.rate(exit.to));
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

        let source = Line { origin: border.beyond, ..border.line };
        if Some(exit.to) == quest.request.goal_region {
            let cost = self.costs_at(source, Line::point(quest.goal), Vec4::ZERO, rate).x;
            if cost < quest.best {
                (quest.best, quest.last_wave) = (cost, wave);
            }
        }
        let Request { mesh, filter, .. } = quest.request;
        let ways = self.list(quest, exit.to);
        for way in mesh.ways_out(filter, exit.to) {
            let mut target = self.ways[ways + way.number as usize];
            if target == SideIndex::UNMET {
                target = self.meet(quest, exit.to, way);
                self.ways[ways + way.number as usize] = target;
            }
            // Going back pays only after a stretch along the cheaper side.
            if target.border() != index.border() || rate < quest.rate(exit.from) {
                self.relax(quest, source, target, way.toll as f32, rate);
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
    fn relax(&mut self, quest: &Quest<'_>, source: Line, index: SideIndex, toll: f32, rate: f32) {
        let border = &self.borders[index.border()];
        let (line, beyond, sets) =
            (border.line, border.beyond, border.sets.start as usize..border.sets.end as usize);
        for set in sets {
            let (places, known) = (self.places[set], self.costs[set]);
            let wanted = known * (1.0 - quest.effort.worthwhile);
            // Borders that are behind the wave have nothing to gain.
            if wanted.cmple(Vec4::splat(self.least)).all() {
                continue;
            }
            let costs = self.costs_at(source, line, places, rate) + toll;
            let gains = costs.cmplt(wanted);
            if !gains.any() {
                continue;
            }
            let wave = Vec4::splat(f32::from_bits(self.waves.len() as u32 - 1));
            self.parents[set] = Vec4::select(costs.cmplt(known), wave, self.parents[set]);
            self.costs[set] = costs.min(known);
            let left =
                quest.least_costs(Line { origin: beyond, ..line }.distances(places, quest.goal));
            let promise = Vec4::select(gains, costs + left, Vec4::INFINITY).min_element();
            let side = &mut self.borders[index.border()].sides[index.side()];
            side.first = side.first.min(4 * set as u32 + gains.bitmask().trailing_zeros());
            side.last = side.last.max(4 * set as u32 + gains.bitmask().ilog2());
            if promise < side.promise.min(quest.best) {
                side.promise = promise;
                self.queue.push((promise * quest.keys_per_cost) as u64, index);
            }
        }
    }

    /// Where a region's ways are listed.
    #[inline]
    fn list(&mut self, quest: &Quest<'_>, region: u32) -> usize {
        let listing = &mut self.listings[region as usize];
        if listing.stamp != self.stamp {
            let slot = &quest.request.mesh.slots[region as usize];
            *listing = Listing { stamp: self.stamp, first: self.ways.len() as u32 };
            self.ways
                .resize(self.ways.len() + slot.portals.len() + slot.jumps.len(), SideIndex::UNMET);
        }
        listing.first as usize
    }

    /// Makes the border for a way out of a region.
    fn meet(&mut self, quest: &Quest<'_>, from: u32, way: Way<'_>) -> SideIndex {
        let (exit, Request { mesh, filter, .. }) =
            (Exit { from, number: way.number, to: way.to() }, quest.request);
        let portal = match way.passage {
            Passage::Portal(portal) => portal,
            Passage::Jump { entry, exit: landing } => {
                self.places.push(Vec4::ZERO);
                return self.add_border(
                    Line::point(quest.relative(entry.at)),
                    quest.relative(landing.at),
                    exit,
                );
            }
        };
        let ([left, right], origin) = (portal.ends, quest.relative(portal.ends[0]));
        let (direction, length) = (right - left).as_vec2().normalize_and_length();
        let line = Line { origin, direction };
        // Costs bend as much round the end of a link as round the start.
        let has_links =
            [from, exit.to].iter().any(|&region| !mesh.slots[region as usize].jumps.is_empty());
        let Spacing { share, least } = quest.effort.spacing;
        Spacing { share: if has_links { share / 6.0 } else { share }, least }.lay(
            line,
            length,
            quest.goal,
            &mut self.places,
        );
        let index = self.add_border(line, origin, exit);

        let mut backs = mesh.slots[exit.to as usize].portals.iter();
        if way.toll == 0.0
            && let Some(number) =
                backs.position(|back| back.to == from && back.ends == [right, left])
            && filter.crossing(portal.group, mesh.slots[from as usize].group) == 0.0
        {
            let ways = self.list(quest, exit.to);
            self.ways[ways + number] = SideIndex(index.0 + 1);
            self.borders[index.border()].sides[1] =
                Side::new(Exit { from: exit.to, number: number as u32, to: from });
        }
        index
    }

    /// Adds a border with the places that were added last.
    #[inline]
    fn add_border(&mut self, line: Line, beyond: Vec2, exit: Exit) -> SideIndex {
        let sets = self.costs.len() as u32..self.places.len() as u32;
        self.costs.resize(self.places.len(), Vec4::INFINITY);
        self.parents.resize(self.places.len(), Vec4::ZERO);
        self.borders.push(Border { line, beyond, sets, sides: [Side::new(exit); 2] });
        SideIndex(2 * (self.borders.len() as u32 - 1))
    }
}
