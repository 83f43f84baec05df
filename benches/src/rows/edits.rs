//! Digging at fresh places with a follower keeping up.

use std::time::Duration;

use anyhow::Result;
use glam::DVec3;
use mc_chunks::{Brush, EditReport, World};

use crate::workloads::Random;
use crate::{Contest, timed};

/// The world is made afresh after this many digs, so that they keep landing on whole ground.
const DIGS_PER_WORLD: u32 = 512;

/// Something kept current with a world.
pub(super) trait Follower {
    /// Whether the edit's own time counts, as well as the follower's.
    const TIMES_EDIT: bool = true;

    fn follow(&mut self, world: &World) -> Result<()>;

    /// Checks that it equals a rebuild, and says what else is worth knowing.
    fn verify(&self, world: &World) -> Result<String>;
}

type Maker<F> = Box<dyn Fn() -> Result<(World, F)>>;

pub(super) struct Digger<F> {
    make: Maker<F>,
    pub(super) world: World,
    follower: F,
    /// The side of the square that digs land in, the same whatever the world's size.
    side: usize,
    random: Random,
    count: u32,
}

impl<F: Follower> Digger<F> {
    pub(super) const DIGS: u32 = 32;

    pub(super) fn new(make: Maker<F>, side: usize) -> Result<Self> {
        let (world, follower) = make()?;
        Ok(Self { make, world, follower, side, random: Random::default(), count: 0 })
    }

    /// The mean time of some radius-4 digs at random points of the surface.
    pub(super) fn dig(
        &mut self,
        mut observe: impl FnMut(&World, &EditReport) -> Result<()>,
    ) -> Result<Duration> {
        if self.count >= DIGS_PER_WORLD {
            ((self.world, self.follower), self.count) = ((self.make)()?, 0);
        }
        let (mut total, end) = (Duration::ZERO, self.count + Self::DIGS);
        while self.count < end {
            let [x, z] =
                [(); 2].map(|()| 40.0 + self.random.below(100 * (self.side - 80)) as f64 / 100.0);
            let Some(ground) = self.world.ground_below(
                DVec3::new(x, self.world.bounds().max().y.into(), z),
                f64::INFINITY,
            )?
            else {
                continue;
            };
            let mut report = EditReport::default();
            let editing = timed(|| {
                Ok(std::mem::replace(
                    &mut report,
                    self.world.apply(Brush::sphere(ground.point, 4.0).dig())?,
                ))
            })?;
            total +=
                timed(|| self.follower.follow(&self.world))? + editing * u32::from(F::TIMES_EDIT);
            observe(&self.world, &report)?;
            self.count += 1;
        }
        Ok(total / Self::DIGS)
    }

    pub(super) fn verify(&self) -> Result<String> {
        self.follower.verify(&self.world)
    }
}

/// The same digs in two worlds.
pub(super) struct Comparison<F>(pub(super) [Digger<F>; 2]);

impl<F: Follower> Contest for Comparison<F> {
    fn ours(&mut self) -> Result<Duration> {
        self.0[0].dig(|_, _| Ok(()))
    }

    fn peer(&mut self) -> Result<Duration> {
        self.0[1].dig(|_, _| Ok(()))
    }

    fn verify(&mut self) -> Result<String> {
        self.0[1].verify().and(self.0[0].verify())
    }
}
