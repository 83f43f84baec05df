//! The game: all that happens, and nothing of how it is drawn.

mod agents;
mod bodies;
mod level;
mod overlays;
mod sandbox;
mod source;
mod tool;

pub(crate) use agents::Kind;
pub(crate) use bodies::{Body, LEAPS, Limits};
pub(crate) use level::LevelScene;
pub(crate) use overlays::Overlays;
pub(crate) use sandbox::Sandbox;
pub(crate) use source::{Import, Preset, Recipe};
pub(crate) use tool::{Effect, Tool};

/// What is open.
pub(crate) enum Scene {
    World(Box<Sandbox>),
    Level(Box<LevelScene>),
}

impl Scene {
    pub(crate) fn limits(&self) -> Limits {
        match self {
            Self::World(sandbox) => sandbox.limits,
            Self::Level(level) => level.limits,
        }
    }

    /// Builds the navmesh again.
    pub(crate) fn set_limits(&mut self, limits: Limits) -> anyhow::Result<()> {
        match self {
            Self::World(sandbox) => sandbox.set_limits(limits),
            Self::Level(level) => level.set_limits(limits),
        }
    }

    pub(crate) fn has_unsaved_edits(&self) -> bool {
        matches!(self, Self::World(sandbox) if sandbox.world.has_unsaved_edits())
    }
}
