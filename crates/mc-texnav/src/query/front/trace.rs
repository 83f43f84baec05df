//! Following the waves back from the goal.

use glam::{Vec2, Vec3Swizzles, Vec4};

use super::knots::{Line, Stretch};
use super::{Exit, Front, NONE, Quest};
use crate::navmesh::Spot;
use crate::query::corridor::Gate;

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
    /// Writes the gates of the best route.
    pub(super) fn trace(&self, quest: &Quest<'_>, gates: &mut Vec<Gate>) {
        let request = quest.request;
        let (mut target, mut source) =
            (quest.goal, self.source(quest, quest.last_wave, quest.goal));
        gates.clear();
        gates.push(Gate::at(Spot { region: self.exit(source.wave).to, at: request.goal.xz() }));
        while let exit = self.exit(source.wave)
            && exit.from != NONE
        {
            let index = self.waves[source.wave as usize].side;
            let border = &self.borders[index.border()];
            let point = border.line.at(source.along);
            let [first, second] = source.parents.map(|wave| self.source(quest, wave, point));
            let parent = if first.cost <= second.cost { first } else { second };
            // That point was reached from this side, so the route has no need of it.
            if self.exit(parent.wave).to != exit.from {
                source = self.source(quest, parent.wave, target);
                continue;
            }
            let count = gates.len();
            request.mesh.push_reversed(exit.from, exit.number, gates);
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
    }

    fn exit(&self, wave: u32) -> Exit {
        let index = self.waves[wave as usize].side;
        self.borders[index.border()].sides[index.side()].exit
    }

    fn source(&self, quest: &Quest<'_>, wave: u32, target: Vec2) -> Source {
        let (own, rate) = (&self.waves[wave as usize], quest.rate(self.exit(wave).to));
        let border = &self.borders[own.side.border()];
        let targets =
            Line { origin: border.beyond, ..border.line }.targets(Line::point(target), Vec4::ZERO);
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
