//! Sampling noise over a block.

#[path = "../../noise/src/roughness.rs"]
mod roughness;

use std::process::Command;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use mc_field::{Block, Noise, Region};
use noise::NoiseFn;

use super::process::{Peer, side_workspace};
use crate::workloads::{OFFSET, fbm, peer_fbm};
use crate::{Contest, Inputs, Row, Unavailable, megabytes, peak_heap, simd_level, timed};

const QUICK_NOISE: &str = "quick-noise";
const FASTNOISE2: &str = "FastNoise2";
const PERIODS: &[&str] = &["32", "100"];
const CUBE: [usize; 3] = [64; 3];
/// The warp's distance and period.
const WARP: (f32, f64) = (10.0, 64.0);
/// Runs that are timed together, so that neither side starts each with the other's data in the cache.
const RUNS: u32 = 16;

pub(super) fn rows() -> Vec<Row> {
    let row = |name, peer, build| Row::new(name, peer, build).worst_of(PERIODS);
    vec![
        row("noise/terrain", QUICK_NOISE, |inputs| Sampling::of(inputs, CUBE, false, quick_noise))
            .at_least(1.1),
        row("noise/warped", QUICK_NOISE, |inputs| Sampling::of(inputs, CUBE, true, quick_noise))
            .at_least(1.1),
        row("noise/terrain-fastnoise2", FASTNOISE2, |inputs| {
            Sampling::of(inputs, CUBE, false, fastnoise2)
        })
        .untracked(),
        row("noise/warped-fastnoise2", FASTNOISE2, |inputs| {
            Sampling::of(inputs, CUBE, true, fastnoise2)
        })
        .at_least(1.1)
        .untracked(),
        Row::new("noise/rough", QUICK_NOISE, |inputs| {
            Sampling::of(inputs, CUBE, false, quick_noise)
        })
        .worst_of(&["8"]),
        row("noise/chunk", QUICK_NOISE, |inputs| Sampling::of(inputs, [32; 3], false, quick_noise)),
        row("noise/tenfold", QUICK_NOISE, |inputs| {
            Sampling::of(inputs, [64, 64, 640], false, quick_noise)
        }),
        Row::new("noise/scalar", "noise", |_| Ok(Box::new(Scalar::default()))).untracked(),
    ]
}

/// Built for this processor, or for AVX2 if our side is held to that.
pub(super) fn quick_noise() -> Result<Command> {
    let processor = if simd_level() == "AVX2" { "x86-64-v3" } else { "native" };
    let mut command = side_workspace("noise", "run");
    command.env("RUSTFLAGS", format!("-C target-cpu={processor}")).args(["--bin", "quick-noise"]);
    Ok(command)
}

fn fastnoise2() -> Result<Command> {
    let cargo = |verb| {
        let mut command = side_workspace("noise", verb);
        command.env_remove("RUSTFLAGS").args(["--bin", "fastnoise2", "--features", "fastnoise2"]);
        command
    };
    ensure!(
        cargo("build").output()?.status.success(),
        Unavailable("FastNoise2 did not build; it needs `apt install g++ cmake libclang-dev`")
    );
    Ok(cargo("run"))
}

/// One of the programs in `benches/noise`.
pub(super) struct NoisePeer {
    process: Peer,
    roughness: f64,
}

impl NoisePeer {
    pub(super) fn start(
        mut command: Command,
        dims: [usize; 3],
        period: f64,
        is_warped: bool,
    ) -> Result<Self> {
        let distance = if is_warped { WARP.0.into() } else { 0.0 };
        let numbers = dims.map(|side| side as f64).into_iter();
        let numbers = numbers.chain([period, distance, WARP.1, RUNS.into()]);
        let process = Peer::start(command.args(numbers.map(|number| number.to_string())), &[])?;
        Ok(Self { process, roughness: 0.0 })
    }

    /// The time for one box.
    pub(super) fn run(&mut self) -> Result<Duration> {
        let [seconds, roughness] = self.process.run()?[..] else {
            bail!("the peer's reply is cut short")
        };
        self.roughness = roughness;
        Ok(Duration::from_secs_f64(seconds))
    }
}

struct Sampling {
    noise: Noise,
    region: Region,
    block: Block,
    start: Box<dyn Fn() -> Result<NoisePeer>>,
    peer: Option<NoisePeer>,
}

impl Sampling {
    fn of(
        inputs: &Inputs,
        dims: [usize; 3],
        is_warped: bool,
        command: fn() -> Result<Command>,
    ) -> Result<Box<dyn Contest>> {
        let period = inputs.case.parse()?;
        Ok(Box::new(Self {
            noise: if is_warped { fbm(period).warp(WARP.0, WARP.1) } else { fbm(period) },
            region: Region::new([0; 3], dims)?,
            block: Block::new(),
            start: Box::new(move || NoisePeer::start(command()?, dims, period, is_warped)),
            peer: None,
        }))
    }
}

impl Contest for Sampling {
    fn ours(&mut self) -> Result<Duration> {
        let mut sample = |_| self.block.sample(&self.noise, self.region).map(drop);
        Ok(timed(|| Ok((0..RUNS).try_for_each(&mut sample)?))? / RUNS)
    }

    fn peer(&mut self) -> Result<Duration> {
        let peer = self.peer.take().map_or_else(&self.start, Ok)?;
        self.peer.insert(peer).run()
    }

    fn verify(&mut self) -> Result<String> {
        // An octave more or fewer would change it by a factor of nearly two.
        let ours = roughness::roughness(self.block.values_mut(), self.region.dims()[0]);
        let theirs = self.peer.as_ref().map_or(0.0, |peer| peer.roughness);
        ensure!((0.7..1.43).contains(&(ours / theirs)), "a roughness of {ours} against {theirs}");
        let ((), peak) =
            peak_heap(|| Ok(Block::new().sample(&self.noise, self.region).map(drop)?))?;
        Ok(format!("peak {}", megabytes(peak)))
    }
}

/// Beside the `noise` crate, whose values ours has.
#[derive(Default)]
struct Scalar {
    block: Block,
    expected: Vec<f32>,
}

impl Scalar {
    const PERIOD: f64 = 32.0;
}

impl Contest for Scalar {
    fn ours(&mut self) -> Result<Duration> {
        let (noise, region) = (fbm(Self::PERIOD), Region::new([0; 3], CUBE)?);
        self.block.sample(&noise, region)?;
        timed(|| Ok(self.block.sample(&noise, region)?))
    }

    fn peer(&mut self) -> Result<Duration> {
        let (peer, region) = (peer_fbm(), Region::new([0; 3], CUBE)?);
        let value =
            |point: glam::IVec3| peer.get((point.as_dvec3() / Self::PERIOD + OFFSET).into()) as f32;
        self.expected.clear();
        timed(|| {
            self.expected.extend(region.points().map(value));
            Ok(())
        })
    }

    fn verify(&mut self) -> Result<String> {
        let pairs = self.block.values_mut().iter().zip(&self.expected);
        let error = pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
        ensure!(error < 1e-5, "the noises differ by {error}");
        Ok(format!("largest difference {error:.1e}"))
    }
}
