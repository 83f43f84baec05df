//! The exact any-angle search of `cones`, from whichever end promises to be quicker.
//!
//! A search ends when its bound has risen to the route's length. From an end that is shut in, the
//! bound rises after few nodes; towards one, the open ground is flooded first. So each end gets a
//! short trial, and the one whose bound has risen more goes on.

use glam::{DVec3, Vec3Swizzles};
use mc_nav::internal::Outcome;

use super::cones::Cones;
use super::corridor::Corridor;
use super::request::Request;
use crate::navmesh::Spot;

/// The nodes that each end expands on trial.
const TRIAL: usize = 32;

#[derive(Debug, Default)]
pub(super) struct Shortest {
    /// From the start, and from the goal.
    cones: [Cones; 2],
    /// The one that is running, and how many nodes both have expanded.
    end: usize,
    expanded: usize,
}

impl Shortest {
    pub(super) fn begin(&mut self, request: Request<'_>) {
        (self.end, self.expanded) = (0, 0);
        self.cones[0].begin(request.start);
    }

    /// Expands up to `allowed` nodes, and says how many it did.
    pub(super) fn run(&mut self, request: Request<'_>, allowed: usize) -> (Outcome, usize) {
        let (reversed, mut spent) = (request.reversed(), 0);
        loop {
            let trial_end = [TRIAL, 2 * TRIAL]
                .into_iter()
                .find(|&end| reversed.is_some() && self.expanded < end);
            let left =
                (allowed - spent).min(trial_end.map_or(usize::MAX, |end| end - self.expanded));
            let own = reversed.filter(|_| self.end == 1).unwrap_or(request);
            let (outcome, expanded) = self.cones[self.end].run(own, left);
            (spent, self.expanded) = (spent + expanded, self.expanded + expanded);
            match reversed
                .filter(|_| outcome == Outcome::Paused && trial_end == Some(self.expanded))
            {
                None => return (outcome, spent),
                Some(reversed) if self.expanded == TRIAL => {
                    self.end = 1;
                    self.cones[1].begin(reversed.start);
                }
                Some(_) => self.end = usize::from(self.cones[1].bound > self.cones[0].bound),
            }
        }
    }

    /// Fills `corridor` with the route, taut, and says whether there is one.
    pub(super) fn trace(&self, request: Request<'_>, corridor: &mut Corridor) -> bool {
        let own = request.reversed().filter(|_| self.end == 1).unwrap_or(request);
        let has_route = self.cones[self.end].trace(own, &mut corridor.gates);
        if has_route {
            // In the search's own direction: the funnel expects the gates round a corner after it.
            corridor.pull_taut();
            if self.end == 1 {
                corridor.reverse();
            }
        }
        has_route
    }
}

impl Request<'_> {
    /// The same query from its other end, if every route can be taken both ways.
    fn reversed(self) -> Option<Self> {
        let Spot { region, at } = self.start;
        (self.mesh.jumps.is_empty() && !self.filter.has_one_way_boundary).then_some(Self {
            start: Spot { region: self.goal_region?, at: self.goal.xz() },
            goal_region: Some(region),
            goal: DVec3::new(at.x, 0.0, at.y),
            ..self
        })
    }
}
