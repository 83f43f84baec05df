//! Which of its path's actions a lone agent has reached, so that each is reported once.

use std::collections::VecDeque;

use glam::{DVec3, Vec3Swizzles};

use crate::query::{Action, Path};

/// Points within this many metres of each other in plan are one.
const HAIR: f64 = 1e-3;

#[derive(Clone, Debug, Default)]
pub(super) struct Actions {
    /// Those that the last update reached.
    pub(super) reached: Vec<Action>,
    /// Those that have yet to be the agent's action for an update.
    pub(super) unshown: VecDeque<Action>,
    /// How many of the path's it has passed, and where it last reached one.
    passed: usize,
    last: Option<DVec3>,
}

impl Actions {
    pub(super) fn begin_update(&mut self) {
        self.reached.clear();
        self.unshown.pop_front();
    }

    /// Takes up a new path. From a boundary that the agent has just reached, that may cross it again.
    pub(super) fn start(&mut self, path: &Path, position: DVec3) {
        let is_here = |point: DVec3| point.xz().distance(position.xz()) < HAIR;
        let is_again = |action: &Action| {
            is_here(path.points()[action.index]) && self.last.is_some_and(is_here)
        };
        self.passed = usize::from(path.actions().first().is_some_and(is_again));
    }

    /// Notes those before the point numbered `next`.
    pub(super) fn reach(&mut self, path: &Path, next: usize) {
        for action in
            path.actions().iter().skip(self.passed).take_while(|action| action.index < next)
        {
            (self.passed, self.last) = (self.passed + 1, Some(path.points()[action.index]));
            self.reached.push(action.clone());
            self.unshown.push_back(action.clone());
        }
    }
}
