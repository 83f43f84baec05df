//! Plans through rock.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use glam::DVec3;
use mc_chunks::{Terrain, World, WorldSettings};
use mc_nav::internal::plan_by_dijkstra;
use mc_nav::{NavGrid, Plan, PlanSettings, Planner, Profile};

use super::navmesh_paths::Excess;
use crate::workloads::{Random, loaded};
use crate::{Contest, Row, megabytes, peak_heap, timed};

const PLANS: usize = 12;
const DISTANCE: f64 = 60.0;
const SIDE: i32 = 160;

pub(super) fn rows() -> Vec<Row> {
    let row =
        Row::new("nav/tunnel", "Dijkstra's over the same moves", |_| Ok(Box::new(Tunnels::new()?)));
    vec![row.at_least(20.0).untracked()]
}

struct Tunnels {
    world: World,
    nav: NavGrid,
    ends: Vec<[DVec3; 2]>,
    /// Dijkstra's search takes a minute, and so is run once.
    peer: Option<Peer>,
}

struct Peer {
    time: Duration,
    costs: Vec<f64>,
    peak: usize,
}

impl Tunnels {
    fn new() -> Result<Self> {
        let settings = WorldSettings::new().bounds([[0, -80, 0], [SIDE - 1, 47, SIDE - 1]]);
        let mut world = loaded(World::with_settings(Terrain::hills(1), settings)?)?;
        world.set_parallel(false);
        let (mut random, mut ends) = (Random::default(), Vec::new());
        let (low, high) =
            (DVec3::new(16.0, -70.0, 16.0), DVec3::splat(f64::from(SIDE) - 16.0).with_y(30.0));
        while ends.len() < PLANS {
            let [mut start, towards] = [(); 2]
                .map(|()| DVec3::from([0, 1, 2].map(|axis| random.between(low[axis], high[axis]))));
            // Half go down from the surface, and half from one place in the rock to another.
            if ends.len() % 2 == 0 {
                start = world
                    .ground_below(start.with_y(47.0), f64::INFINITY)?
                    .context("there is no ground")?
                    .point;
            }
            let goal = start.move_towards(towards, DISTANCE);
            let mut line = (1..=12).map(|part| start.lerp(goal, f64::from(part) / 12.0));
            if start.distance(towards) >= DISTANCE
                && line.all(|point| world.is_solid_at(point).is_ok_and(|is| is))
            {
                ends.push([start, goal]);
            }
        }
        let nav = NavGrid::new(&world, Profile::new().radius(0.6).max_slope(45.0))?;
        Ok(Self { world, nav, ends, peer: None })
    }

    fn plan(&self, [start, goal]: [DVec3; 2]) -> Result<Plan> {
        let mut plan = Plan::new();
        Planner::new().find(
            &self.world,
            &self.nav,
            start,
            goal,
            &PlanSettings::new(),
            &mut plan,
        )?;
        ensure!(plan.is_found(), "we missed a way: {:?}", plan.status());
        Ok(plan)
    }
}

impl Contest for Tunnels {
    fn ours(&mut self) -> Result<Duration> {
        Ok(timed(|| self.ends.iter().try_for_each(|&ends| self.plan(ends).map(drop)))?
            / PLANS as u32)
    }

    fn peer(&mut self) -> Result<Duration> {
        if let Some(peer) = &self.peer {
            return Ok(peer.time);
        }
        let mut costs = Vec::new();
        let mut plan = |&ends| {
            costs
                .push(plan_by_dijkstra(&self.world, &self.nav, ends, &PlanSettings::new())?.cost());
            Ok(())
        };
        let (time, peak) = peak_heap(|| timed(|| self.ends.iter().try_for_each(&mut plan)))?;
        Ok(self.peer.insert(Peer { time: time / PLANS as u32, costs, peak }).time)
    }

    fn verify(&mut self) -> Result<String> {
        let peer = self.peer.as_ref().context("the peer has not run")?;
        let (mut costs, mut times) = (Vec::new(), Vec::new());
        let ((), peak) = peak_heap(|| {
            self.ends.iter().try_for_each(|&ends| {
                times.push(timed(|| self.plan(ends).map(|plan| costs.push(plan.cost())))?);
                Ok(())
            })
        })?;
        times.sort_unstable();
        let excess = Excess::of(costs.into_iter().zip(peer.costs.iter().copied()).map(Into::into));
        ensure!(excess.worst <= 0.5, "our plans are dearer by {excess}");
        Ok(format!(
            "dearer than its by {excess}; the median takes {:.0?} and the slowest {:.0?}; peak {} against {}",
            times[PLANS / 2],
            times[PLANS - 1],
            megabytes(peak),
            megabytes(peer.peak)
        ))
    }
}
