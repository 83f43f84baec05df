//! Sampling noise over a block.

use std::time::Duration;

use anyhow::{Result, ensure};
use mc_field::{Block, Noise, Region};
use noise::{Fbm, NoiseFn, Perlin};

use crate::workloads::{OFFSET, fbm, peer_fbm};
use crate::{Contest, Row, megabytes, peak_heap, timed};

pub(super) fn rows() -> Vec<Row> {
    vec![
        Row::new("noise/terrain", "noise", |_| Sampling::of(32.0, [64; 3])).at_least(80.0),
        Row::new("noise/rough", "noise", |_| Sampling::of(8.0, [64; 3])).at_least(40.0),
        Row::new("noise/tenfold", "noise", |_| Sampling::of(32.0, [64, 64, 640])),
    ]
}

struct Sampling {
    noise: Noise,
    peer: Fbm<Perlin>,
    period: f64,
    region: Region,
    block: Block,
    expected: Vec<f32>,
}

impl Sampling {
    fn of(period: f64, dims: [usize; 3]) -> Result<Box<dyn Contest>> {
        let (region, expected) = (Region::new([0; 3], dims)?, vec![0.0; dims.iter().product()]);
        Ok(Box::new(Self {
            noise: fbm(period),
            peer: peer_fbm(),
            period,
            region,
            block: Block::new(),
            expected,
        }))
    }
}

impl Contest for Sampling {
    fn ours(&mut self) -> Result<Duration> {
        timed(|| Ok(self.block.sample(&self.noise, self.region)?))
    }

    fn peer(&mut self) -> Result<Duration> {
        let frequency = self.period.recip();
        timed(|| {
            self.region.points().enumerate().for_each(|(index, point)| {
                self.expected[index] =
                    self.peer.get((point.as_dvec3() * frequency + OFFSET).into()) as f32;
            });
            Ok(())
        })
    }

    fn verify(&mut self) -> Result<String> {
        let error = self
            .block
            .values_mut()
            .iter()
            .zip(&self.expected)
            .map(|(a, b)| (a - b).abs())
            .fold(0.0, f32::max);
        ensure!(error < 1e-5, "the noises differ by {error}");
        let ((), peak) =
            peak_heap(|| Ok(Block::new().sample(&self.noise, self.region).map(drop)?))?;
        Ok(format!("largest difference {error:.1e}; peak {}", megabytes(peak)))
    }
}
