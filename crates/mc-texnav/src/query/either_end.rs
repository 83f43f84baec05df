//! Searching from whichever end promises to be quicker.
//!
//! A search ends when its bound has risen to the route's cost. From an end that is shut in, the bound
//! rises after few nodes; towards one, the open ground is flooded first. So each end gets a short trial,
//! and the one whose bound has risen more goes on.

use glam::{DVec3, Vec3Swizzles};
use mc_nav::internal::Outcome;

use super::corridor::Corridor;
use super::request::{Direction, Request};
use crate::navmesh::Spot;

/// A search from one end.
pub(super) trait OneEnd {
    /// The nodes that each end expands on trial.
    const TRIAL: usize;

    /// Whether it can answer this request from the goal.
    fn can_reverse(request: Request<'_>) -> bool;

    fn begin(&mut self, request: Request<'_>);

    /// Expands up to `allowed` nodes, and says how many it did.
    fn run(&mut self, request: Request<'_>, allowed: usize) -> (Outcome, usize);

    /// The last key taken from its queue, which rises to the best route's.
    fn bound(&self) -> u64;

    /// Fills `corridor` with the route that it has found, taut.
    fn trace(&self, request: Request<'_>, corridor: &mut Corridor);
}

#[derive(Debug, Default)]
pub(super) struct EitherEnd<S> {
    pub(super) forwards: S,
    backwards: S,
    /// Which is running, and how many nodes both have expanded.
    is_reversed: bool,
    expanded: usize,
}

impl<S: OneEnd> EitherEnd<S> {
    pub(super) fn begin(&mut self, request: Request<'_>) {
        (self.is_reversed, self.expanded) = (false, 0);
        self.forwards.begin(request);
    }

    /// Expands up to `allowed` nodes, and says how many it did.
    pub(super) fn run(&mut self, request: Request<'_>, allowed: usize) -> (Outcome, usize) {
        let (reversed, mut spent) = (Self::reversed(request), 0);
        loop {
            let trial_end = [S::TRIAL, 2 * S::TRIAL]
                .into_iter()
                .find(|&end| reversed.is_some() && self.expanded < end);
            let left =
                (allowed - spent).min(trial_end.map_or(usize::MAX, |end| end - self.expanded));
            let (outcome, expanded) = match reversed.filter(|_| self.is_reversed) {
                Some(reversed) => self.backwards.run(reversed, left),
                None => self.forwards.run(request, left),
            };
            (spent, self.expanded) = (spent + expanded, self.expanded + expanded);
            match reversed
                .filter(|_| outcome == Outcome::Paused && trial_end == Some(self.expanded))
            {
                None => return (outcome, spent),
                Some(reversed) if self.expanded == S::TRIAL => {
                    self.is_reversed = true;
                    self.backwards.begin(reversed);
                }
                Some(_) => self.is_reversed = self.backwards.bound() > self.forwards.bound(),
            }
        }
    }

    /// Fills `corridor` with the route that it has found, taut.
    pub(super) fn trace(&self, request: Request<'_>, corridor: &mut Corridor) {
        match Self::reversed(request).filter(|_| self.is_reversed) {
            // In the search's own direction: the funnel expects the gates round a corner after it.
            Some(reversed) => {
                self.backwards.trace(reversed, corridor);
                corridor.reverse();
            }
            None => self.forwards.trace(request, corridor),
        }
    }

    fn reversed(request: Request<'_>) -> Option<Request<'_>> {
        let Spot { region, at } = request.start;
        // A bound that has been tightened round the goal does not hold for the start.
        (S::can_reverse(request) && request.bounds.near_rate == request.bounds.rate).then_some(
            Request {
                start: Spot { region: request.goal_region?, at: request.goal.xz() },
                goal_region: Some(region),
                goal: DVec3::new(at.x, 0.0, at.y),
                direction: Direction::Backwards,
                ..request
            },
        )
    }
}
