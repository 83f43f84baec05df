//! The exact any-angle search of `cones`, from whichever end promises to be quicker.
//!
//! A search ends when its bound has risen to the route's length. From an end that is shut in, the
//! bound rises after few nodes; towards one, the open ground is flooded first. So each end gets a
//! short trial, and the one whose bound has risen more goes on.

use glam::{DVec3, Vec3Swizzles};

use super::Request;
use super::cones::{Cones, Stop};
use super::corridor::Corridor;
use crate::navmesh::Spot;

/// The nodes that each end expands on trial.
const TRIAL: usize = 32;

#[derive(Debug, Default)]
pub(super) struct Shortest([Cones; 2]);

impl Shortest {
    /// Fills `corridor`, taut, if it reaches the goal. Says whether it did, and how many nodes it expanded.
    pub(super) fn run(&mut self, request: Request<'_>, corridor: &mut Corridor) -> (bool, usize) {
        let (Self([forwards, backwards]), mut expanded) = (self, 0);
        forwards.begin(request.start);
        let mut stop = forwards.advance(request, &mut expanded, TRIAL);
        let mut chosen = None;
        if stop == Stop::Paused
            && let Some(reversed) = request.reversed()
        {
            backwards.begin(reversed.start);
            let pause = 2 * expanded;
            stop = backwards.advance(reversed, &mut expanded, pause);
            chosen = (stop != Stop::Paused || backwards.bound > forwards.bound).then_some(reversed);
        }
        let (cones, request) = chosen.map_or((forwards, request), |reversed| (backwards, reversed));
        if stop == Stop::Paused {
            stop = cones.advance(request, &mut expanded, usize::MAX);
        }

        let arrived = stop == Stop::Finished && cones.trace(request, &mut corridor.gates);
        if arrived {
            // In the search's own direction: the funnel expects the gates round a corner after it.
            corridor.pull_taut();
            if chosen.is_some() {
                corridor.reverse();
            }
        }
        (arrived, expanded)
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
