//! An agent's route: the waypoints ahead of it, each in sight of the one before.

use glam::{DVec3, Vec3Swizzles};
use mc_nav::Status;

use crate::navmesh::Via;
use crate::query::{Purpose, Waypoint};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Stop {
    pub(super) waypoint: Waypoint,
    /// The length of the route after it, in plan.
    pub(super) beyond: f32,
    /// Whether the leg to it has to be checked.
    pub(super) is_doubtful: bool,
}

/// A link, and the lane in which it is crossed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Hop {
    pub(super) via: Via,
    pub(super) from: DVec3,
    pub(super) to: DVec3,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Route {
    /// The last comes first, so that passing one moves no other.
    stops: Vec<Stop>,
    /// The place in `stops` of the next link.
    link: Option<u32>,
    /// How its search ended. Unless that found the goal, it leads only to the nearest point.
    pub(super) status: Status,
    /// What a metre of it cost on average.
    pub(super) rate: f32,
}

impl Stop {
    pub(super) fn new(waypoint: Waypoint) -> Self {
        Self { waypoint, beyond: 0.0, is_doubtful: false }
    }

    /// Whether an agent may go round it, if it can see the next.
    #[inline]
    pub(super) fn is_optional(&self) -> bool {
        matches!(self.waypoint.purpose, Purpose::Turn | Purpose::Marker)
    }
}

impl Route {
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.stops.is_empty()
    }

    pub(super) fn len(&self) -> usize {
        self.stops.len()
    }

    /// The stop with this many before it.
    #[inline]
    pub(super) fn get(&self, number: usize) -> Option<&Stop> {
        self.stops.get(self.stops.len().wrapping_sub(number + 1))
    }

    pub(super) fn ahead(&self) -> impl Iterator<Item = &Stop> {
        self.stops.iter().rev()
    }

    pub(super) fn ahead_mut(&mut self) -> impl Iterator<Item = &mut Stop> {
        self.stops.iter_mut().rev()
    }

    pub(super) fn set_doubtful(&mut self, number: usize, is_doubtful: bool) {
        self.ahead_mut().nth(number).into_iter().for_each(|stop| stop.is_doubtful = is_doubtful);
    }

    /// Its length from `position`, in plan.
    #[inline]
    pub(super) fn length_from(&self, position: DVec3) -> f32 {
        self.get(0).map_or(0.0, |stop| {
            stop.beyond + stop.waypoint.point.xz().distance(position.xz()) as f32
        })
    }

    /// If it has a link, its length after the start of the next.
    #[inline]
    pub(super) fn next_link(&self) -> Option<f32> {
        Some(self.stops[self.link? as usize].beyond)
    }

    /// The next link, and each after it that starts within `gap` of the one before.
    pub(super) fn chain(&self, gap: f32) -> impl Iterator<Item = Hop> + Clone {
        let legs = self.stops[..self.link.map_or(0, |link| link as usize + 1)].windows(2).rev();
        let links = legs.filter_map(|leg| match leg[1].waypoint.purpose {
            Purpose::Link(via) => Some((via, leg[1], leg[0])),
            _ => None,
        });
        links.scan(None, move |landed: &mut Option<f32>, (via, entry, exit)| {
            let is_near =
                landed.replace(exit.beyond).is_none_or(|landed| landed - entry.beyond <= gap);
            is_near.then_some(Hop { via, from: entry.waypoint.point, to: exit.waypoint.point })
        })
    }

    /// The number of the stop where the next link starts, if the agent may go round all those before it.
    pub(super) fn link_ahead(&self) -> Option<usize> {
        let number = self.link.map(|link| self.stops.len() - 1 - link as usize)?;
        self.ahead().take(number).all(Stop::is_optional).then_some(number)
    }

    pub(super) fn clear(&mut self) {
        self.stops.clear();
        self.link = None;
    }

    pub(super) fn pass(&mut self) {
        self.stops.pop();
        if self.link == Some(self.stops.len() as u32) {
            self.find_link();
        }
    }

    /// Puts `stops` in place of those with these numbers.
    pub(super) fn replace(
        &mut self,
        numbers: std::ops::Range<usize>,
        stops: impl DoubleEndedIterator<Item = Stop> + ExactSizeIterator,
    ) {
        let count = self.stops.len();
        if self.stops.capacity() < stops.len() + 4 {
            // Room for the corners that mending will add.
            self.stops.reserve((stops.len() + 16).saturating_sub(count));
        }
        self.stops.splice(count - numbers.end..count - numbers.start, stops.rev());
        let (mut beyond, mut next) = (0.0, None);
        for stop in &mut self.stops {
            let at = stop.waypoint.point.xz();
            beyond += next.replace(at).map_or(0.0, |next| at.distance(next));
            stop.beyond = beyond as f32;
        }
        self.find_link();
    }

    fn find_link(&mut self) {
        let is_link = |stop: &Stop| matches!(stop.waypoint.purpose, Purpose::Link(_));
        self.link = self.stops.iter().rposition(is_link).map(|place| place as u32);
    }
}
