//! Reading what the waves have found: the route back from the goal, or the costs of some points.

use glam::{Vec2, Vec3Swizzles, Vec4};

use super::knots::{Line, Stretch};
use super::{Exit, Front, NONE};
use crate::navmesh::Spot;
use crate::query::corridor::Gate;
use crate::query::request::Request;
use crate::query::ways::lane_to;

/// A crossing within this share of a portal's end is at that end.
const AT_END: f64 = 1e-4;

/// The cheapest way from a wave's knots to a point.
#[derive(Clone, Copy)]
struct Source {
    wave: u32,
    cost: f32,
    along: f32,
    /// The waves that brought the knots on either side.
    parents: [u32; 2],
}

impl Front {
    /// Writes the gates of the best route, pinned at each change of cost, and gives what it seems to cost.
    pub(crate) fn trace(&self, request: Request<'_>, gates: &mut Vec<Gate>) -> f64 {
        let request = &request;
        let (mut target, mut source) =
            (self.terms.goal, self.source(request, self.terms.last_wave, self.terms.goal));
        gates.clear();
        gates.push(Gate::at(Spot { region: self.exit(source.wave).to, at: request.goal.xz() }));
        while let exit = self.exit(source.wave)
            && exit.from != NONE
        {
            let index = self.waves[source.wave as usize].side;
            let border = &self.borders[index.border()];
            let point = border.line.at(source.along);
            let [first, second] = source.parents.map(|wave| self.source(request, wave, point));
            let parent = if first.cost <= second.cost { first } else { second };
            // That point was reached from this side, so the route has no need of it.
            if self.exit(parent.wave).to != exit.from {
                source = self.source(request, parent.wave, target);
                continue;
            }
            let count = gates.len();
            let beyond = request.start.at + border.beyond.at(source.along).as_dvec2();
            request.mesh.push_reversed(exit.from, exit.number, lane_to(beyond), gates);
            if let [gate] = &mut gates[count..]
                && request.rate(exit.from) != request.rate(exit.to)
            {
                let [start, end] = [gate.ends[index.side()], gate.ends[1 - index.side()]];
                gate.pin(match f64::from(source.along) / start.distance(end) {
                    ..AT_END => start,
                    share if share > 1.0 - AT_END => end,
                    share => start.lerp(end, share),
                });
            }
            (target, source) = (point, parent);
        }
        gates.push(Gate::at(request.start));
        gates.reverse();
        self.terms.best.into()
    }

    /// Adds what a finished survey makes each spot cost.
    pub(crate) fn costs_of(
        &self,
        request: Request<'_>,
        spots: impl Iterator<Item = Spot> + Clone,
        costs: &mut Vec<f32>,
    ) {
        let first = costs.len();
        costs.extend(spots.clone().map(|_| f32::INFINITY));
        // A filter on the low bits of the regions passes over most waves.
        let mut wanted = [false; 256];
        spots.clone().for_each(|spot| wanted[spot.region as usize % 256] = true);
        for wave in 0..self.waves.len() as u32 {
            let region = self.exit(wave).to;
            if wanted[region as usize % 256] {
                for (cost, spot) in costs[first..].iter_mut().zip(spots.clone()) {
                    if spot.region == region {
                        *cost =
                            cost.min(self.source(&request, wave, request.relative(spot.at)).cost);
                    }
                }
            }
        }
    }

    fn exit(&self, wave: u32) -> Exit {
        let index = self.waves[wave as usize].side;
        self.borders[index.border()].sides[index.side()].exit
    }

    fn source(&self, request: &Request<'_>, wave: u32, target: Vec2) -> Source {
        let (own, rate) = (&self.waves[wave as usize], request.rate(self.exit(wave).to) as f32);
        let border = &self.borders[own.side.border()];
        let targets = border.beyond.targets(Line::point(target), Vec4::ZERO);
        let sources =
            self.knots[own.knots.start as usize..own.knots.end as usize].windows(2).map(|pair| {
                let found = Stretch::between(pair[0], pair[1], rate).depart(targets, rate);
                Source {
                    wave,
                    cost: found.costs.x,
                    along: found.along.x,
                    parents: [pair[0].parent, pair[1].parent],
                }
            });
        sources.min_by(|a, b| a.cost.total_cmp(&b.cost)).expect("a wave has two knots or more")
    }
}
