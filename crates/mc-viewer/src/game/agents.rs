//! The kinds of agent: a walker and a miner on the walkable graph, and the rest on the navmesh.

use anyhow::Result;
use glam::DVec3;
use mc_chunks::World;
use mc_nav::{Agent, AgentState, Avoidance, Miner, NavGrid, SearchSettings};
use mc_texnav::{AgentId, Crowd, Error, LiveNavMesh, Mover, NavMesh};

use super::Body;
use crate::picture::Color;

/// The cubic metres that a miner moves in a second.
const WORK_SPEED: f64 = 30.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Walker,
    Scout,
    Car,
    Boat,
    Dog,
    Ogre,
    Miner,
}

impl Kind {
    pub(crate) const ALL: [Self; 7] =
        [Self::Walker, Self::Scout, Self::Car, Self::Boat, Self::Dog, Self::Ogre, Self::Miner];

    fn is_on_navmesh(self) -> bool {
        !matches!(self, Self::Walker | Self::Miner)
    }

    /// Its methods, if it is on the navmesh.
    fn methods(self) -> &'static [&'static str] {
        match self {
            Self::Walker | Self::Ogre | Self::Miner => &["walk"],
            Self::Scout => &["walk", "jump", "drop", "climb"],
            Self::Car => &["drive"],
            Self::Boat => &["boat"],
            Self::Dog => &["walk", "jump", "drop"],
        }
    }

    pub(crate) fn body(self) -> Body {
        match self {
            Self::Dog => Body::Dog,
            Self::Ogre => Body::Ogre,
            _ => Body::Person,
        }
    }

    fn speed(self) -> f64 {
        [4.0, 5.0, 9.0, 5.0, 7.0, 3.0, 4.0][self as usize]
    }

    pub(crate) fn about(self) -> &'static str {
        match self {
            Self::Walker => "on foot, on the graph",
            Self::Scout => "jumps, drops and climbs",
            Self::Car => "on road, dirt and rock",
            Self::Boat => "on water",
            Self::Dog => "low; jumps and drops",
            Self::Ogre => "wide and tall; only walks",
            Self::Miner => "digs and builds its way",
        }
    }

    pub(crate) fn color(self) -> Color {
        [
            [240, 70, 50],
            [235, 110, 240],
            [255, 208, 50],
            [110, 235, 255],
            [255, 255, 255],
            [110, 100, 240],
            [255, 140, 40],
        ][self as usize]
    }
}

fn movers(mesh: &NavMesh) -> Result<Vec<Mover>> {
    let mover = |kind: Kind| {
        let filter = mesh.filter(kind.methods())?.size(kind.body().name())?;
        Ok(Mover::new(filter).speed(kind.speed()))
    };
    Kind::ALL.into_iter().map(mover).collect()
}

/// An agent, as the last frame left it.
pub(crate) struct Traveller {
    pub(crate) kind: Kind,
    pub(crate) position: DVec3,
    /// In a word or two.
    pub(crate) state: String,
    /// The points of its route ahead, along the ground.
    pub(crate) route: Vec<DVec3>,
    /// One of the crowd has none until there is ground for it where it was put.
    id: Option<AgentId>,
}

/// Every agent. Those on the navmesh are one crowd, and those on the graph keep out of each other's way.
pub(crate) struct Travellers {
    pub(crate) all: Vec<Traveller>,
    pub(crate) goal: Option<DVec3>,
    /// In the order of `all`.
    walkers: Vec<Agent>,
    miners: Vec<Miner>,
    avoidance: Avoidance,
    crowd: Crowd,
    /// One for each kind.
    movers: Vec<Mover>,
}

impl Travellers {
    pub(super) fn new(mesh: &NavMesh) -> Result<Self> {
        Ok(Self {
            all: Vec::new(),
            goal: None,
            walkers: Vec::new(),
            miners: Vec::new(),
            avoidance: Avoidance::new(0.45)?,
            crowd: Crowd::new(),
            movers: movers(mesh)?,
        })
    }

    pub(super) fn add(&mut self, kind: Kind, position: DVec3) -> Result<()> {
        if kind == Kind::Walker {
            let mut agent = Agent::new(position, kind.speed())?;
            agent.set_search_settings(SearchSettings::new().smooth(true));
            self.walkers.push(agent);
        }
        if kind == Kind::Miner {
            self.miners.push(Miner::new(position, kind.speed(), WORK_SPEED)?);
        }
        self.all.push(Traveller {
            kind,
            position,
            state: format!("{:?}", AgentState::Stranded),
            route: Vec::new(),
            id: None,
        });
        Ok(())
    }

    /// The crowd starts afresh on another navmesh, from where it stands.
    pub(super) fn move_to(&mut self, mesh: &NavMesh) -> Result<()> {
        (self.movers, self.crowd) = (movers(mesh)?, Crowd::new());
        self.all.iter_mut().for_each(|traveller| traveller.id = None);
        Ok(())
    }

    pub(super) fn clear(&mut self) {
        (self.all, self.walkers, self.miners, self.crowd) = Default::default();
    }

    /// Miners edit the world, so they go before all that follows it.
    pub(super) fn mine(
        &mut self,
        world: &mut World,
        grid: &mut NavGrid,
        seconds: f64,
    ) -> Result<()> {
        for miner in &mut self.miners {
            self.goal.map_or(Ok(()), |goal| miner.set_goal(goal))?;
            miner.update(world, grid, seconds)?;
        }
        Ok(())
    }

    pub(super) fn update(
        &mut self,
        world: &World,
        grid: &NavGrid,
        live: &LiveNavMesh,
        seconds: f64,
    ) -> Result<()> {
        let mesh = live.navmesh();
        for traveller in self
            .all
            .iter_mut()
            .filter(|traveller| traveller.kind.is_on_navmesh() && traveller.id.is_none())
        {
            traveller.id = match self.crowd.add(
                mesh,
                traveller.position,
                &self.movers[traveller.kind as usize],
            ) {
                Err(Error::OffMesh { .. }) => None,
                added => Some(added?),
            };
        }
        if let Some(goal) = self.goal {
            self.walkers.iter_mut().try_for_each(|agent| agent.set_goal(goal))?;
            self.all
                .iter()
                .filter_map(|traveller| traveller.id)
                .try_for_each(|id| self.crowd.set_goal(id, goal))?;
        }
        self.avoidance.update(&mut self.walkers, world, grid, seconds)?;
        self.crowd.update_live(world, live, seconds, &mut Vec::new())?;

        let (mut walkers, mut miners) = (self.walkers.iter(), self.miners.iter());
        for Traveller { kind, position, state, route, id } in &mut self.all {
            route.clear();
            if let Some(agent) = id.and_then(|id| self.crowd.agent(id)) {
                (*position, *state) = (agent.position(), format!("{:?}", agent.state()));
                drape(mesh.size(kind.body().name())?, *position, agent.waypoints(), route)?;
            } else if let Some(agent) = (*kind == Kind::Walker).then(|| walkers.next()).flatten() {
                (*position, *state) = (agent.position(), format!("{:?}", agent.state()));
                route.extend(agent.waypoints());
            } else if let Some(miner) = (*kind == Kind::Miner).then(|| miners.next()).flatten() {
                (*position, *state) = (miner.position(), format!("{:?}", miner.state()));
                route.extend(miner.waypoints());
            }
        }
        Ok(())
    }
}

/// Lays a crowd's legs, which are straight, on the navmesh.
fn drape(
    mesh: &NavMesh,
    mut from: DVec3,
    waypoints: impl Iterator<Item = DVec3>,
    route: &mut Vec<DVec3>,
) -> Result<()> {
    for to in waypoints {
        let parts = (from.distance(to) / 2.0).ceil();
        for point in (1..parts as u32).map(|part| from.lerp(to, f64::from(part) / parts)) {
            route.push(point.with_y(mesh.height(point)?.unwrap_or(point.y)));
        }
        route.push(to);
        from = to;
    }
    Ok(())
}
