//! An agent's settings, its route, and how far it has got.

use glam::DVec3;
use mc_nav::{AgentState, Status};
use serde::{Deserialize, Serialize};

use super::Catalogue;
use super::values::{Amount, Bound, Point, Vector};
use crate::crowd::member::{Footing, Need, Passage, Trip, Walker};
use crate::crowd::route::{Hop, Stop};
use crate::crowd::{AgentId, Mover};
use crate::navmesh::{Flight, Via};
use crate::query::{Purpose, Waypoint};
use crate::rules::Move;

/// These are stored as their places in the lists, which may only be added to.
const STATUSES: [Status; 6] = [
    Status::Found,
    Status::Unreachable,
    Status::NoStart,
    Status::NoGoal,
    Status::NotLoaded,
    Status::OutOfBudget,
];
const NEEDS: [Need; 4] = [Need::Nothing, Need::Review, Need::Search, Need::Mend];
const PLIGHTS: [AgentState; 5] = [
    AgentState::Stranded,
    AgentState::Falling,
    AgentState::Buried,
    AgentState::Waiting,
    AgentState::Blocked(Status::NotLoaded),
];

#[derive(Serialize, Deserialize)]
pub(super) struct StoredWalker {
    mover: StoredMover,
    footing: StoredFooting,
    region: Option<u32>,
    group: u8,
    route: Vec<StoredStop>,
    status: u8,
    rate: Bound,
    goal: Option<Point>,
    trip: StoredTrip,
    returns: u8,
    need: u8,
    asked: Amount<f64>,
    next_review: Amount<f64>,
    may_gain: bool,
    next_look: Amount<f64>,
    has_strayed: bool,
    passage: StoredPassage,
    is_held: bool,
    is_held_up: bool,
    placed: Point,
    is_newly_placed: bool,
    fall: Option<Amount<f64>>,
}

#[derive(Serialize, Deserialize)]
struct StoredMover {
    filter: u32,
    radius: Option<f64>,
    height: Option<f64>,
    speed: f64,
    acceleration: Option<f64>,
    priority: i8,
    is_driven: bool,
    is_partial: bool,
    played: Vec<String>,
}

#[derive(Serialize, Deserialize)]
enum StoredFooting {
    Standing,
    Lost,
    Carried { to: Point, waited: Amount },
    Played { to: Option<Point> },
    Off { plight: u8 },
}

#[derive(Serialize, Deserialize)]
enum StoredTrip {
    Going,
    Blocked { status: u8 },
    Settled { gap: Bound },
    Returning,
}

/// A link that is gone has no number.
#[derive(Serialize, Deserialize)]
enum StoredVia {
    Placed(Option<u32>),
    Jump,
    Drop,
    Climb,
}

#[derive(Serialize, Deserialize)]
struct StoredHop {
    via: StoredVia,
    from: Point,
    to: Point,
}

#[derive(Serialize, Deserialize)]
struct StoredFlight {
    start: Amount,
    end: Amount,
    hop: Amount,
}

/// Only version 1 has `Taking` and `Leaving`.
#[derive(Serialize, Deserialize)]
enum StoredPassage {
    None,
    Queueing { seconds: Amount },
    Next { seconds: Amount },
    Taking { link: Option<u32> },
    Leaving { link: Option<u32>, exit: Point, seconds: Amount },
    Crossing { hop: StoredHop, flight: Option<StoredFlight>, passed: u8 },
    Clearing { hop: StoredHop, seconds: Amount },
}

#[derive(Serialize, Deserialize)]
struct StoredStop {
    point: Point,
    purpose: StoredPurpose,
    group: u8,
    is_doubtful: bool,
}

/// Only version 1 has `Link`.
#[derive(Serialize, Deserialize)]
enum StoredPurpose {
    Turn,
    Marker,
    Boundary { beyond: Vector },
    Link { link: Option<u32> },
    Via(StoredVia),
}

fn place_in<T: PartialEq>(list: &[T], value: T) -> u8 {
    list.iter().position(|listed| *listed == value).unwrap_or_default() as u8
}

fn pick<T: Clone>(list: &[T], place: impl Into<u32>, what: &str) -> Result<T, String> {
    list.get(place.into() as usize).cloned().ok_or_else(|| format!("its {what} is unknown"))
}

impl StoredVia {
    fn of(via: Via, catalogue: &Catalogue<'_>) -> Self {
        match via {
            Via::Placed(link) => {
                Self::Placed(catalogue.links.binary_search(&link).ok().map(|place| place as u32))
            }
            Via::Found(Move::Jump) => Self::Jump,
            Via::Found(Move::Drop) => Self::Drop,
            Via::Found(Move::Climb) => Self::Climb,
        }
    }

    fn restore(self, catalogue: &Catalogue<'_>) -> Via {
        match self {
            // No link has the number 0.
            Self::Placed(place) => Via::Placed(
                place.and_then(|place| catalogue.links.get(place as usize).copied()).unwrap_or(0),
            ),
            Self::Jump => Via::Found(Move::Jump),
            Self::Drop => Via::Found(Move::Drop),
            Self::Climb => Via::Found(Move::Climb),
        }
    }
}

impl StoredHop {
    fn of(Hop { via, from, to }: Hop, catalogue: &Catalogue<'_>) -> Self {
        Self { via: StoredVia::of(via, catalogue), from: from.into(), to: to.into() }
    }

    fn restore(self, catalogue: &Catalogue<'_>) -> Hop {
        Hop { via: self.via.restore(catalogue), from: self.from.into(), to: self.to.into() }
    }
}

impl StoredWalker {
    /// `filter` and `region` are places in the catalogue.
    pub(super) fn of(
        walker: &Walker,
        filter: u32,
        region: Option<u32>,
        catalogue: &Catalogue<'_>,
    ) -> Self {
        let Mover {
            radius,
            height,
            speed,
            acceleration,
            priority,
            is_driven,
            is_partial,
            played,
            ..
        } = walker.mover.clone();
        Self {
            mover: StoredMover {
                filter,
                radius,
                height,
                speed,
                acceleration,
                priority,
                is_driven,
                is_partial,
                played,
            },
            footing: match walker.footing {
                Footing::Standing => StoredFooting::Standing,
                Footing::Lost => StoredFooting::Lost,
                Footing::Carried { to, waited } => {
                    StoredFooting::Carried { to: to.into(), waited: Amount(waited) }
                }
                Footing::Played { to } => StoredFooting::Played { to: to.map(Into::into) },
                Footing::Off(state) => StoredFooting::Off { plight: place_in(&PLIGHTS, state) },
            },
            region,
            group: walker.group,
            route: walker.route.ahead().map(|stop| StoredStop::of(stop, catalogue)).collect(),
            status: place_in(&STATUSES, walker.route.status),
            rate: Bound(walker.route.rate),
            goal: walker.goal.map(Into::into),
            trip: match walker.trip {
                Trip::Going => StoredTrip::Going,
                Trip::Blocked(status) => {
                    StoredTrip::Blocked { status: place_in(&STATUSES, status) }
                }
                Trip::Settled { gap } => StoredTrip::Settled { gap: Bound(gap) },
                Trip::Returning => StoredTrip::Returning,
            },
            returns: walker.returns,
            need: place_in(&NEEDS, walker.need),
            asked: Amount(walker.asked),
            next_review: Amount(walker.next_review),
            may_gain: walker.may_gain,
            next_look: Amount(walker.next_look),
            has_strayed: walker.has_strayed,
            passage: StoredPassage::of(walker.passage, catalogue),
            is_held: walker.is_held,
            is_held_up: walker.is_held_up,
            placed: walker.placed.into(),
            is_newly_placed: walker.is_newly_placed,
            fall: walker.fall.map(Amount),
        }
    }

    /// Unless the navmesh `is_same`, it has no region and no route.
    pub(super) fn restore(
        self,
        id: AgentId,
        catalogue: &Catalogue<'_>,
        is_same: bool,
    ) -> Result<Walker, String> {
        let StoredMover {
            filter,
            radius,
            height,
            speed,
            acceleration,
            priority,
            is_driven,
            is_partial,
            played,
        } = self.mover;
        let filter = pick(&catalogue.filters, filter, "filter")?;
        let mover = Mover {
            size: filter.size,
            filter,
            radius,
            height,
            speed,
            acceleration,
            priority,
            is_driven,
            is_partial,
            played,
        };
        let region = self
            .region
            .filter(|_| is_same)
            .map(|place| pick(&catalogue.regions, place, "region"))
            .transpose()?;
        if region.is_some_and(|region| region.size != mover.size) {
            return Err("its region is of another size".into());
        }
        let end = match self.footing {
            StoredFooting::Carried { to, .. } | StoredFooting::Played { to: Some(to) } => to,
            _ => self.placed,
        };
        let mut walker = Walker {
            footing: match self.footing {
                StoredFooting::Standing if region.is_some() => Footing::Standing,
                StoredFooting::Standing | StoredFooting::Lost => Footing::Lost,
                StoredFooting::Carried { to, waited } => {
                    Footing::Carried { to: to.into(), waited: waited.0 }
                }
                StoredFooting::Played { to } => Footing::Played { to: to.map(Into::into) },
                StoredFooting::Off { plight } => Footing::Off(pick(&PLIGHTS, plight, "state")?),
            },
            group: self.group,
            goal: self.goal.map(Into::into),
            trip: match self.trip {
                StoredTrip::Going => Trip::Going,
                StoredTrip::Blocked { status } => Trip::Blocked(pick(&STATUSES, status, "status")?),
                StoredTrip::Settled { gap } => Trip::Settled { gap: gap.0 },
                StoredTrip::Returning => Trip::Returning,
            },
            returns: self.returns,
            need: pick(&NEEDS, self.need, "need")?,
            asked: self.asked.0,
            next_review: self.next_review.0,
            may_gain: self.may_gain,
            next_look: self.next_look.0,
            has_strayed: self.has_strayed,
            passage: self.passage.restore(catalogue, end.into())?,
            is_held: self.is_held,
            is_held_up: self.is_held_up,
            is_newly_placed: self.is_newly_placed,
            fall: self.fall.map(|fall| fall.0),
            ..Walker::new(id, mover, self.placed.into())
        };
        region
            .into_iter()
            .for_each(|region| walker.enter(walker.own(catalogue.mesh), region.index));
        if is_same {
            if self.route.iter().any(|stop| usize::from(stop.group) >= walker.filter().costs.len())
            {
                return Err("its route is over a group that is unknown".into());
            }
            walker.route.replace(0..0, self.route.into_iter().map(|stop| stop.restore(catalogue)));
            (walker.route.status, walker.route.rate) =
                (pick(&STATUSES, self.status, "status")?, self.rate.0);
        }
        Ok(walker)
    }
}

impl StoredPassage {
    fn of(passage: Passage, catalogue: &Catalogue<'_>) -> Self {
        match passage {
            Passage::None => Self::None,
            Passage::Queueing { seconds } => Self::Queueing { seconds: Amount(seconds) },
            Passage::Next { seconds } => Self::Next { seconds: Amount(seconds) },
            Passage::Taking { hop, flight, passed } => Self::Crossing {
                hop: StoredHop::of(hop, catalogue),
                flight: flight.map(|Flight { start, end, hop }| StoredFlight {
                    start: Amount(start),
                    end: Amount(end),
                    hop: Amount(hop),
                }),
                passed,
            },
            Passage::Leaving { hop, seconds } => {
                Self::Clearing { hop: StoredHop::of(hop, catalogue), seconds: Amount(seconds) }
            }
        }
    }

    /// `end` is where the agent is being taken, if it is.
    fn restore(self, catalogue: &Catalogue<'_>, end: DVec3) -> Result<Passage, String> {
        // Where a narrow link was left from makes no difference.
        let narrow = |link: Option<u32>, to: DVec3| Hop {
            via: StoredVia::Placed(link).restore(catalogue),
            from: to,
            to,
        };
        Ok(match self {
            Self::None => Passage::None,
            Self::Queueing { seconds } => Passage::Queueing { seconds: seconds.0 },
            Self::Next { seconds } => Passage::Next { seconds: seconds.0 },
            Self::Taking { link } => {
                Passage::Taking { hop: narrow(link, end), flight: None, passed: 0 }
            }
            Self::Leaving { link, exit, seconds } => {
                Passage::Leaving { hop: narrow(link, exit.into()), seconds: seconds.0 }
            }
            Self::Crossing { hop, flight, passed } => {
                let hop = hop.restore(catalogue);
                let flight = flight.map(|StoredFlight { start, end, hop }| Flight {
                    start: start.0,
                    end: end.0,
                    hop: hop.0,
                });
                if flight.is_some_and(|flight| {
                    flight.start.max(flight.end) > 1.0 || flight.hop > 1e3 || passed > Flight::LAST
                }) {
                    return Err("its arc is out of range".into());
                }
                Passage::Taking { hop, flight, passed }
            }
            Self::Clearing { hop, seconds } => {
                Passage::Leaving { hop: hop.restore(catalogue), seconds: seconds.0 }
            }
        })
    }
}

impl StoredStop {
    fn of(&Stop { waypoint, is_doubtful, .. }: &Stop, catalogue: &Catalogue<'_>) -> Self {
        let purpose = match waypoint.purpose {
            Purpose::Turn => StoredPurpose::Turn,
            Purpose::Marker => StoredPurpose::Marker,
            Purpose::Boundary { beyond } => StoredPurpose::Boundary { beyond: beyond.into() },
            Purpose::Link(via) => StoredPurpose::Via(StoredVia::of(via, catalogue)),
        };
        Self { point: waypoint.point.into(), purpose, group: waypoint.group, is_doubtful }
    }

    fn restore(self, catalogue: &Catalogue<'_>) -> Stop {
        let purpose = match self.purpose {
            StoredPurpose::Turn => Purpose::Turn,
            StoredPurpose::Marker => Purpose::Marker,
            StoredPurpose::Boundary { beyond } => Purpose::Boundary { beyond: beyond.into() },
            StoredPurpose::Link { link } => {
                Purpose::Link(StoredVia::Placed(link).restore(catalogue))
            }
            StoredPurpose::Via(via) => Purpose::Link(via.restore(catalogue)),
        };
        let waypoint = Waypoint { point: self.point.into(), purpose, group: self.group };
        Stop { is_doubtful: self.is_doubtful, ..Stop::new(waypoint) }
    }
}
