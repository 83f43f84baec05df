//! Ten thousand strokes among agents.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use glam::DVec3;
use mc_chunks::Brush;
use mc_texnav::AgentState;

use super::game::Game;
use super::{AGENTS, hills};
use crate::{Contest, HEAP, megabytes};

/// 10,000 strokes in a small world, undone after every 250, with the agents checked after each.
pub(super) struct Soak {
    game: Game,
    /// The heap after each thousand strokes.
    heaps: Vec<usize>,
    burials: u64,
}

impl Soak {
    pub(super) fn run() -> Result<Self> {
        let before = HEAP.current_usage();
        let mut soak =
            Self { game: Game::of(hills()?, 112.0, AGENTS)?, heaps: Vec::new(), burials: 0 };
        let game = &mut soak.game;
        game.world.set_undo_limit(1 << 26);
        game.stages.reserve_exact(10_000);
        for stroke in 1..=10_000 {
            // Otherwise the surface grows without end, and all that follows it must too.
            if stroke % 250 == 1 {
                while game.world.undo()?.is_some() {}
            }
            let (at, radius) = (game.ground()?, 2.0 + game.random.below(30) as f64 / 10.0);
            let brush = Brush::sphere(at, radius);
            // Flattening keeps the ground from becoming all cliffs.
            game.stroke(
                [
                    brush.clone().dig(),
                    brush.fill(1),
                    Brush::sphere(at, 2.0 * radius).flatten(at, DVec3::Y),
                ][stroke % 3]
                    .clone(),
            )?;
            for agent in &game.agents {
                let is_in_rock = game.world.is_solid_at(agent.position() + DVec3::Y * 0.3)?;
                ensure!(
                    !is_in_rock || agent.state() == AgentState::Buried,
                    "after stroke {stroke} an agent is in rock: {agent:?}"
                );
                soak.burials += u64::from(is_in_rock);
            }
            if game.agents[stroke % AGENTS].state() != AgentState::Moving {
                game.agents[stroke % AGENTS] = game.traveller()?;
            }
            soak.heaps.extend((stroke % 1000 == 0).then(|| HEAP.current_usage() - before));
        }
        Ok(soak)
    }

    fn mean(&self, strokes: std::ops::Range<usize>) -> Duration {
        self.game.stages[strokes].iter().flatten().sum::<Duration>() / 1000
    }
}

impl Contest for Soak {
    fn ours(&mut self) -> Result<Duration> {
        Ok(self.mean(9000..10_000))
    }

    fn peer(&mut self) -> Result<Duration> {
        Ok(self.mean(0..1000))
    }

    fn verify(&mut self) -> Result<String> {
        self.game.verify()?;
        ensure!(
            self.heaps[9] < self.heaps[4] + self.heaps[4] / 20,
            "the heap keeps growing: {:?}",
            self.heaps
        );
        let [early, middle, late] = [1, 4, 9]
            .map(|index| self.heaps.get(index).copied().map(megabytes).context("it stopped short"));
        Ok(format!(
            "heap {}, {} and {} after 2,000, 5,000 and 10,000 strokes; every one of {} agent-frames in rock was reported",
            early?, middle?, late?, self.burials
        ))
    }
}
