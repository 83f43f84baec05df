//! A crowd's step, beside DetourCrowd's and `landmass`'s.

mod shuttle;
mod soak;

use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};

use super::process::{Peer, Source, side_workspace};
use crate::{Contest, Inputs, Row, levels};
use shuttle::{RADIUS, RATE, SPEED, STEPS, Shuttle, Tally, WARM_RUNS};
use soak::Soak;

static DETOUR_CROWD: Source =
    Source::new(concat!(include_str!("../recast_pipeline.h"), include_str!("crowd.cpp")));

const AGENTS: usize = 1000;
const CASES: &[&str] = &["zdm2", "square"];

pub(super) fn rows() -> Vec<Row> {
    vec![
        Row::new("crowd/step", "DetourCrowd, medium", |inputs| Race::of(inputs, detour_crowd))
            .worst_of(CASES)
            .at_least(4.0),
        Row::new("crowd/landmass", "landmass", |inputs| Race::of(inputs, landmass))
            .worst_of(CASES)
            .untracked(),
        Row::new("crowd/tenfold", "ten steps of 1,000", |_| {
            Ok(Box::new(Tenfold([
                Shuttle::on_a_square(10 * AGENTS)?,
                Shuttle::on_a_square(AGENTS)?,
            ])))
        })
        .at_least(0.8)
        .untracked(),
        Row::new("crowd/soak", "its stroke and navmesh update", |_| Ok(Box::new(Soak::run()?)))
            .untracked(),
    ]
}

/// The arguments and the input of a peer whose ground is `count` pieces with these corners.
fn briefing(shuttle: &Shuttle, count: usize, mut floats: Vec<f32>) -> ([String; 6], Vec<f32>) {
    floats.extend(shuttle.trips.iter().flatten().flat_map(|end| end.as_vec3().to_array()));
    let numbers = [count as f64, shuttle.trips.len() as f64, RADIUS, SPEED, RATE, STEPS.into()];
    (numbers.map(|number| number.to_string()), floats)
}

/// DetourCrowd, and the corners of its navmesh's polygons.
fn start_detour(shuttle: &Shuttle) -> Result<(Peer, Vec<f64>)> {
    let corners = shuttle.level.triangles().flat_map(|(corners, _)| corners);
    let floats = corners.flat_map(|corner| corner.as_vec3().to_array()).collect();
    let (arguments, input) = briefing(shuttle, shuttle.level.triangles().len(), floats);
    let mut peer = DETOUR_CROWD.start(&arguments, &input)?;
    let polygons = peer.run()?;
    Ok((peer, polygons))
}

fn detour_crowd(shuttle: &Shuttle) -> Result<Peer> {
    Ok(start_detour(shuttle)?.0)
}

fn landmass(shuttle: &Shuttle) -> Result<Peer> {
    let corners: Vec<f32> =
        start_detour(shuttle)?.1.into_iter().map(|float| float as f32).collect();
    let (arguments, input) = briefing(shuttle, corners.len() / 18, corners);
    Peer::start(side_workspace("landmass", "run").args(arguments), &input)
}

struct Race {
    shuttle: Shuttle,
    start: fn(&Shuttle) -> Result<Peer>,
    peer: Option<Peer>,
    tally: Tally,
    caveat: &'static str,
}

impl Race {
    fn of(inputs: &Inputs, start: fn(&Shuttle) -> Result<Peer>) -> Result<Box<dyn Contest>> {
        // The peer's process inherits this. On a shared machine, two cores can differ by half.
        let core = core_affinity::get_core_ids().and_then(|cores| cores.first().copied());
        core.into_iter().for_each(|core| _ = core_affinity::set_for_current(core));
        let (shuttle, caveat) = match inputs.case {
            "square" => (Shuttle::on_a_square(AGENTS)?, ""),
            _ => (
                Shuttle::new(levels::open(inputs, "levels/zdm2/zdm2.obj", 0.125)?, AGENTS)?,
                levels::caveat(inputs),
            ),
        };
        Ok(Box::new(Self { shuttle, start, peer: None, tally: Tally::default(), caveat }))
    }
}

impl Contest for Race {
    fn ours(&mut self) -> Result<Duration> {
        self.shuttle.run()
    }

    fn peer(&mut self) -> Result<Duration> {
        if self.peer.is_none() {
            let peer = self.peer.insert((self.start)(&self.shuttle)?);
            (0..WARM_RUNS).try_for_each(|_| peer.run().map(drop))?;
        }
        let [seconds, arrivals, distance] =
            self.peer.as_mut().context("it has been started")?.run()?[..]
        else {
            bail!("the peer's reply is cut short")
        };
        self.tally.add(arrivals, distance);
        Ok(Duration::from_secs_f64(seconds) / STEPS)
    }

    fn verify(&mut self) -> Result<String> {
        let [ours, theirs] = [&self.shuttle.tally, &self.tally];
        let [our_speed, their_speed] = [ours, theirs].map(|tally| tally.speed(AGENTS));
        ensure!(
            our_speed > 0.3 * SPEED && their_speed > 0.1 * SPEED,
            "a crowd has stopped: {our_speed}, {their_speed}"
        );
        Ok(format!(
            "{:.1} arrivals a second at {our_speed:.2} m/s, against {:.1} at {their_speed:.2}{}",
            ours.arrivals_a_second(),
            theirs.arrivals_a_second(),
            self.caveat
        ))
    }
}

/// Ten thousand agents, and a thousand.
struct Tenfold([Shuttle; 2]);

impl Contest for Tenfold {
    fn ours(&mut self) -> Result<Duration> {
        self.0[0].run()
    }

    fn peer(&mut self) -> Result<Duration> {
        Ok(self.0[1].run()? * 10)
    }

    fn verify(&mut self) -> Result<String> {
        let [many, few] = self.0.each_ref().map(|shuttle| shuttle.tally.speed(shuttle.trips.len()));
        ensure!(many > 0.8 * few, "the larger crowd is jammed");
        Ok(format!("at {many:.2} and {few:.2} m/s"))
    }
}
