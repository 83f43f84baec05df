//! Five hundred agents in caves that are dug and filled for three minutes.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use glam::{DVec3, Vec3Swizzles};
use mc_chunks::{Brush, Shape, World, WorldSettings};
use mc_field::{Caves, Terrain};
use mc_texnav::{
    AgentId, AgentState, Crowd, CrowdSettings, EventKind, Filter, LiveNavMesh, Mover,
    NavMeshSettings, Rules,
};

use super::shuttle::RATE;
use crate::workloads::Random;
use crate::{Contest, timed};

const AGENTS: usize = 500;
const FRAMES: usize = 5400;
/// The frames from one stroke to the next.
const PAUSE: usize = 3;
/// How far away an agent's next goal is at most, in metres.
const ROAM: f64 = 40.0;

struct Mine {
    world: World,
    live: LiveNavMesh,
    filter: Filter,
    random: Random,
}

impl Mine {
    fn new() -> Result<Self> {
        let terrain = Terrain::hills(1).add_caves(Caves::new(2));
        let mut world = World::with_settings(
            terrain,
            WorldSettings::new().bounds([[0, -64, 0], [127, 63, 127]]),
        )?;
        world.set_parallel(false);
        world.load(world.bounds())?;
        let settings = NavMeshSettings::new().radius(0.4).parallel(false);
        let live = LiveNavMesh::new(&world, Rules::built_in(), settings)?;
        Ok(Self { filter: live.navmesh().filter(["fly"])?, world, live, random: Random::default() })
    }

    /// A point of the navmesh that has rock over it, and that `is_wanted`.
    fn cave_floor(&mut self, is_wanted: impl Fn(DVec3) -> bool) -> Result<DVec3> {
        loop {
            let unit = || self.random.between(0.0, 1.0);
            let point = self
                .live
                .navmesh()
                .random_point(&self.filter, unit)?
                .context("it has no floor")?
                .point;
            if is_wanted(point) && self.world.raycast(point + DVec3::Y, DVec3::Y, 128.0)?.is_some()
            {
                return Ok(point);
            }
        }
    }

    /// Mostly a length of tunnel from a cave's floor; else a pit or a rock fall.
    fn stroke(&mut self) -> Result<Brush> {
        let at = self.cave_floor(|_| true)?;
        let (x, z) = self.random.between(0.0, std::f64::consts::TAU).sin_cos();
        let chest = at + DVec3::Y * 1.5;
        Ok(match self.random.below(8) {
            0 => Brush::sphere(at, 2.0).dig(),
            1 | 2 => Brush::sphere(chest, 2.5).fill(0),
            _ => Brush::new(Shape::capsule(chest, chest + DVec3::new(x, 0.0, z) * 6.0, 1.7)).dig(),
        })
    }
}

#[derive(Default)]
pub(super) struct Soak {
    /// For each frame, the crowd's update, and the stroke with the navmesh's update.
    frames: Vec<[Duration; 2]>,
    /// How many arrived, fell, were buried and were held up.
    counts: [usize; 4],
    /// The frames of one agent or another in which it overlapped one by more than 15% of a diameter.
    overlaps: usize,
}

impl Soak {
    pub(super) fn run() -> Result<Self> {
        let (mut mine, mut soak, mut crowd, mut events) =
            (Mine::new()?, Self::default(), Crowd::new(), Vec::new());
        crowd.set_settings(CrowdSettings::new().parallel(false));
        let mover = Mover::new(mine.live.navmesh().filter(["fly"])?).speed(2.0);
        let mut ids: Vec<AgentId> = Vec::new();
        for frame in 0..FRAMES {
            ids.retain(|&id| crowd.agent(id).is_some());
            while ids.len() < AGENTS {
                let is_free = |point: DVec3| {
                    crowd.agents().all(|agent| agent.position().distance(point) > 1.5)
                };
                let start = mine.cave_floor(is_free)?;
                ids.push(crowd.add(mine.live.navmesh(), start, &mover)?);
            }
            for &id in ids.iter().skip(frame % 10).step_by(10) {
                let agent = crowd.agent(id).context("an agent is lost")?;
                match (agent.state(), agent.position()) {
                    (AgentState::Buried | AgentState::Stranded, _) if frame % 300 < 10 => {
                        _ = crowd.remove(id)
                    }
                    (AgentState::Idle | AgentState::Arrived | AgentState::Blocked(_), at) => {
                        let goal = mine.cave_floor(|_| true)?;
                        crowd
                            .set_goal(id, if goal.distance(at) < ROAM { goal } else { continue })?;
                    }
                    _ => {}
                }
            }
            let brush = (frame % PAUSE == 0).then(|| mine.stroke()).transpose()?;
            let Mine { world, live, .. } = &mut mine;
            let digging = timed(|| {
                Ok((brush.map(|brush| world.apply(brush)).transpose()?, live.update(world)?))
            })?;
            soak.frames.push([
                timed(|| Ok(crowd.update_live(world, live, 1.0 / RATE, &mut events)?))?,
                digging,
            ]);

            let kinds = [EventKind::Arrived, EventKind::Fell, EventKind::Buried, EventKind::HeldUp];
            for (kind, count) in kinds.iter().zip(&mut soak.counts) {
                *count += events.iter().filter(|event| event.kind == *kind).count();
            }
            soak.check(world, &crowd).with_context(|| format!("in frame {frame}"))?;
        }
        Ok(soak)
    }

    fn check(&mut self, world: &World, crowd: &Crowd) -> Result<()> {
        let is_standing =
            |state| matches!(state, AgentState::Moving | AgentState::Arrived | AgentState::Idle);
        let standing: Vec<_> = crowd
            .agents()
            .filter(|agent| is_standing(agent.state()))
            .map(|agent| (agent.position(), agent.radius()))
            .collect();
        for (number, &(at, radius)) in standing.iter().enumerate() {
            ensure!(
                !world.is_solid_at(at + DVec3::Y)?,
                "an agent at {at} is in rock and does not say so"
            );
            let is_deep = |other: DVec3| {
                other.xz().distance(at.xz()) < 1.7 * radius && (other.y - at.y).abs() < 1.0
            };
            self.overlaps +=
                usize::from(standing[..number].iter().any(|&(other, _)| is_deep(other)));
        }
        Ok(())
    }

    fn percentile(&self, rank: usize, time: impl Fn(&[Duration; 2]) -> Duration) -> Duration {
        let mut times: Vec<_> = self.frames.iter().map(time).collect();
        *times.select_nth_unstable((self.frames.len() - 1) * rank / 100).1
    }
}

impl Contest for Soak {
    fn ours(&mut self) -> Result<Duration> {
        Ok(self.percentile(99, |frame| frame[0]))
    }

    fn peer(&mut self) -> Result<Duration> {
        Ok(self.percentile(99, |frame| frame[1]))
    }

    fn verify(&mut self) -> Result<String> {
        let [arrived, fell, buried, held_up] = self.counts;
        ensure!(
            arrived > AGENTS && fell > 0 && buried > 0,
            "too little happened: {:?}",
            self.counts
        );
        Ok(format!(
            "99th percentiles, and of both together {:.1?}; the crowd's median {:.2?} and worst {:.1?}; {arrived} arrived, \
             {fell} fell, {buried} buried, {held_up} held up; deep overlaps in {} agent-frames",
            self.percentile(99, |frame| frame[0] + frame[1]),
            self.percentile(50, |frame| frame[0]),
            self.percentile(100, |frame| frame[0]),
            self.overlaps
        ))
    }
}
