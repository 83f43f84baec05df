//! The agents of a file, walked to their goals.

use std::collections::btree_map::{BTreeMap, Entry};
use std::sync::Arc;

use anyhow::{Context, Result};
use glam::{DVec3, Vec3Swizzles};
use mc_texnav::{
    AgentId, AgentState, Crowd, CrowdSettings, Error, Explainer, Filter, Mover, NavMesh,
};

use super::Arguments;

use crate::queries::Row;

/// The seconds that nobody has to move for before a walk is over: while some have yet to arrive, and once all have.
const STILLNESS: [f64; 2] = [3.0, 1.0];
/// The most agents that are warned of one by one.
const MAX_WARNINGS: usize = 10;

struct Traveller {
    /// `None` once it has left, or if it could not be placed.
    id: Option<AgentId>,
    trip: [DVec3; 2],
    /// The point of the navmesh that stands for its goal, once it has a route.
    end: DVec3,
    filter: Arc<Filter>,
    has_arrived: bool,
}

pub(super) struct Walk<'a> {
    mesh: &'a NavMesh,
    arguments: &'a Arguments,
    crowd: Crowd,
    travellers: Vec<Traveller>,
    steps: u64,
}

impl<'a> Walk<'a> {
    /// An agent that starts off the navmesh is left out, with a word.
    pub(super) fn new(mesh: &'a NavMesh, rows: &[Row], arguments: &'a Arguments) -> Result<Self> {
        let mut walk =
            Self { mesh, arguments, crowd: Crowd::new(), travellers: Vec::new(), steps: 0 };
        walk.crowd.set_settings(CrowdSettings::new().budget(usize::MAX));
        let mut filters = BTreeMap::new();
        for row in rows {
            walk.add(row, &mut filters).with_context(|| format!("line {}", row.line))?;
        }
        Ok(walk)
    }

    fn add<'r>(
        &mut self,
        row: &'r Row,
        filters: &mut BTreeMap<[&'r str; 2], Arc<Filter>>,
    ) -> Result<()> {
        let kind = [&row.methods[..], &row.size];
        if let Entry::Vacant(entry) = filters.entry(kind) {
            let names =
                row.methods.split([',', ';', '|', '+', ' ']).filter(|name| !name.is_empty());
            let filter = if row.methods.is_empty() {
                self.mesh.filter(["walk"])
            } else {
                self.mesh.filter(names)
            };
            entry.insert(Arc::new(if row.size.is_empty() {
                filter?
            } else {
                filter?.size(&row.size)?
            }));
        }
        let (filter, [start, goal]) = (filters[&kind].clone(), row.trip);
        let mover = Mover::new(filter.clone()).speed(row.speed.unwrap_or(self.arguments.speed));
        let id = match self.crowd.add(self.mesh, start, &mover) {
            Err(error @ Error::OffMesh { .. }) => {
                eprintln!(
                    "warning: agent {}, on line {}, is left out: its start {error}",
                    self.travellers.len(),
                    row.line
                );
                None
            }
            added => Some(added?),
        };
        id.map(|id| self.crowd.set_goal(id, goal)).transpose()?;
        self.travellers.push(Traveller {
            id,
            trip: row.trip,
            end: goal,
            filter,
            has_arrived: false,
        });
        Ok(())
    }

    pub(super) fn trips(&self) -> impl Iterator<Item = [DVec3; 2]> {
        self.travellers.iter().map(|traveller| traveller.trip)
    }

    pub(super) fn arrived(&self) -> usize {
        self.travellers.iter().filter(|traveller| traveller.has_arrived).count()
    }

    /// That of each agent, before any has left.
    pub(super) fn radii(&self) -> Vec<f64> {
        let agents = self.travellers.iter().map(|traveller| self.crowd.agent(traveller.id?));
        agents.map(|agent| agent.map_or(0.0, |agent| agent.radius())).collect()
    }

    pub(super) fn rate(&self) -> f64 {
        self.arguments.rate
    }

    pub(super) fn seconds(&self) -> f64 {
        self.steps as f64 / self.rate()
    }

    /// Steps until it is over. `record` is given the number of each step, and where each agent then is.
    pub(super) fn run(
        &mut self,
        mut record: impl FnMut(u64, &[Option<DVec3>]) -> Result<()>,
    ) -> Result<()> {
        let (mut places, mut events, mut last_move) = (Vec::new(), Vec::new(), 0.0);
        loop {
            let now = self
                .travellers
                .iter()
                .map(|traveller| Some(self.crowd.agent(traveller.id?)?.position()));
            let now: Vec<_> = now.collect();
            if std::mem::replace(&mut places, now) != places {
                last_move = self.seconds();
            }
            record(self.steps, &places)?;
            self.note_arrivals()?;
            let is_still = self.arguments.seconds.is_none()
                && self.seconds() - last_move
                    >= STILLNESS[usize::from(self.arrived() == self.travellers.len())];
            if self.crowd.is_empty() || is_still || self.steps as f64 >= self.arguments.steps() {
                return Ok(());
            }
            self.crowd.update(self.mesh, 1.0 / self.rate(), &mut events)?;
            self.steps += 1;
        }
    }

    fn note_arrivals(&mut self) -> Result<()> {
        for traveller in &mut self.travellers {
            let Some(agent) = traveller.id.and_then(|id| self.crowd.agent(id)) else { continue };
            let (id, has_settled) = (agent.id(), agent.state() == AgentState::Arrived);
            traveller.end = agent.waypoints().last().unwrap_or(traveller.end);
            let (at, radius) = (agent.position(), agent.radius().max(0.01));
            // A goal may be just off the navmesh, or up a slope from where the agent has come to rest.
            let is_there = at.distance(traveller.trip[1].with_y(traveller.end.y)) <= radius
                || has_settled && at.xz().distance(traveller.end.xz()) <= radius * 1.001;
            traveller.has_arrived |= is_there || has_settled && self.arguments.stay;
            if !self.arguments.stay && is_there {
                self.crowd.remove(id);
                traveller.id = None;
            } else if !self.arguments.stay && has_settled {
                // Whoever is on its goal will leave.
                self.crowd.stop(id)?;
                self.crowd.set_goal(id, traveller.trip[1])?;
            }
        }
        Ok(())
    }

    /// Says why those that have no route have none.
    pub(super) fn warn_of_stragglers(&self) {
        let is_blocked = |(_, traveller): &(usize, &Traveller)| {
            let agent = traveller.id.and_then(|id| self.crowd.agent(id));
            agent.is_some_and(|agent| matches!(agent.state(), AgentState::Blocked(_)))
        };
        let mut blocked = self.travellers.iter().enumerate().filter(is_blocked);
        for (number, Traveller { filter, trip: [start, goal], .. }) in
            blocked.by_ref().take(MAX_WARNINGS)
        {
            let why = Explainer::new(self.mesh, filter)
                .and_then(|mut explainer| explainer.route(*start, *goal));
            let why = why.ok().flatten().map(|why| format!(" {why}")).unwrap_or_default();
            eprintln!("warning: agent {number} has no route.{why}");
        }
        if let more @ 1.. = blocked.count() {
            eprintln!("warning: nor have {more} more");
        }
    }
}
