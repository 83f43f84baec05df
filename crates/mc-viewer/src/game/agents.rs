//! The kinds of agent: one on the walkable graph, and three on the navmesh.

use anyhow::Result;
use glam::DVec3;
use mc_chunks::World;
use mc_nav::{AgentState, NavGrid};
use mc_texnav::{Filter, LiveNavMesh};

use crate::picture::Color;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Walker,
    Scout,
    Car,
    Boat,
}

impl Kind {
    pub(crate) const ALL: [Self; 4] = [Self::Walker, Self::Scout, Self::Car, Self::Boat];

    /// Its method on the navmesh. A walker uses the graph.
    pub(super) fn method(self) -> &'static str {
        ["walk", "walk", "drive", "boat"][self as usize]
    }

    pub(crate) fn about(self) -> &'static str {
        ["on foot, on the graph", "on foot, on the navmesh", "on road, dirt and rock", "on water"]
            [self as usize]
    }

    pub(crate) fn color(self) -> Color {
        [[240, 70, 50], [235, 110, 240], [255, 208, 50], [110, 235, 255]][self as usize]
    }
}

enum Mind {
    Graph(Box<mc_nav::Agent>),
    Mesh(Box<mc_texnav::Agent>),
}

/// Both kinds of agent have the same methods.
macro_rules! either {
    ($mind:expr, $agent:ident => $body:expr) => {
        match $mind {
            Mind::Graph($agent) => $body,
            Mind::Mesh($agent) => $body,
        }
    };
}

pub(crate) struct Traveller {
    pub(crate) kind: Kind,
    mind: Mind,
}

impl Traveller {
    pub(super) fn new(kind: Kind, position: DVec3) -> Result<Self> {
        let mind = match kind {
            Kind::Walker => {
                let mut agent = mc_nav::Agent::new(position, 4.0)?;
                agent.set_search_settings(mc_nav::SearchSettings::new().smooth(true));
                Mind::Graph(Box::new(agent))
            }
            _ => Mind::Mesh(Box::new(mc_texnav::Agent::new(
                position,
                if kind == Kind::Car { 9.0 } else { 5.0 },
            )?)),
        };
        Ok(Self { kind, mind })
    }

    pub(super) fn set_goal(&mut self, goal: DVec3) -> Result<()> {
        either!(&mut self.mind, agent => Ok(agent.set_goal(goal)?))
    }

    pub(super) fn update(
        &mut self,
        world: &World,
        grid: &NavGrid,
        live: &LiveNavMesh,
        filter: &Filter,
        seconds: f64,
    ) -> Result<AgentState> {
        Ok(match &mut self.mind {
            Mind::Graph(agent) => agent.update(world, grid, seconds)?,
            Mind::Mesh(agent) => agent.update(world, live, filter, seconds)?,
        })
    }

    pub(crate) fn position(&self) -> DVec3 {
        either!(&self.mind, agent => agent.position())
    }

    pub(crate) fn waypoints(&self) -> &[DVec3] {
        either!(&self.mind, agent => agent.waypoints())
    }

    pub(crate) fn state(&self) -> AgentState {
        either!(&self.mind, agent => agent.state())
    }
}
