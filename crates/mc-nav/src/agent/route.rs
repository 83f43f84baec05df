//! An agent's route: making it, judging it after edits, and moving along it.

use glam::{DVec3, IVec3};
use mc_chunks::{SampleBox, World};

use super::footing;
use crate::graph::Graph;
use crate::grid::Version;
use crate::profile::octile;
use crate::search::with_search;
use crate::{AgentState, Error, NavGrid, Path, SearchSettings, Status};

#[derive(Clone, Debug, Default)]
pub(super) struct Route {
    path: Path,
    /// The cost of the move into each point when the route was made.
    costs: Vec<u32>,
    /// The point being walked towards.
    next: usize,
    /// Where the agent is on the straight line to that point, before its feet find the surface.
    at: DVec3,
    /// The height of the sample that it last stood over.
    level: i32,
    /// Whether avoidance has moved the agent, which may then be off the move that it was making.
    pub(super) is_astray: bool,
}

/// The cost of the move between two samples, if there is one.
fn move_cost(graph: &Graph, from: IVec3, to: IVec3) -> Option<u32> {
    graph
        .move_towards(graph.find(from)?, to - from)
        .filter(|step| step.offset == to - from)
        .map(|step| step.cost)
}

impl Route {
    /// That of an agent which is standing and has a goal.
    pub(super) fn state(&self) -> AgentState {
        match self.path.status {
            _ if !self.ahead().is_empty() => AgentState::Moving,
            Status::Found => AgentState::Arrived,
            Status::NoStart => AgentState::Stranded,
            status => AgentState::Blocked(status),
        }
    }

    pub(super) fn samples_ahead(&self) -> &[IVec3] {
        &self.path.samples[self.next..]
    }

    /// Drops some of the points ahead.
    pub(super) fn pass(&mut self, count: usize) {
        self.next += count;
    }

    /// Notes where avoidance has the agent, and the height of its node's sample.
    pub(super) fn stray(&mut self, position: DVec3, level: i32) {
        (self.at, self.level, self.is_astray) = (position, level, true);
    }

    pub(super) fn ahead(&self) -> &[DVec3] {
        &self.path.points[self.next..]
    }

    pub(super) fn clear(&mut self) {
        self.path.reset(Status::Unreachable, 0);
        self.next = 0;
    }

    /// The samples of the move that the agent is making, and of all that follow.
    fn remaining(&self) -> &[IVec3] {
        &self.path.samples[self.next.saturating_sub(1)..]
    }

    /// Whether the agent is still about where the route left it, and has not fallen from there.
    pub(super) fn passes(&self, position: DVec3, nav: &NavGrid) -> bool {
        let rules = &nav.graph.rules;
        (position.y - self.at.y).abs() <= f64::from(rules.span() + 2) * rules.cell_size
    }

    /// The samples of the move that the agent at `position` is making, if that move still exists.
    pub(super) fn own_move(&self, nav: &NavGrid, position: DVec3) -> Option<[IVec3; 2]> {
        let &[from, to] = self.remaining().first_chunk()?;
        (self.next > 0
            && !self.is_astray
            && self.passes(position, nav)
            && move_cost(&nav.graph, from, to).is_some())
        .then_some([from, to])
    }

    pub(super) fn plan(
        &mut self,
        world: &World,
        nav: &NavGrid,
        position: DVec3,
        goal: DVec3,
        settings: &SearchSettings,
    ) -> Result<(), Error> {
        let graph = &nav.graph;
        // Between two nodes, the nearest of all may be through a wall or up the ledge just left.
        let own_move = self.own_move(nav, position);
        let start = own_move.and_then(|[from, to]| {
            let [behind, ahead] = [graph.find(from)?, graph.find(to)?].map(|id| graph.point(id));
            let turns_back = move_cost(graph, to, from).is_some()
                && behind.distance(position) < ahead.distance(position);
            Some(if turns_back { behind } else { ahead })
        });
        (self.next, self.is_astray) = (0, false);
        with_search(|search| {
            search.find(nav, start.unwrap_or(position), goal, settings, &mut self.path)
        })
        .inspect_err(|_| self.clear())?;
        (self.at, self.level) = (
            position,
            own_move
                .map_or((position.y / graph.rules.cell_size).floor() as i32, |[from, _]| from.y),
        );

        match (own_move, &self.path.samples[..]) {
            // Already on the first move, so there is no going back to its start.
            (Some([from, to]), &[first, second, ..])
                if [first, second] == [from, to] || [first, second] == [to, from] =>
            {
                self.next = 1
            }
            (None, [_, ..]) if !can_join(world, graph, position, self.path.points[0])? => {
                self.path.reset(Status::NoStart, 0)
            }
            _ => {}
        }
        self.costs.clear();
        self.costs.push(0);
        self.costs.extend(
            self.path
                .samples
                .windows(2)
                .map(|pair| move_cost(graph, pair[0], pair[1]).unwrap_or(0)),
        );
        Ok(())
    }

    /// Whether no change since `checked` calls for a new search.
    pub(super) fn still_serves(
        &self,
        nav: &NavGrid,
        checked: Version,
        goal: DVec3,
        radius: f64,
    ) -> bool {
        let (graph, remaining) = (&nav.graph, self.remaining());
        let Some(mut touches) = nav.touches_since(checked) else { return false };
        let is_touched =
            |area: SampleBox| touches.clone().any(|touch| touch.0.intersection(area).is_some());
        let costs = self.costs.iter().skip(self.next.max(1));

        if remaining
            .iter()
            .map(|&sample| SampleBox::new(sample, sample))
            .reduce(SampleBox::union)
            .is_some_and(is_touched)
        {
            let is_intact = |(pair, &cost): (&[IVec3], &u32)| {
                move_cost(graph, pair[0], pair[1]).is_some_and(|now| now <= cost)
            };
            if graph.find(remaining[0]).is_none()
                || !remaining.windows(2).zip(costs.clone()).all(is_intact)
            {
                return false;
            }
        }
        let (Status::Found, &[first, ..], &[.., last]) = (self.path.status, remaining, remaining)
        else {
            // Only a new move can help one that has no route. Loading may also settle a doubt.
            return self.path.status != Status::NotLoaded && touches.all(|(_, opened)| !opened);
        };
        if graph.around(goal, radius).is_some_and(is_touched)
            && graph.nearest(goal, radius) != graph.find(last)
        {
            return false;
        }
        // A cheaper route must pass through a box where something opened, and so must cost at
        // least the way there and the way on.
        let cost: u64 = costs.map(|&cost| u64::from(cost)).sum();
        let gap =
            |area: SampleBox, sample: IVec3| octile(sample - sample.clamp(area.min(), area.max()));
        cost <= octile(last - first)
            || touches.all(|(area, opened)| !opened || gap(area, first) + gap(area, last) >= cost)
    }

    /// Walks for `seconds`, and gives the new position of the feet.
    pub(super) fn advance(
        &mut self,
        world: &World,
        nav: &NavGrid,
        feet: DVec3,
        speed: f64,
        seconds: f64,
    ) -> Result<DVec3, Error> {
        let distance = speed * seconds;
        if self.ahead().is_empty() || distance == 0.0 {
            return Ok(feet);
        }
        let before = (self.at, self.next, self.level);
        self.go_on(distance);
        let mut ground = self.ground(world, nav)?;
        let most = footing::most_rise(ground.y - feet.y, speed, seconds);
        if (ground.y - feet.y).abs() <= most {
            return Ok(ground);
        }
        if ground.y > feet.y {
            (self.at, self.next, self.level) = before;
            return Ok(feet + DVec3::Y * most);
        }
        // Beyond the move that takes it down, there may be no room at its present height.
        if self.next > before.1
            && self.path.points[before.1].y < feet.y - most - 0.1 * nav.graph.rules.cell_size
        {
            (self.at, self.next, self.level) = (self.path.points[before.1], before.1, before.2);
            ground = self.ground(world, nav)?;
        }
        Ok(ground.with_y(ground.y.max(feet.y - most)))
    }

    fn go_on(&mut self, mut distance: f64) {
        while let Some(&point) = self.ahead().first() {
            let gap = self.at.distance(point);
            if gap > distance {
                self.at = self.at.lerp(point, distance / gap);
                break;
            }
            (self.at, self.level, distance) =
                (point, self.path.samples[self.next].y, distance - gap);
            self.next += 1;
        }
    }

    /// The surface where the agent is.
    fn ground(&self, world: &World, nav: &NavGrid) -> Result<DVec3, Error> {
        let heights =
            [self.level, self.path.samples.get(self.next).map_or(self.level, |sample| sample.y)];
        Ok(self.at.with_y(footing::surface(world, &nav.graph.rules, self.at, heights)?))
    }
}

/// Whether an agent that is off the graph can walk straight to the node at `point`.
fn can_join(world: &World, graph: &Graph, position: DVec3, point: DVec3) -> Result<bool, Error> {
    let (rules, way) = (&graph.rules, point - position);
    let chest = position
        + DVec3::Y
            * (f64::from(rules.height) - 0.5).min(f64::from(rules.climb) + 0.5)
            * rules.cell_size;
    Ok(way.y <= f64::from(rules.climb + 1) * rules.cell_size
        && world.raycast(chest, way, way.length())?.is_none())
}
