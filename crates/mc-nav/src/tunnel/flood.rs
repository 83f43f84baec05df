//! Whether there is a way at all: a greedy flood from each end, by the search's moves but with any turn allowed.
//!
//! Where there is a way, a flood runs straight to it. Where there is none, the one on the smaller side runs
//! dry, so a goal that is sealed in is found out without searching the world around it.

use rustc_hash::FxHashSet;

use super::moves::{Ends, Place, Site};
use super::queue::Queue;
use super::run::Run;
use super::survey::Survey;
use crate::Status;

#[derive(Debug, Default)]
struct Side {
    places: Vec<Place>,
    reached: FxHashSet<Place>,
    open: Queue,
    met_unloaded: bool,
}

#[derive(Debug)]
pub(super) struct Flood {
    /// From the start, and from the goal.
    sides: [Side; 2],
    turn: usize,
    runs: Vec<(Site, Run)>,
}

impl Side {
    fn reach(&mut self, place: Place, distance: f64) {
        self.reached.insert(place);
        self.open.push(distance, self.places.len() as u32);
        self.places.push(place);
    }
}

impl Flood {
    pub(super) fn new(ends: &Ends) -> Self {
        let sides = [ends.start, ends.goal].map(|end| {
            let mut side = Side::default();
            side.reach(end.place, 0.0);
            side
        });
        Self { sides, turn: 0, runs: Vec::new() }
    }

    /// Expands one place. Gives `Found` if the floods have met, and the reason if they never can.
    pub(super) fn advance(&mut self, survey: &mut Survey<'_>, ends: &Ends) -> Option<Status> {
        self.turn ^= 1;
        self.sides.swap(0, 1);
        let ([side, other], target) = (&mut self.sides, [ends.goal, ends.start][self.turn].point);
        let Some((_, number)) = side.open.pop() else {
            return Some(if side.met_unloaded { Status::NotLoaded } else { Status::Unreachable });
        };
        let place = side.places[number as usize];
        if other.reached.contains(&place) {
            return Some(Status::Found);
        }
        (survey.notes.met_unloaded, survey.notes.effort) = (false, survey.notes.effort + 1);
        let from = survey.site(place, ends)?;
        if let Place::Ground(sample) = place {
            survey.for_each_walk(sample, |_, to, _| {
                if !side.reached.contains(&Place::Ground(to)) {
                    side.reach(Place::Ground(to), to.as_dvec3().distance(target));
                }
            });
        }
        if survey.is_junction(&from, ends) {
            survey.list_runs(&from, None, ends, &mut self.runs);
            for (to, run) in &self.runs {
                if !side.reached.contains(&to.place)
                    && survey.cost_between(&from, to, run).is_some()
                {
                    side.reach(to.place, to.point.distance(target));
                }
            }
        }
        side.met_unloaded |= survey.notes.met_unloaded;
        None
    }
}
